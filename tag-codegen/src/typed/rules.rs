//! The step of an alternative: pop its items from right to left, bind them, and run its action.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;
use tag_core::model::{Alternative, Item};
use tag_formats::actions::{AlternativeActions, Binding, Bindings, Code};

use super::scope::{Body, Scope};

/// What a variable holds.
#[derive(Clone)]
enum Holds {
    Bound(Binding),
    /// The value of an item that is part of a larger value.
    Value,
}

impl Holds {
    fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Bound(one), Self::Bound(other)) => one.name.text() == other.name.text(),
            _ => matches!((self, other), (Self::Value, Self::Value)),
        }
    }
}

/// Statements that pop something, and the variables that they leave, from left to right.
#[derive(Default)]
struct Popped {
    code: TokenStream,
    variables: Vec<(Holds, Ident)>,
}

impl Popped {
    fn names(&self) -> Vec<&Ident> {
        self.variables.iter().map(|(_, variable)| variable).collect()
    }
}

struct Popper<'a, 's> {
    scope: &'a mut Scope<'s>,
    place: &'a Code,
}

impl Popper<'_, '_> {
    fn has(&self, item: &Item, is_wanted: &impl Fn(&str) -> bool) -> bool {
        match item {
            Item::Name(name) => is_wanted(name),
            Item::Not(_) => false,
            Item::Group(_) => item.parts().iter().any(|part| self.has(part, is_wanted)),
            _ => item.parts().first().is_some_and(|part| self.has(part, is_wanted)),
        }
    }

    fn has_typed(&self, item: &Item) -> bool {
        self.has(item, &|name| self.scope.typed(name).is_some())
    }

    /// Whether it adds to the value of a group around it.
    fn carries(&self, item: &Item) -> bool {
        self.has_typed(item) || self.has(item, &|name| self.scope.is_token(name))
    }

