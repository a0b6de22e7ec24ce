//! A linear programme with its basis, and the ways to change it.

use super::factor::Factor;
use super::lists::Lists;

/// The upper bound of an inequality's slack. With it, any basis can be made dual feasible.
pub const FAR: f64 = 1e4;

/// The index of a row or a column, and a coefficient.
pub type Entry = (u32, f64);

/// The least `cost · x` such that `A x = rhs` and `0 ≤ x ≤ upper`. Each row has a slack column.
#[derive(Clone, Debug, Default)]
pub struct Programme {
    pub(super) rows: Vec<Vec<Entry>>,
    /// The same by columns, as it was when last [`Self::transpose`]d.
    pub(super) columns: Lists<Entry>,
    is_transposed: bool,
    pub(super) cost: Vec<f64>,
    /// Each column's upper bound.
    pub upper: Vec<f64>,
    /// Each row's right-hand side.
    pub rhs: Vec<f64>,
    pub(super) slack: Vec<usize>,
    /// The solution of the gradient method, until the simplex method takes over.
    pub(super) estimate: Option<Vec<f64>>,
    /// The current basis. An earlier one may be put back, if only bounds and sides have changed.
    pub basis: Basis,
}

/// A column's part in a basis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Standing {
    /// It is at zero.
    Zero,
    /// It is at its upper bound.
    Upper,
    /// It is basic, and its row of the inverse has about this squared norm.
    Basic(f32),
}

/// Where the method stands.
#[derive(Clone, Debug, Default)]
pub struct Basis {
    /// The basic columns, and their values.
    pub(super) basic: Vec<usize>,
    pub(super) values: Vec<f64>,
    /// The squared norm of each row of the inverse, or an estimate.
    pub(super) weights: Vec<f64>,
    /// For each column: 1 at zero, -1 at its upper bound, and 0 if it is basic.
    pub(super) side: Vec<f64>,
    pub(super) reduced: Vec<f64>,
    /// `None` after a change to the rows.
    pub(super) factor: Option<Factor>,
    /// Each row's dual value after a solve.
    pub duals: Vec<f64>,
    /// The dual objective after a solve.
    pub objective: f64,
}

impl Programme {
    /// Adds a column, and returns its index.
    pub fn add_column(
        &mut self,
        cost: f64,
        upper: f64,
        entries: impl IntoIterator<Item = Entry>,
    ) -> usize {
        let index = self.cost.len();
        for (row, value) in entries {
            self.rows[row as usize].push((index as u32, value));
        }
        self.is_transposed = false;
        self.cost.push(cost);
        self.upper.push(upper);
        self.basis.side.push(1.0);
        self.basis.reduced.push(0.0);
        index
    }

    /// Adds a row whose sum is at most `rhs`, or equal to it. Its slack is the next column.
    pub fn add_row(&mut self, entries: Vec<Entry>, rhs: f64, is_equation: bool) {
        let index = self.rows.len() as u32;
        self.rows.push(entries);
        self.rhs.push(rhs);
        let slack = self.add_column(0.0, if is_equation { 0.0 } else { FAR }, [(index, 1.0)]);
        self.slack.push(slack);
        let basis = &mut self.basis;
        (basis.side[slack], basis.factor) = (0.0, None);
        basis.basic.push(slack);
        basis.values.push(0.0);
        basis.weights.push(1.0);
        basis.duals.push(0.0);
    }

    /// Holds the sum of a row between two values.
    pub fn confine(&mut self, row: usize, least: f64, most: f64) {
        (self.rhs[row], self.upper[self.slack[row]]) = (most, most - least);
    }

    /// Brings the columns up to date with the rows, and returns the work.
    pub(super) fn transpose(&mut self) -> usize {
        if std::mem::replace(&mut self.is_transposed, true) {
            return 0;
        }
        let mut counts = vec![0; self.cost.len()];
        self.rows.iter().flatten().for_each(|&(column, _)| counts[column as usize] += 1);
        self.columns = Lists::new(&counts);
        for (row, entries) in (0..).zip(&self.rows) {
            entries.iter().for_each(|&(j, value)| self.columns.push(j as usize, (row, value)));
        }
        4 * self.entries() + 3 * counts.len()
    }

