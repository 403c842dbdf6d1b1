//! Runs work without the interpreter's lock, and so that Ctrl-C stops it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use tag_core::{Control, Meter, Stopped};

use crate::errors;

/// How long Python's signal handlers may have to wait.
pub const PATIENCE: Duration = Duration::from_millis(100);

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Watch {
    /// `None` once the work is done. An error keeps its control, to explain itself later.
    next_look: Option<Instant>,
    raised: Option<PyErr>,
}

/// If a signal handler raises an exception, the control stops the work, and that exception is the result.
pub fn interruptibly<T: Send>(py: Python, work: impl FnOnce(&Control) -> PyResult<T> + Send) -> PyResult<T> {
    let watch = Arc::new(Mutex::new(Watch { next_look: Some(Instant::now() + PATIENCE), raised: None }));
    let shared = watch.clone();
    let control = Control::new().polling(move || {
        let mut watch = lock(&shared);
        if watch.raised.is_none() && watch.next_look.is_some_and(|time| time < Instant::now()) {
            *watch = Watch {
                raised: Python::attach(|py| py.check_signals()).err(),
                next_look: Some(Instant::now() + PATIENCE),
            };
        }
        watch.raised.is_some()
    });
    let result = py.detach(|| work(&control));
    let raised = std::mem::replace(&mut *lock(&watch), Watch { next_look: None, raised: None }).raised;
    raised.map_or(result, Err)
}

/// The same for counting, listing and drawing.
pub fn metered<T: Send>(
    py: Python,
    forest: &tag_core::Forest,
    work: impl FnOnce(&mut Meter) -> Result<T, Stopped> + Send,
) -> PyResult<T> {
    interruptibly(py, |control| work(&mut forest.meter().with_control(control)).map_err(errors::of_stop))
}
