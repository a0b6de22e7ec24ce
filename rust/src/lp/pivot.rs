//! The dual simplex method, with steepest edges and a ratio test that flips bounds.

use super::Programme;
use super::factor::{Factor, TINY};
use crate::search::{Halt, Search};

/// What counts as feasible, and as a pivot. Costs and rows are expected to be scaled to about 1.
const PRIMAL_TOLERANCE: f64 = 1e-7;
const DUAL_TOLERANCE: f64 = 1e-9;
const LEAST_PIVOT: f64 = 1e-7;

/// Why a solve ended. The duals are set in each case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The solution is optimal.
    Optimal,
    /// The objective has passed the limit, or there is no solution.
    PastLimit,
    /// The pivots ran out.
    Unfinished,
}

/// The vectors of one pivot.
struct Workspace {
    /// The leaving row of the inverse, and of the whole tableau.
    inverse_row: Vec<f64>,
    row: Vec<f64>,
    /// The entering column of the tableau.
    column: Vec<f64>,
    /// What the flips take from the basic values.
    shift: Vec<f64>,
    /// The columns that could enter, each with the dual step at which it would.
    candidates: Vec<(f64, usize)>,
    flipped: Vec<usize>,
}

impl Programme {
    /// Pivots up to `pivots` times, until the basis is optimal or the objective passes `limit`.
    pub fn solve(
        &mut self,
        limit: f64,
        pivots: usize,
        search: &mut Search,
    ) -> Result<Ending, Halt> {
        let (m, n) = (self.rows.len(), self.cost.len());
        search.charge(self.transpose())?;
        let mut space = Workspace {
            inverse_row: vec![0.0; m],
            row: vec![0.0; n],
            column: vec![0.0; m],
            shift: vec![0.0; m],
            candidates: Vec::new(),
            flipped: Vec::new(),
        };
        if let Some(estimate) = self.estimate.take() {
            self.cross_over(&estimate);
        }
        let mut factor = self.restart(search)?;
        let mut ending = Ending::Unfinished;
        let mut ray = 0.0;
        for _ in 0..pivots {
            if self.basis.objective > limit {
                ending = Ending::PastLimit;
                break;
            }
            let Some((place, excess)) = self.leaving() else {
                ending = Ending::Optimal;
                break;
            };
            let mut work = 3 * m + 2 * n + self.tableau_row(place, &factor, &mut space);
            let Some(entering) = self.entering(excess, &mut space, &mut work) else {
                // The duals can follow this row for ever. Far enough is well past the limit.
                ray = 2.0 * (limit - self.basis.objective + 1.0) / excess;
                (ending, self.basis.objective) = (Ending::PastLimit, f64::INFINITY);
                break;
            };
            let is_accurate =
                self.pivot(place, entering, excess, &mut factor, &mut space, &mut work);
            search.charge(work)?;
            if !is_accurate || factor.is_stale() {
                factor = self.restart(search)?;
            }
        }
        search.charge(self.compute_duals(&factor))?;
        self.basis.duals.iter_mut().zip(&space.inverse_row).for_each(|(y, rho)| *y += ray * rho);
        self.basis.factor = Some(factor);
        Ok(ending)
    }

    fn compute_duals(&mut self, factor: &Factor) -> usize {
        self.basis.duals = self.basis.basic.iter().map(|&column| self.cost[column]).collect();
        factor.solve_transposed(&mut self.basis.duals)
    }

    fn factorise(&mut self, work: &mut usize) -> Factor {
        let basis = &mut self.basis;
        let columns: Vec<_> = basis.basic.iter().map(|&column| self.columns.of(column)).collect();
        let (factor, places) = Factor::new(&columns, work);
        basis.basic.iter().for_each(|&column| basis.side[column] = 1.0);
        // Slacks stand in for the columns that have become dependent.
        let column =
            |(place, &slack): (&Option<usize>, &usize)| place.map_or(slack, |k| basis.basic[k]);
        basis.basic = places.iter().zip(&self.slack).map(column).collect();
        basis.weights =
            places.iter().map(|place| place.map_or(1.0, |k| basis.weights[k])).collect();
        basis.basic.iter().for_each(|&column| basis.side[column] = 0.0);
        factor
    }

    /// Works everything out afresh from the basis, and makes it dual feasible.
    fn restart(&mut self, search: &mut Search) -> Result<Factor, Halt> {
        let mut work = 4 * self.cost.len();
        let factor = self.basis.factor.take().unwrap_or_else(|| self.factorise(&mut work));
        work += self.compute_duals(&factor);
        let basis = &mut self.basis;
        basis.reduced.clone_from(&self.cost);
        for (row, &dual) in self.rows.iter().zip(&basis.duals).filter(|row| row.1.abs() > TINY) {
            row.iter().for_each(|&(column, value)| basis.reduced[column as usize] -= dual * value);
            work += row.len() / 2;
        }
        basis.values.clone_from(&self.rhs);
        basis.objective = self.rhs.iter().zip(&basis.duals).map(|(rhs, dual)| rhs * dual).sum();
        for (column, (side, reduced)) in basis.side.iter_mut().zip(&mut basis.reduced).enumerate() {
            let upper = self.upper[column];
            if *side == 0.0 || upper > 1.0 && (-1e-6..0.0).contains(reduced) {
                *reduced = 0.0;
            } else if *side * *reduced < -10.0 * DUAL_TOLERANCE {
                *side = -*side;
            }
            if *side < 0.0 {
                basis.objective += *reduced * upper;
                for &(row, value) in self.columns.of(column) {
                    basis.values[row as usize] -= value * upper;
                }
            }
        }
        work += factor.solve([&mut basis.values]);
        search.charge(work)?;
        Ok(factor)
    }

