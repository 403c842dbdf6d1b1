//! One JSON object for each sentence.
//!
//! A derivation nests as deep as the input is long, so it is written by hand and not through a `Value`.

use serde_json::{Map, Value, json};
use tag_core::meaning::{self, Literal, Meaning};
use tag_core::{Count, Derivation, ErrorKind, Features, Forest, Meter, ParseError, Stopped};

use crate::explain::Rejection;

/// How often the text is copied on its way out.
const COPIES: usize = 4;

/// Readers that split at any Unicode line break must still see one line.
fn one_line(json: String) -> String {
    json.replace('\u{85}', "\\u0085").replace('\u{2028}', "\\u2028").replace('\u{2029}', "\\u2029") + "\n"
}

/// What is known of a sentence beside its parses.
pub(crate) struct About<'a> {
    pub(crate) file: Option<&'a str>,
    pub(crate) errors: &'a [ParseError],
    pub(crate) analysis: Option<&'a str>,
}

fn located(error: &ParseError) -> Value {
    let (line, column) = error.line_column().unzip();
    let repair = error.repair().map(|own| json!({"inserted": own.inserted().iter().map(ToString::to_string).collect::<Vec<_>>(), "deleted": own.deleted()}));
    json!({"line": line, "column": column, "message": format!("{error:#}"), "repair": repair})
}

pub(crate) fn accepted(
    forest: &Forest,
    count: &Count,
    parses: &[Derivation],
    about: &About,
    meter: &mut Meter,
) -> Result<String, Stopped> {
    meter.charge(
        forest.tokens().len(),
        forest.tokens().len() * size_of::<Value>() + COPIES * forest.text().len(),
    )?;
    let (sentence, tokens) = (json!(forest.text()), json!(forest.tokens().collect::<Vec<_>>()));
    let parses = parses.iter().map(|own| parse(own, meter)).collect::<Result<Vec<_>, _>>()?.join(",");
    let (error, errors) = (
        json!(about.errors.first().map(crate::explain::message)),
        Value::from_iter(about.errors.iter().map(located)),
    );
    let count = if about.errors.is_empty() { count.to_string() } else { "0".to_owned() };
    let mut more = about.file.map(|file| format!(r#","file":{}"#, json!(file))).unwrap_or_default();
    more.extend(about.analysis.map(|kind| format!(r#","analysis":{}"#, json!(kind))));
    more.extend(
        forest.guessed().next().map(|_| format!(r#","guessed":{}"#, Value::from_iter(forest.guessed()))),
    );
    more.extend(
        (!about.errors.is_empty()).then(|| format!(r#","inserted":{}"#, Value::from_iter(forest.inserted()))),
    );
    Ok(one_line(format!(
        r#"{{"sentence":{sentence},"tokens":{tokens},"count":"{count}","error":{error},"parses":[{parses}],"errors":{errors}{more}}}"#
    )))
}

fn parse(parse: &Derivation, meter: &mut Meter) -> Result<String, Stopped> {
    let derived = parse.try_derived(meter)?;
    let mut text = format!(r#"{{"derived":{},"derivation":"#, json!(derived.to_string()));
    // For each open node, how many children are still to come.
    let mut open: Vec<usize> = Vec::new();
    let mut charged = 0;
    for node in parse.nodes() {
        meter.charge(4, COPIES * (text.len() - std::mem::replace(&mut charged, text.len())))?;
        text += &format!(
            r#"{{"tree":{},"words":{},"#,
            json!(node.name()),
            json!(node.words().collect::<Vec<_>>())
        );
        if let Some((operation, address)) = node.operation().zip(node.address()) {
            text += &format!(r#""operation":"{operation}","address":"{address}","#);
        }
        text.extend(node.position().map(|position| format!(r#""position":{position},"#)));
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
    let mut featured = Vec::new();
    for (index, node) in derived.nodes().enumerate() {
        let (features, tokens) = (node.try_features(meter)?, node.token_range());
        if !features.is_empty() {
            let entry = json!({"node": index, "label": node.label(), "tokens": [tokens.start, tokens.end], "features": nested(&features)}).to_string();
            meter.charge(4, COPIES * entry.len())?;
            featured.push(entry);
        }
    }
    let meaning = meaning(&parse.try_meaning(meter)?);
    Ok(text
        + &format!(
            r#","weight":{},"features":[{}],"meaning":{meaning}}}"#,
            json!(parse.weight()),
            featured.join(",")
        ))
}

pub(crate) fn meaning(meaning: &Meaning) -> Value {
    let texts = |values: &[meaning::Value]| Value::from_iter(values.iter().map(ToString::to_string));
    let literals = |all: &[Literal]| {
        Value::from_iter(all.iter().map(|own| {
            let (label, predicate) = (own.label().map(ToString::to_string), own.predicate().to_string());
            json!({"label": label, "predicate": predicate, "arguments": texts(own.arguments()), "negated": own.is_negated(), "source": own.source()})
        }))
    };
    let structures = (1..).zip(meaning.structures()).map(|(number, own)| {
        let features = Map::from_iter(
            own.features().iter().map(|(name, value)| (name.clone(), value.to_string().into())),
        );
        (
            meaning::Value::Structure(number).to_string(),
            json!({"types": own.types(), "features": features, "sources": own.sources()}),
        )
    });
    let whole = json!({
        "literals": literals(meaning.literals()),
        "scope": literals(meaning.scope()),
        "frames": texts(meaning.frames()),
        "relations": literals(meaning.relations()),
        "structures": Map::from_iter(structures),
    });
    if meaning.is_empty() { Value::Null } else { whole }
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

pub(crate) fn rejected(rejection: &Rejection, about: &About) -> String {
    let tokens: Vec<&str> = rejection.error.into_iter().flat_map(ParseError::tokens).collect();
    let mut errors: Vec<Value> =
        about.errors.iter().chain(rejection.error.filter(|_| about.errors.is_empty())).map(located).collect();
    errors.extend(
        errors
            .is_empty()
            .then(|| json!({"line": null, "column": null, "message": rejection.message, "repair": null})),
    );
    let mut object = json!({
        "sentence": rejection.sentence,
        "tokens": tokens,
        "count": rejection.count(),
        "error": rejection.message,
        "parses": [],
        "explanation": rejection.error.map(explanation),
        "errors": errors,
    });
    if let Some(file) = about.file {
        object["file"] = json!(file);
    }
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
