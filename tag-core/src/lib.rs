//! The runtime of tagc, a parser generator for Tree Adjoining Grammars (TAG).
//!
//! A [`Parser`] comes from `tag_grammar!`, from `build.rs` or from a [`Grammar`] loaded at run time. It turns text
//! into a [`Forest`] of all [`Derivation`]s, or into a [`ParseError`] that says why there is none.
//!
//! ```
//! use tag_core::Parser;
//!
//! let mut parser = Parser::new(tag_formats::parse_str(
//!     r#"tree alpha: S { "e" }
//!        tree beta:  S @NA { "a" S { S* "c" } }"#,
//! )?)?;
//! let forest = parser.parse("a e c")?;
//! assert_eq!(forest.count(), 1);
//! let best = forest.derivations().next().unwrap();
//! assert_eq!(best.derived().to_string(), "(S a (S (S e) c))");
//!
//! parser.add(tag_formats::parse_str(r#"tree gamma: S @NA { "b" S @SA(gamma) { S* "d" } }"#)?)?;
//! assert!(parser.parse("a b e c d").is_ok());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Lazy, eager or incremental?
//!
//! There is one table, and these are three ways in which it gets filled. The results never differ.
//!
//! - **Lazy** is the default: a state is closed when a parse first needs it, and is then as fast as any other.
//! - **Eager**, through [`Parser::build_table`], closes them all at once. Use it when the first parses must be
//!   as quick as later ones.
//! - **Incremental** is what an [`Edit`] does: it returns the states that it affects to kernel form, and keeps
//!   the rest for lazy closing to reconnect.

mod driver;
mod engine;
mod explain;
mod features;
mod forest;
#[doc(hidden)]
pub mod generated;
mod grammar;
mod guide;
mod input;
mod inspect;
#[doc(hidden)]
pub mod internal;
mod limits;
mod lookup;
mod parser;
mod pattern;
mod refine;
mod store;
mod table;
#[cfg(test)]
mod testing;
pub mod text;
mod typed;

pub use explain::{Clash, ErrorKind, Expected, ParseError, Piece, Repair};
pub use features::Features;
pub use forest::{
    Children, Count, Derivation, DerivationNode, Derivations, DerivedNode, DerivedTree, Forest, Operation,
    meaning,
};
pub use grammar::{
    EntryId, EquationId, Fault, FormIds, Grammar, GrammarBuilder, GrammarError, InflectionId, Subject,
    Warning, WarningKind, WordId, model,
};
pub use guide::Guide;
pub use input::Token;
pub use inspect::{Conflict, ConflictKind, Move};
pub use limits::{Control, Limit, LimitError, Meter, Stopped};
pub use parser::{Difference, Edit, EditReport, Items, Parser, Recovered, State, Stats, is_inserted};
pub use table::StateId;
pub use typed::ActionError;
