//! Text to grammar: tagc's grammar language (a superset of Alto's `.tag` files), XTAG releases and XMG's XML.
//!
//! ```
//! let grammar = tag_formats::parse_str(r#"tree hello: S { "hello" N+ }  word "world": hello"#)?;
//! let parser = tag_core::Parser::new(grammar)?;
//! assert_eq!(parser.parse("hello world")?.count(), 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`load`] reads a whole grammar from a path. A [`Reader`] takes options, and also returns the warnings.

#[doc(hidden)]
pub mod actions;
mod diagnostic;
mod language;
mod loading;
mod options;
mod reader;
pub mod text;
mod xmg;
mod xtag;

use std::path::Path;

pub use diagnostic::{Diagnostic, Error};
pub use language::{node_features, node_head};
pub use options::ReadLimit;
pub use reader::{Loaded, Reader};
use tag_core::Grammar;

/// Reads declarations in the grammar language. Names are left for the parser that gets them to resolve.
///
/// # Errors
/// With the place of each fault.
pub fn parse_str(text: &str) -> Result<Grammar, Error> {
    Reader::new().partial().read_str(text).map(Loaded::into_grammar)
}

/// Reads a whole grammar: a `.tag` file, an XTAG release (its folder or `.gram` file) or an XMG `.xml` file.
///
/// # Errors
/// With the place of each fault.
pub fn load(path: impl AsRef<Path>) -> Result<Grammar, Error> {
    Reader::new().read(path).map(Loaded::into_grammar)
}

/// Writes a grammar from any source in the grammar language.
pub fn to_string(grammar: &Grammar) -> String {
    language::print(grammar)
}
