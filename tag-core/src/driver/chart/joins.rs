//! The joins that complete one column.

use super::{Chart, Event, Gap, GapInfo, Gotos, Link, Span};
use crate::driver::Context;
use crate::driver::stack::Stack;
use crate::forest::graph::{Graph, Head, Value};
use crate::grammar::Name;
use crate::limits::{Meter, Stop};
use crate::store::{NONE, grown, has_bit, set_bit};
use crate::table::{Item, Lookahead, StateId, Symbol};

// A column's memo files sequence nodes by shape, which is an item, and the rest by symbol or tree.
const SYMBOL_KEY: u32 = 1 << 31;
const TREE_KEY: u32 = 1 << 30;

/// Works off the chart's seeds and its agenda.
pub(super) fn run(
    chart: &mut Chart,
    context: &Context,
    lookahead: &Lookahead,
    stack: &Stack,
    graph: &mut Graph,
    meter: &mut Meter,
) -> Result<(), Stop> {
    let here = chart.column();
    let mut pass = Pass { chart, context, lookahead, stack, graph, here, steps: 0 };
    while let Some(seed) = pass.chart.seeds.pop() {
        *grown(&mut pass.chart.met, seed.index()) = pass.chart.serial;
        pass.admit(seed, true);
    }
    while let Some(event) = pass.chart.agenda.pop() {
        match event {
            Event::Enter(state) => pass.enter(state),
            Event::Rest(item, span) => pass.rest(item, span),
            Event::Top(subtree, span) => pass.top(subtree, span),
            Event::Found(symbol, span) => pass.found(symbol, span),
            Event::Auxiliary(tree, span) => pass.auxiliary(tree, span),
        }
        if meter.count(1 + std::mem::take(&mut pass.steps)) {
            context.check(meter, pass.chart.heap_bytes() + stack.heap_bytes() + pass.graph.heap_bytes())?;
        }
    }
    Ok(())
}

struct Pass<'a, 'c> {
    chart: &'a mut Chart,
    context: &'a Context<'c>,
    lookahead: &'a Lookahead,
    stack: &'a Stack,
    graph: &'a mut Graph,
    here: u32,
    steps: usize,
}

impl Pass<'_, '_> {
    #[inline]
    fn meet(&mut self, state: StateId) {
        if std::mem::replace(grown(&mut self.chart.met, state.index()), self.chart.serial)
            != self.chart.serial
        {
            self.admit(state, false);
        }
    }

    /// Takes up the items of a state that can go on. The state is entered, and so closed, only if one of them
    /// has children left to read and is new to the column. Every item that matters is still in some entered
    /// state, whose closure and transitions cover it, so the result is the same.
    fn admit(&mut self, state: StateId, mut is_entered: bool) {
        let chart = &mut *self.chart;
        let (own, last) =
            (chart.bits.len() - chart.column_words + chart.wanted_words, chart.columns.len() - 1);
        let mut can_go_on = false;
        for &item in
            self.context.states.kernel(state).iter().filter(|&&item| has_bit(&chart.promising_items, item))
        {
            let is_new = set_bit(&mut chart.bits[own..], item);
            if self.context.rules.item(Item(item)).after != Symbol::NONE {
                (can_go_on, is_entered) = (true, is_entered || is_new);
            } else if is_new {
                chart.agenda.push(Event::Rest(
                    Item(item),
                    Span { start: self.here, gap: Gap::NONE, value: Value::NOTHING },
                ));
            }
        }
        chart.columns[last].is_thinned |= can_go_on && !is_entered;
        if is_entered {
            chart.states.push(state);
            chart.agenda.push(Event::Enter(state));
        }
    }

