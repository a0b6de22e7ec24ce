//! ng-routes on a grid of ticks, with vector instructions.
//!
//! Times and weights are rounded down, so a sweep over all arcs gives a bound. It is a little weaker
//! than labels give and many times quicker, which makes it the way to start. It needs arcs that
//! are long next to the windows, as they are where service takes time.

#![expect(clippy::inline_always, reason = "a kernel gets its instruction set by being inlined")]

mod join;
mod links;
mod plan;
mod sweep;
mod table;
#[cfg(test)]
mod tests;

pub use table::Table;

use super::{Guide, NgSets, NoGuide, Prizes, Rest};
use crate::model::BitMatrix;
use crate::preprocess::{Direction, Graph, Shortlist};
use crate::relax::{Ascent, Reduction, Schedule, StepRule};
use crate::search::{Search, Stop};
use sweep::Sweep;
use table::{BLOCK, Grain, LANE_BITS, START};

const SCHEDULE: Schedule =
    Schedule { rule: StepRule::Polyak, factor: 1.4, rho: 0.72, patience: 3, momentum: 0.4 };
/// A survey and its beams are wasted on a poor bound. So the first turn's effort is stretched by the
/// gap over the first of these, by at least the second and at most the third.
const FIRST_TURN: (f64, f64, f64) = (0.03, 0.6, 2.0);
/// The least factor that a turn starts with.
const LEAST_FACTOR: f64 = 0.3;
/// The weight of each step in the moving average of the multipliers.
const AVERAGING: f64 = 0.3;
/// The arcs into and out of each node that the steps use.
const CORE_WIDTH: usize = 7;
/// The ng-sets grow after so many steps, by the cycles of so many of the last routes, and by up to
/// so many members per node.
const GROWTH: (usize, usize, f64) = (14, 8, 0.25);
/// A sweep is worth planning again only for at least this many steps.
const STEPS_PER_PLAN: u64 = 8;
/// The most pulls that a grid may start with, for each node and in all.
const MAX_PULLS: (f64, f64) = (3000.0, 1e6);
/// A block takes as long as so many pulls.
const BLOCK_PULLS: f64 = 6.0;
/// The bytes that a survey takes for each pull and each arc, with one plane.
const BYTES: (f64, f64) = (40.0, 400.0);
/// At first, gains have room for this many times the gap. Units never grow past the second.
const RANGE: f64 = 4.0;
const LARGEST_UNIT: u32 = 36;

/// The relaxation with its multipliers, which can pause and resume.
#[derive(Clone)]
pub struct GridRoutes {
    /// The arcs that the last survey favoured, for the local search to take.
    pub advice: Option<Shortlist>,
    pub(super) sets: NgSets,
    pub(super) core: BitMatrix,
    ascent: Ascent,
    mean: Vec<f64>,
    prices: Reduction,
    grain: Grain,
    /// The size up to which ng-sets may grow: now, and within the memory.
    set_limit: (usize, usize),
}

/// The coarsest tick that the graph allows, and about how many pulls a sweep has with it.
fn measure(graph: &Graph, search: &mut Search) -> Result<(i64, f64), Stop> {
    let (end, time) = (graph.end(), &search.problem.time);
    let day = graph.close.iter().max().unwrap_or(&0) - graph.open.iter().min().unwrap_or(&0);
    let (mut quickest, mut span) = (day, day as f64);
    for i in 1..end {
        let mut work = 10;
        span += BLOCK_PULLS * (graph.close[i] - graph.open[i]) as f64;
        for j in graph.arcs.members(i).filter(|&j| j < end) {
            let (first, last) = (graph.open[i] + time.at(i, j), graph.close[i] + time.at(i, j));
            span += (last.min(graph.close[j]) - first.max(graph.open[j])).max(0) as f64;
            quickest = quickest.min(time.at(i, j));
            work += 4;
        }
        search.charge(work)?;
    }
    let tick = quickest / BLOCK as i64;
    Ok((tick, span / (BLOCK as i64 * tick.max(1)) as f64 + graph.arcs.count() as f64))
}

impl GridRoutes {
    /// Starts from the assignment's prices, if the graph makes a small enough grid.
    pub fn new(
        graph: &Graph,
        prices: &Reduction,
        search: &mut Search,
    ) -> Result<Option<Self>, Stop> {
        let (tick, pulls) = measure(graph, search)?;
        // Each member past the lanes may double the planes.
        let bytes = BYTES.0 * pulls + BYTES.1 * graph.arcs.count() as f64;
        let doublings = (((search.budget.memory / 2) as f64 / bytes) as usize).checked_ilog2();
        let is_small = tick > 0 && pulls <= MAX_PULLS.1.min(MAX_PULLS.0 * graph.size() as f64);
        let Some(doublings) = doublings.filter(|_| is_small) else { return Ok(None) };

        let ascent = Ascent::new(prices.prizes(), SCHEDULE);
        let shift = Prizes::new(search.problem).shift;
        let floor = prices.bound() as f64;
        let range = RANGE * (ascent.target(search.cutoff(), floor) - floor) * f64::from(1 << shift);
        let unit =
            ((range / f64::from(START)) as u64).next_power_of_two().ilog2().min(LARGEST_UNIT);
        Ok(Some(Self {
            sets: NgSets::nearest(graph, LANE_BITS as usize, search)?,
            core: super::first_core(graph, prices, CORE_WIDTH, search)?,
            advice: None,
            mean: ascent.multipliers.clone(),
            ascent,
            prices: prices.clone(),
            grain: Grain { tick, shift, unit },
            set_limit: (
                LANE_BITS as usize,
                links::MAX_MEMBERS.min((LANE_BITS + doublings) as usize),
            ),
        }))
    }

