//! From declarations to a stored grammar.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::fault::{GrammarError, Subject};
use super::model::{Alternative, Declaration, Entry, Equation, Form, Tree};
use super::soundness::{Bounds, Owner, Review};
use super::{Grammar, Record, Store, StoredEntry, Word, equations};
use crate::limits::Limit;

/// Tells the ids of one builder from those of another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Serial(u32);

/// A word that a [`GrammarBuilder`] has stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct WordId(Serial, Word);

impl WordId {
    /// A small number that no other word of the builder has.
    pub fn index(self) -> usize {
        self.1.index()
    }
}

/// The features and the tag of a form, which a [`GrammarBuilder`] has stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct InflectionId(Serial, Record);

/// An entry that a [`GrammarBuilder`] has stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct EntryId(Serial, StoredEntry);

/// An equation that a [`GrammarBuilder`] has stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct EquationId(Serial, u32);

/// A word with its inflection, by their ids.
pub type FormIds = (WordId, InflectionId);

/// Builds a [`Grammar`] one declaration at a time.
///
/// [`add`](Self::add) is all that most programs need. A large lexicon repeats a few hundred inflections and
/// entries, so those can also be stored once and then passed by id, which is several times quicker.
#[derive(Debug)]
pub struct GrammarBuilder {
    serial: Serial,
    store: Store,
    bounds: Bounds,
    /// By [`EquationId`]: its encoded form.
    equations: Vec<Vec<u32>>,
}

impl Default for GrammarBuilder {
    fn default() -> Self {
        static BUILDERS: AtomicU32 = AtomicU32::new(0);
        let bounds = Bounds { nesting: 500, regex_size: Limit::RegexSize.default_value() as usize };
        Self {
            serial: Serial(BUILDERS.fetch_add(1, Relaxed)),
            store: Store::default(),
            bounds,
            equations: Vec::new(),
        }
    }
}

impl GrammarBuilder {
    /// No declarations yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// How deep trees and feature paths may be; 500 levels by default.
    pub fn set_nesting(&mut self, levels: usize) {
        self.bounds.nesting = levels;
    }

    /// How large one compiled pattern may be; by default as for [`Limit::RegexSize`].
    pub fn set_regex_size(&mut self, bytes: usize) {
        self.bounds.regex_size = bytes;
    }

    fn review(
        &self,
        subject: &dyn Fn() -> Subject,
        look: impl FnOnce(&mut Review),
    ) -> Result<(), GrammarError> {
        let mut review = Review::new(subject, self.bounds);
        look(&mut review);
        GrammarError::check(review.faults)
    }

    fn check_ids(&self, mut serials: impl Iterator<Item = Serial>) -> Result<(), GrammarError> {
        if serials.all(|serial| serial == self.serial) {
            return Ok(());
        }
        Err(GrammarError::of_change("an id comes from another `GrammarBuilder`"))
    }

    /// Adds a declaration. Names are resolved later, so the order is free. A tree, family, token or start replaces
    /// the one of the same name.
    ///
    /// # Errors
    /// If the declaration is unsound by itself. It is then left out.
    pub fn add(&mut self, declaration: impl Into<Declaration>) -> Result<(), GrammarError> {
        let declaration = declaration.into();
        self.review(&|| declaration.subject(), |review| review.declaration(&declaration))?;
        self.store.declare(&declaration);
        Ok(())
    }

    /// Like [`add`](Self::add), and returns the name of the alternative's tree.
    ///
    /// # Errors
    /// As for [`add`](Self::add).
    pub fn add_alternative(&mut self, alternative: &Alternative) -> Result<String, GrammarError> {
        self.review(&|| alternative.subject(), |review| review.alternative(alternative))?;
        let name = self.store.declare_alternative(alternative);
        Ok(self.store.name(name).to_owned())
    }

    /// Changes the start label and keeps the start features.
    pub fn set_start_label(&mut self, label: &str) {
        self.store.set_start_label(label);
    }

    /// The grammar. [`Grammar::faults`] says whether its names resolve.
    pub fn finish(self) -> Grammar {
        Grammar(Arc::new(self.store))
    }

    /// Stores an equation on named nodes, for [`add_tree_by_ids`](Self::add_tree_by_ids).
    ///
    /// # Errors
    /// If no tree could have it.
    pub fn equation(&mut self, equation: &Equation) -> Result<EquationId, GrammarError> {
        let look =
            |review: &mut Review| review.equations(std::slice::from_ref(equation), Owner::Tree { nodes: 0 });
        self.review(&|| Subject::Change, look)?;
        let mut row = Vec::new();
        equations::encode(equation, &mut self.store, &mut row);
        self.equations.push(row);
        Ok(EquationId(self.serial, self.equations.len() as u32 - 1))
    }

    /// Adds a tree with these equations beside its own.
    ///
    /// # Errors
    /// As for [`add`](Self::add), and if an id is another builder's.
    pub fn add_tree_by_ids(&mut self, tree: &Tree, shared: &[EquationId]) -> Result<(), GrammarError> {
        self.check_ids(shared.iter().map(|id| id.0))?;
        self.review(&|| Subject::Tree(tree.name.clone()), |review| review.tree(tree))?;
        let mut row = Vec::new();
        tree.features.iter().for_each(|equation| equations::encode(equation, &mut self.store, &mut row));
        shared.iter().for_each(|id| row.extend_from_slice(&self.equations[id.1 as usize]));
        let features = self.store.intern_record(&row);
        self.store.declare_tree(tree, features);
        Ok(())
    }

