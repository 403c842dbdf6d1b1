//! What the random grammars lack: nested structures, start features, and structures that go wrong.

use tag_core::{ErrorKind, Limit};
use tag_tests::{count, parser};

#[test]
fn nested_structures_are_shared_and_shown() {
    let parser = parser(
        r#"tree clause: S [][subject=?a] { N! [agr=?a] V+ [agr=?a] }  tree noun: N+
           word "it": noun [agr=[num=sg, gen=n|m]]  word "runs": clause [agr=[num=sg, pers=3]]  word "run": clause [agr=[num=pl]]"#,
    );
    assert_eq!(count(&parser, "it run"), "0");
    let tree = parser.parse("it runs").unwrap().derivations().next().unwrap().derived();
    assert_eq!(tree.root().features().to_string(), "[subject=[gen=m|n, num=sg, pers=3]]");
    assert_eq!(tree.nodes().nth(1).unwrap().features().get(&["agr", "pers"]), Some(&["3"][..]));
}

#[test]
fn entries_merge_by_meaning_and_count_apart_otherwise() {
    let mut parser = parser(
        r#"tree t: S { W+ }  family all: { t }
           word "same": t [f=x|y, g=z]  lemma l: <all> [g=z] { word "same": [f=y|x] }
           word "two": t [f=x]  word "two": t [f=y]
           word "tagged": t as "one" or t as "other""#,
    );
    assert_eq!(["same", "two", "tagged"].map(|word| count(&parser, word)), ["1", "2", "2"]);
    parser.set_features(false);
    assert_eq!(["same", "two", "tagged"].map(|word| count(&parser, word)), ["1", "1", "1"]);
}

#[test]
fn words_reach_named_nodes_and_their_trees_variables() {
    let parser = parser(
        r#"tree t: S { object=N! [case=?c] V+ }  tree n: N+
           word "him": n [case=acc]  word "he": n [case=nom]
           word "by_name": t where { object [case=acc] }  word "by_variable": t [own=?c, own=nom]"#,
    );
    assert_eq!(
        ["him by_name", "he by_name", "him by_variable", "he by_variable"].map(|s| count(&parser, s)),
        ["1", "0", "0", "1"]
    );
}

#[test]
fn recursive_structures_count() {
    let parser = parser(
        r#"tree both: S { A! [n=?n] B! [n=?n] }
           tree a0: A [n=zero] { "" }  tree a: A [n=[more=?n]] { "a" A! [n=?n] }
           tree b0: B [n=zero] { "" }  tree b: B [n=[more=?n]] { "b" B! [n=?n] }"#,
    );
    assert_eq!(["a a a b b b", "a a a b b"].map(|sentence| count(&parser, sentence)), ["1", "0"]);
}

#[test]
fn features_can_cut_a_cycle_short() {
    let parser =
        parser(r#"tree s: S [f=x] { "a" }  tree y: S [f=y] { S! [f=x] }  tree z: S [f=z] { S! [f=y] }"#);
    assert_eq!(count(&parser, "a"), "3");
}

#[test]
fn cyclic_and_endless_structures_are_errors() {
    let cyclic = parser(r#"tree s: S { A! [f=?x, g=[h=?x]] }  tree a: A [f=?y, g=?y] { "a" }"#)
        .parse("a")
        .unwrap_err();
    assert_eq!(cyclic.kind(), ErrorKind::CyclicFeatures);
    assert!(cyclic.to_string().contains("`h`"), "{cyclic}");
    let own = parser(r#"tree s: S [f=?x, f=[g=?x]] { "a" }"#).parse("a").unwrap_err();
    assert_eq!(own.kind(), ErrorKind::CyclicFeatures);
    let endless =
        parser(r#"tree s: S [f=x] { "a" }  tree grow: S [f=[g=?x]] { S! [f=?x] }"#).parse("a").unwrap_err();
    assert_eq!(endless.kind(), ErrorKind::Limit(Limit::FeatureDepth));
}
