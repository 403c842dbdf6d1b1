//! The lexicon: from a word to its lexemes, and from a lexeme to the trees that it anchors.

use super::model::{Entry, Filler, Form, Lemma, Target, Weight};
use super::{Lexeme, Name, Record, Selection, Store, Tree, Word, decode_weight, encode_weight};
use crate::store::{Interner, NONE, Rows, persist_fields};

#[derive(Clone, Debug, Default)]
pub(crate) struct Lexicon {
    /// By word: the lexemes that it is a form of.
    pub(super) readings: Rows,
    /// By word: how many phrases it occurs in.
    pub(super) phrase_uses: Rows,
    /// By lexeme: its name, which is a word, then (word, inflection) for each form.
    /// An inflection is a record of equations and a tag.
    pub(super) forms: Rows,
    /// By lexeme: a [`StoredEntry`] in every three numbers.
    pub(super) entries: Rows,
    /// The number of anchors, then (node name, may be empty) for each, then the targets: twice a name,
    /// plus one for a family.
    pub(super) selections: Interner,
    /// By selection: how many entries have it.
    pub(super) selection_uses: Rows,
    /// The ids of removed lexemes, plus one, as a linked list that starts in row 0.
    pub(super) free_lexemes: Rows,
}

persist_fields!(Lexicon: readings, phrase_uses, forms, entries, selections, selection_uses, free_lexemes);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct StoredEntry {
    pub(crate) selection: Selection,
    /// Equations, tag and weight.
    pub(crate) usage: Record,
    /// For a multi-word entry, (record of forms, spelling) for each anchor.
    pub(crate) phrase: Record,
}

impl StoredEntry {
    pub(super) fn encode(self) -> [u32; 3] {
        [self.selection.0, self.usage.0, self.phrase.0]
    }
}

/// A selection's row, taken apart.
#[derive(Clone, Copy)]
pub(crate) struct SelectionParts<'a> {
    /// Node name, or `NONE` to go by position; and whether the empty word may fill the anchor.
    pub(crate) anchors: &'a [[u32; 2]],
    pub(super) targets: &'a [u32],
}

impl SelectionParts<'_> {
    /// Each target's name, and whether it is a family.
    pub(crate) fn targets(self) -> impl Iterator<Item = (Name, bool)> {
        self.targets.iter().map(|&target| (Name(target / 2), target % 2 == 1))
    }

    pub(crate) fn is_positional(self) -> bool {
        self.anchors.iter().all(|anchor| anchor[0] == NONE)
    }

    /// Whether the selection fills exactly the anchors of `tree`. If so, `order` says which of the
    /// selection's anchors goes to each of the tree's, from left to right.
    pub(crate) fn fits(self, tree: Tree, order: &mut Vec<u32>) -> bool {
        order.clear();
        for (position, node) in tree.anchors().enumerate() {
            let name = tree.node(node).name().0;
            match self.anchors.get(position) {
                Some([NONE, _]) => order.push(position as u32),
                _ => match self.anchors.iter().position(|anchor| anchor[0] == name) {
                    Some(found) if !order.contains(&(found as u32)) => order.push(found as u32),
                    _ => return false,
                },
            }
        }
        order.len() == self.anchors.len()
    }
}

pub(super) fn form_pairs(row: &[u32]) -> impl Iterator<Item = (Word, Record)> + '_ {
    row.as_chunks().0.iter().map(|&[word, inflection]| (Word(word), Record(inflection)))
}

impl Lexicon {
    pub(crate) fn knows(&self, word: Word) -> bool {
        !self.readings.get(word.0).is_empty() || self.phrase_uses.count(word.0) > 0
    }

    pub(crate) fn words(&self) -> impl Iterator<Item = Word> {
        (0..self.readings.len().max(self.phrase_uses.len())).map(Word).filter(|&word| self.knows(word))
    }

    pub(crate) fn lexemes(&self) -> impl Iterator<Item = Lexeme> {
        self.forms.iter().map(|(lexeme, _)| Lexeme(lexeme))
    }

    pub(crate) fn lexemes_of(&self, word: Word) -> impl Iterator<Item = Lexeme> {
        self.readings.get(word.0).iter().map(|&lexeme| Lexeme(lexeme))
    }

    pub(crate) fn lemma(&self, lexeme: Lexeme) -> Word {
        Word(self.forms.get(lexeme.0)[0])
    }

    pub(crate) fn forms(&self, lexeme: Lexeme) -> impl Iterator<Item = (Word, Record)> {
        form_pairs(self.forms.get(lexeme.0).get(1..).unwrap_or_default())
    }

