//! Parsing with a model: narrow beams first, then wider ones, then clashes, and last pieces.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use tag_core::model::{Alternative, Declaration, Item, Node, NodeKind, Start, Tree};
use tag_core::{Control, Forest, Grammar, Limit, ParseError, Parser, Token};

use crate::emissions::{Inventory, is_content};
use crate::model::Model;
use crate::network::{Matrix, Prediction};
use crate::tokeniser::between_spaces;
use crate::weights::{Spans, Weights, within};

/// Each attempt: how far below its best a token's trees may be, how many it may have, and how far below its best a head.
const BEAMS: [(f64, usize, f32); 4] =
    [(0.03, 4, 0.01), (0.003, 8, 0.001), (0.0003, 16, 0.0001), (0.000_01, 32, 0.000_001)];
/// The same where trees only follow from word classes, and so are less sure.
const CLASS_BEAMS: [(f64, usize, f32); 2] = [(0.01, 8, 0.0), (0.0005, 20, 0.0)];
/// The steps that one attempt may take.
const WORK: u64 = 12_000_000;
/// The weight of a tree that the lexicon lacks for a word that it knows.
const PROPOSAL: f64 = 0.03;
/// The weight of a tree that the lexicon has and the model does not know, if there are few such.
const NEWCOMER: (f64, usize) = (0.005, 6);
/// The weight of one more piece, and of a word that stands alone.
const PIECE: f64 = 0.01;
/// How much a phrase loses for each word that disagrees with the likely heads.
pub(crate) const AGREEMENT: f32 = 2.5;
/// The network reads this many tokens at a time, and a longer sentence is only given pieces.
const LONGEST: usize = 400;

/// How well an [`Analysis`] fits the grammar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Fit {
    /// A parse, perhaps with trees that the model has proposed for some words.
    Full,
    /// The trees fit together, with as few clashes of features as were found.
    Clashing,
    /// Phrases and words side by side, under one root.
    Pieces,
}

impl Fit {
    /// `full`, `clashing` or `pieces`.
    pub fn name(self) -> &'static str {
        ["full", "clashing", "pieces"][self as usize]
    }
}

/// What a model makes of a sentence.
#[derive(Clone, Debug)]
pub struct Analysis {
    forest: Forest,
    fit: Fit,
}

impl Analysis {
    /// The derivations that the model has kept, best first.
    pub fn forest(&self) -> &Forest {
        &self.forest
    }

    /// What kind of analysis they are.
    pub fn fit(&self) -> Fit {
        self.fit
    }
}

#[derive(Debug)]
struct Prepared {
    trees: Inventory,
    /// By class: its tree, if it is one and the grammar has it.
    class_trees: Vec<Option<usize>>,
    known_trees: BTreeSet<usize>,
    /// If classes are no trees: the probability of each tree for each.
    emissions: Option<Matrix>,
    /// Without features, and with a root over any phrases and words.
    glued: OnceLock<Parser>,
}

/// A parser with a model. A clone shares its data.
#[derive(Clone, Debug)]
pub struct Analyser {
    parser: Parser,
    model: Model,
    prepared: Arc<Prepared>,
}

/// The name of the tree for a word that stands alone with this label.
fn alone(label: &str) -> String {
    format!("{label} alone")
}

/// The trees for one word, best first: those of the lexicon, and those that its likely classes propose.
pub(crate) fn ranked<'a>(
    trees: &'a Inventory,
    weights: impl Iterator<Item = (usize, f32)>,
    listed: &[&str],
    proposal: f64,
) -> Vec<(&'a str, f64)> {
    let listed: BTreeSet<usize> =
        listed.iter().filter_map(|name| trees.numbers.get(*name).copied()).collect();
    let weigh = |(tree, weight): (usize, f32)| match listed.contains(&tree) {
        true => Some((trees.names[tree].as_str(), f64::from(weight))),
        false => (trees.has_one_anchor[tree] && weight > 1e-7)
            .then(|| (trees.names[tree].as_str(), f64::from(weight) * proposal)),
    };
    let mut all: Vec<_> = weights.filter_map(weigh).collect();
    all.sort_by(|a, b| b.1.total_cmp(&a.1));
    all
}

