//! A grammar as plain values: what readers produce, printers consume and modules are compared by.

use std::hash::{Hash, Hasher};

/// The form that fills an anchor with the empty string.
pub const EMPTY_WORD: &str = "";
/// The form that stands for every unknown word, when guessing is on.
pub const UNKNOWN_WORD: &str = "\0";

/// One top-level item of a grammar.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Declaration {
    /// An elementary tree.
    Tree(TreeDeclaration),
    /// A named set of trees.
    Family {
        /// The family's name.
        name: String,
        /// The names of its trees.
        trees: Vec<String>,
    },
    /// Word forms and the trees that they anchor.
    Lemma(Lemma),
    /// What a sentence's root must be.
    Start {
        /// The root's label.
        label: String,
        /// Equations on the root's top, which is [`Slot::Own`].
        features: Vec<Equation>,
    },
    /// A terminal defined by a regular expression.
    Token {
        /// The name that trees use as a leaf.
        name: String,
        /// The regular expression.
        pattern: String,
    },
    /// Text that the lexer drops.
    Skip(String),
    /// The first word also has the entries of its lower-case form, even if it is known.
    LowercaseFirst,
}

/// A weight above 0 and at most 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Weight(pub f64);

impl Default for Weight {
    fn default() -> Self {
        Self(1.0)
    }
}

impl Eq for Weight {}

impl Hash for Weight {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.to_bits().hash(state);
    }
}

/// An elementary tree.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct TreeDeclaration {
    /// The tree's name.
    pub name: String,
    /// The nodes in preorder; the first is the root.
    pub nodes: Vec<NodeDeclaration>,
    /// The features of all nodes.
    pub features: Vec<Equation>,
    /// The tree's share of a derivation's weight.
    pub weight: Weight,
}

/// A node of an elementary tree.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct NodeDeclaration {
    /// What the node does.
    pub kind: NodeKind,
    /// The label, or the text of a literal.
    pub label: String,
    /// What equations call the node, if not by its label.
    pub name: Option<String>,
    /// The trees that may adjoin; `None` allows all.
    pub allowed: Option<Vec<String>>,
    /// Whether a tree must adjoin.
    pub obligatory: bool,
    /// The number of children.
    pub children: usize,
}

/// What a node does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum NodeKind {
    /// A labelled node over its children, of which it may have none.
    #[default]
    Inner,
    /// A leaf without a marker: a token if one has that name, else an inner node without children.
    Bare,
    /// A substitution node.
    Substitution,
    /// The foot of an auxiliary tree.
    Foot,
    /// A node over a word from the lexicon.
    Anchor,
    /// A fixed word.
    Literal,
    /// The empty string.
    Empty,
}

/// A feature structure that equations can refer to.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Slot<Name = String> {
    /// The bottom of the anchor in lexical features; the root's top in start features.
    Own,
    /// One side of the node with this preorder index.
    Node(u32, Side),
    /// One side of the node with this name, or a free-standing structure if the tree has no such node.
    Named(Name, Side),
    /// A variable of the tree.
    Variable(Name),
}

/// One of a node's two feature structures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Side {
    /// What the node shows to its parent.
    Top,
    /// What the node gets from its children.
    Bottom,
}

/// A place inside a feature structure.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Path<Name = String> {
    /// Where the path starts.
    pub slot: Slot<Name>,
    /// The features to follow.
    pub features: Vec<Name>,
}

/// A constraint on feature structures.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Equation {
    /// The value is one of these atoms.
    Atoms(Path, Vec<String>),
    /// Both paths lead to one value.
    Link(Path, Path),
}

/// Word forms that share their entries.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Lemma {
    /// The citation form.
    pub name: String,
    /// Any of these in a sentence selects the entries.
    pub forms: Vec<Form>,
    /// What the forms anchor.
    pub entries: Vec<Entry>,
}

/// A word with its inflection.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Form {
    /// The word as it is written.
    pub word: String,
    /// Equations on the anchor that the word fills.
    pub features: Vec<Equation>,
    /// Keeps apart readings whose features are alike.
    pub tag: String,
}

/// One way for a lemma to anchor trees.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Entry {
    /// The trees and families selected.
    pub targets: Vec<Target>,
    /// The nodes that the words fill; if empty, the tree's anchors from left to right.
    pub anchor_names: Vec<String>,
    /// What fills each anchor of a multi-word entry; if empty, the lemma fills the only anchor.
    pub phrase: Vec<Filler>,
    /// Equations on the tree; [`Slot::Own`] is the first word's anchor.
    pub features: Vec<Equation>,
    /// Keeps apart entries whose features are alike.
    pub tag: String,
    /// The entry's share of a derivation's weight.
    pub weight: Weight,
}

/// What may fill one anchor of a multi-word entry.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Filler {
    /// The forms that may.
    pub forms: Vec<Form>,
    /// A token spelled exactly so also may, uninflected, if it is none of the forms.
    pub spelling: Option<String>,
}

/// What an entry selects.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    /// One tree.
    Tree(String),
    /// Each tree of a family whose anchors the entry fills.
    Family(String),
}

impl Form {
    /// A form without inflection.
    pub fn plain(word: impl Into<String>) -> Self {
        Self { word: word.into(), ..Self::default() }
    }
}
