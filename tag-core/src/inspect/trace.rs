//! The moves that the automaton makes for one derivation, in the paper's terms.

use rustc_hash::FxHashMap;

use crate::forest::{Derivation, Spot, Visit, walk};
use crate::grammar::Name;
use crate::grammar::model::NodeKind;
use crate::limits::{Meter, Stopped};
use crate::parser::Parser;
use crate::table::{StateId, Symbol};

/// One move of the automaton, from [`Parser::trace`]. Its texts are for people, and may change.
#[derive(Clone, Debug)]
pub struct Move {
    action: &'static str,
    subject: String,
    target: Option<StateId>,
}

impl Move {
    /// `shift`, `reduce`, `substitute`, `resume right`, `reduce root` or `accept`.
    pub fn action(&self) -> &str {
        self.action
    }

    /// The token, subtree or tree that it is about.
    pub fn subject(&self) -> &str {
        &self.subject
    }

    /// The state that it leads to; none if another move has to follow first.
    pub fn target(&self) -> Option<StateId> {
        self.target
    }
}

/// A move on `symbol` from the state `from`, to be made once all inside it has been read.
struct Due {
    action: &'static str,
    subject: String,
    from: StateId,
    symbol: Symbol,
}

impl Parser {
    /// The moves that lead to a derivation; those that led nowhere are left out. There are none if the derivation
    /// is from another grammar, or from this one before an edit.
    ///
    /// # Errors
    /// If the meter stops it.
    pub fn trace<'a>(&self, derivation: &'a Derivation, meter: &mut Meter) -> Result<Vec<Move>, Stopped> {
        let (engine, states, mut moves) = (&*self.engine, self.engine.states.load(), Vec::new());
        let (store, catalog, mut state) = (&*engine.store, engine.catalog(), engine.start_state(&states));
        if !std::ptr::eq(store, derivation.root().store()) {
            return Ok(moves);
        }
        let mut by_tree: FxHashMap<Name, Vec<Symbol>> = FxHashMap::default();
        let mut symbol_of = |Spot { tree_use, node }| {
            let tree = tree_use.tree();
            by_tree.entry(tree.name).or_insert_with(|| engine.numbering.symbols_of(store, tree))
                [node as usize]
        };
        let describe = |symbol| catalog.describe_symbol(store, symbol);
        let symbol = catalog.children(catalog.goal).next().unwrap_or_default();
        let mut entered = vec![Some(Due {
            action: "accept",
            subject: derivation.root().name().to_owned(),
            from: state,
            symbol,
        })];
        let mut is_under_foot = false;
        let mut step = |visit: Visit<'a>| {
            let is_site = std::mem::replace(&mut is_under_foot, matches!(visit, Visit::Foot { .. }));
            let due = |action, subject, symbol| Some(Due { action, subject, from: state, symbol });
            let next = match visit {
                // A site under a foot is reduced later, by `reduce root`.
                Visit::Phrase(spot) => symbol_of(spot)
                    .present()
                    .filter(|_| !is_site)
                    .and_then(|symbol| due("reduce", describe(symbol), symbol)),
                Visit::Substitution(spot, child) => {
                    due("substitute", child.name().to_owned(), symbol_of(spot))
                }
                Visit::Gap(spot) => {
                    let label = store.gap_label(&spot.tree_use.tree().node(spot.node));
                    label
                        .and_then(|label| engine.numbering.substitution(label))
                        .and_then(|gap| due("substitute", describe(gap), gap))
                }
                Visit::Adjunction(spot, child) => due(
                    "reduce root",
                    format!("{} at {}", child.name(), describe(symbol_of(spot))),
                    symbol_of(spot),
                ),
                Visit::Foot { foot, site } => {
                    let subject =
                        format!("{} under {}", describe(symbol_of(site)), describe(symbol_of(foot)));
                    due("resume right", subject, symbol_of(foot))
                }
                Visit::Terminal(spot, token) => {
                    let (own, is_anchor) =
                        (symbol_of(spot), spot.tree_use.tree().node(spot.node).kind == NodeKind::Anchor);
                    let terminal =
                        if is_anchor { catalog.children(own).next().unwrap_or_default() } else { own };
                    due(
                        "shift",
                        format!("{:?}", token.map_or("", |token| spot.tree_use.token(token))),
                        terminal,
                    )
                }
                Visit::Leave => entered.pop().flatten(),
            };
            if !matches!(visit, Visit::Terminal(..) | Visit::Leave) {
                entered.push(next);
            } else if let Some(Due { action, subject, from, symbol }) = next {
                let target = states.closed(from, catalog).goto(symbol);
                meter.charge(1, size_of::<Due>() + size_of::<Move>() + subject.len())?;
                state = target.unwrap_or(state);
                moves.push(Move { action, subject, target });
            }
            Ok(())
        };
        walk(derivation, &mut step)?;
        step(Visit::Leave)?;
        Ok(moves)
    }
}
