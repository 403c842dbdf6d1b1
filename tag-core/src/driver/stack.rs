//! The deterministic path: a plain LR stack, with a side stack of the sites that wait for their auxiliary tree
//! to finish. Together they are the paper's embedded pushdown automaton.

use super::actions::{Action, Actions, Route};
use super::{Context, Outcome, TerminalSet};
use crate::forest::graph::{Graph, Head, Value, push_row};
use crate::grammar::Name;
use crate::limits::{Meter, Stop};
use crate::table::{StateId, Symbol};

/// A state, and the heights that everything had once its symbol was read.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub(super) state: StateId,
    pub(super) position: u32,
    pub(super) slots: u32,
    /// If the symbol has a foot, its site is the last of these.
    pub(super) sites: u32,
}

/// A subtree that went under a foot. If it has a foot of its own, that one's site is the one before.
#[derive(Clone, Copy, Debug)]
pub(super) struct Site {
    pub(super) subtree: Symbol,
    first_slot: u32,
}

#[derive(Debug, Default)]
pub(super) struct Stack {
    pub(super) entries: Vec<Entry>,
    /// The slots of the trees that are not finished.
    pub(super) slots: Vec<Value>,
    pub(super) sites: Vec<Site>,
    site_slots: Vec<Value>,
    /// Whether the chart has put packed nodes among the slots.
    pub(super) holds_nodes: bool,
    pub(super) actions: Actions,
}

pub(super) enum Halt {
    Done(Outcome),
    Conflict,
}

/// One way for a completed subtree to go on.
#[derive(Clone, Copy)]
struct Way {
    /// How many waiting sites it resolves first: the paper's *reduce root*.
    adjunctions: usize,
    end: End,
    target: StateId,
}

#[derive(Clone, Copy)]
enum End {
    /// The paper's *resume right*.
    Foot,
    Child,
    Substitute(Name),
    /// Several trees would do.
    Ambiguous,
}

impl Stack {
    pub(super) fn reset(&mut self, start: StateId) {
        self.entries.clear();
        self.slots.clear();
        self.truncate_sites(0);
        self.holds_nodes = false;
        self.push(start, 0);
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let slots = size_of_val(&*self.slots) + size_of_val(&*self.site_slots);
        size_of_val(&*self.entries) + size_of_val(&*self.sites) + slots + self.actions.bytes
    }

    #[inline]
    pub(super) fn push(&mut self, state: StateId, position: u32) {
        self.entries.push(Entry {
            state,
            position,
            slots: self.slots.len() as u32,
            sites: self.sites.len() as u32,
        });
    }

    pub(super) fn push_site(&mut self, subtree: Symbol, slot: Value) {
        self.sites.push(Site { subtree, first_slot: self.site_slots.len() as u32 });
        self.site_slots.extend((slot != Value::NOTHING).then_some(slot));
    }

    pub(super) fn truncate_sites(&mut self, len: usize) {
        if let Some(site) = self.sites.get(len) {
            self.site_slots.truncate(site.first_slot as usize);
        }
        self.sites.truncate(len);
    }

    pub(super) fn slots_of_site(&self, site: usize) -> &[Value] {
        let end = self.sites.get(site + 1).map_or(self.site_slots.len(), |next| next.first_slot as usize);
        &self.site_slots[self.sites[site].first_slot as usize..end]
    }

    pub(super) fn slots_of_entry(&self, entry: usize) -> &[Value] {
        &self.slots[self.entries[entry - 1].slots as usize..self.entries[entry].slots as usize]
    }

    /// Runs while there is one action, and no further than the position `pause`.
    pub(super) fn run(
        &mut self,
        context: &Context,
        graph: &mut Graph,
        meter: &mut Meter,
        pause: u32,
    ) -> Result<Halt, Stop> {
        let Entry { mut state, mut position, .. } = self.entries[self.entries.len() - 1];
        let patience = context.rules.symbols.len() + 16;
        while position != pause {
            let next = context.terminal_set(position);
            // Reductions that never get lower on the stack are going round a cycle.
            let (mut lowest, mut idle, mut steps) = (self.entries.len(), 0, 1);
            state = loop {
                let subtree = match self.actions.action(context, state, next) {
                    Action::Shift(target) => break target,
                    Action::Reduce(subtree) if idle < patience => subtree,
                    Action::Accept => return Ok(Halt::Done(Outcome::Accepted(self.slots[0]))),
                    Action::Error => return Ok(Halt::Done(Outcome::Rejected(position))),
                    _ => return Ok(Halt::Conflict),
                };
                let info = context.rules.symbol(subtree);
                let height = self.entries.len() - info.children as usize;
                let below = self.entries[height - 1];
                state = match self.actions.route(context, below.state, subtree) {
                    Route::Child(target) => {
                        self.slots.extend(info.allows_adjunction().then_some(Value::VACANT));
                        target
                    }
                    Route::Substitute(target, tree) => {
                        self.slots.extend(info.allows_adjunction().then_some(Value::VACANT));
                        let finished = self.finish(context, graph, tree, below, position);
                        self.slots.push(finished);
                        target
                    }
                    _ => match self.choose(context, below.state, subtree, next, &mut steps) {
                        Ok(way) => self.follow(context, graph, way, subtree, below, position),
                        Err(0) => return Ok(Halt::Done(Outcome::Rejected(position))),
                        Err(_) => return Ok(Halt::Conflict),
                    },
                };
                self.entries.truncate(height);
                self.push(state, position);
                (lowest, idle) = if height < lowest { (height, 0) } else { (lowest, idle + 1) };
                steps += 1;
            };
            self.slots.push(Value::token(position));
            position += 1;
            self.push(state, position);
            if meter.count(steps) {
                context.check(meter, self.heap_bytes() + graph.heap_bytes())?;
            }
        }
        Ok(Halt::Conflict)
    }

