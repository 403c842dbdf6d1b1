//! Parses a stream of texts on several threads, and gives the results in order.

use std::collections::VecDeque;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyIterator;
use tag_core::Control;

use crate::errors;
use crate::forest::Forest;
use crate::running::{PATIENCE, lock};

/// How many texts for each thread are taken ahead of the results.
const AHEAD: usize = 16;

type Job = (String, Sender<PyResult<Forest>>);

/// The results of `Parser.parse_many`. Its threads are its own, so that it also works after a fork.
#[pyclass(module = "tagc._tagc")]
pub struct Results {
    /// `None` once it has ended or failed.
    texts: Option<Py<PyIterator>>,
    /// What it failed with, which comes after the results before it.
    failure: Option<PyErr>,
    jobs: Sender<Job>,
    pending: Mutex<VecDeque<Receiver<PyResult<Forest>>>>,
    most: usize,
    control: Control,
}

impl Results {
    pub fn new(
        texts: Py<PyIterator>,
        threads: usize,
        parse: impl Fn(&str, &Control) -> PyResult<Forest> + Clone + Send + 'static,
    ) -> PyResult<Self> {
        let ((jobs, queue), control) = (mpsc::channel::<Job>(), Control::new());
        let queue = Arc::new(Mutex::new(queue));
        for _ in 0..threads {
            let (queue, control, parse) = (queue.clone(), control.clone(), parse.clone());
            std::thread::Builder::new().stack_size(8 << 20).spawn(move || {
                std::iter::from_fn(|| lock(&queue).recv().ok())
                    .for_each(|(text, result)| drop(result.send(parse(&text, &control))));
            })?;
        }
        Ok(Self {
            texts: Some(texts),
            failure: None,
            jobs,
            pending: Mutex::default(),
            most: threads * AHEAD,
            control,
        })
    }
}

impl Drop for Results {
    fn drop(&mut self) {
        self.control.cancel();
    }
}

#[pymethods]
impl Results {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__(&mut self, py: Python) -> PyResult<Option<Py<PyAny>>> {
        while let Some(texts) = self.texts.as_ref().filter(|_| lock(&self.pending).len() < self.most) {
            match texts.bind(py).clone().next().map(|text| text?.extract::<String>()) {
                Some(Ok(text)) => {
                    let (result, receiver) = mpsc::channel();
                    drop(self.jobs.send((text, result)));
                    lock(&self.pending).push_back(receiver);
                }
                end => (self.texts, self.failure) = (None, end.and_then(Result::err)),
            }
        }
        let pending = &self.pending;
        let result = loop {
            py.check_signals()?;
            match py.detach(|| lock(pending).front().map(|first| first.recv_timeout(PATIENCE))) {
                None => return self.failure.take().map_or(Ok(None), Err),
                Some(Err(RecvTimeoutError::Timeout)) => {}
                Some(result) => break result,
            }
        };
        lock(pending).pop_front();
        result
            .map_err(errors::of_data)?
            .map_or_else(|error| Ok(error.into_value(py).into_any()), |forest| forest.into_py_any(py))
            .map(Some)
    }
}
