//! The moves that the automaton makes for one derivation, in the paper's terms.

use crate::Parser;
use crate::forest::{Derivation, DerivationNode};
use crate::store::NONE;
use crate::table::{Kind, Rules, StateId, Symbol};

/// One move.
#[derive(Clone, Debug)]
pub struct TraceStep {
    /// `shift`, `reduce`, `substitute`, `resume right`, `reduce root` or `accept`.
    pub action: &'static str,
    /// The token, subtree or tree that it is about.
    pub subject: String,
    /// The state that it leads to; none if another move has to follow first.
    pub target: Option<StateId>,
}

/// A symbol in one use of a tree, where its slots start, and the site that waits for that tree's foot.
#[derive(Clone, Copy)]
struct Cursor<'a> {
    symbol: Symbol,
    tree_use: DerivationNode<'a>,
    slot: usize,
    waiting_site: u32,
}

enum Task<'a> {
    Above(Cursor<'a>),
    Below(Cursor<'a>),
    /// A move on `symbol` from the state `from`.
    Move {
        action: &'static str,
        subject: String,
        from: StateId,
        symbol: Symbol,
    },
}

/// It recurses only as deep as an elementary tree.
fn slot_count(rules: &Rules, symbol: Symbol) -> usize {
    let info = rules.symbol(symbol);
    match info.kind {
        Kind::Subtree => {
            usize::from(info.allows_adjunction())
                + rules.children(symbol).map(|c| slot_count(rules, c)).sum::<usize>()
        }
        kind => usize::from(kind != Kind::Foot),
    }
}

/// The moves for a derivation that `parser` has just found. Those that led nowhere are left out.
pub fn trace(parser: &Parser, derivation: &Derivation) -> Vec<TraceStep> {
    let (engine, states) = (&*parser.engine, parser.engine.states.load());
    let (rules, mut state) = (engine.rules(), engine.start_state(&states));
    let describe = |symbol| rules.describe_symbol(&engine.store, symbol);
    let root_of = |tree_use, waiting_site| {
        Task::Above(Cursor {
            symbol: rules.root(DerivationNode::tree(tree_use).name),
            tree_use,
            slot: 0,
            waiting_site,
        })
    };
    let (mut steps, mut sites, root) = (Vec::new(), Vec::new(), derivation.root());
    let symbol = rules.children(rules.goal).next().unwrap_or_default();
    let mut tasks = vec![
        Task::Move { action: "accept", subject: root.name().to_owned(), from: state, symbol },
        root_of(root, NONE),
    ];
    while let Some(task) = tasks.pop() {
        let cursor = match task {
            Task::Move { action, subject, from, symbol } => {
                let target = states.closed(from, rules).goto(symbol);
                state = target.unwrap_or(state);
                steps.push(TraceStep { action, subject, target });
                continue;
            }
            Task::Below(cursor) => {
                let (first, mut slot) = (tasks.len(), cursor.slot);
                for symbol in rules.children(cursor.symbol) {
                    tasks.push(Task::Above(Cursor { symbol, slot, ..cursor }));
                    slot += slot_count(rules, symbol);
                }
                tasks[first..].reverse();
                continue;
            }
            Task::Above(cursor) => cursor,
        };
        let (symbol, tree_use, info) = (cursor.symbol, cursor.tree_use, rules.symbol(cursor.symbol));
        let last_slot = (cursor.slot + slot_count(rules, symbol)).saturating_sub(1);
        let has_slot = info.kind == Kind::Substitution || info.allows_adjunction();
        let (action, subject, next) =
            match (info.kind, has_slot.then(|| tree_use.child_in(last_slot)).flatten()) {
                (Kind::Subtree, Some(adjoined)) => {
                    sites.push(cursor);
                    let subject = format!("{} at {}", adjoined.name(), describe(symbol));
                    ("reduce root", subject, Some(root_of(adjoined, sites.len() as u32 - 1)))
                }
                (Kind::Subtree, None) => ("reduce", describe(symbol), Some(Task::Below(cursor))),
                (_, Some(substituted)) => {
                    ("substitute", substituted.name().to_owned(), Some(root_of(substituted, NONE)))
                }
                (Kind::Foot, _) => {
                    let site = sites[cursor.waiting_site as usize];
                    (
                        "resume right",
                        format!("{} under {}", describe(site.symbol), describe(symbol)),
                        Some(Task::Below(site)),
                    )
                }
                _ => ("shift", format!("{:?}", tree_use.token_in(last_slot).unwrap_or_default()), None),
            };
        tasks.push(Task::Move { action, subject, from: state, symbol });
        tasks.extend(next);
    }
    steps
}
