//! Lexical lookup: from a sentence's tokens to their terminals, and to the trees that can take part.
//!
//! A *type* stands for the tokens of a sentence that the grammar cannot tell apart. A *use* is a tree with the
//! [`Key`] of what a lexical entry adds to it. A tree is *live* if all its terminals occur.
//!
//! Take `clause: S { NP! V+ }`, `order: S { V+ "!" }` and `name: NP+`, where `fish` anchors all three. In `fish fish`
//! both tokens have one type, whose terminals are the lexical classes of the three anchors. `clause` and `name` are
//! live, and `order` is not, because there is no `!`.

mod entries;
mod liveness;
mod sets;

use entries::{Entries, anchors_combine_freely};
pub(crate) use entries::{Key, KeyInfo};
use liveness::{Liveness, NO_DEADLINE};
use rustc_hash::FxHashSet;
pub(crate) use sets::TerminalSet;
use sets::TerminalSets;

use crate::features::{Templates, Unification};
use crate::grammar::model::EMPTY_WORD;
use crate::grammar::{Changes, Name, Record, Word};
use crate::input::{Sentence, TypeId, Vocabulary};
use crate::limits::{Meter, Stop};
use crate::table::{Catalog, Lookahead, Symbol};

/// Caches that grow with the words seen, and outlast edits.
#[derive(Debug)]
pub(crate) struct Lookup {
    unifies: bool,
    looks_ahead: bool,
    entries: Entries,
    sets: TerminalSets,
}

/// What one sentence selects.
#[derive(Debug, Default)]
pub(crate) struct Selected {
    /// By type.
    pub(crate) sets: Vec<TerminalSet>,
    /// The lexical classes that the empty word fills here.
    pub(crate) empty_terminals: Vec<Symbol>,
    pub(crate) live: Liveness,
    /// An unanchored tree has the one use `Key::NONE`.
    pub(crate) uses: Vec<(Name, Key)>,
    pub(crate) fillings: FxHashSet<(TypeId, Symbol, Key)>,
    /// Whether the skeleton has to be split by entries or features.
    pub(crate) needs_refining: bool,
    /// With a guide, by type: the only trees that it may anchor, with their weights.
    pub(crate) chosen: Option<Vec<Vec<(Name, f64)>>>,
    /// The lexical classes that each type fills, sorted.
    classes: Vec<(TypeId, Symbol, Key)>,
}

impl Selected {
    /// Lifts the filter, which hides where a sentence goes wrong.
    pub(crate) fn make_all_live(&mut self, vocabulary: &Vocabulary) {
        self.live.mark_all(vocabulary.catalog, vocabulary.store.trees().map(|tree| tree.name));
    }

    fn keep_live(&mut self, &Vocabulary { numbering, catalog, .. }: &Vocabulary) {
        if !self.live.takes_unanchored {
            self.uses.extend(catalog.unanchored_trees.iter().map(|&tree| (tree, Key::NONE)));
        }
        let occur = |tree: Name| {
            let classes = numbering.classes(tree).iter().map(|&class| Symbol(class));
            classes
                .chain(catalog.fixed_terminals(tree).iter().copied())
                .all(|terminal| self.live.occurs(terminal))
        };
        self.uses.retain(|&(tree, _)| occur(tree));
        self.live.mark(catalog, self.uses.iter().map(|tree_use| tree_use.0));
        self.fillings.clear();
        if self.needs_refining {
            self.fillings.extend(&self.classes);
            // Not by sorting: keys are numbered as this cache met them, which must not show in results.
            let mut seen = FxHashSet::default();
            self.uses.retain(|&tree_use| seen.insert(tree_use));
        }
    }
}

impl Lookup {
    pub(crate) fn new(unification: Unification, looks_ahead: bool) -> Self {
        Self {
            unifies: unification.is_on(),
            looks_ahead,
            entries: Entries::new(unification),
            sets: TerminalSets::default(),
        }
    }

