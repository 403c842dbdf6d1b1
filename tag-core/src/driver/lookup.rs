//! Finds the trees that a sentence's words select, and so the terminals of each token.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::liveness::{Liveness, NO_DEADLINE};
use super::{Key, Programs, TerminalSet};
use crate::features::{Heap, Lexical};
use crate::grammar::declaration::EMPTY_WORD;
use crate::grammar::{Name, Record, StoredEntry, Word};
use crate::input::{Sentence, TypeId, Vocabulary};
use crate::limits::{Meter, Stop};
use crate::store::{Interner, NONE, grown};
use crate::table::{Analysis, Lookahead, Rules, Symbol};

impl TerminalSet {
    pub(super) const END: Self = Self(0);
}

#[derive(Debug)]
pub(super) struct KeyInfo {
    /// Equal for uses that merge, whatever their weights.
    identity: u32,
    pub(super) lexical: Arc<Lexical>,
    pub(super) weight: f64,
    /// Whether the skeleton says all there is to say about such a use.
    is_plain: bool,
}

/// What one word selects, whatever the sentence.
#[derive(Debug, Default)]
struct Choices {
    /// Trees with one anchor.
    uses: Vec<(Name, Key)>,
    /// The same by lexical class.
    fillings: Vec<(Symbol, Key)>,
    phrases: Vec<StoredEntry>,
}

/// One way to fill an anchor: a type, or `TypeId::NONE` for the empty word; and its inflection.
type Filling = (TypeId, Record);

/// What is known about one version of the lexicon. It grows with the words seen.
#[derive(Debug, Default)]
pub(crate) struct Lookup {
    features: bool,
    trees_have_features: bool,
    choices: FxHashMap<[Word; 2], Arc<Choices>>,
    identities: Interner,
    key_ids: FxHashMap<(u32, u64), Key>,
    keys_by_source: FxHashMap<Vec<u32>, Option<Key>>,
    pub(super) keys: Vec<KeyInfo>,
    sets: Interner,
    /// By terminal set. With no `analysis` there is one, for all of them.
    lookaheads: Vec<Option<Arc<Lookahead>>>,
    analysis: Option<Arc<Analysis>>,
    heap: Heap,
    bytes: usize,
}

/// What one sentence selects.
#[derive(Debug, Default)]
pub(crate) struct Selected {
    /// By type.
    pub(super) sets: Vec<TerminalSet>,
    /// The lexical classes that the empty word fills here.
    pub(super) empty_terminals: Vec<Symbol>,
    pub(super) live: Liveness,
    /// An unanchored tree has the one use `Key::NONE`.
    pub(super) uses: Vec<(Name, Key)>,
    pub(super) fillings: FxHashSet<(TypeId, Symbol, Key)>,
    /// Whether the skeleton has to be split by entries or features.
    pub(crate) needs_refining: bool,
    classes: Vec<(TypeId, Symbol, Key)>,
}

impl Selected {
    /// Lifts the filter, which hides where a sentence goes wrong.
    pub(crate) fn make_all_live(&mut self, vocabulary: &Vocabulary) {
        self.live.mark_all(vocabulary.rules, vocabulary.store.trees().map(|tree| tree.name));
    }
}

impl Lookup {
    pub(crate) fn new(vocabulary: &Vocabulary, features: bool, analysis: Option<Arc<Analysis>>) -> Self {
        let store = vocabulary.store;
        let trees_have_features = features
            && (store.start_features() != Record::NONE
                || store.trees().any(|tree| tree.features() != Record::NONE));
        let mut lookup = Self { features, trees_have_features, analysis, ..Self::default() };
        lookup.terminal_set(vocabulary.rules, None);
        lookup
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.bytes
    }

    pub(super) fn terminals(&self, set: TerminalSet) -> impl Iterator<Item = Symbol> + Clone {
        self.sets.get(set.0).iter().filter_map(|&terminal| Symbol(terminal).present())
    }

    #[inline]
    pub(super) fn lookahead(&self, set: TerminalSet) -> &Lookahead {
        self.lookaheads[set.index()].as_deref().unwrap_or_else(|| unreachable!("made with its terminal set"))
    }

