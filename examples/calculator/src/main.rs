//! A calculator that learns operators while it runs.

use std::error::Error;

use tag_macros::{tag_grammar, tag_trees};

tag_grammar! {
    mod arithmetic {
        start Expr
        token NUMBER: r"[0-9]+(\.[0-9]+)?"
        skip r"\s+"

        rule Expr -> f64 {
            | a=Expr "+" b=Expr @left(10)  => { a + b }
            | a=Expr "-" b=Expr @left(10)  => { a - b }
            | a=Expr "*" b=Expr @left(20)  => { a * b }
            | a=Expr "/" b=Expr @left(20)  => { if b == 0.0 { Err("division by zero")? } else { a / b } }
            | "-" a=Expr        @right(30) => { -a }
            | "sum" "(" all=Expr ** "," ")" => { all.into_iter().sum() }
            | "(" Expr ")"
            | digits=NUMBER => { digits.parse()? }
        }
    }
}

fn learn_more(calculator: &mut arithmetic::TypedParser) -> Result<(), Box<dyn Error>> {
    let power = tag_trees! { rule Expr { Expr "**" Expr @right(40) } };
    calculator.add_expr(power, |parts| Ok(parts.expr()?.powf(parts.expr()?)))?;
    // A level is a plain number, so this goes between `+` and `*`.
    let remainder = tag_trees! { rule Expr { Expr "mod" Expr @left(15) } };
    calculator.add_expr(remainder, |parts| Ok(parts.expr()?.rem_euclid(parts.expr()?)))?;
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut calculator = arithmetic::TypedParser::new();
    let given: Vec<String> = std::env::args().skip(1).collect();
    let sums =
        if given.is_empty() { vec!["2 * (3 + 4)".to_owned(), "2 ** 10 mod 1000".to_owned()] } else { given };
    for has_learned in [false, true] {
        if has_learned {
            println!("learning ** and mod");
            learn_more(&mut calculator)?;
        }
        for sum in &sums {
            match calculator.parse(sum) {
                Ok(value) => println!("{sum} = {value}"),
                Err(error) => println!("{sum}: {error}"),
            }
        }
    }
    Ok(())
}

#[test]
fn operators_keep_their_precedence_when_more_are_added() {
    let mut calculator = arithmetic::TypedParser::new();
    let error = |text| calculator.parse(text).unwrap_err().to_string();
    assert_eq!(calculator.parse("10-2-3*-sum(1, 0)").unwrap(), 11.0);
    assert_eq!(error("2**3"), r#"unexpected "*" at line 1, column 3; expected "(", "-", "sum" or NUMBER"#);
    assert_eq!(error("1 + 2 / 0"), "division by zero at line 1, column 5");
    learn_more(&mut calculator).unwrap();
    assert_eq!(calculator.parse("1 + 2*2**3**2 mod 1000").unwrap(), 25.0);
}
