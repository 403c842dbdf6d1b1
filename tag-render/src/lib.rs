//! Output for tagc: parses, elementary trees, tables and explanations, as text for people and for programs.
//!
//! ```
//! let parser = tag_core::Parser::new(tag_formats::parse_str(r#"tree hello: S { "hello" }"#)?)?;
//! let forest = parser.parse("hello")?;
//! assert!(tag_render::svg(&forest)?.starts_with("<svg"));
//! assert!(tag_render::json(&forest)?.contains(r#""derived":"(S hello)""#));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`Renderer`] has the other formats and the options, and a [`Document`] puts several sentences together. All
//! drawing runs under the limits of the parse.

mod conllu;
mod document;
mod dot;
pub mod explain;
mod html;
mod json;
mod latex;
mod layout;
mod meaning;
mod picture;
mod renderer;
mod section;
mod selection;
mod supertags;
mod svg;
pub mod table;
mod text;
pub mod wording;

pub use document::{Document, Format};
pub use explain::Rejection;
pub use renderer::{Renderer, Trees};
pub use section::Part;
pub use selection::{Selection, UnknownName};
use tag_core::{Forest, Stopped};

/// One picture of the best parse: its derived tree and its derivation.
///
/// # Errors
/// If drawing it would pass a limit of the parser.
pub fn svg(forest: &Forest) -> Result<String, Stopped> {
    Renderer::new(Format::Svg).limit(1).render(forest)
}

/// One line of JSON with the count and the best parse.
///
/// # Errors
/// If writing it would pass a limit of the parser.
pub fn json(forest: &Forest) -> Result<String, Stopped> {
    Renderer::new(Format::Json).limit(1).render(forest)
}

/// A meaning as JSON, as it is under the key `meaning` of a parse.
pub fn meaning_json(meaning: &tag_core::meaning::Meaning) -> String {
    json::meaning(meaning).to_string()
}
