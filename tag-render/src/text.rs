//! Trees for the terminal: drawn top-down where they fit, else as an outline.

use unicode_width::UnicodeWidthStr;

use crate::layout::{Layout, lay_out};
use crate::meaning::{self, Row};
use crate::picture::{Node, Picture};
use crate::section::Section;
use crate::wording::printable;

/// An outline indents no further than this, or a deep tree would take the square of its depth.
const DEEPEST_INDENT: usize = 40;
/// A taller tree reads better as an outline.
const TALLEST: usize = 60;

pub(crate) fn section(section: &Section, width: usize) -> String {
    let mut text = Some(section.heading())
        .filter(|heading| !heading.is_empty())
        .map(|heading| printable(&heading) + "\n")
        .unwrap_or_default();
    for figure in &section.figures {
        if !figure.caption.is_empty() {
            text += &format!("{}{}\n", if text.is_empty() { "" } else { "\n" }, printable(&figure.caption));
        }
        for picture in &figure.pictures {
            text.push('\n');
            text += &drawing(picture, width).unwrap_or_else(|| outline(picture));
        }
        text += if figure.meaning.is_empty() { "" } else { "\n" };
        for Row { depth, feature, text: value, .. } in meaning::rows(&figure.meaning) {
            text += &format!(
                "{}{}{value}\n",
                "  ".repeat(depth + 1),
                feature.map(|own| own + ": ").unwrap_or_default()
            );
        }
    }
    if section.figures.is_empty() { text } else { text + "\n" }
}

/// Writes `piece` at `column`, or right after what the line has.
fn put(line: &mut String, column: usize, piece: &str) {
    let padding = column.saturating_sub(line.width());
    line.extend(std::iter::repeat_n(' ', padding).chain(piece.chars()));
}

/// `None` for a derivation, a tree with features or one that is too large.
fn drawing(picture: &Picture, width: usize) -> Option<String> {
    if !picture.has_features
        || picture.nodes.iter().any(|node| !node.notes.is_empty() || node.depth > TALLEST)
    {
        return None;
    }
    let widths: Vec<usize> = picture.nodes.iter().map(|node| node.label.width().max(1)).collect();
    let Layout { centres, parents, lines, .. } =
        Some(lay_out(picture, &widths, 2)).filter(|layout| layout.width + 2 <= width)?;
    let mut children = vec![Vec::new(); centres.len()];
    parents
        .iter()
        .zip(&centres)
        .filter_map(|(&parent, &centre)| Some((parent?, centre)))
        .for_each(|(parent, centre)| children[parent].push(centre));
    let mut rows = vec![String::new(); lines.len() * 2];
    for (index, node) in picture.nodes.iter().enumerate() {
        let (centre, below) = (centres[index], &children[index]);
        put(&mut rows[node.depth * 2], centre - widths[index] / 2, &node.label);
        let (Some(&first), Some(&last)) = (below.first(), below.last()) else { continue };
        let joint = |column: usize| match (column == centre, below.contains(&column)) {
            _ if first == last => '│',
            (true, true) => '┼',
            (true, false) => '┴',
            _ if column == first => '┌',
            _ if column == last => '┐',
            (false, true) => '┬',
            (false, false) => '─',
        };
        put(&mut rows[node.depth * 2 + 1], first, &(first..=last).map(joint).collect::<String>());
    }
    Some(rows.iter().filter(|row| !row.is_empty()).map(|row| format!("  {row}\n")).collect())
}

fn outline(picture: &Picture) -> String {
    let (parents, mut last_children) = (picture.parents(), vec![0; picture.nodes.len()]);
    parents
        .iter()
        .enumerate()
        .filter_map(|(index, &parent)| Some((index, parent?)))
        .for_each(|(index, parent)| last_children[parent] = index);
    // By depth: whether the ancestor there has siblings to come.
    let (mut text, mut continues) = (String::new(), Vec::new());
    for (index, node) in picture.nodes.iter().enumerate() {
        let has_more = parents[index].is_some_and(|parent| last_children[parent] != index);
        continues.truncate(node.depth);
        text += "  ";
        text.extend(
            continues.iter().skip(1).take(DEEPEST_INDENT).map(|&more| if more { "│  " } else { "   " }),
        );
        if node.depth > DEEPEST_INDENT + 1 {
            text += &format!("[{}] ", node.depth);
        }
        text += if node.depth == 0 {
            ""
        } else if has_more {
            "├─ "
        } else {
            "└─ "
        };
        text += &entry(node);
        text.push('\n');
        continues.push(has_more);
    }
    text
}

fn entry(node: &Node) -> String {
    let mut entry = node.label.clone();
    if !node.notes.is_empty() {
        entry += &format!("  [{}]", node.notes.join(" "));
    }
    if let Some(address) = &node.address {
        entry += &format!("  {} at {address}", if node.is_adjoined { "adjoined" } else { "substituted" });
    }
    entry
}

/// A derivation in Penn Treebank brackets: `(likes likes (name@1 Kim))`.
pub(crate) fn brackets(picture: &Picture) -> String {
    let escape = |text: &str| text.replace('(', "-LRB-").replace(')', "-RRB-");
    let nodes = picture.closings().map(|(node, closings)| {
        let address = node.address.as_ref().map(|address| format!("@{address}")).unwrap_or_default();
        let words: String = node.notes.iter().map(|words| format!(" {}", escape(words))).collect();
        format!(
            "({}{address}{words}{}",
            escape(&node.label).replace(char::is_whitespace, "_"),
            ")".repeat(closings)
        )
    });
    nodes.collect::<Vec<_>>().join(" ") + "\n"
}