    /// Each column's part in the basis.
    pub fn standings(&self) -> Vec<Standing> {
        let at_bound = |&side: &f64| if side < 0.0 { Standing::Upper } else { Standing::Zero };
        let mut standings: Vec<_> = self.basis.side.iter().map(at_bound).collect();
        for (&column, &weight) in self.basis.basic.iter().zip(&self.basis.weights) {
            standings[column] = Standing::Basic(weight as f32);
        }
        standings
    }

    /// Starts the next solve from these standings. As many must be basic as there are rows.
    pub fn stand(&mut self, standings: impl IntoIterator<Item = Standing>) {
        let basis = &mut self.basis;
        (basis.basic, basis.weights, basis.factor) = (Vec::new(), Vec::new(), None);
        for (column, standing) in standings.into_iter().enumerate() {
            basis.side[column] = match standing {
                Standing::Zero => 1.0,
                Standing::Upper => -1.0,
                Standing::Basic(weight) => {
                    basis.basic.push(column);
                    basis.weights.push(weight.into());
                    0.0
                }
            };
        }
        assert_eq!(basis.basic.len(), self.rows.len());
    }

    /// Whether the last solve was by the gradient method.
    pub fn is_estimate(&self) -> bool {
        self.estimate.is_some()
    }

    /// The value of each column.
    pub fn solution(&self) -> Vec<f64> {
        if let Some(estimate) = &self.estimate {
            return estimate.clone();
        }
        let Basis { basic, values, side, .. } = &self.basis;
        let at_bound = |(&side, &upper): (&f64, &f64)| if side < 0.0 { upper } else { 0.0 };
        let mut x: Vec<_> = side.iter().zip(&self.upper).map(at_bound).collect();
        basic.iter().zip(values).for_each(|(&column, &value)| x[column] = value);
        x
    }

    /// Whether a row's slack is basic, so that the row may be removed.
    pub fn is_slack(&self, row: usize) -> bool {
        self.basis.side[self.slack[row]] == 0.0
            && (self.estimate.is_none() || self.basis.duals[row] == 0.0)
    }

    /// The reduced cost of a column that is not basic. Only such a column may be removed.
    pub fn reduced_cost(&self, column: usize) -> Option<f64> {
        (self.basis.side[column] != 0.0).then(|| self.basis.reduced[column])
    }

    /// The number of coefficients.
    pub fn entries(&self) -> usize {
        self.rows.iter().map(Vec::len).sum()
    }

    /// Keeps the marked rows and columns. It unmarks the slacks of the rows that go.
    pub fn retain(&mut self, rows: &[bool], columns: &mut [bool]) {
        self.slack.iter().zip(rows).for_each(|(&slack, &kept)| columns[slack] = kept);
        let column_index = renumbering(columns);
        retain(&mut self.rows, rows);
        for row in &mut self.rows {
            row.retain_mut(|entry| {
                let old = entry.0 as usize;
                entry.0 = column_index[old];
                columns[old]
            });
        }
        self.is_transposed = false;
        let basis = &mut self.basis;
        let places: Vec<_> = basis.basic.iter().map(|&column| columns[column]).collect();
        retain(&mut basis.basic, &places);
        retain(&mut basis.values, &places);
        retain(&mut basis.weights, &places);
        retain(&mut basis.duals, rows);
        retain(&mut self.rhs, rows);
        retain(&mut self.slack, rows);
        for values in [&mut self.cost, &mut self.upper, &mut basis.side, &mut basis.reduced] {
            retain(values, columns);
        }
        for column in basis.basic.iter_mut().chain(&mut self.slack) {
            *column = column_index[*column] as usize;
        }
        basis.factor = None;
        self.estimate.iter_mut().for_each(|estimate| retain(estimate, columns));
    }
}

fn renumbering(kept: &[bool]) -> Vec<u32> {
    kept.iter()
        .scan(0, |next, &kept| Some(std::mem::replace(next, *next + u32::from(kept))))
        .collect()
}

/// Keeps the marked items.
pub fn retain<T>(items: &mut Vec<T>, kept: &[bool]) {
    let mut kept = kept.iter();
    items.retain(|_| kept.next() == Some(&true));
}
