//! Where results and diagnostics go, and how the program ends.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use tag_core::{Limit, Stopped};
use tempfile::NamedTempFile;

use crate::interrupt::Draft;

/// The exit status. Of several, the worst counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    #[default]
    Success = 0,
    Rejected = 1,
    Error = 2,
}

/// An error as it is to be printed.
#[derive(Debug)]
pub struct Failure(pub String);

impl Failure {
    pub fn new(message: impl Display) -> Self {
        let lines: Vec<String> = message.to_string().lines().map(|line| labelled("error", line)).collect();
        Self(lines.join("\n"))
    }

    pub fn report(&self) {
        note(&self.0);
    }
}

impl From<tag_formats::Error> for Failure {
    fn from(error: tag_formats::Error) -> Self {
        let rendered: Vec<String> =
            error.diagnostics().iter().map(|diagnostic| diagnostic.render(has_color())).collect();
        Self(rendered.join("\n\n"))
    }
}

/// The library's message for a limit, with the flag that raises it in place of the function.
pub fn with_flag(message: &str, limit: Limit) -> String {
    let flag = match limit {
        Limit::Memory => "memory",
        Limit::States => "states",
        Limit::FeatureDepth => "feature-depth",
        Limit::RegexSize => "regex-size",
        _ => "work",
    };
    let hint = if limit == Limit::FeatureDepth { ", unless the structure grows without end" } else { "" };
    format!("{}; raise it with `--max-{flag}`{hint}", message.split(';').next().unwrap_or(message))
}

/// Why work was stopped, in the command's terms.
pub fn stop_message(stopped: Stopped) -> String {
    stopped.limit().map_or(stopped.to_string(), |limit| with_flag(&stopped.to_string(), limit))
}

impl From<Stopped> for Failure {
    fn from(stopped: Stopped) -> Self {
        Self::new(stop_message(stopped))
    }
}

/// Whether diagnostics are coloured.
pub fn has_color() -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    io::stderr().is_terminal()
        && !is_set("NO_COLOR")
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// `error: message`, or the same with `warning`.
pub fn labelled(label: &str, message: &str) -> String {
    match (has_color(), label) {
        (true, "error") => format!("\x1b[1;91m{label}\x1b[0m: {message}"),
        (true, _) => format!("\x1b[1;33m{label}\x1b[0m: {message}"),
        (false, _) => format!("{label}: {message}"),
    }
}

/// Prints a line to standard error. If that is closed, there is nobody left to tell.
pub fn note(text: &str) {
    let _ = io::stderr().write_all(format!("{}\n", text.trim_end_matches('\n')).as_bytes());
}

enum Sink {
    Standard(io::Stdout),
    /// A device or a pipe, which cannot be replaced.
    Special(File),
    Draft {
        file: NamedTempFile,
        target: PathBuf,
        _guard: Draft,
    },
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Standard(out) => out.write(bytes),
            Self::Special(file) => file.write(bytes),
            Self::Draft { file, .. } => file.as_file_mut().write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        if let Self::Standard(out) = self { out.flush() } else { Ok(()) }
    }
}

/// Standard output, or a file that appears only once it is whole.
pub struct Output {
    writer: BufWriter<Sink>,
    name: String,
}

fn draft_for(path: &Path) -> io::Result<Sink> {
    let existing = std::fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return File::options().write(true).open(path).map(Sink::Special);
    }
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // A file made this way has the usual permissions, and not a temporary file's.
    let (file, guard) = Draft::create(|| {
        tempfile::Builder::new().prefix(".tagc-").make_in(folder, |name| File::create_new(name))
    })?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions())?;
    }
    Ok(Sink::Draft { file, target: path, _guard: guard })
}

fn failure(name: &str, error: &io::Error) -> Failure {
    // The reader has all that it wants, as `head` does.
    if error.kind() == io::ErrorKind::BrokenPipe {
        std::process::exit(0);
    }
    Failure::new(format!("cannot write {name}: {error}"))
}

impl Output {
    pub fn open(path: Option<&Path>) -> Result<Self, Failure> {
        let name = path.map_or("to standard output".to_owned(), |path| path.display().to_string());
        let sink = path
            .map_or_else(|| Ok(Sink::Standard(io::stdout())), draft_for)
            .map_err(|error| failure(&name, &error))?;
        Ok(Self { writer: BufWriter::new(sink), name })
    }

    pub fn write_whole(path: Option<&Path>, text: &str) -> Result<Status, Failure> {
        let mut output = Self::open(path)?;
        output.write(text)?;
        output.finish().map(|()| Status::Success)
    }

    pub fn write(&mut self, text: &str) -> Result<(), Failure> {
        self.write_bytes(text.as_bytes())
    }

    pub fn write_bytes(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        self.writer.write_all(bytes).map_err(|error| failure(&self.name, &error))
    }

    pub fn flush(&mut self) -> Result<(), Failure> {
        self.writer.flush().map_err(|error| failure(&self.name, &error))
    }

    pub fn finish(mut self) -> Result<(), Failure> {
        self.flush()?;
        let Sink::Draft { file: draft, target: path, _guard } = self.writer.into_parts().0 else {
            return Ok(());
        };
        let kept = draft.as_file().sync_all().and_then(|()| draft.persist(path).map_err(|error| error.error));
        kept.map(drop).map_err(|error| failure(&self.name, &error))
    }
}

/// How wide drawings may be.
pub fn text_width(to_terminal: bool) -> usize {
    terminal_size::terminal_size().filter(|_| to_terminal).map_or(120, |(width, _)| width.0.into())
}
