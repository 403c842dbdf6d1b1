//! From text to tokens.

mod ascii;
mod lexer;
mod patterns;
mod survey;
mod trie;
mod words;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use lexer::Lexer;
pub(crate) use patterns::{PatternCache, Patterns};
pub(crate) use survey::Standing;
pub(crate) use words::Vocabulary;

use crate::grammar::{Name, Word};
use crate::store::{grown, ids};

/// A token from a program's own lexer. A `&str` or a `String` converts into one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Token {
    text: String,
    name: Option<String>,
    span: Option<Range<usize>>,
}

impl Token {
    /// A token that is looked up by its text: as a literal or a word, else by the `token` patterns.
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), name: None, span: None }
    }

    /// Makes it the `token` of this name, whatever its text.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// The byte span that results and errors report. By default the tokens count as joined by spaces.
    #[must_use]
    pub fn at(self, span: Range<usize>) -> Self {
        Self { span: Some(span), ..self }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        size_of::<Self>() + self.text.len()
    }
}

impl<T: AsRef<str>> From<T> for Token {
    fn from(text: T) -> Self {
        Self::new(text.as_ref())
    }
}

/// The text of a sentence and where its tokens lie.
#[derive(Clone, Debug, Default)]
pub(crate) struct Input {
    /// The items of one text share it.
    pub(crate) text: Arc<str>,
    pub(crate) spans: Vec<[u32; 2]>,
    /// The spans that a program gave its own tokens.
    given_spans: Vec<Range<usize>>,
    /// The tokens that recovery put in, by position. Their spans are empty.
    pub(crate) insertions: Vec<(usize, &'static str)>,
    pub(crate) guessed: Vec<usize>,
}

impl Input {
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.spans.len()
    }

    /// Where tokens lie in `text`. No tokens lie at the start of the next one, or at the end of the last.
    #[inline]
    pub(crate) fn text_span(&self, tokens: Range<usize>) -> Range<usize> {
        span_of(tokens, self.len(), |index| self.spans[index][0] as usize..self.spans[index][1] as usize)
    }

    /// The span to report to users.
    pub(crate) fn span(&self, tokens: Range<usize>) -> Range<usize> {
        if self.given_spans.is_empty() {
            return self.text_span(tokens);
        }
        span_of(tokens, self.len(), |index| self.given_spans[index].clone())
    }

    /// Of the first of some tokens, in characters and from 1.
    pub(crate) fn line_column(&self, tokens: Range<usize>) -> (usize, usize) {
        let before = &self.text[..self.text_span(tokens).start];
        let lines =
            before.matches('\n').count() + before.matches('\r').count() - before.matches("\r\n").count();
        (lines + 1, before.rsplit(['\n', '\r']).next().unwrap_or_default().chars().count() + 1)
    }

    #[inline]
    pub(crate) fn text_of(&self, tokens: Range<usize>) -> &str {
        &self.text[self.text_span(tokens)]
    }

    #[inline]
    pub(crate) fn token(&self, index: usize) -> &str {
        self.inserted(index).unwrap_or_else(|| self.text_of(index..index + 1))
    }

    #[inline]
    pub(crate) fn inserted(&self, index: usize) -> Option<&'static str> {
        self.insertions.binary_search_by_key(&index, |own| own.0).ok().map(|found| self.insertions[found].1)
    }

    pub(crate) fn is_inserted(&self, index: usize) -> bool {
        self.inserted(index).is_some()
    }

    #[inline]
    pub(crate) fn has_given_spans(&self) -> bool {
        !self.given_spans.is_empty()
    }

    pub(crate) fn with_text(self, text: &str) -> Self {
        Self { text: text.into(), ..self }
    }

    pub(crate) fn tokens(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.len()).map(|index| self.token(index))
    }
}

#[inline]
fn span_of(tokens: Range<usize>, len: usize, span: impl Fn(usize) -> Range<usize>) -> Range<usize> {
    if !tokens.is_empty() {
        return span(tokens.start).start..span(tokens.end - 1).end;
    }
    let place = if tokens.start < len {
        span(tokens.start).start
    } else {
        len.checked_sub(1).map_or(0, |last| span(last).end)
    };
    place..place
}

