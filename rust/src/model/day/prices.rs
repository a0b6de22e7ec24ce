//! What each thing that a route does adds to its value, in one integer unit.

use std::sync::Arc;

use crate::model::numbers::{MAX_TOTAL, PriceList, fault};
use crate::model::{Doubt, InputError, Objective, Problem, Units};

/// A value may be this many times larger than a time or a cost, which leaves four bits to spare.
const HEADROOM: f64 = 2048.0;

/// The prices under one objective.
#[derive(Clone, Debug)]
pub struct Prices {
    /// The objective.
    pub objective: Objective,
    /// Of using the vehicle at all. Only those of a fleet have one.
    pub fixed: i64,
    /// Of a unit of the arcs' cost.
    pub travel: i64,
    /// Of a unit of the makespan under that objective, and otherwise of the duration.
    pub time: i64,
    /// Of leaving out each node, if that is allowed.
    pub skip: Arc<[Option<i64>]>,
    /// Of a unit of lateness at each node, if that is allowed.
    pub late: Arc<[Option<i64>]>,
    /// The units of a value.
    pub units: Units,
    /// No plan's value is more.
    pub ceiling: i64,
    /// The caller's own penalties, if these are rounded.
    pub own: Option<Arc<OwnPenalties>>,
    /// The largest part of any price that rounding has added.
    pub excess: f64,
}

/// The penalties of each node as the caller states them.
#[derive(Debug)]
pub struct OwnPenalties {
    /// For leaving it out.
    pub skip: Vec<f64>,
    /// For a unit of the caller's time late.
    pub late: Vec<f64>,
}

/// The sum of the finite `values`.
fn finite_sum(values: &[f64]) -> f64 {
    values.iter().filter(|value| value.is_finite()).sum()
}

/// Names the largest finite penalty in `values`, which has one for each node.
fn largest(name: &str, values: &[f64], plain: &Problem) -> InputError {
    let nodes = values.iter().copied().zip(plain.caller.iter().copied());
    let finite = nodes.filter(|(value, _)| value.is_finite());
    let (value, stop) = finite.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
    InputError::new(format!("{name} of {{0}} ({value:e})"), &[stop])
}

impl Prices {
    /// No stop may be skipped or late.
    pub(super) fn plain(plain: &Problem, objective: Objective) -> Self {
        let (travel, time, units) = match objective {
            Objective::Travel => (1, 0, plain.cost_units),
            Objective::Makespan | Objective::Duration => (0, 1, plain.time_units),
            Objective::Penalty => (0, 0, Units::WHOLE),
        };
        let (skip, late) = (vec![None; plain.size()].into(), vec![None; plain.size()].into());
        let ceiling = travel * plain.max_cost + time * plain.horizon;
        Self {
            objective,
            fixed: 0,
            travel,
            time,
            skip,
            late,
            units,
            ceiling,
            own: None,
            excess: 0.0,
        }
    }

    /// The prices under each objective, from the caller's penalties. No stop can be more than
    /// `lateness` late. Any doubt about their rounding joins those of `plain`.
    pub(super) fn all(
        plain: &mut Problem,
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
        let by_node = |values: &[f64], last: usize| -> Vec<f64> {
            let stop = |node| plain.caller.get(node).filter(|_| (1..=last).contains(&node));
            (0..plain.size()).map(|node| stop(node).map_or(f64::INFINITY, |&s| values[s])).collect()
        };
        let (skip, late) = (by_node(skip, plain.end() - 1), by_node(late, plain.end()));
        let mut all = Objective::ALL.map(|objective| Self::plain(plain, objective));
        let [may_skip, may_be_late] = [&skip, &late].map(|all| all.iter().any(|x| x.is_finite()));
        if !may_skip && !may_be_late {
            return Ok(all);
        }

        let route = all.iter().map(|prices| prices.units.caller_amount(prices.ceiling.max(1)));
        let (route, skipping) = (route.fold(0.0, f64::max), finite_sum(&skip));
        let delay = finite_sum(&late) * plain.time_units.caller_amount(lateness.max(1));
        let room = HEADROOM * MAX_TOTAL / (route + skipping + delay);
        let blamed = if !may_be_late || skipping > delay {
            largest("skip_penalty", &skip, plain)
        } else {
            largest("late_penalty", &late, plain)
        };
        let blame = |article: &str, fault: &str| {
            let advice = "use a smaller one or fewer decimals, and inf for a rule that must hold";
            InputError::new(
                format!("{article} {} {fault}: {advice}", blamed.template),
                &blamed.nodes,
            )
        };
        let culprit = if route > skipping.max(delay) {
            InputError::new(format!("A route may come to {route:.1e}: use a coarser unit"), &[])
        } else {
            blame("The", "leaves no room for finer steps")
        };
        let overflow = "is so large, or so finely given, that a plan's value could overflow";

        let own = Arc::new(OwnPenalties { skip, late });
        let time = if may_be_late { plain.time_units } else { Units::WHOLE };
        let lists = [
            &PriceList { name: "skip penalties", values: &own.skip, per: Units::WHOLE },
            &PriceList { name: "late penalties", values: &own.late, per: time },
        ];
        for prices in &mut all {
            let scaled = PriceList::scale_all(lists, prices.units, room, &culprit);
            let (units, [skip, late]) = scaled.ok_or_else(|| blame("the", overflow))?;
            prices.refine(units);
            let sum = |amounts: &[Option<i64>]| amounts.iter().flatten().sum::<i64>();
            prices.ceiling += sum(&skip.amounts) + sum(&late.amounts) * lateness;
            (prices.skip, prices.late) = (skip.amounts.into(), late.amounts.into());
            if let Some(excess) = skip.excess.into_iter().chain(late.excess).reduce(f64::max) {
                (prices.own, prices.excess) = (Some(own.clone()), excess);
            }
            let doubts = skip.doubt.into_iter().chain(late.doubt);
            let objective = Some(prices.objective);
            plain.doubts.extend(doubts.map(|doubt| Doubt { objective, ..doubt }));
        }
        Ok(all)
    }

    /// Changes to `units`, which divide the present ones.
    pub(super) fn refine(&mut self, units: Units) {
        let factor = units.per(self.units);
        let penalties =
            [&mut self.skip, &mut self.late].into_iter().flat_map(Arc::make_mut).flatten();
        let all = penalties.chain([&mut self.travel, &mut self.time, &mut self.ceiling]);
        all.for_each(|price| *price *= factor);
        self.units = units;
    }

    /// Prices that allow the same plans, and give each the value 0.
    #[must_use]
    pub fn for_feasibility(&self) -> Self {
        let free = |prices: &[Option<i64>]| prices.iter().map(|price| price.and(Some(0))).collect();
        let (skip, late, objective) = (free(&self.skip), free(&self.late), Objective::Penalty);
        let (units, own, excess) = (Units::WHOLE, None, 0.0);
        Self { objective, fixed: 0, travel: 0, time: 0, skip, late, units, ceiling: 0, own, excess }
    }

    /// Every plan's value is a multiple of this.
    pub fn grain(&self) -> i64 {
        fn gcd(a: i64, b: i64) -> i64 {
            if b == 0 { a } else { gcd(b, a % b) }
        }
        let penalties = self.skip.iter().chain(&*self.late).flatten().copied();
        penalties.chain([self.travel, self.time]).fold(0, gcd).max(1)
    }
}
