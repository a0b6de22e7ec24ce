//! One vehicle's route under change, with what it takes to try an insertion in constant time.

use crate::fleet::{Fleet, Route};
use crate::model::{Hours, Window};
use crate::route::Label;
use crate::search::{Halt, Search};

/// A node of a trip. Its times are those of the plain relaxation.
#[derive(Clone, Copy, Debug, Default)]
pub struct Call {
    pub node: usize,
    /// The earliest end of its service.
    pub leave: i64,
    /// The latest arrival that keeps the rest on time.
    pub latest: i64,
    /// The cost of the arc into it.
    pub arc: i64,
}

/// A route with both ends, which may have no stop.
#[derive(Debug, Default)]
pub struct Trip {
    pub kind: usize,
    pub calls: Vec<Call>,
    /// For each dimension, the room left on leaving the start and on reaching the end.
    pub room: Vec<(i64, i64)>,
    /// For each call, what each unit of delay to its service adds at least to the price of lateness,
    /// there and at the calls up to the next wait. It is empty for a plain fleet.
    pub delay_prices: Vec<i64>,
    /// Its value, which is 0 without a stop.
    pub value: i64,
}

/// Buffers for judging a trip, and the work done since it was last charged.
#[derive(Default)]
pub struct Scratch {
    front: Vec<Label>,
    pub path: Vec<usize>,
    pub work: usize,
}

impl Trip {
    /// An unused vehicle.
    pub fn idle(fleet: &Fleet, kind: usize) -> Self {
        let vehicle = &fleet.kinds[kind].vehicle;
        let calls = [vehicle.start, vehicle.end].map(Call::at).to_vec();
        let mut trip = Self { kind, calls, ..Self::default() };
        trip.refresh(fleet, &mut Scratch::default());
        trip
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.calls.len() - 2
    }

    #[inline]
    pub fn is_idle(&self) -> bool {
        self.calls.len() == 2
    }

    pub fn stops(&self) -> impl Iterator<Item = usize> + Clone {
        self.calls[1..=self.len()].iter().map(|call| call.node)
    }

    pub fn route(&self) -> Route {
        Route { kind: self.kind, stops: self.stops().collect() }
    }

    pub fn position(&self, stop: usize) -> Option<usize> {
        self.calls.iter().position(|call| call.node == stop)
    }

    /// Becomes `other`, without allocating.
    pub fn copy(&mut self, other: &Self) {
        (self.kind, self.value) = (other.kind, other.value);
        self.calls.clone_from(&other.calls);
        self.room.clone_from(&other.room);
        self.delay_prices.clone_from(&other.delay_prices);
    }

    /// Works out everything from the nodes, and says whether times and loads are kept. If they are
    /// not, the value is 0 and the rest means nothing.
    pub fn refresh(&mut self, fleet: &Fleet, scratch: &mut Scratch) -> bool {
        let (plain, kind) = (&fleet.day.plain, &fleet.kinds[self.kind]);
        let (vehicle, last) = (&kind.vehicle, self.calls.len() - 1);
        scratch.work += 12 + 3 * last;
        self.value = 0;
        self.room.clear();
        self.delay_prices.clear();
        for (of, &limit) in fleet.day.loads.dimensions.iter().zip(&vehicle.capacity) {
            let less = |room: (i64, i64), call: &Call| {
                (room.0 - of.delivery[call.node], room.1 - of.pickup[call.node])
            };
            self.room.push(self.calls.iter().fold((limit, limit), less));
        }
        let is_soft = fleet.prices.late[vehicle.end].is_some();
        let close = if is_soft { plain.horizon } else { vehicle.arrival.as_slice().close() };
        self.calls[0].leave = vehicle.departure.open;
        self.calls[last].latest = close;
        if last == 1 {
            self.calls[1].arc = 0;
            return true;
        }
        let (mut before, mut travel) = (self.calls[0], 0);
        for (position, call) in self.calls.iter_mut().enumerate().skip(1) {
            let window =
                if position < last { plain.window(call.node) } else { Window { open: 0, close } };
            call.arc = plain.cost.at(before.node, call.node);
            let start = window.start(before.leave + drive(fleet, before.node, call.node, call.arc));
            if start > window.close {
                return false;
            }
            call.leave = start + plain.service[call.node];
            (before, travel) = (*call, travel + call.arc);
        }
        let mut after = self.calls[last];
        for call in self.calls[1..last].iter_mut().rev() {
            let leg = plain.service[call.node] + drive(fleet, call.node, after.node, after.arc);
            call.latest = plain.close[call.node].min(after.latest - leg);
            after = *call;
        }
        if self.room.iter().any(|room| room.0.min(room.1) < 0) {
            return false;
        }
        let value = if fleet.is_plain {
            Some(kind.fixed + fleet.prices.travel * travel)
        } else {
            self.price_delays(fleet);
            scratch.work += last;
            scratch.path.clear();
            scratch.path.extend(self.calls.iter().map(|call| call.node));
            scratch.value(fleet, self.kind)
        };
        self.value = value.unwrap_or(0);
        value.is_some()
    }

