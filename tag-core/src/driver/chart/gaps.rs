//! The spans under feet, where auxiliary trees meet their sites.

use crate::driver::frames::Frames;
use crate::forest::graph::Yield;
use crate::store::{List, Lists, ids};
use crate::table::{Edges, Symbol};

ids! {
    /// The span under a foot. The first ones stand for the sites that wait on the plain stack.
    ///
    /// An operator has no foot, so it keeps its [`Edges`] here. Uses that differ in them are thus packed apart.
    Gap;
}

impl Gap {
    #[inline]
    pub(super) fn edges(self) -> Edges {
        if self.0 >= Edges::FIRST { Edges(self.0) } else { Edges::CLOSED }
    }

    /// The gap, if it is one and holds no edges.
    #[inline]
    pub(super) fn under_foot(self) -> Option<Self> {
        (self.0 < Edges::FIRST).then_some(self)
    }
}

/// A subtree that covers a gap, before anything adjoins to it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Site {
    pub(super) subtree: Symbol,
    /// The gap under its own foot, if it has one.
    pub(super) inner_gap: Gap,
    pub(super) slots: Yield,
}

#[derive(Debug, Default)]
pub(super) struct Gaps {
    /// How many sites wait on the stack.
    on_stack: u32,
    /// By gap of the chart's own.
    lists: Vec<List<Site>>,
    pub(super) sites: Lists<Site>,
    /// The first gap that ends at the current column.
    first_open: Gap,
}

impl Gaps {
    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.lists) + self.sites.heap_bytes()
    }

    pub(super) fn reset(&mut self, stack: &Frames) {
        self.on_stack = stack.top().sites;
        self.lists.clear();
        self.sites.clear();
    }

    fn next_gap(&self) -> Gap {
        Gap(self.on_stack + self.lists.len() as u32)
    }

    pub(super) fn open_column(&mut self) {
        self.first_open = self.next_gap();
    }

    /// A new gap that ends at the current column.
    pub(super) fn add(&mut self) -> Gap {
        let gap = self.next_gap();
        self.lists.push(List::default());
        gap
    }

    pub(super) fn add_site(&mut self, gap: Gap, site: Site) {
        self.sites.push(&mut self.lists[(gap.0 - self.on_stack) as usize], site);
    }

    /// Of the sites that end at the current column, keeps those that `renumbered` gives slots.
    pub(super) fn retain_open(&mut self, renumbered: impl Fn(Yield) -> Option<Yield>) {
        let mut kept = Vec::new();
        for list in &mut self.lists[(self.first_open.0 - self.on_stack) as usize..] {
            let sites = self.sites.iter(std::mem::take(list));
            kept.extend(sites.filter_map(|site| Some(Site { slots: renumbered(site.slots)?, ..site })));
            kept.drain(..).rev().for_each(|site| self.sites.push(list, site));
        }
    }

    /// The sites of a gap; `None` if its one site waits on the stack.
    #[inline]
    pub(super) fn sites_of(&self, gap: Gap) -> Option<List<Site>> {
        self.lists.get(gap.0.checked_sub(self.on_stack)? as usize).copied()
    }

    /// The index of a gap among those that end at the current column, and so may still gain sites.
    #[inline]
    pub(super) fn as_open(&self, gap: Gap) -> Option<usize> {
        gap.index().checked_sub(self.first_open.index())
    }
}
