//! Closing a state. Eager and lazy construction both come here.

use super::{Item, Kind, Rules, StateId, Symbol};
use crate::store::{has_bit, ones, set_bit, words_for};

/// A state in closed form: the length of `wanted`, then `wanted`, the symbols of its transitions in order,
/// and their targets.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Closed<'a>(pub(super) &'a [u32]);

impl<'a> Closed<'a> {
    /// A bit for each symbol that the closure looked for, which includes each list that it read.
    #[inline]
    pub(crate) fn wanted(self) -> &'a [u32] {
        &self.0[1..=self.0[0] as usize]
    }

    #[inline]
    pub(crate) fn wants(self, symbol: Symbol) -> bool {
        has_bit(self.wanted(), symbol.0)
    }

    #[inline]
    fn transition_halves(self) -> (&'a [u32], &'a [u32]) {
        let both = &self.0[1 + self.0[0] as usize..];
        both.split_at(both.len() / 2)
    }

    #[inline]
    pub(crate) fn goto(self, symbol: Symbol) -> Option<StateId> {
        if !self.wants(symbol) {
            return None;
        }
        let (symbols, targets) = self.transition_halves();
        symbols.binary_search(&symbol.0).ok().map(|found| StateId(targets[found]))
    }

    pub(crate) fn transitions(self) -> impl Iterator<Item = (Symbol, StateId)> + 'a {
        let (symbols, targets) = self.transition_halves();
        symbols.iter().zip(targets).map(|(&symbol, &target)| (Symbol(symbol), StateId(target)))
    }
}

/// The symbols that a kernel wants, and all items of its closure, as bit sets.
///
/// The empty kernel wants every initial tree. Explanations use it to find a sentence's pieces.
pub(super) fn predict(rules: &Rules, kernel: &[u32]) -> (Vec<u32>, Vec<u32>) {
    let mut wanted = vec![0; words_for(rules.symbols.len())];
    let mut items = vec![0; words_for(rules.items.len())];
    let mut pending = Vec::new();
    let mut add = |item: Item, pending: &mut Vec<Symbol>| {
        if set_bit(&mut items, item.0) {
            pending.extend(rules.item(item).after.present());
        }
    };
    kernel.iter().for_each(|&item| add(Item(item), &mut pending));
    if kernel.is_empty() {
        let symbols = (0..rules.symbols.len() as u32).map(Symbol);
        pending.extend(symbols.filter(|&symbol| rules.symbol(symbol).kind == Kind::Substitution));
    }
    while let Some(symbol) = pending.pop() {
        if !set_bit(&mut wanted, symbol.0) {
            continue;
        }
        let info = rules.symbol(symbol);
        match info.kind {
            // Sarkar's Adjunction Prediction, beside the move down into the subtree.
            Kind::Subtree => {
                if !info.obligatory {
                    add(info.first, &mut pending);
                }
                pending.extend(info.auxiliaries.present());
            }
            Kind::Substitution | Kind::Auxiliaries => pending.extend(rules.list(symbol)),
            // Sarkar's Left Completion.
            Kind::Foot => {
                rules.list(symbol).iter().for_each(|&site| add(rules.symbol(site).first, &mut pending))
            }
            Kind::Literal | Kind::Token | Kind::Anchor | Kind::Unused => {}
        }
    }
    (wanted, items)
}

/// The moves of the dot in a closure, as (symbol, item) in order. The items of one symbol are a kernel.
pub(super) fn moves(rules: &Rules, items: &[u32]) -> Vec<u64> {
    let movable = ones(items).map(|item| rules.item(Item(item))).filter(|info| info.after != Symbol::NONE);
    let mut moves: Vec<u64> =
        movable.map(|info| u64::from(info.after.0) << 32 | u64::from(info.next.0)).collect();
    moves.sort_unstable();
    moves
}
