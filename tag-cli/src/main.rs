//! `tagc`: parse with, inspect, test and convert Tree Adjoining Grammars.

mod answer;
mod args;
mod commands;
mod editor;
mod grammar;
mod input;
mod interrupt;
mod output;
mod repl;
mod watch;

use std::process::ExitCode;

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
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Args::command(), "tagc", &mut script);
            Output::write_whole(None, &String::from_utf8_lossy(&script))
        }
    }
}

fn main() -> ExitCode {
    let status = run(Args::parse().command).unwrap_or_else(|failure| {
        failure.report();
        Status::Error
    });
    ExitCode::from(status as u8)
}
