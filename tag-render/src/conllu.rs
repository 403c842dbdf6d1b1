//! A derivation as dependencies, in CoNLL-U.
//!
//! A tree's head is its first anchor, else its first terminal, else the head of its first child that has one.
//! Its other tokens and the heads of its children depend on that.

use std::collections::BTreeMap;

use tag_core::{Derivation, DerivationNode, Features, Forest, Meter, Operation, Stopped};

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
    bytes: std::ops::Range<usize>,
}

/// A column that is split at `|` and `=`, or that allows no spaces.
fn field(text: &str) -> String {
    printable(text).replace(|c: char| c.is_whitespace() || "|=,".contains(c), "_")
}

/// Sorted without regard to case, with no empty value and no name twice.
fn features(features: &Features) -> String {
    let mut all: BTreeMap<String, String> = BTreeMap::new();
    for (path, atoms) in features.iter() {
        let mut values: Vec<String> =
            atoms.iter().filter(|atom| !atom.is_empty()).map(|atom| field(atom)).collect();
        values.sort_by_key(|value| value.to_lowercase());
        values.dedup();
        let mut name = field(&path.join("."));
        while name.is_empty() || all.contains_key(&name.to_lowercase()) {
            name.push('_');
        }
        all.extend(
            (!values.is_empty() && values != ["_"])
                .then(|| (name.to_lowercase(), format!("{name}={}", values.join(",")))),
        );
    }
    let mut pairs: Vec<String> = all.into_values().collect();
    pairs.sort_by_key(|pair| pair.to_lowercase());
    pairs.join("|")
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
                match child.operation() {
                    Some(Operation::Adjunction) => "adjoin",
                    Some(Operation::Sister) => "sister",
                    _ => "subst",
                },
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
            let row = &mut rows[token.token_range().start];
            (row.category, row.features, row.bytes) =
                (field(parent.label().unwrap_or("_")), features(&parent.try_features(meter)?), token.span());
            meter.charge(1, 3 * row.features.len())?;
        }
    }

    let (mut text, mut whole) = (String::new(), String::new());
    for (index, (token, row)) in forest.tokens().zip(&rows).enumerate() {
        let Row { category, features, head, relation, tree, address, bytes } = row;
        // Readers also split columns at two spaces.
        let form = printable(&token.split_whitespace().collect::<Vec<_>>().join(" "));
        let [form, features] = [&form, features].map(|column| if column.is_empty() { "_" } else { column });
        let touches_next = rows.get(index + 1).is_some_and(|next| next.bytes.start == bytes.end);
        whole.extend([form, if touches_next { "" } else { " " }]);
        let space = if touches_next { "SpaceAfter=No|" } else { "" };
        let address = address.as_ref().map(|address| format!("Address={address}|")).unwrap_or_default();
        text += &format!(
            "{}\t{form}\t_\t_\t{category}\t{features}\t{head}\t{relation}\t_\t{address}{space}Tree={tree}\n",
            index + 1
        );
    }
    Ok(format!("# sent_id = {}-{rank}\n# text = {}\n{text}\n", sentence + 1, whole.trim_end()))
}
