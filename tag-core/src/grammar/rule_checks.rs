//! What can be wrong with a rule, given the rest of the grammar.

use rustc_hash::FxHashSet;

use super::model::{Alternative, Item, NodeKind};
use super::{Changes, Fault, Name, Store, Tree, Warning, WarningKind};
use crate::store::Bits;
use crate::text::nearest;

/// The table keeps the rank of a level in 14 bits.
pub(crate) const MOST_LEVELS: usize = 16_000;

/// What the table knows of the grammar before an edit, which spares the checks a walk over it.
pub(crate) trait Labels {
    /// It may err towards yes.
    fn can_be_empty(&self, label: Name) -> bool;
    /// Whether it is the root of an initial tree that is not among `except`, which is sorted.
    fn is_defined(&self, label: Name, except: &[Name]) -> bool;
    /// Whether a tree that is not among `except` may have it as a substitution node.
    fn is_used(&self, label: Name, except: &[Name]) -> bool;
    /// Whether some constraint names the tree.
    fn is_named(&self, tree: Name) -> bool;
    fn operators(&self) -> usize;
}

impl Store {
    /// The labels of the initial trees that need no token and no adjunction.
    fn empty_labels(&self) -> Bits {
        let (mut labels, mut rest) = (Bits::default(), self.trees().collect::<Vec<Tree>>());
        loop {
            let before = rest.len();
            rest.retain(|tree| {
                let is_empty = tree.nodes().all(|(_, node)| match node.kind {
                    NodeKind::Substitution => labels.contains(node.label().0),
                    NodeKind::Inner | NodeKind::Bare => !node.obligatory && !self.is_token_leaf(&node),
                    kind => kind == NodeKind::Empty,
                });
                labels.extend(is_empty.then(|| tree.root().label().0));
                !is_empty
            });
            if rest.len() == before {
                return labels;
            }
            rest.reverse();
        }
    }

    fn can_be_empty(&self, item: &Item, empty_labels: &dyn Fn(Name) -> bool) -> bool {
        match item {
            Item::Name(name) => {
                self.find_name(name).is_some_and(|name| empty_labels(name) && !self.is_token(name))
            }
            Item::Literal(text) => text.is_empty(),
            Item::Group(sequences) => {
                sequences.iter().any(|items| items.iter().all(|item| self.can_be_empty(item, empty_labels)))
            }
            Item::OneOrMore(item, _) => self.can_be_empty(item, empty_labels),
            Item::Optional(_) | Item::ZeroOrMore(..) | Item::Not(_) => true,
        }
    }

    /// Each repetition of what can be empty, with its alternative.
    fn empty_repetitions(&self) -> Vec<(Name, Alternative, Item)> {
        let (mut found, empty_labels) = (Vec::new(), std::cell::LazyCell::new(|| self.empty_labels()));
        for (name, alternative) in self.alternatives() {
            for (item, _) in alternative.all_items() {
                if let Item::ZeroOrMore(repeated, _) | Item::OneOrMore(repeated, _) = item
                    && self.can_be_empty(repeated, &|label| empty_labels.contains(label.0))
                {
                    found.push((name, alternative.clone(), item.clone()));
                }
            }
        }
        found
    }

    pub(super) fn rules_are_plainly_sound(
        &self,
        older: &Store,
        changes: &Changes,
        labels: &dyn Labels,
    ) -> bool {
        let changed = |store| {
            changes.trees.iter().filter_map(move |&tree| {
                Store::tree(store, tree).filter(|_| store.hidden_index(tree).is_none())
            })
        };
        let roots: FxHashSet<Name> = changed(self).map(|tree| tree.root().label()).collect();
        let is_defined = |label| roots.contains(&label) || labels.is_defined(label, &changes.trees);
        let can_be_empty = |item: &Item| self.can_be_empty(item, &|label| labels.can_be_empty(label));
        let is_sound = |item: &Item| match item {
            Item::Name(name) => {
                self.find_name(name).is_some_and(|name| self.is_token(name) || is_defined(name))
            }
            Item::Not(next) => {
                !matches!(&**next, Item::Name(name) if self.find_name(name).is_none_or(|name| !self.is_token(name)))
            }
            Item::ZeroOrMore(repeated, _) | Item::OneOrMore(repeated, _) => !can_be_empty(repeated),
            _ => true,
        };
        // If no new tree can be empty, no label becomes so.
        let is_sound_and_solid = |tree: Tree| match self.export_alternative(tree.name) {
            Some(own) => {
                own.all_items().all(|(item, _)| is_sound(item)) && !own.items.iter().all(can_be_empty)
            }
            None => tree.nodes().any(|(_, node)| match node.kind {
                NodeKind::Substitution => !labels.can_be_empty(node.label()),
                kind => matches!(kind, NodeKind::Literal | NodeKind::Anchor | NodeKind::Foot),
            }),
        };
        labels.operators() + changes.trees.len() <= MOST_LEVELS
            && changed(self).all(is_sound_and_solid)
            && changed(older)
                .map(|tree| tree.root().label())
                .all(|label| is_defined(label) || !labels.is_used(label, &changes.trees))
    }

