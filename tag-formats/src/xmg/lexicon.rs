//! TuLiPA's lemma and morph files as lemmas.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use roxmltree::Node;
use rustc_hash::FxHashSet;
use tag_core::Subject;
use tag_core::model::{Entry, Equation, Filler, Form, Lemma, Path as FeaturePath, Side, Slot, Target};

use super::features::Scope;
use super::frames::{Classes, interface};
use super::trees::{Categories, Families, Outline};
use super::xml::{attribute, children, content, place, with_document};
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
        let message =
            format!("this `{}` has no `{name}` attribute, and is left out", element.tag_name().name());
        loading.warn(place(source, element), message, format!(r#"add `{name}="..."`"#));
    }
    value
}

fn key(loading: &mut Loading, source: &Arc<Source>, element: Node) -> Option<(String, String)> {
    required(loading, source, element, "name").zip(required(loading, source, element, "cat"))
}

fn family_of(id: &str) -> &str {
    id.strip_prefix("family[@name=")
        .and_then(|rest| rest.strip_suffix(']'))
        .unwrap_or(id)
        .trim_matches(['\'', '"'])
}

pub(super) fn categories(root: Node) -> Categories {
    let mut all = Categories::new();
    for lemma in root.descendants().filter(|node| node.has_tag_name("lemma")) {
        for (id, category) in
            children(lemma, "anchor").filter_map(|own| attribute(own, "tree_id").zip(attribute(lemma, "cat")))
        {
            all.entry(family_of(&id).to_owned()).or_default().insert(category);
        }
    }
    all
}

pub(super) fn read(
    loading: &mut Loading,
    (source, root): (&Arc<Source>, Node),
    morph_file: &Path,
    families: &Families,
    classes: Option<&Classes>,
) {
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
    let mut warned = FxHashSet::default();
    for element in records(loading, source, root, "lemma") {
        let Some(key) = key(loading, source, element) else { continue };
        loading.places.add(Subject::Word(key.0.clone()), place(source, element), Vec::new());
        for anchor in children(element, "anchor") {
            let Some(id) = required(loading, source, anchor, "tree_id") else { continue };
            let mut warn = |problem: String, hint: &str| {
                if warned.insert(problem.clone()) {
                    loading.warn(place(source, anchor), format!("lemma {:?} {problem}", key.0), hint);
                }
            };
            let (family, readings) = (family_of(&id), readings(anchor, classes, &mut warn));
            let Some(trees) = families.get(family) else {
                warn(
                    format!("names the family `{family}`, which the grammar lacks"),
                    "lemmas go on without it",
                );
                continue;
            };
            let Some((forms, own)) = lemmas.get_mut(&key) else { continue };
            for entry in entries(anchor, &key.1, forms, (family, trees), &mut warn) {
                own.extend(
                    readings
                        .iter()
                        .map(|(tag, meaning)| entry.clone().with_features(meaning.clone()).with_tag(tag)),
                );
            }
        }
    }
    lemmas
        .into_iter()
        .for_each(|((name, _), (forms, entries))| loading.declare(Lemma::new(name, forms, entries)));
}

/// A tag and equations for each meaning that the frame file gives an `anchor`.
fn readings(
    anchor: Node,
    classes: Option<&Classes>,
    warn: &mut impl FnMut(String, &str),
) -> Vec<(String, Vec<Equation>)> {
    let mut all = vec![(String::new(), Vec::new())];
    let names = children(anchor, "sem")
        .flat_map(|sem| children(sem, "semclass"))
        .filter_map(|class| attribute(class, "name"));
    for (index, (name, classes)) in names.filter_map(|name| Some((name, classes?))).enumerate() {
        let meanings = classes.get(&name).map_or(&[][..], Vec::as_slice);
        if meanings.is_empty() {
            warn(
                format!("names the class `{name}`, which the frame file lacks"),
                "it selects no tree for that",
            );
        }
        let joined = |(tag, equations): &(String, Vec<Equation>), (name, more): &(String, Vec<Equation>)| {
            (
                format!("{tag} {name}").trim().to_owned(),
                equations
                    .iter()
                    .cloned()
                    .chain(
                        more.iter()
                            .map(|own| own.with_variables(|name| format!("{name}{}", "_".repeat(index)))),
                    )
                    .collect(),
            )
        };
        all = all.iter().flat_map(|earlier| meanings.iter().map(|own| joined(earlier, own))).collect();
    }
    all
}

