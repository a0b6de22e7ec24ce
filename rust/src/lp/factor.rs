//! The inverse of a basis: sparse LU factors, and an elementary matrix for each pivot since.

use std::sync::Arc;

use fearless_simd::{Level, dispatch};

use super::Entry;
use super::eliminate::{Triangles, eliminate};

/// Smaller values are noise.
pub const TINY: f64 = 1e-11;

/// Takes `factor` times one element of a vector from another.
#[derive(Clone, Copy, Debug, Default)]
pub struct Step {
    pub target: u32,
    pub source: u32,
    pub factor: f64,
}

/// The inverse as it was when the basis was factorised. It is a flat list of steps, because the
/// vectors are mostly dense, and a test for zeros would cost more than it saves.
#[derive(Debug, Default)]
struct Inverse {
    lower: Vec<Step>,
    scales: Vec<f64>,
    upper: Vec<Step>,
}

/// The factors of a basis whose column `i` is pivoted in row `i`.
#[derive(Clone, Debug, Default)]
pub struct Factor {
    inverse: Arc<Inverse>,
    /// For each pivot since: its row, one over its value, and its whole column but for that value.
    updates: Vec<(usize, f64)>,
    columns: Vec<f64>,
    /// What factorising cost, and what the updates have added to the pivots since.
    cost: usize,
    drag: usize,
}

impl Factor {
    /// Factorises as many of `columns` as are independent. Also returns, for each row, the column
    /// pivoted in it; a row without one stands for a unit column.
    pub fn new(columns: &[&[Entry]], work: &mut usize) -> (Self, Vec<Option<usize>>) {
        let (m, mut cost) = (columns.len(), 0);
        let Triangles { pivots, lower, mut upper } = eliminate(columns, &mut cost);
        let mut row_of = vec![None; m];
        for (row, pivot) in (0..).zip(&pivots) {
            pivot.inspect(|pivot| row_of[pivot.0] = Some(row));
        }
        upper.reverse();
        upper
            .retain_mut(|step| row_of[step.source as usize].map(|row| step.source = row).is_some());
        cost += 60 * m + 15 * (lower.len() + upper.len());
        *work += cost;
        let inverse = Arc::new(Inverse {
            lower: interleaved(&lower, m),
            scales: pivots.iter().map(|pivot| pivot.map_or(1.0, |pivot| 1.0 / pivot.1)).collect(),
            upper: interleaved(&upper, m),
        });
        let places = pivots.into_iter().map(|pivot| Some(pivot?.0)).collect();
        (Self { inverse, cost, ..Self::default() }, places)
    }

    /// Replaces each of `vectors` by the inverse times it, and returns the work.
    pub fn solve<const N: usize>(&self, mut vectors: [&mut [f64]; N]) -> usize {
        let Inverse { lower, scales, upper } = &*self.inverse;
        let mut all: Vec<_> = (0..scales.len()).map(|i| vectors.each_ref().map(|x| x[i])).collect();
        apply(lower.iter().copied(), &mut all);
        all.iter_mut().zip(scales).for_each(|(x, scale)| *x = x.map(|x| x * scale));
        apply(upper.iter().copied(), &mut all);
        let mut work = (lower.len() + upper.len()) * N.div_ceil(2) + 2 * N * all.len();
        for (k, vector) in vectors.iter_mut().enumerate() {
            vector.iter_mut().zip(&all).for_each(|(x, all)| *x = all[k]);
            work += dispatch!(Level::new(), _simd => self.apply_updates(vector));
        }
        work
    }

    #[allow(clippy::inline_always, reason = "it must be compiled for the caller's instructions")]
    #[inline(always)]
    fn apply_updates(&self, x: &mut [f64]) -> usize {
        let mut work = 2 * self.updates.len();
        for (&(row, scale), column) in self.updates.iter().zip(self.columns.chunks(x.len().max(1)))
        {
            if x[row].abs() > TINY {
                let value = x[row] * scale;
                x.iter_mut().zip(column).for_each(|(x, entry)| *x -= entry * value);
                x[row] = value;
                work += 10 + x.len() / 8;
            }
        }
        work
    }

    /// Replaces `x` by the inverse's transpose times it, and returns the work.
    pub fn solve_transposed(&self, x: &mut [f64]) -> usize {
        // An update changes one element, so a sparse vector stays sparse through them all.
        let mut filled: Vec<_> = (0..x.len()).filter(|&i| x[i] != 0.0).collect();
        let updates = self.updates.iter().zip(self.columns.chunks(x.len().max(1)));
        for (&(row, scale), column) in updates.rev() {
            let value = (x[row] - filled.iter().map(|&i| column[i] * x[i]).sum::<f64>()) * scale;
            if x[row] == 0.0 && value != 0.0 && !filled.contains(&row) {
                filled.push(row);
            }
            x[row] = value;
        }
        let Inverse { lower, scales, upper } = &*self.inverse;
        let transposed = |step: &Step| Step { target: step.source, source: step.target, ..*step };
        apply(upper.iter().rev().map(transposed), x.as_chunks_mut::<1>().0);
        x.iter_mut().zip(scales).for_each(|(x, scale)| *x *= scale);
        apply(lower.iter().rev().map(transposed), x.as_chunks_mut::<1>().0);
        lower.len() + upper.len() + x.len() + self.updates.len() * filled.len()
    }

    /// Puts in place `row` the column for which [`Self::solve`] gave `column`.
    pub fn update(&mut self, row: usize, column: &[f64]) {
        let first = self.columns.len();
        self.columns.extend_from_slice(column);
        self.columns[first + row] = 0.0;
        self.updates.push((row, 1.0 / column[row]));
        self.drag += self.columns.len() / 4 + self.updates.len().pow(2);
    }

    /// Whether the updates have come to cost more than new factors would.
    pub fn is_stale(&self) -> bool {
        self.drag > self.cost
    }
}

#[inline]
fn apply<const N: usize>(steps: impl Iterator<Item = Step>, x: &mut [[f64; N]]) {
    for Step { target, source, factor } in steps {
        let (source, target) = (x[source as usize], &mut x[target as usize]);
        *target = std::array::from_fn(|k| target[k] - factor * source[k]);
    }
}

/// The same steps in an order with the same effect, in which neighbours seldom share an element.
/// The processor can then work on several at once.
fn interleaved(steps: &[Step], size: usize) -> Vec<Step> {
    let (mut free_from, mut starts) = (vec![0u32; size], vec![0u32; steps.len() + 1]);
    let level_of = |step: &Step| {
        let (target, source) = (step.target as usize, step.source as usize);
        let level = free_from[target].max(free_from[source]);
        (free_from[target], free_from[source]) = (level + 1, level + 1);
        starts[level as usize] += 1;
        level
    };
    let levels: Vec<_> = steps.iter().map(level_of).collect();
    starts.iter_mut().fold(0, |sum, count| sum + std::mem::replace(count, sum));
    let mut sorted = vec![Step::default(); steps.len()];
    for (step, level) in steps.iter().zip(levels) {
        sorted[starts[level as usize] as usize] = *step;
        starts[level as usize] += 1;
    }
    sorted
}
