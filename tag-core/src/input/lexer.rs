//! The longest-match lexer for grammars with `token` or `skip`.

use regex_automata::hybrid::dfa::{Cache, DFA};

use super::ascii::AsciiTable;
use super::{Sentence, SentenceBuilder, TokenType, Vocabulary};
use crate::grammar::{Name, Store, Word};
use crate::limits::{Meter, Stop};
use crate::pattern::{Match, compile, first_pattern, start_state};
use crate::store::NONE;

/// Literals and words, byte by byte. They stay out of the regex automaton, which a lexicon would swamp.
#[derive(Debug)]
struct Trie {
    by_first_byte: [u32; 256],
    nodes: Vec<TrieNode>,
}

#[derive(Debug)]
struct TrieNode {
    byte: u8,
    word: Word,
    first_child: u32,
    next_sibling: u32,
}

impl Trie {
    #[inline]
    fn find_sibling(&self, mut node: u32, byte: u8) -> Option<u32> {
        loop {
            let candidate = self.nodes.get(node as usize)?;
            if candidate.byte == byte {
                return Some(node);
            }
            node = candidate.next_sibling;
        }
    }

    fn insert(&mut self, text: &[u8], word: Word) {
        let mut parent = None;
        for &byte in text {
            let eldest =
                parent.map_or(self.by_first_byte[byte as usize], |p: usize| self.nodes[p].first_child);
            let node = self.find_sibling(eldest, byte).unwrap_or_else(|| {
                let node = self.nodes.len() as u32;
                self.nodes.push(TrieNode { byte, word: Word::NONE, first_child: NONE, next_sibling: eldest });
                *parent.map_or(&mut self.by_first_byte[byte as usize], |p| &mut self.nodes[p].first_child) =
                    node;
                node
            });
            parent = Some(node as usize);
        }
        if let Some(last) = parent {
            self.nodes[last].word = word;
        }
    }

    /// The length of the longest word at the start of `text`, or 0.
    #[inline]
    fn longest(&self, text: &[u8]) -> (usize, Word) {
        let (mut best, mut eldest) = ((0, Word::NONE), self.by_first_byte[text[0] as usize]);
        for (index, &byte) in text.iter().enumerate() {
            let Some(node) = self.find_sibling(eldest, byte) else { break };
            let node = &self.nodes[node as usize];
            if node.word != Word::NONE {
                best = (index + 1, node.word);
            }
            eldest = node.first_child;
        }
        best
    }
}

#[derive(Debug)]
pub(crate) struct Lexer {
    words: Trie,
    patterns: DFA,
    /// By pattern: its token, or `Name::NONE` for `skip`. The first wins a tie.
    names: Vec<Name>,
    ascii: Option<AsciiTable>,
}

pub(crate) type LexerCache = Cache;

impl Lexer {
    /// `None` if the patterns are too large. Readers have checked that each is valid.
    pub(crate) fn new(vocabulary: &Vocabulary, size_limit: usize) -> Option<Self> {
        let store: &Store = vocabulary.store;
        let skips = store.skips().map(|pattern| (Name::NONE, pattern));
        let (names, patterns): (Vec<Name>, Vec<&str>) = store.tokens().chain(skips).unzip();
        let patterns = compile(&patterns, size_limit).ok()?;
        let mut words = Trie { by_first_byte: [NONE; 256], nodes: Vec::new() };
        vocabulary.all().for_each(|(word, text)| words.insert(text.as_bytes(), word));
        Some(Self { words, ascii: AsciiTable::new(&patterns), patterns, names })
    }

    pub(crate) fn create_cache(&self) -> Cache {
        self.patterns.create_cache()
    }

