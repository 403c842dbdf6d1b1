//! Training steps, by Kingma and Ba's Adam.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::matrix::{Matrix, add};
use super::{Dense, Input, Network, Target};

/// Each batch is learned in this many parts, each on its own thread. The number is fixed so that the result is.
const SHARDS: usize = 2;
const MEMORIES: [f32; 2] = [0.9, 0.98];

pub(crate) struct Trainer {
    pub(crate) network: Network,
    gradients: [Dense; SHARDS],
    /// For each of the network's matrices: the running means of the gradient and of its square.
    moments: Vec<[Vec<f32>; 2]>,
    steps: i32,
}

fn update(weights: &mut [f32], gradient: &[f32], [means, squares]: [&mut [f32]; 2], rate: f32) {
    for (((weight, gradient), mean), square) in weights.iter_mut().zip(gradient).zip(means).zip(squares) {
        // The tiny constants keep both from decaying into subnormal numbers, which are very slow.
        *mean = MEMORIES[0] * *mean + (1.0 - MEMORIES[0]) * gradient + 1e-20;
        *square = MEMORIES[1] * *square + (1.0 - MEMORIES[1]) * (gradient * gradient + 1e-8);
        *weight -= rate * *mean / square.sqrt();
    }
}

impl Trainer {
    pub(crate) fn new(mut network: Network) -> Self {
        let moments =
            network.matrices().into_iter().map(|own| [(); 2].map(|()| vec![0.0; own.values.len()])).collect();
        Self { gradients: [(); SHARDS].map(|()| network.dense.clone()), network, moments, steps: 0 }
    }

    /// `batch` comes longest first.
    pub(crate) fn step(&mut self, batch: &[(Input, &[Target])], rate: f32, rng: &mut Rng) {
        let (network, mut by_feature) = (&self.network, BTreeMap::<u32, Vec<f32>>::new());
        let width = network.width();
        let shards = self.gradients.iter_mut().enumerate().map(|(shard, gradient)| {
            let (mut rng, (inputs, targets)): (_, (Vec<&Input>, Vec<&[Target]>)) =
                (rng.fork(), batch.iter().skip(shard).step_by(SHARDS).map(|own| (&own.0, own.1)).unzip());
            move || {
                gradient.matrices().into_iter().for_each(|own| own.values.fill(0.0));
                let of_words = if inputs.is_empty() {
                    Matrix::default()
                } else {
                    network.learn(&inputs, &targets, gradient, Some(&mut rng))
                };
                (inputs, of_words)
            }
        });
        let learned: Vec<_> = std::thread::scope(|threads| {
            let running: Vec<_> = shards.map(|shard| threads.spawn(shard)).collect();
            running
                .into_iter()
                .map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                .collect()
        });
        for (inputs, of_words) in &learned {
            for (features, gradient) in inputs.iter().copied().flatten().zip(of_words.values.chunks(width)) {
                features.iter().for_each(|&feature| {
                    add(by_feature.entry(feature).or_insert_with(|| vec![0.0; width]), gradient)
                });
            }
        }

        self.steps += 1;
        let rate = rate * (1.0 - MEMORIES[1].powi(self.steps)).sqrt() / (1.0 - MEMORIES[0].powi(self.steps));
        let ([sum, others @ ..], (of_embeddings, moments)) =
            (&mut self.gradients, self.moments.split_at_mut(1));
        for other in others {
            sum.matrices()
                .into_iter()
                .zip(other.matrices())
                .for_each(|(sum, other)| add(&mut sum.values, &other.values));
        }
        let Network { embeddings, dense } = &mut self.network;
        std::thread::scope(|threads| {
            // Only the embeddings that the batch has are touched.
            threads.spawn(|| {
                for (feature, gradient) in
                    by_feature.iter().map(|(&feature, gradient)| (feature as usize, gradient))
                {
                    let moments = of_embeddings[0].each_mut().map(|own| &mut own[feature * width..][..width]);
                    update(embeddings.row_mut(feature), gradient, moments, rate);
                }
            });
            for ((weights, gradient), moments) in
                dense.matrices().into_iter().zip(sum.matrices()).zip(moments)
            {
                update(
                    &mut weights.values,
                    &gradient.values,
                    moments.each_mut().map(Vec::as_mut_slice),
                    rate,
                );
            }
        });
    }
}
