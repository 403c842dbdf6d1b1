//! Pictures as a graph for Graphviz.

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
        text += "    }\n";
    }
    text + "  }\n"
}
