//! The LR table.
//!
//! This follows Sarkar (1996), "Incremental Parser Generation for Tree Adjoining Grammars": a state stays in
//! kernel form until a parse needs it, and an edit returns only the affected states to kernel form. It departs
//! from the paper in the items, which are dotted *shared subtrees*; `docs/algorithm.md` says why.
//!
//! [`Layout`] numbers symbols and items and lasts across edits. [`Rules`] is its flat form for one version of
//! the grammar. [`States`] holds kernels and closures.

mod classes;
mod closure;
mod collect;
mod describe;
mod layout;
mod lookahead;
mod rules;
mod states;

pub(crate) use closure::Closed;
pub(crate) use layout::{Kind, Layout};
pub(crate) use lookahead::{Analysis, Lookahead};
pub(crate) use rules::Rules;
pub use states::StateId;
pub(crate) use states::States;

crate::store::ids! {
    /// A terminal, a substitution node, a foot, a shared subtree, or the list of a label's auxiliary trees.
    Symbol;
    /// A shared subtree with a dot among its children.
    Item;
}
