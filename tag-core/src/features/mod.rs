//! Feature structures: unification, and the structures of one use of a tree.

mod heap;
mod instance;
mod structure;

pub(crate) use heap::{Cell, Heap, Malformed, Mismatch};
pub(crate) use instance::{Lexical, Sides, Templates, start_structure};
pub use structure::Features;
