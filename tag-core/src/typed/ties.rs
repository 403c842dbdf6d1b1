//! The one derivation that gets a value.

use crate::explain::{ErrorKind, ParseError};
use crate::forest::{Derivation, DerivationNode, Forest};
use crate::limits::Stopped;
use crate::parser::Parser;

/// How many characters of a phrase a message shows, and how many parts of a reading.
const SHOWN: usize = 24;

/// The heaviest derivation, unless the next is as heavy.
pub(super) fn only_heaviest(parser: &Parser, forest: &Forest) -> Result<Derivation, ParseError> {
    let input = || forest.0.input.clone();
    match heaviest(forest).map_err(|stopped| parser.stopped(input(), stopped))? {
        (Some(best), None) => Ok(best),
        (Some(best), Some(rival)) => {
            let (one, other) = first_difference(best.root(), rival.root());
            let cause = format!(
                "{:?} can be read as {} or as {}",
                shortened(one.text()),
                reading(one),
                reading(other)
            );
            Err(parser.refusal(input(), one.token_range(), ErrorKind::Ambiguous, cause.into()))
        }
        (None, _) => Err(parser.refusal(
            input(),
            0..0,
            ErrorKind::Action,
            "its derivation is too large to build".into(),
        )),
    }
}

/// The heaviest, and one that ties with it.
fn heaviest(forest: &Forest) -> Result<(Option<Derivation>, Option<Derivation>), Stopped> {
    let meter = &mut forest.meter();
    let mut all = forest.try_derivations(meter)?;
    let best = all.try_next(meter)?;
    let rival = if forest.try_count(meter)? == 1 { None } else { all.try_next(meter)? };
    Ok((best, rival.filter(|_| all.first_two_tie())))
}

fn parts(node: DerivationNode<'_>) -> impl Iterator<Item = Option<DerivationNode<'_>>> {
    (0..node.slots().len()).map(move |slot| node.child_in(slot))
}

/// The first two uses in the same place that differ in their tree, or in how they divide their tokens.
fn first_difference<'a>(
    one: DerivationNode<'a>,
    other: DerivationNode<'a>,
) -> (DerivationNode<'a>, DerivationNode<'a>) {
    let division = |node| parts(node).map(|part| part.map(DerivationNode::token_range));
    let mut pending = vec![(one, other)];
    while let Some(pair @ (one, other)) = pending.pop() {
        if one.tree().name != other.tree().name || division(one).ne(division(other)) {
            return pair;
        }
        let first = pending.len();
        pending.extend(parts(one).flatten().zip(parts(other).flatten()));
        pending[first..].reverse();
    }
    (one, other)
}

fn shortened(text: &str) -> String {
    crate::text::shortened(&text.split_whitespace().take(SHOWN).collect::<Vec<_>>().join(" "), SHOWN)
}

/// Such as `` `[1 - 2] - [3]` (Expr "-" Expr) ``.
fn reading(node: DerivationNode) -> String {
    let shown = node.slots().iter().zip(parts(node)).filter_map(|(slot, child)| match child {
        Some(child) => Some(format!("[{}]", shortened(child.text()))),
        None => slot.as_token().map(|position| shortened(node.token(position))),
    });
    let store = node.store();
    let tree = match store.hidden_index(node.tree().name) {
        Some(index) => format!("way {} of {}", index + 1, node.name()),
        None => store
            .export_alternative(node.tree().name)
            .map_or(node.name().to_owned(), |alternative| alternative.to_string()),
    };
    format!("`{}` ({tree})", shown.take(SHOWN).collect::<Vec<_>>().join(" "))
}