    fn enter(&mut self, state: StateId) {
        let (rules, chart) = (self.context.rules, &mut *self.chart);
        let closed = self.context.closed(state);
        let empty = |value| Span { start: self.here, gap: Gap::NONE, value };
        let own = chart.bits.len() - chart.column_words;
        chart.bits[own..][..chart.wanted_words]
            .iter_mut()
            .zip(closed.wanted())
            .for_each(|(all, more)| *all |= more);
        chart.unclaimed_empties.retain(|&symbol| {
            let info = rules.symbol(symbol);
            let event = match info.kind.is_terminal() {
                true => closed.wants(symbol).then_some(Event::Found(symbol, empty(Value::VACANT))),
                false => rules
                    .predicts(closed.wanted(), symbol)
                    .then_some(Event::Rest(info.first, empty(Value::NOTHING))),
            };
            chart.agenda.extend(event);
            event.is_none()
        });
        self.steps += chart.wanted_words / 16 + chart.empty_symbols.len();
        for index in 0..self.chart.empty_symbols.len() {
            if let Some(target) = closed.goto(self.chart.empty_symbols[index]) {
                self.meet(target);
            }
        }
    }

    /// Whether a constituent from `start` to here is worth having. The current column's wishes still grow.
    #[inline]
    fn is_wanted(&self, symbol: Symbol, start: u32) -> bool {
        self.lookahead.follows.contains(symbol.0)
            && (start == self.here || has_bit(self.chart.wanted(self.context, self.stack, start), symbol.0))
    }

    #[inline]
    fn is_active(&self, item: Item, column: u32) -> bool {
        let (chart, info) = (&*self.chart, self.context.rules.item(item));
        if column == self.here {
            true
        } else if info.before == Symbol::NONE && info.subtree != self.context.rules.goal {
            self.context.rules.predicts(chart.wanted(self.context, self.stack, column), info.subtree)
        } else if column < chart.base {
            self.context.states.kernel(self.stack.entries[column as usize].state).contains(&item.0)
        } else {
            has_bit(&chart.own_bits(column)[chart.wanted_words..], item.0)
        }
    }

    /// Adds an edge to the node that is filed under `key`, `start` and `gap`. Returns its span if it is new.
    #[inline(always)]
    fn pack(&mut self, key: u32, start: u32, gap: Gap, is_tree: bool, edge: [Value; 2]) -> Option<Span> {
        self.steps += 1;
        let positions = is_tree.then(|| (self.chart.position_of(self.stack, start), self.chart.position()));
        let slot = self.chart.memo.entry([key, start, gap.0]);
        let is_new = *slot == NONE;
        if !self.context.builds_forest {
            *slot = Value::VACANT.0;
        } else {
            if is_new {
                let (start, end) = positions.unwrap_or((NONE, key));
                *slot = self.graph.add_tree_node(start, end).0;
            }
            self.chart.edges.push([Value(*slot), edge[0], edge[1]]);
        }
        is_new.then_some(Span { start, gap, value: Value(*slot) })
    }

    /// Moves the dot of `item` left over `child`.
    #[inline]
    fn pop(&mut self, item: Item, rest: Span, child: Span) {
        let info = self.context.rules.item(item);
        if !self.is_active(info.previous, child.start) {
            return;
        }
        let gap = if rest.gap == Gap::NONE { child.gap } else { rest.gap };
        // The last child is a rest by itself, and is met only once.
        let longer = match info.after {
            Symbol::NONE => Some(child),
            _ => self.pack(info.previous.0, child.start, gap, false, [child.value, rest.value]),
        };
        self.chart.agenda.extend(longer.map(|span| Event::Rest(info.previous, span)));
    }

