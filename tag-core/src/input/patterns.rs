//! The patterns of tokens and skips, compiled. They outlast the edits that leave them alone.

use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::pikevm::{self, PikeVM};
use regex_automata::{Anchored, MatchKind};

use super::ascii::AsciiTable;
use crate::grammar::model::Pattern;
use crate::grammar::{Name, Store};
use crate::pattern::{Match, Traits, compile, expand, last_match, start_state};

/// A pattern with an automaton of its own: it is lazy, delimited, or looks at its context.
#[derive(Debug)]
struct Special {
    pattern: usize,
    dfa: DFA,
    starts_with: [bool; 256],
    /// For a delimited one: what finds the groups of its opening.
    groups: Option<PikeVM>,
}

#[derive(Debug)]
pub(crate) struct Patterns {
    /// Each with its token, or `Name::NONE` for a `skip`. The first wins a tie.
    pub(super) all: Vec<(Name, Pattern)>,
    /// By pattern of `plain`: its index in `all`, and its token.
    pub(super) plain_patterns: Vec<(usize, Name)>,
    plain: DFA,
    pub(super) ascii: Option<AsciiTable>,
    specials: Vec<Special>,
    pub(super) may_start_special: [bool; 256],
}

#[derive(Debug)]
pub(crate) struct PatternCache {
    plain: Cache,
    specials: Vec<(Cache, Option<pikevm::Cache>)>,
}

/// What the patterns find at one place.
pub(super) enum Found {
    /// It may be empty.
    Token(Match),
    /// A delimited one. Only a literal that is longer than its opening beats it.
    Delimited {
        opening: usize,
        whole: Match,
    },
    Unclosed {
        opening: usize,
        closing: String,
    },
}

/// The length of `text` up to and with the closing that ends it.
fn delimited_length(text: &str, opening: Option<&str>, closing: &str) -> Option<usize> {
    let (mut offset, mut depth, mut end) = (0, 1, text.find(closing)?);
    loop {
        // An opening may overlap the closing, as in `/*/`.
        let before_end =
            &text.as_bytes()[offset..text.len().min(end + opening.map_or(0, str::len).saturating_sub(1))];
        let inner = opening.and_then(|opening| {
            Some((
                before_end.windows(opening.len()).position(|own| own == opening.as_bytes())?,
                opening.len(),
            ))
        });
        (offset, depth) = inner
            .map_or((end + closing.len(), depth - 1), |(start, length)| (offset + start + length, depth + 1));
        if depth == 0 {
            return Some(offset);
        } else if end < offset {
            end = offset + text[offset..].find(closing)?;
        }
    }
}

impl Special {
    fn new(index: usize, pattern: &Pattern, traits: Traits, size_limit: usize) -> Option<Self> {
        let dfa = compile(
            &[&pattern.regex],
            if traits.is_lazy { MatchKind::LeftmostFirst } else { MatchKind::All },
            size_limit,
        )
        .ok()?;
        let (mut cache, mut starts_with) = (dfa.create_cache(), [false; 256]);
        for before in [None, Some(b'\n'), Some(b'\r'), Some(b'a'), Some(b' ')] {
            for byte in 0..=u8::MAX {
                let start = start_state(&dfa, &mut cache, before)?;
                starts_with[usize::from(byte)] |= !dfa.next_state(&mut cache, start, byte).ok()?.is_dead();
            }
        }
        let groups = if pattern.closing.is_some() {
            Some(PikeVM::new(&format!(r"(?:{})\z", pattern.regex)).ok()?)
        } else {
            None
        };
        Some(Self { pattern: index, dfa, starts_with, groups })
    }
}

