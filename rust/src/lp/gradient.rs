//! The primal-dual hybrid gradient method, with reflection and Halpern's restarts (Lu and Yang 2024).
//!
//! A step is two passes over the matrix, and new rows and columns hardly disturb it. So it comes
//! within a percent of the optimum long before the simplex method does, though it never ends.

use super::{Entry, Programme, Standing};
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// The rows or the columns of the matrix, packed.
struct Packed {
    ends: Vec<u32>,
    entries: Vec<(u32, f32)>,
    /// Each one's step, which falls with the sum of its magnitudes.
    steps: Vec<f32>,
}

impl Packed {
    fn new<'a>(
        lists: impl Iterator<Item = &'a [Entry]>,
        is_live: impl Fn(usize, usize) -> bool,
        step: f64,
    ) -> Self {
        let mut packed = Self { ends: Vec::new(), entries: Vec::new(), steps: Vec::new() };
        for (own, list) in lists.enumerate() {
            let live = list.iter().filter(|entry| is_live(own, entry.0 as usize));
            packed.entries.extend(live.clone().map(|&(other, value)| (other, value as f32)));
            packed.ends.push(packed.entries.len() as u32);
            packed
                .steps
                .push((step / live.map(|entry| entry.1.abs()).sum::<f64>().max(1.0)) as f32);
        }
        packed
    }

    fn list(&self, own: usize) -> &[(u32, f32)] {
        &self.entries
            [own.checked_sub(1).map_or(0, |k| self.ends[k]) as usize..self.ends[own] as usize]
    }

    /// Adds `multiple` times one list to `sums`, and returns the work.
    #[inline]
    fn spread(&self, own: usize, multiple: f32, sums: &mut [f32]) -> usize {
        let list = self.list(own);
        list.iter().for_each(|&(other, value)| sums[other as usize] += multiple * value);
        4 + list.len() * 2 / 3
    }
}

impl Programme {
    /// Takes a few rounds of steps from the last estimate, and sets the duals, the objective and the estimate.
    pub fn approach(&mut self, search: &mut Search) -> Result<(), Halt> {
        search.charge(self.transpose())?;
        let narrow = |values: &[f64]| values.iter().map(|&value| value as f32).collect::<Vec<_>>();
        // A row with a free slack is an inequality, whose dual is at most zero.
        let ceiling: Vec<_> = self
            .slack
            .iter()
            .map(|&j| if self.upper[j] > 0.0 { 0.0 } else { f32::INFINITY })
            .collect();
        let (cost, rhs, mut upper) = (narrow(&self.cost), narrow(&self.rhs), narrow(&self.upper));
        self.slack.iter().for_each(|&j| upper[j] = 0.0);
        let columns = Packed::new(
            (0..upper.len()).map(|j| self.columns.of(j)),
            |j, _| upper[j] > 0.0,
            1.0 / TUNING.periods.balance,
        );
        let rows = Packed::new(
            self.rows.iter().map(Vec::as_slice),
            |_, j| upper[j] > 0.0,
            TUNING.periods.balance,
        );
        search.charge(6 * rows.entries.len() + 20 * upper.len())?;

        let estimate = self.estimate.get_or_insert_default();
        estimate.resize(upper.len(), 0.0);
        let (mut next_x, mut next_y) = (narrow(estimate), narrow(&self.basis.duals));
        let (mut reduced, mut reflected, mut sums) = (cost.clone(), cost.clone(), rhs.clone());
        for _ in 0..TUNING.periods.restarts {
            let (anchor_x, anchor_y) = (next_x.clone(), next_y.clone());
            let (mut x, mut y) = (next_x.clone(), next_y.clone());
            for step in 0..TUNING.periods.steps {
                let (pull, mut work) = (1.0 / (step + 2) as f32, upper.len() + 2 * rhs.len());
                reduced.copy_from_slice(&cost);
                for (i, &dual) in y.iter().enumerate().filter(|row| row.1.abs() > 1e-6) {
                    work += rows.spread(i, -dual, &mut reduced);
                }
                for j in 0..upper.len() {
                    next_x[j] = within(x[j] - columns.steps[j] * reduced[j], 0.0, upper[j]);
                    reflected[j] = 2.0 * next_x[j] - x[j];
                    x[j] = flush(reflected[j] + pull * (anchor_x[j] - reflected[j]));
                }
                sums.fill(0.0);
                for (j, &value) in
                    reflected.iter().enumerate().filter(|column| column.1.abs() > 0.0)
                {
                    work += columns.spread(j, value, &mut sums);
                }
                for i in 0..rhs.len() {
                    next_y[i] =
                        within(y[i] + rows.steps[i] * (rhs[i] - sums[i]), f32::MIN, ceiling[i]);
                    let reflected = 2.0 * next_y[i] - y[i];
                    y[i] = flush(reflected + pull * (anchor_y[i] - reflected));
                }
                search.charge(work)?;
            }
        }
        let widen =
            |values: &[f32]| values.iter().map(|&value| f64::from(value)).collect::<Vec<_>>();
        (*estimate, self.basis.duals, self.basis.reduced) =
            (widen(&next_x), widen(&next_y), widen(&reduced));
        self.basis.objective = estimate.iter().zip(&self.cost).map(|(x, cost)| x * cost).sum();
        Ok(())
    }

    /// Guesses a basis from an estimate: the columns that lie furthest inside their bounds, and have
    /// the least reduced costs.
    pub(super) fn cross_over(&mut self, estimate: &[f64]) {
        let value = |j: usize| estimate.get(j).copied().unwrap_or(0.0);
        let mut merit: Vec<_> = (0..self.cost.len())
            .map(|j| value(j).min(self.upper[j] - value(j) + 0.1) - self.basis.reduced[j].abs())
            .collect();
        for (&slack, &dual) in self.slack.iter().zip(&self.basis.duals) {
            merit[slack] = if dual == 0.0 { f64::INFINITY } else { dual };
            if self.upper[slack] == 0.0 {
                // The slack is zero, so its cost is free. If it is basic, that sets the dual.
                (self.cost[slack], merit[slack]) = (dual, f64::MIN);
            }
        }
        let mut order: Vec<_> = (0..merit.len()).collect();
        order.sort_by(|&a, &b| merit[b].total_cmp(&merit[a]));
        let mut standings = vec![Standing::Zero; merit.len()];
        order[..self.rows.len()].iter().for_each(|&j| standings[j] = Standing::Basic(1.0));
        self.stand(standings);
    }
}

#[inline]
fn within(value: f32, least: f32, most: f32) -> f32 {
    let value = if value > least { value } else { least };
    if value < most { value } else { most }
}

/// Zeros cost no work.
#[inline]
fn flush(value: f32) -> f32 {
    if value.abs() < 1e-6 { 0.0 } else { value }
}
