//! What a rejection says.

use tag_core::{ErrorKind, Expected, Parser, Token};
use tag_tests::parser;

fn english() -> Parser {
    Parser::new(tag_formats::load("../examples/english/english.tag").unwrap()).unwrap()
}

#[test]
fn an_unknown_word_gets_the_nearest_known_ones() {
    let error = english().parse("Kim likes the dgo.").unwrap_err();
    assert_eq!(
        (error.kind(), error.position(), error.span()),
        (ErrorKind::UnknownWord, Some(3), Some(14..17))
    );
    assert_eq!(error.suggestions(), ["do", "dog"]);
}

#[test]
fn a_clash_names_both_trees_the_node_and_the_values() {
    let error = english().parse("the old dogs often sleeps").unwrap_err();
    let clash = error.clash().unwrap();
    assert_eq!(
        clash.trees().map(|(tree, words)| (tree, words[0].as_str())).collect::<Vec<_>>(),
        [("intransitive", "sleeps"), ("noun", "dogs")]
    );
    assert_eq!(
        (clash.node(), clash.address(), clash.path(), clash.values()),
        ("NP", "1", &["agr".to_owned()][..], ["sg", "pl"])
    );
}

#[test]
fn a_syntax_error_gives_the_pieces() {
    let error = english().parse("the old cat the dog").unwrap_err();
    assert_eq!((error.kind(), error.found()), (ErrorKind::Syntax, None));
    assert_eq!(error.pieces().iter().map(|piece| piece.token_range()).collect::<Vec<_>>(), [0..3, 3..5]);
}

/// After `x a`, the table predicts both sites under the foot, but only one can be there.
#[test]
fn what_the_table_over_predicts_is_not_offered() {
    let parser = parser(
        r#"tree one: S @NA { "x" A { "e" } "x" } tree two: S @NA { "y" A { "f" } "y" } tree beta: A @NA { "a" A* "c" }"#,
    );
    let error = parser.parse("x a f c x").unwrap_err();
    assert_eq!((error.position(), error.expected()), (Some(2), &[Expected::Literal("e".to_owned())][..]));
}

#[test]
fn a_programs_own_tokens_keep_their_spans() {
    let parser = Parser::new(tag_formats::load("cases/tokens.tag").unwrap()).unwrap();
    let tokens =
        [Token::new("if").named("NAME").at(10..12), Token::new("+").at(20..21), Token::new("7").at(30..31)];
    let derivation = parser.parse_tokens(tokens.clone()).unwrap().derivations().next().unwrap();
    assert_eq!(
        (derivation.to_string(), derivation.root().span()),
        ("sum(1: name, 3: number)".to_owned(), 10..31)
    );
    assert_eq!(parser.parse_tokens(tokens[1..].to_vec()).unwrap_err().span(), Some(20..21));
    assert_eq!(parser.parse("1 +\r\n é").unwrap_err().line_column(), Some((2, 2)));
}
