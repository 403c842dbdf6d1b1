//! Tree Adjoining Grammars inside a Rust crate. The crate also needs `tag-core`.
//!
//! ```
//! use tag_macros::{tag_grammar, tag_trees};
//!
//! tag_grammar! {
//!     pub mod demo {
//!         tree alpha: S { "e" }
//!         tree beta:  S @NA { "a" S { S* "c" } }
//!     }
//! }
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let mut parser = demo::parser();
//! assert_eq!(parser.parse("a e c")?.count(), 1);
//! parser.add(tag_trees! { tree gamma: S @NA { "b" S @SA(gamma) { S* "d" } } })?;
//! assert!(parser.parse("a b e c d").is_ok());
//! # Ok(())
//! # }
//! ```

use proc_macro::TokenStream;

/// Compiles grammars into modules, each with its table as static data.
///
/// A module is `mod NAME { DECLARATIONS }`, or `mod NAME = "PATH";` for a file in any format, relative to the
/// crate's root. It holds:
///
/// - `parser()`, which returns a `tag_core::Parser` without building anything;
/// - `grammar()`, to load it into another parser as a module;
/// - the enums `Tree` and `Label`, each with `of`, `name` and `ALL`;
/// - for a grammar with types or actions, `parse`, `TypedParser` and `Parts`.
///
/// Options go in an attribute on the module: `#[tag(start = "s", lemmas = "PATH", morphs = "PATH",
/// frames = "PATH", types = "PATH", semantics = false, encoding = "LABEL", features = false,
/// closed_states = true, max_states = 1000)]`. They are those of
/// `tag_codegen::Builder`.
#[proc_macro]
pub fn tag_grammar(input: TokenStream) -> TokenStream {
    tag_codegen::internal::expand_grammar(input.into()).into()
}

/// Checks declarations at compile time, and gives them as a `tag_core::Grammar` for `Parser::add`.
///
/// Names of trees, families and tokens are resolved when they are added.
#[proc_macro]
pub fn tag_trees(input: TokenStream) -> TokenStream {
    tag_codegen::internal::expand_trees(input.into()).into()
}
