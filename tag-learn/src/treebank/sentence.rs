//! One sentence of a treebank, whatever its format.

use std::ops::Range;

use super::penn::Bracket;

#[derive(Clone, Debug, Default)]
pub(crate) struct Word {
    pub(crate) form: String,
    /// Its part of speech.
    pub(crate) tag: String,
    // The rest is CoNLL-U's.
    pub(crate) head: Option<usize>,
    pub(crate) relation: String,
    pub(crate) features: String,
    /// Its elementary tree, as tagc writes it.
    pub(crate) tree: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Sentence {
    pub(crate) words: Vec<Word>,
    /// Without empty elements.
    pub(crate) brackets: Option<Bracket>,
    pub(crate) text: Option<String>,
    /// The words that are written as one.
    pub(crate) contractions: Vec<Range<usize>>,
}

impl Sentence {
    /// `None` if it has no words.
    pub(crate) fn of_brackets(tree: Bracket) -> Option<Self> {
        let (tree, mut words) = (tree.without_empties()?, Vec::new());
        tree.flatten(&mut words, &mut Vec::new());
        let words = words.into_iter().map(|(form, tag)| Word {
            form: form.to_owned(),
            tag: tag.to_owned(),
            ..Word::default()
        });
        Some(Self { words: words.collect(), brackets: Some(tree), ..Self::default() })
    }

    pub(crate) fn forms(&self) -> Vec<&str> {
        self.words.iter().map(|word| word.form.as_str()).collect()
    }

    /// The category and the words of each phrase.
    pub(crate) fn phrases(&self) -> Vec<(&str, Range<usize>)> {
        let mut phrases = Vec::new();
        self.brackets.iter().for_each(|tree| tree.flatten(&mut Vec::new(), &mut phrases));
        phrases
    }
}
