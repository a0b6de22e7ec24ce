//! The one place where the caller's numbers become integers, and back.

/// No route may last or cost this many units. Sums over every arc of a route then fit an `i64`
/// with room for penalties and multipliers.
pub const MAX_TOTAL: f64 = (1u64 << 48) as f64;

const POWERS: [f64; 7] = [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6];
const FINEST: f64 = POWERS[POWERS.len() - 1];
/// The least number of units in a typical cost that has to be rounded.
const TYPICAL_COST: f64 = 1e5;
/// Arithmetic noise, as in `0.1 + 0.2`, that does not make a decimal inexact.
const NOISE: f64 = 1e-9;
/// A float tells decimals apart up to this many units.
const SIGNIFICANT: f64 = 1e15;

/// From here on floats are whole, so adding it rounds.
const WHOLE: f64 = (1u64 << 52) as f64;

/// Finds the fewest decimal places that hold every value shown to it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Places(usize);

impl Places {
    /// Takes in a finite, non-negative value.
    #[inline]
    #[expect(clippy::float_cmp, reason = "a whole number is recognised exactly")]
    pub fn observe(&mut self, value: f64) {
        while let Some(&scale) = POWERS.get(self.0) {
            let scaled = value * scale;
            let nearest = (scaled + 0.5) as i64 as f64 / scale;
            if value == value as i64 as f64
                || scaled < SIGNIFICANT && (nearest - value).abs() < NOISE
            {
                return;
            }
            self.0 += 1;
        }
    }

    /// Whether each value is infinite, or is valid and would change nothing. It has no branch, so
    /// it clears a row several times faster than [`Self::observe`].
    pub fn holds(self, values: &[f64]) -> bool {
        let (scale, noise) = POWERS.get(self.0).map_or((1.0, 1.0), |&scale| (scale, NOISE));
        values.iter().fold(true, |all, &value| {
            let scaled = value * scale;
            let nearest = (scaled + WHOLE - WHOLE) / scale;
            let is_held =
                (value >= 0.0) & (scaled < SIGNIFICANT) & ((nearest - value).abs() < noise);
            all & (is_held | (value == f64::INFINITY))
        })
    }

    /// Units in which `total` fits. Exact decimals are never rounded to make it fit.
    pub fn units(self, total: f64, origin: f64) -> Option<Units> {
        let choices = POWERS.get(self.0..=self.0).unwrap_or(&POWERS);
        let &scale = choices.iter().rev().find(|&&scale| total * scale < MAX_TOTAL)?;
        let mut units = Units { scale, origin: 0, is_rounded: choices.len() > 1 };
        units.origin = units.absolute(origin);
        Some(units)
    }

    /// The same for costs, which have no natural size: if they must be rounded, the units are fine
    /// beside a `typical` one, as far as `total` allows.
    pub fn cost_units(self, total: f64, typical: Option<f64>) -> Option<Units> {
        let typical = typical.unwrap_or(1.0);
        // Values this small pass for noise, and so for exact zeros.
        let places = if typical * FINEST < 0.5 { Self(POWERS.len()) } else { self };
        let mut units = places.units(total, 0.0).or_else(|| self.units(total, 0.0))?;
        while units.is_rounded
            && typical * units.scale < TYPICAL_COST
            && total * (10.0 * units.scale) < MAX_TOTAL
        {
            units.scale *= 10.0;
        }
        Some(units)
    }
}

/// A power of ten and the origin of the clock.
#[derive(Clone, Copy, Debug)]
pub struct Units {
    scale: f64,
    origin: i128,
    is_rounded: bool,
}

impl Units {
    /// Whole numbers.
    pub const WHOLE: Self = Self { scale: 1.0, origin: 0, is_rounded: false };

    /// The units of a product.
    pub(super) fn times(self, other: Self) -> Self {
        Self { scale: self.scale * other.scale, ..Self::WHOLE }
    }

    /// Units that hold the amounts of both.
    pub(super) fn finer(self, other: Self) -> Self {
        Self { scale: self.scale.max(other.scale), ..Self::WHOLE }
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

    /// A non-negative length of time, or a cost, in units.
    #[inline]
    pub fn amount(self, value: f64) -> i64 {
        (value * self.scale + 0.5) as i64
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
        (self.origin + i128::from(units)) as f64 / self.scale
    }

    /// Scales the whole and fractional parts apart: an epoch time has no digits to spare.
    fn absolute(self, value: f64) -> i128 {
        let whole = value as i64;
        i128::from(whole) * self.scale as i128 + i128::from(self.amount(value - whole as f64))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn units(values: &[f64], total: f64) -> Option<Units> {
        let mut places = Places::default();
        for &value in values {
            places.observe(value);
        }
        places.units(total, values[0])
    }

    #[test]
    fn decimals_are_exact() {
        let units = units(&[0.0, 0.1, 0.1 + 0.2, 2.25], 10.0).unwrap();
        assert_eq!((units.amount(0.1 + 0.2), units.amount(2.25)), (30, 225));
    }

    #[test]
    fn a_value_is_held_only_if_it_is_valid_and_needs_no_more_places() {
        let values = [0.0, 7.0, 0.5, 0.1 + 0.2, 1e-6, 1.0 / 3.0, 123_456_789.123, 1e14 + 0.5];
        for places in (0..=POWERS.len()).map(Places) {
            for value in values {
                let mut after = places;
                after.observe(value);
                assert!(!places.holds(&[1.0, value]) || after.0 == places.0, "{value} {places:?}");
            }
            assert!(places.holds(&[0.0, 12.0, f64::INFINITY]));
            assert!(![-1.0, f64::NAN, f64::NEG_INFINITY].iter().any(|&bad| places.holds(&[bad])));
        }
    }

    #[test]
    fn epoch_milliseconds_keep_their_decimals() {
        let units = units(&[1_700_000_000_000.1, 1_700_000_000_000.35], 10.0).unwrap();
        assert_eq!(units.instant(1_700_000_000_000.35), 25);
    }

    #[test]
    fn only_inexact_values_are_rounded_to_fit() {
        assert_eq!(units(&[0.0, 1.0 / 3.0], 1e10).unwrap().amount(1.0), 10_000);
        assert!(units(&[0.0, 0.333_333], 1e10).is_none());
    }
}
