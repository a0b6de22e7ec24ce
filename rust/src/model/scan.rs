//! Checks a matrix of the caller's, and finds the units that suit it.

use super::InputError;
use super::units::{Places, Units};

/// The rows that are sampled for a typical arc.
const SAMPLED_ROWS: usize = 32;
/// Rounding is warned of if a typical amount has fewer units than this.
const COARSE: f64 = 1000.0;
/// It is refused if a huge value leaves a typical amount fewer units than this.
const TOO_COARSE: f64 = 100.0;

/// What one pass over a matrix finds.
pub struct Scan {
    pub places: Places,
    /// The sum of each row's largest finite cell, which no route exceeds.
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

impl Scan {
    pub fn of(cells: &[f64], n: usize, name: &str) -> Result<Self, InputError> {
        let mut scan = Self { places: Places::default(), total: 0.0, largest: (0.0, [0, 0]) };
        for (i, row) in cells.chunks_exact(n).enumerate() {
            let mut longest = 0.0;
            for (first, part) in [(0, &row[..i]), (i + 1, &row[i + 1..])] {
                if !scan.places.holds(part) {
                    scan.inspect(part, [i, first], name)?;
                }
                let finite =
                    part.iter().map(|&value| if value < f64::INFINITY { value } else { 0.0 });
                longest =
                    finite.fold(longest, |most, value| if value > most { value } else { most });
            }
            scan.total += longest;
            if longest > scan.largest.0 {
                let j = (0..n).position(|j| j != i && row[j].total_cmp(&longest).is_eq());
                scan.largest = (longest, [i, j.unwrap_or(i)]);
            }
        }
        Ok(scan)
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

/// What rounding does to times or to costs.
#[derive(Clone, Debug, Default)]
pub enum Rounding {
    /// Little or nothing.
    #[default]
    Fine,
    /// Enough to warn of.
    Coarse(InputError),
    /// So much that a proof would mean nothing. The problem may be stored, but not solved.
    TooCoarse(InputError),
}

impl Scan {
    /// Judges rounding to `units` beside a `typical` amount of `what`. `name` is what this
    /// matrix holds.
    pub fn judge(&self, units: Units, typical: Option<f64>, what: &str, name: &str) -> Rounding {
        let step = units.resolution();
        let Some(typical) = typical.filter(|&typical| typical < COARSE * step) else {
            return Rounding::Fine;
        };
        let fact = format!(
            "{name}s are rounded to steps of {step:e}, and a typical {what} is only {typical:.2e}"
        );
        if !units.is_squeezed() {
            return Rounding::Coarse(InputError::new(format!("{fact}: use a smaller unit"), &[]));
        }
        let (largest, arc) = self.largest;
        let advice = "use inf for a forbidden arc, and no huge number";
        let message = format!("{fact}. The {name} from {{0}} to {{1}} is {largest:e}: {advice}");
        let message = InputError::new(message, &arc);
        if typical < TOO_COARSE * step {
            Rounding::TooCoarse(message)
        } else {
            Rounding::Coarse(message)
        }
    }
}
