//! Converts between the caller's numbers and whole units.

use super::step::{FINEST, NOISE};

/// How many units make 1, and the origin of the clock.
#[derive(Clone, Copy, Debug)]
pub struct Units {
    /// A whole number.
    pub(super) scale: f64,
    origin: i128,
    is_rounded: bool,
}

impl Units {
    /// Whole numbers.
    pub const WHOLE: Self = Self::new(1.0, false);

    pub(super) const fn new(scale: f64, is_rounded: bool) -> Self {
        Self { scale, origin: 0, is_rounded }
    }

    /// The same units, for a clock that is 0 at `origin`.
    #[must_use]
    pub fn counted_from(self, origin: f64) -> Self {
        Self { origin: self.absolute(origin), ..self }
    }

    /// The same units, for values that are rounded or not.
    #[must_use]
    pub fn rounded_if(self, is_rounded: bool) -> Self {
        Self { is_rounded, ..self }
    }

    /// How many of these units make one of `coarser`.
    pub fn per(self, coarser: Self) -> i64 {
        (self.scale / coarser.scale).round() as i64
    }

    /// One unit, in the caller's terms.
    pub fn resolution(self) -> f64 {
        1.0 / self.scale
    }

    /// Whether some value is not a whole number of these units.
    pub fn is_rounded(self) -> bool {
        self.is_rounded
    }

    /// Whether a huge value has made the rounding coarser than usual.
    pub fn is_squeezed(self) -> bool {
        self.is_rounded && self.scale < FINEST
    }

    /// A non-negative length of time, load or cost, in units.
    #[inline]
    pub fn amount(self, value: f64) -> i64 {
        (value * self.scale + 0.5) as i64
    }

    /// The greatest amount within `limit`, which need not be a whole number of units. A capacity
    /// of 9.5 holds 9 whole parcels. Where the amounts are rounded, the limit is rounded as they are.
    pub fn at_most(self, limit: f64) -> i64 {
        let nearest = self.amount(limit);
        let is_over = self.caller_amount(nearest) > limit + NOISE.max(1e-14 * limit);
        nearest - i64::from(is_over && !self.is_rounded)
    }

    /// A time on the caller's clock, in units from the origin.
    pub fn instant(self, value: f64) -> i64 {
        (self.absolute(value) - self.origin) as i64
    }

    /// The inverse of [`Self::amount`].
    pub fn caller_amount(self, units: i64) -> f64 {
        self.caller_fraction(units as f64)
    }

    /// The same for units that need not be whole. Times the resolution would round twice.
    pub fn caller_fraction(self, units: f64) -> f64 {
        units / self.scale
    }

    /// The inverse of [`Self::instant`].
    pub fn caller_instant(self, units: i64) -> f64 {
        let absolute = self.origin + i128::from(units);
        // The conversion of an `i128` is a slow call.
        i64::try_from(absolute).map_or_else(|_| absolute as f64, |small| small as f64) / self.scale
    }

    /// Scales the whole and fractional parts apart: an epoch time has no digits to spare.
    fn absolute(self, value: f64) -> i128 {
        let whole = value as i64;
        i128::from(whole) * i128::from(self.scale as i64)
            + i128::from(self.amount(value - whole as f64))
    }
}

/// The sum of finite `values`, with what each addition rounds away added back at the end.
pub fn careful_sum(values: impl IntoIterator<Item = f64>) -> f64 {
    let (mut sum, mut lost) = (0.0, 0.0);
    for value in values {
        let next = sum + value;
        let added = next - sum;
        lost += (sum - (next - added)) + (value - added);
        sum = next;
    }
    sum + lost
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limit_between_two_units_holds_the_lesser() {
        let thirds = Units::new(3.0, false);
        let limits = [0.9, 1.0, 0.7 + 0.2 + 0.1, 1.3, 0.999_999];
        assert_eq!(limits.map(|limit| thirds.at_most(limit)), [2, 3, 3, 3, 2]);
    }

    #[test]
    fn a_careful_sum_loses_nothing_to_the_order_of_its_terms() {
        assert_eq!(careful_sum([0.1; 10]).to_bits(), 1f64.to_bits());
        assert_eq!(careful_sum([1.0, 1e100, 1.0, -1e100]).to_bits(), 2f64.to_bits());
    }
}
