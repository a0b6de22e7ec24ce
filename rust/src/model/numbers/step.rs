//! Finds the step of which all numbers of one kind are multiples, and the units that follow.

use super::Units;
use super::fractions::{self, Number};

/// No route may last or cost this many units. Sums over every arc of a route then fit an `i64`
/// with room for penalties and multipliers.
pub const MAX_TOTAL: f64 = (1u64 << 48) as f64;

pub const POWERS: [f64; 7] = [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6];
/// Numbers that have no step are rounded to this many units in 1, if their sums allow.
pub const FINEST: f64 = POWERS[POWERS.len() - 1];
/// Costs and loads have no natural size, so a typical one that is rounded also gets this many units.
const TYPICAL_UNITS: f64 = 1e5;
/// Arithmetic noise, as in `0.1 + 0.2`, that does not make a decimal inexact.
pub const NOISE: f64 = 1e-9;
/// A float tells decimals apart up to this many units.
const SIGNIFICANT: f64 = 1e15;
/// From here on floats are whole.
const WHOLE: f64 = (1u64 << 52) as f64;

/// The whole number nearest to a value from 0 to 2⁵². `f64::round` is a call on older processors.
#[inline]
pub fn nearest(value: f64) -> f64 {
    value + WHOLE - WHOLE
}

/// Finds the fewest decimal places that hold every value shown to it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Places(usize);

impl Places {
    /// Takes in a finite, non-negative value.
    #[inline]
    #[expect(clippy::float_cmp, reason = "a whole number is recognised exactly")]
    pub fn observe(&mut self, value: f64) {
        while let Some(scale) = self.scale() {
            let scaled = value * scale;
            if value == value as i64 as f64
                || scaled < SIGNIFICANT && (nearest(scaled) / scale - value).abs() < NOISE
            {
                return;
            }
            self.0 += 1;
        }
    }

    /// Whether each value is infinite, or is valid and would change nothing. It has no branch, so
    /// it clears a row several times faster than [`Self::observe`].
    pub fn holds(self, values: &[f64]) -> bool {
        let (scale, noise) = self.scale().map_or((1.0, 1.0), |scale| (scale, NOISE));
        values.iter().fold(true, |all, &value| {
            let scaled = value * scale;
            let error = (nearest(scaled) / scale - value).abs();
            let is_held = (value >= 0.0) & (scaled < SIGNIFICANT) & (error < noise);
            all & (is_held | (value == f64::INFINITY))
        })
    }

    /// Ten to the power of the places, unless some value needs too many.
    #[inline]
    pub fn scale(self) -> Option<f64> {
        POWERS.get(self.0).copied()
    }
}

/// What all the numbers of one kind are multiples of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    /// One over this power of ten. Such numbers are refused rather than rounded.
    Decimal(f64),
    /// One over this whole number, such as 60 for minutes given as hours.
    Fraction(f64),
    /// Nothing modest, so they are rounded.
    None,
}

impl Step {
    /// The step of finite, non-negative `values`, of which one is `typical`.
    pub fn of(values: impl Iterator<Item = f64> + Clone, typical: Option<f64>) -> Self {
        Self::with_seen(Places::default(), [].into_iter(), values, typical)
    }

    /// The same for `values` and for `seen`, which are known to need so many `places`.
    pub(super) fn with_seen(
        mut places: Places,
        seen: impl Iterator<Item = f64> + Clone,
        values: impl Iterator<Item = f64> + Clone,
        typical: Option<f64>,
    ) -> Self {
        // Values this small would pass for noise, and so for exact zeros.
        if typical.is_some_and(|typical| typical > 0.0 && typical * FINEST < 0.5) {
            return Self::None;
        }
        values.clone().for_each(|value| places.observe(value));
        if let Some(scale) = places.scale() {
            return Self::Decimal(scale);
        }
        let denominator = fractions::denominator(&values.chain(seen).map(Number::of_f64));
        denominator.map_or(Self::None, Self::Fraction)
    }

    /// Units in which `total` fits, or `None` if there are none. Without a `typical` value, numbers
    /// that have no step are rounded to six decimals at most.
    pub fn units(self, total: f64, typical: Option<f64>) -> Option<Units> {
        // The sum of nothing is a negative zero.
        self.refine(Units::WHOLE, Units::WHOLE, MAX_TOTAL / total.abs(), typical)
    }

    /// Units that divide those of `base`, and in which each number is whole if that takes fewer
    /// than `room` of them to make 1. The numbers are prices for 1 of something that is counted in
    /// the units `per`.
    pub(super) fn refine(
        self,
        base: Units,
        per: Units,
        room: f64,
        typical: Option<f64>,
    ) -> Option<Units> {
        if let Self::Decimal(steps) | Self::Fraction(steps) = self {
            let scale = common_multiple(base.scale, steps * per.scale);
            if scale < room {
                return Some(Units::new(scale, false));
            } else if matches!(self, Self::Decimal(_)) && steps * per.scale >= room {
                return None;
            }
        }
        let wanted = per.scale * typical.map_or(FINEST, |size| FINEST.max(TYPICAL_UNITS / size));
        let mut scale = base.scale;
        while scale < wanted && 10.0 * scale < room {
            scale *= 10.0;
        }
        (scale < room).then_some(Units::new(scale, true))
    }
}

/// The least common multiple of two whole numbers. A float that is too large to be exact is as good
/// a multiple of the other as any.
fn common_multiple(a: f64, b: f64) -> f64 {
    if a.max(b) >= 2.0 * WHOLE {
        return a.max(b);
    }
    let (mut divisor, mut rest) = (a as u64, b as u64);
    while rest > 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    a / divisor as f64 * b
}

#[cfg(test)]
mod tests {
    use super::*;

    fn units(values: &[f64], total: f64) -> Option<Units> {
        let units = Step::of(values.iter().copied(), None).units(total, None)?;
        Some(units.counted_from(values[0]))
    }

    #[test]
    fn decimals_are_exact() {
        let units = units(&[0.0, 0.1, 0.1 + 0.2, 2.25], 10.0).unwrap();
        assert_eq!((units.amount(0.1 + 0.2), units.amount(2.25)), (30, 225));
    }

    #[test]
    fn fractions_are_exact() {
        let units = units(&[8.0 + 1.0 / 60.0, 10.0 / 60.0, 0.25, 8.5], 100.0).unwrap();
        assert_eq!((units.amount(10.0 / 60.0), units.instant(8.5)), (10, 29));
        assert!(!units.is_rounded());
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
    fn decimals_are_never_rounded_to_fit() {
        assert_eq!(units(&[0.0, 2f64.sqrt()], 1e10).unwrap().amount(1.0), 10_000);
        assert_eq!(units(&[0.0, 1.0 / 86_400.0], 1e10).unwrap().amount(1.0), 10_000);
        assert!(units(&[0.0, 0.333_333], 1e10).is_none());
    }
}
