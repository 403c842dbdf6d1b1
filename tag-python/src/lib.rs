//! The native half of the Python package `tagc`. It converts values, and leaves all work to the other crates.
//! `python/tagc/_tagc.pyi` has its types.

mod declarations;
mod derivation;
mod errors;
mod forest;
mod learning;
mod model;
mod parser;
mod running;
mod stream;

use pyo3::prelude::*;

/// Runs the `tagc` command, and returns its exit status.
#[pyfunction]
fn command(py: Python, arguments: Vec<std::ffi::OsString>) -> u8 {
    py.detach(|| tag_cli::main(arguments))
}

#[pymodule]
mod _tagc {
    #[pymodule_export]
    use super::{
        command,
        declarations::{Node, Tree, Word},
        derivation::{Derivation, Meaning, Phrase, Use},
        errors::Explainer,
        forest::{Derivations, Forest},
        learning::{SupertagParser, extract, score, train},
        model::Model,
        parser::Parser,
        stream::Results,
    };

    #[pymodule_export]
    #[expect(non_upper_case_globals, reason = "Python's name for it")]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
