//! Runs of the driver that ask about a sentence instead of parsing it.

use std::ops::Range;

use super::Driver;
use super::context::Context;
use super::stack::Stack;
use crate::forest::graph::Yield;
use crate::grammar::Name;
use crate::input::Position;
use crate::limits::{Meter, Stop};
use crate::store::{Bits, ones};
use crate::table::{Kind, Lookahead, Symbol};

/// What can come after a prefix.
#[derive(Debug, Default)]
pub(crate) struct Continuations {
    pub(crate) terminals: Vec<Symbol>,
    /// Whether the prefix is a sentence itself.
    pub(crate) end: bool,
    /// False if the terminals are only what the table predicts, which may be too many below a foot.
    pub(crate) exact: bool,
}

impl Driver {
    /// What can follow the tokens before `end`. `usable` says which terminals can occur at all. The check of
    /// the table's prediction runs on `proof_meter`, and is skipped if that runs out.
    pub(crate) fn continuations(
        &mut self,
        context: &Context,
        end: Position,
        usable: &dyn Fn(Symbol) -> bool,
        meter: &mut Meter,
        proof_meter: &mut Meter,
    ) -> Result<Continuations, Stop> {
        let mut all = self.continuations_among(context, end, None, usable, meter, proof_meter)?;
        // A terminal that some guard rules out needs a run of its own, in which that guard fails.
        for terminal in all.terminals.clone() {
            if context.catalog.guards.iter().any(|guard| guard.1 == terminal)
                && self
                    .continuations_among(context, end, Some(terminal), usable, meter, proof_meter)?
                    .terminals
                    .is_empty()
            {
                all.terminals.retain(|&other| other != terminal);
            }
        }
        Ok(all)
    }

    /// Tries the `only` terminal; without one it tries all, and every guard passes.
    fn continuations_among(
        &mut self,
        context: &Context,
        end: Position,
        only: Option<Symbol>,
        usable: &dyn Fn(Symbol) -> bool,
        meter: &mut Meter,
        proof_meter: &mut Meter,
    ) -> Result<Continuations, Stop> {
        if self.advance(context, meter, Some(end))?.is_some() {
            return Ok(Continuations { exact: true, ..Continuations::default() });
        }
        let Self { stack: Stack { frames: stack, .. }, chart, graph, .. } = self;
        let (catalog, anything) = (context.catalog, Lookahead::unrestricted(context.catalog, &[]));
        chart.complete(context, &Lookahead::unrestricted(catalog, only.as_slice()), stack, graph, meter)?;
        let is_terminal = |symbol: &Symbol| catalog.symbol(*symbol).kind.is_terminal() && usable(*symbol);
        let wanted =
            ones(chart.wanted()).map(Symbol).filter(|&symbol| only.is_none_or(|only| only == symbol));
        let mut result = Continuations {
            terminals: wanted.filter(is_terminal).collect(),
            end: chart.accepted().is_some(),
            exact: false,
        };

        // Shift every candidate at once, as a token past the input. In the column after it every terminal counts
        // as empty, so the chart accepts exactly if some text completes the sentence.
        let marked = |terminal: Symbol| Yield::token(Position(end.0 + terminal.0));
        chart.shift(context, result.terminals.iter().map(|&terminal| (terminal, marked(terminal))));
        chart.empty_terminals = catalog.in_use.iter().map(Symbol).filter(is_terminal).collect();
        match chart.complete(context, &anything, stack, graph, proof_meter) {
            Err(Stop::Limit(..)) => return Ok(result),
            other => other?,
        }
        let nodes = chart.accepted().map(|root| graph.reachable(root)).unwrap_or_default();
        let leaves =
            nodes.iter().flat_map(|node| graph.edges_of(node as usize).map(move |edge| (node, edge)));
        let leaves =
            leaves.flat_map(|(node, edge)| graph.children(node as usize, edge)).filter_map(Yield::as_token);
        let proven: Bits = leaves.filter_map(|token| (token as u32).checked_sub(end.0)).collect();
        result.terminals.retain(|terminal| proven.contains(terminal.0));
        result.exact = true;
        Ok(result)
    }

    /// Every stretch of tokens that some initial tree covers, wherever it starts, with its `Subst` symbol.
    pub(crate) fn pieces(
        &mut self,
        context: &Context,
        meter: &mut Meter,
    ) -> Result<Vec<(Symbol, Range<usize>)>, Stop> {
        let Self { stack: Stack { frames: stack, .. }, chart, graph, .. } = self;
        let (catalog, anything) = (context.catalog, Lookahead::unrestricted(context.catalog, &[]));
        let anywhere = context.states.with_kernel(&[]);
        graph.clear();
        stack.reset(anywhere);
        chart.take_over(context, stack, graph);
        let mut pieces = Vec::new();
        for end in (0..=context.end().0).map(Position) {
            let next: Vec<Symbol> = context.terminals(end).collect();
            let guarded = (!catalog.guards.is_empty()).then(|| Lookahead::unrestricted(catalog, &next));
            chart.complete(context, guarded.as_ref().unwrap_or(&anything), stack, graph, meter)?;
            for symbol in (0..catalog.symbols.len() as u32)
                .map(Symbol)
                .filter(|&s| catalog.symbol(s).kind == Kind::Substitution)
                .filter(|&s| !context.store.is_hidden_label(Name(catalog.symbol(s).text)))
            {
                let starts = chart.starts_of(stack, symbol).filter(|&start| start < end);
                pieces.extend(starts.map(|start| (symbol, start.index()..end.index())));
            }
            let terminals = context.terminals(end);
            chart.shift(context, terminals.map(|terminal| (terminal, Yield::token(end))));
            chart.seed(anywhere);
        }
        Ok(pieces)
    }
}
