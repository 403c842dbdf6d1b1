//! The deterministic path: a plain LR stack, with a side stack of the sites that wait for their auxiliary tree
//! to finish. Together they are the paper's embedded pushdown automaton.
//!
//! An *entry* is a state. A *slot* holds what one leaf or site of an unfinished tree has got so far, and a finished
//! tree's slots become a *row* of the forest. With `alpha: S { "e" }` and `beta: S @NA { "a" S { S* "c" } }`, the
//! sentence `a e c` goes like this:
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
use crate::forest::graph::{Graph, Head, Yield, push_row};
use crate::grammar::Name;
use crate::input::Position;
use crate::limits::{Meter, Stop};
use crate::lookup::TerminalSet;
use crate::table::{StateId, Symbol};

/// A state, and the heights that everything had once its symbol was read.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub(super) state: StateId,
    pub(super) position: Position,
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
    pub(super) slots: Vec<Yield>,
    pub(super) sites: Vec<Site>,
    site_slots: Vec<Yield>,
    /// Whether the chart has put packed nodes among the slots.
    holds_nodes: bool,
    /// Whether a site has gone under a foot, which puts its rows out of order.
    has_adjoined: bool,
    pub(super) actions: Actions,
}

/// Why the stack stopped.
pub(super) enum Halt {
    Accepted(Yield),
    /// No action is possible in front of the token at this position.
    Rejected(Position),
    /// Several are, or it was told to pause.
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

enum Ways {
    None,
    One(Way),
    Several,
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
        (self.holds_nodes, self.has_adjoined) = (false, false);
        self.push(start, Position(0));
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let slots = size_of_val(&*self.slots) + size_of_val(&*self.site_slots);
        size_of_val(&*self.entries) + size_of_val(&*self.sites) + slots + self.actions.bytes
    }

    pub(super) fn top(&self) -> Entry {
        self.entries[self.entries.len() - 1]
    }

    /// Drops all above an entry but the first `kept_sites` sites, for the chart to put its own in their place.
    pub(super) fn cut_back(&mut self, entry: usize, kept_sites: u32) {
        let kept = self.entries[entry];
        self.entries.truncate(entry + 1);
        self.slots.truncate(kept.slots as usize);
        self.truncate_sites(kept.sites.max(kept_sites) as usize);
        self.holds_nodes = true;
    }

    #[inline]
    pub(super) fn push(&mut self, state: StateId, position: Position) {
        self.entries.push(Entry {
            state,
            position,
            slots: self.slots.len() as u32,
            sites: self.sites.len() as u32,
        });
    }

    pub(super) fn push_site(&mut self, subtree: Symbol, slot: Yield) {
        self.sites.push(Site { subtree, first_slot: self.site_slots.len() as u32 });
        self.site_slots.extend((slot != Yield::NOTHING).then_some(slot));
    }

    fn truncate_sites(&mut self, len: usize) {
        if let Some(site) = self.sites.get(len) {
            self.site_slots.truncate(site.first_slot as usize);
        }
        self.sites.truncate(len);
    }

    pub(super) fn slots_of_site(&self, site: usize) -> &[Yield] {
        let end = self.sites.get(site + 1).map_or(self.site_slots.len(), |next| next.first_slot as usize);
        &self.site_slots[self.sites[site].first_slot as usize..end]
    }

    pub(super) fn slots_of_entry(&self, entry: usize) -> &[Yield] {
        &self.slots[self.entries[entry - 1].slots as usize..self.entries[entry].slots as usize]
    }

