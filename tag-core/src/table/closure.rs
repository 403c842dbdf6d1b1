//! Closing a state, from its kernel or from the closure that it had before an edit. Eager and lazy construction both come here.

use rustc_hash::FxHashMap;

use super::catalog::Listing;
use super::closed::{is_sparse, row_for, set_transition};
use super::operators::{Strength, UNBEATABLE};
use super::{Catalog, Closed, Item, Kind, StateId, Symbol};
use crate::store::Bits;

/// The kernels of a table.
pub(super) trait Kernels {
    fn kernel(&self, state: StateId) -> &[u32];
    /// The state with this kernel, which is made if there is none.
    fn state(&mut self, kernel: &[u32]) -> StateId;
    /// Notes that the kernel of `state` has all items of `smaller`, so that its closure can be made from that one's.
    fn note_extension(&mut self, state: StateId, smaller: StateId);
}

/// The symbols that some items want, and those items with all that they predict.
#[derive(Default)]
pub(super) struct Prediction {
    wanted: Vec<Symbol>,
    pub(super) items: Vec<Item>,
    is_wanted: Bits,
    has_item: Bits,
    pending: Vec<Symbol>,
}

impl Prediction {
    /// The empty kernel wants every initial tree. Explanations use it to find a sentence's pieces.
    pub(super) fn of_kernel(catalog: &Catalog, kernel: &[u32]) -> Self {
        let mut prediction = Self::default();
        kernel.iter().for_each(|&item| prediction.add(catalog, Item(item)));
        if kernel.is_empty() {
            let symbols = (0..catalog.symbols.len() as u32).map(Symbol);
            prediction
                .pending
                .extend(symbols.filter(|&symbol| catalog.symbol(symbol).kind == Kind::Substitution));
        }
        prediction.complete(catalog, |_| false);
        prediction
    }

    #[inline]
    fn add(&mut self, catalog: &Catalog, item: Item) {
        if self.has_item.insert(item.0) {
            self.items.push(item);
            self.pending.extend(catalog.item(item).after.present());
        }
    }

    /// It passes over the symbols that have been dealt with before.
    fn complete(&mut self, catalog: &Catalog, is_done: impl Fn(Symbol) -> bool) {
        while let Some(symbol) = self.pending.pop() {
            if is_done(symbol) || !self.is_wanted.insert(symbol.0) {
                continue;
            }
            self.wanted.push(symbol);
            let info = catalog.symbol(symbol);
            match info.kind {
                // Sarkar's Adjunction Prediction, beside the move down into the subtree.
                Kind::Subtree => {
                    if !info.obligatory {
                        self.add(catalog, info.first);
                    }
                    self.pending.extend(info.auxiliaries.present());
                }
                Kind::Substitution | Kind::Auxiliaries => self.pending.extend(catalog.list(symbol)),
                // Sarkar's Left Completion.
                Kind::Foot => catalog
                    .list(symbol)
                    .iter()
                    .for_each(|&site| self.add(catalog, catalog.symbol(site).first)),
                Kind::Literal | Kind::Token | Kind::Anchor | Kind::Unused => {}
            }
        }
        if self.wanted.len() * 8 < self.is_wanted.words().len() {
            self.wanted.sort_unstable();
        } else {
            self.wanted.clear();
            self.wanted.extend(self.is_wanted.iter().map(Symbol));
        }
    }

    /// Each symbol after a dot in the high half, and the item past it in the low one; in order.
    fn moves(&self, catalog: &Catalog) -> Vec<u64> {
        let movable =
            self.items.iter().map(|&item| catalog.item(item)).filter(|info| info.after != Symbol::NONE);
        let mut moves: Vec<u64> =
            movable.map(|info| u64::from(info.after.0) << 32 | u64::from(info.next.0)).collect();
        moves.sort_unstable();
        moves
    }

    /// Takes out the operators that would start here, but are too weak for every item that wants their label.
    fn drop_weak_operators(&mut self, catalog: &Catalog) {
        let mut floors = FxHashMap::<Symbol, Strength>::default();
        // Under a foot, an operator is a site, and need not end up as an operand.
        let operator = |item| {
            let subtree = catalog.item(item).subtree;
            catalog.operator(subtree).filter(|_| !self.is_wanted.contains(catalog.symbol(subtree).foot.0))
        };
        let starting = |item| {
            operator(item)?.first.filter(|first| first.child == 0 && first.item == catalog.item(item).next)
        };
        for (item, info) in self
            .items
            .iter()
            .filter(|&&item| starting(item).is_none())
            .map(|&item| (item, catalog.item(item)))
        {
            let last =
                operator(item).and_then(|operator| operator.last).filter(|last| last.item == info.next);
            let floor = floors.entry(info.after).or_insert(UNBEATABLE);
            *floor = last.map_or(0, |last| last.needs).min(*floor);
        }
        self.items.retain(|&item| {
            starting(item)
                .zip(floors.get(&catalog.item(item).after))
                .is_none_or(|(first, &floor)| first.gives >= floor)
        });
    }
}

