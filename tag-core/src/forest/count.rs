//! The exact number of derivations.

use std::borrow::Cow;
use std::collections::hash_map::Entry;
use std::fmt;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::graph::{Graph, Order, Yield};
use crate::limits::{Meter, Stopped};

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

    pub(super) fn of(graph: &Graph, order: &Order, meter: &mut Meter) -> Result<Self, Stopped> {
        // Every node has a derivation of its own, so any cycle can be taken any number of times.
        if order.cyclic {
            return Ok(Self(Size::Infinite));
        }
        let bytes = graph.nodes.len() * size_of::<u128>();
        meter.charge(graph.edges.len() / 8, bytes)?;
        let count = finite_count(graph, order, meter)?;
        meter.release(bytes);
        Ok(Self(Size::Finite(count)))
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

fn finite_count(graph: &Graph, order: &Order, meter: &mut Meter) -> Result<BigUint, Stopped> {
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
    if last == LARGE { large_count(graph, &counts, &large_nodes, meter) } else { Ok(last.into()) }
}

/// The count of the last of `nodes`, which are those whose `counts` are `LARGE`, children first.
fn large_count(
    graph: &Graph,
    counts: &[u128],
    nodes: &[usize],
    meter: &mut Meter,
) -> Result<BigUint, Stopped> {
    let large_children = |node| {
        let children = graph.edges_of(node).flat_map(move |edge| graph.children(node, edge));
        children.filter_map(Yield::as_node).filter(|&child| counts[child] == LARGE)
    };
    // A count is dropped after its last use: a long input's counts would otherwise take quadratic memory.
    let mut large: FxHashMap<usize, (u32, BigUint)> = FxHashMap::default();
    nodes
        .iter()
        .flat_map(|&node| large_children(node))
        .for_each(|child| large.entry(child).or_default().0 += 1);
    for &node in nodes {
        let count = |child: Yield| match child.as_node() {
            Some(child) if counts[child] == LARGE => Cow::Borrowed(&large[&child].1),
            child => Cow::Owned(child.map_or(1, |child| counts[child]).into()),
        };
        let mut sum = BigUint::default();
        for [left, right] in graph.edges_of(node).map(|edge| graph.children(node, edge).map(count)) {
            meter.charge(1 + bytes_of(&left).saturating_mul(bytes_of(&right)) / 1024, 0)?;
            sum += &*left * &*right;
        }
        meter.charge(0, bytes_of(&sum))?;
        large.entry(node).or_default().1 = sum;
        for child in large_children(node) {
            if let Entry::Occupied(mut entry) = large.entry(child) {
                entry.get_mut().0 -= 1;
                if entry.get().0 == 0 {
                    meter.release(bytes_of(&entry.remove().1));
                }
            }
        }
    }
    Ok(nodes.last().and_then(|root| large.remove(root)).unwrap_or_default().1)
}

fn bytes_of(count: &BigUint) -> usize {
    count.bits() as usize / 8 + size_of::<BigUint>()
}
