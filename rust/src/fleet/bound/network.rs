//! The fleet in small integers, each rounded so that every true trip stays a route and no dearer.

use std::collections::HashMap;

use super::reach;
use crate::fleet::relaxed::Measure;
use crate::fleet::{Fleet, Kind, Plan};
use crate::model::{FORBIDDEN, Hours, Window};
use crate::search::{Halt, Search};

/// No single cost or dual is larger, so that a label's sum of a few fits an `i32`.
pub const DEAREST: i32 = 1 << 26;
/// The cost of an arc that no route uses.
pub const BARRED: i32 = 1 << 30;
/// Every time is less.
pub const TICKS: usize = 4096;
/// Every limit on a load is less.
const LEVELS: i64 = 1024;
/// Rows are padded to a multiple of this.
pub const LANES: usize = 32;
/// The dearest route in hand costs about two to this power.
const ROUTE_BITS: i32 = 19;

/// A stop as one kind of vehicle sees it.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub open: u16,
    pub close: u16,
    /// The start of service and the cost, with the fixed cost, if it can be a route's first stop.
    pub first: Option<(u16, i32)>,
    /// The cost of going from it to the end.
    pub home: i32,
}

/// The arcs between stops, for the kinds that have the same roads and the same prices on them.
#[derive(Clone)]
pub struct Arcs {
    width: usize,
    cost: Vec<i32>,
    time: Vec<u16>,
    /// The least time of an arc into each node.
    pub lead: Vec<u16>,
}

impl Arcs {
    fn new(n: usize, width: usize) -> Self {
        Self {
            width,
            cost: vec![BARRED; n * width],
            time: vec![0; n * width],
            lead: vec![TICKS as u16; n],
        }
    }

    #[inline]
    fn set(&mut self, from: usize, to: usize, cost: i32, time: u16) {
        (self.cost[from * self.width + to], self.time[from * self.width + to]) = (cost, time);
        self.lead[to] = self.lead[to].min(time);
    }

    /// The costs of the arcs out of `from`.
    #[inline]
    pub fn costs(&self, from: usize) -> &[i32] {
        &self.cost[from * self.width..][..self.width]
    }

    /// The time from the start of service at `from` to the arrival at `to`.
    #[inline]
    pub fn time(&self, from: usize, to: usize) -> u16 {
        self.time[from * self.width + to]
    }
}

/// The relaxed fleet. It knows one window for each stop and one kind of load.
#[derive(Clone)]
pub struct Network<'a> {
    pub fleet: &'a Fleet,
    /// The length of a row of arcs.
    pub width: usize,
    /// The arcs of each class of kinds, and the class of each kind.
    arcs: Vec<Arcs>,
    classes: Vec<usize>,
    /// For each kind, the nodes that it can serve.
    pub sites: Vec<Vec<Option<Site>>>,
    /// Each node's load, and each kind's limit. Both are empty if load is left out.
    pub amounts: Vec<u16>,
    pub limits: Vec<u16>,
    /// A value is shifted left by this, which may be negative, to become a cost.
    shift: i32,
    /// The time in a tick.
    tick: i64,
    has_lateness: bool,
}

impl<'a> Network<'a> {
    /// The bytes that the network of `fleet` takes, with its pool and a usual number of links.
    pub fn bytes(fleet: &Fleet) -> usize {
        let n = fleet.day.plain.size();
        let classes = classes(fleet).into_iter().max().unwrap_or(0) + 1;
        n * ((6 * classes + 1) * n
            + 20_000
            + (size_of::<Option<Site>>() + size_of::<Window>()) * fleet.kinds.len())
    }

