//! The states in which the deterministic path must hand over, each with an input that leads there.

use rustc_hash::FxHashMap;

use crate::engine::Engine;
use crate::grammar::{Name, Record, Word, is_ordinary_word};
use crate::parser::Parser;
use crate::store::Bits;
use crate::table::{Catalog, Closed, Kind, Lookahead, StateId, Symbol};

/// Examples are cut off after this many tokens.
const LONGEST_EXAMPLE: usize = 60;

/// The first conflict of a state, from [`Parser::conflicts`]. Its texts are for people, and may change.
#[derive(Clone, Debug)]
pub struct Conflict {
    state: StateId,
    actions: Vec<String>,
    example: String,
}

impl Conflict {
    /// The state.
    pub fn state(&self) -> StateId {
        self.state
    }

    /// The actions that compete.
    pub fn actions(&self) -> &[String] {
        &self.actions
    }

    /// Tokens that lead to the conflict, then `•`, then the lookahead.
    pub fn example(&self) -> &str {
        &self.example
    }
}

/// A short string of tokens for each symbol that has one.
pub(super) fn examples(engine: &Engine) -> Vec<Option<Vec<&str>>> {
    let (store, catalog) = (&*engine.store, engine.catalog());
    let mut examples: Vec<Option<Vec<&str>>> = vec![None; catalog.symbols.len()];
    let mut seen = Bits::default();
    for lexeme in store.lexicon.lexemes() {
        let own =
            store.lexicon.forms(lexeme).map(|form| form.0).find(|&word| is_ordinary_word(store.word(word)));
        for entry in
            store.lexicon.entries(lexeme).filter(|entry| own.is_some() && seen.insert(entry.selection.0))
        {
            let first_form = |(forms, spelling): (Record, Word)| {
                store.filler_forms(forms).next().map_or(spelling, |form| form.0)
            };
            let words: Vec<Word> = store.fillers(entry.phrase).map(first_form).chain(own).collect();
            store.for_each_selected(entry.selection, |tree, order| {
                for (&class, &anchor) in engine.numbering.classes(tree.name).iter().zip(order) {
                    let word = Some(store.word(words[anchor as usize])).filter(|word| !word.is_empty());
                    examples[class as usize].get_or_insert(word.into_iter().collect());
                }
            });
        }
    }
    catalog
        .symbols_in_use(Kind::Literal)
        .for_each(|s| examples[s.index()] = Some(vec![store.word(Word(catalog.symbol(s).text))]));
    catalog
        .symbols_in_use(Kind::Token)
        .for_each(|s| examples[s.index()] = Some(vec![store.name(Name(catalog.symbol(s).text))]));
    let mut improved = true;
    while std::mem::take(&mut improved) {
        for subtree in catalog.symbols_in_use(Kind::Subtree) {
            let Some(mut tokens) = bottom_example(catalog, &examples, subtree) else { continue };
            tokens.truncate(LONGEST_EXAMPLE);
            let info = catalog.symbol(subtree);
            for symbol in [subtree, info.list, info.foot].into_iter().filter_map(Symbol::present) {
                if examples[symbol.index()].as_ref().is_none_or(|known| tokens.len() < known.len()) {
                    (examples[symbol.index()], improved) = (Some(tokens.clone()), true);
                }
            }
        }
    }
    examples
}

fn bottom_example<'a>(
    catalog: &Catalog,
    examples: &[Option<Vec<&'a str>>],
    subtree: Symbol,
) -> Option<Vec<&'a str>> {
    let parts: Option<Vec<&[&str]>> =
        catalog.children(subtree).map(|child| examples[child.index()].as_deref()).collect();
    parts.map(|parts| parts.concat())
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

impl Parser {
    /// The conflicts of the closed, reachable states, under the parser's lookahead setting.
    pub fn conflicts(&self) -> Vec<Conflict> {
        let (engine, states) = (&*self.engine, self.engine.states.load());
        let (store, catalog, examples) = (&*engine.store, engine.catalog(), examples(engine));
        let terminals = catalog
            .in_use
            .iter()
            .map(Symbol)
            .filter(|&s| catalog.symbol(s).kind.is_terminal() && examples[s.index()].is_some());
        let lookahead = |next: Option<Symbol>| match engine.settings.lookahead {
            true => Lookahead::new(catalog, engine.analysis(), next.as_ref().map(std::slice::from_ref)),
            false => Lookahead::unrestricted(catalog, next.as_slice()),
        };
        let lookaheads: Vec<_> =
            terminals.map(Some).chain([None]).map(|next| (next, lookahead(next))).collect();
        let describe = |(action, subtree, tree): (&str, Symbol, Name)| match tree.present() {
            Some(tree) => format!("{action} {}", store.name(tree)),
            None => format!("{action} {}", catalog.describe_symbol(store, subtree)),
        };

        let start = engine.start_state(&states);
        let mut prefixes: FxHashMap<StateId, Vec<&str>> = [(start, Vec::new())].into_iter().collect();
        let mut conflicts = Vec::new();
        for state in states.reachable(start, None) {
            let (Some(closed), Some(prefix)) = (states.if_closed(state), prefixes.get(&state).cloned())
            else {
                continue;
            };
            for (symbol, target) in closed.transitions() {
                if let Some(tokens) = &examples[symbol.index()] {
                    prefixes.entry(target).or_insert_with(|| [prefix.as_slice(), tokens].concat());
                }
            }
            let predicted: Vec<Symbol> = catalog
                .symbols_in_use(Kind::Subtree)
                .filter(|&s| catalog.predicts(closed.wanted(), s))
                .collect();
            let found = lookaheads.iter().find_map(|(next, lookahead)| {
                let shift = next
                    .filter(|&terminal| closed.goto(terminal).is_some())
                    .map(|terminal| ("shift", terminal, Name::NONE));
                let reductions = catalog.reductions(&states, state, lookahead).filter_map(|subtree| {
                    match subtree == catalog.goal {
                        true => next.is_none().then_some(("accept", subtree, Name::NONE)),
                        false => Some(("reduce", subtree, Name::NONE)),
                    }
                });
                let actions: Vec<_> = shift.into_iter().chain(reductions).collect();
                if actions.len() > 1 {
                    return Some((actions, Vec::new(), next));
                }
                predicted.iter().find_map(|&subtree| {
                    let routes =
                        Some(routes(engine, closed, lookahead, subtree)).filter(|routes| routes.len() > 1)?;
                    Some((routes, bottom_example(catalog, &examples, subtree)?, next))
                })
            });
            conflicts.extend(found.map(|(actions, more, next)| {
                let next =
                    next.and_then(|terminal| examples[terminal.index()].clone()).unwrap_or(vec!["(end)"]);
                let example = [prefix.as_slice(), &more, &["•"], &next].concat().join(" ");
                Conflict { state, actions: actions.into_iter().map(describe).collect(), example }
            }));
        }
        conflicts.sort_by_key(|conflict| conflict.state);
        conflicts
    }
}
