//! The story of Sarkar's paper: states close as a parse needs them, and an edit reopens only some.

use std::error::Error;

use tag_core::{EditReport, Parser, State, StateId};
use tag_macros::{tag_grammar, tag_trees};

tag_grammar! {
    /// The language aⁿ e cⁿ.
    mod paper {
        tree alpha: S { "e" }
        tree beta:  S @NA { "a" S { S* "c" } }
    }
}

fn list(states: impl IntoIterator<Item = StateId>) -> String {
    states.into_iter().map(|state| state.to_string()).collect::<Vec<_>>().join(" ")
}

fn parse(parser: &Parser, sentence: &str) {
    match parser.parse(sentence) {
        Ok(forest) => forest.derivations().for_each(|parse| println!("{sentence}: {}", parse.derived())),
        Err(error) => println!("{sentence}: {error}"),
    }
    let states = parser.states();
    println!(
        "  closed: {} (of {})",
        list(states.iter().filter(|state| state.is_closed()).map(State::id)),
        states.len()
    );
}

fn report(edit: &str, report: &EditReport) {
    println!(
        "{edit}\n  reopened: {}\n  kept: {}",
        list(report.reopened().to_vec()),
        list(report.kept().to_vec())
    );
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut parser = paper::parser();
    for state in parser.states() {
        println!("state {}: {}", state.id(), state.kernel().join("; "));
    }
    parse(&parser, "a e c");

    // Now the language is aⁿ bᵐ e cⁿ dᵐ, which no context-free grammar has.
    report("add gamma", &parser.add(tag_trees! { tree gamma: S @NA { "b" S @SA(gamma) { S* "d" } } })?);
    parse(&parser, "a b e c d");

    report("remove gamma", &parser.remove_tree("gamma")?);
    parse(&parser, "a b e c d");
    parse(&parser, "a e c");
    Ok(())
}
