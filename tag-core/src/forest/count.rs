//! The exact number of derivations.

use std::borrow::Cow;
use std::collections::hash_map::Entry;
use std::fmt;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::graph::{Graph, Order, Value};

/// A number of derivations: exact at any size, or infinite. It displays as digits or as `inf`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Count(Size);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Size {
    Finite(BigUint),
    Infinite,
}

impl Count {
    /// Whether a cycle in the grammar gives the sentence derivations without end.
    pub fn is_infinite(&self) -> bool {
        self.0 == Size::Infinite
    }

    /// The count, if it fits.
    pub fn to_u64(&self) -> Option<u64> {
        match &self.0 {
            Size::Finite(count) => count.try_into().ok(),
            Size::Infinite => None,
        }
    }

    pub(super) fn of(graph: &Graph, order: &Order) -> Self {
        // Every node has a derivation of its own, so any cycle can be taken any number of times.
        if order.cyclic {
            return Self(Size::Infinite);
        }
        Self(Size::Finite(finite_count(graph, order)))
    }
}

impl From<u64> for Count {
    fn from(count: u64) -> Self {
        Self(Size::Finite(count.into()))
    }
}

impl PartialEq<u64> for Count {
    fn eq(&self, other: &u64) -> bool {
        self.to_u64() == Some(*other)
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Size::Finite(count) => count.fmt(f),
            Size::Infinite => f.pad("inf"),
        }
    }
}

/// In place of a count that needs more bits.
const LARGE: u128 = u128::MAX;

fn finite_count(graph: &Graph, order: &Order) -> BigUint {
    let (mut counts, mut large_nodes, mut last) = (vec![0u128; graph.nodes.len()], Vec::new(), 1);
    for node in order.nodes.iter().map(|&node| node as usize) {
        last = graph.edges_of(node).fold(0u128, |sum, edge| {
            let [left, right] =
                graph.children(node, edge).map(|child| child.as_node().map_or(1, |c| counts[c]));
            sum.saturating_add(left.saturating_mul(right))
        });
        counts[node] = last;
        large_nodes.extend((last == LARGE).then_some(node));
    }
    if last == LARGE { large_count(graph, &counts, &large_nodes) } else { last.into() }
}

/// The count of the last of `nodes`, which are those whose `counts` are `LARGE`, children first.
fn large_count(graph: &Graph, counts: &[u128], nodes: &[usize]) -> BigUint {
    let large_children = |node| {
        let children = graph.edges_of(node).flat_map(move |edge| graph.children(node, edge));
        children.filter_map(Value::as_node).filter(|&child| counts[child] == LARGE)
    };
    // A count is dropped after its last use: a long input's counts would otherwise take quadratic memory.
    let mut large: FxHashMap<usize, (u32, BigUint)> = FxHashMap::default();
    nodes
        .iter()
        .flat_map(|&node| large_children(node))
        .for_each(|child| large.entry(child).or_default().0 += 1);
    for &node in nodes {
        let count = |child: Value| match child.as_node() {
            Some(child) if counts[child] == LARGE => Cow::Borrowed(&large[&child].1),
            child => Cow::Owned(child.map_or(1, |child| counts[child]).into()),
        };
        let products = graph.edges_of(node).map(|edge| graph.children(node, edge).map(count));
        large.entry(node).or_default().1 = products.map(|[left, right]| &*left * &*right).sum();
        for child in large_children(node) {
            if let Entry::Occupied(mut entry) = large.entry(child) {
                entry.get_mut().0 -= 1;
                if entry.get().0 == 0 {
                    entry.remove();
                }
            }
        }
    }
    nodes.last().and_then(|root| large.remove(root)).unwrap_or_default().1
}
