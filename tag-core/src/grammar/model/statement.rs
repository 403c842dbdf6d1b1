//! What a tree or a word adds to a meaning.

/// A part of a [`Statement`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Term {
    /// A constant.
    Atom(String),
    /// A variable of the tree and its words. One whose name starts with `!` is a constant that is fresh in each use.
    Variable(String),
}

/// What kind of thing a [`Statement`] says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StatementKind {
    /// Its head is a predicate that holds of its arguments.
    Literal,
    /// Its head is a predicate that does not hold of its arguments.
    Negated,
    /// A scope constraint, which is kept and not solved.
    Scope,
    /// A relation among frames, which is collected and not checked.
    Relation,
    /// Its head is the root of a frame.
    Frame,
}

/// One thing that a tree or a word adds to a derivation's meaning. It never rejects a derivation.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Statement {
    pub(crate) kind: StatementKind,
    pub(crate) label: Option<Term>,
    pub(crate) head: Term,
    pub(crate) arguments: Vec<Term>,
}

impl Statement {
    /// A statement without a label.
    pub fn new(kind: StatementKind, head: Term, arguments: impl IntoIterator<Item = Term>) -> Self {
        Self { kind, label: None, head, arguments: arguments.into_iter().collect() }
    }

    /// Gives it a label, for scope constraints to refer to.
    pub fn labelled(self, label: Term) -> Self {
        Self { label: Some(label), ..self }
    }

    /// What it says.
    pub fn kind(&self) -> StatementKind {
        self.kind
    }

    /// Its label, if it has one.
    pub fn label(&self) -> Option<&Term> {
        self.label.as_ref()
    }

    /// The predicate, the name of the constraint or relation, or the frame.
    pub fn head(&self) -> &Term {
        &self.head
    }

    /// Its arguments.
    pub fn arguments(&self) -> &[Term] {
        &self.arguments
    }
}
