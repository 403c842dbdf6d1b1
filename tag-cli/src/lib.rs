//! The `tagc` command as a function, which the Python package installs too.

mod answer;
mod args;
mod commands;
mod editor;
mod engine;
mod grammar;
mod input;
mod interrupt;
mod output;
mod repl;
mod watch;

use std::ffi::OsString;

use args::{Args, Command};
use clap::{CommandFactory, Parser};
use output::{Failure, Output, Status};

fn run(command: Command) -> Result<Status, Failure> {
    match command {
        Command::Parse(args) => commands::parse::run(&args),
        Command::Repl(args) => repl::run(args),
        Command::Check(args) => commands::check::run(&args),
        Command::Table(args) => commands::table::run(&args),
        Command::Generate(args) => commands::export::generate(&args),
        Command::Convert(args) => commands::export::convert(&args),
        Command::Show(args) => commands::show::run(&args),
        Command::Test(args) => commands::test::run(&args),
        Command::Extract(args) => commands::learn::extract(&args),
        Command::Train(args) => commands::learn::train(&args),
        Command::Score(args) => commands::learn::score(&args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Args::command(), "tagc", &mut script);
            Output::write_whole(None, &String::from_utf8_lossy(&script))
        }
    }
}

/// Runs the command with these arguments, of which the first is its name, and returns its exit status. After a bad call
/// or `--help` it ends the process itself.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let status = run(Args::parse_from(arguments).command).unwrap_or_else(|failure| {
        failure.report();
        Status::Error
    });
    status as u8
}
