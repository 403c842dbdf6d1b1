//! The parser, its settings, and its pickle.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Mutex;

use pyo3::exceptions::{PyKeyError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyString, PyType};
use tag_core::{Control, Edit, Grammar, Limit};
use tag_formats::{ReadLimit, Reader};
use tag_learn::Analyser;

use crate::declarations::{Tree, grammar_of};
use crate::errors;
use crate::forest::Forest;
use crate::model::Model;
use crate::running::{interruptibly, lock};
use crate::stream::Results;

/// A pickle is this number, the grammar as text, each module's name and text, the settings, and the model's file.
const PICKLE_VERSION: u32 = 1;
type Pickle<'py> = (u32, String, Vec<(String, String)>, BTreeMap<String, u64>, Option<Bound<'py, PyBytes>>);

#[derive(Clone)]
struct Version {
    parser: tag_core::Parser,
    analyser: Option<Analyser>,
    settings: BTreeMap<String, u64>,
}

impl Version {
    fn set(&mut self, name: &str, value: u64) -> PyResult<()> {
        let parser = &mut self.parser;
        match name {
            "features" => parser.set_features(value > 0),
            "guess_unknown" => parser.set_guess_unknown(value > 0),
            "max_work" => parser.set_limit(Limit::Work, value),
            "max_memory" => parser.set_limit(Limit::Memory, value),
            "max_states" => parser.set_limit(Limit::States, value),
            "max_feature_depth" => parser.set_limit(Limit::FeatureDepth, value),
            "max_regex_size" => parser.set_limit(Limit::RegexSize, value),
            "budget" => parser.set_budget(usize::try_from(value).unwrap_or(usize::MAX)),
            _ => return Err(PyTypeError::new_err(format!("there is no setting {name:?}"))),
        }
        self.settings.insert(name.to_owned(), value);
        Ok(())
    }

    fn set_model(&mut self, model: Option<tag_learn::Model>) {
        self.analyser = model.map(|model| Analyser::new(self.parser.clone(), model));
    }

    fn model(&self) -> Option<tag_learn::Model> {
        self.analyser.as_ref().map(|own| own.model().clone())
    }

    fn parse(&self, text: &str, is_tokenised: bool, control: &Control) -> PyResult<Forest> {
        let parsed = match &self.analyser {
            Some(analyser) => analyser
                .analyse_with(text, is_tokenised, control)
                .map(|own| Forest::new(own.forest().clone(), Some(own.fit()))),
            None if is_tokenised => self
                .parser
                .parse_lexed_with(text, text.split_whitespace(), control)
                .map(|own| Forest::new(own, None)),
            None => self.parser.parse_with(text, control).map(|own| Forest::new(own, None)),
        };
        parsed.map_err(|error| errors::of_parse(text, error))
    }
}

/// A parser for one grammar, which can be edited. Threads may share it.
#[pyclass(frozen, module = "tagc")]
pub struct Parser(Mutex<Version>);

fn warn(py: Python, messages: impl IntoIterator<Item = String>) -> PyResult<()> {
    let category = py.import("tagc._errors")?.getattr("GrammarWarning")?;
    messages
        .into_iter()
        .try_for_each(|message| py.import("warnings")?.call_method1("warn", (message, &category)).map(drop))
}

impl Parser {
    pub fn new(py: Python, grammar: Grammar, settings: Option<&Bound<PyDict>>) -> PyResult<Self> {
        let parser = py.detach(|| tag_core::Parser::new(grammar)).map_err(errors::of_grammar)?;
        let this = Self(Mutex::new(Version { parser, analyser: None, settings: BTreeMap::new() }));
        this.configure(py, settings).map(|()| this)
    }

    fn version(&self) -> Version {
        lock(&self.0).clone()
    }

    pub fn inner(&self) -> tag_core::Parser {
        lock(&self.0).parser.clone()
    }

