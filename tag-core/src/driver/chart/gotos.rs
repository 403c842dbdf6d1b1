//! Where the states of a finished column go on a symbol, worked out once for all later columns.

use super::columns::Column;
use crate::store::{Memo, Run};
use crate::table::{StateId, Symbol};

#[derive(Clone, Copy, Debug)]
struct Gotos {
    targets: Run<StateId>,
    /// The last column that was given them.
    given_to: Column,
}

#[derive(Debug, Default)]
pub(super) struct GotoCache {
    /// By symbol and column: an index into `gotos`.
    indices: Memo,
    gotos: Vec<Gotos>,
    pub(super) targets: Vec<StateId>,
}

impl GotoCache {
    pub(super) fn heap_bytes(&self) -> usize {
        self.indices.heap_bytes() + size_of_val(&*self.gotos) + size_of_val(&*self.targets)
    }

    pub(super) fn reset(&mut self) {
        self.indices.clear();
        self.gotos.clear();
        self.targets.clear();
    }

    /// The targets of `symbol` from the column `from`; none if `here` has been given them already. `find` lists
    /// them, with repeats, and is called only the first time.
    #[inline]
    pub(super) fn unmet<I: Iterator<Item = StateId>>(
        &mut self,
        symbol: Symbol,
        from: Column,
        here: Column,
        find: impl FnOnce() -> I,
    ) -> Run<StateId> {
        let (fresh, index) = (self.gotos.len() as u32, self.indices.entry([symbol.0, from.0, 0]));
        *index = fresh.min(*index);
        if *index == fresh {
            let first = self.targets.len();
            for target in find() {
                if !self.targets[first..].contains(&target) {
                    self.targets.push(target);
                }
            }
            self.gotos.push(Gotos { targets: Run::since(first, &self.targets), given_to: Column::NONE });
        }
        let gotos = &mut self.gotos[*index as usize];
        if std::mem::replace(&mut gotos.given_to, here) == here { Run::default() } else { gotos.targets }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn targets_are_found_once_and_given_once_to_each_column() {
        let (mut cache, mut searches) = (GotoCache::default(), 0);
        let given = [2, 2, 3].map(|here| {
            let find = || (searches += 1, [7, 8, 7].map(StateId).into_iter()).1;
            cache.unmet(Symbol(0), Column(1), Column(here), find).len()
        });
        assert_eq!((given, searches), ([2, 0, 2], 1));
    }
}
