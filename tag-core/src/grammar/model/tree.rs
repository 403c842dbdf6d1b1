//! Elementary trees. They are lists of nodes in preorder, so nothing about them recurses.

use super::{Equation, Weight, strings};

/// What a node does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NodeKind {
    /// A labelled node over its children, of which it may have none.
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
    /// The root of a sister tree, whose children are inserted among those of a node with its label.
    Sister,
    /// A group, a repetition or a `!`, with its text as the label. Only the tree of an
    /// [`Alternative`](super::Alternative) has one, for drawing; it cannot be declared.
    Item,
}

/// A node of an elementary tree.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Node {
    pub(crate) kind: NodeKind,
    pub(crate) label: String,
    pub(crate) name: Option<String>,
    pub(crate) allowed: Option<Vec<String>>,
    pub(crate) obligatory: bool,
    pub(crate) children: usize,
}

impl Node {
    /// A node of any kind, without children. A literal without text is the empty string.
    pub fn new(kind: NodeKind, label: impl Into<String>) -> Self {
        let label = if kind == NodeKind::Empty { String::new() } else { label.into() };
        let kind = if kind == NodeKind::Literal && label.is_empty() { NodeKind::Empty } else { kind };
        Self { kind, label, name: None, allowed: None, obligatory: false, children: 0 }
    }

    /// An inner node; [`over`](Self::over) gives it children.
    pub fn inner(label: impl Into<String>) -> Self {
        Self::new(NodeKind::Inner, label)
    }

    /// A substitution node: `NP!`.
    pub fn substitution(label: impl Into<String>) -> Self {
        Self::new(NodeKind::Substitution, label)
    }

    /// A foot: `VP*`.
    pub fn foot(label: impl Into<String>) -> Self {
        Self::new(NodeKind::Foot, label)
    }

    /// The root of a sister tree: `NP* { ... }`.
    pub fn sister(label: impl Into<String>) -> Self {
        Self::new(NodeKind::Sister, label)
    }

    /// An anchor: `V+`.
    pub fn anchor(label: impl Into<String>) -> Self {
        Self::new(NodeKind::Anchor, label)
    }

    /// A fixed word, or with `""` the empty string.
    pub fn literal(text: impl Into<String>) -> Self {
        Self::new(NodeKind::Literal, text)
    }

    /// A leaf for the token of this name.
    pub fn token(name: impl Into<String>) -> Self {
        Self::new(NodeKind::Bare, name)
    }

    /// Gives it a name for equations and entries, which otherwise call it by its label.
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Lets only these trees adjoin: `@SA`.
    pub fn allowing(self, trees: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { allowed: Some(strings(trees)), ..self }
    }

    /// Lets no tree adjoin: `@NA`.
    pub fn without_adjunction(self) -> Self {
        Self { allowed: Some(Vec::new()), ..self }
    }

    /// Makes adjunction obligatory: `@OA`.
    pub fn requiring_adjunction(self) -> Self {
        Self { obligatory: true, ..self }
    }

    /// Says how many children follow it, for [`Tree::from_preorder`].
    pub fn with_child_count(self, children: usize) -> Self {
        Self { children, ..self }
    }

    /// Puts the node over these children.
    pub fn over(self, children: impl IntoIterator<Item: Into<Subtree>>) -> Subtree {
        let mut nodes = vec![self.with_child_count(0)];
        for child in children {
            nodes[0].children += 1;
            nodes.extend(child.into().0);
        }
        Subtree(nodes)
    }

    /// What the node does.
    pub fn kind(&self) -> NodeKind {
        self.kind
    }

    /// The label, or the text of a literal.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// The name that it was given, if any.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The trees that may adjoin; `None` allows all.
    pub fn allowed(&self) -> Option<&[String]> {
        self.allowed.as_deref()
    }

    /// Whether a tree must adjoin.
    pub fn is_obligatory(&self) -> bool {
        self.obligatory
    }

    /// Whether it is a literal or the empty string, and so has no label of its own.
    pub fn is_text(&self) -> bool {
        matches!(self.kind, NodeKind::Literal | NodeKind::Empty)
    }

    /// The number of its children.
    pub fn child_count(&self) -> usize {
        self.children
    }
}

/// A node with all below it, from [`Node::over`]. A leaf converts into one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Subtree(Vec<Node>);

impl From<Node> for Subtree {
    fn from(leaf: Node) -> Self {
        Self(vec![leaf])
    }
}

/// An elementary tree: auxiliary if it has a foot, a sister tree if its root says so, and else initial.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Tree {
    pub(crate) name: String,
    pub(crate) nodes: Vec<Node>,
    pub(crate) features: Vec<Equation>,
    pub(crate) weight: Weight,
}

impl Tree {
    /// The tree with this root.
    pub fn new(name: impl Into<String>, root: impl Into<Subtree>) -> Self {
        Self::from_preorder(name, root.into().0)
    }

    /// The tree with these nodes, parents first, each with its [number of children](Node::with_child_count).
    pub fn from_preorder(name: impl Into<String>, nodes: impl IntoIterator<Item = Node>) -> Self {
        let nodes = nodes.into_iter().collect();
        Self { name: name.into(), nodes, features: Vec::new(), weight: Weight::default() }
    }

    /// Adds equations on the tree's nodes.
    pub fn with_features(mut self, equations: impl IntoIterator<Item = Equation>) -> Self {
        self.features.extend(equations);
        self
    }

    /// Gives it a weight above 0 and at most 1.
    pub fn with_weight(self, weight: f64) -> Self {
        Self { weight: Weight(weight), ..self }
    }

    /// The tree's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The nodes in preorder; the first is the root.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The depth of each of [`nodes`](Self::nodes), from 0 at the root.
    pub fn depths(&self) -> impl Iterator<Item = usize> {
        self.nodes.iter().scan(Vec::new(), |missing_children: &mut Vec<usize>, node| {
            let depth = missing_children.len();
            if let Some(siblings) = missing_children.last_mut() {
                *siblings -= 1;
            }
            missing_children.push(node.children);
            while missing_children.pop_if(|missing| *missing == 0).is_some() {}
            Some(depth)
        })
    }

    /// Whether it has a foot.
    pub fn is_auxiliary(&self) -> bool {
        self.nodes.iter().any(|node| node.kind == NodeKind::Foot)
    }

    /// The features of all nodes.
    pub fn features(&self) -> &[Equation] {
        &self.features
    }

    /// The tree's share of a derivation's weight.
    pub fn weight(&self) -> f64 {
        self.weight.0
    }
}