    /// `None` is the end of the input.
    fn terminal_set(&mut self, rules: &Rules, terminals: Option<&[u32]>) -> TerminalSet {
        let set = TerminalSet(self.sets.intern(terminals.unwrap_or(&[NONE])));
        if grown(&mut self.lookaheads, set.index()).is_none() {
            let symbols: Option<Vec<Symbol>> = terminals.map(|all| all.iter().copied().map(Symbol).collect());
            self.lookaheads[set.index()] = Some(match (&self.analysis, &self.lookaheads[0]) {
                (Some(analysis), _) => Arc::new(Lookahead::new(rules, analysis, symbols.as_deref())),
                (None, Some(unrestricted)) => unrestricted.clone(),
                (None, None) => Arc::new(Lookahead::unrestricted(rules)),
            });
            self.bytes += (rules.items.len() + rules.symbols.len()) / 8;
        }
        set
    }

    /// The key of an entry whose anchors, from left to right, get `fillings`. `first` is where the entry's first
    /// word goes. `None` if the features clash.
    fn key(
        &mut self,
        vocabulary: &Vocabulary,
        usage: Record,
        first: u32,
        fillings: &[Filling],
    ) -> Option<Key> {
        let types = fillings.iter().map(|filling| filling.0.0).filter(|_| fillings.len() > 1);
        let source = [usage.0, first].into_iter().chain(fillings.iter().map(|filling| filling.1.0));
        let source: Vec<u32> = source.chain(types.clone()).collect();
        if let Some(&key) = self.keys_by_source.get(&source) {
            return key;
        }
        let (store, mut lexical) = (vocabulary.store, Lexical::default());
        let mut identity: Vec<u32> = [fillings.len() as u32].into_iter().chain(types).collect();
        let mut is_plain = true;
        if self.features {
            for (anchor, record) in
                [(first, usage)].into_iter().chain((0..).zip(fillings.iter().map(|f| f.1)))
            {
                let (equations, tag) = store.features_and_tag(record);
                lexical.parts.extend(equations.present().map(|equations| (anchor, equations)));
                identity.push(tag.0);
                is_plain &= equations == Record::NONE && tag == Name::NONE;
            }
        }
        let key = lexical.canonical(&mut self.heap, store).map(|features| {
            identity.extend(features);
            let (identity, weight) = (self.identities.intern(&identity), store.usage_weight(usage).0);
            *self.key_ids.entry((identity, weight.to_bits())).or_insert_with(|| {
                let is_plain = is_plain && weight == 1.0;
                self.keys.push(KeyInfo { identity, lexical: Arc::new(lexical), weight, is_plain });
                Key(self.keys.len() as u32 - 1)
            })
        });
        self.bytes += 200 + identity.len() * 4;
        self.keys_by_source.insert(source, key);
        key
    }

    /// Of uses that merge, keeps the heaviest, in the place of the first.
    fn merge<T>(&self, uses: Vec<(Name, Key, T)>) -> Vec<(Name, Key, T)> {
        let (mut merged, mut places) = (Vec::<(Name, Key, T)>::new(), FxHashMap::default());
        for (tree, key, rest) in uses {
            let info = &self.keys[key.index()];
            let place = *places.entry((tree, info.identity)).or_insert(merged.len());
            match merged.get_mut(place) {
                Some(kept) if self.keys[kept.1.index()].weight < info.weight => kept.1 = key,
                Some(_) => {}
                None => merged.push((tree, key, rest)),
            }
        }
        merged
    }

