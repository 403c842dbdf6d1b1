//! Alternatives in the store, and the trees that they are lowered to.
//!
//! An alternative is a flat tree. Each group, repetition or `!` in it is a substitution node with a *hidden* label,
//! whose trees take no adjunction and never show in results:
//!
//! | Item | Its hidden trees, in order |
//! |---|---|
//! | `(a b \| c)` | `a b`, and `c` |
//! | `x?` | nothing, and `x` |
//! | `x ** s` | nothing, and `x ++ s` |
//! | `x ++ s` | `x`, and `x ++ s` `s` `x` |
//! | `!x` | nothing, where `x` does not follow |
//!
//! A hidden label is named by its item's text. Equal items thus share their trees, which avoids conflicts between
//! them, and the table speaks in the user's terms.

use super::model::{self, Alternative, Associativity, Item, NodeKind, Precedence};
use super::tree::RuleLeaf;
use super::{Name, Store, Tree, Word};
use crate::store::{NONE, Rows, persist_fields};

/// Starts a hidden name. Composing replaces it, so no name of a user's has it.
pub(super) const HIDDEN: &str = "\u{2000}";

#[derive(Clone, Debug, Default)]
pub(crate) struct Rules {
    /// By tree: whether the user named it, its associativity and level, and then its items in prefix form.
    pub(super) alternatives: Rows,
    /// By hidden tree: its index among those of its label; then, for a `!`, the item that must not follow.
    pub(super) hidden: Rows,
    /// By hidden label: how many nodes outside its own trees have it, then its trees.
    pub(super) uses: Rows,
    /// By label: how many sister trees it has, and then its two hidden labels.
    pub(super) sisters: Rows,
}

persist_fields!(Rules since 2: alternatives, hidden, uses, sisters);

const HEADER: usize = 3;
const ASSOCIATIVITIES: [Associativity; 3] = [Associativity::Left, Associativity::Right, Associativity::None];

// The first number of an item. A group goes on with its number of sequences, and a sequence with its length.
const NAME: u32 = 0;
const LITERAL: u32 = 1;
const GROUP: u32 = 2;
const OPTIONAL: u32 = 3;
const ZERO_OR_MORE: u32 = 4;
const ONE_OR_MORE: u32 = 5;
const NOT: u32 = 6;

/// The token that a `!` rules out.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Guarded {
    Literal(Word),
    Token(Name),
}

/// The sequences of an item's hidden trees.
fn expansions(item: &Item) -> Vec<Vec<Item>> {
    let own = |item: &Item| item.clone();
    match item {
        Item::Group(sequences) => sequences.clone(),
        Item::Optional(item) => vec![Vec::new(), vec![own(item)]],
        Item::ZeroOrMore(item, separator) => {
            vec![Vec::new(), vec![Item::OneOrMore(item.clone(), separator.clone())]]
        }
        Item::OneOrMore(last, separator) => {
            vec![
                vec![own(last)],
                [item].into_iter().chain(separator.as_deref()).chain([&**last]).map(own).collect(),
            ]
        }
        Item::Not(_) | Item::Name(_) | Item::Literal(_) => vec![Vec::new()],
    }
}

impl Store {
    pub(crate) fn has_rules(&self) -> bool {
        self.rules.alternatives.len() > 0
    }

    /// Whether a derivation may have uses of hidden trees.
    #[inline]
    pub(crate) fn has_hidden_trees(&self) -> bool {
        self.rules.hidden.len() > 0
    }

    pub(crate) fn is_alternative(&self, tree: Name) -> bool {
        !self.rules.alternatives.get(tree.0).is_empty()
    }

    pub(crate) fn is_unnamed(&self, tree: Name) -> bool {
        self.rules.alternatives.get(tree.0).first() == Some(&0)
    }

    /// Which of its label's trees a hidden tree is; `None` for any other tree.
    #[inline]
    pub(crate) fn hidden_index(&self, tree: Name) -> Option<u32> {
        self.rules.hidden.get(tree.0).first().copied()
    }

    pub(crate) fn is_hidden_label(&self, label: Name) -> bool {
        self.names.text(label.0).starts_with(HIDDEN)
    }

