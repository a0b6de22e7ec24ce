//! The fleet in small integers, each rounded so that every true route stays a route and no dearer.

use super::reach;
use crate::fleet::{Fleet, Plan};
use crate::model::{FORBIDDEN, Hours, Window};
use crate::search::{Halt, Search};

/// No single cost or price is larger, so that a label's sum of a few fits an `i32`.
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

/// The relaxed fleet. It knows one window for each stop and one kind of load.
#[derive(Clone)]
pub struct Network<'a> {
    pub fleet: &'a Fleet,
    /// The length of a row of `cost` and `time`.
    pub width: usize,
    cost: Vec<i32>,
    time: Vec<u16>,
    /// The least time of an arc into each node.
    pub lead: Vec<u16>,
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
        n * (7 * n + 20_000 + (size_of::<Option<Site>>() + size_of::<Window>()) * fleet.kinds.len())
    }

    /// `best` only sets the scale of the costs.
    pub fn new(fleet: &'a Fleet, best: &Plan, search: &mut Search) -> Result<Self, Halt> {
        let (plain, kinds) = (&fleet.day.plain, 0..fleet.kinds.len());
        let windows: Vec<_> =
            kinds.map(|kind| reach::windows(fleet, kind, search)).collect::<Result<_, _>>()?;
        let last = windows.iter().flatten().map(|window| window.close).max().unwrap_or(0);
        let routes = best.routes.iter().filter_map(|route| fleet.route_value(route));
        let skipped = fleet.skipped(&best.routes).into_iter().map(|stop| fleet.absence(stop).value);
        let typical = routes.chain(skipped).max().unwrap_or(fleet.ceiling).max(1);
        let n = plain.size();
        let width = n.next_multiple_of(LANES);
        let mut network = Self {
            fleet,
            width,
            cost: vec![BARRED; n * width],
            time: vec![0; n * width],
            lead: vec![TICKS as u16; n],
            sites: Vec::new(),
            amounts: Vec::new(),
            limits: Vec::new(),
            shift: ROUTE_BITS - typical.ilog2() as i32,
            tick: if is_timeless(fleet) { i64::MAX } else { last.max(0) / TICKS as i64 + 1 },
            has_lateness: fleet.prices.late.iter().any(Option::is_some),
        };
        for (kind, windows) in fleet.kinds.iter().zip(&windows) {
            let (start, end) = (kind.vehicle.start, kind.vehicle.end);
            let site = |(node, window): (usize, &Window)| {
                let first = plain.serve(start, kind.vehicle.departure.open, node);
                (window.open <= window.close).then(|| Site {
                    open: network.ticks(window.open),
                    close: network.ticks(window.close),
                    first: first.filter(|&time| time <= window.close).map(|time| {
                        let cost = network.travel(start, node) + network.scaled(kind.fixed.into());
                        (network.ticks(time), cost)
                    }),
                    home: network.travel(node, end),
                })
            };
            let sites = windows.iter().enumerate().map(site).collect();
            network.sites.push(sites);
        }
        let close = |to: usize| windows.iter().map(|own| own[to].close).max();
        let closes: Vec<_> = (0..n).map(|to| close(to).unwrap_or(-1)).collect();
        for &from in &fleet.stops {
            search.charge(10 * n)?;
            let open = windows.iter().map(|own| own[from].open).min().unwrap_or(FORBIDDEN);
            for &to in &fleet.stops {
                let time = plain.time.at(from, to);
                if to != from && open + time <= closes[to] && !fleet.successors[to].contains(&from)
                {
                    network.cost[from * width + to] = network.travel(from, to);
                    network.time[from * width + to] = network.ticks(time);
                    network.lead[to] = network.lead[to].min(network.ticks(time));
                }
            }
        }
        Ok(network)
    }

    /// The same routes from their ends, on a clock that runs back from the last tick, and with no
    /// price for lateness.
    pub fn reversed(&self) -> Self {
        let mut back = Self { has_lateness: false, ..self.clone() };
        back.lead.fill(TICKS as u16);
        for &from in &self.fleet.stops {
            for &to in &self.fleet.stops {
                let (cost, time) = (self.costs(to)[from], self.time(to, from));
                (back.cost[from * self.width + to], back.time[from * self.width + to]) =
                    (cost, time);
                if cost < BARRED {
                    back.lead[to] = back.lead[to].min(time);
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

    fn travel(&self, from: usize, to: usize) -> i32 {
        let cost = self.fleet.day.plain.cost.at(from, to);
        if cost >= FORBIDDEN {
            return DEAREST;
        }
        self.scaled(i128::from(self.fleet.prices.travel) * i128::from(cost))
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
        let sites = &self.sites[kind];
        let (mut time, cost) = sites[stops[0]]?.first?;
        let mut cost = i64::from(cost + self.lateness(kind, stops[0], time));
        for arc in stops.windows(2) {
            let site = sites[arc[1]]?;
            time = site.open.max(time + self.time(arc[0], arc[1]));
            let travel = self.costs(arc[0])[arc[1]];
            (time <= site.close && travel < BARRED).then_some(())?;
            cost += i64::from(travel + self.lateness(kind, arc[1], time));
        }
        Some(cost + i64::from(sites[stops[stops.len() - 1]]?.home))
    }

    /// From now on, routes must hold `amounts`, which are deliveries or pickups in one dimension.
    pub fn follow(&mut self, dimension: usize, amounts: &[i64]) {
        let total: i64 = amounts.iter().sum();
        let limits =
            self.fleet.kinds.iter().map(|kind| kind.vehicle.capacity[dimension].min(total));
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
