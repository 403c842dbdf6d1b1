//! Which closed states an edit returns to kernel form, found without going over the table.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Catalog, Closed, Kind, StateId, Symbol};
use crate::store::Rows;

/// The states that are closed. A clone is cheap, and stays as it was.
#[derive(Clone, Debug, Default)]
pub(crate) struct ClosedSet {
    /// The closures in generated code.
    pub(super) generated: Rows,
    /// By state: not empty if it is closed and has no such closure, or the other way round.
    flipped: Rows,
    gained: isize,
}

impl ClosedSet {
    pub(super) fn over(generated: Rows) -> Self {
        Self { generated, ..Self::default() }
    }

    fn contains(&self, state: StateId) -> bool {
        self.generated.get(state.0).is_empty() != self.flipped.get(state.0).is_empty()
    }

    pub(super) fn set(&mut self, state: StateId, is_closed: bool) {
        self.gained += isize::from(is_closed) - isize::from(self.contains(state));
        self.flipped
            .set(state.0, if is_closed == self.generated.get(state.0).is_empty() { &[1] } else { &[] });
    }

    pub(crate) fn len(&self) -> usize {
        self.generated.iter().count().saturating_add_signed(self.gained)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = StateId> {
        (0..self.generated.len().max(self.flipped.len())).map(StateId).filter(|&state| self.contains(state))
    }
}

/// The closure that a state had before it was reopened, and how many of the catalog's listings that knew.
#[derive(Debug)]
pub(super) struct Stale {
    /// `None` for the one in generated code.
    pub(super) row: Option<Arc<Vec<u32>>>,
    pub(super) since: usize,
}

/// By list: the states that have read it. It is filled in at edits, so a parser that is never edited does not pay.
#[derive(Debug, Default)]
pub(super) struct Readers {
    by_list: FxHashMap<Symbol, FxHashSet<StateId>>,
    /// The states that were closed afresh since the last edit; `None` before the first.
    pub(super) unlisted: Option<Vec<StateId>>,
}

impl Readers {
    pub(super) fn note(&mut self, catalog: &Catalog, state: StateId, wanted: impl Iterator<Item = Symbol>) {
        let lists = wanted.filter(|&symbol| {
            matches!(catalog.symbol(symbol).kind, Kind::Substitution | Kind::Auxiliaries | Kind::Foot)
        });
        lists.for_each(|list| _ = self.by_list.entry(list).or_default().insert(state));
    }

    /// The closed states that have read one of `lists`, in order.
    pub(super) fn of<'a>(
        &mut self,
        catalog: &Catalog,
        lists: &[Symbol],
        all: &ClosedSet,
        closure: impl Fn(StateId) -> Option<Closed<'a>>,
    ) -> Vec<StateId> {
        for state in self.unlisted.replace(Vec::new()).unwrap_or_else(|| all.iter().collect()) {
            self.note(catalog, state, closure(state).into_iter().flat_map(Closed::wanted));
        }
        let readers = lists
            .iter()
            .flat_map(|list| self.by_list.get(list).into_iter().flatten().map(move |&state| (state, *list)));
        let mut states: Vec<StateId> = readers
            .filter(|&(state, list)| closure(state).is_some_and(|own| own.wants(list)))
            .map(|own| own.0)
            .collect();
        states.sort_unstable();
        states.dedup();
        states
    }
}
