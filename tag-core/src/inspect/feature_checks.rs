//! Warnings about features and lexical entries.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Warning, WarningKind};
use crate::engine::Engine;
use crate::explain::describe_mismatch;
use crate::features::{Heap, Lexical, Templates, Unification};
use crate::grammar::model::TYPE;
use crate::grammar::{Name, Record, Store, StoredEntry, StoredSlot, Subject, Word};
use crate::store::Bits;

pub(super) fn check(engine: &Engine) -> Vec<Warning> {
    if engine.settings.unification == Unification::Off {
        return Vec::new();
    }
    let mut warnings = lone_features(&engine.store);
    let auxiliaries = engine.store.trees().filter(|tree| tree.foot().is_some());
    let adjoinable = auxiliaries.map(|tree| tree.root().label().0).collect();
    let mut judge =
        Judge { store: &engine.store, adjoinable, heap: Heap::tolerant(), templates: Templates::default() };
    warnings.extend(judge.clashing_trees());
    warnings.extend(judge.clashing_entries());
    warnings
}

fn lone_features(store: &Store) -> Vec<Warning> {
    // By feature: where it first occurs, or `None` once it has occurred twice.
    let mut features: BTreeMap<Name, Option<Subject>> = BTreeMap::new();
    let mut uses: FxHashMap<Record, u8> = FxHashMap::default();
    let mut note = |record: Record, subject: &dyn Fn() -> Subject| {
        let count = uses.entry(record).or_default();
        if *count == 2 {
            return;
        }
        *count += 1;
        // The equations of `agr=[num=sg, pers=3]` both pass through one `agr`.
        let mut places = FxHashSet::default();
        for equation in store.equations(record) {
            // A frame's features are there to be shown.
            for (path, end) in equation
                .paths()
                .filter(|path| {
                    !matches!(path.slot, StoredSlot::Variable(_))
                        && !path.features.iter().any(|&own| store.name(Name(own)) == TYPE)
                })
                .flat_map(|path| (1..=path.features.len()).map(move |end| (path, end)))
            {
                if places.insert((path.slot.encode(), &path.features[..end])) {
                    features
                        .entry(Name(path.features[end - 1]))
                        .and_modify(|first| *first = None)
                        .or_insert_with(|| Some(subject()));
                }
            }
        }
    };
    note(store.start_features(), &|| Subject::Start);
    store.trees().for_each(|tree| note(tree.features(), &|| Subject::Tree(store.name(tree.name).to_owned())));
    for lexeme in store.lexicon.lexemes() {
        let in_phrases = store.lexicon.entries(lexeme).flat_map(|entry| store.fillers(entry.phrase));
        let forms =
            store.lexicon.forms(lexeme).chain(in_phrases.flat_map(|(forms, _)| store.filler_forms(forms)));
        for record in forms.map(|form| form.1).chain(store.lexicon.entries(lexeme).map(|entry| entry.usage)) {
            note(store.features_and_tag(record).0, &|| {
                Subject::Word(store.word(store.lexicon.lemma(lexeme)).to_owned())
            });
        }
    }
    let warn = |(feature, subject): (Name, Option<Subject>)| {
        let (subject, name) = (subject?, store.name(feature));
        let nearest = crate::text::nearest(name, features.keys().map(|&other| store.name(other)));
        let hint = nearest.first().map(|near| format!("; did you mean `{near}`?")).unwrap_or_default();
        let message = format!("feature `{name}` occurs only once, in {subject}{hint}");
        Some(Warning { kind: WarningKind::LoneFeature, subject, culprit: Some(name.to_owned()), message })
    };
    features.clone().into_iter().filter_map(warn).collect()
}

struct Judge<'a> {
    store: &'a Store,
    /// The labels that some auxiliary tree has.
    adjoinable: Bits,
    heap: Heap,
    templates: Templates,
}

