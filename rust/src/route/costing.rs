//! The value of a route of any length. Every tour of a day that the solver reports has passed here.

use crate::model::{Day, Prices, Vehicle};
use crate::model::{FORBIDDEN, Hours, Objective, Window};
use crate::route::{Label, Target, Walk};

/// A day, a vehicle and prices: all that it takes to judge a route.
#[derive(Clone, Copy, Debug)]
pub struct Costing<'a> {
    /// The stops.
    pub day: &'a Day,
    /// Who serves them.
    pub vehicle: &'a Vehicle,
    /// What counts.
    pub prices: &'a Prices,
}

impl Day {
    /// Judges routes of the day's own vehicle under `objective`.
    pub fn costing(&self, objective: Objective) -> Costing<'_> {
        Costing { day: self, vehicle: &self.vehicle, prices: self.prices(objective) }
    }
}

impl<'a> Costing<'a> {
    /// The windows that bound an arrival at `node`.
    #[inline]
    pub fn windows(&self, node: usize) -> &'a [Window] {
        if node == self.vehicle.end { &self.vehicle.arrival } else { &self.day.windows[node] }
    }

    /// `node` as the end of a step.
    #[inline]
    pub fn stop(&self, node: usize) -> Target<'a, i64> {
        let (service, late) = (self.day.plain.service[node], self.prices.late[node]);
        Target { windows: self.windows(node), service, late }
    }

    /// What lateness costs if service at `node` starts at `time`.
    #[inline]
    pub fn late_cost(&self, node: usize, time: i64) -> i64 {
        self.prices.late[node].map_or(0, |rate| rate * self.windows(node).lateness(time))
    }

    /// Whether every plan serves `node`: it or a partner has no price for being skipped.
    pub fn is_required(&self, node: usize) -> bool {
        let skip = &self.prices.skip;
        skip[node].is_none() || self.day.partners[node].iter().any(|&other| skip[other].is_none())
    }

    /// Whether leaving later can lower the value.
    pub fn is_departure_free(&self) -> bool {
        let departure = self.vehicle.departure;
        self.prices.objective == Objective::Duration && departure.open < departure.close
    }

    /// Emits the labels at the start.
    pub fn depart(&self, mut emit: impl FnMut(Label)) {
        let Vehicle { departure, breaks, .. } = self.vehicle;
        if self.prices.objective == Objective::Duration {
            Label::depart(*departure, -self.prices.time, breaks, emit);
        } else {
            let cost = -self.prices.time * departure.open;
            Label::depart(*departure, 0, breaks, |label| emit(Label { cost, ..label }));
        }
    }

    /// Emits the labels at `to` that follow from one at `from`.
    #[inline]
    pub fn step(&self, mut label: Label, from: usize, to: usize, emit: impl FnMut(Label)) {
        let plain = &self.day.plain;
        let leg = plain.time.at(from, to);
        if leg != FORBIDDEN {
            label.cost += self.prices.travel * plain.cost.at(from, to);
            label.step(leg, self.stop(to), &self.vehicle.breaks, emit);
        }
    }

    /// The value of a route that ends with `label`, without the stops that it skips.
    #[inline]
    pub fn finish(&self, label: Label) -> i64 {
        label.cost + self.prices.time * label.time
    }

    /// The least value of going on along `path` from the labels in `front`, which is used up.
    /// Adds the steps taken to `steps`. Only time is judged: not loads, pairs or skipped stops.
    pub fn follow(&self, front: &mut Vec<Label>, path: &[usize], steps: &mut usize) -> Option<i64> {
        let (plain, mut travel) = (&self.day.plain, 0);
        for arc in path.windows(2) {
            if plain.time.at(arc[0], arc[1]) == FORBIDDEN {
                return None;
            }
            travel += self.prices.travel * plain.cost.at(arc[0], arc[1]);
        }
        front.iter_mut().for_each(|label| label.cost += travel);
        let legs = path.windows(2).map(|arc| (plain.time.at(arc[0], arc[1]), self.stop(arc[1])));
        Walk { breaks: &self.vehicle.breaks, price: self.prices.time }
            .least(front, legs, None, steps)
    }

    /// The value of one vehicle's route, without the stops that it skips, if it keeps every rule.
    pub fn route_value(&self, path: &[usize]) -> Option<i64> {
        self.counted_route_value(path, &mut 0)
    }

    fn counted_route_value(&self, path: &[usize], steps: &mut usize) -> Option<i64> {
        let day = self.day;
        let is_sound = day.loads.overloads(path, &self.vehicle.capacity).is_empty()
            && day.broken_precedences(path).is_empty()
            && day.broken_shipments(path).is_empty();
        let mut front = Vec::new();
        self.depart(|label| front.push(label));
        self.follow(&mut front, path, steps).filter(|_| is_sound)
    }

    /// The value of `path` as the plan of the whole day, if it is a feasible one.
    pub fn value(&self, path: &[usize]) -> Option<i64> {
        self.counted_value(path, &mut 0)
    }

    /// [`Self::value`], which adds the steps taken to `steps`.
    pub fn counted_value(&self, path: &[usize], steps: &mut usize) -> Option<i64> {
        let skipped = self.day.skipped(path);
        let is_path = path.len() + skipped.len() == self.day.plain.size()
            && (path[0], path[path.len() - 1]) == (self.vehicle.start, self.vehicle.end);
        let penalties = skipped.iter().map(|&node| self.prices.skip[node]).sum::<Option<i64>>();
        Some(penalties.filter(|_| is_path)? + self.counted_route_value(path, steps)?)
    }
}
