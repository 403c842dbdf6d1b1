//! The network: from a sentence's words to the likely class, head and storey of each.
//!
//! A word is the sum of the embeddings of its features. Two layers of memories read the sentence both ways. From what they
//! know at a word, one small layer scores its classes, and a bilinear form scores each other word as its head, after
//! Dozat and Manning (2017). Position 0 stands for the root.

mod adam;
mod layers;
mod matrix;

pub(crate) use adam::Trainer;
use fastrand::Rng;
use layers::{Batch, Linear, Memory};
pub(crate) use matrix::Matrix;
use matrix::{add, softmax};

const DISTANCES: usize = 24;
pub(crate) const STOREYS: usize = 3;

/// The sizes of the upper layers, which follow from the width of an embedding and of a memory.
#[derive(Clone, Copy)]
struct Sizes {
    /// Of what stands for a word's class, and for it as a dependent or a head.
    class: usize,
    arc: usize,
}

impl Sizes {
    fn of(width: usize) -> Self {
        Self { class: width / 4 * 5, arc: width / 8 * 5 }
    }
}

/// For each position, the root first: the numbers of its features.
pub(crate) type Input = Vec<Vec<u32>>;

/// What is right for one word, as far as that is known.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Target {
    pub(crate) class: Option<usize>,
    /// As a position, so 0 is the root.
    pub(crate) head: Option<usize>,
    pub(crate) storey: Option<usize>,
}

/// Probabilities, with a row for each word.
#[derive(Clone, Debug)]
pub(crate) struct Prediction {
    pub(crate) classes: Matrix,
    /// By position of the head.
    pub(crate) heads: Matrix,
    pub(crate) storeys: Matrix,
}

/// All weights but the embeddings, or their gradient.
#[derive(Clone, Debug, PartialEq)]
struct Dense {
    memories: [[Memory; 2]; 2],
    hidden: Linear,
    classes: Linear,
    arcs: Linear,
    distances: Matrix,
}

