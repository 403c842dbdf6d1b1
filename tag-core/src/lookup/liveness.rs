//! Which items can be part of a derivation of one sentence, and up to where.
//!
//! A tree is live if all its terminals occur. An item of it is dead past the last occurrence of any terminal that
//! the tree still has to read, because adjunction never reorders a tree's own terminals.

use crate::grammar::Name;
use crate::input::Position;
use crate::store::Bits;
use crate::table::{Catalog, Item, Kind, Symbol};

/// Deadlines are positions plus one: 0 is a terminal that does not occur.
pub(super) const NO_DEADLINE: u32 = u32::MAX;

#[derive(Debug, Default)]
pub(crate) struct Liveness {
    pub(crate) trees: Bits,
    items: Bits,
    /// Whether trees without anchors count as live unseen, because there are too many to look at for each sentence.
    pub(crate) takes_unanchored: bool,
    /// Live items with their deadlines, earliest first.
    expiring: Vec<(u32, Item)>,
    /// By terminal, as given; by subtree, the earliest of those below it, or 0 if that is not known yet.
    own: Vec<u32>,
    /// By subtree: the latest deadline that a tree around it allows.
    inherited: Vec<u32>,
    /// The symbols that have either.
    noted: Vec<Symbol>,
}

const MOST_UNANCHORED: usize = 500;

impl Liveness {
    pub(super) fn begin(&mut self, catalog: &Catalog) {
        for deadlines in [&mut self.own, &mut self.inherited] {
            self.noted.iter().for_each(|symbol| deadlines[symbol.index()] = 0);
            deadlines.resize(catalog.symbols.len(), 0);
        }
        self.noted.clear();
        self.takes_unanchored = catalog.unanchored_trees.len() > MOST_UNANCHORED;
    }

    pub(super) fn note_terminal(&mut self, terminal: Symbol, deadline: u32) {
        self.own[terminal.index()] = self.own[terminal.index()].max(deadline);
        self.noted.push(terminal);
    }

    #[inline]
    pub(crate) fn has_tree(&self, catalog: &Catalog, tree: Name) -> bool {
        self.trees.contains(tree.0) || (self.takes_unanchored && !catalog.is_anchored(tree))
    }

    #[inline]
    pub(crate) fn has_item(&self, catalog: &Catalog, item: Item) -> bool {
        self.items.contains(item.0) || self.is_unseen(catalog, item)
    }

    fn is_unseen(&self, catalog: &Catalog, item: Item) -> bool {
        self.takes_unanchored && catalog.unanchored_items.contains(item.0)
    }

    pub(super) fn occurs(&self, terminal: Symbol) -> bool {
        self.own[terminal.index()] > 0
    }

    /// It recurses only as deep as an elementary tree.
    fn deadline_of(&mut self, catalog: &Catalog, symbol: Symbol) -> u32 {
        match catalog.symbol(symbol).kind {
            Kind::Subtree if self.own[symbol.index()] == 0 => {
                let earliest = catalog.children(symbol).map(|child| self.deadline_of(catalog, child)).min();
                self.own[symbol.index()] = earliest.unwrap_or(NO_DEADLINE);
                self.noted.push(symbol);
            }
            Kind::Substitution | Kind::Foot => return NO_DEADLINE,
            _ => {}
        }
        self.own[symbol.index()]
    }

    /// Calls `visit` with each item of a subtree, from right to left, and its deadline.
    fn for_each_item(
        &mut self,
        catalog: &Catalog,
        subtree: Symbol,
        mut visit: impl FnMut(&mut Self, Item, u32),
    ) {
        let (mut item, mut deadline) = (catalog.symbol(subtree).last, self.inherited[subtree.index()]);
        loop {
            visit(self, item, deadline);
            let info = catalog.item(item);
            let Some(before) = info.before.present() else { return };
            (item, deadline) = (info.previous, deadline.min(self.deadline_of(catalog, before)));
        }
    }

    /// Call it once all terminals are noted. `trees` must have no terminal that does not occur.
    pub(super) fn mark(&mut self, catalog: &Catalog, trees: impl Iterator<Item = Name>) {
        self.trees.clear();
        self.items.clear();
        self.expiring.clear();
        let roots = trees.filter(|tree| self.trees.insert(tree.0)).map(|tree| catalog.root(tree));
        let mut pending: Vec<(Symbol, u32)> =
            roots.chain([catalog.goal]).map(|root| (root, NO_DEADLINE)).collect();
        let mut subtrees = Vec::new();
        while let Some((subtree, deadline)) = pending.pop() {
            let known = self.inherited[subtree.index()];
            if deadline > known {
                subtrees.extend((known == 0).then_some(subtree));
                self.inherited[subtree.index()] = deadline;
                self.for_each_item(catalog, subtree, |_, item, deadline| {
                    let child = catalog
                        .item(item)
                        .before
                        .present()
                        .filter(|&child| catalog.symbol(child).kind == Kind::Subtree);
                    pending.extend(child.map(|child| (child, deadline)));
                });
            }
        }
        self.noted.extend(&subtrees);
        for subtree in subtrees {
            self.for_each_item(catalog, subtree, |this, item, deadline| {
                this.items.insert(item.0);
                this.expiring.extend(
                    (deadline != NO_DEADLINE && !this.is_unseen(catalog, item)).then_some((deadline, item)),
                );
            });
        }
        self.expiring.sort_unstable_by_key(|expiry| expiry.0);
    }

    /// Lifts the filter, which hides where a sentence goes wrong.
    pub(super) fn mark_all(&mut self, catalog: &Catalog, trees: impl Iterator<Item = Name>) {
        self.items = catalog
            .symbols_in_use(Kind::Subtree)
            .flat_map(|subtree| catalog.items_of(subtree))
            .map(|item| item.0)
            .collect();
        self.trees = trees.map(|tree| tree.0).collect();
        self.expiring.clear();
    }

    fn expired(&self, position: Position) -> impl Iterator<Item = Item> {
        self.expiring.iter().take_while(move |expiry| expiry.0 <= position.0).map(|expiry| expiry.1)
    }

    /// Whether [`filter`](Self::filter) would keep one item.
    pub(crate) fn admits(&self, catalog: &Catalog, viable: &Bits, item: Item, position: Position) -> bool {
        viable.contains(item.0)
            && self.has_item(catalog, item)
            && self.expired(position).all(|other| other != item)
    }

    /// Those of `viable` that are still live at `position`.
    pub(crate) fn filter(
        &self,
        catalog: &Catalog,
        viable: &Bits,
        position: Position,
        promising: &mut Vec<u32>,
    ) {
        promising.clear();
        promising.extend(viable.words().iter().zip(self.items.words()).map(|(viable, live)| viable & live));
        if self.takes_unanchored {
            promising.resize(viable.words().len(), 0);
            let unseen = viable.words().iter().zip(catalog.unanchored_items.words());
            promising.iter_mut().zip(unseen).for_each(|(word, (viable, unseen))| *word |= viable & unseen);
        }
        for item in self.expired(position) {
            if let Some(word) = promising.get_mut(item.index() / 32) {
                *word &= !(1 << (item.0 % 32));
            }
        }
    }
}
