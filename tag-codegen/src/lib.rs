//! Turns a Tree Adjoining Grammar into a Rust module, from `build.rs`.
//!
//! ```no_run
//! // In `main` of build.rs:
//! tag_codegen::compile("grammars/english.tag")?;
//! # Ok::<(), tag_codegen::Error>(())
//! ```
//!
//! The crate, which depends on `tag-core`, then has
//! `mod english { include!(concat!(env!("OUT_DIR"), "/english.rs")); }`. The module holds the same items as that of
//! `tag_grammar!`: `parser()`, `grammar()`, and the enums `Tree` and `Label`. A [`Builder`] takes options.

mod builder;
mod emit;
mod expand;
mod flatten;
mod identifiers;
mod typed;

use std::path::Path;

pub use builder::{Builder, Error, Generated};
pub use tag_formats::ReadLimit;

/// The bodies of the macros. `tag-macros` pins this crate's exact version; nothing here is stable.
#[doc(hidden)]
pub mod internal {
    pub use crate::expand::{expand_grammar, expand_trees};
}

/// Writes the module for a grammar in any format to `$OUT_DIR`, named after the grammar: `english.rs` for
/// `grammars/english.tag`. Cargo runs the script again when any file that was read changes.
///
/// # Errors
/// If the grammar has faults or the file cannot be written.
pub fn compile(grammar: impl AsRef<Path>) -> Result<(), Error> {
    Builder::new(grammar).compile()
}
