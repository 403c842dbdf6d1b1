//! Grammars that change: an edited parser must equal one built from scratch.

use std::collections::BTreeMap;

use fastrand::Rng;
use tag_core::{Edit, Parser, State, StateId};
use tag_formats::parse_str;
use tag_tests::random::{Entry, Node, Shape, sentence};
use tag_tests::{count, parser, results};

use crate::engines::{crossing, crossing_closed};
use crate::exactness::seeds;

/// A grammar as text, edited in the plainest way. A tree's first letter gives its number of anchors.
#[derive(Clone, Default)]
struct Model {
    trees: BTreeMap<String, String>,
    families: BTreeMap<String, Vec<String>>,
    entries: Vec<Entry>,
    has_token: bool,
    start: &'static str,
    module: Option<String>,
}

const PREFIXES: [&str; 3] = ["u", "s", "d"];
const LEXER: &str = r#"token T: r"[0-9]" skip r" ""#;

impl Model {
    fn text(&self) -> String {
        let trees = self.trees.iter().map(|(name, body)| format!("tree {name}: {body}"));
        let families =
            self.families.iter().map(|(name, trees)| format!("family {name}: {{ {} }}", trees.join(", ")));
        let rest = [
            format!("start {}", self.start),
            self.module.clone().unwrap_or_default(),
            if self.has_token { LEXER } else { "" }.to_owned(),
        ];
        trees
            .chain(families)
            .chain(self.entries.iter().map(Entry::to_string))
            .chain(rest)
            .collect::<Vec<_>>()
            .join("\n")
    }

    /// Makes one random change here, and adds it to `edit`. Returns whether it is valid by itself.
    fn change(&mut self, rng: &mut Rng, shape: &Shape, edit: &mut Edit) -> bool {
        let anchors = rng.usize(..3);
        let (tree, family) =
            (format!("{}{}", PREFIXES[anchors], rng.u8(..4)), format!("f{}", anchors.max(1)));
        let body = |rng: &mut Rng, anchors| {
            let (label, is_auxiliary) = (["S", "S", "A"][rng.usize(..3)], rng.bool());
            Node::tree(rng, shape, label, is_auxiliary, anchors).to_string()
        };
        let (old, mut is_valid) = (std::mem::take(edit), true);
        let add = |text: String| old.clone().add(parse_str(&text).unwrap());
        *edit = match rng.u8(..20) {
            0..=5 => {
                let body =
                    if anchors == 0 && rng.u8(..6) == 0 { "A { T }".to_owned() } else { body(rng, anchors) };
                self.trees.insert(tree.clone(), body.clone());
                add(format!("tree {tree}: {body}"))
            }
            6..=8 => {
                is_valid = self.trees.remove(&tree).is_some();
                self.families.values_mut().for_each(|trees| trees.retain(|other| *other != tree));
                self.entries.retain(|entry| entry.tree != tree);
                old.remove_tree(&tree)
            }
            9..=12 => {
                let target = if anchors == 0 || rng.bool() { format!("<{family}>") } else { tree };
                self.entries.push(Entry::random(rng, shape, &target, anchors.max(1)));
                add(self.entries[self.entries.len() - 1].to_string())
            }
            13 => {
                is_valid = self.entries.iter().any(|entry| entry.words.contains(&"a"));
                self.entries.retain(|entry| !entry.words.contains(&"a"));
                old.remove_word("a")
            }
            14..=15 => {
                let trees: Vec<String> = self
                    .trees
                    .keys()
                    .filter(|name| name.starts_with(PREFIXES[anchors.max(1)]) && rng.bool())
                    .cloned()
                    .collect();
                self.families.insert(family.clone(), trees.clone());
                add(format!("family {family}: {{ {} }}", trees.join(", ")))
            }
            16 if rng.bool() => {
                is_valid = self.families.remove(&family).is_some();
                self.entries.retain(|entry| entry.tree != format!("<{family}>"));
                old.remove_family(&family)
            }
            16 => {
                self.start = ["S", "S", "A"][anchors];
                old.set_start(self.start)
            }
            17 if std::mem::replace(&mut self.has_token, true) => {
                self.has_token = false;
                old.remove_token("T").remove_skip(" ")
            }
            17 => add(LEXER.to_owned()),
            18 => {
                let module =
                    format!("tree m{}: {} tree m: {} word \"b\": m", rng.u8(..2), body(rng, 0), body(rng, 1));
                old.load_module("m", parse_str(self.module.insert(module)).unwrap())
            }
            _ => {
                is_valid = self.module.take().is_some();
                old.unload_module("m")
            }
        };
        is_valid
    }
}

