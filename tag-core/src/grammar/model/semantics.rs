//! The types of frames.
//!
//! A frame is a feature structure with a type. Node features point into it through variables, so substitution and
//! adjunction put frames together by the same unification as all else.

use super::{Equation, Path, strings};

/// The feature that holds a structure's type. Its value has a feature for each type of the conjunction, and this one.
pub const TYPE: &str = "\0type";

impl Equation {
    /// The equations that make the value at `path` a frame with all of these types, of which there may be none.
    pub fn typed(path: &Path, types: impl IntoIterator<Item: Into<String>>) -> Vec<Self> {
        [TYPE.to_owned()]
            .into_iter()
            .chain(strings(types))
            .map(|own| Self::atoms(path.then(TYPE).then(own), ["+"]))
            .collect()
    }
}

/// What holds of every frame that has some types.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct TypeRule {
    pub(crate) types: Vec<String>,
    pub(crate) consequences: Option<Vec<Equation>>,
}

impl TypeRule {
    /// A frame with all of `types` obeys these equations on [`Slot::Own`](super::Slot::Own), which can give it more types
    /// through [`Equation::typed`].
    pub fn implication(
        types: impl IntoIterator<Item: Into<String>>,
        consequences: impl IntoIterator<Item = Equation>,
    ) -> Self {
        Self { types: strings(types), consequences: Some(consequences.into_iter().collect()) }
    }

    /// No frame has all of `types`.
    pub fn incompatibility(types: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { types: strings(types), consequences: None }
    }

    /// The types that it is about.
    pub fn types(&self) -> &[String] {
        &self.types
    }

    /// `None` for an incompatibility.
    pub fn consequences(&self) -> Option<&[Equation]> {
        self.consequences.as_deref()
    }
}
