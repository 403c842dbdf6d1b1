//! What a conflict comes from: the stacks under which each of its actions can read the next token.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::examples::Examples;
use crate::parser::Parser;
use crate::table::{Catalog, Closed, Item, Kind, Lookahead, StateId, States, Symbol};

/// What a [`Conflict`](crate::Conflict) comes from, gravest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum ConflictKind {
    /// Some sentence has several derivations, and the example is one.
    Ambiguity,
    /// Later tokens may settle it: no ambiguous sentence was found.
    Undecided,
    /// No stack allows two of its actions. Only the table's lookahead is too coarse to know that.
    Artefact,
}

/// Larger tables are not judged, and a search gives up after as many steps.
const MOST_STATES: usize = 5000;
/// How many stacks are tried for each action.
const CONTEXTS: usize = 6;

/// The closed, reachable states as a graph.
pub(super) struct Automaton<'a> {
    /// With a table of its own, so that parsing examples closes none of the user's states.
    parser: Parser,
    catalog: &'a Catalog,
    states: &'a States,
    examples: &'a Examples<'a>,
    order: Vec<StateId>,
    /// By state: those with a transition to it, the one on a shortest path from the start first.
    sources: FxHashMap<StateId, Vec<StateId>>,
    /// The search follows no adjunction, and needs every state.
    pub(super) can_judge: bool,
}

/// A stack whose lower part is found as it is popped.
#[derive(Clone)]
struct Probe {
    /// What the stack must have been at the conflict, from the top.
    context: Vec<StateId>,
    /// What is on it now, above the last of `context`.
    above: Vec<StateId>,
    /// The reduction that is under way, and how many entries it still has to pop.
    subtree: Symbol,
    pops: u32,
}

impl<'a> Automaton<'a> {
    pub(super) fn new(parser: &'a Parser, states: &'a States, examples: &'a Examples) -> Self {
        let (catalog, order) =
            (parser.engine.catalog(), states.reachable(parser.engine.start_state(states), None));
        let mut sources: FxHashMap<StateId, Vec<StateId>> = FxHashMap::default();
        for &state in &order {
            let transitions = states.if_closed(state).into_iter().flat_map(Closed::transitions);
            transitions.for_each(|(_, target)| sources.entry(target).or_default().push(state));
        }
        let can_judge = order.len() <= MOST_STATES
            && order.iter().all(|&state| states.if_closed(state).is_some())
            && catalog.symbols_in_use(Kind::Foot).next().is_none()
            && catalog.nullable_classes.is_empty();
        Self { parser: parser.with_empty_table(), catalog, states, examples, order, sources, can_judge }
    }

    /// A shortest stack with this top.
    fn path_to(&self, top: StateId) -> Vec<StateId> {
        let mut path: Vec<_> =
            std::iter::successors(Some(top), |state| self.sources.get(state).map(|all| all[0])).collect();
        path.reverse();
        path
    }

    fn terminals_of(&self, stack: &[StateId]) -> Option<Vec<Symbol>> {
        self.examples.shortest.of_all(
            stack[1..].iter().map(|&state| self.catalog.item(Item(self.states.kernel(state)[0])).before),
        )
    }

    /// Each with terminals that lead to it.
    pub(super) fn closed_states(&self) -> impl Iterator<Item = (StateId, Closed<'a>, Vec<Symbol>)> {
        self.order.iter().filter_map(|&state| {
            Some((state, self.states.if_closed(state)?, self.terminals_of(&self.path_to(state))?))
        })
    }

    /// The stacks at `state` under which an action gets to read `next`, each with what it has then become. `None` if
    /// the search gave up.
    fn contexts(
        &self,
        state: StateId,
        action: Symbol,
        next: Option<Symbol>,
        lookahead: &Lookahead,
    ) -> Option<Vec<[Vec<StateId>; 2]>> {
        let (catalog, mut found, mut seen) = (self.catalog, Vec::new(), FxHashSet::default());
        let stacks = |probe: &Probe, shifted: Option<StateId>| {
            let base = self.path_to(probe.context[probe.context.len() - 1]);
            [
                base.iter().chain(probe.context.iter().rev().skip(1)).copied().collect(),
                [&base[..], &probe.above, shifted.as_slice()].concat(),
            ]
        };
        let first = Probe {
            context: vec![state],
            above: Vec::new(),
            subtree: action,
            pops: catalog.symbol(action).children,
        };
        if Some(action) == next || action == catalog.goal {
            return Some(vec![stacks(
                &first,
                next.and_then(|next| self.states.closed(state, catalog).goto(next)),
            )]);
        }
        let mut pending = VecDeque::from([first]);
        while let Some(mut probe) = pending.pop_front().filter(|_| found.len() < CONTEXTS) {
            let base = probe.context[probe.context.len() - 1];
            if !seen.insert((base, probe.above.clone(), probe.subtree, probe.pops)) {
                continue;
            } else if seen.len() > MOST_STATES {
                return Some(found).filter(|found| !found.is_empty());
            } else if probe.pops > 0 {
                probe.pops -= 1;
                match probe.above.pop() {
                    Some(_) => pending.push_front(probe),
                    None => pending.extend((self.sources.get(&base).into_iter().flatten()).map(|source| {
                        Probe { context: [&probe.context[..], &[*source]].concat(), ..probe.clone() }
                    })),
                }
                continue;
            }
            let below = self.states.closed(probe.above.last().copied().unwrap_or(base), catalog);
            for target in [probe.subtree, catalog.symbol(probe.subtree).list]
                .into_iter()
                .filter_map(|symbol| below.goto(symbol))
            {
                let probe = Probe { above: [&probe.above[..], &[target]].concat(), ..probe.clone() };
                found.extend(
                    next.and_then(|next| self.states.closed(target, catalog).goto(next))
                        .map(|shifted| stacks(&probe, Some(shifted))),
                );
                for subtree in catalog.reductions(self.states, target, || lookahead) {
                    match subtree == catalog.goal {
                        true => found.extend(next.is_none().then(|| stacks(&probe, None))),
                        false => pending.push_back(Probe {
                            subtree,
                            pops: catalog.symbol(subtree).children,
                            ..probe.clone()
                        }),
                    }
                }
            }
        }
        Some(found)
    }

    /// `actions` are the terminal to shift and the subtrees to reduce. Also gives the terminals on either side of the
    /// conflict in a sentence that shows it, if one was found.
    pub(super) fn judge(
        &self,
        state: StateId,
        actions: impl Iterator<Item = Symbol>,
        next: Option<Symbol>,
        lookahead: &Lookahead,
    ) -> (ConflictKind, Option<[Vec<Symbol>; 2]>) {
        let contexts = actions
            .map(|action| self.can_judge.then(|| self.contexts(state, action, next, lookahead)).flatten());
        let Some(contexts) = contexts.collect::<Option<Vec<_>>>() else {
            return (ConflictKind::Undecided, None);
        };
        if contexts.iter().filter(|own| !own.is_empty()).count() < 2 {
            return (ConflictKind::Artefact, None);
        }
        let ambiguous = contexts.into_iter().flatten().find_map(|[before, after]| {
            let rest = self.examples.shortest.completion(self.catalog, self.states, after)?;
            let sides = [self.terminals_of(&before)?, [next.as_slice(), &rest].concat()];
            self.examples.is_ambiguous(&self.parser, &sides.concat()).then_some(sides)
        });
        (if ambiguous.is_some() { ConflictKind::Ambiguity } else { ConflictKind::Undecided }, ambiguous)
    }
}
