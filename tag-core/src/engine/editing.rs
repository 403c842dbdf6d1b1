//! An engine follows an edit in place: the numbering, the catalog, the table, the lexer and each thread's caches.

use std::sync::{Arc, PoisonError};

use rustc_hash::FxHashSet;

use super::{Engine, Tally};
use crate::grammar::{Changes, Name, Store};
use crate::table::{Numbering, Patched, StateId, States};

impl Engine {
    /// One that is safe to change. If `engine` is shared, the new one takes over its idle caches, and copies each other part
    /// when an edit first changes that.
    pub(crate) fn unshared(engine: &mut Arc<Self>) -> &mut Self {
        if Arc::get_mut(engine).is_none() {
            let scratches =
                std::mem::take(&mut *engine.scratches.lock().unwrap_or_else(PoisonError::into_inner)).into();
            let (patterns, lexer) = (engine.patterns.clone(), engine.lexer.clone());
            *engine = Arc::new(Self {
                scratches,
                patterns,
                lexer,
                ..engine.with(engine.settings, engine.states.load_full())
            });
        }
        Arc::get_mut(engine).unwrap_or_else(|| unreachable!("it has just been made"))
    }

    /// The same grammar and settings, and nothing that an edit would have to copy.
    pub(crate) fn bare(&self) -> Self {
        Self {
            patterns: self.patterns.clone(),
            ..Self::new(self.store.clone(), self.numbering.clone(), Arc::default(), self.settings)
        }
    }

    /// The same after a collection, which frees the numbers that caches hold.
    pub(crate) fn collected(&self, store: Store, numbering: Numbering, states: States) -> Self {
        // A token's name is in use, so its number stays.
        Self {
            patterns: self.patterns.clone(),
            ..Self::new(Arc::new(store), numbering, Arc::new(states), self.settings)
        }
    }

    /// Takes `store`, which is sound, in place of its own. Returns the states that it has reopened.
    pub(crate) fn follow(&mut self, mut store: Store, changes: &Changes) -> Vec<StateId> {
        (self.tally, self.explainers) = (Tally::default(), Default::default());
        let (older, mut patched, mut reopened) = (self.numbering.clone(), Patched::default(), Vec::new());
        if !changes.are_only_words() {
            self.catalog();
            if let Some(catalog) = Arc::make_mut(&mut self.catalog).get_mut() {
                self.numbering.update(&mut store, &self.store, changes, &catalog.in_use);
                patched = catalog.patch(&self.numbering, &older, &store, &changes.trees);
                let mut states = self.states.swap(Arc::default());
                reopened = States::reopen(&mut states, catalog, &patched);
                self.states.store(states);
            }
        }
        if !store.has_same_patterns(&self.store) {
            (self.patterns, self.lexer) = Default::default();
        }
        self.store = Arc::new(store);

        let mut lexer = std::mem::take(&mut self.lexer);
        for &word in changes.words.iter().chain(&patched.literals) {
            Arc::make_mut(&mut lexer)
                .get_mut()
                .into_iter()
                .for_each(|lexer| lexer.update(&self.vocabulary(), word));
        }
        self.lexer = lexer;

        let anchored: FxHashSet<Name> =
            patched.trees.iter().copied().filter(|&tree| !older.classes(tree).is_empty()).collect();
        let scratches = self.scratches.get_mut().unwrap_or_else(PoisonError::into_inner);
        scratches.retain(|_| !changes.is_global);
        for scratch in scratches {
            scratch.lookup.forget(changes, &anchored);
            scratch.recipes.forget(&patched.trees, &anchored);
        }
        reopened
    }
}
