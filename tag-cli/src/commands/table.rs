//! `tagc table`: the automaton, as built eagerly or as some sentences and edits leave it.

use tag_core::internal::{TableConflict, conflicts};
use tag_core::{Parser, State};

use crate::args::{TableArgs, TableFormat, TableMode};
use crate::grammar::build_table;
use crate::input::Sentence;
use crate::output::{Failure, Output, Status, counted, labelled, note, printable};
use crate::render::{self, dot::escape};
use crate::repl::Editor;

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
        if let Some((command, argument)) = crate::repl::split_command(step) {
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
                text += &render::trace(editor.parser(), &forest)
            }
            Ok(forest) if args.trace => note(&render::trace(editor.parser(), &forest)),
            Ok(_) => {}
            Err(error) => {
                status = status.max(if error.is_rejection() { Status::Rejected } else { Status::Error });
                note(&labelled("error", &crate::explain::full(&sentence, &error)));
            }
        }
    }
    let parser = editor.parser();
    if args.format == TableFormat::Dot {
        text = drawing(&parser.states());
    } else {
        let by_default = !(args.states || args.conflicts || args.summary);
        let is_small = by_default && parser.stats().states() <= LISTED_STATES;
        text += &description(parser, args.states || is_small, args.conflicts || is_small);
        if by_default && !is_small {
            text += "`--states` and `--conflicts` list them.\n";
        }
    }
    Output::write_whole(args.output.output.as_deref(), &text).map(|_| status)
}

pub fn description(parser: &Parser, with_states: bool, with_conflicts: bool) -> String {
    let (stats, states, conflicts) = (parser.stats(), parser.states(), conflicts(parser));
    let disconnected = states.iter().filter(|state| !state.is_reachable()).count();
    let mut text = format!(
        "trees: {}, shared subtrees: {}, lexical classes: {}\n\
         states: {} ({} closed, {} in kernel form, {disconnected} disconnected), transitions: {}\n\
         closed states with a conflict: {}\n",
        parser.grammar().trees().count(),
        stats.subtrees(),
        stats.classes(),
        stats.states(),
        stats.closed(),
        stats.states() - stats.closed(),
        stats.transitions(),
        conflicts.len(),
    );
    text.extend(states.iter().filter(|_| with_states).map(state_text));
    text.extend(conflicts.iter().filter(|_| with_conflicts).map(conflict_text));
    text
}

fn state_text(state: &State) -> String {
    let traits = [
        Some(if state.is_closed() { "closed" } else { "kernel" }),
        state.is_accepting().then_some("accepting"),
        (!state.is_reachable()).then_some("disconnected"),
    ];
    let mut lines = vec![format!(
        "state {} ({})",
        state.id(),
        traits.into_iter().flatten().collect::<Vec<_>>().join(", ")
    )];
    lines.extend(state.kernel().iter().map(|item| format!("    {item}")));
    lines.extend(state.predictions().iter().map(|item| format!("  + {item}")));
    lines.extend(state.transitions().into_iter().map(|(symbol, target)| {
        let name = match symbol.chars().last() {
            Some('*') => "GOTO_foot",
            Some('}') => "GOTO_right",
            Some('!') => "GOTO",
            _ => "shift",
        };
        format!("    {name} {symbol} => {target}")
    }));
    format!("\n{}\n", lines.iter().map(|line| printable(line)).collect::<Vec<_>>().join("\n"))
}

fn conflict_text(conflict: &TableConflict) -> String {
    let actions: String =
        conflict.actions.iter().map(|action| format!("    {}\n", printable(action))).collect();
    let between = counted(conflict.actions.len(), "action");
    format!(
        "\nconflict in state {}, between {between}:\n{actions}  example: {}\n",
        conflict.state,
        printable(&conflict.example)
    )
}

/// In the manner of the paper's figures.
fn drawing(states: &[State]) -> String {
    let mut text = "digraph table {\n  rankdir=LR;\n  node [shape=box, fontname=\"Helvetica\"];\n  edge [fontname=\"Helvetica\"];\n".to_owned();
    for state in states {
        let predictions = state.predictions().into_iter().map(|item| format!("+ {item}"));
        let items: String =
            state.kernel().into_iter().chain(predictions).map(|item| escape(&item) + "\\l").collect();
        let grey = if state.is_reachable() { "" } else { ", color=grey, fontcolor=grey" };
        let bold = if state.is_closed() { "" } else { ", style=bold, penwidth=3" };
        let double = if state.is_accepting() { ", peripheries=2" } else { "" };
        text += &format!("  s{0} [label=\"{0}\\n{items}\"{bold}{double}{grey}];\n", state.id());
        for (symbol, target) in state.transitions() {
            text += &format!("  s{} -> s{target} [label=\"{}\"{grey}];\n", state.id(), escape(&symbol));
        }
    }
    text + "}\n"
}
