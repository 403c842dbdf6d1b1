//! Symbols and items as text, for table dumps and traces.

use std::fmt::Write;

use super::{Catalog, Item, Kind, Symbol, closure};
use crate::grammar::{Name, Store, Word};

/// Deeper subtrees are abbreviated, which keeps an item on one line.
const SHOWN_DEPTH: usize = 3;

impl Catalog {
    pub(crate) fn describe_symbol(&self, store: &Store, symbol: Symbol) -> String {
        let mut text = String::new();
        self.write_symbol(store, symbol, None, SHOWN_DEPTH, &mut text);
        text
    }

    /// A dotted tree, such as `S { "a" • S { S* "c" } }`.
    pub(crate) fn describe_item(&self, store: &Store, item: Item) -> String {
        let mut text = String::new();
        self.write_symbol(store, self.item(item).subtree, Some(item), SHOWN_DEPTH, &mut text);
        text
    }

    /// The items that closing adds to a kernel.
    pub(crate) fn predicted_items(&self, kernel: &[u32]) -> Vec<Item> {
        let mut items = closure::Prediction::of_kernel(self, kernel).items;
        items.retain(|item| !kernel.contains(&item.0));
        items.sort_unstable();
        items
    }

    fn write_symbol(
        &self,
        store: &Store,
        symbol: Symbol,
        dot: Option<Item>,
        depth: usize,
        text: &mut String,
    ) {
        let info = self.symbol(symbol);
        let name = if info.kind == Kind::Literal {
            store.word(Word(info.text))
        } else {
            store.name(Name(info.text))
        };
        // Writing to a string cannot fail.
        let _ = match info.kind {
            Kind::Literal => write!(text, "{name:?}"),
            Kind::Anchor => write!(text, "<{name}>"),
            Kind::Substitution if store.is_hidden_label(Name(info.text)) => write!(text, "{name}"),
            Kind::Substitution => write!(text, "{name}!"),
            Kind::Foot => write!(text, "{name}*"),
            Kind::Subtree if name.is_empty() => write!(text, "START"),
            _ => write!(text, "{name}"),
        };
        if info.kind != Kind::Subtree {
            return;
        }
        let mut allowed: Vec<&str> =
            store.record(info.allowed).iter().map(|&tree| store.name(Name(tree))).collect();
        allowed.sort_unstable();
        text.push_str(match (info.obligatory, info.allows_adjunction()) {
            (true, _) => " @OA",
            (false, false) if !name.is_empty() && !store.is_hidden_label(Name(info.text)) => " @NA",
            _ if !allowed.is_empty() => " @SA",
            _ => "",
        });
        if !allowed.is_empty() {
            text.push_str(&format!("({})", allowed.join(", ")));
        }
        text.push_str(" {");
        let mut item = info.first;
        while depth > 0 && item != Item::NONE {
            if dot == Some(item) {
                text.push_str(" •");
            }
            if let Some(child) = self.item(item).after.present() {
                text.push(' ');
                self.write_symbol(store, child, None, depth - 1, text);
            }
            item = self.item(item).next;
        }
        text.push_str(if depth == 0 { "…}" } else { " }" });
        text.extend(
            self.operator(symbol).and_then(|operator| operator.precedence).map(|own| format!(" {own}")),
        );
    }
}
