//! `tagc generate` and `tagc convert`: a grammar as Rust, or in the grammar language.

use crate::args::{ConvertArgs, GenerateArgs};
use crate::output::{Failure, Output, Status, labelled, note};

pub fn generate(args: &GenerateArgs) -> Result<Status, Failure> {
    let mut builder = tag_codegen::Builder::new(args.grammar.path())
        .reader(args.grammar.reader())
        .features(!args.grammar.no_features)
        .closed_states(args.closed_states);
    if let Some(states) = args.grammar.limits.max_states {
        builder = builder.max_states(usize::try_from(states).unwrap_or(usize::MAX));
    }
    let generated = builder.generate().map_err(|error| Failure(error.to_string()))?;
    for warning in generated.warnings() {
        note(&labelled("warning", &warning.replace("`max_states`", "`--max-states`")));
    }
    Output::write_whole(args.output.output.as_deref(), generated.code())
}

pub fn convert(args: &ConvertArgs) -> Result<Status, Failure> {
    let mut grammar = args.grammar.read()?.into_grammar();
    if args.grammar.no_features {
        grammar = grammar.without_features();
    }
    Output::write_whole(args.output.output.as_deref(), &tag_formats::to_string(&grammar))
}
