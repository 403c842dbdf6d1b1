//! Feature structures: unification, and the structures of one use of a tree.

mod heap;
mod instance;
mod structure;
mod types;

pub(crate) use heap::{Cell, Heap, Malformed, Mismatch};
pub(crate) use instance::{CONSTANT, Instance, Lexical, Sides, Templates, start_structure};
pub use structure::Features;
pub(crate) use types::Types;

/// What a parse does about features.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unification {
    Off,
    On,
    /// For explanations: finds the derivations with the fewest clashes.
    Tolerant,
}

impl Unification {
    pub(crate) fn is_on(self) -> bool {
        self != Self::Off
    }

    pub(crate) fn heap(self) -> Heap {
        if self == Self::Tolerant { Heap::tolerant() } else { Heap::default() }
    }
}
