//! Which step stands for each tree of one version of the grammar.

use super::Plan;
use crate::grammar::model::{Declaration, Item, NodeKind};
use crate::grammar::{Name, Store, Tree};
use crate::store::{Image, grown};

/// Added to the index of a hidden tree among those of its label.
pub(super) const CHOICE: u32 = 1 << 31;
/// Added to the index of an [`Uncompiled`] tree. Lower codes are the generated code's own.
pub(super) const UNCOMPILED: u32 = 1 << 30;

/// A tree that the generated code has no step for.
#[derive(Debug)]
pub(super) struct Uncompiled {
    pub(super) name: String,
    pub(super) label: String,
    /// What its step pops. A token is a literal here.
    pub(super) items: Vec<Item>,
    pub(super) closure: Option<usize>,
}

#[derive(Debug)]
pub(super) struct Dispatch {
    /// By tree: the code of its root's step.
    pub(super) codes: Vec<u32>,
    pub(super) uncompiled: Vec<Uncompiled>,
    pub(super) plans: &'static [Plan],
    /// Whether each initial tree is one step, so that the order of the stack's log is that of the steps.
    pub(super) can_log: bool,
}

fn is_flat(store: &Store, tree: Tree) -> bool {
    tree.root().kind == NodeKind::Inner && tree.nodes().skip(1).all(|(_, node)| !store.is_inner(&node))
}

fn tokens_as_literals(store: &Store, item: &Item) -> Item {
    let own = |item: &Item| Box::new(tokens_as_literals(store, item));
    match item {
        Item::Name(name) if store.find_name(name).is_some_and(|name| store.is_token(name)) => {
            Item::literal(name)
        }
        Item::Group(sequences) => {
            Item::Group(sequences.iter().map(|items| items.iter().map(|item| *own(item)).collect()).collect())
        }
        Item::Optional(item) => Item::Optional(own(item)),
        Item::ZeroOrMore(item, separator) => Item::ZeroOrMore(own(item), separator.as_deref().map(own)),
        Item::OneOrMore(item, separator) => Item::OneOrMore(own(item), separator.as_deref().map(own)),
        other => other.clone(),
    }
}

fn items_of(store: &Store, tree: Tree) -> Vec<Item> {
    if let Some(alternative) = store.export_alternative(tree.name) {
        return alternative.items.iter().map(|item| tokens_as_literals(store, item)).collect();
    }
    let leaves = tree.nodes().filter_map(|(_, node)| match node.kind {
        NodeKind::Substitution | NodeKind::Foot => Some(Item::name(store.name(node.label()))),
        kind => (matches!(kind, NodeKind::Literal | NodeKind::Anchor) || store.is_token_leaf(&node))
            .then(|| Item::literal("_")),
    });
    leaves.collect()
}

impl Dispatch {
    pub(super) fn new<'a>(
        store: &Store,
        image: &Image,
        plans: &'static [Plan],
        added: impl Iterator<Item = (&'a str, &'a Declaration)>,
    ) -> Self {
        let is_over_image = store.names.rows().shares_static_data(image.reader().text());
        let closures: rustc_hash::FxHashMap<Name, usize> = (added.enumerate())
            .filter_map(|(index, (name, declaration))| {
                let tree = store.tree(store.find_name(name)?)?;
                (store.export_declaration(tree) == *declaration).then_some((tree.name, index))
            })
            .collect();
        let can_log = !store.has_sisters()
            && store.names.len() < crate::driver::Log::NAMES
            && store.trees().all(|tree| tree.foot().is_some() || is_flat(store, tree));
        let (mut codes, mut uncompiled) = (Vec::new(), Vec::new());
        for tree in store.trees() {
            let closure = closures.get(&tree.name).copied();
            *grown(&mut codes, tree.name.index()) = match store.hidden_index(tree.name) {
                Some(index) => CHOICE | index,
                None if closure.is_none() && is_over_image && store.is_as_generated(tree.name) => tree.name.0,
                None => {
                    let [name, label] =
                        [tree.name, tree.root().label()].map(|name| store.name(name).to_owned());
                    uncompiled.push(Uncompiled { name, label, items: items_of(store, tree), closure });
                    UNCOMPILED | (uncompiled.len() as u32 - 1)
                }
            };
        }
        Self { codes, uncompiled, plans, can_log }
    }
}
