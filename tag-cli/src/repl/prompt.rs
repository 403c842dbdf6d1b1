//! Line editing in a terminal: history and completion.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{CompletionType, Config, Context, Helper, Highlighter, Hinter};

use super::{COMMANDS, Repl};
use crate::editor::split_command;
use crate::interrupt::lock;

#[derive(Helper, Highlighter, Hinter)]
pub struct Assistant {
    repl: Arc<Mutex<Repl>>,
    files: FilenameCompleter,
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        context: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = &line[..cursor];
        let typed =
            before.rsplit(|c: char| c.is_whitespace() || "<({,\"".contains(c)).next().unwrap_or_default();
        let (start, grammar) = (cursor - typed.len(), lock(&self.repl).editor.parser().grammar());
        let names: Box<dyn Iterator<Item = &str>> = match split_command(before) {
            _ if start == 0 && typed.starts_with(':') => {
                Box::new(COMMANDS.iter().filter_map(|command| command.0.split(' ').next()))
            }
            Some(("load" | "unload" | "save", _)) => return self.files.complete(line, cursor, context),
            Some(("remove", argument)) if !argument.starts_with("word ") => {
                Box::new(grammar.trees().chain(grammar.families()))
            }
            Some(("add" | "show", _)) => {
                Box::new(grammar.trees().chain(grammar.families()).chain(grammar.words()))
            }
            _ => Box::new(grammar.words().chain(grammar.literals())),
        };
        let mut names: Vec<&str> = names.filter(|name| name.starts_with(typed)).collect();
        names.sort_unstable();
        names.dedup();
        Ok((
            start,
            names
                .into_iter()
                .map(|name| Pair { display: name.to_owned(), replacement: name.to_owned() })
                .collect(),
        ))
    }
}

/// `:add` goes on over several lines while a brace is open. An empty line ends it anyway.
impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let input = context.input();
        let unquoted: String = input.split('"').step_by(2).collect();
        let is_open =
            input.starts_with(":add") && unquoted.matches('{').count() > unquoted.matches('}').count();
        Ok(if is_open && !input.ends_with('\n') {
            ValidationResult::Incomplete
        } else {
            ValidationResult::Valid(None)
        })
    }
}

pub fn history_file() -> Option<PathBuf> {
    std::env::var_os("TAGC_HISTORY")
        .map(PathBuf::from)
        .or_else(|| Some(std::env::home_dir()?.join(".tagc_history")))
}

pub fn open(repl: Arc<Mutex<Repl>>) -> rustyline::Result<rustyline::Editor<Assistant, FileHistory>> {
    // The prompt goes to the terminal itself, so that standard output holds only results.
    let config = Config::builder()
        .auto_add_history(true)
        .completion_type(CompletionType::List)
        .behavior(rustyline::Behavior::PreferTerm);
    let mut prompt = rustyline::Editor::with_config(config.max_history_size(1000)?.build())?;
    prompt.set_helper(Some(Assistant { repl, files: FilenameCompleter::new() }));
    // There is none on the first run.
    let _ = history_file().map(|file| prompt.load_history(&file));
    Ok(prompt)
}
