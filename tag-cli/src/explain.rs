//! Rejections in words, for the terminal.

use tag_core::{Limit, ParseError};
use unicode_width::UnicodeWidthStr;

use crate::output::printable;

/// How many characters of the sentence are shown on either side of the fault.
const MARGIN: usize = 60;

/// The library's message for a limit, with the flag that raises it in place of the function.
pub fn with_flag(message: &str, limit: Limit) -> String {
    let flag = match limit {
        Limit::Memory => "memory",
        Limit::States => "states",
        Limit::FeatureDepth => "feature-depth",
        Limit::RegexSize => "regex-size",
        _ => "work",
    };
    let hint = if limit == Limit::FeatureDepth { ", unless the structure grows without end" } else { "" };
    format!("{}; raise it with `--max-{flag}`{hint}", message.split(';').next().unwrap_or(message))
}

/// One line. A sentence from a line of input is all on "line 1", which would only mislead.
pub fn message(error: &ParseError) -> String {
    let message = error.to_string();
    match (error.limit(), error.line_column()) {
        (Some(limit), _) => with_flag(&message, limit),
        (None, Some((1, column))) => {
            message.replacen(&format!(" at line 1, column {column}"), &format!(" at column {column}"), 1)
        }
        _ => message,
    }
}

/// What can be said without parsing again.
pub fn brief(error: &ParseError) -> String {
    let unknown: Vec<String> = error.unknown_words().take(10).map(|word| format!("{word:?}")).collect();
    match unknown.len() {
        _ if !error.is_rejection() => message(error),
        0 => "no parse; `--explain` says why".to_owned(),
        1 => format!("unknown word {}", unknown[0]),
        _ => format!("unknown words {}", unknown.join(", ")),
    }
}

/// The message, the place in the sentence, and what else is known.
pub fn full(sentence: &str, error: &ParseError) -> String {
    let mut lines = vec![message(error)];
    if let Some(span) = error.span() {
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
