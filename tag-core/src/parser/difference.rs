//! Which sentences two grammars may parse differently, told without parsing them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Parser;
use crate::engine::Source;
use crate::grammar::model::{Declaration, EMPTY_WORD};
use crate::grammar::{Comparison, Name, Selection, Store, Word};
use crate::input::Sentence;

/// One of the two parsers, and what it has that the other lacks.
#[derive(Debug)]
struct Side<'a> {
    parser: &'a Parser,
    trees: FxHashSet<Name>,
    /// By family: the members that the other's lacks.
    members: FxHashSet<(Name, Name)>,
    /// By selection: those of such trees and members that it selects.
    selected: FxHashMap<Selection, Vec<Name>>,
}

/// The difference between the grammars of two parsers, whose settings are the same.
#[derive(Debug)]
pub struct Difference<'a> {
    sides: [Side<'a>; 2],
    comparison: Comparison<'a>,
    /// Whether the start, tokens, skips or types differ.
    is_global: bool,
    /// By word of the old grammar: whether its lemmas differ.
    words: FxHashMap<Word, bool>,
}

impl<'a> Side<'a> {
    fn new(parser: &'a Parser, other: &Store, is_shared: impl Fn(&str) -> bool) -> Self {
        let store = &*parser.engine.store;
        let trees = store
            .visible_trees()
            .map(|tree| tree.name)
            .filter(|&tree| !is_shared(store.name(tree)))
            .collect();
        let members = store.families().flat_map(|(family, members)| {
            let others = other
                .find_name(store.name(family))
                .and_then(|family| other.family(family))
                .unwrap_or_default();
            let others: FxHashSet<&str> = others.iter().map(|&tree| other.name(Name(tree))).collect();
            members
                .iter()
                .map(move |&tree| (family, Name(tree)))
                .filter(move |own| !others.contains(store.name(own.1)))
        });
        Self { parser, trees, members: members.collect(), selected: FxHashMap::default() }
    }

    fn tokenise(&self, text: &str) -> Option<Sentence> {
        let engine = &self.parser.engine;
        engine
            .with_scratch(&mut self.parser.meter(), |scratch, meter| {
                engine.tokenise(Source::Text(text), scratch, meter)
            })
            .ok()
    }

    fn words_of(&self, sentence: &Sentence) -> Vec<Word> {
        let all = sentence.types.iter().flat_map(|kind| [kind.word, kind.lowercase]);
        all.filter_map(Word::present).chain(self.parser.engine.store.find_word(EMPTY_WORD)).collect()
    }

    /// Whether one of its own trees has all its words among these.
    fn has_live_tree(&mut self, words: &[Word]) -> bool {
        let (store, Self { trees, members, selected, .. }) = (&*self.parser.engine.store, self);
        let has_literals = |&tree: &Name| {
            store
                .known_tree(tree)
                .nodes()
                .filter_map(|(_, node)| node.literal())
                .all(|word| words.contains(&word))
        };
        let mut entries = words
            .iter()
            .flat_map(|&word| store.lexicon.lexemes_of(word))
            .flat_map(|lexeme| store.lexicon.entries(lexeme));
        trees.iter().any(|tree| store.known_tree(*tree).anchors().next().is_none() && has_literals(tree))
            || entries.any(|entry| {
                let own = selected.entry(entry.selection).or_insert_with(|| {
                    let (targets, mut own) =
                        (|| store.lexicon.selection(entry.selection).targets(), Vec::new());
                    let is_own = |tree| {
                        trees.contains(&tree)
                            || targets().any(|(family, _)| members.contains(&(family, tree)))
                    };
                    store.for_each_selected(entry.selection, |tree, _| {
                        own.extend(is_own(tree.name).then_some(tree.name))
                    });
                    own
                });
                let is_filled = |(forms, spelling)| {
                    words.contains(&spelling) || store.filler_forms(forms).any(|form| words.contains(&form.0))
                };
                own.iter().any(has_literals) && store.fillers(entry.phrase).all(is_filled)
            })
    }
}

impl<'a> Difference<'a> {
    /// It compares trees and families now, and each word when a sentence first has it.
    pub fn between(old: &'a Parser, new: &'a Parser) -> Self {
        let [before, after] = [old, new].map(|parser| &*parser.engine.store);
        let comparison = Comparison::new(before, after);
        let kept = before.visible_trees().filter(|&tree| comparison.keeps_tree(tree));
        let shared: FxHashSet<&str> = kept.map(|tree| before.name(tree.name)).collect();
        let sides = [(old, after), (new, before)]
            .map(|(parser, other)| Side::new(parser, other, |name| shared.contains(name)));
        let settings = |store: &Store| store.settings().collect::<Vec<Declaration>>();
        Self {
            sides,
            comparison,
            is_global: settings(before) != settings(after),
            words: FxHashMap::default(),
        }
    }

    /// If not, both have the same derivations for `text`.
    pub fn may_affect(&mut self, text: &str) -> bool {
        let [Some(before), Some(after)] = self.sides.each_ref().map(|side| side.tokenise(text)) else {
            return true;
        };
        let stores = self.sides.each_ref().map(|side| &*side.parser.engine.store);
        let words = [self.sides[0].words_of(&before), self.sides[1].words_of(&after)];
        let texts =
            [0, 1].map(|side| words[side].iter().map(|&word| stores[side].word(word)).collect::<Vec<_>>());
        self.is_global
            || (before.input.spans, before.tokens, &texts[0]) != (after.input.spans, after.tokens, &texts[1])
            || self.sides.iter_mut().zip(&words).any(|(side, words)| side.has_live_tree(words))
            || words[0].iter().zip(&texts[0]).any(|(&word, text)| {
                *self.words.entry(word).or_insert_with(|| !self.comparison.keeps_word(text))
            })
    }
}
