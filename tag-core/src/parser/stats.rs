//! Looking at the table: figures, and the states one by one.

use std::fmt;
use std::sync::Arc;

use super::Parser;
use crate::engine::Engine;
use crate::store::Bits;
use crate::table::{Item, Kind, StateId, States};

/// Figures about a parser's table, from [`Parser::stats`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stats {
    states: usize,
    closed: usize,
    transitions: usize,
    closures: u64,
    reuses: u64,
    bytes: usize,
    subtrees: usize,
    classes: usize,
    tokens: u64,
    charted_tokens: u64,
}

macro_rules! figures {
    ($($(#[$doc:meta])* $name:ident: $type:ty;)*) => {
        impl Stats {$(
            $(#[$doc])*
            pub fn $name(&self) -> $type {
                self.$name
            }
        )*}
    };
}

figures! {
    /// States in either form, connected or not. Those that are not closed are in kernel form.
    states: usize;
    /// States now in closed form.
    closed: usize;
    /// Transitions of the closed states.
    transitions: usize;
    /// Closures computed so far.
    closures: u64;
    /// How often a closure found the target of a transition among the existing states.
    reuses: u64;
    /// Heap bytes of the grammar and the table. Static data and per-thread caches are not counted.
    bytes: usize;
    /// Shared subtrees in use.
    subtrees: usize;
    /// Lexical classes in use.
    classes: usize;
    /// Tokens parsed since the last edit or change of a setting.
    tokens: u64;
    /// Those of them that the chart read, because the plain stack could not go on alone.
    charted_tokens: u64;
}

/// One state of the automaton, from [`Parser::states`].
#[derive(Clone)]
pub struct State {
    engine: Arc<Engine>,
    states: Arc<States>,
    id: StateId,
    closed: bool,
    reachable: bool,
}

impl State {
    /// The state's number.
    pub fn id(&self) -> StateId {
        self.id
    }

    /// Whether it is in closed form, as opposed to kernel form.
    pub fn is_closed(&self) -> bool {
        self.closed
    }

    /// Whether the transitions of closed states lead to it from the start state.
    pub fn is_reachable(&self) -> bool {
        self.reachable
    }

    /// Whether a whole sentence leads to it.
    pub fn is_accepting(&self) -> bool {
        let catalog = self.engine.catalog();
        self.states.kernel(self.id).contains(&catalog.symbol(catalog.goal).last.0)
    }

    /// The items of its kernel as dotted trees, such as `S @NA { "a" • S { S* "c" } }`. The text is for
    /// people, and may change.
    pub fn kernel(&self) -> Vec<String> {
        self.describe(self.states.kernel(self.id).iter().map(|&item| Item(item)))
    }

    /// The items that closing has added to the kernel; none in kernel form.
    pub fn predictions(&self) -> Vec<String> {
        let items = self.closed.then(|| self.engine.catalog().predicted_items(self.states.kernel(self.id)));
        self.describe(items.into_iter().flatten())
    }

    fn describe(&self, items: impl Iterator<Item = Item>) -> Vec<String> {
        items.map(|item| self.engine.catalog().describe_item(&self.engine.store, item)).collect()
    }

    /// Each transition's symbol, as text for people, and its target; none in kernel form.
    pub fn transitions(&self) -> Vec<(String, StateId)> {
        let transitions =
            self.states.if_closed(self.id).filter(|_| self.closed).into_iter().flat_map(|c| c.transitions());
        transitions
            .map(|(symbol, target)| {
                (self.engine.catalog().describe_symbol(&self.engine.store, symbol), target)
            })
            .collect()
    }
}

impl fmt::Debug for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("State")
            .field("id", &self.id)
            .field("closed", &self.closed)
            .field("kernel", &self.kernel())
            .finish_non_exhaustive()
    }
}

impl Parser {
    /// Figures about the table as it is now.
    pub fn stats(&self) -> Stats {
        let (engine, states) = (&self.engine, self.engine.states.load());
        engine.start_state(&states);
        let closed = || states.all().filter_map(|state| states.if_closed(state));
        let [tokens, charted_tokens] = engine.tally.get();
        Stats {
            tokens,
            charted_tokens,
            states: states.len(),
            closed: closed().count(),
            transitions: closed().map(|closed| closed.transitions().count()).sum(),
            closures: states.closures(),
            reuses: states.reuses(),
            bytes: states.heap_bytes() + engine.store.heap_bytes() + engine.numbering.heap_bytes(),
            subtrees: engine.catalog().symbols_in_use(Kind::Subtree).count() - 1,
            classes: engine.catalog().symbols_in_use(Kind::Anchor).count(),
        }
    }

    /// The states as they are now, by number. Looking closes none.
    pub fn states(&self) -> Vec<State> {
        let states = self.engine.states.load_full();
        let reachable = states.reachable(self.engine.start_state(&states), None);
        let reachable: Bits = reachable.into_iter().map(|state| state.0).collect();
        let view = |id: StateId| State {
            engine: self.engine.clone(),
            states: states.clone(),
            id,
            closed: states.if_closed(id).is_some(),
            reachable: reachable.contains(id.0),
        };
        states.all().map(view).collect()
    }
}
