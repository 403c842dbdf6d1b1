//! The difference between two versions of a store. Finding it costs about what making it did.

use rustc_hash::FxHashSet;

use super::model::TYPE;
use super::{Lexeme, Name, Selection, Store, Tree, Word};

#[derive(Debug, Default)]
pub(crate) struct Changes {
    /// Those that were added, removed or replaced.
    pub(crate) trees: Vec<Name>,
    pub(crate) families: Vec<Name>,
    /// Those that came into use, or went out of it.
    pub(crate) selections: Vec<Selection>,
    /// Those whose entries changed.
    pub(crate) words: Vec<Word>,
    /// The trees with anchors that are among `trees`, or in one of `families` or `selections`.
    pub(crate) anchored: FxHashSet<Name>,
    /// The selections in use that reach one of those.
    pub(crate) selecting: Vec<Selection>,
    /// Of those that reach them in the same way, one.
    pub(crate) selecting_differently: Vec<Selection>,
    /// Whether the start, tokens, skips, types or the labels with sister trees changed, on which anything may depend.
    pub(crate) is_global: bool,
}

/// The name of each anchor, which is all that an entry sees of a tree.
pub(crate) fn anchor_names(tree: Tree) -> Vec<Name> {
    tree.anchors().map(|node| tree.node(node).name()).collect()
}

fn sorted<T: Ord>(all: impl Iterator<Item = T>) -> Vec<T> {
    let mut all: Vec<T> = all.collect();
    all.sort_unstable();
    all.dedup();
    all
}

impl Changes {
    /// `new` is an edited clone of `old`.
    pub(crate) fn between(old: &Store, new: &Store) -> Self {
        let (lexicon, before) = (&new.lexicon, &old.lexicon);
        let trees = [
            new.trees.changed_since(&old.trees),
            new.rules.alternatives.changed_since(&old.rules.alternatives),
        ];
        let lexemes =
            [lexicon.forms.changed_since(&before.forms), lexicon.entries.changed_since(&before.entries)];
        let forms = lexemes
            .iter()
            .flatten()
            .flat_map(|&own| lexicon.forms(Lexeme(own)).chain(before.forms(Lexeme(own))));
        let words = [
            lexicon.readings.changed_since(&before.readings),
            lexicon.phrase_uses.changed_since(&before.phrase_uses),
        ];
        let selections = lexicon.selection_uses.changed_since(&before.selection_uses).into_iter();
        let mut changes = Self {
            trees: sorted(trees.into_iter().flatten().map(Name)),
            families: new.families.changed_since(&old.families).into_iter().map(Name).collect(),
            selections: selections
                .filter(|&own| lexicon.selection_uses.count(own).min(before.selection_uses.count(own)) == 0)
                .map(Selection)
                .collect(),
            words: sorted(words.into_iter().flatten().map(Word).chain(forms.map(|form| form.0))),
            is_global: !new.settings.changed_since(&old.settings).is_empty()
                || !new.has_same_sisters(old)
                || new.find_name(TYPE) != old.find_name(TYPE),
            ..Self::default()
        };
        changes.find_anchored(old, new);
        changes
    }

    fn find_anchored(&mut self, old: &Store, new: &Store) {
        let members = self
            .families
            .iter()
            .flat_map(|&family| [old, new].map(|store| store.family(family).unwrap_or_default()))
            .flatten();
        let mut trees: Vec<Name> =
            members.map(|&tree| Name(tree)).chain(self.trees.iter().copied()).collect();
        self.selections.iter().for_each(|&own| new.for_each_selected(own, |tree, _| trees.push(tree.name)));
        let has_anchors = |tree: &Name| {
            [old, new].iter().filter_map(|store| store.tree(*tree)).any(|own| own.anchors().next().is_some())
        };
        self.anchored = trees.into_iter().filter(has_anchors).collect();
        // Nothing older can name a new tree.
        if self.families.is_empty() && self.anchored.iter().all(|&tree| old.tree(tree).is_none()) {
            self.selecting
                .extend(self.selections.iter().filter(|own| new.lexicon.selection_uses.count(own.0) > 0));
            return self.selecting_differently.clone_from(&self.selecting);
        }
        let holders = new
            .families()
            .filter(|(_, members)| members.iter().any(|&tree| self.anchored.contains(&Name(tree))));
        let families: FxHashSet<Name> =
            holders.map(|family| family.0).chain(self.families.iter().copied()).collect();
        let mut ways = FxHashSet::default();
        for selection in new.lexicon.selections_in_use() {
            let parts = new.lexicon.selection(selection);
            let reaching: Vec<_> = parts
                .targets()
                .filter(|(name, is_family)| {
                    if *is_family { &families } else { &self.anchored }.contains(name)
                })
                .collect();
            if !reaching.is_empty() {
                self.selecting.push(selection);
                self.selecting_differently
                    .extend(ways.insert((parts.anchors, reaching)).then_some(selection));
            }
        }
    }

    /// Whether only words changed, under selections that were in use.
    pub(crate) fn are_only_words(&self) -> bool {
        !self.is_global && self.trees.is_empty() && self.families.is_empty() && self.selections.is_empty()
    }
}
