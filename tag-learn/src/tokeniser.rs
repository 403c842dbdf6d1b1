//! Splits raw text as a treebank does.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::treebank::Treebank;

/// All texts are in lower case, with straight apostrophes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Tokeniser {
    /// Words that have punctuation in them, such as `u.s.`.
    wholes: BTreeSet<String>,
    /// Endings that are words, such as `n't`.
    clitics: BTreeSet<String>,
    /// Contractions without an apostrophe, such as `cannot`, each with the characters of its first word.
    contractions: BTreeMap<String, usize>,
    splits_at_hyphens: bool,
}

fn plain(text: &str) -> String {
    text.to_lowercase().replace('’', "'")
}

pub(crate) fn between_spaces(text: &str) -> impl Iterator<Item = Range<usize>> {
    text.split_whitespace()
        .map(|piece| piece.as_ptr().addr() - text.as_ptr().addr())
        .zip(text.split_whitespace())
        .map(|(start, piece)| start..start + piece.len())
}

impl Tokeniser {
    pub(crate) fn learn(treebank: &Treebank) -> Self {
        let (mut words, mut contracted) =
            (BTreeMap::<String, usize>::new(), BTreeMap::<(String, usize), usize>::new());
        for sentence in &treebank.sentences {
            sentence.words.iter().for_each(|word| *words.entry(plain(&word.form)).or_default() += 1);
            for own in &sentence.contractions {
                if let Some([first, second]) = sentence.words.get(own.clone()) {
                    *contracted
                        .entry((plain(&(first.form.clone() + &second.form)), first.form.chars().count()))
                        .or_default() += 1;
                }
            }
        }
        let is_clitic = |word: &str| {
            word.len() < 5
                && word.contains('\'')
                && word.ends_with(char::is_alphabetic)
                && (word.starts_with('\'') || word == "n't")
        };
        let hyphenated: usize =
            words.iter().filter(|own| own.0.trim_matches('-').contains('-')).map(|own| own.1).sum();
        Self {
            wholes: words
                .iter()
                .filter(|(word, count)| **count > 1 && !word.chars().all(char::is_alphanumeric))
                .map(|own| own.0.clone())
                .collect(),
            clitics: words.keys().filter(|word| is_clitic(word)).cloned().collect(),
            splits_at_hyphens: words.get("-").is_some_and(|&alone| alone > hyphenated),
            contractions: contracted
                .into_iter()
                .filter(|((whole, _), count)| count > words.get(whole).unwrap_or(&0))
                .map(|own| own.0)
                .collect(),
        }
    }

    /// Where a piece of text splits in two, if it does.
    fn cut(&self, piece: &str) -> Option<usize> {
        let (first, last) = (piece.chars().next()?, piece.chars().next_back()?);
        let (lower, offset) = (if piece.len() < 100 { plain(piece) } else { String::new() }, |characters| {
            piece.char_indices().nth(characters).map(|own| own.0)
        });
        let clitic = self.clitics.iter().find(|clitic| lower.ends_with(*clitic) && lower != **clitic);
        let cut = match self.contractions.get(&lower) {
            Some(&characters) => offset(characters),
            _ if self.wholes.contains(&lower) || self.clitics.contains(&lower) => None,
            _ if !first.is_alphanumeric() => Some(
                piece.len()
                    - piece.trim_start_matches(first).len().max(
                        if first.is_ascii_punctuation() && !"([{\"".contains(first) {
                            0
                        } else {
                            piece.len() - first.len_utf8()
                        },
                    ),
            ),
            _ if !last.is_alphanumeric() => Some(if ".!?-".contains(last) {
                piece.trim_end_matches(last).len()
            } else {
                piece.len() - last.len_utf8()
            }),
            _ if clitic.is_some() => offset(piece.chars().count().saturating_sub(clitic?.chars().count())),
            _ if piece.contains(['@', ':']) || piece.contains("www.") => None,
            _ => piece
                .find("--")
                .or(piece.find("..."))
                .or(piece.find(['(', ')', ';', '—']))
                .or(piece.find(['-', '/']).filter(|_| self.splits_at_hyphens)),
        };
        cut.filter(|&cut| cut > 0 && cut < piece.len())
    }

    /// The bytes of each token.
    pub(crate) fn split(&self, text: &str) -> Vec<Range<usize>> {
        let (mut tokens, mut pending) = (Vec::new(), between_spaces(text).collect::<Vec<_>>());
        pending.reverse();
        while let Some(piece) = pending.pop() {
            match self.cut(&text[piece.clone()]) {
                Some(cut) => pending.extend([piece.start + cut..piece.end, piece.start..piece.start + cut]),
                None => tokens.push(piece),
            }
        }
        tokens
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_splits_as_the_treebank_does() {
        let words = "We 've n't U.S. U.S. well - known";
        let treebank = Treebank::from_text(&format!(
            "(S {})",
            words.split(' ').map(|word| format!("(X {word})")).collect::<String>()
        ))
        .unwrap();
        let text = "They’ve (the U.S.) ill-gotten 3.5, haven't they...?";
        let tokens: Vec<&str> =
            Tokeniser::learn(&treebank).split(text).into_iter().map(|token| &text[token]).collect();
        assert_eq!(tokens.join(" "), "They ’ve ( the U.S. ) ill - gotten 3.5 , have n't they ... ?");
    }
}
