//! Rules: a short way to write initial trees, with groups, repetitions and precedence.

use std::fmt;

use super::Weight;
use crate::text::{quoted, quoted_name};

/// A part of an [`Alternative`]. It displays as in the grammar language.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Item {
    /// The token of this name, or if there is none, a phrase with this label.
    Name(String),
    /// A fixed word.
    Literal(String),
    /// One of these sequences: `(a b | c)`.
    Group(Vec<Vec<Item>>),
    /// At most one: `x?`.
    Optional(Box<Item>),
    /// Any number, perhaps with a separator: `x*` or `x ** s`.
    ZeroOrMore(Box<Item>, Option<Box<Item>>),
    /// At least one, perhaps with a separator: `x+` or `x ++ s`.
    OneOrMore(Box<Item>, Option<Box<Item>>),
    /// Nothing, where the next token is not this literal or token: `!x`.
    Not(Box<Item>),
}

impl Item {
    /// A token or a label.
    pub fn name(name: impl Into<String>) -> Self {
        Self::Name(name.into())
    }

    /// A fixed word.
    pub fn literal(text: impl Into<String>) -> Self {
        Self::Literal(text.into())
    }

    /// The items directly inside it.
    pub fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Name(_) | Self::Literal(_) => Vec::new(),
            Self::Group(sequences) => sequences.iter().flatten().collect(),
            Self::Optional(item) | Self::Not(item) => vec![item],
            Self::ZeroOrMore(item, separator) | Self::OneOrMore(item, separator) => {
                [&**item].into_iter().chain(separator.as_deref()).collect()
            }
        }
    }
}

/// An item under an operator, in brackets if it has an operator of its own.
struct Operand<'a>(&'a Item);

impl fmt::Display for Operand<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Item::Name(_) | Item::Literal(_) | Item::Group(_) => self.0.fmt(f),
            other => write!(f, "({other})"),
        }
    }
}

fn spaced(items: &[Item]) -> String {
    items.iter().map(Item::to_string).collect::<Vec<_>>().join(" ")
}

impl fmt::Display for Item {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) if quoted_name(name) == *name => f.write_str(name),
            Self::Name(name) => write!(f, "'{name}'"),
            Self::Literal(text) => f.write_str(&quoted(text)),
            Self::Group(sequences) => {
                // A leading `|` is no alternative, so an empty first one is written out.
                let shown = |items: &Vec<Item>| if items.is_empty() { quoted("") } else { spaced(items) };
                write!(f, "({})", sequences.iter().map(shown).collect::<Vec<_>>().join(" | "))
            }
            Self::Optional(item) => write!(f, "{}?", Operand(item)),
            Self::ZeroOrMore(item, None) => write!(f, "{}*", Operand(item)),
            Self::OneOrMore(item, None) => write!(f, "{}+", Operand(item)),
            Self::ZeroOrMore(item, Some(separator)) => {
                write!(f, "{} ** {}", Operand(item), Operand(separator))
            }
            Self::OneOrMore(item, Some(separator)) => {
                write!(f, "{} ++ {}", Operand(item), Operand(separator))
            }
            Self::Not(item) => write!(f, "!{item}"),
        }
    }
}

/// How operators of one level group.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Associativity {
    /// `a - b - c` is `(a - b) - c`.
    Left,
    /// `a ^ b ^ c` is `a ^ (b ^ c)`.
    Right,
    /// `a < b < c` is an error.
    None,
}

/// How tightly an operator binds. It displays as `@left(10)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Precedence {
    pub(crate) associativity: Associativity,
    pub(crate) level: i32,
}

impl Precedence {
    /// A higher level binds tighter.
    pub fn new(associativity: Associativity, level: i32) -> Self {
        Self { associativity, level }
    }

    /// How operators of its level group.
    pub fn associativity(self) -> Associativity {
        self.associativity
    }

    /// The level.
    pub fn level(self) -> i32 {
        self.level
    }
}

impl fmt::Display for Precedence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "@{}({})", ["left", "right", "none"][self.associativity as usize], self.level)
    }
}

/// One alternative of a rule: an initial tree with the rule's name as its root. It displays as it stands in a rule.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Alternative {
    pub(crate) label: String,
    pub(crate) name: Option<String>,
    pub(crate) items: Vec<Item>,
    pub(crate) precedence: Option<Precedence>,
    pub(crate) weight: Weight,
}

impl Alternative {
    /// An alternative of the rule `label`. Unless it is [named](Self::named), its tree gets a free name such as `Expr#3`.
    pub fn new(label: impl Into<String>, items: impl IntoIterator<Item = Item>) -> Self {
        let (label, items) = (label.into(), items.into_iter().collect());
        Self { label, name: None, items, precedence: None, weight: Weight::default() }
    }

    /// Names its tree, which then replaces any other of that name.
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Gives it a level and an associativity.
    pub fn with_precedence(self, precedence: Precedence) -> Self {
        Self { precedence: Some(precedence), ..self }
    }

    /// Gives it a weight above 0 and at most 1.
    pub fn with_weight(self, weight: f64) -> Self {
        Self { weight: Weight(weight), ..self }
    }

    /// The rule's name.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// The name that it was given, if any.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// What it matches.
    pub fn items(&self) -> &[Item] {
        &self.items
    }

    /// Its level and associativity, if it has them.
    pub fn precedence(&self) -> Option<Precedence> {
        self.precedence
    }

    /// Its share of a derivation's weight.
    pub fn weight(&self) -> f64 {
        self.weight.0
    }

    /// Every item with its depth, those inside others too. It does not recurse.
    pub(crate) fn all_items(&self) -> impl Iterator<Item = (&Item, usize)> {
        let mut pending: Vec<_> = self.items.iter().rev().map(|item| (item, 0)).collect();
        std::iter::from_fn(move || {
            let (item, depth) = pending.pop()?;
            let is_group = matches!(item, Item::Group(_));
            // Only what is written in brackets counts as a level.
            let is_bracketed =
                |part: &Item| !is_group && !matches!(part, Item::Name(_) | Item::Literal(_) | Item::Group(_));
            let parts = item.parts().into_iter().rev();
            pending.extend(parts.map(|part| (part, depth + usize::from(is_group || is_bracketed(part)))));
            Some((item, depth))
        })
    }
}

impl fmt::Display for Alternative {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [
            self.name.as_ref().map(|name| format!("{}:", quoted_name(name))),
            Some(if self.items.is_empty() { quoted("") } else { spaced(&self.items) }),
            self.precedence.map(|precedence| precedence.to_string()),
            (self.weight.0 != 1.0).then(|| format!("@weight({:?})", self.weight.0)),
        ];
        f.write_str(&parts.into_iter().flatten().collect::<Vec<_>>().join(" "))
    }
}
