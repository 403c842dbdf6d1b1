//! The nodes of one entry: what each is, before their labels are chosen.

use roxmltree::Node;
use tag_core::model::{NodeKind, Path, Side, Slot};

use super::features::Scope;
use super::xml::{attribute, children, elements};

/// A label or a word.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Text {
    /// What it may be; nothing if it is free.
    pub(super) atoms: Vec<String>,
    /// Nodes with the same one have the same text.
    pub(super) variable: Option<String>,
}

#[derive(Clone)]
pub(super) struct Sketch<'a, 'i> {
    pub(super) element: Node<'a, 'i>,
    /// `Bare` for a leaf that says nothing of itself.
    pub(super) kind: NodeKind,
    pub(super) is_main_anchor: bool,
    pub(super) text: Text,
    pub(super) children: usize,
    /// What is odd about it, for a warning.
    pub(super) oddity: Option<String>,
}

fn feature<'a, 'i>(structure: Node<'a, 'i>, name: &'a str) -> impl Iterator<Item = Node<'a, 'i>> {
    children(structure, "f").filter(move |feature| feature.attribute("name") == Some(name)).flat_map(elements)
}

fn structure_of<'a, 'i>(element: Node<'a, 'i>) -> Option<Node<'a, 'i>> {
    children(element, "narg").flat_map(|narg| children(narg, "fs")).next()
}

/// The values of a node's feature: its own, and those of its top and its bottom.
fn values<'a, 'i>(scope: &Scope<'a, 'i>, element: Node<'a, 'i>, name: &'a str) -> Vec<Node<'a, 'i>> {
    let whole: Vec<Node> = structure_of(element).map(|own| scope.aliases(own)).unwrap_or_default();
    let sides =
        ["top", "bot"].into_iter().flat_map(|side| whole.iter().flat_map(move |&own| feature(own, side)));
    whole
        .iter()
        .copied()
        .chain(sides.flat_map(|own| scope.aliases(own)))
        .flat_map(|own| feature(own, name))
        .collect()
}

fn text<'a, 'i>(scope: &Scope<'a, 'i>, element: Node<'a, 'i>, name: &'a str) -> Text {
    let all = values(scope, element, name)
        .into_iter()
        .map(|value| Text { atoms: scope.atoms(value), variable: scope.name(value) });
    all.min_by_key(|text| text.atoms.len().wrapping_sub(1)).unwrap_or_default()
}

/// The nodes below `root`, parents first.
pub(super) fn sketches<'a, 'i>(scope: &Scope<'a, 'i>, root: Node<'a, 'i>) -> Vec<Sketch<'a, 'i>> {
    let (mut all, mut pending) = (Vec::new(), vec![root]);
    while let Some(element) = pending.pop() {
        let (own_type, mut below) =
            (element.attribute("type").unwrap_or("std"), children(element, "node").collect::<Vec<_>>());
        let mut word =
            Some(text(scope, element, "lex")).filter(|own| !own.atoms.is_empty()).unwrap_or_else(|| {
                let mut phon = text(scope, element, "phon");
                phon.atoms.iter_mut().filter(|own| *own == "e").for_each(String::clear);
                phon
            });
        let is_main_anchor = matches!(own_type, "anchor" | "nadjanc");
        let (mut kind, mut oddity) = match own_type {
            "std" | "nadj" => (NodeKind::Inner, None),
            "star" if element == root => (NodeKind::Sister, None),
            "subst" => (NodeKind::Substitution, None),
            "foot" => (NodeKind::Foot, None),
            "anchor" | "coanchor" | "nadjanc" | "nadjcoanc" => (NodeKind::Anchor, None),
            "lex" | "flex" => (NodeKind::Literal, None),
            _ => (NodeKind::Inner, Some(format!("has the unknown type `{own_type}`, and is read as `std`"))),
        };
        if is_main_anchor && !std::mem::take(&mut below).is_empty() {
            oddity = Some("is an anchor with children, and takes its word in their place".to_owned());
        } else if !below.is_empty() && matches!(kind, NodeKind::Substitution | NodeKind::Anchor) {
            (kind, oddity) = (
                NodeKind::Inner,
                Some(format!("has the type `{own_type}` and children, and is read as `std`")),
            );
        } else if below.is_empty() && kind == NodeKind::Inner {
            kind = if word.atoms.is_empty() { NodeKind::Bare } else { NodeKind::Literal };
        }
        if kind != NodeKind::Literal || word.atoms.is_empty() {
            word = text(scope, element, "cat");
        }
        all.push(Sketch { element, kind, is_main_anchor, text: word, children: below.len(), oddity });
        pending.extend(below.into_iter().rev());
    }
    all
}

/// Adds the features of the node with this index. Returns whether it is a substitution node with a bottom, which has
/// no effect.
pub(super) fn add_features<'a, 'i>(
    scope: &mut Scope<'a, 'i>,
    element: Node<'a, 'i>,
    index: usize,
    kind: NodeKind,
) -> bool {
    let Some(structure) = structure_of(element) else { return false };
    let sides = [("top", Side::Top), ("bot", Side::Bottom)];
    for (name, side) in sides.into_iter().take(if kind == NodeKind::Substitution { 1 } else { 2 }) {
        let path = Path::whole(Slot::Node(index, side));
        scope.bind(&path, attribute(structure, "coref"), &format!("_{name}"));
        feature(structure, name).for_each(|value| scope.value(value, &path));
        for shared in children(structure, "f") {
            let own = shared.attribute("name").unwrap_or_default();
            let is_text =
                matches!(kind, NodeKind::Literal | NodeKind::Empty) && ["lex", "phon"].contains(&own);
            if !is_text
                && !["cat", "top", "bot"].contains(&own)
                && feature(structure, name).all(|value| feature(value, own).next().is_none())
            {
                scope.feature(shared, &path);
            }
        }
    }
    kind == NodeKind::Substitution && feature(structure, "bot").any(|own| children(own, "f").next().is_some())
}
