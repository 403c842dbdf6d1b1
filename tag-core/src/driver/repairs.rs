//! The search for insertions and deletions that let a sentence parse, after Diekmann and Tratt's CPCT+.
//!
//! A *front* is the set of stacks that the tokens so far lead to. Where a front dies, the *candidates* are the
//! cheapest ways to read three more tokens, and the single changes a little further back that do as much. They race
//! through the text that follows, and the one that gets furthest wins.

use rustc_hash::FxHashSet;

use super::context::Context;
use super::trials::{Links, Top, Trials};
use super::{Continuations, Driver};
use crate::input::{Position, TypeId};
use crate::limits::{Meter, Stop};
use crate::lookup::TerminalSet;
use crate::table::{Shortest, Symbol};

/// A repair must let this many tokens be read.
const PROOF: u32 = 3;
/// How far back a single change is tried, and how far candidates race.
const BACK: usize = 24;
const RACE: u32 = 4000;
/// The moves for one error, and for each after the first `THOROUGH`.
const MOVES: [usize; 2] = [150_000, 8_000];
const THOROUGH: usize = 30;
/// At this error, all the rest is left out.
const LAST_ERROR: usize = 500;
const WIDEST_FRONT: usize = 32;

type Front = Vec<Top>;

/// One change, in front of or to the token at a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    Insert(Position, Symbol),
    Delete(Position),
}

#[derive(Debug)]
pub(crate) struct Mended {
    pub(crate) position: Position,
    pub(crate) expected: Continuations,
    pub(crate) changes: Vec<Change>,
}

#[derive(Clone)]
struct Candidate {
    front: Front,
    position: Position,
    changes: Vec<Change>,
}

struct Search<'a, 'c> {
    context: &'a Context<'c>,
    trials: Trials<'a, 'c>,
    insertable: Vec<(Symbol, TerminalSet)>,
}

impl Search<'_, '_> {
    /// Empty if no stack can read the token, or if the moves have run out.
    fn read(&mut self, front: &[Top], next: TerminalSet) -> Front {
        let mut later = Front::new();
        for &top in front {
            let reach =
                |top| later.extend((later.len() < WIDEST_FRONT && !later.contains(&top)).then_some(top));
            if self.trials.read(top, None, next, reach).is_err() {
                break;
            }
        }
        later
    }

    /// Reads on to `goal`, or to acceptance, which counts as reading the end.
    fn advance(&mut self, mut candidate: Candidate, goal: Position) -> Option<Candidate> {
        while candidate.position < goal
            && candidate.position <= self.context.end()
            && !candidate.front.is_empty()
        {
            candidate.front = self.read(&candidate.front, self.context.terminal_set(candidate.position));
            candidate.position = candidate.position.next();
        }
        (!candidate.front.is_empty()).then_some(candidate)
    }

    /// All that one more change makes of a candidate. An insertion after a deletion would repeat the other order.
    fn changed(&mut self, from: &Candidate) -> Vec<Candidate> {
        let with = |front, position, change| Candidate {
            front,
            position,
            changes: [&from.changes[..], &[change]].concat(),
        };
        let mut all = Vec::new();
        let has_deleted =
            from.changes.last() == Some(&Change::Delete(Position(from.position.0.wrapping_sub(1))));
        for index in 0..if has_deleted { 0 } else { self.insertable.len() } {
            let (terminal, set) = self.insertable[index];
            let front = self.read(&from.front, set);
            all.extend(
                (!front.is_empty())
                    .then(|| with(front, from.position, Change::Insert(from.position, terminal))),
            );
        }
        all.extend(
            (from.position < self.context.end())
                .then(|| with(from.front.clone(), from.position.next(), Change::Delete(from.position))),
        );
        all
    }

    fn cheapest(&mut self, stuck: &Candidate) -> Vec<Candidate> {
        let (mut level, mut seen, mut found) = (vec![stuck.clone()], FxHashSet::default(), Vec::new());
        while found.is_empty() && !level.is_empty() && self.trials.budget > 0 {
            for from in std::mem::take(&mut level) {
                for mut candidate in if self.trials.budget > 0 { self.changed(&from) } else { Vec::new() } {
                    if !seen.insert((candidate.front.clone(), candidate.position)) {
                        continue;
                    }
                    // It may also be changed again after each token that it reads.
                    let goal = Position(candidate.position.0 + PROOF);
                    while candidate.position < goal && candidate.position <= self.context.end() {
                        level.push(candidate.clone());
                        let next = candidate.position.next();
                        let Some(further) = self.advance(candidate.clone(), next) else { break };
                        candidate = further;
                    }
                    found.extend(
                        (candidate.position == goal || candidate.position > self.context.end())
                            .then_some(candidate),
                    );
                }
            }
        }
        found
    }

    /// The one that gets furthest; of those, the first.
    fn winner(&mut self, mut racing: Vec<Candidate>, start: Position) -> Option<Vec<Change>> {
        racing.sort_by_key(|candidate| candidate.changes.len());
        for goal in (start.0 + PROOF..start.0 + RACE).map(Position) {
            let mut seen = FxHashSet::default();
            let further = racing.iter().filter_map(|candidate| self.advance(candidate.clone(), goal));
            let further: Vec<_> =
                further.filter(|own| seen.insert((own.front.clone(), own.position))).collect();
            if further.is_empty() {
                break;
            }
            racing = further;
            if racing.len() == 1 || goal > self.context.end() {
                break;
            }
        }
        racing.into_iter().next().map(|candidate| candidate.changes)
    }

