//! The deterministic path: a plain LR stack, with a side stack of the sites that wait for their auxiliary tree
//! to finish. Together they are the paper's embedded pushdown automaton.
//!
//! With `alpha: S { "e" }` and `beta: S @NA { "a" S { S* "c" } }`, the sentence `a e c` goes like this:
//!
//! | Move | Symbols on the stack | Slots | Sites |
//! |---|---|---|---|
//! | shift twice | `"a"` `"e"` | `a` `e` | |
//! | resume right | `"a"` `S*` | `a` | `S { "e" }` with `e` |
//! | shift, reduce | `"a"` `S { S* "c" }` | `a` `c`, and a vacant site | the same |
//! | reduce root | `S { "e" }` | `e`, and the row of `beta` | |
//! | substitute | `S!` | the row of `alpha` | |

use super::actions::{Action, Actions, Route};
use super::context::Context;
use super::frames::{Entry, Frames, edges_of};
use super::log::Log;
use super::trials::{GaveUp, Links, Trials, Verdict};
use super::ways::{End, Way, adjoinable, for_each_way};
use crate::forest::graph::{Graph, Head, Yield, push_row};
use crate::grammar::Name;
use crate::input::Position;
use crate::limits::{Meter, Stop};
use crate::lookup::TerminalSet;
use crate::table::{Edges, StateId, Symbol};

/// The moves that trials may make at one conflict. A short input gets fewer, because its chart is cheap.
fn trial_moves(tokens: usize) -> usize {
    (64 + 3 * tokens).min(600)
}

#[derive(Debug, Default)]
pub(super) struct Stack {
    pub(super) frames: Frames,
    pub(super) actions: Actions,
    pub(super) links: Links,
    pub(super) log: Log,
    /// How many times in a row trials have given up. Each halves the moves of the next, for where they never help.
    pub(super) failed_trials: u32,
}

/// Why the stack stopped.
pub(super) enum Halt {
    Accepted(Yield),
    /// No action is possible in front of the token at this position.
    Rejected(Position),
    /// Several are, or it was told to pause.
    Conflict,
}

impl Stack {
    pub(super) fn reset(&mut self, start: StateId) {
        self.frames.reset(start);
        self.failed_trials = 0;
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.frames.heap_bytes() + self.actions.heap_bytes() + self.links.heap_bytes() + self.log.heap_bytes()
    }

    /// Runs while there is one action, and no further than the position `pause`. If it `LOGS`, it writes the log and
    /// no forest, and takes an adjunction for a conflict.
    pub(super) fn run<const LOGS: bool>(
        &mut self,
        context: &Context,
        graph: &mut Graph,
        meter: &mut Meter,
        pause: Position,
    ) -> Result<Halt, Stop> {
        let Entry { mut state, mut position, .. } = self.frames.top();
        let patience = context.catalog.symbols.len() + 16;
        while position != pause {
            let next = context.terminal_set(position);
            // Reductions that never get lower on the stack are going round a cycle.
            let (mut lowest, mut idle, mut steps) = (self.frames.entries.len(), 0, 1);
            let mut action = self.actions.action(context, state, next);
            state = loop {
                let (subtree, children) = match action {
                    Action::Shift(target) => break target,
                    Action::Reduce(subtree, children) if idle < patience => (subtree, children),
                    other => match self.rare_action::<LOGS>(context, graph, other, pause, &mut steps) {
                        Ok(survivor) => {
                            action = survivor;
                            continue;
                        }
                        Err(halt) => return Ok(halt),
                    },
                };
                let (info, entries) = (|| context.catalog.symbol(subtree), &self.frames.entries);
                let height = entries.len() - children as usize;
                let below = entries[height - 1];
                let Some(mut edges) =
                    edges_of(context.catalog, subtree, |child| entries[height + child as usize].edges)
                else {
                    return Ok(Halt::Rejected(position));
                };
                state = match self.actions.route(context, below.state, subtree) {
                    Route::Substitute(target, tree) if LOGS => {
                        self.log.finish(tree, position);
                        target
                    }
                    Route::Child(target) if LOGS => target,
                    Route::Child(target) => {
                        self.frames.slots.extend(info().allows_adjunction().then_some(Yield::VACANT));
                        target
                    }
                    Route::Substitute(target, tree) => {
                        self.frames.slots.extend(info().allows_adjunction().then_some(Yield::VACANT));
                        let finished = self.finish(context, graph, tree, below, position);
                        self.frames.slots.push(finished);
                        target
                    }
                    _ => match self.only_way(context, below.state, subtree, next, &mut steps) {
                        Ok(Way { end: End::Substitute(tree), target, .. }) if LOGS => {
                            self.log.finish(tree, position);
                            target
                        }
                        Ok(_) if LOGS => return Ok(Halt::Conflict),
                        Ok(way) => {
                            edges = self.follow(context, graph, way, (subtree, edges), below);
                            way.target
                        }
                        Err(halt) => return Ok(halt),
                    },
                };
                self.frames.entries.truncate(height);
                self.frames.push(state, position, edges);
                (lowest, idle) = if height < lowest { (height, 0) } else { (lowest, idle + 1) };
                steps += 1;
                action = self.actions.action(context, state, next);
            };
            if !LOGS {
                self.frames.slots.push(Yield::token(position));
            }
            position = position.next();
            self.frames.push(state, position, Edges::CLOSED);
            if meter.count(steps) {
                context.check(meter, self.heap_bytes() + graph.heap_bytes())?;
            }
        }
        Ok(Halt::Conflict)
    }