impl Dense {
    fn matrices(&mut self) -> Vec<&mut Matrix> {
        let memories = self
            .memories
            .iter_mut()
            .flatten()
            .flat_map(|own| [&mut own.input.weights, &mut own.input.bias, &mut own.recurrent]);
        let linear = [&mut self.hidden, &mut self.classes, &mut self.arcs]
            .into_iter()
            .flat_map(|own| [&mut own.weights, &mut own.bias]);
        memories.chain(linear).chain([&mut self.distances]).collect()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Network {
    embeddings: Matrix,
    dense: Dense,
}

/// The way forward through the layers that all predictions share.
struct Tape {
    batch: Batch,
    /// What goes into each layer of memories and into the hidden layer, with the factors of its dropout.
    inputs: Vec<(Matrix, Matrix)>,
    readings: Vec<[layers::Reading; 2]>,
    hidden: Matrix,
}

/// Near distances have a bias each, and far ones share it.
fn distance(dependent: usize, head: usize) -> usize {
    let far = dependent.abs_diff(head);
    let bucket =
        if far < 6 { far } else { (3 + far.ilog2() as usize + usize::from(far >= 6)).min(DISTANCES / 2 - 1) };
    if head == 0 { DISTANCES / 2 } else { bucket + DISTANCES / 2 * usize::from(head > dependent) }
}

impl Network {
    pub(crate) fn width(&self) -> usize {
        self.embeddings.columns
    }

    pub(crate) fn new(width: usize, features: usize, classes: usize, rng: &mut Rng) -> Self {
        let Sizes { class, arc } = Sizes::of(width);
        let memories = [width, 2 * width].map(|inputs| [(); 2].map(|()| Memory::new(inputs, width, rng)));
        let (hidden, classes) =
            (Linear::new(2 * width, class + 2 * arc, rng), Linear::new(class, classes + STOREYS, rng));
        let arcs = Linear { weights: Matrix::zeros(arc, arc), bias: Matrix::zeros(1, arc) };
        let dense = Dense { memories, hidden, classes, arcs, distances: Matrix::zeros(1, DISTANCES) };
        Self { embeddings: Matrix::random(features, width, 0.1, rng), dense }
    }

    /// In the order in which a model file has them.
    pub(crate) fn matrices(&mut self) -> Vec<&mut Matrix> {
        [&mut self.embeddings].into_iter().chain(self.dense.matrices()).collect()
    }

    /// `sentences` come longest first. With `rng`, it drops values out.
    fn forward(&self, sentences: &[&Input], mut rng: Option<&mut Rng>) -> Tape {
        let width = self.width();
        let batch = Batch::new(&sentences.iter().map(|own| own.len()).collect::<Vec<_>>());
        let (mut current, mut inputs, mut readings) =
            (Matrix::zeros(batch.rows(), width), Vec::new(), Vec::new());
        for (sentence, words) in sentences.iter().enumerate() {
            for (position, features) in words.iter().enumerate() {
                features.iter().for_each(|&own| {
                    add(current.row_mut(batch.row(sentence, position)), self.embeddings.row(own as usize))
                });
            }
        }
        let mut drop_out = |mut input: Matrix| {
            (rng.as_deref_mut().map(|rng| input.drop_out(rng)).unwrap_or_default(), input)
        };
        for memories in &self.dense.memories {
            let (factors, input) = drop_out(current);
            let both = [0, 1].map(|side| memories[side].forward(&input, &batch, side == 1));
            let values = (0..batch.rows())
                .flat_map(|row| [0, 1].map(|side| both[side].outputs.row(row)))
                .collect::<Vec<_>>()
                .concat();
            current = Matrix { columns: 2 * width, values };
            inputs.push((input, factors));
            readings.push(both);
        }
        let (factors, input) = drop_out(current);
        let mut hidden = self.dense.hidden.forward(&input);
        hidden.values.iter_mut().for_each(|value| *value = value.max(0.1 * *value));
        inputs.push((input, factors));
        Tape { batch, inputs, readings, hidden }
    }

    /// The probabilities of classes and then of storeys, for each row.
    fn classify(&self, input: &Matrix) -> Matrix {
        let mut scores = self.dense.classes.forward(input);
        for row in scores.values.chunks_mut(scores.columns) {
            let (classes, storeys) = row.split_at_mut(row.len() - STOREYS);
            [classes, storeys].into_iter().for_each(softmax);
        }
        scores
    }

    /// For one sentence: the probability of each position as the head of each word.
    fn attach(&self, dependents: &Matrix, heads: &Matrix) -> Matrix {
        let mut scores = Matrix::zeros(dependents.rows(), heads.rows());
        scores.add_product(0, dependents.view(), heads.view().t());
        for (dependent, row) in (1..).zip(scores.values.chunks_mut(heads.rows())) {
            row.iter_mut()
                .enumerate()
                .for_each(|(head, score)| *score += self.dense.distances.values[distance(dependent, head)]);
            row[dependent] = f32::MIN;
            softmax(row);
        }
        scores
    }

    pub(crate) fn predict(&self, sentence: &Input) -> Prediction {
        let Sizes { class, arc } = Sizes::of(self.width());
        let (hidden, words) = (self.forward(&[sentence], None).hidden, || 1..sentence.len());
        let scores = self.classify(&hidden.gather(words(), 0..class));
        let dependents = self.dense.arcs.forward(&hidden.gather(words(), class..class + arc));
        let heads = self.attach(&dependents, &hidden.gather(0..sentence.len(), class + arc..class + 2 * arc));
        let classes = scores.columns - STOREYS;
        Prediction {
            classes: scores.gather(0..scores.rows(), 0..classes),
            heads,
            storeys: scores.gather(0..scores.rows(), classes..scores.columns),
        }
    }

    /// The gradient of the hidden layer's output, for the cross-entropy of all targets.
    fn blame(&self, tape: &Tape, targets: &[&[Target]], gradient: &mut Dense) -> Matrix {
        let Sizes { class, arc } = Sizes::of(self.width());
        let (Tape { batch, hidden, .. }, all) = (tape, || 0..tape.batch.rows());
        let (of_class, of_dependent) =
            (hidden.gather(all(), 0..class), hidden.gather(all(), class..class + arc));
        let (mut scores, dependents) = (self.classify(&of_class), self.dense.arcs.forward(&of_dependent));
        let (mut blamed, mut blamed_dependents) =
            (Matrix::zeros(batch.rows(), hidden.columns), Matrix::zeros(batch.rows(), arc));
        let subtract = |probabilities: &mut [f32], right: Option<usize>| match right {
            Some(right) => probabilities[right] -= 1.0,
            None => probabilities.fill(0.0),
        };
        for (sentence, targets) in targets.iter().enumerate() {
            let rows = || (0..=targets.len()).map(|position| batch.row(sentence, position));
            let (own_dependents, heads) = (
                dependents.gather(rows().skip(1), 0..arc),
                hidden.gather(rows(), class + arc..hidden.columns),
            );
            let mut arcs = self.attach(&own_dependents, &heads);
            scores.row_mut(batch.row(sentence, 0)).fill(0.0);
            for ((word, target), row) in targets.iter().enumerate().zip(rows().skip(1)) {
                let (classes, storeys) =
                    scores.row_mut(row).split_at_mut(self.dense.classes.bias.columns - STOREYS);
                [(classes, target.class), (storeys, target.storey), (arcs.row_mut(word), target.head)]
                    .into_iter()
                    .for_each(|(own, right)| subtract(own, right));
                arcs.row(word)
                    .iter()
                    .enumerate()
                    .for_each(|(head, error)| gradient.distances.values[distance(word + 1, head)] += error);
            }
            let (mut to_dependents, mut to_heads) =
                (Matrix::zeros(targets.len(), arc), Matrix::zeros(heads.rows(), arc));
            to_dependents.add_product(0, arcs.view(), heads.view());
            to_heads.add_product(0, arcs.view().t(), own_dependents.view());
            rows()
                .skip(1)
                .enumerate()
                .for_each(|(word, row)| add(blamed_dependents.row_mut(row), to_dependents.row(word)));
            rows().enumerate().for_each(|(position, row)| {
                add(&mut blamed.row_mut(row)[class + arc..], to_heads.row(position))
            });
        }
        let (mut to_class, mut to_dependent) =
            (Matrix::zeros(batch.rows(), class), Matrix::zeros(batch.rows(), arc));
        self.dense.classes.backward(&of_class, &scores, &mut gradient.classes, &mut to_class);
        self.dense.arcs.backward(&of_dependent, &blamed_dependents, &mut gradient.arcs, &mut to_dependent);
        for row in all() {
            add(blamed.row_mut(row), to_class.row(row));
            add(&mut blamed.row_mut(row)[class..], to_dependent.row(row));
        }
        blamed
    }

    /// Adds to `gradient`, and returns that of each word's embedding, sentence after sentence.
    fn learn(
        &self,
        sentences: &[&Input],
        targets: &[&[Target]],
        gradient: &mut Dense,
        rng: Option<&mut Rng>,
    ) -> Matrix {
        let width = self.width();
        let tape = self.forward(sentences, rng);
        let mut blamed = self.blame(&tape, targets, gradient);
        let Tape { batch, inputs, readings, hidden } = tape;
        blamed
            .values
            .iter_mut()
            .zip(&hidden.values)
            .for_each(|(blame, value)| *blame *= if *value > 0.0 { 1.0 } else { 0.1 });
        let mut above = Matrix::zeros(batch.rows(), 2 * width);
        self.dense.hidden.backward(&inputs[2].0, &blamed, &mut gradient.hidden, &mut above);
        for (layer, both) in readings.into_iter().enumerate().rev() {
            above.scale(&inputs[layer + 1].1);
            let (input, mut below) = (&inputs[layer].0, Matrix::zeros(batch.rows(), inputs[layer].0.columns));
            for (side, reading) in both.into_iter().enumerate() {
                let (memory, own) = (&self.dense.memories[layer][side], &mut gradient.memories[layer][side]);
                let gates = memory.backward(
                    reading,
                    above.gather(0..batch.rows(), side * width..(side + 1) * width),
                    (&batch, side == 1),
                    own,
                );
                memory.input.backward(input, &gates, &mut own.input, &mut below);
            }
            above = below;
        }
        above.scale(&inputs[0].1);
        let batch = &batch;
        above.gather(
            sentences.iter().enumerate().flat_map(|(sentence, own)| {
                (0..own.len()).map(move |position| batch.row(sentence, position))
            }),
            0..width,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gradient_is_the_slope_of_the_loss() {
        let rng = &mut Rng::with_seed(1);
        let mut network = Network::new(32, 9, 4, rng);
        network.dense.arcs = Linear::new(20, 20, rng);
        network.embeddings = Matrix::random(9, 32, 1.0, rng);
        let sentences: [Input; 2] =
            [vec![vec![0], vec![1, 2], vec![3], vec![4]], vec![vec![0], vec![5], vec![6]]];
        let target = |class, head| Target { class: Some(class), head: Some(head), storey: None };
        let targets = [vec![target(1, 2), target(0, 0), target(3, 1)], vec![target(2, 0), target(2, 1)]];
        let loss = |network: &Network| -> f32 {
            let each = sentences.iter().zip(&targets).flat_map(|(sentence, targets)| {
                let own = network.predict(sentence);
                targets.iter().enumerate().map(move |(word, right)| {
                    own.classes.row(word)[right.class.unwrap()] * own.heads.row(word)[right.head.unwrap()]
                })
            });
            each.map(|likelihood| -likelihood.ln()).sum()
        };
        let mut gradient = network.dense.clone();
        gradient.matrices().into_iter().for_each(|own| own.values.fill(0.0));
        network.learn(&[&sentences[0], &sentences[1]], &[&targets[0], &targets[1]], &mut gradient, None);
        for (index, own) in gradient.matrices().into_iter().enumerate() {
            let (place, slope) =
                own.values.iter().enumerate().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).unwrap();
            let [less, more] = [-0.01, 0.01].map(|step| {
                let mut moved = network.clone();
                moved.dense.matrices()[index].values[place] += step;
                loss(&moved)
            });
            assert!(
                ((more - less) / 0.02 / slope - 1.0).abs() < 0.1,
                "matrix {index}: {slope}, and {}",
                (more - less) / 0.02
            );
        }
    }
}
