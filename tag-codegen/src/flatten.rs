//! Macro input as text for the one pest grammar, with the way back from a byte to its token.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};

pub(crate) struct Flattened {
    pub(crate) text: String,
    /// Where each token starts in `text`.
    spans: Vec<(usize, Span)>,
}

fn is_doc_comment(token: &TokenTree) -> bool {
    let TokenTree::Group(group) = token else { return false };
    let inner: Vec<TokenTree> = group.stream().into_iter().take(1).collect();
    group.delimiter() == Delimiter::Bracket
        && matches!(inner.as_slice(), [TokenTree::Ident(name)] if name == "doc")
}

impl Flattened {
    pub(crate) fn new(tokens: TokenStream) -> Self {
        let mut flat = Self { text: String::new(), spans: Vec::new() };
        // The groups that are open, each with its closing bracket.
        let mut open = vec![(tokens.into_iter(), "", Span::call_site())];
        while let Some((rest, closing, span)) = open.last_mut() {
            match rest.next() {
                None => {
                    flat.push(closing, *span);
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
                    open.push((group.stream().into_iter(), closing, group.span_close()));
                }
                // Doc comments arrive as `#[doc = "..."]` or `#![doc = "..."]`.
                Some(TokenTree::Punct(hash)) if hash.as_char() == '#' => {
                    match rest.clone().take(2).position(|t| is_doc_comment(&t)) {
                        Some(last) => drop(rest.nth(last)),
                        None => flat.push("#", hash.span()),
                    }
                }
                Some(TokenTree::Ident(name)) => {
                    flat.push(name.to_string().trim_start_matches("r#"), name.span())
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

    /// The token that a byte of `text` belongs to.
    pub(crate) fn span_at(&self, offset: usize) -> Option<Span> {
        self.spans[..self.spans.partition_point(|token| token.0 <= offset)].last().map(|token| token.1)
    }
}
