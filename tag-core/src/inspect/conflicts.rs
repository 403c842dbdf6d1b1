//! The states in which the deterministic path must hand over, each with an input that leads there.

use super::contexts::{Automaton, ConflictKind};
use super::examples::Examples;
use crate::engine::Engine;
use crate::grammar::Name;
use crate::parser::Parser;
use crate::table::{Closed, Kind, Lookahead, StateId, Symbol};

/// The gravest conflict of a state, from [`Parser::conflicts`]. Its texts are for people, and may change.
#[derive(Clone, Debug)]
pub struct Conflict {
    state: StateId,
    kind: ConflictKind,
    actions: Vec<String>,
    example: String,
}

impl Conflict {
    /// The state.
    pub fn state(&self) -> StateId {
        self.state
    }

    /// What it comes from.
    pub fn kind(&self) -> ConflictKind {
        self.kind
    }

    /// The actions that compete.
    pub fn actions(&self) -> &[String] {
        &self.actions
    }

    /// Tokens that lead to the conflict, then `•`, then the lookahead, and for an ambiguity the rest of a sentence.
    pub fn example(&self) -> &str {
        &self.example
    }
}

/// The ways in which `subtree`, once complete, can go on from a state.
fn routes(
    engine: &Engine,
    closed: Closed,
    lookahead: &Lookahead,
    subtree: Symbol,
) -> Vec<(&'static str, Symbol, Name)> {
    let (catalog, info) = (engine.catalog(), engine.catalog().symbol(subtree));
    let is_open = |symbol: Symbol| closed.wants(symbol) && lookahead.follows.contains(symbol.0);
    let mut routes = Vec::from_iter(is_open(info.foot).then_some(("resume right", subtree, Name::NONE)));
    if !info.obligatory && is_open(subtree) {
        routes.extend(closed.goto(subtree).map(|_| ("reduce", subtree, Name::NONE)));
        let action = if info.has_foot { "reduce root" } else { "reduce" };
        routes.extend(
            catalog
                .trees_at(subtree)
                .iter()
                .filter(|_| is_open(info.list))
                .map(|&tree| (action, subtree, tree)),
        );
    }
    routes
}

/// What an action is called, the symbol that it is about, and its tree if it finishes one.
type Action = (&'static str, Symbol, Name);

impl Parser {
    /// The conflicts of the closed, reachable states, under the parser's lookahead setting, gravest first.
    pub fn conflicts(&self) -> Vec<Conflict> {
        let (engine, states) = (&*self.engine, self.engine.states.load());
        let (store, catalog, examples) = (&*engine.store, engine.catalog(), Examples::new(engine));
        let automaton = Automaton::new(self, &states, &examples);
        let terminals = catalog
            .in_use
            .iter()
            .map(Symbol)
            .filter(|&s| catalog.symbol(s).kind.is_terminal() && examples.shortest.of(s).is_some());
        let lookahead = |next: Option<Symbol>| match engine.settings.lookahead {
            true => Lookahead::new(catalog, next.as_ref().map(std::slice::from_ref)),
            false => Lookahead::unrestricted(catalog, next.as_slice()),
        };
        let lookaheads: Vec<_> =
            terminals.map(Some).chain([None]).map(|next| (next, lookahead(next))).collect();
        let describe = |(action, subtree, tree): Action| match tree.present() {
            Some(tree) => format!("{action} {}", store.name(tree)),
            None => format!("{action} {}", catalog.describe_symbol(store, subtree)),
        };

        let mut conflicts = Vec::new();
        for (state, closed, prefix) in automaton.closed_states() {
            let predicted: Vec<Symbol> = catalog
                .symbols_in_use(Kind::Subtree)
                .filter(|&s| catalog.predicts(|own| closed.wants(own), s))
                .collect();
            let found = lookaheads.iter().filter_map(|&(next, ref lookahead)| {
                let shift = next
                    .filter(|&terminal| closed.goto(terminal).is_some())
                    .map(|terminal| ("shift", terminal, Name::NONE));
                let reductions = catalog
                    .reductions(&states, state, || lookahead)
                    .filter(|&subtree| subtree != catalog.goal || next.is_none());
                let reductions = reductions.map(|subtree| {
                    (if subtree == catalog.goal { "accept" } else { "reduce" }, subtree, Name::NONE)
                });
                let mut actions: Vec<Action> = shift.into_iter().chain(reductions).collect();
                let mut before = prefix.clone();
                let (kind, shown) = if actions.len() > 1 {
                    automaton.judge(state, actions.iter().map(|action| action.1), next, lookahead)
                } else {
                    let several = |&subtree: &Symbol| {
                        Some((routes(engine, closed, lookahead, subtree), subtree))
                            .filter(|own| own.0.len() > 1)
                    };
                    let subtree;
                    (actions, subtree) = predicted.iter().find_map(several)?;
                    before.extend(examples.shortest.of_all(catalog.children(subtree))?);
                    let is_one_subtree = actions
                        .iter()
                        .filter(|action| action.0 == "reduce" && action.2 != Name::NONE)
                        .count()
                        > 1;
                    (
                        if is_one_subtree && !store.trees().any(|tree| tree.anchors().next().is_some()) {
                            ConflictKind::Ambiguity
                        } else {
                            ConflictKind::Undecided
                        },
                        None,
                    )
                };
                let [before, after] = shown.unwrap_or((before, Vec::from_iter(next)).into());
                let after = if after.is_empty() { "(end)".to_owned() } else { examples.text(&after) };
                let example = format!("{} • {after}", examples.text(&before)).trim_start().to_owned();
                Some(Conflict { state, kind, actions: actions.into_iter().map(describe).collect(), example })
            });
            conflicts.extend(
                found
                    .take(if automaton.can_judge { usize::MAX } else { 1 })
                    .min_by_key(|conflict| conflict.kind),
            );
        }
        conflicts.sort_by_key(|conflict| (conflict.kind, conflict.state));
        conflicts
    }
}