/// The token to look up for a word: in lower case if only that is known.
pub(crate) fn lookup_form(grammar: &Grammar, word: &str) -> String {
    let lower = word.to_lowercase();
    if !grammar.has_word(word) && grammar.has_word(&lower) { lower } else { word.to_owned() }
}

impl Analyser {
    /// The model need not have been trained on just this grammar. It leaves out the trees that the grammar lacks, and
    /// tries those that are new to it where the lexicon has them.
    pub fn new(parser: Parser, model: Model) -> Self {
        let (header, trees) = (&model.0.0, Inventory::new(&parser.grammar()));
        let class_trees: Vec<_> =
            header.classes.iter().map(|class| trees.numbers.get(class).copied()).collect();
        let emissions = header.emissions.as_ref().map(|own| own.table(&header.classes, &trees));
        let prepared = Prepared {
            known_trees: class_trees.iter().flatten().copied().collect(),
            class_trees,
            emissions,
            trees,
            glued: OnceLock::new(),
        };
        Self { parser, model, prepared: Arc::new(prepared) }
    }

    /// The parser.
    pub fn parser(&self) -> &Parser {
        &self.parser
    }

    /// The model.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// Whether the model knows any tree of the grammar. If not, it was trained for another.
    pub fn knows_grammar(&self) -> bool {
        let mut seen =
            self.model.0.0.emissions.iter().flat_map(|own| own.counts.values()).flat_map(|own| own.keys());
        !self.prepared.known_trees.is_empty()
            || seen.any(|name| self.prepared.trees.numbers.contains_key(name))
    }

    /// Splits `text` as the model's treebank does, and finds its best analyses.
    ///
    /// # Errors
    /// If the text has no tokens, or not even its pieces can be found within the parser's limits.
    pub fn analyse(&self, text: &str) -> Result<Analysis, ParseError> {
        self.analyse_with(text, false, &Control::new())
    }

    /// Like [`analyse`](Self::analyse), with a way to stop it. A text that `is_tokenised` splits at white space alone.
    ///
    /// # Errors
    /// As for [`analyse`](Self::analyse), and if `control` stops it.
    pub fn analyse_with(
        &self,
        text: &str,
        is_tokenised: bool,
        control: &Control,
    ) -> Result<Analysis, ParseError> {
        let spans: Vec<Range<usize>> =
            if is_tokenised { between_spaces(text).collect() } else { self.model.0.0.tokeniser.split(text) };
        let (words, grammar): (Vec<&str>, _) =
            (spans.iter().map(|span| &text[span.clone()]).collect(), self.parser.grammar());
        let tokens: Vec<Token> = words
            .iter()
            .zip(spans)
            .map(|(word, span)| Token::new(lookup_form(&grammar, word)).at(span))
            .collect();
        let predictions: Vec<Prediction> = words
            .chunks(LONGEST)
            .map(|words| self.model.0.1.predict(&self.model.0.0.features.of(words)))
            .collect();
        let listed = tokens
            .chunks(LONGEST)
            .flat_map(|own| self.parser.candidates(own).unwrap_or_else(|_| vec![Vec::new(); own.len()]));
        let classes =
            predictions.iter().flat_map(|own| own.classes.values.chunks(own.classes.columns.max(1)));
        let trees: Vec<_> =
            classes.zip(listed).map(|(classes, listed)| self.trees_for(classes, &listed)).collect();
        let attempt = Attempt { analyser: self, text, tokens: &tokens, trees: &trees, control };
        if let [prediction] = &predictions[..]
            && let Some(analysis) = attempt.whole(prediction)?
        {
            return Ok(analysis);
        }
        attempt
            .pieces(predictions.first().filter(|_| predictions.len() == 1))
            .map(|forest| Analysis { forest, fit: Fit::Pieces })
    }

