//! Where the trees stop fitting together, what could come next, and which parts do parse.

use std::fmt;
use std::ops::Range;

use super::Case;
use crate::driver::{Context, Continuations, Driver, Outcome};
use crate::engine::Engine;
use crate::grammar::{Name, Word};
use crate::input::{Position, Sentence};
use crate::limits::{Meter, Stop};
use crate::store::Bits;
use crate::table::{Kind, Symbol};

/// Something that could come next.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Expected {
    /// This literal. It displays in quotes.
    Literal(String),
    /// The `token` of this name.
    Token(String),
    /// A word that anchors a node with this label. It displays as `N+`.
    Anchor(String),
    /// The end of the input.
    End,
}

impl fmt::Display for Expected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Literal(text) => write!(f, "{text:?}"),
            Self::Token(name) => f.write_str(name),
            Self::Anchor(label) => write!(f, "{label}+"),
            Self::End => f.write_str("the end of the input"),
        }
    }
}

/// A stretch of a rejected sentence that is a phrase by itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Piece {
    labels: Vec<String>,
    tokens: Range<usize>,
}

impl Piece {
    /// The labels that the phrase can have.
    pub fn labels(&self) -> impl Iterator<Item = &str> {
        self.labels.iter().map(String::as_str)
    }

    /// The tokens that it covers.
    pub fn token_range(&self) -> Range<usize> {
        self.tokens.clone()
    }
}

#[derive(Clone, Debug)]
pub(super) struct Failure {
    pub(super) position: usize,
    pub(super) expected: Vec<Expected>,
    pub(super) exact: bool,
    /// A cause that says more than what was expected.
    pub(super) note: Option<String>,
}

impl Failure {
    pub(super) fn at(position: usize) -> Self {
        Self { position, expected: Vec::new(), exact: false, note: None }
    }
}

/// Runs `work` without features and with every tree in play.
fn unfiltered<T>(
    case: &Case,
    work: impl FnOnce(&Engine, &Context, &mut Driver) -> Result<T, Stop>,
) -> Option<T> {
    let engine = case.engine.explainer(false);
    let result = engine.with_scratch(&mut case.meter(), |scratch, meter| {
        engine.look_up(&case.sentence, scratch, meter)?;
        scratch.selected.make_all_live(&engine.vocabulary());
        engine.drive(&case.sentence, scratch, |context, driver| work(engine, &context, driver))
    });
    result.ok()
}

fn continuations(
    case: &Case,
    engine: &Engine,
    context: &Context,
    driver: &mut Driver,
    length: usize,
) -> Result<Continuations, Stop> {
    let wordless = engine.numbering.wordless_classes();
    let mut proof_meter = case.meter_up_to(200_000 + 10 * length as u64);
    driver.continuations(
        context,
        Position(length as u32),
        &|terminal| !wordless.contains(terminal.0),
        &mut case.meter(),
        &mut proof_meter,
    )
}

pub(super) fn failure(engine: &Engine, position: usize, next: &Continuations) -> Failure {
    let (store, catalog) = (&engine.store, engine.catalog());
    let fixed =
        next.terminals.iter().map(|&terminal| catalog.symbol(terminal)).filter_map(|info| match info.kind {
            Kind::Literal => Some(Expected::Literal(store.word(Word(info.text)).to_owned())),
            Kind::Token => Some(Expected::Token(store.name(Name(info.text)).to_owned())),
            _ => None,
        });
    let classes: Bits = next.terminals.iter().map(|terminal| terminal.0).collect();
    let anchors = store.trees().flat_map(|tree| {
        let wanted = tree
            .anchors()
            .zip(engine.numbering.classes(tree.name))
            .filter(|(_, class)| classes.contains(**class));
        wanted.map(move |(anchor, _)| Expected::Anchor(store.name(tree.node(anchor).label()).to_owned()))
    });
    let mut expected: Vec<Expected> = fixed.chain(anchors).chain(next.end.then_some(Expected::End)).collect();
    expected.sort();
    expected.dedup();
    Failure { position, expected, exact: next.exact, note: None }
}

