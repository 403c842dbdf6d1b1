//! What code generation and the engine's own tests need. They pin the exact version; nothing here is stable.

use crate::grammar::Grammar;
use crate::parser::Parser;
use crate::store::Persist;
pub use crate::store::{FORMAT_VERSION, ImageWriter};
use crate::table::States;

/// Turns the deterministic path off or on, to compare it with the general driver.
pub fn set_deterministic(parser: &mut Parser, on: bool) {
    parser.configure(|settings| settings.deterministic = on);
}

/// Turns off or on the trials by which the plain stack settles conflicts, to show that they change no result.
pub fn set_trials(parser: &mut Parser, on: bool) {
    parser.configure(|settings| settings.tries_conflicts = on);
}

/// Turns the filter by the sentence's words off or on, to show that it changes no result.
pub fn set_filters(parser: &mut Parser, on: bool) {
    parser.configure(|settings| settings.filters = on);
}

/// Has the second pass keep up with the chart for all sentences or for none, to show that it changes no result.
pub fn set_refining_along(parser: &mut Parser, on: bool) {
    parser.configure(|settings| settings.refines_along_from = if on { 0 } else { usize::MAX });
}

/// The same parser with no states, as a lazy generator without incremental updates would be after an edit.
pub fn with_empty_table(parser: &Parser) -> Parser {
    parser.with_empty_table()
}

/// The number that generated code knows a tree or a label by.
pub fn name_number(grammar: &Grammar, name: &str) -> Option<u32> {
    grammar.0.find_name(name).map(|name| name.0)
}

/// The arrays of a grammar without a table.
pub fn freeze_grammar(grammar: &Grammar) -> ImageWriter {
    let mut image = ImageWriter::default();
    grammar.0.freeze("", &mut image);
    image
}

/// The arrays of a parser's grammar and of its eagerly built table, cut off after `most_states`. Also returns how
/// many states they hold, and whether that is all.
pub fn freeze_parser(parser: &Parser, most_states: usize, with_closures: bool) -> (ImageWriter, usize, bool) {
    let (engine, states) = (&parser.engine, States::default());
    let reachable = states.reachable(
        engine.start_state(&states),
        Some((engine.catalog(), &|states| states.len() <= most_states)),
    );
    let mut image = freeze_grammar(&parser.grammar());
    engine.numbering.freeze("", &mut image);
    states.freeze(most_states, with_closures, &mut image);
    (image, reachable.len().min(most_states), reachable.len() <= most_states)
}
