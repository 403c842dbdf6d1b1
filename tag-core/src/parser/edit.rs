//! Changing the grammar of a running parser: Sarkar's incremental parser generation.

use std::fmt;
use std::sync::{Arc, OnceLock};

use super::Parser;
use super::modules::{self, Definition, Draft, Modules};
use crate::engine::Engine;
use crate::grammar::{Changes, Grammar, GrammarError, Store, Warning};
use crate::limits::Limit;
use crate::table::{ClosedSet, StateId};

#[derive(Clone, Debug)]
enum Change {
    Add(Grammar),
    Replace(Grammar, Grammar),
    Remove(Definition),
    RemoveWord(String),
    RemoveSkip(String),
    SetStart(String),
    Load(String, Grammar),
    Unload(String),
}

/// A batch of changes for [`Parser::apply`], which makes all of them or none.
///
/// The changes are made in order, and names are resolved after the last.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Edit {
    changes: Vec<Change>,
}

impl Edit {
    /// No changes.
    pub fn new() -> Self {
        Self::default()
    }

    fn then(mut self, change: Change) -> Self {
        self.changes.push(change);
        self
    }

    /// Adds declarations. A tree, family, token or `start` replaces the one of the same name; words add up.
    #[expect(clippy::should_implement_trait, reason = "it mirrors `Parser::add`")]
    pub fn add(self, declarations: Grammar) -> Self {
        self.then(Change::Add(declarations))
    }

    /// Puts the declarations of `new` in place of those of `old`, as when a file was saved. What both have
    /// leaves the table alone.
    pub fn replace(self, old: Grammar, new: Grammar) -> Self {
        self.then(Change::Replace(old, new))
    }

    /// Removes a tree, also from its families and lexical entries. No `@SA` or `@OA` list may still name it.
    pub fn remove_tree(self, name: &str) -> Self {
        self.then(Change::Remove(Definition::Tree(name.to_owned())))
    }

    /// Removes a family, also from lexical entries. Its trees stay.
    pub fn remove_family(self, name: &str) -> Self {
        self.then(Change::Remove(Definition::Family(name.to_owned())))
    }

    /// Removes a `token`. No tree may still use it.
    pub fn remove_token(self, name: &str) -> Self {
        self.then(Change::Remove(Definition::Token(name.to_owned())))
    }

    /// Removes a word form from all its entries. To replace a word, remove it and add it in one edit.
    pub fn remove_word(self, word: &str) -> Self {
        self.then(Change::RemoveWord(word.to_owned()))
    }

    /// Removes the `skip` with this pattern.
    pub fn remove_skip(self, pattern: &str) -> Self {
        self.then(Change::RemoveSkip(pattern.to_owned()))
    }

    /// Changes the start label and keeps the start features.
    pub fn set_start(self, label: &str) -> Self {
        self.then(Change::SetStart(label.to_owned()))
    }

    /// Loads a grammar under a name, or reloads the module of that name. Its trees, families and tokens must
    /// not have names that are taken. Its `start` is ignored.
    pub fn load_module(self, name: &str, module: Grammar) -> Self {
        self.then(Change::Load(name.to_owned(), module))
    }

    /// Removes all that a module declared.
    pub fn unload_module(self, name: &str) -> Self {
        self.then(Change::Unload(name.to_owned()))
    }
}

impl Change {
    fn make(&self, store: &mut Store, modules: &Modules, draft: &mut Draft) -> Result<(), String> {
        let found = |found: bool, what: String| {
            if found { Ok(()) } else { Err(format!("there is no {what} to remove")) }
        };
        match self {
            Self::Add(grammar) => {
                grammar.0.declarations().for_each(|declaration| store.declare(&declaration))
            }
            Self::Replace(old, new) => modules::replace(store, &old.0, &new.0, |_| true, |_| true),
            Self::Remove(definition) => {
                definition.remove_from(store)?;
                draft.release(definition.clone());
            }
            Self::RemoveWord(word) => {
                found(store.remove_word(&crate::text::composed(word)), format!("word {word:?}"))?
            }
            Self::RemoveSkip(pattern) => {
                found(store.remove_skip(pattern), format!("`skip` with the pattern {pattern:?}"))?
            }
            Self::SetStart(label) => store.set_start_label(&crate::text::composed(label)),
            Self::Load(name, module) => draft.load(modules, store, name, module)?,
            Self::Unload(name) => draft.unload(modules, store, name)?,
        }
        Ok(())
    }
}

/// What an edit did to the table.
#[derive(Clone)]
pub struct EditReport {
    reopened: Vec<StateId>,
    closed: ClosedSet,
    kept: OnceLock<Vec<StateId>>,
    warnings: Vec<Warning>,
}

impl EditReport {
    /// The closed states that returned to kernel form, because they had read a list that the edit changed.
    pub fn reopened(&self) -> &[StateId] {
        &self.reopened
    }

    /// The states that stayed closed, whether or not they are still reachable.
    pub fn kept(&self) -> &[StateId] {
        self.kept.get_or_init(|| self.closed.iter().collect())
    }

    /// The names in rules that the edit left without a meaning, and the repetitions that it made able to be empty.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl PartialEq for EditReport {
    fn eq(&self, other: &Self) -> bool {
        (self.reopened(), self.kept(), self.warnings()) == (other.reopened(), other.kept(), other.warnings())
    }
}

