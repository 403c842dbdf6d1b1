//! What the lexer is told to find.

/// The text that a token or a `skip` matches.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Pattern {
    pub(crate) regex: String,
}

impl Pattern {
    /// A regular expression in the syntax of the `regex` crate, which must not match the empty string.
    pub fn new(regex: impl Into<String>) -> Self {
        Self { regex: regex.into() }
    }

    /// The regular expression.
    pub fn regex(&self) -> &str {
        &self.regex
    }
}

/// A terminal with a name, which trees use through [`Node::token`](super::Node::token).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct TokenDefinition {
    pub(crate) name: String,
    pub(crate) pattern: Pattern,
}

impl TokenDefinition {
    /// The token that `pattern` matches.
    pub fn new(name: impl Into<String>, pattern: Pattern) -> Self {
        Self { name: name.into(), pattern }
    }

    /// The token's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it matches.
    pub fn pattern(&self) -> &Pattern {
        &self.pattern
    }
}
