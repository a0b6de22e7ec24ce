//! The fleet as its bounds see it. Each rule of a vehicle is relaxed here, or is left out here.
//!
//! A bound sees trips, not routes. A vehicle that may reload `k` times counts as `k + 1` vehicles
//! that each make one trip, pay that part of the fixed cost, and may end at the start. A later trip
//! leaves no sooner than the first, so its times are only made earlier.

use super::{Fleet, Kind};
use crate::model::{Day, FORBIDDEN, Hours, Limit, Prices, Problem, Roads, Vehicle, Window};

/// One trip of a kind of vehicle. Every true trip keeps these rules, and costs no less.
pub struct Trip<'a> {
    plain: &'a Problem,
    vehicle: &'a Vehicle,
    pub roads: &'a Roads,
    pub start: usize,
    pub departure: Window,
    /// Where it may end, and by when.
    pub ends: Vec<(usize, i64)>,
    /// Its part of the fixed cost, and the prices of a unit of travel and of time.
    pub fixed: i64,
    pub rates: (i64, i64),
}

/// A sum over the arcs of a route that a vehicle limits.
#[derive(Clone, Copy)]
pub enum Sum<'a> {
    /// The driving and the service, which are part of the day. It may come to so much.
    Busy(i64),
    Metered(&'a Limit),
}

impl<'a> Trip<'a> {
    pub fn new(day: &'a Day, kind: &'a Kind) -> Self {
        // A new field does not compile until someone has decided here how it is relaxed.
        let Vehicle {
            start,
            end,
            departure,
            arrival,
            roads,
            reloads,
            // These can only delay a route and make it longer.
            breaks: _,
            reload_time: _,
            // See `Self::sums` and `Demands`.
            max_duration: _,
            limits: _,
            capacity: _,
        } = &kind.vehicle;
        // The bounds read the penalties from the fleet. Each is 0 or more.
        let Prices {
            fixed,
            travel,
            time,
            late,
            skip: _,
            objective: _,
            units: _,
            ceiling: _,
            own: _,
            excess: _,
        } = &kind.prices;
        let deadline = late[*end].map_or(arrival.as_slice().close(), |_| day.plain.horizon);
        let reload = (*reloads > 0).then_some((*start, departure.close));
        Self {
            plain: &day.plain,
            vehicle: &kind.vehicle,
            roads,
            start: *start,
            departure: *departure,
            ends: [(*end, deadline)].into_iter().chain(reload).collect(),
            fixed: fixed / (*reloads as i64 + 1),
            rates: (*travel, *time),
        }
    }

    /// The least that an arc adds to the value, unless it is forbidden. Waiting is left out.
    pub fn price(&self, from: usize, to: usize) -> Option<i128> {
        let (cost, time) = (self.roads.cost.at(from, to), self.roads.time.at(from, to));
        let times = |rate: i64, amount: i64| i128::from(rate) * i128::from(amount);
        (cost < FORBIDDEN).then(|| times(self.rates.0, cost) + times(self.rates.1, time))
    }

    /// The least price of ending the trip after `stop`.
    pub fn home(&self, stop: usize) -> Option<i128> {
        self.ends.iter().filter_map(|&(end, _)| self.price(stop, end)).min()
    }

    /// When service starts at `to` if it started at `from` at `time`; `None` if that is too late.
    pub fn serve(&self, from: usize, time: i64, to: usize) -> Option<i64> {
        let start = self.plain.window(to).start(time + self.roads.time.at(from, to));
        (start <= self.plain.close[to]).then_some(start)
    }

    /// The sums that are limited, on the whole route and so on each trip.
    pub fn sums(&self) -> impl Iterator<Item = Sum<'a>> + use<'a> {
        let busy = self.vehicle.max_duration.map(Sum::Busy);
        busy.into_iter().chain(self.vehicle.limits.iter().map(Sum::Metered))
    }

    /// What an arc adds to one of them.
    pub fn amount(&self, sum: Sum, from: usize, to: usize) -> i64 {
        match sum {
            Sum::Busy(_) => self.roads.time.at(from, to),
            Sum::Metered(limit) => limit.meter.amount(self.vehicle, self.plain, from, to),
        }
    }
}

impl Sum<'_> {
    pub fn most(self) -> i64 {
        match self {
            Self::Busy(most) => most,
            Self::Metered(limit) => limit.most,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Busy(_) => "max_duration",
            Self::Metered(limit) => limit.meter.name(),
        }
    }
}

/// Something that each stop takes from the trip that serves it, such as room for its delivery.
#[derive(Clone, Debug)]
pub struct Measure {
    /// The least that each node takes.
    pub amounts: Vec<i64>,
    /// The most that a trip of each kind has.
    pub limits: Vec<i64>,
    /// Whether a reload gives the vehicle all of it again.
    is_renewed: bool,
}

