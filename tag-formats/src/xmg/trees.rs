//! The entries of an XMG grammar as trees and families.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use roxmltree::Node;
use rustc_hash::FxHashSet;
use tag_core::Subject;
use tag_core::model::{self, Family, NodeKind, Tree};

use super::features::Scope;
use super::frames::add_meaning;
use super::nodes::{Sketch, add_features, sketches};
use super::xml::{attribute, children, content, place};
use crate::diagnostic::{Place, Source};
use crate::loading::Loading;

/// An entry whose labels can be chosen in more ways than this is left out.
const MOST_VARIANTS: usize = 1024;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Anchor {
    pub(super) label: String,
    /// For a co-anchor: its node's name.
    pub(super) name: Option<String>,
}

/// What the lexicon can refer to in one tree.
pub(super) struct Outline {
    pub(super) name: String,
    /// From left to right.
    pub(super) anchors: Vec<Anchor>,
    /// By name in the file: each node's name in the tree, and whether it is a substitution node.
    pub(super) nodes: BTreeMap<String, Vec<(String, bool)>>,
}

pub(super) type Families = BTreeMap<String, Vec<Outline>>;
/// By family: the `cat` of each lemma that names it.
pub(super) type Categories = BTreeMap<String, BTreeSet<String>>;

struct Entry<'a, 'i> {
    element: Node<'a, 'i>,
    name: String,
    scope: Scope<'a, 'i>,
    sketches: Vec<Sketch<'a, 'i>>,
    /// For each way to choose them: the text of each node.
    variants: Vec<Vec<String>>,
}

struct Reader<'a, 's> {
    loading: &'a mut Loading<'s>,
    source: &'a Arc<Source>,
    categories: Option<&'a Categories>,
    names: FxHashSet<String>,
    initial_roots: FxHashSet<String>,
    families: Families,
    idle_bottoms: Vec<Place>,
}

/// `categories` is there if lemmas are.
pub(super) fn read(
    loading: &mut Loading,
    source: &Arc<Source>,
    root: Node,
    categories: Option<&Categories>,
) -> Families {
    let elements: Vec<Node> = root.descendants().filter(|node| node.has_tag_name("entry")).collect();
    if !["grammar", "mcgrammar"].contains(&root.tag_name().name()) || elements.is_empty() {
        let hint = "an XMG grammar is `entry` elements in a `grammar`; lexicon files go to `--lemmas` and `--morphs`";
        loading.abandon(place(source, root), "this XML file holds no trees", hint);
        return Families::new();
    }
    let (names, initial_roots, families, idle_bottoms) = Default::default();
    let mut reader = Reader { loading, source, categories, names, initial_roots, families, idle_bottoms };
    let entries: Vec<Entry> = elements
        .into_iter()
        .enumerate()
        .filter_map(|(number, element)| reader.entry(element, number))
        .collect();
    let (anchored, others): (Vec<_>, Vec<_>) =
        entries.iter().partition(|entry| entry.sketches.iter().any(|own| own.is_main_anchor));
    match (categories, anchored.first(), others.first()) {
        (Some(_), _, Some(first)) => {
            let names = others.iter().map(|entry| entry.name.as_str()).collect::<Vec<_>>().join("`, `");
            reader.loading.warn(
                place(source, first.element),
                format!("these trees have no anchor, and are not used: `{names}`"),
                "",
            );
        }
        (None, Some(first), _) => {
            let hint = "give its lexicon with `--lemmas` and `--morphs`";
            reader.loading.warn(
                place(source, first.element),
                "this grammar has anchors, and no words to fill them",
                hint,
            );
        }
        _ => {}
    }
    let used = if categories.is_some() { anchored } else { entries.iter().collect() };
    for entry in used.iter().filter(|entry| {
        entry.sketches.iter().all(|own| !matches!(own.kind, NodeKind::Foot | NodeKind::Sister))
    }) {
        reader.initial_roots.extend(entry.variants.iter().map(|texts| texts[0].clone()));
    }
    used.into_iter().for_each(|entry| {
        entry.variants.iter().enumerate().for_each(|(variant, texts)| reader.tree(entry, variant, texts))
    });

    let Reader { families, initial_roots, idle_bottoms, .. } = reader;
    if let Some(first) = idle_bottoms.first() {
        let message = format!(
            "the `bot` of a substitution node has no effect; {} of them have one",
            idle_bottoms.len()
        );
        loading.warn(first.clone(), message, "put its features in `top`");
    }
    for (name, trees) in &families {
        loading.declare(Family::new(name, trees.iter().map(|tree| &tree.name)));
    }
    if !initial_roots.contains("S") && initial_roots.contains("s") {
        loading.builder.set_start_label("s");
    }
    families
}

