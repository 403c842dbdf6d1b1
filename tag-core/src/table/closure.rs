//! Closing a state. Eager and lazy construction both come here.

use rustc_hash::FxHashMap;

use super::operators::{Strength, UNBEATABLE};
use super::{Catalog, Item, Kind, StateId, Symbol};
use crate::store::{has_bit, ones, set_bit, words_for};

/// A state in closed form: the length of `wanted`, then `wanted`, then for each of its words how many bits come
/// before it, and then for each bit the target of that symbol's transition, if it has one.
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
    pub(crate) fn goto(self, symbol: Symbol) -> Option<StateId> {
        let (words, word, bit) = (self.0[0] as usize, symbol.index() / 32, symbol.0 % 32);
        let bits = *self.wanted().get(word).filter(|&&bits| bits >> bit & 1 != 0)?;
        let rank = self.0[1 + words + word] + (bits & ((1 << bit) - 1)).count_ones();
        Some(StateId(self.0[1 + 2 * words + rank as usize])).filter(|&target| target != StateId::NONE)
    }

    pub(crate) fn transitions(self) -> impl Iterator<Item = (Symbol, StateId)> + 'a {
        let targets = self.0[1 + 2 * self.0[0] as usize..].iter().map(|&target| StateId(target));
        ones(self.wanted()).map(Symbol).zip(targets).filter(|&(_, target)| target != StateId::NONE)
    }
}

/// Closes a kernel. `state_for` gives what finds or makes the state of each successor's kernel; it is called
/// late, because that takes a lock.
pub(super) fn close<F: FnMut(&[u32]) -> StateId>(
    catalog: &Catalog,
    kernel: &[u32],
    state_for: impl FnOnce() -> F,
) -> Vec<u32> {
    let (mut wanted, mut items) = predict(catalog, kernel);
    if !catalog.operators.is_empty() && !kernel.is_empty() {
        drop_weak_operators(catalog, &wanted, &mut items);
    }
    wanted.truncate(wanted.iter().rposition(|&word| word != 0).map_or(0, |last| last + 1));
    let movable = ones(&items).map(|item| catalog.item(Item(item))).filter(|info| info.after != Symbol::NONE);
    let mut moves: Vec<u64> =
        movable.map(|info| u64::from(info.after.0) << 32 | u64::from(info.next.0)).collect();
    moves.sort_unstable();

    let mut row = [&[wanted.len() as u32], wanted.as_slice()].concat();
    row.extend(
        wanted.iter().scan(0, |before, word| Some(std::mem::replace(before, *before + word.count_ones()))),
    );
    let (mut state_for, mut successor) = (state_for(), Vec::new());
    let mut groups = moves.chunk_by(|a, b| a >> 32 == b >> 32).peekable();
    row.extend(ones(&wanted).map(|symbol| {
        let Some(group) = groups.next_if(|group| (group[0] >> 32) as u32 == symbol) else {
            return StateId::NONE.0;
        };
        successor.clear();
        successor.extend(group.iter().map(|&pair| pair as u32));
        state_for(&successor).0
    }));
    row
}

/// Takes out the operators that would start here, but are too weak for every item that wants their label.
fn drop_weak_operators(catalog: &Catalog, wanted: &[u32], items: &mut [u32]) {
    let (mut floors, mut starting) = (FxHashMap::<Symbol, Strength>::default(), Vec::new());
    for (item, info) in ones(items).map(|item| (item, catalog.item(Item(item)))) {
        let operator = catalog.operator(info.subtree);
        // Under a foot, an operator is a site, and need not end up as an operand.
        let is_site = has_bit(wanted, catalog.symbol(info.subtree).foot.0);
        match operator
            .and_then(|operator| operator.first)
            .filter(|first| first.child == 0 && first.item == info.next)
        {
            Some(first) if !is_site => starting.push((item, info.after, first.gives)),
            _ => {
                let last = operator
                    .and_then(|operator| operator.last)
                    .filter(|last| last.item == info.next && !is_site);
                let floor = floors.entry(info.after).or_insert(UNBEATABLE);
                *floor = last.map_or(0, |last| last.needs).min(*floor);
            }
        }
    }
    for (item, label, strength) in starting {
        if floors.get(&label).is_some_and(|&floor| strength < floor) {
            items[item as usize / 32] &= !(1 << (item % 32));
        }
    }
}

/// The symbols that a kernel wants, and all items of its closure, as bit sets.
///
/// The empty kernel wants every initial tree. Explanations use it to find a sentence's pieces.
pub(super) fn predict(catalog: &Catalog, kernel: &[u32]) -> (Vec<u32>, Vec<u32>) {
    let mut wanted = vec![0; words_for(catalog.symbols.len())];
    let mut items = vec![0; words_for(catalog.items.len())];
    let mut pending = Vec::new();
    let mut add = |item: Item, pending: &mut Vec<Symbol>| {
        if set_bit(&mut items, item.0) {
            pending.extend(catalog.item(item).after.present());
        }
    };
    kernel.iter().for_each(|&item| add(Item(item), &mut pending));
    if kernel.is_empty() {
        let symbols = (0..catalog.symbols.len() as u32).map(Symbol);
        pending.extend(symbols.filter(|&symbol| catalog.symbol(symbol).kind == Kind::Substitution));
    }
    while let Some(symbol) = pending.pop() {
        if !set_bit(&mut wanted, symbol.0) {
            continue;
        }
        let info = catalog.symbol(symbol);
        match info.kind {
            // Sarkar's Adjunction Prediction, beside the move down into the subtree.
            Kind::Subtree => {
                if !info.obligatory {
                    add(info.first, &mut pending);
                }
                pending.extend(info.auxiliaries.present());
            }
            Kind::Substitution | Kind::Auxiliaries => pending.extend(catalog.list(symbol)),
            // Sarkar's Left Completion.
            Kind::Foot => {
                catalog.list(symbol).iter().for_each(|&site| add(catalog.symbol(site).first, &mut pending))
            }
            Kind::Literal | Kind::Token | Kind::Anchor | Kind::Unused => {}
        }
    }
    (wanted, items)
}
