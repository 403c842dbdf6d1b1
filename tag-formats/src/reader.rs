//! The entry point with options: picks a format, runs its reader and checks the result.

use std::fmt;
use std::path::{Path, PathBuf};

use tag_core::internal::{faults, warning_place};
use tag_core::{Grammar, Limit, Warning};

use crate::diagnostic::{Diagnostic, Error, Source};
use crate::loading::{Loading, Places};
use crate::{language, text, xmg, xtag};

/// A bound on what a [`Reader`] accepts. Change one with [`Reader::limit`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ReadLimit {
    /// Bytes in one file.
    FileSize,
    /// Levels of trees and features.
    Nesting,
    /// Files that include each other in a chain.
    IncludeDepth,
    /// Bytes of one compiled regular expression.
    RegexSize,
}

impl ReadLimit {
    /// The value that a new reader has.
    pub const fn default_value(self) -> u64 {
        match self {
            Self::FileSize => 128 << 20,
            Self::Nesting => 500,
            Self::IncludeDepth => 100,
            Self::RegexSize => Limit::RegexSize.default_value(),
        }
    }
}

/// Reads grammars, with options.
///
/// ```no_run
/// let loaded = tag_formats::Reader::new().lemmas("lemma.xml").morphs("morph.xml").start("s").read("trees.xml")?;
/// for warning in loaded.warnings() {
///     eprintln!("{warning}");
/// }
/// let parser = tag_core::Parser::new(loaded.into_grammar())?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Reader {
    pub(crate) start: Option<String>,
    pub(crate) lemmas: Option<PathBuf>,
    pub(crate) morphs: Option<PathBuf>,
    pub(crate) encoding: Option<String>,
    pub(crate) directory: PathBuf,
    pub(crate) partial: bool,
    pub(crate) host: Option<Grammar>,
    limits: Vec<(ReadLimit, u64)>,
}

impl Reader {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Uses this start label instead of the grammar's own.
    pub fn start(self, label: impl Into<String>) -> Self {
        Self { start: Some(label.into()), ..self }
    }

    /// The lemma file of an XMG grammar.
    pub fn lemmas(self, path: impl Into<PathBuf>) -> Self {
        Self { lemmas: Some(path.into()), ..self }
    }

    /// The morph file of an XMG grammar.
    pub fn morphs(self, path: impl Into<PathBuf>) -> Self {
        Self { morphs: Some(path.into()), ..self }
    }

    /// The encoding of files without a byte-order mark, by a label such as `windows-1251`.
    pub fn encoding(self, label: impl Into<String>) -> Self {
        Self { encoding: Some(label.into()), ..self }
    }

    /// Where `#include` in [`read_str`](Self::read_str) starts from; by default the working directory.
    pub fn directory(self, path: impl Into<PathBuf>) -> Self {
        Self { directory: path.into(), ..self }
    }

    /// Reads a part of a grammar, for an edit or a module: names are left for the parser to resolve.
    pub fn partial(self) -> Self {
        Self { partial: true, ..self }
    }

    /// Like [`partial`](Self::partial), and does not warn of leaves that are tokens of `host`.
    pub fn part_of(self, host: &Grammar) -> Self {
        Self { host: Some(host.clone()), ..self.partial() }
    }

    /// Changes a limit. See [`ReadLimit::default_value`].
    pub fn limit(mut self, limit: ReadLimit, value: u64) -> Self {
        self.limits.push((limit, value));
        self
    }

    pub(crate) fn bound(&self, limit: ReadLimit) -> usize {
        let value = self.limits.iter().rfind(|set| set.0 == limit).map_or(limit.default_value(), |set| set.1);
        usize::try_from(value).unwrap_or(usize::MAX)
    }

    /// Reads a `.tag` file, an XTAG release (its folder or `.gram` file) or an XMG `.xml` file. A file with any
    /// other ending is taken to be in the grammar language.
    ///
    /// # Errors
    /// With the place of each fault.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Loaded, Error> {
        let (path, mut loading) = (path.as_ref(), Loading::new(self));
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match extension.as_str() {
            "xml" if !path.is_dir() => xmg::read(&mut loading, path),
            _ if self.lemmas.is_some() || self.morphs.is_some() => loading.abandon(
                None,
                format!("lemma and morph files are for XMG grammars, and {} is none", path.display()),
                "an XMG grammar's name ends in `.xml`",
            ),
            "gram" => xtag::read(&mut loading, path),
            _ if path.is_dir() => xtag::read(&mut loading, path),
            _ => language::read_file(&mut loading, path),
        }
        self.finish(loading)
    }

    /// Reads text in the grammar language.
    ///
    /// # Errors
    /// With the place of each fault.
    pub fn read_str(&self, text: &str) -> Result<Loaded, Error> {
        let mut loading = Loading::new(self);
        language::read_source(&mut loading, &Source::new(None, text::with_plain_line_ends(text.to_owned())));
        self.finish(loading)
    }

    fn finish(&self, loading: Loading) -> Result<Loaded, Error> {
        let Loading { mut loader, mut diagnostics, files, places, damaged, is_incomplete, .. } = loading;
        if let Some(label) = &self.start {
            loader.set_start_label(&tag_core::internal::composed(label));
        }
        let grammar = loader.finish();
        if !self.partial && !is_incomplete {
            // A declaration that did not parse is missing, which is no second fault.
            let faults = faults(&grammar, damaged.is_empty()).into_iter();
            for fault in
                faults.filter(|fault| fault.culprit.as_ref().is_none_or(|name| !damaged.contains(name)))
            {
                let place = places.find(&fault.subject, fault.culprit.as_deref());
                diagnostics.push(Diagnostic::error(place, fault.message, fault.hint));
            }
        }
        if diagnostics.iter().any(Diagnostic::is_error) {
            diagnostics.retain(Diagnostic::is_error);
            diagnostics.sort_by_key(|fault| {
                (files.iter().position(|file| Some(file.as_path()) == fault.file()), fault.line_column())
            });
            return Err(Error { diagnostics, files });
        }
        Ok(Loaded { grammar, warnings: diagnostics, files, places })
    }
}

/// A grammar that was read, with what is known about its sources.
pub struct Loaded {
    grammar: Grammar,
    warnings: Vec<Diagnostic>,
    files: Vec<PathBuf>,
    places: Places,
}

impl Loaded {
    /// The grammar.
    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// The grammar alone.
    pub fn into_grammar(self) -> Grammar {
        self.grammar
    }

    /// What was odd, or damaged and left out.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Every file and folder that was read.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// Gives a warning from [`Parser::check`](tag_core::Parser::check) its place in the source.
    pub fn locate(&self, warning: &Warning) -> Diagnostic {
        let (subject, culprit) = warning_place(warning);
        Diagnostic::warning(self.places.find(subject, culprit), warning.to_string(), "")
    }
}

impl fmt::Debug for Loaded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Loaded")
            .field("grammar", &self.grammar)
            .field("files", &self.files)
            .finish_non_exhaustive()
    }
}
