//! Tokens, counts, ranking and very deep trees.

use tag_tests::{count, parser};

#[test]
fn pieces_split_at_punctuation_into_the_fewest_known_parts() {
    let parser = parser(
        r#"tree more: S { S! W+ } tree none: S { "" } lemma w: more { word "john" word "'s" word "'" word "s" word "." word "p.m." word "café" }"#,
    );
    let tokens = |text| parser.parse(text).unwrap().tokens().map(str::to_owned).collect::<Vec<_>>();
    assert_eq!(tokens("John's\u{a0}p.m.."), ["John", "'s", "p.m.", "."]);
    assert_eq!(tokens("john’s cafe\u{301}."), ["john", "’s", "cafe\u{301}", "."]);
    assert_eq!(
        parser.parse("john John zorp-zorp.").unwrap_err().unknown_words().collect::<Vec<_>>(),
        ["John", "zorp-zorp"]
    );
}

#[test]
fn counts_are_exact_at_any_size() {
    let parser = parser(r#"tree pair: S @NA { S! S! } tree leaf: S @NA { "a" }"#);
    // The Catalan number of 99.
    assert_eq!(
        count(&parser, &"a ".repeat(100)),
        "227508830794229349661819540395688853956041682601541047340"
    );
}

#[test]
fn heavier_derivations_come_first_even_from_a_cycle() {
    let parser = parser(
        r#"tree rare: S { "a" } weight 0.1  tree usual: S { W+ }  word "a": usual weight 0.8  word "a": usual weight 0.2
           tree again: S { S! } weight 0.5"#,
    );
    let best: Vec<_> = parser
        .parse("a")
        .unwrap()
        .derivations()
        .take(5)
        .map(|parse| (parse.root().name().to_owned(), parse.weight()))
        .collect();
    let expected = [("usual", 0.8), ("again", 0.4), ("again", 0.2), ("rare", 0.1), ("again", 0.1)];
    assert_eq!(best, expected.map(|(name, weight)| (name.to_owned(), weight)));
}

#[test]
fn nothing_recurses_on_a_tree_a_million_nodes_deep() {
    let deep = || {
        let sentence = format!("{}e{}", "a ".repeat(500_000), " c".repeat(500_000));
        let forest = parser(r#"tree alpha: S { "e" } tree beta: S @NA { "a" S { S* "c" } }"#)
            .parse(&sentence)
            .unwrap();
        assert_eq!(forest.count(), 1);
        let derivation = forest.derivations().next().unwrap();
        let derived = derivation.derived();
        assert_eq!(derived.fold(|_, depths| 1 + depths.max().unwrap_or(0)), 1_000_002);
        assert_eq!(derivation.fold(|_, sizes| 1 + sizes.sum::<usize>()), 500_001);
        assert!(derived == derived.clone() && derivation == derivation.clone());
        assert_eq!(derived.to_string().matches('(').count(), 1_000_001);
        assert!(format!("{derivation:?}").starts_with("Derivation(alpha(0: beta(2: beta("));

        // The same through the chart, the second pass and the ranking.
        let forest =
            parser(r#"tree one: S [f=x] { "a" } tree twin: S { "a" } tree more: S [f=?v] { "b" S! [f=?v] }"#)
                .parse(&("b ".repeat(50_000) + "a"))
                .unwrap();
        let roots: Vec<String> =
            forest.derivations().map(|parse| parse.derived().root().features().to_string()).collect();
        assert_eq!(
            (forest.count().to_u64(), roots.len(), roots.contains(&"[f=x]".to_owned())),
            (Some(2), 2, true)
        );
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(deep).unwrap().join().unwrap();
}
