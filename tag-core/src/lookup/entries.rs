//! The uses of trees that words select, remembered from one sentence to the next.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::features::{Heap, Lexical, Templates, Unification};
use crate::grammar::{Changes, Name, Record, Selection, Store, StoredEntry, Word};
use crate::input::{TypeId, Vocabulary};
use crate::limits::{Meter, Stop};
use crate::store::{Interner, ids};
use crate::table::Symbol;

ids! {
    /// What makes two uses of a tree differ: features, tags, and the words of a multi-word entry.
    Key;
}

#[derive(Debug)]
pub(crate) struct KeyInfo {
    /// Equal for uses that merge, whatever their weights.
    identity: u32,
    pub(crate) lexical: Arc<Lexical>,
    pub(crate) weight: f64,
    /// Whether the skeleton says all there is to say about such a use.
    pub(super) is_plain: bool,
}

/// What one word selects, whatever the sentence.
#[derive(Debug, Default)]
pub(super) struct Choices {
    /// Trees with one anchor.
    pub(super) uses: Vec<(Name, Key)>,
    /// The same by lexical class.
    pub(super) fillings: Vec<(Symbol, Key)>,
    pub(super) phrases: Vec<StoredEntry>,
    selections: Vec<Selection>,
}

/// One way to fill an anchor: a type, or `TypeId::NONE` for the empty word; and its inflection.
type Filling = (TypeId, Record);

/// What is known about the lexicon. It grows with the words seen, and forgets what an edit touches.
#[derive(Debug, Default)]
pub(super) struct Entries {
    features: bool,
    /// Those of single words; and those of first words, together with their lower-case forms.
    choices: [FxHashMap<[Word; 2], Arc<Choices>>; 2],
    identities: Interner,
    key_ids: FxHashMap<(u32, u64), Key>,
    keys_by_source: FxHashMap<Vec<u32>, Option<Key>>,
    pub(super) keys: Vec<KeyInfo>,
    usable: FxHashMap<(Name, Key), bool>,
    heap: Heap,
    /// For putting words into trees, where explanations tolerate clashes.
    anchoring_heap: Heap,
    pub(super) bytes: usize,
}

impl Entries {
    pub(super) fn new(unification: Unification) -> Self {
        Self { features: unification.is_on(), anchoring_heap: unification.heap(), ..Self::default() }
    }

    /// `trees` are the older ones with anchors that an edit has replaced, removed or numbered anew.
    pub(super) fn forget(&mut self, changes: &Changes, trees: &FxHashSet<Name>) {
        changes.words.iter().for_each(|&word| drop(self.choices[0].remove(&[word, Word::NONE])));
        if !changes.words.is_empty() && !self.choices[1].is_empty() {
            self.choices[1]
                .retain(|words, _| words.iter().all(|word| changes.words.binary_search(word).is_err()));
        }
        if !trees.is_empty() || !changes.selecting.is_empty() {
            let is_current = |own: &Choices| {
                own.selections.iter().all(|own| changes.selecting.binary_search(own).is_err())
                    && (trees.is_empty() || own.uses.iter().all(|own| !trees.contains(&own.0)))
            };
            self.choices.iter_mut().for_each(|all| all.retain(|_, own| is_current(own)));
        }
        if !trees.is_empty() {
            self.usable.retain(|(tree, _), _| !trees.contains(tree));
        }
    }

    /// Whether the features of a tree and its words agree.
    pub(super) fn is_usable(
        &mut self,
        store: &Store,
        templates: &mut Templates,
        tree: Name,
        key: Key,
    ) -> bool {
        !self.features
            || *self.usable.entry((tree, key)).or_insert_with(|| {
                self.bytes += 48;
                self.anchoring_heap.clear();
                let lexical = &self.keys[key.index()].lexical;
                templates
                    .instantiate(&mut self.anchoring_heap, store, store.known_tree(tree), lexical)
                    .is_some()
            })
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

    /// The key of a word without an entry.
    pub(super) fn bare_key(&mut self, vocabulary: &Vocabulary) -> Key {
        self.key(vocabulary, Record::NONE, 0, &[(TypeId::NONE, Record::NONE)]).unwrap_or_default()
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

    pub(super) fn choices(
        &mut self,
        vocabulary: &Vocabulary,
        templates: &mut Templates,
        words: [Word; 2],
    ) -> Arc<Choices> {
        let is_pair = usize::from(words[1] != Word::NONE);
        if let Some(choices) = self.choices[is_pair].get(&words) {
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
                choices.selections.push(entry.selection);
                for (_, inflection) in lexicon.forms(lexeme).filter(|form| form.0 == word) {
                    if let Some(key) = self.key(vocabulary, entry.usage, 0, &[(TypeId::NONE, inflection)]) {
                        store.for_each_selected(entry.selection, |tree, _| uses.push((tree.name, key, ())));
                    }
                }
            }
        }
        let mut seen = FxHashSet::default();
        for (tree, key, ()) in self.merge(uses) {
            if self.is_usable(store, templates, tree, key) {
                let class = Symbol(vocabulary.numbering.classes(tree)[0]);
                choices.uses.push((tree, key));
                choices.fillings.extend(seen.insert((class, key)).then_some((class, key)));
            }
        }
        self.bytes += 200 + (choices.uses.len() + choices.fillings.len()) * 8;
        self.choices[is_pair].entry(words).or_insert(Arc::new(choices)).clone()
    }

    /// The uses of trees by multi-word entries, each with the type of its anchors from left to right.
    pub(super) fn phrase_uses(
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
}

/// Whether, for each tree, every combination of the words that fill its anchors is one entry's. The skeleton
/// then has no use of a tree whose anchors come from different entries.
pub(super) fn anchors_combine_freely(uses: &mut [(Name, Key, Vec<TypeId>)]) -> bool {
    uses.sort_by_key(|tree_use| tree_use.0);
    uses.chunk_by(|a, b| a.0 == b.0).all(|uses| {
        let fillers =
            |anchor: usize| uses.iter().map(|tree_use| tree_use.2[anchor]).collect::<FxHashSet<_>>().len();
        uses.len() == 1 || (0..uses[0].2.len()).map(fillers).fold(1, usize::saturating_mul) == uses.len()
    })
}
