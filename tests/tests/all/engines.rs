//! One set of cases through the macro, `build.rs` and a grammar loaded at run time.

use tag_core::Parser;
use tag_macros::{tag_grammar, tag_trees};
use tag_tests::{count, results};

macro_rules! built {
    ($($name:ident)*) => {$(
        #[deny(warnings, clippy::pedantic)]
        pub mod $name {
            include!(concat!(env!("OUT_DIR"), "/", stringify!($name), ".rs"));
        }
    )*};
}
built!(crossing crossing_closed crossing_cut lexicon lexicon_closed lexicon_cut tokens tokens_closed tokens_cut);

tag_grammar! {
    mod crossing_file = "cases/crossing.tag";
    mod lexicon_file = "cases/lexicon.tag";
    #[tag(closed_states)]
    mod tokens_inline { #include "cases/tokens.tag" }
    #[tag(features = false, start = "NP")]
    mod nouns = "cases/lexicon.tag";

    #[deny(warnings, clippy::pedantic)]
    mod names {
        /// Doc comments are comments.
        tree "a-b": S { "1" }
        tree a_b: S { "2" }
        tree self: S { r#fn { "3" } }
        tree Self: S { "4" }
        tree "α`x": 猫 { "5" }
        tree ALL: S { 猫! }
    }
}

/// Checked-in output of the first format version, which every later one must open.
mod stored {
    include!("../../fixtures/lexicon_v1.rs");
}

/// The same for version 2, with soft words, sister trees and meanings.
mod stored_v2 {
    include!("../../fixtures/meanings_v2.rs");
}

#[test]
fn generated_code_of_version_2_opens_whole() {
    let parser = stored_v2::parser();
    assert_eq!(["if <=>=> if A", "if x C"].map(|text| count(&parser, text)), ["1", "0"]);
    assert_eq!(parser.parse("if x A").unwrap().derivations().next().unwrap().meaning().literals().len(), 1);
}

fn run_cases(name: &str, generated: Vec<Parser>) {
    let loaded = Parser::new(tag_formats::load(format!("cases/{name}.tag")).unwrap()).unwrap();
    for line in std::fs::read_to_string(format!("cases/{name}.txt")).unwrap().lines() {
        let (sentence, expected) = line.split_once(" => ").unwrap();
        assert_eq!(count(&loaded, sentence), expected, "{sentence}");
        for parser in &generated {
            assert_eq!(results(parser, sentence), results(&loaded, sentence), "{sentence}");
            assert_eq!(
                parser.parse(sentence).err().map(|e| e.to_string()),
                loaded.parse(sentence).err().map(|e| e.to_string())
            );
        }
    }
}

#[test]
fn all_ways_in_agree() {
    run_cases(
        "crossing",
        vec![crossing::parser(), crossing_closed::parser(), crossing_cut::parser(), crossing_file::parser()],
    );
    run_cases(
        "lexicon",
        vec![
            lexicon::parser(),
            lexicon_closed::parser(),
            lexicon_cut::parser(),
            lexicon_file::parser(),
            stored::parser(),
        ],
    );
    run_cases(
        "tokens",
        vec![tokens::parser(), tokens_closed::parser(), tokens_cut::parser(), tokens_inline::parser()],
    );
}

#[test]
fn a_generated_table_is_static() {
    let (kernels, closed) = (tokens::parser(), tokens_closed::parser());
    let before = kernels.stats();
    assert_eq!((before.bytes(), before.closed()), (0, 0));
    kernels.build_table().unwrap();
    assert_eq!(
        kernels.stats().states(),
        before.states(),
        "closing must find every successor among the static kernels"
    );
    closed.parse("if 1 + 2 then x").unwrap();
    assert_eq!((closed.stats().closures(), closed.stats().closed()), (0, before.states()));
    assert_eq!(tokens_cut::parser().stats().states(), 4);
}

#[test]
fn options_reach_the_parser() {
    assert_eq!(count(&nouns::parser(), "fish"), "1");
}

#[test]
fn any_name_has_a_variant_and_added_trees_have_none() {
    use names::{Label, Tree};
    let mut parser = names::parser();
    parser.add(tag_trees! { tree late: S { New { "6" } } }).unwrap();
    let best = |sentence| parser.parse(sentence).unwrap().derivations().next().unwrap();
    let trees = ["1", "2", "3", "4", "5", "6"].map(|sentence| Tree::of(best(sentence).root()));
    assert_eq!(
        trees,
        [Some(Tree::AB), Some(Tree::AB_2), Some(Tree::Self_3), Some(Tree::Self_2), Some(Tree::ALL_2), None]
    );
    assert_eq!(Tree::AlphaX.name(), "α`x");
    assert_eq!(
        best("5").derived().nodes().map(Label::of).collect::<Vec<_>>(),
        [Some(Label::S), Some(Label::猫), None]
    );
    assert_eq!(best("6").derived().nodes().map(Label::of).collect::<Vec<_>>(), [Some(Label::S), None, None]);
}

#[test]
fn a_generated_grammar_is_a_module_for_another_parser() {
    let mut parser = crossing::parser();
    parser.load_module("names", names::grammar()).unwrap();
    let derivation = parser.parse("a 1 b").unwrap().derivations().next().unwrap();
    assert_eq!(derivation.nodes().map(names::Tree::of).collect::<Vec<_>>(), [Some(names::Tree::AB), None]);
    assert_eq!(
        derivation.nodes().map(crossing::Tree::of).collect::<Vec<_>>(),
        [None, Some(crossing::Tree::U1)]
    );
}

#[test]
fn generated_code_snapshots() {
    for (name, closed_states) in [("crossing", true), ("lexicon", false), ("tokens", false)] {
        let generate = || {
            tag_codegen::Builder::new(format!("cases/{name}.tag"))
                .closed_states(closed_states)
                .generate()
                .unwrap()
        };
        assert_eq!(generate().code(), generate().code());
        insta::assert_snapshot!(name, generate().code());
    }
    let cut = tag_codegen::Builder::new("cases/tokens.tag").max_states(4).generate().unwrap();
    assert!(cut.warnings()[0].contains("limit of 4 states"));
}
