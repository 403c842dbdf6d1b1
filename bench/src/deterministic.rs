//! Text to tree on deterministic grammars, beside LALRPOP and pest. All build the same values.

use example_json::{Value, unescape};
use fastrand::Rng;
use pest::Parser as _;
use pest::iterators::Pair;

use crate::measure::{duration, megabytes, paired, peak_bytes, row, seconds};
use crate::peers::{arithmetic, arithmetic_logos, arithmetic_tokens, json, json_logos, json_tokens};

#[derive(pest_derive::Parser)]
#[grammar = "peers.pest"]
struct Pest;

tag_macros::tag_grammar! {
    mod sums {
        start Expr
        token NUMBER: r"[0-9]+"
        skip r"\s+"
        rule Expr -> Expression {
            | a=Expr "+" b=Expr @left(1) => { Expression::binary('+', a, b) }
            | a=Expr "-" b=Expr @left(1) => { Expression::binary('-', a, b) }
            | a=Expr "*" b=Expr @left(2) => { Expression::binary('*', a, b) }
            | a=Expr "/" b=Expr @left(2) => { Expression::binary('/', a, b) }
            | digits=NUMBER => { Expression::Number(digits.parse()?) }
            | "(" Expr ")"
        }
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
                std::iter::from_fn(|| {
                    Some((unescape(parts.next()?.as_str()).ok()?, json_from_pest(parts.next()?)))
                })
                .collect(),
            )
        }
        Rule::string => Value::String(unescape(pair.as_str()).unwrap()),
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

/// Checks that all give the same value, and compares them.
fn report<T: PartialEq>(
    work: &str,
    own: impl Fn() -> T,
    lalrpop: impl Fn() -> T,
    logos: impl Fn() -> T,
    pest: impl Fn() -> T,
) {
    assert!(own() == lalrpop() && own() == logos() && own() == pest());
    let [time, lalrpop_time, logos_time, pest_time] = paired(
        11,
        [&mut || seconds(&own), &mut || seconds(&lalrpop), &mut || seconds(&logos), &mut || seconds(&pest)],
    );
    row(&format!("{work}: tagc / LALRPOP"), [time, lalrpop_time], duration, "at most 0.7");
    row("The same, peak memory", [peak_bytes(&own), peak_bytes(&lalrpop)], megabytes, "at most 2");
    row(&format!("{work}: tagc / LALRPOP with logos"), [time, logos_time], duration, "at most 1.5");
    row(&format!("{work}: tagc / pest"), [time, pest_time], duration, "below 1");
}

pub fn run() {
    let (text, lalrpop) = (json_text(5_000_000), json::JsonParser::new());
    let pest = || json_from_pest(Pest::parse(Rule::json, &text).unwrap().next().unwrap());
    report(
        "JSON, 5 MB",
        || example_json::json::parse(&text).unwrap(),
        || lalrpop.parse(&text).unwrap(),
        || json_logos::JsonParser::new().parse(json_tokens::of(&text)).unwrap(),
        pest,
    );

    let (mut text, lalrpop) = (String::new(), arithmetic::SumParser::new());
    arithmetic_text(&mut Rng::with_seed(1), 6, &mut text);
    let pest = || Expression::from_pest(Pest::parse(Rule::arithmetic, &text).unwrap().next().unwrap());
    let work = format!("Arithmetic, {:.0} MB", text.len() as f64 / 1e6);
    report(
        &work,
        || sums::parse(&text).unwrap(),
        || lalrpop.parse(&text).unwrap(),
        || arithmetic_logos::SumParser::new().parse(arithmetic_tokens::of(&text)).unwrap(),
        pest,
    );
}
