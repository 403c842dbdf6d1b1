//! The steps of a tree: one for each inner node.
//!
//! A named node is an input of the first step whose action mentions it, and else of its parent's. So one action can
//! use leaves that adjunction has pulled far apart.

use proc_macro2::TokenStream;
use quote::quote;
use tag_core::model::{Node, NodeKind, Tree};
use tag_formats::actions::NodeActions;

use super::scope::{Body, Scope};

pub(super) struct Step {
    pub(super) node: u32,
    pub(super) code: u32,
    /// As `tag_core::generated::Plan` has them.
    pub(super) inputs: Vec<u32>,
    pub(super) function: TokenStream,
}

/// Something that a step pops.
#[derive(Clone, Copy)]
struct Input<'a> {
    node: usize,
    /// Whether it is the leaf of a node that has a step too.
    is_word: bool,
    /// The label whose value it has, if it has one.
    label: Option<&'a str>,
    /// Whether the node's name stands for it.
    is_named: bool,
}

struct Shape<'a> {
    nodes: &'a [Node],
    actions: &'a [NodeActions],
    parents: Vec<usize>,
    /// The nodes that have steps, children first.
    steps: Vec<usize>,
}

impl<'a> Shape<'a> {
    fn new(scope: &Scope, tree: &'a Tree, actions: &'a [NodeActions]) -> Self {
        let (mut path, mut parents, mut order) = (Vec::new(), Vec::new(), Vec::new());
        for (index, depth) in tree.depths().enumerate() {
            order.extend(path.drain(depth..).rev());
            parents.push(path.last().copied().unwrap_or(0));
            path.push(index);
        }
        order.extend(path.into_iter().rev());
        order.retain(|&index| index == 0 || is_inner(scope, &tree.nodes()[index]));
        Self { nodes: tree.nodes(), actions, parents, steps: order }
    }

    fn mentions(&self, step: usize, node: usize) -> bool {
        let (action, name) = (self.actions[step].action.as_ref(), self.nodes[node].name());
        action.is_some_and(|action| {
            action.text().split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| Some(word) == name)
        })
    }

    fn is_below(&self, node: usize, ancestor: usize) -> bool {
        std::iter::successors(Some(node), |&node| (node > 0).then(|| self.parents[node]))
            .skip(1)
            .any(|own| own == ancestor)
    }

    /// The label whose value a node's step gives. One that nothing can read gives none.
    fn valued(&self, scope: &Scope, index: usize) -> Option<&'a str> {
        let node = &self.nodes[index];
        let is_site = node.allowed().is_none_or(|trees| !trees.is_empty()) || node.is_obligatory();
        let is_named = node.name().is_some() && node.kind() != NodeKind::Anchor;
        let is_read = index == 0 || is_site || is_named || self.actions[index].action.is_some();
        Some(node.label()).filter(|label| is_read && scope.typed(label).is_some())
    }

    /// By node: the inputs of its step.
    fn inputs(&self, scope: &Scope) -> Vec<Vec<Input<'a>>> {
        let mut inputs = vec![Vec::new(); self.nodes.len()];
        for (index, node) in self.nodes.iter().enumerate().filter(|(_, node)| node.kind() != NodeKind::Empty)
        {
            let (has_step, is_anchor) = (self.steps.contains(&index), node.kind() == NodeKind::Anchor);
            if has_step && index > 0 {
                let above = self
                    .steps
                    .iter()
                    .find(|&&step| !is_anchor && self.is_below(index, step) && self.mentions(step, index));
                let input = Input {
                    node: index,
                    is_word: false,
                    label: self.valued(scope, index),
                    is_named: !is_anchor,
                };
                inputs[above.copied().unwrap_or(self.parents[index])].push(input);
            }
            if is_inner(scope, node) && !is_anchor {
                continue;
            }
            let is_phrase = matches!(node.kind(), NodeKind::Substitution | NodeKind::Foot);
            let input = Input {
                node: index,
                is_word: has_step,
                label: is_phrase.then(|| node.label()),
                is_named: true,
            };
            let home = if has_step { index } else { self.parents[index] };
            let users = self.steps.iter().copied().filter(|&step| self.mentions(step, index));
            let mut users: Vec<usize> = users
                .filter(|&step| node.kind() != NodeKind::Foot || step == home || self.is_below(index, step))
                .collect();
            // A phrase has one value, but a token's text can go to every step that wants it.
            if is_phrase {
                users.truncate(1);
            }
            if users.is_empty() || !(is_phrase || users.contains(&home)) {
                users.push(home);
            }
            users.into_iter().for_each(|step| inputs[step].push(input));
        }
        inputs
    }
}

