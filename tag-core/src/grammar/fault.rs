//! What can be wrong with a grammar or an edit.

use std::fmt;

use crate::limits::Limit;

/// The declaration that a fault or a warning is about.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Subject {
    /// The tree of this name.
    Tree(String),
    /// An unnamed alternative of the rule of this name.
    Rule(String),
    /// The family of this name.
    Family(String),
    /// A word or lemma of this name.
    Word(String),
    /// The token of this name.
    Token(String),
    /// The `skip` with this pattern.
    Skip(String),
    /// A rule about the frames that have all these types, joined by ` & `.
    Types(String),
    /// The start declaration.
    Start,
    /// A change in an edit, as opposed to a declaration.
    Change,
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Tree(name) => write!(f, "tree `{name}`"),
            Self::Rule(name) => write!(f, "rule `{name}`"),
            Self::Family(name) => write!(f, "family `{name}`"),
            Self::Word(name) => write!(f, "word {name:?}"),
            Self::Token(name) => write!(f, "token `{name}`"),
            Self::Skip(pattern) => write!(f, "`skip` {pattern:?}"),
            Self::Types(types) => write!(f, "the rule for the types `{types}`"),
            Self::Start => f.write_str("the start declaration"),
            Self::Change => f.write_str("the edit"),
        }
    }
}

/// One thing that is wrong, by name. Readers add the place in the source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    subject: Subject,
    culprit: Option<String>,
    node: Option<usize>,
    limit: Option<Limit>,
    message: String,
    hint: String,
}

impl Fault {
    pub(crate) fn new(subject: Subject, message: impl Into<String>, hint: impl Into<String>) -> Self {
        Self { subject, culprit: None, node: None, limit: None, message: message.into(), hint: hint.into() }
    }

    pub(crate) fn blaming(self, name: &str) -> Self {
        Self { culprit: Some(name.to_owned()), ..self }
    }

    pub(crate) fn at_node(self, node: usize) -> Self {
        Self { node: Some(node), ..self }
    }

    pub(crate) fn past(self, limit: Limit) -> Self {
        Self { limit: Some(limit), ..self }
    }

    /// The declaration at fault.
    pub fn subject(&self) -> &Subject {
        &self.subject
    }

    /// The name in the declaration that is at fault, if it is one name.
    pub fn culprit(&self) -> Option<&str> {
        self.culprit.as_deref()
    }

    /// The index of the node at fault among its tree's nodes, if it is one node.
    pub fn node(&self) -> Option<usize> {
        self.node
    }

    /// The limit that the declaration passes, if that is the fault.
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// What would mend it; it may be empty.
    pub fn hint(&self) -> &str {
        &self.hint
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}{}", self.message, if self.hint.is_empty() { "" } else { "; " }, self.hint)
    }
}

/// Why a grammar or an edit was refused: one line for each fault. A parser that refuses an edit is unchanged.
#[derive(Clone, PartialEq, Eq)]
pub struct GrammarError {
    faults: Vec<Fault>,
}

impl GrammarError {
    pub(crate) fn check(faults: Vec<Fault>) -> Result<(), Self> {
        if faults.is_empty() { Ok(()) } else { Err(Self { faults }) }
    }

    pub(crate) fn of_change(message: impl Into<String>) -> Self {
        Self { faults: vec![Fault::new(Subject::Change, message, "")] }
    }

    /// The faults. There is at least one.
    pub fn faults(&self) -> &[Fault] {
        &self.faults
    }
}

impl fmt::Display for GrammarError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.faults.iter().map(Fault::to_string).collect::<Vec<_>>().join("\n"))
    }
}

impl std::error::Error for GrammarError {}

impl fmt::Debug for GrammarError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
