//! The elementary trees that a name stands for.

use std::fmt;

use tag_core::Grammar;
use tag_core::model::Tree;
use tag_core::text::{composed, nearest};

/// Elementary trees to draw with [`Renderer::trees`](crate::Renderer::trees). One tree converts into it.
#[derive(Clone, Debug)]
pub struct Selection {
    pub(crate) title: String,
    /// The word to draw under their anchors.
    pub(crate) word: Option<String>,
    pub(crate) trees: Vec<Tree>,
}

impl From<Tree> for Selection {
    fn from(tree: Tree) -> Self {
        Self { title: String::new(), word: None, trees: vec![tree] }
    }
}

impl Selection {
    /// A tree, else a family, else a word's trees. `<NAME>` is always a family and `"NAME"` a word.
    ///
    /// # Errors
    /// If the grammar has none of them.
    pub fn find(grammar: &Grammar, name: &str) -> Result<Self, UnknownName> {
        let name = composed(name);
        let inside = |open: char, close: char| {
            name.strip_prefix(open)
                .and_then(|rest| rest.strip_suffix(close))
                .filter(|inner| !inner.is_empty())
                .unwrap_or(&name)
        };
        let (family, word) = (inside('<', '>'), inside('"', '"'));
        let in_order = |names: &[&str]| {
            grammar
                .trees()
                .filter(|tree| names.contains(tree))
                .filter_map(|tree| grammar.tree(tree))
                .collect()
        };
        if let Some(tree) = grammar.tree(&name) {
            Ok(tree.into())
        } else if let Some(family) = grammar.family(family) {
            let trees = in_order(&family.trees().iter().map(String::as_str).collect::<Vec<_>>());
            Ok(Self { title: format!("family {}", family.name()), word: None, trees })
        } else if grammar.words().any(|known| known == word) {
            Ok(Self {
                title: format!("word {word:?}"),
                word: Some(word.to_owned()),
                trees: in_order(&grammar.trees_of_word(word)),
            })
        } else {
            let nearest = nearest(word, grammar.trees().chain(grammar.families()).chain(grammar.words()));
            Err(UnknownName { name: name.to_string(), nearest: nearest.join(" or ") })
        }
    }
}

/// A name that stands for no trees. It displays with the nearest names that do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownName {
    name: String,
    nearest: String,
}

impl fmt::Display for UnknownName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the grammar has no tree, family or word {:?}", self.name)?;
        if self.nearest.is_empty() { Ok(()) } else { write!(f, "; did you mean {}?", self.nearest) }
    }
}

impl std::error::Error for UnknownName {}
