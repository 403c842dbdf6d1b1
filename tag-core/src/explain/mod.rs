//! Why a sentence was not parsed.
//!
//! A parse that fails knows little: it has looked only at the trees that could succeed. The explanation takes
//! further runs, so it is worked out when it is first asked for.

mod clash;
mod message;
mod repair;
mod syntax;

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

pub use clash::Clash;
pub(crate) use clash::describe_mismatch;
pub use repair::Repair;
use syntax::Failure;
pub use syntax::{Expected, Piece};

use crate::driver::Continuations;
use crate::engine::{self, Cause, Engine, Goal, Source};
use crate::features::Unification;
use crate::grammar::Grammar;
use crate::input::{Position, Sentence};
use crate::limits::{Control, Limit, Limits, Meter, Stop};

/// What kind of failure a [`ParseError`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The grammar does not know a word, or the lexer cannot read on.
    UnknownWord,
    /// The trees do not fit together, whatever their features.
    Syntax,
    /// The trees fit together, but their features clash.
    FeatureClash,
    /// Unification built a structure that contains itself.
    CyclicFeatures,
    /// The parse reached a limit.
    Limit(Limit),
    /// [`Control::cancel`] was called.
    Cancelled,
    /// The [`Control::deadline`] passed.
    TimedOut,
    /// A typed parser found two derivations that are equally heavy.
    Ambiguous,
    /// An action failed. Its own error is the [`source`](std::error::Error::source).
    Action,
}

/// Why tokens that parse have no value.
#[derive(Clone)]
pub(crate) struct Refusal {
    /// The position after the last of them.
    pub(crate) end: usize,
    pub(crate) kind: ErrorKind,
    pub(crate) cause: Arc<dyn std::error::Error + Send + Sync>,
}

// The user's error is only ever read, and programs may rely on these for `ParseError`.
impl std::panic::UnwindSafe for Refusal {}
impl std::panic::RefUnwindSafe for Refusal {}

#[derive(Clone, Debug)]
enum Diagnosis {
    Syntax(Failure),
    Features(Option<Clash>),
}

#[derive(Clone)]
struct Case {
    engine: Arc<Engine>,
    limits: Limits,
    control: Option<Control>,
    sentence: Arc<Sentence>,
    cause: Cause,
    repair: Option<Repair>,
    refusal: Option<Refusal>,
    diagnosis: OnceLock<Diagnosis>,
    pieces: OnceLock<Vec<Piece>>,
}

impl Case {
    fn meter(&self) -> Meter {
        Meter::new(self.limits, self.control.as_ref())
    }

    /// A meter for extras, which are dropped if they cost more than `work`.
    fn meter_up_to(&self, work: u64) -> Meter {
        let mut meter = self.meter();
        meter.limits.set(Limit::Work, work.min(self.limits.get(Limit::Work)));
        meter
    }

    fn diagnose(&self) -> Diagnosis {
        let fits_without_features = || {
            let plain = self.engine.explainer(false);
            let source = Source::Sentence(&self.sentence);
            plain
                .with_scratch(&mut self.meter(), |scratch, meter| {
                    plain.parse(source, Goal::Recognition, scratch, meter)
                })
                .is_ok()
        };
        match self.cause {
            Cause::Rejected(_)
                if self.engine.settings.unification == Unification::On && fits_without_features() =>
            {
                Diagnosis::Features(clash::closest(self))
            }
            Cause::Rejected(guess) => {
                Diagnosis::Syntax(syntax::locate(self).unwrap_or(Failure::at(guess.index())))
            }
            Cause::Unknown(position) => Diagnosis::Syntax(
                syntax::before_unknown(self, position.index()).unwrap_or(Failure::at(position.index())),
            ),
            Cause::Stopped(_) | Cause::Refused(_) => Diagnosis::Features(None),
        }
    }
}

