//! One version of the numbering as flat arrays, with the lists that closures read.

use rustc_hash::FxHashMap;

use super::numbering::{
    CHILDREN, GUARD, ITEM_COUNT, NULLABLE_CLASSES, OBLIGATORY, OPEN, OPEN_LEFT, OPEN_RIGHT,
};
use super::operators::{self, Operand, Operator, UNBEATABLE};
use super::{Item, Kind, Numbering, Symbol};
use crate::grammar::{Name, Record, Store};
use crate::store::{Bits, Groups, grown, ids};

ids! {
    OperatorId;
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SymbolInfo {
    pub(crate) kind: Kind,
    /// The word of a literal, the tree of a lexical class, else a label or a token's name.
    pub(crate) text: u32,
    pub(crate) obligatory: bool,
    /// Whether some subtree in use has it as a child.
    pub(crate) is_child: bool,
    /// Whether it is a foot or has one below it.
    pub(crate) has_foot: bool,
    /// For a subtree that allows adjunction, and for `Aux(label)`: the foot of that label.
    pub(crate) foot: Symbol,
    /// For a subtree that allows adjunction: `Aux(label)`.
    pub(crate) auxiliaries: Symbol,
    /// For the root of a tree: the list that it is in, `Initial(label)` or `Aux(label)`.
    pub(crate) list: Symbol,
    /// The only trees that may adjoin, if there is such a list.
    pub(crate) allowed: Record,
    pub(crate) first: Item,
    pub(crate) last: Item,
    pub(crate) children: u32,
    operator: OperatorId,
}

impl SymbolInfo {
    #[inline]
    pub(crate) fn allows_adjunction(&self) -> bool {
        self.auxiliaries != Symbol::NONE
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ItemInfo {
    pub(crate) subtree: Symbol,
    /// The children on either side of the dot.
    pub(crate) before: Symbol,
    pub(crate) after: Symbol,
    /// The items with the dot moved by one.
    pub(crate) previous: Item,
    pub(crate) next: Item,
}

#[derive(Debug)]
pub(crate) struct Catalog {
    pub(crate) symbols: Vec<SymbolInfo>,
    pub(crate) items: Vec<ItemInfo>,
    pub(crate) goal: Symbol,
    /// The symbols of the grammar's trees. Others are left over from edits.
    pub(crate) in_use: Bits,
    /// By list: `Initial(label)`, `Aux(label)` or `Sites(label)`.
    lists: Groups<Symbol>,
    trees_by_root: Groups<Name>,
    roots: Vec<Symbol>,
    /// By tree: its literals and tokens.
    fixed_terminals: Groups<Symbol>,
    pub(crate) unanchored_trees: Vec<Name>,
    /// The trees that some constraint names.
    pub(crate) named_trees: Bits,
    /// Subtrees in use that have no children.
    pub(crate) empty_subtrees: Vec<Symbol>,
    /// Lexical classes that the empty word may fill.
    pub(crate) nullable_classes: Vec<Symbol>,
    /// Each `!` in use: its empty subtree, and the terminal that must not follow.
    pub(crate) guards: Vec<(Symbol, Symbol)>,
    /// Those in use; none if none has a level.
    pub(crate) operators: Vec<Operator>,
}

impl Catalog {
    pub(crate) fn new(numbering: &Numbering, store: &Store) -> Self {
        let (mut symbols, items) = flatten(numbering);
        let mut in_use = Bits::with_capacity(symbols.len());
        let (mut lists, mut trees_by_root, mut fixed_terminals) = (Vec::new(), Vec::new(), Vec::new());
        let (mut roots, mut unanchored_trees, mut below) = (Vec::new(), Vec::new(), Vec::new());
        for (tree, row) in numbering.roots.iter() {
            let root = Symbol(row[0]);
            below.clear();
            below.push(root);
            let mut next = 0;
            while let Some(&symbol) = below.get(next) {
                let mut item = symbols[symbol.index()].first;
                while let Some(info) = items.get(item.index()).filter(|info| info.after != Symbol::NONE) {
                    below.push(info.after);
                    item = info.next;
                }
                next += 1;
            }
            for &symbol in below.iter().rev() {
                symbols[symbol.index()].is_child |= symbol != root;
                if in_use.insert(symbol.0) {
                    let below =
                        numbering.children(symbol).iter().any(|&child| symbols[child as usize].has_foot);
                    symbols[symbol.index()].has_foot |= below;
                }
                if matches!(symbols[symbol.index()].kind, Kind::Literal | Kind::Token) {
                    fixed_terminals.push((tree, symbol));
                }
            }
            let info = &mut symbols[root.index()];
            if info.list == Symbol::NONE {
                let kind = if info.has_foot { Kind::Auxiliaries } else { Kind::Substitution };
                info.list = numbering.find(kind, info.text).unwrap_or_default();
            }
            *grown(&mut roots, tree as usize) = root;
            trees_by_root.push((root.0, Name(tree)));
            if row.len() == 1 {
                unanchored_trees.push(Name(tree));
            }
        }
        let (mut named_trees, mut empty_subtrees) = (Bits::default(), Vec::new());
        for symbol in in_use.iter().map(Symbol) {
            let info = &symbols[symbol.index()];
            if info.kind == Kind::Subtree {
                lists.extend(
                    [info.list, info.foot].iter().filter_map(|list| Some((list.present()?.0, symbol))),
                );
                named_trees.extend(store.record(info.allowed).iter().copied());
                empty_subtrees.extend((info.children == 0).then_some(symbol));
            }
        }
        let goal = numbering.goal();
        in_use.insert(goal.0);
        in_use.insert(numbering.children(goal)[0]);
        let guards = empty_subtrees.iter().map(|&subtree| (subtree, numbering.symbols.get(subtree.0)));
        let guards: Vec<_> = guards
            .filter(|(_, row)| row[2] & GUARD != 0)
            .map(|(subtree, row)| (subtree, Symbol(row[3])))
            .collect();
        in_use.extend(guards.iter().map(|(_, terminal)| terminal.0));
        let operators = find_operators(numbering, store, &mut symbols);
        Self {
            guards,
            operators,
            symbols,
            items,
            goal,
            in_use,
            lists: Groups::new(&lists),
            trees_by_root: Groups::new(&trees_by_root),
            roots,
            fixed_terminals: Groups::new(&fixed_terminals),
            unanchored_trees,
            named_trees,
            empty_subtrees,
            nullable_classes: numbering
                .notes
                .get(NULLABLE_CLASSES)
                .iter()
                .map(|&class| Symbol(class))
                .collect(),
        }
    }

    #[inline]
    pub(crate) fn symbol(&self, symbol: Symbol) -> &SymbolInfo {
        &self.symbols[symbol.index()]
    }

    #[inline]
    pub(crate) fn item(&self, item: Item) -> &ItemInfo {
        &self.items[item.index()]
    }

    #[inline]
    pub(crate) fn operator(&self, subtree: Symbol) -> Option<&Operator> {
        self.operators.get(self.symbol(subtree).operator.index())
    }

    /// The subtrees in a list, by id.
    #[inline]
    pub(crate) fn list(&self, list: Symbol) -> &[Symbol] {
        self.lists.get(list.0)
    }

    #[inline]
    pub(crate) fn trees_at(&self, root: Symbol) -> &[Name] {
        self.trees_by_root.get(root.0)
    }

    pub(crate) fn root(&self, tree: Name) -> Symbol {
        self.roots[tree.index()]
    }

    #[inline]
    pub(crate) fn is_anchored(&self, tree: Name) -> bool {
        self.unanchored_trees.binary_search(&tree).is_err()
    }

    pub(crate) fn fixed_terminals(&self, tree: Name) -> &[Symbol] {
        self.fixed_terminals.get(tree.0)
    }

    pub(crate) fn items_of(&self, subtree: Symbol) -> impl Iterator<Item = Item> {
        std::iter::successors(self.symbol(subtree).first.present(), |&item| self.item(item).next.present())
    }

    pub(crate) fn children(&self, subtree: Symbol) -> impl Iterator<Item = Symbol> {
        self.items_of(subtree).filter_map(|item| self.item(item).after.present())
    }

    pub(crate) fn symbols_in_use(&self, kind: Kind) -> impl Iterator<Item = Symbol> {
        self.in_use.iter().map(Symbol).filter(move |&symbol| self.symbol(symbol).kind == kind)
    }

    /// Whether closing a state that wants the symbols in `wanted` puts the dot at the start of `subtree`.
    #[inline]
    pub(crate) fn predicts(&self, wanted: &[u32], subtree: Symbol) -> bool {
        let info = self.symbol(subtree);
        (!info.obligatory && crate::store::has_bit(wanted, subtree.0))
            || crate::store::has_bit(wanted, info.foot.0)
    }

    /// The lists that differ between two versions. Exactly the states that read one must reopen.
    pub(crate) fn changed_lists(&self, older: &Self) -> Bits {
        let all = (0..self.symbols.len().max(older.symbols.len()) as u32).map(Symbol);
        all.filter(|&list| self.list(list) != older.list(list)).map(|list| list.0).collect()
    }
}

/// Lists the operators in use, and notes each one's index in `symbols`.
fn find_operators(numbering: &Numbering, store: &Store, symbols: &mut [SymbolInfo]) -> Vec<Operator> {
    let mut operators = Vec::new();
    for (tree, row) in numbering.roots.iter().filter(|_| store.has_rules()) {
        let (tree, subtree) = (store.known_tree(Name(tree)), Symbol(row[0]));
        let [first, last] = store.open_sides(tree).map(|side| {
            let child = if store.gap_label(&tree.root()).is_some() { 2 * side? + 1 } else { side? };
            let item = Item(numbering.items.get(subtree.0)[child + 1]);
            Some(Operand { child: child as u32, item, needs: 0, gives: UNBEATABLE })
        });
        if first.or(last).is_some() {
            symbols[subtree.index()].operator = OperatorId(operators.len() as u32);
            operators.push(Operator {
                subtree,
                precedence: store.precedence(tree.name),
                has_gaps: store.gap_label(&tree.root()).is_some(),
                first,
                last,
            });
        }
    }
    if operators.iter().all(|operator| operator.precedence.is_none()) {
        operators.clear();
    }
    operators::rank(&mut operators);
    operators
}

/// What the numbering's rows say of each symbol and item, whether or not it is in use.
fn flatten(numbering: &Numbering) -> (Vec<SymbolInfo>, Vec<ItemInfo>) {
    let mut symbols = vec![SymbolInfo::default(); numbering.symbols.len() as usize];
    let mut items = vec![ItemInfo::default(); numbering.notes.count(ITEM_COUNT) as usize];
    let mut lists_by_label = FxHashMap::default();
    for (id, row) in numbering.symbols.rows().iter() {
        let (subtree, info) = (Symbol(id), &mut symbols[id as usize]);
        let find = |kind| numbering.find(kind, row[1]).unwrap_or_default();
        (info.kind, info.text) = (Kind::of(row), row[1]);
        info.has_foot = info.kind == Kind::Foot;
        if info.kind == Kind::Auxiliaries {
            info.foot = find(Kind::Foot);
        } else if info.kind == Kind::Subtree {
            let (own, children) = (numbering.items.get(id), &row[CHILDREN..]);
            if row[2] & OPEN != 0 {
                (info.foot, info.auxiliaries) = *lists_by_label
                    .entry(row[1])
                    .or_insert_with(|| (find(Kind::Foot), find(Kind::Auxiliaries)));
            }
            info.obligatory = row[2] & OBLIGATORY != 0;
            info.allowed =
                if row[2] & (GUARD | OPEN_LEFT | OPEN_RIGHT) == 0 { Record(row[3]) } else { Record::NONE };
            (info.first, info.last) = (Item(own[0]), Item(own[children.len()]));
            info.children = children.len() as u32;
            let at = |row: &[u32], index: usize| row.get(index).copied().unwrap_or(crate::store::NONE);
            for (dot, &item) in own.iter().enumerate() {
                items[item as usize] = ItemInfo {
                    subtree,
                    before: Symbol(at(children, dot.wrapping_sub(1))),
                    after: Symbol(at(children, dot)),
                    previous: Item(at(own, dot.wrapping_sub(1))),
                    next: Item(at(own, dot + 1)),
                };
            }
        }
    }
    (symbols, items)
}
