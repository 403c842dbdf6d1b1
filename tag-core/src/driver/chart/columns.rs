//! What lasts of each column: its states, what they want, and the constituents that end there.

use super::gaps::Gap;
use crate::driver::context::Context;
use crate::driver::frames::Frames;
use crate::forest::graph::{Graph, Yield};
use crate::input::Position;
use crate::store::{Run, has_bit, ids, set_bit, words_for};
use crate::table::{Catalog, Closed, Item, StateId, Symbol};

ids! {
    /// An entry of the plain stack, or one of the chart's own columns, which are numbered after those.
    Column;
}

/// Something that ends at the current column, or at the column that it is filed under.
#[derive(Clone, Copy, Debug)]
pub(super) struct Constituent {
    pub(super) start: Column,
    pub(super) gap: Gap,
    pub(super) slots: Yield,
}

impl Constituent {
    /// One without a gap.
    #[inline]
    pub(super) fn plain(start: Column, slots: Yield) -> Self {
        Self { start, gap: Gap::NONE, slots }
    }

    /// The one that leads to an entry of the stack, and its symbol.
    pub(super) fn on_stack(
        context: &Context,
        stack: &Frames,
        graph: &mut Graph,
        column: Column,
    ) -> (Symbol, Self) {
        let entry = stack.entries[column.index()];
        let symbol = context.symbol_into(entry.state);
        let gap =
            if context.catalog.symbol(symbol).has_foot { Gap(entry.sites - 1) } else { Gap(entry.edges.0) };
        let slots = if context.builds_forest {
            graph.sequence(stack.slots_of_entry(column.index()))
        } else {
            Yield::VACANT
        };
        (symbol, Self { start: Column(column.0 - 1), gap, slots })
    }
}

/// The constituents of one symbol that end at one column.
#[derive(Clone, Copy, Debug)]
struct Group {
    symbol: Symbol,
    constituents: Run<Constituent>,
}

#[derive(Clone, Copy, Debug)]
struct Header {
    first_state: u32,
    /// Sorted by symbol; none until the column is complete.
    groups: Run<Group>,
    /// Whether states were left out because others had their items.
    is_thinned: bool,
}

#[derive(Debug, Default)]
pub(super) struct Columns {
    /// The stack's top entry, which is also the chart's first column, and its position.
    pub(super) base: Column,
    base_position: Position,
    headers: Vec<Header>,
    states: Vec<StateId>,
    /// By column: a bit for each symbol that its states want, then one for each of their kernel items.
    bits: Vec<u32>,
    symbol_words: usize,
    column_words: usize,
    groups: Vec<Group>,
    pub(super) finished: Vec<Constituent>,
}

impl Columns {
    pub(super) fn heap_bytes(&self) -> usize {
        let states = size_of_val(&*self.headers) + size_of_val(&*self.states) + size_of_val(&*self.bits);
        states + size_of_val(&*self.groups) + size_of_val(&*self.finished)
    }

    pub(super) fn reset(&mut self, catalog: &Catalog, stack: &Frames) {
        (self.base, self.base_position) = (Column(stack.entries.len() as u32 - 1), stack.top().position);
        self.symbol_words = words_for(catalog.symbols.len());
        self.column_words = self.symbol_words + words_for(catalog.items.len());
        self.headers.clear();
        self.states.clear();
        self.bits.clear();
        self.groups.clear();
        self.finished.clear();
    }

    pub(super) fn open(&mut self) {
        self.headers.push(Header {
            first_state: self.states.len() as u32,
            groups: Run::default(),
            is_thinned: false,
        });
        self.bits.resize(self.bits.len() + self.column_words, 0);
    }

    #[inline]
    pub(super) fn current(&self) -> Column {
        Column(self.base.0 + self.headers.len() as u32 - 1)
    }

    #[inline]
    pub(super) fn position(&self) -> Position {
        Position(self.base_position.0 + self.headers.len() as u32 - 1)
    }

    /// The index of a column among the chart's own; `None` for one further down the stack.
    #[inline]
    fn own(&self, column: Column) -> Option<usize> {
        column.index().checked_sub(self.base.index())
    }