/// Why a parse gave no forest. It displays as one line that names the place and the cause.
///
/// [`is_rejection`](Self::is_rejection), [`limit`](Self::limit), [`tokens`](Self::tokens) and
/// [`unknown_words`](Self::unknown_words) are free. The rest may parse the sentence again, once, under the same
/// limits and [`Control`].
#[derive(Clone)]
pub struct ParseError(Box<Case>);

impl ParseError {
    pub(crate) fn new(
        engine: Arc<Engine>,
        limits: Limits,
        control: Option<Control>,
        engine::Failure { sentence, cause }: engine::Failure,
    ) -> Self {
        Self(Box::new(Case {
            engine,
            limits,
            control,
            sentence: Arc::new(sentence),
            cause,
            repair: None,
            refusal: None,
            diagnosis: OnceLock::new(),
            pieces: OnceLock::new(),
        }))
    }

    /// Another error in the same sentence, where `next` is known to be what could have come.
    pub(crate) fn sibling(&self, sentence: &Arc<Sentence>, position: Position, next: &Continuations) -> Self {
        let is_unknown = sentence
            .tokens
            .get(position.index())
            .is_some_and(|token| sentence.types[token.index()].is_unknown());
        Self(Box::new(Case {
            engine: self.0.engine.clone(),
            control: self.0.control.clone(),
            sentence: sentence.clone(),
            cause: if is_unknown { Cause::Unknown(position) } else { Cause::Rejected(position) },
            repair: None,
            refusal: None,
            diagnosis: Diagnosis::Syntax(syntax::failure(&self.0.engine, position.index(), next)).into(),
            pieces: Vec::new().into(),
            ..*self.0
        }))
    }

    pub(crate) fn repaired(mut self, repair: Repair) -> Self {
        self.0.repair = Some(repair);
        self
    }

    /// What [`Parser::recover`](crate::Parser::recover) did to go on.
    pub fn repair(&self) -> Option<&Repair> {
        self.0.repair.as_ref()
    }

    /// The grammar that the parse had.
    pub fn grammar(&self) -> Grammar {
        Grammar(self.0.engine.store.clone())
    }

    /// With a lexer, a syntax error comes before text further on that nothing matches.
    fn cause(&self) -> Cause {
        match self.0.cause {
            Cause::Unknown(position)
                if self.0.engine.store.has_lexer()
                    && self.failure().is_some_and(|own| own.position < position.index()) =>
            {
                Cause::Rejected(position)
            }
            cause => cause,
        }
    }

    pub(crate) fn because(mut self, refusal: Refusal) -> Self {
        self.0.refusal = Some(refusal);
        self
    }

    fn diagnosis(&self) -> &Diagnosis {
        self.0.diagnosis.get_or_init(|| self.0.diagnose())
    }

    fn failure(&self) -> Option<&Failure> {
        match self.diagnosis() {
            Diagnosis::Syntax(failure) => Some(failure),
            Diagnosis::Features(_) => None,
        }
    }

    /// Whether the sentence has no derivation, as opposed to the parse having been stopped, or a typed
    /// parser having found no value.
    pub fn is_rejection(&self) -> bool {
        matches!(self.0.cause, Cause::Unknown(_) | Cause::Rejected(_))
    }

