//! The guide for one attempt at one sentence: its trees, and what is believed of its heads.

use std::ops::Range;

use tag_core::{Guide, Token};

use crate::network::{Matrix, STOREYS};

/// The text of some words between spaces, and their tokens.
pub(crate) fn joined(words: &[&str]) -> (String, Vec<Token>) {
    let place = |end: &mut usize, word: &&str| {
        Some(Token::new(*word).at(*end..*end + word.len())).inspect(|_| *end += word.len() + 1)
    };
    (words.join(" "), words.iter().scan(0, place).collect())
}

/// A number for each stretch of tokens.
#[derive(Debug)]
pub(crate) struct Spans {
    ends: usize,
    values: Vec<[f32; 2]>,
}

impl Spans {
    /// `weight` gives that of a tree with a foot, and that of a whole phrase.
    pub(crate) fn new(tokens: usize, mut weight: impl FnMut(Range<usize>) -> [f32; 2]) -> Self {
        let all = (0..=tokens).flat_map(|start| (0..=tokens).map(move |end| start..end));
        Self {
            ends: tokens + 1,
            values: all.map(|own| if own.is_empty() { [1.0; 2] } else { weight(own) }).collect(),
        }
    }

    /// Rules out the stretches that cannot be a phrase if each word takes one of the `heads` with a weight.
    pub(crate) fn possible(heads: &Matrix) -> Self {
        let (tokens, mut inside) = (heads.rows(), Vec::new());
        let likely: Vec<usize> =
            (0..tokens).map(|word| heads.row(word).iter().filter(|&&weight| weight > 0.0).count()).collect();
        Self::new(tokens, |span| {
            // By word: how many of its heads are in the stretch, which grows by one token with each call.
            if span.len() == 1 {
                inside = vec![0; tokens];
            }
            (0..tokens).for_each(|word| inside[word] += usize::from(heads.row(word)[span.end] > 0.0));
            let has_one_head = span.clone().filter(|&word| inside[word] == 0).nth(1).is_none()
                && span.clone().any(|word| inside[word] < likely[word]);
            let lacks_dependent =
                (0..span.start).chain(span.end..tokens).any(|word| inside[word] == likely[word]);
            [1.0, f32::from(has_one_head && !lacks_dependent)]
        })
    }

    /// Weighs each stretch by how well it agrees with likely `heads`: a phrase has one word whose head is outside, and
    /// no dependent outside. `content` says for each word how much it counts.
    pub(crate) fn agreeing(heads: &Matrix, content: &[f32], strength: f32) -> Self {
        let (tokens, mut inside) = (heads.rows(), Vec::new());
        Self::new(tokens, |span| {
            if span.len() == 1 {
                inside = vec![0.0; tokens];
            }
            (0..tokens).for_each(|word| inside[word] += heads.row(word)[span.end]);
            let leaving = span.clone().map(|word| content[word] * (1.0 - inside[word]));
            let (sum, most) = leaving.fold((0.0, 0.0f32), |(sum, most), own| (sum + own, most.max(own)));
            let entering: f32 =
                (0..span.start).chain(span.end..tokens).map(|word| content[word] * inside[word]).sum();
            [sum - most, sum - most + entering].map(|faults| (-strength * faults.min(4.0)).exp())
        })
    }
}

pub(crate) struct Weights<'a> {
    pub(crate) trees: Vec<Vec<(&'a str, f64)>>,
    /// By word and position of the head; and by word and storey.
    pub(crate) heads: Option<&'a Matrix>,
    pub(crate) storeys: Option<&'a Matrix>,
    pub(crate) spans: Option<&'a Spans>,
    /// For pieces: the weight of each, and the most tokens in one.
    pub(crate) pieces: Option<(f64, usize)>,
    pub(crate) tolerance: usize,
    pub(crate) skips_root: bool,
}

impl<'a> Weights<'a> {
    pub(crate) fn of(trees: Vec<Vec<(&'a str, f64)>>) -> Self {
        Self { trees, heads: None, storeys: None, spans: None, pieces: None, tolerance: 0, skips_root: false }
    }
}

impl Guide for Weights<'_> {
    fn trees(&self, token: usize) -> Vec<(&str, f64)> {
        self.trees[token].clone()
    }

    fn weighs_attachments(&self) -> bool {
        self.heads.is_some() || self.pieces.is_some()
    }

    fn attachment(&self, dependent: usize, head: Option<usize>, storey: Option<usize>) -> f64 {
        if let (Some((weight, _)), None) = (self.pieces, head) {
            return weight;
        }
        let of_head = self.heads.map_or(1.0, |heads| heads.row(dependent)[head.map_or(0, |head| head + 1)]);
        let of_storey = self
            .storeys
            .zip(storey)
            .map_or(1.0, |(storeys, storey)| storeys.row(dependent)[storey.min(STOREYS - 1)]);
        f64::from(of_head) * f64::from(of_storey)
    }

    fn phrase(&self, tokens: Range<usize>, is_whole: bool) -> f64 {
        if self.pieces.is_some_and(|(_, longest)| tokens.len() > longest) {
            return 0.0;
        }
        self.spans.map_or(1.0, |spans| {
            spans.values[tokens.start * spans.ends + tokens.end][usize::from(is_whole)].into()
        })
    }

    fn skips_root(&self) -> bool {
        self.skips_root
    }

    fn tolerance(&self) -> usize {
        self.tolerance
    }
}

/// The trees within `beam` of the best, and at most `most` of them. `trees` come best first.
pub(crate) fn within<'a>(trees: &[(&'a str, f64)], beam: f64, most: usize) -> Vec<(&'a str, f64)> {
    trees.iter().take(most).take_while(|own| own.1 >= beam * trees[0].1).copied().collect()
}
