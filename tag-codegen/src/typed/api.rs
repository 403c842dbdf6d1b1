//! What users call in a module with types: `parse`, `TypedParser` and `Parts`.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::scope::{Scope, TypedLabel};
use crate::identifiers::{in_backticks, method};

/// The bits of code that depend on whether there is a state.
#[derive(Default)]
struct State {
    parameter: TokenStream,
    argument: TokenStream,
    field: TokenStream,
    accessor: TokenStream,
}

impl State {
    fn of(scope: &Scope) -> Self {
        let own = |_| Self {
            parameter: quote!(state: &mut __actions::__State<'input>),
            argument: quote!(state),
            field: quote!(state: &'a mut __actions::__State<'input>,),
            accessor: quote! {
                /// The state that the actions share.
                pub fn state(&mut self) -> &mut __actions::__State<'input> {
                    self.state
                }
            },
        };
        scope.state.as_ref().map(own).unwrap_or_default()
    }
}

fn value_type(typed: Option<&TypedLabel>) -> TokenStream {
    typed.map(TypedLabel::alias).map_or(quote!(()), |alias| quote!(__actions::#alias<'input>))
}

fn parsed(value: &TokenStream) -> TokenStream {
    quote!(::core::result::Result<#value, ::tag_core::ParseError>)
}

/// The value of the replay in `replay`, for a sentence with this root.
fn evaluation(
    typed: Option<&TypedLabel>,
    actions: &TokenStream,
    State { argument, .. }: &State,
) -> TokenStream {
    let take = typed.map(TypedLabel::stack).map_or(
        quote!(|_| ::core::option::Option::Some(())),
        |stack| quote!(|mut values| values.#stack.pop()),
    );
    quote!(Self::run(#actions, replay, #take, #argument))
}

fn closure_bound(typed: &TypedLabel) -> TokenStream {
    let value = value_type(Some(typed));
    quote! {
        for<'input> ::core::ops::Fn(&mut Parts<'_, 'input>) -> ::core::result::Result<#value, ::tag_core::ActionError>
            + ::core::marker::Send + ::core::marker::Sync
    }
}

fn label_methods(typed: &TypedLabel, state: &State) -> TokenStream {
    let (TypedLabel { label, variant, .. }, State { parameter, .. }) = (typed, state);
    let (parse, add) = (format_ident!("parse_{}", typed.method), format_ident!("add_{}", typed.method));
    let (result, bound) = (parsed(&value_type(Some(typed))), closure_bound(typed));
    let parse_doc =
        format!(" Like [`parse`](Self::parse), for a phrase with the label {}.", in_backticks(label));
    let add_doc = format!(
        " Adds declarations, with `action` for their alternatives and trees of {}.",
        in_backticks(label)
    );
    let evaluation = evaluation(Some(typed), &quote!(&self.0), state);
    quote! {
        #[doc = #parse_doc]
        pub fn #parse<'input>(&self, text: &'input str, #parameter) -> #result {
            let replay = self.0.replay(#label, text)?;
            #evaluation
        }

        #[doc = #add_doc]
        pub fn #add(
            &mut self,
            declarations: ::tag_core::Grammar,
            action: impl #bound + 'static,
        ) -> ::core::result::Result<::tag_core::EditReport, ::tag_core::GrammarError> {
            self.0.add(#label, declarations, __Closure::#variant(::std::sync::Arc::new(action)))
        }
    }
}

fn parts(scope: &Scope, State { field, accessor, .. }: &State) -> TokenStream {
    let getters = scope.labels.iter().map(|typed| {
        let (name, stack, value) = (method(&typed.method), typed.stack(), value_type(Some(typed)));
        let doc = format!(
            " Takes the value of the next {}, from left to right. It fails if none is left.",
            in_backticks(&typed.label)
        );
        let lack = format!("the action asks for more of `{}` than its alternative matched", typed.label);
        quote! {
            #[doc = #doc]
            pub fn #name(&mut self) -> ::core::result::Result<#value, ::tag_core::ActionError> {
                self.values.#stack.pop().ok_or_else(|| #lack.into())
            }
        }
    });
    quote! {
        /// What an alternative that was added at run time has matched.
        pub struct Parts<'a, 'input> {
            values: __actions::__Values<'input>,
            tokens: &'a [&'input str],
            phrases: &'a [&'input str],
            span: ::core::ops::Range<usize>,
            #field
        }

        impl<'input> Parts<'_, 'input> {
            /// The text of its own tokens and literals.
            pub fn tokens(&self) -> &[&'input str] {
                self.tokens
            }

            /// The text of each of its labels, typed or not.
            pub fn phrases(&self) -> &[&'input str] {
                self.phrases
            }

            /// Its bytes in the input.
            pub fn span(&self) -> ::core::ops::Range<usize> {
                self.span.clone()
            }

            #accessor
            #(#getters)*
        }

        impl ::core::fmt::Debug for Parts<'_, '_> {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.debug_struct("Parts").field("tokens", &self.tokens).finish_non_exhaustive()
            }
        }
    }
}

/// The loop over the steps, and the step of the trees that were added at run time.
fn running(scope: &Scope, arms: &TokenStream, State { parameter, argument, .. }: &State) -> TokenStream {
    let labels: Vec<_> = scope.labels.iter().map(|typed| &typed.label).collect();
    let (stacks, variants): (Vec<_>, Vec<_>) =
        scope.labels.iter().map(|typed| (typed.stack(), &typed.variant)).unzip();
    quote! {
        fn run<'input, __Value>(
            actions: &::tag_core::generated::Actions<__Closure>,
            mut replay: ::tag_core::generated::Replay<'input>,
            take: impl ::core::ops::FnOnce(__actions::__Values<'input>) -> ::core::option::Option<__Value>,
            #parameter
        ) -> ::core::result::Result<__Value, ::tag_core::ParseError> {
            match Self::run_steps(actions, &mut replay, #argument).map(take) {
                ::core::result::Result::Ok(value) => value.ok_or_else(|| replay.fail("the sentence has another label".into())),
                ::core::result::Result::Err(cause) => ::core::result::Result::Err(replay.fail(cause)),
            }
        }

        fn run_steps<'input>(
            actions: &::tag_core::generated::Actions<__Closure>,
            replay: &mut ::tag_core::generated::Replay<'input>,
            #parameter
        ) -> ::core::result::Result<__actions::__Values<'input>, ::tag_core::ActionError> {
            let mut values = <__actions::__Values<'input> as ::core::default::Default>::default();
            while let ::core::option::Option::Some(step) = replay.next_step() {
                match step {
                    #arms
                    _ => Self::run_added(actions, &mut values, replay, #argument),
                }?;
            }
            ::core::result::Result::Ok(values)
        }

        #[cold]
        fn run_added<'input>(
            actions: &::tag_core::generated::Actions<__Closure>,
            values: &mut __actions::__Values<'input>,
            replay: &mut ::tag_core::generated::Replay<'input>,
            #parameter
        ) -> ::core::result::Result<(), ::tag_core::ActionError> {
            let step = replay.foreign().ok_or("the grammar has a tree without a step")?;
            let mut parts = Parts { values: ::core::default::Default::default(), tokens: &step.tokens, phrases: &step.texts, span: replay.span(), #argument };
            let mut count = 0;
            for label in &step.phrases {
                match label.as_str() {
                    #(#labels => parts.values.#stacks.extend(values.#stacks.pop()),)*
                    _ => continue,
                }
                count += 1;
            }
            let lacks_action = || ::std::format!("`{}` was added without an action", step.name);
            match (actions.closure(&step), step.label.as_str()) {
                #((::core::option::Option::Some(__Closure::#variants(action)), _) => values.#stacks.push(action(&mut parts)?),)*
                #((_, #labels) => values.#stacks.push(parts.values.#stacks.pop().filter(|_| count == 1).ok_or_else(lacks_action)?),)*
                _ => {}
            }
            ::core::result::Result::Ok(())
        }
    }
}

