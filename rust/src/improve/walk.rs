//! A walk among local optima: kick, descend, and accept as simulated annealing does.

use fastrand::Rng;

use super::descent::Descent;
use super::neighbours::{Neighbours, weight_per_time};
use super::perturb::{Perturbation, double_bridge};
use super::route::{Piece, Route};
use crate::model::Objective;
use crate::search::{Search, Stop};

// Penalties are multiples of `Walk::par`.
const FIRST_PENALTY: f64 = 8.0;
/// The least penalty, the one past which a walk is stuck among late tours, and the one that it then
/// drops to so as to reshape them: with a tour in hand, and without one.
const PENALTY_RANGE: [(f64, f64, f64); 2] = [(2.0, 1000.0, 2.0), (0.01, 100.0, 0.35)];
const REBUILD_PENALTY: f64 = 1000.0;
/// How fast the penalty moves with a tour in hand and without one, and the share of rounds that
/// it steers to be on time.
const PENALTY_RATE: (f64, f64) = (0.035, 0.1);
const ON_TIME_SHARE: f64 = 0.5;
/// The share of kicks aimed at lateness, and how far ahead of the late stop they may land: with a
/// tour in hand, and without one.
const FOCUS: [(f64, usize); 2] = [(0.3, 10), (0.8, 40)];
/// The share of kicks that are double bridges.
const BRIDGE_SHARE: f64 = 0.3;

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
        let mut descent = Descent::new(route, FIRST_PENALTY * par);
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
        self.reload();
    }

    /// Puts the last accepted tour back in the route, whatever that holds.
    pub fn reload(&mut self) {
        self.descent.route.load(&self.accepted);
        self.descent.changed = None;
        self.descent.work += 12 * self.accepted.len();
    }

    /// Takes out every stop but those that `keep` marks, and inserts them afresh.
    pub fn rebuild(
        &mut self,
        keep: impl Fn(usize) -> bool,
        search: &mut Search,
    ) -> Result<(), Stop> {
        // With a tour in hand there is no hurry to be on time.
        let penalty = self.descent.penalty;
        if search.best().is_none() {
            self.descent.penalty = REBUILD_PENALTY * self.par;
        }
        self.perturbation.rebuild(&mut self.descent, keep, &mut self.rng, search)?;
        self.descent.penalty = penalty;
        self.accepted.clone_from(&self.descent.route.nodes);
        self.descent.wake_all();
        Ok(())
    }

    /// Descends from the waking nodes, and accepts the result.
    pub fn settle(&mut self, search: &mut Search) -> Result<(), Stop> {
        self.descent.run(&self.neighbours, search)?;
        self.accept();
        Ok(())
    }

    /// Makes the route the accepted tour, and returns the positions changed, if any.
    fn accept(&mut self) -> Option<Piece> {
        let (first, last) = self.descent.changed.take()?;
        let (old, new) =
            (&mut self.accepted[first..=last], &self.descent.route.nodes[first..=last]);
        (old != new).then(|| {
            old.copy_from_slice(new);
            (first, last)
        })
    }

    /// One round. Returns the positions changed, if the walk moved.
    pub fn step(&mut self, temperature: f64, search: &mut Search) -> Result<Option<Piece>, Stop> {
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
        let mut moved = None;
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
        let (share, reach) = FOCUS[usize::from(!has_tour)];
        let centre = if warp > 0 && rng.f64() < share {
            let late = descent.route.position_of_warp(rng.i64(0..warp));
            late.saturating_sub(rng.usize(..reach)).clamp(1, end - 1)
        } else {
            rng.usize(1..end)
        };
        if rng.f64() > BRIDGE_SHARE || !double_bridge(descent, centre, neighbours, rng) {
            perturbation.ruin_and_recreate(descent, centre, neighbours, rng);
        }
    }

    /// Steers the penalty so that the walk crosses back and forth over the edge of feasibility.
    fn adapt_penalty(&mut self, has_tour: bool) {
        let rate = if has_tour { PENALTY_RATE.0 } else { PENALTY_RATE.1 };
        let push =
            if self.descent.route.time_warp() > 0 { ON_TIME_SHARE } else { ON_TIME_SHARE - 1.0 };
        let (least, stuck, relief) = PENALTY_RANGE[usize::from(!has_tour)];
        let penalty = (self.descent.penalty / self.par * (1.0 + rate * push)).max(least);
        self.descent.penalty = self.par * if penalty > stuck { relief } else { penalty };
    }
}