    pub(crate) fn entries(&self, lexeme: Lexeme) -> impl Iterator<Item = StoredEntry> {
        self.entries.get(lexeme.0).as_chunks().0.iter().map(|&[selection, usage, phrase]| StoredEntry {
            selection: Selection(selection),
            usage: Record(usage),
            phrase: Record(phrase),
        })
    }

    pub(crate) fn selections_in_use(&self) -> impl Iterator<Item = Selection> {
        self.selection_uses.iter().map(|(selection, _)| Selection(selection))
    }

    pub(crate) fn selection(&self, selection: Selection) -> SelectionParts<'_> {
        let row = self.selections.get(selection.0);
        let (anchors, targets) = row[1..].split_at(row[0] as usize * 2);
        SelectionParts { anchors: anchors.as_chunks().0, targets }
    }
}

impl Store {
    /// Calls `visit` with each tree that the selection fills, and the order of [`SelectionParts::fits`].
    pub(crate) fn for_each_selected(&self, selection: Selection, mut visit: impl FnMut(Tree, &[u32])) {
        let (parts, mut order) = (self.lexicon.selection(selection), Vec::new());
        for (name, is_family) in parts.targets() {
            let names = if is_family { self.family(name).unwrap_or_default() } else { &[name.0] };
            for tree in names.iter().filter_map(|&name| self.tree(Name(name))) {
                if parts.fits(tree, &mut order) {
                    visit(tree, &order);
                }
            }
        }
    }

    /// The equations and the tag of an inflection or of an entry's usage.
    pub(crate) fn features_and_tag(&self, record: Record) -> (Record, Name) {
        let pair = self.record(record).first_chunk();
        pair.map_or((Record::NONE, Name::NONE), |&[features, tag]| (Record(features), Name(tag)))
    }

    pub(crate) fn usage_weight(&self, usage: Record) -> Weight {
        match self.record(usage) {
            &[_, _, high, low] => decode_weight(high, low),
            _ => Weight::default(),
        }
    }

    /// The forms and the spelling that may fill each anchor of a multi-word entry.
    pub(crate) fn fillers(&self, phrase: Record) -> impl Iterator<Item = (Record, Word)> {
        self.record(phrase).as_chunks().0.iter().map(|&[forms, spelling]| (Record(forms), Word(spelling)))
    }

    pub(crate) fn filler_forms(&self, forms: Record) -> impl Iterator<Item = (Word, Record)> {
        form_pairs(self.record(forms))
    }

    pub(super) fn declare_lemma(&mut self, lemma: &Lemma) {
        let entries: Vec<_> = lemma.entries.iter().map(|entry| self.intern_entry(entry)).collect();
        let forms = self.intern_forms(&lemma.forms);
        let name = self.intern_word(&lemma.name);
        self.add_lexeme(name, &forms, entries.into_iter());
    }

    pub(super) fn add_lexeme(
        &mut self,
        name: Word,
        forms: &[u32],
        entries: impl Iterator<Item = StoredEntry>,
    ) {
        if forms.is_empty() {
            return;
        }
        let lexicon = &mut self.lexicon;
        let lexeme = match lexicon.free_lexemes.count(0) {
            0 => lexicon.forms.len(),
            free => {
                lexicon.free_lexemes.set(0, &[lexicon.free_lexemes.count(free)]);
                free - 1
            }
        };
        let mut row = Vec::with_capacity(1 + forms.len() + 3 * entries.size_hint().0);
        row.push(name.0);
        row.extend_from_slice(forms);
        lexicon.forms.extend(lexeme, &row);
        for (word, _) in form_pairs(forms) {
            if lexicon.readings.get(word.0).last() != Some(&lexeme) {
                lexicon.readings.extend(word.0, &[lexeme]);
            }
        }
        row.clear();
        let has_empty_form = self.has_empty_word(forms);
        for mut entry in entries {
            if has_empty_form || entry.phrase != Record::NONE {
                entry = self.noting_empty_words(entry, forms);
            }
            row.extend(entry.encode());
            self.count_entry(entry, 1);
        }
        if !row.is_empty() {
            self.lexicon.entries.extend(lexeme, &row);
        }
    }

    fn has_empty_word(&self, forms: &[u32]) -> bool {
        form_pairs(forms).any(|(word, _)| self.words.get(word.0).is_empty())
    }