/// What could have come in place of an unknown token. With a lexer, an earlier fault comes first.
pub(super) fn before_unknown(case: &Case, position: usize) -> Option<Failure> {
    unfiltered(case, |engine, context, driver| {
        let next = continuations(case, engine, context, driver, position)?;
        if next.end || !next.terminals.is_empty() || position == 0 || !engine.store.has_lexer() {
            return Ok(failure(engine, position, &next));
        }
        let outcome = driver.run(&Context { builds_forest: false, ..*context }, &mut case.meter())?;
        longest_prefix(
            case,
            engine,
            context,
            driver,
            if let Outcome::Rejected(stuck) = outcome { stuck.index() } else { position },
        )
    })
}

/// The table over-predicts at feet, so the driver, which got `stuck`, may have read past the real fault.
fn longest_prefix(
    case: &Case,
    engine: &Engine,
    context: &Context,
    driver: &mut Driver,
    stuck: usize,
) -> Result<Failure, Stop> {
    let (mut low, mut high, mut length) = (0, stuck + 1, stuck);
    let mut longest = Failure { note: Some("the grammar has no sentences".to_owned()), ..Failure::at(0) };
    while low < high {
        let next = continuations(case, engine, context, driver, length)?;
        if next.end || !next.terminals.is_empty() {
            (low, longest) = (length + 1, failure(engine, length, &next));
        } else {
            high = length;
        }
        length = low.midpoint(high);
    }
    Ok(longest)
}

/// Finds the longest prefix that some sentence starts with.
pub(super) fn locate(case: &Case) -> Option<Failure> {
    let noted = |position, note: String| Failure { note: Some(note), ..Failure::at(position) };
    unfiltered(case, |engine, context, driver| {
        let Outcome::Rejected(stuck) =
            driver.run(&Context { builds_forest: false, ..*context }, &mut case.meter())?
        else {
            let note =
                "the trees fit together only if a multi-word entry takes its words from different entries";
            return Ok(noted(0, note.to_owned()));
        };
        if stuck < context.end() && context.terminals(stuck).next().is_none() {
            let word = case.sentence.input.token(stuck.index());
            let note = format!(
                "{word:?} anchors no tree here: it has none, or only together with words that are missing"
            );
            return Ok(noted(stuck.index(), note));
        }
        longest_prefix(case, engine, context, driver, stuck.index())
    })
}

/// Pieces are looked for this many tokens to either side of the fault.
const WINDOW: usize = 40;

pub(super) fn pieces(case: &Case, position: usize) -> Vec<Piece> {
    let (engine, tokens) = (case.engine.explainer(false), &case.sentence.tokens);
    let first = position.saturating_sub(WINDOW);
    let tokens = tokens[first..tokens.len().min(position + WINDOW)].to_vec();
    let window = Sentence { tokens, types: case.sentence.types.clone(), ..Sentence::default() };
    let find = |scratch: &mut _, meter: &mut Meter| {
        engine.look_up(&window, scratch, meter)?;
        engine.drive(&window, scratch, |context, driver| {
            driver.pieces(&Context { builds_forest: false, ..context }, meter)
        })
    };
    let mut all: Vec<(Symbol, Range<usize>)> =
        engine.with_scratch(&mut case.meter_up_to(50_000_000), find).unwrap_or_default();
    all.sort_by_key(|(_, tokens)| (std::cmp::Reverse(tokens.len()), tokens.start));
    let mut chosen: Vec<Piece> = Vec::new();
    for same_span in all.chunk_by(|a, b| a.1 == b.1) {
        let tokens = first + same_span[0].1.start..first + same_span[0].1.end;
        if chosen.iter().all(|piece| piece.tokens.end <= tokens.start || tokens.end <= piece.tokens.start) {
            let label = |(symbol, _): &(Symbol, _)| {
                engine.store.name(Name(engine.catalog().symbol(*symbol).text)).to_owned()
            };
            let mut labels: Vec<String> = same_span.iter().map(label).collect();
            labels.sort();
            chosen.push(Piece { labels, tokens });
        }
    }
    chosen.sort_by_key(|piece| piece.tokens.start);
    chosen
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{PAPER, parser};

    #[test]
    fn the_fault_is_at_the_end_of_the_longest_prefix_of_a_sentence() {
        let error = parser(&PAPER, []).parse("a a e c a").unwrap_err();
        assert_eq!((error.position(), error.expected()), (Some(4), &[Expected::Literal("c".into())][..]));
        let pieces: Vec<_> = error.pieces().iter().map(Piece::token_range).collect();
        assert_eq!(pieces.first(), Some(&(1..4)));
    }
}
