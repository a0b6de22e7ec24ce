//! Rough tuning of the multipliers, by subgradient steps on a [`CoarseRoutes`].

use super::coarse::CoarseRoutes;
use super::labels::{Model, offer};
use super::memory::Transitions;
use crate::plain::preprocess::Network;
use crate::plain::relax::{Ascent, StepPolicy};
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// However slowly the steps shrink, they end at this many.
const MAX_STEPS: usize = 350;

/// An ascent that can pause between steps.
#[derive(Clone)]
pub struct Rough {
    ascent: Ascent,
    steps: usize,
    /// The bound that it started from.
    floor: f64,
    step_work: u64,
}

impl Rough {
    pub fn new(multipliers: &[f64], floor: f64) -> Self {
        let policy = StepPolicy::polyak(1.0, TUNING.coarse.patience, TUNING.ascent.rough_momentum);
        Self { ascent: Ascent::new(multipliers.to_vec(), policy), steps: 0, floor, step_work: 0 }
    }

    /// About how much work an exact pass takes: more, as the ng-sets grow.
    pub fn pass_work(&self) -> u64 {
        self.step_work * (40 + self.steps.min(120)) as u64 / 11
    }

    /// Takes steps on the core until `until` work is done. Returns `false` once the coarse pass has
    /// told what it can.
    pub fn run(
        &mut self,
        core: &Network,
        model: &mut Model,
        until: u64,
        search: &mut Search,
    ) -> Result<bool, Halt> {
        let n = core.size();
        let mut coarse = coarse_routes(core, model, search)?;
        let mut routes = Vec::new();
        loop {
            let (aim, before) =
                (self.ascent.target(search.cutoff(), self.floor), search.budget.work());
            let gap = aim - self.floor;
            self.steps += 1;
            let share = TUNING.ascent.averaging.max(1.0 / self.steps as f64);
            for (mean, now) in model.multipliers.iter_mut().zip(&self.ascent.multipliers) {
                *mean += share * (now - *mean);
            }
            // A coarse pass misses routes, so its value nears the cutoff long before the bound does.
            let margin = TUNING.coarse.margin * gap;
            let target = aim.max(self.ascent.best_value + margin / 2.0);
            if self.ascent.step(&mut coarse, target, search)?.is_none() {
                return Ok(false);
            }
            self.step_work = search.budget.work() - before;
            if self.ascent.is_stationary() {
                return offer(&coarse.route, search).map(|_| false);
            }
            if self.steps >= MAX_STEPS
                || self.ascent.policy.factor < TUNING.coarse.least_factor
                || self.ascent.best_value > aim - margin
            {
                return Ok(false);
            }
            routes.push(std::mem::take(&mut coarse.route));
            // The cycles of the first steps say little, and larger instances take longer to settle.
            let due = routes.len() >= TUNING.coarse.steps && self.steps >= 4 + n / 8;
            let recent = &routes[routes.len().saturating_sub(TUNING.coarse.steps)..];
            let grown = due
                && model.sets.forbid_cycles(
                    recent,
                    model.set_limit,
                    (2.0 * TUNING.routes.growth * n as f64) as usize + 1,
                ) > 0;
            if search.budget.work() >= until {
                return Ok(true);
            }
            if due {
                routes.clear();
            }
            if grown {
                coarse = coarse_routes(core, model, search)?;
            }
        }
    }
}

fn coarse_routes(core: &Network, model: &Model, search: &mut Search) -> Result<CoarseRoutes, Halt> {
    Ok(CoarseRoutes::new(Transitions::new(core.clone(), &model.sets, search)?, model.scale))
}
