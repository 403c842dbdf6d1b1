//! The general driver: LR states say what to look for, and tabular joins make the result exact.
//!
//! # Terms
//!
//! - A *column* is a place in the input, with the states that are there. Each entry of the plain stack is one, with
//!   one state and one constituent that ends there. The chart goes on from the top entry, with one column a token.
//! - A *constituent* is a symbol that has been read up to some column: its start, its gap and what it yields.
//! - A *gap* is the span under a foot. The subtrees that cover exactly that span are its *sites*.
//! - A *rest* is like a constituent, for all the children after an item's dot.
//!
//! # An example
//!
//! With `alpha: S { "e" }` and `beta: S @NA { "a" S { S* "c" } }`, the sentence `a e c` has the columns 0 to 3.
//!
//! | Column | What is found there |
//! |---|---|
//! | 1 | `"a"` from 0. Its state predicts `S*`, and so the site `S { "e" }` |
//! | 2 | `"e"` from 1, which completes the site. That is filed under the gap 1 to 2, and stands as `S*` from 1 |
//! | 3 | `"c"` from 2. The item `S { S* "c" • }` pops `"c"` and then `S*`, so it starts at 1 and has the gap. `beta` pops that and `"a"`, and joins the site under its gap: `S { "e" }` from 0, so `S!` from 0, which is accepted |
//!
//! Every join works whichever side arrives first, which empty constituents depend on.

mod columns;
mod gaps;
mod gotos;
mod handover;
mod joins;
mod work;

use columns::{Columns, Constituent};
use gaps::Gaps;
use gotos::GotoCache;
use joins::Joins;
use work::{Event, Work};

use super::context::Context;
use super::frames::Frames;
use crate::forest::graph::{Graph, Yield};
use crate::input::Position;
use crate::limits::{Meter, Stop};
use crate::store::has_bit;
use crate::table::{Lookahead, StateId, Symbol};

#[derive(Debug, Default)]
pub(super) struct Chart {
    columns: Columns,
    gaps: Gaps,
    gotos: GotoCache,
    work: Work,
    /// Terminals that count as empty in the current column.
    pub(super) empty_terminals: Vec<Symbol>,
    /// No attempt to hand back is made before this position.
    next_handback: Position,
    /// How many nodes and edges the forest had when the chart took over.
    graph_before: [usize; 2],
}

impl Chart {
    pub(super) fn heap_bytes(&self) -> usize {
        self.columns.heap_bytes() + self.gaps.heap_bytes() + self.gotos.heap_bytes() + self.work.heap_bytes()
    }

    pub(super) fn position(&self) -> Position {
        self.columns.position()
    }

    /// The sentence that ends at the current column, if one does.
    pub(super) fn accepted(&self) -> Option<Yield> {
        self.work.accepted
    }

    /// Starts from the stack as it is, and leaves it unchanged.
    pub(super) fn take_over(&mut self, context: &Context, stack: &Frames, graph: &mut Graph) {
        self.columns.reset(context.catalog, stack);
        self.gaps.reset(stack);
        self.gotos.reset();
        self.work.reset(context.catalog);
        self.empty_terminals.clone_from(&context.selected.empty_terminals);
        (self.next_handback, self.graph_before) = (Position(0), [graph.nodes.len(), graph.edges.len()]);
        self.open_column();
        self.seed(stack.top().state);
        if stack.entries.len() > 1 {
            let (symbol, constituent) = Constituent::on_stack(context, stack, graph, self.columns.current());
            self.work.file_found(symbol, constituent);
        }
    }

    /// Enters a state in the current column, whatever its items.
    pub(super) fn seed(&mut self, state: StateId) {
        self.work.seeds.push(state);
    }

    fn open_column(&mut self) {
        self.columns.open();
        self.gaps.open_column();
        self.work.open_column();
    }

    /// Opens the next column with the terminals that the current one wants. Returns whether there were any.
    pub(super) fn shift(
        &mut self,
        context: &Context,
        terminals: impl Iterator<Item = (Symbol, Yield)>,
    ) -> bool {
        let start = self.columns.current();
        for (terminal, token) in terminals {
            if has_bit(self.wanted(), terminal.0) && context.catalog.in_use.contains(terminal.0) {
                self.work.agenda.push(Event::Found(terminal, Constituent::plain(start, token)));
            }
        }
        self.open_column();
        !self.work.agenda.is_empty()
    }

    /// Finds everything that ends at the current column and that `lookahead` may follow.
    pub(super) fn complete(
        &mut self,
        context: &Context,
        lookahead: &Lookahead,
        stack: &Frames,
        graph: &mut Graph,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        self.join(context, lookahead, stack, graph, meter)?;
        self.work.finish(&mut self.columns, Some);
        Ok(())
    }

    /// The first half of [`complete`](Self::complete), after which the forest has the column's nodes.
    pub(super) fn join(
        &mut self,
        context: &Context,
        lookahead: &Lookahead,
        stack: &Frames,
        graph: &mut Graph,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        self.work.prepare(context, lookahead, self.columns.position(), &self.empty_terminals);
        let (first_node, here) = (graph.nodes.len(), self.columns.current());
        Joins { chart: self, context, lookahead, stack, graph, here, steps: 0 }.run(meter)?;
        self.work.hand_edges(graph, first_node);
        Ok(())
    }

    /// The other half, for only the constituents and sites that `renumbered` gives slots.
    pub(super) fn keep(&mut self, renumbered: impl Fn(Yield) -> Option<Yield>) {
        self.gaps.retain_open(&renumbered);
        let has_sites = |gap| self.gaps.sites_of(gap).is_none_or(|sites| !sites.is_empty());
        let kept = |own: Constituent| Some(Constituent { slots: renumbered(own.slots)?, ..own });
        self.work.finish(&mut self.columns, |own| kept(own).filter(|own| has_sites(own.gap)));
    }

    /// The symbols that the states of the current column look for.
    pub(super) fn wanted(&self) -> &[u32] {
        self.columns.wanted_here()
    }

    /// Where the constituents of `symbol` that end at the current, completed column start.
    pub(super) fn starts_of(&self, stack: &Frames, symbol: Symbol) -> impl Iterator<Item = Position> {
        let constituents = self.columns.constituents(symbol, self.columns.current());
        constituents.iter().map(move |constituent| self.columns.position_of(stack, constituent.start))
    }
}
