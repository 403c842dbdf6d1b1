//! Training: find what the treebank teaches in the grammar's terms, and then teach it to the network.

mod targets;

use std::collections::BTreeMap;
use std::sync::Arc;

use fastrand::Rng;
use tag_core::Parser;
use targets::{Aligner, Lesson};

use crate::emissions::{Emissions, Inventory, class_of};
use crate::error::Error;
use crate::features::{Features, UNKNOWN};
use crate::heads::HeadRules;
use crate::model::{Header, Model};
use crate::network::{Input, Network, STOREYS, Target, Trainer};
use crate::tokeniser::Tokeniser;
use crate::treebank::{Sentence, Treebank};

/// The tokens in one step, and how far a step goes at most.
const BATCH: usize = 640;
const RATE: f32 = 0.004;
/// A small treebank is gone over until the network has made this many steps.
const LEAST_STEPS: usize = 200;
/// A small treebank gets a narrower network.
const WIDEST: usize = 128;
/// Longer sentences teach little for their cost.
const LONGEST: usize = 150;
/// Each round of aligning classes with trees: the longest sentence, the most sentences, and the most trees for a word.
const ROUNDS: [(usize, usize, usize); 3] = [(9, 1200, 40), (13, 2000, 20), (18, 3000, 12)];

/// How far training has come.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    stage: &'static str,
    done: usize,
    total: usize,
}

impl Progress {
    /// What is being done: `aligning` the treebank with the grammar, or `learning`.
    pub fn stage(self) -> &'static str {
        self.stage
    }

    /// The steps of this stage that are done.
    pub fn done(self) -> usize {
        self.done
    }

    /// The steps of this stage.
    pub fn total(self) -> usize {
        self.total
    }
}

/// The options of training. On one machine, the same options and data give the same model.
#[derive(Clone, Debug)]
#[must_use]
pub struct Training {
    epochs: usize,
    seed: u64,
    rules: HeadRules,
}

impl Default for Training {
    fn default() -> Self {
        Self { epochs: 16, seed: 1, rules: HeadRules::english() }
    }
}

/// What a treebank teaches, in the terms of one grammar.
struct Syllabus {
    /// By sentence; none if the grammar cannot parse it.
    lessons: Vec<Vec<Lesson>>,
    emissions: Option<Emissions>,
    trusts_lexicon: bool,
}

impl Syllabus {
    fn of_trees(lessons: Vec<Vec<Lesson>>) -> Self {
        Self { lessons, emissions: None, trusts_lexicon: true }
    }
}

type Report<'a> = dyn FnMut(&'static str, usize, usize) -> Result<(), Error> + 'a;

/// What `work` gives for each item, on all cores.
fn aligning<T: Sync, R: Send>(
    items: &[T],
    report: &mut Report,
    work: impl Fn(&T) -> R + Sync,
) -> Result<Vec<R>, Error> {
    let (mut results, cores) = (Vec::new(), std::thread::available_parallelism().map_or(1, usize::from));
    for some in items.chunks(32 * cores) {
        std::thread::scope(|threads| {
            let running: Vec<_> = some
                .chunks(32)
                .map(|own| threads.spawn(|| own.iter().map(&work).collect::<Vec<_>>()))
                .collect();
            results.extend(
                running.into_iter().flat_map(|thread| {
                    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                }),
            );
        });
        report("aligning", results.len(), items.len())?;
    }
    Ok(results)
}

