//! The lexicon: words, and the trees that they anchor.

use super::{Equation, Weight, strings};

/// The form that fills an anchor with the empty string.
pub const EMPTY_WORD: &str = "";
/// The form that stands for every unknown word, when guessing is on.
pub const UNKNOWN_WORD: &str = "\0";

/// Word forms that share their entries.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Lemma {
    pub(crate) name: String,
    pub(crate) forms: Vec<Form>,
    pub(crate) entries: Vec<Entry>,
}

impl Lemma {
    /// Any of `forms` in a sentence selects all of `entries`.
    pub fn new(
        name: impl Into<String>,
        forms: impl IntoIterator<Item = Form>,
        entries: impl IntoIterator<Item = Entry>,
    ) -> Self {
        Self { name: name.into(), forms: forms.into_iter().collect(), entries: entries.into_iter().collect() }
    }

    /// A lemma whose only form is its name.
    pub fn word(word: impl Into<String>, entries: impl IntoIterator<Item = Entry>) -> Self {
        let word = word.into();
        Self::new(word.clone(), [Form::new(word)], entries)
    }

    /// The citation form.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The forms that select the entries.
    pub fn forms(&self) -> &[Form] {
        &self.forms
    }

    /// What the forms anchor.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }
}

/// A word with its inflection.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Form {
    pub(crate) word: String,
    pub(crate) features: Vec<Equation>,
    pub(crate) tag: String,
}

impl Form {
    /// A form without inflection.
    pub fn new(word: impl Into<String>) -> Self {
        Self { word: word.into(), features: Vec::new(), tag: String::new() }
    }

    /// Adds equations on the anchor that the word fills, which is [`Slot::Own`](super::Slot::Own).
    pub fn with_features(mut self, equations: impl IntoIterator<Item = Equation>) -> Self {
        self.features.extend(equations);
        self
    }

    /// Gives it a tag, which keeps apart readings whose features are alike.
    pub fn with_tag(self, tag: impl Into<String>) -> Self {
        Self { tag: tag.into(), ..self }
    }

    /// The word as it is written.
    pub fn word(&self) -> &str {
        &self.word
    }

    /// The equations on its anchor.
    pub fn features(&self) -> &[Equation] {
        &self.features
    }

    /// Its tag, which may be empty.
    pub fn tag(&self) -> &str {
        &self.tag
    }
}

/// What an entry selects.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Target {
    /// One tree.
    Tree(String),
    /// Each tree of a family whose anchors the entry fills.
    Family(String),
}

impl Target {
    /// The name of the tree or the family.
    pub fn name(&self) -> &str {
        let (Self::Tree(name) | Self::Family(name)) = self;
        name
    }
}

/// One way for a lemma to anchor trees.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[must_use]
pub struct Entry {
    pub(crate) targets: Vec<Target>,
    pub(crate) anchor_names: Vec<String>,
    pub(crate) phrase: Vec<Filler>,
    pub(crate) features: Vec<Equation>,
    pub(crate) tag: String,
    pub(crate) weight: Weight,
}

impl Entry {
    /// The lemma fills the only anchor of each of these trees.
    pub fn new(targets: impl IntoIterator<Item = Target>) -> Self {
        Self { targets: targets.into_iter().collect(), ..Self::default() }
    }

    /// An entry for one tree.
    pub fn tree(name: impl Into<String>) -> Self {
        Self::new([Target::Tree(name.into())])
    }

    /// An entry for one family.
    pub fn family(name: impl Into<String>) -> Self {
        Self::new([Target::Family(name.into())])
    }

    /// Makes it a multi-word entry, with one filler for each anchor.
    pub fn with_phrase(self, fillers: impl IntoIterator<Item = Filler>) -> Self {
        Self { phrase: fillers.into_iter().collect(), ..self }
    }

    /// Names the node that each word fills. Without this they fill the anchors from left to right.
    pub fn with_anchor_names(self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { anchor_names: strings(names), ..self }
    }

    /// Adds equations on the tree, where [`Slot::Own`](super::Slot::Own) is the first word's anchor.
    pub fn with_features(mut self, equations: impl IntoIterator<Item = Equation>) -> Self {
        self.features.extend(equations);
        self
    }

    /// Gives it a tag, which keeps apart entries whose features are alike.
    pub fn with_tag(self, tag: impl Into<String>) -> Self {
        Self { tag: tag.into(), ..self }
    }

    /// Gives it a weight above 0 and at most 1.
    pub fn with_weight(self, weight: f64) -> Self {
        Self { weight: Weight(weight), ..self }
    }

    /// The trees and families selected.
    pub fn targets(&self) -> &[Target] {
        &self.targets
    }

    /// What fills each anchor; empty unless it is a multi-word entry.
    pub fn phrase(&self) -> &[Filler] {
        &self.phrase
    }

    /// The nodes that the words fill, if it names them.
    pub fn anchor_names(&self) -> &[String] {
        &self.anchor_names
    }

    /// The equations on the tree.
    pub fn features(&self) -> &[Equation] {
        &self.features
    }

    /// Its tag, which may be empty.
    pub fn tag(&self) -> &str {
        &self.tag
    }

    /// The entry's share of a derivation's weight.
    pub fn weight(&self) -> f64 {
        self.weight.0
    }
}

/// What may fill one anchor of a multi-word entry.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Filler {
    pub(crate) forms: Vec<Form>,
    pub(crate) spelling: Option<String>,
}

impl Filler {
    /// Any of these forms.
    pub fn new(forms: impl IntoIterator<Item = Form>) -> Self {
        Self { forms: forms.into_iter().collect(), spelling: None }
    }

    /// A token that is spelled exactly so may fill it too, uninflected, if it is none of the forms.
    pub fn or_spelled(self, word: impl Into<String>) -> Self {
        Self { spelling: Some(word.into()), ..self }
    }

    /// The forms that may fill it.
    pub fn forms(&self) -> &[Form] {
        &self.forms
    }

    /// The spelling that may fill it too.
    pub fn spelling(&self) -> Option<&str> {
        self.spelling.as_deref()
    }
}
