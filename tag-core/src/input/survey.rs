//! For each token, a shortest text that the lexer takes for it, or else what always beats it.

use std::collections::VecDeque;

use regex_automata::MatchKind;
use rustc_hash::FxHashSet;

use super::Lexer;
use super::patterns::Found;
use crate::grammar::{Name, Word};
use crate::pattern::{compile, start_state};

/// The search gives up after this many texts.
const MOST_TEXTS: usize = 4000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    Wins(String),
    LosesToToken(Name),
    LosesToWord(Word),
    Unknown,
}

impl Lexer {
    /// Goes over the automaton of all patterns, shortest texts first. Texts that lead to one state fare alike, unless
    /// they begin a literal.
    pub(crate) fn survey(&self) -> Vec<(Name, Standing)> {
        let all = &self.patterns.all;
        let mut standings = vec![Standing::Unknown; all.len()];
        if self.search(&mut standings).is_none() {
            standings
                .iter_mut()
                .filter(|own| !matches!(own, Standing::Wins(_)))
                .for_each(|own| *own = Standing::Unknown);
        }
        all.iter().map(|own| own.0).zip(standings).filter(|own| own.0 != Name::NONE).collect()
    }

    fn search(&self, standings: &mut [Standing]) -> Option<()> {
        let all = &self.patterns.all;
        let dfa =
            compile(&all.iter().map(|own| own.1.regex()).collect::<Vec<_>>(), MatchKind::All, usize::MAX)
                .ok()?;
        let (mut cache, mut own_cache, mut seen) =
            (dfa.create_cache(), self.patterns.create_cache(), FxHashSet::default());
        let mut pending = VecDeque::from([(start_state(&dfa, &mut cache, None)?, Vec::new())]);
        // Texts to show should be plain, and no number should be zero.
        let bytes = || (b'1'..=b'9').chain(b'a'..=b'z').chain(b'!'..=u8::MAX).chain(0..b'!');
        while let Some((state, text)) = pending.pop_front() {
            let end = dfa.next_eoi_state(&mut cache, state).ok()?;
            let matched = (0..if end.is_match() { dfa.match_len(&cache, end) } else { 0 })
                .map(|index| dfa.match_pattern(&cache, end, index).as_usize());
            for pattern in matched {
                let (Ok(text), false) =
                    (std::str::from_utf8(&text), matches!(standings[pattern], Standing::Wins(_)))
                else {
                    continue;
                };
                standings[pattern] = match (
                    self.words.longest(text.as_bytes()),
                    self.patterns.find(&mut own_cache, text, 0),
                ) {
                    (_, Found::Unclosed { closing, .. }) if all[pattern].1.closing.is_some() => {
                        Standing::Wins(text.to_owned() + &closing)
                    }
                    ((length, word), _) if length == text.len() => Standing::LosesToWord(word),
                    (_, Found::Token(best)) if best.pattern == pattern => {
                        Standing::Wins(text[..best.length].to_owned())
                    }
                    (_, Found::Token(best)) if best.length == text.len() => {
                        Standing::LosesToToken(all[best.pattern].0)
                    }
                    _ => continue,
                };
            }
            if standings.iter().all(|own| matches!(own, Standing::Wins(_))) {
                break;
            }
            for byte in bytes() {
                let (next, longer) =
                    (dfa.next_state(&mut cache, state, byte).ok()?, [&text[..], &[byte]].concat());
                if !next.is_dead()
                    && seen.insert((next, self.words.has_prefix(&longer).then(|| longer.clone())))
                {
                    pending.push_back((next, longer));
                }
            }
            if seen.len() > MOST_TEXTS || cache.clear_count() > 0 {
                return None;
            }
        }
        Some(())
    }
}
