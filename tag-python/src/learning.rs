//! Treebanks, training and supertags.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Mutex;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use tag_learn::{HeadRules, Supertagged, Training, Treebank};

use crate::errors;
use crate::forest::Forest;
use crate::model::Model;
use crate::parser::Parser;
use crate::running::{interruptibly, lock};

fn rules(path: Option<PathBuf>) -> PyResult<HeadRules> {
    path.map_or_else(|| Ok(HeadRules::english()), HeadRules::read).map_err(errors::of_data)
}

/// A parser for the grammar of some treebanks in Penn brackets, which are files or folders.
#[pyfunction]
#[pyo3(signature = (*treebanks, heads=None, min_count=1))]
pub fn extract(
    py: Python,
    treebanks: Vec<PathBuf>,
    heads: Option<PathBuf>,
    min_count: usize,
) -> PyResult<Parser> {
    let rules = rules(heads)?;
    Parser::new(
        py,
        py.detach(|| tag_learn::extract(&Treebank::read(treebanks)?, &rules, min_count))
            .map_err(errors::of_data)?,
        None,
    )
}

/// Learns a model for the parser's grammar, from Penn brackets or CoNLL-U.
///
/// `progress` is whether to show a bar, or else a function that gets the stage, the steps done and their total.
#[pyfunction]
#[pyo3(signature = (parser, *treebanks, epochs=None, seed=1, heads=None, progress=None))]
pub fn train(
    py: Python,
    parser: &Parser,
    treebanks: Vec<PathBuf>,
    epochs: Option<usize>,
    seed: u64,
    heads: Option<PathBuf>,
    progress: Option<Bound<PyAny>>,
) -> PyResult<Model> {
    let report = match progress {
        Some(function) if function.is_callable() => Some(function.unbind()),
        Some(is_shown) if !is_shown.is_truthy()? => None,
        _ => Some(py.import("tagc._progress")?.call_method0("Bar")?.unbind()),
    };
    let (training, mut reported) = (
        epochs.into_iter().fold(Training::new().seed(seed).head_rules(rules(heads)?), Training::epochs),
        Ok(()),
    );
    let model = py.detach(|| {
        training.run(&parser.inner(), &Treebank::read(treebanks)?, |own| {
            let tell = |py: Python, report: &Py<PyAny>| {
                report.call1(py, (own.stage(), own.done(), own.total())).map(drop)
            };
            reported = Python::attach(|py| {
                py.check_signals().and_then(|()| report.iter().try_for_each(|report| tell(py, report)))
            });
            reported.is_ok()
        })
    });
    reported.and(model.map(Model).map_err(errors::of_data))
}

/// Parses the sentences of a treebank, and gives the figures of `tagc score` for the best parses.
#[pyfunction]
pub fn score(py: Python, parser: &Parser, treebank: PathBuf) -> PyResult<BTreeMap<&'static str, f64>> {
    let gold = Treebank::read([treebank]).map_err(errors::of_data)?;
    let parses = gold
        .texts()
        .into_iter()
        .map(|text| Ok(parser.best_tree(py, &text, gold.has_brackets())?.unwrap_or_default()))
        .collect::<PyResult<Vec<String>>>()?;
    let score = tag_learn::score(&gold, &parses).map_err(errors::of_data)?;
    Ok(score.figures().iter().copied().chain([("sentences", score.sentences() as f64)]).collect())
}

/// Parses with the scores of a supertagger. `trees` are its classes, in brackets as in `(NP (N <>))`.
#[pyclass(frozen, module = "tagc")]
pub struct SupertagParser {
    trees: Vec<String>,
    parser: Mutex<tag_learn::SupertagParser>,
}

#[pymethods]
impl SupertagParser {
    #[new]
    #[pyo3(signature = (trees, *, start=None))]
    fn new(trees: Vec<String>, start: Option<Vec<String>>) -> PyResult<Self> {
        Supertagged::new()
            .push("", &trees.iter().map(|tree| (tree.as_str(), 1.0)).collect::<Vec<_>>(), &[])
            .map_err(errors::of_data)?;
        Ok(Self { trees, parser: Mutex::new(tag_learn::SupertagParser::new(start.unwrap_or_default())) })
    }

    /// Each word has a row of `scores`, with a probability for each tree, of which the `top` highest count. It may have a
    /// row of `heads`, with one for the root and then one for each word.
    #[pyo3(signature = (words, scores, heads=None, *, top=15))]
    fn parse(
        &self,
        py: Python,
        words: Vec<String>,
        scores: Vec<Vec<f64>>,
        heads: Option<Vec<Vec<f64>>>,
        top: usize,
    ) -> PyResult<Forest> {
        for (name, rows, columns) in
            [("scores", Some(&scores), self.trees.len()), ("heads", heads.as_ref(), words.len() + 1)]
        {
            if rows
                .is_some_and(|rows| rows.len() != words.len() || rows.iter().any(|row| row.len() != columns))
            {
                return Err(PyValueError::new_err(format!(
                    "`{name}` needs {} rows of {columns}",
                    words.len()
                )));
            } else if let Some(value) =
                rows.into_iter().flatten().flatten().find(|own| !(0.0..=1.0).contains(*own))
            {
                return Err(PyValueError::new_err(format!("`{name}` has {value}, which is no probability")));
            }
        }
        interruptibly(py, |control| {
            let mut sentence = Supertagged::new();
            for (index, (word, scores)) in words.iter().zip(scores).enumerate() {
                let mut trees: Vec<(&str, f64)> = self.trees.iter().map(String::as_str).zip(scores).collect();
                trees.sort_by(|a, b| b.1.total_cmp(&a.1));
                let heads: Vec<(usize, f64)> =
                    heads.iter().flat_map(|rows| rows[index].iter().copied().enumerate()).collect();
                sentence.push(word, &trees[..top.min(trees.len())], &heads).map_err(errors::of_data)?;
            }
            lock(&self.parser)
                .parse(&sentence, control)
                .map(|forest| Forest::new(forest, None))
                .map_err(|error| errors::of_parse(&sentence.text(), error))
        })
    }
}
