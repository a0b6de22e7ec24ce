//! Reads a `float32` or a `float16` as the decimal or the fraction that it stands for.

use super::fractions::{Number, denominator};
use super::step::{POWERS, nearest};

/// A float type with fewer digits than `f64`.
#[derive(Clone, Copy, Debug)]
pub enum Narrow {
    /// `float32`.
    Single,
    /// `float16`.
    Half,
}

impl Narrow {
    /// The error allows for a division that was done as a product with the inverse.
    #[inline]
    fn number(self, value: f64) -> Number {
        let (precision, decimal): (f64, fn(f64) -> Option<f64>) = match self {
            Self::Single => (f32::EPSILON.into(), |x| decimal_scale(x, to_single)),
            Self::Half => (1.0 / 1024.0, |x| decimal_scale(x, to_half)),
        };
        Number { value: value.abs(), error: precision * value.abs(), decimal }
    }
}

/// The least power of ten whose decimals include one that `narrowed` turns into `value`.
#[inline]
#[expect(clippy::float_cmp, reason = "the decimal must give the very same float")]
fn decimal_scale(value: f64, narrowed: impl Fn(f64) -> f64) -> Option<f64> {
    let fits = |&scale: &f64| narrowed(nearest(value * scale) / scale) == value;
    // If some decimal fits, so does each longer one. Counting them has no branch to mispredict.
    POWERS.get(POWERS.len() - POWERS.iter().filter(|scale| fits(scale)).count()).copied()
}

fn to_single(value: f64) -> f64 {
    f64::from(value as f32)
}

/// The nearest `float16`, which has ten binary places and no exponent below -14.
fn to_half(value: f64) -> f64 {
    let last_place = value.log2().floor().max(-14.0).exp2() / 1024.0;
    nearest(value / last_place) * last_place
}

/// Whether a value is finite and not whole.
#[inline]
#[expect(clippy::float_cmp, reason = "a whole number is recognised exactly")]
fn is_fractional(value: f64) -> bool {
    (value.abs() < 1e15) & (nearest(value.abs()) != value.abs())
}

/// Rewrites `narrow`, which holds narrow floats as they convert to `f64`. If they and `wide`, the
/// other numbers of their kind, are all multiples of one fraction, each becomes that multiple.
/// Otherwise each becomes the shortest decimal of up to six places that it prints as, if it has one.
pub fn widen(narrow: &mut [(&mut [f64], Narrow)], wide: &[&[f64]]) {
    let own = narrow.iter().flat_map(|(values, width)| {
        values.iter().filter(|&&value| is_fractional(value)).map(|&value| width.number(value))
    });
    let Some(least) = own.clone().reduce(|a, b| if b.error < a.error { b } else { a }) else {
        return;
    };
    let others = wide.iter().flat_map(|values| *values).filter(|&&value| is_fractional(value));
    let others = others.map(|value| Number::of_f64(value.abs()));
    let common = denominator(&others.chain([least]).chain(own));
    for (values, width) in narrow {
        match width {
            Narrow::Single => rewrite(values, Narrow::Single, common, to_single),
            Narrow::Half => rewrite(values, Narrow::Half, common, to_half),
        }
    }
}

/// Moves each value to a multiple of one over `common`, or else to its decimal.
#[inline]
fn rewrite(values: &mut [f64], width: Narrow, common: Option<f64>, narrowed: impl Fn(f64) -> f64) {
    for value in values.iter_mut().filter(|value| is_fractional(**value)) {
        let Number { value: size, error, .. } = width.number(*value);
        let on_grid = common.filter(|steps| error * steps < 0.5);
        if let Some(steps) = on_grid.or_else(|| decimal_scale(size, &narrowed)) {
            *value = (nearest(size * steps) / steps).copysign(*value);
        }
    }
}