    /// Stores a word.
    pub fn word(&mut self, word: &str) -> WordId {
        WordId(self.serial, self.store.intern_word(word))
    }

    /// Stores a form's features and tag, without its word.
    ///
    /// # Errors
    /// If an equation is unsound.
    pub fn inflection(&mut self, form: &Form) -> Result<InflectionId, GrammarError> {
        self.review(&|| Subject::Word(form.word.clone()), |review| review.form(form))?;
        Ok(InflectionId(self.serial, self.store.intern_inflection(form)))
    }

    /// The inflection without features and without a tag.
    pub fn no_inflection(&self) -> InflectionId {
        InflectionId(self.serial, Record::NONE)
    }

    /// Stores an entry.
    ///
    /// # Errors
    /// If the entry is unsound.
    pub fn entry(&mut self, entry: &Entry) -> Result<EntryId, GrammarError> {
        self.review(&|| Subject::Change, |review| review.entry(entry))?;
        Ok(EntryId(self.serial, self.store.intern_entry(entry)))
    }

    /// Stores a multi-word entry like `entry`, with other fillers: for each anchor its forms, and perhaps a spelling.
    ///
    /// # Errors
    /// If `entry` has another number of fillers, or an id is another builder's.
    pub fn entry_with_phrase(
        &mut self,
        entry: EntryId,
        fillers: &[(Vec<FormIds>, Option<WordId>)],
    ) -> Result<EntryId, GrammarError> {
        let spellings = fillers.iter().filter_map(|filler| Some(filler.1?.0));
        self.check_ids(
            fillers.iter().flat_map(|filler| serials(&filler.0)).chain(spellings).chain([entry.0]),
        )?;
        if self.store.fillers(entry.1.phrase).count() != fillers.len() {
            return Err(GrammarError::of_change("a multi-word entry needs one filler for each anchor"));
        }
        let mut phrase = Vec::new();
        for (forms, spelling) in fillers {
            let forms = self.store.intern_record(&form_row(forms));
            phrase.extend([forms.0, spelling.map_or(Word::NONE, |word| word.1).0]);
        }
        Ok(EntryId(self.serial, StoredEntry { phrase: self.store.intern_record(&phrase), ..entry.1 }))
    }

    /// Adds a lemma.
    ///
    /// # Errors
    /// If an id is another builder's.
    pub fn add_lemma_by_ids(
        &mut self,
        name: WordId,
        forms: &[FormIds],
        entries: &[EntryId],
    ) -> Result<(), GrammarError> {
        self.check_ids(serials(forms).chain(entries.iter().map(|entry| entry.0)).chain([name.0]))?;
        self.store.add_lexeme(name.1, &form_row(forms), entries.iter().map(|entry| entry.1));
        Ok(())
    }
}

fn serials(forms: &[FormIds]) -> impl Iterator<Item = Serial> {
    forms.iter().flat_map(|(word, inflection)| [word.0, inflection.0])
}

fn form_row(forms: &[FormIds]) -> Vec<u32> {
    forms.iter().flat_map(|(word, inflection)| [word.1.0, inflection.1.0]).collect()
}

impl Grammar {
    /// Checks and stores declarations. Names are left for the parser that gets them to resolve.
    ///
    /// # Errors
    /// With the faults of the first declaration that is unsound by itself.
    pub fn from_declarations(
        declarations: impl IntoIterator<Item: Into<Declaration>>,
    ) -> Result<Self, GrammarError> {
        let mut builder = GrammarBuilder::new();
        declarations.into_iter().try_for_each(|declaration| builder.add(declaration))?;
        Ok(builder.finish())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Lemma, Node, Path, Side, Slot};

    #[test]
    fn ids_give_the_same_grammar_as_values() {
        let equation = Equation::atoms(Path::new(Slot::Named("S".into(), Side::Top), ["f"]), ["x"]);
        let (tree, form, entry) =
            (Tree::new("t", Node::anchor("S")), Form::new("").with_tag("a"), Entry::tree("t"));
        let mut builder = GrammarBuilder::new();
        let ids = [builder.equation(&equation).unwrap()];
        builder.add_tree_by_ids(&tree, &ids).unwrap();
        let (word, inflection) = (builder.word(""), builder.inflection(&form).unwrap());
        let entries = [builder.entry(&entry).unwrap()];
        builder.add_lemma_by_ids(word, &[(word, inflection)], &entries).unwrap();
        assert!(GrammarBuilder::new().add_lemma_by_ids(word, &[], &entries).is_err());

        let expected = [tree.with_features([equation]).into(), Lemma::new("", [form], [entry]).into()];
        let grammar = builder.finish();
        assert_eq!(grammar.declarations().collect::<Vec<Declaration>>(), expected);
        assert_eq!(crate::Parser::new(grammar).unwrap().parse("").unwrap().count(), 1);
    }
}
