//! Parsing text with errors: find repairs, and then parse the repaired tokens as any others.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};

use super::Parser;
use crate::driver::{Change, Continuations, Mended};
use crate::engine::{Goal, Parsed, Source};
use crate::explain::{Expected, ParseError, Repair};
use crate::forest::Forest;
use crate::grammar::{Name, Word};
use crate::input::{Input, Position, Sentence, Standing, TokenType, TypeId};
use crate::limits::{Control, Meter, Stop, Stopped};
use crate::table::{Kind, Symbol};

/// How many tokens may be left out one by one, with a parse after each, where the search finds no repair.
const DELETIONS: usize = 12;

/// What a text gives in spite of its errors, from [`Parser::recover`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Recovered<T> {
    pub(crate) value: Option<T>,
    pub(crate) errors: Vec<ParseError>,
}

impl<T> Recovered<T> {
    /// That of the repaired text. There is none if no repair was found, a limit was reached, or an action failed.
    pub fn value(&self) -> Option<&T> {
        self.value.as_ref()
    }

    /// Every error, in order, each with its [`repair`](ParseError::repair). A correct text has none.
    pub fn errors(&self) -> &[ParseError] {
        &self.errors
    }

    /// The value and the errors.
    pub fn into_parts(self) -> (Option<T>, Vec<ParseError>) {
        (self.value, self.errors)
    }

    /// Turns the value into another. If that fails, its error is the last.
    pub fn and_then<U>(mut self, convert: impl FnOnce(T) -> Result<U, ParseError>) -> Recovered<U> {
        let value = self.value.and_then(|value| convert(value).map_err(|error| self.errors.push(error)).ok());
        Recovered { value, errors: self.errors }
    }
}

/// The texts of inserted tokens, which actions borrow as they do the input. A grammar has one for each terminal.
static INSERTED: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());

fn lasting(text: &str) -> &'static str {
    let mut all = INSERTED.lock().unwrap_or_else(PoisonError::into_inner);
    let own = all.get(text).copied().unwrap_or_else(|| text.to_owned().leak());
    all.insert(own);
    own
}

/// Whether a token's text, as an action or a node gives it, is one that recovery put in.
pub fn is_inserted(text: &str) -> bool {
    INSERTED
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .get(text)
        .is_some_and(|own| std::ptr::eq(*own, text))
}

/// A terminal that can be put in.
struct Insertable {
    terminal: Symbol,
    kind: TypeId,
    shown: Expected,
    /// For a `token`, a shortest text of it, so that actions find what they expect.
    text: String,
}

/// What the search for repairs has found.
struct Search {
    sentence: Arc<Sentence>,
    insertable: Vec<Insertable>,
    mended: Vec<Mended>,
    /// Whether the repairs reach acceptance.
    is_whole: bool,
}

fn repaired(sentence: &Sentence, mended: &[Mended], insertable: &[Insertable]) -> Sentence {
    let (mut tokens, mut input) = (Vec::new(), Input::default());
    input.text = sentence.input.text.clone();
    let mut changes = mended.iter().flat_map(|error| &error.changes).peekable();
    for position in (0..=sentence.tokens.len() as u32).map(Position) {
        while let Some(&Change::Insert(_, terminal)) =
            changes.next_if(|own| matches!(own, Change::Insert(place, _) if *place == position))
        {
            let Some(own) = insertable.iter().find(|own| own.terminal == terminal) else { continue };
            input.insertions.push((tokens.len(), lasting(&own.text)));
            input.spans.push([input.spans.last().map_or(0, |span| span[1]); 2]);
            tokens.push(own.kind);
        }
        if changes.next_if_eq(&&Change::Delete(position)).is_none()
            && position.index() < sentence.tokens.len()
        {
            tokens.push(sentence.tokens[position.index()]);
            input.spans.push(sentence.input.spans[position.index()]);
        }
    }
    Sentence { input, tokens, types: sentence.types.clone(), troubles: Vec::new() }
}

fn describe(sentence: &Sentence, error: &Mended, insertable: &[Insertable]) -> Repair {
    let mut repair = Repair::default();
    for &change in &error.changes {
        match change {
            Change::Insert(_, terminal) => repair
                .inserted
                .extend(insertable.iter().find(|own| own.terminal == terminal).map(|own| own.shown.clone())),
            Change::Delete(position) => {
                repair.deleted.push(sentence.input.token(position.index()).to_owned())
            }
        }
    }
    if let Some(&(Change::Insert(start, _) | Change::Delete(start))) = error.changes.first() {
        repair.earlier =
            (start < error.position).then(|| sentence.input.line_column(start.index()..start.index() + 1));
    }
    repair
}

impl Parser {
    /// Parses `text`, and at each error puts in or leaves out the fewest tokens that let parsing go on.
    pub fn recover(&self, text: &str) -> Recovered<Forest> {
        self.recover_with(text, &Control::new())
    }

