//! Trees and words that a program builds from data.

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};
use tag_core::Grammar;
use tag_core::model::{self, Declaration, Entry, Equation, Lemma, NodeKind, Path, Side, Slot, Target};
use tag_render::{Format, Renderer, Selection};

use crate::errors;

const KINDS: [(&str, NodeKind); 6] = [
    ("inner", NodeKind::Inner),
    ("substitution", NodeKind::Substitution),
    ("foot", NodeKind::Foot),
    ("anchor", NodeKind::Anchor),
    ("sister", NodeKind::Sister),
    ("token", NodeKind::Bare),
];
/// A dictionary may hold itself.
const DEEPEST: usize = 100;

/// Paths, each with its atoms or one variable.
type Features = Vec<(Vec<String>, Vec<String>)>;

fn flatten(features: Option<&Bound<PyDict>>, prefix: &[String]) -> PyResult<Features> {
    let mut all = Vec::new();
    for (name, value) in features.into_iter().flatten() {
        let path = [prefix, &[name.extract()?]].concat();
        match value.cast::<PyDict>() {
            Ok(_) if path.len() > DEEPEST => {
                return Err(PyValueError::new_err(format!("features nest deeper than {DEEPEST} levels")));
            }
            Ok(inner) => all.extend(flatten(Some(inner), &path)?),
            Err(_) if value.is_instance_of::<PyString>() => all.push((path, vec![value.extract()?])),
            Err(_) => all.push((path, value.extract()?)),
        }
    }
    Ok(all)
}

fn equations(slot: Slot, features: &Features) -> impl Iterator<Item = Equation> {
    features.iter().map(move |(path, values)| match &values[..] {
        [only] if only.len() > 1 && only.starts_with('?') => {
            Equation::variable(Path::new(slot.clone(), path), &only[1..])
        }
        _ => Equation::atoms(Path::new(slot.clone(), path), values),
    })
}

pub fn format_named(name: &str) -> PyResult<Format> {
    Format::named(name).ok_or_else(|| {
        PyValueError::new_err(format!(
            "there is no format {name:?}; try \"text\", \"json\", \"svg\" or \"penn\""
        ))
    })
}

/// A node of an elementary tree, with all below it. A string among its children is a literal.
///
/// A feature's value is an atom, a list of atoms to choose from, a variable such as `"?x"`, or a dictionary.
#[pyclass(frozen, module = "tagc")]
pub struct Node(Vec<(model::Node, [Features; 2])>);

#[pymethods]
impl Node {
    #[new]
    #[pyo3(signature = (label, *children, kind="inner", top=None, bottom=None, allowed=None, obligatory=false))]
    fn new(
        label: &str,
        children: Vec<Bound<PyAny>>,
        kind: &str,
        top: Option<&Bound<PyDict>>,
        bottom: Option<&Bound<PyDict>>,
        allowed: Option<Vec<String>>,
        obligatory: bool,
    ) -> PyResult<Self> {
        let unknown =
            || PyValueError::new_err(format!("`kind` is one of {:?}, not {kind:?}", KINDS.map(|own| own.0)));
        let kind = KINDS.iter().find(|own| own.0 == kind).ok_or_else(unknown)?.1;
        let node = allowed
            .into_iter()
            .fold(model::Node::new(kind, label).with_child_count(children.len()), model::Node::allowing);
        let mut nodes = vec![(
            if obligatory { node.requiring_adjunction() } else { node },
            [flatten(top, &[])?, flatten(bottom, &[])?],
        )];
        for child in children {
            match child.extract::<String>() {
                Ok(text) => nodes.push((model::Node::literal(text), Default::default())),
                Err(_) => nodes.extend_from_slice(&child.cast::<Self>()?.get().0),
            }
        }
        Ok(Self(nodes))
    }
}

/// An elementary tree.
#[pyclass(frozen, module = "tagc")]
pub struct Tree {
    declaration: Declaration,
    name: String,
    picture: Selection,
}

impl Tree {
    pub fn of(grammar: &Grammar, name: &str) -> Option<Self> {
        let declaration = grammar
            .alternative(name)
            .map(Declaration::from)
            .or_else(|| grammar.tree(name).map(Declaration::from))?;
        Some(Self { declaration, name: name.to_owned(), picture: Selection::find(grammar, name).ok()? })
    }
}

#[pymethods]
impl Tree {
    #[new]
    #[pyo3(signature = (name, root, *, weight=1.0))]
    fn new(name: String, root: &Node, weight: f64) -> PyResult<Self> {
        let sides = root.0.iter().enumerate().flat_map(|(index, own)| {
            [Side::Top, Side::Bottom].map(|side| Slot::Node(index, side)).into_iter().zip(&own.1)
        });
        let tree =
            model::Tree::from_preorder(&name, root.0.iter().map(|own| own.0.clone())).with_weight(weight);
        let tree = tree.with_features(sides.flat_map(|(slot, features)| equations(slot, features)));
        Grammar::from_declarations([tree.clone()]).map_err(errors::of_grammar)?;
        Ok(Self { declaration: tree.clone().into(), name, picture: tree.into() })
    }

    #[getter]
    fn name(&self) -> &str {
        &self.name
    }

    /// A picture, in one of the command's formats that draw.
    #[pyo3(signature = (format="text", *, features=true))]
    fn render(&self, format: &str, features: bool) -> PyResult<String> {
        Ok(Renderer::new(format_named(format)?).features(features).trees(&self.picture))
    }

    fn _repr_svg_(&self) -> PyResult<String> {
        self.render("svg", true)
    }

    /// Its declaration in the grammar language.
    fn __repr__(&self) -> PyResult<String> {
        Ok(tag_formats::to_string(
            &Grammar::from_declarations([self.declaration.clone()]).map_err(errors::of_grammar)?,
        )
        .trim()
        .to_owned())
    }
}

/// A word, with the trees and families that it anchors.
#[pyclass(frozen, module = "tagc")]
pub struct Word(Lemma);

#[pymethods]
impl Word {
    #[new]
    #[pyo3(signature = (form, *trees, families=None, features=None, weight=1.0))]
    fn new(
        form: &str,
        trees: Vec<String>,
        families: Option<Vec<String>>,
        features: Option<&Bound<PyDict>>,
        weight: f64,
    ) -> PyResult<Self> {
        let targets =
            trees.into_iter().map(Target::Tree).chain(families.into_iter().flatten().map(Target::Family));
        Ok(Self(Lemma::word(
            form,
            [Entry::new(targets)
                .with_weight(weight)
                .with_features(equations(Slot::Own, &flatten(features, &[])?))],
        )))
    }
}

/// Texts in the grammar language, trees and words, as one part of a grammar.
pub fn grammar_of(parts: &[Bound<PyAny>]) -> PyResult<Grammar> {
    let mut all: Vec<Declaration> = Vec::new();
    for part in parts {
        if let Ok(text) = part.cast::<PyString>() {
            all.extend(tag_formats::parse_str(text.to_str()?).map_err(errors::of_reading)?.declarations());
        } else if let Ok(tree) = part.cast::<Tree>() {
            all.push(tree.get().declaration.clone());
        } else {
            let word = part
                .cast::<Word>()
                .map_err(|_| PyTypeError::new_err("a declaration is a str, a Tree or a Word"))?;
            all.push(word.get().0.clone().into());
        }
    }
    Grammar::from_declarations(all).map_err(errors::of_grammar)
}
