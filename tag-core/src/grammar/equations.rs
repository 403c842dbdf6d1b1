//! Equations as rows of numbers.
//!
//! A path is a head, which holds its slot and its length, followed by its features. An equation is a path and
//! then either another path or a head that counts the atoms after it. A statement is one head, with its kind, its label,
//! its head and its arguments.

use super::model::{Equation, Path, Side, Slot, Statement, StatementKind, Term};
use super::{Name, Record, Store};
use crate::store::NONE;

const OWN: u32 = 0;
const VARIABLE: u32 = 1;
const NODE: u32 = 2; // and 3, for the bottom
const NAMED: u32 = 4; // and 5
const ATOMS: u32 = 6;
const MEANS: u32 = 7;
const KIND_BITS: u32 = 3;

/// A [`Slot`] with its names as numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StoredSlot {
    Own,
    Node(u32, Side),
    Named(Name, Side),
    Variable(Name),
}

/// A [`Term`] with its name as a number.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StoredTerm {
    pub(crate) name: Name,
    pub(crate) is_variable: bool,
}

/// A [`Statement`] as its numbers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StoredStatement<'a>(pub(crate) &'a [u32]);

impl<'a> StoredStatement<'a> {
    pub(crate) fn kind(self) -> StatementKind {
        use StatementKind::{Frame, Literal, Negated, Relation, Scope};
        [Literal, Negated, Scope, Relation, Frame][self.0[0] as usize]
    }

    pub(crate) fn has_label(self) -> bool {
        self.0[1] != NONE
    }

    /// Its label if it has one, its head, and its arguments.
    pub(crate) fn terms(self) -> impl Iterator<Item = StoredTerm> + 'a {
        self.0[1..]
            .iter()
            .filter(|&&term| term != NONE)
            .map(|term| StoredTerm { name: Name(term / 2), is_variable: term % 2 == 1 })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct StoredPath<'a> {
    pub(crate) slot: StoredSlot,
    pub(crate) features: &'a [u32],
}

#[derive(Clone, Debug)]
pub(crate) enum StoredEquation<'a> {
    Atoms(StoredPath<'a>, &'a [u32]),
    Link(StoredPath<'a>, StoredPath<'a>),
}

impl<'a> StoredEquation<'a> {
    pub(crate) fn paths(&self) -> impl Iterator<Item = &StoredPath<'a>> {
        let (first, second) = match self {
            Self::Atoms(path, _) => (path, None),
            Self::Link(left, right) => (left, Some(right)),
        };
        [first].into_iter().chain(second)
    }
}

impl StoredSlot {
    pub(crate) fn encode(&self) -> u32 {
        match *self {
            Self::Own => OWN,
            Self::Variable(name) => name.0 << KIND_BITS | VARIABLE,
            Self::Node(node, side) => node << KIND_BITS | (NODE + side as u32),
            Self::Named(name, side) => name.0 << KIND_BITS | (NAMED + side as u32),
        }
    }

    pub(crate) fn decode(word: u32) -> Self {
        let (kind, payload) = (word % (1 << KIND_BITS), word >> KIND_BITS);
        let side = if kind % 2 == 0 { Side::Top } else { Side::Bottom };
        match kind {
            OWN => Self::Own,
            VARIABLE => Self::Variable(Name(payload)),
            NODE..NAMED => Self::Node(payload, side),
            _ => Self::Named(Name(payload), side),
        }
    }
}

fn encode_names(head: u32, names: &[String], store: &mut Store, row: &mut Vec<u32>) {
    row.extend([head, names.len() as u32]);
    row.extend(names.iter().map(|name| store.intern_name(name).0));
}

fn encode_path(path: &Path, store: &mut Store, row: &mut Vec<u32>) {
    let slot = match &path.slot {
        Slot::Own => StoredSlot::Own,
        Slot::Node(node, side) => StoredSlot::Node(*node as u32, *side),
        Slot::Named(name, side) => StoredSlot::Named(store.intern_name(name), *side),
        Slot::Variable(name) => StoredSlot::Variable(store.intern_name(name)),
    };
    encode_names(slot.encode(), &path.features, store, row);
}

pub(super) fn encode(equation: &Equation, store: &mut Store, row: &mut Vec<u32>) {
    match equation {
        Equation::Atoms(path, atoms) => {
            encode_path(path, store, row);
            encode_names(ATOMS, atoms, store, row);
        }
        Equation::Link(left, right) => {
            encode_path(left, store, row);
            encode_path(right, store, row);
        }
        Equation::Means(Statement { kind, label, head, arguments }) => {
            row.extend([MEANS, arguments.len() as u32 + 3, *kind as u32]);
            row.extend([label.as_ref(), Some(head)].into_iter().chain(arguments.iter().map(Some)).map(
                |term| match term {
                    Some(Term::Atom(name)) => store.intern_name(name).0 * 2,
                    Some(Term::Variable(name)) => store.intern_name(name).0 * 2 + 1,
                    None => NONE,
                },
            ));
        }
    }
}

impl Store {
    /// Each head with the numbers that it counts.
    fn equation_parts(&self, record: Record) -> impl Iterator<Item = (u32, &[u32])> {
        let mut rest = self.record(record);
        std::iter::from_fn(move || {
            let (&[head, len], tail) = rest.split_first_chunk()?;
            let (names, tail) = tail.split_at(len as usize);
            rest = tail;
            Some((head, names))
        })
    }

    pub(crate) fn statements(&self, record: Record) -> impl Iterator<Item = StoredStatement<'_>> {
        self.equation_parts(record).filter(|part| part.0 == MEANS).map(|part| StoredStatement(part.1))
    }

    /// Those that constrain, which statements do not.
    pub(crate) fn equations(&self, record: Record) -> impl Iterator<Item = StoredEquation<'_>> {
        let mut parts = self.equation_parts(record).filter(|part| part.0 != MEANS);
        let mut part = move || parts.next();
        std::iter::from_fn(move || {
            let path = |(head, features)| StoredPath { slot: StoredSlot::decode(head), features };
            let left = path(part()?);
            Some(match part()? {
                (ATOMS, atoms) => StoredEquation::Atoms(left, atoms),
                right => StoredEquation::Link(left, path(right)),
            })
        })
    }

    pub(super) fn export_equations(&self, record: Record) -> Vec<Equation> {
        let path = |path: StoredPath| Path {
            slot: match path.slot {
                StoredSlot::Own => Slot::Own,
                StoredSlot::Node(node, side) => Slot::Node(node as usize, side),
                StoredSlot::Named(name, side) => Slot::Named(self.name(name).to_owned(), side),
                StoredSlot::Variable(name) => Slot::Variable(self.name(name).to_owned()),
            },
            features: self.export_names(path.features),
        };
        let export = |equation| match equation {
            StoredEquation::Atoms(left, atoms) => Equation::Atoms(path(left), self.export_names(atoms)),
            StoredEquation::Link(left, right) => Equation::Link(path(left), path(right)),
        };
        let statements = self.statements(record).map(|statement| {
            let term = |own: StoredTerm| {
                (if own.is_variable { Term::Variable } else { Term::Atom })(self.name(own.name).to_owned())
            };
            let mut arguments: Vec<Term> = statement.terms().map(term).collect();
            let (label, head) = (statement.has_label().then(|| arguments.remove(0)), arguments.remove(0));
            Equation::Means(Statement { kind: statement.kind(), label, head, arguments })
        });
        self.equations(record).map(export).chain(statements).collect()
    }
}
