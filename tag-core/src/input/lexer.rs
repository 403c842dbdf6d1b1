//! The longest-match lexer for grammars with `token` or `skip`.

use std::ops::Range;
use std::sync::Arc;

use super::ascii::AsciiTable;
use super::patterns::{Found, PatternCache, Patterns};
use super::trie::Trie;
use super::{Sentence, SentenceBuilder, TokenType, Trouble, Vocabulary, Window};
use crate::grammar::{Name, Store, Word};
use crate::limits::{Meter, Stop};
use crate::pattern::Match;

#[derive(Clone, Debug)]
pub(crate) struct Lexer {
    pub(super) words: Trie,
    pub(crate) patterns: Arc<Patterns>,
    /// By byte: the word that it is, if nothing else can start with it.
    lone_words: [Word; 256],
    /// The bytes of which any run is skipped, and which nothing else starts with.
    blanks: [bool; 256],
}

/// A stretch of text: a token, what is skipped, or else what nothing matches, whose type is the default.
pub(crate) struct Lexeme {
    pub(crate) bytes: Range<usize>,
    /// `None` for what is skipped.
    pub(crate) kind: Option<TokenType>,
    /// How many bytes were read to find it.
    pub(crate) read: usize,
}

impl Lexer {
    pub(crate) fn new(vocabulary: &Vocabulary, patterns: Arc<Patterns>) -> Self {
        let mut words = Trie::default();
        vocabulary.all().for_each(|(word, text)| words.insert(text.as_bytes(), word));
        let mut lexer = Self { words, patterns, lone_words: [Word::NONE; 256], blanks: [false; 256] };
        if let Some((blanks, pattern)) = lexer.patterns.ascii.as_ref().and_then(AsciiTable::blanks) {
            lexer.blanks =
                blanks.map(|is_blank| is_blank && lexer.patterns.plain_patterns[pattern].1 == Name::NONE);
        }
        (0..=u8::MAX).for_each(|byte| lexer.review(byte));
        lexer
    }

    /// Works out the short cuts for a byte.
    fn review(&mut self, byte: u8) {
        let (patterns, index) = (&*self.patterns, usize::from(byte));
        let is_free = !patterns.may_start_special[index]
            && patterns.ascii.as_ref().is_some_and(|table| table.rules_out(byte));
        self.lone_words[index] = self.words.only_word(byte).filter(|_| is_free).unwrap_or_default();
        if self.blanks[index] && (patterns.may_start_special[index] || self.words.has_prefix(&[byte])) {
            self.blanks = [false; 256];
        }
    }

    /// Looks for a word or no longer, as the vocabulary now has it.
    pub(crate) fn update(&mut self, vocabulary: &Vocabulary, word: Word) {
        let text = vocabulary.store.word(word);
        if crate::grammar::is_ordinary_word(text) {
            self.words.insert(text.as_bytes(), if vocabulary.knows(word) { word } else { Word::NONE });
            self.review(text.as_bytes()[0]);
        }
    }

    /// The lexeme at `start`, which must be inside `text`.
    #[inline(always)]
    pub(crate) fn next(&self, cache: &mut PatternCache, text: &str, start: usize) -> Lexeme {
        let (patterns, rest) = (&*self.patterns, &text.as_bytes()[start..]);
        if let Some(word) = self.lone_words[usize::from(rest[0])].present() {
            return Lexeme { bytes: start..start + 1, kind: Some(TokenType::of_word(word)), read: 1 };
        }
        let (word_length, word) = self.words.longest(rest);
        let table = patterns.ascii.as_ref().filter(|_| !patterns.may_start_special[usize::from(rest[0])]);
        match table.and_then(|table| table.longest_match(rest)) {
            Some(Match { length, pattern, read }) if length > word_length => {
                let kind = patterns.plain_patterns[pattern].1.present().map(TokenType::of_pattern);
                Lexeme { bytes: start..start + length, kind, read }
            }
            Some(Match { read, .. }) if word_length > 0 => {
                Lexeme { bytes: start..start + word_length, kind: Some(TokenType::of_word(word)), read }
            }
            _ => self.next_in_general(cache, text, start, (word_length, word)),
        }
    }

    #[inline(never)]
    fn next_in_general(
        &self,
        cache: &mut PatternCache,
        text: &str,
        start: usize,
        (word_length, word): (usize, Word),
    ) -> Lexeme {
        let lexeme = |length, kind, read| Lexeme { bytes: start..start + length, kind, read };
        let matched = |own: Match| {
            lexeme(
                own.length,
                self.patterns.all[own.pattern].0.present().map(TokenType::of_pattern),
                own.read,
            )
        };
        let (rest, unknown) = (&text[start..], Some(TokenType::default()));
        match self.patterns.find(cache, text, start) {
            Found::Token(own) if own.length > word_length => matched(own),
            Found::Delimited { opening, whole } if opening >= word_length => matched(whole),
            Found::Unclosed { opening, .. } if opening >= word_length => lexeme(opening, unknown, rest.len()),
            Found::Token(Match { read, .. }) if word_length == 0 => {
                let run = rest.find(|c: char| !c.is_alphanumeric()).unwrap_or(rest.len());
                lexeme(run.max(rest.chars().next().map_or(0, char::len_utf8)), unknown, read)
            }
            Found::Token(Match { read, .. }) => lexeme(word_length, Some(TokenType::of_word(word)), read),
            _ => lexeme(word_length, Some(TokenType::of_word(word)), rest.len()),
        }
    }

    /// The token that a word also is, if it is soft.
    pub(crate) fn soft_pattern(&self, cache: &mut PatternCache, store: &Store, word: Word) -> Name {
        if store.is_soft(word) { self.patterns.classify(cache, store.word(word)) } else { Name::NONE }
    }

    /// Notes what more can be said of text that nothing matches.
    #[cold]
    pub(crate) fn note_trouble(
        &self,
        cache: &mut PatternCache,
        text: &str,
        start: usize,
        sentence: &mut SentenceBuilder,
    ) {
        if let Found::Unclosed { closing, .. } = self.patterns.find(cache, text, start) {
            sentence.note(Trouble::Unclosed(closing));
        }
    }

    /// Text that nothing matches becomes an unknown token.
    pub(crate) fn tokenise(
        &self,
        cache: &mut PatternCache,
        text: &str,
        mut window: Window<impl FnMut(Range<usize>, TokenType) -> bool>,
        mut sentence: SentenceBuilder,
        meter: &mut Meter,
    ) -> Result<Sentence, Stop> {
        let (mut start, mut outcome) = (window.start, Ok(()));
        while start < text.len() && outcome.is_ok() {
            // A run of blanks may go on past ASCII, where only the patterns know it.
            let run = text.as_bytes()[start..].iter().position(|&byte| !self.blanks[usize::from(byte)]);
            start += run.filter(|&run| text.as_bytes()[start + run].is_ascii()).unwrap_or(0);
            let Lexeme { bytes, kind, read } = self.next(cache, text, start);
            start = bytes.end;
            if let Some(kind) = kind {
                if kind.is_unknown() {
                    self.note_trouble(cache, text, bytes.start, &mut sentence);
                }
                if (window.is_last)(bytes.clone(), kind) {
                    start = text.len();
                }
                sentence.push(bytes, kind);
            }
            // A pattern that reads far and then fails can make lexing quadratic.
            if meter.count(1 + read / 16) {
                outcome = meter.check(text.len() + sentence.sentence.heap_bytes());
            }
        }
        let sentence = sentence.finish();
        outcome.map(|()| sentence)
    }
}
