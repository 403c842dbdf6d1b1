//! The exact number of derivations.

use std::fmt;

use num_bigint::BigUint;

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
        Self(Size::Finite(small_count(graph, order).map_or_else(|| large_count(graph, order), BigUint::from)))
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

/// `None` on overflow.
fn small_count(graph: &Graph, order: &Order) -> Option<u128> {
    let (mut counts, mut last) = (vec![0u128; graph.nodes.len()], 1);
    for node in order.nodes.iter().map(|&node| node as usize) {
        last = graph.edges_of(node).try_fold(0u128, |sum, edge| {
            let [left, right] =
                graph.children(node, edge).map(|child| child.as_node().map_or(1, |c| counts[c]));
            sum.checked_add(left.checked_mul(right)?)
        })?;
        counts[node] = last;
    }
    Some(last)
}

fn large_count(graph: &Graph, order: &Order) -> BigUint {
    let nodes = || order.nodes.iter().map(|&node| node as usize);
    let children =
        |node| graph.edges_of(node).flat_map(move |e| graph.children(node, e)).filter_map(Value::as_node);
    // A count is dropped after its last use: a long input's counts would otherwise take quadratic memory.
    let mut uses = vec![0u32; graph.nodes.len()];
    nodes().flat_map(children).for_each(|child| uses[child] += 1);
    let (mut counts, one) = (vec![BigUint::ZERO; graph.nodes.len()], BigUint::from(1u8));
    for node in nodes() {
        let product = |edge| {
            let [left, right] =
                graph.children(node, edge).map(|child| child.as_node().map_or(&one, |c| &counts[c]));
            left * right
        };
        counts[node] = graph.edges_of(node).map(product).sum();
        for child in children(node) {
            uses[child] -= 1;
            if uses[child] == 0 {
                counts[child] = BigUint::ZERO;
            }
        }
    }
    nodes().next_back().map_or(one, |root| std::mem::take(&mut counts[root]))
}
