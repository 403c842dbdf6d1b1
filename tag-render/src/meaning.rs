//! A meaning as rows, which the formats draw: its literals, and then each frame as an attribute-value matrix.

use tag_core::meaning::{Literal, Meaning, Value};

use crate::wording::printable;

/// A structure that lies deeper than this gets a matrix of its own.
const DEEPEST: usize = 12;

/// One line of a meaning.
pub(crate) struct Row {
    /// How many matrices it is inside.
    pub(crate) depth: usize,
    pub(crate) feature: Option<String>,
    /// A literal, a plain value, or the number and the types of a structure.
    pub(crate) text: String,
    /// For the row that opens a matrix: how many rows that has, with this one.
    pub(crate) rows: Option<usize>,
    /// The uses of trees that contributed it.
    pub(crate) sources: Vec<usize>,
}

pub(crate) fn literals(meaning: &Meaning) -> impl Iterator<Item = &Literal> {
    meaning.literals().iter().chain(meaning.scope()).chain(meaning.relations())
}

/// It recurses no deeper than `DEEPEST`.
fn add_value(meaning: &Meaning, value: &Value, mut row: Row, is_drawn: &mut [bool], rows: &mut Vec<Row>) {
    row.text = printable(&value.to_string());
    let (Value::Structure(number), Some(structure)) = (value, meaning.structure(value)) else {
        return rows.push(row);
    };
    if row.depth >= DEEPEST || std::mem::replace(&mut is_drawn[number - 1], true) {
        return rows.push(row);
    }
    let (first, depth, sources) = (rows.len(), row.depth + 1, structure.sources().to_vec());
    let text = format!("{} {}", row.text, printable(&structure.types().join(" & "))).trim_end().to_owned();
    rows.push(Row { text, sources: sources.clone(), ..row });
    for (feature, value) in structure.features() {
        let row = Row {
            depth,
            feature: Some(printable(feature)),
            text: String::new(),
            rows: None,
            sources: sources.clone(),
        };
        add_value(meaning, value, row, is_drawn, rows);
    }
    rows[first].rows = Some(rows.len() - first);
}

pub(crate) fn rows(meaning: &Meaning) -> Vec<Row> {
    let row = |text, sources| Row { depth: 0, feature: None, text, rows: None, sources };
    let (mut rows, mut is_drawn) = (Vec::new(), vec![false; meaning.structures().len()]);
    rows.extend(
        literals(meaning).map(|literal| row(printable(&literal.to_string()), vec![literal.source()])),
    );
    for value in meaning.frames().iter().cloned().chain((1..=is_drawn.len()).map(Value::Structure)) {
        if matches!(value, Value::Structure(number) if !is_drawn[number - 1]) {
            add_value(meaning, &value, row(String::new(), Vec::new()), &mut is_drawn, &mut rows);
        }
    }
    rows
}
