//! Numbers for symbols and items, which last across edits so that states can be found again by kernel.

use super::classes::{self, Classes, Scope};
use super::{Item, Kind, Symbol};
use crate::grammar::model::NodeKind;
use crate::grammar::{Changes, DEFAULT_START, Guarded, Name, Node, Record, Store, Tree, Word};
use crate::store::{Bits, Interner, NONE, Rows, persist_fields};

// A subtree's flags, and where its children start in its row.
pub(super) const OPEN: u32 = 1;
pub(super) const OBLIGATORY: u32 = 2;
/// It is empty, and has the terminal that must not follow in place of its allowed trees.
pub(super) const GUARD: u32 = 4;
/// It is an operator, and has its level in place of its allowed trees.
pub(super) const OPEN_LEFT: u32 = 8;
pub(super) const OPEN_RIGHT: u32 = 16;
/// Times one more than an operator's associativity, if it has one.
pub(super) const ASSOCIATIVITY: u32 = 32;
pub(super) const CHILDREN: usize = 4;

// The rows of `Numbering::notes`.
const GOAL: u32 = 0;
pub(super) const ITEM_COUNT: u32 = 1;
pub(super) const FREE_ITEMS: u32 = 2;
pub(super) const NULLABLE_CLASSES: u32 = 3;
pub(super) const WORDLESS_CLASSES: u32 = 4;

#[derive(Clone, Debug, Default)]
pub(crate) struct Numbering {
    pub(super) symbols: Interner,
    /// By subtree: its items, from dot 0 to the end.
    pub(super) items: Rows,
    /// By tree: its root subtree, then the lexical class of each anchor.
    pub(super) roots: Rows,
    pub(super) notes: Rows,
}

persist_fields!(Numbering: symbols, items, roots, notes);

impl Numbering {
    pub(crate) fn new(store: &mut Store) -> Self {
        let mut numbering = Self::default();
        numbering.number_goal(store);
        numbering.number(store, &Scope::whole(store), |_| true, |_| false);
        numbering
    }

    /// Follows an edit of `older`. `in_use` has the symbols of that.
    pub(crate) fn update(&mut self, store: &mut Store, older: &Store, changes: &Changes, in_use: &Bits) {
        self.number_goal(store);
        changes
            .trees
            .iter()
            .filter(|&&tree| store.tree(tree).is_none())
            .for_each(|tree| self.roots.set(tree.0, &[]));
        let all_differ = !older.has_same_tokens(store) || !store.has_same_sisters(older);
        let differs = |tree: Name| all_differ || changes.trees.binary_search(&tree).is_ok();
        self.number(store, &Scope::of_edit(store, older, changes), differs, |class| in_use.contains(class));
    }

    fn number_goal(&mut self, store: &mut Store) {
        let start = store.start().map_or_else(|| store.intern_name(DEFAULT_START), |(label, _)| label);
        let sentence = self.labelled(Kind::Substitution, start);
        let goal = self.subtree(Name::NONE, 0, Record::NONE, &[sentence.0]);
        self.notes.set(GOAL, &[goal.0]);
    }

    /// Numbers the trees in the scope that differ, or whose lexical classes do.
    fn number(
        &mut self,
        store: &Store,
        scope: &Scope,
        differs: impl Fn(Name) -> bool,
        is_in_use: impl Fn(u32) -> bool,
    ) {
        let Classes { by_tree, nullable, wordless } =
            classes::assign(store, scope, &self.roots, &mut self.symbols, is_in_use);
        let assigned: rustc_hash::FxHashSet<u32> = by_tree.values().flatten().copied().collect();
        for (note, mut classes) in [(NULLABLE_CLASSES, nullable), (WORDLESS_CLASSES, wordless)]
            .into_iter()
            .filter(|_| !scope.is_partial || !assigned.is_empty())
        {
            classes.extend(
                self.notes.get(note).iter().filter(|class| scope.is_partial && !assigned.contains(class)),
            );
            classes.sort_unstable();
            classes.dedup();
            self.notes.set(note, &classes);
        }
        for tree in scope.trees.iter().filter_map(|&tree| store.tree(tree)) {
            let classes = by_tree.get(&tree.name).map_or(&[][..], Vec::as_slice);
            if differs(tree.name) || self.classes(tree.name) != classes {
                let root = self.share_subtrees(store, tree, classes);
                self.roots.set(tree.name.0, &[&[root.0], classes].concat());
            }
        }
    }

    pub(crate) fn goal(&self) -> Symbol {
        Symbol(self.notes.get(GOAL)[0])
    }

    pub(crate) fn start_item(&self) -> Item {
        Item(self.items.get(self.goal().0)[0])
    }

    /// The terminals of a tree's anchors, from left to right.
    pub(crate) fn classes(&self, tree: Name) -> &[u32] {
        self.roots.get(tree.0).get(1..).unwrap_or_default()
    }

    pub(crate) fn literal(&self, word: Word) -> Option<Symbol> {
        self.find(Kind::Literal, word.0)
    }

    pub(crate) fn substitution(&self, label: Name) -> Option<Symbol> {
        self.find(Kind::Substitution, label.0)
    }

    pub(crate) fn token(&self, name: Name) -> Option<Symbol> {
        self.find(Kind::Token, name.0)
    }

    pub(super) fn find(&self, kind: Kind, text: u32) -> Option<Symbol> {
        self.symbols.find(&[kind as u32, text]).map(Symbol)
    }

