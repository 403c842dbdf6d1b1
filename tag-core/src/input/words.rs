//! Tokens for natural language: text splits at whitespace, and unknown pieces at punctuation.

use unicode_normalization::char::is_combining_mark;

use super::{Sentence, SentenceBuilder, TokenType, Window};
use crate::grammar::model::UNKNOWN_WORD;
use crate::grammar::{Name, Store, Word, is_ordinary_word};
use crate::limits::{Meter, Stop};
use crate::table::{Catalog, Numbering};

/// A known part spans at most this many places to split at, which keeps splitting linear.
const LONGEST_PART: usize = 32;

/// The literals and words of a grammar.
pub(crate) struct Vocabulary<'a> {
    pub(crate) store: &'a Store,
    pub(crate) numbering: &'a Numbering,
    pub(crate) catalog: &'a Catalog,
    pub(crate) guess_unknown: bool,
}

impl Vocabulary<'_> {
    #[inline]
    pub(crate) fn knows(&self, word: Word) -> bool {
        self.store.lexicon.knows(word)
            || self.numbering.literal(word).is_some_and(|s| self.catalog.in_use.contains(s.0))
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = (Word, &str)> {
        let known = (0..self.store.words.len()).map(Word).filter(|&word| self.knows(word));
        known.map(|word| (word, self.store.word(word))).filter(|(_, text)| is_ordinary_word(text))
    }

    #[inline]
    fn find_as_typed(&self, text: &str) -> Option<Word> {
        self.store.find_word(text).filter(|&word| is_ordinary_word(text) && self.knows(word))
    }

    /// Grammars are stored with composed accents. Word processors type `’` for `'`.
    #[inline]
    fn find(&self, text: &str) -> Option<Word> {
        self.find_as_typed(text).or_else(|| {
            let composed = crate::text::composed(Some(text).filter(|text| !text.is_ascii())?);
            self.find_as_typed(&composed).or_else(|| self.find_as_typed(&composed.replace('’', "'")))
        })
    }

    #[inline]
    pub(crate) fn classify(&self, text: &str, is_first: bool) -> Option<TokenType> {
        let word = self.find(text);
        if !is_first || (word.is_some() && !self.store.lowercases_first()) {
            return word.map(|word| TokenType { word, ..TokenType::default() });
        }
        let lower = self.find(&text.to_lowercase()).filter(|&lower| Some(lower) != word);
        let (exact, lowercase) = if self.store.lowercases_first() { (word, lower) } else { (lower, None) };
        word.or(lower).map(|_| TokenType {
            word: exact.unwrap_or_default(),
            lowercase: lowercase.unwrap_or_default(),
            pattern: Name::NONE,
        })
    }

    /// The type of a token that is no known word.
    pub(super) fn unknown(&self) -> TokenType {
        let guess = self.store.find_word(UNKNOWN_WORD).filter(|&word| self.guess_unknown && self.knows(word));
        TokenType { word: guess.unwrap_or_default(), ..TokenType::default() }
    }

    pub(super) fn token_named(&self, name: &str) -> Name {
        self.store.find_name(name).filter(|&name| self.store.is_token(name)).unwrap_or_default()
    }

    pub(crate) fn tokenise(
        &self,
        text: &str,
        mut window: Window<impl FnMut(std::ops::Range<usize>, TokenType) -> bool>,
        mut sentence: SentenceBuilder,
        meter: &mut Meter,
    ) -> Result<Sentence, Stop> {
        let mut outcome = Ok(());
        for piece in text[window.start..].split_whitespace() {
            let first = sentence.sentence.tokens.len();
            let start = piece.as_ptr().addr() - text.as_ptr().addr();
            let kind = self.classify(piece, sentence.is_empty());
            // Splitting may keep a way, and try many parts, for each byte.
            let split_bytes = if kind.is_some() { 0 } else { piece.len() };
            if meter.count(1 + split_bytes * LONGEST_PART) {
                outcome = meter.check(sentence.sentence.heap_bytes() + split_bytes * 64);
            }
            match kind {
                _ if outcome.is_err() => break,
                Some(kind) => sentence.push(start..start + piece.len(), kind),
                None => self.split(piece, start, &mut sentence),
            }
            let Sentence { input, tokens, types, .. } = &sentence.sentence;
            if (first..tokens.len())
                .any(|own| (window.is_last)(input.text_span(own..own + 1), types[tokens[own].index()]))
            {
                break;
            }
        }
        let sentence = sentence.finish();
        outcome.map(|()| sentence)
    }

    /// Splits into the fewest known parts. Failing that, it isolates as little unknown text as it can.
    #[cold]
    fn split(&self, piece: &str, offset: usize, sentence: &mut SentenceBuilder) {
        let is_punctuation = |c: char| !c.is_alphanumeric() && !is_combining_mark(c);
        let mut cuts = vec![0];
        for ((_, before), (place, after)) in piece.char_indices().zip(piece.char_indices().skip(1)) {
            if is_punctuation(before) || is_punctuation(after) {
                cuts.push(place);
            }
        }
        cuts.push(piece.len());

        /// The best way to reach a cut. Its cost is unknown parts, then unknown bytes, then parts.
        #[derive(Clone, Copy)]
        struct Way {
            cost: [usize; 3],
            from: usize,
            kind: Option<TokenType>,
        }
        let mut ways = vec![Way { cost: [0; 3], from: 0, kind: None }];
        // The cheapest way whose last part is unknown, which the next cut can lengthen.
        let mut open: Option<Way> = None;
        for end in 1..cuts.len() {
            let ([unknown, bytes, parts], added) = (ways[end - 1].cost, cuts[end] - cuts[end - 1]);
            let fresh = Way { cost: [unknown + 1, bytes + added, parts + 1], from: end - 1, kind: None };
            let longer = open.map(|way| Way { cost: [way.cost[0], way.cost[1] + added, way.cost[2]], ..way });
            let mut best = longer.filter(|way| way.cost < fresh.cost).unwrap_or(fresh);
            open = Some(best);
            for from in end.saturating_sub(LONGEST_PART)..end {
                let [unknown, bytes, parts] = ways[from].cost;
                if [unknown, bytes, parts + 1] < best.cost
                    && let Some(kind) =
                        self.classify(&piece[cuts[from]..cuts[end]], from == 0 && sentence.is_empty())
                {
                    best = Way { cost: [unknown, bytes, parts + 1], from, kind: Some(kind) };
                }
            }
            ways.push(best);
        }
        let ends =
            std::iter::successors(Some(cuts.len() - 1), |&end| Some(ways[end].from).filter(|&from| from > 0));
        for end in ends.collect::<Vec<_>>().into_iter().rev() {
            let span = offset + cuts[ways[end].from]..offset + cuts[end];
            sentence.push(span, ways[end].kind.unwrap_or_else(|| self.unknown()));
        }
    }
}
