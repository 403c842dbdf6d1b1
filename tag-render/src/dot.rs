//! Pictures as a graph for Graphviz.

use tag_core::meaning::{Meaning, Value};

use crate::meaning::literals;
use crate::section::Section;
use crate::wording::printable;

pub(crate) const FRAME: [&str; 2] = [
    "digraph trees {\n  ordering=out;\n  fontname=\"Helvetica\";\n  node [shape=plain, fontname=\"Helvetica\"];\n  edge [arrowhead=none, fontname=\"Helvetica\", fontsize=10];\n",
    "}\n",
];

/// Safe inside a quoted label, where Graphviz also reads backslashes and HTML entities.
pub(crate) fn escape(text: &str) -> String {
    printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

/// A node for each structure, literal, variable and constant, and for each occurrence of an atom.
fn meaning(meaning: &Meaning, id: &str) -> String {
    let structures = (1..).zip(meaning.structures()).map(|(number, own)| {
        let name = Value::Structure(number).to_string();
        (format!("{name} {}", own.types().join(" & ")), name, own.features().to_vec())
    });
    let literals = literals(meaning).enumerate().map(|(index, own)| {
        let arguments = (1..).map(|rank: usize| rank.to_string()).zip(own.arguments().iter().cloned());
        let label = own.label().map(|label| ("label".to_owned(), label.clone()));
        (
            format!("{}{}", if own.is_negated() { "not " } else { "" }, own.predicate()),
            index.to_string(),
            label.into_iter().chain(arguments).collect(),
        )
    });
    let mut text = String::new();
    for (label, name, edges) in structures.chain(literals) {
        text += &format!(
            "      \"{id}{name}\" [label=\"{}\", shape=box, style=rounded];\n",
            escape(label.trim_end())
        );
        for (index, (feature, value)) in edges.iter().enumerate() {
            let target =
                if let Value::Atom(_) = value { format!("{name}_{index}") } else { value.to_string() };
            text.extend(
                meaning
                    .structure(value)
                    .is_none()
                    .then(|| format!("      \"{id}{target}\" [label=\"{}\"];\n", escape(&value.to_string()))),
            );
            text += &format!(
                "      \"{id}{name}\" -> \"{id}{target}\" [label=\" {}\", arrowhead=normal];\n",
                escape(feature)
            );
        }
    }
    text
}

pub(crate) fn section(section: &Section) -> String {
    let id = format!("s{}", section.number);
    let mut text = format!(
        "  subgraph cluster_{id} {{\n    label=\"{}\";\n    peripheries=0;\n",
        escape(&section.heading())
    );
    if section.figures.is_empty() {
        // An empty cluster is not drawn.
        text += &format!("    {id} [label=\"\"];\n");
    }
    for (number, figure) in section.figures.iter().enumerate() {
        text +=
            &format!("    subgraph cluster_{id}_{number} {{\n      label=\"{}\";\n", escape(&figure.caption));
        for (side, picture) in figure.pictures.iter().enumerate() {
            let name = |index: usize| format!("{id}_{number}_{side}_{index}");
            for (index, (node, parent)) in picture.nodes.iter().zip(picture.parents()).enumerate() {
                let lines: Vec<String> =
                    [&node.label].into_iter().chain(&node.notes).map(|line| escape(line)).collect();
                let color = if node.is_word { ", fontcolor=\"#0b5cad\"" } else { "" };
                text += &format!("      {} [label=\"{}\"{color}];\n", name(index), lines.join("\\n"));
                let style = if node.is_adjoined { "dashed" } else { "solid" };
                let attributes = node
                    .address
                    .as_ref()
                    .map(|address| format!(" [label=\" {address}\", style={style}]"))
                    .unwrap_or_default();
                text.extend(
                    parent.map(|parent| format!("      {} -> {}{attributes};\n", name(parent), name(index))),
                );
            }
        }
        text += &meaning(&figure.meaning, &format!("{id}_{number}_meaning"));
        text += "    }\n";
    }
    text + "  }\n"
}
