//! From pest's pairs for a `rule` to alternatives, and to the Rust that goes with them.

use tag_core::Subject;
use tag_core::model::{Alternative, Associativity, Item, Precedence};

use super::lowering::{Lowering, Node, names, parts};
use super::syntax::Rule;
use crate::actions::{AlternativeActions, Binding, Bindings};

impl Lowering<'_, '_> {
    pub(super) fn rule(&mut self, pair: &Node, own: &Node) {
        let label = self.name(own);
        self.note_type(&label, pair, Rule::rule_type);
        for alternative in parts(pair, Rule::alternative) {
            self.alternative(&label, &alternative, own);
        }
    }

    pub(super) fn note_type(&mut self, label: &str, owner: &Node, rule: Rule) {
        let code = parts(owner, rule).next().map(|code| (label.to_owned(), self.code(&code)));
        self.loading.actions.types.extend(code);
    }

    fn alternative(&mut self, label: &str, pair: &Node, rule_name: &Node) {
        let mut spans = Vec::new();
        let (items, bindings): (Vec<_>, Vec<_>) =
            parts(pair, Rule::sequence).flat_map(|sequence| self.sequence(&sequence, &mut spans)).unzip();
        let named = parts(pair, Rule::own_name).flat_map(|name| names(&name)).next();
        let mut alternative =
            named.iter().fold(Alternative::new(label, items), |own, name| own.named(self.name(name)));
        let mut annotated = [false; 2];
        for annotation in parts(pair, Rule::annotation) {
            let kind = parts(&annotation, Rule::annotation_kind).next().map_or("", |kind| kind.as_str());
            if std::mem::replace(&mut annotated[usize::from(kind == "weight")], true) {
                let what = if kind == "weight" { "weight" } else { "level" };
                self.loading.error(
                    self.place(&annotation),
                    format!("this alternative already has a {what}"),
                    "keep one",
                );
            }
            alternative = parts(&annotation, Rule::signed)
                .fold(alternative, |own, number| self.annotated(own, kind, &number));
        }
        let first = pair
            .clone()
            .into_inner()
            .flatten()
            .find(|part| part.clone().into_inner().next().is_none() && !part.as_str().trim().is_empty());
        let first = first.as_ref().unwrap_or(rule_name);
        match self.loading.builder.add_alternative(&alternative) {
            Ok(tree) => {
                let (place, action) = (self.code(first), self.action(pair));
                if named.is_none() {
                    self.loading.places.add(
                        Subject::Rule(label.to_owned()),
                        place.0.clone(),
                        self.mentions.clone(),
                    );
                }
                self.register(Subject::Tree(tree.clone()), named.as_ref().unwrap_or(first));
                self.loading.actions.alternatives.push(AlternativeActions {
                    tree,
                    place,
                    bindings,
                    spans,
                    action,
                });
            }
            Err(error) => {
                let place = self.place(first);
                self.loading.damaged.insert(label.to_owned());
                self.loading.refused(&error, |_| Some(place.clone()));
            }
        }
    }

    fn annotated(&mut self, alternative: Alternative, kind: &str, number: &Node) -> Alternative {
        let text: String = number.as_str().split_whitespace().collect();
        let associativity = match kind {
            "left" => Associativity::Left,
            "right" => Associativity::Right,
            "none" => Associativity::None,
            _ => return alternative.with_weight(self.weight_value(&text, number)),
        };
        let level = text.parse().unwrap_or_else(|_| {
            self.loading.error(
                self.place(number),
                format!("`{text}` is no level"),
                "a level is a whole number, such as 10",
            );
            0
        });
        alternative.with_precedence(Precedence::new(associativity, level))
    }

    fn binding(&self, owner: &Node) -> Option<Binding> {
        let binding = parts(owner, Rule::binding).next()?;
        let is_mutable = parts(&binding, Rule::mut_kw).next().is_some();
        Some(Binding { name: self.code(&names(&binding).next()?), is_mutable })
    }

    fn sequence(&mut self, pair: &Node, spans: &mut Vec<Binding>) -> Vec<(Item, Bindings)> {
        spans.extend(parts(pair, Rule::span).filter_map(|span| self.binding(&span)));
        parts(pair, Rule::item).filter_map(|item| self.item(&item, spans)).collect()
    }

    fn item(&mut self, pair: &Node, spans: &mut Vec<Binding>) -> Option<(Item, Bindings)> {
        let mut inner = pair.clone().into_inner().filter(|part| part.as_rule() != Rule::binding);
        let (head, suffix) = (inner.next()?, inner.next());
        let (mut item, mut bindings) = self.operand(&head, spans)?;
        if let Some(suffix) = suffix {
            let (separator, inside) =
                suffix.clone().into_inner().next().and_then(|own| self.operand(&own, spans)).unzip();
            let (repeated, separator) = (Box::new(item), separator.map(Box::new));
            item = match &suffix.as_str()[..1] {
                "?" => Item::Optional(repeated),
                "*" => Item::ZeroOrMore(repeated, separator),
                _ => Item::OneOrMore(repeated, separator),
            };
            bindings = Bindings { own: None, parts: [bindings].into_iter().chain(inside).collect() };
            self.mentions
                .push((item.to_string(), self.place(&head).span.start..self.place(&suffix).span.end));
        }
        Some((item, Bindings { own: self.binding(pair), ..bindings }))
    }

    fn operand(&mut self, pair: &Node, spans: &mut Vec<Binding>) -> Option<(Item, Bindings)> {
        let item = match pair.as_rule() {
            Rule::double | Rule::raw => Item::literal(self.word(pair)),
            Rule::guard => Item::Not(Box::new(self.operand(&names(pair).next()?, spans)?.0)),
            Rule::habit => {
                let (name, place) = (self.first_name(pair), self.place(pair));
                let hint = format!(
                    "drop it: `{name}` alone is substituted. To rule out the next token, put a space before the `!`"
                );
                self.loading.error(
                    place.source.at(place.span.end - 1..place.span.end),
                    "a label in a rule takes no `!`",
                    hint,
                );
                Item::Name(name)
            }
            Rule::group => {
                let (sequences, bindings): (Vec<Vec<_>>, Vec<Vec<_>>) = parts(pair, Rule::sequence)
                    .map(|own| self.sequence(&own, spans).into_iter().unzip())
                    .unzip();
                return Some((Item::Group(sequences), Bindings { own: None, parts: bindings.concat() }));
            }
            _ => Item::Name(self.mention(pair)),
        };
        Some((item, Bindings::default()))
    }
}
