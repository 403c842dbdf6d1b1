//! One derivation: its uses of trees, its derived tree and its meaning.
//!
//! Trees can be very deep, so their nodes lie in one vector and nothing here recurses.

use std::ops::Range;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use tag_core::{DerivedNode, DerivedTree};
use tag_render::{Document, Renderer, Trees};

use crate::declarations::format_named;
use crate::errors::{self, Indices};
use crate::running::metered;

/// One way to derive a text.
#[pyclass(frozen, module = "tagc")]
#[derive(Clone)]
pub struct Derivation {
    forest: tag_core::Forest,
    derivation: tag_core::Derivation,
}

impl Derivation {
    pub fn new(forest: tag_core::Forest, derivation: tag_core::Derivation) -> Self {
        Self { forest, derivation }
    }

    fn draw(
        &self,
        py: Python,
        format: &str,
        configure: impl FnOnce(Renderer) -> Renderer,
    ) -> PyResult<String> {
        let (format, parses) = (format_named(format)?, std::slice::from_ref(&self.derivation));
        let renderer = configure(Renderer::new(format));
        metered(py, &self.forest, |meter| {
            Ok(Document::whole(format, renderer.parses(0, &self.forest, 0, parses, meter)?))
        })
    }
}

#[pymethods]
impl Derivation {
    #[getter]
    fn weight(&self) -> f64 {
        self.derivation.weight()
    }

    /// The use of the tree that all others are attached to.
    #[getter]
    fn root(&self) -> Use {
        let (indices, mut all) = (Indices::of(self.forest.text()), Vec::new());
        let index = self.derivation.fold(|node, children| {
            all.push(UseData {
                tree: node.name().to_owned(),
                words: node.words().map(str::to_owned).collect(),
                operation: node.operation().map(|own| own.to_string()),
                address: node.address(),
                span: indices.span(node.span()),
                children: children.collect(),
            });
            all.len() - 1
        });
        Use { all: all.into(), index }
    }

    /// The root of the phrase structure.
    #[getter]
    fn derived(&self, py: Python) -> PyResult<Phrase> {
        let tree = metered(py, &self.forest, |meter| self.derivation.try_derived(meter))?;
        // In pre-order, each node is a child of the last that still lacks one.
        let (mut children, mut open) = (vec![Vec::new(); tree.nodes().len()], Vec::new());
        for (index, node) in tree.nodes().enumerate() {
            open.pop().into_iter().for_each(|parent: usize| children[parent].push(index));
            open.extend(std::iter::repeat_n(index, node.children().count()));
        }
        Ok(Phrase {
            all: Arc::new(Phrases {
                of: self.clone(),
                indices: Indices::of(self.forest.text()),
                tree,
                children,
            }),
            index: 0,
        })
    }

    /// `None` if the grammar gives it none.
    #[getter]
    fn meaning(&self, py: Python) -> PyResult<Option<Meaning>> {
        Ok((!metered(py, &self.forest, |meter| self.derivation.try_meaning(meter))?.is_empty())
            .then(|| Meaning(self.clone())))
    }

    /// In one of the command's formats.
    #[pyo3(signature = (format="text", *, features=false))]
    fn render(&self, py: Python, format: &str, features: bool) -> PyResult<String> {
        self.draw(py, format, |own| own.features(features))
    }

    fn _repr_svg_(&self, py: Python) -> PyResult<String> {
        self.render(py, "svg", false)
    }

    fn __repr__(&self) -> String {
        self.derivation.to_string()
    }
}

struct UseData {
    tree: String,
    words: Vec<String>,
    operation: Option<String>,
    address: Option<String>,
    span: (usize, usize),
    children: Vec<usize>,
}

/// One use of an elementary tree in a derivation.
#[pyclass(frozen, module = "tagc")]
pub struct Use {
    all: Arc<[UseData]>,
    index: usize,
}

#[pymethods]
impl Use {
    /// The name of the tree.
    #[getter]
    fn tree(&self) -> &str {
        &self.all[self.index].tree
    }

    /// Those at its anchors.
    #[getter]
    fn words(&self) -> Vec<String> {
        self.all[self.index].words.clone()
    }

    /// How it is attached, unless it is the root.
    #[getter]
    fn operation(&self) -> Option<&str> {
        self.all[self.index].operation.as_deref()
    }

    /// The Gorn address of the node that it is attached at.
    #[getter]
    fn address(&self) -> Option<&str> {
        self.all[self.index].address.as_deref()
    }

