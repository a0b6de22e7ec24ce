//! The plain solver on the day's plain relaxation.
//!
//! A plan either serves every stop, and is then a tour of the relaxation, or pays for a skipped one.

use crate::model::Objective;
use crate::plain::solve::{self, Settings};
use crate::route::Costing;
use crate::search::{Account, Goal, Halt, Search};

/// What the plain solver has found so far. Each run starts afresh from its best tour.
pub struct PlainBound {
    pub seed: u64,
    tour: Option<Vec<usize>>,
    is_solved: bool,
    account: Account,
}

impl PlainBound {
    pub fn new(seed: u64) -> Self {
        Self { seed, tour: None, is_solved: false, account: Account::default() }
    }

    /// Raises the search's bound for about `work`, and returns any new tour of the relaxation.
    pub fn run(
        &mut self,
        costing: Costing,
        work: u64,
        search: &mut Search,
    ) -> Result<Option<Vec<usize>>, Halt> {
        let (plain, prices) = (&costing.day.plain, costing.prices);
        let optional = (1..plain.end()).filter(|&node| !costing.is_required(node));
        let skipping = optional.filter_map(|node| prices.skip[node]).min().unwrap_or(i64::MAX);
        let breaks_ties = search.goal == Goal::TieBreak;
        let (objective, rate) = match prices.objective {
            _ if breaks_ties => (Objective::Travel, 1),
            Objective::Travel | Objective::Penalty => (Objective::Travel, prices.travel),
            timed => (timed, prices.time),
        };
        let has_lateness = prices.late.iter().any(Option::is_some);
        let is_blind = prices.objective == Objective::Penalty && has_lateness;
        if self.is_solved || search.lower_bound() >= skipping || is_blind {
            return Ok(None);
        }
        // A run repeats the last one's work, so it has to be much longer.
        let Some(work) = self.account.save_up(work, 3.0) else { return Ok(None) };
        let settings = Settings {
            seed: self.seed,
            initial_tour: self.tour.clone(),
            ..Settings::new(objective)
        };
        let (outcome, bound, tour) = search.lend(|budget, observer| {
            let mut inner = Search::new(plain, objective, budget, observer);
            if rate == 0 {
                inner.goal = Goal::AnyTour;
            }
            let outcome = inner.within(work, |inner| solve::run(&settings, inner));
            let tour = inner.best().map(|best| best.tour.clone());
            let is_impossible = tour.is_none() && inner.is_proved();
            let bound = if is_impossible { i64::MAX } else { rate * inner.lower_bound() };
            ((outcome, bound, tour), inner.budget)
        });
        self.is_solved = outcome == Err(Halt::Proof);
        // Among ties nothing is skipped, since the proved value is below every penalty for that.
        search.raise_bound(if breaks_ties { bound } else { bound.min(skipping) })?;
        let is_new = tour != self.tour;
        self.tour = tour;
        let tour = self.tour.clone().filter(|_| is_new);
        match outcome {
            Ok(_) | Err(Halt::Proof) => Ok(tour),
            Err(halt) => tour.map_or(Ok(false), |tour| search.offer(&tour)).and(Err(halt)),
        }
    }
}
