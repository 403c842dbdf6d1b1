//! From the chart back to the plain stack, once a single stack is left that can shift the next token.

use super::Context;
use super::chart::{Chart, Gap, Span};
use super::stack::Stack;
use crate::forest::graph::Value;
use crate::store::NONE;
use crate::table::{StateId, Symbol};

/// The only element, if there is exactly one.
fn only<T>(mut all: impl Iterator<Item = T>) -> Option<T> {
    all.next().filter(|_| all.next().is_none())
}

/// A stack entry to be: its state, its column and the constituent that leads there.
struct Step {
    state: StateId,
    column: u32,
    span: Span,
    /// The sites under its foot, outermost first.
    sites: Vec<(Symbol, Value)>,
}

impl Chart {
    /// Rebuilds the stack, with the next token shifted, if nothing is lost by that. The column must be complete.
    pub(super) fn hand_back(&mut self, context: &Context, stack: &mut Stack) -> bool {
        let position = self.position();
        if position < self.next_handback || self.is_thinned(self.column()) {
            return false;
        }
        let terminals = context.lookup.terminals(context.terminal_set(position));
        let shifts = self.states_at(stack, self.column()).iter().flat_map(|&state| {
            let closed = context.closed(state);
            terminals.clone().filter_map(move |terminal| Some((state, closed.goto(terminal)?)))
        });
        let after = context.lookahead(position + 1);
        let Some((state, target)) = only(shifts.filter(|shift| Self::is_promising(context, after, shift.1)))
        else {
            return false;
        };
        let (mut path, mut work) = (Vec::new(), 0);
        let Some((kept_entry, kept_sites)) = self.trace_back(context, stack, state, &mut path, &mut work)
        else {
            // Waiting in proportion to the work keeps a deep stack above a lasting fork from costing its square.
            self.next_handback = position + work / 8;
            return false;
        };
        let kept = stack.entries[kept_entry as usize];
        let positions: Vec<u32> = path.iter().map(|step| self.position_of(stack, step.column)).collect();
        stack.entries.truncate(kept_entry as usize + 1);
        stack.slots.truncate(kept.slots as usize);
        stack.truncate_sites(kept.sites.max(kept_sites) as usize);
        stack.holds_nodes = true;
        for (step, position) in path.into_iter().zip(positions).rev() {
            step.sites.into_iter().rev().for_each(|(subtree, value)| stack.push_site(subtree, value));
            stack.slots.extend((step.span.value != Value::NOTHING).then_some(step.span.value));
            stack.push(step.state, position);
        }
        stack.slots.push(Value::token(position));
        stack.push(target, position + 1);
        true
    }

    /// Follows the one way from `state` back into the stack. Returns the entry that it reaches and how many of
    /// the stack's sites it still needs, or `None` at a fork.
    fn trace_back(
        &self,
        context: &Context,
        stack: &Stack,
        mut state: StateId,
        path: &mut Vec<Step>,
        work: &mut u32,
    ) -> Option<(u32, u32)> {
        let (mut column, mut kept_sites) = (self.column(), 0);
        while column >= self.base {
            let symbol = Self::symbol_into(context, state);
            if symbol == Symbol::NONE {
                break;
            }
            let sources = self.constituents(symbol, column).iter().flat_map(|&span| {
                let leading = move |source: &&StateId| context.closed(**source).goto(symbol) == Some(state);
                self.states_at(stack, span.start).iter().filter(leading).map(move |&source| (source, span))
            });
            if self.constituents(symbol, column).iter().any(|span| self.is_thinned(span.start)) {
                return None;
            }
            let (source, span) = only(sources)?;
            // The stack's top entry leads here, so it is the only way.
            if column == self.base && state == stack.entries[column as usize].state {
                break;
            }
            let (mut sites, mut gap) = (Vec::new(), span.gap);
            while gap != Gap::NONE && gap.0 >= self.waiting_sites {
                *work += 1;
                let site = Some(self.sites[self.gaps[(gap.0 - self.waiting_sites) as usize].sites as usize]);
                let site = site.filter(|site| site.next == NONE)?;
                sites.push((Symbol(site.what), site.span.value));
                gap = site.span.gap;
            }
            kept_sites = gap.present().map_or(kept_sites, |waiting| waiting.0 + 1);
            path.push(Step { state, column, span, sites });
            (state, column, *work) = (source, span.start, *work + 1);
        }
        Some((column, kept_sites))
    }
}
