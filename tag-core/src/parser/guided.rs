//! Parsing under a [`Guide`].

use super::Parser;
use crate::engine::{Goal, Parsed, Source};
use crate::explain::ParseError;
use crate::forest::Forest;
use crate::guide::Guide;
use crate::input::Token;
use crate::limits::{Control, Limit, Meter, Stopped};

/// The most clashes that the second pass can count.
const MOST_CLASHES: usize = 6;

impl Parser {
    /// Parses tokens that lie in `source`, as [`parse_lexed`](Self::parse_lexed) does, with only the trees that `guide`
    /// chooses. The forest has the derivations that it allows, and gives them heaviest first by its weights.
    ///
    /// It stops after `work` steps, if that is less than [`Limit::Work`].
    ///
    /// # Errors
    /// If there is no such derivation, or the parse is stopped. A rejection is explained without the guide.
    pub fn parse_guided(
        &self,
        source: &str,
        tokens: &[Token],
        guide: &dyn Guide,
        work: u64,
        control: &Control,
    ) -> Result<Forest, ParseError> {
        let tolerance =
            if self.engine.settings.unification.is_on() { guide.tolerance().min(MOST_CLASHES) } else { 0 };
        let (engine, mut meter) = (
            if tolerance > 0 { self.engine.explainer(true) } else { &self.engine },
            Meter::new(self.limits, Some(control)),
        );
        meter.limits.set(Limit::Work, work.min(self.limits.get(Limit::Work)));
        let parsed = engine.with_scratch(&mut meter, |scratch, meter| {
            scratch.recipes.tolerance = tolerance as u32;
            engine.parse(Source::Guided(tokens.to_vec(), source, guide), Goal::Forest, scratch, meter)
        });
        parsed.map(Parsed::into_forest).map_err(|failure| {
            ParseError::new(self.engine.clone(), self.limits, Some(control.clone()), *failure)
        })
    }

    /// For each token, the names of the trees that the lexicon lets it anchor. A multi-word entry counts for its first
    /// word, if the others follow.
    ///
    /// # Errors
    /// If looking them up passes a limit.
    pub fn candidates(&self, tokens: &[Token]) -> Result<Vec<Vec<&str>>, Stopped> {
        let engine = &self.engine;
        let found = engine.with_scratch(&mut self.meter(), |scratch, meter| {
            engine.candidates(tokens.to_vec(), scratch, meter)
        });
        Ok(found
            .map_err(Stopped)?
            .into_iter()
            .map(|own| own.into_iter().map(|tree| engine.store.name(tree)).collect())
            .collect())
    }
}
