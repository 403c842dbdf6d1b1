//! Graph unification on an array of words.
//!
//! An odd word points to a cell and an even word is anything else, so a stored graph is loaded by one copy
//! that adds an offset to the odd words. A cell is a header and a payload: a choice has its atoms, and a
//! structure has (feature, value) pairs, both sorted. Unification overwrites a header with a pointer.

use std::sync::Arc;

use crate::grammar::Name;
use crate::limits::{Limit, Meter, Stop};
use crate::store::NONE;

const FREE: u32 = 0;
const ATOM: u32 = 1;
const CHOICE: u32 = 2;
const STRUCTURE: u32 = 3;

const fn header(kind: u32, payload: u32) -> u32 {
    payload << 3 | kind << 1
}

// What a walk has learned about a cell.
const OPEN: u32 = 1;
const SEEN: u32 = 2;
const SHARED: u32 = 4;
const PLACE_SHIFT: u32 = 3;

/// A value in a [`Heap`]: an atom, or a pointer to a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cell(u32);

impl Cell {
    fn at(offset: usize) -> Self {
        Self((offset as u32) << 1 | 1)
    }

    /// Where the cell lies, unless the value is an atom.
    #[inline]
    pub(crate) fn offset(self) -> Option<usize> {
        (self.0 & 1 == 1).then_some(self.0 as usize >> 1)
    }
}

/// Two values that do not unify. A side without atoms is a structure.
#[derive(Clone, Debug)]
pub(crate) struct Mismatch {
    pub(crate) path: Vec<Name>,
    pub(crate) values: [Vec<Name>; 2],
}

/// Why a structure cannot be stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Malformed {
    /// The value of this feature contains itself.
    Cyclic(Name),
    TooDeep,
}

impl Malformed {
    pub(crate) fn stop(self, meter: &Meter) -> Stop {
        match self {
            Self::Cyclic(feature) => Stop::CyclicFeature(feature.0),
            Self::TooDeep => Stop::Limit(Limit::FeatureDepth, meter.limits.get(Limit::FeatureDepth)),
        }
    }
}

/// What can keep two structures from merging, so that an explanation names both as they were.
pub(super) trait Referee: std::fmt::Debug + Send + Sync + std::panic::RefUnwindSafe {
    fn objection(&self, heap: &Heap, values: [Cell; 2]) -> Option<[Vec<Name>; 2]>;
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Heap {
    words: Vec<u32>,
    /// Pairs still to unify, each with its entry in `trail`.
    pending: Vec<(Cell, Cell, u32)>,
    /// (parent entry, feature): the paths from the first pair.
    trail: Vec<(u32, u32)>,
    marks: Vec<u32>,
    walk: Vec<(u32, u32)>,
    /// If present, unification notes each mismatch here, keeps the first value and goes on.
    pub(crate) mismatches: Option<Vec<Mismatch>>,
    /// Frames may contain themselves.
    pub(super) allows_cycles: bool,
    pub(super) referee: Option<Arc<dyn Referee>>,
}

impl Heap {
    pub(crate) fn tolerant() -> Self {
        Self { mismatches: Some(Vec::new()), ..Self::default() }
    }

    pub(crate) fn clear(&mut self) {
        self.words.clear();
        self.mismatches.iter_mut().for_each(Vec::clear);
    }

    pub(crate) fn len(&self) -> usize {
        self.words.len()
    }

    fn push_cell(&mut self, kind: u32, len: usize) -> Cell {
        self.words.push(header(kind, len as u32));
        Cell::at(self.words.len() - 1)
    }

    pub(crate) fn free(&mut self) -> Cell {
        self.push_cell(FREE, 0)
    }

    pub(crate) fn structure(&mut self) -> Cell {
        self.push_cell(STRUCTURE, 0)
    }

    pub(crate) fn choice(&mut self, atoms: &[u32]) -> Cell {
        if let [atom] = atoms {
            return Cell(atom << 1);
        }
        let mut atoms: Vec<u32> = atoms.iter().map(|atom| atom << 1).collect();
        atoms.sort_unstable();
        atoms.dedup();
        self.sorted_choice(&atoms)
    }

    fn sorted_choice(&mut self, atoms: &[u32]) -> Cell {
        if let &[atom] = atoms {
            return Cell(atom);
        }
        let cell = self.push_cell(CHOICE, atoms.len());
        self.words.extend_from_slice(atoms);
        cell
    }

