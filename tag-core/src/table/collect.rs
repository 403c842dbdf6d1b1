//! Garbage collection of states, symbols and items.

use super::numbering::{FREE_ITEMS, NULLABLE_CLASSES, WORDLESS_CLASSES};
use super::{Catalog, Item, Kind, Numbering, StateId, States, Symbol};
use crate::grammar::Name;
use crate::store::Bits;

impl States {
    /// Drops the states that hold an item of a removed subtree.
    pub(crate) fn without_dead(&self, catalog: &Catalog) -> Self {
        let is_live = |state| {
            self.kernel(state).iter().all(|&item| catalog.in_use.contains(catalog.item(Item(item)).subtree.0))
        };
        // A static state outlives its subtrees, but its closure may name symbols that are about to be freed.
        self.derive(Some(&is_live), |state, _| !is_live(state) && !self.has_static_closure(state))
    }

    /// Drops the states that no transitions lead to from `start`.
    pub(crate) fn without_disconnected(&self, start: StateId) -> Self {
        let reachable: Bits = self.reachable(start, None).into_iter().map(|state| state.0).collect();
        let is_reachable = |state: StateId| reachable.contains(state.0);
        self.derive(Some(&is_reachable), |state, _| !is_reachable(state) && !self.has_static_closure(state))
    }

    /// Drops all that was built at run time.
    pub(crate) fn emptied(&self) -> Self {
        self.derive(Some(&|_| false), |state, _| !self.has_static_closure(state))
    }
}

impl Numbering {
    /// Frees the symbols and items that `catalog` does not use. No state may hold them any more.
    pub(crate) fn collect(&mut self, catalog: &Catalog) {
        let mut live = catalog.in_use.clone();
        // Static subtrees stay, and what they refer to is static too.
        for info in catalog.in_use.iter().map(|symbol| catalog.symbol(Symbol(symbol))) {
            for list in [info.foot, info.auxiliaries, info.list].into_iter().filter_map(Symbol::present) {
                live.insert(list.0);
            }
        }
        let mut free = self.notes.get(FREE_ITEMS).to_vec();
        for symbol in (self.symbols.rows().static_len()..self.symbols.len()).filter(|&s| !live.contains(s)) {
            free.extend_from_slice(self.items.get(symbol));
            self.items.set(symbol, &[]);
        }
        free.sort_unstable_by(|a, b| b.cmp(a));
        self.notes.set(FREE_ITEMS, &free);
        for note in [NULLABLE_CLASSES, WORDLESS_CLASSES] {
            let classes: Vec<u32> =
                self.notes.get(note).iter().copied().filter(|&class| live.contains(class)).collect();
            self.notes.set(note, &classes);
        }
        self.symbols.sweep(|symbol| live.contains(symbol));
    }

    /// The names in symbols, which can outlast the trees that they came from.
    pub(crate) fn names(&self) -> impl Iterator<Item = Name> {
        let rows = self.symbols.rows().iter().filter(|(_, row)| Kind::of(row) != Kind::Literal);
        rows.filter_map(|(_, row)| Name(row[1]).present())
    }
}
