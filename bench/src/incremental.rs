//! The paper's three claims, on XTAG English without features.

use std::path::Path;

use tag_core::internal::with_empty_table;
use tag_core::model::{Declaration, Family, Node, NodeKind, Tree};
use tag_core::{Grammar, Parser};

use crate::measure::{duration, median, paired, row, seconds};
use crate::xtag::{counts, load, sentences};

fn eager(parser: &Parser) -> Parser {
    let parser = with_empty_table(parser);
    parser.build_table().unwrap();
    parser
}

/// A copy of every 30th tree with one more word under its root, in the original's families.
fn new_trees(grammar: &Grammar) -> Vec<Grammar> {
    let declarations: Vec<Declaration> = grammar.structure().collect();
    let trees = declarations
        .iter()
        .filter_map(|own| if let Declaration::Tree(tree) = own { Some(tree) } else { None });
    let edit = |original: &Tree| {
        let (name, mut nodes) = (format!("{}_new", original.name()), original.nodes().to_vec());
        if nodes[0].kind() != NodeKind::Inner {
            nodes[0] = nodes[0].name().into_iter().fold(Node::inner(nodes[0].label()), Node::named);
        }
        nodes[0] = nodes[0].clone().with_child_count(nodes[0].child_count() + 1);
        nodes.push(Node::literal("indeed"));
        let families = declarations.iter().filter_map(|declaration| match declaration {
            Declaration::Family(family) if family.trees().iter().any(|tree| tree == original.name()) => {
                Some(Family::new(family.name(), family.trees().iter().chain([&name])).into())
            }
            _ => None,
        });
        let tree = Tree::from_preorder(&name, nodes).with_features(original.features().to_vec());
        Grammar::from_declarations(families.chain([Declaration::Tree(tree)])).unwrap()
    };
    trees.step_by(30).map(edit).collect()
}

fn medians<const N: usize>(trials: impl Iterator<Item = [f64; N]>) -> [f64; N] {
    let trials: Vec<[f64; N]> = trials.collect();
    std::array::from_fn(|side| median(trials.iter().map(|trial| trial[side]).collect()))
}

pub fn run(data: &Path) {
    let (loaded, corpus) = (load(data, false), sentences(data, "short.txt"));
    let samples = || corpus.iter().step_by(5).map(std::slice::from_ref);
    let first = samples().map(|sentence| {
        let (mut on_eager, mut on_lazy) = (Vec::new(), Vec::new());
        let times = [
            seconds(|| on_eager = counts(&eager(&loaded), sentence)),
            seconds(|| on_lazy = counts(&with_empty_table(&loaded), sentence)),
        ];
        assert_eq!(on_eager, on_lazy);
        times
    });
    row("First parse: eager / lazy table", medians(first), duration, "at least 10");

    let warm = with_empty_table(&loaded);
    let expected = counts(&warm, &corpus);
    let edits = new_trees(&loaded.grammar()).into_iter().zip(samples()).map(|(tree, sentence)| {
        let (mut edited, mut results) = (warm.clone(), Vec::new());
        let editing = seconds(|| edited.add(tree).unwrap());
        let incremental = editing + seconds(|| results.push(counts(&edited, sentence)));
        // Only the table's part of the work differs, so all three are charged for the edit itself.
        let rebuilt = editing + seconds(|| results.push(counts(&eager(&edited), sentence)));
        let discarded = editing + seconds(|| results.push(counts(&with_empty_table(&edited), sentence)));
        assert!(results.iter().all(|result| *result == results[0]));
        [rebuilt, discarded, incremental]
    });
    let [rebuilt, discarded, incremental] = medians(edits);
    row("An edit and a parse: eager rebuild / incremental", [rebuilt, incremental], duration, "at least 10");
    row(
        "An edit and a parse: discarding the lazy table / incremental",
        [discarded, incremental],
        duration,
        "",
    );

    let eager = eager(&loaded);
    assert_eq!(counts(&eager, &corpus), expected);
    let times =
        paired(41, [&mut || seconds(|| counts(&warm, &corpus)), &mut || seconds(|| counts(&eager, &corpus))]);
    row("`short.txt` again: warm lazy / eager table", times, duration, "at most 1.05");
}
