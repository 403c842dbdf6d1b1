//! The `.trees` files: each is a family, and alternates a tree's header with its body.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use tag_core::internal::{
    Declaration, Equation, Handle, NodeDeclaration, NodeKind, Path, Side, Slot, Subject, TreeDeclaration,
    composed,
};

use super::equations::{self, Templates};
use super::lisp::{self, Form, elements};
use super::{EPSILON, readable};
use crate::diagnostic::Source;
use crate::loading::Loading;

/// What the lexicon can refer to.
#[derive(Default)]
pub(super) struct Inventory {
    pub(super) trees: FxHashSet<String>,
    pub(super) families: FxHashSet<String>,
    /// The names of anchor nodes by the part of speech that they spell: `P_1` by `P1`.
    pub(super) anchors: FxHashMap<String, String>,
}

/// One line of equations. Most lines occur in many trees.
struct Line {
    equations: Vec<Handle>,
    bottoms: Vec<String>,
}

struct Reader<'a, 's> {
    loading: &'a mut Loading<'s>,
    templates: &'a Templates,
    lines: FxHashMap<&'a str, Line>,
    inventory: Inventory,
}

pub(super) fn read(loading: &mut Loading, sources: &[Arc<Source>], templates: &Templates) -> Inventory {
    let mut reader =
        Reader { loading, templates, lines: FxHashMap::default(), inventory: Inventory::default() };
    sources.iter().for_each(|source| reader.file(source));
    reader.inventory
}

/// The value after `key` in a list of keys and values that follows one first element.
fn property<'a>(list: &[Form<'a>], key: &str) -> Option<Form<'a>> {
    elements(list)
        .skip(1)
        .skip_while(|element| !element[0].text.eq_ignore_ascii_case(key))
        .nth(1)
        .map(|value| value[0])
}

