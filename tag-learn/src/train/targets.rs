//! What a treebank says should be predicted for each word, in the terms of one grammar.

use std::collections::BTreeMap;

use tag_core::model::NodeKind;
use tag_core::{Control, Derivation, Forest, Grammar, Parser, Token};

use crate::analyser::{AGREEMENT, lookup_form, ranked};
use crate::emissions::{Emissions, Inventory, class_of, is_content};
use crate::extract::{name_of, roles};
use crate::heads::HeadRules;
use crate::network::Matrix;
use crate::treebank::Sentence;
use crate::weights::{Spans, Weights, joined, within};

/// The steps that the search for one sentence's derivation may take.
const WORK: u64 = 3_000_000;

/// The class, the head and the storey of one word, as far as they are known.
#[derive(Clone, Debug, Default)]
pub(super) struct Lesson {
    pub(super) class: Option<String>,
    pub(super) head: Option<Option<usize>>,
    pub(super) storey: Option<usize>,
}

/// By shape, as extraction names it: the name of the grammar's tree.
pub(super) fn shapes(grammar: &Grammar) -> BTreeMap<String, String> {
    grammar.trees().filter_map(|name| Some((name_of(&grammar.tree(name)?), name.to_owned()))).collect()
}

/// For a grammar that was extracted with the same rules.
pub(super) fn extracted(
    sentence: &Sentence,
    rules: &HeadRules,
    shapes: &BTreeMap<String, String>,
) -> Vec<Lesson> {
    let all = sentence.brackets.iter().flat_map(|tree| roles(tree, rules));
    all.map(|role| Lesson {
        class: shapes.get(role.tree.name()).cloned(),
        head: Some(role.head),
        storey: role.storey,
    })
    .collect()
}

/// For CoNLL-U: its own classes, or with `names_trees` the trees that tagc has written there.
pub(super) fn dependencies(sentence: &Sentence, names_trees: bool) -> Vec<Lesson> {
    let words = &sentence.words;
    let lesson = |index: usize| match names_trees {
        true => {
            // A literal is no head in a guide, and its tree passes its own head on.
            let is_anchor = |own: usize| words[own].relation != "coanchor" && words[own].tree.is_some();
            let head =
                std::iter::successors(words[index].head, |&own| words[own].head).find(|&own| is_anchor(own));
            Lesson {
                class: words[index].tree.clone().filter(|_| is_anchor(index)),
                head: is_anchor(index).then_some(head),
                storey: None,
            }
        }
        false => Lesson { class: Some(class_of(words, index)), head: Some(words[index].head), storey: None },
    };
    (0..words.len()).map(lesson).collect()
}

/// Each word's tree and head in a derivation.
fn lessons_of(derivation: &Derivation, grammar: &Grammar, words: usize) -> Vec<Lesson> {
    let (mut lessons, mut pending) = (vec![Lesson::default(); words], vec![(derivation.root(), None, None)]);
    while let Some((node, head, storey)) = pending.pop() {
        let own = node.word_positions().next();
        own.into_iter().for_each(|word| {
            lessons[word] = Lesson { class: Some(node.name().to_owned()), head: Some(head), storey }
        });
        let storey_at = |child: tag_core::DerivationNode| {
            let (tree, address) = (child.position().and(grammar.tree(node.name()))?, child.address()?);
            let depths: Vec<usize> = tree.depths().collect();
            let below = |site: usize| {
                (site + 1..depths.len()).take_while({
                    let depths = &depths;
                    move |&own| depths[own] > depths[site]
                })
            };
            let step = |site: usize, rank: usize| {
                below(site).filter(|&own| depths[own] == depths[site] + 1).nth(rank.checked_sub(1)?)
            };
            let site = address
                .split('.')
                .filter(|_| address != "0")
                .try_fold(0, |site, rank| step(site, rank.parse().ok()?))?;
            Some(
                below(site)
                    .map(|own| &tree.nodes()[own])
                    .filter(|own| {
                        own.label() == child.label()
                            && matches!(own.kind(), NodeKind::Inner | NodeKind::Anchor)
                    })
                    .count(),
            )
        };
        pending.extend(node.children().map(|child| (child, own.or(head), storey_at(child))));
    }
    lessons
}

/// Searches the forests of a grammar for the derivations that agree most with a treebank.
pub(super) struct Aligner<'a> {
    pub(super) parser: &'a Parser,
    pub(super) trees: Inventory,
}

