//! All derivations of a text.

use std::sync::{Mutex, OnceLock};

use pyo3::prelude::*;
use tag_core::Count;
use tag_learn::Fit;
use tag_render::{Document, Renderer};

use crate::declarations::format_named;
use crate::derivation::Derivation;
use crate::running::{lock, metered};

/// All derivations of a text. Iterating gives them one by one, best first.
#[pyclass(frozen, module = "tagc")]
pub struct Forest {
    forest: tag_core::Forest,
    fit: Option<Fit>,
    count: OnceLock<Count>,
}

impl Forest {
    pub fn new(forest: tag_core::Forest, fit: Option<Fit>) -> Self {
        Self { forest, fit, count: OnceLock::new() }
    }

    pub fn best_tree(&self) -> Option<String> {
        self.forest.derivations().next().map(|best| best.derived().to_string())
    }
}

#[pymethods]
impl Forest {
    /// The number of derivations: an `int`, or `math.inf`.
    #[getter]
    fn count<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let count = self
            .count
            .get()
            .cloned()
            .map_or_else(|| metered(py, &self.forest, |meter| self.forest.try_count(meter)), Ok)?;
        match self.count.get_or_init(|| count).to_u64() {
            Some(small) => Ok(small.into_pyobject(py)?.into_any()),
            None if self.count.get().is_some_and(Count::is_infinite) => {
                Ok(f64::INFINITY.into_pyobject(py)?.into_any())
            }
            // `int` itself refuses to read thousands of digits.
            None => py
                .import("decimal")?
                .call_method1("Decimal", (self.count.get().map(Count::to_string),))?
                .call_method0("__int__"),
        }
    }

    /// The first derivation.
    #[getter]
    fn best(&self, py: Python) -> PyResult<Option<Derivation>> {
        self.__iter__().__next__(py)
    }

    #[getter]
    fn text(&self) -> &str {
        self.forest.text()
    }

    #[getter]
    fn tokens(&self) -> Vec<&str> {
        self.forest.tokens().collect()
    }

    /// With a model: `"full"`, `"clashing"` or `"pieces"`.
    #[getter]
    fn analysis(&self) -> Option<&str> {
        self.fit.map(Fit::name)
    }

    /// The positions of the unknown words whose trees were guessed.
    #[getter]
    fn guessed(&self) -> Vec<usize> {
        self.forest.guessed().collect()
    }

    /// The best `limit` derivations, in one of the command's formats.
    #[pyo3(signature = (format="text", *, limit=3, features=false))]
    fn render(&self, py: Python, format: &str, limit: usize, features: bool) -> PyResult<String> {
        let format = format_named(format)?;
        let renderer = self
            .analysis()
            .into_iter()
            .fold(Renderer::new(format).limit(limit).features(features), Renderer::analysis);
        metered(py, &self.forest, |meter| {
            Ok(Document::whole(format, renderer.forest(0, &self.forest, meter)?))
        })
    }

    fn _repr_svg_(&self, py: Python) -> PyResult<String> {
        self.render(py, "svg", 1, false)
    }

    fn __iter__(&self) -> Derivations {
        Derivations { forest: self.forest.clone(), rest: Mutex::default() }
    }

    fn __repr__(&self, py: Python) -> PyResult<String> {
        Ok(format!(
            "<Forest of {:?}, count {}>",
            self.text(),
            metered(py, &self.forest, |meter| self.forest.try_count(meter))?
        ))
    }
}

/// The derivations of a forest, best first.
#[pyclass(frozen, module = "tagc._tagc")]
pub struct Derivations {
    forest: tag_core::Forest,
    /// How many it has given, and the others. After a stop the list starts again, so that none is passed over.
    rest: Mutex<(usize, Option<tag_core::Derivations>)>,
}

#[pymethods]
impl Derivations {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__(&self, py: Python) -> PyResult<Option<Derivation>> {
        metered(py, &self.forest, |meter| {
            let (given, rest) = &mut *lock(&self.rest);
            let (mut all, passed) = rest.take().map_or_else(
                || self.forest.try_derivations(meter).map(|all| (all, *given)),
                |all| Ok((all, 0)),
            )?;
            (0..passed).try_for_each(|_| all.try_next(meter).map(drop))?;
            let next = all.try_next(meter)?;
            (*given, *rest) = (*given + 1, Some(all));
            Ok(next.map(|derivation| Derivation::new(self.forest.clone(), derivation)))
        })
    }
}
