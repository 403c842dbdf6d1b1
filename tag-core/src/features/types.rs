//! The types of frames. A type is a structure with a feature for each member of a conjunction, so unification joins two
//! by itself. What is left is to apply the grammar's rules until nothing changes.

use std::sync::Arc;

use super::heap::{Cell, Heap, Malformed, Mismatch, Referee};
use super::instance::own_structure;
use crate::grammar::model::TYPE;
use crate::grammar::{Name, Store};
use crate::store::{Bits, NONE};

#[derive(Debug)]
struct Rule {
    types: Vec<Name>,
    /// The types that it adds, and all that it asks for as a stored graph. An incompatibility has none.
    implied: Vec<Name>,
    graph: Option<Vec<u32>>,
    /// Whether it asks for more than types.
    has_features: bool,
}

#[derive(Debug)]
pub(crate) struct Types {
    /// The feature that holds a type.
    pub(crate) feature: Name,
    rules: Vec<Rule>,
}

/// A frame that a search has found.
struct Found {
    cell: Cell,
    /// The index of the structure that it was reached from, and the feature there.
    parent: u32,
    feature: Name,
    types: Option<Vec<Name>>,
}

impl Types {
    /// `None` for a grammar without frames.
    pub(crate) fn new(store: &Store) -> Option<Arc<Self>> {
        let mut types = Self { feature: store.find_name(TYPE)?, rules: Vec::new() };
        for (premise, equations) in store.type_rules() {
            let (mut heap, mut graph) = (Heap::default(), Vec::new());
            heap.allows_cycles = true;
            let root = equations.and_then(|equations| own_structure(&mut heap, store, equations));
            // As roots, the free values that it asks for are kept.
            let cells = |root| {
                types.structures_below(&heap, &[root]).into_iter().map(|own| own.cell).collect::<Vec<_>>()
            };
            let cells = root.map(cells).unwrap_or_default();
            let root = root.filter(|_| heap.store(&cells, &[], u32::MAX, &mut graph).is_ok());
            let implied = root.and_then(|root| types.of(&heap, root)).unwrap_or_default();
            let has_features = root.is_some_and(|root| heap.arcs(root).any(|arc| arc.0 != types.feature));
            types.rules.push(Rule {
                types: store.record(premise).iter().map(|&own| Name(own)).collect(),
                implied,
                graph: root.map(|_| graph),
                has_features,
            });
        }
        Some(Arc::new(types))
    }

    /// The members of a type; `None` if `cell` is none.
    pub(crate) fn members(&self, heap: &Heap, cell: Cell) -> Option<Vec<Name>> {
        heap.arcs(cell).find(|&(feature, value)| feature == self.feature && value.offset().is_none())?;
        Some(heap.arcs(cell).map(|arc| arc.0).filter(|&member| member != self.feature).collect())
    }

    /// The types of a frame; `None` if `cell` is none.
    pub(crate) fn of(&self, heap: &Heap, cell: Cell) -> Option<Vec<Name>> {
        self.members(heap, heap.arcs(cell).find(|arc| arc.0 == self.feature)?.1)
    }

    /// With all that they imply; `None` if they are incompatible.
    fn closure(&self, types: &[Name]) -> Option<Bits> {
        let (mut all, mut grew): (Bits, _) = (types.iter().map(|own| own.0).collect(), true);
        while std::mem::take(&mut grew) {
            for rule in &self.rules {
                if rule.types.iter().all(|own| all.contains(own.0)) {
                    rule.graph.as_ref()?;
                    rule.implied.iter().for_each(|own| grew |= all.insert(own.0));
                }
            }
        }
        Some(all)
    }

    /// Without those that the others imply.
    pub(crate) fn most_specific(&self, mut types: Vec<Name>) -> Vec<Name> {
        for index in (0..types.len()).rev() {
            let own = types.remove(index);
            if self.closure(&types).is_none_or(|implied| !implied.contains(own.0)) {
                types.insert(index, own);
            }
        }
        types
    }

    /// The two types, if the values are types that do not go together.
    fn clash(&self, heap: &Heap, values: [Cell; 2]) -> Option<[Vec<Name>; 2]> {
        let both = [self.members(heap, values[0])?, self.members(heap, values[1])?];
        self.closure(&both.concat()).is_none().then(|| both.map(|own| self.most_specific(own)))
    }

