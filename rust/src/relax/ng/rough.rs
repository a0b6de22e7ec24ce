//! Rough tuning of the multipliers, by subgradient steps on a [`Sketch`].

use super::Model;
use super::memory::Transitions;
use super::sketch::{Precision, Sketch};
use crate::preprocess::Network;
use crate::relax::{Ascent, Schedule, StepRule};
use crate::search::{Search, Stop};

const SCHEDULE: Schedule =
    Schedule { rule: StepRule::Polyak, factor: 0.9, rho: 0.5, patience: 9, momentum: 0.55 };
/// The first steps are long, and need less precision than the rest.
const COARSE_STEPS: usize = 30;
const COARSE: Precision = Precision { ticks_per_leg: 1.6, tolerance: 0.3 };
const FINE: Precision = Precision { ticks_per_leg: 2.6, tolerance: 0.5 };
/// The weight of each step in the moving average of the multipliers, which is steadier than they.
const AVERAGING: f64 = 0.25;
/// A sketch misses routes, so its value nears the cutoff long before the bound does. The steps aim
/// at least the first of these beyond the value, and end within the second of the cutoff. Both are
/// shares of the first gap.
const MARGINS: (f64, f64) = (0.04, 0.07);
/// They also end at this many, or at this step factor.
const MAX_STEPS: usize = 350;
const LEAST_FACTOR: f64 = 0.09;
/// The ng-sets grow after every so many routes, by up to so many members per node.
const GROWTH: (usize, f64) = (6, 0.5);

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
        Self { ascent: Ascent::new(multipliers.to_vec(), SCHEDULE), steps: 0, floor, step_work: 0 }
    }

    /// The best value on the sketch.
    pub fn value(&self) -> f64 {
        self.ascent.best_value
    }

    /// About how much work an exact pass takes: more, as the ng-sets grow.
    pub fn pass_work(&self) -> u64 {
        self.step_work * (40 + self.steps.min(120)) as u64 / 11
    }

    /// Takes steps on the core until `until` work is done. Returns `false` once the sketch has
    /// told what it can.
    pub fn run(
        &mut self,
        core: &Network,
        model: &mut Model,
        until: u64,
        search: &mut Search,
    ) -> Result<bool, Stop> {
        let n = core.size();
        let mut sketch = self.sketch(core, model, search)?;
        let mut routes = Vec::new();
        loop {
            let (aim, before) =
                (self.ascent.target(search.cutoff(), self.floor), search.budget.work());
            let gap = aim - self.floor;
            self.steps += 1;
            let share = AVERAGING.max(1.0 / self.steps as f64);
            for (mean, now) in model.multipliers.iter_mut().zip(&self.ascent.multipliers) {
                *mean += share * (now - *mean);
            }
            let target = aim.max(self.ascent.best_value + MARGINS.0 * gap);
            if self.ascent.step(&mut sketch, target, search)?.is_none() {
                return Ok(false);
            }
            self.step_work = search.budget.work() - before;
            if self.ascent.is_stationary() {
                return super::offer(&sketch.route, search).map(|_| false);
            }
            if self.steps >= MAX_STEPS
                || self.ascent.schedule.factor < LEAST_FACTOR
                || self.ascent.best_value > aim - MARGINS.1 * gap
            {
                return Ok(false);
            }
            routes.push(std::mem::take(&mut sketch.route));
            // The cycles of the first steps say little, and larger instances take longer to settle.
            let due = routes.len() >= GROWTH.0 && self.steps >= 4 + n / 8;
            let recent = &routes[routes.len().saturating_sub(GROWTH.0)..];
            let grown = due
                && model.sets.forbid_cycles(
                    recent,
                    model.set_limit,
                    (GROWTH.1 * n as f64) as usize + 1,
                ) > 0;
            if search.budget.work() >= until {
                return Ok(true);
            }
            if due {
                routes.clear();
            }
            if grown {
                sketch = self.sketch(core, model, search)?;
            }
        }
    }

    fn sketch(&self, core: &Network, model: &Model, search: &mut Search) -> Result<Sketch, Stop> {
        let transitions = Transitions::new(core.clone(), &model.sets, search)?;
        Ok(Sketch::new(
            transitions,
            model.scale,
            if self.steps < COARSE_STEPS { COARSE } else { FINE },
        ))
    }
}
