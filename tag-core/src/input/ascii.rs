//! The lexer's fast path: the patterns' automaton as a plain table, for tokens in ASCII.

use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};

use crate::pattern::{Match, first_pattern, start_state};

/// Nothing can match from here on.
const DEAD: u8 = 0;
/// The table does not know: the byte is not ASCII, or the automaton is too large.
const UNKNOWN: u8 = 1;
const START: u8 = 2;
const NO_PATTERN: u32 = u32::MAX;

#[derive(Debug)]
pub(super) struct AsciiTable {
    /// By state and byte.
    next: Vec<[u8; 256]>,
    /// By state: the first pattern that matches what was read.
    patterns: Vec<u32>,
}

impl AsciiTable {
    /// `None` if a pattern looks at its context, as `^` does, or the automaton outgrows its cache.
    pub(super) fn new(dfa: &DFA) -> Option<Self> {
        let mut cache = Some(dfa.create_cache()).filter(|_| dfa.get_nfa().look_set_any().is_empty())?;
        let mut states = vec![start_state(dfa, &mut cache, None)?; START as usize + 1];
        let mut table =
            Self { next: vec![[UNKNOWN; 256]; START as usize], patterns: vec![NO_PATTERN; START as usize] };
        while let Some(&state) = states.get(table.next.len()) {
            let mut row = [UNKNOWN; 256];
            for byte in 0..128 {
                let target = step(dfa, &mut cache, state, Some(byte))?;
                let known = states
                    .iter()
                    .skip(START as usize)
                    .position(|&other| other == target)
                    .map(|index| index + START as usize);
                row[byte as usize] = match (known, u8::try_from(states.len())) {
                    _ if target.is_dead() => DEAD,
                    (Some(known), _) => known as u8,
                    (None, _) if is_spent(dfa, &mut cache, target)? => DEAD,
                    (None, Ok(fresh)) => {
                        states.push(target);
                        fresh
                    }
                    (None, Err(_)) => UNKNOWN,
                };
            }
            let end = step(dfa, &mut cache, state, None)?;
            table.patterns.push(if end.is_match() {
                first_pattern(dfa, &cache, end) as u32
            } else {
                NO_PATTERN
            });
            table.next.push(row);
        }
        Some(table)
    }

    /// The longest match at the start of `text`; `None` if the table does not know.
    #[inline]
    pub(super) fn longest_match(&self, text: &[u8]) -> Option<Match> {
        let (mut state, mut found) = (START, Match::default());
        while let Some(&byte) = text.get(found.read) {
            state = self.next[state as usize][byte as usize];
            if state <= UNKNOWN {
                return (state == DEAD).then_some(found);
            }
            // Most bytes keep the state. Those steps do not wait for each other.
            let (row, rest) = (&self.next[state as usize], &text[found.read + 1..]);
            found.read += 1 + rest.iter().position(|&byte| row[byte as usize] != state).unwrap_or(rest.len());
            let pattern = self.patterns[state as usize];
            if pattern != NO_PATTERN {
                (found.length, found.pattern) = (found.read, pattern as usize);
            }
        }
        Some(found)
    }

    /// Whether no pattern can start with a byte.
    pub(super) fn rules_out(&self, byte: u8) -> bool {
        self.next[START as usize][usize::from(byte)] == DEAD
    }

    /// The bytes that a space starts a match with, if that match is just the run of such bytes; and its pattern.
    pub(super) fn blanks(&self) -> Option<([bool; 256], usize)> {
        let (from_start, mut states) =
            (&self.next[START as usize], vec![self.next[START as usize][usize::from(b' ')]]);
        let is_blank: [bool; 256] =
            std::array::from_fn(|byte| byte < 128 && self.next[usize::from(states[0])][byte] != DEAD);
        states.extend((0..128).filter(|&byte| is_blank[byte]).map(|byte| from_start[byte]));
        let (pattern, mut next) = (self.patterns[usize::from(states[0])], 0);
        while let Some(&state) = states.get(next) {
            let row = &self.next[usize::from(state)];
            if state <= UNKNOWN
                || self.patterns[usize::from(state)] != pattern
                || (0..128).any(|byte| is_blank[byte] == (row[byte] == DEAD))
            {
                return None;
            }
            (0..128)
                .filter(|&byte| is_blank[byte])
                .for_each(|byte| states.extend((!states.contains(&row[byte])).then_some(row[byte])));
            next += 1;
        }
        (pattern != NO_PATTERN).then_some((is_blank, pattern as usize))
    }
}

/// `None` for a byte is the end of the input. Fails once the cache is cleared, which renumbers its states.
fn step(dfa: &DFA, cache: &mut Cache, state: LazyStateID, byte: Option<u8>) -> Option<LazyStateID> {
    let next = match byte {
        Some(byte) => dfa.next_state(cache, state, byte),
        None => dfa.next_eoi_state(cache, state),
    };
    next.ok().filter(|_| cache.clear_count() == 0)
}

/// Whether a state is there only to report the match that ended one byte earlier.
fn is_spent(dfa: &DFA, cache: &mut Cache, state: LazyStateID) -> Option<bool> {
    for unit in dfa.byte_classes().representatives(..) {
        if !step(dfa, cache, state, unit.as_u8())?.is_dead() {
            return Some(false);
        }
    }
    Some(true)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pattern::{compile, last_match};

    #[test]
    fn the_ascii_table_agrees_with_the_automaton() {
        let sets: [&[&str]; 3] =
            [&["a+", "[ab]+c", "ab?", " +"], &[r"\w+", "a[^c]*c"], &["[ab]*a[ab]{9}", "é|b"]];
        for patterns in sets.map(|set| compile(set, regex_automata::MatchKind::All, 1 << 24).ok().unwrap()) {
            let (table, mut cache, mut answered) =
                (AsciiTable::new(&patterns).unwrap(), patterns.create_cache(), 0);
            for seed in 0..20_000u64 {
                let digits = (0..seed % 15)
                    .map(|place| seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (60 - place * 4) & 15);
                let text: String =
                    digits.map(|digit| "aaaaaabbbbbbbc é".chars().nth(digit as usize).unwrap()).collect();
                if let Some(quick) = table.longest_match(text.as_bytes()) {
                    let general = last_match(&patterns, &mut cache, text.as_bytes(), 0).unwrap();
                    assert_eq!((quick.length, quick.pattern), (general.length, general.pattern), "{text:?}");
                    answered += 1;
                }
            }
            assert!(answered > 5000);
        }
    }
}
