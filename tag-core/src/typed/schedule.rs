//! The order of the steps of one derivation. A site comes under the foot of the tree that adjoins there.

use rustc_hash::FxHashMap;

use super::dispatch::{Dispatch, UNCOMPILED};
use crate::forest::{Derivation, DerivationNode, NodeSlots, slots_by_node};
use crate::grammar::Name;
use crate::grammar::model::NodeKind;
use crate::limits::{Meter, Stopped};

/// The step of an inner node of a tree. Its inputs are the nodes whose values it pops, which need not be its children.
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    /// The number of the tree's name.
    pub tree: u32,
    /// The node's index in preorder.
    pub node: u32,
    /// What [`Replay::next_step`](super::Replay::next_step) returns for it.
    pub code: u32,
    /// Twice a node's index, and one more for an anchor's word.
    pub inputs: &'static [u32],
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Event {
    /// With its position; none for the empty word.
    Token(Option<u32>),
    /// With the tokens of its tree's use.
    Step(u32, [u32; 2]),
    /// A tree adjoins at an inner node of this tree, which has no step.
    Unplanned(Name, [u32; 2]),
}

#[derive(Clone, Copy)]
struct Cursor<'a> {
    tree_use: DerivationNode<'a>,
    node: u32,
    /// Which of the sites waits for the tree's foot.
    site: Option<usize>,
}

enum Task<'a> {
    /// A node before its adjunction.
    Top(Cursor<'a>),
    Bottom(Cursor<'a>),
    Word(Cursor<'a>),
    Emit(Event),
}

pub(super) fn schedule(
    derivation: &Derivation,
    dispatch: &Dispatch,
    meter: &mut Meter,
) -> Result<Vec<Event>, Stopped> {
    let root_of = |tree_use, site| Task::Top(Cursor { tree_use, node: 0, site });
    let (mut events, mut tasks, mut sites) = (Vec::new(), vec![root_of(derivation.root(), None)], Vec::new());
    let mut by_tree: FxHashMap<Name, Vec<NodeSlots>> = FxHashMap::default();
    while let Some(task) = tasks.pop() {
        let (Task::Top(cursor) | Task::Bottom(cursor) | Task::Word(cursor)) = task else {
            events.extend(if let Task::Emit(event) = task { Some(event) } else { None });
            continue;
        };
        meter.charge(1, size_of::<Event>())?;
        let (Cursor { tree_use, node, .. }, tree) = (cursor, cursor.tree_use.tree());
        let slots =
            &by_tree.entry(tree.name).or_insert_with(|| slots_by_node(tree_use.store(), tree))[node as usize];
        let (own, root_code) = (tree.node(node), dispatch.codes[tree.name.index()]);
        let tokens = [tree_use.token_range().start as u32, tree_use.token_range().end as u32];
        let is_inner = tree_use.store().is_inner(&own);
        match (&task, slots.adjunction.and_then(|slot| tree_use.child_in(slot))) {
            (Task::Top(_), Some(_)) if node > 0 && root_code >= UNCOMPILED => {
                events.push(Event::Unplanned(tree.name, tokens))
            }
            (Task::Top(_), Some(adjoined)) => {
                tasks.push(root_of(adjoined, Some(sites.len())));
                sites.push(cursor);
            }
            (Task::Top(_) | Task::Bottom(_), _) if is_inner || node == 0 => {
                let planned =
                    dispatch.plans.binary_search_by_key(&(tree.name.0, node), |plan| (plan.tree, plan.node));
                let plan = planned.ok().filter(|_| root_code < UNCOMPILED).map(|index| dispatch.plans[index]);
                let code = plan.map(|plan| plan.code).or((node == 0).then_some(root_code));
                tasks.extend(code.map(|code| Task::Emit(Event::Step(code, tokens))));
                let input = |input: u32| {
                    (if input % 2 == 1 { Task::Word } else { Task::Top })(Cursor {
                        node: input / 2,
                        ..cursor
                    })
                };
                let first = tasks.len();
                match plan {
                    Some(plan) => tasks.extend(plan.inputs.iter().copied().map(input)),
                    None if !is_inner || own.kind == NodeKind::Anchor => tasks.push(Task::Word(cursor)),
                    None => tasks.extend(tree.children(node).map(|child| input(2 * child))),
                }
                tasks[first..].reverse();
            }
            _ => match (slots.leaf, cursor.site.filter(|_| own.kind == NodeKind::Foot)) {
                (_, Some(site)) => tasks.push(Task::Bottom(sites[site])),
                (Some(slot), _) => tasks.push(tree_use.child_in(slot).map_or_else(
                    || {
                        Task::Emit(Event::Token(
                            tree_use.slots()[slot].as_token().map(|position| position as u32),
                        ))
                    },
                    |substituted| root_of(substituted, None),
                )),
                (None, None) => {}
            },
        }
    }
    Ok(events)
}
