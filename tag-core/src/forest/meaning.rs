//! What a derivation means: the statements of its trees and words, under the final bindings.
//!
//! ```
//! let parser = tag_core::Parser::new(tag_formats::parse_str(
//!     r#"tree clause: S { NP! [i=?x] "sleeps" } means { sleep(!e, ?x) }
//!        tree name: NP [i=kim] { "Kim" }"#,
//! )?)?;
//! let meaning = parser.parse("Kim sleeps")?.derivations().next().unwrap().meaning();
//! assert_eq!(meaning.literals()[0].to_string(), "sleep(!1, kim)");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::fmt;

use rustc_hash::FxHashMap;

use super::{Derivation, Solution};
use crate::features::{CONSTANT, Cell};
use crate::grammar::Store;
use crate::grammar::model::StatementKind;
use crate::limits::{Meter, Stopped};
use crate::store::Bits;

/// A value in a meaning. It displays as `kim`, `?1`, `!2` or `#3`. Each kind is numbered from 1.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Value {
    /// An atom, or several joined by `|` if it may be any of them.
    Atom(String),
    /// A variable that nothing has bound.
    Variable(usize),
    /// A constant that one use of a tree has made.
    Constant(usize),
    /// A structure, for [`Meaning::structure`].
    Structure(usize),
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Atom(atom) => f.write_str(atom),
            Self::Variable(number) => write!(f, "?{number}"),
            Self::Constant(number) => write!(f, "!{number}"),
            Self::Structure(number) => write!(f, "#{number}"),
        }
    }
}

/// A literal, a scope constraint or a relation. It displays as `!1: like(?1, kim)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Literal {
    label: Option<Value>,
    predicate: Value,
    arguments: Vec<Value>,
    is_negated: bool,
    source: usize,
}

impl Literal {
    /// Its label, if it has one.
    pub fn label(&self) -> Option<&Value> {
        self.label.as_ref()
    }

    /// The predicate, or the name of the constraint or relation.
    pub fn predicate(&self) -> &Value {
        &self.predicate
    }

    /// Its arguments.
    pub fn arguments(&self) -> &[Value] {
        &self.arguments
    }

    /// Whether it is negated.
    pub fn is_negated(&self) -> bool {
        self.is_negated
    }

    /// The index among [`Derivation::nodes`] of the use that it comes from.
    pub fn source(&self) -> usize {
        self.source
    }
}

impl fmt::Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.label.iter().try_for_each(|label| write!(f, "{label}: "))?;
        let arguments: Vec<String> = self.arguments.iter().map(Value::to_string).collect();
        write!(f, "{}{}({})", if self.is_negated { "not " } else { "" }, self.predicate, arguments.join(", "))
    }
}

/// A node of a frame, or a structure in an argument.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Structure {
    types: Vec<String>,
    features: Vec<(String, Value)>,
    sources: Vec<usize>,
}

impl Structure {
    /// All its types, those that others imply too, in alphabetical order.
    pub fn types(&self) -> &[String] {
        &self.types
    }

    /// Its features with their values, in alphabetical order.
    pub fn features(&self) -> &[(String, Value)] {
        &self.features
    }

    /// The value of one feature.
    pub fn get(&self, feature: &str) -> Option<&Value> {
        self.features.iter().find(|own| own.0 == feature).map(|own| &own.1)
    }

    /// The indices among [`Derivation::nodes`] of the uses whose frames describe it.
    pub fn sources(&self) -> &[usize] {
        &self.sources
    }
}

/// The meaning of one derivation, from [`Derivation::meaning`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Meaning {
    literals: Vec<Literal>,
    scope: Vec<Literal>,
    relations: Vec<Literal>,
    frames: Vec<Value>,
    structures: Vec<Structure>,
}

/// Gives cells their values.
struct Reader<'a> {
    store: &'a Store,
    solution: Solution,
    values: FxHashMap<Cell, Value>,
    variables: usize,
    constants: usize,
    structures: Vec<Cell>,
}

impl Reader<'_> {
    fn value(&mut self, cell: Cell) -> Value {
        let (heap, next) = (&self.solution.heap, |count: &mut usize| (*count += 1, *count).1);
        let cell = heap.resolve(cell);
        let value = self.values.entry(cell).or_insert_with(|| {
            let mut atoms: Vec<&str> =
                heap.atoms(cell).into_iter().map(|atom| self.store.name(atom)).collect();
            atoms.sort_unstable();
            match heap.arcs(cell).next() {
                None if atoms.is_empty() => Value::Variable(next(&mut self.variables)),
                None => Value::Atom(atoms.join("|")),
                _ if heap.arcs(cell).any(|arc| arc.0 == CONSTANT) => {
                    Value::Constant(next(&mut self.constants))
                }
                _ => Value::Structure((self.structures.push(cell), self.structures.len()).1),
            }
        });
        value.clone()
    }

    fn structure(&mut self, cell: Cell) -> Structure {
        let (Solution { heap, types, .. }, store) = (&self.solution, self.store);
        let own = types.as_ref().and_then(|types| types.of(heap, cell)).unwrap_or_default();
        let arcs = heap.arcs(cell).filter(|arc| types.as_ref().is_none_or(|types| arc.0 != types.feature));
        let mut arcs: Vec<(&str, Cell)> = arcs.map(|(feature, value)| (store.name(feature), value)).collect();
        let mut types: Vec<String> = own.into_iter().map(|own| store.name(own).to_owned()).collect();
        arcs.sort_unstable_by_key(|arc| arc.0);
        types.sort_unstable();
        Structure {
            types,
            features: arcs.into_iter().map(|(name, value)| (name.to_owned(), self.value(value))).collect(),
            sources: Vec::new(),
        }
    }
}