impl<'a> Reader<'a, '_> {
    fn file(&mut self, source: &'a Arc<Source>) {
        let Some(forms) = lisp::read(self.loading, source) else { return };
        let (mut forms, mut trees) = (lisp::siblings(&forms), Vec::new());
        while let Some(header) = forms.next() {
            match (header.get(1).and_then(Form::string), forms.next()) {
                (Some(name), Some(body)) => trees.extend(self.tree(source, name, header, body)),
                _ => {
                    let hint = r#"a tree is a header `("name" ...)` and then a body"#;
                    return self.loading.abandon(
                        source.of(header[0].text),
                        "this is not the start of a tree",
                        hint,
                    );
                }
            }
        }
        // File systems that ignore case made the release write `P` as `_p`.
        let stem = source.path.as_deref().and_then(|path| path.file_stem()).unwrap_or_default();
        let name = readable(&stem.to_string_lossy().replace("_p", "P"));
        self.loading.places.add(Subject::Family(name.clone()), source.at(0..0), Vec::new());
        self.inventory.families.insert(name.clone());
        self.loading.loader.declare(&Declaration::Family { name, trees });
    }

    fn tree(
        &mut self,
        source: &'a Arc<Source>,
        name: &str,
        header: &[Form<'a>],
        body: &[Form<'a>],
    ) -> Option<String> {
        let (mut tree, place) =
            (TreeDeclaration { name: readable(name), ..Default::default() }, source.of(name));
        let mut pending = vec![body];
        while let Some(form) = pending.pop() {
            let first_child = pending.len();
            pending.extend(elements(form).skip(1));
            pending[first_child..].reverse();
            let Some(node) = self.node(form, pending.len() - first_child) else {
                let hint = r#"a node is `(((("LABEL" . "subscript")) :flag value ...) child ...)`"#;
                self.loading.abandon(
                    source.of(form[0].text),
                    format!("cannot read this node of tree `{}`", tree.name),
                    hint,
                );
                return None;
            };
            tree.nodes.push(node);
        }
        if let Some((_, message, _)) = Loading::tree_faults(&tree).into_iter().next() {
            self.loading.warn(place, message, "the tree is left out");
            return None;
        }

        let text =
            property(header, ":UNIFICATION-EQUATIONS").and_then(|value| value.string()).unwrap_or_default();
        let substitutions = tree.nodes.iter_mut().filter(|node| node.kind == NodeKind::Substitution);
        let mut substitutions: Vec<_> = substitutions
            .map(|node| (self.templates.bottoms.contains(node.name.as_ref().unwrap_or(&node.label)), node))
            .collect();
        let mut handles = Vec::new();
        for text in super::lines(text) {
            let line = self.lines.entry(text).or_insert_with(|| {
                let equations = self.templates.expand(text).unwrap_or_else(|fault| {
                    self.loading.warn(source.of(text), format!("{fault}, and is left out"), equations::HINT);
                    Vec::new()
                });
                Line {
                    bottoms: equations.iter().flat_map(equations::bottoms).cloned().collect(),
                    equations: equations
                        .iter()
                        .map(|equation| self.loading.loader.equation(equation))
                        .collect(),
                }
            });
            handles.extend_from_slice(&line.equations);
            for (has_bottom, node) in &mut substitutions {
                *has_bottom |= line.bottoms.contains(node.name.as_ref().unwrap_or(&node.label));
            }
        }
        // In XTAG a substitution node has no bottom. Its name goes to a free-standing structure that shares its top.
        for (_, node) in substitutions.into_iter().filter(|(has_bottom, _)| *has_bottom) {
            let name = node.name.take().unwrap_or_else(|| node.label.clone());
            let top =
                |name: &String| Path { slot: Slot::Named(name.clone(), Side::Top), features: Vec::new() };
            let own = top(node.name.insert(format!("{name}!")));
            handles.push(self.loading.loader.equation(&Equation::Link(own, top(&name))));
        }
        self.loading.loader.tree(&tree, &handles);
        if self.loading.places.add(Subject::Tree(tree.name.clone()), place.clone(), Vec::new()).is_some() {
            self.loading.warn(
                place,
                format!("tree `{}` is declared twice", tree.name),
                "this one replaces the first",
            );
        }
        self.inventory.trees.insert(tree.name.clone());
        Some(tree.name)
    }

    fn node(&mut self, form: &[Form], children: usize) -> Option<NodeDeclaration> {
        let head = elements(form).next()?;
        let mut pair = elements(elements(elements(head).next()?).next()?);
        let (label, subscript) = (
            composed(pair.next()?[0].string()?),
            pair.nth(1).and_then(|sub| sub[0].string()).unwrap_or_default(),
        );
        let mut node = NodeDeclaration { children, ..Default::default() };
        let mut flags = elements(head).skip(1).map(|flag| flag[0].text);
        while let (Some(key), Some(value)) = (flags.next(), flags.next()) {
            let is =
                |name: &str, set: &str| key.eq_ignore_ascii_case(name) && value.eq_ignore_ascii_case(set);
            node.kind = match () {
                () if is(":headp", "T") => NodeKind::Anchor,
                () if is(":substp", "T") => NodeKind::Substitution,
                () if is(":footp", "T") => NodeKind::Foot,
                () => node.kind,
            };
            if is(":constraints", "\"NA\"") {
                node.allowed = Some(Vec::new());
            }
        }
        if node.kind == NodeKind::Inner && children == 0 {
            let is_empty = label == "PRO" || label.chars().all(|c| c == EPSILON);
            let (kind, label) = if is_empty {
                (NodeKind::Empty, String::new())
            } else {
                (NodeKind::Literal, label.into_owned())
            };
            return Some(NodeDeclaration { kind, label, ..Default::default() });
        }
        node.name = (!subscript.is_empty()).then(|| [&label, "_", &composed(subscript)].concat());
        if node.kind == NodeKind::Anchor {
            self.inventory
                .anchors
                .entry([&label, subscript].concat())
                .or_insert_with(|| node.name.clone().unwrap_or_else(|| label.to_string()));
        }
        node.label = label.into_owned();
        (!node.label.is_empty()).then_some(node)
    }
}
