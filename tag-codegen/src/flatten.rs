//! Macro input as text for the one pest grammar, with the way back from a byte to its token.

use std::collections::BTreeMap;
use std::ops::Range;

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};

pub(crate) struct Flattened {
    pub(crate) text: String,
    /// Where each token starts in `text`.
    spans: Vec<(usize, Span)>,
    /// Each token and group by where it starts in `text`, with where it ends, to give the Rust in a grammar back as it came.
    trees: BTreeMap<usize, (usize, TokenTree)>,
}

fn is_doc_comment(token: &TokenTree) -> bool {
    let TokenTree::Group(group) = token else { return false };
    let inner: Vec<TokenTree> = group.stream().into_iter().take(1).collect();
    group.delimiter() == Delimiter::Bracket
        && matches!(inner.as_slice(), [TokenTree::Ident(name)] if name == "doc")
}

impl Flattened {
    pub(crate) fn new(tokens: TokenStream) -> Self {
        let mut flat = Self { text: String::new(), spans: Vec::new(), trees: BTreeMap::new() };
        // The groups that are open, each with its closing bracket and its start.
        let mut open = vec![(tokens.into_iter(), "", Span::call_site(), None)];
        while let Some((rest, closing, span, start)) = open.last_mut() {
            let (token, here) = (rest.next(), flat.text.len());
            flat.trees.extend(token.clone().map(|token| (here, (here + 1, token))));
            match token {
                None => {
                    flat.push(closing, *span);
                    if let Some(group) = start.and_then(|start| flat.trees.get_mut(&start)) {
                        group.0 = flat.text.len();
                    }
                    open.pop();
                }
                Some(TokenTree::Group(group)) => {
                    let (opening, closing) = match group.delimiter() {
                        Delimiter::Parenthesis => ("(", ")"),
                        Delimiter::Brace => ("{", "}"),
                        Delimiter::Bracket => ("[", "]"),
                        Delimiter::None => ("", ""),
                    };
                    flat.push(opening, group.span_open());
                    open.push((
                        group.stream().into_iter(),
                        closing,
                        group.span_close(),
                        (!opening.is_empty()).then_some(here),
                    ));
                }
                // Doc comments arrive as `#[doc = "..."]` or `#![doc = "..."]`.
                Some(TokenTree::Punct(hash)) if hash.as_char() == '#' => {
                    match rest.clone().take(2).position(|t| is_doc_comment(&t)) {
                        Some(last) => drop(rest.nth(last)),
                        None => flat.push("#", hash.span()),
                    }
                }
                Some(TokenTree::Ident(name)) => {
                    flat.push(name.to_string().trim_start_matches("r#"), name.span());
                    // The language tells `Expr!` from `Expr !`.
                    if let Some(TokenTree::Punct(next)) = rest.clone().next()
                        && next.as_char() == '!'
                        && next.span().start() == name.span().end()
                        && next.span().start() != next.span().end()
                    {
                        flat.text.pop();
                    }
                }
                Some(token) => flat.push(&token.to_string(), token.span()),
            }
        }
        flat
    }

    fn push(&mut self, text: &str, span: Span) {
        if !text.is_empty() {
            self.spans.push((self.text.len(), span));
            self.text.push_str(text);
            // One token a line keeps pest's errors, which copy their line, cheap.
            self.text.push('\n');
        }
    }

    /// The tokens that some bytes of `text` came from.
    pub(crate) fn tokens_in(&self, bytes: Range<usize>) -> TokenStream {
        let next = |from: usize| {
            self.trees.range(from..).next().filter(|(start, _)| **start < bytes.end).map(|(_, tree)| tree)
        };
        std::iter::successors(next(bytes.start), |(end, _)| next(*end))
            .map(|(_, tree)| tree.clone())
            .collect()
    }

    /// The token that a byte of `text` belongs to.
    pub(crate) fn span_at(&self, offset: usize) -> Option<Span> {
        self.spans[..self.spans.partition_point(|token| token.0 <= offset)].last().map(|token| token.1)
    }
}
