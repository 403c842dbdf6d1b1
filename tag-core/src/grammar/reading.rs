//! Reading a stored grammar back.

use std::fmt;
use std::sync::Arc;

use super::fault::Fault;
use super::model::{self, Declaration, Equation, Form, Path, Slot, TYPE};
use super::{DEFAULT_START, Grammar, Store, Warning, is_ordinary_word};
use crate::text::composed;

impl Grammar {
    /// The names of the elementary trees, of which each alternative of a rule is one.
    pub fn trees(&self) -> impl Iterator<Item = &str> {
        self.0.visible_trees().map(|tree| self.0.name(tree.name))
    }

    /// The names of the families.
    pub fn families(&self) -> impl Iterator<Item = &str> {
        self.0.families().map(|(name, _)| self.0.name(name))
    }

    /// The word forms of the lexicon.
    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.0.lexicon.words().map(|word| self.0.word(word)).filter(|word| is_ordinary_word(word))
    }

    /// Whether both are clones of one grammar. Equal grammars that were made apart are not.
    pub fn is_same_version(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// Whether the lexicon has this form.
    pub fn has_word(&self, word: &str) -> bool {
        self.0.find_word(word).is_some_and(|own| self.0.lexicon.knows(own))
    }

    /// The literals of the trees, with repeats.
    pub fn literals(&self) -> impl Iterator<Item = &str> {
        let nodes = self.0.trees().flat_map(|tree| tree.nodes());
        nodes.filter_map(|(_, node)| node.literal()).map(|word| self.0.word(word))
    }

    /// The names of the tokens.
    pub fn tokens(&self) -> impl Iterator<Item = &str> {
        self.0.tokens().map(|name| self.0.name(name))
    }

    /// Whether a lexer splits its text, because it has a `token` or a `skip`.
    pub fn has_lexer(&self) -> bool {
        self.0.has_lexer()
    }

    /// The label of a sentence's root.
    pub fn start(&self) -> &str {
        self.0.start().map_or(DEFAULT_START, |(label, _)| self.0.name(label))
    }

    /// The tree of this name. That of an alternative is for drawing; see [`alternative`](Self::alternative).
    pub fn tree(&self, name: &str) -> Option<model::Tree> {
        Some(self.0.export_tree(self.0.tree(self.0.find_name(&composed(name))?)?))
    }

    /// The alternative whose tree has this name.
    pub fn alternative(&self, name: &str) -> Option<model::Alternative> {
        self.0.export_alternative(self.0.find_name(&composed(name))?)
    }

    /// The family of this name.
    pub fn family(&self, name: &str) -> Option<model::Family> {
        let members = self.0.family(self.0.find_name(&composed(name))?)?;
        Some(model::Family::new(composed(name), self.0.export_names(members)))
    }

    /// The whole grammar as plain values: start, options, tokens, trees, families and lemmas, in that order.
    pub fn declarations(&self) -> impl Iterator<Item = Declaration> {
        self.0.declarations()
    }

    /// All [declarations](Self::declarations) but the lemmas, which can be very many.
    pub fn structure(&self) -> impl Iterator<Item = Declaration> {
        self.0.structure()
    }

    /// The names of the trees that a word can anchor, alone or with others, in alphabetical order.
    pub fn trees_of_word(&self, word: &str) -> Vec<&str> {
        let (store, mut trees) = (&self.0, Vec::new());
        let Some(word) = store.find_word(&composed(word)) else { return trees };
        for lexeme in store.lexicon.lexemes() {
            for entry in store.lexicon.entries(lexeme) {
                let is_filler = store.fillers(entry.phrase).any(|(forms, spelling)| {
                    spelling == word || store.filler_forms(forms).any(|form| form.0 == word)
                });
                if is_filler || store.lexicon.forms(lexeme).any(|form| form.0 == word) {
                    store.for_each_selected(entry.selection, |tree, _| trees.push(store.name(tree.name)));
                }
            }
        }
        trees.sort_unstable();
        trees.dedup();
        trees
    }

    /// What keeps [`Parser::new`](crate::Parser::new) from taking it as a whole grammar: names that do not
    /// resolve, words that do not fit their trees, and a start label that no tree has.
    pub fn faults(&self) -> Vec<Fault> {
        let mut faults = self.0.faults(None);
        faults.extend(self.0.start_fault());
        faults
    }

    /// For a whole grammar: the names in its rules that are neither a token nor the root of any tree.
    pub fn warnings(&self) -> Vec<Warning> {
        self.0.rule_warnings(None)
    }

    /// The grammar without its equations and tags.
    #[must_use]
    pub fn without_features(&self) -> Self {
        self.keeping(|_| false, false)
    }

    /// The grammar without its meanings, frames and types.
    #[must_use]
    pub fn without_semantics(&self) -> Self {
        let is_syntax = |equation: &Equation| {
            let is_in_frame = |path: &Path| {
                matches!(path.slot, Slot::Variable(_)) && !path.features.is_empty()
                    || path.features.iter().any(|own| own == TYPE)
            };
            !matches!(equation, Equation::Means(_)) && !equation.paths().any(is_in_frame)
        };
        self.keeping(is_syntax, true)
    }

    fn keeping(&self, keeps: impl Fn(&Equation) -> bool + Copy, keeps_tags: bool) -> Self {
        let mut store = Store::default();
        let strip = |features: &mut Vec<Equation>, tag: &mut String| {
            features.retain(keeps);
            tag.truncate(if keeps_tags { tag.len() } else { 0 });
        };
        let strip_forms = |forms: &mut Vec<Form>| {
            forms.iter_mut().for_each(|form| strip(&mut form.features, &mut form.tag));
            forms.dedup();
        };
        for mut declaration in self.declarations() {
            match &mut declaration {
                Declaration::Tree(tree) => tree.features.retain(keeps),
                Declaration::Start(start) => start.features.retain(keeps),
                Declaration::Types(_) => continue,
                Declaration::Lemma(lemma) => {
                    strip_forms(&mut lemma.forms);
                    for entry in &mut lemma.entries {
                        strip(&mut entry.features, &mut entry.tag);
                        entry.phrase.iter_mut().for_each(|filler| strip_forms(&mut filler.forms));
                    }
                }
                _ => {}
            }
            store.declare(&declaration);
        }
        Self(Arc::new(store))
    }
}

impl fmt::Debug for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut summary = f.debug_struct("Grammar");
        summary.field("start", &self.start()).field("trees", &self.trees().count()).finish_non_exhaustive()
    }
}
