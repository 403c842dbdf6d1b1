//! Derivations best first, taken lazily from the packed forest.
//!
//! This is the lazy k-best algorithm of Huang and Chiang (2005), with an explicit stack. It also ends on a
//! cyclic forest, because every cycle passes through a tree and so makes a derivation larger.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::graph::{Head, ROW_HEADER, Yield, push_row};
use super::{Derivation, Packed};
use crate::input::Position;
use crate::limits::{Meter, Stopped};
use crate::store::NONE;

/// A grammar of empty trees can make the smallest derivation exponentially large; it is then left out.
const MOST_TREES: u64 = 1 << 26;

/// The negated logarithm of the weight, in fixed point so that sums do not depend on order; then the size.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Cost {
    improbability: u64,
    trees: u64,
}

pub(super) fn improbability(weight: f64) -> u64 {
    if weight >= 1.0 { 0 } else { (-weight.ln() * f64::from(u32::MAX)).round() as u64 }
}

impl Cost {
    fn plus(self, other: Self) -> Self {
        Self {
            improbability: self.improbability.saturating_add(other.improbability),
            trees: self.trees.saturating_add(other.trees),
        }
    }
}

/// One derivation of a node: an edge, and the rank of the derivation of each child.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Choice {
    cost: Cost,
    edge: u32,
    ranks: [u32; 2],
}

#[derive(Debug, Default)]
struct Ranked {
    found: Vec<Choice>,
    candidates: BinaryHeap<Reverse<Choice>>,
    exhausted: bool,
}

/// The derivations of a [`Forest`](super::Forest), best first. There may be infinitely many.
#[derive(Debug)]
pub struct Derivations {
    packed: Arc<Packed>,
    /// By node: the cost and edge of its best derivation.
    best: Vec<(Cost, u32)>,
    /// The nodes that have been asked for more than their best.
    ranked: FxHashMap<usize, Ranked>,
    next_rank: u32,
}

impl Derivations {
    pub(super) fn new(packed: Arc<Packed>, meter: &mut Meter) -> Result<Self, Stopped> {
        meter.charge(0, packed.graph.nodes.len() * size_of::<(Cost, u32)>())?;
        let best = vec![(Cost::default(), NONE); packed.graph.nodes.len()];
        let mut this = Self { packed: packed.clone(), best, ranked: FxHashMap::default(), next_rank: 0 };
        let order = packed.try_order(meter)?;
        loop {
            meter.charge(packed.graph.edges.len() / 8, 0)?;
            let mut improved = false;
            for node in order.nodes.iter().map(|&node| node as usize) {
                for edge in packed.graph.edges_of(node) {
                    let best = this.best[node];
                    if let Some(Choice { cost, .. }) = this.choice(node, edge, [0, 0])
                        && (best.1 == NONE || cost < best.0 || (!order.cyclic && (cost, edge) < best))
                    {
                        this.best[node] = (cost, edge);
                        improved = true;
                    }
                }
            }
            if !(improved && order.cyclic) {
                return Ok(this);
            }
        }
    }

    /// The derivation of a node at `rank`, if it has been found.
    fn found(&self, node: usize, rank: u32) -> Option<Choice> {
        match (rank, self.best[node]) {
            (_, (_, NONE)) => None,
            (0, (cost, edge)) => Some(Choice { cost, edge, ranks: [0, 0] }),
            _ => self.ranked.get(&node)?.found.get(rank as usize).copied(),
        }
    }

    fn choice(&self, node: usize, edge: u32, ranks: [u32; 2]) -> Option<Choice> {
        let graph = &self.packed.graph;
        let mut cost = Cost::default();
        if graph.nodes[node].is_tree() {
            let weight = self.packed.weight(Head(graph.edges[edge as usize].left.0));
            cost = Cost { improbability: improbability(weight), trees: 1 };
        }
        cost.improbability += graph.costs.get(edge as usize).unwrap_or(&0);
        for (child, rank) in graph.children(node, edge).into_iter().zip(ranks) {
            match child.as_node() {
                Some(child) => cost = cost.plus(self.found(child, rank)?.cost),
                None if rank > 0 => return None,
                None => {}
            }
        }
        Some(Choice { cost, edge, ranks })
    }

    fn is_settled(&self, node: usize, rank: u32) -> bool {
        self.found(node, rank).is_some() || self.ranked.get(&node).is_some_and(|ranked| ranked.exhausted)
    }

