//! Reads a `float32` or a `float16` as the decimal or the fraction that it stands for.

use super::fractions::{Number, denominator};
use super::step::{FINEST, POWERS, nearest};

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
            Self::Single => (f32::EPSILON.into(), |x| decimal_scale(x, |x| f64::from(x as f32))),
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
    fits(&FINEST).then(|| POWERS.into_iter().find(fits))?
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
        for value in values.iter_mut().filter(|value| is_fractional(**value)) {
            let number = width.number(*value);
            let on_grid = common.filter(|steps| number.error * steps < 0.5);
            if let Some(steps) = on_grid.or_else(|| (number.decimal)(number.value)) {
                *value = (nearest(number.value * steps) / steps).copysign(*value);
            }
        }
    }
}
