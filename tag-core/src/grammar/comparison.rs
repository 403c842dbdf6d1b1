//! Whether declarations of two grammars are equal, although each grammar has its own numbers for names.

use rustc_hash::FxHashMap;

use super::{Name, Record, Store, StoredEntry, StoredEquation, StoredPath, StoredSlot, Tree, Word};

/// It gives the answers that comparing exported declarations would, without spelling out each name.
#[derive(Debug)]
pub(crate) struct Comparison<'a> {
    old: &'a Store,
    new: &'a Store,
    /// By name of the old grammar: that of the new one, if it has it.
    names: Vec<Name>,
    entries: FxHashMap<[StoredEntry; 2], bool>,
}

fn pairwise<T>(
    mut old: impl Iterator<Item = T>,
    mut new: impl Iterator<Item = T>,
    mut is_same: impl FnMut(T, T) -> bool,
) -> bool {
    old.all(|old| new.next().is_some_and(|new| is_same(old, new))) && new.next().is_none()
}

impl<'a> Comparison<'a> {
    pub(crate) fn new(old: &'a Store, new: &'a Store) -> Self {
        let names =
            (0..old.names.len()).map(|name| new.find_name(old.name(Name(name))).unwrap_or(Name::NONE));
        Self { old, new, names: names.collect(), entries: FxHashMap::default() }
    }

    /// Whether the new grammar has this tree of the old one.
    pub(crate) fn keeps_tree(&self, old: Tree) -> bool {
        let Some(new) = self.names[old.name.index()].present().and_then(|name| self.new.tree(name)) else {
            return false;
        };
        match (self.old.export_alternative(old.name), self.new.export_alternative(new.name)) {
            (None, None) => {
                old.weight() == new.weight()
                    && self.old.export_nodes(old) == self.new.export_nodes(new)
                    && self.same_features(old.features(), new.features())
            }
            (old, new) => old == new,
        }
    }

    /// Whether a word has the same lemmas in both.
    pub(crate) fn keeps_word(&mut self, word: &str) -> bool {
        let (before, after) = (self.old, self.new);
        let [old, new] = [before, after]
            .map(|store| store.find_word(word).into_iter().flat_map(|word| store.lexicon.lexemes_of(word)));
        pairwise(old, new, |old, new| {
            before.word(before.lexicon.lemma(old)) == after.word(after.lexicon.lemma(new))
                && self.same_forms(before.lexicon.forms(old), after.lexicon.forms(new))
                && pairwise(before.lexicon.entries(old), after.lexicon.entries(new), |old, new| {
                    *(self.entries.entry([old, new]))
                        .or_insert_with(|| before.export_entry(old) == after.export_entry(new))
                })
        })
    }

    fn same_forms<I: Iterator<Item = (Word, Record)>>(&self, old: I, new: I) -> bool {
        pairwise(old, new, |old, new| {
            let (before, after) = (self.old.features_and_tag(old.1), self.new.features_and_tag(new.1));
            self.old.word(old.0) == self.new.word(new.0)
                && self.old.name(before.1) == self.new.name(after.1)
                && self.same_features(before.0, after.0)
        })
    }

    fn same_names(&self, old: &[u32], new: &[u32]) -> bool {
        old.iter().map(|&name| self.names[name as usize].0).eq(new.iter().copied())
    }

    fn same_path(&self, old: &StoredPath, new: &StoredPath) -> bool {
        let slot = match old.slot {
            StoredSlot::Named(name, side) => StoredSlot::Named(self.names[name.index()], side),
            StoredSlot::Variable(name) => StoredSlot::Variable(self.names[name.index()]),
            other => other,
        };
        slot == new.slot && self.same_names(old.features, new.features)
    }

    fn same_features(&self, old: Record, new: Record) -> bool {
        use StoredEquation::{Atoms, Link};
        if self.old.statements(old).chain(self.new.statements(new)).next().is_some() {
            return self.old.export_equations(old) == self.new.export_equations(new);
        }
        pairwise(self.old.equations(old), self.new.equations(new), |old, new| match (old, new) {
            (Atoms(old, before), Atoms(new, after)) => {
                self.same_path(&old, &new) && self.same_names(before, after)
            }
            (Link(old, before), Link(new, after)) => {
                self.same_path(&old, &new) && self.same_path(&before, &after)
            }
            _ => false,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Grammar;
    use crate::model::{Declaration, Entry, Equation, Form, Lemma, Path, Side, Slot};
    use crate::testing::tree;

    #[test]
    fn it_agrees_with_comparing_declarations() {
        let path = |slot, feature| Path::new(slot, [feature]);
        let (named, variable) =
            (|name: &str| Slot::Named(name.into(), Side::Top), |name: &str| Slot::Variable(name.into()));
        let features = [
            vec![],
            vec![Equation::atoms(path(named("S"), "f"), ["x"])],
            vec![Equation::atoms(path(named("S"), "f"), ["x", "y"])],
            vec![Equation::atoms(path(named("S"), "g"), ["x"])],
            vec![Equation::atoms(path(named("V"), "f"), ["x"])],
            vec![Equation::Link(path(named("S"), "f"), Path::whole(variable("x")))],
            vec![Equation::Link(path(named("S"), "f"), Path::whole(variable("y")))],
        ];
        let trees = ["t: S { V+ }", "t: S { V+ a }"]
            .iter()
            .flat_map(|text| features.iter().map(|own| tree(text).with_features(own.clone()).into()));
        let form = |atom| Form::new("w").with_features([Equation::atoms(path(Slot::Own, "f"), [atom])]);
        let lemmas = [
            Lemma::new("w", [form("x")], [Entry::tree("t")]),
            Lemma::new("v", [form("x")], [Entry::tree("t")]),
            Lemma::new("w", [form("y")], [Entry::tree("t")]),
            Lemma::new("w", [form("x").with_tag("a")], [Entry::tree("t")]),
            Lemma::new("w", [form("x"), Form::new("v")], [Entry::tree("t")]),
            Lemma::new("w", [form("x")], [Entry::tree("u")]),
            Lemma::new("w", [form("x")], [Entry::tree("t"), Entry::tree("u")]),
        ];
        let all: Vec<Declaration> = trees.chain(lemmas.map(Into::into)).collect();
        for (before, after) in all.iter().flat_map(|before| all.iter().map(move |after| (before, after))) {
            // The first tree gives the other names new numbers.
            let old = Grammar::from_declarations([before.clone()]).unwrap();
            let new = Grammar::from_declarations([tree("y: V { G! x }").into(), after.clone()]).unwrap();
            let mut comparison = Comparison::new(&old.0, &new.0);
            let is_kept = match old.0.trees().next() {
                Some(tree) => comparison.keeps_tree(tree),
                None => comparison.keeps_word("w"),
            };
            assert_eq!(is_kept, before == after, "{before:?} and {after:?}");
        }
    }
}
