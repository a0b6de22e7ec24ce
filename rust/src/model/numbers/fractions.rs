//! Recognises numbers that are all multiples of one fraction, such as minutes divided by 60.

use super::step::{FINEST, Places, nearest};

/// A `f64` may be this far from the fraction that it stands for, or a few of its last places if
/// that is more. This allows for a sum or a difference, such as a close less a service time.
const LEAST_ERROR: f64 = 1e-12;
/// Any number is near some fraction. A denominator is believed only if unrelated numbers would fit
/// one as small with less than this probability.
const MAX_CHANCE: f64 = 0.02;
/// So many different numbers are weighed as evidence.
const EVIDENCE: usize = 64;
/// Denominators are tried up to the size at which about this many would fit one number by chance.
const MAX_CANDIDATES: f64 = 100.0;

/// A finite, non-negative float, and how far it may be from the number that was meant.
#[derive(Clone, Copy, Debug)]
pub struct Number {
    pub value: f64,
    pub error: f64,
    /// The power of ten that makes it whole, if it reads as a short decimal.
    pub decimal: fn(f64) -> Option<f64>,
}

impl Number {
    pub fn of_f64(value: f64) -> Self {
        let decimal = |value| {
            let mut places = Places::default();
            places.observe(value);
            places.scale()
        };
        Self { value, error: LEAST_ERROR.max(4.0 * f64::EPSILON * value), decimal }
    }

    /// The nearest multiple of one over `denominator`.
    #[inline]
    pub fn on_grid(self, denominator: f64) -> f64 {
        if self.error * denominator < 0.5 {
            nearest(self.value * denominator) / denominator
        } else {
            self.value // It is too coarse to tell one multiple from the next.
        }
    }

    #[inline]
    fn fits(self, denominator: f64) -> bool {
        let scaled = self.value * denominator;
        (nearest(scaled) - scaled).abs() <= self.error * denominator
    }

    /// How much likelier it is to fit `denominator` by chance than to be the short decimal that it
    /// looks like by chance. `None` if both readings are the same, so that it is no evidence.
    fn coincidence(self, denominator: f64) -> Option<f64> {
        let chance = |steps: f64| (2.0 * self.error * steps).min(1.0);
        let Some(scale) = (self.decimal)(self.value) else { return Some(chance(denominator)) };
        let differs = (self.on_grid(scale) - self.on_grid(denominator)).abs() > LEAST_ERROR;
        differs.then(|| chance(denominator) / chance(scale))
    }
}

/// The least `q` up to a million such that all `numbers` are multiples of 1/q, unless that may well
/// be chance. It is found soonest if the smallest numbers come first.
pub fn denominator(numbers: &(impl Iterator<Item = Number> + Clone)) -> Option<f64> {
    // The search sees only the few numbers that have refuted an earlier guess.
    let (mut witnesses, mut guess) = (Vec::new(), 1.0);
    while let Some(misfit) = numbers.clone().find(|number| !number.fits(guess)) {
        let place = witnesses.partition_point(|other: &Number| other.error <= misfit.error);
        witnesses.insert(place, misfit);
        guess = least_multiple(&witnesses, 1.0, FINEST)?;
    }
    let (mut seen, mut chance) = (Vec::new(), guess);
    for number in witnesses.iter().copied().chain(numbers.clone()) {
        if chance < MAX_CHANCE.powi(4) || seen.len() == EVIDENCE {
            break;
        }
        let multiple = nearest(number.value * guess) as u64;
        if let Some(odds) = number.coincidence(guess).filter(|_| !seen.contains(&multiple)) {
            seen.push(multiple);
            chance *= odds;
        }
    }
    (chance < MAX_CHANCE).then_some(guess)
}