    /// Leaves tokens out until the front can go on, and completes it if they run out.
    fn skip_ahead(&mut self, stuck: &Candidate, gives_up: bool) -> Option<Vec<Change>> {
        let (context, mut changes) = (self.context, Vec::new());
        for position in (stuck.position.0..context.end().0).map(Position) {
            changes.push(Change::Delete(position));
            self.trials.budget = MOVES[1];
            let from = Candidate { position: position.next(), ..stuck.clone() };
            if !gives_up && self.advance(from, Position(position.0 + 1 + PROOF)).is_some() {
                return Some(changes);
            }
        }
        let shortest = Shortest::new(context.catalog, |terminal| {
            self.insertable.iter().any(|own| own.0 == terminal).then_some(1)
        });
        let completion = shortest.completion(
            context.catalog,
            context.states,
            self.trials.states(*stuck.front.first()?),
        )?;
        changes.extend(completion.into_iter().map(|terminal| Change::Insert(context.end(), terminal)));
        Some(changes)
    }

    /// `history` has the fronts since the last repair, and ends with the one that is stuck.
    fn mend(&mut self, history: &[Candidate], errors: usize) -> Option<Mended> {
        let (stuck, moves) = (history.last()?, MOVES[usize::from(errors >= THOROUGH)]);
        self.trials.budget = MOVES[0];
        let terminals = self
            .insertable
            .clone()
            .into_iter()
            .filter(|own| !self.read(&stuck.front, own.1).is_empty())
            .map(|own| own.0)
            .collect();
        let expected = Continuations {
            terminals,
            end: !self.read(&stuck.front, TerminalSet::END).is_empty(),
            exact: true,
        };
        let mut candidates = Vec::new();
        if errors + 1 < LAST_ERROR {
            self.trials.budget = moves;
            candidates = self.cheapest(stuck);
            self.trials.budget = moves;
            for earlier in history.iter().rev().skip(1).take(BACK) {
                let changed = self.changed(earlier);
                candidates.extend(
                    changed
                        .into_iter()
                        .filter_map(|own| self.advance(own, Position(stuck.position.0 + PROOF))),
                );
            }
        }
        self.trials.budget = 2 * moves;
        let changes = self
            .winner(candidates, stuck.position)
            .or_else(|| self.skip_ahead(stuck, errors + 1 >= LAST_ERROR))?;
        Some(Mended { position: stuck.position, expected, changes })
    }

    /// The front after `changes`, and the position that it is at.
    fn apply(&mut self, history: &[Candidate], changes: &[Change]) -> Option<Candidate> {
        let place = |&(Change::Insert(position, _) | Change::Delete(position)): &Change| position;
        let mut now = history
            .iter()
            .rfind(|own| changes.first().is_none_or(|first| own.position <= place(first)))?
            .clone();
        for change in changes {
            self.trials.budget = MOVES[0];
            now = self.advance(now, place(change))?;
            match *change {
                Change::Insert(_, terminal) => {
                    now.front = self.read(&now.front, self.insertable.iter().find(|own| own.0 == terminal)?.1)
                }
                Change::Delete(position) => now.position = position.next(),
            }
        }
        (!now.front.is_empty() && !changes.is_empty()).then_some(now)
    }
}

impl Driver {
    /// The errors of a sentence with their repairs, and whether those reach acceptance. `insertable` has a type for
    /// each terminal that may be put in.
    pub(crate) fn repairs(
        &mut self,
        context: &Context,
        insertable: &[(Symbol, TypeId)],
        meter: &mut Meter,
    ) -> Result<(Vec<Mended>, bool), Stop> {
        let (stack, mut links) = (&mut self.stack, Links::shared());
        stack.reset(context.start);
        let trials = Trials::new(context, &mut stack.actions, &stack.frames, &mut links, 0);
        let insertable = insertable
            .iter()
            .map(|&(terminal, kind)| (terminal, context.selected.sets[kind.index()]))
            .collect();
        let mut history =
            vec![Candidate { front: vec![trials.real_top()], position: Position(0), changes: Vec::new() }];
        let (mut search, mut mended) = (Search { context, trials, insertable }, Vec::new());
        while let Some(now) = history.last().filter(|now| now.position <= context.end()).cloned() {
            search.trials.budget = MOVES[0];
            let (next, mut steps) = (now.position.next(), 1);
            if let Some(further) = search.advance(now, next) {
                history.drain(..history.len().saturating_sub(BACK));
                history.push(further);
                steps += MOVES[0] - search.trials.budget;
            } else {
                let error = (search.trials.budget > 0 && mended.len() < LAST_ERROR)
                    .then(|| search.mend(&history, mended.len()))
                    .flatten();
                let Some((resumed, error)) =
                    error.and_then(|error| Some((search.apply(&history, &error.changes)?, error)))
                else {
                    return Ok((mended, false));
                };
                (history, steps) = (vec![resumed], MOVES[1]);
                mended.push(error);
            }
            if meter.count(steps) {
                context.check(meter, search.trials.heap_bytes())?;
            }
        }
        Ok((mended, true))
    }
}
