//! The longest-match lexer for grammars with `token` or `skip`.

use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};

use super::{Sentence, SentenceBuilder, TokenType, Vocabulary};
use crate::grammar::{Name, Store, Word};
use crate::limits::{Meter, Stop};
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
    /// The bytes that some pattern can start with.
    first_bytes: [bool; 256],
}

pub(crate) type LexerCache = Cache;

/// Why patterns do not compile.
pub(crate) enum PatternFault {
    TooLarge,
    Invalid(String),
}

fn compile(patterns: &[&str], size_limit: usize) -> Result<DFA, PatternFault> {
    let nfa_config =
        thompson::Config::new().nfa_size_limit(Some(size_limit)).which_captures(WhichCaptures::None);
    let nfa = thompson::Compiler::new().configure(nfa_config).build_many(patterns).map_err(|error| {
        match (error.size_limit(), std::error::Error::source(&error)) {
            (Some(_), _) => PatternFault::TooLarge,
            // A syntax error draws the pattern over several lines; the last one has the cause.
            (_, Some(cause)) => PatternFault::Invalid(
                cause.to_string().lines().last().unwrap_or_default().trim_start_matches("error: ").to_owned(),
            ),
            (_, None) => PatternFault::Invalid(error.to_string()),
        }
    })?;
    if nfa.has_empty() {
        return Err(PatternFault::Invalid("it can match the empty string".to_owned()));
    }
    let config = DFA::config().match_kind(MatchKind::All).skip_cache_capacity_check(true);
    DFA::builder().configure(config).build_from_nfa(nfa).map_err(|_| {
        PatternFault::Invalid(
            r"Unicode word boundaries are not supported; write `(?-u:\b)` for `\b`".to_owned(),
        )
    })
}

/// Checks the regular expression of a `token` or `skip`.
///
/// # Errors
/// Why the lexer cannot use it, or `None` if it compiles to more than `size_limit` bytes.
pub fn check_pattern(pattern: &str, size_limit: usize) -> Result<(), Option<String>> {
    compile(&[pattern], size_limit).map(drop).map_err(|fault| match fault {
        PatternFault::TooLarge => None,
        PatternFault::Invalid(cause) => Some(cause),
    })
}

fn start_state(dfa: &DFA, cache: &mut Cache, before: Option<u8>) -> Option<LazyStateID> {
    dfa.start_state(cache, &start::Config::new().anchored(Anchored::Yes).look_behind(before)).ok()
}

impl Lexer {
    /// `None` if the patterns are too large. Readers have checked that each is valid.
    pub(crate) fn new(vocabulary: &Vocabulary, size_limit: usize) -> Option<Self> {
        let store: &Store = vocabulary.store;
        let skips = store.skips().map(|pattern| (Name::NONE, pattern));
        let (names, patterns): (Vec<Name>, Vec<&str>) = store.tokens().chain(skips).unzip();
        let patterns = compile(&patterns, size_limit).ok()?;
        let mut first_bytes = [true; 256];
        if patterns.get_nfa().look_set_any().is_empty() {
            let mut cache = patterns.create_cache();
            for (byte, starts) in (0..=u8::MAX).zip(&mut first_bytes) {
                let start = start_state(&patterns, &mut cache, None)?;
                *starts = !patterns.next_state(&mut cache, start, byte).ok()?.is_dead();
            }
        }
        let mut words = Trie { by_first_byte: [NONE; 256], nodes: Vec::new() };
        vocabulary.all().for_each(|(word, text)| words.insert(text.as_bytes(), word));
        Some(Self { words, patterns, names, first_bytes })
    }

    pub(crate) fn create_cache(&self) -> Cache {
        self.patterns.create_cache()
    }

    fn first_pattern(&self, cache: &Cache, state: LazyStateID) -> usize {
        let matches = 0..self.patterns.match_len(cache, state);
        matches.map(|index| self.patterns.match_pattern(cache, state, index).as_usize()).min().unwrap_or(0)
    }

    /// The length and pattern of the longest match at `start`, and how many bytes were read to find it.
    #[inline]
    fn longest_match(&self, cache: &mut Cache, text: &[u8], start: usize) -> Option<(usize, usize, usize)> {
        let dfa = &self.patterns;
        let mut state = start_state(dfa, cache, start.checked_sub(1).map(|before| text[before]))?;
        let (mut length, mut pattern, mut matched) = (0, 0, None);
        // The automaton reports a match one byte late.
        for (read, &byte) in text[start..].iter().enumerate() {
            state = dfa.next_state(cache, state, byte).ok()?;
            if state.is_tagged() {
                if state.is_match() {
                    // Clearing the cache renumbers its states.
                    if matched.replace((state, cache.clear_count())) != Some((state, cache.clear_count())) {
                        pattern = self.first_pattern(cache, state);
                    }
                    length = read;
                } else if state.is_dead() {
                    return Some((length, pattern, read));
                }
            }
        }
        state = dfa.next_eoi_state(cache, state).ok()?;
        let read = text.len() - start;
        Some(if state.is_match() {
            (read, self.first_pattern(cache, state), read)
        } else {
            (length, pattern, read)
        })
    }

    /// The token whose pattern matches all of `text`.
    pub(crate) fn classify(&self, cache: &mut Cache, text: &str) -> Name {
        let found = self.longest_match(cache, text.as_bytes(), 0);
        found
            .filter(|found| found.0 == text.len() && found.0 > 0)
            .map_or(Name::NONE, |found| self.names[found.1])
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
            let (length, pattern, read) = match self.first_bytes[bytes[start] as usize] {
                true => self.longest_match(cache, bytes, start).unwrap_or_default(),
                false => Default::default(),
            };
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
        let sentence = sentence.finish(text.to_owned());
        outcome.map(|()| sentence)
    }
}
