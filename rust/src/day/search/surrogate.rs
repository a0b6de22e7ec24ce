//! What the local search lowers: the value, and a little for driving where the value ignores it.

use crate::day::reach::Reach;
use crate::model::{Dimension, FORBIDDEN, Hours, Window};
use crate::route::Costing;
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// A node, as the search reads it.
#[derive(Clone, Copy, Debug)]
pub struct Site<'a> {
    pub windows: &'a [Window],
    /// From its first opening to its last close.
    pub span: Window,
    /// No service may start later.
    pub limit: i64,
    pub service: i64,
    /// A route that serves it leaves no sooner.
    pub release: i64,
    /// The price of a unit of lateness.
    pub rate: f64,
    /// The price of leaving it out; infinite if it is required.
    pub skip: f64,
}

impl Site<'_> {
    /// When service starts.
    #[inline]
    pub fn start(&self, arrival: i64) -> i64 {
        if self.windows.len() == 1 { self.span.start(arrival) } else { self.windows.start(arrival) }
    }

    /// The latest arrival that is served by `start` and within the limit, or -1.
    #[inline]
    pub fn latest_arrival(&self, start: i64) -> i64 {
        let start = start.min(self.limit);
        if start > self.span.close {
            start
        } else {
            self.windows.latest_arrival(start).unwrap_or(-1)
        }
    }

    /// What lateness costs if service starts at `time`.
    #[inline]
    pub fn late_cost(&self, time: i64) -> f64 {
        self.rate * self.span.lateness(time) as f64
    }
}

/// The day in the search's terms. Floats only steer: each tour is judged afresh when it is offered.
#[derive(Clone, Debug)]
pub struct Surrogate<'a> {
    pub costing: Costing<'a>,
    /// The matrices' cells. The costs are left out if they are the times.
    times: &'a [i64],
    costs: &'a [i64],
    pub sites: Vec<Site<'a>>,
    /// The price of a unit of an arc's cost, of its time, and of the time at which the route ends.
    pub per_cost: f64,
    pub per_leg: f64,
    pub per_end: f64,
    /// Whether lateness has a price, and whether a delay only ever shrinks by the waits it meets.
    pub has_lateness: bool,
    pub is_smooth: bool,
    /// The dimensions of load that can bind, with their limits.
    pub loads: Vec<(&'a Dimension, i64)>,
    /// For each node, those that it must precede.
    pub successors: Vec<Vec<usize>>,
    pub has_precedences: bool,
    /// The last time at which any stop is released.
    pub last_release: i64,
    /// Each node's place in an order that keeps the precedences.
    pub order: Vec<usize>,
    /// The customers that can be served at all.
    pub customers: Vec<usize>,
    /// For each node, customers that suit it as its next stop or the one before, the best first.
    pub near: Vec<Vec<usize>>,
    /// The time of a typical arc to a near stop, and roughly what one more stop costs.
    pub typical_leg: f64,
    pub typical_price: f64,
    /// How much dearer the arc to a stop that is just near is than that to the nearest.
    pub spread: f64,
}

impl<'a> Surrogate<'a> {
    pub fn new(costing: Costing<'a>, reach: &Reach, search: &mut Search) -> Result<Self, Halt> {
        let (plain, prices) = (&costing.day.plain, costing.prices);
        let site = |node: usize| {
            let windows = costing.windows(node);
            let skip = prices.skip[node].filter(|_| !reach.is_required[node]);
            Site {
                windows,
                span: Window { open: windows[0].open, close: windows.close() },
                limit: reach.latest[node].min(FORBIDDEN - 1),
                service: plain.service[node],
                release: costing.day.releases[node].open,
                rate: prices.late[node].unwrap_or(0) as f64,
                skip: skip.map_or(f64::INFINITY, |price| price as f64),
            }
        };
        let sites: Vec<_> = (0..plain.size()).map(site).collect();
        let mut successors = vec![Vec::new(); plain.size()];
        for (node, earlier) in plain.predecessors.iter().enumerate() {
            for &before in earlier {
                successors[before].push(node);
            }
        }
        let mut order: Vec<_> = (0..plain.size()).collect();
        for (place, node) in plain.honour_precedences(&order).into_iter().enumerate() {
            order[node] = place;
        }
        let can_serve = |node: &usize| sites[*node].limit >= 0;
        let servable =
            |node: &usize| can_serve(node) && costing.day.partners[*node].iter().all(can_serve);
        let mut surrogate = Self {
            costing,
            times: plain.time.cells(),
            costs: if plain.cost_is_time { &[] } else { plain.cost.cells() },
            has_lateness: sites.iter().any(|site| site.rate > 0.0),
            is_smooth: costing.vehicle.breaks.is_empty()
                && sites.iter().all(|site| site.windows.len() == 1),
            per_cost: prices.travel as f64,
            per_leg: 0.0,
            per_end: prices.time as f64,

            loads: costing.day.loads.binding(&costing.vehicle.capacity),
            successors,
            order,
            has_precedences: plain.has_precedences(),
            last_release: costing.day.releases.iter().map(|own| own.open).fold(0, i64::max),
            customers: (1..plain.end()).filter(servable).collect(),
            near: Vec::new(),
            typical_leg: 1.0,
            typical_price: 1.0,
            spread: 0.0,
            sites,
        };
        surrogate.find_neighbours(search)?;
        surrogate.price_driving();
        Ok(surrogate)
    }

