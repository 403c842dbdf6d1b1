//! The subcommands, but for the repl.

pub mod check;
pub mod export;
pub mod learn;
pub mod parse;
pub mod show;
pub mod supertags;
pub mod table;
pub mod test;
