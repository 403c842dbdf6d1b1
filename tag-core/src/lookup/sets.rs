//! The sets of terminals that tokens have been, each with its lookahead.

use std::sync::Arc;

use crate::store::{Interner, NONE, grown, ids};
use crate::table::{Analysis, Catalog, Lookahead, Symbol};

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
    /// By terminal set. With no `analysis` there is one, for all of them.
    lookaheads: Vec<Option<Arc<Lookahead>>>,
    analysis: Option<Arc<Analysis>>,
    unrestricted: Option<Arc<Lookahead>>,
    pub(super) bytes: usize,
}

impl TerminalSets {
    pub(super) fn new(catalog: &Catalog, analysis: Option<Arc<Analysis>>) -> Self {
        let mut sets = Self { analysis, ..Self::default() };
        sets.intern(catalog, None);
        sets
    }

    pub(super) fn terminals(&self, set: TerminalSet) -> impl Iterator<Item = Symbol> + Clone {
        self.sets.get(set.0).iter().filter_map(|&terminal| Symbol(terminal).present())
    }

    #[inline]
    pub(super) fn lookahead(&self, set: TerminalSet) -> &Lookahead {
        self.lookaheads[set.index()].as_deref().unwrap_or_else(|| unreachable!("made with its terminal set"))
    }

    /// A set that rules out nothing but guards. A guide's sets seldom recur, so their lookahead would not pay.
    pub(super) fn intern_without_lookahead(&mut self, catalog: &Catalog, terminals: &[u32]) -> TerminalSet {
        let set = TerminalSet(self.sets.intern(&[terminals, &[NONE, NONE]].concat()));
        let symbols: Vec<Symbol> = terminals.iter().copied().map(Symbol).collect();
        let unrestricted = self.unrestricted.take().filter(|_| catalog.guards.is_empty());
        let unrestricted = self
            .unrestricted
            .insert(unrestricted.unwrap_or_else(|| Arc::new(Lookahead::unrestricted(catalog, &symbols))));
        if grown(&mut self.lookaheads, set.index()).replace(unrestricted.clone()).is_none() {
            self.bytes += 32 + size_of_val(terminals);
        }
        set
    }

    /// `None` is the end of the input.
    pub(super) fn intern(&mut self, catalog: &Catalog, terminals: Option<&[u32]>) -> TerminalSet {
        let set = TerminalSet(self.sets.intern(terminals.unwrap_or(&[NONE])));
        if grown(&mut self.lookaheads, set.index()).is_none() {
            let symbols: Option<Vec<Symbol>> = terminals.map(|all| all.iter().copied().map(Symbol).collect());
            self.lookaheads[set.index()] = Some(match (&self.analysis, &self.lookaheads[0]) {
                (Some(analysis), _) => Arc::new(Lookahead::new(catalog, analysis, symbols.as_deref())),
                (None, Some(unrestricted)) if catalog.guards.is_empty() => unrestricted.clone(),
                (None, _) => {
                    Arc::new(Lookahead::unrestricted(catalog, symbols.as_deref().unwrap_or_default()))
                }
            });
            self.bytes += (catalog.items.len() + catalog.symbols.len()) / 8;
        }
        set
    }
}