/// `arms` call the step for each code.
pub(super) fn items(scope: &Scope, arms: &TokenStream, plans: &[TokenStream]) -> TokenStream {
    let (start, state) = (scope.grammar.start(), State::of(scope));
    let (State { parameter, argument, .. }, typed) = (&state, scope.typed(start));
    let (value, evaluation) = (value_type(typed), evaluation(typed, &quote!(&self.0), &state));
    let (result, methods) = (parsed(&value), scope.labels.iter().map(|typed| label_methods(typed, &state)));
    let (variants, bounds): (Vec<_>, Vec<_>) =
        scope.labels.iter().map(|typed| (&typed.variant, closure_bound(typed))).unzip();
    let (parts, running) = (parts(scope, &state), running(scope, arms, &state));
    let borrowed_state = scope.state.as_ref().map(|_| quote!(state: &'a mut __actions::__State<'input>));
    let items = quote! {
        /// The value of `text`. It fails if that has no derivation, if its two heaviest tie, or if an action fails.
        pub fn parse<'input>(text: &'input str, #parameter) -> #result {
            static SHARED: ::std::sync::LazyLock<TypedParser> = ::std::sync::LazyLock::new(TypedParser::new);
            SHARED.parse(text, #argument)
        }

        /// A parser that returns the actions' values, and that can be edited.
        #[derive(Clone)]
        pub struct TypedParser(::tag_core::generated::Actions<__Closure>);

        #[derive(Clone)]
        enum __Closure {
            #(#variants(::std::sync::Arc<dyn #bounds>),)*
        }

        impl TypedParser {
            /// With the grammar as it was compiled.
            pub fn new() -> Self {
                Self(::tag_core::generated::Actions::new(parser(), &IMAGE, &[#(#plans),*]))
            }

            /// The parser that it runs on.
            pub fn parser(&self) -> &::tag_core::Parser {
                self.0.parser()
            }

            /// The parser, for limits and edits. An alternative that is added here has the value of its one typed label.
            pub fn parser_mut(&mut self) -> &mut ::tag_core::Parser {
                self.0.parser_mut()
            }

            /// The value of `text`. It fails if that has no derivation, if its two heaviest tie, or if an action fails.
            pub fn parse<'input>(&self, text: &'input str, #parameter) -> #result {
                let replay = self.0.replay(#start, text)?;
                #evaluation
            }

            /// The value of the next item of a text, under the grammar as it is now; `None` at the end.
            pub fn next_item<'input>(&self, items: &mut ::tag_core::Items<'input>, #parameter) -> ::core::option::Option<#result> {
                self.0.replay_item(items).map(|replay| replay.and_then(|replay| #evaluation))
            }

            /// Every error of `text`, and the value of the text with those repaired.
            pub fn recover<'input>(&self, text: &'input str, #parameter) -> ::tag_core::Recovered<#value> {
                self.0.replay_recovering(#start, text).and_then(|replay| #evaluation)
            }

            /// The value of each derivation, heaviest first. Actions run when a value is asked for.
            pub fn parse_all<'a, 'input: 'a>(
                &'a self,
                text: &'input str,
                #borrowed_state
            ) -> ::core::result::Result<impl ::core::iter::Iterator<Item = #result> + 'a, ::tag_core::ParseError> {
                let replays = self.0.replay_all(#start, text)?;
                ::core::result::Result::Ok(replays.map(move |replay| {
                    let replay = replay?;
                    #evaluation
                }))
            }

            /// The value of a forest from [`parser`](Self::parser), such as one of a program's own tokens.
            pub fn evaluate<'input>(&self, forest: &'input ::tag_core::Forest, #parameter) -> #result {
                let replay = self.0.replay_forest(forest)?;
                #evaluation
            }

            #(#methods)*
            #running
        }

        impl ::core::default::Default for TypedParser {
            fn default() -> Self {
                Self::new()
            }
        }

        impl ::core::fmt::Debug for TypedParser {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.debug_tuple("TypedParser").field(self.parser()).finish()
            }
        }

        #parts
    };
    quote! {
        #[allow(unused_imports, unreachable_pub)]
        pub use __typed::{Parts, TypedParser, parse};

        #[allow(
            dead_code, unreachable_pub, private_interfaces, private_bounds, unused_mut, unused_variables, unused_assignments,
            unreachable_code, unreachable_patterns, non_camel_case_types, clippy::all, clippy::pedantic, clippy::nursery
        )]
        mod __typed {
            use super::{__actions, IMAGE, parser};

            #items
        }
    }
}
