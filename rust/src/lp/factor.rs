//! The inverse of a basis: sparse LU factors, and an elementary matrix for each pivot since.

use super::Entry;

/// Smaller values are noise.
pub const TINY: f64 = 1e-11;
/// A pivot must be this large, and this part of the largest in its column.
const LEAST_PIVOT: f64 = 1e-7;
const THRESHOLD: f64 = 0.1;

/// A product of elementary matrices. Each scales one element, and takes multiples of it from others.
#[derive(Clone, Debug, Default)]
struct Product {
    /// The element, its scale, and one past its last entry.
    steps: Vec<(u32, u32, f64)>,
    entries: Vec<Entry>,
}

impl Product {
    fn push(&mut self, index: usize, scale: f64, entries: impl IntoIterator<Item = Entry>) {
        let before = self.entries.len();
        self.entries.extend(entries);
        if self.entries.len() > before || (scale - 1.0).abs() > 0.0 {
            self.steps.push((index as u32, self.entries.len() as u32, scale));
        }
    }

    fn apply(&self, x: &mut [f64]) -> usize {
        let (mut first, mut work) = (0, self.steps.len());
        for &(index, end, scale) in &self.steps {
            let entries = &self.entries[first..end as usize];
            first = end as usize;
            if x[index as usize].abs() > TINY {
                let value = x[index as usize] * scale;
                x[index as usize] = value;
                for &(other, factor) in entries {
                    x[other as usize] -= factor * value;
                }
                work += 4 + entries.len() / 2;
            }
        }
        work
    }

    fn apply_transposed(&self, x: &mut [f64]) -> usize {
        for (k, &(index, end, scale)) in self.steps.iter().enumerate().rev() {
            let first = k.checked_sub(1).map_or(0, |k| self.steps[k].1);
            let entries = &self.entries[first as usize..end as usize];
            let sum: f64 = entries.iter().map(|&(other, factor)| factor * x[other as usize]).sum();
            x[index as usize] = (x[index as usize] - sum) * scale;
        }
        4 * self.steps.len() + self.entries.len() / 2
    }
}

/// The factors of a basis whose column `i` is pivoted in row `i`.
#[derive(Clone, Debug, Default)]
pub struct Factor {
    forward: Product,
    /// The transpose, also by columns, so that it too skips zeros.
    backward: Product,
    updates: Product,
}

/// One elimination: the rest of its row, by column, and the multiples for the other rows.
struct Pivot {
    row: usize,
    column: usize,
    value: f64,
    upper: Vec<Entry>,
    lower: Vec<Entry>,
}

impl Factor {
    /// Factorises as many of `columns` as are independent. Also returns, for each row, the column
    /// pivoted in it; a row without one stands for a unit column.
    pub fn new(columns: &[&[Entry]], work: &mut usize) -> (Self, Vec<Option<usize>>) {
        let m = columns.len();
        let pivots = Elimination::new(columns).run(work);
        let (mut column_of, mut row_of) = (vec![None; m], vec![None; m]);
        for pivot in &pivots {
            (column_of[pivot.row], row_of[pivot.column]) =
                (Some(pivot.column), Some(pivot.row as u32));
        }
        let upper = |pivot: &Pivot| -> Vec<Entry> {
            pivot
                .upper
                .iter()
                .filter_map(|&(j, value)| Some((row_of[j as usize]?, value)))
                .collect()
        };
        let (mut upper_columns, mut lower_rows) = (vec![Vec::new(); m], vec![Vec::new(); m]);
        let mut factor = Self::default();
        for pivot in &pivots {
            let (row, entries) = (pivot.row as u32, upper(pivot));
            for &(j, value) in &entries {
                upper_columns[j as usize].push((row, value));
            }
            for &(i, value) in &pivot.lower {
                lower_rows[i as usize].push((row, value));
            }
            factor.forward.push(pivot.row, 1.0, pivot.lower.iter().copied());
            factor.backward.push(pivot.row, 1.0 / pivot.value, entries);
        }
        for row in (0..m).filter(|&row| column_of[row].is_none()) {
            factor.backward.push(row, 1.0, lower_rows[row].drain(..));
        }
        for pivot in pivots.iter().rev() {
            factor.forward.push(pivot.row, 1.0 / pivot.value, upper_columns[pivot.row].drain(..));
            factor.backward.push(pivot.row, 1.0, lower_rows[pivot.row].drain(..));
        }
        *work += 200 * m + 25 * factor.forward.entries.len();
        (factor, column_of)
    }

    /// Replaces `x` by the inverse times it, and returns the work.
    pub fn solve(&self, x: &mut [f64]) -> usize {
        self.forward.apply(x) + self.updates.apply(x)
    }

    /// The same with the inverse's transpose.
    pub fn solve_transposed(&self, x: &mut [f64]) -> usize {
        self.updates.apply_transposed(x) + self.backward.apply(x)
    }

    /// Puts in place `row` the column for which [`Self::solve`] gave `column`.
    pub fn update(&mut self, row: usize, column: &[f64]) {
        let others = (0..).zip(column.iter().copied());
        let others = others.filter(|&(i, value)| value.abs() > TINY && i as usize != row);
        self.updates.push(row, 1.0 / column[row], others);
    }

    /// Whether the updates have come to cost more than new factors would.
    pub fn is_stale(&self) -> bool {
        let Product { steps, entries } = &self.updates;
        steps.len() > 100 || steps.len() * entries.len() > 100 * (self.forward.entries.len() + 2000)
    }
}

