//! The user's Rust inside generated code, put so that rustc's errors lead back to the grammar.

use std::cell::RefCell;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use tag_formats::actions::Code;

use crate::flatten::Flattened;

pub(crate) enum Embedding<'a> {
    /// In a macro, with its input if the grammar stands there. Its own tokens keep their spans. Code from a file is
    /// wrapped in a macro that is named after its line, which rustc mentions.
    Macro(Option<&'a Flattened>),
    /// In a source file, where each line of it ends in a comment with its place. The texts wait here, and the tokens
    /// have placeholders, because the printer would drop the comments.
    Source(RefCell<Vec<String>>),
}

const PLACEHOLDER: &str = "__code_";

fn file_name(code: &Code) -> String {
    let name = code.file().and_then(|file| file.file_name()).unwrap_or_default().to_string_lossy();
    name.chars().map(|c| if c.is_alphanumeric() || matches!(c, '.' | '-') { c } else { '_' }).collect()
}

fn with_places(text: &str, code: &Code) -> String {
    let place = |line: usize| format!(" /* {}:{} */", file_name(code), code.line() + line);
    let marked: Vec<String> =
        text.lines().enumerate().map(|(index, line)| line.to_owned() + &place(index)).collect();
    let tokens = |text: &str| text.parse::<TokenStream>().map(|tokens| tokens.to_string()).ok();
    // A string that runs over several lines must not gain a comment.
    Some(marked.join("\n"))
        .filter(|marked| tokens(marked) == tokens(text))
        .unwrap_or_else(|| format!("{} {text}", place(0)))
}

impl Embedding<'_> {
    fn inline(&self, code: &Code) -> Option<&Flattened> {
        if let (Self::Macro(inline), None) = (self, code.file()) { *inline } else { None }
    }

    fn span(&self, code: &Code) -> Span {
        self.inline(code).and_then(|inline| inline.span_at(code.span().start)).unwrap_or_else(Span::call_site)
    }

    /// A type or a block.
    pub(super) fn code(&self, code: &Code) -> TokenStream {
        if matches!(self, Self::Macro(_)) { self.tokens(code) } else { self.text_for(code.text(), code) }
    }

    pub(super) fn tokens(&self, code: &Code) -> TokenStream {
        let lexed =
            || code.text().parse().unwrap_or_else(|_| quote!(compile_error!("this is not valid Rust")));
        self.inline(code).map_or_else(lexed, |inline| inline.tokens_in(code.span()))
    }

    /// A variable whose faults are those of `place`.
    pub(super) fn blamed_on(&self, variable: &Ident, place: &Code) -> TokenStream {
        match self {
            Self::Macro(_) => {
                let variable =
                    Ident::new(&variable.to_string(), variable.span().located_at(self.span(place)));
                quote_spanned!(self.span(place)=> #variable)
            }
            Self::Source(_) => self.text_for(&variable.to_string(), place),
        }
    }

    fn text_for(&self, text: &str, place: &Code) -> TokenStream {
        let Self::Source(texts) = self else { return text.parse().unwrap_or_default() };
        let placeholder = format_ident!("{PLACEHOLDER}{}_", texts.borrow().len());
        texts.borrow_mut().push(with_places(text, place));
        quote!(#placeholder)
    }

    /// `None` if it cannot name a variable.
    pub(super) fn name(&self, name: &Code) -> Option<Ident> {
        let parsed =
            syn::parse_str::<Ident>(name.text()).or_else(|_| syn::parse_str(&format!("r#{}", name.text())));
        parsed.ok().map(|mut parsed| {
            parsed.set_span(self.span(name));
            parsed
        })
    }

    /// An item that holds code from `place`.
    pub(super) fn item(&self, item: TokenStream, place: &Code) -> TokenStream {
        if !matches!(self, Self::Macro(_)) || place.file().is_none() {
            return item;
        }
        let file = file_name(place).replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        let name = format_ident!("line_{}_of_{file}", place.line());
        quote! {
            macro_rules! #name { () => { #item } }
            #name!();
        }
    }

    /// Puts the waiting texts in place of their placeholders.
    pub(crate) fn fill_in(&self, source: &str) -> String {
        let Self::Source(texts) = self else { return source.to_owned() };
        let (mut pieces, texts) = (source.split(PLACEHOLDER), texts.borrow());
        let first = pieces.next().unwrap_or_default().to_owned();
        pieces.fold(first, |filled, piece| {
            let found = piece
                .split_once('_')
                .and_then(|(number, rest)| Some((texts.get(number.parse::<usize>().ok()?)?, rest)));
            let (text, rest) = found.map_or((PLACEHOLDER, piece), |(text, rest)| (text.as_str(), rest));
            filled + text + rest
        })
    }
}
