//! One vehicle's route under change, with what it takes to try an insertion in constant time.
//!
//! Its times are those of a relaxation: one hard window for each stop, and no breaks. Its loads are
//! the sums of each trip. For a plain fleet that is exact, and debug builds check it against the
//! evaluator. For any other fleet it only screens what the evaluator then judges.

use crate::fleet::{Fleet, Kind, Route};
use crate::model::{Day, Hours, Vehicle, Window};
use crate::route;
use crate::search::{Halt, Search};

/// Whether the relaxation is exact for these stops and vehicles.
pub fn is_plain(day: &Day, kinds: &[Kind], stops: &[usize]) -> bool {
    let is_none = |amounts: &[i64]| amounts.iter().all(|&amount| amount == 0);
    let is_simple = |kind: &Kind| {
        // A new field does not compile until someone has decided here whether a tour knows it.
        let Vehicle {
            end,
            arrival,
            breaks,
            start: _,
            departure: _,
            capacity: _,
            roads: _,
            max_duration: _,
            limits: _,
            reloads: _,
            reload_time: _,
        } = &kind.vehicle;
        breaks.is_empty() && arrival.len() == 1 && kind.prices.late[*end].is_none()
    };
    let is_hard = |stop: usize| kinds.iter().take(1).all(|kind| kind.prices.late[stop].is_none());
    kinds.iter().all(is_simple)
        && stops.iter().all(|&stop| day.windows[stop].len() == 1 && is_hard(stop))
        && (day.loads.dimensions.iter())
            .all(|of| is_none(&of.gain) || is_none(&of.delivery) && of.gain == of.pickup)
}

/// A node of a tour.
#[derive(Clone, Copy, Debug, Default)]
pub struct Call {
    pub node: usize,
    /// The earliest moment at which the vehicle can leave it.
    pub leave: i64,
    /// The latest arrival that keeps the rest on time.
    pub latest: i64,
    /// The cost of the arc into it.
    pub arc: i64,
}

/// The way from the start until the vehicle leaves a call.
#[derive(Clone, Copy, Debug, Default)]
pub struct Head {
    pub node: usize,
    pub leave: i64,
    /// The driving and service so far.
    pub busy: i64,
    /// The latest departure from the start that is on time so far.
    pub last_departure: i64,
}

/// The way from the arrival at a call to the end.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tail {
    /// The driving and service to come.
    pub busy: i64,
    /// The openings and releases to come let the route end no sooner.
    pub first_end: i64,
}

/// A route with both ends, which may have no stop. The start stands for each reload too.
#[derive(Debug, Default)]
pub struct Tour {
    pub kind: usize,
    pub calls: Vec<Call>,
    /// The positions of its reloads.
    pub reloads: Vec<usize>,
    /// For each trip and dimension, the room left as the trip begins and as it ends.
    pub room: Vec<(i64, i64)>,
    /// For each call, what each unit of delay to its service adds at least to the price of lateness,
    /// there and at the calls up to the next wait. It is empty for a plain fleet.
    pub delay_prices: Vec<i64>,
    /// The way to each call and from it. It is empty unless the vehicle [`is_involved`].
    pub ways: Vec<(Head, Tail)>,
    /// The sum under each of the vehicle's limits.
    pub sums: Vec<i64>,
    /// The sum of its arcs' costs.
    pub travel: i64,
    /// Its value, which is 0 without a stop.
    pub value: i64,
}

/// Buffers for judging a tour, and the work done since it was last charged.
#[derive(Default)]
pub struct Scratch {
    evaluator: route::Scratch,
    pub path: Vec<usize>,
    pub work: usize,
}

/// Whether an insertion into a tour of this kind matters beyond the two arcs beside it.
#[inline]
pub fn is_involved(fleet: &Fleet, Kind { vehicle, prices, .. }: &Kind) -> bool {
    fleet.has_releases
        || prices.time > 0
        || vehicle.max_duration.is_some()
        || vehicle.reloads + vehicle.limits.len() > 0
}