    /// Like [`recover`](Self::recover), with a deadline or a way to cancel.
    pub fn recover_with(&self, text: &str, control: &Control) -> Recovered<Forest> {
        match self.parse_with(text, control) {
            Ok(forest) => Recovered { value: Some(forest), errors: Vec::new() },
            Err(error) => self.recover_from(text, error, control),
        }
    }

    pub(crate) fn recover_from(&self, text: &str, first: ParseError, control: &Control) -> Recovered<Forest> {
        if !first.is_rejection() {
            return Recovered { value: None, errors: vec![first] };
        }
        let Search { sentence, insertable, mut mended, is_whole } = match self.find_repairs(text, control) {
            Ok(found) => found,
            Err(stop) => {
                return Recovered {
                    value: None,
                    errors: vec![first, self.stopped(Input::default(), Stopped(stop))],
                };
            }
        };
        let parse = |mended: &[Mended]| {
            let source = repaired(&sentence, mended, &insertable);
            self.run(Source::Sentence(&source), Some(control), Goal::Forest).map(Parsed::into_forest)
        };
        // The search knows no features, and keeps few stacks, so it can be wrong in a very ambiguous grammar.
        let is_right =
            is_whole && mended.first().is_some_and(|error| Some(error.position.index()) >= first.position());
        if let Some(forest) = is_right.then(|| parse(&mended).ok()).flatten() {
            let errors = mended.iter().map(|own| {
                first.sibling(&sentence, own.position, &own.expected).repaired(describe(
                    &sentence,
                    own,
                    &insertable,
                ))
            });
            return Recovered { value: Some(forest), errors: errors.collect() };
        }
        let (mut kept, mut last): (Vec<usize>, _) = ((0..sentence.tokens.len()).collect(), first.clone());
        mended = vec![Mended {
            position: Position(first.position().unwrap_or(0) as u32),
            expected: Continuations::default(),
            changes: Vec::new(),
        }];
        for _ in 0..DELETIONS.min(kept.len()) {
            let Some(culprit) = last.position() else { break };
            mended[0].changes.push(Change::Delete(Position(kept.remove(culprit.min(kept.len() - 1)) as u32)));
            mended[0]
                .changes
                .sort_by_key(|&(Change::Insert(position, _) | Change::Delete(position))| position);
            match parse(&mended) {
                Ok(forest) => {
                    return Recovered {
                        value: Some(forest),
                        errors: vec![first.repaired(describe(&sentence, &mended[0], &insertable))],
                    };
                }
                Err(error) => last = error,
            }
        }
        Recovered { value: None, errors: vec![first] }
    }

    fn find_repairs(&self, text: &str, control: &Control) -> Result<Search, Stop> {
        let engine = &self.engine;
        engine.with_scratch(&mut Meter::new(self.limits, Some(control)), |scratch, meter| {
            let mut sentence = engine.tokenise(Source::Damaged(text), scratch, meter)?;
            sentence.input.text = text.into();
            let insertable = self.insertable(&mut sentence.types)?;
            engine.look_up(&sentence, scratch, meter)?;
            let kinds: Vec<_> = insertable.iter().map(|own| (own.terminal, own.kind)).collect();
            let (mended, is_whole) = engine
                .drive(&sentence, scratch, |context, driver| driver.repairs(&context, &kinds, meter))?;
            Ok(Search { sentence: Arc::new(sentence), insertable, mended, is_whole })
        })
    }

    /// The literals and tokens of the grammar, whose types are added to `types`. Of equal repairs the first wins, so
    /// closing brackets lead, and then tokens.
    fn insertable(&self, types: &mut Vec<TokenType>) -> Result<Vec<Insertable>, Stop> {
        let (store, catalog) = (&self.engine.store, self.engine.catalog());
        let standings = self.engine.lexer(&self.limits)?.map(|lexer| lexer.survey()).unwrap_or_default();
        let terminals = catalog.symbols_in_use(Kind::Token).chain(catalog.symbols_in_use(Kind::Literal));
        let mut all: Vec<Insertable> = terminals
            .map(|terminal| {
                let (info, kind) = (catalog.symbol(terminal), TypeId(types.len() as u32));
                if info.kind == Kind::Literal {
                    types.push(TokenType::of_word(Word(info.text)));
                    let text = store.word(Word(info.text)).to_owned();
                    return Insertable { terminal, kind, shown: Expected::Literal(text.clone()), text };
                }
                let name = store.name(Name(info.text)).to_owned();
                types.push(TokenType::of_pattern(Name(info.text)));
                let text = match standings.iter().find(|own| own.0 == Name(info.text)) {
                    Some((_, Standing::Wins(text))) => text.clone(),
                    _ => name.clone(),
                };
                Insertable { terminal, kind, shown: Expected::Token(name), text }
            })
            .collect();
        all.sort_by_key(|own| !matches!(own.text.as_str(), ")" | "]" | "}" | "," | ";"));
        Ok(all)
    }
}
