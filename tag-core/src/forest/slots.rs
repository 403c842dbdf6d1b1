//! What the slots in a use of a tree are for.

use crate::grammar::model::NodeKind;
use crate::grammar::{Store, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// A literal or a token.
    Terminal,
    Anchor,
    Substitution,
    Adjunction,
    /// The list of sister trees in front of the child with this index.
    Gap(u32),
}

/// The node and the role of each slot.
pub(crate) fn slots_of(store: &Store, tree: Tree) -> Vec<(u32, Role)> {
    // Each open node, with the number of its next gap if it has gaps.
    let (mut slots, mut open) = (Vec::new(), Vec::new());
    for (index, node) in tree.nodes() {
        let has_gaps = store.gap_label(&node).is_some();
        slots.extend(has_gaps.then_some((index, Role::Gap(0))));
        match node.kind {
            NodeKind::Anchor => slots
                .extend([(index, Role::Anchor)].into_iter().chain(has_gaps.then_some((index, Role::Gap(1))))),
            NodeKind::Substitution => slots.push((index, Role::Substitution)),
            NodeKind::Literal => slots.push((index, Role::Terminal)),
            _ if store.is_token_leaf(&node) => slots.push((index, Role::Terminal)),
            _ => {}
        }
        open.push((index, node, has_gaps.then_some(1)));
        while let Some((done, node, _)) = open.pop_if(|own| own.1.end == index + 1) {
            slots.extend(store.is_site(&node).then_some((done, Role::Adjunction)));
            if let Some((parent, _, Some(gap))) = open.last_mut() {
                slots.push((*parent, Role::Gap(*gap)));
                *gap += 1;
            }
        }
    }
    slots
}

/// The slots that one node has.
#[derive(Clone, Default)]
pub(crate) struct NodeSlots {
    pub(crate) leaf: Option<usize>,
    pub(crate) adjunction: Option<usize>,
    pub(crate) gaps: Vec<usize>,
}

pub(crate) fn slots_by_node(store: &Store, tree: Tree) -> Vec<NodeSlots> {
    let mut by_node = vec![NodeSlots::default(); tree.len() as usize];
    for (slot, (node, role)) in slots_of(store, tree).into_iter().enumerate() {
        let slots = &mut by_node[node as usize];
        match role {
            Role::Adjunction => slots.adjunction = Some(slot),
            Role::Gap(_) => slots.gaps.push(slot),
            _ => slots.leaf = Some(slot),
        }
    }
    by_node
}
