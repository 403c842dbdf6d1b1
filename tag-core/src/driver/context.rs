//! What a run of the driver reads.

use crate::grammar::{Name, Store};
use crate::guide::Guide;
use crate::input::{Position, TypeId};
use crate::limits::{Limit, Meter, Stop};
use crate::lookup::{Lookup, Selected, TerminalSet};
use crate::table::{Catalog, Closed, Item, Lookahead, StateId, States, Symbol};

/// One grammar, its table, and one sentence after lookup.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub(crate) store: &'a Store,
    pub(crate) catalog: &'a Catalog,
    pub(crate) states: &'a States,
    pub(crate) start: StateId,
    pub(crate) lookup: &'a Lookup,
    pub(crate) selected: &'a Selected,
    pub(crate) tokens: &'a [TypeId],
    /// Whether the plain stack may run.
    pub(crate) deterministic: bool,
    /// Whether it tries to settle a conflict by the next tokens.
    pub(crate) tries_conflicts: bool,
    /// Recognition alone needs no forest.
    pub(crate) builds_forest: bool,
    /// It may rule out phrases.
    pub(crate) guide: Option<&'a dyn Guide>,
}

impl<'a> Context<'a> {
    pub(crate) fn end(&self) -> Position {
        Position(self.tokens.len() as u32)
    }

    #[inline]
    pub(super) fn terminal_set(&self, position: Position) -> TerminalSet {
        self.tokens.get(position.index()).map_or(TerminalSet::END, |&token| self.selected.sets[token.index()])
    }

    /// The terminals that the token at `position` is.
    pub(crate) fn terminals(&self, position: Position) -> impl Iterator<Item = Symbol> + Clone + use<'a> {
        self.lookup.terminals(self.terminal_set(position))
    }

    pub(super) fn lookahead(&self, position: Position) -> &'a Lookahead {
        self.lookup.lookahead(self.catalog, self.terminal_set(position))
    }

    #[inline]
    pub(super) fn closed(&self, state: StateId) -> Closed<'a> {
        self.states.closed(state, self.catalog)
    }

    #[inline]
    pub(super) fn kernel(&self, state: StateId) -> impl Iterator<Item = Item> + Clone + use<'a> {
        self.states.kernel(state).iter().map(|&item| Item(item))
    }

    /// The symbol that leads to a state; `Symbol::NONE` for the start state.
    pub(super) fn symbol_into(&self, state: StateId) -> Symbol {
        self.kernel(state).next().map_or(Symbol::NONE, |item| self.catalog.item(item).before)
    }

    /// Whether the constraint of `site` lets `tree` adjoin. `Name::NONE` is any tree that no constraint names.
    #[inline]
    pub(super) fn allows(&self, site: Symbol, tree: Name) -> bool {
        self.catalog
            .symbol(site)
            .allowed
            .present()
            .is_none_or(|list| self.store.record(list).contains(&tree.0))
    }

    pub(super) fn check(&self, meter: &mut Meter, bytes: usize) -> Result<(), Stop> {
        meter.within(Limit::States, self.states.added() as u64)?;
        meter.check(bytes)
    }
}