/// How many routes, or trips, a complete plan has.
#[derive(Clone, Debug)]
pub struct Supply {
    /// The most of each kind.
    pub counts: Vec<usize>,
    /// The fewest in all, which may be more than there are.
    pub fewest: usize,
}

/// What the required stops ask of the vehicles.
#[derive(Clone, Debug)]
pub struct Demands {
    pub measures: Vec<Measure>,
    pub routes: Supply,
    pub trips: Supply,
}

impl Demands {
    pub fn new(day: &Day, kinds: &[Kind], stops: &[usize], is_required: &[bool]) -> Self {
        let mut measures = Vec::new();
        // Deliveries are all on board as a trip begins, and pickups as it ends.
        for (index, of) in day.loads.dimensions.iter().enumerate() {
            measures.extend([&of.delivery, &of.pickup].map(|amounts| Measure {
                amounts: amounts.clone(),
                limits: kinds.iter().map(|kind| kind.vehicle.capacity[index]).collect(),
                is_renewed: true,
            }));
        }
        let trips: Vec<_> = kinds.iter().map(|kind| Trip::new(day, kind)).collect();
        let mut names: Vec<_> = trips.iter().flat_map(Trip::sums).map(Sum::name).collect();
        names.sort_unstable();
        names.dedup();
        measures.extend(names.iter().map(|name| Measure::of_sum(name, kinds, &trips, stops)));

        let each = |kind: &Kind| kind.vehicle.reloads + 1;
        let required = || stops.iter().filter(|&&stop| is_required[stop]);
        let supply = |counts: Vec<usize>, are_routes: bool| {
            let fewest = |measure: &Measure| {
                let loads = |kind| if are_routes && measure.is_renewed { each(kind) } else { 1 };
                let sizes = kinds.iter().zip(&measure.limits);
                let sizes = sizes.map(|(kind, &limit)| limit.saturating_mul(loads(kind) as i64));
                let total = required().map(|&stop| measure.amounts[stop]).sum();
                fewest(total, sizes.zip(counts.iter().copied()).collect())
            };
            let fewest = measures.iter().map(fewest).fold(required().count().min(1), usize::max);
            Supply { counts, fewest }
        };
        let routes = supply(kinds.iter().map(|kind| kind.count).collect(), true);
        let counts = kinds.iter().map(|kind| (kind.count * each(kind)).min(stops.len()));
        let mut trips = supply(counts.collect(), false);
        trips.fewest = trips.fewest.max(routes.fewest);
        Self { measures, routes, trips }
    }
}

impl Measure {
    /// Each stop takes the least that an arc into it adds to the sum of this `name`, on any vehicle
    /// that limits that sum. Busy time counts the stop's own service, and not that of the one before.
    fn of_sum(name: &str, kinds: &[Kind], trips: &[Trip], stops: &[usize]) -> Self {
        let (plain, mut is_seen) = (trips[0].plain, vec![false; kinds.len()]);
        let (mut amounts, mut limits) = (vec![0; plain.size()], vec![2 * FORBIDDEN; kinds.len()]);
        stops.iter().for_each(|&stop| amounts[stop] = FORBIDDEN);
        for (index, (kind, trip)) in kinds.iter().zip(trips).enumerate() {
            let Some(sum) = trip.sums().find(|sum| sum.name() == name) else { continue };
            limits[index] = sum.most();
            let is_new = !std::mem::replace(&mut is_seen[kind.roads], true);
            for &from in stops.iter().filter(|_| is_new).chain([&trip.start]) {
                for &to in stops.iter().filter(|&&to| to != from) {
                    let moved = if let Sum::Busy(_) = sum {
                        plain.service[to] - plain.service[from]
                    } else {
                        0
                    };
                    amounts[to] = amounts[to].min(trip.amount(sum, from, to) + moved);
                }
            }
        }
        Self { amounts, limits, is_renewed: false }
    }
}

/// How many it takes to hold `total`, of containers that are given as (size, count). Filling the
/// largest first takes fewest. It is one more than there are if they cannot.
fn fewest(mut total: i64, mut containers: Vec<(i64, usize)>) -> usize {
    containers.sort_unstable_by(|a, b| b.cmp(a));
    let mut used = 0;
    for size in containers.into_iter().flat_map(|(size, count)| std::iter::repeat_n(size, count)) {
        if total > 0 {
            (total, used) = (total - size, used + 1);
        }
    }
    used + usize::from(total > 0)
}

impl Fleet {
    /// The relaxed trip of a kind.
    pub(super) fn trip(&self, kind: usize) -> Trip<'_> {
        Trip::new(&self.day, &self.kinds[kind])
    }
}
