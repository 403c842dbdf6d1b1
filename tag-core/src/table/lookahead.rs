//! SLR(1) lookahead, computed for one token at a time and kept outside the states.

use super::{Item, Kind, Rules, Symbol};
use crate::store::{Bits, Groups};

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
    pub(crate) fn new(rules: &Rules) -> Self {
        let in_use =
            (0..).map(Item).zip(&rules.items).filter(|(_, info)| rules.in_use.contains(info.subtree.0));
        let pairs: Vec<_> = in_use.filter_map(|(item, info)| Some((info.after.present()?.0, item))).collect();
        let occurrences = Groups::new(&pairs);

        // An item is `empty` if all that is after its dot can be.
        let (mut nullable, mut empty) = (Bits::with_capacity(rules.symbols.len()), Bits::default());
        let mut symbols = rules.nullable_classes.clone();
        let mut items: Vec<Item> =
            rules.symbols_in_use(Kind::Subtree).map(|s| rules.symbol(s).last).collect();
        loop {
            if let Some(item) = items.pop() {
                if empty.insert(item.0) {
                    step_left(rules, &nullable, item, &mut items, &mut symbols);
                }
            } else if let Some(symbol) = symbols.pop() {
                if nullable.insert(symbol.0) {
                    items.extend(
                        occurrences.get(symbol.0).iter().filter(|&&i| empty.contains(rules.item(i).next.0)),
                    );
                    step_up(rules, symbol, &mut symbols);
                }
            } else {
                return Self { occurrences, nullable };
            }
        }
    }
}

/// Carries a property of what is after the dot over an empty child, or up to the whole subtree.
#[inline(always)]
fn step_left(rules: &Rules, nullable: &Bits, item: Item, items: &mut Vec<Item>, symbols: &mut Vec<Symbol>) {
    let info = rules.item(item);
    if info.before == Symbol::NONE {
        let subtree = rules.symbol(info.subtree);
        symbols.extend((!subtree.obligatory).then_some(info.subtree));
        symbols.extend(subtree.foot.present());
    } else if nullable.contains(info.before.0) {
        items.push(info.previous);
    }
}

/// Carries a property of a root to its list, and of `Aux(label)` to the sites of that label.
#[inline(always)]
fn step_up(rules: &Rules, symbol: Symbol, symbols: &mut Vec<Symbol>) {
    let info = rules.symbol(symbol);
    symbols.extend(info.list.present());
    if info.kind == Kind::Auxiliaries {
        symbols.extend(rules.list(info.foot));
    }
}

impl Lookahead {
    /// LR(0): nothing is ruled out.
    pub(crate) fn unrestricted(rules: &Rules) -> Self {
        Self {
            viable: (0..rules.items.len() as u32).collect(),
            follows: (0..rules.symbols.len() as u32).collect(),
        }
    }

    /// For a token that is any of `terminals`; `None` is the end of the input.
    pub(crate) fn new(rules: &Rules, analysis: &Analysis, terminals: Option<&[Symbol]>) -> Self {
        let (mut viable, mut begins) =
            (Bits::with_capacity(rules.items.len()), Bits::with_capacity(rules.symbols.len()));
        let (mut symbols, mut items) = (terminals.unwrap_or_default().to_vec(), Vec::new());
        loop {
            if let Some(item) = items.pop() {
                let item: Item = item;
                if viable.insert(item.0) {
                    step_left(rules, &analysis.nullable, item, &mut items, &mut symbols);
                }
            } else if let Some(symbol) = symbols.pop() {
                if begins.insert(symbol.0) {
                    items.extend(analysis.occurrences.get(symbol.0));
                    step_up(rules, symbol, &mut symbols);
                }
            } else {
                break;
            }
        }

        let mut follows = Bits::with_capacity(rules.symbols.len());
        viable.iter().for_each(|item| symbols.extend(rules.item(Item(item)).before.present()));
        items.extend(terminals.is_none().then(|| rules.symbol(rules.goal).last));
        loop {
            if let Some(item) = items.pop() {
                let info = rules.item(item);
                if viable.insert(item.0) && info.before != Symbol::NONE {
                    symbols.push(info.before);
                    items.extend(analysis.nullable.contains(info.before.0).then_some(info.previous));
                }
            } else if let Some(symbol) = symbols.pop() {
                if follows.insert(symbol.0) {
                    let info = rules.symbol(symbol);
                    match info.kind {
                        Kind::Subtree => {
                            items.extend((!info.obligatory).then_some(info.last));
                            symbols.extend(info.auxiliaries.present());
                        }
                        Kind::Foot => {
                            items.extend(rules.list(symbol).iter().map(|&site| rules.symbol(site).last))
                        }
                        _ => symbols.extend(rules.list(symbol)),
                    }
                }
            } else {
                return Self { viable, follows };
            }
        }
    }
}
