//! What the lexer is told, in the store: tokens, skips and soft keywords.

use super::model::{Pattern, TokenDefinition};
use super::{Name, SKIPS, Store, TOKENS, Word};
use crate::store::{NONE, Rows, persist_fields};
use crate::text::composed;

/// In the stored text of a pattern, it comes before the closing, and again at the end if the pattern nests. Composing
/// replaces it, so no text of a user's has it.
const SEPARATOR: char = '\u{2000}';

#[derive(Clone, Debug, Default)]
pub(super) struct Keywords {
    /// By word: not empty if it is soft.
    pub(super) soft: Rows,
}

persist_fields!(Keywords since 2: soft);

impl Store {
    fn intern_pattern(&mut self, pattern: &Pattern) -> u32 {
        let mut text = composed(&pattern.regex).into_owned();
        text.extend(pattern.closing.iter().map(|closing| format!("{SEPARATOR}{}", composed(closing))));
        text.extend(pattern.nests.then_some(SEPARATOR));
        self.names.intern(text.as_bytes())
    }

    fn pattern(&self, id: u32) -> Pattern {
        let mut parts = self.names.text(id).split(SEPARATOR).map(str::to_owned);
        Pattern {
            regex: parts.next().unwrap_or_default(),
            closing: parts.next(),
            nests: parts.next().is_some(),
        }
    }

    /// In the order that settles ties.
    pub(crate) fn tokens(&self) -> impl Iterator<Item = Name> {
        self.settings.get(TOKENS).iter().step_by(2).map(|&name| Name(name))
    }

    /// Each token with its pattern, if it has one.
    pub(crate) fn token_patterns(&self) -> impl Iterator<Item = (Name, Option<Pattern>)> {
        let pairs = self.settings.get(TOKENS).as_chunks().0;
        pairs.iter().map(|&[name, pattern]| (Name(name), (pattern != NONE).then(|| self.pattern(pattern))))
    }

    pub(crate) fn is_token(&self, name: Name) -> bool {
        self.tokens().any(|token| token == name)
    }

    pub(crate) fn skips(&self) -> impl Iterator<Item = Pattern> {
        self.settings.get(SKIPS).iter().map(|&pattern| self.pattern(pattern))
    }

    pub(crate) fn has_lexer(&self) -> bool {
        !self.settings.get(TOKENS).is_empty() || !self.settings.get(SKIPS).is_empty()
    }

    pub(crate) fn has_same_tokens(&self, other: &Self) -> bool {
        self.settings.get(TOKENS) == other.settings.get(TOKENS)
    }

    pub(crate) fn has_same_patterns(&self, other: &Self) -> bool {
        self.has_same_tokens(other) && self.settings.get(SKIPS) == other.settings.get(SKIPS)
    }

    pub(crate) fn is_soft(&self, word: Word) -> bool {
        !self.keywords.soft.get(word.0).is_empty()
    }

    pub(super) fn soft_words(&self) -> impl Iterator<Item = Word> {
        self.keywords.soft.iter().map(|(word, _)| Word(word))
    }

    pub(super) fn set_soft(&mut self, word: &str, is_soft: bool) {
        let word = self.intern_word(word);
        self.keywords.soft.set(word.0, if is_soft { &[1] } else { &[] });
    }

    pub(super) fn declare_token(&mut self, TokenDefinition { name, pattern }: &TokenDefinition) {
        if let Some(name) = self.find_name(&composed(name)).filter(|&name| !self.is_token(name)) {
            self.make_token_in_rules(name);
        }
        let token =
            [self.intern_name(name).0, pattern.as_ref().map_or(NONE, |pattern| self.intern_pattern(pattern))];
        let mut tokens = self.settings.get(TOKENS).as_chunks::<2>().0.to_vec();
        match tokens.iter_mut().find(|old| old[0] == token[0]) {
            Some(old) => *old = token,
            None => tokens.push(token),
        }
        self.settings.set(TOKENS, tokens.as_flattened());
    }

    pub(super) fn declare_skip(&mut self, pattern: &Pattern) {
        let pattern = self.intern_pattern(pattern);
        self.settings.extend(SKIPS, &[pattern]);
    }
}
