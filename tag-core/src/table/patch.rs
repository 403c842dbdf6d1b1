//! Puts trees into the [`Catalog`] and takes them out. A new catalog is an empty one with all trees put in.

use super::catalog::{ItemInfo, Listing, OperatorId, SymbolInfo};
use super::numbering::{
    CHILDREN, GUARD, ITEM_COUNT, NULLABLE_CLASSES, OBLIGATORY, OPEN, OPEN_LEFT, OPEN_RIGHT,
};
use super::operators::{self, Operand, Operator, UNBEATABLE};
use super::{Catalog, Item, Kind, Numbering, Symbol, lookahead};
use crate::grammar::{Labels, Name, Record, Store, Tree, Word};
use crate::store::{NONE, grown};

/// What a patch has changed.
#[derive(Debug, Default)]
pub(crate) struct Patched {
    /// Exactly the states that read one of these must reopen.
    pub(super) lists: Vec<Symbol>,
    pub(super) first_listing: usize,
    /// Those that were added, removed, replaced or numbered anew.
    pub(crate) trees: Vec<Name>,
    /// Those that came into use, or went out of it.
    pub(crate) literals: Vec<Word>,
}

struct Patch<'a> {
    catalog: &'a mut Catalog,
    numbering: &'a Numbering,
    store: &'a Store,
    literals: Vec<Word>,
    has_changed_operators: bool,
}

fn set_member<T: Ord>(sorted: &mut Vec<T>, member: T, is_member: bool) {
    match (sorted.binary_search(&member), is_member) {
        (Err(place), true) => sorted.insert(place, member),
        (Ok(place), false) => drop(sorted.remove(place)),
        _ => {}
    }
}

impl Catalog {
    pub(crate) fn new(numbering: &Numbering, store: &Store) -> Self {
        let mut catalog = Self::default();
        let trees: Vec<Name> = numbering.roots.iter().map(|(tree, _)| Name(tree)).collect();
        catalog.follow(numbering, store, numbering.symbols.rows().iter().map(|(symbol, _)| symbol), &trees);
        (catalog.listings, catalog.touched, catalog.listings_with_operators) = Default::default();
        catalog
    }

    /// Follows an edit that changed `trees`. `older` is the numbering before it.
    pub(crate) fn patch(
        &mut self,
        numbering: &Numbering,
        older: &Numbering,
        store: &Store,
        trees: &[Name],
    ) -> Patched {
        let mut trees: Vec<Name> = numbering
            .roots
            .changed_since(&older.roots)
            .into_iter()
            .map(Name)
            .chain(trees.iter().copied())
            .collect();
        trees.sort_unstable();
        trees.dedup();
        let (first, symbols) =
            (self.listings.len(), numbering.symbols.rows().changed_since(older.symbols.rows()));
        let literals = self.follow(numbering, store, symbols.into_iter(), &trees);
        let mut lists: Vec<Symbol> = self.listings[first..].iter().map(|listing| listing.list).collect();
        lists.sort_unstable();
        lists.dedup();
        Patched { lists, first_listing: first, trees, literals }
    }

    fn follow(
        &mut self,
        numbering: &Numbering,
        store: &Store,
        new_symbols: impl Iterator<Item = u32>,
        trees: &[Name],
    ) -> Vec<Word> {
        self.symbols.resize(numbering.symbols.len() as usize, SymbolInfo::default());
        self.links.resize_with(self.symbols.len(), Default::default);
        self.items.resize(numbering.notes.count(ITEM_COUNT) as usize, ItemInfo::default());
        self.nullable_classes =
            numbering.notes.get(NULLABLE_CLASSES).iter().map(|&class| Symbol(class)).collect();
        let (first_touched, had_operators) = (self.touched.len(), !self.operators.is_empty());
        let old_goal = std::mem::replace(&mut self.goal, numbering.goal());
        self.touched.push(self.goal);
        let mut patch =
            Patch { catalog: self, numbering, store, literals: Vec::new(), has_changed_operators: false };
        new_symbols.for_each(|symbol| patch.describe(Symbol(symbol)));
        // All that is new comes first, so that what an old and a new tree share stays in use throughout.
        patch.count_use(numbering.goal(), true);
        let old_roots: Vec<Symbol> = trees.iter().map(|&tree| patch.put_in(tree)).collect();
        for (&tree, root) in trees.iter().zip(old_roots).filter(|own| own.1 != Symbol::NONE) {
            patch.list_tree(tree, root, root == patch.catalog.root(tree));
            patch.count_use(root, false);
        }
        old_goal.present().into_iter().for_each(|goal| patch.count_use(goal, false));
        let (literals, has_changed_operators) = (patch.literals, patch.has_changed_operators);
        if has_changed_operators {
            self.rank_operators();
        }
        if had_operators || !self.operators.is_empty() {
            self.listings_with_operators = self.listings.len();
        }
        let mut nullable = std::mem::take(&mut self.nullable);
        let around_empties =
            lookahead::spread_emptiness(self, &mut nullable, self.touched[first_touched..].to_vec(), &[]);
        self.nullable = nullable;
        self.touched.extend(around_empties);
        literals
    }

