//! Fine tuning of the multipliers: a round sets labels exactly once, lays a [`RestrictedGraph`] around
//! the best route, and takes many subgradient steps in that.

use super::completion::Completions;
use super::labelling::{Labelling, Pass};
use super::labels::{Model, offer};
use super::memory::Transitions;
use super::restricted::{Plan, RestrictedGraph};
use crate::plain::preprocess::Network;
use crate::plain::relax::{Ascent, StepPolicy};
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// With fewer edges than this for each node, a graph holds next to no choice of routes.
const MIN_EDGES: f64 = 20.0;

/// The memory that rounds reuse.
#[derive(Default)]
pub struct Workspace {
    labelling: Labelling,
    restricted: RestrictedGraph,
}

/// A trust-region ascent that can pause between rounds.
#[derive(Clone)]
pub struct Refinement {
    ascent: Ascent,
    /// Where the next round sets labels.
    trial: Vec<f64>,
    /// How much dearer than the best route the restricted graph's routes may be.
    margin: f64,
    /// The work of the last pass.
    pub pass_work: u64,
}

impl Refinement {
    pub fn new(model: &Model, pass_work: u64) -> Self {
        let policy =
            StepPolicy::polyak(TUNING.fine.factor, TUNING.fine.steps / 6, TUNING.ascent.momentum);
        Self {
            ascent: Ascent::new(model.multipliers.clone(), policy),
            trial: model.multipliers.clone(),
            margin: TUNING.fine.margin * model.scale.spread,
            pass_work,
        }
    }

    /// Runs one round on the core, given forward and backward. Returns `false` if more rounds on
    /// this core are pointless.
    pub fn round(
        &mut self,
        core: &[Network; 2],
        model: &mut Model,
        space: &mut Workspace,
        allowance: usize,
        search: &mut Search,
    ) -> Result<bool, Halt> {
        let Workspace { labelling, restricted } = space;
        let before = search.budget.work();
        let backward = Transitions::new(core[1].clone(), &model.sets, search)?;
        model.fixed.set(&self.trial);
        let pass = labelling.run(&backward, &model.fixed, None, allowance, search)?;
        self.pass_work = search.budget.work() - before;
        let scaled = match pass {
            Pass::Complete(None) => return Ok(false),
            Pass::Complete(Some(scaled)) => scaled,
            Pass::Overflow => {
                model.sets.forbid_cycles(&[labelling.route()], model.set_limit, usize::MAX);
                self.trial
                    .iter_mut()
                    .zip(&model.multipliers)
                    .for_each(|(trial, best)| *trial = 0.9 * trial.midpoint(*best));
                return Ok(false);
            }
        };
        let value = scaled as f64 / model.fixed.scale();
        if value > model.value {
            model.multipliers.clone_from(&self.trial);
            model.value = value;
        }
        if model.fixed.round_up(scaled) > search.cutoff() {
            return Ok(false);
        }
        let completions = Completions::new(&labelling.labels, &model.fixed, search)?;
        let forward = Transitions::new(core[0].clone(), &model.sets, search)?;
        let edges = (self.pass_work as f64 / TUNING.fine.work_per_edge)
            .max(MIN_EDGES * self.trial.len() as f64);
        let plan = Plan {
            transitions: &forward,
            fixed: &model.fixed,
            completions: &completions,
            labels: &labelling.labels,
            best: scaled - model.fixed.total,
            margin: self.margin,
            tick: ((model.scale.leg / TUNING.coarse.ticks) as i64).max(1),
            edges: (edges as usize).min(search.budget.memory / 4000),
        };
        let first = TUNING.fine.margin * model.scale.spread;
        self.margin = restricted.build(&plan, search)?.clamp(first / 5.0, 25.0 * first);
        self.ascent.radius = TUNING.fine.trust * self.margin;
        self.climb(restricted, value, model, search)?;
        Ok(true)
    }

    /// Takes subgradient steps in the restricted graph. Once they gain little, forbids the cycles that
    /// its routes keep to.
    fn climb(
        &mut self,
        restricted: &mut RestrictedGraph,
        value: f64,
        model: &mut Model,
        search: &mut Search,
    ) -> Result<(), Halt> {
        self.ascent.restart(&self.trial, value);
        self.ascent.policy.factor =
            (2.0 * self.ascent.policy.factor).clamp(TUNING.fine.factor / 15.0, TUNING.fine.factor);
        let mut routes = Vec::new();
        for step in 0..TUNING.fine.steps {
            let target = self.ascent.target(search.cutoff(), value);
            if self.ascent.step(restricted, target, search)?.is_none() {
                break;
            }
            if self.ascent.is_stationary() {
                offer(&restricted.route, search)?;
                break;
            }
            if 2 * step >= TUNING.fine.steps {
                routes.push(restricted.route.clone());
            }
        }
        self.trial.clone_from(&self.ascent.best);
        if self.ascent.best_value - value
            < TUNING.fine.slow * (self.ascent.target(search.cutoff(), value) - value)
        {
            let wanted = (self.trial.len() as f64 * TUNING.routes.growth) as usize + 1;
            if model.sets.forbid_cycles(&routes, model.set_limit, wanted) < wanted / 2 + 1 {
                model.set_limit += 1;
            }
        }
        Ok(())
    }
}
