//! Sister trees, whose children go among those of a node.

use fastrand::Rng;
use tag_formats::parse_str;
use tag_tests::random::sentence;
use tag_tests::{count, parser, results};

use crate::exactness::seeds;

const PHRASE: &str = r#"start NP  tree n: NP { "the" N { "cat" } }  tree big: NP* { A { "big" } }"#;

#[test]
fn a_sister_goes_into_any_gap_any_number_of_times() {
    let parser = parser(PHRASE);
    let parse = parser.parse("the big big cat big").unwrap().derivations().next().unwrap();
    assert_eq!(parse.derived().to_string(), "(NP the (A big) (A big) (N cat) (A big))");
    assert_eq!(parse.root().children().map(|own| own.position().unwrap()).collect::<Vec<_>>(), [1, 1, 2]);
    assert_eq!(
        results(&tag_tests::parser(&tag_formats::to_string(&parser.grammar())), "big the cat"),
        results(&parser, "big the cat")
    );
}

#[test]
fn the_root_of_a_sister_unifies_with_its_site() {
    let parser = parser(
        r#"tree one: S [][n=one] { "a" }  tree many: S [][n=many] { "b" }  tree all: S* [n=many] { "all" }"#,
    );
    assert_eq!(["all a", "all b all"].map(|text| count(&parser, text)), ["0", "1"]);
}

/// With the gaps written out as repetitions, no tree is a sister.
#[test]
fn counts_are_those_of_repetitions_also_after_edits() {
    for seed in seeds(40) {
        let rng = &mut Rng::with_seed(seed);
        let (mut edited, mut plain) =
            (parser(r#"tree s: S { "a" }"#), r#"rule S { InS* "a" InS* }"#.to_owned());
        for number in 0..5 {
            let (label, is_sister) = (["S", "A"][rng.usize(..2)], rng.bool());
            let mut leaves: Vec<&str> =
                (0..rng.usize(..2)).map(|_| ["S!", "A!", r#""a""#][rng.usize(..3)]).collect();
            leaves.insert(rng.usize(..=leaves.len()), [r#""a""#, r#""b""#][rng.usize(..2)]);
            let tree = format!(
                "tree t{number}: {label}{} {{ {} }}",
                if is_sister { "*" } else { "" },
                leaves.join(" ")
            );
            edited.add(parse_str(&tree).unwrap()).unwrap();
            let gap = if is_sister { " ".to_owned() } else { format!(" In{label}* ") };
            plain += &format!(
                "\nrule {}{label} {{{gap}{}{gap}}}",
                if is_sister { "In" } else { "" },
                leaves.join(&gap).replace('!', "")
            );
            let plain = parser(&plain);
            for sentence in (0..8).map(|_| sentence(rng, 5)) {
                assert_eq!(count(&edited, &sentence), count(&plain, &sentence), "seed {seed}: {sentence}");
            }
        }
    }
}
