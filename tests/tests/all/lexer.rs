//! Delimited, lazy and soft tokens, a program's own tokens, and what `check` and `table` say of them.

use tag_core::{ConflictKind, ErrorKind, Parser, Token, internal};
use tag_tests::{count, parser};

fn tokens(declarations: &str, text: &str) -> Vec<String> {
    let parser = parser(&format!(r#"rule S {{ (T | W)* }} token W: r"[a-z]+" skip " " {declarations}"#));
    let again = tag_tests::parser(&tag_formats::to_string(&parser.grammar()));
    let read = |parser: &Parser| {
        parser.parse(text).map_or_else(
            |error| vec![error.to_string()],
            |forest| forest.tokens().map(str::to_owned).collect(),
        )
    };
    assert_eq!(read(&parser), read(&again));
    read(&parser)
}

#[test]
fn a_delimited_token_ends_as_it_began() {
    let raw = r###"token T: r##"r(#*)""## until "\"$1""###;
    assert_eq!(tokens(raw, r##"r#"a"b"# r r"""##), [r##"r#"a"b"#"##, "r", r#"r"""#]);
    assert_eq!(
        tokens(raw, r##"a r#"b""##),
        [r##""r#\"" at line 1, column 3 is never closed; expected "\"#""##]
    );
    assert_eq!(tokens(r#"token T skip r"/\*" until "*/" nested"#, "a /* b /* c */ d */ e"), ["a", "e"]);
    assert!(
        tag_formats::parse_str(r#"skip "<" until "$1""#).unwrap_err().to_string().contains("names no group")
    );
}

#[test]
fn a_lazy_quantifier_is_lazy_and_others_match_the_longest() {
    assert_eq!(tokens(r#"token T: r"/\*.*?\*/""#, "/* a */ b /* c */"), ["/* a */", "b", "/* c */"]);
    assert_eq!(tokens(r#"token T: r"1|12""#, "121"), ["12", "1"]);
}

#[test]
fn a_soft_keyword_is_also_a_name() {
    let parser = parser(r#"rule S { "let" "mut"? NAME } token NAME: r"[a-z]+" skip " " soft "mut""#);
    assert_eq!(["let mut", "let mut mut", "let mut x"].map(|text| count(&parser, text)), ["1"; 3]);
    let message = parser.parse("let let").unwrap_err().to_string();
    assert_eq!(
        message,
        r#"unexpected "let" at line 1, column 5, which is a reserved word; expected "mut" or NAME"#
    );
}

#[test]
fn own_tokens_have_the_places_of_their_source() {
    let (parser, source) =
        (parser(r#"rule S { "if" NAME INDENT NAME } token NAME token INDENT"#), "if  x\n\n    y z");
    let named = |name: &str, span| Token::new("").named(name).at(span);
    let mut tokens = vec!["if".into(), named("NAME", 4..5), named("INDENT", 11..11), named("NAME", 11..12)];
    assert_eq!(
        parser.parse_lexed(source, tokens.clone()).unwrap().derivations().next().unwrap().root().text(),
        &source[..12]
    );
    let mut error = |last| {
        tokens.splice(4.., [last]);
        parser.parse_lexed(source, tokens.clone()).unwrap_err().to_string()
    };
    assert_eq!(
        error(named("NAME", 13..14)),
        r#"unexpected "z" at line 3, column 7; expected the end of the input"#
    );
    assert_eq!(
        error(named("NAMES", 13..14)),
        "unknown token name `NAMES` at line 3, column 7; did you mean `NAME`?"
    );
    assert!(error(named("NAME", 13..99)).contains("has the span 13..99"));
}

#[test]
fn the_first_error_in_the_text_comes_first() {
    let parser = parser(r#"rule S { NAME "=" NAME } token NAME: r"[a-z]+" skip " ""#);
    let fault = |text| parser.parse(text).map_err(|error| (error.kind(), error.position())).unwrap_err();
    assert_eq!(
        ["x = = $", "x = $ ="].map(fault),
        [(ErrorKind::Syntax, Some(2)), (ErrorKind::UnknownWord, Some(2))]
    );
}

#[test]
fn check_warns_of_patterns_that_cannot_work() {
    let text = r#"rule S { NAME | KEY | SIGN | HEX | REST | "+" } token NAME: r"\w+" token KEY: "key|door" token SIGN: r"\+"
                  token HEX: "0x[0-9]+|#f" token REST: "%.*?""#;
    insta::assert_snapshot!(
        parser(text).check().iter().map(|warning| format!("{warning}\n")).collect::<String>()
    );
}

const CALLS: &str = r#"
    rule S { Statement* } token N: r"[a-z]" skip " "
    rule Statement { Variable "=" Prefix | Call }
    rule Prefix { Variable | Call | "(" Prefix ")" }
    rule Variable { N | Prefix "." N }
    rule Call { Prefix "(" Prefix ** "," ")" }"#;

#[test]
fn conflicts_are_told_apart() {
    let parser = parser(CALLS);
    parser.build_table().unwrap();
    let kinds: Vec<_> = parser.conflicts().iter().map(|conflict| conflict.kind()).collect();
    assert_eq!(kinds, [ConflictKind::Ambiguity, ConflictKind::Undecided]);
    let assignment = tag_tests::parser(r#"rule S { L "=" R | R } rule L { "*" R | "x" } rule R { L }"#);
    assignment.build_table().unwrap();
    assert_eq!(
        assignment.conflicts().iter().map(|conflict| conflict.kind()).collect::<Vec<_>>(),
        [ConflictKind::Artefact]
    );
    for conflict in parser.conflicts().iter().filter(|conflict| conflict.kind() == ConflictKind::Ambiguity) {
        assert_eq!(count(&parser, &conflict.example().replace("• ", "").replace('N', "x")), "2");
    }
}

#[test]
fn a_conflict_that_later_tokens_settle_leaves_nothing_behind() {
    let mut parser = parser(CALLS);
    let text = "x = g ( y ) ".repeat(2000);
    assert_eq!((count(&parser, &text).as_str(), parser.stats().charted_tokens()), ("1", 0));
    internal::set_trials(&mut parser, false);
    parser.set_limit(tag_core::Limit::Memory, 1_200_000);
    assert_eq!(count(&parser, &text), "1");
    assert!(parser.stats().charted_tokens() > 4000);
}

/// A pattern that starts with any byte, and never matches, keeps the lexer from all its short cuts.
#[test]
fn short_cuts_give_the_general_lexers_tokens() {
    let skips = [r"\s+", r"[ \n]+|#[^\n]*", r" ", r" +\n?", r"( \n)+"];
    for (seed, skip) in (0..).zip(skips) {
        let text =
            format!(r#"token T: r"[a-z]+|\(\(" skip r"{skip}" rule S {{ (T | "(" | "+" | "++" | ")")* }}"#);
        let (mut quick, mut general) =
            (parser(&text), parser(&format!(r#"{text} token NEVER: r"(?s:.)\A""#)));
        let rng = &mut fastrand::Rng::with_seed(seed);
        for round in 0..600 {
            if round == 300 {
                let more = tag_formats::parse_str(r#"rule S { "\n" | "))" }"#).unwrap();
                [&mut quick, &mut general].into_iter().for_each(|own| drop(own.add(more.clone()).unwrap()));
            }
            let input: String =
                (0..8).filter_map(|_| rng.choice("  \n\u{a0}a(+)#".chars().collect::<Vec<_>>())).collect();
            let tokens = |own: &tag_core::Parser| {
                own.parse(&input).map_or_else(
                    |error| error.tokens().collect::<Vec<_>>().join("|"),
                    |all| all.tokens().collect::<Vec<_>>().join("|"),
                )
            };
            assert_eq!(tokens(&quick), tokens(&general), "{skip} {input:?}");
        }
    }
}
