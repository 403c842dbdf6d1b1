//! The parser proper: from a sentence's terminals to a *skeleton*, the packed forest of all that the trees alone allow.
//!
//! [`stack`] runs a plain LR stack for as long as one action is possible, and [`trials`] settle the conflicts
//! that the next few tokens decide. [`chart`] takes over at any other, and hands back when one stack is left. Both follow the same table, and each opens with a sentence traced through it.

mod actions;
mod chart;
mod context;
mod frames;
mod log;
mod probe;
mod repairs;
mod stack;
#[cfg(test)]
mod tests;
mod trials;
mod ways;

use chart::Chart;
pub(crate) use context::Context;
pub(crate) use log::Log;
pub(crate) use probe::Continuations;
pub(crate) use repairs::{Change, Mended};
use stack::{Halt, Stack};

use crate::forest::graph::{Graph, Renumbering, Yield};
use crate::input::Position;
use crate::limits::{Limit, Meter, Stop};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Accepted(Yield),
    /// No action was possible in front of the token at this position.
    Rejected(Position),
}

/// Judges the nodes of each column as soon as that is complete. The chart builds nothing more on those that are dead, and the
/// skeleton drops those, and all edges but the last column's.
pub(crate) trait Judge {
    /// Looks at the nodes from `first` on, while the chart holds `held` bytes. Returns whether it can go on judging.
    fn judge(&mut self, skeleton: &Graph, first: usize, held: usize, meter: &mut Meter)
    -> Result<bool, Stop>;
    /// Forgets the dead among the nodes from `first` on.
    fn drop_dead(&mut self, first: usize) -> Renumbering;
}

/// The arenas of a parse, kept for the next one.
#[derive(Debug, Default)]
pub(crate) struct Driver {
    stack: Stack,
    chart: Chart,
    graph: Graph,
    /// How many tokens the chart has read since it was last asked.
    pub(crate) charted_tokens: u64,
}

impl Driver {
    pub(crate) fn run(&mut self, context: &Context, meter: &mut Meter) -> Result<Outcome, Stop> {
        let outcome = self.advance(context, meter, None)?;
        meter.within(Limit::States, context.states.added() as u64)?;
        Ok(outcome.unwrap_or_else(|| {
            self.chart.accepted().map_or(Outcome::Rejected(context.end()), Outcome::Accepted)
        }))
    }

    /// Like [`run`](Self::run), in the chart alone. `None` if the judge gives up.
    pub(crate) fn run_judged(
        &mut self,
        context: &Context,
        judge: &mut impl Judge,
        meter: &mut Meter,
    ) -> Result<Option<Outcome>, Stop> {
        let Self { stack, chart, graph, charted_tokens } = self;
        graph.clear();
        stack.reset(context.start);
        chart.take_over(context, &stack.frames, graph);
        loop {
            let (position, first) = (chart.position(), graph.nodes.len());
            graph.edges.clear();
            chart.join(context, context.lookahead(position), &stack.frames, graph, meter)?;
            if !judge.judge(graph, first, chart.heap_bytes() + graph.heap_bytes(), meter)? {
                return Ok(None);
            }
            if position == context.end() {
                meter.within(Limit::States, context.states.added() as u64)?;
                return Ok(Some(chart.accepted().map_or(Outcome::Rejected(position), Outcome::Accepted)));
            }
            let living = judge.drop_dead(first);
            living.retain(&mut graph.nodes);
            chart.keep(|slots| living.get(slots));
            *charted_tokens += 1;
            if !chart.shift(
                context,
                context.terminals(position).map(|terminal| (terminal, Yield::token(position))),
            ) {
                return Ok(Some(Outcome::Rejected(position)));
            }
        }
    }

    /// The log of the plain stack, if that alone reaches an outcome, and without adjunction.
    pub(crate) fn run_logged(
        &mut self,
        context: &Context,
        meter: &mut Meter,
    ) -> Result<Option<(Outcome, Log)>, Stop> {
        self.stack.reset(context.start);
        self.stack.log = Log::with_capacity(context.tokens.len());
        let halt = self.stack.run::<true>(context, &mut self.graph, meter, Position::NONE);
        let log = std::mem::take(&mut self.stack.log).trimmed();
        meter.within(Limit::States, context.states.added() as u64)?;
        Ok(match halt? {
            Halt::Accepted(root) => Some((Outcome::Accepted(root), log)),
            Halt::Rejected(position) => Some((Outcome::Rejected(position), log)),
            Halt::Conflict => None,
        })
    }

    /// Runs until there is an outcome, or until the chart has completed the last column. With `pause`, it stops
    /// in the chart at that position, before anything that depends on the token there.
    fn advance(
        &mut self,
        context: &Context,
        meter: &mut Meter,
        pause: Option<Position>,
    ) -> Result<Option<Outcome>, Stop> {
        let Self { stack, chart, graph, charted_tokens } = self;
        graph.clear();
        stack.reset(context.start);
        loop {
            if context.deterministic {
                match stack.run::<false>(context, graph, meter, pause.unwrap_or(Position::NONE))? {
                    Halt::Accepted(root) => return Ok(Some(Outcome::Accepted(root))),
                    Halt::Rejected(position) => return Ok(Some(Outcome::Rejected(position))),
                    Halt::Conflict => {}
                }
            }
            let stack = &mut stack.frames;
            chart.take_over(context, stack, graph);
            loop {
                let position = chart.position();
                if Some(position) == pause {
                    return Ok(None);
                }
                chart.complete(context, context.lookahead(position), stack, graph, meter)?;
                if position == context.end() {
                    return Ok(None);
                }
                *charted_tokens += 1;
                if context.deterministic
                    && Some(position.next()) != pause
                    && chart.hand_back(context, stack, graph)
                {
                    break;
                }
                let terminals = context.terminals(position);
                if !chart.shift(context, terminals.map(|terminal| (terminal, Yield::token(position)))) {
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
