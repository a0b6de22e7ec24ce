//! Fine tuning of the multipliers: a stage sets labels exactly once, lays a [`Corridor`] around
//! the best route, and takes many subgradient steps in that.

use super::Model;
use super::completion::Completions;
use super::corridor::{Corridor, Plan};
use super::labelling::{Labelling, Pass};
use super::memory::Transitions;
use crate::preprocess::Network;
use crate::relax::{Ascent, Schedule, StepRule};
use crate::search::{Search, Stop};

const SCHEDULE: Schedule =
    Schedule { rule: StepRule::Polyak, factor: 0.3, rho: 0.7, patience: 8, momentum: 0.7 };
/// The steps in a stage, and the least factor that one starts with.
const STEPS: usize = 50;
const LEAST_FACTOR: f64 = 0.02;
/// The first margin, and the least and greatest, in units of `Scale::spread`.
const FIRST_MARGIN: f64 = 0.4;
const MARGINS: (f64, f64) = (0.08, 10.0);
const FIRST_TRUST: f64 = 0.065;
const LEAST_TRUST: f64 = 0.04;
/// What the trust is multiplied by if a stage delivers more than so much of its forecast, and
/// otherwise.
const TRUST_CHANGES: [(f64, f64); 2] = [(0.6, 1.3), (0.2, 1.0)];
const TRUST_LOSS: f64 = 0.6;
/// A corridor has an edge for so much of the pass's work, and at least so many for each node.
const WORK_PER_EDGE: f64 = 430.0;
const EDGES_PER_NODE: f64 = 20.0;
/// The corridor's tick, in legs.
const TICK: f64 = 0.4;
/// The ng-sets grow when a stage forecasts less than this share of the gap, by so many members
/// for each node.
const SLOW: f64 = 0.42;
const GROWTH: f64 = 0.24;

/// The memory that stages reuse.
#[derive(Default)]
pub struct Workspace {
    labelling: Labelling,
    corridor: Corridor,
}

/// A trust-region ascent that can pause between stages.
#[derive(Clone)]
pub struct Refinement {
    ascent: Ascent,
    /// Where the next stage sets labels.
    trial: Vec<f64>,
    /// The last stage's value, and what its corridor said that `trial` is worth.
    forecast: Option<(f64, f64)>,
    /// How much dearer than the best route the corridor's routes may be.
    margin: f64,
    /// How far a stage may move a multiplier, as a share of the margin.
    trust: f64,
    /// The work of the last pass.
    pub pass_work: u64,
}

impl Refinement {
    pub fn new(model: &Model, pass_work: u64) -> Self {
        Self {
            ascent: Ascent::new(model.multipliers.clone(), SCHEDULE),
            trial: model.multipliers.clone(),
            forecast: None,
            margin: FIRST_MARGIN * model.scale.spread,
            trust: FIRST_TRUST,
            pass_work,
        }
    }

    /// Forgets the last forecast, which was for another core.
    pub fn change_core(&mut self) {
        self.forecast = None;
    }

    /// Runs one stage on the core, given forward and backward. Returns `false` if more stages on
    /// this core are pointless.
    pub fn stage(
        &mut self,
        core: &[Network; 2],
        model: &mut Model,
        space: &mut Workspace,
        allowance: usize,
        search: &mut Search,
    ) -> Result<bool, Stop> {
        let Workspace { labelling, corridor } = space;
        let before = search.budget.work();
        let backward = Transitions::new(core[1].clone(), &model.sets, search)?;
        model.prizes.set(&self.trial);
        let pass = labelling.run(&backward, &model.prizes, None, allowance, search)?;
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
                self.forecast = None;
                return Ok(false);
            }
        };
        let value = scaled as f64 / model.prizes.scale();
        if let Some((previous, promised)) =
            self.forecast.take().filter(|(previous, promised)| promised > previous)
        {
            let delivered = (value - previous) / (promised - previous);
            let change = TRUST_CHANGES
                .iter()
                .find(|rule| delivered > rule.0)
                .map_or(TRUST_LOSS, |rule| rule.1);
            self.trust = (self.trust * change).clamp(LEAST_TRUST, 1.0);
        }
        if value > model.value {
            model.multipliers.clone_from(&self.trial);
            model.value = value;
        }
        if model.prizes.round_up(scaled) > search.cutoff() {
            return Ok(false);
        }
        let completions = Completions::new(&labelling.labels, &model.prizes, search)?;
        let forward = Transitions::new(core[0].clone(), &model.sets, search)?;
        let edges =
            (self.pass_work as f64 / WORK_PER_EDGE).max(EDGES_PER_NODE * self.trial.len() as f64);
        let plan = Plan {
            transitions: &forward,
            prizes: &model.prizes,
            completions: &completions,
            labels: &labelling.labels,
            best: scaled - model.prizes.total,
            margin: self.margin,
            tick: ((TICK * model.scale.leg) as i64).max(1),
            edges: (edges as usize).min(search.budget.memory / 4000),
        };
        let spread = model.scale.spread;
        self.margin = corridor.build(&plan, search)?.clamp(MARGINS.0 * spread, MARGINS.1 * spread);
        self.ascent.radius = self.trust * self.margin;
        self.climb(corridor, value, model, search)?;
        Ok(true)
    }

    /// Takes subgradient steps in the corridor. Once they gain little, forbids the cycles that
    /// its routes keep to.
    fn climb(
        &mut self,
        corridor: &mut Corridor,
        value: f64,
        model: &mut Model,
        search: &mut Search,
    ) -> Result<(), Stop> {
        self.ascent.restart(&self.trial, value);
        self.ascent.schedule.factor =
            (2.0 * self.ascent.schedule.factor).clamp(LEAST_FACTOR, SCHEDULE.factor);
        let mut routes = Vec::new();
        for step in 0..STEPS {
            let target = self.ascent.target(search.cutoff(), value);
            if self.ascent.step(corridor, target, search)?.is_none() {
                break;
            }
            if self.ascent.is_stationary() {
                super::offer(&corridor.route, search)?;
                break;
            }
            if 2 * step >= STEPS {
                routes.push(corridor.route.clone());
            }
        }
        self.trial.clone_from(&self.ascent.best);
        self.forecast = Some((value, self.ascent.best_value));
        if self.ascent.best_value - value
            < SLOW * (self.ascent.target(search.cutoff(), value) - value)
        {
            let wanted = (self.trial.len() as f64 * GROWTH) as usize + 1;
            if model.sets.forbid_cycles(&routes, model.set_limit, wanted) < wanted / 2 + 1 {
                model.set_limit += 1;
            }
        }
        Ok(())
    }
}
