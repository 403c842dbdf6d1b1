//! What the cross-crate tests share: random grammars, and a naive enumeration of their derivations.

pub mod naive;
pub mod random;
pub mod rules;

use tag_core::Parser;

/// A parser for a whole grammar in the grammar language.
pub fn parser(text: &str) -> Parser {
    let loaded = tag_formats::Reader::new().read_str(text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    Parser::new(loaded.into_grammar()).unwrap_or_else(|error| panic!("{error}"))
}

/// The number of derivations, which is `0` for a rejection.
pub fn count(parser: &Parser, sentence: &str) -> String {
    match parser.parse(sentence) {
        Ok(forest) => forest.count().to_string(),
        Err(error) if error.is_rejection() => "0".to_owned(),
        Err(error) => panic!("{sentence}: {error}"),
    }
}

/// The count, and if it is small, all derivations and derived trees in an order that does not depend on the parser.
pub fn results(parser: &Parser, sentence: &str) -> (String, Vec<String>) {
    let forest =
        parser.parse(sentence).ok().filter(|forest| forest.count().to_u64().is_some_and(|count| count <= 40));
    let describe = |parse: tag_core::Derivation| {
        let spans: Vec<_> = parse.nodes().map(|node| node.token_range()).collect();
        let folded: String = parse.fold(|node, children| {
            format!("{}{:?}({})", node.name(), node.address(), children.collect::<String>())
        });
        format!("{parse} {} {spans:?} {folded}", parse.derived())
    };
    let mut parses: Vec<String> =
        forest.iter().flat_map(|forest| forest.derivations()).map(describe).collect();
    parses.sort();
    (count(parser, sentence), parses)
}

// Runs the Rust code in the README and the manual.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
struct Readme;
#[cfg(doctest)]
#[doc = include_str!("../../docs/tutorial.md")]
struct Tutorial;
#[cfg(doctest)]
#[doc = include_str!("../../docs/rust.md")]
struct RustGuide;
#[cfg(doctest)]
#[doc = include_str!("../../docs/rules.md")]
struct Rules;
