//! How readers build a [`Grammar`].

use std::sync::Arc;

use super::declaration::{Declaration, Entry, Equation, Form, TreeDeclaration};
use super::{Grammar, Record, Store, StoredEntry, Word, equations};

/// Something that a [`Loader`] has stored, to be used many times.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Handle([u32; 3]);

impl Handle {
    /// For a word: a small number that no other word has.
    pub fn index(self) -> usize {
        self.0[0] as usize
    }
}

/// What may fill an anchor: (word, inflection) pairs, and a spelling.
type Filling = (Vec<(Handle, Handle)>, Option<Handle>);

/// Collects declarations. Large lexicons repeat a few hundred inflections and entries, so those can be
/// stored once and passed by handle.
#[derive(Debug, Default)]
pub struct Loader {
    store: Store,
    /// The encoded form of each equation that has a handle.
    equations: Vec<Vec<u32>>,
}

impl Loader {
    /// Adds a declaration. Names are resolved later, so the order is free.
    pub fn declare(&mut self, declaration: &Declaration) {
        self.store.declare(declaration);
    }

    /// Stores an equation.
    pub fn equation(&mut self, equation: &Equation) -> Handle {
        let mut row = Vec::new();
        equations::encode(equation, &mut self.store, &mut row);
        self.equations.push(row);
        Handle([self.equations.len() as u32 - 1, 0, 0])
    }

    /// Adds a tree with these equations in place of its own.
    pub fn tree(&mut self, tree: &TreeDeclaration, equations: &[Handle]) {
        let mut row = Vec::new();
        for equation in equations {
            row.extend_from_slice(&self.equations[equation.index()]);
        }
        let features = self.store.intern_record(&row);
        self.store.declare_tree(tree, features);
    }

    /// Stores a word.
    pub fn word(&mut self, word: &str) -> Handle {
        Handle([self.store.intern_word(word).0, 0, 0])
    }

    /// Stores a form's features and tag.
    pub fn inflection(&mut self, form: &Form) -> Handle {
        Handle([self.store.intern_inflection(form).0, 0, 0])
    }

    /// Stores an entry, for lemmas whose form is, or is not, the empty word.
    pub fn entry(&mut self, entry: &Entry, for_empty_word: bool) -> Handle {
        Handle(self.store.intern_entry(entry, for_empty_word).encode())
    }

    /// A multi-word entry like `entry`, with other fillers.
    pub fn with_phrase(&mut self, entry: Handle, fillers: &[Filling]) -> Handle {
        let mut phrase = Vec::new();
        for (forms, spelling) in fillers {
            let forms = self.store.intern_record(&form_row(forms));
            phrase.extend([forms.0, spelling.map_or(Word::NONE.0, |word| word.0[0])]);
        }
        Handle([entry.0[0], entry.0[1], self.store.intern_record(&phrase).0])
    }

    /// Adds a lemma from a word, (word, inflection) pairs and entries.
    pub fn lemma(&mut self, name: Handle, forms: &[(Handle, Handle)], entries: &[Handle]) {
        let entry = |&Handle([selection, usage, phrase]): &Handle| StoredEntry {
            selection: super::Selection(selection),
            usage: Record(usage),
            phrase: Record(phrase),
        };
        let entries: Vec<_> = entries.iter().map(entry).collect();
        self.store.add_lexeme(Word(name.0[0]), &form_row(forms), &entries);
    }

    /// Changes the start label and keeps the start features.
    pub fn set_start_label(&mut self, label: &str) {
        self.store.set_start_label(label);
    }

    /// The grammar, with its names still unchecked.
    pub fn finish(self) -> Grammar {
        Grammar(Arc::new(self.store))
    }
}

fn form_row(forms: &[(Handle, Handle)]) -> Vec<u32> {
    forms.iter().flat_map(|(word, inflection)| [word.0[0], inflection.0[0]]).collect()
}
