//! Ctrl-C: it cancels the repl's parse, or else ends the program without leaving a draft behind.

use std::io;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use tag_core::Control;
use tempfile::NamedTempFile;

struct Underway {
    parse: Option<Control>,
    drafts: Vec<PathBuf>,
    /// At a prompt, Ctrl-C never ends the program.
    is_conversing: bool,
}

static UNDERWAY: Mutex<Underway> =
    Mutex::new(Underway { parse: None, drafts: Vec::new(), is_conversing: false });

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn underway() -> MutexGuard<'static, Underway> {
    static HANDLER: Once = Once::new();
    // If there can be no handler, Ctrl-C still ends the program.
    HANDLER.call_once(|| drop(ctrlc::set_handler(on_interrupt)));
    lock(&UNDERWAY)
}

fn on_interrupt() {
    let underway = lock(&UNDERWAY);
    if let Some(control) = &underway.parse {
        control.cancel();
    } else if !underway.is_conversing {
        underway.drafts.iter().for_each(|draft| drop(std::fs::remove_file(draft)));
        std::process::exit(130);
    }
}

pub fn start_conversing() {
    underway().is_conversing = true;
}

/// Runs `work` with a control that Ctrl-C cancels.
pub fn cancellably<T>(work: impl FnOnce(&Control) -> T) -> T {
    let control = underway().parse.insert(Control::new()).clone();
    let result = work(&control);
    underway().parse = None;
    result
}

/// While it lives, Ctrl-C removes its file.
pub struct Draft(PathBuf);

impl Draft {
    pub fn create(make: impl FnOnce() -> io::Result<NamedTempFile>) -> io::Result<(NamedTempFile, Self)> {
        // The lock is held, so that no interrupt comes between making the file and noting it.
        let mut underway = underway();
        let file = make()?;
        let path = file.path().to_owned();
        underway.drafts.push(path.clone());
        Ok((file, Self(path)))
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        underway().drafts.retain(|draft| *draft != self.0);
    }
}
