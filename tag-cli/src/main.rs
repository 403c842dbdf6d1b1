//! `tagc`: parse with, inspect, test and convert Tree Adjoining Grammars.

fn main() -> std::process::ExitCode {
    tag_cli::main(std::env::args_os()).into()
}