    fn rank_operators(&mut self) {
        self.operators
            .drain(..)
            .for_each(|own| self.symbols[own.subtree.index()].operator = OperatorId::NONE);
        if self.operators_by_tree.values().any(|operator| operator.precedence.is_some()) {
            self.operators.extend(self.operators_by_tree.values());
        }
        (0..)
            .zip(&self.operators)
            .for_each(|(index, own)| self.symbols[own.subtree.index()].operator = OperatorId(index));
        operators::rank(&mut self.operators);
    }
}

impl Patch<'_> {
    /// Copies what the numbering's rows say of a symbol and its items, whether or not it is in use.
    fn describe(&mut self, symbol: Symbol) {
        let (numbering, info) = (self.numbering, &mut self.catalog.symbols[symbol.index()]);
        let row = numbering.symbols.get(symbol.0);
        let find = |kind| numbering.find(kind, row[1]).unwrap_or_default();
        (info.kind, info.text) = (Kind::of(row), row[1]);
        info.has_foot = info.kind == Kind::Foot;
        if info.kind == Kind::Auxiliaries {
            info.foot = find(Kind::Foot);
        } else if info.kind == Kind::Subtree {
            let (own, children) = (numbering.items.get(symbol.0), &row[CHILDREN..]);
            if row[2] & OPEN != 0 {
                (info.foot, info.auxiliaries) = (find(Kind::Foot), find(Kind::Auxiliaries));
            }
            info.obligatory = row[2] & OBLIGATORY != 0;
            info.allowed =
                if row[2] & (GUARD | OPEN_LEFT | OPEN_RIGHT) == 0 { Record(row[3]) } else { Record::NONE };
            (info.first, info.last) = (Item(own[0]), Item(own[children.len()]));
            info.children = children.len() as u32;
            let at = |row: &[u32], index: usize| row.get(index).copied().unwrap_or(NONE);
            for (dot, &item) in own.iter().enumerate() {
                self.catalog.items[item as usize] = ItemInfo {
                    subtree: symbol,
                    before: Symbol(at(children, dot.wrapping_sub(1))),
                    after: Symbol(at(children, dot)),
                    previous: Item(at(own, dot.wrapping_sub(1))),
                    next: Item(at(own, dot + 1)),
                };
            }
        }
    }

    /// Puts a tree in as the store now has it, if it does. Returns its old root, which is still counted.
    fn put_in(&mut self, name: Name) -> Symbol {
        let (tree, row) = (self.store.tree(name), self.numbering.roots.get(name.0));
        let (root, is_anchored) = (Symbol(row.first().copied().unwrap_or(NONE)), row.len() > 1);
        let mut below: Vec<Symbol> = root.present().into_iter().collect();
        if root != Symbol::NONE {
            self.count_use(root, true);
            self.list_tree(name, root, true);
        }
        let (catalog, mut fixed_terminals) = (&mut *self.catalog, Vec::new());
        while let Some(symbol) = below.pop() {
            below.extend(catalog.children(symbol));
            fixed_terminals
                .extend(matches!(catalog.symbol(symbol).kind, Kind::Literal | Kind::Token).then_some(symbol));
            catalog
                .unanchored_items
                .extend(self.numbering.items.get(symbol.0).iter().copied().filter(|_| !is_anchored));
        }
        let has_features = tree.is_some_and(|tree| {
            self.store.hidden_index(name).is_none() && self.store.equations(tree.features()).next().is_some()
        });
        let named: Box<[u32]> = tree
            .iter()
            .flat_map(|tree| tree.nodes())
            .flat_map(|(_, node)| self.store.record(node.allowed))
            .copied()
            .collect();
        named.iter().for_each(|&tree| grown(&mut catalog.trees, tree as usize).namings += 1);
        let unnamed = std::mem::replace(&mut grown(&mut catalog.trees, name.index()).named, named);
        unnamed.iter().for_each(|&tree| catalog.trees[tree as usize].namings -= 1);
        let info = &mut catalog.trees[name.index()];
        catalog.trees_with_features =
            catalog.trees_with_features + usize::from(has_features) - usize::from(info.has_features);
        (info.is_anchored, info.has_features, info.fixed_terminals) =
            (is_anchored, has_features, fixed_terminals.into());
        let old_root = std::mem::replace(&mut info.root, root);
        if tree.is_some() && !is_anchored {
            catalog.unanchored_trees.insert(name)
        } else {
            catalog.unanchored_trees.remove(&name)
        };
        let operator = tree.and_then(|tree| self.operator(tree, root));
        self.has_changed_operators |= self.catalog.operators_by_tree.remove(&name).or(operator).is_some();
        self.catalog.operators_by_tree.extend(operator.map(|operator| (name, operator)));
        old_root
    }

    fn operator(&self, tree: Tree, subtree: Symbol) -> Option<Operator> {
        let has_gaps = self.store.gap_label(&tree.root()).is_some();
        let [first, last] = self.store.open_sides(tree).map(|side| {
            let child = if has_gaps { 2 * side? + 1 } else { side? };
            let item = Item(self.numbering.items.get(subtree.0)[child + 1]);
            Some(Operand { child: child as u32, item, needs: 0, gives: UNBEATABLE })
        });
        first.or(last).map(|_| Operator {
            subtree,
            precedence: self.store.precedence(tree.name),
            has_gaps,
            first,
            last,
        })
    }

    fn list_tree(&mut self, tree: Name, root: Symbol, has_root: bool) {
        let (trees, info) =
            (&mut self.catalog.links[root.index()].trees, &mut self.catalog.symbols[root.index()]);
        set_member(trees, tree, has_root);
        if trees.is_empty() {
            let list = std::mem::take(&mut info.list);
            self.list(list, root, false);
        } else if info.list == Symbol::NONE {
            let list = self
                .numbering
                .find(if info.has_foot { Kind::Auxiliaries } else { Kind::Substitution }, info.text)
                .unwrap_or_default();
            info.list = list;
            self.list(list, root, true);
            self.catalog.touched.push(root);
        }
    }

    fn list(&mut self, list: Symbol, member: Symbol, has_entered: bool) {
        if list != Symbol::NONE {
            set_member(&mut self.catalog.links[list.index()].members, member, has_entered);
            self.catalog.listings.push(Listing { list, member, has_entered });
        }
    }

    /// Counts one use more or less. The first and the last reach all below it, so it recurses as deep as a tree.
    fn count_use(&mut self, symbol: Symbol, is_gained: bool) {
        let uses = &mut self.catalog.links[symbol.index()].uses;
        *uses = if is_gained { *uses + 1 } else { *uses - 1 };
        if *uses != u32::from(is_gained) {
            return;
        }
        if is_gained {
            self.catalog.in_use.insert(symbol.0);
        } else {
            self.catalog.in_use.remove(symbol.0);
        }
        let info = *self.catalog.symbol(symbol);
        self.literals.extend((info.kind == Kind::Literal).then_some(Word(info.text)));
        if info.kind != Kind::Subtree {
            return;
        }
        for (&item, &child) in self.numbering.items.get(symbol.0).iter().zip(self.numbering.children(symbol))
        {
            self.count_use(Symbol(child), is_gained);
            let Catalog { symbols, links, .. } = &mut *self.catalog;
            let occurrences = &mut links[child as usize].occurrences;
            set_member(occurrences, Item(item), is_gained);
            symbols[child as usize].is_child = !occurrences.is_empty();
            symbols[symbol.index()].has_foot |= symbols[child as usize].has_foot;
        }
        self.list(info.foot, symbol, is_gained);
        self.catalog.touched.extend(is_gained.then_some(symbol));
        if info.children == 0 {
            set_member(&mut self.catalog.empty_subtrees, symbol, is_gained);
        }
        let row = self.numbering.symbols.get(symbol.0);
        if row[2] & GUARD != 0 {
            set_member(&mut self.catalog.guards, (symbol, Symbol(row[3])), is_gained);
            self.count_use(Symbol(row[3]), is_gained);
        }
    }
}

impl Labels for (&Numbering, &Catalog) {
    fn can_be_empty(&self, label: Name) -> bool {
        self.0.substitution(label).is_some_and(|list| self.1.nullable.contains(list.0))
    }

    fn is_defined(&self, label: Name, except: &[Name]) -> bool {
        let roots = self.1.list(self.0.substitution(label).unwrap_or_default());
        roots.iter().flat_map(|&root| self.1.trees_at(root)).any(|tree| except.binary_search(tree).is_err())
    }

    fn is_used(&self, label: Name, except: &[Name]) -> bool {
        let mut owners = self
            .0
            .substitution(label)
            .into_iter()
            .flat_map(|list| self.1.occurrences(list))
            .map(|&item| self.1.item(item).subtree);
        owners.any(|owner| {
            self.1.symbol(owner).is_child
                || self.1.trees_at(owner).iter().any(|tree| except.binary_search(tree).is_err())
        })
    }

    fn is_named(&self, tree: Name) -> bool {
        self.1.is_named(tree)
    }

    fn operators(&self) -> usize {
        self.1.operators_by_tree.len()
    }
}
