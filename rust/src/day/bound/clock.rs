//! The coarse clock and the integer cells of the relaxation.

use crate::day::reach::Reach;
use crate::model::{BitMatrix, FORBIDDEN, Objective};
use crate::route::Costing;

/// The ticks that are worked out together. Every arc between customers takes at least as many.
pub const BLOCK: usize = 16;

/// Values in the cells of a table: times a power of two, rounded down.
#[derive(Clone, Copy, Debug, Default)]
pub struct Scale {
    up: u32,
    down: u32,
}

impl Scale {
    /// The finest scale at which `value` has at most `bits` bits.
    pub fn holding(value: i64, bits: u32) -> Self {
        let needed = value.max(1).ilog2() + 1;
        Self { up: bits.saturating_sub(needed), down: needed.saturating_sub(bits) }
    }

    /// The cells in a unit of value.
    pub fn factor(self) -> f64 {
        (1u64 << self.up) as f64 / (1u64 << self.down) as f64
    }

    #[inline]
    pub fn cells(self, value: i64) -> i64 {
        // No cutoff comes near the limit, and a value that does is only made lower.
        (value.min(i64::MAX >> 2 >> self.up) << self.up) >> self.down
    }

    /// The least value that has at least so many cells.
    pub fn value(self, cells: i64) -> i64 {
        -((-cells.clamp(0, i64::MAX >> 2 >> self.down) << self.down) >> self.up)
    }
}

/// What the choice of a tick depends on.
#[derive(Clone, Debug)]
pub struct Extent {
    /// For each node, a time after which no best tour serves it.
    pub latest: Vec<i64>,
    /// For each customer, its quickest arc to another.
    quickest: Vec<i64>,
    /// The sum over the core's arcs of the time for which each can be entered.
    pub arc_time: f64,
}

impl Extent {
    /// For the tours whose value is at most `value`.
    pub fn new(costing: Costing, reach: &Reach, core: Option<&BitMatrix>, value: i64) -> Self {
        let (plain, prices) = (&costing.day.plain, costing.prices);
        let end = plain.end();
        let breaks = &costing.vehicle.breaks;
        // After the last opening, a route that leaves no later only drives, serves and rests.
        let openings = (0..=end).flat_map(|node| costing.windows(node)).map(|window| window.open);
        let settled =
            openings.chain(breaks.iter().map(|pause| pause.window.open)).fold(0, i64::max)
                + breaks.iter().map(|pause| pause.length).sum::<i64>();
        let legs = |from: usize| {
            plain.time.row(from)[1..end].iter().copied().filter(|&leg| leg < FORBIDDEN)
        };
        let home = (0..end).map(|from| plain.time.at(from, end)).filter(|&leg| leg < FORBIDDEN);
        let longest: i64 = (0..end).filter_map(|from| legs(from).max()).chain(home.max()).sum();
        let deadline = match prices.objective {
            Objective::Travel if plain.cost_is_time && prices.travel > 0 => {
                settled + longest.min(plain.service.iter().sum::<i64>() + value / prices.travel)
            }
            Objective::Makespan if prices.time > 0 => (settled + longest).min(value / prices.time),
            Objective::Duration if prices.time > 0 => settled + longest.min(value / prices.time),
            _ => settled + longest,
        };
        let last = |node: usize| {
            let close = costing.windows(node).iter().map(|window| window.close).fold(0, i64::max);
            let paid = prices.late[node].filter(|&rate| rate > 0).map(|rate| close + value / rate);
            reach.latest[node].min(deadline).min(paid.unwrap_or(i64::MAX))
        };
        let latest: Vec<_> = (0..=end).map(last).collect();
        let mut arc_time = 0.0;
        for from in 1..end {
            for (to, &leg) in plain
                .time
                .row(from)
                .iter()
                .enumerate()
                .filter(|arc| core.is_none_or(|core| core.get(from, arc.0)))
            {
                arc_time +=
                    (latest[from].min(latest[to] - leg) - reach.earliest[from]).max(0) as f64;
            }
        }
        let servable = (1..end).filter(|&node| latest[node] >= 0);
        Self { quickest: servable.filter_map(|from| legs(from).min()).collect(), latest, arc_time }
    }

    /// No cell of a table stands for a later time.
    pub fn last_time(&self, tick: i64) -> i64 {
        self.latest.iter().fold(0, |last, &time| time.max(last))
            + self.drift(tick)
            + 2 * BLOCK as i64 * tick
    }

    /// The longest tick, of at least 1, whose drift is at most `drift`.
    pub fn coarsest(&self, drift: i64) -> i64 {
        let longer =
            |tick: i64, bit: u32| Some(tick + (1 << bit)).filter(|&tick| self.drift(tick) <= drift);
        (0..40).rev().fold(1, |tick, bit| longer(tick, bit).unwrap_or(tick))
    }

    /// How much time a route can gain on the clock of `tick`, where short arcs are lengthened.
    pub fn drift(&self, tick: i64) -> i64 {
        self.quickest.iter().map(|&leg| (BLOCK as i64 * tick - leg).max(0)).sum()
    }
}