    /// Forgets what an edit has touched; see `Entries::forget`.
    pub(crate) fn forget(&mut self, changes: &Changes, trees: &FxHashSet<Name>) {
        self.entries.forget(changes, trees);
        if !changes.are_only_words() {
            self.sets.note_edit();
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.entries.bytes + self.sets.bytes.get()
    }

    pub(crate) fn terminals(&self, set: TerminalSet) -> impl Iterator<Item = Symbol> + Clone {
        self.sets.terminals(set)
    }

    #[inline]
    pub(crate) fn lookahead(&self, catalog: &Catalog, set: TerminalSet) -> &Lookahead {
        self.sets.lookahead(catalog, set)
    }

    /// `None` for `Key::NONE`.
    pub(crate) fn key(&self, key: Key) -> Option<&KeyInfo> {
        self.entries.keys.get(key.index())
    }

    /// By type: the trees that the lexicon lets it anchor. A multi-word entry counts for its first word.
    pub(crate) fn candidates(
        &mut self,
        vocabulary: &Vocabulary,
        templates: &mut Templates,
        sentence: &Sentence,
        meter: &mut Meter,
    ) -> Result<Vec<Vec<Name>>, Stop> {
        let words: Vec<_> =
            (0..).map(TypeId).zip(sentence.types.iter().map(|kind| [kind.word, kind.lowercase])).collect();
        let choices: Vec<_> =
            words.iter().map(|own| self.entries.choices(vocabulary, templates, own.1)).collect();
        let mut all: Vec<Vec<Name>> =
            choices.iter().map(|own| own.uses.iter().map(|own| own.0).collect()).collect();
        let phrases: Vec<_> = choices.iter().flat_map(|own| own.phrases.iter().copied()).collect();
        for (tree, _, types) in self.entries.phrase_uses(vocabulary, &phrases, &words, meter)? {
            all[types[0].index()].extend(types.is_sorted_by(|a, b| a < b).then_some(tree));
        }
        for own in &mut all {
            own.sort_unstable();
            own.dedup();
        }
        Ok(all)
    }

    /// Fills `selected` for one sentence.
    pub(crate) fn select(
        &mut self,
        vocabulary: &Vocabulary,
        templates: &mut Templates,
        sentence: &Sentence,
        selected: &mut Selected,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        self.find_uses(vocabulary, templates, sentence, selected, meter)?;
        self.find_terminals(vocabulary, sentence, selected);
        selected.keep_live(vocabulary);
        Ok(())
    }

    fn find_uses(
        &mut self,
        vocabulary: &Vocabulary,
        templates: &mut Templates,
        Sentence { types, .. }: &Sentence,
        selected: &mut Selected,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let (store, numbering) = (vocabulary.store, vocabulary.numbering);
        let empty = store.find_word(EMPTY_WORD).map(|word| (TypeId::NONE, [word, Word::NONE]));
        let words = (0..).map(TypeId).zip(types.iter().map(|kind| [kind.word, kind.lowercase])).chain(empty);
        let words: Vec<_> =
            words.filter(|(_, words)| words.iter().any(|&word| store.lexicon.knows(word))).collect();
        let (classes, mut phrases) = (&mut selected.classes, Vec::new());
        classes.clear();
        selected.uses.clear();
        for &(id, words) in &words {
            let choices = self.entries.choices(vocabulary, templates, words);
            if selected.chosen.is_none() || id == TypeId::NONE {
                selected.uses.extend(&choices.uses);
                classes.extend(choices.fillings.iter().map(|&(class, key)| (id, class, key)));
            }
            phrases.extend(&choices.phrases);
            if meter.count(choices.uses.len()) {
                meter.check(self.heap_bytes() + selected.uses.len() * 8)?;
            }
        }
        for ((id, kind), chosen) in (0..).map(TypeId).zip(types).zip(selected.chosen.iter().flatten()) {
            let choices = self.entries.choices(vocabulary, templates, [kind.word, kind.lowercase]);
            for &(tree, _) in chosen {
                let (&[class], first) = (numbering.classes(tree), selected.uses.len()) else { continue };
                selected.uses.extend(choices.uses.iter().filter(|own| own.0 == tree));
                if selected.uses.len() == first {
                    selected.uses.push((tree, self.entries.bare_key(vocabulary)));
                }
                classes.extend(selected.uses[first..].iter().map(|own| (id, Symbol(class), own.1)));
            }
        }
        selected.needs_refining = self.unifies
            && (store.start_features() != Record::NONE || vocabulary.catalog.trees_with_features > 0);
        if !phrases.is_empty() {
            let mut uses = self.entries.phrase_uses(vocabulary, &phrases, &words, meter)?;
            if let Some(chosen) = &selected.chosen {
                let lists = |id: &TypeId, tree| {
                    chosen.get(id.index()).is_some_and(|own| own.iter().any(|own| own.0 == tree))
                };
                uses.retain(|(tree, _, types)| types.iter().any(|id| lists(id, *tree)));
            }
            uses.retain(|&(tree, key, _)| self.entries.is_usable(store, templates, tree, key));
            selected.needs_refining |= !anchors_combine_freely(&mut uses);
            for (tree, key, types) in uses {
                selected.uses.push((tree, key));
                classes.extend(
                    types
                        .into_iter()
                        .zip(numbering.classes(tree))
                        .map(|(id, &class)| (id, Symbol(class), key)),
                );
            }
        }
        selected.needs_refining |=
            classes.iter().any(|&(_, _, key)| !self.entries.keys[key.index()].is_plain);
        classes.sort_unstable();
        Ok(())
    }

    fn find_terminals(
        &mut self,
        vocabulary: &Vocabulary,
        Sentence { types, tokens, .. }: &Sentence,
        selected: &mut Selected,
    ) {
        let (numbering, catalog, classes) = (vocabulary.numbering, vocabulary.catalog, &selected.classes);
        let classes_of = |id: TypeId| {
            let own = classes[classes.partition_point(|other| other.0 < id)..].iter();
            own.take_while(move |other| other.0 == id).map(|other| other.1)
        };
        let (mut deadlines, mut terminals) = (vec![0; types.len()], Vec::new());
        tokens.iter().zip(1..).for_each(|(token, deadline)| deadlines[token.index()] = deadline);
        selected.live.begin(catalog);
        selected.sets.clear();
        self.sets.intern(catalog, None, self.looks_ahead);
        // Lookahead costs a pass over the grammar for each new set of terminals. That pays on the plain stack and in a
        // large chart, but not for a guide, whose sets seldom recur.
        let is_small_chart = selected.needs_refining && tokens.len() < (catalog.items.len() / 8).isqrt();
        let looks_ahead = self.looks_ahead && selected.chosen.is_none() && !is_small_chart;
        for (id, kind) in (0..).map(TypeId).zip(types) {
            let fixed = [
                kind.word.present().and_then(|w| numbering.literal(w)),
                kind.pattern.present().and_then(|p| numbering.token(p)),
            ];
            terminals.clear();
            terminals.extend(classes_of(id).chain(fixed.into_iter().flatten()).map(|terminal| terminal.0));
            terminals.dedup();
            terminals
                .iter()
                .for_each(|&terminal| selected.live.note_terminal(Symbol(terminal), deadlines[id.index()]));
            selected.sets.push(self.sets.intern(catalog, Some(&terminals), looks_ahead));
        }
        selected.empty_terminals.clear();
        selected.empty_terminals.extend(classes_of(TypeId::NONE));
        selected.empty_terminals.dedup();
        selected.empty_terminals.iter().for_each(|&class| selected.live.note_terminal(class, NO_DEADLINE));
    }
}

#[cfg(test)]
mod tests {
    use crate::input::Position;
    use crate::testing::{driving, parser, word};

    fn live_trees(text: &str) -> String {
        let trees = ["clause: S { NP! V+ }", "order: S { V+ ! }", "name: NP+"];
        let parser = parser(&trees, [word("fish", &["clause", "order", "name"]), word("Kim", &["name"])]);
        driving(&parser, text, |context, _, _| {
            let live = context.selected.live.trees.iter().map(|tree| context.store.names.text(tree));
            live.collect::<Vec<_>>().join(" ")
        })
    }

    #[test]
    fn a_tree_is_live_if_all_its_terminals_occur() {
        assert_eq!(
            ["Kim", "fish fish", "fish !"].map(live_trees),
            ["name", "clause name", "clause order name"]
        );
    }

    #[test]
    fn an_item_dies_after_the_last_token_that_it_needs() {
        driving(&parser(&["t: S { a b }"], []), "a b a a", |context, _, _| {
            let (catalog, live) = (context.catalog, &context.selected.live);
            let before_b =
                catalog.items_of(catalog.root(context.store.find_name("t").unwrap())).nth(1).unwrap();
            let viable = [before_b.0].into_iter().collect();
            assert_eq!(
                [1, 2].map(|position| live.admits(catalog, &viable, before_b, Position(position))),
                [true, false]
            );
        });
    }
}
