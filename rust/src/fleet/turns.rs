//! Who runs when: rounds of annealing, each longer than the last, with the proofs between them.

use std::time::Duration;

use super::board::Board;
use super::bound::RouteBound;
use super::exact::Exact;
use super::search::{Annealer, Sequencer, Span};
use super::{Fleet, Settings};
use crate::search::{Limits, Search, Stop};
use crate::tuning::TUNING;

/// One thread's stages.
pub struct Turns<'a> {
    fleet: &'a Fleet,
    board: &'a Board<'a>,
    limits: Limits,
    annealer: Annealer<'a>,
    sequencer: Sequencer<'a>,
    exact: Exact<'a>,
    bound: Option<RouteBound<'a>>,
    /// The work that the bound has been granted and has not spent. It may run into debt.
    credit: f64,
    /// The same for the exact search, and the work of its last try.
    savings: f64,
    last_try: f64,
    has_sieved: bool,
}

impl<'a> Turns<'a> {
    /// The stages of the thread with this number.
    pub fn new(fleet: &'a Fleet, settings: &Settings, board: &'a Board, thread: u64) -> Self {
        let (limits, seed) = (settings.limits, settings.seed.wrapping_add(thread << 32));
        Self {
            fleet,
            board,
            limits,
            annealer: Annealer::new(fleet, seed, limits.memory / 16 / settings.threads),
            sequencer: Sequencer::new(fleet, limits),
            exact: Exact::new(fleet, None),
            bound: None,
            credit: 0.0,
            savings: 0.0,
            last_try: 0.0,
            has_sieved: false,
        }
    }

    /// Runs until a limit or a proof. A round that would leave too little for the next takes all
    /// that is left. Only a thread that `proves` runs the bound and the exact search.
    pub fn run(&mut self, proves: bool, search: &mut Search) -> Result<(), Stop> {
        let (board, tuning) = (self.board, &TUNING.rounds);
        let stops = self.fleet.stops.len() as f64;
        let mut work = tuning.first * stops * stops.min(50.0) / 50.0;
        for round in 0.. {
            // Past a length that suits the size, many rounds recombined beat one long one.
            let next = (work * tuning.growth).min((work * 1.1).max(tuning.long * stops * stops));
            let left = self.work_left(search);
            let shares = if proves && round > 0 { self.shares(round, left) } else { [0.0; 2] };
            let whole = 1.0 + shares[0] + shares[1];
            let is_last = left < (work + next / 2.0) * whole;
            let grants = shares.map(|share| share * if is_last { left / whole } else { work });
            if search.within((left * 0.75) as u64, |search| self.prove(grants, search))?
                == Some(true)
            {
                return Ok(());
            }
            let before = board.score();
            let span = if is_last { self.last_span(search) } else { Span::Work(work as u64) };
            self.improve(span, work, search)?;
            // With no complete plan to find, the partial one gets rounds for as long as they help.
            if board.is_infeasible() && round > 2 && board.score() == before {
                break;
            }
            search.charge(1000)?;
            work = if is_last { work } else { next };
        }
        Ok(())
    }

    /// Anneals over `span`, and then spends parts of `work` on recombining and on single routes.
    fn improve(&mut self, span: Span, work: f64, search: &mut Search) -> Result<(), Stop> {
        let (board, tuning) = (self.board, &TUNING.rounds);
        self.annealer.round(span, TUNING.fleet.hot, board, search)?;
        let annealed = board.score();
        let recombine = |search: &mut Search| self.annealer.recombiner.run(board, search);
        search.within((work * tuning.recombine) as u64, recombine)?;
        if board.score() < annealed {
            let span = Span::Work((work * tuning.polish) as u64);
            self.annealer.round(span, TUNING.fleet.warm, board, search)?;
        }
        let work = (work * tuning.sequence) as u64;
        let each = work / self.fleet.stops.len() as u64;
        search.within(work, |search| self.sequencer.improve(each, board, search)).map(drop)
    }

