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
    /// With the index of the list of rivals.
    Conflict(u32),
    /// An anchor may be empty here, which is left to the chart.
    EmptyAnchor,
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
    rivals: Vec<Box<[Action]>>,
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

    pub(super) fn rivals(&self, list: u32) -> &[Action] {
        &self.rivals[list as usize]
    }

    #[cold]
    fn fill_action(&mut self, context: &Context, state: StateId, next: TerminalSet) -> Action {
        let (catalog, closed, lookahead) =
            (context.catalog, context.closed(state), context.lookup.lookahead(next));
        let shifts =
            context.lookup.terminals(next).filter_map(|terminal| closed.goto(terminal)).map(Action::Shift);
        let reductions = catalog.reductions(context.states, state, lookahead).filter_map(|subtree| {
            if subtree == catalog.goal {
                (next == TerminalSet::END).then_some(Action::Accept)
            } else {
                Some(Action::Reduce(subtree))
            }
        });
        let all: Box<[Action]> = shifts.chain(reductions).collect();
        let action = match *all {
            _ if catalog
                .nullable_classes
                .iter()
                .any(|&class| closed.wants(class) && lookahead.follows.contains(class.0)) =>
            {
                Action::EmptyAnchor
            }
            [] => Action::Error,
            [action] => action,
            _ => {
                self.bytes += size_of_val(&*all);
                self.rivals.push(all);
                Action::Conflict(self.rivals.len() as u32 - 1)
            }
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
