//! The parser that users hold: a grammar, its table, and the ways to run and change them.

mod difference;
mod edit;
mod guided;
mod items;
mod modules;
mod recovery;
mod stats;

use std::error::Error;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

pub use difference::Difference;
pub use edit::{Edit, EditReport};
pub use items::Items;
use modules::Modules;
pub use recovery::{Recovered, is_inserted};
pub use stats::{State, Stats};

use crate::engine::{Cause, Engine, Failure, Goal, Parsed, Settings, Source};
use crate::explain::{ErrorKind, ParseError, Refusal};
use crate::features::Unification;
use crate::forest::Forest;
use crate::grammar::{Grammar, GrammarError, Store};
use crate::input::{Input, Position, Sentence, Token};
use crate::limits::{Control, Limit, LimitError, Limits, Meter, Stopped};
use crate::table::{Numbering, States};

/// A lazy, incremental LR parser for one Tree Adjoining Grammar.
///
/// Parsing takes `&self`, and threads that share a parser share its table. Editing takes `&mut self`. A clone
/// is cheap and independent, so a server can edit a copy while the original serves. The first edit of a parser whose
/// table is shared copies that.
#[derive(Clone)]
pub struct Parser {
    pub(crate) engine: Arc<Engine>,
    pub(crate) limits: Limits,
    modules: Arc<Modules>,
    /// How many things were interned after the last collection.
    interned_at_collection: usize,
}

impl Parser {
    /// A parser for a whole grammar, with no state closed yet.
    ///
    /// # Errors
    /// If a name is unknown, a word does not fit its tree, or no initial tree has the start label.
    pub fn new(grammar: Grammar) -> Result<Self, GrammarError> {
        GrammarError::check(grammar.faults())?;
        let mut store = Arc::unwrap_or_clone(grammar.0);
        let numbering = Numbering::new(&mut store);
        let parser = Self::assemble(store, numbering, States::default());
        // Loading takes far longer than this, which the first parse would notice.
        parser.engine.catalog();
        Ok(parser)
    }

    pub(crate) fn assemble(store: Store, numbering: Numbering, states: States) -> Self {
        let interned_at_collection = store.interned() + numbering.interned();
        let engine = Engine::new(Arc::new(store), numbering, Arc::new(states), Settings::default());
        Self {
            engine: Arc::new(engine),
            limits: Limits::default(),
            modules: Arc::default(),
            interned_at_collection,
        }
    }

    /// The grammar as it is now, with all edits and modules.
    pub fn grammar(&self) -> Grammar {
        Grammar(self.engine.store.clone())
    }

    /// Splits `text` into tokens and finds all their derivations.
    ///
    /// # Errors
    /// If there is no derivation, or the parse reaches a [`Limit`].
    pub fn parse(&self, text: &str) -> Result<Forest, ParseError> {
        self.forest(Source::Text(text), None)
    }

    /// Like [`parse`](Self::parse), with a deadline or a way to cancel.
    ///
    /// # Errors
    /// As for [`parse`](Self::parse), and if `control` stops it.
    pub fn parse_with(&self, text: &str, control: &Control) -> Result<Forest, ParseError> {
        self.forest(Source::Text(text), Some(control))
    }

    /// Parses a program's own tokens: strings or [`Token`]s.
    ///
    /// # Errors
    /// As for [`parse`](Self::parse).
    pub fn parse_tokens(&self, tokens: impl IntoIterator<Item: Into<Token>>) -> Result<Forest, ParseError> {
        self.forest(Source::Tokens(tokens.into_iter().map(Into::into).collect(), None), None)
    }

    /// Like [`parse_tokens`](Self::parse_tokens), with a deadline or a way to cancel.
    ///
    /// # Errors
    /// As for [`parse_with`](Self::parse_with).
    pub fn parse_tokens_with(
        &self,
        tokens: impl IntoIterator<Item: Into<Token>>,
        control: &Control,
    ) -> Result<Forest, ParseError> {
        self.forest(Source::Tokens(tokens.into_iter().map(Into::into).collect(), None), Some(control))
    }

    /// Parses the tokens that a program's own lexer has found in `source`. Spans, lines, columns and texts are then the
    /// source's. A token without [`Token::at`] lies where its text next occurs.
    ///
    /// # Errors
    /// As for [`parse`](Self::parse), and if the spans overlap or are not in `source`.
    pub fn parse_lexed(
        &self,
        source: &str,
        tokens: impl IntoIterator<Item: Into<Token>>,
    ) -> Result<Forest, ParseError> {
        self.forest(Source::Tokens(tokens.into_iter().map(Into::into).collect(), Some(source)), None)
    }

    /// Like [`parse_lexed`](Self::parse_lexed), with a deadline or a way to cancel.
    ///
    /// # Errors
    /// As for [`parse_lexed`](Self::parse_lexed), and if `control` stops it.
    pub fn parse_lexed_with(
        &self,
        source: &str,
        tokens: impl IntoIterator<Item: Into<Token>>,
        control: &Control,
    ) -> Result<Forest, ParseError> {
        self.forest(Source::Tokens(tokens.into_iter().map(Into::into).collect(), Some(source)), Some(control))
    }

