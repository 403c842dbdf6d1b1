//! `tagc repl`: sentences mixed with commands, from a terminal or a pipe.

mod prompt;

use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::{Arc, Mutex};

use rustyline::ExternalPrinter;
use rustyline::error::ReadlineError;
use serde_json::json;
use tag_core::{Derivations, Forest};
use tag_render::wording::counted;
use tag_render::{Document, Renderer, Selection};

use crate::answer::{View, explanation};
use crate::args::{Format, ReplArgs, TableMode, ViewArgs};
use crate::editor::{self, Editor, split_command};
use crate::engine::Engine;
use crate::grammar::build_table;
use crate::input::{self, Sentence};
use crate::interrupt::{self, cancellably, lock};
use crate::output::{Failure, Output, Status, note, stop_message, text_width};
use crate::watch;

const COMMANDS: [(&str, &str); 17] = [
    (":add DECLARATIONS", "add trees, words, families or tokens, or replace them by name"),
    (":remove TREE", "remove a tree; also `word W`, `family F`, `token T` or `skip PATTERN`"),
    (":start LABEL", "change the start label"),
    (":load FILE", "load a file as a module, or reload it"),
    (":unload FILE", "remove what a module declared"),
    (":modules", "list the loaded modules"),
    (":undo", "take back the last edit"),
    (":save FILE", "write the grammar as it is now"),
    (":next", "show more parses of the last sentence"),
    (":why [SENTENCE]", "explain why the last sentence, or this one, is rejected"),
    (":show NAME", "draw a tree, a family or a word's trees"),
    (":parse SENTENCE", "parse a sentence that looks like a command"),
    (":table", "list the states and conflicts of the table as it is now"),
    (":stats", "figures about the table"),
    (":gc", "free disconnected states"),
    (":help", "this list"),
    (":quit", "leave; so does Ctrl-D"),
];

/// The last sentence.
enum Last {
    Parsed { forest: Forest, shown: usize, rest: Option<Derivations> },
    Failed(String),
}

pub struct Repl {
    args: ReplArgs,
    editor: Editor,
    /// As of the last sentence.
    engine: Engine,
    view: View,
    last: Option<Last>,
    sentences: usize,
    status: Status,
}

impl Repl {
    /// With these formats, standard output has one line for each sentence and for `:stats`, and nothing else.
    fn is_line_based(&self) -> bool {
        matches!(self.view.format, Format::Count | Format::Json)
    }

    fn inform(&self, text: &str) -> Result<(), Failure> {
        if self.view.format == Format::Text {
            return Output::write_whole(None, &format!("{}\n", text.trim_end())).map(drop);
        }
        note(text);
        Ok(())
    }

    /// Returns whether to go on.
    fn line(&mut self, line: &Sentence) -> bool {
        self.reload_saved().iter().for_each(|report| note(report));
        let outcome = match split_command(&line.text) {
            Some(("quit" | "q" | "exit", _)) => return false,
            Some(("parse", text)) if line.defect.is_none() => {
                self.parse(&Sentence { line: line.line, ..Sentence::typed(text) })
            }
            Some((command, argument)) => match &line.defect {
                Some(defect) => Err(Failure::new(&defect.message)),
                None => self.command(command, argument),
            },
            None => self.parse(line),
        };
        if let Err(failure) = outcome {
            failure.report();
            self.status = self.status.max(Status::Rejected);
        }
        true
    }

    fn reload_saved(&mut self) -> Vec<String> {
        let reports = if self.args.watch { self.editor.reload_saved() } else { Vec::new() };
        let table = (!reports.is_empty()).then(|| self.keep_table_eager().err()).flatten();
        reports
            .into_iter()
            .chain(table.map(Err))
            .map(|report| report.unwrap_or_else(|failure| failure.0))
            .collect()
    }

    fn keep_table_eager(&self) -> Result<(), Failure> {
        if self.args.view.table == TableMode::Eager { build_table(self.editor.parser()) } else { Ok(()) }
    }

