//! What is needed only while the current column is completed.

use super::columns::{Columns, Constituent};
use super::gaps::Gap;
use crate::driver::context::Context;
use crate::forest::graph::{Graph, PendingEdge, Yield};
use crate::grammar::Name;
use crate::input::Position;
use crate::store::{List, Lists, Memo, grown};
use crate::table::{Catalog, Item, Lookahead, StateId, Symbol};

#[derive(Clone, Copy, Debug)]
pub(super) enum Event {
    Enter(StateId),
    Rest(Rest),
    /// A subtree with its adjunction settled.
    Top(Symbol, Constituent),
    /// A terminal, a foot or a substituted tree.
    Found(Symbol, Constituent),
    Auxiliary(Auxiliary),
}

/// The children after an item's dot.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rest {
    pub(super) item: Item,
    pub(super) children: Constituent,
}

/// A finished auxiliary tree.
#[derive(Clone, Copy, Debug)]
pub(super) struct Auxiliary {
    /// A tree that some constraint names, or `Name::NONE` for all others of its label.
    pub(super) tree: Name,
    pub(super) whole: Constituent,
}

/// What a node of the forest stands for, apart from its start and its gap.
#[derive(Clone, Copy, Debug)]
pub(super) enum Packing {
    /// The children after the item's dot; for a last item, its subtree with the adjunction settled.
    Sequence(Item),
    /// The trees in a list, or the gap of a foot.
    Listed(Symbol),
    NamedTree(Name),
}

/// What the current column has of one symbol.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Filed {
    pub(super) found: List<Constituent>,
    /// Rests that start here too, and want the symbol in front of them.
    pub(super) waiting: List<Rest>,
    pub(super) has_empty: bool,
}

#[derive(Debug, Default)]
pub(super) struct Work {
    /// States to enter whatever their items.
    pub(super) seeds: Vec<StateId>,
    pub(super) agenda: Vec<Event>,
    /// The forest's node, or the gap, for each [`Packing`], start and gap.
    packed: Memo,
    /// The forest's new edges, and room to sort them in.
    pub(super) edges: Vec<PendingEdge>,
    edge_ends: Vec<u32>,
    by_symbol: Vec<Filed>,
    touched: Vec<Symbol>,
    pub(super) found: Lists<Constituent>,
    pub(super) waiting: Lists<Rest>,
    /// By open gap: the auxiliary trees that wait for more of its sites.
    pub(super) by_gap: Vec<List<Auxiliary>>,
    pub(super) auxiliaries: Lists<Auxiliary>,
    /// The symbols that have been found to be empty here.
    pub(super) empty_symbols: Vec<Symbol>,
    /// Empty subtrees and terminals that no state of the column has asked for yet.
    pub(super) unclaimed_empties: Vec<Symbol>,
    /// A bit for each item of a live tree that can go on with the lookahead.
    pub(super) promising_items: Vec<u32>,
    /// By state: the serial number of the last column that met it.
    met: Vec<u64>,
    serial: u64,
    pub(super) accepted: Option<Yield>,
}

impl Work {
    pub(super) fn heap_bytes(&self) -> usize {
        let lists = self.found.heap_bytes() + self.waiting.heap_bytes() + self.auxiliaries.heap_bytes();
        lists + self.packed.heap_bytes() + size_of_val(&*self.agenda) + 2 * size_of_val(&*self.edges)
    }

    pub(super) fn reset(&mut self, catalog: &Catalog) {
        self.touched.drain(..).for_each(|symbol| self.by_symbol[symbol.index()] = Filed::default());
        self.by_symbol.resize(catalog.symbols.len(), Filed::default());
        self.agenda.clear();
        self.seeds.clear();
    }

    pub(super) fn open_column(&mut self) {
        self.packed.clear();
        self.found.clear();
        self.waiting.clear();
        self.by_gap.clear();
        self.auxiliaries.clear();
        self.empty_symbols.clear();
        self.serial += 1;
        self.accepted = None;
    }

    pub(super) fn prepare(
        &mut self,
        context: &Context,
        lookahead: &Lookahead,
        position: Position,
        empty_terminals: &[Symbol],
    ) {
        let (catalog, live) = (context.catalog, &context.selected.live);
        live.filter(catalog, &lookahead.viable, position, &mut self.promising_items);
        let subtrees = catalog.empty_subtrees.iter().filter(|&&subtree| {
            let item = catalog.symbol(subtree).last;
            live.has_item(catalog, item) && lookahead.viable.contains(item.0)
        });
        let terminals = empty_terminals.iter().filter(|terminal| lookahead.follows.contains(terminal.0));
        self.unclaimed_empties.clear();
        self.unclaimed_empties.extend(subtrees.chain(terminals));
        self.edges.clear();
    }

    pub(super) fn hand_edges(&mut self, graph: &mut Graph, first_node: usize) {
        graph.add_edges(first_node, &self.edges, &mut self.edge_ends);
    }

    /// Hands the column's constituents to `columns`.
    pub(super) fn finish(
        &mut self,
        columns: &mut Columns,
        kept: impl Fn(Constituent) -> Option<Constituent>,
    ) {
        self.touched.sort_unstable();
        for symbol in self.touched.drain(..) {
            let found = std::mem::take(&mut self.by_symbol[symbol.index()]).found;
            if !found.is_empty() {
                columns.add_group(symbol, self.found.iter(found).filter_map(&kept));
            }
        }
    }

    /// Returns whether the column meets the state for the first time.
    #[inline]
    pub(super) fn meet(&mut self, state: StateId) -> bool {
        std::mem::replace(grown(&mut self.met, state.index()), self.serial) != self.serial
    }

    /// The number that is filed for something, which is `NONE` if nothing is yet.
    #[inline(always)]
    pub(super) fn packed(&mut self, what: Packing, start: super::columns::Column, gap: Gap) -> &mut u32 {
        let key = match what {
            Packing::Sequence(item) => item.0,
            Packing::Listed(symbol) => 1 << 31 | symbol.0,
            Packing::NamedTree(tree) => 1 << 30 | tree.0,
        };
        self.packed.entry([key, start.0, gap.0])
    }

    #[inline]
    pub(super) fn filed(&mut self, symbol: Symbol) -> &mut Filed {
        let filed = &mut self.by_symbol[symbol.index()];
        if filed.found.is_empty() && filed.waiting.is_empty() {
            self.touched.push(symbol);
        }
        filed
    }

    /// Files a constituent, and returns the rests that wait for it.
    #[inline]
    pub(super) fn file_found(&mut self, symbol: Symbol, constituent: Constituent) -> List<Rest> {
        let waiting = self.filed(symbol).waiting;
        self.found.push(&mut self.by_symbol[symbol.index()].found, constituent);
        waiting
    }

    /// Files a rest, and returns the constituents that can come in front of it.
    #[inline]
    pub(super) fn file_waiting(&mut self, symbol: Symbol, rest: Rest) -> List<Constituent> {
        let found = self.filed(symbol).found;
        self.waiting.push(&mut self.by_symbol[symbol.index()].waiting, rest);
        found
    }
}
