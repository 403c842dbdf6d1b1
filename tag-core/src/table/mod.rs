//! The LR table.
//!
//! This follows Sarkar (1996), "Incremental Parser Generation for Tree Adjoining Grammars": a state stays in
//! kernel form until a parse needs it, and an edit returns only the affected states to kernel form. It departs
//! from the paper in the items, which are dotted *shared subtrees*; `docs/algorithm.md` says why.
//!
//! [`Numbering`] numbers symbols and items and lasts across edits. [`Catalog`] is its flat form, which edits
//! patch. [`States`] holds kernels and closures.

mod catalog;
mod classes;
mod closed;
mod closure;
mod collect;
mod completion;
mod describe;
mod kind;
mod lookahead;
mod numbering;
mod operators;
mod patch;
mod reopening;
mod states;

pub(crate) use catalog::Catalog;
pub(crate) use closed::Closed;
pub use closed::StateId;
pub(crate) use completion::Shortest;
pub(crate) use kind::Kind;
pub(crate) use lookahead::Lookahead;
pub(crate) use numbering::Numbering;
pub(crate) use operators::Edges;
pub(crate) use patch::Patched;
pub(crate) use reopening::ClosedSet;
pub(crate) use states::{Stamp, States};

crate::store::ids! {
    /// A terminal, a substitution node, a foot, a shared subtree, or the list of a label's auxiliary trees.
    Symbol;
    /// A shared subtree with a dot among its children.
    Item;
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{PAPER, parser, word};

    #[test]
    fn equal_subtrees_and_words_with_equal_trees_are_shared() {
        let trees = ["one: S { A { a } V+ }", "two: S { b A { a } }"];
        let parser = parser(&trees, [word("x", &["one"]), word("y", &["one"])]);
        let (catalog, store) = (parser.engine.catalog(), &parser.engine.store);
        let all = catalog.symbols_in_use(Kind::Subtree).map(|symbol| catalog.describe_symbol(store, symbol));
        assert_eq!(all.filter(|subtree| subtree == r#"A { "a" }"#).count(), 1);
        assert_eq!(catalog.symbols_in_use(Kind::Anchor).count(), 1);
    }

    #[test]
    fn a_state_is_closed_when_it_is_first_asked_for() {
        let parser = parser(&PAPER, []);
        let (engine, states) = (&parser.engine, States::default());
        let start = engine.start_state(&states);
        assert!(states.if_closed(start).is_none());
        let transitions = states.closed(start, engine.catalog()).transitions();
        let mut symbols: Vec<_> =
            transitions.map(|(symbol, _)| engine.catalog().describe_symbol(&engine.store, symbol)).collect();
        symbols.sort();
        assert_eq!((symbols, states.closures()), ([r#""a""#, r#""e""#, "S!"].map(String::from).to_vec(), 1));
    }

    #[test]
    fn lookahead_sees_through_what_can_be_empty() {
        let parser = parser(&["s: S { A! B! c }", "a: A { a }", "b: B { b }", "none: B"], []);
        let (engine, store) = (&parser.engine, &parser.engine.store);
        let follows_a = |word: &str| {
            let next = engine.numbering.literal(store.find_word(word).unwrap()).unwrap();
            let a = engine.numbering.find(Kind::Substitution, store.find_name("A").unwrap().0).unwrap();
            Lookahead::new(engine.catalog(), Some(&[next])).follows.contains(a.0)
        };
        assert_eq!(["a", "b", "c"].map(follows_a), [false, true, true]);
    }
}