    /// Takes the slots above `below` off the stack, as a use of `tree`.
    #[inline]
    fn finish(&mut self, context: &Context, graph: &mut Graph, tree: Name, below: Entry, end: u32) -> Value {
        let slots = &self.slots[below.slots as usize..];
        let value = if !context.builds_forest {
            Value::VACANT
        } else if self.holds_nodes && slots.iter().any(|slot| slot.as_node().is_some()) {
            let (body, node) = (graph.sequence(slots), graph.add_tree_node(below.position, end));
            graph.add_edge(node, Value(Head::tree(tree).0), body);
            node
        } else {
            let row = Value::row(graph.rows.len());
            push_row(&mut graph.rows, Head::tree(tree), below.position, end, slots);
            row
        };
        self.slots.truncate(below.slots as usize);
        value
    }

    /// The trees at `root` that may adjoin at `site`.
    fn adjoinable<'a>(context: &'a Context, root: Symbol, site: Symbol) -> impl Iterator<Item = Name> + 'a {
        context.rules.trees_at(root).iter().copied().filter(move |&tree| context.allows(site, tree))
    }

    /// The only way on for a completed subtree; else how many there are, up to two.
    fn choose(
        &mut self,
        context: &Context,
        below: StateId,
        subtree: Symbol,
        next: TerminalSet,
        steps: &mut usize,
    ) -> Result<Way, u8> {
        let (rules, closed, follows) =
            (context.rules, context.closed(below), &context.lookup.lookahead(next).follows);
        let (mut only, mut ways) = (None, 0u8);
        let mut offer = |symbol: Symbol, adjunctions: usize, end: End| {
            if follows.contains(symbol.0)
                && let Some(target) = closed.goto(symbol)
                && self.actions.action(context, target, next) != Action::Error
            {
                only = Some(Way { adjunctions, end, target });
                ways = 2.min(ways + 1 + u8::from(matches!(end, End::Ambiguous)));
            }
        };
        offer(rules.symbol(subtree).foot, 0, End::Foot);
        let (mut top, mut adjunctions, mut ambiguous) = (subtree, 0, false);
        while (adjunctions > 0 || !rules.symbol(top).obligatory)
            && closed.wants(top)
            && follows.contains(top.0)
        {
            let info = rules.symbol(top);
            offer(top, adjunctions, if ambiguous { End::Ambiguous } else { End::Child });
            if !info.has_foot {
                let tree =
                    rules.trees_at(top).first().filter(|_| !ambiguous && rules.trees_at(top).len() == 1);
                offer(info.list, adjunctions, tree.map_or(End::Ambiguous, |&tree| End::Substitute(tree)));
                break;
            }
            let site = self.sites[self.sites.len() - 1 - adjunctions].subtree;
            match Self::adjoinable(context, top, site).count() {
                0 => break,
                trees => ambiguous |= trees > 1,
            }
            (top, adjunctions) = (site, adjunctions + 1);
        }
        *steps += adjunctions;
        only.filter(|_| ways == 1).ok_or(ways)
    }

    fn follow(
        &mut self,
        context: &Context,
        graph: &mut Graph,
        way: Way,
        subtree: Symbol,
        below: Entry,
        end: u32,
    ) -> StateId {
        if let End::Foot = way.end {
            graph.rows_are_scattered = true;
            self.sites.push(Site { subtree, first_slot: self.site_slots.len() as u32 });
            self.site_slots.extend(self.slots.drain(below.slots as usize..));
            return way.target;
        }
        self.slots.extend(context.rules.symbol(subtree).allows_adjunction().then_some(Value::VACANT));
        let mut root = subtree;
        for _ in 0..way.adjunctions {
            let Some(site) = self.sites.pop() else { break };
            let tree = Self::adjoinable(context, root, site.subtree).next().unwrap_or_default();
            let adjoined = self.finish(context, graph, tree, below, end);
            self.slots.extend(self.site_slots.drain(site.first_slot as usize..));
            self.slots.push(adjoined);
            root = site.subtree;
        }
        if let End::Substitute(tree) = way.end {
            let finished = self.finish(context, graph, tree, below, end);
            self.slots.push(finished);
        }
        way.target
    }
}
