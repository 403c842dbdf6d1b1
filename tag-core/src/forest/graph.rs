//! The packed forest as the driver builds it.
//!
//! One use of an elementary tree is a row of *slots*: one for each terminal, substitution node and adjunction
//! site, in postorder. A slot holds a token, another use, or nothing. The forest is a grammar over slots: a
//! *sequence* node stands for runs of slots, and a *tree* node for uses that fill one slot. The deterministic
//! path skips nodes and writes finished rows.

use crate::grammar::Name;
use crate::input::Position;
use crate::store::{Bits, NONE, has_bit, set_bit, words_for};
use crate::table::Item;

/// The slots that a constituent yields: a token, a row, the derivations of a node, or a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Yield(pub(crate) u32);

const TAG: u32 = 3 << 30;
const ROW: u32 = 1 << 30;
const NODE: u32 = 2 << 30;

impl Yield {
    /// No slot at all: a foot, or a subtree without children.
    pub(crate) const NOTHING: Self = Self(u32::MAX);
    /// The slot of a site where nothing adjoins, or of an anchor that the empty word fills.
    pub(crate) const VACANT: Self = Self(u32::MAX - 1);

    #[inline]
    pub(crate) fn token(position: Position) -> Self {
        Self(position.0)
    }

    #[inline]
    pub(crate) fn row(offset: usize) -> Self {
        Self(ROW | offset as u32)
    }

    #[inline]
    fn untagged(self, tag: u32) -> Option<usize> {
        (self.0 & TAG == tag).then_some((self.0 & !TAG) as usize)
    }

    #[inline]
    pub(crate) fn as_token(self) -> Option<usize> {
        self.untagged(0)
    }

    #[inline]
    pub(crate) fn as_row(self) -> Option<usize> {
        self.untagged(ROW)
    }

    #[inline]
    pub(crate) fn as_node(self) -> Option<usize> {
        self.untagged(NODE)
    }
}

/// What a row or an edge of a tree node is a use of: a bare tree, or an entry in the forest's list of uses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Head(pub(crate) u32);

impl Head {
    const LISTED: u32 = 1 << 31;

    pub(crate) fn tree(name: Name) -> Self {
        Self(name.0)
    }

    pub(crate) fn listed(index: usize) -> Self {
        Self(Self::LISTED | index as u32)
    }

    #[inline]
    pub(crate) fn as_listed(self) -> Option<usize> {
        (self.0 & Self::LISTED != 0).then_some((self.0 & !Self::LISTED) as usize)
    }
}

/// An edge of a tree node keeps its head where other edges keep their left half.
impl From<Head> for Yield {
    fn from(head: Head) -> Self {
        Self(head.0)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    pub(crate) first_edge: u32,
    /// The tokens of a tree node. A sequence node has `NONE`, and then its [`shape`](Self::shape).
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Node {
    /// For a sequence node of a skeleton: the item in front of its children, or the last item of the subtree whose
    /// adjunction it settles.
    pub(crate) fn shape(&self) -> Item {
        Item(self.end)
    }

    #[inline]
    pub(crate) fn is_tree(&self) -> bool {
        self.start != NONE
    }
}

/// In a sequence node, two runs of slots. In a tree node, `left` is a [`Head`] and `right` its slots.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub(crate) left: Yield,
    pub(crate) right: Yield,
    pub(crate) next: u32,
}

/// An edge that waits for [`Graph::add_edges`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct PendingEdge {
    pub(crate) node: Yield,
    pub(crate) left: Yield,
    pub(crate) right: Yield,
}

/// A row is its head, its first and last position and the number of its slots, and then the slots.
pub(crate) const ROW_HEADER: usize = 4;

#[derive(Clone, Debug, Default)]
pub(crate) struct Graph {
    pub(crate) nodes: Vec<Node>,
    pub(crate) edges: Vec<Edge>,
    pub(crate) rows: Vec<Yield>,
    /// By edge: what a guide adds to its cost. It is empty without one.
    pub(crate) costs: Vec<u64>,
    /// Whether the rows are known to be just one derivation, children first, which makes folding it quicker.
    pub(crate) rows_are_in_postorder: bool,
}

/// The nodes below a root, children first unless a cycle prevents it. Without one, the root is last.
#[derive(Debug)]
pub(crate) struct Order {
    pub(crate) nodes: Vec<u32>,
    pub(crate) cyclic: bool,
}

/// New numbers for the nodes from some node on, of which only some are kept.
#[derive(Debug)]
pub(crate) struct Renumbering {
    first: usize,
    numbers: Vec<Option<Yield>>,
}

impl Renumbering {
    /// `kept` says it for each node from `first` on.
    pub(crate) fn new(first: usize, kept: impl Iterator<Item = bool>) -> Self {
        let mut numbers = (first as u32..).map(|number| Yield(NODE | number));
        Self { first, numbers: kept.map(|is_kept| is_kept.then(|| numbers.next())?).collect() }
    }

