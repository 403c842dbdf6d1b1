//! What parses a sentence: the parser alone, or with a model.

use tag_core::{Control, Forest, ParseError, Parser};
use tag_learn::{Analyser, Fit, Model};

use crate::args::ModelArgs;
use crate::output::{Failure, labelled, note};

/// It does not keep the parser, whose next edit would then have to copy the table.
pub struct Engine {
    analyser: Option<Analyser>,
    is_tokenised: bool,
}

impl Engine {
    pub fn new(parser: &Parser, args: &ModelArgs) -> Result<Self, Failure> {
        let analyser = args
            .model
            .as_ref()
            .map(Model::read)
            .transpose()
            .map_err(Failure::new)?
            .map(|model| Analyser::new(parser.clone(), model));
        if analyser.as_ref().is_some_and(|own| !own.knows_grammar()) {
            note(&labelled("warning", "the model knows no tree of this grammar; it was trained for another"));
        }
        Ok(Self { analyser, is_tokenised: args.tokenised })
    }

    /// Call it when the parser may have been edited.
    pub fn follow(&mut self, parser: &Parser) {
        if let Some(own) =
            self.analyser.as_mut().filter(|own| !parser.grammar().is_same_version(&own.parser().grammar()))
        {
            *own = Analyser::new(parser.clone(), own.model().clone());
        }
    }

    /// Whether a sentence is split and parsed by the grammar alone.
    pub fn is_plain(&self) -> bool {
        !self.has_model() && !self.is_tokenised
    }

    pub fn has_model(&self) -> bool {
        self.analyser.is_some()
    }

    /// With a model, it also says what kind of analysis the forest is.
    pub fn parse(
        &self,
        parser: &Parser,
        text: &str,
        control: &Control,
    ) -> Result<(Forest, Option<Fit>), ParseError> {
        match &self.analyser {
            Some(analyser) => analyser
                .analyse_with(text, self.is_tokenised, control)
                .map(|own| (own.forest().clone(), Some(own.fit()))),
            None if self.is_tokenised => {
                parser.parse_lexed_with(text, text.split_whitespace(), control).map(|forest| (forest, None))
            }
            None => parser.parse_with(text, control).map(|forest| (forest, None)),
        }
    }
}
