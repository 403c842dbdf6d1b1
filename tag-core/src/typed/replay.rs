//! The steps of one parse, and the marks that they pop.

use std::ops::Range;
use std::sync::Arc;

use super::ActionError;
use super::dispatch::{CHOICE, Dispatch, UNCOMPILED};
use super::schedule::{Event, schedule};
use crate::driver::Log;
use crate::explain::{ErrorKind, ParseError};
use crate::forest::Derivation;
use crate::grammar::model::Item;
use crate::input::Input;
use crate::parser::Parser;
use crate::store::NONE;

/// The bytes of a token or a phrase, or twice a choice. An inserted token is `NONE` and its position.
type Mark = [u32; 2];

#[derive(Debug)]
enum Moves {
    /// With the position of the next token to shift.
    Log(Log, usize),
    Events(Vec<Event>),
}

/// One parse of a text, as generated code reads it.
#[derive(Debug)]
pub struct Replay<'input> {
    parser: Parser,
    dispatch: Arc<Dispatch>,
    text: &'input str,
    /// Its own text is empty after a log.
    input: Input,
    moves: Moves,
    next_move: usize,
    marks: Vec<Mark>,
    /// The current step, and its bytes. Their start moves left as marks are popped.
    start: u32,
    code: u32,
    end: u32,
}

/// The step of a tree that was added at run time, with all that it matched.
#[derive(Debug)]
pub struct Foreign<'input> {
    pub(super) closure: Option<usize>,
    /// The tree's name.
    pub name: String,
    /// The label of its root.
    pub label: String,
    /// The labels of its phrases, from right to left.
    pub phrases: Vec<String>,
    /// The text of its phrases, from left to right.
    pub texts: Vec<&'input str>,
    /// Its tokens, from left to right.
    pub tokens: Vec<&'input str>,
}

impl<'input> Replay<'input> {
    fn new(parser: Parser, dispatch: Arc<Dispatch>, text: &'input str, input: Input, moves: Moves) -> Self {
        Self {
            parser,
            dispatch,
            text,
            input,
            moves,
            next_move: 0,
            marks: Vec::new(),
            code: NONE,
            start: 0,
            end: 0,
        }
    }

    pub(super) fn of_log(
        parser: Parser,
        dispatch: Arc<Dispatch>,
        text: &'input str,
        input: Input,
        log: Log,
    ) -> Self {
        Self::new(parser, dispatch, text, input, Moves::Log(log, 0))
    }

    pub(super) fn of_derivation(
        parser: Parser,
        dispatch: Arc<Dispatch>,
        text: &'input str,
        derivation: &Derivation,
    ) -> Result<Self, ParseError> {
        let input = &derivation.packed().input;
        let events = schedule(derivation, &dispatch, &mut parser.meter())
            .map_err(|stopped| parser.stopped(input.clone(), stopped))?;
        for &event in &events {
            if let Event::Unplanned(tree, [start, end]) = event {
                let name = derivation.packed().store.name(tree);
                let cause = format!(
                    "a tree adjoins inside `{name}`, which was added at run time and has a value only at its root"
                );
                return Err(parser.refusal(
                    input.clone(),
                    start as usize..end as usize,
                    ErrorKind::Action,
                    cause.into(),
                ));
            }
        }
        Ok(Self::new(parser, dispatch, text, input.clone(), Moves::Events(events)))
    }

    /// The code of the next step. Pop all that it matched before asking for its [`span`](Self::span).
    #[inline]
    pub fn next_step(&mut self) -> Option<u32> {
        if self.code != NONE {
            self.marks.push([self.start, self.end]);
        }
        loop {
            self.next_move += 1;
            let code = match &mut self.moves {
                Moves::Log(log, position) => {
                    let (shifts, tree) = log.get(self.next_move - 1)?;
                    for _ in 0..shifts {
                        let token = self.input.spans[*position];
                        self.marks.push(token);
                        (self.end, *position) = (token[1], *position + 1);
                    }
                    self.start = self.end;
                    let Some(tree) = tree else { continue };
                    self.dispatch.codes[tree.index()]
                }
                Moves::Events(events) => {
                    let event = *events.get(self.next_move - 1)?;
                    let Some(code) = self.take_up(event) else { continue };
                    code
                }
            };
            if code < CHOICE {
                self.code = code;
                return Some(code);
            }
            self.marks.push([code - CHOICE; 2]);
        }
    }

