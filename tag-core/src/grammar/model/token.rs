//! What the lexer is told to find.

/// The text that a token or a `skip` matches.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Pattern {
    pub(crate) regex: String,
    pub(crate) closing: Option<String>,
    pub(crate) nests: bool,
}

impl Pattern {
    /// A regular expression in the syntax of the `regex` crate, which must not match the empty string.
    pub fn new(regex: impl Into<String>) -> Self {
        Self { regex: regex.into(), closing: None, nests: false }
    }

    /// Makes the regular expression an opening, and the token run on to the first `closing`. In that text `$1` is what
    /// the opening's first group matched, and so on to `$9`; `$$` is a dollar sign.
    pub fn until(self, closing: impl Into<String>) -> Self {
        Self { closing: Some(closing.into()), ..self }
    }

    /// Lets the opening's text occur again inside, where it needs a closing of its own.
    pub fn nested(self) -> Self {
        Self { nests: true, ..self }
    }

    /// The text that ends it, if it is delimited.
    pub fn closing(&self) -> Option<&str> {
        self.closing.as_deref()
    }

    /// Whether it nests.
    pub fn nests(&self) -> bool {
        self.nests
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
    pub(crate) pattern: Option<Pattern>,
}

impl TokenDefinition {
    /// The token that `pattern` matches.
    pub fn new(name: impl Into<String>, pattern: Pattern) -> Self {
        Self { name: name.into(), pattern: Some(pattern) }
    }

    /// A token that only a program's own lexer finds.
    pub fn external(name: impl Into<String>) -> Self {
        Self { name: name.into(), pattern: None }
    }

    /// The token's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it matches.
    pub fn pattern(&self) -> Option<&Pattern> {
        self.pattern.as_ref()
    }
}
