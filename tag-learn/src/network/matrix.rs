//! Dense matrices, and the few things that the network does with them.

use std::ops::Range;

use fastrand::Rng;
use ndarray::linalg::general_mat_mul;
use ndarray::{ArrayView2, ArrayViewMut2};

/// Row by row.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Matrix {
    pub(crate) columns: usize,
    pub(crate) values: Vec<f32>,
}

impl Matrix {
    pub(crate) fn zeros(rows: usize, columns: usize) -> Self {
        Self { columns, values: vec![0.0; rows * columns] }
    }

    pub(super) fn random(rows: usize, columns: usize, bound: f32, rng: &mut Rng) -> Self {
        Self { columns, values: (0..rows * columns).map(|_| (2.0 * rng.f32() - 1.0) * bound).collect() }
    }

    pub(crate) fn rows(&self) -> usize {
        self.values.len() / self.columns
    }

    #[inline]
    pub(crate) fn row(&self, row: usize) -> &[f32] {
        &self.values[row * self.columns..][..self.columns]
    }

    #[inline]
    pub(crate) fn row_mut(&mut self, row: usize) -> &mut [f32] {
        &mut self.values[row * self.columns..][..self.columns]
    }

    pub(super) fn view(&self) -> ArrayView2<'_, f32> {
        self.part(0..self.rows())
    }

    pub(super) fn part(&self, rows: Range<usize>) -> ArrayView2<'_, f32> {
        ArrayView2::from_shape(
            (rows.len(), self.columns),
            &self.values[rows.start * self.columns..rows.end * self.columns],
        )
        .unwrap_or_else(|_| unreachable!("the slice has that shape"))
    }

    /// Adds a product to the rows from `first` on.
    pub(super) fn add_product(&mut self, first: usize, left: ArrayView2<f32>, right: ArrayView2<f32>) {
        let values = &mut self.values[first * self.columns..][..left.nrows() * self.columns];
        // For one row, the general routine spends most of its time on copying `right`.
        if let (1, Some(factors), Some(rows)) = (left.nrows(), left.as_slice(), right.as_slice()) {
            return add_combination(values, factors, rows);
        }
        let mut sum = ArrayViewMut2::from_shape((left.nrows(), self.columns), values)
            .unwrap_or_else(|_| unreachable!("the slice has that shape"));
        general_mat_mul(1.0, &left, &right, 1.0, &mut sum);
    }

    /// The given columns of the given rows.
    pub(super) fn gather(&self, rows: impl Iterator<Item = usize>, columns: Range<usize>) -> Self {
        Self {
            columns: columns.len(),
            values: rows.flat_map(|row| &self.row(row)[columns.clone()]).copied().collect(),
        }
    }

    /// Sets a share of the values to zero, and scales the others up. Returns the factors.
    pub(super) fn drop_out(&mut self, rng: &mut Rng) -> Self {
        let mut factors = Self::zeros(self.rows(), self.columns);
        for some in factors.values.chunks_mut(32) {
            let bits = rng.u64(..);
            (0..).zip(some).for_each(|(index, factor)| {
                *factor = if bits >> (2 * index) & 3 == 0 { 0.0 } else { 4.0 / 3.0 }
            });
        }
        self.scale(&factors);
        factors
    }

    pub(super) fn scale(&mut self, factors: &Self) {
        self.values.iter_mut().zip(&factors.values).for_each(|(value, factor)| *value *= factor);
    }
}

/// Adds each row, times its factor.
fn add_combination(sum: &mut [f32], factors: &[f32], rows: &[f32]) {
    let (columns, (fours, rest)) = (sum.len(), factors.as_chunks::<4>());
    for (factors, rows) in fours.iter().zip(rows.chunks_exact(4 * columns)) {
        let [a, b, c, d] = [0, 1, 2, 3].map(|row| &rows[row * columns..][..columns]);
        (0..columns).for_each(|i| {
            sum[i] += (factors[0] * a[i] + factors[1] * b[i]) + (factors[2] * c[i] + factors[3] * d[i])
        });
    }
    for (factor, row) in rest.iter().zip(rows[4 * fours.len() * columns..].chunks_exact(columns)) {
        sum.iter_mut().zip(row).for_each(|(sum, value)| *sum += factor * value);
    }
}

#[inline]
pub(super) fn add(sum: &mut [f32], values: &[f32]) {
    sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
}

/// A rational approximation, which the compiler can apply to several values at once.
#[inline]
pub(super) fn tanh(x: f32) -> f32 {
    let x = x.clamp(-4.97, 4.97);
    let square = x * x;
    x * (135_135.0 + square * (17_325.0 + square * (378.0 + square)))
        / (135_135.0 + square * (62_370.0 + square * (3150.0 + 28.0 * square)))
}

/// For `x` of at most 0, and likewise.
#[inline]
fn exp(x: f32) -> f32 {
    // Adding this leaves the nearest whole number in the low bits.
    const ROUNDER: f32 = 12_582_912.0;
    let power = x.max(-60.0) * std::f32::consts::LOG2_E;
    let rounded = power + ROUNDER;
    let rest = (power - (rounded - ROUNDER)) * std::f32::consts::LN_2;
    f32::from_bits(rounded.to_bits().wrapping_add(127) << 23)
        * (1.0 + rest * (1.0 + rest * (0.5 + rest * (1.0 / 6.0 + rest / 24.0))))
}

pub(super) fn softmax(scores: &mut [f32]) {
    let best = scores.iter().fold(f32::MIN, |best, &score| if score > best { score } else { best });
    scores.iter_mut().for_each(|score| *score = exp(*score - best));
    let share = 1.0 / scores.iter().sum::<f32>();
    scores.iter_mut().for_each(|score| *score *= share);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_routines_agree_with_the_plain_ones() {
        for x in (0..200).map(|step| step as f32 / -10.0) {
            assert!((tanh(x) - x.tanh()).abs() < 2e-4 && (exp(x) / x.exp() - 1.0).abs() < 1e-3, "{x}");
        }
        let rng = &mut Rng::with_seed(1);
        let (left, right, mut both, mut one) = (
            Matrix::random(2, 7, 1.0, rng),
            Matrix::random(7, 5, 1.0, rng),
            Matrix::zeros(2, 5),
            Matrix::zeros(1, 5),
        );
        both.add_product(0, left.view(), right.view());
        one.add_product(0, left.part(1..2), right.view());
        assert!(one.values.iter().zip(both.row(1)).all(|(one, other)| (one - other).abs() < 1e-5));
    }
}