    /// Kept out of line, so that the loop over tokens stays small.
    #[inline(never)]
    fn longest_match(&self, cache: &mut Cache, text: &[u8], start: usize) -> Option<Match> {
        let (dfa, mut found) = (&self.patterns, Match::default());
        let mut state = start_state(dfa, cache, start.checked_sub(1).map(|before| text[before]))?;
        // The automaton reports a match one byte late.
        for &byte in &text[start..] {
            state = dfa.next_state(cache, state, byte).ok()?;
            if state.is_match() {
                (found.length, found.pattern) = (found.read, first_pattern(dfa, cache, state));
            } else if state.is_dead() {
                return Some(found);
            }
            found.read += 1;
        }
        state = dfa.next_eoi_state(cache, state).ok()?;
        if state.is_match() {
            (found.length, found.pattern) = (found.read, first_pattern(dfa, cache, state));
        }
        Some(found)
    }

    /// The token whose pattern matches all of `text`.
    pub(crate) fn classify(&self, cache: &mut Cache, text: &str) -> Name {
        let found = self.longest_match(cache, text.as_bytes(), 0).filter(|found| found.length == text.len());
        found.filter(|_| !text.is_empty()).map_or(Name::NONE, |found| self.names[found.pattern])
    }

    /// Ends with an unknown token at the first text that nothing matches.
    pub(crate) fn tokenise(
        &self,
        cache: &mut Cache,
        text: &str,
        mut sentence: SentenceBuilder,
        meter: &mut Meter,
    ) -> Result<Sentence, Stop> {
        let (bytes, mut start, mut outcome) = (text.as_bytes(), 0, Ok(()));
        while start < bytes.len() && outcome.is_ok() {
            let (word_length, word) = self.words.longest(&bytes[start..]);
            let quick = self.ascii.as_ref().and_then(|table| table.longest_match(&bytes[start..]));
            let Match { length, pattern, read } =
                quick.or_else(|| self.longest_match(cache, bytes, start)).unwrap_or_default();
            if length > word_length {
                if let Some(pattern) = self.names[pattern].present() {
                    sentence.push(start..start + length, TokenType { pattern, ..TokenType::default() });
                }
            } else if word_length > 0 {
                sentence.push(start..start + word_length, TokenType { word, ..TokenType::default() });
            } else {
                let rest = &text[start..];
                let run = rest.find(|c: char| !c.is_alphanumeric()).unwrap_or(rest.len());
                sentence.push(
                    start..start + run.max(rest.chars().next().map_or(0, char::len_utf8)),
                    TokenType::default(),
                );
                break;
            }
            start += length.max(word_length);
            // A pattern that reads far and then fails can make lexing quadratic.
            if meter.count(1 + read / 16) {
                outcome = meter.check(sentence.sentence.heap_bytes());
            }
        }
        let sentence = sentence.finish();
        outcome.map(|()| sentence)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ascii_table_agrees_with_the_automaton() {
        let sets: [&[&str]; 3] =
            [&["a+", "[ab]+c", "ab?", " +"], &[r"\w+", "a[^c]*c"], &["[ab]*a[ab]{9}", "é|b"]];
        for patterns in sets.map(|set| compile(set, 1 << 24).ok().unwrap()) {
            let (table, mut cache, mut answered) =
                (AsciiTable::new(&patterns).unwrap(), patterns.create_cache(), 0);
            let words = Trie { by_first_byte: [NONE; 256], nodes: Vec::new() };
            let lexer = Lexer { words, patterns, names: Vec::new(), ascii: None };
            for seed in 0..20_000u64 {
                let digits = (0..seed % 15)
                    .map(|place| seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (60 - place * 4) & 15);
                let text: String =
                    digits.map(|digit| "aaaaaabbbbbbbc é".chars().nth(digit as usize).unwrap()).collect();
                if let Some(quick) = table.longest_match(text.as_bytes()) {
                    let general = lexer.longest_match(&mut cache, text.as_bytes(), 0).unwrap();
                    assert_eq!((quick.length, quick.pattern), (general.length, general.pattern), "{text:?}");
                    answered += 1;
                }
            }
            assert!(answered > 5000);
        }
    }
}
