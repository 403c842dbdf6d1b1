//! `tagc extract`, `tagc train` and `tagc score`.

use std::io::Read;

use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;
use tag_core::Control;
use tag_learn::{Analyser, HeadRules, Training, Treebank};
use tag_render::wording::counted;

use crate::args::{ExtractArgs, HeadArgs, ScoreArgs, TrainArgs};
use crate::output::{Failure, Output, Status, note};

impl From<tag_learn::Error> for Failure {
    fn from(error: tag_learn::Error) -> Self {
        Self::new(error)
    }
}

fn rules(args: &HeadArgs) -> Result<HeadRules, Failure> {
    Ok(args.heads.as_ref().map_or_else(|| Ok(HeadRules::english()), HeadRules::read)?)
}

pub fn extract(args: &ExtractArgs) -> Result<Status, Failure> {
    let grammar =
        tag_learn::extract(&Treebank::read(&args.treebanks)?, &rules(&args.heads)?, args.min_count)?;
    Output::write_whole(args.output.output.as_deref(), &tag_formats::to_string(&grammar))?;
    note(&format!(
        "{}, {}",
        counted(grammar.trees().count(), "tree"),
        counted(grammar.words().count(), "word")
    ));
    Ok(Status::Success)
}

pub fn train(args: &TrainArgs) -> Result<Status, Failure> {
    let (parser, treebank) = (args.grammar.parser(&args.grammar.read()?)?, Treebank::read(&args.treebanks)?);
    // Whatever can fail does so before the long part.
    let (held_out, mut output) = (
        args.dev.as_ref().map(|path| Treebank::read([path])).transpose()?,
        Output::open(Some(&args.output))?,
    );
    let training = args
        .epochs
        .iter()
        .fold(Training::new().seed(args.seed).head_rules(rules(&args.heads)?), |own, epochs| {
            own.epochs(epochs.get())
        });
    let style = ProgressStyle::with_template("{msg} {wide_bar} {percent}%, {elapsed}")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::no_length().with_style(style);
    let model = training.run(&parser, &treebank, |progress| {
        bar.set_message(progress.stage());
        bar.set_length(progress.total() as u64);
        bar.set_position(progress.done() as u64);
        true
    })?;
    bar.finish_and_clear();
    output.write_bytes(&model.to_bytes())?;
    output.finish()?;
    let Some(held_out) = held_out else { return Ok(Status::Success) };
    let analyser = Analyser::new(parser, model);
    let best = |text: &String| {
        let analysis = analyser.analyse_with(text, held_out.has_brackets(), &Control::new()).ok();
        analysis
            .and_then(|own| own.forest().derivations().next())
            .map(|best| best.derived().to_string())
            .unwrap_or_default()
    };
    Output::write_whole(
        None,
        &format!(
            "{}\n",
            tag_learn::score(&held_out, &held_out.texts().par_iter().map(best).collect::<Vec<_>>())?
        ),
    )
}

pub fn score(args: &ScoreArgs) -> Result<Status, Failure> {
    let (treebank, mut bytes) = (Treebank::read([&args.treebank])?, Vec::new());
    if args.sentences {
        return Output::write_whole(
            None,
            &treebank.texts().into_iter().map(|text| text + "\n").collect::<String>(),
        );
    }
    let read = match &args.parses {
        Some(path) => std::fs::File::open(path).and_then(|mut file| file.read_to_end(&mut bytes)),
        None => std::io::stdin().read_to_end(&mut bytes),
    };
    read.map_err(|error| Failure::new(format!("cannot read the parses: {error}")))?;
    let parses = tag_formats::text::decode_input(bytes, None).0;
    Output::write_whole(
        None,
        &format!("{}\n", tag_learn::score(&treebank, &parses.lines().collect::<Vec<_>>())?),
    )
}
