//! One version of a grammar with its table and caches: what a parse runs on. An edit makes a new one.

use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};

use arc_swap::ArcSwap;

use crate::driver::{Context, Driver, Lookup, Outcome, Programs, Refiner, Selected};
use crate::forest::graph::{Graph, Value};
use crate::forest::{Forest, Packed, Use};
use crate::grammar::{Name, Store};
use crate::input::{Lexer, LexerCache, Sentence, SentenceBuilder, Token, TypeIndex, Vocabulary};
use crate::limits::{Limit, Meter, Stop};
use crate::table::{Analysis, Layout, Rules, StateId, States};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unification {
    Off,
    On,
    /// For explanations: finds the derivations with the fewest clashes.
    Tolerant,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub(crate) unification: Unification,
    pub(crate) lookahead: bool,
    pub(crate) deterministic: bool,
    /// Whether to ignore the items that the sentence's words rule out.
    pub(crate) filters: bool,
    pub(crate) guess_unknown: bool,
    pub(crate) budget: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            unification: Unification::On,
            lookahead: true,
            deterministic: true,
            filters: true,
            guess_unknown: false,
            budget: 256 << 20,
        }
    }
}

/// What follows from the layout alone, built on first use and shared by the versions that have that layout.
#[derive(Debug, Default)]
pub(crate) struct Derived {
    rules: OnceLock<Rules>,
    analysis: OnceLock<Arc<Analysis>>,
}

impl Derived {
    pub(crate) fn with(rules: Rules) -> Arc<Self> {
        Arc::new(Self { rules: rules.into(), analysis: OnceLock::new() })
    }
}

#[derive(Debug)]
pub(crate) struct Engine {
    pub(crate) store: Arc<Store>,
    pub(crate) layout: Layout,
    pub(crate) derived: Arc<Derived>,
    pub(crate) states: ArcSwap<States>,
    pub(crate) settings: Settings,
    lexer: OnceLock<Lexer>,
    #[expect(clippy::vec_box, reason = "each is large, and moves in and out for every parse")]
    scratches: Mutex<Vec<Box<Scratch>>>,
    /// Without features, and tolerant. They have a table of their own, so explaining closes none of ours.
    explainers: OnceLock<Box<[Engine; 2]>>,
}

/// The caches and arenas of one thread.
#[derive(Debug)]
pub(crate) struct Scratch {
    types: TypeIndex,
    lexer_cache: Option<LexerCache>,
    lookup: Lookup,
    pub(crate) selected: Selected,
    pub(crate) programs: Programs,
    driver: Driver,
    refiner: Refiner,
    /// The table that the driver's cached actions are for, and its start state.
    table: (Weak<States>, StateId),
}

/// Larger arenas are not worth keeping for the next sentence.
const KEPT_ARENAS: usize = 256 << 20;

pub(crate) enum Source<'a> {
    Text(&'a str),
    Tokens(Vec<Token>),
}

/// A forest without its text.
pub(crate) struct Analysed {
    graph: Graph,
    root: Value,
    uses: Vec<Use>,
}

impl Engine {
    pub(crate) fn new(
        store: Arc<Store>,
        layout: Layout,
        derived: Arc<Derived>,
        states: Arc<States>,
        settings: Settings,
    ) -> Self {
        let (lexer, scratches, explainers) = Default::default();
        Self { store, layout, derived, states: ArcSwap::new(states), settings, lexer, scratches, explainers }
    }

    pub(crate) fn with(&self, settings: Settings, states: Arc<States>) -> Self {
        Self::new(self.store.clone(), self.layout.clone(), self.derived.clone(), states, settings)
    }

    pub(crate) fn rules(&self) -> &Rules {
        self.derived.rules.get_or_init(|| Rules::new(&self.layout, &self.store))
    }

    pub(crate) fn analysis(&self) -> &Arc<Analysis> {
        self.derived.analysis.get_or_init(|| Arc::new(Analysis::new(self.rules())))
    }