    fn trees_for(&self, classes: &[f32], listed: &[&str]) -> Vec<(&str, f64)> {
        let Prepared { trees, class_trees, known_trees, emissions, .. } = &*self.prepared;
        let proposal = if self.model.0.0.trusts_lexicon && !listed.is_empty() { PROPOSAL } else { 1.0 };
        if let Some(emissions) = emissions {
            let mut weights = vec![0.0; trees.names.len()];
            for (class, likelihood) in classes.iter().enumerate().filter(|own| *own.1 > 0.002) {
                weights
                    .iter_mut()
                    .zip(emissions.row(class))
                    .for_each(|(weight, own)| *weight += likelihood * own);
            }
            return ranked(trees, weights.into_iter().enumerate(), listed, proposal);
        }
        let new: Vec<usize> = listed
            .iter()
            .filter_map(|name| trees.numbers.get(*name).copied())
            .filter(|tree| !known_trees.contains(tree))
            .collect();
        let new = new.iter().filter(|_| new.len() <= NEWCOMER.1).map(|&tree| (tree, NEWCOMER.0 as f32));
        let likely = class_trees
            .iter()
            .zip(classes)
            .filter(|own| *own.1 > 1e-6)
            .filter_map(|(tree, &weight)| Some(((*tree)?, weight)));
        ranked(trees, likely.chain(new), listed, proposal)
    }

    fn glued(&self) -> &Parser {
        self.prepared.glued.get_or_init(|| {
            let (grammar, mut parser) = (self.parser.grammar(), self.parser.clone());
            let trees: Vec<Tree> = grammar.trees().filter_map(|name| grammar.tree(name)).collect();
            let is_inside =
                trees.iter().flat_map(|tree| &tree.nodes()[1..]).any(|node| node.label() == grammar.start());
            let root = if is_inside { "PIECES" } else { grammar.start() };
            let anchors: BTreeSet<&str> =
                self.prepared.trees.labels.iter().map(String::as_str).chain(["X"]).collect();
            let initial = trees
                .iter()
                .filter(|tree| !tree.is_auxiliary() && tree.nodes()[0].kind() != NodeKind::Sister);
            let labels: BTreeSet<&str> = initial
                .map(|tree| tree.nodes()[0].label())
                .chain(anchors.iter().copied())
                .filter(|label| *label != root)
                .collect();
            let words = anchors
                .iter()
                .map(|label| Tree::new(alone(label), Node::anchor(*label).without_adjunction()).into());
            // A rule cannot name a label that has a quote, nor repeat one that may be empty.
            let glue = |item| Alternative::new(root, [Item::OneOrMore(Box::new(item), None)]).named("pieces");
            let may_be_empty = trees.iter().any(|tree| {
                tree.nodes().iter().all(|node| {
                    !matches!(
                        node.kind(),
                        NodeKind::Anchor | NodeKind::Literal | NodeKind::Substitution | NodeKind::Foot
                    )
                })
            });
            let can_repeat = |label: &str| {
                !may_be_empty
                    || Grammar::from_declarations([glue(Item::name(label))])
                        .is_ok_and(|own| self.parser.clone().add(own).is_ok())
            };
            let any = Item::Group(
                labels
                    .iter()
                    .filter(|label| !label.contains('\'') && can_repeat(label))
                    .map(|label| vec![Item::name(*label)])
                    .collect(),
            );
            let declarations: Vec<Declaration> =
                words.chain([glue(any).into(), Start::new(root).into()]).collect();
            parser.set_features(false);
            drop(Grammar::from_declarations(declarations).and_then(|more| parser.add(more)));
            parser
        })
    }
}

/// One sentence.
struct Attempt<'a> {
    analyser: &'a Analyser,
    text: &'a str,
    tokens: &'a [Token],
    /// By token, best first.
    trees: &'a [Vec<(&'a str, f64)>],
    control: &'a Control,
}

/// With nothing for the heads that are further below a word's best than `beam`.
fn pruned(heads: &Matrix, beam: f32) -> Matrix {
    let mut heads = heads.clone();
    for row in heads.values.chunks_mut(heads.columns) {
        let least = beam * row.iter().copied().fold(0.0, f32::max);
        row.iter_mut().filter(|weight| **weight < least).for_each(|weight| *weight = 0.0);
    }
    heads
}

