//! The frame file: for each class that lemmas name, the meanings that it can have.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use roxmltree::Node;
use tag_core::model::{Equation, Side, Slot};

use super::features::{Scope, types_in};
use super::xml::{attribute, children, content, place, with_document};
use crate::diagnostic::{Place, Source};
use crate::loading::Loading;

/// The free-standing structure that a tree shows to its lemma.
pub(super) fn interface() -> Slot {
    Slot::Named("interface".to_owned(), Side::Top)
}

/// By class: the name and the equations of each entry.
pub(super) type Classes = BTreeMap<String, Vec<(String, Vec<Equation>)>>;

/// Each type that a frame has, and the first place where one does.
#[derive(Default)]
pub(super) struct UsedTypes(pub(super) BTreeMap<String, Place>);

impl UsedTypes {
    pub(super) fn note(&mut self, source: &Arc<Source>, root: Node) {
        for ctype in root.descendants().filter(|own| own.has_tag_name("ctype")) {
            for own in types_in(ctype) {
                self.0.entry(own).or_insert_with(|| place(source, ctype));
            }
        }
    }
}

/// Adds the interface and the meaning of an entry to its scope.
pub(super) fn add_meaning<'a, 'i>(
    loading: &mut Loading,
    source: &Arc<Source>,
    entry: Node<'a, 'i>,
    scope: &mut Scope<'a, 'i>,
) {
    children(entry, "interface").for_each(|own| scope.structure(own, interface()));
    for part in if loading.options.skips_semantics { Vec::new() } else { scope.meaning(entry) } {
        let hint = "a meaning has `literal`s with a `predicate`, `semdominance`s, `fs`s and `relation`s";
        loading.warn(
            place(source, part),
            format!("this `{}` is left out of the meaning", part.tag_name().name()),
            hint,
        );
    }
}

pub(super) fn read(loading: &mut Loading, path: &Path, types: &mut UsedTypes) -> Classes {
    let mut classes = Classes::new();
    with_document(loading, path, |loading, source, root| {
        types.note(source, root);
        for (number, entry) in root.descendants().filter(|own| own.has_tag_name("entry")).enumerate() {
            let Some(class) = children(entry, "family").map(content).next() else { continue };
            let mut scope = Scope::new([entry].into_iter(), "frame_");
            add_meaning(loading, source, entry, &mut scope);
            let own = classes.entry(class).or_default();
            let name = attribute(entry, "name").filter(|name| own.iter().all(|other| other.0 != *name));
            own.push((name.unwrap_or_else(|| format!("frame {number}")), scope.equations));
        }
        if classes.is_empty() {
            loading.abandon(
                place(source, root),
                "this file has no `entry` with a `family`",
                "are `--frames` and `--types` swapped?",
            );
        }
    });
    classes
}
