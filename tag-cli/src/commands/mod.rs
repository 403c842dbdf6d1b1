//! The subcommands, but for the repl.

pub mod check;
pub mod export;
pub mod parse;
pub mod show;
pub mod table;
pub mod test;
