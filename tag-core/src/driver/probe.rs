//! Runs of the driver that ask about a sentence instead of parsing it.

use std::ops::Range;

use super::{Context, Driver};
use crate::forest::graph::Value;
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
    /// What can follow the first `length` tokens. `usable` says which terminals can occur at all. The check of
    /// the table's prediction runs on `proof_meter`, and is skipped if that runs out.
    pub(crate) fn continuations(
        &mut self,
        context: &Context,
        length: u32,
        usable: &dyn Fn(Symbol) -> bool,
        meter: &mut Meter,
        proof_meter: &mut Meter,
    ) -> Result<Continuations, Stop> {
        if self.advance(context, meter, Some(length))?.is_some() {
            return Ok(Continuations { exact: true, ..Continuations::default() });
        }
        let Self { stack, chart, graph } = self;
        let (rules, anything) = (context.rules, Lookahead::unrestricted(context.rules));
        chart.complete(context, &anything, stack, graph, meter)?;
        let is_terminal = |symbol: &Symbol| rules.symbol(*symbol).kind.is_terminal() && usable(*symbol);
        let wanted = ones(chart.wanted(context, stack, chart.column())).map(Symbol);
        let mut result = Continuations {
            terminals: wanted.filter(is_terminal).collect(),
            end: chart.accepted.is_some(),
            exact: false,
        };

        // Shift every candidate at once, as a token past the input. In the column after it every terminal counts
        // as empty, so the chart accepts exactly if some text completes the sentence.
        let marked = |terminal: Symbol| Value::token(length + terminal.0);
        chart.shift(context, result.terminals.iter().map(|&terminal| (terminal, marked(terminal))));
        chart.empty_terminals = rules.in_use.iter().map(Symbol).filter(is_terminal).collect();
        match chart.complete(context, &anything, stack, graph, proof_meter) {
            Err(Stop::Limit(..)) => return Ok(result),
            other => other?,
        }
        let nodes = chart.accepted.map(|root| graph.reachable(root)).unwrap_or_default();
        let leaves =
            nodes.iter().flat_map(|node| graph.edges_of(node as usize).map(move |edge| (node, edge)));
        let leaves =
            leaves.flat_map(|(node, edge)| graph.children(node as usize, edge)).filter_map(Value::as_token);
        let proven: Bits = leaves.filter_map(|token| (token as u32).checked_sub(length)).collect();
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
        let Self { stack, chart, graph } = self;
        let (rules, anything) = (context.rules, Lookahead::unrestricted(context.rules));
        let anywhere = context.states.with_kernel(&[]);
        graph.clear();
        stack.reset(anywhere);
        chart.take_over(context, stack, graph);
        let mut pieces = Vec::new();
        for end in 0..=context.tokens.len() as u32 {
            chart.complete(context, &anything, stack, graph, meter)?;
            for symbol in (0..rules.symbols.len() as u32)
                .map(Symbol)
                .filter(|&s| rules.symbol(s).kind == Kind::Substitution)
            {
                let spans = chart.constituents(symbol, end).iter().filter(|span| span.start < end);
                pieces.extend(spans.map(|span| (symbol, span.start as usize..end as usize)));
            }
            let terminals = context.lookup.terminals(context.terminal_set(end));
            chart.shift(context, terminals.map(|terminal| (terminal, Value::token(end))));
            chart.seeds.push(anywhere);
        }
        Ok(pieces)
    }
}