    fn rest(&mut self, item: Item, span: Span) {
        let info = self.context.rules.item(item);
        if info.before == Symbol::NONE {
            self.bottom(info.subtree, span);
        } else if span.start == self.here {
            let link = self.chart.links.len() as u32;
            let lists = self.chart.lists_mut(info.before);
            let (next, mut found) = (std::mem::replace(&mut lists.waiting, link), lists.found);
            self.chart.links.push(Link { what: item.0, span, next });
            while let Some(&child) = self.chart.links.get(found as usize) {
                self.pop(item, span, child.span);
                self.steps += 1;
                found = child.next;
            }
        } else if span.start >= self.chart.base {
            let children = self.chart.ending(info.before, span.start);
            self.steps += children.len();
            for child in children {
                self.pop(item, span, self.chart.finished[child]);
            }
        } else {
            // The item is active there, so the entry's symbol is the one before the dot.
            let (_, child) = Chart::stack_constituent(self.context, self.stack, self.graph, span.start);
            self.pop(item, span, child);
        }
    }

    fn bottom(&mut self, subtree: Symbol, span: Span) {
        let info = self.context.rules.symbol(subtree);
        if subtree == self.context.rules.goal {
            // Steps within the current column are unchecked, so an empty sentence can turn up anywhere.
            if span.start == 0 {
                self.accept(span.value);
            }
            return;
        }
        if !info.obligatory && self.is_wanted(subtree, span.start) {
            let top = match info.allows_adjunction() {
                true => self.pack(info.last.0, span.start, span.gap, false, [span.value, Value::VACANT]),
                false => Some(span),
            };
            self.chart.agenda.extend(top.map(|span| Event::Top(subtree, span)));
        }
        if info.allows_adjunction() && self.is_wanted(info.foot, span.start) {
            self.resume_right(subtree, info.foot, span);
        }
    }

    fn accept(&mut self, sentence: Value) {
        // A cycle can give the stack's own result a packed twin.
        let earlier = self.chart.accepted.filter(|_| self.context.builds_forest);
        self.chart.accepted = Some(earlier.map_or(sentence, |earlier| {
            let either = self.graph.pair(earlier, Value::NOTHING);
            self.graph.add_edge(either, sentence, Value::NOTHING);
            either
        }));
    }

    /// Files a site under its span, and lets that span stand for a foot.
    fn resume_right(&mut self, site: Symbol, foot: Symbol, span: Span) {
        let chart = &mut *self.chart;
        let slot = chart.memo.entry([SYMBOL_KEY | foot.0, span.start, NONE]);
        if *slot == NONE {
            *slot = chart.gaps.len() as u32;
            chart.gaps.push(GapInfo { sites: NONE, auxiliaries: NONE });
            let gap = Gap(chart.waiting_sites + *slot);
            chart.agenda.push(Event::Found(foot, Span { start: span.start, gap, value: Value::NOTHING }));
        }
        let gap = &mut chart.gaps[*slot as usize];
        let next = std::mem::replace(&mut gap.sites, chart.sites.len() as u32);
        chart.sites.push(Link { what: site.0, span, next });
        let mut waiting = gap.auxiliaries;
        while let Some(&auxiliary) = self.chart.links.get(waiting as usize) {
            self.reduce_root(Name(auxiliary.what), auxiliary.span, site, span);
            waiting = auxiliary.next;
        }
    }

    fn auxiliary(&mut self, tree: Name, span: Span) {
        let Some(gap) = span.gap.0.checked_sub(self.chart.waiting_sites) else {
            let (index, rules) = (span.gap.index(), self.context.rules);
            let site = self.stack.sites[index].subtree;
            let gap = if rules.symbol(site).has_foot { Gap(span.gap.0 - 1) } else { Gap::NONE };
            let slots = self.stack.slots_of_site(index);
            let value = if self.context.builds_forest { self.graph.sequence(slots) } else { Value::VACANT };
            return self.reduce_root(tree, span, site, Span { start: NONE, gap, value });
        };
        let chart = &mut *self.chart;
        let info = &mut chart.gaps[gap as usize];
        if gap >= chart.columns[chart.columns.len() - 1].first_gap {
            let next = std::mem::replace(&mut info.auxiliaries, chart.links.len() as u32);
            chart.links.push(Link { what: tree.0, span, next });
        }
        let mut link = info.sites;
        while let Some(&site) = self.chart.sites.get(link as usize) {
            self.reduce_root(tree, span, Symbol(site.what), site.span);
            link = site.next;
        }
    }

