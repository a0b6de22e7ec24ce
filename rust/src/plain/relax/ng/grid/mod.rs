//! ng-routes on a grid of ticks, with vector instructions.
//!
//! Times and weights are rounded down, so a sweep over all arcs gives a bound. It is a little weaker
//! than labels give and many times quicker. It needs arcs that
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

use super::{Completion, CompletionBounds, FixedMultipliers, NgSets, PricingError};
use crate::model::BitMatrix;
use crate::plain::preprocess::{Direction, Graph, Shortlist};
use crate::plain::relax::{Ascent, Assignment, StepPolicy};
use crate::search::{Halt, Search};
use crate::tuning::TUNING;
use sweep::Sweep;
use table::{BLOCK, Grain, LANE_BITS, START};

/// However many nodes there are, a grid starts with no more pulls than this.
const MAX_PULLS: f64 = 1e6;
/// A block takes as long as so many pulls.
const BLOCK_PULLS: f64 = 6.0;
/// The bytes that a pricing takes for each pull and each arc, with one plane.
const PULL_BYTES: f64 = 40.0;
const ARC_BYTES: f64 = 400.0;
/// At first, gains have room for this many times the gap. Units never grow past the second.
const RANGE: f64 = 4.0;
const LARGEST_UNIT: u32 = 36;

/// The relaxation with its multipliers, which can pause and resume.
#[derive(Clone)]
pub struct GridRoutes {
    sets: NgSets,
    core: BitMatrix,
    ascent: Ascent,
    mean: Vec<f64>,
    duals: Assignment,
    grain: Grain,
    /// The size up to which ng-sets may grow now.
    set_limit: usize,
    /// The size up to which they fit in memory.
    largest_set: usize,
}

