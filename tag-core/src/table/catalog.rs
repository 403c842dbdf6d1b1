//! The numbering as flat arrays, with the lists that closures read. An edit patches it in place; see `patch`.

use std::collections::{BTreeMap, BTreeSet};

use super::operators::Operator;
use super::{Item, Kind, Symbol};
use crate::grammar::{Name, Record};
use crate::store::{Bits, ids};

ids! {
    OperatorId;
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SymbolInfo {
    pub(crate) kind: Kind,
    /// The word of a literal, the tree of a lexical class, else a label or a token's name.
    pub(crate) text: u32,
    pub(crate) obligatory: bool,
    /// Whether some subtree in use has it as a child.
    pub(crate) is_child: bool,
    /// Whether it is a foot or has one below it.
    pub(crate) has_foot: bool,
    /// For a subtree that allows adjunction, and for `Aux(label)`: the foot of that label.
    pub(crate) foot: Symbol,
    /// For a subtree that allows adjunction: `Aux(label)`.
    pub(crate) auxiliaries: Symbol,
    /// For the root of a tree: the list that it is in, `Initial(label)` or `Aux(label)`.
    pub(crate) list: Symbol,
    /// The only trees that may adjoin, if there is such a list.
    pub(crate) allowed: Record,
    pub(crate) first: Item,
    pub(crate) last: Item,
    pub(crate) children: u32,
    pub(super) operator: OperatorId,
}

impl SymbolInfo {
    #[inline]
    pub(crate) fn allows_adjunction(&self) -> bool {
        self.auxiliaries != Symbol::NONE
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ItemInfo {
    pub(crate) subtree: Symbol,
    /// The children on either side of the dot.
    pub(crate) before: Symbol,
    pub(crate) after: Symbol,
    /// The items with the dot moved by one.
    pub(crate) previous: Item,
    pub(crate) next: Item,
}

/// How the grammar uses a symbol. All lists are sorted.
#[derive(Clone, Debug, Default)]
pub(super) struct Links {
    /// How many trees, children and guards it is.
    pub(super) uses: u32,
    /// If it is a list, `Initial(label)`, `Aux(label)` or `Sites(label)`: its subtrees.
    pub(super) members: Vec<Symbol>,
    /// The trees that it is the root of.
    pub(super) trees: Vec<Name>,
    /// The items that have the dot in front of it.
    pub(super) occurrences: Vec<Item>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct TreeInfo {
    pub(super) root: Symbol,
    pub(super) is_anchored: bool,
    pub(super) has_features: bool,
    /// How many constraints name it.
    pub(super) namings: u32,
    /// The trees that its own constraints name.
    pub(super) named: Box<[u32]>,
    /// Its literals and tokens.
    pub(super) fixed_terminals: Box<[Symbol]>,
}

/// A subtree that entered a list, or left it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Listing {
    pub(super) list: Symbol,
    pub(super) member: Symbol,
    pub(super) has_entered: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Catalog {
    pub(crate) symbols: Vec<SymbolInfo>,
    pub(crate) items: Vec<ItemInfo>,
    pub(crate) goal: Symbol,
    /// The symbols of the grammar's trees. Others are left over from edits.
    pub(crate) in_use: Bits,
    pub(super) links: Vec<Links>,
    /// By name.
    pub(super) trees: Vec<TreeInfo>,
    pub(crate) unanchored_trees: BTreeSet<Name>,
    /// Their items, and those of such trees that edits have removed.
    pub(crate) unanchored_items: Bits,
    pub(crate) trees_with_features: usize,
    /// Subtrees in use that have no children.
    pub(crate) empty_subtrees: Vec<Symbol>,
    /// Lexical classes that the empty word may fill.
    pub(crate) nullable_classes: Vec<Symbol>,
    /// The symbols that can be empty, or could before an edit.
    pub(super) nullable: Bits,
    /// Each `!` in use: its empty subtree, and the terminal that must not follow.
    pub(crate) guards: Vec<(Symbol, Symbol)>,
    /// Those in use; none if none has a level.
    pub(crate) operators: Vec<Operator>,
    pub(super) operators_by_tree: BTreeMap<Name, Operator>,
    /// What edits have done to the lists, in order. Reopened states catch up on it.
    pub(super) listings: Vec<Listing>,
    /// How many of those came before the last edit that precedence had a say in.
    pub(super) listings_with_operators: usize,
    /// The subtrees that edits have given a new use, in order. Lookahead sets catch up on it.
    pub(super) touched: Vec<Symbol>,
}

impl Catalog {
    #[inline]
    pub(crate) fn symbol(&self, symbol: Symbol) -> &SymbolInfo {
        &self.symbols[symbol.index()]
    }

    #[inline]
    pub(crate) fn item(&self, item: Item) -> &ItemInfo {
        &self.items[item.index()]
    }

    #[inline]
    pub(crate) fn operator(&self, subtree: Symbol) -> Option<&Operator> {
        self.operators.get(self.symbol(subtree).operator.index())
    }

    /// The subtrees in a list, by id.
    #[inline]
    pub(crate) fn list(&self, list: Symbol) -> &[Symbol] {
        self.links.get(list.index()).map_or(&[], |own| &own.members)
    }

    #[inline]
    pub(crate) fn trees_at(&self, root: Symbol) -> &[Name] {
        &self.links[root.index()].trees
    }

    /// The items in use that have the dot in front of a symbol.
    #[inline]
    pub(super) fn occurrences(&self, symbol: Symbol) -> &[Item] {
        &self.links[symbol.index()].occurrences
    }

    /// Whether some constraint names a tree.
    #[inline]
    pub(crate) fn is_named(&self, tree: Name) -> bool {
        self.trees.get(tree.index()).is_some_and(|own| own.namings > 0)
    }

    /// How much it remembers of edits.
    pub(crate) fn history_len(&self) -> usize {
        self.listings.len() + self.touched.len()
    }

    pub(crate) fn root(&self, tree: Name) -> Symbol {
        self.trees[tree.index()].root
    }

    #[inline]
    pub(crate) fn is_anchored(&self, tree: Name) -> bool {
        self.trees[tree.index()].is_anchored
    }

    pub(crate) fn fixed_terminals(&self, tree: Name) -> &[Symbol] {
        &self.trees[tree.index()].fixed_terminals
    }

    pub(crate) fn items_of(&self, subtree: Symbol) -> impl Iterator<Item = Item> {
        std::iter::successors(self.symbol(subtree).first.present(), |&item| self.item(item).next.present())
    }

    pub(crate) fn children(&self, subtree: Symbol) -> impl Iterator<Item = Symbol> {
        self.items_of(subtree).filter_map(|item| self.item(item).after.present())
    }

    pub(crate) fn symbols_in_use(&self, kind: Kind) -> impl Iterator<Item = Symbol> {
        self.in_use.iter().map(Symbol).filter(move |&symbol| self.symbol(symbol).kind == kind)
    }

    /// Whether closing a state that `wants` some symbols puts the dot at the start of `subtree`.
    #[inline]
    pub(crate) fn predicts(&self, wants: impl Fn(Symbol) -> bool, subtree: Symbol) -> bool {
        let info = self.symbol(subtree);
        (!info.obligatory && wants(subtree)) || wants(info.foot)
    }
}
