//! What is legal in a grammar, and probably not meant.

use std::fmt;

use super::fault::Subject;

/// What a [`Warning`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum WarningKind {
    /// No auxiliary tree can satisfy an `@OA`.
    UnsatisfiableConstraint,
    /// A tree can never be completed.
    IncompletableTree,
    /// No derivation from the start label can reach a tree.
    UnreachableTree,
    /// Trees can repeat without adding a word, which makes ambiguity infinite.
    Cycle,
    /// No word selects a family.
    UnusedFamily,
    /// A feature occurs only once, so it constrains nothing.
    LoneFeature,
    /// A word's features clash with all its trees, or with one that it names.
    ClashingEntry,
    /// An operator is ambiguous with itself or with another, for lack of a level.
    AmbiguousOperator,
    /// A name in a rule is neither a token nor the root of any tree.
    UnknownName,
    /// A pattern ends in a lazy quantifier.
    LazyPattern,
    /// Whatever a token matches, another token or a literal takes.
    BeatenToken,
}

/// Something in a grammar that is legal and probably not meant, from [`Parser::check`](crate::Parser::check).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    pub(crate) kind: WarningKind,
    pub(crate) subject: Subject,
    /// The name in the subject that it is about.
    pub(crate) culprit: Option<String>,
    pub(crate) message: String,
}

impl Warning {
    /// What it is about.
    pub fn kind(&self) -> WarningKind {
        self.kind
    }

    /// The declaration that it is about.
    pub fn subject(&self) -> &Subject {
        &self.subject
    }

    /// The name in that declaration that it is about, if it is one name.
    pub fn culprit(&self) -> Option<&str> {
        self.culprit.as_deref()
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}
