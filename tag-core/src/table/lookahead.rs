//! SLR(1) lookahead, computed for one token at a time and kept outside the states.

use super::{Catalog, Item, Kind, Symbol};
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

        // An item is `empty` if all that is after its dot can be.
        let (mut nullable, mut empty) =
            (Frontier::new(catalog.symbols.len()), Frontier::new(catalog.items.len()));
        // Only those whose occurrences have been visited count, so that each step is taken from one side or the other.
        let mut visited = Bits::with_capacity(catalog.symbols.len());
        catalog.nullable_classes.iter().for_each(|class| nullable.add(class.0));
        catalog.symbols_in_use(Kind::Subtree).for_each(|subtree| empty.add(catalog.symbol(subtree).last.0));
        loop {
            while let Some(item) = empty.next() {
                step_left(catalog, &visited, Item(item), &mut empty, &mut nullable);
            }
            let Some(symbol) = nullable.next() else { return Self { occurrences, nullable: visited } };
            visited.insert(symbol);
            for &item in occurrences.get(symbol) {
                if has_bit(&empty.members, catalog.item(item).next.0) {
                    empty.add(item.0);
                }
            }
            step_up(catalog, Symbol(symbol), &mut nullable);
        }
    }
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
    /// LR(0): nothing is ruled out.
    pub(crate) fn unrestricted(catalog: &Catalog) -> Self {
        Self {
            viable: (0..catalog.items.len() as u32).collect(),
            follows: (0..catalog.symbols.len() as u32).collect(),
        }
    }

    /// For a token that is any of `terminals`; `None` is the end of the input.
    pub(crate) fn new(catalog: &Catalog, analysis: &Analysis, terminals: Option<&[Symbol]>) -> Self {
        let (mut viable, mut begins) =
            (Frontier::new(catalog.items.len()), Frontier::new(catalog.symbols.len()));
        terminals.into_iter().flatten().for_each(|terminal| begins.add(terminal.0));
        while let Some(symbol) = begins.next().map(Symbol) {
            analysis.occurrences.get(symbol.0).iter().for_each(|item| viable.add(item.0));
            step_up(catalog, symbol, &mut begins);
            while let Some(item) = viable.next() {
                step_left(catalog, &analysis.nullable, Item(item), &mut viable, &mut begins);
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
                if analysis.nullable.contains(info.before.0) {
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
        Self { viable: viable.members.into(), follows: follows.members.into() }
    }
}
