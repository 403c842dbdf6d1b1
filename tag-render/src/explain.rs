//! Why a sentence has no parse, in words.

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
        _ if !error.is_rejection() => message(error),
        0 => "no parse".to_owned(),
        1 => format!("unknown word {}", unknown[0]),
        _ => format!("unknown words {}", unknown.join(", ")),
    }
}

/// The message, the place in the sentence, and what else is known.
pub fn full(sentence: &str, error: &ParseError) -> String {
    let mut lines = vec![message(error)];
    if let Some(span) = error.span().filter(|span| sentence.get(span.clone()).is_some()) {
        let shown = |text: &str| printable(&text.replace(char::is_whitespace, " "));
        let start = sentence[..span.start].char_indices().rev().nth(MARGIN).map_or(0, |(offset, _)| offset);
        let before = format!("{}{}", if start > 0 { "…" } else { "" }, shown(&sentence[start..span.start]));
        let rest: String = sentence[span.start..].chars().take(MARGIN).collect();
        let cut = if span.start + rest.len() < sentence.len() { "…" } else { "" };
        lines.push(format!("  {before}{}{cut}", shown(&rest)));
        lines.push(format!(
            "  {}{}",
            " ".repeat(before.width()),
            "^".repeat(shown(&sentence[span]).width().clamp(1, MARGIN))
        ));
    }
    let others: Vec<String> =
        error.unknown_words().skip(1).take(10).map(|word| format!("{word:?}")).collect();
    if !others.is_empty() {
        lines.push(format!("  also unknown: {}", others.join(", ")));
    }
    if !error.pieces().is_empty() {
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
