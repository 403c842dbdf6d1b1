//! The formats, and what each needs around its parts.

use crate::section::Part;
use crate::{dot, html, latex, svg};

/// A form of output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Trees drawn for the terminal.
    Text,
    /// The number of parses, one line for each sentence.
    Count,
    /// One object for each sentence, on one line.
    Json,
    /// Penn Treebank brackets, one line for each parse.
    Penn,
    /// The derivation as dependencies.
    Conllu,
    /// One picture.
    Svg,
    /// One page to step through the parses.
    Html,
    /// A graph for Graphviz.
    Dot,
    /// A document that uses the `forest` package.
    Latex,
    /// For each token its number, form, head and anchored tree, as ParTAGe writes them.
    Supertags,
}

impl Format {
    /// The format that `tagc` calls so, such as `svg`.
    pub fn named(name: &str) -> Option<Self> {
        use Format::{Conllu, Count, Dot, Html, Json, Latex, Penn, Supertags, Svg, Text};
        [Text, Count, Json, Penn, Conllu, Svg, Html, Dot, Latex, Supertags]
            .into_iter()
            .find(|own| format!("{own:?}").to_lowercase() == name)
    }
}

/// Puts parts together, with what their format needs around them.
#[derive(Debug)]
pub struct Document {
    format: Format,
    has_begun: bool,
    /// An SVG file states its size first, so its parts wait.
    waiting: Vec<Part>,
}

impl Document {
    /// No parts yet.
    pub fn new(format: Format) -> Self {
        Self { format, has_begun: false, waiting: Vec::new() }
    }

    /// The document that has just this part.
    pub fn whole(format: Format, part: Part) -> String {
        let mut document = Self::new(format);
        document.add(part) + &document.finish()
    }

    fn frame(&self) -> [&'static str; 2] {
        match self.format {
            Format::Html => html::FRAME,
            Format::Dot => dot::FRAME,
            Format::Latex => latex::FRAME,
            _ => ["", ""],
        }
    }

    /// Adds a part, and returns the text to write now.
    pub fn add(&mut self, part: Part) -> String {
        if self.format == Format::Svg {
            self.waiting.push(part);
            return String::new();
        }
        if std::mem::replace(&mut self.has_begun, true) {
            part.text
        } else {
            self.frame()[0].to_owned() + &part.text
        }
    }

    /// The text to write last.
    pub fn finish(mut self) -> String {
        if self.format == Format::Svg {
            svg::document(&self.waiting)
        } else {
            self.add(Part::default()) + self.frame()[1]
        }
    }
}
