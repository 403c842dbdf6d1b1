//! The bodies of `tag_grammar!` and `tag_trees!`.

use std::path::PathBuf;

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::parse::{Parse, ParseStream, Parser};
use syn::{Attribute, Ident, LitBool, LitInt, LitStr, Token, Visibility};
use tag_formats::{Diagnostic, Loaded, ReadLimit, Reader};

use crate::emit::{self, Module, Options};
use crate::flatten::Flattened;
use crate::typed::{self, Embedding};

enum Body {
    Inline(Flattened),
    File(LitStr),
}

struct ModuleInput {
    attributes: Vec<Attribute>,
    visibility: Visibility,
    name: Ident,
    body: Body,
}

impl Parse for ModuleInput {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let (attributes, visibility) = (input.call(Attribute::parse_outer)?, input.parse()?);
        if input.parse::<Token![mod]>().is_err() {
            return Err(input.error(r#"expected `mod NAME { DECLARATIONS }` or `mod NAME = "PATH";`"#));
        }
        let name = input.parse()?;
        let body = if input.parse::<Option<Token![=]>>()?.is_some() {
            let path = input.parse()?;
            input.parse::<Option<Token![;]>>()?;
            Body::File(path)
        } else {
            let content;
            syn::braced!(content in input);
            Body::Inline(Flattened::new(content.parse()?))
        };
        Ok(Self { attributes, visibility, name, body })
    }
}

fn crate_root() -> PathBuf {
    std::env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from).unwrap_or_default()
}

fn read_options(attributes: &[Attribute]) -> syn::Result<(Reader, Options)> {
    let (mut reader, mut options) = (Reader::new().directory(crate_root()), Options::default());
    for attribute in attributes {
        attribute.parse_nested_meta(|meta| {
            let text = || Ok::<_, syn::Error>(meta.value()?.parse::<LitStr>()?.value());
            let number = || meta.value()?.parse::<LitInt>()?.base10_parse::<u64>();
            let flag = || Ok::<_, syn::Error>(!meta.input.peek(Token![=]) || meta.value()?.parse::<LitBool>()?.value);
            let old = reader.clone();
            match meta.path.get_ident().map(Ident::to_string).unwrap_or_default().as_str() {
                "start" => reader = old.start(text()?),
                "lemmas" => reader = old.lemmas(crate_root().join(text()?)),
                "morphs" => reader = old.morphs(crate_root().join(text()?)),
                "frames" => reader = old.frames(crate_root().join(text()?)),
                "types" => reader = old.types(crate_root().join(text()?)),
                "semantics" => reader = old.semantics(flag()?),
                "encoding" => reader = old.encoding(text()?),
                "max_file_size" => reader = old.limit(ReadLimit::FileSize, number()?),
                "max_nesting" => reader = old.limit(ReadLimit::Nesting, number()?),
                "max_include_depth" => reader = old.limit(ReadLimit::IncludeDepth, number()?),
                "max_regex_size" => reader = old.limit(ReadLimit::RegexSize, number()?),
                "features" => options.features = flag()?,
                "closed_states" => options.closed_states = flag()?,
                "max_states" => options.max_states = usize::try_from(number()?).unwrap_or(usize::MAX),
                _ => return Err(meta.error("unknown option; there are start, lemmas, morphs, frames, types, semantics, encoding, features, closed_states and max_states")),
            }
            Ok(())
        })?;
    }
    Ok((reader, options))
}

/// The token that a diagnostic is about, if it is in the macro's own input.
fn token_of(diagnostic: &Diagnostic, inline: Option<&Flattened>) -> Option<Span> {
    diagnostic
        .span()
        .filter(|span| !span.is_empty() && diagnostic.file().is_none())
        .and_then(|span| inline?.span_at(span.start))
}

fn errors(diagnostics: &[Diagnostic], inline: Option<&Flattened>, fallback: Span) -> syn::Error {
    let root = format!("{}{}", crate_root().display(), std::path::MAIN_SEPARATOR);
    let each = diagnostics.iter().map(|diagnostic| {
        let message =
            if diagnostic.file().is_some() { diagnostic.to_string() } else { diagnostic.without_place() };
        let message = if root.len() > 1 { message.replace(&root, "") } else { message };
        syn::Error::new(token_of(diagnostic, inline).unwrap_or(fallback), message)
    });
    let all = each.reduce(|mut all, next| {
        all.combine(next);
        all
    });
    all.unwrap_or_else(|| syn::Error::new(fallback, "the grammar has faults"))
}