impl Head {
    /// At the start, if the first trip waits for `release`.
    #[inline]
    pub fn first(vehicle: &Vehicle, release: i64) -> Option<Self> {
        let (node, Window { open, close }) = (vehicle.start, vehicle.departure);
        (release <= close).then(|| Self {
            node,
            leave: open.max(release),
            busy: 0,
            last_departure: close,
        })
    }

    /// The way on to `node`, which is `drive` away, unless that is too late.
    #[inline]
    pub fn on(self, node: usize, drive: i64, window: Window, service: i64) -> Option<Self> {
        let (start, busy) = (window.start(self.leave + drive), self.busy + drive);
        (start <= window.close).then(|| Self {
            node,
            leave: start + service,
            busy: busy + service,
            last_departure: self.last_departure.min(window.close - busy),
        })
    }

    /// The way on to a reload, after which the next trip waits for `release`.
    #[inline]
    pub fn reload(self, vehicle: &Vehicle, drive: i64, release: i64) -> Option<Self> {
        let head = self.on(vehicle.start, drive, vehicle.departure, vehicle.reload_time)?;
        Some(Self { leave: head.leave.max(release), ..head })
    }

    /// The shortest day of a route that ends here.
    #[inline]
    pub fn duration(self) -> i64 {
        self.busy.max(self.leave - self.last_departure)
    }
}

impl Tour {
    /// An unused vehicle.
    pub fn idle(fleet: &Fleet, kind: usize) -> Self {
        let vehicle = &fleet.kinds[kind].vehicle;
        let calls = [vehicle.start, vehicle.end].map(Call::at).to_vec();
        let mut tour = Self { kind, calls, ..Self::default() };
        tour.refresh(fleet, &mut Scratch::default());
        tour
    }

    /// The number of calls between its ends.
    #[inline]
    pub fn len(&self) -> usize {
        self.calls.len() - 2
    }

    #[inline]
    pub fn is_idle(&self) -> bool {
        self.calls.len() == 2
    }

    /// The nodes between its ends.
    pub fn nodes(&self) -> impl Iterator<Item = usize> + Clone {
        self.calls[1..=self.len()].iter().map(|call| call.node)
    }

    /// Those without the reloads.
    pub fn stops(&self) -> impl Iterator<Item = usize> + Clone {
        self.nodes().filter(|&node| node != self.calls[0].node)
    }

    pub fn route(&self) -> Route {
        Route { kind: self.kind, stops: self.stops().collect(), reloads: self.reloads.clone() }
    }

    pub fn position(&self, stop: usize) -> Option<usize> {
        self.calls.iter().position(|call| call.node == stop)
    }

    /// The positions at which a trip begins and ends.
    #[inline]
    pub fn trip(&self, trip: usize) -> (usize, usize) {
        let first = trip.checked_sub(1).map_or(0, |before| self.reloads[before]);
        (first, self.reloads.get(trip).copied().unwrap_or(self.calls.len() - 1))
    }

    /// Becomes `other`, without allocating.
    pub fn copy(&mut self, other: &Self) {
        (self.kind, self.travel, self.value) = (other.kind, other.travel, other.value);
        self.calls.clone_from(&other.calls);
        self.room.clone_from(&other.room);
        self.delay_prices.clone_from(&other.delay_prices);
        if self.ways.len() + other.ways.len() > 0 {
            self.reloads.clone_from(&other.reloads);
            self.ways.clone_from(&other.ways);
            self.sums.clone_from(&other.sums);
        }
    }

