//! Supertags from elsewhere, in ParTAGe's format, and the exactly best derivation that they allow.

use std::collections::BTreeSet;
use std::path::Path;

use tag_core::model::{Declaration, Node, NodeKind, Start, Subtree, Tree};
use tag_core::{Control, Forest, Grammar, ParseError, Parser};

use crate::error::{Error, read_text};
use crate::network::Matrix;
use crate::treebank::penn::{self, Bracket};
use crate::weights::{Spans, Weights, joined};

/// The label above the roots, which no tree in brackets can have.
const TOP: &str = "(top)";

#[derive(Clone, Debug)]
struct Tagged {
    form: String,
    /// By position, where 0 is the root. None means any.
    heads: Vec<(usize, f64)>,
    trees: Vec<(Tree, f64)>,
}

/// A sentence whose tokens have possible trees and heads, each with a probability.
#[derive(Clone, Debug, Default)]
pub struct Supertagged(Vec<Tagged>);

fn shape(bracket: &Bracket, is_root: bool) -> Subtree {
    let (label, is_starred) = bracket
        .label
        .strip_suffix('*')
        .filter(|label| !label.is_empty())
        .map_or((bracket.label.as_str(), false), |label| (label, true));
    let node = match (&bracket.word, &bracket.children[..]) {
        (Some(word), _) => Node::literal(if word == "-NONE-" { "" } else { word }),
        (_, []) if is_starred => Node::foot(label),
        (_, []) if label == "-NONE-" => Node::literal(""),
        (_, []) => Node::substitution(label),
        _ if is_starred && is_root => Node::sister(label),
        (_, [only]) if only.word.as_deref() == Some("<>") => return Node::anchor(label).into(),
        _ => Node::inner(label),
    };
    node.over(bracket.children.iter().map(|child| shape(child, false)))
}

fn tree(text: &str) -> Result<Tree, String> {
    let trees = penn::read(text).map_err(|fault| fault.1)?;
    let [(_, root)] = &trees[..] else { return Err(format!("`{text}` is not one tree")) };
    let tree = Tree::new(text, shape(root, true));
    let anchors = tree.nodes().iter().filter(|node| node.kind() == NodeKind::Anchor).count();
    if anchors != 1 || tree.nodes().iter().any(|node| node.label() == "<>") {
        return Err(format!("`{text}` needs one `<>`, alone under a label without a star"));
    }
    Grammar::from_declarations([tree.clone()])
        .map(|_| tree)
        .map_err(|error| error.faults()[0].message().to_owned())
}

fn probability(value: f64) -> Result<f64, String> {
    // Taggers round, so a certainty may be a little over 1.
    if (0.0..=1.001).contains(&value) {
        Ok(value.min(1.0))
    } else {
        Err(format!("{value} is no probability"))
    }
}

impl Supertagged {
    /// No tokens yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a token with its trees, in brackets as in `(NP (N <>))`. Its heads count from 1, and 0 is the root; without
    /// any, it may have any.
    ///
    /// # Errors
    /// If a tree is damaged, or a number is no probability.
    pub fn push(&mut self, form: &str, trees: &[(&str, f64)], heads: &[(usize, f64)]) -> Result<(), Error> {
        let trees = trees
            .iter()
            .map(|&(text, value)| Ok((tree(text.trim())?, probability(value)?)))
            .collect::<Result<_, String>>();
        let heads =
            heads.iter().map(|&(head, value)| Ok((head, probability(value)?))).collect::<Result<_, String>>();
        self.0.push(Tagged {
            form: form.to_owned(),
            heads: heads.map_err(Error::new)?,
            trees: trees.map_err(Error::new)?,
        });
        Ok(())
    }

    /// Its forms, between spaces.
    pub fn text(&self) -> String {
        self.0.iter().map(|token| token.form.as_str()).collect::<Vec<_>>().join(" ")
    }

    fn push_line(&mut self, line: &str) -> Result<(), Error> {
        // Labels may have a `:`, so the last one counts.
        fn scored(column: &str) -> (&str, f64) {
            column
                .rsplit_once(':')
                .and_then(|(what, value)| Some((what, value.trim().parse().ok()?)))
                .unwrap_or((column, 1.0))
        }
        let columns: Vec<&str> = line.split('\t').collect();
        let [number, form, heads, trees @ ..] = &columns[..] else {
            return Err(Error::new(
                "a token has its number, its form, its heads and its trees, between tabs",
            ));
        };
        if number.parse() != Ok(self.0.len() + 1) {
            return Err(Error::new(format!(
                "this token has the number `{number}`, where {} is due",
                self.0.len() + 1
            )));
        }
        let head = |(head, value): (&str, f64)| {
            Ok((
                head.trim().parse().map_err(|_| Error::new(format!("the head `{head}` is no number")))?,
                value,
            ))
        };
        let heads = heads
            .split('|')
            .filter(|own| !own.trim().is_empty())
            .map(scored)
            .map(head)
            .collect::<Result<Vec<_>, Error>>()?;
        self.push(
            form,
            &trees.iter().copied().filter(|own| !own.trim().is_empty()).map(scored).collect::<Vec<_>>(),
            &heads,
        )
    }
}