    fn structures_below(&self, heap: &Heap, roots: &[Cell]) -> Vec<Found> {
        let (mut found, mut seen) = (Vec::new(), Bits::default());
        let mut reach = |found: &mut Vec<Found>, cell: Cell, parent, feature| {
            if cell.offset().is_some_and(|offset| seen.insert(offset as u32)) && feature != self.feature {
                found.push(Found { cell, parent, feature, types: self.of(heap, cell) });
            }
        };
        roots.iter().for_each(|&root| reach(&mut found, heap.resolve(root), NONE, Name::NONE));
        let mut next = 0;
        while let Some(cell) = found.get(next).map(|own| own.cell) {
            heap.arcs(cell).for_each(|(feature, value)| reach(&mut found, value, next as u32, feature));
            next += 1;
        }
        found
    }

    /// One round of rules. Returns whether all held.
    fn apply(&self, heap: &mut Heap, roots: &[Cell]) -> bool {
        let (found, mut holds, mut loaded) = (self.structures_below(heap, roots), true, Vec::new());
        for frame in &found {
            let Some(types) = &frame.types else { continue };
            let ancestors = || std::iter::successors(Some(frame), |own| found.get(own.parent as usize));
            // A type that asks for itself would go on for ever. Where it says no more than above, it can add no clash.
            let is_repeat = heap.arcs(frame.cell).count() == 1
                && ancestors().skip(1).any(|own| {
                    own.types.as_ref().is_some_and(|above| types.iter().all(|own| above.contains(own)))
                });
            let noted = heap.mismatches.as_ref().map_or(0, Vec::len);
            for rule in self.rules.iter().filter(|rule| rule.types.iter().all(|own| types.contains(own))) {
                let Some(graph) = &rule.graph else {
                    let (last, others) = rule
                        .types
                        .split_last()
                        .map_or((Vec::new(), Vec::new()), |(last, others)| (vec![*last], others.to_vec()));
                    heap.mismatches.iter_mut().for_each(|all| {
                        all.push(Mismatch {
                            path: vec![self.feature],
                            values: [others.clone(), last.clone()],
                        })
                    });
                    heap.forget(frame.cell, self.feature);
                    holds = false;
                    break;
                };
                if if rule.has_features {
                    !is_repeat
                } else {
                    rule.implied.iter().any(|own| !types.contains(own))
                } {
                    loaded.clear();
                    heap.load(graph, &mut loaded);
                    holds &= heap.unify(loaded[0], frame.cell);
                }
            }
            for mismatch in heap.mismatches.iter_mut().flat_map(|all| &mut all[noted..]) {
                ancestors()
                    .filter_map(|own| own.feature.present())
                    .for_each(|feature| mismatch.path.insert(0, feature));
            }
            if !holds && heap.mismatches.is_none() {
                break;
            }
        }
        holds
    }

    /// Applies the rules to all frames below `roots` until nothing changes. Returns whether they hold.
    pub(crate) fn enforce(&self, heap: &mut Heap, roots: &[Cell], max_depth: u32) -> Result<bool, Malformed> {
        let (mut before, mut after, mut holds) = (Vec::new(), Vec::new(), true);
        while !self.rules.is_empty() {
            holds &= self.apply(heap, roots);
            if !holds && heap.mismatches.is_none() {
                break;
            }
            heap.store(roots, &[], max_depth, &mut after)?;
            if after == before {
                break;
            } else if after.len() > 1 << 20 {
                return Err(Malformed::TooDeep);
            }
            std::mem::swap(&mut before, &mut after);
        }
        Ok(holds)
    }
}

impl Referee for Types {
    fn objection(&self, heap: &Heap, values: [Cell; 2]) -> Option<[Vec<Name>; 2]> {
        self.clash(heap, values)
    }
}

impl Heap {
    /// Makes it fit for a grammar with frames, if `types` says that it has some.
    pub(crate) fn for_types(mut self, types: Option<&Arc<Types>>) -> Self {
        self.allows_cycles = types.is_some();
        self.referee = types.filter(|_| self.mismatches.is_some()).map(|types| types.clone() as _);
        self
    }
}
