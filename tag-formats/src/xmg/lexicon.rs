//! TuLiPA's lemma and morph files as lemmas.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use roxmltree::Node;
use rustc_hash::FxHashSet;
use tag_core::Subject;
use tag_core::model::{Entry, Filler, Form, Lemma, Side, Slot, Target};

use super::features::Scope;
use super::trees::{Anchor, INTERFACE, Inventory};
use super::{attribute, children, content, place, with_document};
use crate::diagnostic::Source;
use crate::loading::Loading;

/// By name and `cat`.
type Lemmas = BTreeMap<(String, String), (Vec<Form>, Vec<Entry>)>;

/// The elements with this name, of which there must be some.
fn records<'a, 'i>(
    loading: &mut Loading,
    source: &Arc<Source>,
    root: Node<'a, 'i>,
    name: &str,
) -> Vec<Node<'a, 'i>> {
    let all: Vec<Node> = root.descendants().filter(|node| node.has_tag_name(name)).collect();
    if all.is_empty() {
        loading.abandon(
            place(source, root),
            format!("this file has no `{name}` elements"),
            "are `--lemmas` and `--morphs` swapped?",
        );
    }
    all
}

fn required(loading: &mut Loading, source: &Arc<Source>, element: Node, name: &str) -> Option<String> {
    let value = attribute(element, name);
    if value.is_none() {
        let message = format!("this `{}` has no `{name}` attribute", element.tag_name().name());
        loading.error(place(source, element), message, format!(r#"add `{name}="..."`"#));
    }
    value
}

fn key(loading: &mut Loading, source: &Arc<Source>, element: Node) -> Option<(String, String)> {
    required(loading, source, element, "name").zip(required(loading, source, element, "cat"))
}

pub(super) fn read(loading: &mut Loading, lemma_file: &Path, morph_file: &Path, inventory: &Inventory) {
    let mut lemmas = Lemmas::new();
    with_document(loading, morph_file, |loading, source, root| {
        for morph in records(loading, source, root, "morph") {
            let Some(word) = required(loading, source, morph, "lex") else { continue };
            for reference in children(morph, "lemmaref") {
                let Some(key) = key(loading, source, reference) else { continue };
                let mut scope = Scope::new([reference].into_iter(), "morph_");
                scope.structure(reference, Slot::Own);
                lemmas.entry(key).or_default().0.push(Form::new(&word).with_features(scope.equations));
            }
        }
    });
    with_document(loading, lemma_file, |loading, source, root| {
        let mut missing = FxHashSet::default();
        for element in records(loading, source, root, "lemma") {
            let Some(key) = key(loading, source, element) else { continue };
            loading.places.add(Subject::Word(key.0.clone()), place(source, element), Vec::new());
            for anchor in children(element, "anchor") {
                let Some(id) = required(loading, source, anchor, "tree_id") else { continue };
                let family = id
                    .strip_prefix("family[@name=")
                    .and_then(|rest| rest.strip_suffix(']'))
                    .unwrap_or(&id)
                    .trim_matches(['\'', '"']);
                if !inventory.families.contains_key(family) && missing.insert(family.to_owned()) {
                    let message =
                        format!("lemma {:?} names the family `{family}`, which the grammar lacks", key.0);
                    loading.warn(place(source, anchor), message, "lemmas go on without it");
                }
                if let Some((forms, own)) = lemmas.get_mut(&key) {
                    own.extend(entries(anchor, &key.1, forms, family, inventory));
                }
            }
        }
    });
    lemmas
        .into_iter()
        .for_each(|((name, _), (forms, entries))| loading.declare(Lemma::new(name, forms, entries)));
}

/// One entry for each order that the anchor and the co-anchors have in the family's trees.
fn entries(anchor: Node, category: &str, forms: &[Form], family: &str, inventory: &Inventory) -> Vec<Entry> {
    let mut scope = Scope::new(anchor.children().filter(|child| !child.has_tag_name("sem")), "lemma_");
    children(anchor, "filter")
        .for_each(|filter| scope.structure(filter, Slot::Named(INTERFACE.to_owned(), Side::Top)));
    for equation in children(anchor, "equation") {
        let side = if equation.attribute("type") == Some("top") { Side::Top } else { Side::Bottom };
        scope.structure(equation, Slot::Named(attribute(equation, "node_id").unwrap_or_default(), side));
    }
    let mut wanted = vec![(Anchor::Main(category.to_owned()), forms.to_vec())];
    for coanchor in children(anchor, "coanchor") {
        let node = Anchor::Co(attribute(coanchor, "node_id").unwrap_or_default());
        let words = children(coanchor, "lex").map(|word| Form::new(content(word)));
        match wanted.iter_mut().find(|other| other.0 == node) {
            Some(other) => other.1.extend(words),
            None => wanted.push((node, words.collect())),
        }
    }

    let trees = inventory.families.get(family).map_or(&[][..], Vec::as_slice);
    let mut by_order: BTreeMap<Vec<usize>, Vec<Target>> = BTreeMap::new();
    for (tree, anchors) in trees.iter().filter(|tree| tree.1.len() == wanted.len()) {
        let order: Vec<usize> =
            anchors.iter().filter_map(|own| wanted.iter().position(|other| other.0 == *own)).collect();
        if (0..wanted.len()).all(|index| order.contains(&index)) {
            by_order.entry(order).or_default().push(Target::Tree(tree.clone()));
        }
    }
    let entry = |(order, targets): (Vec<usize>, Vec<Target>)| {
        let is_whole_family =
            targets.len() == trees.iter().filter(|tree| tree.1.len() == wanted.len()).count();
        let fillers =
            order.iter().filter(|_| order.len() > 1).map(|&index| Filler::new(wanted[index].1.clone()));
        let targets = if is_whole_family { vec![Target::Family(family.to_owned())] } else { targets };
        Entry::new(targets).with_phrase(fillers).with_features(scope.equations.clone())
    };
    by_order.into_iter().map(entry).collect()
}
