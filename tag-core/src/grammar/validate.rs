//! Checks that the names in a grammar resolve and that words fit their trees.

use rustc_hash::FxHashMap;

use super::changes::anchor_names;
use super::fault::{Fault, Subject};
use super::model::{Item, NodeKind};
use super::{Changes, Labels, Name, Selection, Store};

fn unknown(store: &Store, subject: Subject, name: Name, is_family: bool, place: &str) -> Fault {
    let text = store.name(name);
    let (kind, names): (_, Vec<Name>) = if is_family {
        ("family", store.families().map(|(name, _)| name).collect())
    } else {
        ("tree", store.visible_trees().map(|tree| tree.name).collect())
    };
    let nearest = crate::text::nearest(text, names.into_iter().map(|name| store.name(name)));
    let hint = match nearest.first() {
        _ if is_family && store.tree(name).is_some() => {
            format!("`{text}` is a tree: leave out the `<` and `>`")
        }
        _ if !is_family && store.family(name).is_some() => {
            format!("`{text}` is a family, written `<{text}>`")
        }
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("declare it with `{kind} {text}: ...`"),
    };
    let message = format!("unknown {kind} `{text}` in {subject}{place}");
    Fault::new(subject, message, hint).blaming(text)
}

fn still_used(subject: Subject, kind: &str, name: &str, place: &str) -> Fault {
    let message = format!("{kind} `{name}` cannot be removed while {subject} names it{place}");
    let hint = format!("remove or replace {subject} first, or in the same edit");
    Fault::new(subject, message, hint).blaming(name)
}

/// Reporting stops here: later faults mostly repeat the first ones.
const MOST_FAULTS: usize = 50;

impl Store {
    /// `older` is the grammar before an edit, whose entries may have lost the trees that they fitted.
    pub(crate) fn faults(&self, older: Option<&Store>) -> Vec<Fault> {
        let missing = |name: &&u32| self.tree(Name(**name)).is_none();
        let constraints = self.trees().flat_map(|tree| {
            tree.nodes().flat_map(move |(index, node)| {
                self.record(node.allowed).iter().filter(missing).map(move |&name| {
                    let place = format!(", in the constraint of node {}", tree.address(index));
                    let subject = Subject::Tree(self.name(tree.name).to_owned());
                    match older.and_then(|older| older.tree(Name(name))) {
                        Some(_) => still_used(subject, "tree", self.name(Name(name)), &place),
                        None => unknown(self, subject, Name(name), false, &place),
                    }
                })
            })
        });
        let members = self.families().flat_map(|(family, members)| {
            members.iter().filter(missing).map(move |&name| {
                unknown(self, Subject::Family(self.name(family).to_owned()), Name(name), false, "")
            })
        });
        let removed = older.into_iter().flat_map(Store::tokens).filter(|&token| !self.is_token(token));
        let tokens = removed.flat_map(|token| {
            self.trees().filter_map(move |tree| {
                let (index, _) =
                    tree.nodes().find(|(_, node)| node.kind == NodeKind::Bare && node.label() == token)?;
                if self.hidden_index(tree.name).is_some() {
                    let user = self.alternatives().find(|(_, own)| {
                        own.all_items().any(|(item, _)| *item == Item::name(self.name(token)))
                    })?;
                    return Some(still_used(
                        Subject::Tree(self.name(user.0).to_owned()),
                        "token",
                        self.name(token),
                        "",
                    ));
                }
                let (subject, place) = (Subject::Tree(self.name(tree.name).to_owned()), tree.address(index));
                Some(still_used(subject, "token", self.name(token), &format!(", at node {place}")))
            })
        });
        let mut faults: Vec<Fault> = constraints
            .chain(members)
            .chain(tokens)
            .chain(self.rule_faults(older))
            .take(MOST_FAULTS)
            .collect();
        self.add_lexical_faults(older, &mut faults);
        faults
    }

    /// Whether an edit has neither [`faults`](Self::faults) nor [`rule_warnings`](Self::rule_warnings), as far as that shows
    /// without going over the grammar.
    pub(crate) fn is_plainly_sound(&self, older: &Store, changes: &Changes, labels: &dyn Labels) -> bool {
        let exist = |trees: &[u32]| trees.iter().all(|&tree| self.tree(Name(tree)).is_some());
        let is_sound = |&name: &Name| match (older.tree(name), self.tree(name)) {
            (_, None) => !labels.is_named(name),
            (Some(old), Some(new)) if anchor_names(old) != anchor_names(new) => false,
            (_, Some(new)) => new.nodes().all(|(_, node)| exist(self.record(node.allowed))),
        };
        !changes.is_global
            && changes.trees.iter().all(is_sound)
            && changes.families.iter().all(|&family| exist(self.family(family).unwrap_or_default()))
            && (changes.selections.iter().filter(|own| self.lexicon.selection_uses.count(own.0) > 0))
                .all(|&own| self.unsound_targets(own, Some(older)).is_empty())
            && (!self.has_rules() || self.rules_are_plainly_sound(older, changes, labels))
    }

