//! Opening XML files, and small helpers for their elements.

use std::path::Path;
use std::sync::Arc;

use roxmltree::{Document, Node, ParsingOptions};
use tag_core::text::composed;

use crate::diagnostic::{Place, Source};
use crate::loading::{Convention, Loading};
use crate::options::ReadLimit;

pub(super) fn children<'a, 'i>(node: Node<'a, 'i>, name: &'static str) -> impl Iterator<Item = Node<'a, 'i>> {
    node.children().filter(move |child| child.has_tag_name(name))
}

pub(super) fn elements<'a, 'i>(node: Node<'a, 'i>) -> impl Iterator<Item = Node<'a, 'i>> {
    node.children().filter(Node::is_element)
}

pub(super) fn attribute(node: Node, name: &str) -> Option<String> {
    let value = node.attribute(name)?.trim();
    // An empty name is none, but an empty value is the empty string.
    (!value.is_empty() || matches!(name, "value" | "lex")).then(|| composed(value).into_owned())
}

pub(super) fn content(node: Node) -> String {
    composed(node.text().unwrap_or_default().trim()).into_owned()
}

/// The start tag of an element.
pub(super) fn place(source: &Arc<Source>, node: Node) -> Place {
    let whole = node.range();
    source
        .at(whole.start..source.text[whole.clone()].find('>').map_or(whole.end, |end| whole.start + end + 1))
}

/// How deep elements nest, or where that passes `most`. The XML parser recurses, so this has to be known first.
fn nesting(text: &str, most: usize) -> Result<usize, usize> {
    let (mut depth, mut deepest, mut offset) = (0usize, 0, 0);
    while let Some(start) = text[offset..].find('<').map(|start| offset + start) {
        let rest = &text[start..];
        let markup = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>"), ("<!", ">")]
            .into_iter()
            .find(|pair| rest.starts_with(pair.0));
        let mut quote = None;
        let ends_tag = |c: char| {
            quote = if quote == Some(c) { None } else { quote.or(['"', '\''].contains(&c).then_some(c)) };
            c == '>' && quote.is_none()
        };
        let Some(length) = markup.map_or_else(|| rest.find(ends_tag), |pair| rest.find(pair.1)) else {
            break;
        };
        if rest.starts_with("</") {
            depth = depth.saturating_sub(1);
        } else if markup.is_none() && !rest[..length].ends_with('/') {
            depth += 1;
        }
        if depth > most {
            return Err(start);
        }
        (deepest, offset) = (deepest.max(depth), start + length);
    }
    Ok(deepest)
}

/// Parses an XML file and gives its root to `read`. The DTD is neither fetched nor expanded.
pub(super) fn with_document(
    loading: &mut Loading,
    path: &Path,
    read: impl FnOnce(&mut Loading, &Arc<Source>, Node) + Send,
) {
    let Some(source) = loading.open(path, Convention::Xml, None) else { return };
    if let Some(start) = source.text.find("<!ENTITY") {
        return loading.abandon(
            source.at(start..start + 8),
            "this file declares entities",
            "they are not expanded: write their text in place",
        );
    }
    // A level of features is two elements, and the file's own frame takes a few.
    let depth = match nesting(
        &source.text,
        loading.options.bound(ReadLimit::Nesting).saturating_mul(2).saturating_add(8),
    ) {
        Ok(depth) => depth,
        Err(start) => return loading.limit_reached(ReadLimit::Nesting, source.at(start..start + 1), ""),
    };
    loading.with_stack_for(depth, |loading| {
        let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
        match Document::parse_with_options(&source.text, options) {
            Ok(document) => read(loading, &source, document.root_element()),
            Err(error) => {
                let position = error.pos();
                let line =
                    source.text.split('\n').nth(position.row as usize - 1).unwrap_or(&source.text[..0]);
                let column = line
                    .char_indices()
                    .nth(position.col as usize - 1)
                    .map_or(line.len(), |(offset, _)| offset);
                loading.abandon(source.of(&line[column..column]), format!("malformed XML: {error}"), "");
            }
        }
    });
}
