//! A state in closed form, as one row of numbers.
//!
//! A *dense* row is the length of a bit set of the wanted symbols, that set, then for each of its words how many bits come
//! before it, and then for each bit the target of that symbol's transition, if it has one. A *sparse* row is `SPARSE` plus the
//! number of wanted symbols, those in order, and then their targets.

use std::fmt;

use super::Symbol;
use crate::store::{has_bit, ones, set_bit, words_for};

const SPARSE: u32 = 1 << 31;

/// The number of a state. It stays the same across edits, until the state is collected.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct StateId(pub(crate) u32);

impl StateId {
    pub(crate) const NONE: Self = Self(crate::store::NONE);

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Display for StateId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Closed<'a>(pub(super) &'a [u32]);

impl<'a> Closed<'a> {
    #[inline]
    pub(super) fn is_dense(self) -> bool {
        self.0[0] < SPARSE
    }

    /// The bit set, or the symbols.
    #[inline]
    fn keys(self) -> &'a [u32] {
        &self.0[1..=(self.0[0] & !SPARSE) as usize]
    }

    #[inline]
    fn targets(self) -> &'a [u32] {
        &self.0[1 + self.keys().len() * (1 + usize::from(self.is_dense()))..]
    }

    /// How many symbols it wants.
    pub(super) fn len(self) -> usize {
        self.targets().len()
    }

    /// Whether the closure looked for a symbol, which includes each list that it read.
    #[inline]
    pub(crate) fn wants(self, symbol: Symbol) -> bool {
        if self.is_dense() {
            has_bit(self.keys(), symbol.0)
        } else {
            self.keys().binary_search(&symbol.0).is_ok()
        }
    }

    pub(crate) fn wanted(self) -> impl Iterator<Item = Symbol> + 'a {
        let (bits, symbols) = if self.is_dense() { (self.keys(), &[][..]) } else { (&[][..], self.keys()) };
        ones(bits).chain(symbols.iter().copied()).map(Symbol)
    }

    #[inline]
    pub(crate) fn add_wanted_to(self, bits: &mut [u32]) {
        if self.is_dense() {
            bits.iter_mut().zip(self.keys()).for_each(|(all, more)| *all |= more);
        } else {
            self.keys().iter().for_each(|&symbol| _ = set_bit(bits, symbol));
        }
    }

    /// In a dense row that has a word for it: how many wanted symbols come before one.
    #[inline]
    fn rank(self, symbol: Symbol) -> usize {
        let word = symbol.index() / 32;
        (self.0[1 + self.0[0] as usize + word]
            + (self.0[1 + word] & ((1 << (symbol.0 % 32)) - 1)).count_ones()) as usize
    }

    #[inline]
    pub(crate) fn goto(self, symbol: Symbol) -> Option<StateId> {
        let rank = if self.is_dense() {
            has_bit(self.keys(), symbol.0).then(|| self.rank(symbol))?
        } else {
            self.keys().binary_search(&symbol.0).ok()?
        };
        Some(StateId(self.targets()[rank])).filter(|&target| target != StateId::NONE)
    }

    pub(crate) fn transitions(self) -> impl Iterator<Item = (Symbol, StateId)> + 'a {
        self.wanted()
            .zip(self.targets().iter().map(|&target| StateId(target)))
            .filter(|&(_, target)| target != StateId::NONE)
    }
}

/// Whether a row that wants `count` symbols, up to `last`, is better off without a bit set.
pub(super) fn is_sparse(count: usize, last: Option<&Symbol>) -> bool {
    let words = words_up_to(last);
    words > 32 && count * 16 < words
}

fn words_up_to(last: Option<&Symbol>) -> usize {
    words_for(last.map_or(0, |last| last.index() + 1))
}

/// A row without its targets, for symbols in order.
pub(super) fn row_for(wanted: &[Symbol]) -> Vec<u32> {
    if is_sparse(wanted.len(), wanted.last()) {
        return [SPARSE | wanted.len() as u32]
            .into_iter()
            .chain(wanted.iter().map(|symbol| symbol.0))
            .collect();
    }
    let words = words_up_to(wanted.last());
    let mut row = Vec::with_capacity(1 + 2 * words + wanted.len());
    row.push(words as u32);
    row.resize(1 + 2 * words, 0);
    wanted.iter().for_each(|symbol| _ = set_bit(&mut row[1..], symbol.0));
    (1..words).for_each(|word| row[1 + words + word] = row[words + word] + row[word].count_ones());
    row
}

/// Makes a dense row want a symbol and go to `target` on it; or with `None`, not want it.
pub(super) fn set_transition(row: &mut Vec<u32>, symbol: Symbol, target: Option<StateId>) {
    let (old_words, word) = (row[0] as usize, symbol.index() / 32);
    if word >= old_words {
        // Growing moves all targets, so it makes room for more.
        let (more, count) = (word + 1 - old_words + old_words / 16, Closed(row).len() as u32);
        row.splice(1 + 2 * old_words..1 + 2 * old_words, std::iter::repeat_n(count, more));
        row.splice(1 + old_words..1 + old_words, std::iter::repeat_n(0, more));
        row[0] += more as u32;
    }
    let words = row[0] as usize;
    let (place, was_wanted) = (1 + 2 * words + Closed(row).rank(symbol), Closed(row).wants(symbol));
    row.splice(place..place + usize::from(was_wanted), target.map(|own| own.0));
    if was_wanted != target.is_some() {
        row[1 + word] ^= 1 << (symbol.0 % 32);
        row[2 + words + word..1 + 2 * words]
            .iter_mut()
            .for_each(|rank| *rank = if was_wanted { *rank - 1 } else { *rank + 1 });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(pairs: &[(u32, u32)]) -> Vec<u32> {
        let mut row = row_for(&pairs.iter().map(|own| Symbol(own.0)).collect::<Vec<_>>());
        row.extend(pairs.iter().map(|own| own.1));
        row
    }

    #[test]
    fn a_patched_dense_row_reads_like_a_sparse_one() {
        let (mut dense, sparse) =
            (row(&[(3, 7), (40, 8), (70, 1)]), row(&[(3, 9), (33, 2), (70, 1), (5000, 4)]));
        for (symbol, target) in [(5000, Some(4)), (40, None), (33, Some(2)), (3, Some(9)), (41, None)] {
            set_transition(&mut dense, Symbol(symbol), target.map(StateId));
        }
        let (dense, sparse) = (Closed(&dense), Closed(&sparse));
        assert!(dense.is_dense() && !sparse.is_dense() && dense.transitions().eq(sparse.transitions()));
        assert!(
            (0..6000)
                .map(Symbol)
                .all(|own| (dense.wants(own), dense.goto(own)) == (sparse.wants(own), sparse.goto(own)))
        );
    }
}
