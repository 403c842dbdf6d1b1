//! SLR(1) lookahead, computed for one token at a time and kept outside the states.
//!
//! Its sets only grow with the grammar. After an edit they catch up on the new subtrees and keep the removed ones, for too
//! much lookahead is still sound. A collection makes them tight again.

use rustc_hash::FxHashMap;

use super::{Catalog, Item, Kind, StateId, States, Symbol};
use crate::store::{Bits, NONE};

/// What may happen in front of one token.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lookahead {
    /// Items whose dot the token can come right after.
    pub(crate) viable: Bits,
    /// Symbols that the token can follow.
    pub(crate) follows: Bits,
    /// Items whose children after the dot can begin with the token, and symbols that can.
    leading: Bits,
    begins: Bits,
    /// What precedence has taken out of `viable`.
    withheld: Vec<u32>,
    is_guarded: bool,
    /// How many of the catalog's touched subtrees it has seen.
    seen: usize,
}

/// Adds to `nullable` what can be empty, starting from some subtrees; the guards in `blocked` cannot. Returns the
/// subtrees that have gained an empty child.
pub(super) fn spread_emptiness(
    catalog: &Catalog,
    nullable: &mut Bits,
    mut subtrees: Vec<Symbol>,
    blocked: &[Symbol],
) -> Vec<Symbol> {
    let (mut nullable, mut parents) = (Frontier::new(nullable), Vec::new());
    catalog.nullable_classes.iter().for_each(|class| nullable.add(class.0));
    loop {
        for subtree in subtrees.drain(..) {
            let info = catalog.symbol(subtree);
            if !blocked.contains(&subtree) && catalog.children(subtree).all(|child| nullable.has(child.0)) {
                nullable.add(if info.obligatory { NONE } else { subtree.0 });
                nullable.add(info.foot.0);
            }
            nullable.add(if nullable.has(info.auxiliaries.0) { subtree.0 } else { NONE });
            nullable.add(if nullable.has(subtree.0) { info.list.0 } else { NONE });
        }
        let Some(symbol) = nullable.next().map(Symbol) else { return parents };
        subtrees.extend(catalog.occurrences(symbol).iter().map(|&item| catalog.item(item).subtree));
        subtrees.dedup();
        parents.extend(&subtrees);
        step_up(catalog, symbol, &mut nullable);
    }
}

/// The guards that fail in front of a token.
fn blocked_guards(catalog: &Catalog, terminals: &[Symbol]) -> Vec<Symbol> {
    catalog.guards.iter().filter(|(_, terminal)| terminals.contains(terminal)).map(|guard| guard.0).collect()
}

/// A set that is being explored: each member comes out of `next` once.
struct Frontier<'a> {
    members: &'a mut Bits,
    pending: Vec<u32>,
}

impl<'a> Frontier<'a> {
    fn new(members: &'a mut Bits) -> Self {
        Self { members, pending: Vec::new() }
    }

    #[inline(always)]
    fn has(&self, member: u32) -> bool {
        self.members.contains(member)
    }

    /// `NONE` is no member.
    #[inline(always)]
    fn add(&mut self, member: u32) {
        if member != NONE && self.members.insert(member) {
            self.pending.push(member);
        }
    }

    /// Has it come out of `next` again, if it is a member or there is a `cause` for it to be.
    fn revisit(&mut self, member: u32, cause: bool) {
        if cause || self.has(member) {
            self.members.insert(member);
            self.pending.push(member);
        }
    }

    #[inline(always)]
    fn next(&mut self) -> Option<u32> {
        self.pending.pop()
    }
}

/// Carries a property of what is after the dot over an empty child, or up to the whole subtree.
#[inline(always)]
fn step_left(catalog: &Catalog, nullable: &Bits, item: Item, items: &mut Frontier, symbols: &mut Frontier) {
    let info = catalog.item(item);
    if info.before == Symbol::NONE {
        let subtree = catalog.symbol(info.subtree);
        symbols.add(if subtree.obligatory { NONE } else { info.subtree.0 });
        symbols.add(subtree.foot.0);
    } else if nullable.contains(info.before.0) {
        items.add(info.previous.0);
    }
}