    /// The entry with a selection that says which anchors the empty word may fill. `forms` are its lemma's.
    fn noting_empty_words(&mut self, entry: StoredEntry, forms: &[u32]) -> StoredEntry {
        let mut fillers = self.fillers(entry.phrase).map(|(forms, _)| self.record(forms));
        let mut row = self.lexicon.selections.get(entry.selection.0).to_vec();
        for anchor in 0..row[0] as usize {
            row[2 + anchor * 2] = self.has_empty_word(fillers.next().unwrap_or(forms)).into();
        }
        drop(fillers);
        StoredEntry { selection: Selection(self.lexicon.selections.intern(&row)), ..entry }
    }

    pub(super) fn count_entry(&mut self, entry: StoredEntry, change: i32) {
        self.lexicon.selection_uses.add_to_count(entry.selection.0, change);
        let Self { records, lexicon, .. } = self;
        for &[forms, spelling] in records.get(entry.phrase.0).as_chunks().0 {
            for word in form_pairs(records.get(forms)).map(|form| form.0).chain(Word(spelling).present()) {
                lexicon.phrase_uses.add_to_count(word.0, change);
            }
        }
    }

    pub(super) fn intern_inflection(&mut self, form: &Form) -> Record {
        match [self.intern_equations(&form.features).0, self.intern_optional_name(&form.tag)] {
            [NONE, NONE] => Record::NONE,
            row => self.intern_record(&row),
        }
    }

    fn intern_forms(&mut self, forms: &[Form]) -> Vec<u32> {
        forms
            .iter()
            .flat_map(|form| [self.intern_word(&form.word).0, self.intern_inflection(form).0])
            .collect()
    }

    pub(super) fn intern_entry(&mut self, entry: &Entry) -> StoredEntry {
        let anchors = entry.phrase.len().max(1);
        let mut selection = vec![anchors as u32];
        for anchor in 0..anchors {
            let name = entry.anchor_names.get(anchor).map_or(Name::NONE, |name| self.intern_name(name));
            selection.extend([name.0, 0]);
        }
        selection.extend(entry.targets.iter().map(|target| match target {
            Target::Tree(name) => self.intern_name(name).0 * 2,
            Target::Family(name) => self.intern_name(name).0 * 2 + 1,
        }));
        let [high, low] = encode_weight(entry.weight);
        let usage = match [self.intern_equations(&entry.features).0, self.intern_optional_name(&entry.tag)] {
            [NONE, NONE] if entry.weight == Weight::default() => Record::NONE,
            [features, tag] => self.intern_record(&[features, tag, high, low]),
        };
        let mut phrase = Vec::new();
        for filler in &entry.phrase {
            let forms = self.intern_forms(&filler.forms);
            let spelling = filler.spelling.as_ref().map_or(Word::NONE, |word| self.intern_word(word));
            phrase.extend([self.intern_record(&forms).0, spelling.0]);
        }
        let selection = Selection(self.lexicon.selections.intern(&selection));
        StoredEntry { selection, usage, phrase: self.intern_record(&phrase) }
    }

    fn export_form(&self, (word, inflection): (Word, Record)) -> Form {
        let (features, tag) = self.features_and_tag(inflection);
        Form {
            word: self.word(word).to_owned(),
            features: self.export_equations(features),
            tag: self.name(tag).to_owned(),
        }
    }

    pub(super) fn export_entry(&self, entry: StoredEntry) -> Entry {
        let parts = self.lexicon.selection(entry.selection);
        let target = |(name, is_family)| {
            let name = self.name(name).to_owned();
            if is_family { Target::Family(name) } else { Target::Tree(name) }
        };
        let filler = |(forms, spelling): (Record, Word)| Filler {
            forms: self.filler_forms(forms).map(|form| self.export_form(form)).collect(),
            spelling: spelling.present().map(|word| self.word(word).to_owned()),
        };
        let names = parts.anchors.iter().filter_map(|anchor| Name(anchor[0]).present());
        let (features, tag) = self.features_and_tag(entry.usage);
        Entry {
            targets: parts.targets().map(target).collect(),
            anchor_names: names.map(|name| self.name(name).to_owned()).collect(),
            phrase: self.fillers(entry.phrase).map(filler).collect(),
            features: self.export_equations(features),
            tag: self.name(tag).to_owned(),
            weight: self.usage_weight(entry.usage),
        }
    }

    pub(crate) fn export_lemma(&self, lexeme: Lexeme) -> Lemma {
        Lemma {
            name: self.word(self.lexicon.lemma(lexeme)).to_owned(),
            forms: self.lexicon.forms(lexeme).map(|form| self.export_form(form)).collect(),
            entries: self.lexicon.entries(lexeme).map(|entry| self.export_entry(entry)).collect(),
        }
    }
}
