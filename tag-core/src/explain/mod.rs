//! Why a sentence was not parsed.
//!
//! A parse that fails knows little: it has looked only at the trees that could succeed. The explanation takes
//! further runs, so it is worked out when it is first asked for.

mod clash;
mod syntax;

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

pub use clash::Clash;
pub(crate) use clash::describe_mismatch;
use syntax::Failure;
pub use syntax::{Expected, Piece};

use crate::engine::{self, Cause, Engine, Goal, Source};
use crate::features::Unification;
use crate::grammar::Name;
use crate::input::Sentence;
use crate::limits::{Control, Limit, Limits, Meter, Stop, Stopped};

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
    sentence: Sentence,
    cause: Cause,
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
                syntax::expected_at(self, position.index()).unwrap_or(Failure::at(position.index())),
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
            sentence,
            cause,
            refusal: None,
            diagnosis: OnceLock::new(),
            pieces: OnceLock::new(),
        }))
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
        match self.0.cause {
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
        match self.0.cause {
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
        let input = &self.0.sentence.input;
        let before = &input.text[..input.text_span(self.token_range()?).start];
        let lines = before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
        Some((lines + 1, before.rsplit(['\n', '\r']).next().unwrap_or_default().chars().count() + 1))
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
        let Some(word) = self.unknown_words().next() else { return Vec::new() };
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

    fn write_expected(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some((last, others)) = self.expected().split_last() else { return Ok(()) };
        const SHOWN: usize = 16;
        f.write_str(if self.expected_is_exact() { "; expected " } else { "; perhaps expected " })?;
        let listed: Vec<String> = others.iter().take(SHOWN).map(Expected::to_string).collect();
        match others.len() {
            0 => write!(f, "{last}"),
            1..=SHOWN => write!(f, "{} or {last}", listed.join(", ")),
            more => write!(f, "{} or {} others", listed.join(", "), more + 1 - SHOWN),
        }
    }

    fn write_unknown(&self, f: &mut fmt::Formatter<'_>, place: &str) -> fmt::Result {
        let (word, store) = (self.found().unwrap_or_default(), &self.0.engine.store);
        write!(f, "{} {word:?}{place}", if store.has_lexer() { "no token matches" } else { "unknown word" })?;
        let suggestions: Vec<String> = self.suggestions().iter().map(|near| format!("{near:?}")).collect();
        if store.has_lexer() && word.trim().is_empty() {
            write!(f, r#"; to allow white space, declare `skip r"\s+"`"#)
        } else if !suggestions.is_empty() {
            write!(f, "; did you mean {}?", suggestions.join(" or "))
        } else if store.has_lexer() || store.lexicon.lexemes().next().is_none() {
            self.write_expected(f)
        } else {
            Ok(())
        }
    }
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = self
            .line_column()
            .map(|(line, column)| format!(" at line {line}, column {column}"))
            .unwrap_or_default();
        match self.0.cause {
            Cause::Stopped(Stop::CyclicFeature(feature)) => write!(
                f,
                "cyclic feature structure: the value of `{}` would contain itself; look for a variable that stands both for a structure and for a part of it",
                self.0.engine.store.name(Name(feature))
            ),
            Cause::Stopped(stop) => Stopped(stop).fmt(f),
            Cause::Refused(_) => {
                self.0.refusal.iter().try_for_each(|Refusal { kind, cause, .. }| match kind {
                    ErrorKind::Ambiguous => write!(f, "ambiguous input{place}: {cause}"),
                    _ => write!(f, "{cause}{place}"),
                })
            }
            Cause::Unknown(_) => self.write_unknown(f, &place),
            Cause::Rejected(_) => match self.diagnosis() {
                Diagnosis::Features(Some(clash)) => write!(f, "feature clash{place}: {clash}"),
                Diagnosis::Features(None) => f.write_str(
                    "feature clash: the trees fit together, but no analysis comes close to unifying",
                ),
                Diagnosis::Syntax(Failure { note: Some(note), .. }) => write!(f, "no parse{place}: {note}"),
                Diagnosis::Syntax(_) => {
                    match self.found() {
                        Some(found) => write!(f, "unexpected {found:?}{place}")?,
                        None => write!(f, "unexpected end of input{place}")?,
                    }
                    self.write_expected(f)
                }
            },
        }
    }
}

impl fmt::Debug for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for ParseError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        let refusal = self.0.refusal.as_ref().filter(|refusal| refusal.kind == ErrorKind::Action)?;
        Some(&*refusal.cause)
    }
}