/// Carries a property of a root to its list, and of `Aux(label)` to the sites of that label.
#[inline(always)]
fn step_up(catalog: &Catalog, symbol: Symbol, symbols: &mut Frontier) {
    let info = catalog.symbol(symbol);
    symbols.add(info.list.0);
    if info.kind == Kind::Auxiliaries {
        catalog.list(info.foot).iter().for_each(|site| symbols.add(site.0));
    }
}

impl Lookahead {
    /// LR(0): only guards rule anything out, in front of a token that is any of `terminals`.
    pub(crate) fn unrestricted(catalog: &Catalog, terminals: &[Symbol]) -> Self {
        let (viable, follows) = (Bits::full(catalog.items.len()), Bits::full(catalog.symbols.len()));
        let mut lookahead = Self { viable, follows, ..Self::default() };
        lookahead.block(catalog, &blocked_guards(catalog, terminals));
        lookahead
    }

    fn block(&mut self, catalog: &Catalog, guards: &[Symbol]) {
        guards.iter().for_each(|&guard| self.viable.remove(catalog.symbol(guard).last.0));
    }

    /// Rules out finishing an operator that is too weak for every place where the token can follow its label.
    fn drop_weak_operators(&mut self, catalog: &Catalog) {
        let mut floors = FxHashMap::default();
        for operator in &catalog.operators {
            let (info, Some(last)) = (catalog.symbol(operator.subtree), operator.last) else { continue };
            let needs = |&item: &Item| {
                let (after, owner) = (catalog.item(item).next, catalog.operator(catalog.item(item).subtree));
                match owner
                    .map(|owner| [owner.first, owner.last].map(|side| side.filter(|side| side.item == after)))
                {
                    _ if !self.viable.contains(after.0) => None,
                    Some([Some(first), _]) => Some(first.needs),
                    // A last operand's right edge is its owner's too, which faces the same question.
                    Some([_, Some(_)]) => None,
                    _ => Some(0),
                }
            };
            let floor = *floors
                .entry(info.list)
                .or_insert_with(|| catalog.occurrences(info.list).iter().filter_map(needs).min());
            // After a site, the token may belong to the tree that adjoins.
            if floor.is_some_and(|floor| last.gives < floor)
                && catalog.list(info.auxiliaries).is_empty()
                && !operator.has_gaps
            {
                for item in catalog.items_of(operator.subtree).skip(last.child as usize + 1) {
                    self.withheld.extend(self.viable.contains(item.0).then_some(item.0));
                    self.viable.remove(item.0);
                }
            }
        }
    }

    /// For a token that is any of `terminals`; `None` is the end of the input.
    pub(crate) fn new(catalog: &Catalog, terminals: Option<&[Symbol]>) -> Self {
        let (blocked, mut own_nullable) =
            (blocked_guards(catalog, terminals.unwrap_or_default()), Bits::default());
        let [items, symbols] = [catalog.items.len(), catalog.symbols.len()].map(Bits::with_capacity);
        let mut lookahead = Self {
            viable: items.clone(),
            follows: symbols.clone(),
            leading: items,
            begins: symbols,
            is_guarded: !blocked.is_empty(),
            ..Self::default()
        };
        if lookahead.is_guarded {
            spread_emptiness(
                catalog,
                &mut own_nullable,
                catalog.symbols_in_use(Kind::Subtree).collect(),
                &blocked,
            );
        }
        lookahead.grow(
            catalog,
            if lookahead.is_guarded { &own_nullable } else { &catalog.nullable },
            terminals,
            &[],
        );
        lookahead.block(catalog, &blocked);
        lookahead.drop_weak_operators(catalog);
        lookahead
    }

    pub(crate) fn is_current(&self, catalog: &Catalog) -> bool {
        self.seen == catalog.touched.len()
    }

