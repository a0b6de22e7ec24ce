//! Decides which stage gets how much work, with the [`Race`] between the two ways to a proof.

use super::race::{Leader, Race, Terrain, has_crowded_slots};
use super::region::{Region, Stage};
use crate::model::Objective;
use crate::search::{Search, Streak, Turn};
use crate::tuning::TUNING;

/// The turn, and how the stages have done.
pub struct Scheduler {
    pub turn: Turn,
    /// Whether other threads run the local search and the beams.
    has_helpers: bool,
    pub streak: Streak,
    pub race: Race,
}

/// The length of the first turn.
pub fn first_turn(search: &Search) -> u64 {
    TUNING.turns.first * search.problem.size() as u64
}

impl Scheduler {
    pub fn new(has_helpers: bool, search: &Search) -> Self {
        Self {
            turn: Turn::first(first_turn(search)),
            has_helpers,
            streak: Streak::default(),
            race: Race::default(),
        }
    }

    pub fn next_turn(&mut self) {
        self.turn = self.turn.next(TUNING.turns.growth);
    }

    /// The most work for finding a first tour. Nothing else is of much use without one.
    pub fn seeking(&self) -> u64 {
        self.turn.part(TUNING.shares.seeking)
    }

    /// The work for showing that a part of the day is impossible, while there is no tour.
    pub fn parts(&self) -> u64 {
        self.turn.part(TUNING.shares.parts)
    }

    /// The work for improving the tour.
    pub fn improving(&self, search: &Search) -> u64 {
        let shares = &TUNING.shares;
        let is_paying = self.streak.is_improving(shares.patience);
        self.turn.part(match self.race.leader {
            _ if self.has_helpers => shares.idle,
            Leader::BranchingSoon => shares.seeking,
            _ if search.budget.work() < TUNING.turns.early => shares.idle,
            _ if search.problem.size() > shares.large => shares.improving,
            _ if is_paying && self.race.is_branching() => {
                shares.beside_branching * shares.improving
            }
            _ if is_paying => shares.improving,
            _ if search.budget.work() > shares.settled && !self.race.is_branching() => {
                shares.idle / 2.0
            }
            _ => shares.idle,
        })
    }

    /// What speaks for either way to a proof. Branch and cut is ruled out unless it `may_fit`.
    pub fn terrain(region: &Region, may_fit: bool, search: &Search) -> Terrain {
        let (problem, freedom) = (search.problem, region.graph.freedom());
        let windows = problem.open.iter().copied().zip(problem.close.iter().copied());
        // The programme sees waiting better than ng-routes do, and a day that is too full.
        let is_about_travel = search.minimising() == Objective::Travel && search.best().is_some();
        let crowd = if is_about_travel { TUNING.shares.crowd } else { 0 };
        Terrain {
            suits_branching: freedom > TUNING.shares.freedom
                || problem.has_precedences()
                || has_crowded_slots(windows, crowd)
                || freedom > TUNING.shares.idle_freedom && search.is_mostly_idle(),
            // Precedences leave the dynamic programme few sets, and leave branching a wide gap.
            suits_beams: problem.has_precedences() && region.better_cuts().is_some(),
            arcs: may_fit.then(|| region.graph.arcs.count()),
        }
    }

    /// The work for a stage on one of `regions` regions.
    pub fn share(&self, stage: Stage, region: &Region, regions: usize, search: &Search) -> u64 {
        let shares = &TUNING.shares;
        let routes = match self.race.leader {
            Leader::BranchingSoon if search.best().is_some() => 0.0,
            _ => self.race.routes_share(),
        };
        let share = match stage {
            Stage::Tighten => 1.0,
            // Travel has no bottleneck at an end, unless it is to find any tour at all.
            Stage::Bottleneck(_) if search.best().is_none() => shares.programme,
            Stage::Bottleneck(_) if search.minimising() == Objective::Travel => 0.0,
            // Nor has a route that is bounded better by its travel than by its ends.
            Stage::Bottleneck(_)
                if self.race.is_branching() && region.bound.value() > region.graph.least_span() =>
            {
                0.0
            }
            Stage::Bottleneck(_) if region.routes_bound() > region.graph.least_span() => {
                shares.programme / 4.0
            }
            Stage::Bottleneck(_) => shares.programme,
            // Until there is a better bound, the cheap one gets a tenth of the work.
            Stage::Tree
                if self.race.leader == Leader::RoutesAlone
                    && region.routes_bound() == 0
                    && search.budget.work() > TUNING.tree.after =>
            {
                shares.behind
            }
            // A small day soon has the period programme, which is stronger.
            Stage::Tree
                if self.race.leader == Leader::RoutesAlone
                    || region.graph.size() < TUNING.tree.nodes =>
            {
                0.0
            }
            Stage::Tree if region.graph.freedom() > TUNING.tree.freedom => 1.0,
            Stage::Tree => 0.0,
            Stage::Routes if region.better_cuts().is_some() => shares.behind * shares.behind,
            Stage::Routes => routes,
            Stage::Beam if self.shares_beams(search) => shares.idle,
            Stage::Beam if self.race.leader == Leader::Beams && region.better_cuts().is_some() => {
                shares.ahead
            }
            Stage::Beam => routes * shares.beam,
        };
        self.turn.part(share) / regions as u64
    }

    /// Whether the beams go to other threads. They need a single region that holds every tour.
    pub fn shares_beams(&self, search: &Search) -> bool {
        self.has_helpers && search.objective != Objective::Duration
    }
}

/// What another thread does in one turn.
pub struct HelperTurn {
    pub improving: u64,
    pub beams: u64,
}

impl HelperTurn {
    /// Beams get most of it, since they are what the lead has given up.
    pub fn next(search: &Search) -> Self {
        let beams = first_turn(search).max(search.budget.work() / 4);
        Self { improving: (TUNING.shares.idle * beams as f64) as u64, beams }
    }
}
