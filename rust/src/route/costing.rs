//! The value of a route. Every tour of a day and every plan that the solver reports has passed here.

use std::slice;

use super::{Label, Leg, State, Target, Walk};
use crate::model::{Day, FORBIDDEN, Hours, Objective, Prices, Vehicle, Window};

/// Where a route goes next.
#[derive(Clone, Copy, Debug)]
pub enum Next {
    /// To serve this node.
    Stop(usize),
    /// Back to the start, for a trip that waits for the release of this node.
    Reload(usize),
    /// To the end.
    End,
}

/// The kind of rule that a route breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fault {
    /// Too much is on board.
    Capacity,
    /// An arc is forbidden, or no timetable keeps the windows, release times and breaks.
    Time,
    /// The vehicle's limit of this name.
    Limit(&'static str),
}

/// Buffers for judging routes, and a count of the labels handled.
#[derive(Default)]
pub struct Scratch {
    front: Vec<Label>,
    counters: Vec<i64>,
    /// The caller may reset it.
    pub steps: usize,
}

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
        self.slope() < 0 && self.vehicle.departure.open < self.vehicle.departure.close
    }

    /// What a later departure adds for each unit. A makespan counts from the start's opening.
    #[inline]
    pub(super) fn slope(&self) -> i64 {
        if self.prices.objective == Objective::Makespan { 0 } else { -self.prices.time }
    }

    /// What a route's value has apart from its labels.
    #[inline]
    fn base(&self) -> i64 {
        self.prices.fixed - (self.prices.time + self.slope()) * self.vehicle.departure.open
    }

    /// When the vehicle may leave if it waits for the release of the node `last`. It may be empty.
    #[inline]
    pub fn departure(&self, last: usize) -> Window {
        let window = self.vehicle.departure;
        Window { open: window.open.max(self.day.releases[last].open), ..window }
    }

    /// The node of a call.
    #[inline]
    pub fn node(&self, next: Next) -> usize {
        match next {
            Next::Stop(node) => node,
            Next::Reload(_) => self.vehicle.start,
            Next::End => self.vehicle.end,
        }
    }

    /// The node that the first trip of `path` waits for.
    #[inline]
    pub(super) fn last_released(&self, path: &[usize]) -> usize {
        let trip = path[1..].iter().copied().take_while(|&node| node != self.vehicle.start);
        self.day.last_released(trip)
    }

    /// Each call of `path` after its start, with the node before it. The start stands for a reload.
    #[inline]
    pub fn calls<'p>(
        self,
        path: &'p [usize],
    ) -> impl Iterator<Item = (usize, Next)> + Clone + use<'a, 'p> {
        (1..path.len()).map(move |at| match path[at] {
            node if node == self.vehicle.end && at + 1 == path.len() => (path[at - 1], Next::End),
            node if node == self.vehicle.start => {
                (path[at - 1], Next::Reload(self.last_released(&path[at..])))
            }
            node => (path[at - 1], Next::Stop(node)),
        })
    }

    /// The step to a call. A reload takes a second step, to the moment at which its trip leaves.
    #[inline]
    pub(super) fn legs(self, from: usize, next: Next) -> impl Iterator<Item = Leg<'a>> + Clone {
        let (vehicle, to) = (self.vehicle, self.node(next));
        let time = vehicle.roads.time.at(from, to);
        let hard =
            |window, service| Target { windows: slice::from_ref(window), service, late: None };
        let (first, second) = match next {
            Next::Reload(last) => {
                let leaving = (vehicle.reload_time, hard(&self.day.releases[last], 0));
                (hard(&vehicle.departure, vehicle.reload_time), Some(leaving))
            }
            Next::Stop(_) | Next::End => (self.stop(to), None),
        };
        std::iter::once((time, first)).chain(second)
    }

    /// What an arc adds to the value for its travel, unless it is forbidden.
    #[inline]
    fn travel(&self, from: usize, to: usize) -> Option<i64> {
        let cost = self.vehicle.roads.cost.at(from, to);
        (cost != FORBIDDEN).then(|| self.prices.travel * cost)
    }

    /// Emits the states at the start, for a trip that waits for the release of the node `last`.
    pub fn depart(&self, last: usize, emit: impl FnMut(State)) {
        let Vehicle { breaks, max_duration, .. } = self.vehicle;
        State::depart((self.departure(last), self.slope()), breaks, *max_duration, emit);
    }

    /// Emits the states at the next call that follow from one at `from`.
    #[inline]
    pub fn extend(&self, mut state: State, from: usize, next: Next, mut emit: impl FnMut(State)) {
        let Some(travel) = self.travel(from, self.node(next)) else { return };
        state.label.cost += travel;
        let (breaks, longest) = (&self.vehicle.breaks, self.vehicle.max_duration);
        let mut legs = self.legs(from, next);
        match (legs.next(), legs.next()) {
            (Some(leg), None) => state.step(leg, breaks, longest, emit),
            (Some(leg), Some(leaving)) => state.step(leg, breaks, longest, |reloaded| {
                reloaded.step(leaving, breaks, longest, &mut emit);
            }),
            (None, _) => {}
        }
    }

    /// The least value of a route that ends in `state`, without the stops that it skips. No route
    /// that only passes through it has less.
    #[inline]
    pub fn finish(&self, state: State) -> i64 {
        state.total(self.prices.time) + self.base()
    }

    /// Takes the counters along `path`, and returns what its travel adds to the value.
    pub(super) fn tally(&self, path: &[usize], counters: &mut Vec<i64>) -> Result<i64, Fault> {
        counters.clear();
        counters.extend(self.first_counters(self.last_released(path)));
        self.calls(path).try_fold(0, |value, (from, next)| {
            let travel = self.travel(from, self.node(next)).ok_or(Fault::Time)?;
            self.count(counters, from, next).map(|()| value + travel)
        })
    }

    /// The value of `path` without the stops that it skips, or a rule that it breaks. Precedences
    /// and shipments are not judged.
    pub fn judge(&self, path: &[usize], scratch: &mut Scratch) -> Result<i64, Fault> {
        let Scratch { front, counters, steps } = scratch;
        let value = self.base() + self.tally(path, counters)?;
        let (departure, breaks) =
            (self.departure(self.last_released(path)), &self.vehicle.breaks[..]);
        let legs = self.calls(path).flat_map(|(from, next)| self.legs(from, next));
        let timed = if let Some(longest) = self.vehicle.max_duration {
            State::least(
                (departure, self.slope()),
                legs,
                (breaks, longest, self.prices.time),
                steps,
            )
        } else {
            front.clear();
            Label::depart(departure, self.slope(), breaks, |label| front.push(label));
            Walk { breaks, price: self.prices.time }.least(front, legs, None, steps)
        };
        Ok(value + timed.ok_or(Fault::Time)?)
    }

    /// The value of one vehicle's route, without the stops that it skips, if it keeps every rule.
    pub fn route_value(&self, path: &[usize]) -> Option<i64> {
        self.counted_route_value(path, &mut 0)
    }

    fn counted_route_value(&self, path: &[usize], steps: &mut usize) -> Option<i64> {
        let (day, mut scratch) = (self.day, Scratch::default());
        let is_sound = day.broken_precedences(path).is_empty()
            && day.broken_shipments(path).is_empty()
            && !day.has_parted_shipment(self.vehicle, path);
        let value = self.judge(path, &mut scratch);
        *steps += scratch.steps;
        value.ok().filter(|_| is_sound)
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
