//! What the plain stack writes in place of a forest when a typed value is wanted: the trees that it finishes, in order.

use crate::grammar::Name;
use crate::input::Position;

const SHIFT_BITS: u32 = 8;
const MOST_SHIFTS: u32 = (1 << SHIFT_BITS) - 1;
/// In place of a tree, for an entry that only shifts.
const NO_TREE: u32 = u32::MAX >> SHIFT_BITS;

/// Each entry is a tree, and the number of tokens that were shifted since the entry before.
#[derive(Debug, Default)]
pub(crate) struct Log {
    entries: Vec<u32>,
    position: u32,
}

impl Log {
    /// Trees with a higher number do not fit.
    pub(crate) const NAMES: u32 = NO_TREE;

    pub(super) fn with_capacity(entries: usize) -> Self {
        Self { entries: Vec::with_capacity(entries), position: 0 }
    }

    pub(super) fn trimmed(mut self) -> Self {
        self.entries.shrink_to_fit();
        self
    }

    #[inline]
    pub(super) fn finish(&mut self, tree: Name, end: Position) {
        let mut shifts = end.0 - std::mem::replace(&mut self.position, end.0);
        while shifts > MOST_SHIFTS {
            self.entries.push(u32::MAX);
            shifts -= MOST_SHIFTS;
        }
        self.entries.push(tree.0 << SHIFT_BITS | shifts);
    }

    /// How many tokens to shift, and the tree that is then finished, if one is.
    #[inline]
    pub(crate) fn get(&self, index: usize) -> Option<(u32, Option<Name>)> {
        let entry = *self.entries.get(index)?;
        Some((entry & MOST_SHIFTS, (entry >> SHIFT_BITS != NO_TREE).then_some(Name(entry >> SHIFT_BITS))))
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.entries)
    }
}