impl Reader<'_, '_> {
    fn leave_out(&mut self, element: Node, entry: &str, cause: &str) {
        self.loading.warn(place(self.source, element), format!("entry `{entry}` is left out: {cause}"), "");
    }

    fn unique(&mut self, mut name: String, suffix: usize) -> String {
        while !self.names.insert(name.clone()) {
            name = format!("{name}_{suffix}");
        }
        name
    }

    fn entry<'a, 'i>(&mut self, element: Node<'a, 'i>, number: usize) -> Option<Entry<'a, 'i>> {
        let family = children(element, "family").map(content).next();
        let given = attribute(element, "name")
            .or_else(|| children(element, "tree").find_map(|tree| attribute(tree, "id")));
        let given = given.unwrap_or_else(|| format!("{}_{number}", family.as_deref().unwrap_or("entry")));
        let name = self.unique(given.clone(), number);
        if name != given {
            self.loading.warn(
                place(self.source, element),
                format!("two entries are named `{given}`"),
                format!("this one is called `{name}`"),
            );
        }
        let set = element.parent().filter(|parent| parent.has_tag_name("mcset")).unwrap_or(element);
        let roots: Vec<Node> = set
            .descendants()
            .filter(|node| node.has_tag_name("tree"))
            .flat_map(|tree| children(tree, "node"))
            .collect();
        let &[root] = roots.as_slice() else {
            self.leave_out(
                element,
                &name,
                if roots.is_empty() {
                    "it has no tree"
                } else {
                    "it is a set of several trees, which is not TAG"
                },
            );
            return None;
        };
        let scope = Scope::new([element].into_iter(), "");
        let mut entry =
            Entry { element, name, sketches: sketches(&scope, root), scope, variants: Vec::new() };
        for sketch in &entry.sketches {
            if let Some(oddity) = &sketch.oddity {
                self.loading.warn(
                    place(self.source, sketch.element),
                    format!("this node of entry `{}` {oddity}", entry.name),
                    "",
                );
            }
        }
        entry.variants =
            variants(&entry, self.categories.zip(family).and_then(|(all, family)| all.get(&family)));
        if entry.variants.is_empty() {
            self.leave_out(
                element,
                &entry.name,
                &format!("its labels can be chosen in more than {MOST_VARIANTS} ways"),
            );
        }
        Some(entry)
    }