impl Patterns {
    /// `None` if they are too large. Each has been checked to be valid.
    pub(crate) fn new(store: &Store, size_limit: usize) -> Option<Self> {
        let tokens = store.token_patterns().filter_map(|(name, pattern)| Some((name, pattern?)));
        let all: Vec<(Name, Pattern)> =
            tokens.chain(store.skips().map(|pattern| (Name::NONE, pattern))).collect();
        let (mut plain_patterns, mut regexes, mut specials) = (Vec::new(), Vec::new(), Vec::new());
        for (index, (name, pattern)) in all.iter().enumerate() {
            let traits = Traits::of(&pattern.regex);
            if traits.is_lazy || traits.looks_around || pattern.closing.is_some() {
                specials.push(Special::new(index, pattern, traits, size_limit)?);
            } else {
                plain_patterns.push((index, *name));
                regexes.push(pattern.regex.as_str());
            }
        }
        let plain = compile(&regexes, MatchKind::All, size_limit).ok()?;
        let may_start_special =
            std::array::from_fn(|byte| specials.iter().any(|special| special.starts_with[byte]));
        Some(Self { ascii: AsciiTable::new(&plain), all, plain_patterns, plain, specials, may_start_special })
    }

    pub(crate) fn create_cache(&self) -> PatternCache {
        let specials = self
            .specials
            .iter()
            .map(|own| (own.dfa.create_cache(), own.groups.as_ref().map(PikeVM::create_cache)));
        PatternCache { plain: self.plain.create_cache(), specials: specials.collect() }
    }

    /// The match at `start`, whose pattern is an index into `all`.
    #[inline(never)]
    pub(super) fn find(&self, cache: &mut PatternCache, text: &str, start: usize) -> Found {
        let bytes = text.as_bytes();
        let quick = self.ascii.as_ref().and_then(|table| table.longest_match(&bytes[start..]));
        let mut best =
            quick.or_else(|| last_match(&self.plain, &mut cache.plain, bytes, start)).unwrap_or_default();
        best.pattern = self.plain_patterns.get(best.pattern).map_or(0, |own| own.0);
        let mut opened = None;
        for (index, special) in
            self.specials.iter().enumerate().filter(|own| own.1.starts_with[usize::from(bytes[start])])
        {
            let own =
                last_match(&special.dfa, &mut cache.specials[index].0, bytes, start).unwrap_or_default();
            best.read += own.read;
            if special.groups.is_some() {
                opened = if own.length > opened.map_or(0, |(_, length)| length) {
                    Some((index, own.length))
                } else {
                    opened
                };
            } else if (own.length, best.pattern) > (best.length, special.pattern) {
                best = Match { length: own.length, pattern: special.pattern, read: best.read };
            }
        }
        let Some((index, opening)) = opened else { return Found::Token(best) };
        let (pattern, closing) =
            (self.specials[index].pattern, self.closing(cache, index, &text[..start + opening], start));
        let again = self.all[pattern].1.nests.then(|| &text[start..start + opening]);
        match delimited_length(&text[start + opening..], again, &closing) {
            Some(rest) => Found::Delimited {
                opening,
                whole: Match { length: opening + rest, pattern, read: opening + rest },
            },
            None => Found::Unclosed { opening, closing },
        }
    }

    /// The closing for the opening that runs from `start` to the end of `text`.
    fn closing(&self, cache: &mut PatternCache, special: usize, text: &str, start: usize) -> String {
        let template = self.all[self.specials[special].pattern].1.closing().unwrap_or_default();
        let (Some(finder), Some(cache), true) =
            (&self.specials[special].groups, &mut cache.specials[special].1, template.contains('$'))
        else {
            return template.to_owned();
        };
        let mut groups = finder.create_captures();
        finder.search(
            cache,
            &regex_automata::Input::new(text).range(start..).anchored(Anchored::Yes),
            &mut groups,
        );
        expand(template, |group| Some(groups.get_group(group).map_or("", |span| &text[span.range()])))
            .unwrap_or_default()
    }

    /// The token whose pattern matches all of `text`.
    pub(crate) fn classify(&self, cache: &mut PatternCache, text: &str) -> Name {
        match (!text.is_empty()).then(|| self.find(cache, text, 0)) {
            Some(Found::Token(whole) | Found::Delimited { whole, .. }) if whole.length == text.len() => {
                self.all[whole.pattern].0
            }
            _ => Name::NONE,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::delimited_length;

    #[test]
    fn each_nested_opening_needs_its_own_closing() {
        let length = |text| delimited_length(text, Some("/*"), "*/");
        assert_eq!(
            ["*/ */", " /* */ */x", "/*/ */ */", "é/* */"].map(length),
            [Some(2), Some(9), Some(9), None]
        );
        assert_eq!(delimited_length("/* */ */", None, "*/"), Some(5));
    }
}
