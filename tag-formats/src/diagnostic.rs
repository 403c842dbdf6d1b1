//! Errors and warnings, each with its place in a source.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

/// A decoded text, with every line ending as `\n`.
#[derive(Debug)]
pub(crate) struct Source {
    /// `None` for text that came from no file.
    pub(crate) path: Option<PathBuf>,
    pub(crate) text: String,
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    pub(crate) fn new(path: Option<PathBuf>, text: String) -> Arc<Self> {
        Arc::new(Self { path, text, line_starts: OnceLock::new() })
    }

    pub(crate) fn at(self: &Arc<Self>, span: Range<usize>) -> Place {
        Place { source: self.clone(), span }
    }

    /// The place of a slice of this source's text.
    pub(crate) fn of(self: &Arc<Self>, part: &str) -> Place {
        let start = part.as_ptr().addr().wrapping_sub(self.text.as_ptr().addr());
        self.at(if start <= self.text.len() { start..start + part.len() } else { 0..0 })
    }

    /// The number of the line that holds `offset`, from 1, and that line's bytes.
    fn line(&self, offset: usize) -> (usize, Range<usize>) {
        let ends = || memchr::memchr_iter(b'\n', self.text.as_bytes()).map(|end| end + 1);
        let starts = self.line_starts.get_or_init(|| [0].into_iter().chain(ends()).collect());
        let number = starts.partition_point(|&start| start <= offset);
        (number, starts[number - 1]..starts.get(number).map_or(self.text.len(), |next| next - 1))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub(crate) source: Arc<Source>,
    pub(crate) span: Range<usize>,
}

impl Place {
    pub(crate) fn text(&self) -> &str {
        self.source.text.get(self.span.clone()).unwrap_or_default()
    }

    pub(crate) fn line_column(&self) -> (usize, usize) {
        let (number, line) = self.source.line(self.span.start);
        (
            number,
            self.source.text.get(line.start..self.span.start).map_or(0, |before| before.chars().count()) + 1,
        )
    }
}

/// An error or a warning. It displays as one line: `file:line:column: message; hint`.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    is_error: bool,
    message: String,
    hint: String,
    place: Option<Place>,
}

/// How much of a long line is shown on either side of the fault.
const MARGIN: usize = 100;

impl Diagnostic {
    pub(crate) fn error(
        place: impl Into<Option<Place>>,
        message: impl Into<String>,
        hint: impl Into<String>,
    ) -> Self {
        Self { is_error: true, message: message.into(), hint: hint.into(), place: place.into() }
    }

    pub(crate) fn warning(
        place: impl Into<Option<Place>>,
        message: impl Into<String>,
        hint: impl Into<String>,
    ) -> Self {
        Self { is_error: false, ..Self::error(place, message, hint) }
    }

    /// Whether it keeps the grammar from loading.
    pub fn is_error(&self) -> bool {
        self.is_error
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// What would mend it, or what was done about it.
    pub fn hint(&self) -> Option<&str> {
        Some(self.hint.as_str()).filter(|hint| !hint.is_empty())
    }

    /// The file that it is in.
    pub fn file(&self) -> Option<&Path> {
        self.place.as_ref()?.source.path.as_deref()
    }

    /// The line and the column, in characters and from 1.
    pub fn line_column(&self) -> Option<(usize, usize)> {
        self.place.as_ref().map(Place::line_column)
    }

    /// The bytes that it is about, in the decoded text of its file or in the text that was given.
    pub fn span(&self) -> Option<Range<usize>> {
        self.place.as_ref().map(|place| place.span.clone())
    }

    /// The message and the hint on one line.
    pub fn without_place(&self) -> String {
        self.hint().map_or(self.message.clone(), |hint| format!("{}; {hint}", self.message))
    }

    /// Draws it with its line of source, in the manner of `rustc`.
    pub fn render(&self, color: bool) -> String {
        let level = if self.is_error { Level::ERROR } else { Level::WARNING };
        let mut group = annotate_snippets::Group::with_title(level.primary_title(&self.message));
        let origin = self.place.as_ref().map(|place| {
            let (line, column) = place.line_column();
            (self.file().map_or("<text>".into(), Path::to_string_lossy).into_owned(), line, column)
        });
        if let (Some(Place { source, span }), Some((path, line, column))) = (&self.place, &origin) {
            let (text, whole) = (&source.text, source.line(span.start).1);
            let is_boundary = |offset: &usize| text.is_char_boundary(*offset);
            let start = (whole.start.max(span.start.saturating_sub(MARGIN))..=whole.end)
                .find(is_boundary)
                .unwrap_or(whole.end);
            let end =
                (start..=whole.end.min(span.start + MARGIN * 2)).rev().find(is_boundary).unwrap_or(start);
            let marked = span.start.clamp(start, end) - start..span.end.clamp(start, end) - start;
            let snippet = Snippet::source(&text[start..end])
                .line_start(*line)
                .annotation(AnnotationKind::Primary.span(marked));
            group = if start == whole.start {
                group.element(snippet.path(path))
            } else {
                // The renderer would count the column from where the line was cut.
                group
                    .element(annotate_snippets::Origin::path(path).line(*line).char_column(*column))
                    .element(snippet)
            };
        }
        if let Some(hint) = self.hint() {
            group = group.element(Level::HELP.message(hint));
        }
        (if color { Renderer::styled() } else { Renderer::plain() }).render(&[group])
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = self.file() {
            write!(f, "{}:", file.display())?;
        }
        if let Some((line, column)) = self.line_column() {
            write!(f, "{line}:{column}: ")?;
        }
        f.write_str(&self.without_place())
    }
}

/// Why a grammar could not be read. It displays each fault with its line of source.
#[derive(Clone)]
pub struct Error {
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) files: Vec<PathBuf>,
}

impl Error {
    /// The faults, by file and line. There is at least one.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The files that were read or looked for. A change to one may mend the grammar.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rendered: Vec<String> =
            self.diagnostics.iter().map(|diagnostic| diagnostic.render(false)).collect();
        f.write_str(&rendered.join("\n\n"))
    }
}

/// `main` and `unwrap` show this form, so it is the readable one too.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

impl std::error::Error for Error {}
