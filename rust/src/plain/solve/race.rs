//! Two ways lead to a proof: ng-routes with beams, and branch and cut. The one whose bound is
//! gaining gets most of the work.

use crate::plain::exact::Branching;
use crate::search::{Account, Record, Search, Turn};
use crate::tuning::TUNING;

/// Which way to a proof looks the likelier.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Leader {
    /// ng-routes and beams, so much so that nothing else is tried.
    #[default]
    RoutesAlone,
    /// Branch and cut, once the solve is old enough to afford its first rounds.
    BranchingSoon,
    /// Beams, on whichever completion bounds are the better.
    Beams,
    /// Neither, until branch and cut has seen its first subproblem through.
    Neither,
    /// Branch and cut.
    Branching,
    /// Branch and cut, which is about to finish.
    BranchingAlone,
}

/// What is known of the problem before either way has been tried.
#[derive(Clone, Copy, Debug)]
pub struct Terrain {
    /// Whether ng-routes are apt to fail, as where the windows settle little.
    pub suits_branching: bool,
    /// Whether beams are the better way, whatever the bounds say.
    pub suits_beams: bool,
    /// The arcs, unless the period programme is known not to fit in memory.
    pub arcs: Option<usize>,
}

/// How the two ways have done.
#[derive(Clone, Debug, Default)]
pub struct Race {
    /// It is chosen once a turn.
    pub leader: Leader,
    routes: Record,
    branching: Record,
    /// That of branch and cut, whose rounds are long.
    account: Account,
}

impl Race {
    /// Chooses by results, once there are some. Branch and cut has to see its first subproblem
    /// through before it is judged, so it starts early only where the terrain suits it. Elsewhere
    /// it starts if the ng-routes fail to give a bound.
    pub fn choose(&mut self, terrain: Terrain, branching: Option<&Branching>, search: &Search) {
        let (shares, work) = (&TUNING.shares, search.budget.work());
        // A large instance waits only until it can afford a few pricings.
        let arcs = terrain.arcs.unwrap_or(0) as u64;
        let delay = (shares.branching_after * arcs).min(shares.longest_wait + 100 * arcs);
        let [routes, outlook] = [&self.routes, &self.branching].map(|record| record.outlook(work));
        self.leader = match branching {
            None if terrain.arcs.is_none() || work < TUNING.turns.early / 2 => Leader::RoutesAlone,
            None if terrain.suits_branching && work < delay => Leader::BranchingSoon,
            None if terrain.suits_branching => Leader::Branching,
            None if routes
                .map_or(work < (12 * delay).max(shares.fallback), |bound| bound > 0.0) =>
            {
                Leader::RoutesAlone
            }
            None => Leader::Neither,
            Some(branching) if branching.is_at_root() && terrain.suits_branching => {
                Leader::Branching
            }
            Some(_) if terrain.suits_beams || routes > outlook => Leader::Beams,
            Some(branching) if branching.is_at_root() => Leader::Neither,
            Some(_) if outlook > Some(search.cutoff() as f64) => Leader::BranchingAlone,
            Some(_) => Leader::Branching,
        };
    }

    /// Whether branch and cut gets most of the work.
    pub fn is_branching(&self) -> bool {
        matches!(self.leader, Leader::Branching | Leader::BranchingAlone)
    }

    /// The part of their usual work that the ng-routes and the beams get.
    pub fn routes_share(&self) -> f64 {
        match self.leader {
            Leader::Branching => TUNING.shares.following,
            Leader::BranchingAlone => TUNING.shares.nearly_over,
            _ => 1.0,
        }
    }

    /// The work for branch and cut in this turn.
    pub fn grant_branching(&mut self, turn: Turn) -> u64 {
        let share = turn.part(match self.leader {
            Leader::RoutesAlone | Leader::BranchingSoon => 0.0,
            Leader::Beams => TUNING.shares.behind,
            Leader::Neither => 1.0 + TUNING.shares.beam,
            Leader::Branching | Leader::BranchingAlone => TUNING.shares.ahead,
        });
        self.account.grant(share).min(share)
    }

    /// Notes the work that branch and cut was given, and what it took.
    pub fn note_branching(&mut self, given: u64, taken: u64, branching: Option<&Branching>) {
        self.branching.note(taken, branching.map(|branching| branching.bound().value()));
        self.account.spend(taken.max(given));
    }

    /// Notes the work of the ng-routes and the beams in this turn, and their best bound so far.
    pub fn note_routes(&mut self, work: u64, bound: Option<i64>) {
        self.routes.note(work, bound);
    }
}

/// Whether the windows are booked slots that suit branch and cut. The typical window is then that of
/// several stops. Where slots overlap the programme leaves a wide gap, and labels do better, unless
/// more than a `crowd` of stops are open at once.
pub fn has_crowded_slots(windows: impl Iterator<Item = (i64, i64)>, crowd: usize) -> bool {
    let mut windows: Vec<_> = windows.collect();
    windows.sort_unstable();
    let slots: Vec<_> = windows.chunk_by(|a, b| a == b).map(|same| (same[0], same.len())).collect();
    if 3 * slots.len() > windows.len() {
        return false;
    }
    // Slots that only touch do not count.
    let overlap = |a: (i64, i64), b: (i64, i64)| {
        a.1.min(b.1) - a.0.max(b.0) >= (a.1 - a.0).min(b.1 - b.0) / 8
    };
    let pairs = slots.iter().flat_map(|a| slots.iter().map(move |b| (a, b)));
    let together: usize = pairs.filter(|(a, b)| overlap(a.0, b.0)).map(|(a, b)| a.1 * b.1).sum();
    let alike: usize = slots.iter().map(|slot| slot.1 * slot.1).sum();
    together > crowd * windows.len() || 2 * together < 3 * alike
}