    fn sequence<'b>(
        &mut self,
        items: &[Item],
        bindings: &mut impl Iterator<Item = &'b Bindings>,
        is_wanted: &[bool],
    ) -> Popped {
        let mut all = Popped::default();
        for (item, &is_wanted) in items.iter().zip(is_wanted) {
            let Popped { code, variables } =
                self.item(item, bindings.next().unwrap_or(&Bindings::default()), is_wanted);
            for own in variables {
                if let (Holds::Bound(binding), true) =
                    (&own.0, all.variables.iter().any(|other| other.0.is(&own.0)))
                {
                    self.scope.fault(
                        &binding.name,
                        format!("`{}` is bound twice", binding.name.text()),
                        "rename one",
                    );
                }
                all.variables.push(own);
            }
            all.code = [code, all.code].into_iter().collect();
        }
        all
    }

    fn item(&mut self, item: &Item, bindings: &Bindings, is_part: bool) -> Popped {
        if let (Some(binding), true) = (&bindings.own, is_part) {
            let message = format!("`{}` is inside an item that is bound as a whole", binding.name.text());
            self.scope.fault(&binding.name, message, "bind either the whole or its parts");
        }
        let is_wanted = is_part || bindings.own.is_some();
        let mut inside = bindings.parts.iter();
        let mut part = |this: &mut Self, part: &Item, is_wanted| {
            this.sequence(std::slice::from_ref(part), &mut inside, &[is_wanted])
        };
        let mut popped = match item {
            Item::Name(name) => self.leaf(Some(name), is_wanted),
            Item::Literal(text) if !text.is_empty() => self.leaf(None, is_wanted),
            Item::Group(sequences) => self.group(item, sequences, bindings, is_wanted),
            Item::Optional(inner) => {
                let inner = part(self, inner, is_wanted);
                let (code, names) = (&inner.code, inner.names());
                let absent = names.iter().map(|_| quote!(::core::option::Option::None));
                let code = quote! {
                    let (#(#names,)*) = if __replay.choice() == 0 { (#(#absent,)*) } else {
                        #code
                        (#(::core::option::Option::Some(#names),)*)
                    };
                };
                Popped { code, ..inner }
            }
            Item::ZeroOrMore(inner, separator) | Item::OneOrMore(inner, separator) => {
                let inner = part(self, inner, is_wanted);
                let separator =
                    separator.as_ref().map(|separator| part(self, separator, false)).unwrap_or_default();
                self.repetition(inner, separator, matches!(item, Item::ZeroOrMore(..)))
            }
            _ if is_wanted => {
                let place = bindings.own.as_ref().map_or(self.place, |binding| &binding.name);
                self.scope.fault(
                    place,
                    format!("`{item}` matches nothing, so it has no value"),
                    "drop the binding",
                );
                Popped::default()
            }
            Item::Not(_) => Popped { code: quote!(__replay.choice();), variables: Vec::new() },
            _ => Popped::default(),
        };
        if let Some(binding) = &bindings.own {
            popped
                .variables
                .iter_mut()
                .filter(|own| matches!(own.0, Holds::Value))
                .for_each(|own| own.0 = Holds::Bound(binding.clone()));
        }
        popped
    }

    fn leaf(&mut self, label: Option<&str>, is_wanted: bool) -> Popped {
        let variable = is_wanted.then(|| self.scope.variable());
        Popped {
            code: self.scope.pop(label, variable.as_ref()),
            variables: variable.map(|own| (Holds::Value, own)).into_iter().collect(),
        }
    }

    fn repetition(&mut self, inner: Popped, separator: Popped, may_be_empty: bool) -> Popped {
        let mut lists = |popped: &Popped| {
            popped.variables.iter().map(|own| (own.0.clone(), self.scope.variable())).collect::<Vec<_>>()
        };
        let all = Popped { code: TokenStream::new(), variables: [lists(&inner), lists(&separator)].concat() };
        let (lists, [items, separators]) = (all.names(), [inner.names(), separator.names()]);
        let ((item_lists, separator_lists), [item, separator]) =
            (lists.split_at(items.len()), [&inner.code, &separator.code]);
        let mut repeat = quote! {
            loop {
                let __is_first = __replay.choice() == 0;
                #item
                #(#item_lists.push(#items);)*
                if __is_first {
                    break;
                }
                #separator
                #(#separator_lists.push(#separators);)*
            }
        };
        if may_be_empty {
            repeat = quote!(if __replay.choice() != 0 { #repeat });
        }
        let code = quote! {
            #(let mut #lists = ::std::vec::Vec::new();)*
            #repeat
            #(#lists.reverse();)*
        };
        Popped { code, ..all }
    }

    fn group(
        &mut self,
        group: &Item,
        sequences: &[Vec<Item>],
        bindings: &Bindings,
        is_wanted: bool,
    ) -> Popped {
        let is_text = is_wanted
            && !self.carries(group)
            && sequences.iter().any(|items| !matches!(items[..], [Item::Literal(_) | Item::Name(_)]));
        let mut inside = bindings.parts.iter();
        let mut ways = Vec::new();
        for items in sequences {
            // Where all is text, a literal that stands alone counts too: `("+" | NAME)`.
            let is_alone = !self.has_typed(group)
                && matches!(&items[..], [Item::Literal(text) | Item::Name(text)] if !text.is_empty());
            let wanted: Vec<bool> =
                items.iter().map(|item| is_wanted && !is_text && (is_alone || self.carries(item))).collect();
            let way = self.sequence(items, &mut inside, &wanted);
            ways.push(self.tupled(way));
        }
        let mut variables: Vec<(Holds, Ident)> = Vec::new();
        for (holds, _) in ways.iter().flat_map(|way| &way.variables) {
            if variables.iter().all(|known| !known.0.is(holds)) {
                variables.push((holds.clone(), self.scope.variable()));
            }
        }
        let find = |way: &Popped, holds: &Holds| {
            way.variables.iter().find(|own| own.0.is(holds)).map(|own| own.1.clone())
        };
        let arms = ways.iter().enumerate().map(|(index, way)| {
            let values = variables.iter().map(|(holds, _)| match find(way, holds) {
                Some(own) if ways.iter().all(|way| find(way, holds).is_some()) => quote!(#own),
                Some(own) => quote!(::core::option::Option::Some(#own)),
                None => quote!(::core::option::Option::None),
            });
            let (choice, code) = (Literal::usize_unsuffixed(index), &way.code);
            let choice = if index + 1 == ways.len() { quote!(_) } else { quote!(#choice) };
            quote!(#choice => { #code (#(#values,)*) })
        });
        let names = variables.iter().map(|own| &own.1);
        let mut code = quote!(let (#(#names,)*) = match __replay.choice() { #(#arms)* };);
        if is_text {
            let text = self.scope.variable();
            code = quote!(let #text = __replay.begin_group(); #code let #text = __replay.text_since(#text););
            variables.push((Holds::Value, text));
        }
        Popped { code, variables }
    }

    /// Makes one value of several.
    fn tupled(&mut self, mut popped: Popped) -> Popped {
        let values: Vec<Ident> = popped
            .variables
            .iter()
            .filter(|own| matches!(own.0, Holds::Value))
            .map(|own| own.1.clone())
            .collect();
        if values.len() > 1 {
            let tuple = self.scope.variable();
            popped.code.extend(quote!(let #tuple = (#(#values),*);));
            popped.variables.retain(|own| !matches!(own.0, Holds::Value));
            popped.variables.push((Holds::Value, tuple));
        }
        popped
    }
}

pub(super) fn step(
    scope: &mut Scope,
    code: u32,
    alternative: &Alternative,
    actions: &AlternativeActions,
) -> TokenStream {
    let (label, items, place) = (alternative.label(), alternative.items(), &actions.place);
    let mut popper = Popper { scope, place };
    let forwards =
        actions.action.is_none() && popper.scope.typed(label).is_some_and(|typed| !typed.is_unit());
    let has_typed = items.iter().any(|item| popper.has_typed(item));
    let is_forwarded =
        |item| forwards && if has_typed { popper.has_typed(item) } else { popper.carries(item) };
    let wanted: Vec<bool> = items.iter().map(is_forwarded).collect();
    if actions.action.is_none() && !(actions.bindings.iter().all(is_unbound) && actions.spans.is_empty()) {
        scope.fault(place, "this alternative binds names, but has no action", "end it with `=> { ... }`");
        return TokenStream::new();
    }
    let Popped { code: mut pops, variables } = popper.sequence(items, &mut actions.bindings.iter(), &wanted);
    let body = match (&actions.action, &variables[..]) {
        (Some(action), _) => Body::Action(action),
        (None, [(_, only)]) => Body::Forward(only.clone()),
        (None, several) => {
            if forwards {
                let cause = if several.is_empty() { "no typed label" } else { "several values" };
                let message = format!("this alternative of `{label}` has {cause}, so it needs an action");
                scope.fault(place, message, "end it with `=> { ... }`");
            }
            Body::Nothing
        }
    };
    for (holds, variable) in &variables {
        if let Holds::Bound(binding) = holds {
            pops.extend(scope.bind(binding, &quote!(#variable)));
        }
    }
    pops.extend(
        actions.spans.iter().map(|binding| scope.bind(binding, &quote!(__replay.span()))).collect::<Vec<_>>(),
    );
    scope.step(code, place, Some(label), &pops, &body)
}

fn is_unbound(bindings: &Bindings) -> bool {
    bindings.own.is_none() && bindings.parts.iter().all(is_unbound)
}
