//! `tagc test`: a regression file of sentences.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::BufReader;

use rayon::prelude::*;
use tag_core::{Control, Forest, Stopped};
use tag_learn::Fit;
use tag_render::explain;
use tag_render::wording::{counted, printable};

use crate::answer::explanation;
use crate::args::TestArgs;
use crate::engine::Engine;
use crate::input::{self, Sentence};
use crate::output::{Failure, Output, Status, note, stop_message};
use crate::watch::{Files, INTERVAL, WatchedGrammar};

const LISTED_TREES: usize = 30;

pub fn run(args: &TestArgs) -> Result<Status, Failure> {
    let loaded = args.grammar.read()?;
    let mut parser = args.grammar.parser(&loaded)?;
    let engine = Engine::new(parser.clone(), &args.model)?;
    if !args.watch {
        return run_once(args, &engine);
    }
    let (mut grammar, mut file) = (WatchedGrammar::new(&loaded), Files::of(std::slice::from_ref(&args.file)));
    loop {
        if let Err(failure) = run_once(args, &engine.with(&parser)) {
            failure.report();
        }
        note("watching for changes; Ctrl-C ends");
        loop {
            std::thread::sleep(INTERVAL);
            match grammar.files.have_changed().then(|| grammar.reload(&args.grammar, &mut parser)) {
                Some(Ok(report)) => break note(&report),
                Some(Err(failure)) => failure.report(),
                None if file.have_changed() => break,
                None => {}
            }
        }
    }
}

/// A line: the sentence, and its expected count if it has one. `None` is any number but zero.
fn expectation(line: &str) -> Result<(&str, Option<&str>), &'static str> {
    let is_count = |count: &str| {
        count == "inf" || (!count.is_empty() && count.bytes().all(|byte| byte.is_ascii_digit()))
    };
    let (text, count) = match line.rsplit_once("=>") {
        Some((text, count)) if is_count(count.trim()) => {
            (text.trim_end(), Some(count.trim().trim_start_matches('0')))
        }
        _ => (line, None),
    };
    let count = count.map(|count| if count.is_empty() { "0" } else { count });
    match (text.strip_prefix('*'), count) {
        (Some(text), None | Some("0")) => Ok((text.trim_start(), Some("0"))),
        (Some(_), _) => Err("a sentence that must be rejected cannot have parses: drop the `*` or the count"),
        (None, _) => Ok((text.strip_prefix('\\').unwrap_or(text), count)),
    }
}

struct Verdict {
    status: Status,
    remark: Option<String>,
    trees: Vec<String>,
}

fn judge(engine: &Engine, sentence: &Sentence) -> Verdict {
    let verdict = |status, remark: String| Verdict { status, remark: Some(remark), trees: Vec::new() };
    let (text, expected) = match (&sentence.defect, expectation(&sentence.text)) {
        (Some(defect), _) => return verdict(Status::Error, defect.message.clone()),
        (None, Err(message)) => return verdict(Status::Error, message.to_owned()),
        (None, Ok(parts)) => parts,
    };
    match engine.parse(text, &Control::new()) {
        Ok((_, Some(fit))) if fit != Fit::Full && expected == Some("0") => {
            Verdict { status: Status::Success, remark: None, trees: Vec::new() }
        }
        Ok((_, Some(fit))) if fit != Fit::Full => {
            verdict(Status::Rejected, format!("has no full parse: its best analysis is `{}`", fit.name()))
        }
        Ok((forest, _)) => judge_forest(&forest, expected)
            .unwrap_or_else(|stopped| verdict(Status::Error, stop_message(stopped))),
        Err(error) if !error.is_rejection() => verdict(Status::Error, explanation(text, &error)),
        Err(error) if expected != Some("0") => verdict(Status::Rejected, explain::full(text, &error)),
        // A typing slip would pass for ever.
        Err(error) if error.unknown_words().next().is_some() => {
            verdict(Status::Success, format!("rejected only for its {}", explain::brief(&error)))
        }
        Err(_) => Verdict { status: Status::Success, remark: None, trees: Vec::new() },
    }
}

fn judge_forest(forest: &Forest, expected: Option<&str>) -> Result<Verdict, Stopped> {
    let meter = &mut forest.meter();
    let (count, trees) = (forest.try_count(meter)?.to_string(), forest.trees().map(str::to_owned).collect());
    let mut remark = match expected.filter(|&expected| expected != count) {
        None => return Ok(Verdict { status: Status::Success, remark: None, trees }),
        Some("0") => "should be rejected".to_owned(),
        Some(expected) => format!("should have {}", counted(expected, "parse")),
    };
    remark += &format!(", but has {}", counted(count, "parse"));
    let mut parses = forest.try_derivations(meter)?;
    for _ in 0..3 {
        if let Some(parse) = parses.try_next(meter)? {
            remark += &format!("\n  {}\n    by {}", parse.try_derived(meter)?, printable(&parse.to_string()));
        }
    }
    Ok(Verdict { status: Status::Rejected, remark: Some(remark), trees })
}

fn run_once(args: &TestArgs, engine: &Engine) -> Result<Status, Failure> {
    let name = args.file.display().to_string();
    let file =
        File::open(&args.file).map_err(|error| Failure::new(format!("cannot read {name}: {error}")))?;
    let mut sentences =
        input::sentences(BufReader::new(file), &name, &args.grammar).collect::<Result<Vec<_>, _>>()?;
    sentences.retain(|sentence| !sentence.text.starts_with("//"));
    if sentences.is_empty() {
        return Err(Failure::new(format!("{name} has no sentences to test")));
    }
    let (grammar, mut text, mut status, mut failed) =
        (engine.parser.grammar(), String::new(), Status::Success, 0);
    let mut unused: BTreeSet<&str> = grammar.trees().collect();
    for (sentence, verdict) in
        sentences.iter().zip(sentences.par_iter().map(|sentence| judge(engine, sentence)).collect::<Vec<_>>())
    {
        status = status.max(verdict.status);
        failed += usize::from(verdict.status != Status::Success);
        for tree in &verdict.trees {
            unused.remove(tree.as_str());
        }
        if let Some(remark) = verdict.remark {
            let label = if verdict.status == Status::Success { "note" } else { "FAIL" };
            let (line, remark) = (sentence.line.unwrap_or_default(), remark.replace('\n', "\n  "));
            text += &format!("{label} {name}:{line}: {}\n  {remark}\n\n", printable(&sentence.text));
        }
    }
    let listed: Vec<&str> =
        unused.iter().copied().take(if args.all { usize::MAX } else { LISTED_TREES }).collect();
    text += &match (unused.len(), printable(&listed.join(", "))) {
        (0, _) => "every tree was used\n".to_owned(),
        (all, names) if all == listed.len() => {
            format!("{} that no sentence used: {names}\n", counted(all, "tree"))
        }
        (all, names) => format!("{all} trees that no sentence used: {names}, ... (`--all` lists them)\n"),
    };
    text += &format!("{} passed, {failed} failed\n", sentences.len() - failed);
    Output::write_whole(None, &text).map(|_| status)
}
