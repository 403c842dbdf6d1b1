//! The grammar in its stored form: trees, families, lexicon and tokens, with names as numbers.

mod builder;
mod changes;
mod collect;
mod comparison;
mod equations;
mod fault;
mod lexicon;
pub mod model;
mod reading;
mod removal;
mod rule_checks;
mod rules;
mod sisters;
mod soundness;
mod tokens;
mod tree;
mod validate;
mod warning;

use std::sync::Arc;

pub use builder::{EntryId, EquationId, FormIds, GrammarBuilder, InflectionId, WordId};
pub(crate) use changes::{Changes, anchor_names};
pub(crate) use comparison::Comparison;
pub(crate) use equations::{StoredEquation, StoredPath, StoredSlot, StoredStatement};
pub use fault::{Fault, GrammarError, Subject};
pub(crate) use lexicon::{Lexicon, StoredEntry};
use model::{Declaration, Equation, Family, Start, TokenDefinition, TypeRule, Weight};
pub(crate) use rule_checks::Labels;
pub(crate) use rules::Guarded;
use rules::{HIDDEN, Rules};
use tokens::Keywords;
pub(crate) use tree::{Node, Tree};
pub use warning::{Warning, WarningKind};

use crate::store::{Interner, NONE, Rows, ids, persist_fields};
use crate::text::composed;

ids! {
    /// A label, or the name of a tree, family, token, node, feature or atom.
    Name;
    /// A word form or a literal.
    Word;
    /// An immutable row that others refer to, such as a list of equations.
    Record;
    /// A lemma: forms that share entries.
    Lexeme;
    /// What an entry selects: trees and families, and the anchors to fill in them.
    Selection;
}

/// Trees, families, words and tokens: a whole grammar, or a part to add to a running [`Parser`](crate::Parser).
///
/// Get one from `tag_formats`, from `tag_trees!`, from a generated module's `grammar()`, from
/// [`Parser::grammar`](crate::Parser::grammar) or from the values of [`model`]. A clone shares its data.
#[derive(Clone, Default)]
pub struct Grammar(pub(crate) Arc<Store>);

pub(crate) const DEFAULT_START: &str = "S";

pub(crate) fn is_ordinary_word(word: &str) -> bool {
    word != model::EMPTY_WORD && word != model::UNKNOWN_WORD
}

// The rows of `Store::settings`.
const START: u32 = 0; // label, equations
const TOKENS: u32 = 1; // (name, pattern)*
const SKIPS: u32 = 2; // pattern*
const LOWERCASE_FIRST: u32 = 3; // not empty if on
const TYPE_RULES: u32 = 4; // (types, 0 for an incompatibility or else 1, equations)*

#[derive(Clone, Debug, Default)]
pub(crate) struct Store {
    pub(crate) names: Interner<u8>,
    pub(crate) words: Interner<u8>,
    records: Interner,
    /// By name; see [`Tree`].
    trees: Rows,
    /// By name: the number of members, so that an empty family exists, then the members.
    families: Rows,
    settings: Rows,
    pub(crate) lexicon: Lexicon,
    rules: Rules,
    keywords: Keywords,
}

persist_fields!(Store: names, words, records, trees, families, settings, lexicon, rules, keywords);

impl Store {
    /// For a hidden label or tree, the text of its item.
    pub(crate) fn name(&self, name: Name) -> &str {
        let text = self.names.text(name.0);
        text.strip_prefix(HIDDEN).and_then(|rest| rest.split(HIDDEN).next()).unwrap_or(text)
    }

    pub(crate) fn word(&self, word: Word) -> &str {
        self.words.text(word.0)
    }

    pub(crate) fn find_name(&self, name: &str) -> Option<Name> {
        self.names.find(name.as_bytes()).map(Name)
    }

    #[inline]
    pub(crate) fn find_word(&self, word: &str) -> Option<Word> {
        self.words.find(word.as_bytes()).map(Word)
    }

    pub(crate) fn intern_name(&mut self, name: &str) -> Name {
        Name(self.names.intern(composed(name).as_bytes()))
    }

    fn intern_word(&mut self, word: &str) -> Word {
        Word(self.words.intern(composed(word).as_bytes()))
    }

    /// The row of a record; empty for `Record::NONE`.
    pub(crate) fn record(&self, record: Record) -> &[u32] {
        self.records.get(record.0)
    }

    fn intern_names(&mut self, names: &[String]) -> Vec<u32> {
        names.iter().map(|name| self.intern_name(name).0).collect()
    }

    fn export_names(&self, names: &[u32]) -> Vec<String> {
        names.iter().map(|&name| self.names.text(name).to_owned()).collect()
    }

    pub(crate) fn families(&self) -> impl Iterator<Item = (Name, &[u32])> {
        self.families.iter().map(|(name, row)| (Name(name), &row[1..]))
    }

    pub(crate) fn family(&self, name: Name) -> Option<&[u32]> {
        self.families.get(name.0).get(1..)
    }

    fn set_family(&mut self, name: Name, members: impl Iterator<Item = u32>) {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut row: Vec<u32> = [0].into_iter().chain(members.filter(|&tree| seen.insert(tree))).collect();
        row[0] = row.len() as u32 - 1;
        self.families.set(name.0, &row);
    }

    /// The declared start label and its equations.
    pub(crate) fn start(&self) -> Option<(Name, Record)> {
        self.settings.get(START).first_chunk().map(|&[label, features]| (Name(label), Record(features)))
    }