/// What an `anchor` puts into one tree: the forms for each of its anchors, and equations. `None` if it does not select it.
fn fit(
    anchor: Node,
    category: &str,
    forms: &[Form],
    tree: &Outline,
    warn: &mut impl FnMut(String, &str),
) -> Option<(Vec<Vec<Form>>, Vec<Equation>)> {
    let coanchors = |name: Option<String>| {
        children(anchor, "coanchor").filter(move |own| name.is_none() || attribute(*own, "node_id") == name)
    };
    let has_place = |coanchor: Node| {
        tree.anchors.iter().any(|own| own.name == Some(attribute(coanchor, "node_id").unwrap_or_default()))
    };
    if !tree.anchors.iter().filter(|own| own.name.is_none()).map(|own| &own.label).eq([category])
        || !coanchors(None).all(has_place)
    {
        return None;
    }
    let fillers = tree.anchors.iter().map(|own| {
        let words: Vec<Form> = coanchors(own.name.clone())
            .flat_map(|own| children(own, "lex"))
            .map(|word| Form::new(content(word)))
            .collect();
        match own.name {
            None => forms.to_vec(),
            Some(_) if words.is_empty() => vec![Form::new(&own.label)],
            Some(_) => words,
        }
    });
    let mut scope = Scope::new([anchor].into_iter(), "lemma_");
    children(anchor, "filter").for_each(|filter| scope.structure(filter, interface()));
    for arguments in
        children(anchor, "sem").flat_map(|sem| sem.descendants()).filter(|own| own.has_tag_name("args"))
    {
        children(arguments, "f").for_each(|own| scope.feature(own, &FeaturePath::whole(interface())));
        scope.structure(arguments, interface());
    }
    for equation in children(anchor, "equation") {
        let (side, id) = (
            if equation.attribute("type") == Some("top") { Side::Top } else { Side::Bottom },
            attribute(equation, "node_id")?,
        );
        for (name, is_substitution) in tree.nodes.get(&id)? {
            match *is_substitution && side == Side::Bottom {
                true => warn(
                    format!(
                        "has an equation on the `bot` of the substitution node `{id}`, which has no effect"
                    ),
                    r#"write `type="top"`"#,
                ),
                false => scope.structure(equation, Slot::Named(name.clone(), side)),
            }
        }
    }
    Some((fillers.collect(), scope.equations))
}

/// One entry for each group of a family's trees that an `anchor` fits alike.
fn entries(
    anchor: Node,
    category: &str,
    forms: &[Form],
    (family, trees): (&str, &[Outline]),
    warn: &mut impl FnMut(String, &str),
) -> Vec<Entry> {
    let mut groups: Vec<(_, Vec<Target>)> = Vec::new();
    for (fitting, tree) in trees
        .iter()
        .filter_map(|tree| Some((fit(anchor, category, forms, tree, warn)?, Target::Tree(tree.name.clone()))))
    {
        match groups.iter_mut().find(|group| group.0 == fitting) {
            Some(group) => group.1.push(tree),
            None => groups.push((fitting, vec![tree])),
        }
    }
    let entry = |((fillers, equations), targets): ((Vec<Vec<Form>>, _), Vec<_>)| {
        let is_whole_family =
            targets.len() == trees.iter().filter(|tree| tree.anchors.len() == fillers.len()).count();
        let targets = if is_whole_family { vec![Target::Family(family.to_owned())] } else { targets };
        let phrase = if fillers.len() > 1 { fillers } else { Vec::new() };
        Entry::new(targets).with_phrase(phrase.into_iter().map(Filler::new)).with_features(equations)
    };
    groups.into_iter().map(entry).collect()
}