    /// The limit that stopped the parse, if one did.
    pub fn limit(&self) -> Option<Limit> {
        if let Cause::Stopped(Stop::Limit(limit, _)) = self.0.cause { Some(limit) } else { None }
    }

    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        match self.cause() {
            Cause::Refused(_) => self.0.refusal.as_ref().map_or(ErrorKind::Action, |refusal| refusal.kind),
            Cause::Unknown(_) => ErrorKind::UnknownWord,
            Cause::Rejected(_) if self.failure().is_some() => ErrorKind::Syntax,
            Cause::Rejected(_) => ErrorKind::FeatureClash,
            Cause::Stopped(Stop::Limit(limit, _)) => ErrorKind::Limit(limit),
            Cause::Stopped(Stop::CyclicFeature(_)) => ErrorKind::CyclicFeatures,
            Cause::Stopped(Stop::Cancelled) => ErrorKind::Cancelled,
            Cause::Stopped(Stop::Deadline) => ErrorKind::TimedOut,
        }
    }

    /// The text of each token, as far as the input was read.
    pub fn tokens(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.sentence.input.tokens()
    }

    /// The tokens that the grammar does not know.
    pub fn unknown_words(&self) -> impl Iterator<Item = &str> {
        self.0.sentence.unknown_tokens().map(|position| self.0.sentence.input.token(position))
    }

    /// The index of the token at fault, which is the number of tokens if the input ends too soon.
    /// `None` if the parse was stopped, or a clash involves no token.
    pub fn position(&self) -> Option<usize> {
        match self.cause() {
            Cause::Unknown(position) | Cause::Refused(position) => Some(position.index()),
            Cause::Stopped(_) => None,
            Cause::Rejected(_) => {
                self.failure().map(|failure| failure.position).or_else(|| self.clash()?.position)
            }
        }
    }

    /// The token at [`position`](Self::position); `None` at the end of the input.
    pub fn found(&self) -> Option<&str> {
        let input = &self.0.sentence.input;
        self.position().filter(|&position| position < input.len()).map(|position| input.token(position))
    }

    fn token_range(&self) -> Option<Range<usize>> {
        let end = |position: usize| self.0.refusal.as_ref().map_or(position + 1, |refusal| refusal.end);
        self.position().map(|position| position..self.0.sentence.input.len().min(end(position)))
    }

    /// The bytes of the token at fault; for an action or an ambiguity, of its phrase.
    pub fn span(&self) -> Option<Range<usize>> {
        self.token_range().map(|tokens| self.0.sentence.input.span(tokens))
    }

    /// The line and the column of the token at fault, in characters and from 1.
    pub fn line_column(&self) -> Option<(usize, usize)> {
        Some(self.0.sentence.input.line_column(self.token_range()?))
    }

    /// What could have come at [`position`](Self::position), judging by trees alone and not by features.
    pub fn expected(&self) -> &[Expected] {
        self.failure().map_or(&[], |failure| &failure.expected)
    }

    /// Whether each of [`expected`](Self::expected) was shown to lead on to a sentence. In a large grammar that
    /// costs too much, and the list is the table's prediction, which may hold too many.
    pub fn expected_is_exact(&self) -> bool {
        self.failure().is_some_and(|failure| failure.exact)
    }

    /// For an unknown word, up to three known ones that are spelled much like it.
    pub fn suggestions(&self) -> Vec<&str> {
        let Some(word) = self.found().filter(|_| matches!(self.cause(), Cause::Unknown(_))) else {
            return Vec::new();
        };
        let (vocabulary, store) = (self.0.engine.vocabulary(), &self.0.engine.store);
        crate::text::nearest(word, vocabulary.all().map(|(word, _)| store.word(word)))
    }

    /// For a syntax error, the largest stretches near it that are phrases by themselves, from left to right.
    pub fn pieces(&self) -> &[Piece] {
        self.0.pieces.get_or_init(|| match (self.0.cause, self.position()) {
            (Cause::Rejected(_), Some(position)) if self.failure().is_some() => {
                syntax::pieces(&self.0, position)
            }
            _ => Vec::new(),
        })
    }

    /// For a feature clash, where the analysis that came closest fails.
    pub fn clash(&self) -> Option<&Clash> {
        if let Diagnosis::Features(clash) = self.diagnosis() { clash.as_ref() } else { None }
    }
}

impl fmt::Debug for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}")
    }
}

impl std::error::Error for ParseError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        let refusal = self.0.refusal.as_ref().filter(|refusal| refusal.kind == ErrorKind::Action)?;
        Some(&*refusal.cause)
    }
}
