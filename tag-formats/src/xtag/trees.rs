//! The `.trees` files: each is a family, and alternates a tree's header with its body.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use tag_core::model::{Equation, Family, Node, NodeKind, Path, Side, Slot, Tree};
use tag_core::text::composed;
use tag_core::{EquationId, Subject};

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
    equations: Vec<EquationId>,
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
        self.loading.declare(Family::new(name, trees));
    }

    fn tree(
        &mut self,
        source: &'a Arc<Source>,
        name: &str,
        header: &[Form<'a>],
        body: &[Form<'a>],
    ) -> Option<String> {
        let (place, name, mut nodes) = (source.of(name), readable(name), Vec::new());
        let mut pending = vec![body];
        while let Some(form) = pending.pop() {
            let first_child = pending.len();
            pending.extend(elements(form).skip(1));
            pending[first_child..].reverse();
            let Some(node) = self.node(form, pending.len() - first_child) else {
                let hint = r#"a node is `(((("LABEL" . "subscript")) :flag value ...) child ...)`"#;
                self.loading.abandon(
                    source.of(form[0].text),
                    format!("cannot read this node of tree `{name}`"),
                    hint,
                );
                return None;
            };
            nodes.push(node);
        }
        let text =
            property(header, ":UNIFICATION-EQUATIONS").and_then(|value| value.string()).unwrap_or_default();
        let substitutions = nodes.iter_mut().filter(|node| node.kind() == NodeKind::Substitution);
        let mut substitutions: Vec<_> =
            substitutions.map(|node| (self.templates.bottoms.contains(name_of(node)), node)).collect();
        let mut ids = Vec::new();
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
                        .filter_map(|equation| {
                            let answer = self.loading.builder.equation(equation);
                            self.loading.accepted(answer)
                        })
                        .collect(),
                }
            });
            ids.extend_from_slice(&line.equations);
            for (has_bottom, node) in &mut substitutions {
                *has_bottom |= line.bottoms.iter().any(|name| name == name_of(node));
            }
        }
        // In XTAG a substitution node has no bottom. Its name goes to a free-standing structure that shares its top.
        let links = substitutions.into_iter().filter(|(has_bottom, _)| *has_bottom).map(|(_, node)| {
            let (old, new) = (name_of(node).to_owned(), format!("{}!", name_of(node)));
            *node = node.clone().named(&new);
            let [own, free] = [new, old].map(|name| Path::whole(Slot::Named(name, Side::Top)));
            Equation::Link(own, free)
        });
        ids.extend(links.filter_map(|link| self.loading.builder.equation(&link).ok()));
        if let Err(error) = self.loading.builder.add_tree_by_ids(&Tree::from_preorder(&name, nodes), &ids) {
            self.loading.warn(place, error.faults()[0].message(), "the tree is left out");
            return None;
        }
        if self.loading.places.add(Subject::Tree(name.clone()), place.clone(), Vec::new()).is_some() {
            self.loading.warn(
                place,
                format!("tree `{name}` is declared twice"),
                "this one replaces the first",
            );
        }
        self.inventory.trees.insert(name.clone());
        Some(name)
    }

    fn node(&mut self, form: &[Form], children: usize) -> Option<Node> {
        let head = elements(form).next()?;
        let mut pair = elements(elements(elements(head).next()?).next()?);
        let (label, subscript) = (
            composed(pair.next()?[0].string()?),
            pair.nth(1).and_then(|sub| sub[0].string()).unwrap_or_default(),
        );
        let (mut kind, mut is_closed) = (NodeKind::Inner, false);
        let mut flags = elements(head).skip(1).map(|flag| flag[0].text);
        while let (Some(key), Some(value)) = (flags.next(), flags.next()) {
            let is =
                |name: &str, set: &str| key.eq_ignore_ascii_case(name) && value.eq_ignore_ascii_case(set);
            kind = match () {
                () if is(":headp", "T") => NodeKind::Anchor,
                () if is(":substp", "T") => NodeKind::Substitution,
                () if is(":footp", "T") => NodeKind::Foot,
                () => kind,
            };
            is_closed |= is(":constraints", "\"NA\"");
        }
        if kind == NodeKind::Inner && children == 0 {
            let is_empty = label == "PRO" || label.chars().all(|c| c == EPSILON);
            return Some(Node::literal(if is_empty { "" } else { &label }));
        }
        let mut node = Node::new(kind, &*label).with_child_count(children);
        if !subscript.is_empty() {
            node = node.named([&label, "_", &composed(subscript)].concat());
        }
        if kind == NodeKind::Anchor {
            self.inventory
                .anchors
                .entry([&label, subscript].concat())
                .or_insert_with(|| name_of(&node).to_owned());
        }
        (!label.is_empty()).then(|| if is_closed { node.without_adjunction() } else { node })
    }
}

fn name_of(node: &Node) -> &str {
    node.name().unwrap_or(node.label())
}
