//! Tools for grammar writers: warnings about a grammar, the table's conflicts, and traces.

mod conflicts;
mod feature_checks;
mod trace;
mod tree_checks;

use std::fmt;

pub use conflicts::Conflict;
pub use trace::Move;

use crate::grammar::Subject;
use crate::parser::Parser;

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
}

/// Something in a grammar that is legal and probably not meant, from [`Parser::check`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    kind: WarningKind,
    subject: Subject,
    /// The name in the subject that it is about.
    culprit: Option<String>,
    message: String,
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

impl Parser {
    /// Looks for trees, families, features and words that can have no effect, and for cycles. The warnings
    /// come sorted by kind.
    pub fn check(&self) -> Vec<Warning> {
        let mut warnings = tree_checks::check(&self.engine);
        warnings.extend(feature_checks::check(&self.engine));
        warnings.sort_by_key(|warning| warning.kind);
        warnings
    }
}
