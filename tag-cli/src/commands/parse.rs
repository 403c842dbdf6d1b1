//! `tagc parse`: sentences in, answers out in the same order, on all cores.

use std::io::{self, IsTerminal};
use std::num::NonZeroUsize;
use std::sync::mpsc::{self, Receiver};

use indicatif::{ProgressBar, ProgressStyle};
use tag_core::Control;
use tag_render::Document;

use crate::answer::{Answer, View};
use crate::args::{ParseArgs, TableMode};
use crate::engine::Engine;
use crate::grammar::build_table;
use crate::input::{self, Sentence};
use crate::output::{Failure, Output, Status, note};

/// How many sentences may be under way for each thread. More would cost memory; fewer would let one slow
/// sentence hold the other threads up.
const WINDOW: usize = 128;

pub fn run(args: &ParseArgs) -> Result<Status, Failure> {
    if let Some(path) = &args.supertags {
        return super::supertags::run(args, path);
    }
    let parser = args.grammar.parser(&args.grammar.read()?)?;
    if args.view.table == TableMode::Eager {
        build_table(&parser)?;
    }
    let reads_lines = args.sentences.is_empty() && args.file.is_empty();
    let to_terminal = args.output.output.is_none() && io::stdout().is_terminal();
    let view = View::new(&args.view, !reads_lines, to_terminal);
    let (control, engine) = (Control::new(), Engine::new(&parser, &args.model)?);
    let answer =
        |number: usize, sentence: &Sentence| view.answer((&parser, &engine), &control, number, sentence).0;

    let (mut output, mut document) =
        (Output::open(args.output.output.as_deref())?, Document::new(args.view.format.into()));
    // Results on the terminal show the progress themselves.
    let shows_progress = reads_lines && !to_terminal && !io::stdin().is_terminal();
    let progress = if shows_progress { progress_bar() } else { ProgressBar::hidden() };
    let mut status = Status::Success;
    let mut emit = |answer: Answer, more_is_ready: bool| {
        status = status.max(answer.status);
        output.write(&document.add(answer.part))?;
        output.write(&answer.postscript)?;
        if !more_is_ready || !answer.notes.is_empty() {
            output.flush()?;
        }
        answer.notes.iter().for_each(|text| progress.suspend(|| note(text)));
        Ok(())
    };

    let jobs = args.jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
    if reads_lines {
        let lines = input::sentences(
            io::BufReader::new(progress.wrap_read(io::stdin())),
            "standard input",
            &args.grammar,
        );
        in_order(lines, jobs, &answer, &mut emit)?;
    } else {
        let given = args.sentences.iter().map(|text| Sentence::typed(text));
        let given = given.chain(args.file.iter().map(|path| input::file(path, &args.grammar)));
        in_order(given.map(Ok), jobs.min(args.sentences.len() + args.file.len()), &answer, &mut emit)?;
    }
    progress.finish_and_clear();
    output.write(&document.finish())?;
    output.finish().map(|()| status)
}

/// A bar if standard input is a file, whose length is known; else a spinner. Neither shows without a terminal.
fn progress_bar() -> ProgressBar {
    let length =
        std::fs::metadata("/dev/stdin").ok().filter(std::fs::Metadata::is_file).map(|file| file.len());
    let (bar, template) = match length {
        Some(length) => (ProgressBar::new(length), "{wide_bar} {percent}% read, {elapsed}"),
        None => (ProgressBar::no_length(), "{spinner} {bytes} read, {elapsed}"),
    };
    bar.with_style(ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()))
}

/// Gives `emit` the answer to each sentence, in order, and whether the next one is ready too.
fn in_order(
    sentences: impl Iterator<Item = Result<Sentence, Failure>>,
    jobs: usize,
    answer: &(impl Fn(usize, &Sentence) -> Answer + Sync),
    emit: &mut (impl FnMut(Answer, bool) -> Result<(), Failure> + Send),
) -> Result<(), Failure> {
    if jobs == 1 {
        return sentences
            .enumerate()
            .try_for_each(|(number, sentence)| emit(answer(number, &sentence?), false));
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs.min(1024)).build().map_err(Failure::new)?;
    let (queue, promises) = mpsc::sync_channel::<Receiver<Answer>>(WINDOW * pool.current_num_threads());
    std::thread::scope(|threads| {
        let writer = threads.spawn(move || {
            let mut next = promises.recv().ok().map(|promise| (promise, None));
            while let Some((promise, ready)) = next {
                let Some(answer) = ready.or_else(|| promise.recv().ok()) else { break };
                next = promises
                    .try_recv()
                    .ok()
                    .map(|promise| (promise.try_recv().ok(), promise))
                    .map(|(ready, promise)| (promise, ready));
                emit(answer, next.as_ref().is_some_and(|(_, ready)| ready.is_some()))?;
                next = next.or_else(|| promises.recv().ok().map(|promise| (promise, None)));
            }
            Ok(())
        });
        let read = pool.in_place_scope_fifo(move |workers| {
            for (number, sentence) in sentences.enumerate() {
                let (sentence, (keep, promise)) = (sentence?, mpsc::sync_channel(1));
                // The writer has failed if it no longer listens, and will say why.
                if queue.send(promise).is_err() {
                    break;
                }
                workers.spawn_fifo(move |_| drop(keep.send(answer(number, &sentence))));
            }
            Ok(())
        });
        writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).and(read)
    })
}