    /// Follows the edits since it was made for the same `terminals`.
    pub(crate) fn catch_up(&mut self, catalog: &Catalog, terminals: Option<&[Symbol]>) {
        let (touched, blocked) =
            (&catalog.touched[self.seen..], blocked_guards(catalog, terminals.unwrap_or_default()));
        if self.is_guarded || !blocked.is_empty() || touched.len() > 64 + catalog.symbols.len() / 4 {
            return *self = Self::new(catalog, terminals);
        }
        self.viable.extend(self.withheld.drain(..));
        self.grow(catalog, &catalog.nullable, terminals, touched);
        self.drop_weak_operators(catalog);
    }

    /// Adds all that follows from `terminals`, and from what is known of the parts of the `touched` subtrees.
    fn grow(&mut self, catalog: &Catalog, nullable: &Bits, terminals: Option<&[Symbol]>, touched: &[Symbol]) {
        self.seen = catalog.touched.len();
        let [mut viable, mut follows, mut leading, mut begins] =
            [&mut self.viable, &mut self.follows, &mut self.leading, &mut self.begins].map(Frontier::new);
        terminals.into_iter().flatten().for_each(|terminal| begins.add(terminal.0));
        viable.add(if terminals.is_none() { catalog.symbol(catalog.goal).last.0 } else { NONE });
        for &subtree in touched.iter().filter(|subtree| catalog.in_use.contains(subtree.0)) {
            let info = catalog.symbol(subtree);
            begins.revisit(subtree.0, begins.has(info.auxiliaries.0));
            follows.revisit(subtree.0, follows.has(info.list.0));
            for item in catalog.items_of(subtree) {
                leading.revisit(item.0, begins.has(catalog.item(item).after.0));
                viable.revisit(item.0, item == info.last && follows.has(info.foot.0));
            }
        }
        loop {
            while let Some(item) = leading.next() {
                viable.members.insert(item);
                follows.add(catalog.item(Item(item)).before.0);
                step_left(catalog, nullable, Item(item), &mut leading, &mut begins);
            }
            let Some(symbol) = begins.next().map(Symbol) else { break };
            catalog.occurrences(symbol).iter().for_each(|item| leading.add(item.0));
            step_up(catalog, symbol, &mut begins);
        }
        loop {
            while let Some(item) = viable.next() {
                let info = catalog.item(Item(item));
                follows.add(info.before.0);
                if nullable.contains(info.before.0) {
                    viable.add(info.previous.0);
                }
            }
            let Some(symbol) = follows.next().map(Symbol) else { break };
            let info = catalog.symbol(symbol);
            match info.kind {
                Kind::Subtree if info.obligatory => follows.add(info.auxiliaries.0),
                Kind::Subtree => {
                    follows.add(info.auxiliaries.0);
                    viable.add(info.last.0);
                }
                Kind::Foot => {
                    catalog.list(symbol).iter().for_each(|&site| viable.add(catalog.symbol(site).last.0))
                }
                _ => catalog.list(symbol).iter().for_each(|root| follows.add(root.0)),
            }
        }
    }
}

impl Catalog {
    /// The subtrees that a state may reduce in front of a token, the goal included whatever the token. It asks for
    /// the `lookahead` only if there are candidates.
    pub(crate) fn reductions<'a>(
        &'a self,
        states: &'a States,
        state: StateId,
        lookahead: impl Fn() -> &'a Lookahead + Copy + 'a,
    ) -> impl Iterator<Item = Symbol> + 'a {
        let (closed, kernel) =
            (states.closed(state, self), states.kernel(state).iter().map(|&item| self.item(Item(item))));
        let complete = kernel.filter(|info| info.after == Symbol::NONE).map(|info| info.subtree);
        // What follows an empty subtree is known from this state, which is more exact than the follow sets.
        let leads_on = move |symbol: Symbol| {
            closed.goto(symbol).is_some_and(|target| {
                states.kernel(target).iter().any(|&item| lookahead().viable.contains(item))
            })
        };
        let empty = self.empty_subtrees.iter().copied().filter(move |&subtree| {
            let info = self.symbol(subtree);
            self.predicts(|own| closed.wants(own), subtree)
                && [subtree, info.list, info.foot].into_iter().filter_map(Symbol::present).any(leads_on)
        });
        complete.chain(empty).filter(move |&subtree| {
            subtree == self.goal || lookahead().viable.contains(self.symbol(subtree).last.0)
        })
    }
}
