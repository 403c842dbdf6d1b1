//! Options, and the path from a grammar file to Rust source.

use std::fmt;
use std::path::{Path, PathBuf};

use tag_formats::{Loaded, ReadLimit, Reader};

use crate::emit::{self, Options};
use crate::typed::{self, Embedding};

/// Generates one module, with options.
///
/// ```no_run
/// tag_codegen::Builder::new("grammars/verbs.xml")
///     .lemmas("grammars/lemma.xml")
///     .morphs("grammars/morph.xml")
///     .closed_states(true)
///     .compile()?;
/// # Ok::<(), tag_codegen::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder {
    path: PathBuf,
    reader: Reader,
    options: Options,
    file_name: Option<PathBuf>,
}

impl Builder {
    /// For a `.tag` file, an XTAG release or an XMG `.xml` file. In `build.rs`, paths start at the crate's root.
    pub fn new(grammar: impl AsRef<Path>) -> Self {
        Self {
            path: grammar.as_ref().to_owned(),
            reader: Reader::new(),
            options: Options::default(),
            file_name: None,
        }
    }

    /// Reads the grammar with this reader, in place of the options on reading that were given so far.
    pub fn reader(self, reader: Reader) -> Self {
        Self { reader, ..self }
    }

    /// Uses this start label instead of the grammar's own.
    pub fn start(self, label: impl Into<String>) -> Self {
        Self { reader: self.reader.start(label), ..self }
    }

    /// The lemma file of an XMG grammar.
    pub fn lemmas(self, path: impl Into<PathBuf>) -> Self {
        Self { reader: self.reader.lemmas(path), ..self }
    }

    /// The morph file of an XMG grammar.
    pub fn morphs(self, path: impl Into<PathBuf>) -> Self {
        Self { reader: self.reader.morphs(path), ..self }
    }

    /// The frame file of an XMG grammar.
    pub fn frames(self, path: impl Into<PathBuf>) -> Self {
        Self { reader: self.reader.frames(path), ..self }
    }

    /// The type hierarchy of an XMG grammar, which is usually called `more.mac`.
    pub fn types(self, path: impl Into<PathBuf>) -> Self {
        Self { reader: self.reader.types(path), ..self }
    }

    /// Whether to read meanings, frames and types, which is the default.
    pub fn semantics(self, on: bool) -> Self {
        Self { reader: self.reader.semantics(on), ..self }
    }

    /// The encoding of files without a byte-order mark, by a label such as `windows-1251`.
    pub fn encoding(self, label: impl Into<String>) -> Self {
        Self { reader: self.reader.encoding(label), ..self }
    }

    /// Changes a limit on the grammar's files.
    pub fn limit(self, limit: ReadLimit, value: u64) -> Self {
        Self { reader: self.reader.limit(limit, value), ..self }
    }

    /// Whether `parser()` starts with unification on, which is the default.
    pub fn features(mut self, on: bool) -> Self {
        self.options.features = on;
        self
    }

    /// Whether to emit closed states beside the kernels, so that none is closed at run time. Off by default,
    /// because they make the code several times larger.
    pub fn closed_states(mut self, on: bool) -> Self {
        self.options.closed_states = on;
        self
    }

    /// Emits at most this many states, 20,000 by default. Any others are built at run time, with a warning now.
    pub fn max_states(mut self, states: usize) -> Self {
        self.options.max_states = states;
        self
    }

    /// The name of the file in `$OUT_DIR`, for two grammars of the same name or one that is compiled twice.
    pub fn file_name(self, name: impl Into<PathBuf>) -> Self {
        Self { file_name: Some(name.into()), ..self }
    }

    /// Returns the source, and writes nothing.
    ///
    /// # Errors
    /// If the grammar has faults.
    pub fn generate(&self) -> Result<Generated, Error> {
        let loaded = self.reader.read(&self.path).map_err(|error| Error(error.to_string()))?;
        let module = emit::Module::new(loaded.grammar(), self.options).map_err(Error)?;
        let warnings =
            loaded.warnings().iter().map(ToString::to_string).chain(module.warning.clone()).collect();
        let code = module.source().map_err(Error)? + &typed_source(&loaded)?;
        Ok(Generated { code, warnings, files: loaded.files().to_vec() })
    }

    /// Writes the source to `$OUT_DIR`, and tells Cargo of warnings and of the files to watch.
    ///
    /// # Errors
    /// If the grammar has faults or the file cannot be written.
    pub fn compile(&self) -> Result<(), Error> {
        let folder = std::env::var_os("OUT_DIR")
            .ok_or_else(|| Error("OUT_DIR is not set: call `compile` from build.rs".to_owned()))?;
        let generated = self.generate()?;
        generated.files.iter().for_each(|file| println!("cargo::rerun-if-changed={}", file.display()));
        generated
            .warnings
            .iter()
            .for_each(|warning| println!("cargo::warning={}", warning.replace('\n', " ")));
        let mut own_name = self.path.file_stem().unwrap_or("grammar".as_ref()).to_owned();
        own_name.push(".rs");
        let path = Path::new(&folder).join(self.file_name.as_deref().unwrap_or(own_name.as_ref()));
        // A write that fails halfway must not leave half a module.
        let draft = path.with_extension("draft");
        let written = std::fs::write(&draft, generated.code).and_then(|()| std::fs::rename(&draft, &path));
        written.map_err(|error| Error(format!("cannot write {}: {error}", path.display())))
    }
}

/// The items for a grammar's types and actions, if it has any.
fn typed_source(loaded: &Loaded) -> Result<String, Error> {
    let embedding = Embedding::Source(Default::default());
    let items = typed::items(loaded.grammar(), loaded.actions(), &embedding)
        .map_err(|faults| Error(faults.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n")))?;
    let file = syn::parse2(items).map_err(|error| Error(error.to_string()))?;
    Ok(embedding.fill_in(&prettyplease::unparse(&file)))
}

/// The source of a module, from [`Builder::generate`].
#[derive(Clone, Debug)]
pub struct Generated {
    code: String,
    warnings: Vec<String>,
    files: Vec<PathBuf>,
}

impl Generated {
    /// The module's items. The same grammar and options always give the same text.
    pub fn code(&self) -> &str {
        &self.code
    }

    /// Warnings about the grammar and the size of its table, one line each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

/// Why no module was generated. It displays each fault with its file, line and column.
#[derive(Clone)]
pub struct Error(String);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// `main` and `unwrap` show this form, so it is the readable one too.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

impl std::error::Error for Error {}
