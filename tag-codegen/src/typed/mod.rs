//! The items of a grammar with types or actions. `tag_core`'s module `typed` says how they run.

mod api;
mod embed;
mod rules;
mod scope;
mod trees;

use std::collections::BTreeMap;

pub(crate) use embed::Embedding;
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use scope::{Scope, step_name};
use tag_core::{Grammar, internal};
use tag_formats::Diagnostic;
use tag_formats::actions::Actions;

/// The codes of inner nodes' steps start here, above those of roots, which are the numbers of their trees' names.
const FIRST_INNER_CODE: u32 = 1 << 28;

/// None for a grammar without Rust in it.
pub(crate) fn items<'a>(
    grammar: &'a Grammar,
    actions: &Actions,
    embedding: &'a Embedding<'a>,
) -> Result<TokenStream, Vec<Diagnostic>> {
    if actions.first().is_none() {
        return Ok(TokenStream::new());
    }
    let mut scope = Scope::new(grammar, actions, embedding);
    let number = |tree: &str| internal::name_number(grammar, tree).unwrap_or_default();
    // A later declaration replaces one of the same name.
    let alternatives: BTreeMap<u32, _> =
        actions.alternatives.iter().map(|own| (number(&own.tree), own)).collect();
    let trees: BTreeMap<u32, _> = actions.trees.iter().map(|own| (number(&own.0), own)).collect();
    let (mut steps, mut plans, mut next_code) = (BTreeMap::new(), BTreeMap::new(), FIRST_INNER_CODE);
    for (code, own) in alternatives {
        steps.extend(
            grammar
                .alternative(&own.tree)
                .map(|alternative| (code, rules::step(&mut scope, code, &alternative, own))),
        );
    }
    for (number, (name, nodes)) in
        trees.into_iter().filter(|(_, (name, _))| grammar.alternative(name).is_none())
    {
        let Some(tree) = grammar.tree(name) else { continue };
        let code_of = |node| if node == 0 { number } else { (next_code, next_code += 1).0 };
        for trees::Step { node, code, inputs, function } in trees::steps(&mut scope, &tree, nodes, code_of) {
            let ([tree, own, step], inputs) = (
                [number, node, code].map(Literal::u32_unsuffixed),
                inputs.into_iter().map(Literal::u32_unsuffixed),
            );
            plans.insert((number, node), quote!(::tag_core::generated::Plan { tree: #tree, node: #own, code: #step, inputs: &[#(#inputs),*] }));
            steps.insert(code, function);
        }
    }
    if !scope.faults.is_empty() {
        return Err(scope.faults);
    }
    let state = scope.state.as_ref().map(|_| quote!(state));
    let arms = steps.keys().map(|&code| {
        let (name, code) = (step_name(code), Literal::u32_unsuffixed(code));
        quote!(#code => __actions::#name(&mut values, replay, #state),)
    });
    let api = api::items(&scope, &arms.collect(), &plans.into_values().collect::<Vec<_>>());
    let (types, steps) = (types(&scope), steps.into_values());
    Ok(quote! {
        #[allow(unused_imports, clippy::wildcard_imports)]
        use super::*;

        #api

        /// The user's code stands apart, where the generated names cannot hide its own.
        #[allow(
            dead_code, unused_imports, unused_braces, unused_parens, unused_lifetimes, unreachable_code, non_camel_case_types,
            private_interfaces, clippy::wildcard_imports, clippy::redundant_closure_call, clippy::let_unit_value,
            clippy::unused_unit, clippy::match_single_binding, clippy::single_match_else, clippy::unnecessary_wraps,
            clippy::no_effect_underscore_binding, clippy::used_underscore_binding, clippy::let_underscore_untyped,
            clippy::needless_lifetimes, clippy::elidable_lifetime_names, clippy::extra_unused_lifetimes, clippy::ignored_unit_patterns,
            clippy::diverging_sub_expression, clippy::if_not_else, clippy::struct_field_names, clippy::too_many_lines,
            clippy::needless_question_mark, clippy::let_and_return, clippy::unit_arg, clippy::semicolon_if_nothing_returned,
            clippy::match_same_arms
        )]
        mod __actions {
            use super::super::*;

            #types
            #(#steps)*
        }
    })
}

/// An alias for each type, and the stacks of values.
fn types(scope: &Scope) -> TokenStream {
    let named = scope.labels.iter().map(|typed| (typed.alias(), &typed.code));
    let aliases = named
        .chain(scope.state.iter().map(|(_, code)| (quote::format_ident!("__State"), code)))
        .map(|(alias, code)| {
            let own = scope.embedding.code(code);
            scope.embedding.item(quote!(pub(super) type #alias<'input> = #own;), code)
        });
    let (stacks, types): (Vec<_>, Vec<_>) =
        scope.labels.iter().map(|typed| (typed.stack(), typed.alias())).unzip();
    quote! {
        #(#aliases)*

        #[derive(Default)]
        pub(super) struct __Values<'input> {
            #(pub(super) #stacks: ::std::vec::Vec<#types<'input>>,)*
            input: ::core::marker::PhantomData<&'input str>,
        }
    }
}
