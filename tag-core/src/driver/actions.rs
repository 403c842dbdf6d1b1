//! The action and goto tables of the deterministic path, filled on first use.
//!
//! They depend on lookahead, so they live apart from the states and go with each version of the grammar.

use super::context::Context;
use crate::grammar::Name;
use crate::lookup::TerminalSet;
use crate::store::PairMap;
use crate::table::{StateId, Symbol};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Action {
    #[default]
    Unknown,
    Shift(StateId),
    /// With its number of children, which the next move has to wait for.
    Reduce(Symbol, u32),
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
    /// By state and terminal set.
    actions: PairMap<Action>,
    /// By state and subtree.
    routes: PairMap<Route>,
    rivals: Vec<Box<[Action]>>,
    rival_bytes: usize,
}

impl Actions {
    pub(super) fn heap_bytes(&self) -> usize {
        self.actions.heap_bytes() + self.routes.heap_bytes() + self.rival_bytes
    }

    #[inline]
    pub(super) fn action(&mut self, context: &Context, state: StateId, next: TerminalSet) -> Action {
        match self.actions.get([state.0, next.0]) {
            Action::Unknown => self.fill_action(context, state, next),
            action => action,
        }
    }

    #[inline]
    pub(super) fn route(&mut self, context: &Context, state: StateId, subtree: Symbol) -> Route {
        match self.routes.get([state.0, subtree.0]) {
            Route::Unknown => self.fill_route(context, state, subtree),
            route => route,
        }
    }

    pub(super) fn rivals(&self, list: u32) -> &[Action] {
        &self.rivals[list as usize]
    }

    #[cold]
    fn fill_action(&mut self, context: &Context, state: StateId, next: TerminalSet) -> Action {
        let (catalog, closed, lookahead) =
            (context.catalog, context.closed(state), || context.lookup.lookahead(context.catalog, next));
        let shifts =
            context.lookup.terminals(next).filter_map(|terminal| closed.goto(terminal)).map(Action::Shift);
        let reductions = catalog.reductions(context.states, state, lookahead).filter_map(|subtree| {
            if subtree == catalog.goal {
                (next == TerminalSet::END).then_some(Action::Accept)
            } else {
                Some(Action::Reduce(subtree, catalog.symbol(subtree).children))
            }
        });
        let all: Box<[Action]> = shifts.chain(reductions).collect();
        let action = match *all {
            _ if catalog
                .nullable_classes
                .iter()
                .any(|&class| closed.wants(class) && lookahead().follows.contains(class.0)) =>
            {
                Action::EmptyAnchor
            }
            [] => Action::Error,
            [action] => action,
            _ => {
                self.rival_bytes += size_of_val(&*all);
                self.rivals.push(all);
                Action::Conflict(self.rivals.len() as u32 - 1)
            }
        };
        self.actions.insert([state.0, next.0], action);
        action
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
        self.routes.insert([state.0, subtree.0], route);
        route
    }
}
