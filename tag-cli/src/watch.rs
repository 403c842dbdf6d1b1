//! Notices when files are saved, and applies a saved grammar to a running parser.

use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use tag_core::{Edit, Grammar, Parser};
use tag_formats::Loaded;

use crate::args::GrammarArgs;
use crate::grammar::warnings;
use crate::output::Failure;

/// Polling a few files works on every file system, also where editors replace a file to save it.
pub const INTERVAL: Duration = Duration::from_millis(150);

type Stamp = Option<(SystemTime, u64)>;

#[derive(Clone, Default)]
pub struct Files(Vec<(PathBuf, Stamp)>);

fn stamp(path: &PathBuf) -> Stamp {
    let metadata = std::fs::metadata(path).ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

fn keeping(failure: Failure) -> Failure {
    Failure(format!("{}\nkeeping the last good grammar", failure.0))
}

impl Files {
    /// Watches these too. Those that are watched already keep their stamps, so no save gets lost.
    pub fn include(&mut self, paths: &[PathBuf]) {
        for path in paths {
            if self.0.iter().all(|(known, _)| known != path) {
                self.0.push((path.clone(), stamp(path)));
            }
        }
    }

    pub fn of(paths: &[PathBuf]) -> Self {
        let mut files = Self::default();
        files.include(paths);
        files
    }

    /// Reads the grammar again, and watches all that it reads.
    pub fn read(&mut self, args: &GrammarArgs) -> Result<Loaded, Failure> {
        let read = args.reader().read(args.path());
        self.include(read.as_ref().map_or_else(tag_formats::Error::files, Loaded::files));
        read.map_err(|error| keeping(error.into()))
    }

    /// Whether any has changed since the last call.
    pub fn have_changed(&mut self) -> bool {
        let changed = self
            .0
            .iter_mut()
            .filter_map(|(path, old)| Some(stamp(path)).filter(|new| new != old).map(|new| *old = new));
        changed.count() > 0
    }
}

/// The grammar as its files last gave it without errors.
#[derive(Clone)]
pub struct WatchedGrammar {
    pub files: Files,
    last_good: Grammar,
}

impl WatchedGrammar {
    pub fn new(loaded: &Loaded) -> Self {
        Self { files: Files::of(loaded.files()), last_good: loaded.grammar().clone() }
    }

    /// Reads the files again and applies the difference. Returns what to tell the user.
    pub fn reload(&mut self, args: &GrammarArgs, parser: &mut Parser) -> Result<String, Failure> {
        let loaded = self.files.read(args)?;
        let edit = Edit::new().replace(self.last_good.clone(), loaded.grammar().clone());
        let report = parser.apply(edit).map_err(|error| keeping(Failure::new(error)))?;
        let mut lines = warnings(loaded.warnings());
        lines.push(format!("reloaded {}: {report}", args.path().display()));
        self.last_good = loaded.into_grammar();
        Ok(lines.join("\n"))
    }
}