/// The coarsest tick that the graph allows, and about how many pulls a sweep has with it.
fn measure(graph: &Graph, search: &mut Search) -> Result<(i64, f64), Halt> {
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
    /// Starts from the assignment's duals, if the graph makes a small enough grid.
    pub fn new(
        graph: &Graph,
        duals: &Assignment,
        search: &mut Search,
    ) -> Result<Option<Self>, Halt> {
        let (tick, pulls) = measure(graph, search)?;
        // Each member past the lanes may double the planes.
        let bytes = PULL_BYTES * pulls + ARC_BYTES * graph.arcs.count() as f64;
        let doublings = (((search.budget.memory / 2) as f64 / bytes) as usize).checked_ilog2();
        let is_small = tick > 0 && pulls <= MAX_PULLS.min(TUNING.grid.pulls * graph.size() as f64);
        let Some(doublings) = doublings.filter(|_| is_small) else { return Ok(None) };

        let policy = StepPolicy::polyak(
            TUNING.grid.factor,
            TUNING.grid.patience,
            TUNING.ascent.rough_momentum,
        );
        let ascent = Ascent::new(duals.per_stop(), policy);
        let shift = FixedMultipliers::new(search.problem).shift;
        let floor = duals.bound() as f64;
        let range = RANGE * (ascent.target(search.cutoff(), floor) - floor) * f64::from(1 << shift);
        let unit =
            ((range / f64::from(START)) as u64).next_power_of_two().ilog2().min(LARGEST_UNIT);
        Ok(Some(Self {
            sets: NgSets::nearest(graph, LANE_BITS as usize, search)?,
            core: super::first_core(graph, duals, TUNING.routes.core - 1, search)?,
            mean: ascent.multipliers.clone(),
            ascent,
            duals: duals.clone(),
            grain: Grain { tick, shift, unit },
            set_limit: LANE_BITS as usize,
            largest_set: links::MAX_MEMBERS.min((LANE_BITS + doublings) as usize),
        }))
    }

    /// Half way between the best multipliers and the recent ones, which is steadier than either.
    fn multipliers(&self) -> Vec<f64> {
        self.mean.iter().zip(&self.ascent.best).map(|(mean, best)| mean.midpoint(*best)).collect()
    }

    /// Tunes the multipliers on the core and grows the ng-sets, for about `effort` work.
    pub fn train(&mut self, graph: &Graph, effort: u64, search: &mut Search) -> Result<(), Halt> {
        let (start, is_first) = (search.budget.work(), self.ascent.best_value.is_infinite());
        self.core.intersect(&graph.arcs);
        self.ascent.policy.factor = self.ascent.policy.factor.max(TUNING.grid.least_factor);
        self.set_limit = self.largest_set.min(self.set_limit + 1);
        let mut sweep = self.sweep(graph, &self.core, Direction::Backward, search)?;
        let mut routes = Vec::new();
        loop {
            for (mean, now) in self.mean.iter_mut().zip(&self.ascent.multipliers) {
                *mean += TUNING.ascent.averaging * (now - *mean);
            }
            let before = search.budget.work();
            let target = self.ascent.target(search.cutoff(), self.duals.bound() as f64);
            let value = self.ascent.step(&mut sweep, target, search)?;
            if value.is_some() && self.ascent.is_stationary() {
                sweep.route.push(graph.end());
                return search.offer(&sweep.route).map(drop);
            }
            let now = search.budget.work();
            let gap = 1.0 - self.ascent.best_value / search.cutoff().max(1) as f64;
            let stretch =
                if is_first { (gap / TUNING.grid.usual_gap).clamp(0.5, 2.0) } else { 1.0 };
            let until = start + (stretch * effort as f64) as u64;
            let mut is_outdated = value.is_none();
            if is_outdated {
                // A gain ran out of range, at one end or the other.
                self.grain.unit = LARGEST_UNIT.min(self.grain.unit + 1);
            } else {
                routes.push(std::mem::take(&mut sweep.route));
            }
            if routes.len() >= TUNING.grid.steps || now >= until {
                is_outdated |= self.grow(&std::mem::take(&mut routes), search)?;
            }
            // A sweep is worth planning again only for several steps.
            let needed =
                if is_outdated { TUNING.grid.steps as u64 / 2 * (now - before) } else { 0 };
            if now + needed >= until || self.ascent.best_value > search.cutoff() as f64 {
                return Ok(());
            }
            if is_outdated {
                sweep = self.sweep(graph, &self.core, Direction::Backward, search)?;
            }
        }
    }

    /// Forbids the cycles of the last `routes`, and says whether the ng-sets grew.
    fn grow(&mut self, routes: &[Vec<usize>], search: &mut Search) -> Result<bool, Halt> {
        let (n, recent) =
            (self.mean.len(), &routes[routes.len().saturating_sub(TUNING.grid.steps / 2)..]);
        search.charge(20 * n * recent.len())?;
        Ok(self.sets.forbid_cycles(
            recent,
            self.set_limit,
            (TUNING.routes.growth * n as f64) as usize + 1,
        ) > 0)
    }

    /// Fills both tables over all arcs, removes the arcs and times that no route within the cutoff
    /// uses, and makes the most promising arcs the core.
    pub fn price(
        &mut self,
        graph: &mut Graph,
        search: &mut Search,
    ) -> Result<CompletionBounds, PricingError> {
        let multipliers = self.multipliers();
        let mut pass = |direction| {
            let mut sweep = self.sweep(graph, &graph.arcs, direction, search)?;
            let bound = sweep.fill(&multipliers, search)?.ok_or(PricingError::Overflow)?;
            let bound = sweep.fixed.round_up(bound);
            if bound > search.cutoff() { Err(PricingError::Empty) } else { Ok((bound, sweep)) }
        };
        let (first, Sweep { table: ahead, .. }) = pass(Direction::Backward)?;
        let (second, forward) = pass(Direction::Forward)?;
        let shortlist = &mut Shortlist::new(graph.size(), TUNING.routes.core);
        if !join::narrow(graph, &forward, &ahead, shortlist, search)? {
            return Err(PricingError::Empty);
        }
        let bound = first.max(second);
        self.core = super::core_arcs(shortlist, search);
        self.ascent.best_value = self.ascent.best_value.min(bound as f64);
        Ok(CompletionBounds {
            fixed: forward.fixed,
            sets: self.sets.clone(),
            ahead: Completion::Grid(ahead),
            behind: Completion::Grid(forward.table),
            bound,
        })
    }

    fn sweep(
        &self,
        graph: &Graph,
        arcs: &BitMatrix,
        direction: Direction,
        search: &mut Search,
    ) -> Result<Sweep, Halt> {
        Sweep::new(graph, arcs, direction, &self.sets, &self.duals, self.grain, search)
    }
}
