//! What the network sees of a word: the word itself, its shape, and its first and last letters.

use std::collections::{BTreeMap, HashMap};

use serde::{Deserialize, Serialize};

use crate::network::Input;

/// The features that training has met often enough, in order. A word's own comes first among its features.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Vec<String>", into = "Vec<String>")]
pub(crate) struct Features(HashMap<String, u32>);

/// The number of the root's one feature, and of the word that is not known.
const ROOT: u32 = 0;
pub(crate) const UNKNOWN: u32 = 1;

impl From<Vec<String>> for Features {
    fn from(names: Vec<String>) -> Self {
        Self(names.into_iter().zip(UNKNOWN + 1..).collect())
    }
}

impl From<Features> for Vec<String> {
    fn from(features: Features) -> Self {
        features
            .0
            .into_iter()
            .map(|(name, number)| (number, name))
            .collect::<BTreeMap<_, _>>()
            .into_values()
            .collect()
    }
}

fn names(word: &str) -> Vec<String> {
    let lower: Vec<char> = word
        .to_lowercase()
        .chars()
        .map(|c| {
            if c.is_ascii_digit() {
                '0'
            } else if c == '’' {
                '\''
            } else {
                c
            }
        })
        .collect();
    let kind = |c: char| {
        [(c.is_uppercase(), 'A'), (c.is_alphabetic(), 'a'), (c.is_numeric(), '0')]
            .into_iter()
            .find(|own| own.0)
            .map_or(c, |own| own.1)
    };
    let mut shape: Vec<char> = word.chars().map(kind).collect();
    shape.dedup();
    let named = |kind: char, letters: &[char]| [kind].iter().chain(letters).collect::<String>();
    let ends = (1..=4)
        .filter(|&length| length < lower.len())
        .map(|length| named('>', &lower[lower.len() - length..]));
    let starts = (2..=3).filter(|&length| length < lower.len()).map(|length| named('<', &lower[..length]));
    [named('=', &lower), named('~', &shape[..shape.len().min(6)])]
        .into_iter()
        .chain(ends)
        .chain(starts)
        .collect()
}

impl Features {
    pub(crate) fn learn<'a>(words: impl Iterator<Item = &'a str>) -> Self {
        let (mut by_word, mut counts) = (HashMap::<&str, usize>::new(), BTreeMap::<String, usize>::new());
        words.for_each(|word| *by_word.entry(word).or_default() += 1);
        // In a small treebank, every word counts.
        let least = if by_word.len() < 2000 { 1 } else { 2 };
        by_word.into_iter().for_each(|(word, count)| {
            names(word).into_iter().for_each(|name| *counts.entry(name).or_default() += count)
        });
        Self::from(counts.into_iter().filter(|own| own.1 >= least).map(|own| own.0).collect::<Vec<_>>())
    }

    pub(crate) fn count(&self) -> usize {
        self.0.values().max().unwrap_or(&UNKNOWN).saturating_add(1) as usize
    }

    pub(crate) fn of(&self, words: &[&str]) -> Input {
        let of_word = |word: &&str| {
            let mut numbers = names(word).into_iter().map(|name| self.0.get(&name).copied());
            [numbers.next().flatten().unwrap_or(UNKNOWN)].into_iter().chain(numbers.flatten()).collect()
        };
        [vec![ROOT]].into_iter().chain(words.iter().map(of_word)).collect()
    }
}