    /// The work of the exact search and of the bound in this round, for each unit of annealing. They
    /// get more once the plan has had time to become good.
    fn shares(&self, round: usize, left: f64) -> [f64; 2] {
        let (fleet, tuning) = (self.fleet, &TUNING.rounds);
        let stops = fleet.stops.len() as f64;
        let share = if round < tuning.early { tuning.early_share } else { tuning.late_share };
        let exact = match (self.exact.is_worth_trying(self.board), self.exact.is_sieved()) {
            (false, _) => 0.0,
            (true, true) => share,
            (true, false) => (tuning.small / stops).powi(3).min(1.0),
        };
        // A bound that has too little time to get anywhere is not begun.
        let can_begin = left * share > tuning.least * stops.powi(3)
            && RouteBound::fits(fleet, self.limits.memory);
        let is_wanted = self.bound.as_ref().map_or(can_begin, |bound| !bound.is_done);
        [exact, if is_wanted && !self.board.is_infeasible() { share } else { 0.0 }]
    }

    /// Spends the work granted to the exact search and to the bound, and says whether that gave a
    /// proof. The exact search cannot pause while it chooses, so it saves up for ever longer tries.
    fn prove(&mut self, grants: [f64; 2], search: &mut Search) -> Result<bool, Stop> {
        let board = self.board;
        self.credit += grants[1];
        self.savings += grants[0];
        if grants[0] > 0.0 && self.savings > 1.5 * self.last_try {
            self.last_try = std::mem::take(&mut self.savings);
            let run = |search: &mut Search| self.exact.run(board, search);
            if search.within(self.last_try as u64, run)? == Some(true) {
                return Ok(true);
            }
        }
        if grants[1] > 0.0 {
            self.raise_bound(search)?;
        }
        let is_due = !self.has_sieved && board.score().missing == 0 && Exact::fits(self.fleet);
        if let Some(bound) = self.bound.as_mut().filter(|bound| is_due && bound.is_done) {
            let sieve = bound.sieve(search)?;
            self.has_sieved = true;
            if sieve.is_some() {
                (self.exact, self.last_try) = (Exact::new(self.fleet, sieve), 0.0);
                return self.prove([self.credit.max(grants[1]), 0.0], search);
            }
        }
        Ok(false)
    }

    /// Gives the bound rounds for as long as it has credit.
    fn raise_bound(&mut self, search: &mut Search) -> Result<(), Stop> {
        let bound = match &mut self.bound {
            Some(bound) => bound,
            none => none.insert(RouteBound::new(self.fleet, &self.board.best(), search)?),
        };
        while self.credit > 0.0 && !bound.is_done {
            let before = search.budget.work();
            let outcome = bound.round(self.board, search);
            self.credit -= (search.budget.work() - before) as f64;
            outcome?;
        }
        Ok(())
    }

    /// The work that the limits leave. With a limit on work, the clock has no say.
    fn work_left(&self, search: &Search) -> f64 {
        let budget = &search.budget;
        let by_clock = |all: Duration| {
            let pace = (budget.work() as f64 + 5e6) / (budget.elapsed().as_secs_f64() + 0.01);
            pace * all.saturating_sub(budget.elapsed()).as_secs_f64()
        };
        let by_work = self.limits.work.map(|all| all.saturating_sub(budget.work()) as f64);
        by_work.or(self.limits.time.map(by_clock)).unwrap_or(f64::INFINITY)
    }

    /// Nearly all that is left: the rest is for what follows the annealing.
    fn last_span(&self, search: &Search) -> Span {
        let (Limits { work, time, .. }, part) = (self.limits, 0.95);
        match time.filter(|_| work.is_none()) {
            Some(all) => Span::Time(all.saturating_sub(search.budget.elapsed()).mul_f64(part)),
            None => Span::Work((self.work_left(search) * part) as u64),
        }
    }
}
