//! The entries of an XMG grammar as trees and families.

use std::collections::BTreeMap;
use std::sync::Arc;

use roxmltree::Node;
use rustc_hash::FxHashSet;
use tag_core::internal::{
    Declaration, NodeDeclaration, NodeKind, Path, Side, Slot, Subject, TreeDeclaration,
};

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
        loading.loader.declare(&Declaration::Family {
            name: name.clone(),
            trees: trees.iter().map(|tree| tree.0.clone()).collect(),
        });
    }
    if !initial_roots.contains("S") && initial_roots.contains("s") {
        loading.loader.set_start_label("s");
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
        let (mut tree, mut elements, mut anchors) =
            (TreeDeclaration { name, ..Default::default() }, Vec::new(), Vec::new());
        let mut pending = vec![root];
        while let Some(element) = pending.pop() {
            let Some(node) = self.node(element, &tree, &mut scope) else { return };
            if node.kind == NodeKind::Anchor {
                self.inventory.first_anchor.get_or_insert_with(|| place(self.source, element));
                anchors.push(match element.attribute("type") {
                    Some("anchor" | "nadjanc") => Anchor::Main(node.label.clone()),
                    _ => Anchor::Co(attribute(element, "name").unwrap_or_default()),
                });
            }
            tree.nodes.push(node);
            elements.push(element);
            pending.extend(element.children().rev().filter(|child| child.has_tag_name("node")));
        }
        children(entry, "interface")
            .for_each(|interface| scope.structure(interface, Slot::Named(INTERFACE.to_owned(), Side::Top)));
        tree.features = scope.equations;
        for (node, message, hint) in Loading::tree_faults(&tree) {
            self.loading.error(place(self.source, elements[node]), message, hint);
        }
        if tree.nodes.iter().all(|node| node.kind != NodeKind::Foot) {
            self.initial_roots.insert(tree.nodes[0].label.clone());
        }
        self.loading.places.add(Subject::Tree(tree.name.clone()), own_place, Vec::new());
        if let Some(family) = family {
            self.loading.places.add(Subject::Family(content(family)), place(self.source, family), Vec::new());
            self.inventory.families.entry(content(family)).or_default().push((tree.name.clone(), anchors));
        }
        self.loading.loader.declare(&Declaration::Tree(tree));
    }

    /// The next node of `tree`; `None` after an error.
    fn node(&mut self, element: Node, tree: &TreeDeclaration, scope: &mut Scope) -> Option<NodeDeclaration> {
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
        let mut node = NodeDeclaration { children: children(element, "node").count(), ..Default::default() };
        node.kind = match kind {
            "std" | "nadj" => NodeKind::Inner,
            "subst" => NodeKind::Substitution,
            "foot" => NodeKind::Foot,
            "anchor" | "coanchor" | "nadjanc" | "nadjcoanc" => NodeKind::Anchor,
            "lex" | "flex" => NodeKind::Literal,
            _ => {
                self.refuse(
                    element,
                    &tree.name,
                    &format!(
                        "a node of type `{kind}`{}",
                        if kind == "star" { " (sister adjunction)" } else { "" }
                    ),
                );
                return None;
            }
        };
        node.allowed = kind.starts_with("nadj").then(Vec::new);
        if node.kind == NodeKind::Literal {
            let text = atom("lex")
                .or_else(|| atom("phon").map(|phon| if phon == "e" { String::new() } else { phon }))
                .or_else(|| atom("cat"));
            node.label = text.unwrap_or_default();
            node.kind = if node.label.is_empty() { NodeKind::Empty } else { node.kind };
        } else if let Some(label) = atom("cat").filter(|label| !label.is_empty()) {
            node.label = label;
        } else {
            let message = format!("a node of entry `{}` has no label", tree.name);
            self.loading.abandon(place(self.source, element), message, "its `cat` feature must be one atom");
            return None;
        }
        if node.kind == NodeKind::Inner && node.children == 0 {
            let message =
                format!("the leaf `{}` of entry `{}` derives the empty string", node.label, tree.name);
            self.loading.warn(
                place(self.source, element),
                message,
                r#"a substitution node has `type="subst"`"#,
            );
        }
        node.name = attribute(element, "name").filter(|name| *name != node.label);

        for (name, side) in [("top", Side::Top), ("bot", Side::Bottom)] {
            let Some(structure) = structure else { break };
            let mut path = Path { slot: Slot::Node(tree.nodes.len() as u32, side), features: Vec::new() };
            scope.bind(&path, attribute(structure, "coref"), &format!("_{name}"));
            let own = || side_of(name).into_iter().flat_map(|side| side.children());
            own().for_each(|value| scope.value(value, &mut path));
            for shared in children(structure, "f") {
                let name = shared.attribute("name").unwrap_or_default();
                let is_text = matches!(node.kind, NodeKind::Literal | NodeKind::Empty)
                    && ["lex", "phon"].contains(&name);
                if !is_text
                    && !["cat", "top", "bot"].contains(&name)
                    && own().all(|value| feature(value, name).is_none())
                {
                    scope.feature(shared, &mut path);
                }
            }
        }
        Some(node)
    }
}
