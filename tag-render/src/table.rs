//! The automaton as it is now, and the moves that it makes.

use tag_core::{Conflict, ConflictKind, Forest, Meter, Parser, State, Stopped};

use crate::dot::escape;
use crate::wording::{counted, printable};

/// A summary, and perhaps the states and the conflicts.
pub fn text(parser: &Parser, with_states: bool, with_conflicts: bool) -> String {
    let (stats, states, conflicts) = (parser.stats(), parser.states(), parser.conflicts());
    let disconnected = states.iter().filter(|state| !state.is_reachable()).count();
    let of_kind = |kind| conflicts.iter().filter(|conflict| conflict.kind() == kind).count();
    let kinds = match [ConflictKind::Ambiguity, ConflictKind::Undecided, ConflictKind::Artefact].map(of_kind)
    {
        [0, _, 0] => String::new(),
        [real, undecided, artefacts] => format!(
            " ({real} ambiguous, {undecided} for later tokens to settle, {artefacts} only from SLR lookahead)"
        ),
    };
    let mut text = format!(
        "trees: {}, shared subtrees: {}, lexical classes: {}\n\
         states: {} ({} closed, {} in kernel form, {disconnected} disconnected), transitions: {}\n\
         closed states with a conflict: {}{kinds}\n",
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

fn conflict_text(conflict: &Conflict) -> String {
    let actions: String =
        conflict.actions().iter().map(|action| format!("    {}\n", printable(action))).collect();
    let between = counted(conflict.actions().len(), "action");
    let (title, example) = match conflict.kind() {
        ConflictKind::Ambiguity => ("ambiguity", "has several parses"),
        ConflictKind::Artefact => ("artefact of SLR", "the stack settles it"),
        _ => ("conflict", "example"),
    };
    format!(
        "\n{title} in state {}, between {between}:\n{actions}  {example}: {}\n",
        conflict.state(),
        printable(conflict.example())
    )
}

/// A graph for Graphviz: kernel states bold, accepting ones doubled and disconnected ones grey.
pub fn dot(parser: &Parser) -> String {
    let mut text = "digraph table {\n  rankdir=LR;\n  node [shape=box, fontname=\"Helvetica\"];\n  edge [fontname=\"Helvetica\"];\n".to_owned();
    for state in parser.states() {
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

/// The moves of the best parse, one a line.
///
/// # Errors
/// If the meter stops it.
pub fn trace(parser: &Parser, forest: &Forest, meter: &mut Meter) -> Result<String, Stopped> {
    let best = forest.try_derivations(meter)?.try_next(meter)?;
    let mut text = format!("trace of {}\n", printable(forest.text()));
    for step in best.map(|best| parser.trace(&best, meter)).transpose()?.unwrap_or_default() {
        let target = step.target().map(|state| format!("  => state {state}")).unwrap_or_default();
        text += &format!("  {:<13}{}{target}\n", step.action(), printable(step.subject()));
    }
    Ok(text + "\n")
}