    /// Works out everything from the nodes, and says whether the rules of one route are kept, apart
    /// from skills and precedences. If they are not, the value is 0 and the rest means nothing.
    pub fn refresh(&mut self, fleet: &Fleet, scratch: &mut Scratch) -> bool {
        let kind = &fleet.kinds[self.kind];
        scratch.work += 12 + 3 * (self.calls.len() - 1);
        self.delay_prices.clear();
        let mut value = if is_involved(fleet, kind) {
            scratch.work += 10 + (3 + 2 * kind.vehicle.limits.len()) * self.calls.len();
            self.relaxed_value::<true>(fleet, kind)
        } else {
            self.relaxed_value::<false>(fleet, kind)
        };
        let is_checked = cfg!(debug_assertions) && fleet.is_plain;
        if !self.is_idle() && (is_checked || !fleet.is_plain && value.is_some()) {
            scratch.path.clear();
            scratch.path.extend(self.calls.iter().map(|call| call.node));
            if fleet.is_plain {
                let judged = fleet.costing(self.kind).judge(&scratch.path, &mut scratch.evaluator);
                assert_eq!(value, judged.ok(), "a tour and the evaluator disagree");
            } else {
                self.price_delays(fleet);
                scratch.work += self.calls.len() - 1;
                value = scratch.value(fleet, self.kind);
            }
        }
        self.value = value.unwrap_or(0);
        value.is_some()
    }

    /// Drops each reload that an empty trip would follow or precede, and notes the others.
    fn find_reloads(&mut self) {
        let (start, end) = (self.calls[0].node, self.calls.pop());
        self.calls.dedup_by_key(|call| call.node);
        if self.calls.len() > 1 {
            self.calls.pop_if(|call| call.node == start);
        }
        self.reloads.clear();
        self.reloads.extend((1..self.calls.len()).filter(|&at| self.calls[at].node == start));
        self.calls.extend(end);
    }

    /// The value under the relaxation, if that is feasible.
    #[inline]
    fn relaxed_value<const IS_INVOLVED: bool>(
        &mut self,
        fleet: &Fleet,
        kind: &Kind,
    ) -> Option<i64> {
        let (day, plain, vehicle) = (&fleet.day, &fleet.day.plain, &kind.vehicle);
        self.ways.clear();
        self.sums.clear();
        if IS_INVOLVED {
            self.find_reloads();
        }
        self.room.clear();
        for trip in 0..=self.reloads.len() {
            let (first, last) = self.trip(trip);
            for (of, &limit) in day.loads.dimensions.iter().zip(&vehicle.capacity) {
                let less = |room: (i64, i64), call: &Call| {
                    (room.0 - of.delivery[call.node], room.1 - of.pickup[call.node])
                };
                self.room.push(self.calls[first..last].iter().fold((limit, limit), less));
            }
        }
        let close = kind.prices.late[vehicle.end]
            .map_or(vehicle.arrival.as_slice().close(), |_| plain.horizon);
        let ending = Window { open: vehicle.arrival[0].open, close };
        let head = self.forward::<IS_INVOLVED>(fleet, kind, ending)?;
        self.backward::<IS_INVOLVED>(fleet, kind, ending);
        if IS_INVOLVED {
            for limit in &vehicle.limits {
                let arcs = self.calls.windows(2).filter(|_| self.calls.len() > 2);
                let amount =
                    |arc: &[Call]| limit.meter.amount(vehicle, plain, arc[0].node, arc[1].node);
                let sum = arcs.map(amount).sum();
                (sum <= limit.most).then(|| self.sums.push(sum))?;
            }
            (self.reloads.len() <= vehicle.reloads).then_some(())?;
        }
        self.room.iter().all(|room| room.0.min(room.1) >= 0).then_some(())?;
        if self.is_idle() { Some(0) } else { Self::value_of(kind, self.travel, head) }
    }

    /// The value of a route with so much `travel` whose way to its end is `head`, unless its day is
    /// too long.
    #[inline]
    pub fn value_of(Kind { vehicle, prices, .. }: &Kind, travel: i64, head: Head) -> Option<i64> {
        let duration = head.duration();
        let value = || prices.fixed + prices.travel * travel + prices.time * duration;
        vehicle.max_duration.is_none_or(|longest| duration <= longest).then(value)
    }