ids! {
    /// Tokens of one sentence that the grammar cannot tell apart.
    TypeId;
    /// A place between tokens, which is also the index of the token after it.
    Position;
}

impl Position {
    #[inline]
    pub(crate) fn next(self) -> Self {
        Self(self.0 + 1)
    }
}

/// What the grammar knows a token as. A token that it does not know has nothing here.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct TokenType {
    pub(crate) word: Word,
    /// For a first word: its lower-case form, whose lexical entries count too.
    pub(crate) lowercase: Word,
    /// The `token` that it matched.
    pub(crate) pattern: Name,
}

impl TokenType {
    #[inline]
    pub(crate) fn of_word(word: Word) -> Self {
        Self { word, ..Self::default() }
    }

    #[inline]
    pub(crate) fn of_pattern(pattern: Name) -> Self {
        Self { pattern, ..Self::default() }
    }

    #[inline]
    pub(crate) fn is_unknown(self) -> bool {
        self == Self::default()
    }
}

/// What is wrong with an unknown token, beyond that.
#[derive(Clone, Debug)]
pub(crate) enum Trouble {
    /// It opens what this should close.
    Unclosed(String),
    UnknownName(String),
    /// A program's own token has a span that the source cannot have.
    BadSpan(Option<Range<usize>>),
}

/// A tokenised sentence.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sentence {
    pub(crate) input: Input,
    pub(crate) tokens: Vec<TypeId>,
    pub(crate) types: Vec<TokenType>,
    /// By position.
    pub(crate) troubles: Vec<(usize, Trouble)>,
}

impl Sentence {
    /// Gives each token a type of its own, which is then its position.
    pub(crate) fn separate_types(&mut self) {
        self.types = self.tokens.iter().map(|token| self.types[token.index()]).collect();
        self.tokens = (0..self.tokens.len() as u32).map(TypeId).collect();
    }

    /// Its first tokens.
    pub(crate) fn prefix(&self, len: usize) -> Self {
        let input = Input {
            text: self.input.text.clone(),
            spans: self.input.spans[..len].to_vec(),
            guessed: self.input.guessed.iter().copied().filter(|&own| own < len).collect(),
            ..Input::default()
        };
        Self {
            input,
            tokens: self.tokens[..len].to_vec(),
            types: self.types.clone(),
            troubles: self.troubles.clone(),
        }
    }

    pub(crate) fn unknown_tokens(&self) -> impl Iterator<Item = usize> {
        let unknown =
            self.types.iter().position(|&kind| kind == TokenType::default()).map(|id| TypeId(id as u32));
        let searched = if unknown.is_some() { self.tokens.as_slice() } else { &[] };
        (0..searched.len()).filter(move |&index| Some(searched[index]) == unknown)
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.input.text.len() + self.tokens.len() * (size_of::<TypeId>() + size_of::<[u32; 2]>())
    }
}

/// Which part of a text to read.
pub(crate) struct Window<F> {
    pub(crate) start: usize,
    /// Whether to stop after a token, given its bytes.
    pub(crate) is_last: F,
}

/// Numbers the types of a sentence without hashing. It is kept between sentences, and blank between them.
#[derive(Debug, Default)]
pub(crate) struct TypeIndex {
    by_word: Vec<TypeId>,
    /// By name plus one; 0 is for unknown tokens.
    by_pattern: Vec<TypeId>,
}

pub(crate) struct SentenceBuilder<'a> {
    sentence: Sentence,
    index: &'a mut TypeIndex,
}

impl TypeIndex {
    #[inline]
    fn slot(&mut self, kind: TokenType) -> &mut TypeId {
        match kind.word.present() {
            Some(word) => grown(&mut self.by_word, word.index()),
            None => grown(&mut self.by_pattern, kind.pattern.0.wrapping_add(1) as usize),
        }
    }
}

impl<'a> SentenceBuilder<'a> {
    pub(crate) fn new(index: &'a mut TypeIndex) -> Self {
        Self { sentence: Sentence::default(), index }
    }

