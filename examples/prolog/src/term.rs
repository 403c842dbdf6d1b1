//! Prolog terms, which print without operators.

use std::fmt;

/// Names, numbers and strings keep their source text, quotes and all.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Term<'a> {
    Atom(&'a str),
    /// A variable, a number or a string.
    Literal(&'a str),
    Negative(&'a str),
    Compound(&'a str, Vec<Term<'a>>),
    /// With its tail, if that is written.
    List(Vec<Term<'a>>, Option<Box<Term<'a>>>),
}

impl Term<'_> {
    /// The name of an atom, without its quotes and its module.
    pub(crate) fn name(&self) -> Option<&str> {
        match self {
            Self::Atom(name) => Some(name.trim_matches('\'')),
            Self::Compound(":", parts) => parts.last()?.name(),
            _ => None,
        }
    }
}

fn write_name(f: &mut fmt::Formatter<'_>, name: &str) -> fmt::Result {
    let is_plain = name.starts_with(|c: char| c == '\'' || c.is_alphabetic()) || name == "{}";
    if is_plain { f.write_str(name) } else { write!(f, "'{}'", name.replace('\\', r"\\")) }
}

fn joined(terms: &[Term]) -> String {
    terms.iter().map(Term::to_string).collect::<Vec<_>>().join(",")
}

impl fmt::Display for Term<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Atom(name) => write_name(f, name),
            Self::Literal(text) => f.write_str(text),
            Self::Negative(digits) => write!(f, "-{digits}"),
            Self::Compound(name, arguments) => {
                write_name(f, name).and_then(|()| write!(f, "({})", joined(arguments)))
            }
            Self::List(items, None) => write!(f, "[{}]", joined(items)),
            Self::List(items, Some(tail)) => write!(f, "[{}|{tail}]", joined(items)),
        }
    }
}
