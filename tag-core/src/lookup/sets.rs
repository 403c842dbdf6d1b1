//! The sets of terminals that tokens have been, each with its lookahead.

use std::cell::{Cell, OnceCell};
use std::sync::Arc;

use crate::store::{Interner, NONE, grown, ids};
use crate::table::{Catalog, Lookahead, Symbol};

ids! {
    /// The set of terminals that a token is.
    TerminalSet;
}

impl TerminalSet {
    pub(crate) const END: Self = Self(0);
}

#[derive(Debug, Default)]
pub(super) struct TerminalSets {
    sets: Interner,
    /// By terminal set, made on first use.
    lookaheads: Vec<OnceCell<Arc<Lookahead>>>,
    /// The last that rules out nothing but guards. Without guards, all such sets share it.
    unrestricted: Option<Arc<Lookahead>>,
    pub(super) bytes: Cell<usize>,
}

impl TerminalSets {
    pub(super) fn terminals(&self, set: TerminalSet) -> impl Iterator<Item = Symbol> + Clone {
        self.sets.get(set.0).iter().filter_map(|&terminal| Symbol(terminal).present())
    }

    /// `None` for the end of the input.
    fn symbols(&self, set: TerminalSet) -> Option<Vec<Symbol>> {
        (set != TerminalSet::END).then(|| self.terminals(set).collect())
    }

    #[inline]
    pub(super) fn lookahead(&self, catalog: &Catalog, set: TerminalSet) -> &Lookahead {
        self.lookaheads[set.index()].get_or_init(|| {
            self.bytes.set(self.bytes.get() + (catalog.items.len() + catalog.symbols.len()) / 4);
            Arc::new(Lookahead::new(catalog, self.symbols(set).as_deref()))
        })
    }

    /// Call it after an edit. Only the lookaheads that rule something out can catch up on one.
    pub(super) fn note_edit(&mut self) {
        if self.unrestricted.is_some() {
            *self = Self::default();
        }
    }

    /// `None` is the end of the input, which has to come first. Unless it `looks_ahead`, it rules out nothing but guards.
    pub(super) fn intern(
        &mut self,
        catalog: &Catalog,
        terminals: Option<&[u32]>,
        looks_ahead: bool,
    ) -> TerminalSet {
        let (row, known) = (terminals.unwrap_or(&[NONE]), self.sets.len());
        let set = TerminalSet(if looks_ahead || terminals.is_none() {
            self.sets.intern(row)
        } else {
            self.sets.intern(&[row, &[NONE, NONE]].concat())
        });
        *self.bytes.get_mut() += if set.0 == known { 32 + size_of_val(row) } else { 0 };
        let is_stale = grown(&mut self.lookaheads, set.index()).get().map(|own| !own.is_current(catalog));
        if !looks_ahead && is_stale.is_none() {
            let shared = self.unrestricted.take().filter(|_| catalog.guards.is_empty());
            let own = shared.unwrap_or_else(|| {
                Arc::new(Lookahead::unrestricted(catalog, &self.symbols(set).unwrap_or_default()))
            });
            self.lookaheads[set.index()] = self.unrestricted.insert(own).clone().into();
        } else if looks_ahead && is_stale == Some(true) {
            let symbols = self.symbols(set);
            self.lookaheads[set.index()]
                .get_mut()
                .into_iter()
                .for_each(|own| Arc::make_mut(own).catch_up(catalog, symbols.as_deref()));
        }
        set
    }
}