    fn price_delays(&mut self, fleet: &Fleet) {
        let (costing, mut price) = (fleet.costing(self.kind), 0i64);
        self.delay_prices.resize(self.calls.len(), 0);
        for (call, own) in self.calls.iter().zip(&mut self.delay_prices).skip(1).rev() {
            let stop = costing.stop(call.node);
            let start = call.leave - stop.service;
            let rate = stop.late.filter(|_| start >= stop.windows.close());
            // A closure may absorb a delay, unless the stop is past its last one.
            let is_passed_on = stop.windows.len() == 1 || rate.is_some();
            *own = if is_passed_on { price.saturating_add(rate.unwrap_or(0)) } else { 0 };
            price = if start > stop.windows[0].open { *own } else { 0 };
        }
    }

    /// About the least that lateness adds from `position` on, if that call is reached at `arrival`.
    /// It is more than that only if the wait for a break absorbs the delay.
    pub fn delay_cost(&self, fleet: &Fleet, position: usize, arrival: i64) -> i64 {
        let call = &self.calls[position];
        let delay = arrival - (call.leave - fleet.day.plain.service[call.node]);
        self.delay_prices.get(position).map_or(0, |price| price.saturating_mul(delay.max(0)))
    }
}

impl Call {
    pub fn at(node: usize) -> Self {
        Self { node, ..Self::default() }
    }
}

impl Scratch {
    /// Charges the work done, of which a step takes two units.
    pub fn bill(&mut self, search: &mut Search) -> Result<(), Halt> {
        search.charge(2 * std::mem::take(&mut self.work))
    }

    /// The same inside a long task, where the work is charged only once there is much of it.
    #[inline]
    pub fn bill_if_due(&mut self, search: &mut Search) -> Result<(), Halt> {
        if self.work > 20_000 { self.bill(search) } else { Ok(()) }
    }

    /// The value of `path` by the true day's step, if times and loads are kept.
    pub fn value(&mut self, fleet: &Fleet, kind: usize) -> Option<i64> {
        let costing = fleet.costing(kind);
        for (of, &limit) in fleet.day.loads.dimensions.iter().zip(&costing.vehicle.capacity) {
            self.work += self.path.len();
            if of.along(&self.path).any(|load| load > limit) {
                return None;
            }
        }
        self.front.clear();
        costing.depart(|label| self.front.push(label));
        let mut steps = 2;
        let value = costing.follow(&mut self.front, &self.path, &mut steps);
        self.work += 8 * steps + 2 * costing.vehicle.breaks.len();
        Some(value? + fleet.kinds[kind].fixed)
    }
}

/// The time on the road along an arc that costs `cost`. Mostly that spares a look at the matrix.
#[inline]
pub fn drive(fleet: &Fleet, from: usize, to: usize, cost: i64) -> i64 {
    let plain = &fleet.day.plain;
    if plain.cost_is_time { cost } else { plain.time.at(from, to) - plain.service[from] }
}
