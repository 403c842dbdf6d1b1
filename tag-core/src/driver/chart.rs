//! The general driver: LR states say what to look for, and tabular joins make the result exact.
//!
//! A *column* is a place in the input. Each entry of the plain stack is one, with one state and one constituent
//! that ends there; the chart continues from the top entry, with one column for each token. Every join works
//! whichever side arrives first, which empty constituents depend on.

use super::Context;
use super::memo::Memo;
use super::stack::Stack;
use crate::forest::graph::{Graph, Head, Value};
use crate::grammar::Name;
use crate::limits::{Meter, Stop};
use crate::store::{NONE, grown, has_bit, ids, set_bit, words_for};
use crate::table::{Item, Lookahead, StateId, Symbol};

ids! {
    /// The span under a foot. The first ones stand for the sites that wait on the plain stack.
    Gap;
}

/// Something that ends at the current column, or at the column that it is filed under.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub(super) start: u32,
    pub(super) gap: Gap,
    pub(super) value: Value,
}

#[derive(Clone, Copy, Debug)]
enum Event {
    Enter(StateId),
    /// The children after the item's dot.
    Rest(Item, Span),
    /// A subtree with its adjunction settled.
    Top(Symbol, Span),
    /// A terminal, a foot or a substituted tree.
    Found(Symbol, Span),
    /// A finished auxiliary tree: a named one, or `Name::NONE` for all others of its label.
    Auxiliary(Name, Span),
}

/// An element of a linked list. `what` is an item, a subtree or a tree, depending on the list.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub(super) what: u32,
    pub(super) span: Span,
    pub(super) next: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct GapInfo {
    pub(super) sites: u32,
    /// The auxiliary trees that wait for more sites, while the gap ends at the current column.
    auxiliaries: u32,
}

#[derive(Clone, Copy, Debug)]
struct Column {
    first_state: u32,
    first_group: u32,
    first_gap: u32,
    /// Whether states were left out because others had their items.
    is_thinned: bool,
}

/// The lists of one symbol in the current column.
#[derive(Clone, Copy, Debug)]
struct Lists {
    found: u32,
    waiting: u32,
    has_empty: bool,
}

impl Default for Lists {
    fn default() -> Self {
        Self { found: NONE, waiting: NONE, has_empty: false }
    }
}

/// The live targets of one symbol from one column, and the last column that entered them.
#[derive(Clone, Copy, Debug)]
struct Gotos {
    targets: [u32; 2],
    entered_at: u32,
}

/// A column with this many states is thinned. With fewer, all are kept, so that the stack can take over again.
const CROWD: usize = 6;

// A column's memo files sequence nodes by shape, which is an item, and the rest by symbol or tree.
const SYMBOL_KEY: u32 = 1 << 31;
const TREE_KEY: u32 = 1 << 30;

#[derive(Debug, Default)]
pub(super) struct Chart {
    /// The column and the position of the stack's top entry, and the sites that wait on the stack.
    pub(super) base: u32,
    base_position: u32,
    pub(super) waiting_sites: u32,
    columns: Vec<Column>,
    states: Vec<StateId>,
    /// By column: the symbols that its states want, then their kernel items.
    bits: Vec<u32>,
    wanted_words: usize,
    column_words: usize,
    /// By finished column: its symbols in order, each with the end of its constituents in `finished`.
    groups: Vec<(Symbol, u32)>,
    finished: Vec<Span>,
    pub(super) gaps: Vec<GapInfo>,
    pub(super) sites: Vec<Link>,
    goto_memo: Memo,
    gotos: Vec<Gotos>,
    targets: Vec<StateId>,

    agenda: Vec<Event>,
    memo: Memo,
    links: Vec<Link>,
    /// The forest's new edges, and room to sort them in.
    edges: Vec<[Value; 3]>,
    edge_ends: Vec<u32>,
    lists: Vec<Lists>,
    touched: Vec<Symbol>,
    empty_symbols: Vec<Symbol>,
    /// Empty subtrees and terminals that no state of the column has asked for yet.
    unclaimed_empties: Vec<Symbol>,
    /// The items of live trees that can go on with the lookahead.
    promising_items: Vec<u32>,
    /// By state: the serial number of the last column that met it.
    met: Vec<u64>,
    serial: u64,
    /// States to enter whatever their items.
    pub(super) seeds: Vec<StateId>,
    /// Terminals that count as empty in the current column.
    pub(super) empty_terminals: Vec<Symbol>,
    pub(super) accepted: Option<Value>,
    /// No attempt to hand back is made before this position.
    pub(super) next_handback: u32,
}

impl Chart {
    pub(super) fn heap_bytes(&self) -> usize {
        let lasting = size_of_val(&*self.columns) + size_of_val(&*self.states) + size_of_val(&*self.bits);
        let found = size_of_val(&*self.groups) + size_of_val(&*self.finished) + size_of_val(&*self.sites);
        let gotos = self.goto_memo.heap_bytes() + size_of_val(&*self.gotos) + size_of_val(&*self.targets);
        let current = self.memo.heap_bytes() + size_of_val(&*self.links) + size_of_val(&*self.agenda);
        lasting + found + gotos + current + size_of_val(&*self.gaps) + 2 * size_of_val(&*self.edges)
    }

