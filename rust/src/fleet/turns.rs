//! Who runs when: rounds of annealing, each longer than the last, with the proofs between them.

use std::time::Duration;

use super::board::Board;
use super::prover::{Prover, Shares};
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
    prover: Prover<'a>,
    /// The rounds in which the plan comes first. There are none if other threads see to it.
    early: usize,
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
            prover: Prover::new(fleet, board),
            early: if settings.threads > 1 { 0 } else { TUNING.rounds.early },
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
            let share = if round < self.early { tuning.early_share } else { tuning.late_share };
            let shares = if proves && round > 0 {
                self.prover.shares(share, left, self.limits.memory)
            } else {
                Shares::default()
            };
            let whole = 1.0 + shares.exact + shares.bound;
            let is_last = left < (work + next / 2.0) * whole;
            let annealing = if is_last { left / whole } else { work };
            let prove = |search: &mut Search| self.prover.run(shares, annealing, search);
            if search.within((left * 0.75) as u64, prove)? == Some(true) {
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