    fn is_new(&self, tree: Name, older: Option<&Store>) -> bool {
        older.is_none_or(|older| older.rules.alternatives.get(tree.0) != self.rules.alternatives.get(tree.0))
    }

    /// `older` is the grammar before an edit.
    pub(super) fn rule_faults(&self, older: Option<&Store>) -> Vec<Fault> {
        let (mut faults, mut levels) = (Vec::new(), FxHashSet::default());
        for (_, alternative, item) in
            self.empty_repetitions().into_iter().filter(|found| self.is_new(found.0, older))
        {
            let message = format!("`{item}` in rule `{}` repeats what can be empty", alternative.label);
            let hint = "make the repeated part match at least one token";
            faults.push(Fault::new(alternative.subject(), message, hint).blaming(&item.to_string()));
        }
        for (_, alternative) in self.alternatives() {
            for (item, _) in alternative.all_items() {
                if let Item::Not(next) = item
                    && let Item::Name(name) = &**next
                    && self.find_name(name).is_none_or(|name| !self.is_token(name))
                {
                    let message =
                        format!("`{name}` after the `!` in rule `{}` is no token", alternative.label);
                    faults.push(
                        Fault::new(alternative.subject(), message, "`!` takes one literal or token")
                            .blaming(name),
                    );
                }
            }
            if alternative.precedence.is_some_and(|own| levels.insert(own.level))
                && levels.len() == MOST_LEVELS + 1
            {
                let message = format!("the grammar has more than {MOST_LEVELS} levels of precedence");
                faults.push(Fault::new(alternative.subject(), message, "let operators share levels"));
            }
        }
        faults
    }

    /// Each name that stands for nothing, with its alternative.
    fn unknown_names(&self) -> Vec<(Name, Alternative, String)> {
        let mut found = Vec::new();
        let roots = self.trees().map(|tree| tree.root().label().0);
        let known: Bits = roots.chain(self.tokens().map(|token| token.0)).collect();
        for (tree, alternative) in self.alternatives() {
            for (item, _) in alternative.all_items() {
                if let Item::Name(name) = item
                    && self.find_name(name).is_none_or(|name| !known.contains(name.0))
                {
                    found.push((tree, alternative.clone(), name.clone()));
                }
            }
        }
        found.dedup();
        found
    }

    /// After an edit, only those that `older` did not have.
    pub(crate) fn rule_warnings(&self, older: Option<&Store>) -> Vec<Warning> {
        if !self.has_rules() {
            return Vec::new();
        }
        let (mut names, mut repetitions) = (self.unknown_names(), self.empty_repetitions());
        if let Some(older) = older.filter(|_| !names.is_empty() || !repetitions.is_empty()) {
            let (old_names, old_repetitions) = (older.unknown_names(), older.empty_repetitions());
            names.retain(|found| !old_names.contains(found));
            repetitions.retain(|found| !old_repetitions.contains(found));
        }
        let warning = |kind, alternative: &Alternative, culprit: String, problem: String| Warning {
            kind,
            subject: alternative.subject(),
            message: format!("`{culprit}` in rule `{}` {problem}", alternative.label),
            culprit: Some(culprit),
        };
        let names = names.into_iter().map(|(_, alternative, name)| {
            let known = self.visible_trees().map(|tree| tree.root().label()).chain(self.tokens());
            let known: Bits = known.map(|name| name.0).collect();
            let near = nearest(&name, known.iter().map(|name| self.name(Name(name)))).join("` or `");
            let hint = if near.is_empty() { near } else { format!("; did you mean `{near}`?") };
            warning(
                WarningKind::UnknownName,
                &alternative,
                name,
                format!("is neither a token nor a rule{hint}"),
            )
        });
        let repetitions = repetitions.into_iter().map(|(_, alternative, item)| {
            warning(
                WarningKind::Cycle,
                &alternative,
                item.to_string(),
                "now repeats what can be empty".to_owned(),
            )
        });
        names.chain(repetitions).collect()
    }
}
