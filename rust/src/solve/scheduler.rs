//! Decides which stage gets how much work. Nothing else does.
//!
//! Each turn is longer than the last, and every stage gets a share of it. Shares are in counted
//! work, never in time, so a seed fixes the run.

use super::region::{Region, Stage};
use crate::model::Objective;
use crate::search::Search;
use crate::tuning::TUNING;

/// No turn is longer, so that shares cannot overflow.
const LONGEST_TURN: u64 = 1 << 40;

/// The turn, and the local search's record.
pub struct Scheduler {
    /// The turn, counted from 1.
    pub turn: usize,
    /// The work that shares are multiples of.
    length: u64,
    /// Whether other threads run the local search and the beams.
    has_helpers: bool,
    /// The local search's work so far, and up to its last better tour.
    searched: u64,
    succeeded: u64,
}

/// The length of the first turn.
pub fn first_turn(search: &Search) -> u64 {
    TUNING.turns.first * search.problem.size() as u64
}

impl Scheduler {
    pub fn new(has_helpers: bool, search: &Search) -> Self {
        Self { turn: 1, length: first_turn(search), has_helpers, searched: 0, succeeded: 0 }
    }

    pub fn next_turn(&mut self) {
        self.turn += 1;
        self.length = self.part(TUNING.turns.growth).min(LONGEST_TURN);
    }

    fn part(&self, share: f64) -> u64 {
        (share * self.length as f64) as u64
    }

    /// The most work for finding a first tour. Nothing else is of much use without one.
    pub fn seeking(&self) -> u64 {
        self.part(TUNING.shares.seeking)
    }

    /// The work for improving the tour.
    pub fn improving(&self, region: &Region, search: &Search) -> u64 {
        let shares = &TUNING.shares;
        // Beams find the best tour by themselves, unless they are slow or have no good bounds.
        let has_no_beams = region.graph.size() > shares.large || Self::tree_leads(region);
        let is_paying = self.searched < 2 * self.succeeded + shares.patience;
        let is_early = search.budget.work() < TUNING.turns.early;
        let is_needed = !is_early && !self.has_helpers && (is_paying || has_no_beams);
        self.part(if is_needed { shares.improving } else { shares.idle })
    }

    /// Notes the work that the local search took, and whether it found a better tour.
    pub fn record_search(&mut self, work: u64, improved: bool) {
        self.searched += work;
        if improved {
            self.succeeded = self.searched;
        }
    }

    /// The work for a stage on one of `regions` regions.
    pub fn share(&self, stage: Stage, region: &Region, regions: usize, search: &Search) -> u64 {
        let shares = &TUNING.shares;
        let tree = if Self::tree_leads(region) { shares.tree } else { 0.0 };
        let share = match stage {
            Stage::Tighten => 1.0,
            // Travel has no bottleneck at an end, unless it is to find any tour at all.
            Stage::Bottleneck(_) if search.best().is_none() => shares.programme,
            Stage::Bottleneck(_) if search.minimising() == Objective::Travel => 0.0,
            // Nor has a route that is bounded better by its travel than by its ends.
            Stage::Bottleneck(_) if region.routes_bound() > region.graph.least_span() => {
                shares.programme / 4.0
            }
            Stage::Bottleneck(_) => shares.programme,
            Stage::Tree => tree,
            Stage::Routes => 1.0 - tree,
            Stage::Beam if self.shares_beams(search) => shares.idle,
            Stage::Beam => shares.beam,
        };
        self.part(share) / regions as u64
    }

    /// Whether the beams go to other threads. They need a single region that holds every tour.
    pub fn shares_beams(&self, search: &Search) -> bool {
        self.has_helpers && search.objective != Objective::Duration
    }

    /// Whether the 1-tree is the likelier bound: by results once both relaxations have some, and
    /// until then by how little the windows settle.
    fn tree_leads(region: &Region) -> bool {
        match (region.tree_bound(), region.routes_prospect()) {
            (Some(tree), Some(routes)) => tree >= routes,
            _ => region.graph.freedom() > TUNING.shares.tree_freedom,
        }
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
