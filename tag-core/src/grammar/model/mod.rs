//! A grammar as plain values, for programs to build and to read.
//!
//! [`Grammar::from_declarations`](crate::Grammar::from_declarations) checks and stores them, and
//! [`Grammar::declarations`](crate::Grammar::declarations) gives back those of any grammar, whatever its source.
//!
//! ```
//! use tag_core::model::{Entry, Equation, Lemma, Node, Path, Side, Slot, Tree};
//! use tag_core::{Grammar, Parser};
//!
//! // tree clause: S { subject=NP! [number=one] VP { "sleeps" } }
//! let phrase = Node::inner("VP").over([Node::literal("sleeps")]);
//! let shape = Node::inner("S").over([Node::substitution("NP").named("subject").into(), phrase]);
//! let number = Path::new(Slot::Named("subject".into(), Side::Top), ["number"]);
//! let clause = Tree::new("clause", shape).with_features([Equation::atoms(number, ["one"])]);
//! let name = Tree::new("name", Node::anchor("NP"));
//! let mut parser = Parser::new(Grammar::from_declarations([clause, name])?)?;
//!
//! parser.add(Grammar::from_declarations([Lemma::word("Kim", [Entry::tree("name")])])?)?;
//! assert_eq!(parser.parse("Kim sleeps")?.count(), 1);
//! assert_eq!(parser.grammar().tree("clause").unwrap().nodes()[1].label(), "NP");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod equation;
mod lemma;
mod rule;
mod semantics;
mod statement;
mod token;
mod tree;
mod weight;

pub use equation::{Equation, Path, Side, Slot};
pub use lemma::{EMPTY_WORD, Entry, Filler, Form, Lemma, Target, UNKNOWN_WORD};
pub use rule::{Alternative, Associativity, Item, Precedence};
pub use semantics::{TYPE, TypeRule};
pub use statement::{Statement, StatementKind, Term};
pub use token::{Pattern, TokenDefinition};
pub use tree::{Node, NodeKind, Subtree, Tree};
pub(crate) use weight::Weight;

/// One top-level item of a grammar. Each kind converts into it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Declaration {
    /// An elementary tree.
    Tree(Tree),
    /// One alternative of a rule.
    Alternative(Alternative),
    /// A named set of trees.
    Family(Family),
    /// Word forms and the trees that they anchor.
    Lemma(Lemma),
    /// What a sentence's root must be.
    Start(Start),
    /// What holds of the frames of some types.
    Types(TypeRule),
    /// A terminal that the lexer finds.
    Token(TokenDefinition),
    /// Text that the lexer drops.
    Skip(Pattern),
    /// A literal or a word that is also the token whose pattern matches it.
    Soft(String),
    /// The first word also has the entries of its lower-case form, even if it is known.
    LowercaseFirst,
}

macro_rules! declarations_from {
    ($($type:ty => $variant:ident),*) => {$(
        impl From<$type> for Declaration {
            fn from(value: $type) -> Self {
                Self::$variant(value)
            }
        }
    )*};
}
declarations_from!(Tree => Tree, Alternative => Alternative, Family => Family, Lemma => Lemma, Start => Start, TypeRule => Types, TokenDefinition => Token);

fn strings(names: impl IntoIterator<Item: Into<String>>) -> Vec<String> {
    names.into_iter().map(Into::into).collect()
}

/// A named set of trees, which an [`Entry`] can select as a whole.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Family {
    pub(crate) name: String,
    pub(crate) trees: Vec<String>,
}

impl Family {
    /// The family of the trees with these names.
    pub fn new(name: impl Into<String>, trees: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { name: name.into(), trees: strings(trees) }
    }

    /// The family's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The names of its trees.
    pub fn trees(&self) -> &[String] {
        &self.trees
    }
}

/// What a sentence's root must be.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Start {
    pub(crate) label: String,
    pub(crate) features: Vec<Equation>,
}

impl Start {
    /// Any root with this label.
    pub fn new(label: impl Into<String>) -> Self {
        Self { label: label.into(), features: Vec::new() }
    }

    /// Adds equations on the root's top, which is [`Slot::Own`].
    pub fn with_features(mut self, equations: impl IntoIterator<Item = Equation>) -> Self {
        self.features.extend(equations);
        self
    }

    /// The root's label.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// The equations on the root's top.
    pub fn features(&self) -> &[Equation] {
        &self.features
    }
}
