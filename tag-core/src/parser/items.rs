//! Reading a text one item at a time, so that an item can change the grammar for those after it.

use std::ops::Range;
use std::sync::Arc;

use super::Parser;
use crate::engine::Source;
use crate::explain::ParseError;
use crate::forest::Forest;
use crate::input::{Input, Sentence, TokenType, Window};
use crate::limits::{Control, Meter, Stopped};

/// Without a terminator: how many tokens are read at first, and how far back from an error an item may end.
const FIRST_WINDOW: usize = 32;
const RETREAT: usize = 16;

/// A text, and how far [`Parser::next_item`] has read it. An item is a sentence of the grammar.
///
/// Spans, lines and columns are those of the whole text, and so is [`Forest::text`].
#[derive(Clone, Debug)]
pub struct Items<'input> {
    text: &'input str,
    shared: Arc<str>,
    offset: usize,
    terminator: Option<String>,
    control: Control,
}

impl<'input> Items<'input> {
    /// Each item is as long as it can be. After an error, reading goes on at the next line.
    pub fn new(text: &'input str) -> Self {
        Self { text, shared: text.into(), offset: 0, terminator: None, control: Control::new() }
    }

    /// Each item ends with this literal, or with the `token` of this name, which may also occur inside it. After an error,
    /// reading goes on after the next one.
    #[must_use]
    pub fn ending_with(self, terminator: impl Into<String>) -> Self {
        Self { terminator: Some(terminator.into()), ..self }
    }

    /// With a deadline or a way to cancel, which ends the reading.
    #[must_use]
    pub fn with_control(self, control: &Control) -> Self {
        Self { control: control.clone(), ..self }
    }

    /// The whole text.
    pub fn text(&self) -> &'input str {
        self.text
    }

    /// The byte that reading goes on at.
    pub fn offset(&self) -> usize {
        self.offset
    }
}

impl Parser {
    /// Parses the next item with the grammar as it is now; `None` at the end of the text.
    pub fn next_item(&self, items: &mut Items) -> Option<Result<Forest, ParseError>> {
        // The end of an item shows only by parsing, so the window doubles until it holds one.
        let mut most = if items.terminator.is_some() { 1 } else { FIRST_WINDOW };
        loop {
            let (window, ends) = match self.window(items, most) {
                Ok((window, _)) if window.tokens.is_empty() => return None,
                Ok(found) => found,
                Err(stopped) => {
                    items.offset = items.text.len();
                    return Some(Err(self.stopped(Input::default(), stopped)));
                }
            };
            let parse = |len: usize| self.forest(Source::Sentence(&window.prefix(len)), Some(&items.control));
            let after = |len: usize| window.input.spans[len - 1][1] as usize;
            let (len, is_last) = (window.tokens.len(), ends.len() < most);
            let whole = parse(len);
            let fault = whole.as_ref().map_or_else(ParseError::position, |_| Some(len));
            if fault == Some(len) && !is_last && (whole.is_err() || items.terminator.is_none()) {
                most *= 2;
                continue;
            }
            // The window may hold a whole item, and then the start of the next.
            let earlier = ends.iter().rev().filter(|&&end| whole.is_err() && end < len && Some(end) <= fault);
            let mut earlier = earlier.take(if items.terminator.is_some() { 1 } else { RETREAT });
            let (end, item) = match (earlier.find_map(|&end| Some((end, parse(end).ok()?))), whole) {
                (Some((end, forest)), _) => (after(end), Ok(forest)),
                (None, Ok(forest)) => (after(len), Ok(forest)),
                (None, Err(error)) if items.terminator.is_some() => (
                    after(
                        ends.iter()
                            .copied()
                            .find(|&end| fault.is_some_and(|fault| end > fault))
                            .unwrap_or(len),
                    ),
                    Err(error),
                ),
                (None, Err(error)) => {
                    let start = after(fault.map_or(len, |fault| len.min(fault + 1)));
                    (items.text[start..].find('\n').map_or(items.text.len(), |rest| start + rest), Err(error))
                }
            };
            items.offset = if item.as_ref().is_err_and(|own| !own.is_rejection() && own.limit().is_none()) {
                items.text.len()
            } else {
                end
            };
            return Some(item);
        }
    }

    /// The next tokens, up to the last of `most` places where an item may end; and those places.
    fn window(&self, items: &Items, most: usize) -> Result<(Sentence, Vec<usize>), Stopped> {
        let (engine, mut count, mut ends) = (&self.engine, 0, Vec::new());
        let token = items
            .terminator
            .as_ref()
            .and_then(|name| engine.store.find_name(name))
            .filter(|&name| engine.store.is_token(name));
        let is_last: &mut dyn FnMut(Range<usize>, TokenType) -> bool = &mut |bytes, kind| {
            count += 1;
            let is_literal = || items.terminator.as_ref().is_none_or(|own| items.text[bytes] == *own);
            ends.extend(token.map_or_else(is_literal, |token| kind.pattern == token).then_some(count));
            ends.len() == most
        };
        let (source, meter) = (
            Source::Part(items.text, Window { start: items.offset, is_last }),
            &mut Meter::new(self.limits, Some(&items.control)),
        );
        let mut window = engine
            .with_scratch(meter, |scratch, meter| engine.tokenise(source, scratch, meter))
            .map_err(Stopped)?;
        window.input.text = items.shared.clone();
        // Without a lexer, the rest of the last piece between spaces has been read too.
        Ok((if ends.len() == most { window.prefix(count) } else { window }, ends))
    }
}
