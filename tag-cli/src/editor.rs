//! The commands that change the grammar, and their history.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use tag_core::{Edit, Parser};
use tag_formats::Loaded;
use tag_render::wording::counted;

use crate::args::GrammarArgs;
use crate::grammar::warnings;
use crate::output::{Failure, labelled};
use crate::watch::{Files, WatchedGrammar};

const UNDO_STEPS: usize = 100;

/// All that `:undo` puts back.
struct Version {
    parser: Parser,
    grammar: WatchedGrammar,
    /// Each module's path as it was typed, which is its name, and the files that it read.
    modules: Vec<(String, Files)>,
}

pub struct Editor {
    args: GrammarArgs,
    now: Version,
    history: VecDeque<Version>,
}

/// The name and the argument, if the line is a command.
pub fn split_command(line: &str) -> Option<(&str, &str)> {
    let command =
        line.strip_prefix(':').filter(|rest| rest.starts_with(|c: char| c.is_ascii_alphabetic()))?;
    Some(
        command
            .split_once(char::is_whitespace)
            .map_or((command, ""), |(name, argument)| (name, argument.trim())),
    )
}

/// A name, with or without quotes.
pub fn unquoted(name: &str) -> &str {
    let inside = |quote: char| name.strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or_else(|| inside('\'')).unwrap_or(name)
}

impl Editor {
    pub fn new(args: &GrammarArgs, loaded: &Loaded) -> Result<Self, Failure> {
        let now = Version {
            parser: args.parser(loaded)?,
            grammar: WatchedGrammar::new(loaded),
            modules: Vec::new(),
        };
        Ok(Self { args: args.clone(), now, history: VecDeque::new() })
    }

    pub fn parser(&self) -> &Parser {
        &self.now.parser
    }

    /// Runs a command and returns its report; `None` if it is no edit.
    pub fn run(&mut self, command: &str, argument: &str) -> Option<Result<String, Failure>> {
        let change: fn(&mut Self, &str) -> Result<String, Failure> = match command {
            "add" => Self::add,
            "remove" => Self::remove,
            "start" => |editor, label| {
                editor.apply(Edit::new().set_start(unquoted(label)), format!("the start label is {label}"))
            },
            "load" => Self::load,
            "unload" => Self::unload,
            "undo" => return Some(self.undo()),
            "gc" => {
                return Some(Ok(format!("freed {}", counted(self.now.parser.collect_garbage(), "state"))));
            }
            _ => return None,
        };
        if argument.is_empty() {
            return Some(Err(Failure::new(format!("`:{command}` needs an argument; see `:help`"))));
        }
        Some(self.undoably(|editor| change(editor, argument)))
    }

    fn undoably(
        &mut self,
        change: impl FnOnce(&mut Self) -> Result<String, Failure>,
    ) -> Result<String, Failure> {
        let Version { parser, grammar, modules } = &self.now;
        let before =
            Version { parser: parser.without_table(), grammar: grammar.clone(), modules: modules.clone() };
        let report = change(self)?;
        if self.history.len() == UNDO_STEPS {
            self.history.pop_front();
        }
        self.history.push_back(before);
        Ok(report)
    }

    fn undo(&mut self) -> Result<String, Failure> {
        self.now = self.history.pop_back().ok_or_else(|| Failure::new("there is nothing to undo"))?;
        // The files are as they are; only their next change counts.
        self.now.grammar.files.have_changed();
        for (_, files) in &mut self.now.modules {
            files.have_changed();
        }
        Ok(format!("undone; the grammar has {}", counted(self.now.parser.grammar().trees().count(), "tree")))
    }

    fn apply(&mut self, edit: Edit, done: String) -> Result<String, Failure> {
        let report = self.now.parser.apply(edit).map_err(Failure::new)?;
        let warnings =
            report.warnings().iter().map(|warning| labelled("warning", &warning.to_string()) + "\n");
        Ok(format!("{}{done}: {report}", warnings.collect::<String>()))
    }

    fn part_reader(&self) -> tag_formats::Reader {
        self.args.plain_reader().part_of(&self.now.parser.grammar())
    }

    fn add(&mut self, declarations: &str) -> Result<String, Failure> {
        let loaded = self.part_reader().read_str(declarations)?;
        let report = self.apply(Edit::new().add(loaded.grammar().clone()), "added".to_owned())?;
        Ok([warnings(loaded.warnings()), vec![report]].concat().join("\n"))
    }

    fn remove(&mut self, what: &str) -> Result<String, Failure> {
        let (kind, name) =
            what.split_once(char::is_whitespace).map_or(("tree", what), |(kind, name)| (kind, name.trim()));
        let edit = match kind {
            "tree" => Edit::new().remove_tree(unquoted(name)),
            "word" => Edit::new().remove_word(unquoted(name)),
            "family" => {
                Edit::new().remove_family(unquoted(name.trim_start_matches('<').trim_end_matches('>')))
            }
            "token" => Edit::new().remove_token(unquoted(name)),
            "skip" => Edit::new().remove_skip(unquoted(
                name.strip_prefix('r')
                    .filter(|rest| rest.starts_with(['"', '#']))
                    .unwrap_or(name)
                    .trim_matches('#'),
            )),
            _ => Edit::new().remove_tree(unquoted(what)),
        };
        self.apply(edit, format!("removed {what}"))
    }

    /// The module that was loaded from this file, however its path was typed.
    fn module_at(&self, path: &str) -> Option<usize> {
        let identity = |path: &str| Path::new(path).canonicalize().unwrap_or_else(|_| PathBuf::from(path));
        self.now.modules.iter().position(|(name, _)| identity(name) == identity(path))
    }

    fn load(&mut self, path: &str) -> Result<String, Failure> {
        let known = self.module_at(unquoted(path));
        let name = known.map_or(unquoted(path), |index| &self.now.modules[index].0).to_owned();
        let loaded = self.part_reader().read(&name)?;
        let done = format!("{} {name}", if known.is_some() { "reloaded" } else { "loaded" });
        let report = self.apply(Edit::new().load_module(&name, loaded.grammar().clone()), done)?;
        match known {
            Some(index) => self.now.modules[index].1.include(loaded.files()),
            None => self.now.modules.push((name, Files::of(loaded.files()))),
        }
        Ok([warnings(loaded.warnings()), vec![report]].concat().join("\n"))
    }

    fn unload(&mut self, name: &str) -> Result<String, Failure> {
        let has_name =
            |path: &Path| [path.file_name(), path.file_stem()].contains(&Some(unquoted(name).as_ref()));
        let index = self
            .module_at(unquoted(name))
            .or_else(|| self.now.modules.iter().position(|module| has_name(module.0.as_ref())));
        let name = index.map_or(unquoted(name), |index| &self.now.modules[index].0).to_owned();
        let report = self.apply(Edit::new().unload_module(&name), format!("unloaded {name}"))?;
        self.now.modules.retain(|module| module.0 != name);
        Ok(report)
    }

    /// Applies the grammar and the modules whose files were saved. Returns a report for each.
    pub fn reload_saved(&mut self) -> Vec<Result<String, Failure>> {
        let mut reports = Vec::new();
        if self.now.grammar.files.have_changed() {
            reports.push(
                self.undoably(|editor| editor.now.grammar.reload(&editor.args, &mut editor.now.parser)),
            );
        }
        let saved = self
            .now
            .modules
            .iter_mut()
            .filter_map(|(name, files)| files.have_changed().then(|| name.clone()));
        for name in saved.collect::<Vec<_>>() {
            reports.push(self.undoably(|editor| editor.load(&name)));
        }
        reports
    }
}