    pub(super) fn children(&self, symbol: Symbol) -> &[u32] {
        let row = self.symbols.get(symbol.0);
        if Kind::of(row) == Kind::Subtree { &row[CHILDREN..] } else { &[] }
    }

    /// The lexical classes that no word fills.
    pub(crate) fn wordless_classes(&self) -> Bits {
        self.notes.get(WORDLESS_CLASSES).iter().copied().collect()
    }

    /// How many symbols were added at run time, in use or not.
    pub(crate) fn interned(&self) -> usize {
        self.symbols.added()
    }

    fn labelled(&mut self, kind: Kind, label: Name) -> Symbol {
        Symbol(self.symbols.intern(&[kind as u32, label.0]))
    }

    fn subtree(&mut self, label: Name, flags: u32, allowed: Record, children: &[u32]) -> Symbol {
        let row = [&[Kind::Subtree as u32, label.0, flags, allowed.0], children].concat();
        let subtree = self.symbols.intern(&row);
        if self.items.get(subtree).is_empty() {
            let mut count = self.notes.count(ITEM_COUNT);
            let mut allocate = || self.notes.pop(FREE_ITEMS).unwrap_or_else(|| (count, count += 1).0);
            let items: Vec<u32> = (0..=children.len()).map(|_| allocate()).collect();
            self.items.set(subtree, &items);
            self.notes.set(ITEM_COUNT, &[count]);
            if flags & OPEN != 0 {
                self.labelled(Kind::Foot, label);
                self.labelled(Kind::Auxiliaries, label);
            }
        }
        Symbol(subtree)
    }

    /// The symbol of each node of a tree; `Symbol::NONE` for a node that is dropped.
    pub(crate) fn symbols_of(&self, store: &Store, tree: Tree) -> Vec<Symbol> {
        // All are there already, so the clone is never written to.
        self.clone().intern_nodes(store, tree, self.classes(tree.name))
    }

    /// Interns the nodes of `tree`, leaves first.
    fn intern_nodes(&mut self, store: &Store, tree: Tree, classes: &[u32]) -> Vec<Symbol> {
        let (mut symbols, mut children) = (vec![NONE; tree.len() as usize], Vec::new());
        let mut classes = classes.iter().rev();
        for index in (0..tree.len()).rev() {
            let node = tree.node(index);
            children.clear();
            children.extend(tree.children(index).map(|child| symbols[child as usize]));
            if node.kind == NodeKind::Anchor {
                children.extend(classes.next());
            }
            if let Some(gap) = store.gap_label(&node).map(|label| self.labelled(Kind::Substitution, label).0)
            {
                children = children.iter().flat_map(|&child| [gap, child]).chain([gap]).collect();
            }
            children.retain(|&child| child != NONE);
            symbols[index as usize] = if !store.is_inner(&node) {
                self.leaf(&node).0
            } else if children.is_empty() && index > 0 && !store.is_site(&node) {
                NONE
            } else {
                let flags = (OPEN * u32::from(node.open)) | (OBLIGATORY * u32::from(node.obligatory));
                let (more, detail) =
                    if index == 0 { self.rule_marks(store, tree) } else { None }.unwrap_or((0, node.allowed));
                self.subtree(
                    if index == 0 { store.root_label(tree) } else { node.label() },
                    flags | more,
                    detail,
                    &children,
                )
                .0
            };
        }
        symbols.into_iter().map(Symbol).collect()
    }

    /// For a guard or an operator: the flags of its root, and the number that goes with them.
    fn rule_marks(&mut self, store: &Store, tree: Tree) -> Option<(u32, Record)> {
        if let Some(guarded) = store.guarded(tree.name) {
            let terminal = match guarded {
                Guarded::Literal(word) => [Kind::Literal as u32, word.0],
                Guarded::Token(name) => [Kind::Token as u32, name.0],
            };
            return Some((GUARD, Record(self.symbols.intern(&terminal))));
        }
        let [left, right] = store.open_sides(tree).map(|side| u32::from(side.is_some()));
        let (associativity, level) =
            store.precedence(tree.name).map_or((0, 0), |own| (own.associativity as u32 + 1, own.level));
        (left + right > 0).then_some((
            OPEN_LEFT * left + OPEN_RIGHT * right + ASSOCIATIVITY * associativity,
            Record(level as u32),
        ))
    }

    /// Interns `tree`, and returns its root.
    fn share_subtrees(&mut self, store: &Store, tree: Tree, classes: &[u32]) -> Symbol {
        let (root, label) = (self.intern_nodes(store, tree, classes)[0], store.root_label(tree));
        self.labelled(if tree.foot().is_some() { Kind::Auxiliaries } else { Kind::Substitution }, label);
        if store.is_inner(&tree.root()) {
            return root;
        }
        // A tree that is one leaf still needs an item to be reduced by.
        self.subtree(label, 0, Record::NONE, root.present().map(|leaf| leaf.0).as_slice())
    }

    fn leaf(&mut self, node: &Node) -> Symbol {
        match (node.kind, node.literal()) {
            (_, Some(word)) => Symbol(self.symbols.intern(&[Kind::Literal as u32, word.0])),
            (NodeKind::Substitution, _) => self.labelled(Kind::Substitution, node.label()),
            (NodeKind::Foot, _) => self.labelled(Kind::Foot, node.label()),
            (NodeKind::Bare, _) => self.labelled(Kind::Token, node.label()),
            _ => Symbol::NONE,
        }
    }
}
