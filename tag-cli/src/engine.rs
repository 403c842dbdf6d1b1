//! What parses a sentence: the parser alone, or with a model.

use tag_core::{Control, Forest, ParseError, Parser};
use tag_learn::{Analyser, Fit, Model};

use crate::args::ModelArgs;
use crate::output::{Failure, labelled, note};

#[derive(Clone)]
pub struct Engine {
    pub parser: Parser,
    analyser: Option<Analyser>,
    is_tokenised: bool,
}

impl Engine {
    pub fn new(parser: Parser, args: &ModelArgs) -> Result<Self, Failure> {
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
        Ok(Self { parser, analyser, is_tokenised: args.tokenised })
    }

    /// The same for a parser that may have been edited.
    pub fn with(&self, parser: &Parser) -> Self {
        let is_same = parser.grammar().is_same_version(&self.parser.grammar());
        let analyser = self.analyser.as_ref().map(|own| {
            if is_same { own.clone() } else { Analyser::new(parser.clone(), own.model().clone()) }
        });
        Self { parser: parser.clone(), analyser, ..*self }
    }

    pub fn has_model(&self) -> bool {
        self.analyser.is_some()
    }

    /// With a model, it also says what kind of analysis the forest is.
    pub fn parse(&self, text: &str, control: &Control) -> Result<(Forest, Option<Fit>), ParseError> {
        match &self.analyser {
            Some(analyser) => analyser
                .analyse_with(text, self.is_tokenised, control)
                .map(|own| (own.forest().clone(), Some(own.fit()))),
            None if self.is_tokenised => self
                .parser
                .parse_lexed_with(text, text.split_whitespace(), control)
                .map(|forest| (forest, None)),
            None => self.parser.parse_with(text, control).map(|forest| (forest, None)),
        }
    }
}