    fn take_up(&mut self, event: Event) -> Option<u32> {
        match event {
            Event::Token(None) => self.marks.push([0; 2]),
            Event::Token(Some(position)) if self.input.is_inserted(position as usize) => {
                self.marks.push([NONE, position])
            }
            Event::Token(Some(position)) => self.marks.push(self.input.spans[position as usize]),
            Event::Step(code, [start, end]) => {
                let bytes = self.input.text_span(start as usize..end as usize);
                (self.start, self.end) = (bytes.start as u32, bytes.end as u32);
                return Some(code);
            }
            Event::Unplanned(..) => {}
        }
        None
    }

    /// Pops a token or a phrase, whose text is not wanted.
    #[inline]
    pub fn skip(&mut self) {
        self.pop();
    }

    #[inline]
    fn pop(&mut self) -> Mark {
        let mark @ [start, end] = self.marks.pop().unwrap_or_default();
        if start < end {
            self.start = start.min(self.start);
        }
        mark
    }

    /// Pops a token or a phrase.
    #[inline]
    pub fn text(&mut self) -> &'input str {
        match self.pop() {
            [NONE, position] => self.input.inserted(position as usize).unwrap_or_default(),
            [start, end] => self.text.get(start as usize..end as usize).unwrap_or_default(),
        }
    }

    /// The error for a phrase without a value: an edit has made a token of what the actions were compiled to take for a label.
    ///
    /// # Errors
    /// Always.
    #[cold]
    pub fn misfit(&self) -> Result<(), ActionError> {
        Err("the grammar no longer fits the actions that were compiled for it".into())
    }

    /// Pops which of its hidden trees a group or a repetition took.
    #[inline]
    pub fn choice(&mut self) -> u32 {
        self.marks.pop().unwrap_or_default()[0]
    }

    /// Call it before popping a group whose text is wanted, and give the result to [`text_since`](Self::text_since).
    #[inline]
    pub fn begin_group(&mut self) -> [u32; 2] {
        let end = self.marks.iter().rev().find(|[start, end]| start < end).map_or(0, |mark| mark[1]);
        [std::mem::replace(&mut self.start, NONE), end]
    }

    /// The text of the group that has just been popped.
    #[inline]
    pub fn text_since(&mut self, [after, end]: [u32; 2]) -> &'input str {
        let start = self.start;
        self.start = start.min(after);
        self.text.get(start as usize..end as usize).unwrap_or_default()
    }

    fn tokens(&self) -> Range<usize> {
        let (spans, [start, end]) = (&self.input.spans, [self.start, self.end]);
        let first = spans.partition_point(|span| span[0] < start);
        first..spans.partition_point(|span| span[1] <= end).max(first)
    }

    /// The bytes of the current step.
    #[inline]
    pub fn span(&self) -> Range<usize> {
        if self.input.has_given_spans() {
            self.input.span(self.tokens())
        } else {
            self.start as usize..self.end as usize
        }
    }

    /// Pops all that the current step matched, if that is of a tree that was added at run time.
    pub fn foreign(&mut self) -> Option<Foreign<'input>> {
        let dispatch = self.dispatch.clone();
        let tree = dispatch.uncompiled.get(self.code.checked_sub(UNCOMPILED)? as usize)?;
        let (name, label) = (tree.name.clone(), tree.label.clone());
        let mut step = Foreign {
            closure: tree.closure,
            name,
            label,
            phrases: Vec::new(),
            texts: Vec::new(),
            tokens: Vec::new(),
        };
        tree.items.iter().rev().for_each(|item| self.pop_item(item, &mut step));
        step.tokens.reverse();
        step.texts.reverse();
        Some(step)
    }

    fn pop_item(&mut self, item: &Item, step: &mut Foreign<'input>) {
        match item {
            Item::Literal(text) => step.tokens.extend((!text.is_empty()).then(|| self.text())),
            Item::Name(label) => {
                step.texts.push(self.text());
                step.phrases.push(label.clone());
            }
            Item::Group(sequences) => {
                let taken = sequences.get(self.choice() as usize).into_iter().flatten();
                taken.rev().for_each(|item| self.pop_item(item, step));
            }
            Item::Not(_) => drop(self.choice()),
            Item::Optional(_) | Item::ZeroOrMore(..) if self.choice() == 0 => {}
            Item::Optional(item) => self.pop_item(item, step),
            Item::ZeroOrMore(item, separator) | Item::OneOrMore(item, separator) => loop {
                let is_first = self.choice() == 0;
                self.pop_item(item, step);
                if is_first {
                    break;
                }
                separator.iter().for_each(|separator| self.pop_item(separator, step));
            },
        }
    }

    /// The error of the current step, at its place.
    #[cold]
    pub fn fail(self, cause: ActionError) -> ParseError {
        let tokens = self.tokens();
        let input = if self.input.text.is_empty() { self.input.with_text(self.text) } else { self.input };
        self.parser.refusal(input, tokens, ErrorKind::Action, cause)
    }
}