    pub(crate) fn start_features(&self) -> Record {
        self.start().map_or(Record::NONE, |(_, features)| features)
    }

    /// Changes the start label and keeps its equations.
    pub(crate) fn set_start_label(&mut self, label: &str) {
        let row = [self.intern_name(label).0, self.start_features().0];
        self.settings.set(START, &row);
    }

    /// The types that each is about, and its equations unless it is an incompatibility.
    pub(crate) fn type_rules(&self) -> impl Iterator<Item = (Record, Option<Record>)> {
        let rules = self.settings.get(TYPE_RULES).as_chunks().0.iter();
        rules.map(|&[types, is_possible, equations]| {
            (Record(types), (is_possible == 1).then_some(Record(equations)))
        })
    }

    fn export_type_rules(&self) -> impl Iterator<Item = TypeRule> {
        self.type_rules().map(|(types, equations)| TypeRule {
            types: self.export_names(self.record(types)),
            consequences: equations.map(|equations| self.export_equations(equations)),
        })
    }

    pub(crate) fn lowercases_first(&self) -> bool {
        !self.settings.get(LOWERCASE_FIRST).is_empty()
    }

    /// Adds a declaration. A tree, family, token or start replaces the one of the same name.
    pub(crate) fn declare(&mut self, declaration: &Declaration) {
        match declaration {
            Declaration::Tree(tree) => {
                let features = self.intern_equations(&tree.features);
                self.declare_tree(tree, features);
            }
            Declaration::Alternative(alternative) => drop(self.declare_alternative(alternative)),
            Declaration::Family(Family { name, trees }) => {
                let (name, members) = (self.intern_name(name), self.intern_names(trees));
                self.set_family(name, members.into_iter());
            }
            Declaration::Lemma(lemma) => self.declare_lemma(lemma),
            Declaration::Start(Start { label, features }) => {
                let row = [self.intern_name(label).0, self.intern_equations(features).0];
                self.settings.set(START, &row);
            }
            Declaration::Types(TypeRule { types, consequences }) => {
                self.intern_name(model::TYPE);
                let (types, equations) = (
                    self.intern_names(types),
                    self.intern_equations(consequences.as_deref().unwrap_or_default()),
                );
                let rule = [self.intern_record(&types).0, u32::from(consequences.is_some()), equations.0];
                self.settings.extend(TYPE_RULES, &rule);
            }
            Declaration::Token(token) => self.declare_token(token),
            Declaration::Skip(pattern) => self.declare_skip(pattern),
            Declaration::Soft(word) => self.set_soft(word, true),
            Declaration::LowercaseFirst => self.settings.set(LOWERCASE_FIRST, &[1]),
        }
    }

    /// What is neither a tree, a family nor a lemma, as plain values.
    pub(crate) fn settings(&self) -> impl Iterator<Item = Declaration> {
        let start = self.start().map(|(label, features)| {
            Start::new(self.name(label)).with_features(self.export_equations(features)).into()
        });
        let tokens = self
            .token_patterns()
            .map(|(name, pattern)| TokenDefinition { name: self.name(name).to_owned(), pattern }.into());
        start
            .into_iter()
            .chain(self.lowercases_first().then_some(Declaration::LowercaseFirst))
            .chain(tokens)
            .chain(self.skips().map(Declaration::Skip))
            .chain(self.soft_words().map(|word| Declaration::Soft(self.word(word).to_owned())))
            .chain(self.export_type_rules().map(Declaration::Types))
    }

    /// Everything but the lexicon, as plain values.
    pub(crate) fn structure(&self) -> impl Iterator<Item = Declaration> {
        let families = self
            .families()
            .map(|(name, trees)| Family::new(self.name(name), self.export_names(trees)).into());
        self.settings().chain(self.visible_trees().map(|tree| self.export_declaration(tree))).chain(families)
    }

    pub(crate) fn export_declaration(&self, tree: Tree) -> Declaration {
        self.export_alternative(tree.name).map_or_else(|| self.export_tree(tree).into(), Into::into)
    }

    /// Whether a tree is still the one in the generated code that the grammar lies over.
    pub(crate) fn is_as_generated(&self, tree: Name) -> bool {
        self.trees.is_static(tree.0) && self.rules.alternatives.is_static(tree.0)
    }

    /// The whole grammar as plain values.
    pub(crate) fn declarations(&self) -> impl Iterator<Item = Declaration> {
        let lemmas = self.lexicon.lexemes().map(|lexeme| Declaration::Lemma(self.export_lemma(lexeme)));
        self.structure().chain(lemmas)
    }

    fn intern_optional_name(&mut self, name: &str) -> u32 {
        if name.is_empty() { NONE } else { self.intern_name(name).0 }
    }

    fn intern_equations(&mut self, equations: &[Equation]) -> Record {
        let mut row = Vec::new();
        for equation in equations {
            equations::encode(equation, self, &mut row);
        }
        self.intern_record(&row)
    }

    /// `Record::NONE` stands for the empty row.
    fn intern_record(&mut self, row: &[u32]) -> Record {
        if row.is_empty() { Record::NONE } else { Record(self.records.intern(row)) }
    }
}

fn encode_weight(weight: Weight) -> [u32; 2] {
    let bits = weight.0.to_bits();
    [(bits >> 32) as u32, bits as u32]
}

fn decode_weight(high: u32, low: u32) -> Weight {
    Weight(f64::from_bits(u64::from(high) << 32 | u64::from(low)))
}
