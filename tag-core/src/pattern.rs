//! The regular expressions of tokens and skips, as one automaton.

use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::{Hir, HirKind};

/// Why patterns do not compile.
pub(crate) enum PatternFault {
    TooLarge,
    Invalid(String),
}

/// Whether a regular expression and its closing, if it has one, can be used.
pub(crate) fn check(regex: &str, closing: Option<&str>, size_limit: usize) -> Result<(), PatternFault> {
    compile(&[regex], MatchKind::All, size_limit)?;
    let Some(closing) = closing else { return Ok(()) };
    let groups = regex_syntax::parse(regex).map_or(0, |hir| hir.properties().explicit_captures_len());
    let cause = match expand(closing, |group| (group <= groups).then_some("?")) {
        None => "a `$` in its closing names no group of its opening; `$$` is a dollar sign",
        Some(text) if text.is_empty() => "its closing is empty",
        Some(_) => return Ok(()),
    };
    Err(PatternFault::Invalid(cause.to_owned()))
}

/// A closing with the opening's groups filled in.
pub(crate) fn expand<'a>(closing: &str, group: impl Fn(usize) -> Option<&'a str>) -> Option<String> {
    let (mut text, mut letters) = (String::new(), closing.chars());
    while let Some(letter) = letters.next() {
        match (letter == '$').then(|| letters.next()) {
            None | Some(Some('$')) => text.push(letter),
            Some(digit) => text.push_str(group(digit?.to_digit(10)? as usize)?),
        }
    }
    Some(text)
}

fn is_lazy(hir: &Hir) -> bool {
    matches!(hir.kind(), HirKind::Repetition(own) if !own.greedy && own.max != Some(own.min))
}

/// How a pattern differs from those that can share one automaton.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Traits {
    pub(crate) is_lazy: bool,
    /// Whether a lazy quantifier is its last part, where nothing makes it match more than the least.
    pub(crate) ends_lazily: bool,
    /// Whether it looks at its context, as `^` does.
    pub(crate) looks_around: bool,
}

impl Traits {
    pub(crate) fn of(regex: &str) -> Self {
        let Ok(hir) = regex_syntax::parse(regex) else { return Self::default() };
        let mut traits = Self { looks_around: !hir.properties().look_set().is_empty(), ..Self::default() };
        let mut pending = vec![(&hir, true)];
        while let Some((hir, is_last)) = pending.pop() {
            traits.is_lazy |= is_lazy(hir);
            traits.ends_lazily |= is_lazy(hir) && is_last;
            let (parts, is_sequence) = (hir.kind().subs(), matches!(hir.kind(), HirKind::Concat(_)));
            pending.extend(
                (1..).zip(parts).map(|(rank, part)| (part, is_last && (!is_sequence || rank == parts.len()))),
            );
        }
        traits
    }
}

/// With `MatchKind::All` the last match is the longest. With `LeftmostFirst` it is the one that Perl finds.
pub(crate) fn compile(patterns: &[&str], kind: MatchKind, size_limit: usize) -> Result<DFA, PatternFault> {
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
    let config = DFA::config().match_kind(kind).skip_cache_capacity_check(true);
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

/// The match at `start`. Kept out of line, so that the loop over tokens stays small.
#[inline(never)]
pub(crate) fn last_match(dfa: &DFA, cache: &mut Cache, text: &[u8], start: usize) -> Option<Match> {
    let (mut state, mut found) =
        (start_state(dfa, cache, start.checked_sub(1).map(|before| text[before]))?, Match::default());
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
