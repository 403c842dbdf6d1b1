//! XTAG's feature equations, and the templates that abbreviate them.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use tag_core::model::{Equation, Path, Side, Slot};
use tag_core::text::composed;

use crate::diagnostic::Source;
use crate::loading::Loading;

pub(super) const HINT: &str =
    "an equation is `NODE.t:<path> = value/value` or `NODE.b:<path> = NODE.t:<path>`";
/// Templates that use each other can expand without end.
const MOST_EXPANSIONS: usize = 2_000;
const LONGEST_PATH: usize = 100;
/// The name of the free-standing structure that a path without a node is about.
const NO_NODE: &str = "_";

fn path(text: &str) -> Option<Path> {
    let (node, features) = text.strip_suffix('>')?.split_once('<')?;
    let node = node.trim_end().trim_end_matches(':').trim_end();
    let (name, side) = match node.rsplit_once('.') {
        Some((name, "t")) => (name, Side::Top),
        Some((name, "b")) => (name, Side::Bottom),
        Some(_) => return None,
        None => (if node.is_empty() { NO_NODE } else { node }, Side::Top),
    };
    let features: Vec<String> =
        features.split_whitespace().map(|feature| composed(feature).into_owned()).collect();
    let is_sound = !name.contains(|c: char| c.is_whitespace() || ".:".contains(c))
        && features.len() <= LONGEST_PATH
        && features.iter().all(|feature| !feature.contains(['<', '>']));
    is_sound.then(|| Path::new(Slot::Named(composed(name).into_owned(), side), features))
}

/// The same equation about an anchor's bottom, or about a sentence's root.
pub(super) fn on_own_structure(equation: Equation) -> Equation {
    let own = |path: Path| Path::new(Slot::Own, path.features());
    match equation {
        Equation::Atoms(path, atoms) => Equation::Atoms(own(path), atoms),
        Equation::Link(left, right) => Equation::Link(own(left), own(right)),
        other => other,
    }
}

/// The nodes whose bottom an equation is about.
pub(super) fn bottoms(equation: &Equation) -> impl Iterator<Item = &String> {
    equation
        .paths()
        .filter_map(|path| if let Slot::Named(name, Side::Bottom) = path.slot() { Some(name) } else { None })
}

/// Splits equations that only spaces divide, as in `<mode> = ind/imp <wh> = <invlink>`.
pub(super) fn split_run(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        text = Some(text.trim_start()).filter(|rest| !rest.is_empty())?;
        let value = text.split_once('=').map_or("", |(_, value)| value.trim_start());
        let length =
            if value.starts_with('<') { value.find('>').map(|end| end + 1) } else { value.find('<') };
        let equation;
        (equation, text) = text.split_at(text.len() - value.len() + length.unwrap_or(value.len()));
        Some(equation.trim_end())
    })
}

#[derive(Default)]
pub(super) struct Templates {
    /// The items of each; names with `@` are in lower case.
    items: FxHashMap<String, Vec<String>>,
    /// The nodes whose bottom some template is about.
    pub(super) bottoms: FxHashSet<String>,
}

fn key(name: &str) -> String {
    if name.starts_with('@') { name.to_lowercase() } else { name.to_owned() }
}

impl Templates {
    pub(super) fn read(loading: &mut Loading, source: Option<&Arc<Source>>) -> Self {
        let mut templates = Self::default();
        let Some(source) = source else { return templates };
        let (mut names, mut definition, mut start) = (Vec::new(), String::new(), None);
        for piece in source
            .text
            .lines()
            .flat_map(|line| line.split(';').next().unwrap_or_default().split_inclusive('!'))
        {
            start = start.or(piece.split_whitespace().next());
            definition.push_str(piece.trim_end_matches('!'));
            definition.push(' ');
            if piece.ends_with('!') {
                if let Some((name, body)) = definition.trim_start().split_once(char::is_whitespace) {
                    let items = body.split(',').map(str::trim).filter(|item| !item.is_empty());
                    templates.items.insert(key(name), items.map(str::to_owned).collect());
                    names.push((name.to_owned(), start.unwrap_or(piece)));
                }
                (definition, start) = (String::new(), None);
            }
        }
        if let Some(start) = start {
            loading.warn(source.of(start), "this template does not end with `!`", "it is left out");
        }
        for (name, start) in names {
            match templates.expand(&name) {
                Ok(equations) => templates.bottoms.extend(equations.iter().flat_map(bottoms).cloned()),
                Err(fault) => loading.warn(
                    source.of(start),
                    format!("template `{}` is left out: {fault}", super::readable(&name)),
                    HINT,
                ),
            }
        }
        templates
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.items.contains_key(&key(name))
    }

    /// The equations that an equation or a template's name stands for. An unknown template stands for none.
    pub(super) fn expand(&self, item: &str) -> Result<Vec<Equation>, String> {
        let mut equations = Vec::new();
        // Each item, with the path that is to equal what it sets: `<ref pers> = @1st`.
        let mut pending: Vec<(&str, Option<Path>)> = vec![(item, None)];
        for _ in 0..MOST_EXPANSIONS {
            let Some((item, mirror)) = pending.pop() else { return Ok(equations) };
            if item.starts_with(['@', '#']) {
                let items = self.items.get(&key(item)).into_iter().flatten().rev();
                pending.extend(items.map(|item| (item.as_str(), mirror.clone())));
                continue;
            }
            let unreadable = || format!("`{item}` is no equation");
            let (left, right) = item.split_once('=').ok_or_else(unreadable)?;
            let (left, right) = (path(left.trim()).ok_or_else(unreadable)?, right.trim());
            equations.extend(mirror.map(|mirror| Equation::Link(mirror, left.clone())));
            if right.starts_with('@') {
                pending.push((right, Some(left)));
            } else if let Some(right) = path(right) {
                // XTAG English has one equation between an atom and the structure that holds it.
                let mut sides = [left.features(), right.features()];
                sides.sort();
                if *sides[0] != ["punct"] || *sides[1] != ["punct", "bal"] {
                    equations.push(Equation::Link(left, right));
                }
            } else if right.is_empty() || right.contains(['<', '>', '=']) || left.features().is_empty() {
                return Err(unreadable());
            } else {
                equations.push(Equation::Atoms(
                    left,
                    right.split('/').map(|atom| composed(atom.trim()).into_owned()).collect(),
                ));
            }
        }
        Err("its templates refer to each other without end".to_owned())
    }
}
