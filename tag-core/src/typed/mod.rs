//! Typed values: what generated parsers with actions run on.
//!
//! A parse comes first, so no action runs for input that is rejected. Its result is then *replayed* as *steps*, children
//! first. A step is the action of one alternative, or of one inner node of a tree. The generated code keeps a stack of
//! values for each typed label, and a [`Replay`] keeps one of *marks*: the text of each token and phrase, and which
//! way each group and repetition took. A step pops what it matched from right to left, and pushes its value.
//!
//! With `rule Sum -> u32 { all=Number ++ "+" => {..} }`, the text `1 + 2` is replayed like this:
//!
//! | What is finished | Marks | Values of `Number` |
//! |---|---|---|
//! | `Number`, and the repetition | `1` first | 1 |
//! | `Number`, and the repetition again | `1` first `+` `2` more | 1 2 |
//! | the alternative | `1 + 2` | |

mod dispatch;
mod replay;
mod schedule;
mod ties;

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use dispatch::Dispatch;
pub use replay::{Foreign, Replay};
pub use schedule::Plan;

use crate::engine::{Goal, Parsed, Source};
use crate::explain::ParseError;
use crate::forest::{Derivation, Forest};
use crate::grammar::model::Declaration;
use crate::grammar::{Grammar, GrammarError};
use crate::limits::Control;
use crate::parser::{Edit, EditReport, Items, Parser, Recovered};
use crate::store::Image;

/// How an action fails. Any error converts into it with `?`, and so does a string.
pub type ActionError = Box<dyn std::error::Error + Send + Sync>;

/// A closure for the tree of a name, for as long as that tree is this declaration.
#[derive(Clone, Debug)]
struct Added<C> {
    name: String,
    declaration: Declaration,
    closure: C,
}

/// A parser with the actions that were compiled for it, and the closures `C` that were added since.
#[derive(Clone, Debug)]
pub struct Actions<C> {
    parser: Parser,
    image: &'static Image,
    plans: &'static [Plan],
    added: Vec<Added<C>>,
    derived: Arc<Derived>,
}

/// What follows from one version of the parser, made on first use.
#[derive(Debug, Default)]
struct Derived {
    dispatch: OnceLock<Arc<Dispatch>>,
    by_start: Mutex<Vec<(String, Parser)>>,
}

impl<C: Clone> Actions<C> {
    /// `plans` are sorted by tree and node.
    pub fn new(parser: Parser, image: &'static Image, plans: &'static [Plan]) -> Self {
        Self { parser, image, plans, added: Vec::new(), derived: Arc::default() }
    }

    /// The parser.
    pub fn parser(&self) -> &Parser {
        &self.parser
    }

    /// The parser, to change.
    pub fn parser_mut(&mut self) -> &mut Parser {
        self.derived = Arc::default();
        &mut self.parser
    }

    /// The closure of a [`Foreign`] step.
    pub fn closure(&self, step: &Foreign) -> Option<&C> {
        Some(&self.added.get(step.closure?)?.closure)
    }

    /// Adds declarations, with `closure` as the action of their trees that have the root `label`.
    ///
    /// # Errors
    /// If they have no such tree, or the parser refuses them.
    pub fn add(
        &mut self,
        label: &str,
        declarations: Grammar,
        closure: C,
    ) -> Result<EditReport, GrammarError> {
        let with_label =
            |tree: &crate::grammar::Tree, grammar: &Grammar| grammar.0.name(tree.root().label()) == label;
        let wanted: Vec<Declaration> =
            (declarations.0.visible_trees().filter(|tree| with_label(tree, &declarations)))
                .map(|tree| declarations.0.export_declaration(tree))
                .collect();
        if wanted.is_empty() {
            return Err(GrammarError::of_change(format!(
                "the closure is for `{label}`, but nothing is added to that rule"
            )));
        }
        let before = self.parser.grammar();
        let report = self.parser_mut().add(declarations)?;
        let grammar = self.parser.grammar();
        for tree in grammar.0.visible_trees().filter(|tree| with_label(tree, &grammar)) {
            let is_old = grammar.0.is_unnamed(tree.name) && before.0.tree(tree.name).is_some();
            if let Some(declaration) =
                (!is_old).then(|| grammar.0.export_declaration(tree)).filter(|own| wanted.contains(own))
            {
                let name = grammar.0.name(tree.name).to_owned();
                self.added.retain(|added| added.name != name);
                self.added.push(Added { name, declaration, closure: closure.clone() });
            }
        }
        Ok(report)
    }

