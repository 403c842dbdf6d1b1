//! What the other tagc crates need from this one. They pin its exact version; nothing here is stable.

use crate::grammar::Grammar;
pub use crate::grammar::declaration::*;
pub use crate::grammar::{Fault, Handle, Loader, Subject};
pub use crate::input::{check_pattern, composed};
use crate::inspect::Warning;
pub use crate::inspect::{TableConflict, TraceStep, conflicts, trace};
use crate::parser::Parser;
pub use crate::spelling::nearest;
use crate::store::Persist;
pub use crate::store::{FORMAT_VERSION, ImageWriter};
use crate::table::States;

/// The whole grammar as plain values.
pub fn declarations(grammar: &Grammar) -> impl Iterator<Item = Declaration> {
    grammar.0.declarations()
}

/// Everything but the lexicon.
pub fn structure(grammar: &Grammar) -> impl Iterator<Item = Declaration> {
    grammar.0.structure()
}

/// The names of the trees that a word can anchor, alone or with others.
pub fn trees_of_word<'a>(grammar: &'a Grammar, word: &str) -> Vec<&'a str> {
    let (store, mut trees) = (&grammar.0, Vec::new());
    let Some(word) = store.find_word(word) else { return trees };
    for lexeme in store.lexicon.lexemes() {
        for entry in store.lexicon.entries(lexeme) {
            let mut fillers = store.fillers(entry.phrase);
            let is_filler = fillers.any(|(forms, spelling)| {
                spelling == word || store.filler_forms(forms).any(|form| form.0 == word)
            });
            if is_filler || store.lexicon.forms(lexeme).any(|form| form.0 == word) {
                store.for_each_selected(entry.selection, |tree, _| trees.push(store.name(tree.name)));
            }
        }
    }
    trees.sort_unstable();
    trees.dedup();
    trees
}

/// The literals of a grammar's trees, with repeats.
pub fn literals(grammar: &Grammar) -> impl Iterator<Item = &str> {
    grammar
        .0
        .trees()
        .flat_map(|tree| tree.nodes())
        .filter_map(|(_, node)| node.literal())
        .map(|word| grammar.0.word(word))
}

/// The grammar without its equations and tags.
pub fn without_features(grammar: &Grammar) -> Grammar {
    let (mut loader, bare) = (Loader::default(), |form: &mut Form| *form = Form::plain(&*form.word));
    for mut declaration in declarations(grammar) {
        match &mut declaration {
            Declaration::Tree(TreeDeclaration { features, .. }) | Declaration::Start { features, .. } => {
                features.clear()
            }
            Declaration::Lemma(lemma) => {
                for entry in &mut lemma.entries {
                    (entry.features, entry.tag) = Default::default();
                }
                let fillers = lemma
                    .entries
                    .iter_mut()
                    .flat_map(|entry| &mut entry.phrase)
                    .map(|filler| &mut filler.forms);
                for forms in fillers.chain([&mut lemma.forms]) {
                    forms.iter_mut().for_each(bare);
                    forms.dedup();
                }
            }
            _ => {}
        }
        loader.declare(&declaration);
    }
    loader.finish()
}

/// What keeps a grammar from being used as a whole. Without `needs_start`, it may derive nothing.
pub fn faults(grammar: &Grammar, needs_start: bool) -> Vec<Fault> {
    let mut faults = grammar.0.faults(None);
    faults.extend(grammar.0.start_fault().filter(|_| needs_start));
    faults
}

/// The declaration that a warning is about, and the name in it.
pub fn warning_place(warning: &Warning) -> (&Subject, Option<&str>) {
    (&warning.subject, warning.culprit.as_deref())
}

/// Turns the deterministic path off or on, to compare it with the general driver.
pub fn set_deterministic(parser: &mut Parser, on: bool) {
    parser.configure(|settings| settings.deterministic = on);
}

/// Turns the filter by the sentence's words off or on, to show that it changes no result.
pub fn set_filters(parser: &mut Parser, on: bool) {
    parser.configure(|settings| settings.filters = on);
}

/// The same parser with no states, as a lazy generator without incremental updates would be after an edit.
pub fn with_empty_table(parser: &Parser) -> Parser {
    let mut copy = parser.clone();
    copy.engine = parser.engine.with(parser.engine.settings, Default::default()).into();
    copy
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
        Some((engine.rules(), &|states| states.len() <= most_states)),
    );
    let mut image = freeze_grammar(&parser.grammar());
    engine.layout.freeze("", &mut image);
    states.freeze(most_states, with_closures, &mut image);
    (image, reachable.len().min(most_states), reachable.len() <= most_states)
}
