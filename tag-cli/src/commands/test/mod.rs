//! `tagc test`: a regression file of sentences, and what an edit of the grammar does to them.

mod verdict;

use std::collections::{BTreeSet, HashMap};
use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use rayon::prelude::*;
use tag_core::{Difference, Parser};
use tag_render::wording::{counted, printable};
use verdict::{Parses, Verdict, expectation, judge};

use crate::args::{GrammarArgs, TestArgs};
use crate::engine::Engine;
use crate::grammar::warnings;
use crate::input::{self, Sentence};
use crate::output::{Failure, Output, Status, note};
use crate::watch::{Files, INTERVAL};

const LISTED_TREES: usize = 30;

/// By line of the file, as text.
type Verdicts = HashMap<String, Verdict>;

pub fn run(args: &TestArgs) -> Result<Status, Failure> {
    let loaded = args.grammar.read()?;
    let mut parser = args.grammar.parser(&loaded)?;
    let (mut engine, mut verdicts) = (Engine::new(&parser, &args.model)?, Verdicts::new());
    if let Some(old) = &args.against {
        return compare(args, old, (&parser, &engine));
    } else if !args.watch {
        return run_once(args, (&parser, &engine), None, &mut verdicts);
    }
    let (mut files, mut file, mut old) =
        (Files::of(loaded.files()), Files::of(std::slice::from_ref(&args.file)), None);
    loop {
        engine.follow(&parser);
        if let Err(failure) = run_once(args, (&parser, &engine), old.take().as_ref(), &mut verdicts) {
            verdicts.clear();
            failure.report();
        }
        note("watching for changes; Ctrl-C ends");
        loop {
            std::thread::sleep(INTERVAL);
            match files.have_changed().then(|| reload(&args.grammar, &mut files)) {
                Some(Ok(new)) => break old = Some(std::mem::replace(&mut parser, new)),
                Some(Err(failure)) => failure.report(),
                None if file.have_changed() => break,
                None => {}
            }
        }
    }
}

fn reload(args: &GrammarArgs, files: &mut Files) -> Result<Parser, Failure> {
    let loaded = files.read(args)?;
    warnings(loaded.warnings()).iter().for_each(|warning| note(warning));
    args.parser(&loaded).inspect(|_| note(&format!("reloaded {}", args.path().display())))
}

fn read(args: &TestArgs) -> Result<Vec<Sentence>, Failure> {
    let name = args.file.display().to_string();
    let file =
        File::open(&args.file).map_err(|error| Failure::new(format!("cannot read {name}: {error}")))?;
    let mut sentences =
        input::sentences(BufReader::new(file), &name, &args.grammar).collect::<Result<Vec<_>, _>>()?;
    sentences.retain(|sentence| !sentence.text.starts_with("//"));
    if sentences.is_empty() {
        Err(Failure::new(format!("{name} has no sentences to test")))
    } else {
        Ok(sentences)
    }
}

fn paragraph(args: &TestArgs, label: &str, sentence: &Sentence, remark: &str) -> String {
    let (line, remark) = (sentence.line.unwrap_or_default(), remark.replace('\n', "\n  "));
    format!("{label} {}:{line}: {}\n  {remark}\n\n", args.file.display(), printable(&sentence.text))
}

/// Whether a line may fare differently with `old`. A model looks past the lexicon, so then any may.
fn affected<'a>(
    old: &'a Parser,
    (parser, engine): (&'a Parser, &'a Engine),
) -> impl FnMut(&Sentence) -> bool + 'a {
    let mut difference = Difference::between(old, parser);
    move |sentence| {
        !engine.is_plain() || expectation(&sentence.text).is_ok_and(|(text, _)| difference.may_affect(text))
    }
}

fn summary(changes: &[String], parsed: usize, all: usize) -> String {
    format!(
        "{}{} changed; parsed {parsed} of {all} again\n",
        changes.concat(),
        counted(changes.len(), "sentence")
    )
}

fn compare(args: &TestArgs, old: &Path, (parser, engine): (&Parser, &Engine)) -> Result<Status, Failure> {
    let old = args
        .grammar
        .parser(&GrammarArgs { grammar: Some(old.to_owned()), ..args.grammar.clone() }.read()?)?;
    let (old_engine, sentences, mut is_affected) =
        (Engine::new(&old, &args.model)?, read(args)?, affected(&old, (parser, engine)));
    for sentence in &sentences {
        if let Some(message) =
            sentence.defect.as_ref().map(|own| own.message.as_str()).or(expectation(&sentence.text).err())
        {
            return Err(Failure::new(format!(
                "{}:{}: {message}",
                args.file.display(),
                sentence.line.unwrap_or_default()
            )));
        }
    }
    let change = |sentence: &&Sentence| {
        let text = expectation(&sentence.text).ok()?.0;
        let (label, remark) =
            Parses::find(parser, engine, text).change_from(&Parses::find(&old, &old_engine, text))?;
        Some(paragraph(args, label, sentence, &remark))
    };
    let parsed: Vec<&Sentence> = sentences.iter().filter(|sentence| is_affected(sentence)).collect();
    let changes: Vec<String> = parsed.par_iter().filter_map(change).collect();
    Output::write_whole(None, &summary(&changes, parsed.len(), sentences.len()))?;
    Ok(if changes.is_empty() { Status::Success } else { Status::Rejected })
}

/// Judges the lines that `verdicts` lacks, and those that may have fared differently with `old`.
fn run_once(
    args: &TestArgs,
    (parser, engine): (&Parser, &Engine),
    old: Option<&Parser>,
    verdicts: &mut Verdicts,
) -> Result<Status, Failure> {
    let (sentences, mut is_affected) = (read(args)?, old.map(|old| affected(old, (parser, engine))));
    let lines: BTreeSet<&String> = sentences.iter().map(|own| &own.text).collect();
    verdicts.retain(|line, _| lines.contains(line));
    let is_due =
        |own: &&Sentence| !verdicts.contains_key(&own.text) || is_affected.as_mut().is_some_and(|is| is(own));
    let (due, mut changes): (Vec<&Sentence>, _) = (sentences.iter().filter(is_due).collect(), Vec::new());
    for (sentence, verdict) in
        due.iter().zip(due.par_iter().map(|own| judge(parser, engine, own)).collect::<Vec<_>>())
    {
        let change =
            verdicts.get(&sentence.text).and_then(|before| verdict.parses.change_from(&before.parses));
        changes.extend(change.map(|(label, remark)| paragraph(args, label, sentence, &remark)));
        verdicts.insert(sentence.text.clone(), verdict);
    }

    let (grammar, mut text, mut status, mut failed) = (parser.grammar(), String::new(), Status::Success, 0);
    let mut unused: BTreeSet<&str> = grammar.trees().collect();
    for (sentence, verdict) in sentences.iter().map(|own| (own, &verdicts[&own.text])) {
        status = status.max(verdict.status);
        failed += usize::from(verdict.status != Status::Success);
        verdict.parses.trees.iter().for_each(|tree| _ = unused.remove(tree.as_str()));
        let label = if verdict.status == Status::Success { "note" } else { "FAIL" };
        text.extend(verdict.remark.as_ref().map(|remark| paragraph(args, label, sentence, remark)));
    }
    text.extend(old.map(|_| summary(&changes, due.len(), sentences.len())));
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
