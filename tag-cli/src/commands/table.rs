//! `tagc table`: the automaton, as built eagerly or as some sentences and edits leave it.

use tag_render::table;

use crate::answer::explanation;
use crate::args::{TableArgs, TableFormat, TableMode};
use crate::editor::{Editor, split_command};
use crate::grammar::build_table;
use crate::input::Sentence;
use crate::output::{Failure, Output, Status, labelled, note};

/// A larger table is only summed up, unless its states are asked for.
const LISTED_STATES: usize = 100;

pub fn run(args: &TableArgs) -> Result<Status, Failure> {
    let loaded = args.grammar.read()?;
    let mut editor = Editor::new(&args.grammar, &loaded)?;
    let is_eager = args.table.map_or(args.steps.is_empty(), |mode| mode == TableMode::Eager);
    let (mut text, mut status) = (String::new(), Status::Success);
    if is_eager {
        build_table(editor.parser())?;
    }
    for step in &args.steps {
        if let Some((command, argument)) = split_command(step) {
            let unknown = || {
                Err(Failure::new(format!(
                    "`:{command}` is no edit; a step is a sentence, :add, :remove, :start, :load, :unload, :undo or :gc"
                )))
            };
            note(&editor.run(command, argument).unwrap_or_else(unknown)?);
            continue;
        }
        let sentence = Sentence::typed(step).text;
        match editor.parser().parse(&sentence) {
            Ok(forest) if args.trace && args.format == TableFormat::Text => {
                text += &table::trace(editor.parser(), &forest, &mut forest.meter())?
            }
            Ok(forest) if args.trace => note(&table::trace(editor.parser(), &forest, &mut forest.meter())?),
            Ok(_) => {}
            Err(error) => {
                status = status.max(if error.is_rejection() { Status::Rejected } else { Status::Error });
                note(&labelled("error", &explanation(&sentence, &error)));
            }
        }
    }
    let parser = editor.parser();
    if args.format == TableFormat::Dot {
        text = table::dot(parser);
    } else {
        let by_default = !(args.states || args.conflicts || args.summary);
        let is_small = by_default && parser.stats().states() <= LISTED_STATES;
        text += &table::text(parser, args.states || is_small, args.conflicts || is_small);
        if by_default && !is_small {
            text += "`--states` and `--conflicts` list them.\n";
        }
    }
    Output::write_whole(args.output.output.as_deref(), &text).map(|_| status)
}
