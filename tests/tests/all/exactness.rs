//! The parser against the naive enumeration, and every fast path against the general one.

use fastrand::Rng;
use tag_core::internal::{set_deterministic, set_filters, set_refining_along};
use tag_core::{Expected, Parser};
use tag_tests::random::{Grammar, sentence};
use tag_tests::{count, naive, parser, results};

const MOST_TREES: usize = 4;

/// More seeds can be tried with `TAG_SEEDS=100000`.
pub fn seeds(default: u64) -> std::ops::Range<u64> {
    0..std::env::var("TAG_SEEDS").map_or(default, |seeds| seeds.parse().unwrap())
}

#[test]
fn derivations_are_those_of_the_naive_enumeration() {
    let (mut compared, mut infinite) = (0, 0);
    for seed in seeds(300) {
        let (grammar, mut rng) = (Grammar::random(seed), Rng::with_seed(seed));
        let (parser, mut expected) = (parser(&grammar.to_string()), naive::derivations(&grammar, MOST_TREES));
        for _ in 0..8 {
            expected.entry(sentence(&mut rng, 5)).or_default();
        }
        for (sentence, expected) in rng.choose_multiple(expected, 30) {
            let forest = parser.parse(&sentence).ok();
            // Smaller derivations come first, so those that the enumeration reaches are a prefix.
            let small = forest
                .iter()
                .flat_map(|forest| forest.derivations())
                .take_while(|parse| parse.nodes().count() <= MOST_TREES);
            let mut found: Vec<String> = small.map(|parse| format!("{parse} {}", parse.derived())).collect();
            found.sort();
            assert_eq!(found, expected, "seed {seed}, {sentence:?}\n{grammar}");
            compared += found.len();
            if let Some(forest) = forest {
                let listed = forest.derivations().take(200).count() as u64;
                assert_eq!(
                    listed,
                    forest.count().to_u64().unwrap_or(200).min(200),
                    "seed {seed}, {sentence:?}"
                );
                infinite += usize::from(forest.count().is_infinite());
            }
        }
    }
    assert!(compared > 3000 && infinite > 20, "the grammars are too tame: {compared}, {infinite}");
}

fn variants(text: &str) -> Vec<(&'static str, Parser)> {
    let with = |change: fn(&mut Parser)| {
        let mut parser = parser(text);
        change(&mut parser);
        parser
    };
    vec![
        ("lookahead and the plain stack", with(|_| {})),
        ("LR(0) and the plain stack", with(|parser| parser.set_lookahead(false))),
        ("lookahead alone", with(|parser| set_deterministic(parser, false))),
        ("the second pass along the chart", with(|parser| set_refining_along(parser, true))),
        ("eager", with(|parser| parser.build_table().unwrap())),
        ("no budget", with(|parser| parser.set_budget(0))),
        ("converted", parser(&tag_formats::to_string(&parser(text).grammar()))),
    ]
}

#[test]
fn every_path_gives_the_general_drivers_result() {
    let mut accepted = 0;
    for seed in seeds(400) {
        let (grammar, mut rng) = (Grammar::random(seed), Rng::with_seed(seed));
        let (text, mut sentences) = (
            grammar.to_string(),
            rng.choose_multiple(naive::derivations(&grammar, MOST_TREES).into_keys(), 12),
        );
        sentences.extend((0..8).map(|_| sentence(&mut rng, 9)));
        let (mut general, variants) = (parser(&text), variants(&text));
        general.set_lookahead(false);
        set_filters(&mut general, false);
        set_deterministic(&mut general, false);
        set_refining_along(&mut general, false);
        for sentence in sentences {
            let expected = results(&general, &sentence);
            accepted += usize::from(expected.0 != "0");
            for (name, parser) in &variants {
                assert_eq!(results(parser, &sentence), expected, "{name}, seed {seed}, {sentence:?}\n{text}");
                assert_eq!(
                    parser.recognize(&sentence).is_ok(),
                    expected.0 != "0",
                    "{name}, seed {seed}, {sentence:?}"
                );
            }
        }
    }
    assert!(accepted > 1500, "{accepted}");
}

