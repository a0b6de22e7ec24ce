//! Fine tuning of the multipliers: a stage sets labels exactly once, lays a [`Corridor`] around
//! the best route, and takes many subgradient steps in that.

use super::completion::Completions;
use super::corridor::{Corridor, Plan};
use super::labelling::{Labelling, Pass};
use super::memory::Transitions;
use super::{Model, Scale};
use crate::preprocess::Network;
use crate::relax::{Ascent, Schedule, StepRule};
use crate::search::{Search, Stop};
use crate::{trace, tune};

/// A trust-region ascent that can pause between stages.
#[derive(Clone)]
pub struct Refinement {
    corridor: Corridor,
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
    pub fn new(multipliers: &[f64], scale: Scale) -> Self {
        let schedule = Schedule {
            rule: StepRule::Polyak,
            factor: tune!("RF", 0.3),
            rho: tune!("RRHO", 0.7),
            patience: tune!("RPAT", 8) as usize,
            momentum: tune!("RMOM", 0.7),
        };
        Self {
            corridor: Corridor::default(),
            ascent: Ascent::new(multipliers.to_vec(), schedule),
            trial: multipliers.to_vec(),
            forecast: None,
            margin: tune!("M0", 0.4) * scale.spread,
            trust: tune!("TRUST", 0.13),
            pass_work: 0,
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
        labelling: &mut Labelling,
        allowance: usize,
        search: &mut Search,
    ) -> Result<bool, Stop> {
        let before = search.budget.work();
        let backward = Transitions::new(core[1].clone(), &model.sets, search)?;
        model.prizes.set(&self.trial);
        let pass = labelling.run(&backward, &model.prizes, None, allowance, search)?;
        self.pass_work = search.budget.work() - before;
        let scaled = match pass {
            Pass::Complete(None) => return Ok(false),
            Pass::Complete(Some(scaled)) => scaled,
            Pass::Overflow => {
                trace!(search, "overflow");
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
            let change = if delivered > tune!("GOOD", 0.6) {
                1.3
            } else if delivered < tune!("BAD", 0.2) {
                0.6
            } else {
                1.0
            };
            self.trust = (self.trust * change).clamp(tune!("TMIN", 0.04), 1.0);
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
        let w1 = search.budget.work();
        if self.lay_corridor(&forward, &completions, scaled, model, search)? {
            let w2 = search.budget.work();
            self.climb(value, model, search)?;
            if tune!("TRACE", 0) > 1.0 {
                trace!(
                    search,
                    "stage true {:.2} fore {:.2} margin {:.2} trust {:.2} f {:.3} labels {} edges {} ng {:.1}/{} work {} {} {} {}",
                    value,
                    self.ascent.best_value,
                    self.margin,
                    self.trust,
                    self.ascent.schedule.factor,
                    labelling.labels.len(),
                    self.corridor.size(),
                    model.sets.0.iter().map(Vec::len).sum::<usize>() as f64
                        / self.trial.len() as f64,
                    model.set_limit,
                    self.pass_work / 1000,
                    (w1 - before - self.pass_work) / 1000,
                    (w2 - w1) / 1000,
                    (search.budget.work() - w2) / 1000
                );
            }
        }
        Ok(true)
    }

    /// Builds a corridor whose size is in proportion to the pass that it rests on.
    fn lay_corridor(
        &mut self,
        transitions: &Transitions,
        completions: &Completions,
        scaled: i64,
        model: &Model,
        search: &mut Search,
    ) -> Result<bool, Stop> {
        let prizes = &model.prizes;
        let wanted = (self.pass_work as f64 / tune!("EDGES", 180))
            .max(tune!("EMIN", 20) * self.trial.len() as f64)
            .min(search.budget.memory as f64 / 4000.0);
        let tick = ((model.scale.leg * tune!("TICK", 0.4)) as i64).max(1);
        for _ in 0..8 {
            let limit = scaled - prizes.total + (self.margin * prizes.scale()).min(1e17) as i64;
            let plan = Plan {
                transitions,
                prizes,
                completions,
                limit,
                tick,
                allowance: (3.0 * wanted) as usize,
            };
            if self.corridor.build(&plan, search)? {
                self.ascent.radius = self.trust * self.margin;
                self.margin *= (wanted / self.corridor.size() as f64).powf(0.25).min(1.4);
                self.margin = self.margin.min(search.cutoff() as f64);
                return Ok(true);
            }
            self.margin *= 0.5;
        }
        Ok(false)
    }

    /// Takes subgradient steps in the corridor. Once they gain little, forbids the cycles that
    /// its routes keep to.
    fn climb(&mut self, value: f64, model: &mut Model, search: &mut Search) -> Result<(), Stop> {
        self.ascent.restart(&self.trial, value);
        self.ascent.schedule.factor = (self.ascent.schedule.factor * tune!("REHEAT", 2.0))
            .clamp(tune!("RFMIN", 0.02), tune!("RF", 0.3));
        let steps = tune!("STEPS", 50) as usize;
        let mut routes = Vec::new();
        for step in 0..steps {
            let target = self.ascent.target(search.cutoff(), value);
            if self.ascent.step(&mut self.corridor, target, search)?.is_none() {
                break;
            }
            if self.ascent.norm == 0.0 {
                super::offer(&self.corridor.route, search)?;
                break;
            }
            if 2 * step >= steps {
                routes.push(self.corridor.route.clone());
            }
        }
        self.trial.clone_from(&self.ascent.best);
        self.forecast = Some((value, self.ascent.best_value));
        if self.ascent.best_value - value
            < tune!("SLOW", 0.3) * (self.ascent.target(search.cutoff(), value) - value)
        {
            let wanted = (self.trial.len() as f64 * tune!("RGROW", 0.3)) as usize + 1;
            if model.sets.forbid_cycles(&routes, model.set_limit, wanted)
                < (wanted as f64 * tune!("RSAT", 0.55)) as usize + 1
            {
                model.set_limit += 1;
            }
        }
        Ok(())
    }
}
