//! SLR(1) lookahead, computed for one token at a time and kept outside the states.

use rustc_hash::FxHashMap;

use super::{Catalog, Item, Kind, StateId, States, Symbol};
use crate::store::{Bits, Groups, NONE, has_bit, ones, set_bit, words_for};

/// What may happen in front of one token.
#[derive(Debug, Default)]
pub(crate) struct Lookahead {
    /// Items whose dot the token can come right after.
    pub(crate) viable: Bits,
    /// Symbols that the token can follow.
    pub(crate) follows: Bits,
}

/// What all lookahead sets of one grammar version are computed from.
#[derive(Debug)]
pub(crate) struct Analysis {
    /// By symbol: the items in use that have the dot in front of it.
    occurrences: Groups<Item>,
    nullable: Bits,
}

impl Analysis {
    pub(crate) fn new(catalog: &Catalog) -> Self {
        let in_use =
            (0..).map(Item).zip(&catalog.items).filter(|(_, info)| catalog.in_use.contains(info.subtree.0));
        let pairs: Vec<_> = in_use.filter_map(|(item, info)| Some((info.after.present()?.0, item))).collect();
        let occurrences = Groups::new(&pairs);
        Self { nullable: nullable(catalog, &occurrences, &[]), occurrences }
    }
}

/// The symbols that can be empty, where the guards in `blocked` cannot.
fn nullable(catalog: &Catalog, occurrences: &Groups<Item>, blocked: &[Symbol]) -> Bits {
    // An item is `empty` if all that is after its dot can be.
    let (mut nullable, mut empty) =
        (Frontier::new(catalog.symbols.len()), Frontier::new(catalog.items.len()));
    // Only those whose occurrences have been visited count, so that each step is taken from one side or the other.
    let mut visited = Bits::with_capacity(catalog.symbols.len());
    catalog.nullable_classes.iter().for_each(|class| nullable.add(class.0));
    catalog
        .symbols_in_use(Kind::Subtree)
        .filter(|subtree| !blocked.contains(subtree))
        .for_each(|subtree| empty.add(catalog.symbol(subtree).last.0));
    loop {
        while let Some(item) = empty.next() {
            step_left(catalog, &visited, Item(item), &mut empty, &mut nullable);
        }
        let Some(symbol) = nullable.next() else { return visited };
        visited.insert(symbol);
        for &item in occurrences.get(symbol) {
            if has_bit(&empty.members, catalog.item(item).next.0) {
                empty.add(item.0);
            }
        }
        step_up(catalog, Symbol(symbol), &mut nullable);
    }
}

/// The guards that fail in front of a token.
fn blocked_guards(catalog: &Catalog, terminals: &[Symbol]) -> Vec<Symbol> {
    catalog.guards.iter().filter(|(_, terminal)| terminals.contains(terminal)).map(|guard| guard.0).collect()
}

/// A set that is being explored: each member comes out of `next` once.
struct Frontier {
    members: Vec<u32>,
    pending: Vec<u32>,
}

impl Frontier {
    fn new(universe: usize) -> Self {
        Self { members: vec![0; words_for(universe)], pending: Vec::with_capacity(universe) }
    }

    /// `NONE` is no member.
    #[inline(always)]
    fn add(&mut self, member: u32) {
        if member != NONE && set_bit(&mut self.members, member) {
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
        let (viable, follows) =
            ((0..catalog.items.len() as u32).collect(), (0..catalog.symbols.len() as u32).collect());
        let mut lookahead = Self { viable, follows };
        lookahead.block(catalog, &blocked_guards(catalog, terminals));
        lookahead
    }

    fn block(&mut self, catalog: &Catalog, guards: &[Symbol]) {
        guards.iter().for_each(|&guard| self.viable.remove(catalog.symbol(guard).last.0));
    }

    /// Rules out finishing an operator that is too weak for every place where the token can follow its label.
    fn drop_weak_operators(&mut self, catalog: &Catalog, analysis: &Analysis) {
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
                .or_insert_with(|| analysis.occurrences.get(info.list.0).iter().filter_map(needs).min());
            // After a site, the token may belong to the tree that adjoins.
            if floor.is_some_and(|floor| last.gives < floor)
                && catalog.list(info.auxiliaries).is_empty()
                && !operator.has_gaps
            {
                catalog
                    .items_of(operator.subtree)
                    .skip(last.child as usize + 1)
                    .for_each(|item| self.viable.remove(item.0));
            }
        }
    }

    /// For a token that is any of `terminals`; `None` is the end of the input.
    pub(crate) fn new(catalog: &Catalog, analysis: &Analysis, terminals: Option<&[Symbol]>) -> Self {
        let blocked = blocked_guards(catalog, terminals.unwrap_or_default());
        let own_nullable = (!blocked.is_empty()).then(|| nullable(catalog, &analysis.occurrences, &blocked));
        let nullable = own_nullable.as_ref().unwrap_or(&analysis.nullable);
        let (mut viable, mut begins) =
            (Frontier::new(catalog.items.len()), Frontier::new(catalog.symbols.len()));
        terminals.into_iter().flatten().for_each(|terminal| begins.add(terminal.0));
        while let Some(symbol) = begins.next().map(Symbol) {
            analysis.occurrences.get(symbol.0).iter().for_each(|item| viable.add(item.0));
            step_up(catalog, symbol, &mut begins);
            while let Some(item) = viable.next() {
                step_left(catalog, nullable, Item(item), &mut viable, &mut begins);
            }
        }

        let mut follows = Frontier::new(catalog.symbols.len());
        ones(&viable.members).for_each(|item| follows.add(catalog.item(Item(item)).before.0));
        if terminals.is_none() {
            viable.add(catalog.symbol(catalog.goal).last.0);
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
        let mut lookahead = Self { viable: viable.members.into(), follows: follows.members.into() };
        lookahead.block(catalog, &blocked);
        lookahead.drop_weak_operators(catalog, analysis);
        lookahead
    }
}

impl Catalog {
    /// The subtrees that a state may reduce in front of a token, the goal included whatever the token.
    pub(crate) fn reductions<'a>(
        &'a self,
        states: &'a States,
        state: StateId,
        lookahead: &'a Lookahead,
    ) -> impl Iterator<Item = Symbol> + 'a {
        let (closed, kernel) =
            (states.closed(state, self), states.kernel(state).iter().map(|&item| self.item(Item(item))));
        let complete = kernel.filter(|info| info.after == Symbol::NONE).map(|info| info.subtree);
        // What follows an empty subtree is known from this state, which is more exact than the follow sets.
        let leads_on = move |symbol: Symbol| {
            closed.goto(symbol).is_some_and(|target| {
                states.kernel(target).iter().any(|&item| lookahead.viable.contains(item))
            })
        };
        let empty = self.empty_subtrees.iter().copied().filter(move |&subtree| {
            let info = self.symbol(subtree);
            self.predicts(closed.wanted(), subtree)
                && [subtree, info.list, info.foot].into_iter().filter_map(Symbol::present).any(leads_on)
        });
        complete
            .chain(empty)
            .filter(|&subtree| subtree == self.goal || lookahead.viable.contains(self.symbol(subtree).last.0))
    }
}
