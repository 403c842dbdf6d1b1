//! A parse from text to forest, stage by stage.

use std::sync::Arc;

use super::{Engine, Scratch};
use crate::driver::{Context, Driver, Log, Outcome};
use crate::forest::graph::Yield;
use crate::forest::{Analyses, Forest, apply_guide};
use crate::grammar::model::UNKNOWN_WORD;
use crate::grammar::{Name, Word};
use crate::guide::Guide;
use crate::input::{Input, Position, Sentence, SentenceBuilder, Token, TokenType, Window};
use crate::limits::{Limit, Meter, Stop};
use crate::refine::{Recipes, Refiner};
use crate::table::States;

pub(crate) enum Source<'a> {
    Text(&'a str),
    /// Like `Text`, but the lexer reads on past what nothing matches.
    Damaged(&'a str),
    /// Like `Damaged`, for a part of the text.
    Part(&'a str, Window<&'a mut dyn FnMut(std::ops::Range<usize>, TokenType) -> bool>),
    /// With the text that they lie in, if that is known.
    Tokens(Vec<Token>, Option<&'a str>),
    Guided(Vec<Token>, &'a str, &'a dyn Guide),
    /// Tokenised before, by an engine of the same grammar.
    Sentence(&'a Sentence),
}

/// What the caller wants to know.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    Forest,
    /// Only whether there is a derivation. The forest may then be hollow.
    Recognition,
    /// The log of the plain stack will do, if that gets through alone.
    Log,
}

pub(crate) enum Parsed {
    Forest(Forest),
    /// With the tokens, but not their text.
    Log(Log, Input),
}

impl Parsed {
    pub(crate) fn into_forest(self) -> Forest {
        match self {
            Self::Forest(forest) => forest,
            Self::Log(..) => unreachable!("no log was asked for"),
        }
    }
}

enum Found {
    Analyses(Analyses),
    Log(Log),
}

fn accepted(outcome: Outcome) -> Result<Yield, Cause> {
    match outcome {
        Outcome::Accepted(root) => Ok(root),
        Outcome::Rejected(position) => Err(Cause::Rejected(position)),
    }
}

/// Why a sentence has no forest.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Cause {
    /// The grammar does not know the token at this position.
    Unknown(Position),
    /// With the position at which the driver gave up, which is only a first guess at the fault.
    Rejected(Position),
    Stopped(Stop),
    /// It has derivations, but the tokens from this position on have no value.
    Refused(Position),
}

impl From<Stop> for Cause {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

/// A sentence as far as it was read, and why it has no forest.
pub(crate) struct Failure {
    pub(crate) sentence: Sentence,
    pub(crate) cause: Cause,
}

impl Engine {
    /// The whole parse: tokenise, look up, drive, refine, rank by a guide if there is one, forest.
    pub(crate) fn parse(
        &self,
        source: Source,
        goal: Goal,
        scratch: &mut Scratch,
        meter: &mut Meter,
    ) -> Result<Parsed, Box<Failure>> {
        let (mut sentence, text) =
            (Sentence::default(), if let Source::Text(text) = source { Some(text) } else { None });
        let guide = if let Source::Guided(.., guide) = source { Some(guide) } else { None };
        let stages = || {
            sentence = self.tokenise(source, scratch, meter)?;
            if let Some(unknown) = sentence.unknown_tokens().next().filter(|_| guide.is_none()) {
                return Err(Cause::Unknown(Position(unknown as u32)));
            }
            self.look_up_with(guide, &sentence, scratch, meter)?;
            let states = self.states.load();
            let (mut context, driver, refiner, recipes) = self.context(&states, &sentence, scratch);
            // Later passes read the skeleton node by node, which the plain stack does not write.
            let refines = context.selected.needs_refining;
            (context.deterministic, context.guide) =
                (context.deterministic && !refines && guide.is_none(), guide);
            context.builds_forest = goal != Goal::Recognition || refines;
            if goal == Goal::Log
                && context.deterministic
                && let Some((outcome, log)) = driver.run_logged(&context, meter)?
            {
                return accepted(outcome).map(|_| Found::Log(log));
            }
            let mut analyses = if refines {
                self.drive_and_refine(&context, (driver, refiner, recipes), meter)?
            } else {
                let root = accepted(driver.run(&context, meter)?)?;
                Some(Analyses { graph: driver.take_graph(), root, uses: Vec::new() })
            };
            if let Some((guide, (old, chosen))) = guide
                .and_then(|guide| Some((guide, analyses.take().zip(context.selected.chosen.as_deref())?)))
            {
                analyses = apply_guide(old, (context.store, context.catalog), (guide, chosen), meter)?;
            }
            analyses.map(Found::Analyses).ok_or(Cause::Rejected(context.end()))
        };
        let found = { stages }();
        self.tally.add(sentence.tokens.len() as u64, std::mem::take(&mut scratch.driver.charted_tokens));
        if let Some(text) = text.filter(|_| !matches!(found, Ok(Found::Log(_)))) {
            sentence.input.text = text.into();
        }
        match found {
            Ok(Found::Log(log)) => Ok(Parsed::Log(log, sentence.input)),
            Ok(Found::Analyses(analyses)) => {
                let has_features = self.settings.unification.is_on();
                Ok(Parsed::Forest(Forest::new(
                    self.store.clone(),
                    sentence.input,
                    analyses,
                    has_features,
                    meter.limits,
                )))
            }
            Err(cause) => Err(Box::new(Failure { sentence, cause })),
        }
    }

    /// `None` if the features leave no derivation.
    fn drive_and_refine(
        &self,
        context: &Context,
        (driver, refiner, recipes): (&mut Driver, &mut Refiner, &mut Recipes),
        meter: &mut Meter,
    ) -> Result<Option<Analyses>, Cause> {
        if context.tokens.len() >= self.settings.refines_along_from
            && recipes.tolerance == 0
            && !context.selected.live.takes_unanchored
        {
            match refiner.run_along(context, recipes, driver, meter) {
                // Such a structure is an error only if a whole skeleton has it.
                Ok(None) | Err(Stop::CyclicFeature(_) | Stop::Limit(Limit::FeatureDepth, _)) => {}
                Ok(Some(analyses)) => return Ok(analyses),
                Err(stop) => return Err(stop.into()),
            }
        }
        let root = accepted(driver.run(context, meter)?)?;
        meter.held += driver.heap_bytes();
        Ok(refiner.run(context, recipes, driver.graph(), root, meter)?)
    }

    /// The sentence of a text does not hold that text.
    pub(crate) fn tokenise(
        &self,
        source: Source,
        scratch: &mut Scratch,
        meter: &mut Meter,
    ) -> Result<Sentence, Stop> {
        meter.check(match &source {
            Source::Sentence(sentence) => sentence.heap_bytes(),
            Source::Text(text) | Source::Damaged(text) => text.len(),
            Source::Guided(_, text, _) | Source::Part(text, _) => text.len(),
            Source::Tokens(tokens, text) => {
                tokens.iter().map(Token::heap_bytes).chain(text.map(str::len)).sum()
            }
        })?;
        let (vocabulary, builder) = (self.vocabulary(), SentenceBuilder::new(&mut scratch.types));
        let lexer = self.lexer(&meter.limits)?;
        let mut lexer = lexer
            .map(|lexer| (lexer, scratch.lexer_cache.get_or_insert_with(|| lexer.patterns.create_cache())));
        let whole = Window { start: 0, is_last: |_, _| false };
        let mut sentence = match (source, &mut lexer) {
            (Source::Sentence(sentence), _) => return Ok(sentence.clone()),
            (Source::Text(text), Some((lexer, cache))) => lexer.tokenise(
                cache,
                text,
                Window { start: 0, is_last: |_, kind: TokenType| kind.is_unknown() },
                builder.expecting(text),
                meter,
            )?,
            (Source::Damaged(text), Some((lexer, cache))) => {
                lexer.tokenise(cache, text, whole, builder, meter)?
            }
            (Source::Part(text, window), Some((lexer, cache))) => {
                lexer.tokenise(cache, text, window, builder, meter)?
            }
            (Source::Text(text) | Source::Damaged(text), None) => {
                vocabulary.tokenise(text, whole, builder, meter)?
            }
            (Source::Part(text, window), None) => vocabulary.tokenise(text, window, builder, meter)?,
            (Source::Guided(tokens, text, _), _) => {
                let mut sentence = builder.take_tokens(tokens, Some(text), &vocabulary, |_| Name::NONE);
                sentence.separate_types();
                sentence
            }
            (Source::Tokens(tokens, text), _) => builder.take_tokens(tokens, text, &vocabulary, |text| {
                lexer.as_mut().map_or(Name::NONE, |(lexer, cache)| lexer.patterns.classify(cache, text))
            }),
        };
        if let Some(guess) = self.store.find_word(UNKNOWN_WORD).filter(|_| self.settings.guess_unknown) {
            sentence.input.guessed = (0..sentence.tokens.len())
                .filter(|&index| sentence.types[sentence.tokens[index].index()].word == guess)
                .collect();
        }
        if let Some((lexer, cache)) = lexer {
            for kind in sentence.types.iter_mut().filter(|kind| kind.word != Word::NONE) {
                kind.pattern = lexer.soft_pattern(cache, &self.store, kind.word);
            }
        }
        Ok(sentence)
    }

    pub(crate) fn look_up(
        &self,
        sentence: &Sentence,
        scratch: &mut Scratch,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        self.look_up_with(None, sentence, scratch, meter)
    }

    /// By token: the trees that the lexicon lets it anchor.
    pub(crate) fn candidates(
        &self,
        tokens: Vec<Token>,
        scratch: &mut Scratch,
        meter: &mut Meter,
    ) -> Result<Vec<Vec<Name>>, Stop> {
        let mut sentence = self.tokenise(Source::Tokens(tokens, None), scratch, meter)?;
        sentence.separate_types();
        scratch.lookup.candidates(&self.vocabulary(), &mut scratch.recipes.templates, &sentence, meter)
    }

    fn look_up_with(
        &self,
        guide: Option<&dyn Guide>,
        sentence: &Sentence,
        scratch: &mut Scratch,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let Scratch { lookup, recipes, selected, .. } = scratch;
        let known = |(name, weight): (&str, f64)| {
            Some((self.store.tree(self.store.find_name(name)?)?.name, weight)).filter(|_| weight > 0.0)
        };
        selected.chosen = guide.map(|guide| {
            (0..sentence.tokens.len())
                .map(|token| guide.trees(token).into_iter().filter_map(known).collect())
                .collect()
        });
        meter.held = sentence.heap_bytes();
        lookup.select(&self.vocabulary(), &mut recipes.templates, sentence, selected, meter)?;
        if !self.settings.filters {
            selected.make_all_live(&self.vocabulary());
        }
        Ok(())
    }

    /// What the driver reads, for the sentence that was last looked up; and the rest of the scratch.
    fn context<'a>(
        &'a self,
        states: &'a Arc<States>,
        sentence: &'a Sentence,
        scratch: &'a mut Scratch,
    ) -> (Context<'a>, &'a mut Driver, &'a mut Refiner, &'a mut Recipes) {
        let start =
            scratch.table.filter(|table| table.0 == states.stamp).map(|table| table.1).unwrap_or_else(|| {
                scratch.driver.forget_actions();
                scratch.table.insert((states.stamp, self.start_state(states))).1
            });
        let context = Context {
            store: &self.store,
            catalog: self.catalog(),
            states,
            start,
            lookup: &scratch.lookup,
            selected: &scratch.selected,
            tokens: &sentence.tokens,
            deterministic: self.settings.deterministic,
            tries_conflicts: self.settings.tries_conflicts,
            builds_forest: true,
            guide: None,
        };
        (context, &mut scratch.driver, &mut scratch.refiner, &mut scratch.recipes)
    }

    /// Lends the driver to `work`, set up for the sentence that was last looked up.
    pub(crate) fn drive<T>(
        &self,
        sentence: &Sentence,
        scratch: &mut Scratch,
        work: impl FnOnce(Context, &mut Driver) -> T,
    ) -> T {
        let states = self.states.load();
        let (context, driver, ..) = self.context(&states, sentence, scratch);
        work(context, driver)
    }
}
