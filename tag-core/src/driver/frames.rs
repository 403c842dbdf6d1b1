//! What the plain stack holds.
//!
//! An *entry* is a state. A *slot* holds what one leaf or site of an unfinished tree has got so far, and a finished
//! tree's slots become a *row* of the forest. A *site* is a subtree that went under a foot, and waits for that
//! foot's tree to finish.

use crate::forest::graph::Yield;
use crate::input::Position;
use crate::table::{Catalog, Edges, StateId, Symbol};

/// A state, and the heights that everything had once its symbol was read.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub(super) state: StateId,
    pub(super) position: Position,
    pub(super) edges: Edges,
    pub(super) slots: u32,
    /// If the symbol has a foot, its site is the last of these.
    pub(super) sites: u32,
}

/// If it has a foot of its own, that one's site is the one before.
#[derive(Clone, Copy, Debug)]
pub(super) struct Site {
    pub(super) subtree: Symbol,
    pub(super) edges: Edges,
    first_slot: u32,
}

#[derive(Debug, Default)]
pub(super) struct Frames {
    pub(super) entries: Vec<Entry>,
    /// The slots of the trees that are not finished.
    pub(super) slots: Vec<Yield>,
    pub(super) sites: Vec<Site>,
    site_slots: Vec<Yield>,
    /// Whether the chart has put packed nodes among the slots.
    pub(super) holds_nodes: bool,
    /// Whether a site has gone under a foot, which puts its rows out of order.
    pub(super) has_adjoined: bool,
}

/// The edges of a completed subtree, from those of its children; `None` if precedence rules it out.
#[inline]
pub(super) fn edges_of(catalog: &Catalog, subtree: Symbol, child: impl Fn(u32) -> Edges) -> Option<Edges> {
    let Some(operator) = (!catalog.operators.is_empty()).then(|| catalog.operator(subtree)).flatten() else {
        return Some(Edges::CLOSED);
    };
    let [first, last] = [operator.first, operator.last]
        .map(|operand| operand.map_or(Edges::CLOSED, |operand| child(operand.child)));
    operator.with_first(first, operator.with_last(last)?)
}

impl Frames {
    pub(super) fn reset(&mut self, start: StateId) {
        self.entries.clear();
        self.slots.clear();
        self.truncate_sites(0);
        (self.holds_nodes, self.has_adjoined) = (false, false);
        self.push(start, Position(0), Edges::CLOSED);
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let slots = size_of_val(&*self.slots) + size_of_val(&*self.site_slots);
        size_of_val(&*self.entries) + size_of_val(&*self.sites) + slots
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
    pub(super) fn push(&mut self, state: StateId, position: Position, edges: Edges) {
        self.entries.push(Entry {
            state,
            position,
            edges,
            slots: self.slots.len() as u32,
            sites: self.sites.len() as u32,
        });
    }

    pub(super) fn push_site(&mut self, subtree: Symbol, edges: Edges, slot: Yield) {
        self.sites.push(Site { subtree, edges, first_slot: self.site_slots.len() as u32 });
        self.site_slots.extend((slot != Yield::NOTHING).then_some(slot));
    }

    /// Makes the slots above `below` a site.
    pub(super) fn suspend(&mut self, subtree: Symbol, edges: Edges, below: Entry) {
        self.has_adjoined = true;
        self.push_site(subtree, edges, Yield::NOTHING);
        self.site_slots.extend(self.slots.drain(below.slots as usize..));
    }

    /// Puts the slots of a site, which was the last, back among the others.
    pub(super) fn resume(&mut self, site: Site) {
        self.slots.extend(self.site_slots.drain(site.first_slot as usize..));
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
}
