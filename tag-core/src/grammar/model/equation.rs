//! Feature structures, given as equations between paths.

use super::{Statement, Term, strings};

/// A feature structure that equations can refer to.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Slot {
    /// The bottom of the anchor in lexical features; the root's top in start features.
    Own,
    /// One side of the node with this index in [`Tree::nodes`](super::Tree::nodes). Only a tree may use it.
    Node(usize, Side),
    /// One side of the node with this name, or a free-standing structure if the tree has no such node.
    Named(String, Side),
    /// A variable, which one use of a tree shares with its words. See [`Equation::variable`].
    Variable(String),
}

/// One of a node's two feature structures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Side {
    /// What the node shows to its parent.
    Top,
    /// What the node gets from its children.
    Bottom,
}

/// A place inside a feature structure.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[must_use]
pub struct Path {
    pub(crate) slot: Slot,
    pub(crate) features: Vec<String>,
}

impl Path {
    /// The place that `features` lead to from `slot`.
    pub fn new(slot: Slot, features: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { slot, features: strings(features) }
    }

    /// The whole structure of `slot`.
    pub fn whole(slot: Slot) -> Self {
        Self { slot, features: Vec::new() }
    }

    /// The value of one feature at this place.
    pub fn then(&self, feature: impl Into<String>) -> Self {
        let features = self.features.iter().cloned().chain([feature.into()]).collect();
        Self { slot: self.slot.clone(), features }
    }

    /// Where the path starts.
    pub fn slot(&self) -> &Slot {
        &self.slot
    }

    /// The features to follow.
    pub fn features(&self) -> &[String] {
        &self.features
    }
}

/// A constraint on feature structures.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Equation {
    /// The value is one of these atoms.
    Atoms(Path, Vec<String>),
    /// Both paths lead to one value.
    Link(Path, Path),
    /// No constraint, but a part of the meaning, over the same variables.
    Means(Statement),
}

impl Equation {
    /// The value at `path` is one of `atoms`.
    pub fn atoms(path: Path, atoms: impl IntoIterator<Item: Into<String>>) -> Self {
        Self::Atoms(path, strings(atoms))
    }

    /// The value at `path` is that of the variable `name`.
    pub fn variable(path: Path, name: impl Into<String>) -> Self {
        Self::Link(path, Path::whole(Slot::Variable(name.into())))
    }

    /// The same equation with other names for its variables.
    #[must_use]
    pub fn with_variables(&self, rename: impl Fn(&str) -> String) -> Self {
        let mut renamed = self.clone();
        let (paths, terms) = match &mut renamed {
            Self::Atoms(path, _) => (vec![path], Vec::new()),
            Self::Link(left, right) => (vec![left, right], Vec::new()),
            Self::Means(own) => {
                (Vec::new(), own.label.iter_mut().chain([&mut own.head]).chain(&mut own.arguments).collect())
            }
        };
        let in_paths = paths
            .into_iter()
            .filter_map(|path| if let Slot::Variable(name) = &mut path.slot { Some(name) } else { None });
        let in_terms = terms
            .into_iter()
            .filter_map(|term| if let Term::Variable(name) = term { Some(name) } else { None });
        in_paths.chain(in_terms).for_each(|name| *name = rename(name));
        renamed
    }

    /// The paths that it is about.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        let paths = match self {
            Self::Atoms(path, _) => [Some(path), None],
            Self::Link(left, right) => [Some(left), Some(right)],
            Self::Means(_) => [None, None],
        };
        paths.into_iter().flatten()
    }
}
