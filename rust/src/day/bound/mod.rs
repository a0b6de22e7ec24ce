//! The lower bound of a day: ng-routes on a coarse clock, with multipliers from the subgradient loop.

mod clock;
mod completion;
mod core;
mod periods;
mod plain;
mod table;
#[cfg(test)]
mod tests;

pub use completion::Completion;
pub use periods::PeriodBound;
pub use plain::PlainBound;

use super::reach::Reach;
use crate::model::BitMatrix;
use crate::plain::relax::{Ascent, Relaxation, StepPolicy};
use crate::route::Costing;
use crate::search::{Halt, Search};
use crate::tuning::TUNING;
use clock::{BLOCK, Extent, Scale};
use completion::Duals;
use table::{MOST_WEIGHT, Table};

/// The bits of the largest value of interest, in cells.
const BITS: u32 = 24;

/// A limit on the sum of an amount over the stops served: deliveries, or pickups, in one dimension.
struct Room<'a> {
    amounts: &'a [i64],
    limit: i64,
    /// The mean amount. A multiplier is the price of so much.
    unit: f64,
}

/// The Lagrangean function. Its multipliers are values: a dual for each node, then those of the loads.
struct Routes<'a> {
    costing: Costing<'a>,
    reach: &'a Reach,
    rooms: Vec<Room<'a>>,
    scale: Scale,
    table: Table,
    /// Of the last evaluation.
    duals: Duals,
    bound: i64,
    route: Vec<usize>,
}

/// Tunes the bound, on a finer clock and with longer memories as the turns grow.
pub struct Bounder<'a> {
    costing: Costing<'a>,
    reach: &'a Reach,
    ascent: Ascent,
    sets: Vec<Vec<usize>>,
    /// The arcs for tuning, if not all. The first turn chooses them.
    core: Option<BitMatrix>,
    /// The last bound, and its route, which may repeat stops.
    pub bound: i64,
    pub route: Vec<usize>,
    /// The last table's work for a pass, over what it would be without memories.
    memory_overhead: f64,
    /// Work that was granted, but was too little for a useful number of passes.
    saved: u64,
}

impl<'a> Bounder<'a> {
    pub fn new(costing: Costing<'a>, reach: &'a Reach, simple: &Completion) -> Self {
        let n = costing.day.plain.size();
        let is_timed = costing.prices.time > 0;
        let first = |node: usize| {
            if is_timed || node == n - 1 { 0.0 } else { simple.duals.each[node] as f64 }
        };
        let mut multipliers: Vec<_> = (0..n).map(first).collect();
        multipliers.resize(n + rooms(costing).len(), 0.0);
        let tuning = &TUNING.days;
        let policy = StepPolicy::polyak(tuning.factor, tuning.patience, tuning.momentum);
        Self {
            costing,
            reach,
            ascent: Ascent::new(multipliers, policy),
            sets: vec![Vec::new(); n],
            core: None,
            bound: 0,
            route: Vec::new(),
            memory_overhead: 2.0,
            saved: 0,
        }
    }