/// Learns which trees go with each class, from the best derivations under what was learned before.
fn learn_emissions(
    aligner: &Aligner,
    sentences: &[&Sentence],
    report: &mut Report,
) -> Result<Emissions, Error> {
    let classes_of = |sentence: &Sentence| {
        (0..sentence.words.len()).map(|index| class_of(&sentence.words, index)).collect::<Vec<_>>()
    };
    let mut classes: Vec<String> = sentences.iter().flat_map(|sentence| classes_of(sentence)).collect();
    classes.sort_unstable();
    classes.dedup();
    let mut emissions = aligner.first_emissions(&sentences[..sentences.len().min(3000)]);
    for (longest, most_sentences, most_trees) in ROUNDS {
        let chosen: Vec<_> = sentences
            .iter()
            .filter(|own| own.words.len() <= longest && (own.words.len() > 3 || sentences.len() < 100))
            .take(most_sentences)
            .collect();
        let table = emissions.table(&classes, &aligner.trees);
        let aligned = aligning(&chosen, report, |sentence| {
            let rows: Vec<usize> =
                classes_of(sentence).iter().filter_map(|class| classes.binary_search(class).ok()).collect();
            aligner.by_classes(sentence, &rows, &table, most_trees)
        })?;
        emissions.counts.clear();
        for (class, lesson) in chosen
            .iter()
            .zip(aligned)
            .flat_map(|(sentence, lessons)| classes_of(sentence).into_iter().zip(lessons.unwrap_or_default()))
        {
            lesson.class.into_iter().for_each(|tree| {
                *emissions.counts.entry(class.clone()).or_default().entry(tree).or_default() += 1.0
            });
        }
    }
    Ok(emissions)
}

impl Training {
    /// Sixteen epochs, the seed 1, and English head rules.
    pub fn new() -> Self {
        Self::default()
    }

    /// How often to go over the treebank.
    pub fn epochs(self, epochs: usize) -> Self {
        Self { epochs, ..self }
    }

    /// What chance starts from.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The rules that the grammar was extracted with, if it was.
    pub fn head_rules(self, rules: HeadRules) -> Self {
        Self { rules, ..self }
    }

    /// Learns a model for the parser's grammar. `progress` is called often, and stops training by returning `false`.
    ///
    /// # Errors
    /// If the grammar has no anchors, can parse none of the treebank, or training is stopped.
    pub fn run(
        &self,
        parser: &Parser,
        treebank: &Treebank,
        mut progress: impl FnMut(Progress) -> bool,
    ) -> Result<Model, Error> {
        let report: &mut Report = &mut |stage, done, total| {
            progress(Progress { stage, done, total })
                .then_some(())
                .ok_or_else(|| Error::new("training was stopped"))
        };
        let (aligner, rng) =
            (Aligner { parser, trees: Inventory::new(&parser.grammar()) }, &mut Rng::with_seed(self.seed));
        if aligner.trees.names.is_empty() {
            return Err(Error::new(
                "a model chooses the trees that words anchor, and this grammar has no anchors",
            ));
        }
        let mut sentences: Vec<&Sentence> =
            treebank.sentences.iter().filter(|own| own.words.len() <= LONGEST).collect();
        rng.shuffle(&mut sentences);
        let Syllabus { lessons, emissions, trusts_lexicon } = self.lessons(&aligner, &sentences, report)?;

        let mut counts: BTreeMap<&String, usize> = BTreeMap::new();
        lessons
            .iter()
            .flatten()
            .flat_map(|lesson| &lesson.class)
            .for_each(|class| *counts.entry(class).or_default() += 1);
        let least = 1 + (counts.values().sum::<usize>() / 100_000).min(2);
        let classes: Vec<String> =
            counts.into_iter().filter(|own| own.1 >= least).map(|own| own.0.clone()).collect();
        if classes.is_empty() || emissions.as_ref().is_some_and(|own| own.counts.is_empty()) {
            return Err(Error::new(
                "the grammar parses no sentence of the treebank, so there is nothing to learn from",
            ));
        }
        let features = Features::learn(sentences.iter().flat_map(|sentence| sentence.forms()));
        let target = |lesson: &Lesson| Target {
            class: lesson.class.as_ref().and_then(|class| classes.binary_search(class).ok()),
            head: lesson.head.map(|head| head.map_or(0, |head| head + 1)),
            storey: lesson.storey.map(|storey| storey.min(STOREYS - 1)),
        };
        let examples = sentences.iter().zip(&lessons).filter(|own| !own.1.is_empty());
        let examples: Vec<(Input, Vec<Target>)> = examples
            .map(|(sentence, lessons)| (features.of(&sentence.forms()), lessons.iter().map(target).collect()))
            .collect();
        let width =
            (examples.iter().map(|own| own.0.len()).sum::<usize>().isqrt() / 16 * 16).clamp(32, WIDEST);
        let network =
            self.teach(Network::new(width, features.count(), classes.len(), rng), examples, rng, report)?;
        Ok(Model(Arc::new((
            Header {
                width,
                features,
                classes,
                emissions,
                trusts_lexicon,
                tokeniser: Tokeniser::learn(treebank),
            },
            network,
        ))))
    }