    fn choices(
        &mut self,
        vocabulary: &Vocabulary,
        programs: &mut Programs,
        words: [Word; 2],
    ) -> Arc<Choices> {
        if let Some(choices) = self.choices.get(&words) {
            return choices.clone();
        }
        let (store, lexicon) = (vocabulary.store, &vocabulary.store.lexicon);
        let (mut choices, mut uses) = (Choices::default(), Vec::new());
        for (word, lexeme) in
            words.into_iter().flat_map(|word| lexicon.lexemes_of(word).map(move |l| (word, l)))
        {
            for entry in lexicon.entries(lexeme) {
                if entry.phrase != Record::NONE {
                    choices.phrases.push(entry);
                    continue;
                }
                for (_, inflection) in lexicon.forms(lexeme).filter(|form| form.0 == word) {
                    if let Some(key) = self.key(vocabulary, entry.usage, 0, &[(TypeId::NONE, inflection)]) {
                        store.for_each_selected(entry.selection, |tree, _| uses.push((tree.name, key, ())));
                    }
                }
            }
        }
        let mut seen = FxHashSet::default();
        for (tree, key, ()) in self.merge(uses) {
            if !self.features || programs.is_usable(store, tree, key, &self.keys[key.index()].lexical) {
                let class = Symbol(vocabulary.layout.classes(tree)[0]);
                choices.uses.push((tree, key));
                choices.fillings.extend(seen.insert((class, key)).then_some((class, key)));
            }
        }
        self.bytes += 200 + (choices.uses.len() + choices.fillings.len()) * 8;
        self.choices.entry(words).or_insert(Arc::new(choices)).clone()
    }

    /// The uses of trees by multi-word entries, each with the type of its anchors from left to right.
    fn phrase_uses(
        &mut self,
        vocabulary: &Vocabulary,
        entries: &[StoredEntry],
        types: &[(TypeId, [Word; 2])],
        meter: &mut Meter,
    ) -> Result<Vec<(Name, Key, Vec<TypeId>)>, Stop> {
        let (store, mut uses) = (vocabulary.store, Vec::new());
        // Each word, the type that has it, and whether that is how the token is spelled.
        let mut present: Vec<(Word, TypeId, bool)> =
            types.iter().flat_map(|&(id, words)| [(words[0], id, true), (words[1], id, false)]).collect();
        present.retain(|other| other.0 != Word::NONE);
        present.sort_unstable();
        let holders = |word: Word| {
            present[present.partition_point(|other| other.0 < word)..]
                .iter()
                .take_while(move |other| other.0 == word)
        };
        for entry in entries {
            let ways = |(forms, spelling): (Record, Word)| {
                let forms = store.filler_forms(forms);
                let mut ways: Vec<Filling> = forms
                    .flat_map(|(word, inflection)| holders(word).map(move |h| (h.1, inflection)))
                    .collect();
                for &(_, id, as_spelled) in holders(spelling) {
                    if as_spelled && ways.iter().all(|way| way.0 != id) {
                        ways.push((id, Record::NONE));
                    }
                }
                (!ways.is_empty()).then_some(ways)
            };
            let Some(ways) = store.fillers(entry.phrase).map(ways).collect::<Option<Vec<_>>>() else {
                continue;
            };
            for combination in 0..ways.iter().fold(1usize, |count, ways| count.saturating_mul(ways.len())) {
                let pick = |rest: &mut usize, ways: &Vec<Filling>| {
                    Some((ways[*rest % ways.len()], *rest /= ways.len()).0)
                };
                let chosen: Vec<Filling> = ways.iter().scan(combination, pick).collect();
                store.for_each_selected(entry.selection, |tree, order| {
                    let fillings: Vec<Filling> =
                        order.iter().map(|&anchor| chosen[anchor as usize]).collect();
                    let first = order.iter().position(|&anchor| anchor == 0).unwrap_or(0) as u32;
                    if let Some(key) = self.key(vocabulary, entry.usage, first, &fillings) {
                        uses.push((tree.name, key, fillings.iter().map(|filling| filling.0).collect()));
                    }
                });
                if meter.count(64) {
                    meter.check(self.bytes + uses.len() * 64)?;
                }
            }
        }
        Ok(self.merge(uses))
    }

