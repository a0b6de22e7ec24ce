//! Gaussian elimination that keeps the factors sparse, in the manner of Markowitz.

use super::Entry;
use super::factor::{Step, TINY};
use super::lists::Lists;

/// A pivot must be this large, and this part of the largest in its column.
const LEAST_PIVOT: f64 = 1e-7;
const THRESHOLD: f64 = 0.1;
/// The count of a row or a column that is eliminated.
const DONE: u32 = u32::MAX;

/// The two triangles of a matrix, each in the order of the pivots.
#[derive(Default)]
pub struct Triangles {
    /// For each row, the column pivoted in it and the pivot's value.
    pub pivots: Vec<Option<(usize, f64)>>,
    /// Each takes a multiple of a pivot's row from another row.
    pub lower: Vec<Step>,
    /// The rest of the pivots' rows, divided by the pivots. Each source is a column.
    pub upper: Vec<Step>,
}

/// What is left of the matrix.
struct Elimination {
    /// Entries of eliminated columns linger until a row is next rewritten.
    rows: Lists<Entry>,
    /// The rows of each column, eliminated ones among them.
    columns: Lists<u32>,
    /// The live entries of each row and column, or [`DONE`].
    row_count: Vec<u32>,
    column_count: Vec<u32>,
    /// The rows and columns that were lately down to one entry.
    single_rows: Vec<usize>,
    single_columns: Vec<usize>,
    /// All zeros between two subtractions.
    dense: Vec<f64>,
    work: usize,
}

/// Eliminates as many of `columns` as are independent, and adds the work to `work`.
pub fn eliminate(columns: &[&[Entry]], work: &mut usize) -> Triangles {
    let mut left = Elimination::new(columns);
    let mut triangles = Triangles { pivots: vec![None; columns.len()], ..Triangles::default() };
    let (mut lower, mut upper) = (Vec::new(), Vec::new());
    while let Some(column) = left.next_column() {
        let Some((row, value)) = left.take_column(column, &mut lower) else { continue };
        left.take_row(row as usize, &mut upper);
        triangles.pivots[row as usize] = Some((column, value));
        for &(target, entry) in &lower {
            left.subtract(target as usize, entry / value, &upper);
            triangles.lower.push(Step { target, source: row, factor: entry / value });
        }
        for &(source, entry) in &upper {
            left.column_count[source as usize] -= 1;
            if left.column_count[source as usize] == 1 {
                left.single_columns.push(source as usize);
            }
            if entry.abs() > TINY {
                triangles.upper.push(Step { target: row, source, factor: entry / value });
            }
        }
    }
    *work += left.work;
    triangles
}

impl Elimination {
    fn new(lists: &[&[Entry]]) -> Self {
        let mut row_count = vec![0; lists.len()];
        lists.iter().copied().flatten().for_each(|&(i, _)| row_count[i as usize] += 1);
        let column_count: Vec<_> = lists.iter().map(|column| column.len() as u32).collect();
        let (mut rows, mut columns) = (Lists::new(&row_count), Lists::new(&column_count));
        for (j, column) in lists.iter().enumerate() {
            for &(i, value) in *column {
                rows.push(i as usize, (j as u32, value));
                columns.push(j, i);
            }
        }
        let single = |counts: &[u32]| (0..counts.len()).filter(|&k| counts[k] == 1).collect();
        Self {
            rows,
            columns,
            single_rows: single(&row_count),
            single_columns: single(&column_count),
            row_count,
            column_count,
            dense: vec![0.0; lists.len()],
            work: 0,
        }
    }

    /// A column that causes no fill, or else the shortest.
    fn next_column(&mut self) -> Option<usize> {
        let counts = &self.column_count;
        let mut single =
            std::iter::from_fn(|| self.single_columns.pop()).find(|&j| counts[j] != DONE);
        while single.is_none()
            && let Some(row) = self.single_rows.pop()
        {
            let columns = self.rows.of(row).iter().map(|entry| entry.0 as usize);
            single = columns.into_iter().find(|&j| counts[j] != DONE);
        }
        single.or_else(|| {
            self.work += counts.len() / 2;
            let least = counts.iter().copied().min().filter(|&least| least != DONE)?;
            counts.iter().position(|&count| count == least)
        })
    }

    /// Removes a column. Returns its pivot, in the shortest row where that is large enough, and
    /// leaves its other entries in `lower`.
    fn take_column(&mut self, column: usize, lower: &mut Vec<Entry>) -> Option<Entry> {
        self.column_count[column] = DONE;
        lower.clear();
        for &i in self.columns.of(column) {
            if self.row_count[i as usize] != DONE {
                let row = self.rows.of(i as usize);
                let entry = row.iter().find(|entry| entry.0 as usize == column);
                lower.extend(entry.map(|entry| (i, entry.1)));
                self.row_count[i as usize] -= 1;
                self.work += 8 + row.len() / 4;
            }
        }
        let largest = lower.iter().fold(0.0, |most: f64, entry| most.max(entry.1.abs()));
        let choices = (0..lower.len()).filter(|&k| {
            let (row, size) = (lower[k].0 as usize, lower[k].1.abs());
            size >= LEAST_PIVOT && (size >= THRESHOLD * largest || self.row_count[row] == 0)
        });
        let best = choices.min_by_key(|&k| self.row_count[lower[k].0 as usize])?;
        Some(lower.swap_remove(best))
    }

    /// Removes a row, and leaves its live entries in `upper`.
    fn take_row(&mut self, row: usize, upper: &mut Vec<Entry>) {
        upper.clear();
        let is_live = |entry: &&Entry| self.column_count[entry.0 as usize] != DONE;
        upper.extend(self.rows.of(row).iter().filter(is_live));
        self.row_count[row] = DONE;
    }

    /// Takes `multiple` times `upper` from a row.
    fn subtract(&mut self, row: usize, multiple: f64, upper: &[Entry]) {
        if !upper.is_empty() {
            let Self { dense, column_count, .. } = self;
            upper.iter().for_each(|&(j, value)| dense[j as usize] = multiple * value);
            self.rows.retain(row, |(j, value)| {
                *value -= std::mem::take(&mut dense[*j as usize]);
                column_count[*j as usize] != DONE
            });
            for &(j, _) in upper {
                let fill = std::mem::take(&mut dense[j as usize]);
                if fill.abs() > TINY {
                    self.rows.push(row, (j, -fill));
                    self.columns.push(j as usize, row as u32);
                    column_count[j as usize] += 1;
                    self.row_count[row] += 1;
                }
            }
            self.work += 10 + self.rows.of(row).len() + 4 * upper.len();
        }
        if self.row_count[row] == 1 {
            self.single_rows.push(row);
        }
    }
}