    fn parse(&mut self, sentence: &Sentence) -> Result<(), Failure> {
        self.engine.follow(self.editor.parser());
        let (answer, forest) = cancellably(|control| {
            self.view.answer((self.editor.parser(), &self.engine), control, self.sentences, sentence)
        });
        self.sentences += 1;
        self.status = self.status.max(answer.status);
        self.last = match forest {
            Some(forest) => Some(Last::Parsed { forest, shown: self.view.renderer.shown(), rest: None }),
            None => sentence.defect.is_none().then(|| Last::Failed(sentence.text.clone())),
        };
        Output::write_whole(
            None,
            &(Document::whole(self.view.format.into(), answer.part) + &answer.postscript),
        )?;
        answer.notes.iter().for_each(|text| note(text));
        Ok(())
    }

    fn command(&mut self, command: &str, argument: &str) -> Result<(), Failure> {
        if let Some(report) = self.editor.run(command, argument) {
            note(&report?);
            return self.keep_table_eager();
        }
        let parser = self.editor.parser();
        match (command, argument) {
            ("save" | "show", "") => {
                Err(Failure::new(format!("`:{command}` needs an argument; see `:help`")))
            }
            ("save", path) => {
                Output::write_whole(
                    Some(Path::new(editor::unquoted(path))),
                    &tag_formats::to_string(&parser.grammar()),
                )?;
                note(&format!("saved {} to {path}", counted(parser.grammar().trees().count(), "tree")));
                Ok(())
            }
            ("show", name) => {
                let selection = Selection::find(&parser.grammar(), name).map_err(Failure::new)?;
                let renderer =
                    Renderer::new(tag_render::Format::Text).features(!self.args.grammar.no_features);
                self.inform(&renderer.width(text_width(io::stdout().is_terminal())).trees(&selection))
            }
            ("stats", _) => self.stats(),
            ("next", _) => self.next(),
            ("why", _) => self.why(argument),
            ("table", _) => self.inform(&tag_render::table::text(parser, true, true)),
            ("modules", _) if parser.modules().next().is_none() => self.inform("no modules are loaded"),
            ("modules", _) => self.inform(&parser.modules().collect::<Vec<_>>().join("\n")),
            ("help", _) => self.inform(&COMMANDS.map(|(usage, job)| format!("{usage:<19}{job}\n")).concat()),
            _ => {
                let names = COMMANDS.iter().filter_map(|(usage, _)| usage[1..].split(' ').next());
                let nearest = tag_core::text::nearest(command, names);
                let hint = nearest
                    .first()
                    .map_or("see `:help`".to_owned(), |near| format!("did you mean `:{near}`?"));
                Err(Failure::new(format!("unknown command `:{command}`; {hint}")))
            }
        }
    }

    fn stats(&self) -> Result<(), Failure> {
        let stats = self.editor.parser().stats();
        let figures = json!({
            "states": stats.states(),
            "closed": stats.closed(),
            "kernel": stats.states() - stats.closed(),
            "closures": stats.closures(),
            "reuses": stats.reuses(),
            "transitions": stats.transitions(),
            "subtrees": stats.subtrees(),
            "classes": stats.classes(),
            "bytes": stats.bytes(),
            "tokens": stats.tokens(),
            "charted_tokens": stats.charted_tokens(),
        });
        if self.is_line_based() {
            return Output::write_whole(None, &format!("{figures}\n")).map(drop);
        }
        let pairs = figures.as_object().into_iter().flatten().map(|(name, value)| format!("{name}: {value}"));
        self.inform(&pairs.collect::<Vec<_>>().join(", "))
    }