/// Reads a file in ParTAGe's format.
///
/// # Errors
/// With the line that is damaged.
pub fn read_supertags(path: impl AsRef<Path>) -> Result<Vec<Supertagged>, Error> {
    let (name, mut sentences) = (path.as_ref().display().to_string(), vec![Supertagged::new()]);
    for (number, line) in (1..).zip(read_text(path.as_ref())?.lines()) {
        match sentences.last_mut() {
            Some(sentence) if !line.trim().is_empty() => {
                sentence.push_line(line).map_err(|error| Error::at(&name, number, error))?
            }
            _ => sentences.push(Supertagged::new()),
        }
    }
    sentences.retain(|sentence| !sentence.0.is_empty());
    Ok(sentences)
}

/// A parser that needs no grammar: the new trees of each sentence are an edit.
#[derive(Clone, Debug)]
pub struct SupertagParser {
    parser: Parser,
    starts: Vec<String>,
    known: BTreeSet<String>,
}

fn top(label: &str) -> Tree {
    Tree::new(
        format!("{TOP} {label}"),
        Node::inner(TOP).without_adjunction().over([Node::substitution(label)]),
    )
}

impl SupertagParser {
    /// A sentence's root must have one of the labels `starts`; if there are none, any will do.
    pub fn new(starts: impl IntoIterator<Item: Into<String>>) -> Self {
        let declarations: [Declaration; 2] = [Start::new(TOP).into(), top("(none)").into()];
        let parser = Grammar::from_declarations(declarations)
            .and_then(Parser::new)
            .unwrap_or_else(|error| unreachable!("{error}"));
        Self { parser, starts: starts.into_iter().map(Into::into).collect(), known: BTreeSet::new() }
    }

    /// The parser, for its limits.
    pub fn parser_mut(&mut self) -> &mut Parser {
        &mut self.parser
    }

    /// All derivations that the supertags allow, heaviest first. A derivation's weight is the product of its trees' and
    /// its attachments' probabilities.
    ///
    /// # Errors
    /// If there is none, or the parse is stopped.
    pub fn parse(
        &mut self,
        Supertagged(tokens): &Supertagged,
        control: &Control,
    ) -> Result<Forest, ParseError> {
        let trees = || tokens.iter().flat_map(|token| &token.trees).map(|own| &own.0);
        let roots = trees()
            .map(|tree| tree.nodes()[0].label())
            .filter(|label| self.starts.is_empty() || self.starts.iter().any(|own| own == label));
        let new: Vec<Tree> = trees()
            .cloned()
            .chain(roots.map(top))
            .filter(|tree| self.known.insert(tree.name().to_owned()))
            .collect();
        if !new.is_empty() {
            // Each tree was checked when it was read, and none refers to another.
            drop(Grammar::from_declarations(new).and_then(|new| self.parser.add(new)));
        }
        let mut heads = Matrix::zeros(tokens.len(), tokens.len() + 1);
        for (token, row) in tokens.iter().zip(heads.values.chunks_mut(tokens.len() + 1)) {
            row.fill(f32::from(token.heads.is_empty()));
            token
                .heads
                .iter()
                .filter(|own| own.0 <= tokens.len())
                .for_each(|&(head, value)| row[head] = row[head].max(value as f32));
        }
        let chosen = tokens.iter().map(|token| {
            let mut own: Vec<(&str, f64)> =
                token.trees.iter().map(|(tree, value)| (tree.name(), *value)).collect();
            own.sort_by(|a, b| a.0.cmp(b.0).then(b.1.total_cmp(&a.1)));
            own.dedup_by_key(|own| own.0);
            own
        });
        let (spans, (text, words)) = (
            Spans::possible(&heads),
            joined(&tokens.iter().map(|token| token.form.as_str()).collect::<Vec<_>>()),
        );
        let heads = Some(&heads).filter(|_| tokens.iter().any(|token| !token.heads.is_empty()));
        let weights =
            Weights { heads, spans: Some(&spans), skips_root: true, ..Weights::of(chosen.collect()) };
        self.parser.parse_guided(&text, &words, &weights, u64::MAX, control)
    }
}