    pub(crate) fn vocabulary(&self) -> Vocabulary<'_> {
        let (store, guess_unknown) = (&*self.store, self.settings.guess_unknown);
        Vocabulary { store, layout: &self.layout, rules: self.rules(), guess_unknown }
    }

    pub(crate) fn start_state(&self, states: &States) -> StateId {
        states.with_kernel(&[self.layout.start_item()])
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
        if scratch.lookup.heap_bytes() + scratch.programs.heap_bytes() <= room {
            pool().push(scratch);
        }
        self.keep_within_budget(meter.limits.size(Limit::States));
        result
    }

    fn new_scratch(&self) -> Box<Scratch> {
        let unification = self.settings.unification;
        let analysis = self.settings.lookahead.then(|| self.analysis().clone());
        Box::new(Scratch {
            types: TypeIndex::default(),
            lexer_cache: None,
            lookup: Lookup::new(&self.vocabulary(), unification != Unification::Off, analysis),
            selected: Selected::default(),
            programs: Programs::new(unification != Unification::Off, unification == Unification::Tolerant),
            driver: Driver::default(),
            refiner: Refiner::default(),
            table: (Weak::new(), StateId::NONE),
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

    pub(crate) fn tokenise(
        &self,
        source: Source,
        scratch: &mut Scratch,
        meter: &mut Meter,
    ) -> Result<Sentence, Stop> {
        meter.check(match &source {
            Source::Text(text) => text.len(),
            Source::Tokens(tokens) => tokens.iter().map(Token::heap_bytes).sum(),
        })?;
        let (vocabulary, builder) = (self.vocabulary(), SentenceBuilder::new(&mut scratch.types));
        if self.store.has_lexer() && self.lexer.get().is_none() {
            let too_large = Stop::Limit(Limit::RegexSize, meter.limits.get(Limit::RegexSize));
            let lexer = Lexer::new(&vocabulary, meter.limits.size(Limit::RegexSize)).ok_or(too_large)?;
            self.lexer.get_or_init(|| lexer);
        }
        let mut lexer = self
            .lexer
            .get()
            .map(|lexer| (lexer, scratch.lexer_cache.get_or_insert_with(|| lexer.create_cache())));
        match (source, &mut lexer) {
            (Source::Text(text), Some((lexer, cache))) => lexer.tokenise(cache, text, builder, meter),
            (Source::Text(text), None) => vocabulary.tokenise(text, builder, meter),
            (Source::Tokens(tokens), _) => Ok(builder.take_tokens(tokens.into_iter(), &vocabulary, |text| {
                lexer.as_mut().map_or(Name::NONE, |(lexer, cache)| lexer.classify(cache, text))
            })),
        }
    }

    pub(crate) fn select(
        &self,
        sentence: &Sentence,
        scratch: &mut Scratch,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let Scratch { lookup, programs, selected, .. } = scratch;
        meter.held = sentence.heap_bytes();
        lookup.select(&self.vocabulary(), programs, sentence, selected, meter)?;
        if !self.settings.filters {
            selected.make_all_live(&self.vocabulary());
        }
        Ok(())
    }

    /// Lends the driver to `work`, set up for what [`select`](Self::select) has found.
    pub(crate) fn drive<T>(
        &self,
        sentence: &Sentence,
        scratch: &mut Scratch,
        work: impl FnOnce(Context, &mut Driver, &mut Refiner, &mut Programs) -> T,
    ) -> T {
        let states = self.states.load();
        if scratch.table.0.as_ptr() != Arc::as_ptr(&states) {
            scratch.table = (Arc::downgrade(&states), self.start_state(&states));
            scratch.driver.forget_actions();
        }
        let context = Context {
            store: &self.store,
            rules: self.rules(),
            states: &states,
            start: scratch.table.1,
            lookup: &scratch.lookup,
            selected: &scratch.selected,
            tokens: &sentence.tokens,
            deterministic: self.settings.deterministic,
            builds_forest: true,
        };
        work(context, &mut scratch.driver, &mut scratch.refiner, &mut scratch.programs)
    }

    /// The forest of a sentence without unknown words, or the position at which the driver gave up. Without
    /// `builds_forest` the forest may be hollow.
    pub(crate) fn analyse(
        &self,
        sentence: &Sentence,
        scratch: &mut Scratch,
        meter: &mut Meter,
        builds_forest: bool,
    ) -> Result<Result<Analysed, u32>, Stop> {
        self.select(sentence, scratch, meter)?;
        self.drive(sentence, scratch, |mut context, driver, refiner, programs| {
            // The second pass reads the skeleton node by node, which the plain stack does not write.
            let refines = context.selected.needs_refining;
            context.deterministic &= !refines;
            context.builds_forest = builds_forest || refines;
            let root = match driver.run(&context, meter)? {
                Outcome::Accepted(root) => root,
                Outcome::Rejected(position) => return Ok(Err(position)),
            };
            if !refines {
                return Ok(Ok(Analysed { graph: driver.take_graph(), root, uses: Vec::new() }));
            }
            meter.held += driver.heap_bytes();
            let refined = refiner.run(&context, programs, driver.graph(), root, meter)?;
            let root = refined.root.ok_or(sentence.tokens.len() as u32);
            Ok(root.map(|root| Analysed { graph: refined.graph, root, uses: refined.uses }))
        })
    }

    pub(crate) fn forest(&self, sentence: Sentence, Analysed { graph, root, uses }: Analysed) -> Forest {
        let (store, unified) = (self.store.clone(), self.settings.unification != Unification::Off);
        Forest(Arc::new(Packed {
            store,
            input: sentence.input,
            graph,
            root,
            uses,
            unified,
            order: OnceLock::new(),
        }))
    }
}
