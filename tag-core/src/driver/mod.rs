//! The parser proper: from tokens to a packed forest.
//!
//! [`lookup`] finds the trees that the words select. [`stack`] then runs a plain LR stack for as long as one
//! action is possible, and [`chart`] takes over at conflicts; [`handover`] leads back. The result is a skeleton,
//! which [`refine`] splits by lexical entries and features where the grammar has any.

mod actions;
mod chart;
mod handover;
mod liveness;
mod lookup;
mod memo;
mod probe;
mod program;
mod refine;
mod stack;

use chart::Chart;
pub(crate) use lookup::{Lookup, Selected};
pub(crate) use probe::Continuations;
pub(crate) use program::Programs;
pub(crate) use refine::Refiner;
use stack::{Halt, Stack};

use crate::forest::graph::{Graph, Value};
use crate::grammar::{Name, Store};
use crate::input::TypeId;
use crate::limits::{Limit, Meter, Stop};
use crate::store::ids;
use crate::table::{Closed, Lookahead, Rules, StateId, States, Symbol};

ids! {
    /// The set of terminals that a token is.
    TerminalSet;
    /// What makes two uses of a tree differ: features, tags, and the words of a multi-word entry.
    Key;
}

/// What a run of the driver reads.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub(crate) store: &'a Store,
    pub(crate) rules: &'a Rules,
    pub(crate) states: &'a States,
    pub(crate) start: StateId,
    pub(crate) lookup: &'a Lookup,
    pub(crate) selected: &'a Selected,
    pub(crate) tokens: &'a [TypeId],
    /// Whether the plain stack may run.
    pub(crate) deterministic: bool,
    /// Recognition alone needs no forest.
    pub(crate) builds_forest: bool,
}

impl<'a> Context<'a> {
    #[inline]
    fn terminal_set(&self, position: u32) -> TerminalSet {
        self.tokens
            .get(position as usize)
            .map_or(TerminalSet::END, |&token| self.selected.sets[token.index()])
    }

    /// Whether there is a token at `position` that is no terminal at all.
    pub(crate) fn is_inert(&self, position: u32) -> bool {
        (position as usize) < self.tokens.len()
            && self.lookup.terminals(self.terminal_set(position)).next().is_none()
    }

    fn lookahead(&self, position: u32) -> &'a Lookahead {
        self.lookup.lookahead(self.terminal_set(position))
    }

    #[inline]
    fn closed(&self, state: StateId) -> Closed<'a> {
        self.states.closed(state, self.rules)
    }

    /// Whether the constraint of `site` lets `tree` adjoin. `Name::NONE` is any tree that no constraint names.
    #[inline]
    fn allows(&self, site: Symbol, tree: Name) -> bool {
        self.rules.symbol(site).allowed.present().is_none_or(|list| self.store.record(list).contains(&tree.0))
    }

    fn check(&self, meter: &mut Meter, bytes: usize) -> Result<(), Stop> {
        meter.within(Limit::States, self.states.added() as u64)?;
        meter.check(bytes)
    }
}

pub(crate) enum Outcome {
    Accepted(Value),
    /// No action was possible in front of the token at this position.
    Rejected(u32),
}

/// The arenas of a parse, kept for the next one.
#[derive(Debug, Default)]
pub(crate) struct Driver {
    stack: Stack,
    chart: Chart,
    graph: Graph,
}

impl Driver {
    pub(crate) fn run(&mut self, context: &Context, meter: &mut Meter) -> Result<Outcome, Stop> {
        let end = context.tokens.len() as u32;
        let outcome = self.advance(context, meter, None)?;
        meter.within(Limit::States, context.states.added() as u64)?;
        Ok(outcome.unwrap_or_else(|| self.chart.accepted.map_or(Outcome::Rejected(end), Outcome::Accepted)))
    }

    /// Runs until there is an outcome, or until the chart has completed the last column. With `pause`, it stops
    /// in the chart at that position, before anything that depends on the token there.
    fn advance(
        &mut self,
        context: &Context,
        meter: &mut Meter,
        pause: Option<u32>,
    ) -> Result<Option<Outcome>, Stop> {
        let Self { stack, chart, graph } = self;
        graph.clear();
        stack.reset(context.start);
        loop {
            if context.deterministic {
                match stack.run(context, graph, meter, pause.unwrap_or(u32::MAX))? {
                    Halt::Done(outcome) => return Ok(Some(outcome)),
                    Halt::Conflict => {}
                }
            }
            chart.take_over(context, stack, graph);
            loop {
                let position = chart.position();
                if Some(position) == pause {
                    return Ok(None);
                }
                chart.complete(context, context.lookahead(position), stack, graph, meter)?;
                if position as usize == context.tokens.len() {
                    return Ok(None);
                }
                if context.deterministic && Some(position + 1) != pause && chart.hand_back(context, stack) {
                    break;
                }
                let terminals = context.lookup.terminals(context.terminal_set(position));
                if !chart.shift(context, terminals.map(|terminal| (terminal, Value::token(position)))) {
                    return Ok(Some(Outcome::Rejected(position)));
                }
            }
        }
    }

    pub(crate) fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The forest of the last run. A small one is copied, so that its arena serves again.
    pub(crate) fn take_graph(&mut self) -> Graph {
        if self.graph.heap_bytes() < 1 << 20 { self.graph.clone() } else { std::mem::take(&mut self.graph) }
    }

    /// Cached actions hold state numbers, so they go when the table is replaced.
    pub(crate) fn forget_actions(&mut self) {
        self.stack.actions = actions::Actions::default();
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.stack.heap_bytes() + self.chart.heap_bytes() + self.graph.heap_bytes()
    }
}