/// A feature that constrains nothing forces the second pass, which the parser otherwise skips where it can.
#[test]
fn skipping_the_second_pass_changes_nothing() {
    for seed in seeds(300).filter(|seed| seed % 2 == 0) {
        let (text, mut rng) = (Grammar::random(seed).to_string(), Rng::with_seed(seed));
        let (plain, refined) = (parser(&text), parser(&format!("{text} start S [idle=yes]")));
        for sentence in (0..20).map(|_| sentence(&mut rng, 6)) {
            assert_eq!(results(&plain, &sentence), results(&refined, &sentence), "seed {seed}, {sentence:?}");
        }
    }
}

/// Before a second pass, a sentence that is short for the grammar's size does without lookahead. An idle tree of 200 leaves
/// puts that bound among these sentences' lengths.
#[test]
fn doing_without_lookahead_in_a_large_grammar_changes_nothing() {
    let (ballast, mut accepted) = (format!("tree ballast: Nowhere {{ {} }}", r#""a" "#.repeat(200)), 0);
    for seed in seeds(200) {
        let (grammar, mut rng) = (Grammar::random(seed), Rng::with_seed(seed));
        let text = format!("{grammar} start S [idle=yes]");
        let (mut small, mut large) = (parser(&text), parser(&format!("{text} {ballast}")));
        for edit in [r#"tree tail: S { S* "b" }"#, r#"tree pair: S { "b" "a" }"#] {
            for sentence in (0..10).map(|_| sentence(&mut rng, 7)) {
                let expected = results(&small, &sentence);
                accepted += usize::from(expected.0 != "0");
                assert_eq!(results(&large, &sentence), expected, "seed {seed}, {sentence:?}");
            }
            for parser in [&mut small, &mut large] {
                parser.add(tag_formats::parse_str(edit).unwrap()).unwrap();
            }
        }
    }
    assert!(accepted > 300, "{accepted}");
}

#[test]
fn the_stack_and_the_chart_take_turns_inside_adjunctions() {
    let text = r#"
        tree alpha: S { "" }
        tree beta: S @NA { "a" X! S { "b" S* "c" X! } "d" }
        tree one: X @NA { "x" }
        tree pair: X @NA { "(" Y! ")" }
        tree leaf: Y @NA { "y" }
        tree both: Y @NA { Y! Y! }"#;
    let (fast, mut general) = (parser(text), parser(text));
    set_deterministic(&mut general, false);
    let (plain, twofold) = ("x", "( y y y )");
    for choice in 0..64 {
        let filler = |place: u32| if choice >> place & 1 == 1 { twofold } else { plain };
        let [a, b, c, d, e, f] = [0, 1, 2, 3, 4, 5].map(filler);
        let sentence = format!("a {a} a {b} a {c} b b b c {d} c {e} c {f} d d d");
        assert_eq!(count(&fast, &sentence), (1 << u32::count_ones(choice)).to_string());
        assert_eq!(results(&fast, &sentence), results(&general, &sentence));
    }
}

/// Every prefix of a sentence, with one wrong token after it, must list that sentence's next token; and whatever it
/// lists must not be refused there in turn.
#[test]
fn expected_tokens_are_exactly_those_that_can_follow() {
    let mut checked = 0;
    for seed in seeds(240).filter(|seed| seed % 2 == 0 && seed % 3 != 0) {
        let grammar = Grammar::random(seed);
        let parser = parser(&format!(r#"{grammar} tree never: Nowhere {{ "wrong" }}"#));
        for sentence in Rng::with_seed(seed).choose_multiple(naive::derivations(&grammar, 3).into_keys(), 4) {
            let words: Vec<&str> = sentence.split_whitespace().collect();
            for length in 0..=words.len() {
                let fail = |more: &[&str]| {
                    parser.parse_tokens([&words[..length], more, &["wrong"]].concat()).unwrap_err()
                };
                let (error, next) = (
                    fail(&[]),
                    words.get(length).map_or(Expected::End, |&word| Expected::Literal(word.to_owned())),
                );
                assert_eq!(error.position(), Some(length), "seed {seed}, {sentence:?}");
                assert!(
                    error.expected().contains(&next) && error.expected_is_exact(),
                    "seed {seed}, {sentence:?}: {error}"
                );
                for word in ["a", "b"] {
                    let is_listed = error.expected().contains(&Expected::Literal(word.to_owned()));
                    assert_eq!(
                        fail(&[word]).position(),
                        Some(length + usize::from(is_listed)),
                        "seed {seed}, {sentence:?}"
                    );
                }
                checked += 1;
            }
        }
    }
    assert!(checked > 500, "{checked}");
}
