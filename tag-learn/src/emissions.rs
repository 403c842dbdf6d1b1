//! For a treebank that knows nothing of the grammar: which trees go with each of its word classes.
//!
//! A class is a part of speech and a relation, as in `NOUN nsubj`. A tree that was seldom seen with it falls back on how
//! well its anchor's label goes with the part of speech, and on how common the tree is.

use std::collections::{BTreeMap, HashMap};

use serde::{Deserialize, Serialize};
use tag_core::Grammar;
use tag_core::model::{Declaration, NodeKind};

use crate::network::Matrix;
use crate::treebank::Word;

/// How many sightings the fallback is worth.
const SMOOTHING: f32 = 8.0;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Emissions {
    /// By part of speech: the probability of each label of an anchor.
    pub(crate) labels: BTreeMap<String, BTreeMap<String, f32>>,
    /// By class: how often each tree was in a best derivation.
    pub(crate) counts: BTreeMap<String, BTreeMap<String, f32>>,
}

pub(crate) fn class_of(words: &[Word], index: usize) -> String {
    let (word, has) = (&words[index], |relation: &str| {
        words.iter().any(|own| own.head == Some(index) && own.relation.starts_with(relation))
    });
    let marks = [("obj", " +obj"), ("cop", " +cop"), ("ccomp", " +clause"), ("xcomp", " +clause")]
        .into_iter()
        .find(|own| has(own.0));
    let side = if word.head.is_some_and(|head| head > index) { " <" } else { "" };
    format!("{} {}{side}{}", word.tag, word.relation, marks.map_or("", |own| own.1))
}

pub(crate) fn tag_of(class: &str) -> &str {
    class.split(' ').next().unwrap_or_default()
}

/// Whether grammars agree that a word of this class is inside the phrase of its head. They differ on function words.
pub(crate) fn is_content(class: &str) -> bool {
    let relation = class.split([' ', ':']).nth(1).unwrap_or_default();
    !["punct", "case", "mark", "cc", "aux", "cop", "root"].contains(&relation)
}

/// A grammar's trees that have anchors, by number.
#[derive(Debug, Default)]
pub(crate) struct Inventory {
    pub(crate) names: Vec<String>,
    pub(crate) numbers: HashMap<String, usize>,
    /// That of the first anchor.
    pub(crate) labels: Vec<String>,
    pub(crate) has_one_anchor: Vec<bool>,
    sizes: Vec<usize>,
}

impl Inventory {
    pub(crate) fn new(grammar: &Grammar) -> Self {
        let mut all = Self::default();
        for declaration in grammar.structure() {
            let Declaration::Tree(tree) = declaration else { continue };
            let anchors: Vec<_> =
                tree.nodes().iter().filter(|node| node.kind() == NodeKind::Anchor).collect();
            let Some(first) = anchors.first() else { continue };
            all.numbers.insert(tree.name().to_owned(), all.names.len());
            all.names.push(tree.name().to_owned());
            all.labels.push(first.label().to_owned());
            all.has_one_anchor.push(anchors.len() == 1);
            all.sizes.push(
                tree.nodes().len()
                    + 2 * tree.nodes().iter().filter(|node| node.kind() == NodeKind::Empty).count(),
            );
        }
        all
    }
}

impl Emissions {
    /// Learns the labels from the lexicon alone, by expectation maximisation: each word has its part of speech, and the
    /// labels that it can anchor.
    pub(crate) fn from_lexicon(words: &BTreeMap<(&str, Vec<&str>), f32>) -> Self {
        let mut labels: BTreeMap<String, BTreeMap<String, f32>> = BTreeMap::new();
        for round in 0..8 {
            let mut counts: BTreeMap<String, BTreeMap<String, f32>> = BTreeMap::new();
            for ((tag, own), count) in words {
                let share = |label: &str| if round == 0 { 1.0 } else { labels[*tag][label] };
                let total: f32 = own.iter().map(|label| share(label)).sum();
                own.iter().for_each(|&label| {
                    *counts.entry((*tag).to_owned()).or_default().entry(label.to_owned()).or_default() +=
                        count * share(label) / total + 1e-6
                });
            }
            for own in counts.values_mut() {
                let total: f32 = own.values().sum();
                own.values_mut().for_each(|count| *count /= total);
            }
            labels = counts;
        }
        Self { labels, counts: BTreeMap::new() }
    }

    /// The probability of each tree for each class.
    pub(crate) fn table(&self, classes: &[String], trees: &Inventory) -> Matrix {
        // Before anything is seen, smaller trees are likelier.
        let mut commonness: Vec<f32> =
            trees.sizes.iter().map(|&size| 0.7f32.powi(size.min(60) as i32)).collect();
        let counted = |counts: &BTreeMap<String, f32>| {
            counts
                .iter()
                .filter_map(|(name, &count)| Some((*trees.numbers.get(name)?, count)))
                .collect::<Vec<_>>()
        };
        self.counts
            .values()
            .flat_map(counted)
            .for_each(|(tree, count)| commonness[tree] += count.sqrt() / 4.0);
        let mut by_label: HashMap<&str, f32> = HashMap::new();
        trees
            .labels
            .iter()
            .zip(&commonness)
            .for_each(|(label, own)| *by_label.entry(label).or_default() += own);
        let mut table = Matrix::zeros(classes.len(), trees.names.len().max(1));
        for (class, row) in classes.iter().zip(table.values.chunks_mut(table.columns)) {
            let fit = |label: &String| {
                self.labels.get(tag_of(class)).and_then(|own| own.get(label)).unwrap_or(&0.0) + 1e-4
            };
            for ((value, label), own) in row.iter_mut().zip(&trees.labels).zip(&commonness) {
                *value = SMOOTHING * fit(label) * own / by_label[label.as_str()];
            }
            let seen = self.counts.get(class).map(counted).unwrap_or_default();
            seen.iter().for_each(|&(tree, count)| {
                row[tree] += count * (2.0 * fit(&trees.labels[tree])).min(1.0).sqrt()
            });
            let total: f32 = row.iter().sum();
            row.iter_mut().for_each(|value| *value /= total);
        }
        table
    }
}