    fn node(&mut self, entry: &str, sketch: &Sketch, text: &str, is_root: bool) -> model::Node {
        let kind = match sketch.kind {
            NodeKind::Bare if is_root => NodeKind::Inner,
            NodeKind::Bare if self.initial_roots.contains(text) => NodeKind::Substitution,
            NodeKind::Bare if !sketch.text.atoms.is_empty() => {
                let message = format!(
                    "the leaf `{text}` of entry `{entry}` is read as a word, since no initial tree has that label"
                );
                self.loading.warn(place(self.source, sketch.element), message, r#"a word has `type="lex"`"#);
                NodeKind::Literal
            }
            NodeKind::Bare | NodeKind::Literal if sketch.text.atoms.is_empty() => NodeKind::Empty,
            kind => kind,
        };
        let node = model::Node::new(kind, text).with_child_count(sketch.children);
        let is_closed = sketch.element.attribute("type").is_some_and(|own| own.starts_with("nadj"));
        if is_closed && matches!(kind, NodeKind::Inner | NodeKind::Anchor) {
            node.without_adjunction()
        } else {
            node
        }
    }

    fn tree(&mut self, entry: &Entry, variant: usize, texts: &[String]) {
        let name =
            if variant == 0 { entry.name.clone() } else { self.unique(entry.name.clone(), variant + 1) };
        let (mut scope, mut nodes) = (entry.scope.clone(), Vec::<model::Node>::new());
        let mut outline = Outline { name: name.clone(), anchors: Vec::new(), nodes: BTreeMap::new() };
        for (index, (sketch, text)) in entry.sketches.iter().zip(texts).enumerate() {
            let (mut node, given) =
                (self.node(&entry.name, sketch, text, index == 0), attribute(sketch.element, "name"));
            if node.kind() == NodeKind::Anchor {
                outline.anchors.push(Anchor {
                    label: text.clone(),
                    name: (!sketch.is_main_anchor).then(|| given.clone().unwrap_or_default()),
                });
            }
            if let Some(given) = given {
                // Equations reach only the first node of a name.
                let is_taken = nodes.iter().any(|other| other.name().unwrap_or(other.label()) == given);
                let own = if is_taken { format!("{given}#{index}") } else { given.clone() };
                outline
                    .nodes
                    .entry(given)
                    .or_default()
                    .push((own.clone(), node.kind() == NodeKind::Substitution));
                node = if own == node.label() && !node.is_text() { node } else { node.named(own) };
            }
            if add_features(&mut scope, sketch.element, index, node.kind()) {
                self.idle_bottoms.push(place(self.source, sketch.element));
            }
            if let Some(variable) = sketch.text.variable.as_ref().filter(|_| {
                sketch.text.atoms.len() > 1 || (sketch.is_main_anchor && self.categories.is_some())
            }) {
                scope.choose(variable, text);
            }
            nodes.push(node);
        }
        add_meaning(self.loading, self.source, entry.element, &mut scope);
        if let Err(error) =
            self.loading.builder.add(Tree::from_preorder(&name, nodes).with_features(scope.equations))
        {
            let fault = &error.faults()[0];
            return self.leave_out(
                fault.node().map_or(entry.element, |node| entry.sketches[node].element),
                &name,
                fault.message(),
            );
        }
        self.loading.places.add(Subject::Tree(name), place(self.source, entry.element), Vec::new());
        if let Some(family) = children(entry.element, "family").next() {
            self.loading.places.add(Subject::Family(content(family)), place(self.source, family), Vec::new());
            self.families.entry(content(family)).or_default().push(outline);
        }
    }
}

/// None if there are too many. `categories` are those of the lemmas of the entry's family.
fn variants(entry: &Entry, categories: Option<&BTreeSet<String>>) -> Vec<Vec<String>> {
    let anchor = entry.sketches.iter().find(|own| own.is_main_anchor);
    let mut all: Vec<Vec<String>> = vec![Vec::new()];
    for (index, sketch) in entry.sketches.iter().enumerate() {
        let is_tied =
            |other: &Sketch| other.text.variable.is_some() && other.text.variable == sketch.text.variable;
        // A foot has its root's label in any case.
        let is_like_root = sketch.kind == NodeKind::Foot && sketch.text.atoms == entry.sketches[0].text.atoms;
        if let Some(earlier) = entry.sketches[..index].iter().position(|other| is_like_root || is_tied(other))
        {
            all.iter_mut().for_each(|texts| texts.push(texts[earlier].clone()));
            continue;
        }
        let choices = match categories.filter(|_| sketch.is_main_anchor || anchor.is_some_and(is_tied)) {
            _ if !sketch.text.atoms.is_empty() => sketch.text.atoms.clone(),
            Some(categories) => categories.iter().cloned().collect(),
            None => vec![format!("{}#{index}", entry.name)],
        };
        if all.len() * choices.len() > MOST_VARIANTS {
            return Vec::new();
        }
        all = all
            .iter()
            .flat_map(|texts| {
                choices.iter().map(move |choice| [texts, std::slice::from_ref(choice)].concat())
            })
            .collect();
    }
    all
}
