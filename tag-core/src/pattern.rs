//! The regular expressions of tokens and skips, as one automaton.

use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};

/// Why patterns do not compile.
pub(crate) enum PatternFault {
    TooLarge,
    Invalid(String),
}

pub(crate) fn compile(patterns: &[&str], size_limit: usize) -> Result<DFA, PatternFault> {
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

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Match {
    /// 0 if nothing matches.
    pub(crate) length: usize,
    pub(crate) pattern: usize,
    /// How many bytes were read to find it.
    pub(crate) read: usize,
}

pub(crate) fn first_pattern(dfa: &DFA, cache: &Cache, state: LazyStateID) -> usize {
    (0..dfa.match_len(cache, state))
        .map(|index| dfa.match_pattern(cache, state, index).as_usize())
        .min()
        .unwrap_or(0)
}

pub(crate) fn start_state(dfa: &DFA, cache: &mut Cache, before: Option<u8>) -> Option<LazyStateID> {
    dfa.start_state(cache, &start::Config::new().anchored(Anchored::Yes).look_behind(before)).ok()
}
