//! Rust's errors as the exceptions of `python/tagc/_errors.py`.

use std::fmt::Display;
use std::ops::Range;

use pyo3::prelude::*;
use tag_render::{Document, Format, Rejection, Renderer, explain};

pyo3::import_exception!(tagc._errors, DataError);
pyo3::import_exception!(tagc._errors, GrammarError);
pyo3::import_exception!(tagc._errors, LimitError);
pyo3::import_exception!(tagc._errors, ParseError);

/// Turns offsets in bytes into indices of a Python string.
pub struct Indices(Option<Vec<usize>>);

impl Indices {
    pub fn of(text: &str) -> Self {
        Self((!text.is_ascii()).then(|| text.char_indices().map(|own| own.0).collect()))
    }

    pub fn span(&self, bytes: Range<usize>) -> (usize, usize) {
        [bytes.start, bytes.end]
            .map(|byte| self.0.as_ref().map_or(byte, |starts| starts.partition_point(|&start| start < byte)))
            .into()
    }
}

/// A limit's error names the Rust call that raises it.
fn for_python(message: &str) -> String {
    message
        .split_once("`Parser::set_limit")
        .map_or(message.to_owned(), |(start, _)| format!("{start}`Parser.configure`"))
}

/// Works out why a text has no parse, which can take longer than the parse did.
#[pyclass(frozen, module = "tagc._tagc")]
pub struct Explainer {
    text: String,
    error: tag_core::ParseError,
}

#[pymethods]
impl Explainer {
    /// A line of JSON as the command prints it, the span of the fault, and the report for people.
    fn __call__(&self, py: Python) -> (String, Option<(usize, usize)>, String) {
        py.detach(|| {
            let (Self { text, error }, message) = (self, for_python(&explain::message(&self.error)));
            let part =
                Renderer::new(Format::Json).rejection(0, &Rejection::new(text, &message).with_error(error));
            (
                Document::whole(Format::Json, part),
                error.span().map(|bytes| Indices::of(text).span(bytes)),
                for_python(&explain::full(text, error)),
            )
        })
    }
}

pub fn of_parse(text: &str, error: tag_core::ParseError) -> PyErr {
    if !error.is_rejection() && error.kind() != tag_core::ErrorKind::CyclicFeatures {
        return LimitError::new_err(for_python(&error.to_string()));
    }
    ParseError::new_err((Explainer { text: text.to_owned(), error },))
}

pub fn of_stop(stopped: tag_core::Stopped) -> PyErr {
    LimitError::new_err(for_python(&stopped.to_string()))
}

pub fn of_reading(error: tag_formats::Error) -> PyErr {
    let first = error.diagnostics().iter().find(|own| own.is_error());
    let (line, column) = first.and_then(|own| own.line_column()).unzip();
    GrammarError::new_err((
        error.to_string(),
        first.and_then(|own| own.file()).map(|file| file.display().to_string()),
        line,
        column,
    ))
}

pub fn of_grammar(error: impl Display) -> PyErr {
    GrammarError::new_err(error.to_string())
}

pub fn of_data(error: impl Display) -> PyErr {
    DataError::new_err(error.to_string())
}
