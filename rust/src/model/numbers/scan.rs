//! Checks a matrix of the caller's, and finds the units that suit it.

use super::step::Places;
use super::{Rounded, Step, Units};
use crate::model::InputError;

/// The rows that are sampled for a typical arc.
pub const SAMPLED_ROWS: usize = 32;

/// What one pass over a matrix finds, or over several whose numbers are of one kind.
pub struct Scan<'a> {
    cells: &'a [f64],
    others: Vec<&'a [f64]>,
    n: usize,
    places: Places,
    /// The sum of each row's largest finite cell, which no route exceeds. Of several, the most.
    pub total: f64,
    pub largest: (f64, [usize; 2]),
}

pub fn fault(value: f64) -> Option<String> {
    if value.is_nan() {
        Some("is NaN".to_owned())
    } else {
        (value < 0.0).then(|| format!("is negative ({value})"))
    }
}

pub fn overflow(what: &str, (value, nodes): (f64, &[usize])) -> InputError {
    let advice = "use coarser units or fewer decimals, and inf for a forbidden arc";
    InputError::new(
        format!("{what} ({value:e}) is so large that a route could overflow: {advice}"),
        nodes,
    )
}

impl<'a> Scan<'a> {
    pub fn of(
        cells: &'a [f64],
        others: impl Iterator<Item = &'a [f64]>,
        n: usize,
        name: &str,
    ) -> Result<Self, InputError> {
        let (places, largest) = (Places::default(), (0.0, [0, 0]));
        let mut scan = Self { cells, others: Vec::new(), n, places, total: 0.0, largest };
        scan.take_in(cells, name)?;
        for other in others {
            scan.take_in(other, name)?;
            scan.others.push(other);
        }
        Ok(scan)
    }

    fn take_in(&mut self, cells: &[f64], name: &str) -> Result<(), InputError> {
        let mut total = 0.0;
        for (i, row) in cells.chunks_exact(self.n).enumerate() {
            let mut longest = 0.0;
            for (first, part) in [(0, &row[..i]), (i + 1, &row[i + 1..])] {
                if !self.places.holds(part) {
                    self.inspect(part, [i, first], name)?;
                }
                let finite =
                    part.iter().map(|&value| if value < f64::INFINITY { value } else { 0.0 });
                longest =
                    finite.fold(longest, |most, value| if value > most { value } else { most });
            }
            total += longest;
            if longest > self.largest.0 {
                let j = (0..self.n).position(|j| j != i && row[j].total_cmp(&longest).is_eq());
                self.largest = (longest, [i, j.unwrap_or(i)]);
            }
        }
        self.total = self.total.max(total);
        Ok(())
    }

    /// The step of the arcs and of `others`, of which one is `typical`.
    pub fn step(&self, others: impl Iterator<Item = f64> + Clone, typical: Option<f64>) -> Step {
        let matrices = [self.cells].into_iter().chain(self.others.iter().copied());
        let rows = matrices.flat_map(|cells| cells.chunks_exact(self.n).enumerate());
        let arcs = rows.flat_map(|(i, row)| row[..i].iter().chain(&row[i + 1..]));
        Step::with_seen(self.places, arcs.copied().filter(|arc| arc.is_finite()), others, typical)
    }

    /// How these arcs, each a `name`, are rounded. A huge one is blamed if `is_squeezed`.
    pub fn rounded(&self, name: &str, units: Units, is_squeezed: bool) -> Rounded {
        let (largest, arc) = self.largest;
        let culprit = is_squeezed.then(|| {
            let advice = "use inf for a forbidden arc, and no huge number";
            InputError::new(
                format!("The {name} from {{0}} to {{1}} is {largest:e}: {advice}"),
                &arc,
            )
        });
        Rounded { name: format!("{name}s"), resolution: units.resolution(), culprit }
    }

    /// Takes in the cells of row `i` from column `first` on, one by one.
    fn inspect(
        &mut self,
        cells: &[f64],
        [i, first]: [usize; 2],
        name: &str,
    ) -> Result<(), InputError> {
        for (&value, j) in cells.iter().zip(first..).filter(|cell| *cell.0 != f64::INFINITY) {
            if let Some(fault) = fault(value) {
                let template = format!("the {name} from {{0}} to {{1}} {fault}");
                return Err(InputError::new(template, &[i, j]));
            }
            self.places.observe(value);
        }
        Ok(())
    }
}

/// About what an arc of a good tour comes to: in a typical row, one of the least positive cells.
pub fn typical_arc(cells: &[f64], n: usize) -> Option<f64> {
    let short = |(i, row): (usize, &[f64])| {
        let others = row[..i].iter().chain(&row[i + 1..]);
        let mut arcs: Vec<_> = others.copied().filter(|&x| x > 0.0 && x.is_finite()).collect();
        let rank = (arcs.len().checked_sub(1)? / 4).min(2);
        Some(*arcs.select_nth_unstable_by(rank, f64::total_cmp).1)
    };
    median(cells.chunks_exact(n).enumerate().step_by(n.div_ceil(SAMPLED_ROWS)).filter_map(short))
}

pub fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<_> = values.collect();
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}
