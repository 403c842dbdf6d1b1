//! A derivation's nodes in the order of its derived tree, where auxiliary trees are spliced into their sites.

use rustc_hash::FxHashMap;

use super::{Derivation, DerivationNode, NodeSlots, slots_by_node};
use crate::grammar::Name;
use crate::grammar::model::NodeKind;

/// A node of one use of a tree.
#[derive(Clone, Copy)]
pub(crate) struct Spot<'a> {
    pub(crate) tree_use: DerivationNode<'a>,
    pub(crate) node: u32,
}

/// What the walk meets. All but a token is entered, and left again after all that is inside it.
#[derive(Clone, Copy)]
pub(crate) enum Visit<'a> {
    /// An inner node. Inside are its children.
    Phrase(Spot<'a>),
    /// A leaf with its token, or an anchor with the empty word.
    Terminal(Spot<'a>, Option<usize>),
    /// A substitution node. Inside is the root of the tree that fills it.
    Substitution(Spot<'a>, DerivationNode<'a>),
    /// A site. Inside is the root of the tree that adjoins there.
    Adjunction(Spot<'a>, DerivationNode<'a>),
    /// A gap of a site. Inside is the root of its hidden list.
    Gap(Spot<'a>),
    /// A foot. Inside is its site, as a phrase.
    Foot { foot: Spot<'a>, site: Spot<'a> },
    /// The end of what was entered last.
    Leave,
}

/// A spot, and which of the walk's sites waits for its tree's foot.
#[derive(Clone, Copy)]
struct Cursor<'a> {
    spot: Spot<'a>,
    waiting_site: Option<u32>,
}

enum Task<'a> {
    /// A node before its adjunction.
    Top(Cursor<'a>),
    Bottom(Cursor<'a>),
    /// With its slot.
    Gap(Cursor<'a>, usize),
    Word(Cursor<'a>, usize),
    Leave,
}

/// Calls `visit` from left to right, without recursion, until it fails.
pub(crate) fn walk<'a, E>(
    derivation: &'a Derivation,
    mut visit: impl FnMut(Visit<'a>) -> Result<(), E>,
) -> Result<(), E> {
    let root_of =
        |tree_use, waiting_site| Task::Top(Cursor { spot: Spot { tree_use, node: 0 }, waiting_site });
    let (mut tasks, mut sites) = (vec![root_of(derivation.root(), None)], Vec::<Cursor>::new());
    let mut by_tree: FxHashMap<Name, Vec<NodeSlots>> = FxHashMap::default();
    while let Some(task) = tasks.pop() {
        let (Task::Top(cursor) | Task::Bottom(cursor)) = task else {
            visit(match task {
                Task::Gap(Cursor { spot, .. }, slot) => {
                    tasks.extend(
                        [Task::Leave]
                            .into_iter()
                            .chain(spot.tree_use.child_in(slot).map(|list| root_of(list, None))),
                    );
                    Visit::Gap(spot)
                }
                Task::Word(Cursor { spot, .. }, slot) => {
                    Visit::Terminal(spot, spot.tree_use.slots()[slot].as_token())
                }
                _ => Visit::Leave,
            })?;
            continue;
        };
        let (spot, tree_use) = (cursor.spot, cursor.spot.tree_use);
        let (store, tree) = (tree_use.store(), tree_use.tree());
        let (node, slots) = (
            tree.node(spot.node),
            &by_tree.entry(tree.name).or_insert_with(|| slots_by_node(store, tree))[spot.node as usize],
        );
        let child_in = |slot: Option<usize>| tree_use.child_in(slot?);
        if let (Task::Top(_), Some(adjoined)) = (&task, child_in(slots.adjunction)) {
            visit(Visit::Adjunction(spot, adjoined))?;
            tasks.extend([Task::Leave, root_of(adjoined, Some(sites.len() as u32))]);
            sites.push(cursor);
        } else if let Some(substituted) = child_in(slots.leaf) {
            visit(Visit::Substitution(spot, substituted))?;
            tasks.extend([Task::Leave, root_of(substituted, None)]);
        } else if let (NodeKind::Foot, Some(site)) = (node.kind, cursor.waiting_site) {
            visit(Visit::Foot { foot: spot, site: sites[site as usize].spot })?;
            tasks.extend([Task::Leave, Task::Bottom(sites[site as usize])]);
        } else {
            if store.is_inner(&node) {
                visit(Visit::Phrase(spot))?;
                tasks.push(Task::Leave);
            }
            let children = tree
                .children(spot.node)
                .map(|node| Task::Top(Cursor { spot: Spot { tree_use, node }, ..cursor }));
            let (first, mut gaps) = (tasks.len(), slots.gaps.iter().map(|&slot| Task::Gap(cursor, slot)));
            for child in children.chain(slots.leaf.map(|slot| Task::Word(cursor, slot))) {
                tasks.extend(gaps.next().into_iter().chain([child]));
            }
            tasks.extend(gaps);
            tasks[first..].reverse();
        }
    }
    Ok(())
}