    /// Raises the search's bound for about `work`. Returns completion bounds for the tours that are no
    /// worse than the incumbent, unless a table is too dear.
    pub fn run(&mut self, work: u64, search: &mut Search) -> Result<Option<Completion>, Halt> {
        let (tuning, n) = (&TUNING.days, self.sets.len());
        self.saved += work;
        let (work, until) = (self.saved, search.budget.work() + self.saved);
        if work < (100 * n * n) as u64 {
            return Ok(None);
        }
        let value = search.value().unwrap_or(search.cutoff());
        search.charge(4 * n * n)?;
        if self.core.is_none() {
            search.charge(12 * n * n)?;
            self.core = core::core(self.costing, self.reach);
        }
        let arcs = self.core.clone();
        let extent = Extent::new(self.costing, self.reach, arcs.as_ref(), value);
        let pass = work as f64 / tuning.passes;
        let Some(tick) = self.tick(&extent, pass, search.budget.memory) else { return Ok(None) };
        self.saved = 0;

        let Some(span) = self
            .costing
            .prices
            .time
            .checked_mul(extent.last_time(tick))
            .filter(|&span| span < 1 << 61)
        else {
            return Ok(None);
        };
        let scale = Scale::holding(value.max(span), BITS);
        let (costing, reach) = (self.costing, self.reach);
        let build = |sets: &[Vec<usize>], arcs: Option<&BitMatrix>, search: &mut Search| {
            Table::new(costing, (reach, &extent, arcs), (tick, scale), sets.to_vec(), search)
        };
        let (table, duals) = (build(&self.sets, arcs.as_ref(), search)?, Duals::default());
        let mut routes = Routes {
            costing,
            reach,
            rooms: rooms(costing),
            scale,
            table,
            duals,
            bound: 0,
            route: Vec::new(),
        };

        let best = self.ascent.best.clone();
        self.ascent.restart(&best, f64::NEG_INFINITY);
        self.ascent.policy.factor = self.ascent.policy.factor.max(tuning.least_factor);
        let (mut steps, mut cycles) = (0, Vec::new());
        while search.budget.work() < until {
            let guess =
                self.ascent.best_value.max(0.0) * TUNING.ascent.reach + value as f64 / 100.0;
            let target = search.value().map_or(guess, |value| value as f64);
            if self.ascent.step(&mut routes, target.max(1.0), search)?.is_none() {
                self.ascent.restart(&vec![0.0; best.len()], f64::NEG_INFINITY);
                self.ascent.policy.factor *= TUNING.ascent.rho;
                continue;
            }
            routes.project(&mut self.ascent.multipliers);
            if arcs.is_none() {
                search.raise_bound(routes.value())?;
            }
            let is_elementary = !find_cycles(&routes.route, &mut cycles);
            if is_elementary && routes.route.len() > 1 {
                search.offer(&routes.route)?;
            }
            steps += 1;
            if steps % tuning.steps == 0 {
                let has_room = (routes.table.work as f64) < tuning.overrun * pass
                    && routes.table.bytes() < search.budget.memory / 32;
                if has_room && self.remember(&mut cycles) {
                    routes.table = build(&self.sets, arcs.as_ref(), search)?;
                }
                cycles.clear();
            }
        }
        self.memory_overhead =
            routes.table.work as f64 * (BLOCK as i64 * tick) as f64 / extent.arc_time.max(1.0);
        if arcs.is_some() {
            routes.table = build(&self.sets, None, search)?;
        }
        if routes.evaluate(&self.ascent.best, &mut best.clone(), search)?.is_none() {
            return Ok(None);
        }
        search.raise_bound(routes.value())?;
        if let Some(core) = &mut self.core {
            routes.route.windows(2).for_each(|arc| core.set(arc[0], arc[1]));
        }
        (self.bound, self.route) = (routes.value(), routes.route);
        Ok(Some(Completion::tabled(costing, routes.duals, scale, routes.table)))
    }

    /// The finest tick whose table takes about `pass` work and fits in memory. A tick that lets the
    /// clock drift far is a last resort, since its bound is poor.
    fn tick(&self, extent: &Extent, pass: f64, memory: usize) -> Option<i64> {
        let (tuning, n, day) = (&TUNING.days, self.sets.len(), *extent.latest.iter().max()? as f64);
        let rows: usize = self.sets.iter().map(|set| 1 << set.len()).sum();
        let by_work = |pass: f64| extent.arc_time * self.memory_overhead / BLOCK as f64 / pass;
        let by_memory = 8.0 * rows as f64 * day / (memory / 8).min(1 << 29) as f64;
        let finest = (day / (tuning.ticks * n as f64)).max(by_memory).max(1.0);
        let sharp = extent.coarsest((tuning.drift * day) as i64) as f64;
        let tick = by_work(pass).min(sharp).max(by_work(tuning.dearest_pass)).max(finest).ceil();
        let is_affordable = by_work(pass * tuning.passes / tuning.fewest_passes) <= tick;
        let fits = 64 * n * n + 4 * rows * BLOCK * (n + 4) <= memory / 8;
        (is_affordable && fits).then_some(tick as i64)
    }

    /// Has routes remember the stops that the shortest of `cycles` return to. False if none is new.
    fn remember(&mut self, cycles: &mut [Vec<usize>]) -> bool {
        cycles.sort_by_key(Vec::len);
        let allowance = (TUNING.days.growth * self.sets.len() as f64) as usize + 1;
        let mut added = 0;
        for cycle in &*cycles {
            let (node, between) = (cycle[0], &cycle[1..]);
            let lacks = |sets: &[Vec<usize>], other: usize| !sets[other].contains(&node);
            let is_full = |&other: &usize| {
                lacks(&self.sets, other) && self.sets[other].len() >= TUNING.days.set
            };
            if added >= allowance || between.iter().any(is_full) {
                continue;
            }
            for &other in between {
                if lacks(&self.sets, other) {
                    self.sets[other].push(node);
                    added += 1;
                }
            }
        }
        added > 0
    }
}

/// Adds each stop that `route` returns to, with those in between. False if there is none.
fn find_cycles(route: &[usize], cycles: &mut Vec<Vec<usize>>) -> bool {
    let mut found = false;
    for (at, node) in route.iter().enumerate() {
        if let Some(length) = route[at + 1..].iter().position(|other| other == node) {
            found = true;
            if length <= TUNING.days.cycle {
                cycles.push(route[at..=at + length].to_vec());
            }
        }
    }
    found
}