/// Closes a kernel. `kernels` is called late, because that takes a lock.
pub(super) fn close<K: Kernels>(catalog: &Catalog, kernel: &[u32], kernels: impl FnOnce() -> K) -> Vec<u32> {
    let mut prediction = Prediction::of_kernel(catalog, kernel);
    if !catalog.operators.is_empty() && !kernel.is_empty() {
        prediction.drop_weak_operators(catalog);
    }
    let (moves, mut row) = (prediction.moves(catalog), row_for(&prediction.wanted));
    let (mut kernels, mut successor) = (kernels(), Vec::new());
    let mut groups = moves.chunk_by(|a, b| a >> 32 == b >> 32).peekable();
    row.extend(prediction.wanted.iter().map(|symbol| {
        let Some(group) = groups.next_if(|group| (group[0] >> 32) as u32 == symbol.0) else {
            return StateId::NONE.0;
        };
        successor.clear();
        successor.extend(group.iter().map(|&pair| pair as u32));
        kernels.state(&successor).0
    }));
    row
}

/// Brings an old closure up to date with the listings from `since` on, by renewing only the transitions on the symbols that
/// their subtrees start with. `extra` are the kernel's items that it was made without. Returns the symbols that it newly wants; `None` if it has to be closed afresh.
pub(super) fn renew(
    catalog: &Catalog,
    [kernel, extra]: [&[u32]; 2],
    row: &mut Vec<u32>,
    since: usize,
    kernels: &mut impl Kernels,
) -> Option<Vec<Symbol>> {
    let (listings, few) = (&catalog.listings[since..], 16 + Closed(row).len() / 8);
    if !Closed(row).is_dense()
        || !catalog.operators.is_empty()
        || kernel.is_empty()
        || since < catalog.listings_with_operators
        || listings.len() > few
    {
        return None;
    }
    let mut read: Vec<Listing> = listings.iter().filter(|own| Closed(row).wants(own.list)).copied().collect();
    read.sort_by_key(|own| (own.list, own.member));
    // Entering and leaving alternate, so only an odd number of them is a change.
    let changes = read
        .chunk_by(|a, b| (a.list, a.member) == (b.list, b.member))
        .filter(|own| own.len() % 2 == 1)
        .map(|own| own[0]);
    let mut prediction = Prediction::default();
    for listing in changes {
        match listing.has_entered {
            true if catalog.symbol(listing.list).kind == Kind::Foot => {
                prediction.add(catalog, catalog.symbol(listing.member).first)
            }
            true => prediction.pending.push(listing.member),
            false => withdraw(catalog, kernel, row, listing, kernels)?,
        }
    }
    extra.iter().for_each(|&item| prediction.add(catalog, Item(item)));
    prediction.complete(catalog, |symbol| Closed(row).wants(symbol));
    // A small closure is quicker to make again than a bit set that reaches the newest symbol.
    if prediction.wanted.len() > few || is_sparse(Closed(row).len(), prediction.wanted.last()) {
        return None;
    }
    prediction.wanted.iter().for_each(|&symbol| set_transition(row, symbol, Some(StateId::NONE)));
    for group in prediction.moves(catalog).chunk_by(|a, b| a >> 32 == b >> 32) {
        let symbol = Symbol((group[0] >> 32) as u32);
        let old = Closed(row).goto(symbol);
        let mut successor = old.map(|old| kernels.kernel(old).to_vec()).unwrap_or_default();
        successor.extend(group.iter().map(|&pair| pair as u32));
        successor.sort();
        successor.dedup();
        let new = kernels.state(&successor);
        old.into_iter().filter(|&old| old != new).for_each(|old| kernels.note_extension(new, old));
        set_transition(row, symbol, Some(new));
    }
    Some(prediction.wanted)
}

/// Takes a subtree that left a list out of a closure. `None` unless it plainly was the only cause of nothing else there.
fn withdraw(
    catalog: &Catalog,
    kernel: &[u32],
    row: &mut Vec<u32>,
    Listing { list, member, .. }: Listing,
    kernels: &mut impl Kernels,
) -> Option<()> {
    let (info, first) = (catalog.symbol(member), catalog.item(catalog.symbol(member).first));
    let is_needed = catalog.in_use.contains(member.0)
        || kernel.iter().any(|&item| catalog.item(Item(item)).after == member);
    if is_needed || !catalog.symbol(first.after.present()?).kind.is_terminal() {
        return None;
    }
    if list != info.foot {
        let has_like = || catalog.list(list).iter().any(|&other| catalog.symbol(other).allows_adjunction());
        (!info.allows_adjunction() || info.auxiliaries == list || has_like()).then_some(())?;
        set_transition(row, member, None);
    }
    if let Some(old) = Closed(row).goto(first.after) {
        let successor: Vec<u32> =
            kernels.kernel(old).iter().copied().filter(|&item| item != first.next.0).collect();
        set_transition(row, first.after, (!successor.is_empty()).then(|| kernels.state(&successor)));
    }
    Some(())
}
