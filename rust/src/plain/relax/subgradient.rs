//! The subgradient loop that drives every relaxation (the paper's Algorithm 1).

use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// A Lagrangean function.
pub trait Relaxation {
    /// Its value at `multipliers`, with a subgradient written to `subgradient`. `None` means
    /// that the subproblem has no solution, or gave up.
    fn evaluate(
        &mut self,
        multipliers: &[f64],
        subgradient: &mut [f64],
        search: &mut Search,
    ) -> Result<Option<f64>, Halt>;
}

/// How the step length is chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StepRule {
    /// The step is the factor itself.
    Geometric,
    /// Polyak's: the factor times the distance to the target, over the squared norm.
    Polyak,
}

/// The tuning of an [`Ascent`].
#[derive(Clone, Copy, Debug)]
pub struct StepPolicy {
    /// The step rule.
    pub rule: StepRule,
    /// The first factor: the paper's lambda under the geometric rule, its delta under Polyak's.
    pub factor: f64,
    /// What the factor is multiplied by after `patience` steps without a better value.
    pub rho: f64,
    /// See `rho`.
    pub patience: usize,
    /// The share of the previous direction kept in the next. The paper keeps none.
    pub momentum: f64,
}

impl StepPolicy {
    /// Polyak's rule, as the default method uses it.
    pub fn polyak(factor: f64, patience: usize, momentum: f64) -> Self {
        Self { rule: StepRule::Polyak, factor, rho: TUNING.ascent.rho, patience, momentum }
    }
}

/// A subgradient ascent that can pause after any step.
#[derive(Clone, Debug)]
pub struct Ascent {
    /// The tuning, with the factor as it now stands.
    pub policy: StepPolicy,
    /// Where the next step evaluates.
    pub multipliers: Vec<f64>,
    /// The multipliers of `best_value`.
    pub best: Vec<f64>,
    /// The highest value seen.
    pub best_value: f64,
    /// The squared norm of the last subgradient.
    pub norm: f64,
    /// The length of the last step.
    pub step_length: f64,
    /// How far each multiplier may move from where the ascent last started.
    pub radius: f64,
    origin: Vec<f64>,
    subgradient: Vec<f64>,
    direction: Vec<f64>,
    stalled: usize,
}

impl Ascent {
    /// An ascent from `multipliers`.
    pub fn new(multipliers: Vec<f64>, policy: StepPolicy) -> Self {
        let zeros = vec![0.0; multipliers.len()];
        Self {
            policy,
            best: multipliers.clone(),
            origin: multipliers.clone(),
            radius: f64::INFINITY,
            multipliers,
            best_value: f64::NEG_INFINITY,
            norm: 0.0,
            step_length: 0.0,
            subgradient: zeros.clone(),
            direction: zeros,
            stalled: 0,
        }
    }

    /// Evaluates the relaxation and moves the multipliers, aiming at the value `target`.
    pub fn step(
        &mut self,
        relaxation: &mut impl Relaxation,
        target: f64,
        search: &mut Search,
    ) -> Result<Option<f64>, Halt> {
        let Some(value) = relaxation.evaluate(&self.multipliers, &mut self.subgradient, search)?
        else {
            return Ok(None);
        };
        search.iterations += 1;
        if value > self.best_value {
            (self.best_value, self.stalled) = (value, 0);
            self.best.copy_from_slice(&self.multipliers);
        } else {
            self.stalled += 1;
            if self.stalled >= self.policy.patience {
                self.policy.factor *= self.policy.rho;
                self.stalled = 0;
            }
        }
        let StepPolicy { rule, factor, momentum, .. } = self.policy;
        for (direction, slope) in self.direction.iter_mut().zip(&self.subgradient) {
            *direction = momentum * *direction + slope;
        }
        self.norm = squared_norm(&self.subgradient);
        self.step_length = match rule {
            StepRule::Geometric => factor,
            StepRule::Polyak => {
                // A target that the value has passed still has to give a step.
                let distance = (target - value.max(self.best_value)).max(1e-5 * target.abs());
                factor * distance / squared_norm(&self.direction).max(1.0)
            }
        };
        for ((multiplier, direction), origin) in
            self.multipliers.iter_mut().zip(&self.direction).zip(&self.origin)
        {
            *multiplier = (*multiplier + self.step_length * direction)
                .max(origin - self.radius)
                .min(origin + self.radius);
        }
        Ok(Some(value))
    }

    /// Whether the last subgradient was zero: its solution broke none of the relaxed constraints.
    pub fn is_stationary(&self) -> bool {
        self.norm < f64::EPSILON
    }

    /// A value to aim at: just past `cutoff`, but within reach of the best value or, before there
    /// is one, of `guess`.
    pub fn target(&self, cutoff: i64, guess: f64) -> f64 {
        (cutoff as f64 + 1.0).min(self.best_value.max(guess) * TUNING.ascent.reach + 1.0)
    }

    /// Starts again from `multipliers`, which are worth `value`.
    pub fn restart(&mut self, multipliers: &[f64], value: f64) {
        for vector in [&mut self.multipliers, &mut self.best, &mut self.origin] {
            vector.copy_from_slice(multipliers);
        }
        (self.best_value, self.stalled) = (value, 0);
    }
}

fn squared_norm(vector: &[f64]) -> f64 {
    vector.iter().map(|x| x * x).sum()
}