    /// Works out the arcs and the earliest times, and returns the way to the end.
    #[inline]
    fn forward<const IS_INVOLVED: bool>(
        &mut self,
        fleet: &Fleet,
        kind: &Kind,
        ending: Window,
    ) -> Option<Head> {
        let (plain, vehicle, last) = (&fleet.day.plain, &kind.vehicle, self.calls.len() - 1);
        let release = |calls: &[Call]| {
            let trip = calls.iter().map(|call| call.node).take_while(|&node| node != vehicle.start);
            if fleet.has_releases {
                fleet.day.releases[fleet.day.last_released(trip)].open
            } else {
                0
            }
        };
        let mut head = Head::first(vehicle, release(&self.calls[1..]))?;
        (self.calls[0].leave, self.travel) = (head.leave, 0);
        if IS_INVOLVED {
            self.ways.push((head, Tail::default()));
        }
        for position in 1..=last {
            let node = self.calls[position].node;
            let arc = if last > 1 { vehicle.roads.cost.at(head.node, node) } else { 0 };
            let drive = drive(fleet, vehicle, head.node, node, arc);
            // Until the backward pass, a tail holds how soon the call itself lets the vehicle leave.
            let first_end;
            (head, first_end) = if position == last {
                (if last > 1 { head.on(node, drive, ending, 0)? } else { head }, ending.open)
            } else if IS_INVOLVED && node == vehicle.start {
                let release = release(&self.calls[position + 1..]);
                (head.reload(vehicle, drive, release)?, release)
            } else {
                let (window, service) = (plain.window(node), plain.service[node]);
                (head.on(node, drive, window, service)?, window.open + service)
            };
            (self.calls[position].arc, self.calls[position].leave) = (arc, head.leave);
            self.travel += arc;
            if IS_INVOLVED {
                self.ways.push((head, Tail { busy: 0, first_end }));
            }
        }
        Some(head)
    }

    /// Works out the latest arrivals and the tails.
    #[inline]
    fn backward<const IS_INVOLVED: bool>(&mut self, fleet: &Fleet, kind: &Kind, ending: Window) {
        let (plain, vehicle, last) = (&fleet.day.plain, &kind.vehicle, self.calls.len() - 1);
        self.calls[last].latest = ending.close;
        let mut after = self.calls[last];
        for (position, call) in self.calls[..last].iter_mut().enumerate().skip(1).rev() {
            let (close, service) = if IS_INVOLVED && call.node == vehicle.start {
                (vehicle.departure.close, vehicle.reload_time)
            } else {
                (plain.close[call.node], plain.service[call.node])
            };
            let drive = drive(fleet, vehicle, call.node, after.node, after.arc);
            call.latest = close.min(after.latest - drive - service);
            after = *call;
            if IS_INVOLVED {
                let (next, own) = (self.ways[position + 1].1, &mut self.ways[position].1);
                let first_end = next.first_end.max(own.first_end + drive + next.busy);
                *own = Tail { busy: service + drive + next.busy, first_end };
            }
        }
    }

    fn price_delays(&mut self, fleet: &Fleet) {
        let (costing, mut price) = (fleet.costing(self.kind), 0i64);
        self.delay_prices.resize(self.calls.len(), 0);
        let calls = self.calls.iter().zip(&mut self.delay_prices).enumerate().skip(1).rev();
        for (position, (call, own)) in calls {
            if self.reloads.contains(&position) {
                price = 0;
                continue;
            }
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
    /// It is more than that only if the wait for a break, or a later departure, absorbs the delay.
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

    /// The evaluator's value of `path`.
    pub fn value(&mut self, fleet: &Fleet, kind: usize) -> Option<i64> {
        let costing = fleet.costing(kind);
        self.evaluator.steps = 2;
        let value = costing.judge(&self.path, &mut self.evaluator);
        self.work += self.path.len() * fleet.day.loads.dimensions.len();
        if value != Err(route::Fault::Capacity) {
            self.work += 8 * self.evaluator.steps + 2 * costing.vehicle.breaks.len();
        }
        value.ok()
    }
}

/// The time on the road along an arc that costs `cost`. Mostly that spares a look at the matrix.
#[inline]
pub fn drive(
    fleet: &Fleet,
    Vehicle { roads, .. }: &Vehicle,
    from: usize,
    to: usize,
    cost: i64,
) -> i64 {
    if roads.cost_is_time { cost } else { roads.time.at(from, to) - fleet.day.plain.service[from] }
}
