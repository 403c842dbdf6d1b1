//! The entry point with options: picks a format, runs its reader and checks the result.

use std::fmt;
use std::path::{Path, PathBuf};

use tag_core::{Grammar, Subject, Warning};

use crate::actions::Actions;
use crate::diagnostic::{Diagnostic, Error, Source};
use crate::loading::{Loading, Places};
use crate::options::{Options, ReadLimit};
use crate::{language, text, xmg, xtag};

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
pub struct Reader(Options);

impl Reader {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Uses this start label instead of the grammar's own.
    pub fn start(self, label: impl Into<String>) -> Self {
        Self(Options { start: Some(label.into()), ..self.0 })
    }

    /// The lemma file of an XMG grammar.
    pub fn lemmas(self, path: impl Into<PathBuf>) -> Self {
        Self(Options { lemmas: Some(path.into()), ..self.0 })
    }

    /// The morph file of an XMG grammar.
    pub fn morphs(self, path: impl Into<PathBuf>) -> Self {
        Self(Options { morphs: Some(path.into()), ..self.0 })
    }

    /// The frame file of an XMG grammar.
    pub fn frames(self, path: impl Into<PathBuf>) -> Self {
        Self(Options { frames: Some(path.into()), ..self.0 })
    }

    /// The type hierarchy of an XMG grammar, which is usually called `more.mac`.
    pub fn types(self, path: impl Into<PathBuf>) -> Self {
        Self(Options { types: Some(path.into()), ..self.0 })
    }

    /// Whether to read meanings, frames and types, which is the default.
    pub fn semantics(self, on: bool) -> Self {
        Self(Options { skips_semantics: !on, ..self.0 })
    }

    /// The encoding of files without a byte-order mark, by a label such as `windows-1251`.
    pub fn encoding(self, label: impl Into<String>) -> Self {
        Self(Options { encoding: Some(label.into()), ..self.0 })
    }

    /// Where `#include` in [`read_str`](Self::read_str) starts from; by default the working directory.
    pub fn directory(self, path: impl Into<PathBuf>) -> Self {
        Self(Options { directory: path.into(), ..self.0 })
    }

    /// Reads a part of a grammar, for an edit or a module: names are left for the parser to resolve.
    pub fn partial(self) -> Self {
        Self(Options { partial: true, ..self.0 })
    }

    /// Like [`partial`](Self::partial), and does not warn of leaves that are tokens of `host`.
    pub fn part_of(self, host: &Grammar) -> Self {
        Self(Options { host: Some(host.clone()), ..self.partial().0 })
    }

    /// Changes a limit. See [`ReadLimit::default_value`].
    pub fn limit(mut self, limit: ReadLimit, value: u64) -> Self {
        self.0.limits.push((limit, value));
        self
    }

    /// Reads a `.tag` file, an XTAG release (its folder or `.gram` file) or an XMG `.xml` file. A file with any
    /// other ending is taken to be in the grammar language.
    ///
    /// # Errors
    /// With the place of each fault.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Loaded, Error> {
        let (path, mut loading) = (path.as_ref(), Loading::new(&self.0));
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match extension.as_str() {
            "xml" if !path.is_dir() => xmg::read(&mut loading, path),
            _ if [&self.0.lemmas, &self.0.morphs, &self.0.frames, &self.0.types]
                .iter()
                .any(|own| own.is_some()) =>
            {
                loading.abandon(
                    None,
                    format!(
                        "lemma, morph, frame and type files are for XMG grammars, and {} is none",
                        path.display()
                    ),
                    "an XMG grammar's name ends in `.xml`",
                )
            }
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
        let mut loading = Loading::new(&self.0);
        language::read_source(&mut loading, &Source::new(None, text::with_plain_line_ends(text.to_owned())));
        self.finish(loading)
    }

    fn finish(&self, loading: Loading) -> Result<Loaded, Error> {
        let Loading { mut builder, mut diagnostics, files, places, actions, damaged, is_incomplete, .. } =
            loading;
        if let Some(label) = &self.0.start {
            builder.set_start_label(label);
        }
        let grammar =
            if self.0.skips_semantics { builder.finish().without_semantics() } else { builder.finish() };
        if !self.0.partial && !is_incomplete {
            // A declaration that did not parse is missing, which is no second fault.
            let is_own = |fault: &tag_core::Fault| match fault.subject() {
                Subject::Start => damaged.is_empty(),
                _ => fault.culprit().is_none_or(|name| !damaged.contains(name)),
            };
            for fault in grammar.faults().into_iter().filter(is_own) {
                let place = places.find(fault.subject(), fault.culprit());
                diagnostics.push(Diagnostic::error(place, fault.message(), fault.hint()));
            }
            for warning in grammar.warnings() {
                diagnostics.push(Diagnostic::warning(
                    places.find(warning.subject(), warning.culprit()),
                    warning.to_string(),
                    "",
                ));
            }
        }
        if diagnostics.iter().any(Diagnostic::is_error) {
            diagnostics.retain(Diagnostic::is_error);
            diagnostics.sort_by_key(|fault| {
                (files.iter().position(|file| Some(file.as_path()) == fault.file()), fault.line_column())
            });
            return Err(Error { diagnostics, files });
        }
        Ok(Loaded { grammar, warnings: diagnostics, files, places, actions })
    }
}

/// A grammar that was read, with what is known about its sources.
pub struct Loaded {
    grammar: Grammar,
    warnings: Vec<Diagnostic>,
    files: Vec<PathBuf>,
    places: Places,
    actions: Actions,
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

    #[doc(hidden)]
    pub fn actions(&self) -> &Actions {
        &self.actions
    }

    /// Gives a warning from [`Parser::check`](tag_core::Parser::check) its place in the source.
    pub fn locate(&self, warning: &Warning) -> Diagnostic {
        Diagnostic::warning(self.places.find(warning.subject(), warning.culprit()), warning.to_string(), "")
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
