//! Short texts: for each symbol, and to complete a stack. Guards, precedence and adjunction are not looked at.

use std::collections::VecDeque;

use super::{Catalog, Item, Kind, StateId, States, Symbol};
use crate::store::Bits;

/// A symbol that needs more terminals than this counts as having no text.
const LONGEST: usize = 200;

/// By symbol: the fewest terminals that it derives.
pub(crate) struct Shortest(Vec<Option<Vec<Symbol>>>);

impl Shortest {
    /// `usable` gives the number of tokens that a terminal takes, if it can be used.
    pub(crate) fn new(catalog: &Catalog, usable: impl Fn(Symbol) -> Option<usize>) -> Self {
        let of_terminal = |symbol: Symbol| {
            let is_terminal = catalog.in_use.contains(symbol.0) && catalog.symbol(symbol).kind.is_terminal();
            is_terminal.then(|| usable(symbol)).flatten().map(|tokens| vec![symbol; tokens])
        };
        let mut this = Self((0..catalog.symbols.len() as u32).map(Symbol).map(of_terminal).collect());
        let mut improved = true;
        while std::mem::take(&mut improved) {
            for subtree in catalog.symbols_in_use(Kind::Subtree) {
                let Some(text) = this.of_all(catalog.children(subtree)).filter(|text| text.len() <= LONGEST)
                else {
                    continue;
                };
                let info = catalog.symbol(subtree);
                for symbol in [subtree, info.list, info.foot].into_iter().filter_map(Symbol::present) {
                    if this.of(symbol).is_none_or(|known| text.len() < known.len()) {
                        (this.0[symbol.index()], improved) = (Some(text.clone()), true);
                    }
                }
            }
        }
        this
    }

    pub(crate) fn of(&self, symbol: Symbol) -> Option<&[Symbol]> {
        self.0.get(symbol.index())?.as_deref()
    }

    pub(crate) fn of_all(&self, symbols: impl Iterator<Item = Symbol>) -> Option<Vec<Symbol>> {
        symbols.map(|symbol| self.of(symbol)).collect::<Option<Vec<_>>>().map(|parts| parts.concat())
    }

    /// Terminals that lead from a stack to acceptance.
    pub(crate) fn completion(
        &self,
        catalog: &Catalog,
        states: &States,
        mut stack: Vec<StateId>,
    ) -> Option<Vec<Symbol>> {
        let mut text = Vec::new();
        loop {
            // Finishing an item with one child behind its dot only changes the top. The search ends at a longer one.
            let (mut pending, mut seen) = (VecDeque::from([(stack.pop()?, Vec::new())]), Bits::default());
            let (height, top) = 'search: loop {
                let (top, so_far): (StateId, Vec<Symbol>) = pending.pop_front()?;
                let mut ways: Vec<_> = states
                    .kernel(top)
                    .iter()
                    .filter_map(|&item| self.finishing(catalog, Item(item)))
                    .collect();
                ways.sort_by_key(|(_, dot, rest)| (rest.len(), std::cmp::Reverse(*dot)));
                for (subtree, dot, rest) in ways {
                    let longer = [so_far.as_slice(), &rest].concat();
                    if subtree == catalog.goal {
                        return Some([text, longer].concat());
                    }
                    let height = (stack.len() + 1).checked_sub(dot)?;
                    let below = states.closed(*stack.get(height.checked_sub(1)?)?, catalog);
                    let Some(target) =
                        below.goto(subtree).or_else(|| below.goto(catalog.symbol(subtree).list))
                    else {
                        continue;
                    };
                    if dot > 1 {
                        text.extend(longer);
                        break 'search (height, target);
                    } else if seen.insert(target.0) {
                        let place = pending.partition_point(|other| other.1.len() <= longer.len());
                        pending.insert(place, (target, longer));
                    }
                }
            };
            stack.truncate(height);
            stack.push(top);
        }
    }

    /// An item's subtree, the number of children behind its dot, and a text for the others.
    fn finishing(&self, catalog: &Catalog, item: Item) -> Option<(Symbol, usize, Vec<Symbol>)> {
        let subtree = catalog.item(item).subtree;
        let dot = catalog.items_of(subtree).position(|other| other == item)?;
        Some((subtree, dot, self.of_all(catalog.children(subtree).skip(dot))?))
    }
}