    pub(crate) fn select(
        &mut self,
        vocabulary: &Vocabulary,
        programs: &mut Programs,
        Sentence { types, tokens, .. }: &Sentence,
        selected: &mut Selected,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let (store, layout, rules) = (vocabulary.store, vocabulary.layout, vocabulary.rules);
        let empty = store.find_word(EMPTY_WORD).map(|word| (TypeId::NONE, [word, Word::NONE]));
        let words = (0..).map(TypeId).zip(types.iter().map(|kind| [kind.word, kind.lowercase])).chain(empty);
        let words: Vec<_> =
            words.filter(|(_, words)| words.iter().any(|&word| store.lexicon.knows(word))).collect();
        let (mut classes, mut phrases) = (std::mem::take(&mut selected.classes), Vec::new());
        classes.clear();
        selected.uses.clear();
        for &(id, words) in &words {
            let choices = self.choices(vocabulary, programs, words);
            selected.uses.extend(&choices.uses);
            classes.extend(choices.fillings.iter().map(|&(class, key)| (id, class, key)));
            phrases.extend(&choices.phrases);
            if meter.count(choices.uses.len()) {
                meter.check(self.bytes + selected.uses.len() * 8)?;
            }
        }
        selected.needs_refining = self.trees_have_features;
        if !phrases.is_empty() {
            let mut uses = self.phrase_uses(vocabulary, &phrases, &words, meter)?;
            uses.retain(|&(tree, key, _)| {
                !self.features || programs.is_usable(store, tree, key, &self.keys[key.index()].lexical)
            });
            selected.needs_refining |= !anchors_combine_freely(&mut uses);
            for (tree, key, types) in uses {
                selected.uses.push((tree, key));
                classes.extend(
                    types.into_iter().zip(layout.classes(tree)).map(|(id, &class)| (id, Symbol(class), key)),
                );
            }
        }
        selected.needs_refining |= classes.iter().any(|&(_, _, key)| !self.keys[key.index()].is_plain);

        classes.sort_unstable();
        let classes_of = |id: TypeId| {
            let own = classes[classes.partition_point(|other| other.0 < id)..].iter();
            own.take_while(move |other| other.0 == id).map(|other| other.1)
        };
        let (mut deadlines, mut terminals) = (vec![0; types.len()], Vec::new());
        tokens.iter().zip(1..).for_each(|(token, deadline)| deadlines[token.index()] = deadline);
        selected.live.begin(rules);
        selected.sets.clear();
        for (id, kind) in (0..).map(TypeId).zip(types) {
            let fixed = [
                kind.word.present().and_then(|w| layout.literal(w)),
                kind.pattern.present().and_then(|p| layout.token(p)),
            ];
            terminals.clear();
            terminals.extend(classes_of(id).chain(fixed.into_iter().flatten()).map(|terminal| terminal.0));
            terminals.dedup();
            terminals
                .iter()
                .for_each(|&terminal| selected.live.note_terminal(Symbol(terminal), deadlines[id.index()]));
            selected.sets.push(self.terminal_set(rules, Some(&terminals)));
        }
        selected.empty_terminals.clear();
        selected.empty_terminals.extend(classes_of(TypeId::NONE));
        selected.empty_terminals.dedup();
        selected.uses.extend(rules.unanchored_trees.iter().map(|&tree| (tree, Key::NONE)));
        selected.empty_terminals.iter().for_each(|&class| selected.live.note_terminal(class, NO_DEADLINE));
        let occur = |tree: Name| {
            let classes = layout.classes(tree).iter().map(|&class| Symbol(class));
            classes
                .chain(rules.fixed_terminals(tree).iter().copied())
                .all(|terminal| selected.live.occurs(terminal))
        };
        selected.uses.retain(|&(tree, _)| occur(tree));
        selected.live.mark(rules, selected.uses.iter().map(|tree_use| tree_use.0));
        selected.fillings.clear();
        if selected.needs_refining {
            selected.fillings.extend(&classes);
            // Not by sorting: keys are numbered as this cache met them, which must not show in results.
            let mut seen = FxHashSet::default();
            selected.uses.retain(|&tree_use| seen.insert(tree_use));
        }
        selected.classes = classes;
        Ok(())
    }
}

/// Whether, for each tree, every combination of the words that fill its anchors is one entry's. The skeleton
/// then has no use of a tree whose anchors come from different entries.
fn anchors_combine_freely(uses: &mut [(Name, Key, Vec<TypeId>)]) -> bool {
    uses.sort_by_key(|tree_use| tree_use.0);
    uses.chunk_by(|a, b| a.0 == b.0).all(|uses| {
        let fillers =
            |anchor: usize| uses.iter().map(|tree_use| tree_use.2[anchor]).collect::<FxHashSet<_>>().len();
        uses.len() == 1 || (0..uses[0].2.len()).map(fillers).fold(1, usize::saturating_mul) == uses.len()
    })
}
