//! `tagc show`: elementary trees as pictures.

use std::io::IsTerminal;

use tag_core::Grammar;
use tag_core::internal::{self, Declaration};

use crate::args::{Format, PictureFormat, ShowArgs};
use crate::output::{Failure, Output, Status, counted};
use crate::render::{self, Document, Figure, Picture, Section};

pub fn run(args: &ShowArgs) -> Result<Status, Failure> {
    let section = section(args.grammar.read()?.grammar(), &args.name, !args.grammar.no_features)?;
    let format = match args.format {
        PictureFormat::Text => Format::Text,
        PictureFormat::Svg => Format::Svg,
        PictureFormat::Html => Format::Html,
        PictureFormat::Dot => Format::Dot,
        PictureFormat::Latex => Format::Latex,
    };
    let width = render::text_width(args.output.output.is_none() && std::io::stdout().is_terminal());
    Output::write_whole(
        args.output.output.as_deref(),
        &Document::whole(format, section.render(format, width)),
    )
}

/// The trees that `name` stands for.
pub fn section(grammar: &Grammar, name: &str, with_features: bool) -> Result<Section, Failure> {
    let name = internal::composed(name);
    let inside = |open: char, close: char| {
        name.strip_prefix(open)?.strip_suffix(close).filter(|inner| !inner.is_empty())
    };
    let (family, word) = (inside('<', '>'), inside('"', '"'));
    let declarations: Vec<Declaration> = internal::structure(grammar).collect();
    let members = declarations.iter().find_map(|declaration| match declaration {
        Declaration::Family { name: own, trees } if own == family.unwrap_or(&name) => {
            Some(trees.iter().map(String::as_str).collect())
        }
        _ => None,
    });
    let word = word.unwrap_or(&name);
    let (title, names): (String, Vec<&str>) = match members {
        _ if grammar.trees().any(|tree| tree == name) => (String::new(), vec![&name]),
        Some(members) => (format!("family {}", family.unwrap_or(&name)), members),
        None if grammar.words().any(|known| known == word) => {
            (format!("word {word:?}"), internal::trees_of_word(grammar, word))
        }
        None => {
            let nearest =
                internal::nearest(word, grammar.trees().chain(grammar.families()).chain(grammar.words()));
            let hint = if nearest.is_empty() {
                String::new()
            } else {
                format!("; did you mean {}?", nearest.join(" or "))
            };
            return Err(Failure::new(format!("the grammar has no tree, family or word {name:?}{hint}")));
        }
    };
    let anchor = title.starts_with("word").then_some(word);
    let figures = declarations.iter().filter_map(|declaration| match declaration {
        Declaration::Tree(tree) if names.contains(&tree.name.as_str()) => Some(Figure {
            caption: format!("tree {}", tree.name),
            pictures: vec![Picture::elementary(tree, anchor, with_features)],
        }),
        _ => None,
    });
    let remark = if title.is_empty() { String::new() } else { counted(names.len(), "tree") };
    Ok(Section { number: 0, title, remark, figures: figures.collect() })
}
