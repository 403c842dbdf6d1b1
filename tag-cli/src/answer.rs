//! What `parse` and `repl` print for one sentence.

use tag_core::{Control, Forest, Meter, ParseError, Parser, Stopped};
use tag_render::{Part, Rejection, Renderer, Trees, explain, table};

use crate::args::{Format, TreeKind, ViewArgs};
use crate::engine::Engine;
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

/// What the best parse takes each unknown word for.
fn guesses(forest: &Forest, meter: &mut Meter) -> Result<Option<String>, Stopped> {
    let guessed: Vec<usize> = forest.guessed().collect();
    let Some(best) =
        (!guessed.is_empty()).then(|| forest.try_derivations(meter)?.try_next(meter)).transpose()?.flatten()
    else {
        return Ok(None);
    };
    let each = best.nodes().flat_map(|node| {
        node.word_positions()
            .zip(node.words())
            .map(move |(position, word)| (position, format!("{word:?} as {}", node.name())))
    });
    let mut each: Vec<_> = each.filter(|own| guessed.binary_search(&own.0).is_ok()).collect();
    each.sort();
    Ok(Some(format!("guessed {}", each.into_iter().map(|own| own.1).collect::<Vec<_>>().join(", "))))
}

/// How answers look.
#[derive(Clone)]
pub struct View {
    pub format: Format,
    pub renderer: Renderer,
    trace: bool,
    explains: bool,
    recovers: bool,
}

impl View {
    /// Sentences that a person has typed are always explained.
    pub fn new(args: &ViewArgs, is_typed: bool, to_terminal: bool) -> Self {
        let mut renderer = args.limit.into_iter().fold(Renderer::new(args.format.into()), Renderer::limit);
        renderer = match args.tree {
            Some(TreeKind::Derived) => renderer.showing(Trees::Derived),
            Some(TreeKind::Derivation) => renderer.showing(Trees::Derivation),
            Some(TreeKind::Both) => renderer.showing(Trees::Both),
            Some(TreeKind::Meaning) => renderer.showing(Trees::Meaning),
            None => renderer,
        };
        Self {
            format: args.format,
            renderer: renderer
                .features(args.show_features || args.format == Format::Html)
                .width(text_width(to_terminal)),
            trace: args.trace,
            recovers: args.recover,
            explains: args.explain || is_typed || args.format != Format::Count,
        }
    }

    /// Parses a sentence. Also returns its forest, if it has one.
    pub fn answer(
        &self,
        (parser, engine): (&Parser, &Engine),
        control: &Control,
        number: usize,
        sentence: &Sentence,
    ) -> (Answer, Option<Forest>) {
        let (text, file) = (sentence.text.as_str(), sentence.file.as_deref());
        let renderer = file.into_iter().fold(self.renderer.clone(), Renderer::file);
        let place = file
            .map(|file| format!("{file}: "))
            .or(sentence.line.map(|line| format!("line {line}: ")))
            .unwrap_or_default();
        let failed = |rejection: Rejection, message: &str| Answer {
            part: renderer.rejection(number, &rejection),
            postscript: String::new(),
            notes: vec![labelled("error", &format!("{place}{message}"))],
            status: Status::Error,
        };
        if let Some(defect) = &sentence.defect {
            let rejection = Rejection::new(text, &defect.message);
            return (
                failed(if defect.is_limit { rejection.stopped() } else { rejection }, &defect.message),
                None,
            );
        }
        let mut fit = None;
        let (forest, errors) = match self.recovers && !engine.has_model() {
            true => parser.recover_with(text, control).into_parts(),
            false => match engine.parse(parser, text, control) {
                Ok((forest, own)) => {
                    fit = own;
                    (Some(forest), Vec::new())
                }
                Err(error) => (None, vec![error]),
            },
        };
        let messages: Vec<String> = errors.iter().map(|error| self.message(text, file, error)).collect();
        let with_errors =
            fit.iter().fold(renderer.clone().errors(&errors), |own, fit| own.analysis(fit.name()));
        let mut answer = match (&forest, errors.last().zip(messages.last())) {
            (Some(forest), _) => {
                self.accepted(&with_errors, parser, control, number, forest).unwrap_or_else(|stopped| {
                    let message = stop_message(stopped);
                    failed(Rejection::new(text, &message).stopped(), &message)
                })
            }
            (None, Some((error, message))) => Answer {
                part: with_errors.rejection(number, &Rejection::new(text, message).with_error(error)),
                postscript: String::new(),
                notes: Vec::new(),
                status: if error.is_rejection() { Status::Rejected } else { Status::Error },
            },
            (None, None) => unreachable!("a parse without a forest has an error"),
        };
        let place = if file.is_some() { "" } else { &place };
        answer
            .notes
            .splice(0..0, messages.iter().map(|message| labelled("error", &format!("{place}{message}"))));
        answer.status = answer.status.max(if errors.is_empty() { Status::Success } else { Status::Rejected });
        (answer, forest)
    }

    fn message(&self, text: &str, file: Option<&str>, error: &ParseError) -> String {
        match (file, error.unknown_words().next()) {
            (Some(file), _) if error.limit().is_none() => explain::in_file(file, text, error),
            (Some(file), _) => format!("{file}: {}", explanation(text, error)),
            _ if self.explains || self.recovers || !error.is_rejection() => explanation(text, error),
            (_, Some(_)) => explain::brief(error),
            (_, None) => explain::brief(error) + "; `--explain` says why",
        }
    }

    fn accepted(
        &self,
        renderer: &Renderer,
        parser: &Parser,
        control: &Control,
        number: usize,
        forest: &Forest,
    ) -> Result<Answer, Stopped> {
        let meter = &mut forest.meter().with_control(control);
        let part = renderer.forest(number, forest, meter)?;
        let trace = self.trace.then(|| table::trace(parser, forest, meter)).transpose()?;
        let (postscript, mut notes) = match self.format {
            Format::Text => (trace.unwrap_or_default(), Vec::new()),
            _ => (String::new(), Vec::from_iter(trace)),
        };
        notes.extend(guesses(forest, meter)?.map(|guesses| labelled("note", &guesses)));
        Ok(Answer { part, postscript, notes, status: Status::Success })
    }
}
