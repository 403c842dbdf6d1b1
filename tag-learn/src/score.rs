//! How well parses agree with a treebank.

use std::collections::{BTreeMap, BTreeSet};

use crate::error::Error;
use crate::treebank::{Sentence, Treebank, penn};

const PUNCTUATION: [&str; 5] = [",", ":", "``", "''", "."];
/// XTAG's labels for each universal part of speech.
const CLASSES: [(&str, &str); 14] = [
    ("NOUN", "N"),
    ("PROPN", "N"),
    ("PRON", "N D Comp"),
    ("NUM", "N D A"),
    ("VERB", "V"),
    ("AUX", "V"),
    ("ADJ", "A D"),
    ("ADV", "Ad PL"),
    ("ADP", "P PL"),
    ("DET", "D"),
    ("CCONJ", "Conj"),
    ("SCONJ", "Comp P"),
    ("PART", "V Ad G"),
    ("INTJ", "I Ad"),
];

/// The figures of [`score`].
#[derive(Clone, Debug, PartialEq)]
pub struct Score {
    sentences: usize,
    figures: [(&'static str, f64); 3],
}

impl Score {
    /// How many sentences were compared.
    pub fn sentences(&self) -> usize {
        self.sentences
    }

    /// Percentages by name: `parsed`, and then `tags` and `f1` for Penn brackets, or `classes` and `phrases` for CoNLL-U.
    pub fn figures(&self) -> &[(&'static str, f64)] {
        &self.figures
    }
}

/// It displays as one line of JSON.
impl std::fmt::Display for Score {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let figures: String =
            self.figures.iter().map(|(name, value)| format!(r#", "{name}": {value:.1}"#)).collect();
        write!(f, r#"{{"sentences": {}{figures}}}"#, self.sentences)
    }
}

#[derive(Default)]
struct Tally {
    parsed: usize,
    words: usize,
    right_words: usize,
    wanted: usize,
    found: usize,
    right: usize,
}

impl Tally {
    /// Labelled brackets by EVALB's usual settings, except that every sentence counts, and a repeated bracket once.
    fn add_brackets(&mut self, gold: &Sentence, parse: &Sentence) {
        let counted = gold.words.iter().scan(0, |count, word| {
            Some(*count + usize::from(!PUNCTUATION.contains(&word.tag.as_str()))).inspect(|own| *count = *own)
        });
        let (places, is_whole): (Vec<usize>, _) =
            ([0].into_iter().chain(counted).collect(), parse.words.len() == gold.words.len());
        let brackets = |sentence: &Sentence| -> BTreeSet<(String, usize, usize)> {
            let all = sentence.phrases().into_iter().map(|(label, words)| {
                (
                    (if label == "PRT" { "ADVP" } else { label }).to_owned(),
                    places[words.start],
                    places[words.end],
                )
            });
            all.filter(|(label, start, end)| !["", "ROOT", "TOP"].contains(&label.as_str()) && start < end)
                .collect()
        };
        let (wanted, found) = (brackets(gold), if is_whole { brackets(parse) } else { BTreeSet::new() });
        self.right_words +=
            gold.words.iter().zip(&parse.words).filter(|(gold, own)| is_whole && gold.tag == own.tag).count();
        (self.parsed, self.words) = (self.parsed + usize::from(is_whole), self.words + gold.words.len());
        (self.wanted, self.found, self.right) = (
            self.wanted + wanted.len(),
            self.found + found.len(),
            self.right + wanted.intersection(&found).count(),
        );
    }

    fn add_dependencies(&mut self, gold: &Sentence, parse: &Sentence) {
        // Places are counted in letters and digits, so that neither punctuation nor tokenisation matters.
        let places = |sentence: &Sentence| {
            let ends = sentence.words.iter().scan(0, |end, word| {
                Some(*end + word.form.chars().filter(|c| c.is_alphanumeric()).count())
                    .inspect(|own| *end = *own)
            });
            [0].into_iter().chain(ends).collect::<Vec<usize>>()
        };
        let (ours, theirs, words) = (places(parse), places(gold), &gold.words);
        let labels: BTreeMap<&[usize], &str> =
            ours.windows(2).zip(&parse.words).map(|(place, word)| (place, word.tag.as_str())).collect();
        for (place, word) in theirs.windows(2).zip(words) {
            let Some((_, fitting)) = CLASSES.iter().find(|class| class.0 == word.tag) else { continue };
            self.right_words += usize::from(
                labels.get(place).is_some_and(|label| fitting.split(' ').any(|own| own == *label)),
            );
            self.words += 1;
        }
        let is_below = |word: usize, top: usize| {
            let mut path =
                std::iter::successors(Some(word), |&own| words[own].head).take_while(|&own| own != top);
            let reaches = std::iter::successors(Some(word), |&own| words[own].head).any(|own| own == top);
            reaches
                && path.all(|own| {
                    words[own].relation != "punct"
                        && !(words[own].relation == "cc" && words[own].head == Some(top))
                })
        };
        let subtree = |top: usize| {
            let mut below = (0..words.len()).filter(|&word| is_below(word, top));
            Some((theirs[below.next()?], theirs[below.next_back()? + 1]))
        };
        let wanted: BTreeSet<_> =
            (0..words.len()).filter(|&top| words[top].head.is_some()).filter_map(subtree).collect();
        let found: BTreeSet<_> =
            parse.phrases().into_iter().map(|(_, own)| (ours[own.start], ours[own.end])).collect();
        self.parsed += usize::from(!parse.words.is_empty());
        (self.wanted, self.right) =
            (self.wanted + wanted.len(), self.right + wanted.intersection(&found).count());
    }
}

/// Brackets, tagc's JSON, or nothing.
fn read_parse(line: &str) -> Result<Sentence, String> {
    // A derivation nests deeper than a JSON reader may go, and only the first string of this name is wanted.
    let brackets = match line.trim_start().starts_with('{').then(|| line.split_once(r#""derived":"#)) {
        Some(Some((_, rest))) => serde_json::Deserializer::from_str(rest)
            .into_iter()
            .next()
            .and_then(Result::ok)
            .ok_or("`derived` is no string")?,
        Some(None) if line.contains(r#""parses":"#) => String::new(),
        Some(None) => return Err("this JSON has no `parses`".to_owned()),
        None => line.to_owned(),
    };
    let trees = penn::read(&brackets).map_err(|fault| fault.1)?;
    Ok(trees.into_iter().next().and_then(|tree| Sentence::of_brackets(tree.1)).unwrap_or_default())
}

/// Compares a parse of each of the treebank's [`texts`](Treebank::texts), in brackets or in tagc's JSON.
///
/// # Errors
/// If a parse is damaged, or there are more or fewer than sentences.
pub fn score(gold: &Treebank, parses: &[impl AsRef<str>]) -> Result<Score, Error> {
    let (sentences, mut tally): (Vec<&Sentence>, _) = (gold.scored().collect(), Tally::default());
    if sentences.len() != parses.len() {
        return Err(Error::new(format!(
            "the treebank has {} sentences to score, and there are {} lines of parses",
            sentences.len(),
            parses.len()
        )));
    }
    for ((sentence, parse), line) in sentences.iter().zip(parses).zip(1..) {
        let parse = read_parse(parse.as_ref()).map_err(|message| Error::at("the parses", line, message))?;
        if gold.has_brackets() {
            tally.add_brackets(sentence, &parse)
        } else {
            tally.add_dependencies(sentence, &parse)
        }
    }
    let share = |part: usize, whole: usize| 100.0 * part as f64 / whole.max(1) as f64;
    let (parsed, words) =
        (("parsed", share(tally.parsed, sentences.len())), share(tally.right_words, tally.words));
    let figures = match gold.has_brackets() {
        true => [parsed, ("tags", words), ("f1", share(2 * tally.right, tally.wanted + tally.found))],
        false => [parsed, ("classes", words), ("phrases", share(tally.right, tally.wanted))],
    };
    Ok(Score { sentences: sentences.len(), figures })
}
