//! Why a sentence has no parse, in words.

use std::ops::Range;

use tag_core::ParseError;
use unicode_width::UnicodeWidthStr;

use crate::wording::printable;

/// How many characters of the sentence are shown on either side of the fault.
const MARGIN: usize = 60;

/// A sentence without a forest, for [`Renderer::rejection`](crate::Renderer::rejection).
#[derive(Clone, Debug)]
#[must_use]
pub struct Rejection<'a> {
    pub(crate) sentence: &'a str,
    pub(crate) message: &'a str,
    pub(crate) error: Option<&'a ParseError>,
    pub(crate) is_stopped: bool,
}

impl<'a> Rejection<'a> {
    /// The first line of `message` says why.
    pub fn new(sentence: &'a str, message: &'a str) -> Self {
        Self { sentence, message: message.lines().next().unwrap_or_default(), error: None, is_stopped: false }
    }

    /// Adds the error, whose details JSON shows.
    pub fn with_error(self, error: &'a ParseError) -> Self {
        Self { error: Some(error), is_stopped: !error.is_rejection(), ..self }
    }

    /// Says that a limit was reached, so that the sentence may yet have a parse.
    pub fn stopped(self) -> Self {
        Self { is_stopped: true, ..self }
    }

    pub(crate) fn count(&self) -> &'static str {
        if self.is_stopped { "limit" } else { "0" }
    }
}

/// One line. A sentence from a line of input is all on "line 1", which would only mislead, so that is left out.
pub fn message(error: &ParseError) -> String {
    match (error.to_string(), error.line_column()) {
        (message, Some((1, column))) => {
            message.replacen(&format!(" at line 1, column {column}"), &format!(" at column {column}"), 1)
        }
        (message, _) => message,
    }
}

/// What can be said without parsing again.
pub fn brief(error: &ParseError) -> String {
    let unknown: Vec<String> = error.unknown_words().take(10).map(|word| format!("{word:?}")).collect();
    match unknown.len() {
        _ if !error.is_rejection() || (!unknown.is_empty() && error.grammar().has_lexer()) => message(error),
        0 => "no parse".to_owned(),
        1 => format!("unknown word {}", unknown[0]),
        _ => format!("unknown words {}", unknown.join(", ")),
    }
}

/// The message, the place in the sentence, and what else is known.
pub fn full(sentence: &str, error: &ParseError) -> String {
    with_details(message(error), sentence, error)
}

/// Like [`full`], for the text of a file: it starts with `path:line:column`.
pub fn in_file(path: &str, text: &str, error: &ParseError) -> String {
    let place = error.line_column().map(|(line, column)| format!(":{line}:{column}")).unwrap_or_default();
    with_details(format!("{}{place}: {error:#}", printable(path)), text, error)
}

/// The line that `span` starts in, and marks under the span.
fn excerpt(text: &str, span: Range<usize>) -> [String; 2] {
    let shown = |text: &str| printable(&text.replace(char::is_whitespace, " "));
    let before = text[..span.start].rsplit(['\n', '\r']).next().unwrap_or_default();
    let rest = text[span.start..].split(['\n', '\r']).next().unwrap_or_default();
    let start = before.char_indices().rev().nth(MARGIN).map_or(0, |(offset, _)| offset);
    let end = rest.char_indices().nth(MARGIN).map_or(rest.len(), |(offset, _)| offset);
    let before = format!("{}{}", if start > 0 { "…" } else { "" }, shown(&before[start..]));
    let marks = "^".repeat(shown(&rest[..span.len().min(end)]).width().max(1));
    [
        format!("  {before}{}{}", shown(&rest[..end]), if end < rest.len() { "…" } else { "" }),
        format!("  {}{marks}", " ".repeat(before.width())),
    ]
}

fn with_details(message: String, sentence: &str, error: &ParseError) -> String {
    let mut lines = vec![message];
    lines.extend(
        error
            .span()
            .filter(|span| sentence.get(span.clone()).is_some())
            .into_iter()
            .flat_map(|span| excerpt(sentence, span)),
    );
    let has_lexer = error.grammar().has_lexer();
    let others: Vec<String> =
        error.unknown_words().skip(1).take(10).map(|word| format!("{word:?}")).collect();
    if !others.is_empty() && !has_lexer {
        lines.push(format!("  also unknown: {}", others.join(", ")));
    }
    if !has_lexer && !error.pieces().is_empty() {
        let tokens: Vec<&str> = error.tokens().collect();
        let piece = |piece: &tag_core::Piece| {
            format!(
                "[{} {}]",
                piece.labels().collect::<Vec<_>>().join("|"),
                tokens[piece.token_range()].join(" ")
            )
        };
        lines.push(format!(
            "  largest pieces that parse: {}",
            printable(&error.pieces().iter().map(piece).collect::<Vec<_>>().join(" "))
        ));
    }
    if error.to_string().contains("; perhaps expected ") {
        lines.push("  the list is the table's prediction; not all of it may be able to follow".to_owned());
    }
    lines.join("\n")
}