/// Gaussian elimination that keeps the factors sparse, in the manner of Markowitz.
struct Elimination {
    /// Entries of eliminated columns linger until a row is next rewritten.
    rows: Vec<Vec<Entry>>,
    /// The rows of each column, eliminated ones among them.
    columns: Vec<Vec<u32>>,
    /// The live entries of each row and column, or [`DONE`].
    row_count: Vec<usize>,
    column_count: Vec<usize>,
    /// The rows and columns that were lately down to one entry.
    single_rows: Vec<usize>,
    single_columns: Vec<usize>,
}

const DONE: usize = usize::MAX;

impl Elimination {
    fn new(columns: &[&[Entry]]) -> Self {
        let mut row_count = vec![0; columns.len()];
        columns.iter().copied().flatten().for_each(|&(i, _)| row_count[i as usize] += 1);
        let mut rows: Vec<_> = row_count.iter().map(|&count| Vec::with_capacity(count)).collect();
        for (column, j) in columns.iter().zip(0..) {
            column.iter().for_each(|&(i, value)| rows[i as usize].push((j, value)));
        }
        let column_count: Vec<_> = columns.iter().map(|column| column.len()).collect();
        let single = |counts: &[usize]| (0..counts.len()).filter(|&k| counts[k] == 1).collect();
        Self {
            rows,
            columns: columns.iter().map(|column| column.iter().map(|e| e.0).collect()).collect(),
            single_rows: single(&row_count),
            single_columns: single(&column_count),
            row_count,
            column_count,
        }
    }

    fn run(mut self, work: &mut usize) -> Vec<Pivot> {
        let mut pivots = Vec::with_capacity(self.rows.len());
        let mut left: Vec<_> = (0..self.columns.len()).collect();
        let mut dense = vec![0.0; self.columns.len()];
        while let Some(column) = self.next_column(&mut left, work) {
            self.column_count[column] = DONE;
            let live = self.columns[column].iter().filter(|&&i| self.row_count[i as usize] != DONE);
            let value_in = |&i: &u32| {
                *work += 4 + self.rows[i as usize].len() / 4;
                Some((i, self.rows[i as usize].iter().find(|entry| entry.0 as usize == column)?.1))
            };
            let mut lower: Vec<Entry> = live.filter_map(value_in).collect();
            for &(i, _) in &lower {
                self.row_count[i as usize] -= 1;
            }
            let largest = lower.iter().fold(0.0, |most: f64, entry| most.max(entry.1.abs()));
            let choices = (0..lower.len()).filter(|&k| {
                let (row, size) = (lower[k].0 as usize, lower[k].1.abs());
                size >= LEAST_PIVOT && (size >= THRESHOLD * largest || self.row_count[row] == 0)
            });
            let Some(k) = choices.min_by_key(|&k| self.row_count[lower[k].0 as usize]) else {
                continue;
            };
            let (row, value) = lower.swap_remove(k);
            let mut upper = std::mem::take(&mut self.rows[row as usize]);
            upper.retain(|entry| self.column_count[entry.0 as usize] != DONE);
            self.row_count[row as usize] = DONE;
            for (i, multiple) in &mut lower {
                *multiple /= value;
                *work += self.subtract(*i as usize, *multiple, &upper, &mut dense);
            }
            for &(j, _) in &upper {
                self.column_count[j as usize] -= 1;
                if self.column_count[j as usize] == 1 {
                    self.single_columns.push(j as usize);
                }
            }
            pivots.push(Pivot { row: row as usize, column, value, upper, lower });
        }
        pivots
    }

    /// A column that causes no fill, or else the shortest.
    fn next_column(&mut self, left: &mut Vec<usize>, work: &mut usize) -> Option<usize> {
        let counts = &self.column_count;
        let mut single =
            std::iter::from_fn(|| self.single_columns.pop()).find(|&j| counts[j] != DONE);
        while single.is_none()
            && let Some(row) = self.single_rows.pop()
        {
            single =
                self.rows[row].iter().map(|entry| entry.0 as usize).find(|&j| counts[j] != DONE);
        }
        single.or_else(|| {
            left.retain(|&j| counts[j] != DONE);
            *work += left.len();
            left.iter().copied().min_by_key(|&j| counts[j])
        })
    }

    /// Takes `multiple` times `upper` from a row, and returns the work. `dense` is all zeros.
    fn subtract(&mut self, row: usize, multiple: f64, upper: &[Entry], dense: &mut [f64]) -> usize {
        let mut work = 0;
        if !upper.is_empty() {
            for &(j, value) in upper {
                dense[j as usize] = multiple * value;
            }
            self.rows[row].retain_mut(|(j, value)| {
                *value -= std::mem::take(&mut dense[*j as usize]);
                self.column_count[*j as usize] != DONE
            });
            for &(j, _) in upper {
                let fill = std::mem::take(&mut dense[j as usize]);
                if fill.abs() > TINY {
                    self.rows[row].push((j, -fill));
                    self.columns[j as usize].push(row as u32);
                    self.column_count[j as usize] += 1;
                    self.row_count[row] += 1;
                }
            }
            work = self.rows[row].len() + 3 * upper.len();
        }
        if self.row_count[row] == 1 {
            self.single_rows.push(row);
        }
        work
    }
}