    /// Where it starts and ends in the text.
    #[getter]
    fn span(&self) -> (usize, usize) {
        self.all[self.index].span
    }

    #[getter]
    fn children(&self) -> Vec<Self> {
        self.all[self.index].children.iter().map(|&index| Self { all: self.all.clone(), index }).collect()
    }

    fn __repr__(&self) -> String {
        format!("<Use of {} at {:?}>", self.tree(), self.span())
    }
}

struct Phrases {
    of: Derivation,
    tree: DerivedTree,
    indices: Indices,
    children: Vec<Vec<usize>>,
}

/// A node of a derived tree: a phrase, or a token.
#[pyclass(frozen, module = "tagc")]
pub struct Phrase {
    all: Arc<Phrases>,
    index: usize,
}

impl Phrase {
    fn node(&self, index: usize) -> DerivedNode<'_> {
        self.all.tree.node(index).unwrap_or_else(|| self.all.tree.root())
    }

    /// Those below it, and its own.
    fn indices(&self) -> Range<usize> {
        let last =
            std::iter::successors(Some(self.index), |&own| self.all.children[own].last().copied()).last();
        self.index..last.unwrap_or(self.index) + 1
    }
}

#[pymethods]
impl Phrase {
    /// `None` for a token.
    #[getter]
    fn label(&self) -> Option<&str> {
        self.node(self.index).label()
    }

    #[getter]
    fn text(&self) -> &str {
        self.node(self.index).text()
    }

    /// Where it starts and ends in the text.
    #[getter]
    fn span(&self) -> (usize, usize) {
        self.all.indices.span(self.node(self.index).span())
    }

    #[getter]
    fn children(&self) -> Vec<Self> {
        self.all.children[self.index].iter().map(|&index| Self { all: self.all.clone(), index }).collect()
    }

    /// Nested dictionaries. A value is an atom, or a list of those that are still possible.
    #[getter]
    fn features<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (root, features) = (
            PyDict::new(py),
            self.node(self.index).try_features(&mut self.all.of.forest.meter()).map_err(errors::of_stop)?,
        );
        for (path, atoms) in features.iter() {
            let Some((name, parents)) = path.split_last() else { continue };
            let parent = parents.iter().try_fold(root.clone().into_any(), |own, name| {
                own.call_method1("setdefault", (name, PyDict::new(py)))
            })?;
            if let [atom] = atoms { parent.set_item(name, atom) } else { parent.set_item(name, atoms) }?;
        }
        Ok(root)
    }

    /// As an `nltk.Tree`, whose leaves are strings.
    fn to_nltk<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let (class, mut built) = (py.import("nltk")?.getattr("Tree")?, Vec::new());
        for index in self.indices().rev() {
            let children: Vec<_> =
                built.drain(built.len() - self.all.children[index].len()..).rev().collect();
            built.push(match self.node(index).label() {
                Some(label) => class.call1((label, children))?,
                None => self.node(index).text().into_pyobject(py)?.into_any(),
            });
        }
        Ok(built.swap_remove(0))
    }

    fn _repr_svg_(&self, py: Python) -> PyResult<Option<String>> {
        (self.index == 0).then(|| self.all.of.draw(py, "svg", |own| own.showing(Trees::Derived))).transpose()
    }

    /// For the root, Penn brackets.
    fn __repr__(&self) -> String {
        if self.index == 0 {
            self.all.tree.to_string()
        } else {
            format!("<{} {:?}>", self.label().unwrap_or("token"), self.text())
        }
    }
}

/// What a derivation means: flat semantics, frames, or both.
#[pyclass(frozen, module = "tagc")]
pub struct Meaning(Derivation);

#[pymethods]
impl Meaning {
    /// As the key `meaning` of the command's JSON has it.
    fn to_dict<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let meaning = metered(py, &self.0.forest, |meter| self.0.derivation.try_meaning(meter))?;
        py.import("json")?.call_method1("loads", (tag_render::meaning_json(&meaning),))
    }

    /// In one of the command's formats that draw.
    #[pyo3(signature = (format="text"))]
    fn render(&self, py: Python, format: &str) -> PyResult<String> {
        self.0.draw(py, format, |own| own.showing(Trees::Meaning))
    }

    fn _repr_svg_(&self, py: Python) -> PyResult<String> {
        self.render(py, "svg")
    }

    fn __repr__(&self, py: Python) -> PyResult<String> {
        self.render(py, "text")
    }
}
