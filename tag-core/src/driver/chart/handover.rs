//! From the chart back to the plain stack, once a single stack is left that can shift the next token.

use super::Chart;
use super::columns::{Column, Constituent};
use super::gaps::Site;
use crate::driver::context::Context;
use crate::driver::frames::Frames;
use crate::forest::graph::{Graph, Yield};
use crate::input::Position;
use crate::table::{Edges, StateId, Symbol};

/// The only element, if there is exactly one.
fn only<T>(mut all: impl Iterator<Item = T>) -> Option<T> {
    all.next().filter(|_| all.next().is_none())
}

/// A stack entry to be: its state, its position and the constituent that leads there.
struct Arrival {
    state: StateId,
    position: Position,
    constituent: Constituent,
    /// The sites under its foot, outermost first.
    sites: Vec<Site>,
}

/// The one way back from the current column into the stack.
struct Way {
    /// Last first.
    arrivals: Vec<Arrival>,
    /// The entry that it reaches, and how many of the stack's sites it still needs.
    kept_entry: Column,
    kept_sites: u32,
}

impl Chart {
    /// Rebuilds the stack, with the next token shifted, if nothing is lost by that. The column must be complete.
    pub(in crate::driver) fn hand_back(
        &mut self,
        context: &Context,
        stack: &mut Frames,
        graph: &mut Graph,
    ) -> bool {
        let (position, here) = (self.position(), self.columns.current());
        if position < self.next_handback || self.columns.is_thinned(here) {
            return false;
        }
        let shifts = self.columns.states_at(stack, here).iter().flat_map(|&state| {
            let closed = context.closed(state);
            context.terminals(position).filter_map(move |terminal| Some((state, closed.goto(terminal)?)))
        });
        let (live, viable) = (&context.selected.live, &context.lookahead(position.next()).viable);
        let can_go_on = |target| {
            context.kernel(target).any(|item| live.admits(context.catalog, viable, item, position.next()))
        };
        let Some((state, target)) = only(shifts.filter(|shift| can_go_on(shift.1))) else { return false };
        let mut work = 0;
        let Some(mut way) = self.trace_back(context, stack, state, &mut work) else {
            // Waiting in proportion to the work keeps a deep stack above a lasting fork from costing its square.
            self.next_handback = Position(position.0 + work / 8);
            return false;
        };
        let slots = way.arrivals.iter_mut().flat_map(|own| {
            own.sites.iter_mut().map(|site| &mut site.slots).chain([&mut own.constituent.slots])
        });
        graph.sweep(self.graph_before, &mut slots.collect::<Vec<_>>());
        stack.cut_back(way.kept_entry.index(), way.kept_sites);
        for Arrival { state, position, constituent, sites } in way.arrivals.into_iter().rev() {
            sites
                .into_iter()
                .rev()
                .for_each(|site| stack.push_site(site.subtree, site.inner_gap.edges(), site.slots));
            stack.slots.extend((constituent.slots != Yield::NOTHING).then_some(constituent.slots));
            stack.push(state, position, constituent.gap.edges());
        }
        stack.slots.push(Yield::token(position));
        stack.push(target, position.next(), Edges::CLOSED);
        true
    }

    /// Follows the one way from `state` back into the stack; `None` at a fork.
    fn trace_back(
        &self,
        context: &Context,
        stack: &Frames,
        mut state: StateId,
        work: &mut u32,
    ) -> Option<Way> {
        let columns = &self.columns;
        let (mut arrivals, mut column, mut kept_sites) = (Vec::new(), columns.current(), 0);
        while column >= columns.base {
            let symbol = context.symbol_into(state);
            if symbol == Symbol::NONE {
                break;
            }
            let candidates = columns.constituents(symbol, column);
            if candidates.iter().any(|candidate| columns.is_thinned(candidate.start)) {
                return None;
            }
            let (source, constituent) = only(candidates.iter().flat_map(|&candidate| {
                let leads_here =
                    move |source: &&StateId| context.closed(**source).goto(symbol) == Some(state);
                let sources = columns.states_at(stack, candidate.start).iter().filter(leads_here);
                sources.map(move |&source| (source, candidate))
            }))?;
            // The stack's top entry leads here, so it is the only way.
            if column == columns.base && state == stack.top().state {
                break;
            }
            let (mut sites, mut gap) = (Vec::new(), constituent.gap);
            while let Some(list) = self.gaps.sites_of(gap) {
                *work += 1;
                let site = only(self.gaps.sites.iter(list))?;
                sites.push(site);
                gap = site.inner_gap;
            }
            kept_sites = gap.under_foot().map_or(kept_sites, |on_stack| on_stack.0 + 1);
            arrivals.push(Arrival {
                state,
                position: columns.position_of(stack, column),
                constituent,
                sites,
            });
            (state, column, *work) = (source, constituent.start, *work + 1);
        }
        Some(Way { arrivals, kept_entry: column, kept_sites })
    }
}
