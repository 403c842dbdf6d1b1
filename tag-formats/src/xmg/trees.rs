//! The entries of an XMG grammar as trees and families.

use std::collections::BTreeMap;
use std::sync::Arc;

use roxmltree::Node;
use rustc_hash::FxHashSet;
use tag_core::Subject;
use tag_core::model::{self, Family, NodeKind, Path, Side, Slot, Tree};

use super::features::Scope;
use super::{attribute, children, content, place};
use crate::diagnostic::{Place, Source};
use crate::loading::Loading;

/// The free-standing structure that lemmas filter trees by.
pub(super) const INTERFACE: &str = "interface";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Anchor {
    /// With its `cat`.
    Main(String),
    /// With its node's name.
    Co(String),
}

/// What the lexicon can refer to.
#[derive(Default)]
pub(super) struct Inventory {
    /// By family: its trees, each with its anchors from left to right.
    pub(super) families: BTreeMap<String, Vec<(String, Vec<Anchor>)>>,
    pub(super) first_anchor: Option<Place>,
}

struct Reader<'a, 's> {
    loading: &'a mut Loading<'s>,
    source: &'a Arc<Source>,
    inventory: Inventory,
    names: FxHashSet<String>,
    initial_roots: FxHashSet<String>,
}

pub(super) fn read(loading: &mut Loading, source: &Arc<Source>, root: Node) -> Inventory {
    let entries: Vec<Node> = root.descendants().filter(|node| node.has_tag_name("entry")).collect();
    if !["grammar", "mcgrammar"].contains(&root.tag_name().name()) || entries.is_empty() {
        let hint = "an XMG grammar is `entry` elements in a `grammar`; lexicon files go to `--lemmas` and `--morphs`";
        loading.abandon(place(source, root), "this XML file holds no trees", hint);
        return Inventory::default();
    }
    let parts = entries.iter().flat_map(Node::children);
    if let Some(semantics) = parts
        .filter(|part| part.has_tag_name("semantics") || part.has_tag_name("frame"))
        .find(|part| part.first_element_child().is_some())
    {
        loading.warn(
            place(source, semantics),
            "semantics is not computed",
            "`semantics` and `frame` elements are skipped",
        );
    }
    let (inventory, names, initial_roots) = Default::default();
    let mut reader = Reader { loading, source, inventory, names, initial_roots };
    entries.into_iter().enumerate().for_each(|(number, entry)| reader.entry(entry, number));
    let Reader { inventory, initial_roots, .. } = reader;
    for (name, trees) in &inventory.families {
        loading.declare(Family::new(name, trees.iter().map(|tree| &tree.0)));
    }
    if !initial_roots.contains("S") && initial_roots.contains("s") {
        loading.builder.set_start_label("s");
    }
    inventory
}

fn feature<'a, 'i>(structure: Node<'a, 'i>, name: &str) -> Option<Node<'a, 'i>> {
    children(structure, "f").find(|feature| feature.attribute("name") == Some(name))
}

impl Reader<'_, '_> {
    fn refuse(&mut self, node: Node, entry: &str, construct: &str) {
        let hint = "only substitution and adjunction of single trees are supported";
        self.loading.abandon(
            place(self.source, node),
            format!("entry `{entry}` is not TAG: it has {construct}"),
            hint,
        );
    }

