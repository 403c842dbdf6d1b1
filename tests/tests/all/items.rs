//! Texts that are read one item at a time.

use tag_core::{Items, Parser};
use tag_formats::parse_str;
use tag_tests::parser;

const LANGUAGE: &str = r#"token NAME: r"[a-z]+"  skip r"\s+"  rule E { NAME | E "+" E @left(1) }"#;

/// Each item's tokens or its error's place. `op @` makes an operator of its next character.
fn read(mut parser: Parser, mut items: Items) -> Vec<String> {
    let mut all = Vec::new();
    while let Some(item) = parser.next_item(&mut items) {
        all.push(item.map_or_else(
            |error| format!("{:?}", error.line_column().unwrap()),
            |forest| forest.tokens().collect::<Vec<_>>().concat(),
        ));
        if all.last().is_some_and(|item| item.starts_with("op")) {
            parser.add(parse_str(r#"rule E { E "+@" E @left(2) }"#).unwrap()).unwrap();
        }
    }
    all
}

#[test]
fn a_terminator_ends_an_item_where_it_is_whole() {
    let parser = parser(&format!(r#"{LANGUAGE} rule S {{ E ";" | "op" ";" | "{{" S* "}}" ";" }}"#));
    let text = "a +@ b; op;\na +@ b; { a; b; }; { a; { b; }; c; d; }; a + ; c;\n{ a; b b; d; {";
    let expected =
        ["(1, 4)", "op;", "a+@b;", "{a;b;};", "{a;{b;};c;d;};", "(2, 46)", "c;", "(3, 8)", "d;", "(3, 15)"];
    assert_eq!(read(parser, Items::new(text).ending_with(";")), expected);
}

#[test]
fn without_one_an_item_is_as_long_as_it_can_be() {
    let (parser, sum) = (parser(&format!(r#"{LANGUAGE} rule S {{ "let" E | "op" }}"#)), "+a".repeat(100));
    let text = format!("let a{sum} op let a +@ b\nlet + x y\nlet c ");
    assert_eq!(read(parser, Items::new(&text)), [&format!("leta{sum}"), "op", "leta+@b", "(2, 5)", "letc"]);
}

#[test]
fn sentences_of_words_are_items_too() {
    let (parser, mut items) =
        (parser(r#"rule S { "go"+ "." }"#), Items::new("go go. stop.go.").ending_with("."));
    let spans: Vec<_> = std::iter::from_fn(|| {
        parser.next_item(&mut items).map(|item| item.is_ok()).map(|is_ok| (is_ok, items.offset()))
    })
    .collect();
    assert_eq!(spans, [(true, 6), (false, 12), (true, 15)]);
}
