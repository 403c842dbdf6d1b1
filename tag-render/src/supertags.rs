//! A derivation as ParTAGe's supertags: for each token its number, its form, its head and its anchored tree.

use tag_core::model::{NodeKind, Tree};
use tag_core::{Derivation, Forest, Meter, Stopped};

use crate::wording::printable;

fn leaf(text: &str) -> String {
    printable(text).replace(char::is_whitespace, "_").replace('(', "-LRB-").replace(')', "-RRB-")
}

fn anchored<'a>(tree: &Tree, mut words: impl Iterator<Item = &'a str>) -> String {
    let (mut text, mut open) = (String::new(), 0);
    for (node, depth) in tree.nodes().iter().zip(tree.depths()) {
        text += &(")".repeat(open - depth) + if depth > 0 { " " } else { "" });
        let label = leaf(node.label());
        text += &match node.kind() {
            NodeKind::Empty => "-NONE-".to_owned(),
            NodeKind::Literal => label,
            NodeKind::Anchor => format!("({label} {})", words.next().map_or("-NONE-".to_owned(), leaf)),
            NodeKind::Foot => format!("({label}* )"),
            NodeKind::Sister => format!("({label}*"),
            _ if node.child_count() == 0 => format!("({label} )"),
            _ => format!("({label}"),
        };
        open = depth + usize::from(node.child_count() > 0);
    }
    text + &")".repeat(open)
}

pub(crate) fn parse(forest: &Forest, parse: &Derivation, meter: &mut Meter) -> Result<String, Stopped> {
    let (grammar, mut rows, mut pending) =
        (forest.grammar(), vec![(0, "_".to_owned()); forest.tokens().len()], vec![(parse.root(), 0)]);
    while let Some((node, head)) = pending.pop() {
        let own = node.word_positions().chain(node.terminal_positions()).next();
        if let Some((own, tree)) = own.zip(grammar.tree(node.name())) {
            node.terminal_positions().for_each(|token| rows[token].0 = own + 1);
            rows[own] = (head, anchored(&tree, node.words()));
            meter.charge(tree.nodes().len(), 3 * rows[own].1.len())?;
        }
        pending.extend(node.children().map(|child| (child, own.map_or(head, |own| own + 1))));
    }
    let lines = (1..)
        .zip(forest.tokens())
        .zip(rows)
        .map(|((number, form), (head, tree))| format!("{number}\t{}\t{head}\t{tree}\n", printable(form)));
    Ok(lines.collect::<String>() + "\n")
}
