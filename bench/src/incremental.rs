//! The paper's claims, and what an edit costs: on XTAG English, and on grammars of many small modules.

use std::path::Path;

use tag_core::internal::with_empty_table;
use tag_core::model::{Declaration, Family, Node, NodeKind, Tree};
use tag_core::{Difference, Edit, Grammar, Parser};

use crate::measure::{duration, median, megabytes, paired, row, seconds};
use crate::xtag::{all_sentences, counts, load, sentences};

/// Those of `It was Kim who ...` and of a transitive verb with its particle after the object.
const RARE_TREES: [&str; 2] = ["alphaItVnx1s2", "alphanx0Vnx1pl"];

fn eager(parser: &Parser) -> Parser {
    let parser = with_empty_table(parser);
    parser.build_table().unwrap();
    parser
}

/// A copy of a tree with one more word under its root, in the original's families.
fn longer_copy(grammar: &Grammar, original: &str) -> Grammar {
    let (name, tree) = (format!("{original}_new"), grammar.tree(original).unwrap());
    let mut nodes = tree.nodes().to_vec();
    if nodes[0].kind() != NodeKind::Inner {
        nodes[0] = nodes[0].name().into_iter().fold(Node::inner(nodes[0].label()), Node::named);
    }
    nodes[0] = nodes[0].clone().with_child_count(nodes[0].child_count() + 1);
    nodes.push(Node::literal("indeed"));
    let families = grammar
        .families()
        .filter_map(|family| grammar.family(family))
        .filter(|own| own.trees().iter().any(|tree| tree == original));
    let families = families.map(|own| Family::new(own.name(), own.trees().iter().chain([&name])).into());
    let copy = Tree::from_preorder(&name, nodes).with_features(tree.features().to_vec());
    Grammar::from_declarations(families.chain([Declaration::Tree(copy)])).unwrap()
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

    let (warm, mut edited) = (with_empty_table(&loaded), loaded.without_table());
    let expected = counts(&warm, &corpus);
    let grammar = loaded.grammar();
    let edits = grammar.trees().step_by(30).zip(samples()).map(|(original, sentence)| {
        let tree = longer_copy(&edited.grammar(), original);
        counts(&edited, sentence);
        let mut results = Vec::new();
        let incremental = seconds(|| (edited.add(tree).unwrap(), results.push(counts(&edited, sentence))));
        let fresh = || {
            let mut parser = Parser::new(edited.grammar()).unwrap();
            parser.set_features(false);
            parser
        };
        let rebuilt = seconds(|| results.push(counts(&eager(&fresh()), sentence)));
        let lazy = seconds(|| results.push(counts(&fresh(), sentence)));
        assert!(results.iter().all(|result| *result == results[0]));
        [rebuilt, lazy, incremental]
    });
    let [rebuilt, lazy, incremental] = medians(edits);
    row("An edit and a parse: eager rebuild / incremental", [rebuilt, incremental], duration, "at least 50");
    row("An edit and a parse: a new lazy parser / incremental", [lazy, incremental], duration, "at least 10");

    let (mut with_features, forty) = (load(data, true), &corpus[..40]);
    let rounds = (0..9).map(|round| {
        counts(&with_features, forty);
        let warm = seconds(|| counts(&with_features, forty));
        let tree = declared(&format!(r#"tree zz{round}: VP {{ "zz{round}" VP* }}"#));
        [seconds(|| (with_features.add(tree).unwrap(), counts(&with_features, forty))), warm]
    });
    row("40 sentences with features: after an edit / warm", medians(rounds), duration, "at most 1.5");

    RARE_TREES.iter().for_each(|tree| settling(data, tree));

    let eager = eager(&loaded);
    assert_eq!(counts(&eager, &corpus), expected);
    let times =
        paired(41, [&mut || seconds(|| counts(&warm, &corpus)), &mut || seconds(|| counts(&eager, &corpus))]);
    row("`short.txt` again: warm lazy / eager table", times, duration, "at most 1.05");
}

/// What `tagc test --watch` does after a tree was removed from the grammar's file, against a full run.
fn settling(data: &Path, tree: &str) {
    let thousand: Vec<String> = all_sentences(data).into_iter().cycle().take(1000).collect();
    let (old, mut new) = (load(data, true), load(data, true));
    new.remove_tree(tree).unwrap();
    let affected = |new: &Parser| {
        let mut difference = Difference::between(&old, new);
        thousand.iter().filter(|own| difference.may_affect(own)).cloned().collect::<Vec<String>>()
    };
    let (due, mut others) = (affected(&new), all_sentences(data));
    others.retain(|own| !due.contains(own));
    assert_eq!(counts(&old, &others), counts(&new, &others));
    let timed = |work: &dyn Fn(&Parser) -> usize| {
        let new = new.without_table();
        seconds(|| work(&new))
    };
    let times = paired(
        5,
        [&mut || timed(&|new| counts(new, &thousand).len()), &mut || {
            timed(&|new| counts(new, &affected(new)).len())
        }],
    );
    let work = format!("1,000 sentences after a change to one tree: all / the {} it can affect", due.len());
    row(&work, times, duration, "at least 20");
}

fn declared(text: &str) -> Grammar {
    tag_formats::Reader::new().partial().read_str(text).unwrap().into_grammar()
}

fn module(number: usize) -> String {
    format!(r#"tree s{number}: S {{ "k{number}" M{number}! }} tree m{number}: M{number} {{ "x" "y" }} "#)
}

/// The median seconds of: a parse; a tree for one module, and a parse; a new module, and a parse.
fn in_modules(trees: usize) -> [f64; 3] {
    let mut parser = Parser::new(declared(&(0..trees / 2).map(module).collect::<String>())).unwrap();
    medians((0..101).map(|round| {
        let (old, new) = (round * 4, trees + round);
        let (tree, module) =
            (declared(&format!(r#"tree more{round}: M{old} {{ "x" "z" "y" }}"#)), declared(&module(new)));
        let sentences = [format!("k{old} x y"), format!("k{old} x z y"), format!("k{new} x y")];
        [
            seconds(|| parser.parse(&sentences[0]).unwrap()),
            seconds(|| (parser.add(tree).unwrap(), parser.parse(&sentences[1]).unwrap())),
            seconds(|| (parser.add(module).unwrap(), parser.parse(&sentences[2]).unwrap())),
        ]
    }))
}

pub fn run_edits() {
    let [large, small] = [100_000, 1000].map(in_modules);
    for (index, work) in
        ["A parse", "A new tree and a parse", "A new module and a parse"].into_iter().enumerate()
    {
        row(&format!("{work}: 100,000 / 1,000 trees"), [large[index], small[index]], duration, "at most 3");
    }

    let mut parser = Parser::new(declared(&(0..500).map(module).collect::<String>())).unwrap();
    let tenths = (0..10).map(|tenth| {
        let (mut time, mut bytes) = (0.0, 0);
        for number in (1000 + tenth * 5000..).take(5000) {
            let (module, removal) = (
                declared(&module(number)),
                Edit::new().remove_tree(&format!("s{number}")).remove_tree(&format!("m{number}")),
            );
            time += seconds(|| {
                (
                    parser.add(module).unwrap(),
                    parser.parse(&format!("k{number} x y")).unwrap(),
                    parser.apply(removal).unwrap(),
                )
            });
            bytes = bytes.max(if number % 10 == 0 { parser.stats().bytes() } else { 0 });
        }
        [time, bytes as f64]
    });
    let tenths: Vec<[f64; 2]> = tenths.collect();
    row("100,000 edits: the last / the first tenth", [tenths[9][0], tenths[0][0]], duration, "about 1");
    row("The same, memory", [tenths[9][1], tenths[0][1]], megabytes, "about 1");

    let file = |count: usize| {
        (0..count).map(|n| format!(":- op({}, xfx, o{n}).\na o{n} b.\n", 100 + n % 50)).collect::<String>()
    };
    let read = |text: &str| example_prolog::Reader::new(text).unwrap().map(Result::unwrap).count();
    let (long, short) = (file(10_000), file(1000));
    let times = paired(3, [&mut || seconds(|| read(&long)), &mut || seconds(|| read(&short))]);
    row("Prolog: 10,000 / 1,000 operators, each declared and used", times, duration, "about 10");
}