/// The reachable automaton without its numbers and the names of its lexical classes.
fn automaton(parser: &Parser) -> Vec<String> {
    let parser = parser.clone();
    parser.build_table().unwrap();
    let anonymous = |text: &String| text.split(['<', '>']).step_by(2).collect::<Vec<_>>().join("◊");
    let sorted = |mut lines: Vec<String>| (lines.sort(), lines).1;
    let states = parser.states();
    let kernels: BTreeMap<StateId, _> = states
        .iter()
        .map(|state| (state.id(), sorted(state.kernel().iter().map(anonymous).collect())))
        .collect();
    let describe = |state: &State| {
        let moves = state
            .transitions()
            .into_iter()
            .map(|(symbol, target)| format!("{} {:?}", anonymous(&symbol), kernels[&target]));
        format!("{:?} {:?}", kernels[&state.id()], sorted(moves.collect()))
    };
    sorted(states.iter().filter(|state| state.is_reachable()).map(describe).collect())
}

#[test]
fn any_sequence_of_edits_equals_a_fresh_build() {
    let base = std::fs::read_to_string("cases/crossing.tag").unwrap();
    let trees = base.lines().filter_map(|line| line.strip_prefix("tree ")?.split_once(": "));
    let base_model = Model {
        trees: trees.map(|(name, body)| (name.to_owned(), body.to_owned())).collect(),
        start: "S",
        ..Model::default()
    };
    let (mut refused, mut automata) = (0, 0);
    for seed in seeds(12) {
        let (mut model, rng) = (base_model.clone(), &mut Rng::with_seed(seed));
        let shape = Shape {
            features: seed % 2 == 1,
            named: vec!["u1".to_owned(), "u2".to_owned()],
            strict: seed % 4 < 2,
        };
        let mut edited =
            [parser(&base), crossing::parser(), crossing_closed::parser()][seed as usize % 3].clone();
        if seed % 5 == 4 {
            edited.set_budget(4000);
        }
        for step in 0..120 {
            let (mut next, mut edit, before) =
                (model.clone(), Edit::new(), tag_formats::to_string(&edited.grammar()));
            let mut is_valid =
                (0..rng.usize(1..3)).fold(true, |all, _| next.change(rng, &shape, &mut edit) && all);
            is_valid &= tag_formats::Reader::new().read_str(&next.text()).is_ok();
            is_valid &= !(model.has_token && !next.has_token && next.text().contains("{ T }"));
            let context = format!("seed {seed}, step {step}\n{}\n=>\n{}", model.text(), next.text());
            assert_eq!(edited.apply(edit).is_ok(), is_valid, "{context}");
            if is_valid {
                model = next;
            } else {
                refused += 1;
                assert_eq!(tag_formats::to_string(&edited.grammar()), before, "{context}");
            }
            if rng.u8(..6) == 0 {
                edited.collect_garbage();
            }
            let fresh = parser(&model.text());
            for sentence in (0..6).map(|_| sentence(rng, 4)).chain(["a 1".to_owned(), "a z b".to_owned()]) {
                assert_eq!(
                    results(&edited, &sentence),
                    results(&fresh, &sentence),
                    "{sentence:?}, {context}"
                );
            }
            // A fresh build has the coarsest classes, so equally many are the same ones. Comparing closes all
            // states, so some seeds leave it out and stay lazy.
            if seed % 5 < 3 && edited.stats().classes() == fresh.stats().classes() {
                assert_eq!(automaton(&edited), automaton(&fresh), "{context}");
                automata += 1;
            }
        }
    }
    assert!(refused > 100 && automata > 500, "{refused}, {automata}");
}

const PAPER: &str = r#"tree alpha: S { "e" } tree beta: S @NA { "a" S { S* "c" } }"#;
const GAMMA: &str = r#"tree gamma: S @NA { "b" S @SA(gamma) { S* "d" } }"#;

