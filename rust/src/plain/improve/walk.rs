//! A walk among local optima: kick, descend, and accept as simulated annealing does.

use fastrand::Rng;

use super::descent::Descent;
use super::neighbours::{Neighbours, weight_per_time};
use super::perturb::{Perturbation, double_bridge};
use super::route::Route;
use crate::model::Objective;
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// The route in hand, and the last one accepted.
#[derive(Clone, Debug)]
pub struct Walk<'a> {
    pub descent: Descent<'a>,
    pub neighbours: Neighbours,
    pub rng: Rng,
    /// The penalty at which a unit of time counts as much as the weight that goes with it.
    pub par: f64,
    accepted: Vec<usize>,
    perturbation: Perturbation,
}

impl<'a> Walk<'a> {
    pub fn new(route: Route<'a>, neighbours: Neighbours, seed: u64, search: &Search) -> Self {
        let (par, accepted) = (weight_per_time(search), route.nodes.clone());
        let mut descent = Descent::new(route, TUNING.penalty.first * par);
        descent.wake_all();
        Self {
            descent,
            neighbours,
            rng: Rng::with_seed(seed),
            par,
            accepted,
            perturbation: Perturbation::default(),
        }
    }

    /// Moves the walk to `tour`.
    pub fn jump(&mut self, tour: &[usize]) {
        self.accepted.copy_from_slice(tour);
        self.descent.route.load(&self.accepted);
        self.descent.changed = None;
        self.descent.work += 12 * self.accepted.len();
    }

    /// Takes out every stop but those that `keep` marks, and inserts them afresh.
    pub fn rebuild(
        &mut self,
        keep: impl Fn(usize) -> bool,
        search: &mut Search,
    ) -> Result<(), Halt> {
        let penalty = std::mem::replace(&mut self.descent.penalty, TUNING.penalty.most * self.par);
        self.perturbation.rebuild(&mut self.descent, keep, &mut self.rng, search)?;
        self.descent.penalty = penalty;
        self.accepted.clone_from(&self.descent.route.nodes);
        self.descent.wake_all();
        Ok(())
    }

    /// Descends from the waking nodes, and accepts the result.
    pub fn settle(&mut self, search: &mut Search) -> Result<(), Halt> {
        self.descent.run(&self.neighbours, search)?;
        self.accept();
        Ok(())
    }

    /// Makes the route the accepted tour, and says whether it differs from the last.
    fn accept(&mut self) -> bool {
        let Some((first, last)) = self.descent.changed.take() else { return false };
        let (old, new) =
            (&mut self.accepted[first..=last], &self.descent.route.nodes[first..=last]);
        let differs = old != new;
        old.copy_from_slice(new);
        differs
    }

    /// One round. Returns whether the walk moved.
    pub fn step(&mut self, temperature: f64, search: &mut Search) -> Result<bool, Halt> {
        search.iterations += 1;
        search.charge(200)?;
        // Against a deadline, warp at the end is only a tour not yet short enough. Warp before
        // the end is no tour at all, so there it counts double.
        let against_deadline = search.minimising() != Objective::Travel;
        let measure = |route: &Route| {
            (
                route.weight,
                route.time_warp() + if against_deadline { route.inner_warp() } else { 0 },
            )
        };
        let (weight, warp) = measure(&self.descent.route);
        self.kick(search.best().is_some());
        self.descent.run(&self.neighbours, search)?;

        let now = measure(&self.descent.route);
        let change = (now.0 - weight) as f64 + self.descent.penalty * (now.1 - warp) as f64;
        let mut moved = false;
        if change <= -temperature * (1.0 - self.rng.f64()).ln() {
            moved = self.accept();
        } else if let Some((first, last)) = self.descent.changed.take() {
            self.descent.work +=
                4 * self.descent.route.rewrite(first, &self.accepted[first..=last]);
        }
        self.adapt_penalty(search.best().is_some());
        Ok(moved)
    }

    fn kick(&mut self, has_tour: bool) {
        let Self { descent, neighbours, rng, perturbation, .. } = self;
        let (end, warp) = (descent.route.end(), descent.route.time_warp());
        // Until there is a tour, kicks land just ahead of a late stop.
        let centre = if warp > 0 && !has_tour && rng.bool() {
            let late = descent.route.position_of_warp(rng.i64(0..warp));
            late.saturating_sub(rng.usize(..TUNING.local.segment)).clamp(1, end - 1)
        } else {
            rng.usize(1..end)
        };
        if rng.f64() > TUNING.local.bridges || !double_bridge(descent, centre, neighbours, rng) {
            perturbation.ruin_and_recreate(descent, centre, neighbours, rng);
        }
    }

    /// Steers the penalty so that the walk crosses back and forth over the edge of feasibility.
    fn adapt_penalty(&mut self, has_tour: bool) {
        let tuning = &TUNING.penalty;
        let haste = if has_tour { 1.0 } else { tuning.seeking };
        let push = if self.descent.route.time_warp() > 0 { tuning.rate } else { -tuning.rate };
        let least = tuning.least / haste;
        let penalty = (self.descent.penalty / self.par * (1.0 + haste * push)).max(least);
        // A walk that is stuck among late tours drops the penalty, so as to reshape them.
        self.descent.penalty =
            self.par * if penalty > tuning.most / haste { least } else { penalty };
    }
}