fn is_inner(scope: &Scope, node: &Node) -> bool {
    matches!(node.kind(), NodeKind::Inner | NodeKind::Anchor)
        || (node.kind() == NodeKind::Bare && !scope.is_token(node.label()))
}

/// `code_of` gives the code for a node's step.
pub(super) fn steps(
    scope: &mut Scope,
    tree: &Tree,
    actions: &[NodeActions],
    mut code_of: impl FnMut(usize) -> u32,
) -> Vec<Step> {
    if tree.nodes()[0].kind() == NodeKind::Sister {
        for action in actions.iter().filter_map(|own| own.action.as_ref()) {
            scope.fault(
                action,
                "a sister tree has no value, so it takes no action",
                "use an auxiliary tree, or a repetition in a rule",
            );
        }
        return Vec::new();
    }
    let shape = Shape::new(scope, tree, actions);
    for (index, action) in
        actions.iter().enumerate().filter_map(|(index, own)| Some((index, own.action.as_ref()?)))
    {
        if !shape.steps.contains(&index) {
            scope.fault(
                action,
                "a leaf has no action",
                "name the leaf, and use it in the action of a node above it",
            );
        }
    }
    let (inputs, mut steps) = (shape.inputs(scope), Vec::new());
    for &index in &shape.steps {
        let (own, inputs, label) = (&actions[index], &inputs[index], shape.valued(scope, index));
        let forwards = own.action.is_none()
            && label.and_then(|label| scope.typed(label)).is_some_and(|typed| !typed.is_unit());
        let is_typed = |input: &Input| input.label.is_some_and(|label| scope.typed(label).is_some());
        let has_typed = inputs.iter().any(is_typed);
        let is_token = |input: &Input| {
            input.label.is_none()
                && input.is_named
                && !shape.nodes[input.node].is_text()
                && (input.is_word || !shape.steps.contains(&input.node))
        };
        let forwarded: Vec<bool> = inputs
            .iter()
            .map(|input| forwards && if has_typed { is_typed(input) } else { is_token(input) })
            .collect();
        let (mut pops, mut values) = (TokenStream::new(), Vec::new());
        for (input, is_forwarded) in inputs.iter().zip(forwarded).rev() {
            let binding = actions[input.node]
                .binding
                .as_ref()
                .filter(|_| input.is_named && shape.mentions(index, input.node));
            let variable = (is_forwarded || binding.is_some()).then(|| scope.variable());
            pops.extend(scope.pop(input.label, variable.as_ref()));
            pops.extend(binding.map(|binding| scope.bind(binding, &quote!(#variable))));
            values.extend(variable.filter(|_| is_forwarded));
        }
        let body = match (&own.action, &values[..]) {
            (Some(action), _) => Body::Action(action),
            (None, [only]) => Body::Forward(only.clone()),
            (None, _) if forwards => {
                let message = format!(
                    "this `{}` of tree `{}` has no one typed child, so it needs an action",
                    shape.nodes[index].label(),
                    tree.name()
                );
                scope.fault(&own.place, message, "put `=> { ... }` after the node");
                Body::Nothing
            }
            _ => Body::Nothing,
        };
        let (code, inputs) = (
            code_of(index),
            inputs.iter().map(|input| 2 * input.node as u32 + u32::from(input.is_word)).collect(),
        );
        steps.push(Step {
            node: index as u32,
            code,
            inputs,
            function: scope.step(code, &own.place, label, &pops, &body),
        });
    }
    steps
}