    /// The place in the basis that is furthest out of bounds for its norm, and by how much: below
    /// zero if negative, and otherwise above the upper bound.
    fn leaving(&self) -> Option<(usize, f64)> {
        let basis = &self.basis;
        let (mut best, mut score) = (None, 0.0);
        for (place, (&value, &column)) in basis.values.iter().zip(&basis.basic).enumerate() {
            let excess = value.min(0.0) + (value - self.upper[column]).max(0.0);
            if excess.abs() > PRIMAL_TOLERANCE && excess * excess > score * basis.weights[place] {
                (best, score) = (Some((place, excess)), excess * excess / basis.weights[place]);
            }
        }
        best
    }

    fn tableau_row(&self, place: usize, factor: &Factor, space: &mut Workspace) -> usize {
        space.inverse_row.fill(0.0);
        space.inverse_row[place] = 1.0;
        let mut work = factor.solve_transposed(&mut space.inverse_row);
        space.row.fill(0.0);
        for (row, &rho) in self.rows.iter().zip(&space.inverse_row).filter(|row| row.1.abs() > TINY)
        {
            row.iter().for_each(|&(column, value)| space.row[column as usize] += rho * value);
            work += 6 + row.len() / 2;
        }
        work
    }

    /// Passes the columns that are cheaper to flip to their other bound, and then picks the
    /// largest pivot among those that are about to change sign.
    fn entering(&self, excess: f64, space: &mut Workspace, work: &mut usize) -> Option<usize> {
        let Workspace { row, candidates, flipped, .. } = space;
        let (basis, sign) = (&self.basis, excess.signum());
        candidates.resize(row.len(), (0.0, 0));
        let mut count = 0;
        for (column, ((alpha, side), &upper)) in
            row.iter().zip(&basis.side).zip(&self.upper).enumerate()
        {
            candidates[count].1 = column;
            count += usize::from((sign * alpha * side > LEAST_PIVOT) & (upper > 0.0));
        }
        let mut left = &mut candidates[..count];
        for (step, column) in left.iter_mut() {
            *step = (basis.reduced[*column] * basis.side[*column]).max(0.0) / row[*column].abs();
        }
        flipped.clear();
        let mut slope = excess.abs();
        while !left.is_empty() {
            *work += 2 * left.len();
            let least =
                left.iter().fold(f64::INFINITY, |least, c| if c.0 < least { c.0 } else { least });
            let mut tied = 0;
            for k in 0..left.len() {
                if (left[k].0 - least) * row[left[k].1].abs() <= DUAL_TOLERANCE {
                    left.swap(tied, k);
                    tied += 1;
                }
            }
            let (group, rest) = left.split_at_mut(tied);
            let columns = group.iter().map(|candidate| candidate.1);
            slope -= columns.clone().map(|j| row[j].abs() * self.upper[j]).sum::<f64>();
            if slope <= PRIMAL_TOLERANCE || rest.is_empty() || tied == 0 {
                return columns.max_by(|&a, &b| row[a].abs().total_cmp(&row[b].abs()));
            }
            flipped.extend(columns);
            left = rest;
        }
        None
    }

    /// Exchanges two columns, and says whether the factors were still accurate.
    fn pivot(
        &mut self,
        place: usize,
        entering: usize,
        excess: f64,
        factor: &mut Factor,
        space: &mut Workspace,
        work: &mut usize,
    ) -> bool {
        let Workspace { inverse_row, row, column, shift, flipped, .. } = space;
        let basis = &mut self.basis;
        let (leaving, alpha) = (basis.basic[place], row[entering]);
        let step = (basis.reduced[entering] * basis.side[entering]).max(0.0) * basis.side[entering]
            / alpha;
        basis.reduced.iter_mut().zip(&*row).for_each(|(reduced, alpha)| *reduced -= step * alpha);
        (basis.reduced[entering], basis.reduced[leaving]) = (0.0, -step);
        basis.objective += step * excess;
        column.fill(0.0);
        self.columns.of(entering).iter().for_each(|&(i, value)| column[i as usize] = value);
        let weight: f64 = inverse_row.iter().map(|rho| rho * rho).sum();
        *work += 2 * column.len();
        if flipped.is_empty() {
            *work += factor.solve([column, inverse_row]);
        } else {
            shift.fill(0.0);
            for &j in &*flipped {
                let change = basis.side[j] * self.upper[j];
                self.columns.of(j).iter().for_each(|&(i, a)| shift[i as usize] += a * change);
                basis.objective += basis.reduced[j] * change;
                basis.side[j] = -basis.side[j];
            }
            *work += factor.solve([column, inverse_row, shift]);
            basis.values.iter_mut().zip(&*shift).for_each(|(value, change)| *value -= change);
        }
        let pivot = column[place];
        if (pivot - alpha).abs() > 1e-3 * alpha.abs() {
            return false;
        }
        let bound = if excess > 0.0 { self.upper[leaving] } else { 0.0 };
        let (change, inverse) = ((basis.values[place] - bound) / pivot, 1.0 / pivot);
        let vectors =
            basis.values.iter_mut().zip(&mut basis.weights).zip(column.iter().zip(&*inverse_row));
        for ((value, norm), (entry, product)) in vectors {
            let ratio = entry * inverse;
            *value -= change * entry;
            let updated = *norm + ratio * (ratio * weight - 2.0 * product);
            *norm = if updated > 1e-4 { updated } else { 1e-4 };
        }
        let from = if basis.side[entering] < 0.0 { self.upper[entering] } else { 0.0 };
        (basis.values[place], basis.weights[place]) = (from + change, weight / (pivot * pivot));
        (basis.basic[place], basis.side[entering], basis.side[leaving]) =
            (entering, 0.0, -excess.signum());
        factor.update(place, column);
        true
    }
}
