//! Warnings of operators that are ambiguous for lack of a level.

use super::examples::Examples;
use super::{Warning, WarningKind};
use crate::grammar::{Name, Subject};
use crate::parser::Parser;

pub(super) fn check(parser: &Parser) -> Vec<Warning> {
    let (store, catalog) = (&*parser.engine.store, parser.engine.catalog());
    let operators: Vec<_> = (store.trees().map(|tree| (tree, store.open_sides(tree))))
        .filter(|(_, sides)| sides[0] != sides[1])
        .collect();
    if operators.is_empty() {
        return Vec::new();
    }
    let examples = Examples::new(&parser.engine);
    // The tokens of an operator, without its first child if that is shared with the one before.
    let tokens = |tree: Name, skipped: usize| {
        examples.shortest.of_all(catalog.children(catalog.root(tree)).skip(skipped))
    };
    let warning = |&(tree, [left, right]): &(crate::grammar::Tree, [Option<usize>; 2])| {
        let rivals = operators.iter().filter(|(other, _)| other.root().label() == tree.root().label());
        let (own, others): (Vec<_>, Vec<_>) = rivals.partition(|(other, _)| other.name == tree.name);
        let (rival, example) = own.into_iter().chain(others).find_map(|&(other, sides)| {
            let (before, after, shared) = match (right.and(sides[0]), sides[1].and(left)) {
                (Some(shared), _) => (tree, other, shared),
                (_, Some(shared)) => (other, tree, shared),
                _ => return None,
            };
            let example = [tokens(before.name, 0)?, tokens(after.name, shared + 1)?].concat();
            // Guards and features may settle it, so the parser has the last word.
            let mut parser = parser.with_empty_table();
            parser.apply(crate::Edit::new().set_start(store.name(tree.root().label()))).ok()?;
            examples.is_ambiguous(&parser, &example).then(|| (other.name, examples.text(&example)))
        })?;
        let alternative = store.export_alternative(tree.name)?;
        let rival = match store.export_alternative(rival).filter(|_| rival != tree.name) {
            Some(rival) => format!("`{rival}`"),
            None => "itself".to_owned(),
        };
        let annotation = if left.is_some() { "@left(N)" } else { "@right(N)" };
        Some(Warning {
            kind: WarningKind::AmbiguousOperator,
            subject: Subject::Tree(store.name(tree.name).to_owned()),
            culprit: None,
            message: format!(
                "`{alternative}` is ambiguous with {rival}, as in `{example}`; end it with `{annotation}`, where a higher N binds tighter"
            ),
        })
    };
    operators.iter().filter(|(tree, _)| store.precedence(tree.name).is_none()).filter_map(warning).collect()
}