fn rooms(costing: Costing<'_>) -> Vec<Room<'_>> {
    let loads = costing.day.loads.binding(&costing.vehicle.capacity);
    let sums =
        loads.into_iter().flat_map(|(of, limit)| [(&of.delivery, limit), (&of.pickup, limit)]);
    let room = |(amounts, limit): (&'_ Vec<i64>, i64)| {
        (amounts.iter().sum::<i64>() > limit).then_some(limit)
    };
    let mean = |amounts: &[i64]| amounts.iter().sum::<i64>() as f64 / amounts.len() as f64;
    sums.filter_map(|sum| room(sum).map(|limit| Room { amounts: sum.0, limit, unit: mean(sum.0) }))
        .collect()
}

impl Routes<'_> {
    /// The most that a dual may be.
    fn cap(&self, node: usize) -> Option<i64> {
        self.costing.prices.skip[node].filter(|_| !self.reach.is_required[node])
    }

    fn project(&self, multipliers: &mut [f64]) {
        let (duals, load_duals) = multipliers.split_at_mut(self.table.sets.len());
        for (node, dual) in duals.iter_mut().enumerate() {
            *dual = dual.min(self.cap(node).map_or(f64::INFINITY, |cap| cap as f64));
        }
        for load_dual in load_duals {
            *load_dual = load_dual.max(0.0);
        }
    }

    /// The bound of the last evaluation, as a value.
    fn value(&self) -> i64 {
        let grain = self.costing.prices.grain();
        (self.scale.value(self.bound) + grain - 1) / grain * grain
    }

    /// The multipliers in cells. Whatever they are, the result is valid.
    fn price(&self, multipliers: &[f64], per_value: f64) -> Duals {
        let n = self.table.sets.len();
        let dual = |node: usize| {
            let cap =
                self.cap(node).map_or(MOST_WEIGHT, |cap| self.scale.cells(cap).min(MOST_WEIGHT));
            let dual = ((multipliers[node] * per_value).round() as i64).clamp(-MOST_WEIGHT, cap);
            if (1..n - 1).contains(&node) { dual } else { 0 }
        };
        let each: Vec<_> = (0..n).map(dual).collect();
        let mut weights: Vec<_> = each.iter().map(|dual| -dual).collect();
        let mut total = each.iter().sum();
        for (room, price) in self.rooms.iter().zip(&multipliers[n..]) {
            // The price of a unit, in 2^-32 cells. A stop's share rounds down, and the whole room's up.
            let rate =
                (price * per_value / room.unit * f64::from(u32::MAX)).clamp(0.0, 1e18) as i128;
            for (weight, &amount) in weights.iter_mut().zip(room.amounts) {
                *weight = (i128::from(*weight) + ((rate * i128::from(amount)) >> 32))
                    .min(MOST_WEIGHT.into()) as i64;
            }
            total -= (((rate * i128::from(room.limit)) >> 32) + i128::from(rate > 0)).min(1 << 50)
                as i64;
        }
        Duals { each, weights, total }
    }
}

impl Relaxation for Routes<'_> {
    fn evaluate(
        &mut self,
        multipliers: &[f64],
        subgradient: &mut [f64],
        search: &mut Search,
    ) -> Result<Option<f64>, Halt> {
        let n = self.table.sets.len();
        let per_value = self.scale.factor();
        self.duals = self.price(multipliers, per_value);
        if !self.table.fill(&self.duals.weights, search)? {
            return Ok(None);
        }
        let (costing, scale) = (self.costing, self.scale);
        let departure = costing.vehicle.departure;
        let earned = |time: i64| match time.min(departure.close) {
            time if costing.is_departure_free() => scale.cells(costing.prices.time * time) + 1,
            _ => 0,
        };
        let cost;
        (cost, self.route) = self.table.cheapest(earned);
        self.bound = cost + self.duals.total;
        search.charge(200 + 10 * n + self.route.len() * (n + self.route.len()))?;

        let (visits, rooms) = subgradient.split_at_mut(n);
        visits.fill(1.0);
        self.route.iter().for_each(|&node| visits[node] -= 1.0);
        for (node, slope) in visits.iter_mut().enumerate() {
            let is_capped = self.cap(node).is_some_and(|cap| multipliers[node] >= cap as f64);
            if node == n - 1 || is_capped && *slope > 0.0 {
                *slope = 0.0;
            }
        }
        for ((slope, room), &price) in rooms.iter_mut().zip(&self.rooms).zip(&multipliers[n..]) {
            let excess = self.route.iter().map(|&node| room.amounts[node] as f64).sum::<f64>()
                - room.limit as f64;
            *slope = if price > 0.0 || excess > 0.0 { excess / room.unit } else { 0.0 };
        }
        Ok(Some(self.bound as f64 / per_value))
    }
}