    fn entry(&mut self, entry: Node, number: usize) {
        let (own_place, family) = (place(self.source, entry), children(entry, "family").next());
        let given = attribute(entry, "name")
            .or_else(|| children(entry, "tree").find_map(|tree| attribute(tree, "id")));
        let mut name =
            given.unwrap_or_else(|| format!("{}_{number}", family.map_or("entry".to_owned(), content)));
        while !self.names.insert(name.clone()) {
            self.loading.warn(
                own_place.clone(),
                format!("two entries are named `{name}`"),
                format!("this one is called `{name}_{number}`"),
            );
            name = format!("{name}_{number}");
        }
        let set = entry.parent().filter(|parent| parent.has_tag_name("mcset")).unwrap_or(entry);
        let trees: Vec<Node> = set.descendants().filter(|node| node.has_tag_name("tree")).collect();
        let roots: Vec<Node> = trees.iter().flat_map(|&tree| children(tree, "node")).collect();
        let root = match roots.as_slice() {
            [] => {
                return self.loading.abandon(
                    own_place,
                    format!("entry `{name}` has no tree"),
                    "it needs a `tree` with a `node`",
                );
            }
            &[root] => root,
            _ => return self.refuse(set, &name, "an `mcset`, a set of several trees"),
        };

        let mut scope = Scope::new([root].into_iter().chain(children(entry, "interface")), "");
        let (mut nodes, mut elements, mut anchors) = (Vec::new(), Vec::new(), Vec::new());
        let mut pending = vec![root];
        while let Some(element) = pending.pop() {
            let Some(node) = self.node(element, &name, nodes.len(), &mut scope) else { return };
            if node.kind() == NodeKind::Anchor {
                self.inventory.first_anchor.get_or_insert_with(|| place(self.source, element));
                anchors.push(match element.attribute("type") {
                    Some("anchor" | "nadjanc") => Anchor::Main(node.label().to_owned()),
                    _ => Anchor::Co(attribute(element, "name").unwrap_or_default()),
                });
            }
            nodes.push(node);
            elements.push(element);
            pending.extend(element.children().rev().filter(|child| child.has_tag_name("node")));
        }
        children(entry, "interface")
            .for_each(|interface| scope.structure(interface, Slot::Named(INTERFACE.to_owned(), Side::Top)));
        let tree = Tree::from_preorder(&name, nodes).with_features(scope.equations);
        if !tree.is_auxiliary() {
            self.initial_roots.insert(tree.nodes()[0].label().to_owned());
        }
        if let Err(error) = self.loading.builder.add(tree) {
            self.loading.refused(&error, |node| Some(place(self.source, elements[node.unwrap_or(0)])));
        }
        self.loading.places.add(Subject::Tree(name.clone()), own_place, Vec::new());
        if let Some(family) = family {
            self.loading.places.add(Subject::Family(content(family)), place(self.source, family), Vec::new());
            self.inventory.families.entry(content(family)).or_default().push((name.clone(), anchors));
        }
    }

    /// The node with this index in its entry; `None` after an error.
    fn node(&mut self, element: Node, entry: &str, index: usize, scope: &mut Scope) -> Option<model::Node> {
        let kind = element.attribute("type").unwrap_or("std");
        let structure = children(element, "narg").flat_map(|narg| children(narg, "fs")).next();
        let side_of = |name| structure.and_then(|structure| feature(structure, name));
        let structures = || {
            structure
                .into_iter()
                .chain(["top", "bot"].into_iter().filter_map(side_of).flat_map(|side| children(side, "fs")))
        };
        let atom = |name| {
            structures()
                .filter_map(|structure| feature(structure, name))
                .flat_map(|f| children(f, "sym"))
                .find_map(|sym| scope.atom(sym))
        };
        let node_kind = match kind {
            "std" | "nadj" => NodeKind::Inner,
            "subst" => NodeKind::Substitution,
            "foot" => NodeKind::Foot,
            "anchor" | "coanchor" | "nadjanc" | "nadjcoanc" => NodeKind::Anchor,
            "lex" | "flex" => NodeKind::Literal,
            _ => {
                self.refuse(
                    element,
                    entry,
                    &format!(
                        "a node of type `{kind}`{}",
                        if kind == "star" { " (sister adjunction)" } else { "" }
                    ),
                );
                return None;
            }
        };
        let label = if node_kind == NodeKind::Literal {
            let text = atom("lex")
                .or_else(|| atom("phon").map(|phon| if phon == "e" { String::new() } else { phon }))
                .or_else(|| atom("cat"));
            text.unwrap_or_default()
        } else if let Some(label) = atom("cat").filter(|label| !label.is_empty()) {
            label
        } else {
            let message = format!("a node of entry `{entry}` has no label");
            self.loading.abandon(place(self.source, element), message, "its `cat` feature must be one atom");
            return None;
        };
        let mut node =
            model::Node::new(node_kind, &label).with_child_count(children(element, "node").count());
        if kind.starts_with("nadj") {
            node = node.without_adjunction();
        }
        if node_kind == NodeKind::Inner && node.child_count() == 0 {
            let message = format!("the leaf `{label}` of entry `{entry}` derives the empty string");
            self.loading.warn(
                place(self.source, element),
                message,
                r#"a substitution node has `type="subst"`"#,
            );
        }
        node = attribute(element, "name")
            .filter(|name| *name != label)
            .into_iter()
            .fold(node, model::Node::named);

        for (name, side) in [("top", Side::Top), ("bot", Side::Bottom)] {
            let Some(structure) = structure else { break };
            let path = Path::whole(Slot::Node(index, side));
            scope.bind(&path, attribute(structure, "coref"), &format!("_{name}"));
            let own = || side_of(name).into_iter().flat_map(|side| side.children());
            own().for_each(|value| scope.value(value, &path));
            for shared in children(structure, "f") {
                let name = shared.attribute("name").unwrap_or_default();
                let is_text = node.is_text() && ["lex", "phon"].contains(&name);
                if !is_text
                    && !["cat", "top", "bot"].contains(&name)
                    && own().all(|value| feature(value, name).is_none())
                {
                    scope.feature(shared, &path);
                }
            }
        }
        Some(node)
    }
}