    /// `None` for a node that is dropped.
    #[inline]
    pub(crate) fn get(&self, value: Yield) -> Option<Yield> {
        value
            .as_node()
            .and_then(|node| node.checked_sub(self.first))
            .map_or(Some(value), |own| self.numbers[own])
    }

    /// Closes the holes in a vector by node.
    pub(crate) fn retain<T: Copy>(&self, by_node: &mut Vec<T>) {
        let mut end = self.first;
        for (old, _) in (self.first..).zip(&self.numbers).filter(|(_, number)| number.is_some()) {
            by_node[end] = by_node[old];
            end += 1;
        }
        by_node.truncate(end);
    }
}

#[inline]
pub(crate) fn push_row(rows: &mut Vec<Yield>, head: Head, start: Position, end: Position, slots: &[Yield]) {
    rows.extend([head.0, start.0, end.0, slots.len() as u32].map(Yield));
    match *slots {
        // The most common rows are too short to pay for a call to `memcpy`.
        [only] => rows.push(only),
        _ => rows.extend_from_slice(slots),
    }
}

impl Graph {
    pub(crate) fn clear(&mut self) {
        self.nodes.clear();
        self.edges.clear();
        self.rows.clear();
        self.rows_are_in_postorder = false;
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.nodes)
            + size_of_val(&*self.edges)
            + size_of_val(&*self.rows)
            + size_of_val(&*self.costs)
    }

    #[inline]
    fn add_node(&mut self, start: u32, end: u32) -> Yield {
        self.nodes.push(Node { first_edge: NONE, start, end });
        Yield(NODE | (self.nodes.len() as u32 - 1))
    }

    #[inline]
    pub(crate) fn add_tree_node(&mut self, start: Position, end: Position) -> Yield {
        self.add_node(start.0, end.0)
    }

    /// Only a skeleton's nodes need a `shape`.
    #[inline]
    pub(crate) fn add_sequence_node(&mut self, shape: Item) -> Yield {
        self.add_node(NONE, shape.0)
    }

    #[inline]
    pub(crate) fn add_edge(&mut self, node: Yield, left: Yield, right: Yield) {
        let first_edge = &mut self.nodes[(node.0 & !TAG) as usize].first_edge;
        let next = std::mem::replace(first_edge, self.edges.len() as u32);
        self.edges.push(Edge { left, right, next });
    }

    /// Adds edges to nodes from `first_node` on that have none yet. Each node's edges come
    /// to lie side by side, which makes every later walk several times quicker.
    pub(crate) fn add_edges(&mut self, first_node: usize, edges: &[PendingEdge], ends: &mut Vec<u32>) {
        let own = |edge: &PendingEdge| (edge.node.0 & !TAG) as usize - first_node;
        ends.clear();
        ends.resize(self.nodes.len() - first_node, 0);
        edges.iter().for_each(|edge| ends[own(edge)] += 1);
        let mut end = self.edges.len() as u32;
        for count in ends.iter_mut() {
            end += *count;
            *count = end;
        }
        self.edges.resize(end as usize, Edge { left: Yield::NOTHING, right: Yield::NOTHING, next: NONE });
        for edge in edges.iter().rev() {
            ends[own(edge)] -= 1;
            let next = std::mem::replace(&mut self.nodes[first_node + own(edge)].first_edge, ends[own(edge)]);
            self.edges[ends[own(edge)] as usize] = Edge { left: edge.left, right: edge.right, next };
        }
    }

    #[inline]
    pub(crate) fn pair(&mut self, left: Yield, right: Yield) -> Yield {
        let node = self.add_sequence_node(Item::NONE);
        self.add_edge(node, left, right);
        node
    }

    /// One value for a run of slots.
    pub(crate) fn sequence(&mut self, slots: &[Yield]) -> Yield {
        slots.iter().copied().reduce(|left, right| self.pair(left, right)).unwrap_or(Yield::NOTHING)
    }

    #[inline]
    pub(crate) fn edges_of(&self, node: usize) -> impl Iterator<Item = u32> {
        let present = |edge: u32| (edge != NONE).then_some(edge);
        std::iter::successors(present(self.nodes[node].first_edge), move |&edge| {
            present(self.edges[edge as usize].next)
        })
    }

    /// The values that an edge joins, with `NOTHING` in place of a head.
    #[inline]
    pub(crate) fn children(&self, node: usize, edge: u32) -> [Yield; 2] {
        let edge = self.edges[edge as usize];
        [if self.nodes[node].is_tree() { Yield::NOTHING } else { edge.left }, edge.right]
    }

    /// Drops the nodes from `first_node` on, and their edges, which are those from `first_edge` on, unless they are
    /// below one of `roots`. Those are renumbered. No earlier node may lead to a later one.
    pub(crate) fn sweep(&mut self, [first_node, first_edge]: [usize; 2], roots: &mut [&mut Yield]) {
        let own = |value: Yield| value.as_node()?.checked_sub(first_node);
        let mut reached = vec![false; self.nodes.len() - first_node];
        let mut pending: Vec<usize> = roots.iter().filter_map(|root| own(**root)).collect();
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut reached[node], true) {
                self.for_each_child(first_node + node, |child| pending.extend(child.checked_sub(first_node)));
            }
        }
        let renumbering = Renumbering::new(first_node, reached.iter().copied());
        let moved = |value: Yield| renumbering.get(value).unwrap_or(value);
        let (nodes, edges) = (self.nodes.split_off(first_node), self.edges.split_off(first_edge));
        for (node, _) in nodes.into_iter().zip(reached).filter(|&(_, is_reached)| is_reached) {
            self.nodes.push(Node { first_edge: self.edges.len() as u32, ..node });
            let mut next = node.first_edge;
            while let Some(edge) = edges.get((next as usize).wrapping_sub(first_edge)) {
                let left = if node.is_tree() { edge.left } else { moved(edge.left) };
                next = edge.next;
                self.edges.push(Edge {
                    left,
                    right: moved(edge.right),
                    next: if next == NONE { NONE } else { self.edges.len() as u32 + 1 },
                });
            }
        }
        roots.iter_mut().for_each(|root| **root = moved(**root));
    }

    /// The nodes below `root`, and itself.
    ///
    /// A node's children mostly have lower numbers, so this and [`order`](Self::order) sweep by number. Walking
    /// from the root would jump about a large forest, and spend its time waiting for memory.
    pub(crate) fn reachable(&self, root: Yield) -> Bits {
        let (mut reached, mut pending) = (vec![0; words_for(self.nodes.len())], Vec::new());
        root.as_node().map(|root| set_bit(&mut reached, root as u32));
        for swept in (0..root.as_node().map_or(0, |root| root + 1)).rev() {
            let mut next = has_bit(&reached, swept as u32).then_some(swept);
            while let Some(node) = next {
                self.for_each_child(node, |child| {
                    if set_bit(&mut reached, child as u32) && child > swept {
                        pending.push(child);
                    }
                });
                next = pending.pop();
            }
        }
        reached.into()
    }

    #[inline(always)]
    fn for_each_child(&self, node: usize, mut visit: impl FnMut(usize)) {
        let (mut next, is_tree) = (self.nodes[node].first_edge, self.nodes[node].is_tree());
        while let Some(edge) = self.edges.get(next as usize) {
            edge.left.as_node().filter(|_| !is_tree).map(&mut visit);
            edge.right.as_node().map(&mut visit);
            next = edge.next;
        }
    }

    pub(crate) fn order(&self, root: Yield) -> Order {
        self.order_from(0, self.reachable(root).iter())
    }

    /// The same for some nodes and all below them, but for the nodes before `first`.
    pub(crate) fn order_from(&self, first: usize, nodes: impl Iterator<Item = u32>) -> Order {
        #[derive(Clone, Copy, PartialEq)]
        enum Visit {
            New,
            Open,
            Done,
        }
        let mut order = Order { nodes: Vec::new(), cyclic: false };
        let (mut visits, mut pending) = (vec![Visit::New; self.nodes.len() - first], Vec::new());
        for swept in nodes {
            // A node waits under its children, marked as expanded.
            pending.push((swept, false));
            while let Some((node, is_expanded)) = pending.pop() {
                if is_expanded {
                    visits[node as usize - first] = Visit::Done;
                    order.nodes.push(node);
                } else if visits[node as usize - first] == Visit::New {
                    visits[node as usize - first] = Visit::Open;
                    pending.push((node, true));
                    self.for_each_child(node as usize, |child| {
                        match visits.get(child.wrapping_sub(first)).unwrap_or(&Visit::Done) {
                            Visit::Done => {}
                            Visit::Open => order.cyclic = true,
                            Visit::New => pending.push((child as u32, false)),
                        }
                    });
                }
            }
        }
        order
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_renumbering_moves_only_the_later_nodes() {
        let (renumbering, node) =
            (Renumbering::new(1, [false, true, true].into_iter()), |n: u32| Yield(NODE | n));
        let moved = [Yield::VACANT, node(0), node(1), node(3)].map(|value| renumbering.get(value));
        assert_eq!(moved, [Some(Yield::VACANT), Some(node(0)), None, Some(node(2))]);
        let mut by_node = vec!['a', 'b', 'c', 'd'];
        renumbering.retain(&mut by_node);
        assert_eq!(by_node, ['a', 'c', 'd']);
    }
}
