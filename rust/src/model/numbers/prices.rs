//! Brings several lists of prices to one unit of value.

use super::{Doubt, Rounded, Step, Units, median};
use crate::model::InputError;

/// The prices of one kind as the caller states them. Infinity means that there is no price.
pub struct PriceList<'a> {
    /// What they are, in the plural.
    pub name: &'a str,
    pub values: &'a [f64],
    /// The units of what is paid for, such as those of time for a late penalty.
    pub per: Units,
}

/// A [`PriceList`] in whole units of value.
#[derive(Default)]
pub struct ScaledPrices {
    /// The price of one unit of what is paid for.
    pub amounts: Vec<Option<i64>>,
    /// If they are rounded, the largest part of any of them that rounding has added.
    pub excess: Option<f64>,
    pub doubt: Option<Doubt>,
}

impl PriceList<'_> {
    fn positive(&self) -> impl Iterator<Item = f64> + Clone {
        self.values.iter().copied().filter(|&value| value > 0.0 && value.is_finite())
    }

    fn least(&self) -> Option<f64> {
        self.positive().min_by(f64::total_cmp)
    }

    /// Units that divide `base` and suit all `lists`, and the lists in them. Fewer than `room`
    /// units make 1, and `culprit` says why there is no more room. `None` if that is too few.
    pub fn scale_all<const N: usize>(
        lists: [&Self; N],
        base: Units,
        room: f64,
        culprit: &InputError,
    ) -> Option<(Units, [ScaledPrices; N])> {
        let mut steps = lists.map(|list| Step::of(list.positive(), list.least()));
        // Rounded prices take whatever room the exact ones have left.
        let mut order: [usize; N] = std::array::from_fn(|index| index);
        order.sort_by_key(|&index| match steps[index] {
            Step::Decimal(_) => 0,
            Step::Fraction(_) => 1,
            Step::None => 2,
        });
        let mut units = base;
        for index in order {
            let list = lists[index];
            units = steps[index].refine(units, list.per, room, list.least())?;
            if units.is_rounded() {
                steps[index] = Step::None;
            }
        }
        let scaled = std::array::from_fn(|k| lists[k].in_units(steps[k], units, culprit));
        Some((units, scaled))
    }

    fn in_units(&self, step: Step, units: Units, culprit: &InputError) -> ScaledPrices {
        let each = |amount: &dyn Fn(f64) -> i64| {
            self.values.iter().map(|&value| value.is_finite().then(|| amount(value))).collect()
        };
        if let Step::Decimal(steps) | Step::Fraction(steps) = step {
            let factor = units.per(Units::new(steps * self.per.scale, false));
            let amounts = each(&|value| Units::new(steps, false).amount(value) * factor);
            return ScaledPrices { amounts, ..ScaledPrices::default() };
        }
        let own = Units::new(units.scale / self.per.scale, true);
        let added = |value: f64| 1.0 - value / own.caller_amount(own.amount(value));
        let (name, culprit) = (self.name.to_owned(), Some(culprit.clone()));
        let rounded = Rounded { name, resolution: own.resolution(), culprit };
        // One small price among many is worth a warning, but does not void the others.
        let about_least = rounded.judge("the least", self.least());
        let about_least = about_least.map(|doubt| Doubt { is_fatal: false, ..doubt });
        ScaledPrices {
            amounts: each(&|value| own.amount(value)),
            excess: Some(self.positive().map(added).fold(0.0, f64::max)),
            doubt: rounded.judge("a typical one", median(self.positive())).or(about_least),
        }
    }
}