    fn next(&mut self) -> Result<(), Failure> {
        let format = if self.is_line_based() { Format::Text } else { self.view.format };
        let view =
            View::new(&ViewArgs { format, ..self.args.view.clone() }, true, io::stdout().is_terminal());
        let Some(Last::Parsed { forest, shown, rest }) = &mut self.last else {
            return Err(Failure::new("`:next` needs a sentence that has parsed"));
        };
        let part = cancellably(|control| {
            let meter = &mut forest.meter().with_control(control);
            // After a failure the list starts again, so that no parse is passed over.
            let (mut all, passed) = rest
                .take()
                .map_or_else(|| forest.try_derivations(meter).map(|all| (all, *shown)), |all| Ok((all, 0)))?;
            (0..passed)
                .map_while(|_| all.try_next(meter).transpose())
                .try_for_each(|parse| parse.map(drop))?;
            let more = (0..view.renderer.shown().max(1)).map_while(|_| all.try_next(meter).transpose());
            let parses = more.collect::<Result<Vec<_>, _>>()?;
            let part = view.renderer.parses(self.sentences - 1, forest, *shown, &parses, meter)?;
            (*shown, *rest) = (*shown + parses.len(), Some(all));
            Ok::<_, Failure>((!parses.is_empty()).then_some(part))
        })?;
        match part.map(|part| Document::whole(format.into(), part)) {
            Some(text) if self.is_line_based() => self.inform(&text)?,
            Some(text) => drop(Output::write_whole(None, &text)?),
            None => note("no more parses"),
        }
        Ok(())
    }

    fn why(&self, sentence: &str) -> Result<(), Failure> {
        let sentence = match (&self.last, sentence) {
            (None, "") => return Err(Failure::new("`:why` needs a sentence, or one before it")),
            (Some(Last::Parsed { forest, .. }), "") => forest.text(),
            (Some(Last::Failed(sentence)), "") => sentence,
            _ => sentence,
        };
        // The grammar may have changed since.
        self.inform(&cancellably(|control| match self.editor.parser().parse_with(sentence, control) {
            Ok(forest) => forest
                .try_count(&mut forest.meter().with_control(control))
                .map_or_else(stop_message, |count| {
                    format!("it is not rejected: it has {}", counted(count, "parse"))
                }),
            Err(error) => explanation(sentence, &error),
        }))
    }
}

pub fn run(args: ReplArgs) -> Result<Status, Failure> {
    let is_interactive = io::stdin().is_terminal();
    let editor = Editor::new(&args.grammar, &args.grammar.read()?)?;
    let view = View::new(&args.view, is_interactive, io::stdout().is_terminal());
    let (grammar_args, watches) = (args.grammar.clone(), args.watch);
    let engine = Engine::new(editor.parser(), &args.model)?;
    let repl = Repl { args, editor, engine, view, last: None, sentences: 0, status: Status::Success };
    repl.keep_table_eager()?;
    let repl = Arc::new(Mutex::new(repl));
    if is_interactive {
        interrupt::start_conversing();
        return converse(&repl, watches).map(|()| Status::Success).map_err(Failure::new);
    }
    if watches {
        keep_watching(repl.clone(), |report| note(&report));
    }
    for line in input::sentences(io::stdin().lock(), "standard input", &grammar_args) {
        let line = line?;
        if !lock(&repl).line(&line) {
            break;
        }
    }
    let status = lock(&repl).status;
    Ok(status)
}

/// Applies saved files while the repl waits for a line.
fn keep_watching(repl: Arc<Mutex<Repl>>, mut tell: impl FnMut(String) + Send + 'static) {
    std::thread::spawn(move || {
        loop {
            std::thread::sleep(watch::INTERVAL);
            let reports = lock(&repl).reload_saved();
            reports.into_iter().for_each(&mut tell);
        }
    });
}

fn converse(repl: &Arc<Mutex<Repl>>, watches: bool) -> rustyline::Result<()> {
    let mut prompt = prompt::open(repl.clone())?;
    match watches.then(|| prompt.create_external_printer()) {
        Some(Ok(mut printer)) => {
            keep_watching(repl.clone(), move |report| drop(printer.print(report + "\n")))
        }
        Some(Err(_)) => keep_watching(repl.clone(), |report| note(&report)),
        None => {}
    }
    note("Type a sentence, or :help.");
    loop {
        match prompt.readline("tagc> ") {
            Ok(line) if line.trim().is_empty() => {}
            Ok(line) if lock(repl).line(&Sentence::typed(line.trim())) => {}
            Err(ReadlineError::Interrupted) => {}
            Ok(_) | Err(ReadlineError::Eof) => break,
            Err(error) => return Err(error),
        }
    }
    // History is a convenience, and a read-only home no reason to fail.
    let _ = prompt::history_file().map(|file| prompt.append_history(&file));
    Ok(())
}
