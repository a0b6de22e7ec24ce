//! A plan's value and its parts in the caller's own numbers.

use super::{Fleet, Kind, Route};
use crate::model::Leave;
use crate::route::OwnSum;

impl Fleet {
    /// The `value` of `routes` summed from the caller's own numbers, if some of them are rounded.
    pub fn own_value(&self, routes: &[Route], value: i64) -> Option<f64> {
        let is_rounded = self.day.plain.cost_units.is_rounded()
            || self.prices.own.is_some()
            || self.prices.units.is_rounded();
        is_rounded.then(|| {
            let mut sum = OwnSum::new(&self.prices, value);
            for route in routes {
                for (units, own) in self.terms(route) {
                    own.into_iter().for_each(|own| sum.replace(units, own));
                }
                sum.lateness(self.costing(route.kind), &self.path(route));
            }
            sum.skipping(&self.skipped(routes));
            sum.total()
        })
    }

    /// What `routes` cost for their travel, for their time, and for the use of their vehicles.
    pub fn parts(&self, routes: &[Route]) -> [f64; 3] {
        let terms: Vec<_> = routes.iter().map(|route| self.terms(route)).collect();
        std::array::from_fn(|part| {
            let mut sum = OwnSum::new(&self.prices, terms.iter().map(|all| all[part].0).sum());
            for (units, own) in terms.iter().map(|all| all[part]) {
                own.into_iter().for_each(|own| sum.replace(units, own));
            }
            sum.total()
        })
    }

    /// The caller's matrix that the travel of a kind sums, or nothing if it is not rounded here.
    pub fn own_costs(&self, kind: usize) -> &[f64] {
        &self.kinds[kind].own_costs
    }

    /// Those parts of one route in units, and in the caller's terms where they are rounded.
    fn terms(&self, route: &Route) -> [(i64, Option<f64>); 3] {
        let Kind { vehicle, prices, tariff, own_costs, .. } = &self.kinds[route.kind];
        let (plain, path) = (&self.day.plain, self.path(route));
        let travel = vehicle.roads.cost.along(&path);
        let timetable = || self.costing(route.kind).timetable(&path, Leave::Earliest);
        let time = if tariff.time > 0.0 { timetable().paid_time } else { 0 };
        let if_rounded = |own: f64| prices.units.is_rounded().then_some(own);
        let own_travel = plain
            .own_travel(&path, own_costs)
            .or(if_rounded(plain.cost_units.caller_amount(travel)));
        [
            (prices.travel * travel, own_travel.map(|own| tariff.travel * own)),
            (prices.time * time, if_rounded(tariff.time * plain.time_units.caller_amount(time))),
            (prices.fixed, if_rounded(tariff.fixed)),
        ]
    }
}