impl Judge<'_> {
    /// How a tree clashes with `lexical`, if it does.
    fn clash(&mut self, tree: Name, lexical: &Lexical) -> Option<String> {
        self.heap.clear();
        let tree = self.store.known_tree(tree);
        let nodes = self.templates.instantiate(&mut self.heap, self.store, tree, lexical);
        for ((_, node), &[top, bottom]) in tree.nodes().zip(nodes.iter().flat_map(|instance| &instance.nodes))
        {
            if !self.adjoinable.contains(node.label().0) {
                self.heap.unify(top, bottom);
            }
        }
        let mismatch =
            self.heap.mismatches.iter().flatten().next().map(|first| describe_mismatch(self.store, first));
        mismatch.or_else(|| nodes.is_none().then(|| "one feature is both an atom and a structure".to_owned()))
    }

    fn clashing_trees(&mut self) -> Vec<Warning> {
        let store = self.store;
        let warn = |name: Name| {
            let (cause, name) = (self.clash(name, &Lexical::default())?, store.name(name));
            let message = format!("tree `{name}` can never be completed: its own features clash, {cause}");
            Some(Warning {
                kind: WarningKind::IncompletableTree,
                subject: Subject::Tree(name.to_owned()),
                culprit: None,
                message,
            })
        };
        store.trees().map(|tree| tree.name).filter_map(warn).collect()
    }

    /// What an entry can never anchor with any of `inflections`: each named tree, or all of its trees.
    fn verdict(&mut self, entry: StoredEntry, inflections: &[Record]) -> Vec<(Name, String)> {
        let store = self.store;
        let mut clashes = Vec::new();
        store.for_each_selected(entry.selection, |tree, order| {
            let first = order.iter().position(|&anchor| anchor == 0).unwrap_or(0) as u32;
            let causes = inflections.iter().map(|&inflection| {
                let parts = [entry.usage, inflection].map(|record| (first, store.features_and_tag(record).0));
                self.clash(tree.name, &Lexical { parts: parts.to_vec() })
            });
            clashes.push((
                tree.name,
                causes.collect::<Option<Vec<_>>>().and_then(|causes| causes.into_iter().next()),
            ));
        });
        let targets = || store.lexicon.selection(entry.selection).targets();
        if let [(_, Some(cause)), _, ..] = clashes.as_slice()
            && clashes.iter().all(|clash| clash.1.is_some())
        {
            return targets()
                .take(1)
                .map(|(name, _)| (name, format!("any of its {} trees: {cause}", clashes.len())))
                .collect();
        }
        let is_alone = clashes.len() == 1;
        let named = clashes
            .into_iter()
            .filter(|&(tree, _)| is_alone || targets().any(|target| target == (tree, false)));
        named
            .filter_map(|(tree, cause)| Some((tree, format!("`{}`: {}", store.name(tree), cause?))))
            .collect()
    }

    /// An entry that suits only some forms of its lemma is normal, so a single form is reported only if none of the
    /// lemma's entries suits it.
    fn clashing_entries(&mut self) -> Vec<Warning> {
        let (store, lexicon) = (self.store, &self.store.lexicon);
        let (mut verdicts, mut repeats, mut warnings) =
            (FxHashMap::default(), FxHashMap::default(), Vec::new());
        for lexeme in lexicon.lexemes() {
            let (lemma, mut words) = (lexicon.lemma(lexeme), BTreeMap::<Word, Vec<Record>>::new());
            lexicon
                .forms(lexeme)
                .for_each(|(word, inflection)| words.entry(word).or_default().push(inflection));
            let mut verdict = |entry: StoredEntry, inflections: &[Record]| {
                // A multi-word entry is judged by its own features.
                let inflections = if entry.phrase == Record::NONE { inflections } else { &[Record::NONE] };
                let key = (entry.selection, entry.usage, inflections.to_vec());
                verdicts.entry(key).or_insert_with(|| self.verdict(entry, inflections)).clone()
            };
            let all: Vec<Record> = words.values().flatten().copied().collect();
            let (name, mut found) =
                (if words.len() == 1 { *words.keys().next().unwrap_or(&lemma) } else { lemma }, Vec::new());
            found.extend(
                lexicon.entries(lexeme).flat_map(|entry| verdict(entry, &all)).map(|clash| (name, clash)),
            );
            for (&word, inflections) in words.iter().filter(|_| words.len() > 1) {
                let clashes: Vec<_> =
                    lexicon.entries(lexeme).map(|entry| verdict(entry, inflections)).collect();
                if clashes.iter().all(|own| !own.is_empty()) {
                    let fresh: Vec<_> = clashes
                        .into_iter()
                        .flatten()
                        .filter(|own| found.iter().all(|other| (other.0, other.1.0) != (name, own.0)))
                        .collect();
                    found.extend(fresh.into_iter().map(|clash| (word, clash)));
                }
            }
            for (word, (target, cause)) in found {
                let repeat: &mut usize = repeats.entry(cause.clone()).or_default();
                *repeat += 1;
                let warning = Warning {
                    kind: WarningKind::ClashingEntry,
                    subject: Subject::Word(store.word(lemma).to_owned()),
                    culprit: Some(store.name(target).to_owned()),
                    message: format!("{:?} can never anchor {cause}", store.word(word)),
                };
                warnings.push((*repeat, warning));
            }
        }
        // One of each cause first, so that a fault of hundreds of words does not hide the others.
        warnings.sort_by_key(|(repeat, _)| *repeat);
        warnings.into_iter().map(|(_, warning)| warning).collect()
    }
}
