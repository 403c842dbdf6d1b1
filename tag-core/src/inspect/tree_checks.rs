//! Warnings that follow from the shape of trees.

use rustc_hash::FxHashMap;

use super::{Warning, WarningKind};
use crate::engine::Engine;
use crate::grammar::model::NodeKind;
use crate::grammar::{Name, Node, Store, Subject, Tree};
use crate::store::Bits;

struct Trees<'a> {
    store: &'a Store,
    /// By root label, and by whether they are auxiliary.
    by_root: FxHashMap<(Name, bool), Vec<Name>>,
}

impl Trees<'_> {
    /// The trees that can be attached at a node.
    fn guests(&self, node: Node) -> impl Iterator<Item = Name> {
        let adjoins = node.open && self.store.is_inner(&node);
        let all = self
            .by_root
            .get(&(node.label(), adjoins))
            .filter(|_| adjoins || node.kind == NodeKind::Substitution);
        let allowed = node.allowed.present().filter(|_| adjoins).map(|list| self.store.record(list));
        all.into_iter()
            .flatten()
            .copied()
            .filter(move |tree| allowed.is_none_or(|allowed| allowed.contains(&tree.0)))
    }

    fn gap_fillers(&self, node: Node) -> impl Iterator<Item = Name> {
        self.store
            .gap_label(&node)
            .and_then(|label| self.by_root.get(&(label, false)))
            .into_iter()
            .flatten()
            .copied()
    }

    fn needs_guest(&self, node: &Node) -> bool {
        node.kind == NodeKind::Substitution || (node.obligatory && self.store.is_inner(node))
    }

    /// The nodes that need a tree and can get none of `available`.
    fn unfilled<'s>(&'s self, tree: Tree<'s>, available: &'s Bits) -> impl Iterator<Item = (u32, Node)> + 's {
        tree.nodes().filter(|(_, node)| {
            self.needs_guest(node) && !self.guests(*node).any(|guest| available.contains(guest.0))
        })
    }

    /// The trees that can be completed from trees that pass `is_eligible`.
    fn completable(&self, is_eligible: impl Fn(Tree) -> bool) -> Bits {
        let mut rest: Vec<Tree> = self.store.trees().filter(|&tree| is_eligible(tree)).collect();
        let mut done = Bits::default();
        loop {
            let before = rest.len();
            rest.retain(|&tree| {
                let is_complete = self.unfilled(tree, &done).next().is_none();
                !(is_complete && done.insert(tree.name.0))
            });
            if rest.len() == before {
                return done;
            }
            // Grammars are mostly written top-down or bottom-up; going to and fro suits both.
            rest.reverse();
        }
    }

    fn closure(&self, mut pending: Vec<Name>, successors: impl Fn(Name) -> Vec<Name>) -> Bits {
        let mut seen = Bits::default();
        while let Some(tree) = pending.pop() {
            if seen.insert(tree.0) {
                pending.extend(successors(tree));
            }
        }
        seen
    }
}

