//! A derivation as dependencies, in CoNLL-U.
//!
//! A tree's head is its first anchor, else its first terminal, else the head of its first child that has one.
//! Its other tokens and the heads of its children depend on that.

use tag_core::{Derivation, DerivationNode, Forest, Meter, Operation, Stopped};

use crate::wording::printable;

#[derive(Clone, Default)]
struct Row {
    category: String,
    features: String,
    /// The position of the head, from 1; 0 for the root.
    head: usize,
    relation: &'static str,
    tree: String,
    address: Option<String>,
}

/// A column that is split at `|` and `=`, or that allows no spaces.
fn field(text: &str) -> String {
    printable(text).replace(|c: char| c.is_whitespace() || "|=,".contains(c), "_")
}

pub(crate) fn parse(
    forest: &Forest,
    sentence: usize,
    rank: usize,
    parse: &Derivation,
    meter: &mut Meter,
) -> Result<String, Stopped> {
    // A row, its strings, and its line.
    meter.charge(forest.tokens().len() * 4, forest.tokens().len() * 3 * size_of::<Row>())?;
    let mut rows = vec![Row { relation: "root", ..Row::default() }; forest.tokens().len()];
    if rows.is_empty() {
        return Ok(String::new());
    }
    parse.fold(|node: DerivationNode, heads| {
        let children: Vec<(DerivationNode, usize)> =
            node.children().zip(heads).filter_map(|(child, head)| Some((child, head?))).collect();
        let head = node
            .word_positions()
            .chain(node.terminal_positions())
            .chain(children.iter().map(|child| child.1))
            .next()?;
        node.terminal_positions().for_each(|token| rows[token].tree = field(node.name()));
        let own = node.terminal_positions().map(|token| (token, "coanchor", None));
        let attached = children.iter().map(|&(child, token)| {
            (
                token,
                if child.operation() == Some(Operation::Adjunction) { "adjoin" } else { "subst" },
                child.address(),
            )
        });
        for (token, relation, address) in own.chain(attached).filter(|dependent| dependent.0 != head) {
            (rows[token].head, rows[token].relation, rows[token].address) = (head + 1, relation, address);
        }
        Some(head)
    });
    let derived = parse.try_derived(meter)?;
    for parent in derived.nodes() {
        for token in parent.children().filter(|child| child.label().is_none()) {
            let features = parent.try_features(meter)?;
            let features = features.iter().map(|(path, atoms)| {
                format!(
                    "{}={}",
                    field(&path.join(".")),
                    atoms.iter().map(|atom| field(atom)).collect::<Vec<_>>().join(",")
                )
            });
            let row = &mut rows[token.token_range().start];
            (row.category, row.features) =
                (field(parent.label().unwrap_or("_")), features.collect::<Vec<_>>().join("|"));
            meter.charge(1, 3 * row.features.len())?;
        }
    }

    let mut text = format!(
        "# sent_id = {}-{rank}\n# text = {}\n",
        sentence + 1,
        printable(&forest.text().replace(char::is_whitespace, " "))
    );
    for (index, (token, row)) in forest.tokens().zip(&rows).enumerate() {
        let Row { category, features, head, relation, tree, address } = row;
        // Readers also split columns at two spaces.
        let form = printable(&token.split_whitespace().collect::<Vec<_>>().join(" "));
        let [form, features] = [&form, features].map(|column| if column.is_empty() { "_" } else { column });
        let address = address.as_ref().map(|address| format!("Address={address}|")).unwrap_or_default();
        text += &format!(
            "{}\t{form}\t_\t_\t{category}\t{features}\t{head}\t{relation}\t_\t{address}Tree={tree}\n",
            index + 1
        );
    }
    Ok(text + "\n")
}