    /// Copies a stored graph in, and appends its roots to `roots`.
    pub(crate) fn load(&mut self, graph: &[u32], roots: &mut Vec<Cell>) {
        let Some(&count) = graph.first() else { return };
        let base = self.words.len();
        let shift = (base as u32) << 1;
        self.words.extend(graph.iter().map(|&word| word + (word & 1) * shift));
        roots.extend(self.words[base + 1..][..count as usize >> 1].iter().map(|&word| Cell(word)));
    }

    #[inline]
    pub(crate) fn resolve(&self, mut cell: Cell) -> Cell {
        while let Some(offset) = cell.offset() {
            match self.words[offset] {
                word if word & 1 == 1 => cell = Cell(word),
                word if word >> 1 & 3 == ATOM => return Cell(word >> 3 << 1),
                _ => break,
            }
        }
        cell
    }

    /// The kind of a resolved value, and where its payload lies.
    #[inline]
    fn parts(&self, cell: Cell) -> (u32, std::ops::Range<usize>) {
        let Some(offset) = cell.offset() else { return (ATOM, 0..0) };
        let (kind, len) = (self.words[offset] >> 1 & 3, self.words[offset] as usize >> 3);
        (kind, offset + 1..offset + 1 + if kind == STRUCTURE { len * 2 } else { len })
    }

    fn forward(&mut self, from: Cell, to: Cell) {
        if let Some(offset) = from.offset().filter(|_| from != to) {
            self.words[offset] = if to.offset().is_some() { to.0 } else { header(ATOM, to.0 >> 1) };
        }
    }

    /// The features of a value; none unless it is a structure.
    pub(crate) fn arcs(&self, cell: Cell) -> impl Iterator<Item = (Name, Cell)> {
        let (kind, payload) = self.parts(self.resolve(cell));
        let pairs = if kind == STRUCTURE { self.words[payload].as_chunks().0 } else { &[] };
        pairs.iter().map(|&[feature, value]| (Name(feature >> 1), self.resolve(Cell(value))))
    }

    /// The atoms that a value may be; none if it is free or a structure.
    pub(crate) fn atoms(&self, cell: Cell) -> Vec<Name> {
        let cell = self.resolve(cell);
        match self.parts(cell) {
            (ATOM, _) => vec![Name(cell.0 >> 1)],
            (CHOICE, payload) => self.words[payload].iter().map(|atom| Name(atom >> 1)).collect(),
            _ => Vec::new(),
        }
    }

    /// The value of a feature, which is added if it is missing. `None` if `cell` is no structure.
    pub(crate) fn descend(&mut self, cell: Cell, feature: Name) -> Option<Cell> {
        let cell = self.resolve(cell);
        let (kind, payload) = self.parts(cell);
        if kind == ATOM || kind == CHOICE {
            return None;
        }
        let pairs = self.words[payload.clone()].as_chunks::<2>().0;
        let split = match pairs.binary_search_by_key(&(feature.0 << 1), |pair| pair[0]) {
            Ok(found) => return Some(Cell(pairs[found][1])),
            Err(place) => payload.start + place * 2,
        };
        let value = self.free();
        let wider = self.push_cell(STRUCTURE, payload.len() / 2 + 1);
        self.words.extend_from_within(payload.start..split);
        self.words.extend([feature.0 << 1, value.0]);
        self.words.extend_from_within(split..payload.end);
        self.forward(cell, wider);
        Some(value)
    }

    /// Frees the value of one feature of a structure.
    pub(super) fn forget(&mut self, cell: Cell, feature: Name) {
        let (free, (_, payload)) = (self.free(), self.parts(self.resolve(cell)));
        self.words[payload]
            .as_chunks_mut::<2>()
            .0
            .iter_mut()
            .filter(|arc| arc[0] == feature.0 << 1)
            .for_each(|arc| arc[1] = free.0);
    }

    /// Returns whether the values unify. If they do not, the heap is left half changed.
    pub(crate) fn unify(&mut self, first: Cell, second: Cell) -> bool {
        self.pending.clear();
        self.trail.clear();
        self.pending.push((first, second, NONE));
        let mut unified = true;
        while let Some((a, b, path)) = self.pending.pop() {
            let (a, b) = (self.resolve(a), self.resolve(b));
            if let Some(values) =
                self.referee.as_ref().filter(|_| a != b).and_then(|referee| referee.objection(self, [a, b]))
            {
                self.note_mismatch(values, path);
                unified = false;
            } else if a != b && !self.merge(a, b, path) {
                if self.mismatches.is_none() {
                    return false;
                }
                self.note_mismatch([self.atoms(a), self.atoms(b)], path);
                unified = false;
            }
        }
        unified
    }