    /// Half way between the best multipliers and the recent ones, which is steadier than either.
    pub(super) fn multipliers(&self) -> Vec<f64> {
        self.mean.iter().zip(&self.ascent.best).map(|(mean, best)| mean.midpoint(*best)).collect()
    }

    /// Tunes the multipliers on the core and grows the ng-sets, for about `effort` work.
    pub fn train(&mut self, graph: &Graph, effort: u64, search: &mut Search) -> Result<(), Stop> {
        let (start, is_first) = (search.budget.work(), self.ascent.best_value.is_infinite());
        self.core.intersect(&graph.arcs);
        self.ascent.schedule.factor = self.ascent.schedule.factor.max(LEAST_FACTOR);
        self.set_limit.0 = self.set_limit.1.min(self.set_limit.0 + 1);
        let mut sweep = self.sweep(graph, &self.core, Direction::Backward, search)?;
        let mut routes = Vec::new();
        loop {
            for (mean, now) in self.mean.iter_mut().zip(&self.ascent.multipliers) {
                *mean += AVERAGING * (now - *mean);
            }
            let before = search.budget.work();
            let target = self.ascent.target(search.cutoff(), self.prices.bound() as f64);
            let value = self.ascent.step(&mut sweep, target, search)?;
            if value.is_some() && self.ascent.is_stationary() {
                sweep.route.push(graph.end());
                return search.offer(&sweep.route).map(drop);
            }
            let now = search.budget.work();
            let gap = 1.0 - self.ascent.best_value / search.cutoff().max(1) as f64;
            let stretch =
                if is_first { (gap / FIRST_TURN.0).clamp(FIRST_TURN.1, FIRST_TURN.2) } else { 1.0 };
            let until = start + (stretch * effort as f64) as u64;
            let mut is_outdated = value.is_none();
            if is_outdated {
                // A gain ran out of range, at one end or the other.
                self.grain.unit = LARGEST_UNIT.min(self.grain.unit + 1);
            } else {
                routes.push(std::mem::take(&mut sweep.route));
            }
            if routes.len() >= GROWTH.0 || now >= until {
                is_outdated |= self.grow(&std::mem::take(&mut routes), search)?;
            }
            let needed = if is_outdated { STEPS_PER_PLAN * (now - before) } else { 0 };
            if now + needed >= until || self.ascent.best_value > search.cutoff() as f64 {
                return Ok(());
            }
            if is_outdated {
                sweep = self.sweep(graph, &self.core, Direction::Backward, search)?;
            }
        }
    }

    /// Forbids the cycles of the last `routes`, and says whether the ng-sets grew.
    fn grow(&mut self, routes: &[Vec<usize>], search: &mut Search) -> Result<bool, Stop> {
        let (n, recent) = (self.mean.len(), &routes[routes.len().saturating_sub(GROWTH.1)..]);
        search.charge(20 * n * recent.len())?;
        Ok(self.sets.forbid_cycles(recent, self.set_limit.0, (GROWTH.2 * n as f64) as usize + 1)
            > 0)
    }

    /// Fills both tables over all arcs, removes the arcs and times that no route within the cutoff
    /// uses, and makes the most promising arcs the core.
    pub fn survey(&mut self, graph: &mut Graph, search: &mut Search) -> Result<Guide, NoGuide> {
        let multipliers = self.multipliers();
        let mut pass = |direction| {
            let mut sweep = self.sweep(graph, &graph.arcs, direction, search)?;
            let bound = sweep.fill(&multipliers, search)?.ok_or(NoGuide::Overflow)?;
            let bound = sweep.prizes.round_up(bound);
            if bound > search.cutoff() { Err(NoGuide::Empty) } else { Ok((bound, sweep)) }
        };
        let (first, Sweep { table: ahead, .. }) = pass(Direction::Backward)?;
        let (second, forward) = pass(Direction::Forward)?;
        let mut shortlist = Shortlist::new(graph.size(), CORE_WIDTH + 1);
        if !join::narrow(graph, &forward, &ahead, &mut shortlist, search)? {
            return Err(NoGuide::Empty);
        }
        let bound = first.max(second);
        self.core = super::core_arcs(&shortlist, search);
        self.advice = Some(shortlist);
        self.ascent.best_value = self.ascent.best_value.min(bound as f64);
        Ok(Guide {
            prizes: forward.prizes,
            sets: self.sets.clone(),
            ahead: Rest::Grid(ahead),
            behind: Rest::Grid(forward.table),
            bound,
        })
    }

    fn sweep(
        &self,
        graph: &Graph,
        arcs: &BitMatrix,
        direction: Direction,
        search: &mut Search,
    ) -> Result<Sweep, Stop> {
        Sweep::new(graph, arcs, direction, &self.sets, &self.prices, self.grain, search)
    }
}
