//! Typed actions, through the macro and through `build.rs`.

use std::error::Error;
use std::num::ParseIntError;

use tag_core::{ErrorKind, Token, internal};
use tag_macros::{tag_grammar, tag_trees};

#[deny(warnings, clippy::pedantic)]
mod built {
    include!(concat!(env!("OUT_DIR"), "/typed.rs"));
}

/// Checked-in output of format version 2, which every later one must open.
mod stored {
    include!("../../fixtures/typed_v2.rs");
}

/// The generated module has a `Tree` too.
#[derive(Debug, PartialEq)]
struct Tree(String);

tag_grammar! {
    #[deny(warnings, clippy::pedantic)]
    mod file = "cases/typed.tag";

    mod readings {
        rule S -> Tree {
            | a=S "-" b=S => { Tree(format!("({}-{})", a.0, b.0)) }
            | a=S "~" b=S @weight(0.5) => { Tree(format!("({}~{})", a.0, b.0)) }
            | "a" "~" "a" => { Tree("idiom".into()) }
            | word="a" => { Tree(word.into()) }
        }
        tree loud: S @NA { site=S* "!" } => { Tree(site.0.to_uppercase()) }
    }
}

const PROGRAM: &str =
    "b, a = 1 + -2, x;  if 1 then if y then c = 2; else map k: 3, l: (4) .; map; sum + 1 - 2 p.q ! !;";

#[test]
fn bindings_have_the_types_of_their_items() {
    let mut seen = Vec::new();
    let values = built::parse(PROGRAM, &mut seen).unwrap();
    insta::assert_snapshot!(values.join("\n"));
    assert_eq!(seen, ["x", "y"]);
    assert_eq!(file::parse(PROGRAM, &mut Vec::new()).unwrap(), values);
    assert_eq!(stored::parse(PROGRAM, &mut Vec::new()).unwrap(), values);

    // From a forest, and not from the plain stack's log.
    let mut general = file::TypedParser::new();
    internal::set_deterministic(general.parser_mut(), false);
    assert_eq!(general.parse(PROGRAM, &mut Vec::new()).unwrap(), values);
    assert_eq!(general.parse_expr("1 + 2", &mut Vec::new()).unwrap(), 3);
}

#[test]
fn no_action_runs_for_rejected_input() {
    let mut seen = Vec::new();
    assert_eq!(built::parse("a = x; b =", &mut seen).unwrap_err().kind(), ErrorKind::Syntax);
    assert!(seen.is_empty());
}

#[test]
fn an_action_fails_with_its_own_error_and_place() {
    let error = built::parse("a = 1;\nb = -99999999999999999999;", &mut Vec::new()).unwrap_err();
    assert_eq!(
        (error.kind(), error.line_column(), error.span()),
        (ErrorKind::Action, Some((2, 6)), Some(12..32))
    );
    assert!(error.source().is_some_and(|cause| cause.is::<ParseIntError>()));
}

#[test]
fn depth_and_length_are_no_limit() {
    let text = format!("a = {}7{}{};", "-(".repeat(200_000), ")".repeat(200_000), " + 1".repeat(1000));
    assert!(built::parse(&text, &mut Vec::new()).unwrap()[0].starts_with(r#"["a"] = [1007]"#));
}

#[test]
fn the_heaviest_derivation_wins_and_a_tie_is_an_error() {
    assert_eq!(readings::parse("a ~ a").unwrap().0, "idiom");
    let error = readings::parse("a - a - a").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Ambiguous);
    insta::assert_snapshot!(error);
    let parser = readings::TypedParser::new();
    let mut all: Vec<String> = parser.parse_all("a - a !").unwrap().map(|value| value.unwrap().0).collect();
    all.sort();
    assert_eq!(all, ["(A-A)", "(a-A)"]);
}

#[test]
fn alternatives_and_trees_are_added_with_closures() {
    let (mut parser, seen) = (built::TypedParser::new(), &mut Vec::new());
    let largest = tag_trees! { rule Expr { largest: "max" "(" Expr ++ "," ")" } };
    parser
        .add_expr(largest, |parts| Ok(std::iter::from_fn(|| parts.expr().ok()).max().ok_or("no operand")?))
        .unwrap();
    parser
        .add_expr(tag_trees! { tree twice: Expr @NA { "<" Expr* ">" } }, |parts| Ok(2 * parts.expr()?))
        .unwrap();
    parser.parser_mut().add(tag_trees! { rule Expr { "[" Expr "]" | "{" Expr Expr "}" } }).unwrap();
    assert_eq!(parser.parse_expr("max(1, [<5>], 3) + 1", seen).unwrap(), 11);
    assert!(parser.parse_expr("{1 2}", seen).unwrap_err().to_string().contains("added without an action"));

    // A closure goes with its alternative.
    parser.parser_mut().add(tag_trees! { rule Expr { largest: "max" Expr @right(30) } }).unwrap();
    assert_eq!(parser.parse_expr("max 4", seen).unwrap(), 4);
    assert!(parser.add_statement(tag_trees! { rule Expr { "z" } }, |_| Ok(String::new())).is_err());
    assert!(built::parse("a = [1];", seen).is_err());
}

#[test]
fn a_forest_of_own_tokens_has_a_value() {
    let parser = built::TypedParser::new();
    let tokens = [("a", 10), ("=", 20), ("5", 30), (";", 40)]
        .map(|(text, start)| Token::new(text).at(start..start + 1));
    let forest = parser.parser().parse_tokens(tokens).unwrap();
    assert_eq!(parser.evaluate(&forest, &mut Vec::new()).unwrap(), [r#"["a"] = [5] at 10..41"#]);
}

#[test]
fn generated_code() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("sum.tag");
    std::fs::write(
        &path,
        "token N: r\"[0-9]\"\nrule S -> usize {\n  all=N ++ \"+\" => {\n    all.len()\n  }\n}\n",
    )
    .unwrap();
    let generated = tag_codegen::Builder::new(&path).generate().unwrap();
    insta::assert_snapshot!(generated.code()[generated.code().find("use super::*").unwrap()..]);
}