    /// What to do in place of an action that is no plain shift or reduction.
    #[inline(never)]
    fn rare_action<const LOGS: bool>(
        &mut self,
        context: &Context,
        graph: &mut Graph,
        action: Action,
        pause: Position,
        steps: &mut usize,
    ) -> Result<Action, Halt> {
        match action {
            Action::Conflict(rivals) => self.settle(context, rivals, pause, steps),
            Action::Accept if LOGS => Err(Halt::Accepted(Yield::VACANT)),
            Action::Accept => {
                graph.rows_are_in_postorder = !(self.frames.holds_nodes || self.frames.has_adjoined);
                Err(Halt::Accepted(self.frames.slots[0]))
            }
            Action::Error => Err(Halt::Rejected(self.frames.top().position)),
            _ => Err(Halt::Conflict),
        }
    }

    /// The one of the rival actions that the next tokens allow.
    fn settle(
        &mut self,
        context: &Context,
        rivals: u32,
        pause: Position,
        steps: &mut usize,
    ) -> Result<Action, Halt> {
        let moves = if context.tries_conflicts { trial_moves(context.tokens.len()) } else { 0 };
        let budget = moves >> self.failed_trials.min(3);
        let mut trials = Trials::new(context, &mut self.actions, &self.frames, &mut self.links, budget);
        let verdict = trials.settle(rivals, self.frames.top().position, pause);
        *steps += budget - trials.budget;
        self.failed_trials = if verdict.is_ok() { 0 } else { self.failed_trials + 1 };
        match verdict {
            Ok(Verdict::Take(action)) => Ok(action),
            Ok(Verdict::Rejected(position)) => Err(Halt::Rejected(position)),
            Err(GaveUp) => Err(Halt::Conflict),
        }
    }

    /// Takes the slots above `below` off the stack, as a use of `tree`.
    #[inline]
    fn finish(
        &mut self,
        context: &Context,
        graph: &mut Graph,
        tree: Name,
        below: Entry,
        end: Position,
    ) -> Yield {
        let slots = &self.frames.slots[below.slots as usize..];
        let value = if !context.builds_forest {
            Yield::VACANT
        } else if self.frames.holds_nodes && slots.iter().any(|slot| slot.as_node().is_some()) {
            let (body, node) = (graph.sequence(slots), graph.add_tree_node(below.position, end));
            graph.add_edge(node, Head::tree(tree).into(), body);
            node
        } else {
            let row = Yield::row(graph.rows.len());
            push_row(&mut graph.rows, Head::tree(tree), below.position, end, slots);
            row
        };
        self.frames.slots.truncate(below.slots as usize);
        value
    }

    fn only_way(
        &mut self,
        context: &Context,
        below: StateId,
        subtree: Symbol,
        next: TerminalSet,
        steps: &mut usize,
    ) -> Result<Way, Halt> {
        let sites = self.frames.sites.iter().rev().map(|site| site.subtree);
        let mut only = Err(Halt::Rejected(self.frames.top().position));
        *steps += for_each_way(context, below, subtree, next, sites, |way| {
            if self.actions.action(context, way.target, next) != Action::Error {
                only = if matches!(only, Err(Halt::Rejected(_))) && !way.is_ambiguous {
                    Ok(way)
                } else {
                    Err(Halt::Conflict)
                };
            }
        });
        only
    }

    /// Takes a completed subtree along a way. Returns the edges of what it has become.
    fn follow(
        &mut self,
        context: &Context,
        graph: &mut Graph,
        way: Way,
        (mut root, mut edges): (Symbol, Edges),
        below: Entry,
    ) -> Edges {
        if let End::Foot = way.end {
            self.frames.suspend(root, edges, below);
            return Edges::CLOSED;
        }
        let end = self.frames.top().position;
        self.frames.slots.extend(context.catalog.symbol(root).allows_adjunction().then_some(Yield::VACANT));
        for _ in 0..way.adjunctions {
            let Some(site) = self.frames.sites.pop() else { break };
            let tree = adjoinable(context, root, site.subtree).next().unwrap_or_default();
            let adjoined = self.finish(context, graph, tree, below, end);
            self.frames.resume(site);
            self.frames.slots.push(adjoined);
            (root, edges) = (site.subtree, site.edges);
        }
        if let End::Substitute(tree) = way.end {
            let finished = self.finish(context, graph, tree, below, end);
            self.frames.slots.push(finished);
        }
        edges
    }
}
