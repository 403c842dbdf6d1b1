//! The action and goto tables of the deterministic path, filled on first use.
//!
//! They depend on lookahead, so they live apart from the states and go with each version of the grammar.

use super::context::Context;
use crate::grammar::Name;
use crate::lookup::TerminalSet;
use crate::store::grown;
use crate::table::{StateId, Symbol};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Action {
    #[default]
    Unknown,
    Shift(StateId),
    Reduce(Symbol),
    Accept,
    Error,
    Conflict,
}

/// Where a completed subtree can go from the state below it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Route {
    #[default]
    Unknown,
    /// Only to its place as a child.
    Child(StateId),
    /// Only, as the root of this tree, to a substitution node.
    Substitute(StateId, Name),
    /// That depends on the lookahead or on the waiting sites.
    Open,
}

#[derive(Debug, Default)]
pub(super) struct Actions {
    /// By state, then by terminal set.
    actions: Vec<Vec<Action>>,
    /// By state, then by subtree.
    routes: Vec<Vec<Route>>,
    pub(super) bytes: usize,
}

impl Actions {
    #[inline]
    pub(super) fn action(&mut self, context: &Context, state: StateId, next: TerminalSet) -> Action {
        match self.actions.get(state.index()).and_then(|row| row.get(next.index())) {
            None | Some(Action::Unknown) => self.fill_action(context, state, next),
            Some(&action) => action,
        }
    }

    #[inline]
    pub(super) fn route(&mut self, context: &Context, state: StateId, subtree: Symbol) -> Route {
        match self.routes.get(state.index()).and_then(|row| row.get(subtree.index())) {
            None | Some(Route::Unknown) => self.fill_route(context, state, subtree),
            Some(&route) => route,
        }
    }

    #[cold]
    fn fill_action(&mut self, context: &Context, state: StateId, next: TerminalSet) -> Action {
        let (catalog, closed, lookahead) =
            (context.catalog, context.closed(state), context.lookup.lookahead(next));
        let shifts =
            context.lookup.terminals(next).filter_map(|terminal| closed.goto(terminal)).map(Action::Shift);
        let complete = context.kernel(state).map(|item| catalog.item(item));
        let complete = complete.filter(|info| info.after == Symbol::NONE).map(|info| info.subtree);
        let empty = catalog
            .empty_subtrees
            .iter()
            .copied()
            .filter(|&subtree| catalog.predicts(closed.wanted(), subtree));
        let reductions = complete.chain(empty).filter_map(|subtree| match subtree == catalog.goal {
            true => (next == TerminalSet::END).then_some(Action::Accept),
            false => {
                lookahead.viable.contains(catalog.symbol(subtree).last.0).then_some(Action::Reduce(subtree))
            }
        });
        // Empty anchors are left to the chart.
        let empty_anchors =
            catalog.nullable_classes.iter().filter(|&&c| closed.wants(c) && lookahead.follows.contains(c.0));
        let mut all = shifts.chain(reductions).chain(empty_anchors.map(|_| Action::Conflict));
        let action = match (all.next(), all.next()) {
            (None, _) => Action::Error,
            (Some(action), None) => action,
            _ => Action::Conflict,
        };
        remember(&mut self.actions, state, next.index(), action, &mut self.bytes)
    }

    #[cold]
    fn fill_route(&mut self, context: &Context, state: StateId, subtree: Symbol) -> Route {
        let (info, closed) = (context.catalog.symbol(subtree), context.closed(state));
        let as_root = Some(info.list).filter(|&list| closed.wants(list)).map(|list| closed.goto(list));
        let route = match (closed.goto(subtree), as_root, context.catalog.trees_at(subtree)) {
            _ if info.obligatory || closed.wants(info.foot) => Route::Open,
            (Some(target), None, _) => Route::Child(target),
            (None, Some(Some(target)), &[tree]) => Route::Substitute(target, tree),
            _ => Route::Open,
        };
        remember(&mut self.routes, state, subtree.index(), route, &mut self.bytes)
    }
}

fn remember<T: Copy + Default>(
    rows: &mut Vec<Vec<T>>,
    state: StateId,
    column: usize,
    value: T,
    bytes: &mut usize,
) -> T {
    let row = grown(rows, state.index());
    *bytes += (column + 1).saturating_sub(row.len()) * size_of::<T>();
    *grown(row, column) = value;
    value
}
