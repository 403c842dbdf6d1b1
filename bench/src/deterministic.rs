//! Text to tree on deterministic grammars, beside LALRPOP and pest. All three build the same values.

use example_json::Value;
use fastrand::Rng;
use pest::Parser as _;
use pest::iterators::Pair;
use tag_core::Derivation;

use crate::measure::{duration, paired, row, seconds};

lalrpop_util::lalrpop_mod!(json);
lalrpop_util::lalrpop_mod!(arithmetic);

#[derive(pest_derive::Parser)]
#[grammar = "peers.pest"]
struct Pest;

tag_macros::tag_grammar! {
    mod sums {
        start Sum
        token NUMBER: r"[0-9]+"
        skip r"\s+"
        tree add: Sum { Sum! "+" Product! }
        tree subtract: Sum { Sum! "-" Product! }
        tree product: Sum { Product! }
        tree multiply: Product { Product! "*" Atom! }
        tree divide: Product { Product! "/" Atom! }
        tree atom: Product { Atom! }
        tree number: Atom { NUMBER }
        tree group: Atom { "(" Sum! ")" }
    }
}

#[derive(Debug, PartialEq)]
pub enum Expression {
    Number(u64),
    Binary(char, Box<[Expression; 2]>),
}

impl Expression {
    pub fn binary(operator: char, left: Self, right: Self) -> Self {
        Self::Binary(operator, Box::new([left, right]))
    }

    fn from_tag(derivation: &Derivation) -> Self {
        use sums::Tree;
        derivation.fold(|node, mut operands| {
            let operator = match Tree::of(node) {
                Some(Tree::Number) => return Self::Number(node.text().parse().unwrap()),
                Some(Tree::Add) => '+',
                Some(Tree::Subtract) => '-',
                Some(Tree::Multiply) => '*',
                Some(Tree::Divide) => '/',
                _ => return operands.next().unwrap(),
            };
            Self::binary(operator, operands.next().unwrap(), operands.next().unwrap())
        })
    }

    fn from_pest(pair: Pair<Rule>) -> Self {
        if pair.as_rule() == Rule::integer {
            return Self::Number(pair.as_str().parse().unwrap());
        }
        let mut parts = pair.into_inner();
        let mut value = Self::from_pest(parts.next().unwrap());
        while let (Some(operator), Some(right)) = (parts.next(), parts.next()) {
            value = Self::binary(operator.as_str().as_bytes()[0].into(), value, Self::from_pest(right));
        }
        value
    }
}

fn json_from_pest(pair: Pair<Rule>) -> Value {
    match pair.as_rule() {
        Rule::array => Value::Array(pair.into_inner().map(json_from_pest).collect()),
        Rule::object => {
            let mut parts = pair.into_inner();
            Value::Object(
                std::iter::from_fn(|| Some((parts.next()?.as_str(), json_from_pest(parts.next()?))))
                    .collect(),
            )
        }
        Rule::string => Value::String(pair.as_str()),
        Rule::number => Value::Number(pair.as_str().parse().unwrap()),
        Rule::boolean => Value::Bool(pair.as_str() == "true"),
        _ => Value::Null,
    }
}

fn json_text(bytes: usize) -> String {
    let (mut rng, mut text) = (Rng::with_seed(1), "[".to_owned());
    while text.len() < bytes {
        let name: String = (0..rng.usize(4..24)).map(|_| rng.lowercase()).collect();
        let scores: Vec<String> = (0..rng.usize(..6)).map(|_| rng.u32(..1000).to_string()).collect();
        let (id, x, active) = (rng.u32(..), rng.f32() * 100.0, rng.bool());
        text += &format!(
            "\n  {{\"id\": {id}, \"name\": \"{name}\", \"active\": {active}, \"scores\": [{}], \"place\": {{\"x\": {x}, \"note\": null}}}},",
            scores.join(", ")
        );
    }
    text + "null]"
}

fn arithmetic_text(rng: &mut Rng, depth: u32, text: &mut String) {
    for operand in 0..6 {
        if operand > 0 {
            text.push_str([" + ", " - ", " * ", " / "][rng.usize(..4)]);
        }
        if depth == 0 {
            text.push_str(&rng.u32(..10_000).to_string());
        } else {
            text.push('(');
            arithmetic_text(rng, depth - 1, text);
            text.push(')');
        }
    }
}

fn report(work: &str, [own, lalrpop, pest]: [f64; 3]) {
    row(&format!("{work}: tagc / LALRPOP"), [own, lalrpop], duration, "at most 2");
    row(&format!("{work}: tagc / pest"), [own, pest], duration, "below 1");
}

pub fn run() {
    let (text, own, lalrpop) = (json_text(5_000_000), example_json::json::parser(), json::JsonParser::new());
    let best =
        |parser: &tag_core::Parser, text: &str| parser.parse(text).unwrap().derivations().next().unwrap();
    let pest = || json_from_pest(Pest::parse(Rule::json, &text).unwrap().next().unwrap());
    assert!(
        example_json::value(&best(&own, &text)) == lalrpop.parse(&text).unwrap()
            && pest() == lalrpop.parse(&text).unwrap()
    );
    let mut tagc = || {
        let mut derivation = None;
        let parsing = seconds(|| derivation = Some(best(&own, &text)));
        parsing + seconds(|| derivation.as_ref().map(example_json::value))
    };
    report(
        "JSON, 5 MB",
        paired(11, [&mut tagc, &mut || seconds(|| lalrpop.parse(&text)), &mut || seconds(pest)]),
    );

    let (mut text, own, lalrpop) = (String::new(), sums::parser(), arithmetic::SumParser::new());
    arithmetic_text(&mut Rng::with_seed(1), 6, &mut text);
    let pest = || Expression::from_pest(Pest::parse(Rule::arithmetic, &text).unwrap().next().unwrap());
    let tagc = || Expression::from_tag(&best(&own, &text));
    assert!(tagc() == lalrpop.parse(&text).unwrap() && tagc() == pest());
    let times =
        paired(11, [&mut || seconds(tagc), &mut || seconds(|| lalrpop.parse(&text)), &mut || seconds(pest)]);
    report(&format!("Arithmetic, {:.0} MB", text.len() as f64 / 1e6), times);
}