/// The least multiple of `base`, up to `most`, that every number fits.
fn least_multiple(numbers: &[Number], base: f64, mut most: f64) -> Option<f64> {
    let Some(misfit) = numbers.iter().find(|number| !number.fits(base)) else { return Some(base) };
    most = most.min((MAX_CANDIDATES * base / misfit.error).sqrt()).min(0.25 / misfit.error);
    if most < 2.0 * base {
        return None;
    }
    let (part, error) = ((misfit.value * base).fract(), misfit.error * base);
    let mut best = None;
    for factor in denominators_between(part - error, part + error, (most / base) as i64) {
        let candidate = base * factor as f64;
        if candidate <= most
            && misfit.fits(candidate)
            && let Some(found) = least_multiple(numbers, candidate, most)
        {
            (best, most) = (Some(found), found - 1.0);
        }
    }
    best
}

/// The denominators, up to `most`, of the fractions in lowest terms from about `low` to `high`, which
/// lie between 0 and 1. They are a stretch of the Farey sequence of that order.
fn denominators_between(low: f64, high: f64, most: i64) -> impl Iterator<Item = i64> {
    const ONE: i64 = 1 << 42;
    let (low, high) = (((low * ONE as f64) as i64).max(1), (high * ONE as f64) as i64 + 1);
    // Close in on `low` from both sides, as a continued fraction does: a/b < low <= c/d.
    let (mut a, mut b, mut c, mut d) = (0, 1, 1, 1);
    loop {
        let above = c * ONE - low * d;
        let up = (low * b - a * ONE - 1).checked_div(above).unwrap_or(most).min((most - b) / d);
        (a, b) = (a + up * c, b + up * d);
        let down = (above / (low * b - a * ONE)).min((most - d) / b);
        (c, d) = (c + down * a, d + down * b);
        if up + down == 0 {
            break;
        }
    }
    std::iter::from_fn(move || {
        let (current, times) = ((c * ONE <= high * d).then_some(d)?, (most + b) / d);
        (a, b, c, d) = (c, d, times * c - a, times * d - b);
        Some(current)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(values: &[f64]) -> Option<u64> {
        denominator(&values.iter().copied().map(Number::of_f64)).map(|q| q as u64)
    }

    #[test]
    fn the_denominator_is_the_least_that_fits_every_number() {
        assert_eq!(found(&[1.0 / 4.0, 2.0 / 3.0, 7.0 / 5.0]), Some(60));
        assert_eq!(found(&[17.5 - 1039.0 / 60.0, 1.0 / 86_400.0]), Some(86_400));
        assert_eq!(found(&[1.0 / 6.0, 1_700_000_040.0 / 3600.0]), Some(30));
        assert_eq!(found(&[1.0 / 1009.0, 1.0 / 1013.0]), None);
    }

    #[test]
    fn unrelated_numbers_have_no_denominator() {
        let mut rng = fastrand::Rng::with_seed(0);
        for size in [1.0, 1e3, 2e9] {
            let hits = |count: usize, rng: &mut fastrand::Rng| {
                let mut draw = || (0..count).map(|_| size * rng.f64()).collect::<Vec<_>>();
                (0..2000).filter(|_| found(&draw()).is_some()).count()
            };
            assert!(hits(1, &mut rng) < 40 && hits(5, &mut rng) < 10, "{size}");
        }
    }

    #[test]
    fn the_search_agrees_with_trying_every_denominator() {
        let (mut rng, mut hits) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..500 {
            let (q, error) = (f64::from(rng.u32(2..3000)), 1e-5 * rng.f64());
            let number = |_| {
                let value = f64::from(rng.u32(..4000)) / q + 1.2 * error * (2.0 * rng.f64() - 1.0);
                Number { error, ..Number::of_f64(value.abs()) }
            };
            let numbers: Vec<_> = (0..3).map(number).collect();
            let plain = (1..=3000).map(f64::from).find(|&q| numbers.iter().all(|x| x.fits(q)));
            assert_eq!(least_multiple(&numbers, 1.0, 3000.0), plain);
            hits += usize::from(plain.is_some());
        }
        assert!((100..450).contains(&hits), "{hits}");
    }
}