    fn lessons(
        &self,
        aligner: &Aligner,
        sentences: &[&Sentence],
        report: &mut Report,
    ) -> Result<Syllabus, Error> {
        let is_mostly_known = |all: &[Vec<Lesson>]| {
            let known = all.iter().flatten().filter(|own| {
                own.class.as_ref().is_some_and(|tree| aligner.trees.numbers.contains_key(tree))
            });
            known.count() * 10 > all.iter().flatten().filter(|own| own.head.is_some()).count() * 8
        };
        if sentences.iter().all(|own| own.brackets.is_none()) {
            let named: Vec<_> = sentences.iter().map(|own| targets::dependencies(own, true)).collect();
            if is_mostly_known(&named) {
                return Ok(Syllabus::of_trees(named));
            }
            let lessons = sentences.iter().map(|own| targets::dependencies(own, false)).collect();
            return Ok(Syllabus {
                lessons,
                emissions: Some(learn_emissions(aligner, sentences, report)?),
                trusts_lexicon: true,
            });
        }
        let shapes = targets::shapes(&aligner.parser.grammar());
        let extracted: Vec<_> =
            sentences.iter().map(|own| targets::extracted(own, &self.rules, &shapes)).collect();
        if is_mostly_known(&extracted) && aligner.parser.grammar().start() == "ROOT" {
            return Ok(Syllabus { trusts_lexicon: false, ..Syllabus::of_trees(extracted) });
        }
        aligning(sentences, report, |own| aligner.by_brackets(own).unwrap_or_default())
            .map(Syllabus::of_trees)
    }

    fn teach(
        &self,
        network: Network,
        mut examples: Vec<(Input, Vec<Target>)>,
        rng: &mut Rng,
        report: &mut Report,
    ) -> Result<Network, Error> {
        let mut frequencies: BTreeMap<u32, f32> = BTreeMap::new();
        examples
            .iter()
            .flat_map(|own| &own.0[1..])
            .for_each(|word| *frequencies.entry(word[0]).or_default() += 1.0);
        let tokens: usize = examples.iter().map(|own| own.0.len()).sum();
        let total = (self.epochs.saturating_mul(tokens)).max(LEAST_STEPS * tokens.min(BATCH));
        let (mut trainer, mut done) = (Trainer::new(network), 0);
        while done < total {
            // Sentences of one length make the fullest batches.
            rng.shuffle(&mut examples);
            examples.sort_by_key(|own| std::cmp::Reverse(own.0.len()));
            let (mut batches, mut rest) = (Vec::new(), examples.as_slice());
            while let Some(first) = rest.first() {
                let batch;
                (batch, rest) = rest.split_at((BATCH / first.0.len()).next_multiple_of(2).min(rest.len()));
                batches.push(batch);
            }
            rng.shuffle(&mut batches);
            for batch in batches {
                let mut batch: Vec<(Input, &[Target])> =
                    batch.iter().map(|own| (own.0.clone(), own.1.as_slice())).collect();
                // The rarer a word, the more often it stands for those that training never sees.
                for word in batch.iter_mut().flat_map(|own| &mut own.0[1..]) {
                    word[0] = if rng.f32() < 0.05 + 0.6 / (1.0 + frequencies[&word[0]]) {
                        UNKNOWN
                    } else {
                        word[0]
                    };
                }
                done += batch.iter().map(|own| own.0.len()).sum::<usize>();
                let share = (done as f32 / total as f32).min(1.0);
                trainer.step(&batch, RATE * (50.0 * share).min(1.0).min(1.5 * (1.01 - share)), rng);
                report("learning", done.min(total), total)?;
            }
        }
        Ok(trainer.network)
    }
}