fn kernels(parser: &Parser, wanted: impl Fn(&State) -> bool) -> Vec<String> {
    let mut kernels: Vec<String> =
        parser.states().into_iter().filter(wanted).flat_map(|state| state.kernel()).collect();
    kernels.sort();
    kernels
}

#[test]
fn the_papers_example_reopens_keeps_and_reconnects() {
    let mut parser = parser(PAPER);
    parser.parse("a e c").unwrap();
    let report = parser.add(parse_str(GAMMA).unwrap()).unwrap();
    let predicting = [r#"S @NA { "a" • S { S* "c" } }"#, "START { • S! }"];
    let surviving = [
        r#"S @NA { "a" S { S* "c" } • }"#,
        r#"S { "e" • }"#,
        r#"S { S* "c" • }"#,
        r#"S { S* • "c" }"#,
        "START { S! • }",
    ];
    assert_eq!(kernels(&parser, |state| report.reopened().contains(&state.id())), predicting);
    assert_eq!(kernels(&parser, |state| report.kept().contains(&state.id())), surviving);
    assert_eq!(kernels(&parser, |state| state.is_closed() && !state.is_reachable()), surviving);

    // The two reopened states close again, and one new state: after the foot, gamma's site may now go on too.
    let closures = parser.stats().closures();
    parser.parse("a e c").unwrap();
    assert_eq!(parser.stats().closures(), closures + 3);
    let reconnected = kernels(&parser, |state| report.kept().contains(&state.id()) && state.is_reachable());
    assert_eq!(
        reconnected,
        surviving.into_iter().filter(|&item| item != r#"S { S* • "c" }"#).collect::<Vec<_>>()
    );

    let forest = parser.parse("a b e c d").unwrap();
    let states = parser.stats().states();
    parser.remove_tree("gamma").unwrap();
    assert_eq!(forest.derivations().next().unwrap().to_string(), "alpha(0: beta(2: gamma))");
    assert_eq!(count(&parser, "a b e c d"), "0");
    parser.add(parse_str(GAMMA).unwrap()).unwrap();
    let closures = parser.stats().closures();
    parser.parse("a b e c d").unwrap();
    assert_eq!((parser.stats().states(), parser.stats().closures()), (states, closures + 3));

    parser.remove_tree("gamma").unwrap();
    parser.parse("a e c").unwrap();
    assert_eq!(parser.collect_garbage(), 4);
    assert!(parser.states().iter().all(State::is_reachable));
}

#[test]
fn a_word_reopens_nothing_unless_it_splits_a_class() {
    let mut parser = parser(
        r#"family verbs: { run, see, give } word "v": <verbs>  family adverbs: { before }
           tree run: S @NA { "n" VP! }  tree see: VP { V+ "n" }  tree give: VP { V+ "n" "n" }  tree before: VP { A+ VP* }"#,
    );
    parser.build_table().unwrap();
    let closures = parser.stats().closures();
    assert!(
        parser
            .add(parse_str(r#"word "w": <verbs> [f=x]  word "often": <adverbs>"#).unwrap())
            .unwrap()
            .reopened()
            .is_empty()
    );
    assert_eq!(count(&parser, "n often w n"), "1");
    assert_eq!(parser.stats().closures(), closures);

    let report = parser.add(parse_str(r#"word "hand": give"#).unwrap()).unwrap();
    assert_eq!(
        kernels(&parser, |state| report.reopened().contains(&state.id())),
        [r#"S @NA { "n" • VP! }"#, "VP { A { <before> } • VP* }"]
    );
    assert_eq!((count(&parser, "n hand n n"), count(&parser, "n hand n")), ("1".into(), "0".into()));
}

#[test]
fn refusals_say_what_and_where() {
    let mut parser = parser(&format!(r#"{PAPER} {GAMMA} tree user: S {{ "x" S @OA(gamma) {{ "y" }} }}"#));
    parser.load_module("one", parse_str(r#"tree delta: S { "f" }"#).unwrap()).unwrap();
    let mut refusal = |edit: Edit| parser.apply(edit).unwrap_err().to_string();
    assert!(refusal(Edit::new().remove_tree("gamma")).starts_with(
        "tree `gamma` cannot be removed while tree `user` names it, in the constraint of node 2"
    ));
    assert_eq!(
        refusal(Edit::new().remove_tree("alpah")),
        "there is no tree `alpah` to remove; did you mean `alpha`?"
    );
    let clash = refusal(Edit::new().load_module("two", parse_str(r#"tree delta: S { "g" }"#).unwrap()));
    assert!(clash.starts_with("module `two` declares tree `delta`, which module `one` already has"));
}

#[test]
fn reloading_a_module_applies_only_the_difference() {
    let module =
        |extra: &str| parse_str(&format!(r#"tree verb: S {{ V+ }} word "go": verb {extra}"#)).unwrap();
    let mut parser = parser(PAPER);
    parser.load_module("verbs", module("")).unwrap();
    parser.add(parse_str(r#"word "go": verb  word "own": verb"#).unwrap()).unwrap();
    parser.build_table().unwrap();
    assert!(parser.load_module("verbs", module(r#"word "run": verb"#)).unwrap().reopened().is_empty());
    assert!(
        parser.load_module("verbs", parse_str("tree verb: S { V+ }").unwrap()).unwrap().reopened().is_empty()
    );
    assert_eq!(["go", "own", "run"].map(|word| count(&parser, word)), ["1", "1", "0"]);
    parser.unload_module("verbs").unwrap();
    assert_eq!(tag_formats::to_string(&parser.grammar()), tag_formats::to_string(&parse_str(PAPER).unwrap()));
}

#[test]
fn endless_edits_take_bounded_memory() {
    let mut parser = parser(PAPER);
    let mut peak_of = |cycles: std::ops::Range<u32>| {
        let bytes = cycles.map(|n| {
            parser
                .add(
                    parse_str(&format!(
                        r#"tree t{n}: S [f{n}=v{n}] {{ L{n}+ S* "x{n}" }} word "w{n}": t{n} [g=v{n}]"#
                    ))
                    .unwrap(),
                )
                .unwrap();
            assert_eq!(count(&parser, &format!("w{n} e x{n}")), "1");
            parser.remove_tree(&format!("t{n}")).unwrap();
            parser.stats().bytes()
        });
        bytes.max().unwrap()
    };
    let early = peak_of(0..500);
    assert!(peak_of(500..4000) < early + early / 4);
}

#[test]
fn threads_share_a_table_while_a_clone_is_edited() {
    for budget in [usize::MAX, 600] {
        let mut original = parser(&format!("{PAPER} {GAMMA}"));
        original.set_budget(budget);
        let mut copy = original.clone();
        std::thread::scope(|threads| {
            for _ in 0..4 {
                threads.spawn(|| (0..300).for_each(|_| assert_eq!(count(&original, "a a b e c c d"), "1")));
            }
            for _ in 0..50 {
                copy = original.clone();
                copy.remove_tree("gamma").unwrap();
                copy.collect_garbage();
                assert_eq!((count(&copy, "a b e c d"), count(&copy, "a e c")), ("0".into(), "1".into()));
            }
        });
        if budget == usize::MAX {
            assert_eq!(
                original.stats().closures(),
                original.stats().closed() as u64,
                "each state is closed once"
            );
        }
    }
}

/// With so many trees, rows are sparse, reopened states are patched, and trees without anchors are not filtered.
#[test]
fn a_large_grammar_follows_edits_as_a_small_one_does() {
    let padding: String =
        (0..700).map(|n| format!(r#"tree p{n}: S {{ "k{n}" P{n}! }} tree q{n}: P{n} {{ "x" }} "#)).collect();
    for seed in seeds(4) {
        let (rng, shape) =
            (&mut Rng::with_seed(seed), Shape { features: seed % 2 == 1, named: Vec::new(), strict: false });
        let keep = [("keep", r#"S { "z" }"#), ("keep_a", r#"A { "z" }"#)]
            .map(|(name, body)| (name.to_owned(), body.to_owned()));
        let mut model = Model { trees: keep.into(), start: "S", ..Model::default() };
        let mut large = parser(&format!("{padding}{}", model.text()));
        for _ in 0..100 {
            let (mut next, mut edit) = (model.clone(), Edit::new());
            if next.change(rng, &shape, &mut edit) && large.apply(edit).is_ok() {
                model = next;
            }
            let small = parser(&model.text());
            for sentence in (0..6).map(|_| sentence(rng, 4)) {
                assert_eq!(
                    count(&large, &sentence),
                    count(&small, &sentence),
                    "seed {seed}, {sentence:?}\n{}",
                    model.text()
                );
            }
        }
    }
}

#[test]
fn edits_of_rules_are_judged_and_parsed_as_a_fresh_build_has_them() {
    let items = [r#""a""#, r#""b""#, "A", "B", "S", "A?", "B*", r#""a"+"#, r#"!"b""#, r#"(A | "b")+"#];
    for seed in seeds(30) {
        let (rng, mut rules) =
            (&mut Rng::with_seed(seed), BTreeMap::from([(9, r#"rule S { keep: "z" }"#.to_owned())]));
        let (mut edited, mut warnings) = (parser(&rules[&9]), Vec::new());
        for _ in 0..40 {
            let (number, mut next) = (rng.u8(..6), rules.clone());
            let body: Vec<&str> = (0..rng.usize(1..4)).map(|_| items[rng.usize(..items.len())]).collect();
            let rule =
                format!("rule {} {{ r{number}: {} }}", ["S", "A", "B"][rng.usize(..3)], body.join(" "));
            let (edit, _) = match rng.u8(..3) {
                0 if next.contains_key(&number) => {
                    (Edit::new().remove_tree(&format!("r{number}")), next.remove(&number))
                }
                _ => (Edit::new().add(parse_str(&rule).unwrap()), next.insert(number, rule)),
            };
            let (text, before) = (next.values().cloned().collect::<Vec<_>>().join("\n"), edited.clone());
            let (fresh, applied) = (Parser::new(parse_str(&text).unwrap()), edited.apply(edit));
            let Ok(fresh) = fresh else {
                assert!(applied.map_or(true, |report| !report.warnings().is_empty()), "{text}");
                edited = before;
                continue;
            };
            let now = fresh
                .grammar()
                .warnings()
                .iter()
                .map(|own| own.to_string().split(';').next().map(str::to_owned))
                .collect::<Vec<_>>();
            assert!(
                !applied.unwrap().warnings().is_empty() || now.iter().all(|own| warnings.contains(own)),
                "{text}"
            );
            (rules, warnings) = (next, now);
            for sentence in (0..5).map(|_| sentence(rng, 4)) {
                assert_eq!(count(&edited, &sentence), count(&fresh, &sentence), "{sentence:?}\n{text}");
            }
        }
    }
}

#[test]
fn a_report_keeps_the_states_that_were_closed_at_its_edit() {
    let mut parser = parser(PAPER);
    parser.parse("a e c").unwrap();
    let report = parser.add(parse_str(GAMMA).unwrap()).unwrap();
    let closed: Vec<StateId> = parser.states().iter().filter(|own| own.is_closed()).map(State::id).collect();
    parser.build_table().unwrap();
    parser.remove_tree("beta").unwrap();
    assert_eq!(
        (report.kept(), report.to_string().as_str()),
        (&closed[..], "2 states reopened, 5 kept closed")
    );
}

#[test]
fn a_difference_passes_over_only_what_parses_alike() {
    let (mut passed_over, shape) = (0, Shape { features: true, named: Vec::new(), strict: false });
    for seed in seeds(10) {
        let (rng, keep) = (&mut Rng::with_seed(seed), [("keep", r#"S { "z" }"#), ("keep_a", r#"A { "z" }"#)]);
        let mut model = Model {
            trees: keep.map(|(name, body)| (name.to_owned(), body.to_owned())).into(),
            start: "S",
            ..Model::default()
        };
        for _ in 0..80 {
            let mut next = model.clone();
            next.change(rng, &shape, &mut Edit::new());
            let Ok(loaded) = tag_formats::Reader::new().read_str(&next.text()) else { continue };
            let (old, new) = (parser(&model.text()), Parser::new(loaded.into_grammar()).unwrap());
            let mut difference = tag_core::Difference::between(&old, &new);
            for sentence in (0..8).map(|_| sentence(rng, 4)).filter(|own| !difference.may_affect(own)) {
                assert_eq!(
                    results(&old, &sentence),
                    results(&new, &sentence),
                    "{sentence:?}\n{}\n=>\n{}",
                    model.text(),
                    next.text()
                );
                passed_over += 1;
            }
            model = next;
        }
    }
    assert!(passed_over > 500, "{passed_over}");
}