    #[inline]
    fn reduce_root(&mut self, tree: Name, auxiliary: Span, site: Symbol, bottom: Span) {
        self.steps += 1;
        if self.is_wanted(site, auxiliary.start) && self.context.allows(site, tree) {
            let top = self.pack(
                self.context.rules.symbol(site).last.0,
                auxiliary.start,
                bottom.gap,
                false,
                [bottom.value, auxiliary.value],
            );
            self.chart.agenda.extend(top.map(|span| Event::Top(site, span)));
        }
    }

    fn top(&mut self, subtree: Symbol, span: Span) {
        let (rules, info) = (self.context.rules, self.context.rules.symbol(subtree));
        if info.is_child {
            self.found(subtree, span);
        }
        if info.list == Symbol::NONE || !self.is_wanted(info.list, span.start) {
            return;
        }
        for &tree in
            rules.trees_at(subtree).iter().filter(|tree| self.context.selected.live.trees.contains(tree.0))
        {
            let is_named = info.has_foot && rules.named_trees.contains(tree.0);
            let key = if is_named { TREE_KEY | tree.0 } else { SYMBOL_KEY | info.list.0 };
            let fresh = self.pack(key, span.start, span.gap, true, [Value(Head::tree(tree).0), span.value]);
            self.chart.agenda.extend(fresh.map(|span| match info.has_foot {
                true => Event::Auxiliary(if is_named { tree } else { Name::NONE }, span),
                false => Event::Found(info.list, span),
            }));
        }
    }

    fn found(&mut self, symbol: Symbol, span: Span) {
        let link = self.chart.links.len() as u32;
        let lists = self.chart.lists_mut(symbol);
        let (next, mut waiting) = (std::mem::replace(&mut lists.found, link), lists.waiting);
        let is_first_empty = span.start == self.here
            && !std::mem::replace(&mut self.chart.lists[symbol.index()].has_empty, true);
        self.chart.links.push(Link { what: NONE, span, next });
        while let Some(&rest) = self.chart.links.get(waiting as usize) {
            self.pop(Item(rest.what), rest.span, span);
            self.steps += 1;
            waiting = rest.next;
        }
        if is_first_empty {
            self.chart.empty_symbols.push(symbol);
            for index in
                self.chart.columns[self.chart.columns.len() - 1].first_state as usize..self.chart.states.len()
            {
                if let Some(target) = self.context.closed(self.chart.states[index]).goto(symbol) {
                    self.meet(target);
                }
            }
        } else if span.start != self.here {
            self.goto(symbol, span.start);
        }
    }

    /// Meets `goto(state, symbol)` for each state of an earlier column.
    fn goto(&mut self, symbol: Symbol, column: u32) {
        let (chart, context) = (&mut *self.chart, self.context);
        let fresh = chart.gotos.len() as u32;
        let slot = chart.goto_memo.entry([symbol.0, column, 0]);
        *slot = fresh.min(*slot);
        let index = *slot;
        if index == fresh {
            let mut targets = std::mem::take(&mut chart.targets);
            let first = targets.len();
            let states = chart.states_at(self.stack, column);
            for target in states.iter().filter_map(|&state| context.closed(state).goto(symbol)) {
                if !targets[first..].contains(&target) {
                    targets.push(target);
                }
            }
            self.steps += states.len();
            chart.gotos.push(Gotos { targets: [first as u32, targets.len() as u32], entered_at: NONE });
            chart.targets = targets;
        }
        let gotos = &mut chart.gotos[index as usize];
        if std::mem::replace(&mut gotos.entered_at, self.here) != self.here {
            for target in gotos.targets[0]..gotos.targets[1] {
                self.meet(self.chart.targets[target as usize]);
            }
        }
    }
}