    /// `best` only sets the scale of the costs.
    pub fn new(fleet: &'a Fleet, best: &Plan, search: &mut Search) -> Result<Self, Halt> {
        let (plain, kinds) = (&fleet.day.plain, 0..fleet.kinds.len());
        let windows: Vec<_> =
            kinds.map(|kind| reach::windows(fleet, kind, search)).collect::<Result<_, _>>()?;
        let last = windows.iter().flatten().map(|window| window.close).max().unwrap_or(0);
        let trip_value = |route| Some(fleet.route_value(route)? / (route.reloads.len() as i64 + 1));
        let routes = best.routes.iter().filter_map(trip_value);
        let skipped = fleet.skipped(&best.routes).into_iter().map(|stop| fleet.absence(stop).value);
        let typical = routes.chain(skipped).max().unwrap_or(fleet.ceiling).max(1);
        let n = plain.size();
        let width = n.next_multiple_of(LANES);
        let mut network = Self {
            fleet,
            width,
            arcs: Vec::new(),
            classes: classes(fleet),
            sites: Vec::new(),
            amounts: Vec::new(),
            limits: Vec::new(),
            shift: ROUTE_BITS - typical.ilog2() as i32,
            tick: if is_timeless(fleet) { i64::MAX } else { last.max(0) / TICKS as i64 + 1 },
            has_lateness: fleet.prices.late.iter().any(Option::is_some),
        };
        for (kind, own) in windows.iter().enumerate() {
            let sites = own.iter().enumerate().map(network.site(kind)).collect();
            network.sites.push(sites);
            if network.classes[kind] == network.arcs.len() {
                let arcs = network.arcs_of(kind, &windows, search)?;
                network.arcs.push(arcs);
            }
        }
        Ok(network)
    }

    /// How a kind sees a node, given its window there.
    fn site(&self, kind: usize) -> impl Fn((usize, &Window)) -> Option<Site> {
        let (trip, costing) = (self.fleet.trip(kind), self.fleet.costing(kind));
        move |(node, window)| {
            let first = trip.serve(trip.start, costing.departure(node).open, node);
            (window.open <= window.close).then(|| Site {
                open: self.ticks(window.open),
                close: self.ticks(window.close),
                first: first.filter(|&time| time <= window.close).map(|time| {
                    let cost =
                        self.cost(trip.price(trip.start, node)) + self.scaled(trip.fixed.into());
                    (self.ticks(time), cost)
                }),
                home: self.cost(trip.home(node)),
            })
        }
    }

    /// The arcs that some kind in the class of `kind` has time for, given each kind's `windows`.
    fn arcs_of(
        &self,
        kind: usize,
        windows: &[Vec<Window>],
        search: &mut Search,
    ) -> Result<Arcs, Halt> {
        let (fleet, n, trip) = (self.fleet, windows[kind].len(), self.fleet.trip(kind));
        let alike = windows.iter().zip(&self.classes).filter(|own| *own.1 == self.classes[kind]);
        let close = |to: usize| alike.clone().map(|own| own.0[to].close).max().unwrap_or(-1);
        let (closes, mut arcs) = ((0..n).map(close).collect::<Vec<_>>(), Arcs::new(n, self.width));
        for &from in &fleet.stops {
            search.charge(10 * n)?;
            let open = alike.clone().map(|own| own.0[from].open).min().unwrap_or(FORBIDDEN);
            for &to in &fleet.stops {
                let time = trip.roads.time.at(from, to);
                if to != from && open + time <= closes[to] && !fleet.successors[to].contains(&from)
                {
                    arcs.set(from, to, self.cost(trip.price(from, to)), self.ticks(time));
                }
            }
        }
        Ok(arcs)
    }

    /// The arcs of a kind.
    pub fn arcs(&self, kind: usize) -> &Arcs {
        &self.arcs[self.classes[kind]]
    }

    /// Whether any kind has this arc.
    pub fn has_arc(&self, from: usize, to: usize) -> bool {
        self.arcs.iter().any(|arcs| arcs.costs(from)[to] < BARRED)
    }

    /// The same routes from their ends, on a clock that runs back from the last tick, and with no
    /// price for lateness.
    pub fn reversed(&self) -> Self {
        let mut back = Self { has_lateness: false, ..self.clone() };
        for (turned, arcs) in back.arcs.iter_mut().zip(&self.arcs) {
            *turned = Arcs::new(arcs.lead.len(), self.width);
            for &from in &self.fleet.stops {
                for &to in self.fleet.stops.iter().filter(|&&to| arcs.costs(from)[to] < BARRED) {
                    turned.set(to, from, arcs.costs(from)[to], arcs.time(from, to));
                }
            }
        }
        for site in back.sites.iter_mut().flatten().flatten() {
            let [open, close] = [site.close, site.open].map(|time| TICKS as u16 - 1 - time);
            let home = site.first.map_or(DEAREST, |first| first.1.min(DEAREST));
            *site = Site { open, close, first: Some((open, site.home)), home };
        }
        back
    }

