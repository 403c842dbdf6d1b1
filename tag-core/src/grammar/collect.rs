//! Frees the names, words and records that a grammar no longer refers to.

use super::model::Item;
use super::{Name, Record, SKIPS, Store, StoredEquation, StoredSlot, TOKENS};
use crate::store::{Bits, NONE};

#[derive(Default)]
struct Marks {
    names: Bits,
    words: Bits,
    records: Bits,
}

fn mark<'a>(bits: &mut Bits, ids: impl IntoIterator<Item = &'a u32>) {
    for &id in ids.into_iter().filter(|&&id| id != NONE) {
        bits.insert(id);
    }
}

impl Marks {
    fn equations(&mut self, store: &Store, record: Record) {
        mark(&mut self.records, [&record.0]);
        self.names
            .extend(store.statements(record).flat_map(|statement| statement.terms()).map(|term| term.name.0));
        for equation in store.equations(record) {
            for path in equation.paths() {
                mark(&mut self.names, path.features);
                if let StoredSlot::Named(name, _) | StoredSlot::Variable(name) = path.slot {
                    self.names.insert(name.0);
                }
            }
            if let StoredEquation::Atoms(_, atoms) = equation {
                mark(&mut self.names, atoms);
            }
        }
    }

    /// Marks an inflection or a usage. Equal rows share a record whatever they stand for, so `seen` is kept
    /// apart from the marks.
    fn tagged(&mut self, store: &Store, record: Record, seen: &mut Bits) {
        if record != Record::NONE && seen.insert(record.0) {
            let (features, tag) = store.features_and_tag(record);
            self.records.insert(record.0);
            mark(&mut self.names, [&tag.0]);
            self.equations(store, features);
        }
    }

    fn lexicon(&mut self, store: &Store) {
        let (lexicon, mut seen) = (&store.lexicon, Bits::default());
        for lexeme in lexicon.lexemes() {
            self.words.insert(lexicon.lemma(lexeme).0);
            let mut forms: Vec<_> = lexicon.forms(lexeme).collect();
            for entry in lexicon.entries(lexeme) {
                self.tagged(store, entry.usage, &mut seen);
                mark(&mut self.records, [&entry.phrase.0]);
                for (filler, spelling) in store.fillers(entry.phrase) {
                    mark(&mut self.records, [&filler.0]);
                    mark(&mut self.words, [&spelling.0]);
                    forms.extend(store.filler_forms(filler));
                }
            }
            for (word, inflection) in forms {
                self.words.insert(word.0);
                self.tagged(store, inflection, &mut seen);
            }
        }
        for parts in lexicon.selections_in_use().map(|selection| lexicon.selection(selection)) {
            mark(&mut self.names, parts.anchors.iter().map(|anchor| &anchor[0]));
            self.names.extend(parts.targets().map(|(name, _)| name.0));
        }
    }
}

impl Store {
    /// How many interned rows were added at run time, in use or not.
    pub(crate) fn interned(&self) -> usize {
        self.names.added() + self.words.added() + self.records.added() + self.lexicon.selections.added()
    }

    /// Keeps what the grammar refers to, and the names in `pinned`.
    pub(crate) fn collect(&mut self, pinned: impl Iterator<Item = Name>) {
        let mut marks = Marks { names: pinned.map(|name| name.0).collect(), ..Marks::default() };
        for tree in self.trees() {
            marks.names.insert(tree.name.0);
            marks.equations(self, tree.features());
            for (_, node) in tree.nodes() {
                mark(&mut marks.names, [&node.label().0, &node.name().0]);
                mark(&mut marks.words, [&node.literal().unwrap_or_default().0]);
                mark(&mut marks.records, [&node.allowed.0]);
            }
        }
        for (_, alternative) in self.alternatives() {
            // A `!` and an empty literal leave no node behind.
            for (item, _) in alternative.all_items() {
                match item {
                    Item::Name(name) => marks.names.extend(self.find_name(name).map(|name| name.0)),
                    Item::Literal(text) => marks.words.extend(self.find_word(text).map(|word| word.0)),
                    _ => {}
                }
            }
        }
        marks.names.extend(self.families().map(|(name, _)| name.0));
        mark(&mut marks.names, self.settings.get(TOKENS).iter().chain(self.settings.get(SKIPS)));
        if let Some((label, features)) = self.start() {
            marks.names.insert(label.0);
            marks.equations(self, features);
        }
        marks.words.extend(self.soft_words().map(|word| word.0));
        for (types, equations) in self.type_rules() {
            mark(&mut marks.records, [&types.0]);
            mark(&mut marks.names, self.record(types));
            marks.equations(self, equations.unwrap_or_default());
        }
        marks.lexicon(self);
        self.names.sweep(|name| marks.names.contains(name));
        self.words.sweep(|word| marks.words.contains(word));
        self.records.sweep(|record| marks.records.contains(record));
        let uses = &self.lexicon.selection_uses;
        self.lexicon.selections.sweep(|selection| uses.count(selection) > 0);
    }
}