impl Attempt<'_> {
    fn weights(&self, beam: f64, most: usize) -> Weights<'_> {
        Weights::of(self.trees.iter().map(|own| within(own, beam, most)).collect())
    }

    /// The error is for a parse that was stopped from outside; the inner one says whether it only took too much.
    fn parse(&self, parser: &Parser, weights: &Weights) -> Result<Result<Forest, bool>, ParseError> {
        match parser.parse_guided(self.text, self.tokens, weights, WORK, self.control) {
            Err(error)
                if !error.is_rejection()
                    && matches!(
                        error.kind(),
                        tag_core::ErrorKind::Cancelled | tag_core::ErrorKind::TimedOut
                    ) =>
            {
                Err(error)
            }
            parsed => Ok(parsed.map_err(|error| error.limit() == Some(Limit::Work))),
        }
    }

    fn agreement(&self, prediction: &Prediction) -> Option<Spans> {
        let header = &self.analyser.model.0.0;
        let counts: Vec<f32> = header
            .emissions
            .as_ref()
            .map(|_| header.classes.iter().map(|class| f32::from(is_content(class))).collect())?;
        let rows = prediction.classes.values.chunks(counts.len());
        let content: Vec<f32> = rows
            .map(|row| row.iter().zip(&counts).map(|(likelihood, count)| likelihood * count).sum())
            .collect();
        Some(Spans::agreeing(&prediction.heads, &content, AGREEMENT))
    }

    fn whole(&self, prediction: &Prediction) -> Result<Option<Analysis>, ParseError> {
        let (agreement, parser) = (self.agreement(prediction), &self.analyser.parser);
        let beams = if agreement.is_some() { &CLASS_BEAMS[..] } else { &BEAMS[..] };
        let with_clashes = [(beams[0], 1), (beams[0], 3), (beams[1], 2)]
            .into_iter()
            .filter(|_| self.analyser.model.0.0.trusts_lexicon);
        let mut too_wide = usize::MAX;
        for ((beam, most, head_beam), tolerance) in beams.iter().map(|&beam| (beam, 0)).chain(with_clashes) {
            if most >= too_wide {
                continue;
            }
            let heads = agreement.is_none().then(|| pruned(&prediction.heads, head_beam));
            let possible = heads.as_ref().map(Spans::possible);
            let (heads, storeys, spans) =
                (heads.as_ref(), Some(&prediction.storeys), agreement.as_ref().or(possible.as_ref()));
            match self
                .parse(parser, &Weights { heads, storeys, spans, tolerance, ..self.weights(beam, most) })?
            {
                Ok(forest) => {
                    return Ok(Some(Analysis {
                        forest,
                        fit: if tolerance == 0 { Fit::Full } else { Fit::Clashing },
                    }));
                }
                Err(true) => too_wide = most,
                Err(false) => {}
            }
        }
        Ok(None)
    }

    fn pieces(&self, prediction: Option<&Prediction>) -> Result<Forest, ParseError> {
        let (parser, trees) = (self.analyser.glued(), &self.analyser.prepared.trees);
        let label =
            |own: &Vec<(&str, f64)>| own.first().map_or("X", |best| &trees.labels[trees.numbers[best.0]]);
        let words: Vec<String> = self
            .trees
            .iter()
            .map(label)
            .map(|label| alone(if label.contains('\'') { "X" } else { label }))
            .collect();
        let agreement = prediction.and_then(|own| self.agreement(own));
        let heads = prediction.filter(|_| agreement.is_none()).map(|own| pruned(&own.heads, BEAMS[0].2));
        let with = |most, longest| {
            let mut weights = self.weights(BEAMS[0].0, most);
            for ((chosen, word), all) in weights.trees.iter_mut().zip(&words).zip(self.trees) {
                chosen.push((word, PIECE * all.first().map_or(1.0, |best| best.1)));
            }
            Weights {
                heads: heads.as_ref(),
                storeys: prediction.map(|own| &own.storeys),
                spans: agreement.as_ref(),
                pieces: Some((PIECE, longest)),
                ..weights
            }
        };
        for (most, longest) in [(4, 40), (2, 12)] {
            if let Ok(forest) = self.parse(parser, &with(most, longest))? {
                return Ok(forest);
            }
        }
        parser.parse_guided(self.text, self.tokens, &with(0, 1), u64::MAX, self.control)
    }
}
