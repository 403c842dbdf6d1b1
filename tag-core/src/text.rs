//! How tagc compares words, for programs that want to do the same.

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};

/// Text with its accents composed (NFC), which is how grammars store it.
#[inline]
pub fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(text) { text.into() } else { Cow::Owned(text.nfc().collect()) }
}

/// Up to three candidates within a small edit distance of `word`, nearest first.
pub fn nearest<'a>(word: &str, candidates: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let lower = |text: &str| text.chars().flat_map(char::to_lowercase).collect::<Vec<char>>();
    let wanted = lower(word);
    let reach = match wanted.len() {
        0..=1 => 0,
        2..=4 => 1,
        5..=64 => 2,
        _ => return Vec::new(),
    };
    let mut near: Vec<(usize, bool, &str)> = candidates
        .filter(|candidate| candidate.chars().count().abs_diff(wanted.len()) <= reach && *candidate != word)
        .map(|candidate| {
            let other = lower(candidate);
            // Slips rarely touch the first letter.
            (distance(&wanted, &other), other.first() != wanted.first(), candidate)
        })
        .filter(|&(distance, ..)| distance <= reach)
        .collect();
    near.sort_unstable();
    near.dedup();
    near.into_iter().take(3).map(|(.., candidate)| candidate).collect()
}

/// Insertions, deletions, substitutions and swaps of neighbours.
fn distance(a: &[char], b: &[char]) -> usize {
    let width = b.len() + 1;
    let mut table = vec![0; (a.len() + 1) * width];
    for i in 0..=a.len() {
        for j in 0..=b.len() {
            let at = |i: usize, j: usize| table[i * width + j];
            let mut best = i + j;
            if i > 0 && j > 0 {
                best = (at(i - 1, j - 1) + usize::from(a[i - 1] != b[j - 1]))
                    .min(at(i - 1, j).min(at(i, j - 1)) + 1);
            }
            if i > 1 && j > 1 && (a[i - 1], a[i - 2]) == (b[j - 2], b[j - 1]) {
                best = best.min(at(i - 2, j - 2) + 1);
            }
            table[i * width + j] = best;
        }
    }
    table[table.len() - 1]
}

/// The first `most` characters, and `…` if there are more.
pub fn shortened(text: &str, most: usize) -> String {
    text.char_indices().nth(most).map_or(text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}

/// A text in double quotes, as the grammar language reads it back.
pub fn quoted(text: &str) -> String {
    let escape = |c: char| {
        if c.is_control() || c == '"' || c == '\\' { c.escape_default().to_string() } else { c.to_string() }
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

/// A name as the grammar language reads it back: in quotes unless it is plain.
pub fn quoted_name(name: &str) -> String {
    let is_plain = !name.is_empty() && name.chars().all(unicode_ident::is_xid_continue);
    if is_plain { name.to_owned() } else { quoted(name) }
}

#[cfg(test)]
mod tests {
    #[test]
    fn swaps_and_case_are_near() {
        let words = ["the", "ten", "Teh", "elephant"];
        assert_eq!(super::nearest("teh", words.into_iter()), ["Teh", "ten", "the"]);
        assert!(super::nearest("zebra", words.into_iter()).is_empty());
    }
}
