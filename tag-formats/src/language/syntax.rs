//! The pest parser, and the scanning that has to happen around it.

use std::ops::Range;
use std::sync::Arc;

use pest::Parser;
use pest::iterators::Pair;

use super::rust;
use crate::diagnostic::Source;
use crate::loading::Loading;
use crate::options::ReadLimit;

#[derive(pest_derive::Parser)]
#[grammar = "language/grammar.pest"]
struct Language;

pub(super) type SyntaxError = pest::error::Error<Rule>;

pub(super) fn declaration(text: &str) -> Result<Pair<'_, Rule>, Box<SyntaxError>> {
    let mut pairs = Language::parse(Rule::declaration, text)?;
    Ok(pairs.next().unwrap_or_else(|| unreachable!("each kind of declaration is a rule")))
}

/// How many bytes `rule` matches at the start of `text`.
pub(super) fn matched(rule: Rule, text: &str) -> Option<usize> {
    // On a failure pest copies the whole line into its error, and a macro's grammar is one line.
    let window = (text.len().min(400)..=text.len()).find(|&end| text.is_char_boundary(end))?;
    let text = if matches!(rule, Rule::head | Rule::other_head) { &text[..window] } else { text };
    Some(Language::parse(rule, text).ok()?.next()?.as_span().end())
}

pub(super) fn skip_gap(text: &str, offset: usize) -> usize {
    offset + matched(Rule::gap, &text[offset..]).unwrap_or(0)
}

/// The names, strings and single characters from `offset` on.
pub(super) fn lexemes(text: &str, mut offset: usize) -> impl Iterator<Item = Range<usize>> {
    std::iter::from_fn(move || {
        let start = Some(skip_gap(text, offset)).filter(|&start| start < text.len())?;
        offset = start + matched(Rule::lexeme, &text[start..])?;
        Some(start..offset)
    })
}

/// A source as pest reads it.
pub(super) struct Scanned {
    /// How deep its brackets nest.
    pub(super) depth: usize,
    /// Its text with the inside of each action blanked out, if it has any.
    pub(super) blanked: Option<String>,
}

/// `None`, after an error, if brackets nest past the limit, or a comment or an action is not closed. pest recurses,
/// so this has to be known first.
pub(super) fn scan(loading: &mut Loading, source: &Arc<Source>) -> Option<Scanned> {
    let (text, most) = (source.text.as_bytes(), loading.options.bound(ReadLimit::Nesting));
    let find = |from: usize, needle: &[u8]| {
        memchr::memmem::find(&text[from..], needle).map(|at| from + at + needle.len())
    };
    let (mut offset, mut depth, mut groups, mut deepest, mut blanked) =
        (0, 0usize, 0usize, 0, None::<String>);
    while let Some(&byte) = text.get(offset) {
        let start = offset;
        offset += 1;
        match (byte, text.get(offset)) {
            (b'{' | b'[', _) => depth += 1,
            (b'}' | b']', _) => depth = depth.saturating_sub(1),
            (b'(', _) => groups += 1,
            (b')', _) => groups = groups.saturating_sub(1),
            // In a family's name, as in `<n0->`, it starts no type.
            (b'-', _)
                if text[offset..].trim_ascii_start().starts_with(b">") && !is_in_angles(&text[..start]) =>
            {
                offset = find(offset, b"{").map_or(text.len(), |after| after - 1);
            }
            (b'=', _) if text[offset..].trim_ascii_start().starts_with(b">") => {
                let open = skip_gap(&source.text, find(offset, b">")?);
                if text.get(open) == Some(&b'{') {
                    let Some(close) = rust::block_end(&source.text, open) else {
                        loading.abandon(
                            source.at(open..open + 1),
                            "this action is never closed",
                            "end it with `}`",
                        );
                        return None;
                    };
                    let blanks = " ".repeat(close - open - 1);
                    blanked
                        .get_or_insert_with(|| source.text.clone())
                        .replace_range(open + 1..close, &blanks);
                    offset = close + 1;
                }
            }
            (b'/', Some(b'/')) => offset = find(offset, b"\n").unwrap_or(text.len()),
            (b'/', Some(b'*')) => {
                let Some(end) = find(offset + 1, b"*/") else {
                    loading.abandon(
                        source.at(start..start + 2),
                        "this comment is never closed",
                        "end it with `*/`",
                    );
                    return None;
                };
                offset = end;
            }
            (b'"' | b'\'', _) => offset = string_end(text, start).unwrap_or(offset),
            (b'r', Some(b'"' | b'#')) => {
                let hashes = text[offset..].iter().take_while(|&&byte| byte == b'#').count();
                let is_raw = text.get(offset + hashes) == Some(&b'"')
                    && !source.text[..start].ends_with(|c: char| c.is_alphanumeric() || c == '_');
                let closing = [b"\"", &text[offset..offset + hashes]].concat();
                offset = if is_raw {
                    find(offset + hashes + 1, &closing).unwrap_or(offset)
                } else {
                    offset + hashes
                };
            }
            _ => {}
        }
        if depth.max(groups) > most {
            loading.limit_reached(ReadLimit::Nesting, source.at(start..start + 1), "");
            return None;
        }
        deepest = deepest.max(depth + groups);
    }
    Some(Scanned { depth: deepest, blanked })
}

fn is_in_angles(before: &[u8]) -> bool {
    before.iter().rev().take_while(|byte| !byte.is_ascii_whitespace()).any(|&byte| byte == b'<')
}

fn string_end(text: &[u8], start: usize) -> Option<usize> {
    let mut offset = start + 1;
    loop {
        match *text.get(offset)? {
            b'\n' => return None,
            b'\\' if text[start] == b'"' => offset += 2,
            byte if byte == text[start] => return Some(offset + 1),
            _ => offset += 1,
        }
    }
}

/// The value of a string in double quotes, with Rust's escapes; and the first unknown escape. Those stay as written.
pub(super) fn unescape(body: &str) -> (String, Option<&str>) {
    let (mut value, mut rest, mut unknown) = (String::new(), body, None);
    while let Some(backslash) = rest.find('\\') {
        value.push_str(&rest[..backslash]);
        let escape = &rest[backslash..];
        let kind = escape[1..].chars().next().unwrap_or_default();
        let code =
            |digits: &str| u32::from_str_radix(&digits.replace('_', ""), 16).ok().and_then(char::from_u32);
        let decoded = match kind {
            'n' => Some((Some('\n'), 2)),
            'r' => Some((Some('\r'), 2)),
            't' => Some((Some('\t'), 2)),
            '0' => Some((Some('\0'), 2)),
            '\\' | '"' | '\'' => Some((Some(kind), 2)),
            '\n' => Some((None, escape.len() - escape[1..].trim_start().len())),
            'x' => escape.get(2..4).and_then(code).filter(char::is_ascii).map(|c| (Some(c), 4)),
            'u' => escape.strip_prefix("\\u{").and_then(|tail| {
                let (digits, _) = tail.split_once('}')?;
                Some((Some(code(digits)?), digits.len() + 4))
            }),
            _ => None,
        };
        let (character, length) = decoded.unwrap_or_else(|| {
            unknown.get_or_insert(escape.get(..1 + kind.len_utf8()).unwrap_or(escape));
            (Some('\\'), 1)
        });
        value.extend(character);
        rest = &escape[length..];
    }
    (value + rest, unknown)
}
