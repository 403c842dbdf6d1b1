//! Rules and precedence: exact against their definitions, linear, and shown as the user wrote them.

use tag_core::{Edit, Parser, WarningKind, internal};
use tag_formats::{Reader, parse_str};
use tag_tests::rules::{Rules, sentences};
use tag_tests::{count, parser};

fn derived(parser: &Parser, sentence: &str) -> Vec<String> {
    let mut all: Vec<String> = parser
        .parse(sentence)
        .iter()
        .flat_map(|forest| forest.derivations())
        .map(|own| own.derived().to_string())
        .collect();
    all.sort();
    all
}

#[test]
fn every_path_agrees_with_the_definitions() {
    let mut accepted = 0;
    for seed in crate::exactness::seeds(60) {
        let rules = Rules::random(seed);
        let text = rules.to_string();
        let mut parsers = vec![parser(&text); 4];
        internal::set_deterministic(&mut parsers[1], false);
        internal::set_trials(&mut parsers[2], false);
        parsers[3].set_lookahead(false);
        parsers.push(parser(&tag_formats::to_string(&parsers[0].grammar())));
        // Features send it through the second pass.
        parsers.push(parser(&format!("{text} start S [f=x]")));
        let mut edited = parser(r#"rule S { gone: S "b" S @right(1) | "a" }"#);
        for line in text.lines().skip(1) {
            count(&edited, "a b a c a");
            edited.add(parse_str(line).unwrap()).unwrap();
        }
        edited.remove_tree("gone").unwrap();
        edited.collect_garbage();
        parsers.push(edited);

        for words in sentences(5).chain(sentences(7).filter(|words| words.len() == 7).step_by(23)) {
            let (expected, sentence) = (rules.derived(&words), words.join(" "));
            accepted += usize::from(!expected.is_empty());
            for (index, parser) in parsers.iter().enumerate() {
                assert_eq!(
                    derived(parser, &sentence),
                    expected,
                    "seed {seed}, parser {index}: {sentence}\n{text}"
                );
            }
        }
    }
    assert!(accepted > 500, "{accepted}");
}

const STATEMENTS: &str = r#"
    start Block  token NAME: r"[a-z]+"  skip r"\s+"
    rule Block { Statement* }
    rule Statement { assign: NAME ++ "," "=" Expr ++ "," ";" | "if" Expr "then" Statement ("else" Statement | !"else") }
    rule Expr {
        | Expr "<" Expr @none(5) | Expr ("+" | "-") Expr @left(10) | "-" Expr @right(30) | Expr "^" Expr @right(40)
        | Expr "(" Expr ** "," ")" @left(50) | name: NAME
    }"#;

#[test]
fn what_precedence_and_guards_settle_is_no_conflict() {
    let mut parser = parser(STATEMENTS);
    internal::set_trials(&mut parser, false);
    parser.build_table().unwrap();
    assert_eq!(parser.conflicts().len(), 0);
    let chain = format!("if a then if b then x = {} c; else y = d;", "a ^ - b + f(x, y) - ".repeat(25_000));
    assert_eq!((count(&parser, &chain).as_str(), parser.stats().charted_tokens()), ("1", 0));
}

#[test]
fn precedence_holds_under_adjunction() {
    let parser =
        parser(r#"rule S { S "+" S @left(1) | S "*" S @left(2) | "a" } tree maybe: S @NA { "[" S* "]" }"#);
    assert_eq!(
        ["[ a + a ] * a", "a * [ a + a ]", "a + [ a * a ]"].map(|sentence| count(&parser, sentence)),
        ["0", "0", "1"]
    );
}

#[test]
fn results_have_no_node_for_a_group_or_a_repetition() {
    let forest = parser(STATEMENTS).parse("a, b = c, d;").unwrap();
    let best = forest.derivations().next().unwrap();
    assert_eq!(best.to_string(), "Block#1(1: assign(5: name, 7: name))");
    assert_eq!(
        best.fold(|node, children| format!(
            "{}({})",
            node.terminals().collect::<String>(),
            children.collect::<String>()
        )),
        "(a,b=,;(c()d()))"
    );
    assert_eq!(best.derived().nodes().nth(2).map(|token| token.origin().name()), Some("assign"));
    assert_eq!(forest.trees().count(), 3);
}

#[test]
fn expected_tokens_obey_guards_and_levels() {
    let error = |grammar: &str, text: &str| parser(grammar).parse(text).unwrap_err().to_string();
    assert_eq!(
        error(r#"rule S { "x" !"a" ("a" | "b") }"#, "x a"),
        r#"unexpected "a" at line 1, column 3; expected "b""#
    );
    assert_eq!(
        error(STATEMENTS, "x = a < b < c;"),
        r#"unexpected "<" at line 1, column 11; expected "(", "+", ",", "-", ";" or "^""#
    );
}

#[test]
fn unnamed_alternatives_come_and_go_with_their_module() {
    let mut parser = parser(r#"rule S { "a"+ }"#);
    parser.load_module("m", parse_str(r#"rule S { "a"+ | "b"* "c" }"#).unwrap()).unwrap();
    parser.load_module("m", parse_str(r#"rule S { "a"+ | "d" }"#).unwrap()).unwrap();
    assert_eq!(["a a", "b c", "d"].map(|sentence| count(&parser, sentence)), ["2", "0", "1"]);
    parser.unload_module("m").unwrap();
    assert_eq!(tag_formats::to_string(&parser.grammar()), "rule S { \"a\"+ }\n");
}

#[test]
fn an_edit_is_told_of_unknown_names_and_empty_repetitions() {
    let mut parser = parser(r#"rule S { Item+ } rule Item { "a" }"#);
    let mut warnings = |text| {
        parser
            .add(parse_str(text).unwrap())
            .map(|report| report.warnings().iter().map(ToString::to_string).collect::<String>())
    };
    assert_eq!(
        warnings("rule S { Iten }").unwrap(),
        "`Iten` in rule `S` is neither a token nor a rule; did you mean `Item`?"
    );
    assert_eq!(warnings("rule Item {}").unwrap(), "`Item+` in rule `S` now repeats what can be empty");
    assert!(warnings("rule S { Item* }").unwrap_err().to_string().contains("repeats what can be empty"));
    // A token that comes later is still a token.
    parser.apply(Edit::new().add(parse_str(r#"token Iten: r"[0-9]""#).unwrap())).unwrap();
    assert_eq!(count(&parser, "7"), "1");
    assert!(parser.apply(Edit::new().remove_token("Iten")).is_err());
}

#[test]
fn check_shows_ambiguous_operators() {
    let warnings =
        parser(r#"rule S { S "+" S | S "*" S @left(2) | "-" S | S "." "a" @left(3) | "a" }"#).check();
    let operators = warnings.iter().filter(|warning| warning.kind() == WarningKind::AmbiguousOperator);
    insta::assert_snapshot!(operators.map(|warning| format!("{warning}\n")).collect::<String>());
}

#[test]
fn faults_in_rules_have_a_place() {
    let faulty = [
        r#"rule S { "(" S! ")" }"#,
        r#"rule S { ("a"?)* }"#,
        r#"rule S { "a" !S }"#,
        r#"rule S { "a" @left(1.5) @right(2) }"#,
        r#"rule S { "a" @lefty(1) }"#,
        r#"rule S { ("a" | "b" }"#,
        "rule S { \"a\" => { '}' \nrule T { \"b\" }",
        "rule S { \"a\" => 1 }\nrule T { \"b\"",
    ];
    insta::assert_snapshot!(
        faulty.map(|text| Reader::new().read_str(text).unwrap_err().to_string()).join("\n\n")
    );
}
