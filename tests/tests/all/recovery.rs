//! Recovery: whatever the input, the repaired tokens are a sentence, and the errors say how they differ.

use fastrand::Rng;
use tag_core::Parser;
use tag_tests::rules::Rules;
use tag_tests::{count, parser};

fn repairs(parser: &Parser, text: &str) -> (String, Vec<String>) {
    let (forest, errors) = parser.recover(text).into_parts();
    (forest.unwrap().tokens().collect::<Vec<_>>().join(" "), errors.iter().map(ToString::to_string).collect())
}

#[test]
fn the_repaired_tokens_parse_and_the_repairs_account_for_them() {
    let (mut tried, mut repaired) = (0, 0);
    for seed in crate::exactness::seeds(150) {
        let (parser, mut rng) = (parser(&Rules::random(seed).to_string()), Rng::with_seed(seed));
        for _ in 0..4 {
            let words: Vec<&str> =
                (0..rng.usize(..12)).map(|_| ["a", "a", "b", "c", "z"][rng.usize(..5)]).collect();
            let (forest, errors) = parser.recover(&words.join(" ")).into_parts();
            assert_eq!(errors.is_empty(), parser.parse(&words.join(" ")).is_ok());
            assert!(errors.is_sorted_by_key(tag_core::ParseError::position));
            tried += 1;
            let Some(forest) = forest else { continue };
            repaired += 1;
            assert_ne!(count(&parser, &forest.tokens().collect::<Vec<_>>().join(" ")), "0");
            let sum = |size: fn(&tag_core::Repair) -> usize| {
                errors.iter().map(|error| size(error.repair().unwrap())).sum::<usize>()
            };
            assert_eq!(forest.inserted().count(), sum(|repair| repair.inserted().len()));
            assert_eq!(
                forest.tokens().len() + sum(|repair| repair.deleted().len()),
                words.len() + forest.inserted().count(),
                "seed {seed}"
            );
        }
    }
    assert!(repaired * 100 >= tried * 97, "{repaired} of {tried}");
}

#[test]
fn what_no_short_repair_mends_is_skipped_or_completed() {
    let parser = parser(r#"rule S { "[" S ** "," "]" | N } token N: "[0-9]" skip " ""#);
    let (tokens, errors) = repairs(&parser, &"[".repeat(300));
    assert_eq!((tokens.matches(']').count(), errors.len()), (300, 1));
    let (tokens, errors) = repairs(&parser, &format!("[1, {} 2, 3 4]", "$ ".repeat(200)));
    assert_eq!(tokens, "[ 1 , 2 , 3 , 4 ]");
    insta::assert_snapshot!(errors.join("\n"));
}

#[test]
fn adjunction_and_features_are_no_obstacle() {
    let nested = parser(r#"tree alpha: S { "e" } tree beta: S @NA { "a" S { S* "c" } }"#);
    assert_eq!(repairs(&nested, "a a e c").0, "a a e c c");
    let agreeing =
        parser(r#"tree s: S { "x" A! [f=1] } tree a: A [f=1] { "a" } tree b: A @NA [f=2] { "b" A* }"#);
    assert_eq!(repairs(&agreeing, "x b a").0, "x a");
}
