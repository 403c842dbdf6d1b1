//! A calculator that learns operators while it runs.

use std::collections::HashMap;
use std::error::Error;

use tag_core::{Grammar, Parser};
use tag_macros::{tag_grammar, tag_trees};

tag_grammar! {
    mod arithmetic {
        start Sum
        token NUMBER: r"[0-9]+(\.[0-9]+)?"
        skip r"\s+"

        tree add:      Sum { Sum! "+" Product! }
        tree subtract: Sum { Sum! "-" Product! }
        tree product:  Sum { Product! }
        tree multiply: Product { Product! "*" Factor! }
        tree divide:   Product { Product! "/" Factor! }
        tree factor:   Product { Factor! }
        tree negate:   Factor { "-" Factor! }
        tree atom:     Factor { Atom! }
        tree number:   Atom { NUMBER }
        tree group:    Atom { "(" Sum! ")" }
    }
}

type Operator = fn(f64, f64) -> f64;

struct Calculator {
    parser: Parser,
    /// By the name of their tree.
    added: HashMap<String, Operator>,
}

impl Calculator {
    fn new() -> Self {
        Self { parser: arithmetic::parser(), added: HashMap::new() }
    }

    fn learn(&mut self, trees: Grammar, operator: Operator) -> Result<(), Box<dyn Error>> {
        self.parser.add(trees.clone())?;
        self.added.extend(trees.trees().map(|name| (name.to_owned(), operator)));
        Ok(())
    }

    fn evaluate(&self, text: &str) -> Result<f64, Box<dyn Error>> {
        use arithmetic::Tree;
        let derivation = self.parser.parse(text)?.derivations().next().ok_or("no derivation")?;
        Ok(derivation.fold(|node, mut operands| {
            let mut next = || operands.next().unwrap_or(f64::NAN);
            match Tree::of(node) {
                Some(Tree::Number) => node.text().parse().unwrap_or(f64::NAN),
                Some(Tree::Add) => next() + next(),
                Some(Tree::Subtract) => next() - next(),
                Some(Tree::Multiply) => next() * next(),
                Some(Tree::Divide) => next() / next(),
                Some(Tree::Negate) => -next(),
                Some(Tree::Product | Tree::Factor | Tree::Atom | Tree::Group) => next(),
                None => self.added[node.name()](next(), next()),
            }
        }))
    }

    fn learn_more(&mut self) -> Result<(), Box<dyn Error>> {
        self.learn(tag_trees! { tree power: Factor { Atom! "**" Factor! } }, f64::powf)?;
        self.learn(tag_trees! { tree remainder: Product { Product! "mod" Factor! } }, f64::rem_euclid)
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut calculator = Calculator::new();
    let given: Vec<String> = std::env::args().skip(1).collect();
    let sums =
        if given.is_empty() { vec!["2 * (3 + 4)".to_owned(), "2 ** 10 mod 1000".to_owned()] } else { given };
    for has_learned in [false, true] {
        if has_learned {
            println!("learning ** and mod");
            calculator.learn_more()?;
        }
        for sum in &sums {
            match calculator.evaluate(sum) {
                Ok(value) => println!("{sum} = {value}"),
                Err(error) => println!("{sum}: {error}"),
            }
        }
    }
    Ok(())
}

#[test]
fn operators_keep_their_precedence_when_more_are_added() {
    let mut calculator = Calculator::new();
    assert_eq!(calculator.evaluate("10-2-3*-1").unwrap(), 11.0);
    assert_eq!(
        calculator.evaluate("2**3").unwrap_err().to_string(),
        r#"unexpected "*" at line 1, column 3; expected "(", "-" or NUMBER"#
    );
    calculator.learn_more().unwrap();
    assert_eq!(calculator.evaluate("2*2**3**2 mod 1000").unwrap(), 24.0);
}
