//! `Parser::check`.

use tag_core::Parser;
use tag_formats::Reader;

#[test]
fn each_kind_of_warning_is_found_at_its_place() {
    let text = r#"tree good: S [num=sg] { V+ [num=sg] }
tree other: S { V+ [num=sg] }
tree stuck: S { "a" Missing! }
tree forced: S { Lonely @OA { "a" } }
tree island: Island { "a" }
tree loop: S @NA { S! }
tree wordless: S { W+ }
tree typo: S [nun=sg] { "b" }
family unused: { good }
family verbs: { good, other }
word "fine": <verbs>
word "all": <verbs> [num=pl]
word "named": good [num=pl]"#;
    let loaded = Reader::new().read_str(text).unwrap();
    let warnings = Parser::new(loaded.grammar().clone()).unwrap().check();
    insta::assert_snapshot!(
        warnings
            .iter()
            .map(|warning| format!("{:?} {}\n", warning.kind(), loaded.locate(warning)))
            .collect::<String>()
    );
}

#[test]
fn a_cycle_is_reported_wherever_a_count_is_infinite() {
    let mut found = 0;
    for seed in crate::exactness::seeds(400) {
        let parser = tag_tests::parser(&tag_tests::random::Grammar::random(seed).to_string());
        if ["a", "b", "a b", "b a", "a a", "b b"]
            .iter()
            .any(|sentence| tag_tests::count(&parser, sentence) == "inf")
        {
            assert!(
                parser.check().iter().any(|warning| warning.kind() == tag_core::WarningKind::Cycle),
                "seed {seed}"
            );
            found += 1;
        }
    }
    assert!(found > 10, "{found}");
}
