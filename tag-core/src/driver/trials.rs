//! Stacks that are only tried out. They build nothing, and share all that they have not changed with the real one.
//!
//! At a conflict, each action is tried against the next few tokens, and the plain stack takes the one that alone
//! survives. That is exact, since the others lead to no derivation. Recovery tries repairs in the same way.

use rustc_hash::FxHashMap;

use super::actions::{Action, Actions, Route};
use super::context::Context;
use super::frames::{Entry, Frames, edges_of};
use super::ways::{End, for_each_way};
use crate::input::Position;
use crate::lookup::TerminalSet;
use crate::store::{NONE, ids};
use crate::table::{Edges, StateId, Symbol};

ids! {
    /// The top entry of a stack: one of the real stack's, or a link, which are numbered after those.
    Top;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Link {
    state: StateId,
    edges: Edges,
    below: Top,
    /// The last site that waits: one of the real stack's, or one of the trials' own, which are numbered after those.
    site: u32,
}

#[derive(Clone, Copy, Debug)]
struct SiteLink {
    subtree: Symbol,
    edges: Edges,
    before: u32,
}

/// The arenas of all trials.
#[derive(Debug, Default)]
pub(super) struct Links {
    links: Vec<Link>,
    sites: Vec<SiteLink>,
    /// If equal stacks are to have equal tops: the top of each link.
    tops: Option<FxHashMap<Link, Top>>,
    /// Stacks with the action that each takes next.
    pending: Vec<(Top, Action)>,
    /// At a conflict: each living stack with the index of the action that it began with, now and after the next token.
    living: [Vec<(usize, Top)>; 2],
}

/// Trials above one real stack.
pub(super) struct Trials<'a, 'c> {
    context: &'a Context<'c>,
    actions: &'a mut Actions,
    real: &'a Frames,
    own: &'a mut Links,
    /// How many more moves may be made.
    pub(super) budget: usize,
}

/// The trials have used up their moves, or met what only the chart can do.
pub(super) struct GaveUp;

pub(super) enum Verdict {
    Take(Action),
    /// No action gets past the token at this position.
    Rejected(Position),
}

impl Links {
    /// Links that are stored once each, which costs time and lets a long search see that stacks are equal.
    pub(super) fn shared() -> Self {
        Self { tops: Some(FxHashMap::default()), ..Self::default() }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.links)
            + size_of_val(&*self.sites)
            + self.tops.as_ref().map_or(0, |tops| tops.len() * 2 * size_of::<Link>())
    }
}

impl<'a, 'c> Trials<'a, 'c> {
    pub(super) fn new(
        context: &'a Context<'c>,
        actions: &'a mut Actions,
        real: &'a Frames,
        own: &'a mut Links,
        budget: usize,
    ) -> Self {
        own.links.clear();
        own.sites.clear();
        Self { context, actions, real, own, budget }
    }

    pub(super) fn real_top(&self) -> Top {
        Top(self.real.entries.len() as u32 - 1)
    }

    #[inline]
    fn link(&self, top: Top) -> Link {
        match self.real.entries.get(top.index()) {
            Some(&Entry { state, edges, sites, .. }) => {
                Link { state, edges, below: Top(top.0.wrapping_sub(1)), site: sites.wrapping_sub(1) }
            }
            None => self.own.links[top.index() - self.real.entries.len()],
        }
    }

    fn site(&self, site: u32) -> SiteLink {
        match self.real.sites.get(site as usize) {
            Some(real) => SiteLink { subtree: real.subtree, edges: real.edges, before: site.wrapping_sub(1) },
            None => self.own.sites[site as usize - self.real.sites.len()],
        }
    }

    #[inline]
    fn push(&mut self, link: Link) -> Top {
        let fresh = Top((self.real.entries.len() + self.own.links.len()) as u32);
        let top = self.own.tops.as_mut().map_or(fresh, |tops| *tops.entry(link).or_insert(fresh));
        self.own.links.extend((top == fresh).then_some(link));
        top
    }

    /// The states of a stack, from the bottom.
    pub(super) fn states(&self, top: Top) -> Vec<StateId> {
        let tops = std::iter::successors(Some(top), |&top| self.link(top).below.present());
        let mut states: Vec<StateId> = tops.map(|top| self.link(top).state).collect();
        states.reverse();
        states
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.own.heap_bytes()
    }

