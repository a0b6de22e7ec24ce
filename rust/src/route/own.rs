//! Values summed afresh from the caller's own numbers, where the solver's are rounded.

use super::Costing;
use crate::model::Prices;
use crate::model::{Leave, Objective, careful_sum};

/// A value in which each rounded term gives way to the caller's own number.
pub struct OwnSum<'a> {
    prices: &'a Prices,
    /// The part that is exact, in units.
    exact: i64,
    own: Vec<f64>,
}

impl<'a> OwnSum<'a> {
    /// Starts from the solver's `value`.
    pub fn new(prices: &'a Prices, value: i64) -> Self {
        Self { prices, exact: value, own: Vec::new() }
    }

    /// Puts `own` in the place of a term of `rounded` units.
    pub fn replace(&mut self, rounded: i64, own: f64) {
        self.exact -= rounded;
        self.own.push(own);
    }

    /// Replaces the penalties for leaving out `stops`.
    pub fn skipping(&mut self, stops: &[usize]) {
        let prices = self.prices;
        for (own, &stop) in prices.own.iter().flat_map(|own| std::iter::repeat(own).zip(stops)) {
            if let Some(rounded) = prices.skip[stop] {
                self.replace(rounded, own.skip[stop]);
            }
        }
    }

    /// Replaces the penalty for serving `node` so late, in the units of time.
    pub fn late(&mut self, costing: Costing, node: usize, lateness: i64) {
        if let (Some(own), Some(rate)) = (&self.prices.own, self.prices.late[node]) {
            let time = costing.day.plain.time_units.caller_amount(lateness);
            self.replace(rate * lateness, own.late[node] * time);
        }
    }

    /// Replaces the penalties for lateness along `path`, at the times that give it its value.
    pub fn lateness(&mut self, costing: Costing, path: &[usize]) {
        let prices = self.prices;
        if prices.own.is_some() && path.iter().any(|&node| prices.late[node].is_some()) {
            let is_free = prices.objective == Objective::Duration;
            let leave = if is_free { Leave::Latest } else { Leave::Earliest };
            for (&node, visit) in path.iter().zip(costing.timetable(path, leave).schedule.visits) {
                self.late(costing, node, visit.lateness);
            }
        }
    }

    /// Replaces the travel and the lateness of `path`. `costs` is the caller's matrix.
    pub fn route(&mut self, costing: Costing, path: &[usize], costs: &[f64]) {
        let plain = &costing.day.plain;
        if let Some(travel) = plain.own_travel(path, costs).filter(|_| self.prices.travel > 0) {
            self.replace(self.prices.travel * costing.vehicle.roads.cost.along(path), travel);
        }
        self.lateness(costing, path);
    }

    /// The value in the caller's terms.
    pub fn total(self) -> f64 {
        careful_sum(self.own.into_iter().chain([self.prices.units.caller_amount(self.exact)]))
    }
}

impl Costing<'_> {
    /// The `value` of `path` as the plan of the whole day, summed afresh if anything in it is
    /// rounded. `costs` is the caller's matrix.
    pub fn own_value(&self, path: &[usize], value: i64, costs: &[f64]) -> Option<f64> {
        let is_travel_rounded = self.prices.travel > 0 && self.day.plain.cost_units.is_rounded();
        (is_travel_rounded || self.prices.own.is_some()).then(|| {
            let mut sum = OwnSum::new(self.prices, value + self.day.offset(self.prices));
            sum.route(*self, path, costs);
            sum.skipping(&self.day.skipped(path));
            sum.total()
        })
    }
}