    #[inline]
    fn merge(&mut self, a: Cell, b: Cell, path: u32) -> bool {
        let merged = match (self.parts(a), self.parts(b)) {
            (_, (FREE, _)) => a,
            ((FREE, _), _) => b,
            ((STRUCTURE, left), (STRUCTURE, right)) if right.is_empty() || left.is_empty() => {
                if right.is_empty() { a } else { b }
            }
            ((STRUCTURE, left), (STRUCTURE, right)) => self.merge_structures(left, right, path),
            ((ATOM, _), (CHOICE, atoms)) if self.words[atoms.clone()].contains(&a.0) => a,
            ((CHOICE, atoms), (ATOM, _)) if self.words[atoms.clone()].contains(&b.0) => b,
            ((CHOICE, left), (CHOICE, right)) => {
                let right = &self.words[right];
                let common: Vec<u32> = self.words[left]
                    .iter()
                    .copied()
                    .filter(|atom| right.binary_search(atom).is_ok())
                    .collect();
                if common.is_empty() {
                    return false;
                }
                self.sorted_choice(&common)
            }
            _ => return false,
        };
        self.forward(a, merged);
        self.forward(b, merged);
        true
    }

    fn merge_structures(
        &mut self,
        left: std::ops::Range<usize>,
        right: std::ops::Range<usize>,
        path: u32,
    ) -> Cell {
        let offset = self.words.len();
        self.words.push(0);
        let (mut i, mut j) = (left.start, right.start);
        while i < left.end && j < right.end {
            let (a, b) = ([self.words[i], self.words[i + 1]], [self.words[j], self.words[j + 1]]);
            if a[0] == b[0] && a[1] != b[1] {
                self.trail.push((path, a[0] >> 1));
                self.pending.push((Cell(a[1]), Cell(b[1]), self.trail.len() as u32 - 1));
            }
            self.words.extend(if a[0] <= b[0] { a } else { b });
            i += usize::from(a[0] <= b[0]) * 2;
            j += usize::from(b[0] <= a[0]) * 2;
        }
        self.words.extend_from_within(i..left.end);
        self.words.extend_from_within(j..right.end);
        self.words[offset] = header(STRUCTURE, (self.words.len() - offset) as u32 / 2);
        Cell::at(offset)
    }

    #[cold]
    fn note_mismatch(&mut self, values: [Vec<Name>; 2], path: u32) {
        let steps =
            std::iter::successors(self.trail.get(path as usize), |step| self.trail.get(step.0 as usize));
        let mut path: Vec<Name> = steps.map(|step| Name(step.1)).collect();
        path.reverse();
        let mismatch = Mismatch { path, values };
        self.mismatches.get_or_insert_default().push(mismatch);
    }

    /// Visits everything below `root`, noting which cells are reached twice.
    fn survey(&mut self, root: Cell, note_sharing: bool) -> Result<(), Malformed> {
        let mut next = (self.resolve(root), Name::NONE);
        loop {
            if let Some(offset) = next.0.offset() {
                let mark = self.marks[offset];
                if mark & OPEN != 0 && !self.allows_cycles {
                    return Err(Malformed::Cyclic(next.1));
                } else if mark & SEEN != 0 {
                    self.marks[offset] |= SHARED * u32::from(note_sharing);
                } else if self.words[offset] >> 1 & 3 == STRUCTURE {
                    self.marks[offset] = SEEN | OPEN;
                    self.walk.push((offset as u32, offset as u32 + 1));
                } else {
                    self.marks[offset] = SEEN;
                }
            }
            next = loop {
                let Some((offset, cursor)) = self.walk.last_mut() else { return Ok(()) };
                let (offset, arc) = (*offset as usize, *cursor as usize);
                if arc < offset + 1 + (self.words[offset] as usize >> 3) * 2 {
                    *cursor += 2;
                    break (self.resolve(Cell(self.words[arc + 1])), Name(self.words[arc] >> 1));
                }
                self.marks[offset] &= !OPEN;
                self.walk.pop();
            };
        }
    }