    /// Checks that `text` has a derivation. It builds no forest, unless features or multi-word entries need one.
    ///
    /// # Errors
    /// As for [`parse`](Self::parse).
    pub fn recognize(&self, text: &str) -> Result<(), ParseError> {
        self.run(Source::Text(text), None, Goal::Recognition).map(drop)
    }

    fn forest(&self, source: Source, control: Option<&Control>) -> Result<Forest, ParseError> {
        self.run(source, control, Goal::Forest).map(Parsed::into_forest)
    }

    pub(crate) fn run(
        &self,
        source: Source,
        control: Option<&Control>,
        goal: Goal,
    ) -> Result<Parsed, ParseError> {
        let (engine, mut meter) = (&self.engine, Meter::new(self.limits, control));
        let parsed =
            engine.with_scratch(&mut meter, |scratch, meter| engine.parse(source, goal, scratch, meter));
        parsed.map_err(|failure| ParseError::new(engine.clone(), self.limits, control.cloned(), *failure))
    }

    fn failure(&self, input: Input, cause: Cause) -> ParseError {
        let sentence = Sentence { input, ..Sentence::default() };
        ParseError::new(self.engine.clone(), self.limits, None, Failure { sentence, cause })
    }

    pub(crate) fn stopped(&self, input: Input, stopped: Stopped) -> ParseError {
        self.failure(input, Cause::Stopped(stopped.0))
    }

    /// The error for tokens that parse, but have no value.
    pub(crate) fn refusal(
        &self,
        input: Input,
        tokens: Range<usize>,
        kind: ErrorKind,
        cause: Box<dyn Error + Send + Sync>,
    ) -> ParseError {
        self.failure(input, Cause::Refused(Position(tokens.start as u32))).because(Refusal {
            end: tokens.end,
            kind,
            cause: cause.into(),
        })
    }

    /// A meter with this parser's limits, for work of the program's own.
    pub fn meter(&self) -> Meter {
        Meter::new(self.limits, None)
    }

    /// Closes every reachable state now, as a conventional generator does. Parsing needs no such call.
    ///
    /// # Errors
    /// If the table grows past [`Limit::States`] or [`Limit::Memory`]. The parser stays usable.
    pub fn build_table(&self) -> Result<(), LimitError> {
        let (states, most) = (self.engine.states.load(), self.limits.size(Limit::States));
        let exceeded = |states: &States| {
            let used = [(Limit::States, states.added()), (Limit::Memory, states.heap_bytes())];
            used.into_iter().find(|&(limit, used)| used > self.limits.size(limit)).map(|(limit, _)| limit)
        };
        states.reachable(
            self.engine.start_state(&states),
            Some((self.engine.catalog(), &|states| exceeded(states).is_none())),
        );
        exceeded(&states).map_or(Ok(()), |limit| {
            self.engine.keep_within_budget(most);
            Err(LimitError::new(limit, self.limits.get(limit)))
        })
    }

    /// A copy with the same grammar, modules and settings, which builds its own table if it is used. Keeping it, as for an
    /// undo, does not make the next edit copy the table.
    #[must_use]
    pub fn without_table(&self) -> Self {
        Self { engine: self.engine.bare().into(), ..self.clone() }
    }

    pub(crate) fn with_empty_table(&self) -> Self {
        Self { engine: self.engine.with(self.engine.settings, Arc::default()).into(), ..self.clone() }
    }

    pub(crate) fn configure(&mut self, change: impl FnOnce(&mut Settings)) {
        let mut settings = self.engine.settings;
        change(&mut settings);
        self.engine = Arc::new(self.engine.with(settings, self.engine.states.load_full()));
    }

    /// Whether to unify features, which is on by default. Without it, only trees and words count.
    pub fn set_features(&mut self, on: bool) {
        self.configure(|settings| settings.unification = if on { Unification::On } else { Unification::Off });
    }

    /// Whether to use SLR(1) lookahead, which is on by default. LR(0) gives the same results more slowly.
    pub fn set_lookahead(&mut self, on: bool) {
        self.configure(|settings| settings.lookahead = on);
    }

    /// Whether unknown words get the entries of `word ?`, which in XTAG are a noun's. Off by default.
    pub fn set_guess_unknown(&mut self, on: bool) {
        self.configure(|settings| settings.guess_unknown = on);
    }

    /// The bytes that states built at run time may take between parses; 256 MiB by default. Each parsing thread's
    /// cache of words and unifications has the same bound. Under any budget the results are the same.
    pub fn set_budget(&mut self, bytes: usize) {
        self.configure(|settings| settings.budget = bytes);
        self.engine.keep_within_budget(self.limits.size(Limit::States));
    }

    /// Changes a limit. See [`Limit::default_value`].
    pub fn set_limit(&mut self, limit: Limit, value: u64) {
        self.limits.set(limit, value);
        // Cached results were checked against the old value.
        self.configure(|_| {});
    }
}

impl fmt::Debug for Parser {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Parser").field("grammar", &self.grammar()).finish_non_exhaustive()
    }
}
