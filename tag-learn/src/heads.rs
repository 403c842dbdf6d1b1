//! Which child of a phrase is its head, and which of the others are its arguments.

use std::collections::HashMap;
use std::path::Path;

use crate::error::{Error, read_text};
use crate::treebank::penn::{Bracket, category};

#[derive(Clone, Debug)]
struct Search {
    from_right: bool,
    /// Whether the nearest child with any of the labels wins, as opposed to the first label that any child has.
    takes_nearest: bool,
    labels: Vec<String>,
}

/// Head and argument rules for the labels of one treebank. `docs/models.md` has their format.
#[derive(Clone, Debug, Default)]
pub struct HeadRules {
    searches: HashMap<String, Vec<Search>>,
    arguments: HashMap<String, Vec<String>>,
    /// By keyword.
    lists: HashMap<String, Vec<String>>,
}

/// The label of a node in the grammar. A part of speech such as `-LRB-` keeps its dashes.
pub(crate) fn label_of(node: &Bracket) -> &str {
    match node.label.as_str() {
        "" => "X",
        label if label.starts_with('-') => label,
        label => category(label),
    }
}

impl HeadRules {
    /// For the Penn Treebank and those that follow it.
    pub fn english() -> Self {
        Self::parse("english.heads", include_str!("english.heads"))
            .unwrap_or_else(|error| unreachable!("{error}"))
    }

    /// Reads a file of rules.
    ///
    /// # Errors
    /// With the line that is no rule.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::parse(&path.as_ref().display().to_string(), &read_text(path.as_ref())?)
    }

    fn parse(file: &str, text: &str) -> Result<Self, Error> {
        let (mut rules, owned) = (Self::default(), |labels: &[&str]| {
            labels.iter().map(|&label| label.to_owned()).collect::<Vec<_>>()
        });
        for (number, line) in (1..).zip(text.lines()).filter(|(_, line)| !line.trim_start().starts_with('#'))
        {
            if let Some(control) = line.chars().find(|c| c.is_control() && !c.is_whitespace()) {
                return Err(Error::at(
                    file,
                    number,
                    format!("a label cannot have the character {control:?}"),
                ));
            }
            match line.split_whitespace().collect::<Vec<_>>().as_slice() {
                [] => {}
                ["head", parent, side @ ("left" | "right" | "leftmost" | "rightmost"), labels @ ..] => {
                    let search = Search {
                        from_right: side.starts_with("right"),
                        takes_nearest: side.ends_with("most"),
                        labels: owned(labels),
                    };
                    rules.searches.entry((*parent).to_owned()).or_default().push(search);
                }
                ["argument", parent, labels @ ..] => {
                    rules.arguments.entry((*parent).to_owned()).or_default().extend(owned(labels))
                }
                [keyword @ ("always" | "never" | "conjunction" | "punctuation"), labels @ ..] => {
                    rules.lists.entry((*keyword).to_owned()).or_default().extend(owned(labels));
                }
                _ => {
                    let forms = "`head LABEL left|right|leftmost|rightmost LABEL...`, `argument LABEL LABEL...`, or a list after `always`, `never`, `conjunction` or `punctuation`";
                    return Err(Error::at(file, number, format!("this is no rule; expected {forms}")));
                }
            }
        }
        Ok(rules)
    }

    fn lists(&self, keyword: &str, label: &str) -> bool {
        self.lists.get(keyword).is_some_and(|list| list.iter().any(|own| own == label))
    }

    /// The index of the head among a phrase's children.
    pub(crate) fn head(&self, phrase: &Bracket) -> usize {
        let find = |from_right: bool, is_wanted: &dyn Fn(&str) -> bool| {
            let mut labels = phrase.children.iter().map(label_of);
            if from_right { labels.rposition(is_wanted) } else { labels.position(is_wanted) }
        };
        let searches =
            self.searches.get(label_of(phrase)).or(self.searches.get("*")).map_or(&[][..], Vec::as_slice);
        let found =
            searches.iter().find_map(|Search { from_right, takes_nearest, labels }| match takes_nearest {
                true => find(*from_right, &|own| labels.iter().any(|label| label == own)),
                false => labels.iter().find_map(|label| find(*from_right, &|own| own == label)),
            });
        let is_word = |own: &str| !self.lists("punctuation", own) && !self.lists("conjunction", own);
        found.or_else(|| find(searches.first().is_some_and(|first| first.from_right), &is_word)).unwrap_or(0)
    }

    /// Whether a child other than the head is substituted, as opposed to being a sister tree.
    pub(crate) fn is_argument(&self, phrase: &Bracket, head: usize, child: &Bracket) -> bool {
        let has_tag = |keyword| child.label.split(['-', '=']).skip(1).any(|tag| self.lists(keyword, tag));
        // The head of a coordination is its first conjunct, which takes no arguments there.
        let is_coordination = label_of(&phrase.children[head]) == label_of(phrase);
        let is_listed = self
            .arguments
            .get(label_of(phrase))
            .is_some_and(|labels| labels.iter().any(|own| own == label_of(child)));
        !child.is_tag() && !is_coordination && (has_tag("always") || (is_listed && !has_tag("never")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_that_is_no_rule_or_has_a_control_character_is_refused_with_its_number() {
        for (line, cause) in
            [("head VP up V", "this is no rule"), ("head VP left V\0", "the character '\\0'")]
        {
            let error = HeadRules::parse("rules", &format!("head *\tright\n{line}")).unwrap_err().to_string();
            assert!(error.starts_with("rules:2:") && error.contains(cause), "{error}");
        }
    }
}