pub(super) fn check(engine: &Engine) -> Vec<Warning> {
    let (store, catalog) = (&*engine.store, engine.catalog());
    let mut trees = Trees { store, by_root: FxHashMap::default() };
    for tree in store.trees() {
        trees.by_root.entry((store.root_label(tree), tree.foot().is_some())).or_default().push(tree.name);
    }
    let wordless = engine.numbering.wordless_classes();
    let has_words =
        |tree: Tree| engine.numbering.classes(tree.name).iter().all(|&class| !wordless.contains(class));
    let completable = trees.completable(has_words);
    let start =
        Name(catalog.children(catalog.goal).next().map_or(0, |sentence| catalog.symbol(sentence).text));
    let reachable = trees.closure(trees.by_root.get(&(start, false)).cloned().unwrap_or_default(), |tree| {
        store
            .known_tree(tree)
            .nodes()
            .flat_map(|(_, node)| trees.guests(node).chain(trees.gap_fillers(node)))
            .collect()
    });

    let is_silent = |tree: Tree| {
        let may_be_empty = |&class: &u32| catalog.nullable_classes.iter().any(|nullable| nullable.0 == class);
        catalog.fixed_terminals(tree.name).is_empty()
            && engine.numbering.classes(tree.name).iter().all(may_be_empty)
    };
    let empty = trees.completable(is_silent);
    // From a tree to the trees that it can hold while all the rest of it stays empty.
    let wraps = |name: Name| {
        let tree = store.known_tree(name);
        if !is_silent(tree) || !completable.contains(name.0) {
            return Vec::new();
        }
        let solid: Vec<u32> = trees.unfilled(tree, &empty).map(|(index, _)| index).collect();
        let open = tree.nodes().filter(|(index, _)| solid.iter().all(|other| other == index));
        open.flat_map(|(_, node)| trees.guests(node)).collect()
    };

    let repeats = |tree: Name| {
        let hidden = |tree: Name| {
            store
                .known_tree(tree)
                .nodes()
                .flat_map(|(_, node)| store.hidden_trees(node.label()))
                .map(|tree| tree.name)
                .collect()
        };
        trees
            .closure(vec![tree], hidden)
            .iter()
            .any(|own| trees.closure(wraps(Name(own)), wraps).contains(own))
    };

    let mut warnings = Vec::new();
    for tree in store.visible_trees() {
        let name = store.name(tree.name);
        let mut warn = |kind, culprit: Option<&str>, problem: String| {
            let (subject, culprit) = (Subject::Tree(name.to_owned()), culprit.map(str::to_owned));
            warnings.push(Warning { kind, subject, culprit, message: format!("tree `{name}` {problem}") });
        };
        if let Some((index, node)) =
            trees.unfilled(tree, &completable).min_by_key(|(_, node)| trees.guests(*node).next().is_some())
        {
            let (label, address) = (store.name(node.label()), tree.address(index));
            let cause = match trees.guests(node).next() {
                None if node.kind != NodeKind::Substitution => {
                    let problem = format!(
                        "has an @OA at node {address} that no auxiliary tree with root `{label}` can satisfy"
                    );
                    warn(WarningKind::UnsatisfiableConstraint, Some(label), problem);
                    continue;
                }
                None => format!("no initial tree has the root `{label}`, which node {address} needs"),
                Some(_) => format!("nor can any tree that fits its node {address}, `{label}`"),
            };
            warn(WarningKind::IncompletableTree, Some(label), format!("can never be completed: {cause}"));
        } else if !has_words(tree) {
            warn(
                WarningKind::IncompletableTree,
                None,
                "can never be completed: no word anchors it".to_owned(),
            );
        }
        if !reachable.contains(tree.name.0) {
            let (start, label) = (store.name(start), store.name(tree.root().label()));
            warn(
                WarningKind::UnreachableTree,
                None,
                format!("is unreachable: nothing derived from `{start}` has a place for this `{label}`"),
            );
        } else if repeats(tree.name) || (tree.is_sister() && empty.contains(tree.name.0)) {
            let problem = "can repeat without adding a word: unless features stop it, sentences have infinitely many parses";
            warn(WarningKind::Cycle, None, problem.to_owned());
        }
    }

    let targets =
        store.lexicon.selections_in_use().flat_map(|selection| store.lexicon.selection(selection).targets());
    let selected: Bits = targets.filter(|&(_, is_family)| is_family).map(|(name, _)| name.0).collect();
    warnings.extend(store.families().filter(|(family, _)| !selected.contains(family.0)).map(
        |(family, _)| Warning {
            kind: WarningKind::UnusedFamily,
            subject: Subject::Family(store.name(family).to_owned()),
            culprit: None,
            message: format!("family `{}` is unused: no word selects it", store.name(family)),
        },
    ));
    warnings
}
