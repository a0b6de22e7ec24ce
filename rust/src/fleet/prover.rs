//! The work of proving: the bound over ng-routes, and the exact search that its duals narrow.

use super::Fleet;
use super::board::PlanBoard;
use super::bound::RouteBound;
use super::exact::Exact;
use crate::search::{Account, Halt, Search};
use crate::tuning::TUNING;

/// The work of each stage for each unit of annealing.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Shares {
    pub exact: f64,
    pub bound: f64,
}

/// The two stages, and what work each is owed.
pub struct Prover<'a> {
    fleet: &'a Fleet,
    board: &'a PlanBoard<'a>,
    exact: Exact<'a>,
    bound: Option<RouteBound<'a>>,
    has_sieved: bool,
    bound_account: Account,
    exact_account: Account,
}

impl<'a> Prover<'a> {
    pub fn new(fleet: &'a Fleet, board: &'a PlanBoard) -> Self {
        let exact = Exact::new(fleet, None);
        Self {
            fleet,
            board,
            exact,
            bound: None,
            has_sieved: false,
            bound_account: Account::default(),
            exact_account: Account::default(),
        }
    }

    /// What each stage can use of the `share` on offer, when `left` is all the work that remains.
    pub fn shares(&self, share: f64, left: f64, memory: usize) -> Shares {
        let (stops, tuning) = (self.fleet.stops.len() as f64, &TUNING.rounds);
        let exact = match (self.exact.is_worth_trying(self.board), self.exact.is_sieved()) {
            (false, _) => 0.0,
            (true, true) => share,
            (true, false) => (tuning.small / stops).powi(3).min(1.0),
        };
        // A bound that has too little time to get anywhere is not begun.
        let can_begin =
            left * share > tuning.least * stops.powi(3) && RouteBound::fits(self.fleet, memory);
        let is_wanted = self.bound.as_ref().map_or(can_begin, |bound| !bound.is_done);
        Shares { exact, bound: if is_wanted && !self.board.is_infeasible() { share } else { 0.0 } }
    }

    /// Spends the `shares` of `work`, and says whether the exact search came to its end.
    pub fn run(&mut self, shares: Shares, work: f64, search: &mut Search) -> Result<bool, Halt> {
        if shares.exact > 0.0 && self.try_exact(shares.exact * work, search)? {
            return Ok(true);
        }
        if shares.bound > 0.0 {
            self.raise_bound(shares.bound * work, search)?;
        }
        let is_due = !self.has_sieved && self.board.score().missing == 0 && Exact::fits(self.fleet);
        if let Some(bound) = self.bound.as_mut().filter(|bound| is_due && bound.is_done) {
            let sieve = bound.sieve(search)?;
            self.has_sieved = true;
            if sieve.is_some() {
                self.exact = Exact::new(self.fleet, sieve);
                self.exact_account.forget_tries();
                let unspent = self.bound_account.available() as f64;
                return self.try_exact(unspent.max(shares.bound * work), search);
            }
        }
        Ok(false)
    }

    /// The exact search cannot pause while it chooses, so it saves up for ever longer tries.
    fn try_exact(&mut self, work: f64, search: &mut Search) -> Result<bool, Halt> {
        let Some(work) = self.exact_account.save_up(work as u64, 1.5) else { return Ok(false) };
        let run = |search: &mut Search| self.exact.run(self.board, search);
        Ok(search.within(work, run)? == Some(true))
    }

    /// A round of the bound that is cut short is lost, so its last one may overrun its account.
    fn raise_bound(&mut self, work: f64, search: &mut Search) -> Result<(), Halt> {
        let account = &mut self.bound_account;
        account.grant(work as u64);
        let bound = match &mut self.bound {
            Some(bound) => bound,
            none => none.insert(RouteBound::new(self.fleet, &self.board.best(), search)?),
        };
        while account.available() > 0 && !bound.is_done {
            let before = search.budget.work();
            let outcome = bound.round(self.board, search);
            account.spend(search.budget.work() - before);
            outcome?;
            if account.available() == 0 && !bound.is_done {
                bound.pause(self.board, search)?;
            }
        }
        Ok(())
    }
}
