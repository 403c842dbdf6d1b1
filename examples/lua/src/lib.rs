//! All of Lua 5.4, from text to a typed syntax tree.

pub mod ast;

use ast::{Block, Expr, Field, Function, Statement};

tag_macros::tag_grammar! {
    /// The generated parser.
    pub mod lua = "lua.tag";
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bracket_goes_on_with_the_expression() {
        let statements = |text| lua::parse(text).unwrap().statements.len();
        assert_eq!(["f()(g)()", "x = f\n(g)()", "x = 1 (g)()", "f() g()"].map(statements), [1, 1, 2, 2]);
    }

    #[test]
    fn operators_bind_as_the_manual_says() {
        let (parser, name) = (lua::TypedParser::new(), Expr::Name);
        let power = Expr::binary(name("a"), "^", Expr::Unary("-", Box::new(name("b"))));
        let expected = Expr::binary(
            Expr::Unary("-", Box::new(power)),
            "..",
            Expr::binary(name("c"), "..", name("close")),
        );
        assert_eq!(parser.parse_expr("-a ^ -b .. c .. close").unwrap(), expected);
    }

    #[test]
    fn the_lexer_knows_long_brackets_and_malformed_tokens() {
        for valid in [
            "#!/bin/lua\nx = #y",
            "--[==[ ]] ]==] x = [=[ ]] ]=]",
            "--[ x\nlocal x <const> = 0xe+1",
            r"x = '\255\25x\z  \u{7F}'",
        ] {
            assert!(lua::parse(valid).is_ok(), "{valid}");
        }
        for invalid in
            ["x = 3x = 4", r"x = '\256'", "x = 1..2", "--[[ x", "local x <y>", "x = 'a\nb'", "return 1 x = 2"]
        {
            assert!(lua::parse(invalid).is_err(), "{invalid}");
        }
    }

    #[test]
    fn recovery_finds_every_error_and_still_gives_a_tree() {
        let text = "local x = f(1, 2\nprint(x)\nx > 1 then y = 2 end\nprint(x)\nz = = 3\nprint(z)\nlocal = 4 print(z)";
        let (block, errors) = lua::TypedParser::new().recover(text).into_parts();
        let repairs: Vec<_> = errors
            .iter()
            .map(|error| (error.line_column().unwrap().0, error.repair().unwrap().to_string()))
            .collect();
        let expected = [
            (2, r#"inserted ")""#),
            (3, r#"inserted "if" at line 3, column 1"#),
            (5, r#"deleted "=""#),
            (7, "inserted NAME"),
        ];
        assert_eq!(repairs, expected.map(|(line, repair)| (line, repair.to_owned())));
        let Statement::Local(names, _) = &block.unwrap().statements[6] else { panic!("no `local`") };
        let copy = names[0].0.to_owned();
        assert_eq!([names[0].0, &copy].map(tag_core::is_inserted), [true, false]);
    }
}