    /// Finds one more derivation of `root`, or learns that there is none.
    fn advance(&mut self, root: usize, meter: &mut Meter) -> Result<(), Stopped> {
        let packed = self.packed.clone();
        let mut pending = vec![root];
        while let Some(&node) = pending.last() {
            meter.charge(1, 2 * size_of::<Choice>())?;
            if !self.ranked.contains_key(&node) {
                let edges = packed.graph.edges_of(node).count();
                meter.charge(edges, edges * size_of::<Choice>() + 2 * size_of::<Ranked>())?;
                let others = packed.graph.edges_of(node).filter(|&edge| edge != self.best[node].1);
                let candidates =
                    others.filter_map(|edge| self.choice(node, edge, [0, 0])).map(Reverse).collect();
                self.ranked.insert(
                    node,
                    Ranked { found: Vec::from_iter(self.found(node, 0)), candidates, exhausted: false },
                );
            }
            let Some(&Choice { edge, ranks: [left, right], .. }) = self.ranked[&node].found.last() else {
                return Ok(());
            };
            // Each pair of ranks has one predecessor, so no candidate is queued twice.
            let successors = [Some([left, right + 1]), (right == 0).then_some([left + 1, 0])];
            let needed = successors
                .iter()
                .flatten()
                .flat_map(|&ranks| packed.graph.children(node, edge).into_iter().zip(ranks));
            let mut needed = needed.filter_map(|(child, rank)| Some((child.as_node()?, rank)));
            if let Some((child, _)) = needed.find(|&(child, rank)| !self.is_settled(child, rank)) {
                pending.push(child);
                continue;
            }
            let fresh = successors.map(|ranks| self.choice(node, edge, ranks?));
            let ranked = self.ranked.entry(node).or_default();
            ranked.candidates.extend(fresh.into_iter().flatten().map(Reverse));
            match ranked.candidates.pop() {
                Some(Reverse(choice)) => ranked.found.push(choice),
                None => ranked.exhausted = true,
            }
            pending.pop();
        }
        Ok(())
    }

    /// Writes out the rows of one derivation.
    fn extract(&self, rank: u32, meter: &mut Meter) -> Result<Option<Derivation>, Stopped> {
        enum Task {
            Expand(Yield, u32),
            Finish { node: usize, head: Head, first_slot: usize },
        }
        let graph = &self.packed.graph;
        let (mut rows, mut slots) = (Vec::new(), Vec::new());
        let mut tasks = vec![Task::Expand(self.packed.root, rank)];
        while let Some(task) = tasks.pop() {
            match task {
                Task::Expand(Yield::NOTHING, _) => {}
                Task::Expand(value, rank) => {
                    let Some(node) = value.as_node() else {
                        slots.push(value);
                        continue;
                    };
                    let Some(choice) =
                        self.found(node, rank).filter(|choice| choice.cost.trees <= MOST_TREES)
                    else {
                        return Ok(None);
                    };
                    if graph.nodes[node].is_tree() {
                        let head = Head(graph.edges[choice.edge as usize].left.0);
                        tasks.push(Task::Finish { node, head, first_slot: slots.len() });
                    }
                    let children = graph.children(node, choice.edge).into_iter().zip(choice.ranks);
                    tasks.extend(children.rev().map(|(child, rank)| Task::Expand(child, rank)));
                }
                Task::Finish { node, head, first_slot } => {
                    meter.charge(1, (ROW_HEADER + slots.len() - first_slot) * size_of::<Yield>())?;
                    let row = Yield::row(graph.rows.len() + rows.len());
                    push_row(
                        &mut rows,
                        head,
                        Position(graph.nodes[node].start),
                        Position(graph.nodes[node].end),
                        &slots[first_slot..],
                    );
                    slots.truncate(first_slot);
                    slots.push(row);
                }
            }
        }
        let root = slots.first().and_then(|root| root.as_row());
        let whole = self
            .packed
            .root
            .as_node()
            .filter(|_| !graph.costs.is_empty())
            .and_then(|root| self.found(root, rank));
        let guided_weight =
            whole.map(|whole| (-(whole.cost.improbability as f64) / f64::from(u32::MAX)).exp());
        Ok(root.map(|root| Derivation::new(self.packed.clone(), rows, root, guided_weight)))
    }

    /// Whether the first two derivations, which must have been taken, are equally heavy but for rounding.
    pub(crate) fn first_two_tie(&self) -> bool {
        let cost = |rank| Some(self.found(self.packed.root.as_node()?, rank)?.cost.improbability);
        cost(0).zip(cost(1)).is_some_and(|(best, next)| next - best < 64)
    }

    /// Like `next`, under a meter. After an error, the same derivation can be asked for again.
    ///
    /// # Errors
    /// If the meter stops it.
    pub fn try_next(&mut self, meter: &mut Meter) -> Result<Option<Derivation>, Stopped> {
        let rank = self.next_rank;
        match self.packed.root.as_node() {
            Some(root) if !self.is_settled(root, rank) => self.advance(root, meter)?,
            None if rank > 0 => return Ok(None),
            _ => {}
        }
        let derivation = self.extract(rank, meter)?;
        self.next_rank += u32::from(derivation.is_some());
        Ok(derivation)
    }
}

impl Iterator for Derivations {
    type Item = Derivation;

    fn next(&mut self) -> Option<Derivation> {
        Meter::unlimited(|meter| self.try_next(meter))
    }
}

impl std::iter::FusedIterator for Derivations {}