    /// Makes room for the tokens that a text is likely to have, so that they are not copied as they come.
    pub(crate) fn expecting(mut self, text: &str) -> Self {
        let tokens = (text.len() / 3).min(1 << 24);
        self.sentence.tokens.reserve(tokens);
        self.sentence.input.spans.reserve(tokens);
        self
    }

    fn is_empty(&self) -> bool {
        self.sentence.tokens.is_empty()
    }

    /// It is about the next token.
    fn note(&mut self, trouble: Trouble) {
        self.sentence.troubles.push((self.sentence.tokens.len(), trouble));
    }

    #[inline(always)]
    fn push(&mut self, span: Range<usize>, kind: TokenType) {
        let mut unshared = TypeId::NONE;
        let id = if kind.lowercase == Word::NONE { self.index.slot(kind) } else { &mut unshared };
        if *id == TypeId::NONE {
            *id = TypeId(self.sentence.types.len() as u32);
            self.sentence.types.push(kind);
        }
        self.sentence.tokens.push(*id);
        self.sentence.input.spans.push([span.start as u32, span.end as u32]);
    }

    /// Takes a program's own tokens, which lie in `source` if there is one. `by_pattern` finds the `token` that matches
    /// a whole text.
    pub(crate) fn take_tokens(
        mut self,
        tokens: Vec<Token>,
        source: Option<&str>,
        vocabulary: &Vocabulary,
        mut by_pattern: impl FnMut(&str) -> Name,
    ) -> Sentence {
        let (mut text, mut end) = (source.unwrap_or_default().to_owned(), 0);
        for token in tokens {
            let mut kind = match &token.name {
                Some(name) => TokenType::of_pattern(vocabulary.token_named(name)),
                None => (vocabulary.classify(&token.text, self.is_empty()))
                    .or_else(|| by_pattern(&token.text).present().map(TokenType::of_pattern))
                    .unwrap_or_else(|| vocabulary.unknown()),
            };
            if let Some(name) = token.name.filter(|_| kind.is_unknown()) {
                self.note(Trouble::UnknownName(name));
            }
            let span = if source.is_some() {
                let found =
                    || text[end..].find(&token.text).map(|start| end + start..end + start + token.text.len());
                token
                    .span
                    .clone()
                    .or_else(found)
                    .filter(|span| span.start >= end && text.get(span.clone()).is_some())
                    .unwrap_or_else(|| {
                        self.note(Trouble::BadSpan(token.span));
                        kind = TokenType::default();
                        end..end
                    })
            } else {
                text.extend((!self.is_empty()).then_some(' '));
                let span = text.len()..text.len() + token.text.len();
                text.push_str(&token.text);
                self.sentence.input.given_spans.push(token.span.unwrap_or(span.clone()));
                span
            };
            end = span.end;
            self.push(span, kind);
        }
        self.sentence.input.text = text.into();
        self.finish()
    }

    fn finish(mut self) -> Sentence {
        self.sentence.tokens.shrink_to_fit();
        self.sentence.input.spans.shrink_to_fit();
        for &kind in &self.sentence.types {
            *self.index.slot(kind) = TypeId::NONE;
        }
        self.sentence
    }
}

#[cfg(test)]
mod tests {
    use crate::model::{Declaration, Pattern, TokenDefinition};
    use crate::testing::parser;

    fn tokens(more: Vec<Declaration>, text: &str) -> String {
        let error = parser(&["t: S { if , }"], more).parse(text).unwrap_err();
        error.tokens().collect::<Vec<_>>().join("|")
    }

    #[test]
    fn without_a_lexer_punctuation_is_split_from_words() {
        assert_eq!(tokens(Vec::new(), " if, if"), "if|,|if");
    }

    #[test]
    fn the_lexer_takes_the_longest_match_and_stops_at_unknown_text() {
        let lexer = vec![
            TokenDefinition::new("NAME", Pattern::new("[a-z]+")).into(),
            Declaration::Skip(Pattern::new(" ")),
        ];
        assert_eq!(tokens(lexer, "iffy,if 42 if"), "iffy|,|if|42");
    }
}