    #[inline]
    pub(super) fn column(&self) -> u32 {
        self.base + self.columns.len() as u32 - 1
    }

    pub(super) fn position(&self) -> u32 {
        self.base_position + self.columns.len() as u32 - 1
    }

    #[inline]
    pub(super) fn position_of(&self, stack: &Stack, column: u32) -> u32 {
        column
            .checked_sub(self.base)
            .map_or_else(|| stack.entries[column as usize].position, |own| self.base_position + own)
    }

    /// Starts from the stack as it is, and leaves it unchanged.
    pub(super) fn take_over(&mut self, context: &Context, stack: &Stack, graph: &mut Graph) {
        let top = stack.entries[stack.entries.len() - 1];
        (self.base, self.base_position, self.waiting_sites) =
            (stack.entries.len() as u32 - 1, top.position, top.sites);
        self.wanted_words = words_for(context.rules.symbols.len());
        self.column_words = self.wanted_words + words_for(context.rules.items.len());
        self.lists.resize(context.rules.symbols.len(), Lists::default());
        self.touched.drain(..).for_each(|symbol| self.lists[symbol.index()] = Lists::default());
        self.columns.clear();
        self.states.clear();
        self.bits.clear();
        self.groups.clear();
        self.finished.clear();
        self.gaps.clear();
        self.sites.clear();
        self.goto_memo.clear();
        self.gotos.clear();
        self.targets.clear();
        self.agenda.clear();
        self.empty_terminals.clone_from(&context.selected.empty_terminals);
        self.next_handback = 0;
        graph.rows_are_scattered = true;
        self.open_column();
        self.seeds.clear();
        self.seeds.push(top.state);
        if self.base > 0 {
            let (symbol, span) = Self::stack_constituent(context, stack, graph, self.base);
            self.lists_mut(symbol).found = 0;
            self.links.push(Link { what: NONE, span, next: NONE });
        }
    }

    /// The symbol that led to a state; `Symbol::NONE` for the start state.
    pub(super) fn symbol_into(context: &Context, state: StateId) -> Symbol {
        context
            .states
            .kernel(state)
            .first()
            .map_or(Symbol::NONE, |&item| context.rules.item(Item(item)).before)
    }

    fn stack_constituent(context: &Context, stack: &Stack, graph: &mut Graph, column: u32) -> (Symbol, Span) {
        let entry = stack.entries[column as usize];
        let symbol = Self::symbol_into(context, entry.state);
        let gap = if context.rules.symbol(symbol).has_foot { Gap(entry.sites - 1) } else { Gap::NONE };
        let value = if context.builds_forest {
            graph.sequence(stack.slots_of_entry(column as usize))
        } else {
            Value::VACANT
        };
        (symbol, Span { start: column - 1, gap, value })
    }

    pub(super) fn open_column(&mut self) {
        self.columns.push(Column {
            first_state: self.states.len() as u32,
            first_group: self.groups.len() as u32,
            first_gap: self.gaps.len() as u32,
            is_thinned: false,
        });
        self.bits.resize(self.bits.len() + self.column_words, 0);
        self.memo.clear();
        self.links.clear();
        self.empty_symbols.clear();
        self.serial += 1;
        self.accepted = None;
    }

    /// Opens the next column with the terminals that the current one wants. Returns whether there were any.
    pub(super) fn shift(
        &mut self,
        context: &Context,
        terminals: impl Iterator<Item = (Symbol, Value)>,
    ) -> bool {
        let start = self.column();
        for (terminal, value) in terminals {
            if has_bit(self.own_bits(start), terminal.0) && context.rules.in_use.contains(terminal.0) {
                self.agenda.push(Event::Found(terminal, Span { start, gap: Gap::NONE, value }));
            }
        }
        self.open_column();
        !self.agenda.is_empty()
    }

    #[inline]
    fn own_bits(&self, column: u32) -> &[u32] {
        &self.bits[(column - self.base) as usize * self.column_words..][..self.column_words]
    }

    /// The symbols that the states of a column look for.
    #[inline]
    pub(super) fn wanted<'a>(&'a self, context: &Context<'a>, stack: &Stack, column: u32) -> &'a [u32] {
        if column < self.base {
            return context.closed(stack.entries[column as usize].state).wanted();
        }
        &self.own_bits(column)[..self.wanted_words]
    }

    pub(super) fn states_at<'a>(&'a self, stack: &'a Stack, column: u32) -> &'a [StateId] {
        let Some(own) = column.checked_sub(self.base).map(|own| own as usize) else {
            return std::slice::from_ref(&stack.entries[column as usize].state);
        };
        let end = self.columns.get(own + 1).map_or(self.states.len(), |next| next.first_state as usize);
        &self.states[self.columns[own].first_state as usize..end]
    }