/// A macro cannot warn on stable Rust, but it can use something deprecated.
fn warning(span: Span, message: &str) -> TokenStream {
    let usage = quote_spanned!(span=> grammar_warning);
    quote! {
        const _: () = {
            #[deprecated(note = #message)]
            const fn grammar_warning() {}
            #usage();
        };
    }
}

/// Makes Cargo rebuild when a file that was read changes.
fn dependencies(loaded: &Loaded) -> TokenStream {
    let files = loaded.files().iter().filter(|file| file.is_file()).filter_map(|file| file.to_str());
    quote!(#(const _: &[u8] = include_bytes!(#files);)*)
}

fn expand_module(input: ModuleInput) -> syn::Result<TokenStream> {
    let ModuleInput { attributes, visibility, name, body } = input;
    let (own, attributes): (Vec<_>, Vec<_>) =
        attributes.into_iter().partition(|attribute| attribute.path().is_ident("tag"));
    let (reader, options) = read_options(&own)?;
    let (read, inline, fallback) = match &body {
        Body::Inline(flat) => (reader.read_str(&flat.text), Some(flat), name.span()),
        Body::File(path) => (reader.read(crate_root().join(path.value())), None, path.span()),
    };
    let loaded = read.map_err(|error| errors(error.diagnostics(), inline, fallback))?;
    let module =
        Module::new(loaded.grammar(), options).map_err(|message| syn::Error::new(fallback, message))?;
    let typed = typed::items(loaded.grammar(), loaded.actions(), &Embedding::Macro(inline))
        .map_err(|faults| errors(&faults, inline, fallback))?;
    // Warnings in files are left to `tagc check`: a user who does not own the grammar could not silence them there.
    let at_tokens = loaded
        .warnings()
        .iter()
        .filter_map(|own| Some(warning(token_of(own, inline)?, &own.without_place())));
    let warnings = at_tokens.chain(module.warning.iter().map(|message| warning(name.span(), message)));
    let doc = (!attributes.iter().any(|attribute| attribute.path().is_ident("doc")))
        .then(|| quote!(#[doc = " A generated parser."]));
    let (items, dependencies) = (module.tokens(), dependencies(&loaded));
    Ok(quote! {
        #doc
        #(#attributes)*
        #visibility mod #name {
            #items
            #typed
            #dependencies
            #(#warnings)*
        }
    })
}

/// The expansion of `tag_grammar!`.
pub fn expand_grammar(input: TokenStream) -> TokenStream {
    let modules = |input: ParseStream| {
        let mut modules = vec![input.parse::<ModuleInput>()?];
        while !input.is_empty() {
            modules.push(input.parse()?);
        }
        Ok(modules)
    };
    match modules.parse2(input) {
        Ok(modules) => modules
            .into_iter()
            .map(|module| expand_module(module).unwrap_or_else(syn::Error::into_compile_error))
            .collect(),
        Err(error) => error.into_compile_error(),
    }
}

/// The expansion of `tag_trees!`.
pub fn expand_trees(input: TokenStream) -> TokenStream {
    let flat = Flattened::new(input);
    match Reader::new().partial().directory(crate_root()).read_str(&flat.text) {
        Ok(loaded) => {
            if let Some(code) = loaded.actions().first() {
                let fault = code.error(
                    "`tag_trees!` takes no types or actions",
                    "give the action as a closure to one of `TypedParser`'s `add_` methods",
                );
                let errors = errors(&[fault], Some(&flat), Span::call_site()).into_compile_error();
                return quote!({ #errors });
            }
            let (dependencies, grammar) = (dependencies(&loaded), emit::grammar_expression(loaded.grammar()));
            quote!({ #dependencies #grammar })
        }
        Err(error) => {
            let errors = errors(error.diagnostics(), Some(&flat), Span::call_site()).into_compile_error();
            quote!({ #errors })
        }
    }
}
