//! RNA pseudoknots: two stems whose base pairs cross, as in `((..[[..))..]]`.
//!
//! Each tree adjoins at the inner node of the one before. Bases above that node fill the molecule from its start
//! onwards, and bases below it grow outwards from the foot, so the first stem and the second interleave.

use tag_core::ParseError;
use tag_macros::tag_grammar;

tag_grammar! {
    mod rna {
        skip r"\s+"

        tree knot: S @NA { K @OA(first_stem) {} }
        tree first_stem: K @NA { B+ K @OA(first_stem, middle_loop, last_loop, second_stem) { B+ K* } }
        tree middle_loop: K @NA { K @OA(middle_loop, last_loop, second_stem) { B+ K* } }
        tree last_loop: K @NA { K @OA(last_loop, second_stem) { K* B+ } }
        tree second_stem: K @NA { K @SA(second_stem, first_loop) { B+ K* B+ } }
        tree first_loop: K @NA { B+ K @SA(first_loop) { K* } }

        family stem: { first_stem, second_stem }
        family unpaired: { first_loop, middle_loop, last_loop }

        /// The weights make the fold with the strongest pairs come first.
        word ("G", "C"): <stem>
        word ("C", "G"): <stem>
        word ("A", "U"): <stem> weight 0.7
        word ("U", "A"): <stem> weight 0.7
        lemma base: <unpaired> weight 0.2 { word "A" word "C" word "G" word "U" }
    }
}

/// The best fold in dot-bracket notation, and how many folds there are.
fn fold(sequence: &str) -> Result<(String, String), ParseError> {
    let forest = rna::parser().parse(sequence)?;
    let mut marks = vec!['.'; forest.tokens().len()];
    for best in forest.derivations().take(1) {
        for node in best.nodes() {
            let brackets = match rna::Tree::of(node) {
                Some(rna::Tree::FirstStem) => ['(', ')'],
                Some(rna::Tree::SecondStem) => ['[', ']'],
                _ => continue,
            };
            node.word_positions().zip(brackets).for_each(|(position, bracket)| marks[position] = bracket);
        }
    }
    Ok((marks.into_iter().collect(), forest.count().to_string()))
}

fn main() -> Result<(), ParseError> {
    let sequence = std::env::args().nth(1).unwrap_or_else(|| "GGGCAACUCAAGCCCAAGAG".to_owned());
    let (best, folds) = fold(&sequence)?;
    println!("{sequence}\n{best}  the best of {folds} folds");
    Ok(())
}

#[test]
fn the_stems_cross() {
    assert_eq!(fold("GGGCAACUCAAGCCCAAGAG").unwrap().0, "((((..[[[..))))..]]]");
    assert!(fold("AAAA").is_err());
}