    /// Runs while there is one action, and no further than the position `pause`.
    pub(super) fn run(
        &mut self,
        context: &Context,
        graph: &mut Graph,
        meter: &mut Meter,
        pause: Position,
    ) -> Result<Halt, Stop> {
        let Entry { mut state, mut position, .. } = self.top();
        let patience = context.catalog.symbols.len() + 16;
        while position != pause {
            let next = context.terminal_set(position);
            // Reductions that never get lower on the stack are going round a cycle.
            let (mut lowest, mut idle, mut steps) = (self.entries.len(), 0, 1);
            state = loop {
                let subtree = match self.actions.action(context, state, next) {
                    Action::Shift(target) => break target,
                    Action::Reduce(subtree) if idle < patience => subtree,
                    Action::Accept => {
                        graph.rows_are_in_postorder = !(self.holds_nodes || self.has_adjoined);
                        return Ok(Halt::Accepted(self.slots[0]));
                    }
                    Action::Error => return Ok(Halt::Rejected(position)),
                    _ => return Ok(Halt::Conflict),
                };
                let info = context.catalog.symbol(subtree);
                let height = self.entries.len() - info.children as usize;
                let below = self.entries[height - 1];
                state = match self.actions.route(context, below.state, subtree) {
                    Route::Child(target) => {
                        self.slots.extend(info.allows_adjunction().then_some(Yield::VACANT));
                        target
                    }
                    Route::Substitute(target, tree) => {
                        self.slots.extend(info.allows_adjunction().then_some(Yield::VACANT));
                        let finished = self.finish(context, graph, tree, below, position);
                        self.slots.push(finished);
                        target
                    }
                    _ => match self.choose(context, below.state, subtree, next, &mut steps) {
                        Ways::One(way) => self.follow(context, graph, way, subtree, below, position),
                        Ways::None => return Ok(Halt::Rejected(position)),
                        Ways::Several => return Ok(Halt::Conflict),
                    },
                };
                self.entries.truncate(height);
                self.push(state, position);
                (lowest, idle) = if height < lowest { (height, 0) } else { (lowest, idle + 1) };
                steps += 1;
            };
            self.slots.push(Yield::token(position));
            position = position.next();
            self.push(state, position);
            if meter.count(steps) {
                context.check(meter, self.heap_bytes() + graph.heap_bytes())?;
            }
        }
        Ok(Halt::Conflict)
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
        let slots = &self.slots[below.slots as usize..];
        let value = if !context.builds_forest {
            Yield::VACANT
        } else if self.holds_nodes && slots.iter().any(|slot| slot.as_node().is_some()) {
            let (body, node) = (graph.sequence(slots), graph.add_tree_node(below.position, end));
            graph.add_edge(node, Head::tree(tree).into(), body);
            node
        } else {
            let row = Yield::row(graph.rows.len());
            push_row(&mut graph.rows, Head::tree(tree), below.position, end, slots);
            row
        };
        self.slots.truncate(below.slots as usize);
        value
    }

    /// The trees at `root` that may adjoin at `site`.
    fn adjoinable<'a>(context: &'a Context, root: Symbol, site: Symbol) -> impl Iterator<Item = Name> + 'a {
        context.catalog.trees_at(root).iter().copied().filter(move |&tree| context.allows(site, tree))
    }

    /// The ways on for a completed subtree.
    fn choose(
        &mut self,
        context: &Context,
        below: StateId,
        subtree: Symbol,
        next: TerminalSet,
        steps: &mut usize,
    ) -> Ways {
        let (catalog, closed, follows) =
            (context.catalog, context.closed(below), &context.lookup.lookahead(next).follows);
        let mut ways = Ways::None;
        let mut offer = |symbol: Symbol, adjunctions: usize, end: End| {
            if follows.contains(symbol.0)
                && let Some(target) = closed.goto(symbol)
                && self.actions.action(context, target, next) != Action::Error
            {
                let is_only = matches!(ways, Ways::None) && !matches!(end, End::Ambiguous);
                ways = if is_only { Ways::One(Way { adjunctions, end, target }) } else { Ways::Several };
            }
        };
        offer(catalog.symbol(subtree).foot, 0, End::Foot);
        let (mut top, mut adjunctions, mut ambiguous) = (subtree, 0, false);
        while (adjunctions > 0 || !catalog.symbol(top).obligatory)
            && closed.wants(top)
            && follows.contains(top.0)
        {
            let info = catalog.symbol(top);
            offer(top, adjunctions, if ambiguous { End::Ambiguous } else { End::Child });
            if !info.has_foot {
                let tree =
                    catalog.trees_at(top).first().filter(|_| !ambiguous && catalog.trees_at(top).len() == 1);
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
        ways
    }

    fn follow(
        &mut self,
        context: &Context,
        graph: &mut Graph,
        way: Way,
        subtree: Symbol,
        below: Entry,
        end: Position,
    ) -> StateId {
        if let End::Foot = way.end {
            self.has_adjoined = true;
            self.sites.push(Site { subtree, first_slot: self.site_slots.len() as u32 });
            self.site_slots.extend(self.slots.drain(below.slots as usize..));
            return way.target;
        }
        self.slots.extend(context.catalog.symbol(subtree).allows_adjunction().then_some(Yield::VACANT));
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