    #[inline]
    pub(super) fn position_of(&self, stack: &Frames, column: Column) -> Position {
        match self.own(column) {
            Some(own) => Position(self.base_position.0 + own as u32),
            None => stack.entries[column.index()].position,
        }
    }

    /// Whether the states of a column look for a symbol.
    #[inline(always)]
    pub(super) fn wants(&self, context: &Context, stack: &Frames, column: Column, symbol: Symbol) -> bool {
        #[inline(never)]
        fn on_stack(context: &Context, stack: &Frames, column: Column, symbol: Symbol) -> bool {
            context.closed(stack.entries[column.index()].state).wants(symbol)
        }
        match self.own(column) {
            Some(own) => has_bit(&self.bits[own * self.column_words..][..self.symbol_words], symbol.0),
            None => on_stack(context, stack, column, symbol),
        }
    }

    pub(super) fn wanted_here(&self) -> &[u32] {
        &self.bits[self.bits.len() - self.column_words..][..self.symbol_words]
    }

    /// Whether some state of a column has `item` in its kernel.
    #[inline]
    pub(super) fn has_item(&self, context: &Context, stack: &Frames, column: Column, item: Item) -> bool {
        match self.own(column) {
            Some(own) => has_bit(&self.bits[own * self.column_words + self.symbol_words..], item.0),
            None => context.kernel(stack.entries[column.index()].state).any(|other| other == item),
        }
    }

    pub(super) fn states_at<'a>(&'a self, stack: &'a Frames, column: Column) -> &'a [StateId] {
        let Some(own) = self.own(column) else {
            return std::slice::from_ref(&stack.entries[column.index()].state);
        };
        let end = self.headers.get(own + 1).map_or(self.states.len(), |next| next.first_state as usize);
        &self.states[self.headers[own].first_state as usize..end]
    }

    pub(super) fn is_thinned(&self, column: Column) -> bool {
        self.own(column).is_some_and(|own| self.headers[own].is_thinned)
    }

    /// The constituents of `symbol` that end at one of the chart's completed columns.
    #[inline]
    pub(super) fn ending(&self, symbol: Symbol, column: Column) -> Run<Constituent> {
        let groups = self.headers[column.index() - self.base.index()].groups.of(&self.groups);
        let found = groups.binary_search_by_key(&symbol, |group| group.symbol);
        found.map_or(Run::default(), |index| groups[index].constituents)
    }

    pub(super) fn constituents(&self, symbol: Symbol, column: Column) -> &[Constituent] {
        self.ending(symbol, column).of(&self.finished)
    }

    fn header_here(&mut self) -> &mut Header {
        let last = self.headers.len() - 1;
        &mut self.headers[last]
    }

    /// Notes a kernel item in the current column. Returns whether it is new there.
    #[inline]
    pub(super) fn add_item(&mut self, item: Item) -> bool {
        let items = self.bits.len() - self.column_words + self.symbol_words;
        set_bit(&mut self.bits[items..], item.0)
    }

    pub(super) fn add_state(&mut self, state: StateId) {
        self.states.push(state);
    }

    pub(super) fn note_thinning(&mut self) {
        self.header_here().is_thinned = true;
    }

    /// Adds what a state wants to the current column's wishes. Returns the steps that this took.
    pub(super) fn add_wishes(&mut self, closed: Closed) -> usize {
        let own = self.bits.len() - self.column_words;
        closed.add_wanted_to(&mut self.bits[own..][..self.symbol_words]);
        self.symbol_words / 16
    }

    /// Files the constituents of the current column. Call it for each symbol, in order.
    pub(super) fn add_group(&mut self, symbol: Symbol, constituents: impl Iterator<Item = Constituent>) {
        let (first, first_group) = (self.finished.len(), self.groups.len() - self.header_here().groups.len());
        self.finished.extend(constituents);
        self.groups.push(Group { symbol, constituents: Run::since(first, &self.finished) });
        self.header_here().groups = Run::since(first_group, &self.groups);
    }
}
