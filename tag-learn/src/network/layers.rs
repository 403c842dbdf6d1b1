//! Layers, each with its way forward and its gradient. One matrix has a row for each token of a batch.

use std::ops::Range;

use fastrand::Rng;

use super::matrix::{Matrix, add, tanh};

/// Sentences side by side, longest first: all first tokens, then all second ones, and so on.
pub(super) struct Batch {
    /// By position: its rows.
    steps: Vec<Range<usize>>,
}

impl Batch {
    pub(super) fn new(lengths: &[usize]) -> Self {
        let sizes = (0..lengths[0]).map(|position| lengths.partition_point(|&length| length > position));
        Self { steps: sizes.scan(0, |end, size| Some(std::mem::replace(end, *end + size)..*end)).collect() }
    }

    pub(super) fn row(&self, sentence: usize, position: usize) -> usize {
        self.steps[position].start + sentence
    }

    pub(super) fn rows(&self) -> usize {
        self.steps.last().map_or(0, |last| last.end)
    }

    /// In the order of reading: the rows of each position, and those that come before them.
    fn readings(&self, backwards: bool) -> Vec<[Range<usize>; 2]> {
        let with_earlier = |position: usize| {
            let (rows, earlier) = (
                self.steps[position].clone(),
                self.steps.get(if backwards { position + 1 } else { position.wrapping_sub(1) }),
            );
            [rows.clone(), earlier.map_or(0..0, |own| own.start..own.start + own.len().min(rows.len()))]
        };
        (0..self.steps.len())
            .map(|step| with_earlier(if backwards { self.steps.len() - 1 - step } else { step }))
            .collect()
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Linear {
    pub(super) weights: Matrix,
    pub(super) bias: Matrix,
}

impl Linear {
    pub(super) fn new(inputs: usize, outputs: usize, rng: &mut Rng) -> Self {
        Self {
            weights: Matrix::random(inputs, outputs, (3.0 / inputs as f32).sqrt(), rng),
            bias: Matrix::zeros(1, outputs),
        }
    }

    pub(super) fn forward(&self, input: &Matrix) -> Matrix {
        let mut output = Matrix { columns: self.bias.columns, values: self.bias.values.repeat(input.rows()) };
        output.add_product(0, input.view(), self.weights.view());
        output
    }

    /// Adds to its own `gradient`, and to that of its input.
    pub(super) fn backward(
        &self,
        input: &Matrix,
        of_output: &Matrix,
        gradient: &mut Self,
        of_input: &mut Matrix,
    ) {
        gradient.weights.add_product(0, input.view().t(), of_output.view());
        of_output.values.chunks(of_output.columns).for_each(|row| add(&mut gradient.bias.values, row));
        of_input.add_product(0, of_output.view(), self.weights.view().t());
    }
}

/// A long short-term memory that reads one way. Its gates are input, forget, output and candidate, side by side.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Memory {
    pub(super) input: Linear,
    pub(super) recurrent: Matrix,
}

/// What the gradient needs of the way forward.
pub(super) struct Reading {
    gates: Matrix,
    cells: Matrix,
    pub(super) outputs: Matrix,
}

impl Memory {
    pub(super) fn new(inputs: usize, size: usize, rng: &mut Rng) -> Self {
        let mut input = Linear::new(inputs, 4 * size, rng);
        // It starts out remembering.
        input.bias.values[size..2 * size].fill(1.0);
        Self { input, recurrent: Matrix::random(size, 4 * size, (1.0 / size as f32).sqrt(), rng) }
    }

    pub(super) fn forward(&self, input: &Matrix, batch: &Batch, backwards: bool) -> Reading {
        let (size, mut gates) = (self.recurrent.rows(), self.input.forward(input));
        let (mut cells, mut outputs, mut cell) =
            (Matrix::zeros(input.rows(), size), Matrix::zeros(input.rows(), size), vec![0.0; size]);
        for [rows, earlier] in batch.readings(backwards) {
            gates.add_product(rows.start, outputs.part(earlier.clone()), self.recurrent.view());
            for (index, row) in rows.enumerate() {
                let (switches, candidate) = gates.row_mut(row).split_at_mut(3 * size);
                switches.iter_mut().for_each(|gate| *gate = 0.5 + 0.5 * tanh(0.5 * *gate));
                candidate.iter_mut().for_each(|gate| *gate = tanh(*gate));
                if index < earlier.len() {
                    cell.copy_from_slice(cells.row(earlier.start + index))
                } else {
                    cell.fill(0.0)
                }
                let ([input, forget, output], candidate) =
                    ([0, 1, 2].map(|gate| &switches[gate * size..][..size]), &candidate[..size]);
                let (own_cell, own_output, cell) =
                    (&mut cells.row_mut(row)[..size], &mut outputs.row_mut(row)[..size], &cell[..size]);
                for unit in 0..size {
                    own_cell[unit] = forget[unit] * cell[unit] + input[unit] * candidate[unit];
                    own_output[unit] = output[unit] * tanh(own_cell[unit]);
                }
            }
        }
        Reading { gates, cells, outputs }
    }

    /// Returns the gradient of the gates, for the input layer to go on with.
    pub(super) fn backward(
        &self,
        reading: Reading,
        mut of_outputs: Matrix,
        (batch, backwards): (&Batch, bool),
        gradient: &mut Self,
    ) -> Matrix {
        let (size, Reading { mut gates, cells, outputs }) = (self.recurrent.rows(), reading);
        let (mut of_cells, mut earlier_outputs, nothing) =
            (Matrix::zeros(cells.rows(), size), Matrix::zeros(cells.rows(), size), vec![0.0; size]);
        let transposed = self.recurrent.view().t().as_standard_layout().into_owned();
        for [rows, earlier] in batch.readings(backwards).into_iter().rev() {
            for (index, row) in rows.clone().enumerate() {
                let before = (index < earlier.len()).then_some(earlier.start + index);
                let (cell, earlier_cell) =
                    (&cells.row(row)[..size], &before.map_or(&nothing[..], |row| cells.row(row))[..size]);
                let (of_cell, of_output) = (&mut of_cells.row_mut(row)[..size], &of_outputs.row(row)[..size]);
                let (input, rest) = gates.row_mut(row).split_at_mut(size);
                let (forget, rest) = rest.split_at_mut(size);
                let (output, candidate) = rest.split_at_mut(size);
                for (unit, candidate) in candidate[..size].iter_mut().enumerate() {
                    let (i, f, o, g, squashed) =
                        (input[unit], forget[unit], output[unit], *candidate, tanh(cell[unit]));
                    let change = of_cell[unit] + of_output[unit] * o * (1.0 - squashed * squashed);
                    (input[unit], forget[unit]) =
                        (change * g * i * (1.0 - i), change * earlier_cell[unit] * f * (1.0 - f));
                    (output[unit], *candidate) =
                        (of_output[unit] * squashed * o * (1.0 - o), change * i * (1.0 - g * g));
                    of_cell[unit] = change * f;
                }
                if let Some(before) = before {
                    of_cells.values.copy_within(row * size..(row + 1) * size, before * size);
                    earlier_outputs.row_mut(row).copy_from_slice(outputs.row(before));
                }
            }
            of_outputs.add_product(
                earlier.start,
                gates.part(rows.start..rows.start + earlier.len()),
                transposed.view(),
            );
        }
        gradient.recurrent.add_product(0, earlier_outputs.view().t(), gates.view());
        gates
    }
}