impl Meaning {
    pub(super) fn new(derivation: &Derivation, meter: &mut Meter) -> Result<Self, Stopped> {
        let mut meaning = Self::default();
        if !derivation.packed().has_features
            || derivation.nodes().all(|node| node.statements().next().is_none())
        {
            return Ok(meaning);
        }
        let (store, solution) = (derivation.root().store(), Solution::new(derivation, meter)?);
        let mut reader = Reader {
            store,
            solution,
            values: FxHashMap::default(),
            variables: 0,
            constants: 0,
            structures: Vec::new(),
        };
        let (mut sources, mut roots) = (FxHashMap::default(), Vec::new());
        for (source, node) in derivation.nodes().enumerate() {
            sources.insert(node.place, source);
            let mut instance = reader.solution.instances.remove(&node.place).unwrap_or_default();
            for statement in node.statements() {
                meter.charge(statement.0.len(), statement.0.len() * 2 * size_of::<Value>())?;
                let mut arguments: Vec<Value> = (statement.terms())
                    .map(|term| {
                        let cell = term.is_variable.then(|| {
                            instance.variable(&mut reader.solution.heap, store, node.tree(), term.name)
                        });
                        cell.map_or_else(
                            || Value::Atom(store.name(term.name).to_owned()),
                            |cell| reader.value(cell),
                        )
                    })
                    .collect();
                let (label, predicate) =
                    (statement.has_label().then(|| arguments.remove(0)), arguments.remove(0));
                let literal = Literal {
                    label,
                    predicate,
                    arguments,
                    is_negated: statement.kind() == StatementKind::Negated,
                    source,
                };
                match statement.kind() {
                    StatementKind::Literal | StatementKind::Negated => meaning.literals.push(literal),
                    StatementKind::Scope => meaning.scope.push(literal),
                    StatementKind::Relation => meaning.relations.push(literal),
                    StatementKind::Frame => roots.push(literal.predicate),
                }
            }
        }
        while let Some(&cell) = reader.structures.get(meaning.structures.len()) {
            meter.charge(4, 4 * size_of::<Structure>())?;
            meaning.structures.push(reader.structure(cell));
        }
        for &(place, cell) in &reader.solution.contributions {
            if let Some(Value::Structure(number)) = reader.values.get(&reader.solution.heap.resolve(cell)) {
                let own = &mut meaning.structures[number - 1].sources;
                own.extend(sources.get(&place).filter(|source| !own.contains(source)).copied());
            }
        }
        meaning.frames = meaning.outermost(roots);
        Ok(meaning)
    }

    /// The roots that no other reaches. Of those that reach each other, the first stays.
    fn outermost(&self, roots: Vec<Value>) -> Vec<Value> {
        let sweep = |roots: &mut dyn Iterator<Item = Value>| {
            let mut reached = Bits::default();
            let kept = roots.filter(|root| {
                let (mut pending, mut is_new) = (vec![root], false);
                while let Some(value) = pending.pop() {
                    if let Value::Structure(number) = *value
                        && reached.insert(number as u32)
                    {
                        is_new = true;
                        pending.extend(self.structures[number - 1].features.iter().map(|own| &own.1));
                    }
                }
                is_new
            });
            kept.collect::<Vec<_>>()
        };
        // The first sweep drops what an earlier root reaches, and the second what a later one does.
        sweep(&mut sweep(&mut roots.into_iter()).into_iter().rev()).into_iter().rev().collect()
    }

    /// Whether it says nothing.
    pub fn is_empty(&self) -> bool {
        self.literals.is_empty()
            && self.scope.is_empty()
            && self.relations.is_empty()
            && self.frames.is_empty()
    }

    /// The flat semantics.
    pub fn literals(&self) -> &[Literal] {
        &self.literals
    }

    /// The scope constraints, unsolved.
    pub fn scope(&self) -> &[Literal] {
        &self.scope
    }

    /// The relations among frames.
    pub fn relations(&self) -> &[Literal] {
        &self.relations
    }

    /// The roots of the frames, without those that another root reaches.
    pub fn frames(&self) -> &[Value] {
        &self.frames
    }

    /// Every structure, by its number minus one. They may share parts, and contain themselves.
    pub fn structures(&self) -> &[Structure] {
        &self.structures
    }

    /// The structure that a value is, if it is one.
    pub fn structure(&self, value: &Value) -> Option<&Structure> {
        if let Value::Structure(number) = value { self.structures.get(number.checked_sub(1)?) } else { None }
    }
}