impl Aligner<'_> {
    /// The trees that the lexicon has for each word.
    fn listed(&self, sentence: &Sentence) -> (String, Vec<Token>, Vec<Vec<&str>>) {
        let forms: Vec<String> =
            sentence.words.iter().map(|word| lookup_form(&self.parser.grammar(), &word.form)).collect();
        let (text, tokens) = joined(&forms.iter().map(String::as_str).collect::<Vec<_>>());
        let listed = self.parser.candidates(&tokens).unwrap_or_else(|_| vec![Vec::new(); tokens.len()]);
        (text, tokens, listed)
    }

    fn parse(&self, text: &str, tokens: &[Token], weights: &Weights) -> Option<Forest> {
        self.parser.parse_guided(text, tokens, weights, WORK, &Control::new()).ok()
    }

    /// The labels that each word can anchor.
    pub(super) fn labels(&self, sentence: &Sentence) -> Vec<Vec<&str>> {
        let of_word = |names: Vec<&str>| {
            let mut labels: Vec<&str> = names
                .iter()
                .filter_map(|name| Some(self.trees.labels[*self.trees.numbers.get(*name)?].as_str()))
                .collect();
            labels.sort_unstable();
            labels.dedup();
            labels
        };
        self.listed(sentence).2.into_iter().map(of_word).collect()
    }

    /// For Penn brackets: the derivation with most of their labels and phrases.
    pub(super) fn by_brackets(&self, sentence: &Sentence) -> Option<Vec<Lesson>> {
        let ((text, tokens, listed), phrases) = (self.listed(sentence), sentence.phrases());
        let of_word = |(word, listed): (&crate::treebank::Word, &Vec<&str>)| {
            let weights =
                self.trees.labels.iter().map(|label| if *label == word.tag { 1.0 } else { 1e-3 }).enumerate();
            within(
                &ranked(&self.trees, weights, listed, if listed.is_empty() { 1.0 } else { 0.0 }),
                1e-4,
                200,
            )
        };
        let spans = Spans::new(tokens.len(), |span| {
            let crosses = phrases.iter().any(|(_, own)| {
                (own.start < span.start && span.start < own.end && own.end < span.end)
                    || (span.start < own.start && own.start < span.end && span.end < own.end)
            });
            [if crosses {
                0.01
            } else if span.len() == 1 || phrases.iter().any(|own| own.1 == span) {
                1.0
            } else {
                0.5
            }; 2]
        });
        let weights = Weights {
            spans: Some(&spans),
            ..Weights::of(sentence.words.iter().zip(&listed).map(of_word).collect())
        };
        let agreement = |derivation: &Derivation| {
            let tree = derivation.derived();
            let shared = tree
                .nodes()
                .filter(|node| {
                    phrases.iter().any(|own| Some(own.0) == node.label() && own.1 == node.token_range())
                })
                .count();
            2 * shared as isize - tree.nodes().len() as isize
        };
        let mut candidates: Vec<Derivation> =
            self.parse(&text, &tokens, &weights)?.derivations().take(50).collect();
        candidates.reverse();
        Some(lessons_of(&candidates.into_iter().max_by_key(agreement)?, &self.parser.grammar(), tokens.len()))
    }

    /// For CoNLL-U: each word's tree in the best derivation for its classes, whose rows in `table` are `classes`.
    pub(super) fn by_classes(
        &self,
        sentence: &Sentence,
        classes: &[usize],
        table: &Matrix,
        most: usize,
    ) -> Option<Vec<Lesson>> {
        let ((text, tokens, listed), words) = (self.listed(sentence), &sentence.words);
        let of_word = |(&class, listed): (&usize, &Vec<&str>)| {
            let trees = ranked(
                &self.trees,
                table.row(class).iter().copied().enumerate(),
                listed,
                if listed.is_empty() { 1.0 } else { 0.002 },
            );
            within(&trees, 1e-3, most)
        };
        let mut heads = Matrix::zeros(words.len(), words.len() + 1);
        words
            .iter()
            .enumerate()
            .for_each(|(index, word)| heads.row_mut(index)[word.head.map_or(0, |head| head + 1)] = 1.0);
        let content: Vec<f32> =
            (0..words.len()).map(|index| f32::from(is_content(&class_of(words, index)))).collect();
        let spans = Spans::agreeing(&heads, &content, AGREEMENT);
        let weights = Weights {
            spans: Some(&spans),
            ..Weights::of(classes.iter().zip(&listed).map(of_word).collect())
        };
        Some(lessons_of(
            &self.parse(&text, &tokens, &weights)?.derivations().next()?,
            &self.parser.grammar(),
            words.len(),
        ))
    }

    /// Which labels go with each part of speech.
    pub(super) fn first_emissions(&self, sentences: &[&Sentence]) -> Emissions {
        let mut words: BTreeMap<(&str, Vec<&str>), f32> = BTreeMap::new();
        for (word, labels) in
            sentences.iter().flat_map(|sentence| sentence.words.iter().zip(self.labels(sentence)))
        {
            *words.entry((&word.tag, labels)).or_default() += 1.0;
        }
        Emissions::from_lexicon(&words)
    }
}
