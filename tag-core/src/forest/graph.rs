//! The packed forest as the driver builds it.
//!
//! One use of an elementary tree is a row of *slots*: one for each terminal, substitution node and adjunction
//! site, in postorder. A slot holds a token, another use, or nothing. The forest is a grammar over slots: a
//! *sequence* node stands for runs of slots, and a *tree* node for uses that fill one slot. The deterministic
//! path skips nodes and writes finished rows.

use crate::grammar::Name;
use crate::store::{Bits, NONE};

/// What a constituent stands for in the forest: a token, a row, a node or a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Value(pub(crate) u32);

const TAG: u32 = 3 << 30;
const ROW: u32 = 1 << 30;
const NODE: u32 = 2 << 30;

impl Value {
    /// No slot at all: a foot, or a subtree without children.
    pub(crate) const NOTHING: Self = Self(u32::MAX);
    /// The slot of a site where nothing adjoins, or of an anchor that the empty word fills.
    pub(crate) const VACANT: Self = Self(u32::MAX - 1);

    #[inline]
    pub(crate) fn token(index: u32) -> Self {
        Self(index)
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
    pub(crate) fn shape(&self) -> u32 {
        self.end
    }

    #[inline]
    pub(crate) fn is_tree(&self) -> bool {
        self.start != NONE
    }
}

/// In a sequence node, two runs of slots. In a tree node, `left` is a [`Head`] and `right` its slots.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub(crate) left: Value,
    pub(crate) right: Value,
    pub(crate) next: u32,
}

/// A row is its head, its first and last position and the number of its slots, and then the slots.
pub(crate) const ROW_HEADER: usize = 4;

#[derive(Clone, Debug, Default)]
pub(crate) struct Graph {
    pub(crate) nodes: Vec<Node>,
    pub(crate) edges: Vec<Edge>,
    pub(crate) rows: Vec<Value>,
}

/// The nodes below a root, children first unless a cycle prevents it.
#[derive(Debug)]
pub(crate) struct Order {
    pub(crate) nodes: Vec<u32>,
    pub(crate) cyclic: bool,
}

#[inline]
pub(crate) fn push_row(rows: &mut Vec<Value>, head: Head, start: u32, end: u32, slots: &[Value]) {
    rows.extend([head.0, start, end, slots.len() as u32].map(Value));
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
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.nodes) + size_of_val(&*self.edges) + size_of_val(&*self.rows)
    }

    #[inline]
    pub(crate) fn add_tree_node(&mut self, start: u32, end: u32) -> Value {
        self.nodes.push(Node { first_edge: NONE, start, end });
        Value(NODE | (self.nodes.len() as u32 - 1))
    }

    #[inline]
    pub(crate) fn add_sequence_node(&mut self) -> Value {
        self.add_tree_node(NONE, NONE)
    }

    #[inline]
    pub(crate) fn add_edge(&mut self, node: Value, left: Value, right: Value) {
        let first_edge = &mut self.nodes[(node.0 & !TAG) as usize].first_edge;
        let next = std::mem::replace(first_edge, self.edges.len() as u32);
        self.edges.push(Edge { left, right, next });
    }

    #[inline]
    pub(crate) fn pair(&mut self, left: Value, right: Value) -> Value {
        let node = self.add_sequence_node();
        self.add_edge(node, left, right);
        node
    }

    /// One value for a run of slots.
    pub(crate) fn sequence(&mut self, slots: &[Value]) -> Value {
        slots.iter().copied().reduce(|left, right| self.pair(left, right)).unwrap_or(Value::NOTHING)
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
    pub(crate) fn children(&self, node: usize, edge: u32) -> [Value; 2] {
        let edge = self.edges[edge as usize];
        [if self.nodes[node].is_tree() { Value::NOTHING } else { edge.left }, edge.right]
    }

    pub(crate) fn order(&self, root: Value) -> Order {
        let mut order = Order { nodes: Vec::new(), cyclic: false };
        let Some(root) = root.as_node() else { return order };
        let (mut seen, mut done) =
            (Bits::with_capacity(self.nodes.len()), Bits::with_capacity(self.nodes.len()));
        seen.insert(root as u32);
        let mut path = vec![(root, self.nodes[root].first_edge)];
        'path: while let Some((node, edge)) = path.last_mut() {
            while *edge != NONE {
                for child in self.children(*node, *edge).into_iter().filter_map(Value::as_node) {
                    if seen.insert(child as u32) {
                        path.push((child, self.nodes[child].first_edge));
                        continue 'path;
                    }
                    order.cyclic |= !done.contains(child as u32);
                }
                *edge = self.edges[*edge as usize].next;
            }
            done.insert(*node as u32);
            order.nodes.push(*node as u32);
            path.pop();
        }
        order
    }
}
