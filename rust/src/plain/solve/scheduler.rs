//! Decides which stage gets how much work. Nothing else does.

use super::region::{Region, Stage};
use crate::model::{Objective, Problem};
use crate::plain::exact::Branching;
use crate::search::{Account, Search, Streak, Turn};
use crate::tuning::TUNING;

/// The turn, and the local search's record.
pub struct Scheduler {
    pub turn: Turn,
    /// Whether other threads run the local search and the beams.
    has_helpers: bool,
    pub streak: Streak,
    /// That of branch and cut, whose rounds are long.
    account: Account,
    leader: Leader,
}

/// Which way to a proof looks the likelier.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Leader {
    /// ng-routes and beams, so much so that nothing else is tried.
    RoutesAlone,
    /// Branch and cut, once the solve is old enough to afford its first rounds.
    BranchingSoon,
    /// Beams, on whichever completion bounds are the better.
    Beams,
    Branching,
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
            account: Account::default(),
            leader: Leader::RoutesAlone,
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
        self.turn.part(match self.leader {
            _ if self.has_helpers => shares.idle,
            Leader::BranchingSoon => shares.seeking,
            _ if search.budget.work() < TUNING.turns.early => shares.idle,
            _ if is_paying || search.problem.size() > shares.large => shares.improving,
            // Beams find the best tour by themselves. Branching seldom does.
            Leader::Branching => shares.behind,
            _ => shares.idle,
        })
    }

    /// Chooses by results, once there are some. Branch and cut has to see its first subproblem
    /// through before it is judged, so it starts only where ng-routes are apt to fail: where the
    /// windows settle little, or where many stops share one.
    pub fn choose_leader(
        &mut self,
        regions: &[Region],
        branching: Option<&Branching>,
        may_branch: bool,
        search: &Search,
    ) {
        let routes = regions
            .iter()
            .map(|region| region.routes_prospect().unwrap_or(0).max(region.beam_bound))
            .min();
        let is_apt = || {
            regions[0].graph.freedom() > TUNING.shares.freedom
                || search.problem.has_precedences()
                || shares_windows(search.problem)
        };
        let (work, arcs) = (search.budget.work(), regions[0].graph.arcs.count() as u64);
        // A large instance waits only until it can afford a few pricings.
        let delay =
            (TUNING.shares.branching_after * arcs).min(TUNING.shares.longest_wait + 100 * arcs);
        // Precedences leave the dynamic programme few sets, and leave branching a wide gap.
        let suits_beams = search.problem.has_precedences() && regions[0].better_cuts().is_some();
        self.leader = match branching {
            None if !may_branch || work < TUNING.turns.early / 2 || !is_apt() => {
                Leader::RoutesAlone
            }
            None if work < delay => Leader::BranchingSoon,
            Some(branching) if branching.is_at_root() => Leader::Branching,
            Some(branching) if suits_beams || Some(branching.bound().value()) < routes => {
                Leader::Beams
            }
            _ => Leader::Branching,
        };
    }

    /// The work for branch and cut.
    pub fn branching(&mut self) -> u64 {
        let share = self.turn.part(match self.leader {
            Leader::RoutesAlone | Leader::BranchingSoon => 0.0,
            Leader::Beams => TUNING.shares.behind,
            Leader::Branching => TUNING.shares.ahead,
        });
        self.account.grant(share).min(share)
    }

    /// Notes the work that branch and cut was given, and what it took.
    pub fn record_branching(&mut self, given: u64, taken: u64) {
        self.account.spend(taken.max(given));
    }

    /// The work for a stage on one of `regions` regions.
    pub fn share(&self, stage: Stage, region: &Region, regions: usize, search: &Search) -> u64 {
        let shares = &TUNING.shares;
        let routes = match self.leader {
            Leader::BranchingSoon if search.best().is_some() => 0.0,
            Leader::Branching => shares.behind,
            _ => 1.0,
        };
        let share = match stage {
            Stage::Tighten => 1.0,
            // Travel has no bottleneck at an end, unless it is to find any tour at all.
            Stage::Bottleneck(_) if search.best().is_none() => shares.programme,
            Stage::Bottleneck(_) if search.minimising() == Objective::Travel => 0.0,
            // Nor has a route that is bounded better by its travel than by its ends.
            Stage::Bottleneck(_)
                if self.leader == Leader::Branching
                    && region.bound.value() > region.graph.least_span() =>
            {
                0.0
            }
            Stage::Bottleneck(_) if region.routes_bound() > region.graph.least_span() => {
                shares.programme / 4.0
            }
            Stage::Bottleneck(_) => shares.programme,
            // A small day soon has the period programme, which is stronger.
            Stage::Tree
                if self.leader == Leader::RoutesAlone
                    || region.graph.size() < TUNING.tree.nodes =>
            {
                0.0
            }
            Stage::Tree if region.graph.freedom() > TUNING.tree.freedom => 1.0,
            Stage::Tree => 0.0,
            Stage::Routes if region.better_cuts().is_some() => shares.behind * shares.behind,
            Stage::Routes => routes,
            Stage::Beam if self.shares_beams(search) => shares.idle,
            Stage::Beam if self.leader == Leader::Beams && region.better_cuts().is_some() => {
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

/// Whether the typical window is that of several stops, as with booked slots.
fn shares_windows(problem: &Problem) -> bool {
    let mut windows: Vec<_> = problem.open.iter().zip(&problem.close).collect();
    windows.sort_unstable();
    windows.dedup();
    3 * windows.len() <= problem.size()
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
