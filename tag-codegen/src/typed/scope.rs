//! What all steps of one grammar share: its typed labels, its state, and the faults found so far.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use tag_core::Grammar;
use tag_formats::Diagnostic;
use tag_formats::actions::{Actions, Binding, Code};

use super::embed::Embedding;
use crate::identifiers::{method_names, variant_names};

pub(super) struct TypedLabel {
    pub(super) label: String,
    pub(super) code: Code,
    pub(super) variant: Ident,
    /// In snake case, for methods and for its stack of values.
    pub(super) method: String,
}

impl TypedLabel {
    pub(super) fn alias(&self) -> Ident {
        format_ident!("__Of{}", self.variant)
    }

    pub(super) fn is_unit(&self) -> bool {
        self.code.text().split_whitespace().collect::<String>() == "()"
    }

    pub(super) fn stack(&self) -> Ident {
        format_ident!("of_{}", self.method)
    }
}

pub(super) struct Scope<'a> {
    pub(super) grammar: &'a Grammar,
    pub(super) embedding: &'a Embedding<'a>,
    pub(super) labels: Vec<TypedLabel>,
    pub(super) state: Option<(Ident, Code)>,
    pub(super) faults: Vec<Diagnostic>,
    variables: usize,
}

/// What a step does, once its inputs are popped.
pub(super) enum Body<'a> {
    Action(&'a Code),
    /// It has the value of this variable.
    Forward(Ident),
    Nothing,
}

impl<'a> Scope<'a> {
    pub(super) fn new(grammar: &'a Grammar, actions: &Actions, embedding: &'a Embedding<'a>) -> Self {
        let mut scope =
            Self { grammar, embedding, labels: Vec::new(), state: None, faults: Vec::new(), variables: 0 };
        let mut types: Vec<&(String, Code)> = Vec::new();
        for own @ (label, code) in &actions.types {
            let spelling = |code: &Code| code.text().split_whitespace().collect::<String>();
            match types.iter().find(|other| other.0 == *label) {
                Some((_, first)) if spelling(first) != spelling(code) => {
                    scope.fault(
                        code,
                        format!("`{label}` already has the type `{}`", spelling(first)),
                        "a label has one type",
                    );
                }
                Some(_) => {}
                None if scope.is_token(label) => {
                    scope.fault(code, format!("`{label}` is a token"), "a token's value is its text")
                }
                None => types.push(own),
            }
            if let Err(error) = syn::parse2::<syn::Type>(embedding.tokens(code)) {
                scope.fault(code, format!("this is no type: {error}"), "");
            }
        }
        types.sort_by_key(|own| &own.0);
        let variants = variant_names(&types.iter().map(|own| own.0.as_str()).collect::<Vec<_>>());
        for ((&(label, code), method), variant) in types.iter().zip(method_names(&variants)).zip(&variants) {
            scope.labels.push(TypedLabel {
                label: label.clone(),
                code: code.clone(),
                variant: format_ident!("{variant}"),
                method,
            });
        }
        for (name, code) in &actions.states {
            match (scope.name(name), &scope.state) {
                (_, Some(_)) => scope.fault(
                    name,
                    "the grammar already has a state",
                    "put all that the actions share in one type",
                ),
                (name, None) => scope.state = name.map(|name| (name, code.clone())),
            }
        }
        scope
    }

    pub(super) fn fault(&mut self, place: &Code, message: impl Into<String>, hint: &str) {
        self.faults.push(place.error(message, hint));
    }

    pub(super) fn is_token(&self, name: &str) -> bool {
        self.grammar.tokens().any(|token| token == name)
    }

    pub(super) fn typed(&self, label: &str) -> Option<&TypedLabel> {
        self.labels.iter().find(|typed| typed.label == label)
    }

    pub(super) fn variable(&mut self) -> Ident {
        self.variables += 1;
        format_ident!("__v{}", self.variables)
    }

    fn name(&mut self, name: &Code) -> Option<Ident> {
        let parsed = self.embedding.name(name);
        if parsed.is_none() {
            self.fault(name, format!("`{}` cannot name a variable", name.text()), "");
        }
        parsed
    }

    /// Pops a token, or a phrase with this label. Its text or its value goes into `variable`, if there is one.
    pub(super) fn pop(&self, label: Option<&str>, variable: Option<&Ident>) -> TokenStream {
        match (label.and_then(|label| self.typed(label)).map(TypedLabel::stack), variable) {
            (Some(stack), variable) => {
                let variable = variable.map_or(quote!(_), |own| quote!(#own));
                quote! {
                    __replay.skip();
                    let ::core::option::Option::Some(#variable) = __values.#stack.pop() else { return __replay.misfit() };
                }
            }
            (None, Some(variable)) => quote!(let #variable = __replay.text();),
            (None, None) => quote!(__replay.skip();),
        }
    }

    pub(super) fn bind(&mut self, binding: &Binding, value: &TokenStream) -> TokenStream {
        let mutability = binding.is_mutable.then(|| quote!(mut));
        self.name(&binding.name).map(|name| quote!(let #mutability #name = #value;)).unwrap_or_default()
    }

    /// The function of a step. `label` is the one whose stack gets its value.
    pub(super) fn step(
        &mut self,
        code: u32,
        place: &Code,
        label: Option<&str>,
        pops: &TokenStream,
        body: &Body,
    ) -> TokenStream {
        self.variables = 0;
        let typed = label.and_then(|label| self.typed(label));
        let value_type = typed.map(TypedLabel::alias).map_or(quote!(()), |alias| quote!(#alias<'input>));
        let value = match body {
            // A closure, so that `return` leaves only the action. Others are spared its copy of the value.
            Body::Action(action) if action.text().contains("return") => {
                let action = self.embedding.code(action);
                quote!((|| -> ::core::result::Result<#value_type, ::tag_core::ActionError> {
                    let __value: #value_type = #action;
                    ::core::result::Result::Ok(__value)
                })()?)
            }
            Body::Action(action) => self.embedding.code(action),
            Body::Forward(variable) => self.embedding.blamed_on(variable, place),
            Body::Nothing => quote!(()),
        };
        let push = typed.map(TypedLabel::stack).map(|stack| quote!(__values.#stack.push(__value);));
        let (name, state) = (step_name(code), self.state.iter().map(|(name, _)| name));
        let function = quote! {
            #[inline]
            pub(super) fn #name<'input>(
                __values: &mut __Values<'input>,
                __replay: &mut ::tag_core::generated::Replay<'input>,
                #(#[allow(unused_variables)] #state: &mut __State<'input>,)*
            ) -> ::core::result::Result<(), ::tag_core::ActionError> {
                #pops
                let __value: #value_type = #value;
                #push
                ::core::result::Result::Ok(())
            }
        };
        self.embedding.item(function, if let Body::Action(action) = body { action } else { place })
    }
}

pub(super) fn step_name(code: u32) -> Ident {
    format_ident!("__step_{code}")
}