    /// In Penn brackets; `None` if the text has no parse.
    pub fn best_tree(&self, py: Python, text: &str, is_tokenised: bool) -> PyResult<Option<String>> {
        interruptibly(py, |control| {
            Ok(self.version().parse(text, is_tokenised, control).ok().and_then(|forest| forest.best_tree()))
        })
    }

    fn apply(&self, py: Python, edit: Edit) -> PyResult<()> {
        let report = py.detach(|| {
            let mut version = lock(&self.0);
            let report = version.parser.apply(edit);
            let model = version.model();
            version.set_model(model);
            report
        });
        warn(py, report.map_err(errors::of_grammar)?.warnings().iter().map(ToString::to_string))
    }

    fn read(
        py: Python,
        read: impl FnOnce() -> Result<tag_formats::Loaded, tag_formats::Error> + Send,
    ) -> PyResult<Grammar> {
        let loaded = py.detach(read).map_err(errors::of_reading)?;
        warn(py, loaded.warnings().iter().map(|own| own.render(false)))?;
        Ok(loaded.into_grammar())
    }
}

#[pymethods]
impl Parser {
    /// Reads a `.tag` file, an XTAG release or an XMG grammar. Further keywords are those of `configure`.
    #[staticmethod]
    #[pyo3(signature = (path, *, start=None, lemmas=None, morphs=None, frames=None, types=None, semantics=true, encoding=None, **settings))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn load(
        py: Python,
        path: PathBuf,
        start: Option<String>,
        lemmas: Option<PathBuf>,
        morphs: Option<PathBuf>,
        frames: Option<PathBuf>,
        types: Option<PathBuf>,
        semantics: bool,
        encoding: Option<String>,
        settings: Option<&Bound<PyDict>>,
    ) -> PyResult<Self> {
        let reader = encoding.into_iter().fold(
            start.into_iter().fold(Reader::new().semantics(semantics), Reader::start),
            Reader::encoding,
        );
        let reader = morphs.into_iter().fold(lemmas.into_iter().fold(reader, Reader::lemmas), Reader::morphs);
        let reader = types.into_iter().fold(frames.into_iter().fold(reader, Reader::frames), Reader::types);
        Self::new(py, Self::read(py, || reader.read(path))?, settings)
    }

    /// Reads the grammar language.
    #[staticmethod]
    #[pyo3(signature = (text, *, start=None, **settings))]
    fn from_text(
        py: Python,
        text: &str,
        start: Option<String>,
        settings: Option<&Bound<PyDict>>,
    ) -> PyResult<Self> {
        Self::new(
            py,
            Self::read(py, || start.into_iter().fold(Reader::new(), Reader::start).read_str(text))?,
            settings,
        )
    }

    /// From trees, words and texts in the grammar language.
    #[staticmethod]
    #[pyo3(signature = (*declarations, **settings))]
    fn build(
        py: Python,
        declarations: Vec<Bound<PyAny>>,
        settings: Option<&Bound<PyDict>>,
    ) -> PyResult<Self> {
        Self::new(py, grammar_of(&declarations)?, settings)
    }

    /// Sets `model` (a `Model`, a path or `None`), `features`, `guess_unknown`, `budget`, or a limit such as `max_work`.
    #[pyo3(signature = (**settings))]
    fn configure(&self, py: Python, settings: Option<&Bound<PyDict>>) -> PyResult<()> {
        let mut version = self.version();
        let mut model = version.model();
        for (name, value) in settings.into_iter().flatten() {
            match (name.extract::<&str>()?, value.cast::<Model>()) {
                ("model", Ok(own)) => model = Some(own.get().0.clone()),
                ("model", _) => {
                    model = value
                        .extract::<Option<PathBuf>>()?
                        .map(|path| Model::load(py, path))
                        .transpose()?
                        .map(|own| own.0)
                }
                (name, _) => version.set(name, value.extract()?)?,
            }
        }
        version.set_model(model);
        let is_foreign = version.analyser.as_ref().is_some_and(|own| !own.knows_grammar());
        *lock(&self.0) = version;
        warn(
            py,
            is_foreign
                .then(|| "the model knows no tree of this grammar; it was trained for another".to_owned()),
        )
    }

    /// All derivations of `text`; with a model, the best. If it is `tokenised`, it splits at white space alone.
    #[pyo3(signature = (text, *, tokenised=false))]
    fn parse(&self, py: Python, text: &str, tokenised: bool) -> PyResult<Forest> {
        interruptibly(py, |control| self.version().parse(text, tokenised, control))
    }

    /// Parses on `jobs` threads, by default one for each core. For each text in order, it yields a forest or the error.
    #[pyo3(signature = (texts, *, tokenised=false, jobs=None))]
    fn parse_many(
        &self,
        texts: &Bound<PyAny>,
        tokenised: bool,
        jobs: Option<NonZeroUsize>,
    ) -> PyResult<Results> {
        if texts.is_instance_of::<PyString>() {
            return Err(PyTypeError::new_err("`parse_many` takes many texts; `parse` takes one"));
        }
        let (version, threads) =
            (self.version(), jobs.or(std::thread::available_parallelism().ok()).map_or(1, usize::from));
        Results::new(texts.try_iter()?.unbind(), threads.min(1024), move |text, control| {
            version.parse(text, tokenised, control)
        })
    }

    /// Adds trees, words, or texts in the grammar language. A tree replaces the one of its name.
    #[pyo3(signature = (*declarations))]
    fn add(&self, py: Python, declarations: Vec<Bound<PyAny>>) -> PyResult<()> {
        self.apply(py, Edit::new().add(grammar_of(&declarations)?))
    }

    /// Removes things by name, then adds others, and perhaps changes the start label: all of that, or nothing.
    #[pyo3(signature = (*, add=None, remove_trees=None, remove_words=None, remove_families=None, remove_tokens=None, remove_skips=None, start=None))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn edit(
        &self,
        py: Python,
        add: Option<Vec<Bound<PyAny>>>,
        remove_trees: Option<Vec<String>>,
        remove_words: Option<Vec<String>>,
        remove_families: Option<Vec<String>>,
        remove_tokens: Option<Vec<String>>,
        remove_skips: Option<Vec<String>>,
        start: Option<&str>,
    ) -> PyResult<()> {
        let removals = [
            Edit::remove_word,
            Edit::remove_family,
            Edit::remove_tree,
            Edit::remove_token,
            Edit::remove_skip,
        ];
        let names = [remove_words, remove_families, remove_trees, remove_tokens, remove_skips]
            .map(Option::unwrap_or_default);
        let edit = removals.into_iter().zip(names).fold(Edit::new(), |edit, (remove, names)| {
            names.iter().fold(edit, |edit, name| remove(edit, name))
        });
        self.apply(
            py,
            start.into_iter().fold(edit.add(grammar_of(&add.unwrap_or_default())?), Edit::set_start),
        )
    }

    fn remove_tree(&self, py: Python, name: &str) -> PyResult<()> {
        self.apply(py, Edit::new().remove_tree(name))
    }

    fn remove_word(&self, py: Python, word: &str) -> PyResult<()> {
        self.apply(py, Edit::new().remove_word(word))
    }

    /// Adds declarations under a name, in place of those that had it.
    #[pyo3(signature = (name, *declarations))]
    fn load_module(&self, py: Python, name: &str, declarations: Vec<Bound<PyAny>>) -> PyResult<()> {
        self.apply(py, Edit::new().load_module(name, grammar_of(&declarations)?))
    }

    fn unload_module(&self, py: Python, name: &str) -> PyResult<()> {
        self.apply(py, Edit::new().unload_module(name))
    }

    #[getter]
    fn modules(&self) -> Vec<String> {
        self.inner().modules().map(str::to_owned).collect()
    }

    /// The names of the elementary trees.
    #[getter]
    fn trees(&self) -> Vec<String> {
        self.inner().grammar().trees().map(str::to_owned).collect()
    }

    #[getter]
    fn words(&self) -> Vec<String> {
        self.inner().grammar().words().map(str::to_owned).collect()
    }

    #[getter]
    fn model(&self) -> Option<Model> {
        self.version().model().map(Model)
    }

    fn tree(&self, name: &str) -> PyResult<Tree> {
        Tree::of(&self.inner().grammar(), name).ok_or_else(|| PyKeyError::new_err(name.to_owned()))
    }

    /// The names of the trees that a word can anchor.
    fn trees_of_word(&self, word: &str) -> Vec<String> {
        self.inner().grammar().trees_of_word(word).into_iter().map(str::to_owned).collect()
    }

    /// What `tagc check` warns of.
    fn check(&self, py: Python) -> Vec<String> {
        py.detach(|| self.inner().check().iter().map(ToString::to_string).collect())
    }

    /// The grammar as it is now, in the grammar language.
    fn to_text(&self, py: Python) -> String {
        py.detach(|| tag_formats::to_string(&self.inner().grammar()))
    }

    fn __copy__(&self) -> Self {
        Self(Mutex::new(self.version()))
    }

    fn __repr__(&self) -> String {
        format!(
            "<Parser of {}>",
            tag_render::wording::counted(self.inner().grammar().trees().count(), "tree")
        )
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, (Pickle<'py>,))> {
        let version = self.version();
        let modules = version
            .parser
            .modules()
            .filter_map(|name| Some((name.to_owned(), tag_formats::to_string(version.parser.module(name)?))))
            .collect();
        let (text, model) = py.detach(|| {
            (tag_formats::to_string(&version.parser.grammar()), version.model().map(|own| own.to_bytes()))
        });
        Ok((
            py.get_type::<Self>().getattr("_unpickle")?,
            ((PICKLE_VERSION, text, modules, version.settings, model.map(|bytes| PyBytes::new(py, &bytes))),),
        ))
    }

    /// Stored pickles call it by this name.
    #[classmethod]
    fn _unpickle(class: &Bound<PyType>, state: &Bound<PyAny>) -> PyResult<Self> {
        let (py, found) = (class.py(), state.get_item(0)?.extract::<u32>()?);
        if found != PICKLE_VERSION {
            return Err(errors::of_data(format!(
                "the pickle has format version {found}, and this tagc reads version {PICKLE_VERSION}; update tagc"
            )));
        }
        let (_, text, modules, settings, model): Pickle = state.extract()?;
        let reader = Reader::new().partial().limit(ReadLimit::FileSize, u64::MAX);
        let read = |text: &str| {
            py.detach(|| reader.read_str(text))
                .map(tag_formats::Loaded::into_grammar)
                .map_err(errors::of_reading)
        };
        // Edits may have left the start label without a tree, which a new parser does not accept.
        let mut version = Self::new(py, read(r#"tree t: S { "" }"#)?, None)?.version();
        let grammar = read(&text)?;
        match tag_core::Parser::new(grammar.clone()) {
            Ok(parser) => version.parser = parser,
            Err(_) => drop(
                version
                    .parser
                    .apply(Edit::new().remove_tree("t").add(grammar))
                    .map_err(errors::of_grammar)?,
            ),
        }
        modules.iter().try_for_each(|(name, text)| {
            read(text).map(|module| version.parser.assume_module(name, &module))
        })?;
        settings.iter().try_for_each(|(name, &value)| version.set(name, value))?;
        version.set_model(
            model
                .map(|bytes| tag_learn::Model::from_bytes(bytes.as_bytes()))
                .transpose()
                .map_err(errors::of_data)?,
        );
        Ok(Self(Mutex::new(version)))
    }
}
