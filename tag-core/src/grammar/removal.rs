//! Taking things out of a grammar. Each removal returns whether there was anything to remove.

use rustc_hash::FxHashMap;

use super::model::{Declaration, Lemma};
use super::{
    LOWERCASE_FIRST, Lexeme, Name, Record, SKIPS, START, Selection, Store, StoredEntry, TOKENS, TYPE_RULES,
    Word,
};

impl Store {
    /// Also takes the tree out of its families and lexical entries.
    pub(crate) fn remove_tree(&mut self, name: &str) -> bool {
        let Some(name) = self.find_name(name).filter(|&name| self.tree(name).is_some()) else { return false };
        self.release_items(name);
        self.trees.set(name.0, &[]);
        let holders = self.families().filter(|(_, members)| members.contains(&name.0));
        for (family, members) in
            holders.map(|(family, members)| (family, members.to_vec())).collect::<Vec<_>>()
        {
            self.set_family(family, members.into_iter().filter(|&member| member != name.0));
        }
        self.remove_target(name, false);
        true
    }

    /// Also takes the family out of lexical entries. Its trees stay.
    pub(crate) fn remove_family(&mut self, name: &str) -> bool {
        let Some(name) = self.find_name(name).filter(|&name| self.family(name).is_some()) else {
            return false;
        };
        self.families.set(name.0, &[]);
        self.remove_target(name, true);
        true
    }

    pub(crate) fn remove_token(&mut self, name: &str) -> bool {
        let Some(name) = self.find_name(name).filter(|&name| self.is_token(name)) else { return false };
        let mut tokens = self.settings.get(TOKENS).as_chunks::<2>().0.to_vec();
        tokens.retain(|token| token[0] != name.0);
        self.settings.set(TOKENS, tokens.as_flattened());
        true
    }

    pub(crate) fn remove_skip(&mut self, pattern: &str) -> bool {
        let Some(position) = self.skips().position(|skip| skip.regex == pattern) else { return false };
        let mut skips = self.settings.get(SKIPS).to_vec();
        skips.remove(position);
        self.settings.set(SKIPS, &skips);
        true
    }

    /// Takes a form out of every lemma and multi-word entry.
    pub(crate) fn remove_word(&mut self, word: &str) -> bool {
        let Some(word) = self.find_word(word).filter(|&word| self.lexicon.knows(word)) else { return false };
        if self.lexicon.phrase_uses.count(word.0) > 0 {
            self.rewrite_entries(|store, entry| match entry.phrase.present() {
                Some(phrase) => Some(StoredEntry { phrase: store.phrase_without(phrase, word)?, ..entry }),
                None => Some(entry),
            });
        }
        for lexeme in self.lexicon.lexemes_of(word).collect::<Vec<_>>() {
            let others = without_word(self.lexicon.forms(lexeme), word);
            if others.is_empty() {
                self.remove_lexeme(lexeme);
            } else {
                let name = self.lexicon.lemma(lexeme);
                self.lexicon.forms.set(lexeme.0, &[name.0]);
                self.lexicon.forms.extend(lexeme.0, &others);
            }
        }
        self.lexicon.readings.set(word.0, &[]);
        true
    }

    /// Undoes one declaration, as far as it is still there.
    pub(crate) fn retract(&mut self, declaration: &Declaration) {
        match declaration {
            Declaration::Tree(tree) => drop(self.remove_tree(&tree.name)),
            Declaration::Alternative(alternative) => {
                let unnamed = || self.find_unnamed(alternative).map(|name| self.name(name).to_owned());
                if let Some(name) = alternative.name.clone().or_else(unnamed) {
                    self.remove_tree(&name);
                }
            }
            Declaration::Family(family) => drop(self.remove_family(&family.name)),
            Declaration::Token(token) => drop(self.remove_token(&token.name)),
            Declaration::Skip(pattern) => drop(self.remove_skip(&pattern.regex)),
            Declaration::Types(rule) => {
                let (mut rules, found) = (
                    self.settings.get(TYPE_RULES).as_chunks::<3>().0.to_vec(),
                    self.export_type_rules().position(|own| own == *rule),
                );
                found.map(|index| rules.remove(index));
                self.settings.set(TYPE_RULES, rules.as_flattened());
            }
            Declaration::Soft(word) => self.set_soft(word, false),
            Declaration::Lemma(lemma) => self.retract_lemma(lemma),
            Declaration::Start(_) => self.settings.set(START, &[]),
            Declaration::LowercaseFirst => self.settings.set(LOWERCASE_FIRST, &[]),
        }
    }