impl Eq for EditReport {}

impl fmt::Debug for EditReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EditReport")
            .field("reopened", &self.reopened)
            .field("kept", &self.kept())
            .field("warnings", &self.warnings)
            .finish()
    }
}

impl fmt::Display for EditReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (reopened, kept) = (self.reopened.len(), self.closed.len());
        write!(f, "{reopened} state{} reopened, {kept} kept closed", if reopened == 1 { "" } else { "s" })
    }
}

impl Parser {
    /// Makes a batch of changes, and returns to kernel form only the states that they affect.
    ///
    /// # Errors
    /// If any change is invalid. The parser is then unchanged.
    pub fn apply(&mut self, edit: Edit) -> Result<EditReport, GrammarError> {
        let old = &self.engine;
        let (mut store, mut draft) = (Store::clone(&old.store), Draft::default());
        for change in &edit.changes {
            change.make(&mut store, &self.modules, &mut draft).map_err(GrammarError::of_change)?;
        }
        let (changes, mut warnings) = (Changes::between(&old.store, &store), Vec::new());
        if !changes.are_only_words()
            && !store.is_plainly_sound(&old.store, &changes, &(&old.numbering, old.catalog()))
        {
            GrammarError::check(store.faults(Some(&old.store)))?;
            warnings = store.rule_warnings(Some(&old.store));
        }
        let reopened = Engine::unshared(&mut self.engine).follow(store, &changes);
        let report = EditReport {
            reopened,
            closed: self.engine.states.load().closed_set(),
            kept: OnceLock::new(),
            warnings,
        };
        draft.commit(&mut self.modules);

        // Waiting for garbage in proportion to the grammar spreads a collection's cost over many edits.
        let (interned, budget) =
            (self.engine.store.interned() + self.engine.numbering.interned(), self.engine.settings.budget);
        let garbage =
            interned.saturating_sub(self.interned_at_collection).max(self.engine.catalog().history_len() / 4);
        if garbage > (self.interned_at_collection / 4).max(512)
            || self.engine.states.load().heap_bytes() > budget
        {
            self.collect(false);
            self.engine.keep_within_budget(self.limits.size(Limit::States));
        }
        Ok(report)
    }

    /// Adds declarations; see [`Edit::add`].
    ///
    /// # Errors
    /// If a name is unknown or a word does not fit its tree.
    pub fn add(&mut self, declarations: Grammar) -> Result<EditReport, GrammarError> {
        self.apply(Edit::new().add(declarations))
    }

    /// Removes a tree; see [`Edit::remove_tree`].
    ///
    /// # Errors
    /// If there is no such tree, or a constraint names it.
    pub fn remove_tree(&mut self, name: &str) -> Result<EditReport, GrammarError> {
        self.apply(Edit::new().remove_tree(name))
    }

    /// Removes a word form; see [`Edit::remove_word`].
    ///
    /// # Errors
    /// If the lexicon has no such word.
    pub fn remove_word(&mut self, word: &str) -> Result<EditReport, GrammarError> {
        self.apply(Edit::new().remove_word(word))
    }

    /// Loads or reloads a module; see [`Edit::load_module`].
    ///
    /// # Errors
    /// If a name is taken or unknown, or a word does not fit its tree.
    pub fn load_module(&mut self, name: &str, module: Grammar) -> Result<EditReport, GrammarError> {
        self.apply(Edit::new().load_module(name, module))
    }

    /// Removes all that a module declared.
    ///
    /// # Errors
    /// If there is no such module, or the rest of the grammar still needs one of its trees or tokens.
    pub fn unload_module(&mut self, name: &str) -> Result<EditReport, GrammarError> {
        self.apply(Edit::new().unload_module(name))
    }

    /// The names of the loaded modules.
    pub fn modules(&self) -> impl Iterator<Item = &str> {
        self.modules.loaded.keys().map(String::as_str)
    }

    /// The declarations that a module was loaded with.
    pub fn module(&self, name: &str) -> Option<&Grammar> {
        self.modules.loaded.get(name)
    }

    /// Counts declarations that the grammar has already as a loaded module. It restores the modules of a parser whose
    /// [`grammar`](Self::grammar) was stored whole.
    pub fn assume_module(&mut self, name: &str, module: &Grammar) {
        let mut draft = Draft::default();
        draft.assume(&self.engine.store, name, module);
        draft.commit(&mut self.modules);
    }

    /// Frees the states that are disconnected from the start state, and the subtrees and names that edits left
    /// behind. Returns how many states it freed.
    ///
    /// A parser also collects by itself, so this is only for freeing memory at a chosen time.
    pub fn collect_garbage(&mut self) -> usize {
        let before = self.engine.states.load().len();
        self.collect(true);
        before.saturating_sub(self.engine.states.load().len())
    }

    fn collect(&mut self, disconnected_too: bool) {
        let old = &self.engine;
        let mut states = old.states.load().without_dead(old.catalog());
        if disconnected_too {
            states = states.without_disconnected(old.start_state(&states));
        }
        let (mut store, mut numbering) = (Store::clone(&old.store), old.numbering.clone());
        numbering.collect(old.catalog());
        store.collect(numbering.names());
        self.interned_at_collection = store.interned() + numbering.interned();
        self.engine = Arc::new(old.collected(store, numbering, states));
    }
}
