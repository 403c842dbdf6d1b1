//! `tagc parse --supertags`: sentences that bring their own trees.

use std::io::IsTerminal;
use std::path::Path;

use tag_core::Control;
use tag_learn::SupertagParser;
use tag_render::{Document, Rejection};

use crate::answer::{View, explanation};
use crate::args::ParseArgs;
use crate::output::{Failure, Output, Status, labelled, note, stop_message};

pub fn run(args: &ParseArgs, path: &Path) -> Result<Status, Failure> {
    let (sentences, mut parser) =
        (tag_learn::read_supertags(path)?, SupertagParser::new(&args.grammar.start));
    args.grammar.configure(parser.parser_mut());
    let renderer =
        View::new(&args.view, false, args.output.output.is_none() && std::io::stdout().is_terminal())
            .renderer;
    let (mut output, mut document, mut status) = (
        Output::open(args.output.output.as_deref())?,
        Document::new(args.view.format.into()),
        Status::Success,
    );
    for (number, sentence) in sentences.iter().enumerate() {
        let text = sentence.text();
        let drawn = match parser.parse(sentence, &Control::new()) {
            Ok(forest) => renderer
                .forest(number, &forest, &mut forest.meter())
                .map_err(|stopped| (Status::Error, stop_message(stopped))),
            Err(error) if error.is_rejection() => {
                Err((Status::Rejected, "no derivation has these trees and heads".to_owned()))
            }
            Err(error) => Err((Status::Error, explanation(&text, &error))),
        };
        output.write(&document.add(drawn.unwrap_or_else(|(own, message)| {
            note(&labelled("error", &format!("sentence {}: {message}", number + 1)));
            status = status.max(own);
            let rejection = Rejection::new(&text, &message);
            renderer.rejection(number, &if own == Status::Error { rejection.stopped() } else { rejection })
        })))?;
    }
    output.write(&document.finish())?;
    output.finish().map(|()| status)
}
