//! The elementary trees that a name stands for.

use std::fmt;

use tag_core::Grammar;
use tag_core::model::{Precedence, Tree};
use tag_core::text::{composed, nearest};

/// Elementary trees to draw with [`Renderer::trees`](crate::Renderer::trees). One tree converts into it.
#[derive(Clone, Debug)]
pub struct Selection {
    pub(crate) title: String,
    /// The word to draw under their anchors.
    pub(crate) word: Option<String>,
    /// Each with its precedence, if it is an operator.
    pub(crate) trees: Vec<(Tree, Option<Precedence>)>,
}

impl From<Tree> for Selection {
    fn from(tree: Tree) -> Self {
        Self { title: String::new(), word: None, trees: vec![(tree, None)] }
    }
}

impl Selection {
    /// A tree, else a family, else a rule, else a word's trees. `<NAME>` is always a family and `"NAME"` a word.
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
                .filter_map(|tree| {
                    Some((grammar.tree(tree)?, grammar.alternative(tree).and_then(|own| own.precedence())))
                })
                .collect()
        };
        let of_rule =
            grammar.trees().filter(|tree| grammar.alternative(tree).is_some_and(|own| own.label() == name));
        let of_rule: Vec<&str> = of_rule.collect();
        if grammar.tree(&name).is_some() {
            Ok(Self { title: String::new(), word: None, trees: in_order(&[&name]) })
        } else if let Some(family) = grammar.family(family) {
            let trees = in_order(&family.trees().iter().map(String::as_str).collect::<Vec<_>>());
            Ok(Self { title: format!("family {}", family.name()), word: None, trees })
        } else if !of_rule.is_empty() {
            Ok(Self { title: format!("rule {name}"), word: None, trees: in_order(&of_rule) })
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
        write!(f, "the grammar has no tree, rule, family or word {:?}", self.name)?;
        if self.nearest.is_empty() { Ok(()) } else { write!(f, "; did you mean {}?", self.nearest) }
    }
}

impl std::error::Error for UnknownName {}
