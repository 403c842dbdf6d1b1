//! What `parse` and `repl` print for one sentence.

use tag_core::{Control, Forest, ParseError, Parser, Stopped};
use tag_render::{Part, Rejection, Renderer, Trees, explain, table};

use crate::args::{Format, TreeKind, ViewArgs};
use crate::input::Sentence;
use crate::output::{Status, labelled, stop_message, text_width, with_flag};

pub struct Answer {
    pub part: Part,
    /// Text that follows the part.
    pub postscript: String,
    /// For standard error.
    pub notes: Vec<String>,
    pub status: Status,
}

/// All that is known of an error. A limit's message names its flag.
pub fn explanation(sentence: &str, error: &ParseError) -> String {
    error.limit().map_or_else(|| explain::full(sentence, error), |limit| with_flag(&error.to_string(), limit))
}

/// How answers look.
#[derive(Clone)]
pub struct View {
    pub format: Format,
    pub renderer: Renderer,
    trace: bool,
    explains: bool,
}

impl View {
    /// Sentences that a person has typed are always explained.
    pub fn new(args: &ViewArgs, is_typed: bool, to_terminal: bool) -> Self {
        let mut renderer = args.limit.into_iter().fold(Renderer::new(args.format.into()), Renderer::limit);
        renderer = match args.tree {
            Some(TreeKind::Derived) => renderer.showing(Trees::Derived),
            Some(TreeKind::Derivation) => renderer.showing(Trees::Derivation),
            Some(TreeKind::Both) => renderer.showing(Trees::Both),
            None => renderer,
        };
        Self {
            format: args.format,
            renderer: renderer
                .features(args.show_features || args.format == Format::Html)
                .width(text_width(to_terminal)),
            trace: args.trace,
            explains: args.explain || is_typed || args.format != Format::Count,
        }
    }

    /// Parses a sentence. Also returns its forest, if it has one.
    pub fn answer(
        &self,
        parser: &Parser,
        control: &Control,
        number: usize,
        sentence: &Sentence,
    ) -> (Answer, Option<Forest>) {
        let failed = |rejection: Rejection, message: &str, status| {
            let place = sentence.line.map(|line| format!("line {line}: ")).unwrap_or_default();
            let (part, notes) =
                (self.renderer.rejection(number, &rejection), vec![labelled("error", &(place + message))]);
            Answer { part, postscript: String::new(), notes, status }
        };
        let text = sentence.text.as_str();
        if let Some(defect) = &sentence.defect {
            let rejection = Rejection::new(text, &defect.message);
            let rejection = if defect.is_limit { rejection.stopped() } else { rejection };
            return (failed(rejection, &defect.message, Status::Error), None);
        }
        match parser.parse_with(text, control) {
            Ok(forest) => {
                let answer = self.accepted(parser, control, number, &forest).unwrap_or_else(|stopped| {
                    let message = stop_message(stopped);
                    failed(Rejection::new(text, &message).stopped(), &message, Status::Error)
                });
                (answer, Some(forest))
            }
            Err(error) => {
                let message = match error.unknown_words().next() {
                    _ if self.explains || !error.is_rejection() => explanation(text, &error),
                    Some(_) => explain::brief(&error),
                    None => explain::brief(&error) + "; `--explain` says why",
                };
                let status = if error.is_rejection() { Status::Rejected } else { Status::Error };
                (failed(Rejection::new(text, &message).with_error(&error), &message, status), None)
            }
        }
    }

    fn accepted(
        &self,
        parser: &Parser,
        control: &Control,
        number: usize,
        forest: &Forest,
    ) -> Result<Answer, Stopped> {
        let meter = &mut forest.meter().with_control(control);
        let part = self.renderer.forest(number, forest, meter)?;
        let trace = self.trace.then(|| table::trace(parser, forest, meter)).transpose()?;
        let (postscript, notes) = match self.format {
            Format::Text => (trace.unwrap_or_default(), Vec::new()),
            _ => (String::new(), Vec::from_iter(trace)),
        };
        Ok(Answer { part, postscript, notes, status: Status::Success })
    }
}