    /// Removes one lexeme: an equal one, else one that later removals have only taken from.
    fn retract_lemma(&mut self, lemma: &Lemma) {
        let words = lemma.forms.iter().filter_map(|form| self.find_word(&form.word));
        let candidates: Vec<(Lexeme, Lemma)> = words
            .flat_map(|word| self.lexicon.lexemes_of(word))
            .filter(|&lexeme| self.word(self.lexicon.lemma(lexeme)) == lemma.name)
            .map(|lexeme| (lexeme, self.export_lemma(lexeme)))
            .collect();
        let is_remnant = |stored: &Lemma| {
            stored.forms.iter().all(|form| lemma.forms.contains(form))
                && stored.entries.iter().all(|kept| {
                    lemma.entries.iter().any(|entry| {
                        (&entry.features, entry.weight, entry.phrase.len())
                            == (&kept.features, kept.weight, kept.phrase.len())
                            && kept.targets.iter().all(|target| entry.targets.contains(target))
                    })
                })
        };
        let equal = candidates.iter().rfind(|(_, stored)| stored == lemma);
        if let Some(&(lexeme, _)) =
            equal.or_else(|| candidates.iter().rfind(|(_, stored)| is_remnant(stored)))
        {
            self.remove_lexeme(lexeme);
        }
    }

    fn remove_lexeme(&mut self, lexeme: Lexeme) {
        for entry in self.lexicon.entries(lexeme).collect::<Vec<_>>() {
            self.count_entry(entry, -1);
        }
        for (word, _) in self.lexicon.forms(lexeme).collect::<Vec<_>>() {
            self.lexicon.readings.remove_value(word.0, lexeme.0);
        }
        self.lexicon.forms.set(lexeme.0, &[]);
        self.lexicon.entries.set(lexeme.0, &[]);
        let free = &mut self.lexicon.free_lexemes;
        free.set(lexeme.0 + 1, &[free.count(0)]);
        free.set(0, &[lexeme.0 + 1]);
    }

    fn remove_target(&mut self, name: Name, is_family: bool) {
        let target = name.0 * 2 + u32::from(is_family);
        let mut replacements: FxHashMap<Selection, Option<Selection>> = FxHashMap::default();
        for selection in self.lexicon.selections_in_use().collect::<Vec<_>>() {
            let parts = self.lexicon.selection(selection);
            if parts.targets.contains(&target) {
                let mut row = vec![parts.anchors.len() as u32];
                row.extend(parts.anchors.as_flattened());
                let without_targets = row.len();
                row.extend(parts.targets.iter().filter(|&&other| other != target));
                let rest = (row.len() > without_targets).then(|| self.lexicon.selections.intern(&row));
                replacements.insert(selection, rest.map(Selection));
            }
        }
        if !replacements.is_empty() {
            self.rewrite_entries(|_, entry| match replacements.get(&entry.selection) {
                Some(&rest) => Some(StoredEntry { selection: rest?, ..entry }),
                None => Some(entry),
            });
        }
    }

    /// `None` if nothing else could fill one of the anchors.
    fn phrase_without(&mut self, phrase: Record, word: Word) -> Option<Record> {
        let mut row = Vec::new();
        for (forms, spelling) in self.fillers(phrase).collect::<Vec<_>>() {
            let forms = without_word(self.filler_forms(forms), word);
            let spelling = if spelling == word { Word::NONE } else { spelling };
            if forms.is_empty() && spelling == Word::NONE {
                return None;
            }
            row.extend([self.intern_record(&forms).0, spelling.0]);
        }
        Some(self.intern_record(&row))
    }

    /// Changes or drops entries. A lexeme goes with its last entry.
    fn rewrite_entries(&mut self, mut rewrite: impl FnMut(&mut Self, StoredEntry) -> Option<StoredEntry>) {
        let (mut old, mut new) = (Vec::new(), Vec::new());
        for lexeme in (0..self.lexicon.entries.len()).map(Lexeme) {
            old.clear();
            old.extend(self.lexicon.entries(lexeme));
            new.clear();
            new.extend(old.iter().filter_map(|&entry| rewrite(self, entry)));
            if new == old {
                continue;
            }
            if new.is_empty() {
                self.remove_lexeme(lexeme);
                continue;
            }
            old.iter().for_each(|&entry| self.count_entry(entry, -1));
            new.iter().for_each(|&entry| self.count_entry(entry, 1));
            let row: Vec<u32> = new.iter().flat_map(|entry| entry.encode()).collect();
            self.lexicon.entries.set(lexeme.0, &row);
        }
    }
}

fn without_word(forms: impl Iterator<Item = (Word, Record)>, word: Word) -> Vec<u32> {
    forms.filter(|form| form.0 != word).flat_map(|(other, inflection)| [other.0, inflection.0]).collect()
}