    /// A time in ticks, rounded down. It is [`TICKS`] if it is past every window.
    pub fn ticks(&self, time: i64) -> u16 {
        (time / self.tick).min(TICKS as i64) as u16
    }

    /// A value as a cost, rounded down.
    pub fn scaled(&self, value: i128) -> i32 {
        let cost = if self.shift < 0 { value >> -self.shift } else { value << self.shift };
        cost.min(DEAREST.into()) as i32
    }

    /// The cost of leaving out `stop`. Any cost will do for one that may not be left out.
    pub fn absence(&self, stop: usize) -> i32 {
        let price = self.fleet.prices.skip[stop].filter(|_| !self.fleet.is_required[stop]);
        price.map_or(DEAREST, |price| self.scaled(price.into()))
    }

    /// The number of costs in a value of one.
    pub fn scale(&self) -> f64 {
        2f64.powi(self.shift)
    }

    /// The least value that scales to `cost` or more.
    pub fn value(&self, cost: i64) -> i128 {
        let cost = i128::from(cost);
        if self.shift < 0 { cost << -self.shift } else { -(-cost >> self.shift) }
    }

    /// The cost of an arc with this price, or of a forbidden one.
    fn cost(&self, price: Option<i128>) -> i32 {
        price.map_or(DEAREST, |price| self.scaled(price))
    }

    /// What lateness costs if service at `stop` starts at `time`.
    #[inline]
    pub fn lateness(&self, kind: usize, stop: usize, time: u16) -> i32 {
        if !self.has_lateness {
            return 0;
        }
        self.scaled(self.fleet.costing(kind).late_cost(stop, i64::from(time) * self.tick).into())
    }

    /// The cost of a route that visits `stops`, if its arcs exist.
    pub fn route_cost(&self, kind: usize, stops: &[usize]) -> Option<i64> {
        let (sites, arcs) = (&self.sites[kind], self.arcs(kind));
        let (mut time, cost) = sites[stops[0]]?.first?;
        let mut cost = i64::from(cost + self.lateness(kind, stops[0], time));
        for arc in stops.windows(2) {
            let site = sites[arc[1]]?;
            time = site.open.max(time + arcs.time(arc[0], arc[1]));
            let travel = arcs.costs(arc[0])[arc[1]];
            (time <= site.close && travel < BARRED).then_some(())?;
            cost += i64::from(travel + self.lateness(kind, arc[1], time));
        }
        Some(cost + i64::from(sites[stops[stops.len() - 1]]?.home))
    }

    /// From now on, routes must keep to `measure`, which counts as their load.
    pub fn follow(&mut self, Measure { amounts, limits, .. }: &Measure) {
        let total: i64 = amounts.iter().sum();
        let limits = limits.iter().map(|&limit| limit.min(total));
        let unit = limits.clone().max().unwrap_or(0) / LEVELS + 1;
        let round = |amount: i64| (amount / unit).min(LEVELS) as u16;
        self.amounts = amounts.iter().copied().map(round).collect();
        self.limits = limits.map(round).collect();
    }

    /// Whether a route holds the load that is followed.
    pub fn holds(&self, kind: usize, stops: &[u16]) -> bool {
        let load = stops.iter().map(|&stop| usize::from(self.amounts[usize::from(stop)]));
        self.limits.get(kind).is_none_or(|&limit| load.sum::<usize>() <= limit.into())
    }
}

/// Whether no route can be late. Labels that differed in time would then only be more labels.
fn is_timeless(fleet: &Fleet) -> bool {
    let (day, is_open) = (&fleet.day, |own: &[Window]| own.close() >= fleet.day.plain.horizon);
    fleet.stops.iter().all(|&stop| is_open(&day.windows[stop]))
        && fleet.kinds.iter().all(|kind| is_open(&kind.vehicle.arrival))
}

/// A number for each kind, from 0 up, that is shared by those whose arcs are the same.
fn classes(fleet: &Fleet) -> Vec<usize> {
    let mut known = HashMap::new();
    let class = |kind: &Kind| {
        let next = known.len();
        *known.entry((kind.roads, kind.prices.travel, kind.prices.time)).or_insert(next)
    };
    fleet.kinds.iter().map(class).collect()
}