    /// Writes the canonical form of what `roots` reach: graphs that constrain alike are stored alike.
    /// Cycles are also looked for below `changed`, which the stored graph may leave out.
    pub(crate) fn store(
        &mut self,
        roots: &[Cell],
        changed: &[Cell],
        max_depth: u32,
        graph: &mut Vec<u32>,
    ) -> Result<(), Malformed> {
        self.walk.clear();
        self.marks.clear();
        self.marks.resize(self.words.len(), 0);
        roots.iter().try_for_each(|&root| self.survey(root, true))?;
        changed.iter().try_for_each(|&root| self.survey(root, false))?;
        graph.clear();
        graph.resize(roots.len() + 1, 0);
        graph[0] = (roots.len() as u32) << 1;
        for (index, &root) in roots.iter().enumerate() {
            graph[index + 1] = self.place(self.resolve(root), 0, graph);
        }
        // `walk` is now the queue of structures whose arcs are still to write, with their depths.
        let mut next = 0;
        while let Some(&(offset, depth)) = self.walk.get(next) {
            if depth > max_depth {
                return Err(Malformed::TooDeep);
            }
            let mut out = (self.marks[offset as usize] >> PLACE_SHIFT) as usize + 1;
            for arc in self.parts(Cell::at(offset as usize)).1.step_by(2) {
                let value = self.resolve(Cell(self.words[arc + 1]));
                if self.constrains(value) {
                    graph[out] = self.words[arc];
                    graph[out + 1] = self.place(value, depth + 1, graph);
                    out += 2;
                }
            }
            next += 1;
        }
        Ok(())
    }

    /// A free value that nothing shares says no more than a missing feature.
    #[inline]
    fn constrains(&self, value: Cell) -> bool {
        value.offset().is_none_or(|offset| self.words[offset] != FREE || self.marks[offset] & SHARED != 0)
    }

    /// The word for a resolved value in `graph`, where its cell gets room on first use.
    #[inline]
    fn place(&mut self, cell: Cell, depth: u32, graph: &mut Vec<u32>) -> u32 {
        let Some(offset) = cell.offset() else { return cell.0 };
        if self.marks[offset] >> PLACE_SHIFT == 0 {
            self.marks[offset] |= (graph.len() as u32) << PLACE_SHIFT;
            match self.parts(cell) {
                (STRUCTURE, _) => {
                    let arcs = self.arcs(cell).filter(|&(_, value)| self.constrains(value)).count();
                    graph.push(header(STRUCTURE, arcs as u32));
                    graph.resize(graph.len() + arcs * 2, 0);
                    self.walk.push((offset as u32, depth));
                }
                (_, payload) => graph.extend_from_slice(&self.words[offset..payload.end]),
            }
        }
        Cell::at((self.marks[offset] >> PLACE_SHIFT) as usize).0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stored(heap: &mut Heap, root: Cell) -> Result<Vec<u32>, Malformed> {
        let mut graph = Vec::new();
        heap.store(&[root], &[], 10, &mut graph).map(|()| graph)
    }

    fn with(heap: &mut Heap, pairs: &[(u32, Cell)]) -> Cell {
        let root = heap.structure();
        for &(feature, value) in pairs {
            let slot = heap.descend(root, Name(feature)).unwrap();
            assert!(heap.unify(slot, value));
        }
        root
    }

    #[test]
    fn choices_intersect_and_unshared_variables_vanish() {
        let mut heap = Heap::default();
        let (xy, yz, y, free) = (heap.choice(&[1, 2]), heap.choice(&[3, 2]), heap.choice(&[2]), heap.free());
        let (a, b) = (with(&mut heap, &[(7, xy), (8, free)]), with(&mut heap, &[(7, yz)]));
        assert!(heap.unify(a, b));
        let expected = with(&mut heap, &[(7, y)]);
        assert_eq!(stored(&mut heap, a), stored(&mut heap, expected));
    }

    #[test]
    fn a_cycle_is_reported_with_its_feature() {
        let mut heap = Heap::default();
        let root = heap.structure();
        let inner = heap.descend(root, Name(5)).unwrap();
        assert!(heap.unify(inner, root));
        assert_eq!(stored(&mut heap, root), Err(Malformed::Cyclic(Name(5))));
    }
}
