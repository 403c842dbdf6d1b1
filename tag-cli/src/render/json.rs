//! One JSON object for each sentence.
//!
//! A derivation nests as deep as the input is long, so it is written by hand and not through a `Value`.

use serde_json::{Map, Value, json};
use tag_core::{Count, Derivation, ErrorKind, Features, Forest, ParseError};

use super::Rejection;

/// Readers that split at any Unicode line break must still see one line.
fn one_line(json: String) -> String {
    json.replace('\u{85}', "\\u0085").replace('\u{2028}', "\\u2028").replace('\u{2029}', "\\u2029") + "\n"
}

pub fn accepted(forest: &Forest, count: &Count, parses: &[Derivation]) -> String {
    let (sentence, tokens) = (json!(forest.text()), json!(forest.tokens().collect::<Vec<_>>()));
    let parses = parses.iter().map(parse).collect::<Vec<_>>().join(",");
    one_line(format!(
        r#"{{"sentence":{sentence},"tokens":{tokens},"count":"{count}","error":null,"parses":[{parses}]}}"#
    ))
}

fn parse(parse: &Derivation) -> String {
    let derived = parse.derived();
    let mut text = format!(r#"{{"derived":{},"derivation":"#, json!(derived.to_string()));
    // For each open node, how many children are still to come.
    let mut open: Vec<usize> = Vec::new();
    for node in parse.nodes() {
        text += &format!(
            r#"{{"tree":{},"words":{},"#,
            json!(node.name()),
            json!(node.words().collect::<Vec<_>>())
        );
        if let Some((operation, address)) = node.operation().zip(node.address()) {
            text += &format!(r#""operation":"{operation}","address":"{address}","#);
        }
        text += r#""children":["#;
        open.push(node.children().count());
        while open.pop_if(|left| *left == 0).is_some() {
            text += "]}";
            if let Some(left) = open.last_mut() {
                *left -= 1;
                text += if *left > 0 { "," } else { "" };
            }
        }
    }
    let featured = derived.nodes().enumerate().filter_map(|(index, node)| {
        let (features, tokens) = (Some(node.features()).filter(|features| !features.is_empty())?, node.token_range());
        Some(json!({"node": index, "label": node.label(), "tokens": [tokens.start, tokens.end], "features": nested(&features)}))
    });
    text + &format!(
        r#","weight":{},"features":{}}}"#,
        json!(parse.weight()),
        Value::Array(featured.collect())
    )
}

/// Deeper paths are joined with dots, because `Value` recurses.
const DEEPEST: usize = 100;

fn nested(features: &Features) -> Value {
    let mut root = Value::Object(Map::new());
    for (path, atoms) in features.iter() {
        let (parents, rest) = path.split_at(DEEPEST.min(path.len() - 1));
        let parent = parents.iter().fold(&mut root, |value, feature| &mut value[feature]);
        parent[rest.join(".")] = if let [atom] = atoms { json!(atom) } else { json!(atoms) };
    }
    root
}

pub fn rejected(sentence: &str, rejection: &Rejection) -> String {
    let tokens: Vec<&str> = rejection.error.into_iter().flat_map(ParseError::tokens).collect();
    let object = json!({
        "sentence": sentence,
        "tokens": tokens,
        "count": rejection.count,
        "error": rejection.message,
        "parses": [],
        "explanation": rejection.error.map(explanation),
    });
    one_line(object.to_string())
}

fn explanation(error: &ParseError) -> Value {
    let kind = match error.kind() {
        ErrorKind::UnknownWord => "unknown-word",
        ErrorKind::Syntax => "syntax",
        ErrorKind::FeatureClash => "feature-clash",
        ErrorKind::CyclicFeatures => "cyclic-features",
        ErrorKind::Limit(_) => "limit",
        _ => "cancelled",
    };
    let pieces = error.pieces().iter().map(|piece| {
        json!({"labels": piece.labels().collect::<Vec<_>>(), "tokens": [piece.token_range().start, piece.token_range().end]})
    });
    let clash = error.clash().map(|clash| {
        let trees: Vec<Value> = clash.trees().map(|(tree, words)| json!({"tree": tree, "words": words})).collect();
        json!({"trees": trees, "node": clash.node(), "address": clash.address(), "path": clash.path(), "values": clash.values()})
    });
    json!({
        "kind": kind,
        "position": error.position(),
        "suggestions": error.suggestions(),
        "expected": error.expected().iter().map(ToString::to_string).collect::<Vec<_>>(),
        "expected_is_exact": error.expected_is_exact(),
        "pieces": pieces.collect::<Vec<_>>(),
        "clash": clash,
    })
}
