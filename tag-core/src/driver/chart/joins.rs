//! The joins that complete one column.

use super::Chart;
use super::columns::{Column, Constituent};
use super::gaps::{Gap, Site};
use super::work::{Auxiliary, Event, Packing, Rest};
use crate::driver::context::Context;
use crate::driver::frames::{self, Frames};
use crate::forest::graph::{Graph, Head, PendingEdge, Yield};
use crate::grammar::Name;
use crate::limits::{Meter, Stop};
use crate::store::{NONE, grown, has_bit};
use crate::table::{Item, Lookahead, StateId, Symbol};

pub(super) struct Joins<'a, 'c> {
    pub(super) chart: &'a mut Chart,
    pub(super) context: &'a Context<'c>,
    pub(super) lookahead: &'a Lookahead,
    pub(super) stack: &'a Frames,
    pub(super) graph: &'a mut Graph,
    pub(super) here: Column,
    /// Steps that the meter has not been told of yet.
    pub(super) steps: usize,
}

impl Joins<'_, '_> {
    /// Works off the column's seeds and its agenda.
    pub(super) fn run(mut self, meter: &mut Meter) -> Result<(), Stop> {
        while let Some(seed) = self.chart.work.seeds.pop() {
            self.chart.work.meet(seed);
            self.admit(seed, true);
        }
        while let Some(event) = self.chart.work.agenda.pop() {
            match event {
                Event::Enter(state) => self.enter(state),
                Event::Rest(rest) => self.rest(rest),
                Event::Top(subtree, constituent) => self.top(subtree, constituent),
                Event::Found(symbol, constituent) => self.found(symbol, constituent),
                Event::Auxiliary(auxiliary) => self.auxiliary(auxiliary),
            }
            if meter.count(1 + std::mem::take(&mut self.steps)) {
                let bytes = self.chart.heap_bytes() + self.stack.heap_bytes() + self.graph.heap_bytes();
                self.context.check(meter, bytes)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn meet(&mut self, state: StateId) {
        if self.chart.work.meet(state) {
            self.admit(state, false);
        }
    }

    /// Takes up the items of a state that can go on. The state is entered, and so closed, only if one of them
    /// has children left to read and is new to the column. Every item that matters is still in some entered
    /// state, whose closure and transitions cover it, so the result is the same.
    fn admit(&mut self, state: StateId, mut is_entered: bool) {
        let (Chart { columns, work, .. }, mut can_go_on) = (&mut *self.chart, false);
        for item in self.context.kernel(state).filter(|item| has_bit(&work.promising_items, item.0)) {
            let is_new = columns.add_item(item);
            if self.context.catalog.item(item).after != Symbol::NONE {
                (can_go_on, is_entered) = (true, is_entered || is_new);
            } else if is_new {
                work.agenda.push(Event::Rest(Rest {
                    item,
                    children: Constituent::plain(self.here, Yield::NOTHING),
                }));
            }
        }
        if is_entered {
            columns.add_state(state);
            work.agenda.push(Event::Enter(state));
        } else if can_go_on {
            columns.note_thinning();
        }
    }

    fn enter(&mut self, state: StateId) {
        let (catalog, closed, work) =
            (self.context.catalog, self.context.closed(state), &mut self.chart.work);
        let empty = |slots| Constituent::plain(self.here, slots);
        work.unclaimed_empties.retain(|&symbol| {
            let info = catalog.symbol(symbol);
            let event = match info.kind.is_terminal() {
                true => closed.wants(symbol).then_some(Event::Found(symbol, empty(Yield::VACANT))),
                false => (catalog.predicts(|own| closed.wants(own), symbol))
                    .then_some(Event::Rest(Rest { item: info.first, children: empty(Yield::NOTHING) })),
            };
            work.agenda.extend(event);
            event.is_none()
        });
        self.steps += self.chart.columns.add_wishes(closed) + work.empty_symbols.len();
        for index in 0..self.chart.work.empty_symbols.len() {
            if let Some(target) = closed.goto(self.chart.work.empty_symbols[index]) {
                self.meet(target);
            }
        }
    }

    /// Whether a constituent from `start` to here is worth having. The current column's wishes still grow.
    #[inline]
    fn is_wanted(&self, symbol: Symbol, start: Column) -> bool {
        self.lookahead.follows.contains(symbol.0)
            && (start == self.here || self.chart.columns.wants(self.context, self.stack, start, symbol))
    }

    #[inline]
    fn is_active(&self, item: Item, column: Column) -> bool {
        let (columns, catalog) = (&self.chart.columns, self.context.catalog);
        let info = catalog.item(item);
        if column == self.here {
            true
        } else if info.before == Symbol::NONE && info.subtree != catalog.goal {
            catalog.predicts(|own| columns.wants(self.context, self.stack, column, own), info.subtree)
        } else {
            columns.has_item(self.context, self.stack, column, item)
        }
    }

    /// Adds an edge to the node for `what`, `start` and `gap`. Returns its constituent if the node is new.
    #[inline(always)]
    fn pack(
        &mut self,
        what: Packing,
        start: Column,
        gap: Gap,
        [left, right]: [Yield; 2],
    ) -> Option<Constituent> {
        self.steps += 1;
        let Chart { columns, work, .. } = &mut *self.chart;
        let filed = work.packed(what, start, gap);
        let is_new = *filed == NONE;
        if is_new {
            let node = match what {
                _ if !self.context.builds_forest => Yield::VACANT,
                Packing::Sequence(shape) => self.graph.add_sequence_node(shape),
                _ => self.graph.add_tree_node(columns.position_of(self.stack, start), columns.position()),
            };
            *filed = node.0;
        }
        let node = Yield(*filed);
        if self.context.builds_forest {
            work.edges.push(PendingEdge { node, left, right });
        }
        is_new.then_some(Constituent { start, gap, slots: node })
    }

    /// Moves the dot of a rest left over `child`.
    #[inline]
    fn pop(&mut self, Rest { item, children }: Rest, child: Constituent) {
        let info = self.context.catalog.item(item);
        if !self.is_active(info.previous, child.start) {
            return;
        }
        let gap = if self.context.catalog.operators.is_empty() {
            if children.gap == Gap::NONE { child.gap } else { children.gap }
        } else {
            let Some(gap) = self.gap_or_edges(item, child.gap, children.gap) else { return };
            gap
        };
        // A half without slots is empty or just the gap, so the halves meet in only one place, and there is nothing to pack.
        let longer = match [child.slots, children.slots] {
            [slots, Yield::NOTHING] | [Yield::NOTHING, slots] => {
                Some(Constituent { start: child.start, gap, slots })
            }
            halves => self.pack(Packing::Sequence(info.previous), child.start, gap, halves),
        };
        self.chart
            .work
            .agenda
            .extend(longer.map(|children| Event::Rest(Rest { item: info.previous, children })));
    }

    /// The gap of a rest with the child in front of `item`; `None` if that is an operand, and too weak.
    fn gap_or_edges(&self, item: Item, child: Gap, rest: Gap) -> Option<Gap> {
        let catalog = self.context.catalog;
        let Some(operator) = catalog.operator(catalog.item(item).subtree) else {
            return Some(child.under_foot().unwrap_or(rest));
        };
        let mut edges = rest.edges();
        if operator.last.is_some_and(|last| last.item == item) {
            edges = operator.with_last(child.edges())?;
        }
        if operator.first.is_some_and(|first| first.item == item) {
            edges = operator.with_first(child.edges(), edges)?;
        }
        Some(Gap(edges.0))
    }

    fn rest(&mut self, rest: Rest) {
        let (info, start) = (self.context.catalog.item(rest.item), rest.children.start);
        if info.before == Symbol::NONE {
            self.bottom(info.subtree, rest.children);
        } else if start == self.here {
            let mut found = self.chart.work.file_waiting(info.before, rest);
            while let Some(child) = self.chart.work.found.next(&mut found) {
                self.pop(rest, child);
                self.steps += 1;
            }
        } else if start >= self.chart.columns.base {
            let children = self.chart.columns.ending(info.before, start);
            self.steps += children.len();
            for child in children.indices() {
                self.pop(rest, self.chart.columns.finished[child]);
            }
        } else {
            // The item is active there, so the entry's symbol is the one before the dot.
            let (_, child) = Constituent::on_stack(self.context, self.stack, self.graph, start);
            self.pop(rest, child);
        }
    }

    /// Takes up a subtree that has all its children.
    fn bottom(&mut self, subtree: Symbol, bottom: Constituent) {
        let (info, Constituent { start, gap, slots }) = (self.context.catalog.symbol(subtree), bottom);
        if subtree == self.context.catalog.goal {
            // Steps within the current column are unchecked, so an empty sentence can turn up anywhere.
            if start == Column(0) {
                self.accept(slots);
            }
            return;
        }
        if !info.obligatory && self.is_wanted(subtree, start) {
            let top = match info.allows_adjunction() {
                true => self.pack(Packing::Sequence(info.last), start, gap, [slots, Yield::VACANT]),
                false => Some(bottom),
            };
            self.chart.work.agenda.extend(top.map(|top| Event::Top(subtree, top)));
        }
        if info.allows_adjunction() && self.is_wanted(info.foot, start) {
            self.resume_right(Site { subtree, inner_gap: gap, slots }, info.foot, start);
        }
    }

    fn accept(&mut self, sentence: Yield) {
        // Sentences with other edges are packed apart, and a cycle can give the stack's own result a packed twin.
        let earlier = self.chart.work.accepted.filter(|_| self.context.builds_forest);
        self.chart.work.accepted = Some(earlier.map_or(sentence, |earlier| {
            let either = self.graph.pair(earlier, Yield::NOTHING);
            self.graph.add_edge(either, sentence, Yield::NOTHING);
            either
        }));
    }

    /// Files a site under its span, and lets that span stand for a foot.
    fn resume_right(&mut self, site: Site, foot: Symbol, start: Column) {
        let Chart { gaps, work, .. } = &mut *self.chart;
        let filed = work.packed(Packing::Listed(foot), start, Gap::NONE);
        let gap = Gap(*filed).present().unwrap_or_else(|| gaps.add());
        if std::mem::replace(filed, gap.0) == NONE {
            work.agenda.push(Event::Found(foot, Constituent { start, gap, slots: Yield::NOTHING }));
        }
        gaps.add_site(gap, site);
        let mut waiting =
            gaps.as_open(gap).and_then(|open| work.by_gap.get(open)).copied().unwrap_or_default();
        while let Some(auxiliary) = self.chart.work.auxiliaries.next(&mut waiting) {
            self.reduce_root(auxiliary, site);
        }
    }

    fn auxiliary(&mut self, auxiliary: Auxiliary) {
        let (Chart { gaps, work, .. }, gap) = (&mut *self.chart, auxiliary.whole.gap);
        let Some(mut sites) = gaps.sites_of(gap) else {
            let site = self.site_on_stack(gap);
            return self.reduce_root(auxiliary, site);
        };
        if let Some(open) = gaps.as_open(gap) {
            work.auxiliaries.push(grown(&mut work.by_gap, open), auxiliary);
        }
        while let Some(site) = self.chart.gaps.sites.next(&mut sites) {
            self.reduce_root(auxiliary, site);
        }
    }

    fn site_on_stack(&mut self, gap: Gap) -> Site {
        let (frames::Site { subtree, edges, .. }, slots) =
            (self.stack.sites[gap.index()], self.stack.slots_of_site(gap.index()));
        let inner_gap =
            if self.context.catalog.symbol(subtree).has_foot { Gap(gap.0 - 1) } else { Gap(edges.0) };
        let slots = if self.context.builds_forest { self.graph.sequence(slots) } else { Yield::VACANT };
        Site { subtree, inner_gap, slots }
    }

    #[inline]
    fn reduce_root(&mut self, Auxiliary { tree, whole }: Auxiliary, site: Site) {
        self.steps += 1;
        if self.is_wanted(site.subtree, whole.start) && self.context.allows(site.subtree, tree) {
            let shape = Packing::Sequence(self.context.catalog.symbol(site.subtree).last);
            let top = self.pack(shape, whole.start, site.inner_gap, [site.slots, whole.slots]);
            self.chart.work.agenda.extend(top.map(|top| Event::Top(site.subtree, top)));
        }
    }

    fn top(&mut self, subtree: Symbol, top: Constituent) {
        let (catalog, live) = (self.context.catalog, &self.context.selected.live);
        let info = catalog.symbol(subtree);
        if info.is_child {
            self.found(subtree, top);
        }
        if info.list == Symbol::NONE || !self.is_wanted(info.list, top.start) {
            return;
        }
        if let Some(guide) = self
            .context
            .guide
            .filter(|_| catalog.trees_at(subtree).iter().all(|&tree| catalog.is_anchored(tree)))
        {
            let (start, end) =
                (self.chart.columns.position_of(self.stack, top.start), self.chart.columns.position());
            if guide.phrase(start.index()..end.index(), !info.has_foot) <= 0.0 {
                return;
            }
        }
        for &tree in catalog.trees_at(subtree).iter().filter(|&&tree| live.has_tree(catalog, tree)) {
            let named = Some(tree).filter(|&tree| info.has_foot && catalog.is_named(tree));
            let edge = [Head::tree(tree).into(), top.slots];
            let fresh = self.pack(
                named.map_or(Packing::Listed(info.list), Packing::NamedTree),
                top.start,
                top.gap,
                edge,
            );
            self.chart.work.agenda.extend(fresh.map(|whole| match info.has_foot {
                true => Event::Auxiliary(Auxiliary { tree: named.unwrap_or(Name::NONE), whole }),
                false => Event::Found(info.list, whole),
            }));
        }
    }

    fn found(&mut self, symbol: Symbol, constituent: Constituent) {
        let mut waiting = self.chart.work.file_found(symbol, constituent);
        while let Some(rest) = self.chart.work.waiting.next(&mut waiting) {
            self.pop(rest, constituent);
            self.steps += 1;
        }
        if constituent.start != self.here {
            self.goto(symbol, constituent.start);
        } else if !std::mem::replace(&mut self.chart.work.filed(symbol).has_empty, true) {
            // States that are entered from now on see it by themselves.
            self.chart.work.empty_symbols.push(symbol);
            for index in 0..self.chart.columns.states_at(self.stack, self.here).len() {
                let state = self.chart.columns.states_at(self.stack, self.here)[index];
                if let Some(target) = self.context.closed(state).goto(symbol) {
                    self.meet(target);
                }
            }
        }
    }

    /// Meets `goto(state, symbol)` for each state of an earlier column.
    fn goto(&mut self, symbol: Symbol, from: Column) {
        let (Chart { columns, gotos, .. }, context) = (&mut *self.chart, self.context);
        let targets = gotos.unmet(symbol, from, self.here, || {
            let states = columns.states_at(self.stack, from);
            self.steps += states.len();
            states.iter().filter_map(move |&state| context.closed(state).goto(symbol))
        });
        for target in targets.indices() {
            self.meet(self.chart.gotos.targets[target]);
        }
    }
}
