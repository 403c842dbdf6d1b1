//! The general driver: LR states say what to look for, and tabular joins make the result exact.
//!
//! A *column* is a place in the input. Each entry of the plain stack is one, with one state and one constituent
//! that ends there; the chart continues from the top entry, with one column for each token. Every join works
//! whichever side arrives first, which empty constituents depend on.

mod joins;

use super::Context;
use super::memo::Memo;
use super::stack::Stack;
use crate::forest::graph::{Graph, Value};
use crate::grammar::Name;
use crate::limits::{Meter, Stop};
use crate::store::{NONE, has_bit, ids, words_for};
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

/// The targets of one symbol from one column, and the last column that met them.
#[derive(Clone, Copy, Debug)]
struct Gotos {
    targets: [u32; 2],
    entered_at: u32,
}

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
        let rules = context.rules;
        let subtrees = rules
            .empty_subtrees
            .iter()
            .filter(|&&subtree| context.selected.live.items.contains(rules.symbol(subtree).last.0));
        self.unclaimed_empties.clear();
        self.unclaimed_empties
            .extend(subtrees.filter(|&&subtree| lookahead.viable.contains(rules.symbol(subtree).last.0)));
        self.unclaimed_empties
            .extend(self.empty_terminals.iter().filter(|terminal| lookahead.follows.contains(terminal.0)));
        context.selected.live.filter(&lookahead.viable, self.position(), &mut self.promising_items);
        self.edges.clear();
        let first_node = graph.nodes.len();
        joins::run(self, context, lookahead, stack, graph, meter)?;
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
        let live = &context.selected.live.items;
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