    fn find_neighbours(&mut self, search: &mut Search) -> Result<(), Halt> {
        let plain = &self.costing.day.plain;
        let by_cost = self.per_cost > 0.0 && !plain.cost_is_time;
        let (mut legs, mut ranked) = (Vec::new(), Vec::new());
        for from in 0..plain.end() {
            let own = &self.sites[from];
            let distance = |to: usize| {
                let (leg, site) = (plain.time.at(from, to), &self.sites[to]);
                let wait =
                    (site.span.open - own.limit - leg).max(own.span.open - site.limit).max(0);
                let length = if by_cost { plain.cost.at(from, to) } else { leg };
                let scale = if by_cost { length as f64 / leg.max(1) as f64 } else { 1.0 };
                length + (scale * TUNING.arcs.waiting * wait as f64) as i64
            };
            ranked.clear();
            ranked.extend(
                self.customers.iter().filter(|&&to| to != from).map(|&to| (distance(to), to)),
            );
            if ranked.len() > TUNING.anneal.near {
                ranked.select_nth_unstable(TUNING.anneal.near);
                ranked.truncate(TUNING.anneal.near);
            }
            ranked.sort_unstable();
            let nearest = ranked.iter().take(3).map(|&(_, to)| plain.time.at(from, to));
            legs.extend(nearest.filter(|&leg| leg < FORBIDDEN));
            self.near.push(ranked.iter().map(|&(_, to)| to).collect());
            search.charge(6 * plain.size() + 10 * ranked.len())?;
        }
        self.typical_leg = (legs.iter().sum::<i64>() as f64 / legs.len().max(1) as f64).max(1.0);
        Ok(())
    }

    /// A shorter route has room for more, though it is worth no more by itself.
    fn price_driving(&mut self) {
        let count = self.customers.len().max(1) as f64;
        let sites = || self.customers.iter().map(|&node| &self.sites[node]);
        let mut skips: Vec<_> =
            sites().map(|site| site.skip).filter(|skip| skip.is_finite()).collect();
        skips.sort_by(f64::total_cmp);
        let skip = skips.get(skips.len() / 2).map_or(0.0, |skip| skip * skips.len() as f64 / count);
        let rate = sites().map(|site| site.rate).sum::<f64>() / count;
        let tuning = &TUNING.anneal;
        let per_leg = tuning.room * skip / self.typical_leg + tuning.haste * (rate + self.per_end);
        let plain = &self.costing.day.plain;
        let costs = self
            .customers
            .iter()
            .filter_map(|&from| Some(plain.cost.at(from, *self.near[from].first()?)));
        let typical_cost = costs.filter(|&cost| cost < FORBIDDEN).sum::<i64>() as f64 / count;
        if self.per_cost == 0.0 {
            self.per_leg = if per_leg > 0.0 { per_leg } else { 1.0 / self.typical_leg };
        }
        let timed = (self.per_leg + self.per_end + rate) * self.typical_leg;
        self.typical_price = (self.per_cost * typical_cost + timed).max(1e-9);
        let spread = |&from: &usize| {
            let near =
                self.near[from].iter().take(TUNING.anneal.arcs).map(|&to| self.arc(from, to));
            let prices = near.filter(|arc| arc.0 < FORBIDDEN).map(|arc| arc.1);
            let (least, most) = prices.fold((f64::INFINITY, 0.0), |(a, b), x| (x.min(a), x.max(b)));
            (most - least).max(0.0)
        };
        self.spread = self.customers.iter().map(spread).sum::<f64>() / count;
    }

    /// Makes the little that counts beside the value the travel, which breaks ties.
    pub fn break_ties(&mut self) {
        let plain = &self.costing.day.plain;
        if !plain.cost_is_time {
            let scale = plain.horizon.max(1) as f64 / plain.max_cost.max(1) as f64;
            (self.per_cost, self.per_leg) = (self.per_leg * scale, 0.0);
        }
    }

    /// Whether a later start of service can cost more, and not just be too late.
    #[inline]
    pub fn is_timed(&self) -> bool {
        self.has_lateness || self.per_end > 0.0
    }

    /// The most that stops of this worth may add. Driving that has no price of its own is no reason
    /// to leave them out.
    pub fn room(&self, worth: f64) -> f64 {
        if self.is_timed() || self.costing.prices.travel > 0 || worth == 0.0 {
            worth
        } else {
            f64::INFINITY
        }
    }

    /// The time of an arc.
    #[inline]
    pub fn leg(&self, from: usize, to: usize) -> i64 {
        self.times[from * self.sites.len() + to]
    }

    /// The price of an arc whose time is `leg`.
    #[inline]
    pub fn price(&self, from: usize, to: usize, leg: i64) -> f64 {
        match self.costs.get(from * self.sites.len() + to) {
            Some(&cost) => self.per_cost * cost as f64 + self.per_leg * leg as f64,
            None => (self.per_cost + self.per_leg) * (leg - self.sites[from].service) as f64,
        }
    }

    /// Both.
    #[inline]
    pub fn arc(&self, from: usize, to: usize) -> (i64, f64) {
        let leg = self.leg(from, to);
        (leg, self.price(from, to, leg))
    }
}