    /// The symbols that end at one of the chart's completed columns, and the index of the first.
    fn groups_at(&self, column: u32) -> (&[(Symbol, u32)], usize) {
        let own = (column - self.base) as usize;
        let end = self.columns.get(own + 1).map_or(self.groups.len(), |next| next.first_group as usize);
        let first = self.columns[own].first_group as usize;
        (&self.groups[first..end], first)
    }

    /// Where in `finished` the constituents of `symbol` that end at a completed column are.
    #[inline]
    fn ending(&self, symbol: Symbol, column: u32) -> std::ops::Range<usize> {
        let (groups, first) = self.groups_at(column);
        groups.binary_search_by_key(&symbol, |group| group.0).map_or(0..0, |index| {
            (first + index).checked_sub(1).map_or(0, |before| self.groups[before].1 as usize)
                ..groups[index].1 as usize
        })
    }

    pub(super) fn constituents(&self, symbol: Symbol, column: u32) -> &[Span] {
        &self.finished[self.ending(symbol, column)]
    }

    #[inline]
    fn lists_mut(&mut self, symbol: Symbol) -> &mut Lists {
        let lists = &mut self.lists[symbol.index()];
        if lists.found == NONE && lists.waiting == NONE {
            self.touched.push(symbol);
        }
        lists
    }

    /// Finds everything that ends at the current column and that `lookahead` may follow.
    pub(super) fn complete(
        &mut self,
        context: &Context,
        lookahead: &Lookahead,
        stack: &Stack,
        graph: &mut Graph,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let (rules, here) = (context.rules, self.column());
        let subtrees = rules
            .empty_subtrees
            .iter()
            .filter(|&&subtree| context.selected.live_items.contains(rules.symbol(subtree).last.0));
        self.unclaimed_empties.clear();
        self.unclaimed_empties
            .extend(subtrees.filter(|&&subtree| lookahead.viable.contains(rules.symbol(subtree).last.0)));
        self.unclaimed_empties
            .extend(self.empty_terminals.iter().filter(|terminal| lookahead.follows.contains(terminal.0)));
        let promising = lookahead.viable.words().iter().zip(context.selected.live_items.words());
        self.promising_items.clear();
        self.promising_items.extend(promising.map(|(viable, live)| viable & live));
        self.edges.clear();
        let first_node = graph.nodes.len();
        let mut pass = Pass { chart: self, context, lookahead, stack, graph, here, steps: 0 };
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
                context
                    .check(meter, pass.chart.heap_bytes() + stack.heap_bytes() + pass.graph.heap_bytes())?;
            }
        }
        graph.add_edges(first_node, &self.edges, &mut self.edge_ends);
        self.touched.sort_unstable();
        for symbol in self.touched.drain(..) {
            let mut link = std::mem::take(&mut self.lists[symbol.index()]).found;
            if link != NONE {
                while let Some(found) = self.links.get(link as usize) {
                    self.finished.push(found.span);
                    link = found.next;
                }
                self.groups.push((symbol, self.finished.len() as u32));
            }
        }
        Ok(())
    }

    /// Whether some item of the state belongs to a live tree and can go on with `lookahead`.
    #[inline]
    pub(super) fn is_promising(context: &Context, lookahead: &Lookahead, state: StateId) -> bool {
        let live = &context.selected.live_items;
        context
            .states
            .kernel(state)
            .iter()
            .any(|&item| lookahead.viable.contains(item) && live.contains(item))
    }

    pub(super) fn is_thinned(&self, column: u32) -> bool {
        column.checked_sub(self.base).is_some_and(|own| self.columns[own as usize].is_thinned)
    }
}

/// The work on one column.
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

    /// Takes up the items of a state that can go on. Only a state with children left to read is entered, and so
    /// closed.
    ///
    /// In a crowded column one of those items must also be new there. Every item that matters is still in some
    /// entered state, whose closure and transitions cover it, so the result is the same.
    fn admit(&mut self, state: StateId, mut is_entered: bool) {
        let chart = &mut *self.chart;
        let (own, last) =
            (chart.bits.len() - chart.column_words + chart.wanted_words, chart.columns.len() - 1);
        let is_crowded = chart.states.len() - chart.columns[last].first_state as usize >= CROWD;
        chart.columns[last].is_thinned |= is_crowded;
        for &item in
            self.context.states.kernel(state).iter().filter(|&&item| has_bit(&chart.promising_items, item))
        {
            let is_new = set_bit(&mut chart.bits[own..], item);
            if self.context.rules.item(Item(item)).after != Symbol::NONE {
                is_entered |= is_new || !is_crowded;
            } else if is_new {
                chart.agenda.push(Event::Rest(
                    Item(item),
                    Span { start: self.here, gap: Gap::NONE, value: Value::NOTHING },
                ));
            }
        }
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
            rules.trees_at(subtree).iter().filter(|tree| self.context.selected.live_trees.contains(tree.0))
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
