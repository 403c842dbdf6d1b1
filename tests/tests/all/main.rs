//! The cross-crate tests, in one binary so that they link once.

mod checks;
mod edits;
mod engines;
mod exactness;
mod explanations;
mod features;
mod formats;
mod fuzz;
mod items;
mod language;
mod learning;
mod lexer;
mod limits;
mod recovery;
mod results;
mod rules;
mod semantics;
mod sisters;
mod typed;