    /// Gives `reach` each stack that `top` becomes by reading a token. At the end of the input, those are the ones that
    /// accept. With `first`, that is the only action that `top` itself takes.
    pub(super) fn read(
        &mut self,
        top: Top,
        first: Option<Action>,
        next: TerminalSet,
        mut reach: impl FnMut(Top),
    ) -> Result<(), GaveUp> {
        self.own.pending.clear();
        let mut current = Some((
            top,
            first.unwrap_or_else(|| self.actions.action(self.context, self.link(top).state, next)),
        ));
        while let Some((top, action)) = current.take().or_else(|| self.own.pending.pop()) {
            self.budget = self.budget.checked_sub(1).ok_or(GaveUp)?;
            match action {
                Action::Shift(state) => reach(self.push(Link {
                    state,
                    edges: Edges::CLOSED,
                    below: top,
                    site: self.link(top).site,
                })),
                Action::Accept => reach(top),
                Action::Reduce(subtree, _) => current = self.reduce(top, subtree, next),
                Action::Conflict(list) => {
                    self.own.pending.extend(self.actions.rivals(list).iter().map(|&action| (top, action)))
                }
                Action::Error => {}
                Action::Unknown | Action::EmptyAnchor => return Err(GaveUp),
            }
        }
        Ok(())
    }

    /// Returns the one way on, if the route is plain. Other ways become pending.
    #[inline]
    fn reduce(&mut self, top: Top, subtree: Symbol, next: TerminalSet) -> Option<(Top, Action)> {
        let (context, site) = (self.context, self.link(top).site);
        let children = context.catalog.symbol(subtree).children;
        let down = |steps| (0..steps).fold(top, |top, _| self.link(top).below);
        let edges = edges_of(context.catalog, subtree, |child| self.link(down(children - 1 - child)).edges)?;
        let below = down(children);
        let from = self.link(below).state;
        if let Route::Child(state) | Route::Substitute(state, _) = self.actions.route(context, from, subtree)
        {
            return Some((
                self.push(Link { state, edges, below, site }),
                self.actions.action(context, state, next),
            ));
        }
        let waiting = |site: u32| (site != NONE).then(|| self.site(site));
        let (sites, mut ways) =
            (std::iter::successors(waiting(site), |site| waiting(site.before)), Vec::new());
        for_each_way(context, from, subtree, next, sites.clone().map(|site| site.subtree), |way| {
            ways.push((way, sites.clone().take(way.adjunctions).last()));
        });
        for (way, resolved) in ways {
            let (edges, site) = match (way.end, resolved) {
                (End::Foot, _) => {
                    self.own.sites.push(SiteLink { subtree, edges, before: site });
                    (Edges::CLOSED, (self.real.sites.len() + self.own.sites.len() - 1) as u32)
                }
                (_, Some(resolved)) => (resolved.edges, resolved.before),
                (_, None) => (edges, site),
            };
            let top = self.push(Link { state: way.target, edges, below, site });
            self.own.pending.push((top, self.actions.action(context, way.target, next)));
        }
        None
    }

    /// Settles the conflict of the real stack at `position`, by the tokens before `pause`.
    pub(super) fn settle(
        &mut self,
        rivals: u32,
        mut position: Position,
        pause: Position,
    ) -> Result<Verdict, GaveUp> {
        let [mut living, mut later] = std::mem::take(&mut self.own.living);
        living.clear();
        living.extend((0..self.actions.rivals(rivals).len()).map(|rival| (rival, self.real_top())));
        let start = position;
        let mut read_on = || loop {
            later.clear();
            for &(rival, top) in &living {
                let first = (position == start).then(|| self.actions.rivals(rivals)[rival]);
                self.read(top, first, self.context.terminal_set(position), |top| later.push((rival, top)))?;
            }
            std::mem::swap(&mut living, &mut later);
            match (living.first(), living.last()) {
                (Some(first), Some(last)) if first.0 == last.0 => {
                    return Ok(Verdict::Take(self.actions.rivals(rivals)[first.0]));
                }
                (None, _) => return Ok(Verdict::Rejected(position)),
                _ if position == self.context.end() || position.next() == pause => return Err(GaveUp),
                _ => position = position.next(),
            }
        };
        let verdict = read_on();
        self.own.living = [living, later];
        verdict
    }
}
