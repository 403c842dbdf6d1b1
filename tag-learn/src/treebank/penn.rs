//! Penn Treebank brackets.

use std::ops::Range;

/// Work on a tree recurses, so a deeper one counts as damaged.
const DEEPEST: usize = 400;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Bracket {
    /// As written, with function tags. A word has none.
    pub(crate) label: String,
    pub(crate) word: Option<String>,
    pub(crate) children: Vec<Bracket>,
}

/// A label without its function tags and indices.
pub(crate) fn category(label: &str) -> &str {
    let is_cut = |&(index, letter): &(usize, char)| {
        matches!(letter, '-' | '=') && label[..index].ends_with(|c: char| c.is_ascii_alphabetic())
    };
    &label[..label.char_indices().find(is_cut).map_or(label.len(), |cut| cut.0)]
}

impl Bracket {
    /// Whether its children are all words.
    pub(crate) fn is_tag(&self) -> bool {
        self.word.is_none() && self.children.iter().all(|child| child.word.is_some())
    }

    /// Without empty elements, and without the phrases that have nothing else.
    pub(crate) fn without_empties(mut self) -> Option<Self> {
        self.children = self.children.into_iter().filter_map(Self::without_empties).collect();
        (self.label != "-NONE-" && (self.word.is_some() || !self.children.is_empty())).then_some(self)
    }

    /// Adds each word with the label above it, and each phrase above those with its words.
    pub(crate) fn flatten<'a>(
        &'a self,
        words: &mut Vec<(&'a str, &'a str)>,
        phrases: &mut Vec<(&'a str, Range<usize>)>,
    ) {
        let start = words.len();
        for child in &self.children {
            match &child.word {
                Some(word) => words.push((word, &self.label)),
                None => child.flatten(words, phrases),
            }
        }
        phrases.extend((!self.is_tag()).then(|| (category(&self.label), start..words.len())));
    }
}

/// Each tree with the line that it starts on; else a line, and what is wrong there.
pub(crate) fn read(text: &str) -> Result<Vec<(usize, Bracket)>, (usize, String)> {
    let (mut trees, mut open, mut first_line) = (Vec::new(), Vec::<Bracket>::new(), 0);
    let mut lines = (1..).zip(text.lines()).peekable();
    // Where every tree starts a line and its other lines are indented, a missing bracket shows at once.
    let is_indented =
        text.lines().any(|line| line.starts_with(char::is_whitespace) && !line.trim().is_empty())
            || text.lines().all(|line| line.trim().is_empty() || line.trim_end().ends_with(')'));
    while let Some((number, line)) = lines.next() {
        let mut rest = line.trim_start();
        if open.is_empty() && (rest.starts_with("*x*") || rest.starts_with(['#', '%', '<'])) {
            continue;
        }
        while let Some(first) = rest.chars().next() {
            let name = |text: &'_ str| {
                text.find(|c: char| c.is_whitespace() || c == '(' || c == ')').unwrap_or(text.len())
            };
            let length = if first == ')' { 1 } else { first.len_utf8() + name(&rest[first.len_utf8()..]) };
            match (first, open.len()) {
                ('(', DEEPEST..) => {
                    return Err((number, format!("this tree is more than {DEEPEST} levels deep")));
                }
                ('(', depth) => {
                    first_line = if depth == 0 { number } else { first_line };
                    open.push(Bracket { label: rest[1..length].to_owned(), ..Bracket::default() });
                }
                (')', 0) => return Err((number, "this `)` closes nothing".to_owned())),
                (_, 0) => {
                    return Err((
                        number,
                        format!(
                            "`{}` stands outside any tree",
                            tag_core::text::shortened(&rest[..length], 40)
                        ),
                    ));
                }
                (')', 1) => trees.extend(open.pop().map(|tree| (first_line, tree))),
                (')', depth) => {
                    let done = open.pop();
                    open[depth - 2].children.extend(done);
                }
                (_, depth) => {
                    let word = rest[..length].replace("-LRB-", "(").replace("-RRB-", ")");
                    open[depth - 1].children.push(Bracket { word: Some(word), ..Bracket::default() });
                }
            }
            rest = rest[length..].trim_start();
        }
        let starts_tree = |next: &str| {
            is_indented
                && next.starts_with('(')
                && next[1..].starts_with(&open[0].label)
                && line.trim_end().ends_with(')')
        };
        if !open.is_empty() && lines.peek().is_none_or(|next| starts_tree(next.1)) {
            return Err((first_line, format!("this tree lacks {} `)`", open.len())));
        }
    }
    Ok(trees)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_damaged_tree_is_blamed_on_its_own_line() {
        let fault = |text| read(text).unwrap_err();
        assert_eq!(fault("(S (N a))\n(S (N b)\n(S (N c))"), (2, "this tree lacks 1 `)`".to_owned()));
        assert_eq!(fault("( (S\n  (N a)))\n( (S\n  (N b))))"), (4, "this `)` closes nothing".to_owned()));
        assert_eq!(["NP-SBJ-1", "NP=2", "-NONE-"].map(category), ["NP", "NP", "-NONE"]);
    }
}
