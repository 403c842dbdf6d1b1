//! The grammar language: what it accepts, and what it says about the rest.

use tag_formats::Reader;
use tag_tests::{count, parser};

#[test]
fn every_construct_survives_printing() {
    let text = r##"
        /* Keywords are names, except where a declaration starts. */
        start 'my label' [ok=+]
        option lowercase_first
        token tree: r#"x"+"#
        skip " "
        word ("a" [n=1] as "t", "", ): <word> [f=?v1] at (first, second) where { free [g=?v1][h=-] } weight 1e-1
        tree word: "my label" @OA(weight,) [?whole, ok=+|-] { first=A+, second=B+ @NA tree E {} "" "\"\u{e9}" }
            where { free [g=[deep=?whole_not]] }
        tree weight: 'my label' @SA() { 'my label'* } weight 0.5
        family word: { word, }
        lemma l: { } { word ? word "b": [f=x] weight 0.5 }
    "##;
    let printed = tag_formats::to_string(&parser(text).grammar());
    assert_eq!(tag_formats::to_string(&parser(&printed).grammar()).len(), printed.len());
    assert_eq!(count(&parser(&printed), "a x\" \"é"), "1");
    insta::assert_snapshot!(printed);
}

#[test]
fn errors_have_a_place_and_a_hint() {
    let faulty = [
        "tree two: S { S* S* }\ntree wrong: S { A* }\ntree marked: S { A! { \"x\" } }\ntree ok: S { \"a\" }",
        "tree a: S { A+ }\nword \"x\": <verbs>\nword \"y\": aa\nword (\"x\", \"y\"): a\nfamily f: { a, b }\ntree c: S @SA(d) { \"c\" }",
        "tree a: S { \"a\" } }\ntre b: S { \"b\" }\ntree c: S { \"c\"\ntree d: S [f=] { \"d\" }\nword \"w\": c",
        "tree a: S { “a” }",
        "tree a: S { \"a }\ntree b: S @XA { \"\\q\" }\ntree c: S { \"\\q\" } weight 2",
        "tree a: S { T }\ntoken T: r\"(\"\nskip r\"a*\"\nlemma l: a { word \"x\": [ word \"y\": [] }\nstart",
        "tree a: A { \"a\" }",
        "#include \"missing.tag\"",
        "tree a: S { \"a\" } /* open",
        "tree a: S [assign-case=x] { \"a\" }\ntree b: S { \"b\"",
    ];
    insta::assert_snapshot!(
        faulty.map(|text| Reader::new().read_str(text).unwrap_err().to_string()).join("\n\n=====\n\n")
    );
}

#[test]
fn warnings() {
    let loaded = Reader::new().read_str("tree a: S { NP \"New York\" }\ntree a: S { \"a\" }").unwrap();
    insta::assert_snapshot!(
        loaded.warnings().iter().map(|warning| format!("{warning}\n")).collect::<String>()
    );
}

#[test]
fn a_file_is_included_once_and_relative_to_its_includer() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("my parts")).unwrap();
    std::fs::write(
        folder.path().join("Main.TAG"),
        "#include 'my parts/a.tag'\r#include 'my parts/b.tag' // CR only\rword 'cafe\u{301}': t",
    )
    .unwrap();
    std::fs::write(folder.path().join("my parts/a.tag"), "\u{feff}#include 'b.tag' #include '../Main.TAG'")
        .unwrap();
    std::fs::write(folder.path().join("my parts/b.tag"), "tree t: S { W+ }").unwrap();
    let loaded = Reader::new().read(folder.path().join("Main.TAG")).unwrap();
    assert_eq!((loaded.files().len(), loaded.warnings().len()), (3, 0));
    assert_eq!(count(&tag_core::Parser::new(loaded.into_grammar()).unwrap(), "café"), "1");
}
