//! A trained model.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyType};

use crate::errors;

/// What `train` has learned.
#[pyclass(frozen, module = "tagc")]
pub struct Model(pub tag_learn::Model);

#[pymethods]
impl Model {
    #[staticmethod]
    pub fn load(py: Python, path: PathBuf) -> PyResult<Self> {
        py.detach(|| tag_learn::Model::read(path)).map(Self).map_err(errors::of_data)
    }

    /// Writes the file that `tagc --model` reads too.
    fn save(&self, path: PathBuf) -> PyResult<()> {
        Ok(std::fs::write(path, self.0.to_bytes())?)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, (Bound<'py, PyBytes>,))> {
        Ok((py.get_type::<Self>().getattr("_unpickle")?, (PyBytes::new(py, &self.0.to_bytes()),)))
    }

    /// Stored pickles call it by this name.
    #[classmethod]
    fn _unpickle(_class: &Bound<PyType>, file: &[u8]) -> PyResult<Self> {
        tag_learn::Model::from_bytes(file).map(Self).map_err(errors::of_data)
    }
}