    /// Each with whether it is a family.
    fn unsound_targets(&self, selection: Selection, older: Option<&Store>) -> Vec<(Name, bool)> {
        let (parts, mut order) = (self.lexicon.selection(selection), Vec::new());
        let is_old = older.is_some_and(|older| older.lexicon.selection_uses.count(selection.0) > 0);
        let mut fits = |name: Name| self.tree(name).is_some_and(|tree| parts.fits(tree, &mut order));
        // An entry that names its anchors skips the trees that lack them, as XTAG's do.
        let lenient = !parts.is_positional();
        let mut is_sound = |name, is_family| match (is_family, self.family(name)) {
            (false, _) => self.tree(name).is_some() && (lenient || fits(name)),
            (true, None) => false,
            (true, Some(members)) => {
                let mut known = members.iter().map(|&tree| Name(tree)).filter(|&t| self.tree(t).is_some());
                lenient || is_old || known.clone().next().is_none() || known.any(&mut fits)
            }
        };
        parts.targets().filter(|&(name, is_family)| !is_sound(name, is_family)).collect()
    }

    fn add_lexical_faults(&self, older: Option<&Store>, faults: &mut Vec<Fault>) {
        let mut bad: FxHashMap<Selection, Vec<(Name, bool)>> = FxHashMap::default();
        for selection in self.lexicon.selections_in_use() {
            let targets = self.unsound_targets(selection, older);
            bad.extend((!targets.is_empty()).then_some((selection, targets)));
        }
        if bad.is_empty() {
            return;
        }
        for lexeme in self.lexicon.lexemes() {
            for entry in self.lexicon.entries(lexeme) {
                for &(name, is_family) in bad.get(&entry.selection).into_iter().flatten() {
                    if faults.len() >= MOST_FAULTS {
                        return;
                    }
                    let subject = Subject::Word(self.word(self.lexicon.lemma(lexeme)).to_owned());
                    let exists =
                        if is_family { self.family(name).is_some() } else { self.tree(name).is_some() };
                    faults.push(if exists {
                        self.misfit(subject, entry.selection, name, is_family)
                    } else {
                        unknown(self, subject, name, is_family, "")
                    });
                }
            }
        }
    }

    fn misfit(&self, subject: Subject, selection: Selection, name: Name, is_family: bool) -> Fault {
        let (words, text) = (self.lexicon.selection(selection).anchors.len(), self.name(name));
        let anchors = |count: usize| format!("{count} anchor{}", if count == 1 { "" } else { "s" });
        let found = match self.tree(name).filter(|_| !is_family) {
            Some(tree) => format!("tree `{text}` has {}", anchors(tree.anchors().count())),
            None => format!("no tree of family `{text}` has {}", anchors(words)),
        };
        let message = format!("{subject} fills {}, but {found}", anchors(words));
        let hint = r#"mark each anchor with `+`, and give one word for each: `word ("call", "up"): ...`"#;
        Fault::new(subject, message, hint).blaming(text)
    }

    /// A whole grammar must have a tree for sentences to start from.
    pub(crate) fn start_fault(&self) -> Option<Fault> {
        let start = self.start().map_or(super::DEFAULT_START, |(label, _)| self.name(label));
        let initial = self.visible_trees().filter(|tree| tree.foot().is_none() && !tree.is_sister());
        let mut roots: Vec<&str> = initial.map(|tree| self.name(tree.root().label())).collect();
        if roots.contains(&start) {
            return None;
        }
        roots.sort_unstable();
        roots.dedup();
        roots.truncate(12);
        let hint = if roots.is_empty() {
            format!(r#"add a tree without a foot, such as `tree hello: {start} {{ "hello" }}`"#)
        } else {
            format!("choose a label with `start LABEL`; initial trees have the roots {}", roots.join(", "))
        };
        let message = format!("no initial tree has the start label `{start}` at its root");
        Some(Fault::new(Subject::Start, message, hint))
    }
}
