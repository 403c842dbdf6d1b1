//! The Rust in a grammar: types, bindings and actions. Only code generation reads it; nothing here is stable.

use std::ops::Range;
use std::path::Path;

use crate::diagnostic::{Diagnostic, Place};

/// A stretch of a source.
#[derive(Clone, Debug)]
pub struct Code(pub(crate) Place);

impl Code {
    /// The text.
    pub fn text(&self) -> &str {
        self.0.text()
    }

    /// Its bytes in the source.
    pub fn span(&self) -> Range<usize> {
        self.0.span.clone()
    }

    /// The file, if the source is one.
    pub fn file(&self) -> Option<&Path> {
        self.0.source.path.as_deref()
    }

    /// The line that it starts on.
    pub fn line(&self) -> usize {
        self.0.line_column().0
    }

    /// An error at this place.
    pub fn error(&self, message: impl Into<String>, hint: impl Into<String>) -> Diagnostic {
        Diagnostic::error(self.0.clone(), message, hint)
    }
}

/// The name before an `=`.
#[derive(Clone, Debug)]
pub struct Binding {
    /// The name.
    pub name: Code,
    /// Whether `mut` stands before it.
    pub is_mutable: bool,
}

/// The bindings of an item and of those inside it, which mirror [`Item::parts`](tag_core::model::Item::parts).
#[derive(Clone, Debug, Default)]
pub struct Bindings {
    /// The item's own.
    pub own: Option<Binding>,
    /// Those of each part.
    pub parts: Vec<Bindings>,
}

/// What goes with one alternative of a rule.
#[derive(Clone, Debug)]
pub struct AlternativeActions {
    /// The name of its tree.
    pub tree: String,
    /// Its first token.
    pub place: Code,
    /// By item.
    pub bindings: Vec<Bindings>,
    /// Those of `@span`.
    pub spans: Vec<Binding>,
    /// The block.
    pub action: Option<Code>,
}

/// What goes with one node of a tree.
#[derive(Clone, Debug)]
pub struct NodeActions {
    /// Its label.
    pub place: Code,
    /// Its name.
    pub binding: Option<Binding>,
    /// The block.
    pub action: Option<Code>,
}

/// All the Rust of a grammar, in the order of its declarations.
#[derive(Clone, Debug, Default)]
pub struct Actions {
    /// Labels with their types.
    pub types: Vec<(String, Code)>,
    /// The name and the type of each `state`.
    pub states: Vec<(Code, Code)>,
    /// Each alternative.
    pub alternatives: Vec<AlternativeActions>,
    /// Each tree's name, with its nodes in preorder.
    pub trees: Vec<(String, Vec<NodeActions>)>,
}

impl Actions {
    /// The first type, state or action, if there is one.
    pub fn first(&self) -> Option<&Code> {
        let of_trees = self.trees.iter().flat_map(|(_, nodes)| nodes).map(|node| &node.action);
        let actions =
            self.alternatives.iter().map(|alternative| &alternative.action).chain(of_trees).flatten();
        self.types
            .iter()
            .map(|own| &own.1)
            .chain(self.states.iter().map(|state| &state.0))
            .chain(actions)
            .next()
    }
}