    fn dispatch_for(&self, grammar: &Grammar) -> Arc<Dispatch> {
        let added = self.added.iter().map(|added| (added.name.as_str(), &added.declaration));
        let make = || Arc::new(Dispatch::new(&grammar.0, self.image, self.plans, added));
        if Arc::ptr_eq(&grammar.0, &self.parser.engine.store) {
            self.derived.dispatch.get_or_init(make).clone()
        } else {
            make()
        }
    }

    /// The parser whose sentences have the root `label`.
    fn starting_at(&self, label: &str) -> Parser {
        if self.parser.grammar().start() == label {
            return self.parser.clone();
        }
        let mut known = self.derived.by_start.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, parser)) = known.iter().find(|(own, _)| own == label) {
            return parser.clone();
        }
        let mut parser = self.parser.clone();
        // Nothing is wrong with the grammar, so nothing is wrong with it under another start label.
        drop(parser.apply(Edit::new().set_start(label)));
        known.push((label.to_owned(), parser.clone()));
        parser
    }

    /// Parses `text` as a phrase with the root `label`.
    ///
    /// # Errors
    /// If it has no derivation, or its two heaviest tie.
    pub fn replay<'input>(&self, label: &str, text: &'input str) -> Result<Replay<'input>, ParseError> {
        let (parser, dispatch) = (self.starting_at(label), self.dispatch_for(&self.parser.grammar()));
        match parser.run(Source::Text(text), None, if dispatch.can_log { Goal::Log } else { Goal::Forest })? {
            Parsed::Log(log, input) => Ok(Replay::of_log(parser, dispatch, text, input, log)),
            Parsed::Forest(forest) => {
                let heaviest = ties::only_heaviest(&parser, &forest)?;
                Replay::of_derivation(parser, dispatch, text, &heaviest)
            }
        }
    }

    /// Like [`replay`](Self::replay), for the next item of a text.
    pub fn replay_item<'input>(
        &self,
        items: &mut Items<'input>,
    ) -> Option<Result<Replay<'input>, ParseError>> {
        let heaviest =
            self.parser.next_item(items)?.and_then(|forest| ties::only_heaviest(&self.parser, &forest));
        Some(heaviest.and_then(|heaviest| self.replay_derivation(items.text(), &heaviest)))
    }

    /// Like [`replay`](Self::replay), with repairs. Of a repaired text any heaviest derivation will do.
    pub fn replay_recovering<'input>(&self, label: &str, text: &'input str) -> Recovered<Replay<'input>> {
        let recovered = match self.replay(label, text) {
            Ok(replay) => return Recovered { value: Some(replay), errors: Vec::new() },
            Err(error) => self.starting_at(label).recover_from(text, error, &Control::new()),
        };
        let (value, errors) = recovered.into_parts();
        Recovered { value: value.and_then(|forest| forest.derivations().next()), errors }
            .and_then(|best| self.replay_derivation(text, &best))
    }

    /// Like [`replay`](Self::replay), for each derivation, heaviest first.
    ///
    /// # Errors
    /// If it has no derivation.
    pub fn replay_all<'input>(
        &self,
        label: &str,
        text: &'input str,
    ) -> Result<impl Iterator<Item = Result<Replay<'input>, ParseError>> + use<'input, C>, ParseError> {
        let (parser, dispatch) = (self.starting_at(label), self.dispatch_for(&self.parser.grammar()));
        let derivations = parser.parse(text)?.derivations();
        Ok(derivations.map(move |derivation| {
            Replay::of_derivation(parser.clone(), dispatch.clone(), text, &derivation)
        }))
    }

    /// Like [`replay`](Self::replay), for a forest that is there already.
    ///
    /// # Errors
    /// If its two heaviest derivations tie.
    pub fn replay_forest<'input>(&self, forest: &'input Forest) -> Result<Replay<'input>, ParseError> {
        self.replay_derivation(forest.text(), &ties::only_heaviest(&self.parser, forest)?)
    }

    fn replay_derivation<'input>(
        &self,
        text: &'input str,
        derivation: &Derivation,
    ) -> Result<Replay<'input>, ParseError> {
        let dispatch = self.dispatch_for(&Grammar(derivation.packed().store.clone()));
        Replay::of_derivation(self.parser.clone(), dispatch, text, derivation)
    }
}