    /// The trees that users know of.
    pub(crate) fn visible_trees(&self) -> impl Iterator<Item = Tree<'_>> {
        self.trees().filter(|tree| self.hidden_index(tree.name).is_none())
    }

    pub(crate) fn hidden_trees(&self, label: Name) -> impl Iterator<Item = Tree<'_>> {
        self.rules.uses.get(label.0).iter().skip(1).map(|&tree| self.known_tree(Name(tree)))
    }

    pub(crate) fn guarded(&self, tree: Name) -> Option<Guarded> {
        match *self.rules.hidden.get(tree.0) {
            [_, LITERAL, word] => Some(Guarded::Literal(Word(word))),
            [_, NAME, name] => Some(Guarded::Token(Name(name))),
            _ => None,
        }
    }

    pub(crate) fn precedence(&self, tree: Name) -> Option<Precedence> {
        let &[_, associativity, level] = self.rules.alternatives.get(tree.0).first_chunk()?;
        Some(Precedence::new(*ASSOCIATIVITIES.get(associativity as usize)?, level as i32))
    }

    /// For each side on which an alternative is open, the index of its own label among its children.
    pub(crate) fn open_sides(&self, tree: Tree) -> [Option<usize>; 2] {
        if !self.is_alternative(tree.name) {
            return [None; 2];
        }
        let is_guard = |label: Name| self.hidden_trees(label).any(|tree| self.guarded(tree.name).is_some());
        let items: Vec<_> = tree.nodes().skip(1).filter(|(_, node)| !is_guard(node.label())).collect();
        [items.first(), items.last()].map(|item| {
            let (index, node) = item?;
            (node.kind == NodeKind::Substitution && node.label() == tree.root().label())
                .then_some(*index as usize - 1)
        })
    }

    /// Returns the name of its tree.
    pub(crate) fn declare_alternative(&mut self, alternative: &Alternative) -> Name {
        let name = match &alternative.name {
            Some(name) => self.claim_name(name),
            None => self.free_name(&alternative.label),
        };
        let (associativity, level) =
            alternative.precedence.map_or((NONE, 0), |own| (own.associativity as u32, own.level as u32));
        let mut row = vec![u32::from(alternative.name.is_some()), associativity, level];
        self.encode_sequence(&alternative.items, &mut row);
        let (label, leaves) =
            (self.intern_name(&alternative.label), self.lower(&alternative.items, Name::NONE));
        self.release_items(name);
        self.rules.alternatives.set(name.0, &row);
        self.declare_flat_tree(name, label, true, &leaves, alternative.weight);
        name
    }

    /// The name for a tree that the user has named. An unnamed alternative that has it moves out of the way.
    pub(super) fn claim_name(&mut self, name: &str) -> Name {
        let name = self.intern_name(name);
        if let Some(unnamed) = self.export_alternative(name).filter(|_| self.is_unnamed(name)) {
            self.declare_alternative(&unnamed);
        }
        name
    }

    /// `label#N`, with a number that is free and follows one that is taken.
    fn free_name(&mut self, label: &str) -> Name {
        let name = |number: u32| crate::text::composed(&format!("{label}#{number}")).into_owned();
        let is_taken = |number| self.find_name(&name(number)).is_some_and(|name| self.tree(name).is_some());
        let (mut taken, mut free) = (0, 1);
        while is_taken(free) {
            (taken, free) = (free, free * 2);
        }
        while taken + 1 < free {
            let middle = taken.midpoint(free);
            *(if is_taken(middle) { &mut taken } else { &mut free }) = middle;
        }
        self.intern_name(&name(free))
    }

    /// The leaves for a sequence in a tree whose hidden label, if it has one, is `owner`.
    fn lower(&mut self, items: &[Item], owner: Name) -> Vec<RuleLeaf> {
        let leaf = |item: &Item| match item {
            Item::Literal(text) => (!text.is_empty()).then(|| RuleLeaf::Literal(self.intern_word(text))),
            Item::Name(name) => Some(RuleLeaf::Name(self.intern_name(name))),
            _ => Some(RuleLeaf::Name(self.retain_hidden(item, owner))),
        };
        items.iter().filter_map(leaf).collect()
    }

    fn retain_hidden(&mut self, item: &Item, owner: Name) -> Name {
        let mut shape = Vec::new();
        self.encode_item(item, &mut shape);
        // Items that a program built can differ and yet print alike.
        let text = format!("{HIDDEN}{}{HIDDEN}{shape:?}", crate::text::composed(&item.to_string()));
        let label = Name(self.names.intern(text.as_bytes()));
        let mut row = self.rules.uses.get(label.0).to_vec();
        if label == owner {
            return label;
        } else if row.is_empty() {
            row.push(0);
            for (index, sequence) in (0..).zip(expansions(item)) {
                let tree = Name(self.names.intern(format!("{text}{HIDDEN}{index}").as_bytes()));
                let leaves = self.lower(&sequence, label);
                self.declare_flat_tree(tree, label, false, &leaves, model::Weight::default());
                let guarded = if shape[0] == NOT { &shape[1..] } else { &[] };
                self.rules.hidden.set(tree.0, &[&[index], guarded].concat());
                row.push(tree.0);
            }
        }
        row[0] += 1;
        self.rules.uses.set(label.0, &row);
        label
    }

    /// Call it before a tree is removed or replaced. Hidden trees go with their last use.
    pub(super) fn release_items(&mut self, tree: Name) {
        self.count_sister(tree, -1);
        if !self.is_alternative(tree) {
            return;
        }
        self.rules.alternatives.set(tree.0, &[]);
        let mut pending = vec![(tree, false)];
        while let Some((tree, is_hidden)) = pending.pop() {
            let labels: Vec<Name> = self.known_tree(tree).nodes().map(|(_, node)| node.label()).collect();
            for &label in labels.iter().filter(|&&label| label != labels[0]) {
                let mut row = self.rules.uses.get(label.0).to_vec();
                match row.first_mut() {
                    None => continue,
                    Some(1) => pending.extend(row.drain(..).skip(1).map(|tree| (Name(tree), true))),
                    Some(uses) => *uses -= 1,
                }
                self.rules.uses.set(label.0, &row);
            }
            if is_hidden {
                self.trees.set(tree.0, &[]);
                self.rules.hidden.set(tree.0, &[]);
            }
        }
    }

    fn encode_sequence(&mut self, items: &[Item], row: &mut Vec<u32>) {
        row.push(items.len() as u32);
        items.iter().for_each(|item| self.encode_item(item, row));
    }

    fn encode_item(&mut self, item: &Item, row: &mut Vec<u32>) {
        match item {
            Item::Name(name) => row.extend([NAME, self.intern_name(name).0]),
            Item::Literal(text) => row.extend([LITERAL, self.intern_word(text).0]),
            Item::Group(sequences) => {
                row.extend([GROUP, sequences.len() as u32]);
                return sequences.iter().for_each(|items| self.encode_sequence(items, row));
            }
            Item::Optional(_) => row.push(OPTIONAL),
            Item::ZeroOrMore(_, separator) => row.extend([ZERO_OR_MORE, u32::from(separator.is_some())]),
            Item::OneOrMore(_, separator) => row.extend([ONE_OR_MORE, u32::from(separator.is_some())]),
            Item::Not(_) => row.push(NOT),
        }
        item.parts().into_iter().for_each(|part| self.encode_item(part, row));
    }

    fn decode_sequence(&self, row: &mut impl FnMut() -> u32) -> Vec<Item> {
        (0..row()).map(|_| self.decode_item(row)).collect()
    }

    fn decode_item(&self, row: &mut impl FnMut() -> u32) -> Item {
        match row() {
            NAME => Item::name(self.name(Name(row()))),
            LITERAL => Item::literal(self.word(Word(row()))),
            GROUP => Item::Group((0..row()).map(|_| self.decode_sequence(row)).collect()),
            OPTIONAL => Item::Optional(Box::new(self.decode_item(row))),
            NOT => Item::Not(Box::new(self.decode_item(row))),
            kind => {
                let (is_separated, item) = (row() != 0, Box::new(self.decode_item(row)));
                let separator = is_separated.then(|| Box::new(self.decode_item(row)));
                if kind == ZERO_OR_MORE {
                    Item::ZeroOrMore(item, separator)
                } else {
                    Item::OneOrMore(item, separator)
                }
            }
        }
    }

    pub(crate) fn export_alternative(&self, name: Name) -> Option<Alternative> {
        let mut items = self.rules.alternatives.get(name.0).get(HEADER..)?.iter().copied();
        let tree = self.known_tree(name);
        Some(Alternative {
            label: self.name(tree.root().label()).to_owned(),
            name: (!self.is_unnamed(name)).then(|| self.name(name).to_owned()),
            items: self.decode_sequence(&mut || items.next().unwrap_or_default()),
            precedence: self.precedence(name),
            weight: tree.weight(),
        })
    }

    pub(crate) fn alternatives(&self) -> impl Iterator<Item = (Name, Alternative)> {
        let names = self.rules.alternatives.iter().map(|(name, _)| Name(name));
        names.filter_map(|name| Some((name, self.export_alternative(name)?)))
    }

    /// The tree of an unnamed alternative that is equal to this one.
    pub(crate) fn find_unnamed(&self, alternative: &Alternative) -> Option<Name> {
        let label = self.find_name(&alternative.label)?;
        let names = self.rules.alternatives.iter().map(|(name, _)| Name(name));
        names
            .filter(|&name| self.known_tree(name).root().label() == label)
            .find(|&name| self.export_alternative(name).as_ref() == Some(alternative))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn list_of(name: &str) -> Item {
        Item::ZeroOrMore(Box::new(Item::name(name)), Some(Box::new(Item::literal(","))))
    }

    #[test]
    fn equal_items_share_hidden_trees_which_go_with_their_last_use() {
        let mut store = Store::default();
        for name in ["one", "two"] {
            store.declare_alternative(&Alternative::new("S", [list_of("A")]).named(name));
        }
        let trees = ["one", "two"].map(|name| (store.trees().count(), store.remove_tree(name)).0);
        assert_eq!((trees, store.trees().count()), ([6, 5], 0));
    }

    #[test]
    fn a_named_tree_does_not_replace_an_unnamed_alternative() {
        let (mut store, unnamed) = (Store::default(), Alternative::new("S", [list_of("A")]));
        let name = store.declare_alternative(&unnamed);
        assert_eq!(store.name(name), "S#1");
        store.declare_alternative(&Alternative::new("S", []).named("S#1"));
        assert_eq!(store.find_unnamed(&unnamed).map(|name| store.name(name)), Some("S#2"));
    }
}
