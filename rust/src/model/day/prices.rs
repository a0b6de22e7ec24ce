//! What each thing that a route does adds to its value, in one integer unit.

use crate::model::scan::{fault, overflow};
use crate::model::units::{MAX_TOTAL, Places};
use crate::model::{InputError, Objective, Problem, Units};

/// A value may be this many times larger than a time or a cost, which leaves four bits to spare.
const HEADROOM: f64 = 2048.0;

/// The prices under one objective.
#[derive(Clone, Debug)]
pub struct Prices {
    /// The objective.
    pub objective: Objective,
    /// Of a unit of the arcs' cost.
    pub travel: i64,
    /// Of a unit of makespan or duration.
    pub time: i64,
    /// Of leaving out each node, if that is allowed.
    pub skip: Vec<Option<i64>>,
    /// Of a unit of lateness at each node, if that is allowed.
    pub late: Vec<Option<i64>>,
    /// The units of a value.
    pub units: Units,
    /// No plan's value is more.
    pub ceiling: i64,
}

/// One kind of penalty as the caller states it, for each node.
struct Penalties<'a> {
    name: &'a str,
    values: Vec<f64>,
    /// The most of it that one node can incur.
    quantity: f64,
}

impl Penalties<'_> {
    fn finite(&self) -> impl Iterator<Item = f64> {
        self.values.iter().copied().filter(|value| value.is_finite())
    }

    fn total(&self) -> f64 {
        self.finite().sum::<f64>() * self.quantity
    }

    fn units(&self, total: f64) -> Option<Units> {
        let mut places = Places::default();
        self.finite().for_each(|value| places.observe(value));
        let least = self.finite().filter(|&value| value > 0.0).min_by(f64::total_cmp);
        places.cost_units(total / HEADROOM, least)
    }

    fn refusal(&self, plain: &Problem) -> InputError {
        let size = |node: usize| Some(self.values[node]).filter(|value| value.is_finite());
        let nodes = (0..plain.caller.len()).filter_map(|node| Some((size(node)?, node)));
        let (value, node) = nodes.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        let template = format!(
            "the {} of {{0}} ({value:e}) is so large, or so finely given, that a plan's value could \
             overflow: use a smaller one or fewer decimals, and inf for a rule that must hold",
            self.name
        );
        InputError::new(template, &[plain.caller[node]])
    }
}

impl Prices {
    /// No stop may be skipped or late.
    pub(super) fn plain(plain: &Problem, objective: Objective) -> Self {
        let (travel, time, units) = match objective {
            Objective::Travel => (1, 0, plain.cost_units),
            Objective::Makespan | Objective::Duration => (0, 1, plain.time_units),
            Objective::Penalty => (0, 0, Units::WHOLE),
        };
        let (skip, late) = (vec![None; plain.size()], vec![None; plain.size()]);
        let ceiling = travel * plain.max_cost + time * plain.horizon;
        Self { objective, travel, time, skip, late, units, ceiling }
    }

    /// The prices under each objective, from the caller's penalties. No stop can be more than
    /// `lateness` late.
    pub(super) fn all(
        plain: &Problem,
        (skip, late): (&[f64], &[f64]),
        lateness: i64,
    ) -> Result<[Self; 4], InputError> {
        for (name, values) in [("skip_penalty", skip), ("late_penalty", late)] {
            for (stop, &value) in values.iter().enumerate() {
                if let Some(fault) = fault(value) {
                    return Err(InputError::new(format!("the {name} of {{0}} {fault}"), &[stop]));
                }
            }
        }
        let time = plain.time_units;
        let by_node = |values: &[f64], last: usize| -> Vec<f64> {
            let stop = |node| plain.caller.get(node).filter(|_| (1..=last).contains(&node));
            (0..plain.size()).map(|node| stop(node).map_or(f64::INFINITY, |&s| values[s])).collect()
        };
        let skip = Penalties {
            name: "skip_penalty",
            values: by_node(skip, plain.end() - 1),
            quantity: 1.0,
        };
        let quantity = time.caller_amount(lateness.max(1));
        let late = Penalties { name: "late_penalty", values: by_node(late, plain.end()), quantity };

        let bare = Objective::ALL.map(|objective| Self::plain(plain, objective));
        let most = bare.iter().map(|prices| prices.units.caller_amount(prices.ceiling.max(1)));
        let total = most.fold(0.0, f64::max) + skip.total() + late.total();
        let refusal = || match (skip.finite().count(), late.finite().count()) {
            (0, 0) => overflow("the longest route", (total, &[])),
            (_, 0) => skip.refusal(plain),
            (1.., _) if skip.total() > late.total() => skip.refusal(plain),
            _ => late.refusal(plain),
        };
        let has_lateness = late.finite().count() > 0;
        if !has_lateness && skip.finite().count() == 0 {
            return Ok(bare);
        }
        let skip_units = skip.units(total).ok_or_else(refusal)?;
        let rate_units = late.units(total / time.resolution()).ok_or_else(refusal)?;
        let late_units = if has_lateness { rate_units.times(time) } else { Units::WHOLE };
        if bare.iter().any(|prices| total / prices.units.resolution() >= HEADROOM * MAX_TOTAL) {
            return Err(refusal());
        }
        Ok(bare.map(|bare| {
            let units = bare.units.finer(skip_units).finer(late_units);
            let scaled = |penalties: &Penalties, own: Units, factor: i64| -> Vec<_> {
                let price = |&value: &f64| value.is_finite().then(|| own.amount(value) * factor);
                penalties.values.iter().map(price).collect()
            };
            let skip = scaled(&skip, skip_units, units.per(skip_units));
            let late = scaled(&late, rate_units, units.per(late_units));
            let sum = |prices: &[Option<i64>]| prices.iter().flatten().sum::<i64>();
            let factor = units.per(bare.units);
            let ceiling = bare.ceiling * factor + sum(&skip) + sum(&late) * lateness;
            let (travel, time) = (bare.travel * factor, bare.time * factor);
            Self { travel, time, skip, late, units, ceiling, ..bare }
        }))
    }

    /// Prices that allow the same plans, and give each the value 0.
    #[must_use]
    pub fn for_feasibility(&self) -> Self {
        let free = |prices: &[Option<i64>]| prices.iter().map(|price| price.and(Some(0))).collect();
        let (skip, late, objective) = (free(&self.skip), free(&self.late), Objective::Penalty);
        Self { objective, travel: 0, time: 0, skip, late, units: Units::WHOLE, ceiling: 0 }
    }

    /// Every plan's value is a multiple of this.
    pub fn grain(&self) -> i64 {
        fn gcd(a: i64, b: i64) -> i64 {
            if b == 0 { a } else { gcd(b, a % b) }
        }
        let penalties = self.skip.iter().chain(&self.late).flatten().copied();
        penalties.chain([self.travel, self.time]).fold(0, gcd).max(1)
    }
}
