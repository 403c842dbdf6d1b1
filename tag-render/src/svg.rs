//! Pictures as SVG. The font is monospaced, so widths are known without measuring text.

use tag_core::meaning::Meaning;
use unicode_width::UnicodeWidthStr;

use crate::layout::lay_out;
use crate::meaning::{self, Row};
use crate::picture::{Node, Picture};
use crate::section::{Part, Section};
use crate::wording::printable;

// In pixels. A monospaced letter is 0.6 of the font's size wide; these leave a little room.
const LETTER: usize = 9;
const NOTE_LETTER: usize = 7;
const LINE: usize = 18;
const NOTE_LINE: usize = 13;
const BRANCH: usize = 26;
const MARGIN: usize = 16;

pub(crate) const FONT: &str =
    r#"font-family="ui-monospace, 'DejaVu Sans Mono', Menlo, Consolas, monospace" font-size="14""#;

/// Safe in XML text and in attributes.
pub(crate) fn escape(text: &str) -> String {
    let text = printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;");
    text.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

/// The elements of a picture. Without `with_notes`, features become tooltips.
pub(crate) fn picture(picture: &Picture, with_notes: bool) -> Part {
    let notes = |index: usize| {
        if with_notes || !picture.has_features { picture.nodes[index].notes.as_slice() } else { &[] }
    };
    let width = |(index, node): (usize, &Node)| {
        let lines = notes(index).iter().chain(&node.address).map(|line| line.width() * NOTE_LETTER);
        lines.fold(node.label.width() * LETTER, usize::max)
    };
    let layout = lay_out(picture, &picture.nodes.iter().enumerate().map(width).collect::<Vec<_>>(), 14);
    let branch = if picture.has_features { BRANCH } else { BRANCH + NOTE_LINE };
    let mut tops = vec![0];
    for lines in &layout.lines {
        let notes = if with_notes || !picture.has_features { lines - 1 } else { 0 };
        tops.push(tops[tops.len() - 1] + LINE + notes * NOTE_LINE + branch);
    }
    let mut text = String::new();
    for (index, node) in picture.nodes.iter().enumerate() {
        let (x, top) = (layout.centres[index], tops[node.depth]);
        let owner = node.owner.map(|owner| format!(r#" data-use="{owner}""#)).unwrap_or_default();
        text += &format!("<g{owner}>");
        if let Some(parent) = layout.parents[index] {
            let (from_x, from_y) =
                (layout.centres[parent], tops[node.depth - 1] + LINE + notes(parent).len() * NOTE_LINE + 1);
            // A branch runs straight down past the notes of its parent's neighbours.
            let (fork, end) = (top - branch + 1, top - if node.address.is_some() { NOTE_LINE } else { 0 });
            let owner = picture.nodes[parent]
                .owner
                .filter(|_| picture.has_features)
                .map(|owner| format!(r#" data-use="{owner}""#));
            let dashes = if node.is_adjoined { r#" stroke-dasharray="4 3""# } else { "" };
            text += &format!(
                r##"<path{} d="M{from_x} {from_y}V{fork}L{x} {end}" fill="none" stroke="#667"{dashes}/>"##,
                owner.unwrap_or_default()
            );
        }
        let small = |y: usize, color: &str, line: &str| {
            format!(r#"<text x="{x}" y="{y}" font-size="11" fill="{color}">{}</text>"#, escape(line))
        };
        text.extend(node.address.iter().map(|address| small(top - 2, "#667", address)));
        let style = if node.is_word { r##" fill="#0b5cad" font-weight="bold""## } else { "" };
        text += &format!(r#"<text x="{x}" y="{}"{style}>{}</text>"#, top + 14, escape(&node.label));
        let color = if picture.has_features { "#667" } else { "#0b5cad" };
        text.extend(
            (1..).zip(notes(index)).map(|(line, note)| small(top + 14 + line * NOTE_LINE, color, note)),
        );
        if notes(index).len() < node.notes.len() {
            text += &format!(
                "<title>{}</title>",
                node.notes.iter().map(|line| escape(line)).collect::<Vec<_>>().join("\n")
            );
        }
        text += "</g>\n";
    }
    Part {
        text: format!("<g text-anchor=\"middle\">\n{text}</g>"),
        size: [layout.width, tops[tops.len() - 1] - branch],
    }
}

/// Literals one to a line, and frames as attribute-value matrices.
pub(crate) fn meaning(meaning: &Meaning) -> Part {
    const ROW: usize = LINE + 6;
    let rows = meaning::rows(meaning);
    // For each row, where its feature and its value start. The values of one matrix stand in a column.
    let (mut columns, mut open) = (Vec::new(), vec![[0; 2]]);
    for (index, row) in rows.iter().enumerate() {
        open.truncate(row.depth + 1);
        columns.push(open[row.depth]);
        if let Some(count) = row.rows {
            let own = rows[index..index + count].iter().filter(|inner| inner.depth == row.depth + 1);
            let (left, widest) = (
                open[row.depth][1] + LETTER,
                own.filter_map(|inner| Some(inner.feature.as_ref()?.width())).max(),
            );
            open.push([left, left + (widest.unwrap_or(0) + 1) * LETTER]);
        }
    }
    let (mut text, mut ends) = (String::new(), vec![0; rows.len()]);
    for (index, Row { depth, feature, text: value, rows: count, sources }) in rows.iter().enumerate().rev() {
        let ([left, middle], y) = (columns[index], index * ROW + 16);
        let start = middle + if count.is_some() { LETTER } else { 0 };
        ends[index] = start + value.width() * LETTER;
        text += &format!(
            r#"<g data-use="{}">"#,
            sources.iter().map(usize::to_string).collect::<Vec<_>>().join(" ")
        );
        text.extend(
            feature
                .iter()
                .map(|own| format!(r##"<text x="{left}" y="{y}" fill="#667">{}</text>"##, escape(own))),
        );
        let style = if count.is_some() { r#" font-style="italic""# } else { "" };
        text += &format!(r#"<text x="{start}" y="{y}"{style}>{}</text>"#, escape(value));
        if let Some(count) = count {
            ends[index] = ends[index..index + count].iter().max().unwrap_or(&0) + LETTER;
            let (top, height) = (index * ROW + 1, count * ROW - 2 - 2 * (*depth).min(2));
            text += &format!(
                r##"<path d="M{} {top}h-4v{height}h4M{} {top}h4v{height}h-4" fill="none" stroke="#112"/>"##,
                middle + 5,
                ends[index] - 5
            );
        }
        text += "</g>\n";
    }
    Part { text, size: [ends.into_iter().max().unwrap_or(0), rows.len() * ROW] }
}

/// Puts parts in a row (`axis` 0) or a column (1).
fn arranged<'a>(parts: impl IntoIterator<Item = &'a Part>, axis: usize, gap: usize) -> Part {
    let mut whole = Part::default();
    for part in parts.into_iter().filter(|part| !part.text.is_empty()) {
        let mut at = [0, 0];
        at[axis] = if whole.text.is_empty() { 0 } else { whole.size[axis] + gap };
        whole.text += &format!("<g transform=\"translate({} {})\">{}</g>\n", at[0], at[1], part.text);
        whole.size = [0, 1].map(|side| whole.size[side].max(at[side] + part.size[side]));
    }
    whole
}

fn caption(text: &str, style: &str) -> Part {
    if text.is_empty() {
        return Part::default();
    }
    Part {
        text: format!(r#"<text y="14" {style}>{}</text>"#, escape(text)),
        size: [printable(text).width() * LETTER, LINE],
    }
}

pub(crate) fn section(section: &Section) -> Part {
    let mut parts = vec![caption(&section.heading(), r#"font-weight="bold""#)];
    for figure in &section.figures {
        parts.push(caption(&figure.caption, r##"fill="#667""##));
        parts.push(arranged(
            &figure.pictures.iter().map(|own| picture(own, true)).collect::<Vec<_>>(),
            0,
            3 * MARGIN,
        ));
        parts.push(meaning(&figure.meaning));
    }
    arranged(&parts, 1, MARGIN)
}

/// One `svg` element around a part.
pub(crate) fn element(part: &Part, attributes: &str) -> String {
    let [width, height] = part.size.map(|side| side + 2 * MARGIN);
    format!(
        "<svg {attributes} width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" {FONT}>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n\
         <g transform=\"translate({MARGIN} {MARGIN})\">\n{}</g>\n</svg>\n",
        part.text
    )
}

pub(crate) fn document(sections: &[Part]) -> String {
    element(&arranged(sections, 1, 2 * MARGIN), r#"xmlns="http://www.w3.org/2000/svg""#)
}
