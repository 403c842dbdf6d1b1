//! `tagc check`: errors, and warnings in groups.

use tag_core::{Parser, WarningKind};
use tag_formats::{Diagnostic, Loaded};
use tag_render::wording::counted;

use crate::args::CheckArgs;
use crate::output::{Failure, Output, Status, has_color, note};

/// Of each group, this many warnings are shown with their source, and this many more on a line each.
const DRAWN: usize = 3;
const LISTED: usize = 25;

pub fn run(args: &CheckArgs) -> Result<Status, Failure> {
    let loaded = args.grammar.reader().read(args.grammar.path())?;
    let groups = groups(&args.grammar.parser(&loaded)?, &loaded);
    for (title, warnings) in &groups {
        let (drawn, rest) = warnings.split_at(warnings.len().min(if args.all { usize::MAX } else { DRAWN }));
        drawn.iter().for_each(|warning| note(&format!("{}\n ", warning.render(has_color()))));
        if !rest.is_empty() {
            note(&format!("{} more like this ({title}):", rest.len()));
            rest.iter().take(LISTED).for_each(|warning| note(&format!("  {warning}")));
            note(if rest.len() > LISTED { "  ... `--all` shows the rest\n " } else { " " });
        }
    }
    let (grammar, total) = (loaded.grammar(), groups.iter().map(|group| group.1.len()).sum::<usize>());
    let sizes = [
        (grammar.trees().count(), "tree"),
        (grammar.families().count(), "family"),
        (grammar.words().count(), "word"),
    ];
    let mut summary = format!(
        "{}; {}\n",
        sizes.map(|(count, noun)| counted(count, noun)).join(", "),
        counted(total, "warning")
    );
    summary.extend(groups.iter().map(|(title, warnings)| format!("{:>7}  {title}\n", warnings.len())));
    Output::write_whole(None, &summary)
}

fn groups(parser: &Parser, loaded: &Loaded) -> Vec<(&'static str, Vec<Diagnostic>)> {
    let mut groups = vec![("found while reading", loaded.warnings().to_vec())];
    for alike in parser.check().chunk_by(|a, b| a.kind() == b.kind()) {
        let title = match alike[0].kind() {
            WarningKind::UnsatisfiableConstraint => "@OA that nothing can satisfy",
            WarningKind::IncompletableTree => "trees that can never be completed",
            WarningKind::UnreachableTree => "unreachable trees",
            WarningKind::Cycle => "cycles",
            WarningKind::UnusedFamily => "unused families",
            WarningKind::LoneFeature => "features that occur only once",
            WarningKind::ClashingEntry => "lexical entries that clash",
            WarningKind::AmbiguousOperator => "ambiguous operators",
            WarningKind::LazyPattern => "patterns that end lazily",
            WarningKind::BeatenToken => "tokens that can never win",
            _ => "others",
        };
        groups.push((title, alike.iter().map(|warning| loaded.locate(warning)).collect()));
    }
    groups.retain(|(_, warnings)| !warnings.is_empty());
    groups
}
