//! A grammar with its table and caches: what a parse runs on.

mod editing;
mod stages;

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use arc_swap::ArcSwap;
pub(crate) use stages::{Cause, Failure, Goal, Parsed, Source};

use crate::driver::Driver;
use crate::features::Unification;
use crate::grammar::Store;
use crate::input::{Lexer, PatternCache, Patterns, TypeIndex, Vocabulary};
use crate::limits::{Limit, Limits, Meter, Stop};
use crate::lookup::{Lookup, Selected};
use crate::refine::{Recipes, Refiner};
use crate::table::{Catalog, Numbering, Stamp, StateId, States};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub(crate) unification: Unification,
    pub(crate) lookahead: bool,
    pub(crate) deterministic: bool,
    pub(crate) tries_conflicts: bool,
    /// Whether to ignore the items that the sentence's words rule out.
    pub(crate) filters: bool,
    /// From this many tokens on, the second pass keeps up with the chart.
    pub(crate) refines_along_from: usize,
    pub(crate) guess_unknown: bool,
    pub(crate) budget: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            unification: Unification::On,
            lookahead: true,
            deterministic: true,
            tries_conflicts: true,
            filters: true,
            refines_along_from: 15,
            guess_unknown: false,
            budget: 256 << 20,
        }
    }
}

/// The tokens that were parsed, and those of them that the chart read.
#[derive(Debug, Default)]
pub(crate) struct Tally([AtomicU64; 2]);

impl Tally {
    fn add(&self, tokens: u64, charted: u64) {
        self.0[0].fetch_add(tokens, Relaxed);
        self.0[1].fetch_add(charted.min(tokens), Relaxed);
    }

    pub(crate) fn get(&self) -> [u64; 2] {
        self.0.each_ref().map(|count| count.load(Relaxed))
    }
}

#[derive(Debug)]
pub(crate) struct Engine {
    pub(crate) store: Arc<Store>,
    pub(crate) numbering: Numbering,
    /// Built on first use, and shared until an edit.
    catalog: Arc<OnceLock<Catalog>>,
    pub(crate) states: ArcSwap<States>,
    pub(crate) settings: Settings,
    pub(crate) tally: Tally,
    /// Shared by the versions that have the same tokens and skips.
    patterns: Arc<OnceLock<Arc<Patterns>>>,
    lexer: Arc<OnceLock<Lexer>>,
    #[expect(clippy::vec_box, reason = "each is large, and moves in and out for every parse")]
    scratches: Mutex<Vec<Box<Scratch>>>,
    /// Without features, and tolerant. They have a table of their own, so explaining closes none of ours.
    explainers: OnceLock<Box<[Engine; 2]>>,
}

/// The caches and arenas of one thread.
#[derive(Debug)]
pub(crate) struct Scratch {
    types: TypeIndex,
    lexer_cache: Option<PatternCache>,
    lookup: Lookup,
    pub(crate) selected: Selected,
    pub(crate) recipes: Recipes,
    driver: Driver,
    refiner: Refiner,
    /// The table that the driver's cached actions are for, and its start state.
    table: Option<(Stamp, StateId)>,
}

/// Larger arenas are not worth keeping for the next sentence.
const KEPT_ARENAS: usize = 256 << 20;

impl Engine {
    pub(crate) fn new(
        store: Arc<Store>,
        numbering: Numbering,
        states: Arc<States>,
        settings: Settings,
    ) -> Self {
        let (catalog, tally, patterns, lexer, scratches, explainers) = Default::default();
        Self {
            store,
            numbering,
            catalog,
            states: ArcSwap::new(states),
            settings,
            tally,
            patterns,
            lexer,
            scratches,
            explainers,
        }
    }

    pub(crate) fn with(&self, settings: Settings, states: Arc<States>) -> Self {
        Self {
            catalog: self.catalog.clone(),
            ..Self::new(self.store.clone(), self.numbering.clone(), states, settings)
        }
    }

    pub(crate) fn catalog(&self) -> &Catalog {
        self.catalog.get_or_init(|| Catalog::new(&self.numbering, &self.store))
    }

    pub(crate) fn vocabulary(&self) -> Vocabulary<'_> {
        let (store, guess_unknown) = (&*self.store, self.settings.guess_unknown);
        Vocabulary { store, numbering: &self.numbering, catalog: self.catalog(), guess_unknown }
    }

    /// `None` for a grammar without one.
    pub(crate) fn lexer(&self, limits: &Limits) -> Result<Option<&Lexer>, Stop> {
        if self.store.has_lexer() && self.patterns.get().is_none() {
            let too_large = Stop::Limit(Limit::RegexSize, limits.get(Limit::RegexSize));
            let patterns = Patterns::new(&self.store, limits.size(Limit::RegexSize)).ok_or(too_large)?;
            self.patterns.get_or_init(|| Arc::new(patterns));
        }
        Ok(self
            .patterns
            .get()
            .map(|patterns| self.lexer.get_or_init(|| Lexer::new(&self.vocabulary(), patterns.clone()))))
    }

    pub(crate) fn start_state(&self, states: &States) -> StateId {
        states.with_kernel(&[self.numbering.start_item()])
    }

    pub(crate) fn explainer(&self, tolerant: bool) -> &Self {
        let both = self.explainers.get_or_init(|| {
            let states = Arc::new(States::default());
            let with = |unification| {
                self.with(Settings { unification, lookahead: true, ..self.settings }, states.clone())
            };
            Box::new([with(Unification::Off), with(Unification::Tolerant)])
        });
        &both[usize::from(tolerant)]
    }

    /// Lends a scratch to `work`, and keeps the table within its budget afterwards.
    pub(crate) fn with_scratch<T>(
        &self,
        meter: &mut Meter,
        work: impl FnOnce(&mut Scratch, &mut Meter) -> T,
    ) -> T {
        let pool = || self.scratches.lock().unwrap_or_else(PoisonError::into_inner);
        let pooled = pool().pop();
        let mut scratch = pooled.unwrap_or_else(|| self.new_scratch());
        let result = work(&mut scratch, meter);
        if scratch.driver.heap_bytes() + scratch.refiner.heap_bytes() > KEPT_ARENAS {
            (scratch.driver, scratch.refiner) = Default::default();
        }
        // The caches count towards the next sentence's memory, which they must leave room for.
        let room = self.settings.budget.min(meter.limits.size(Limit::Memory) / 4);
        if scratch.lookup.heap_bytes() + scratch.recipes.heap_bytes() <= room {
            pool().push(scratch);
        }
        self.keep_within_budget(meter.limits.size(Limit::States));
        result
    }

    fn new_scratch(&self) -> Box<Scratch> {
        let unification = self.settings.unification;
        Box::new(Scratch {
            types: TypeIndex::default(),
            lexer_cache: None,
            lookup: Lookup::new(unification, self.settings.lookahead),
            selected: Selected::default(),
            recipes: Recipes::new(unification, &self.store),
            driver: Driver::default(),
            refiner: Refiner::default(),
            table: None,
        })
    }

    pub(crate) fn keep_within_budget(&self, most_states: usize) {
        let states = self.states.load();
        if states.heap_bytes() <= self.settings.budget && states.added() <= most_states {
            return;
        }
        let mut smaller = states.without_disconnected(self.start_state(&states));
        // With little room left, the next parse would only bring us back here.
        if smaller.heap_bytes() > self.settings.budget / 4 * 3 || smaller.added() > most_states / 4 * 3 {
            smaller = smaller.emptied();
        }
        self.states.compare_and_swap(&states, Arc::new(smaller));
    }
}
