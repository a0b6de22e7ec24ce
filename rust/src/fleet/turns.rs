//! Who runs when: rounds of annealing, each longer than the last, with the proofs between them.

use super::board::PlanBoard;
use super::pace::{Span, reporting_time, work_in_time_left};
use super::prover::{Prover, Shares};
use super::search::{Annealer, Sequencer};
use super::{Fleet, Settings};
use crate::search::{Halt, Limits, Search, Turn};
use crate::tuning::TUNING;

/// One thread's stages.
pub struct Turns<'a> {
    fleet: &'a Fleet,
    board: &'a PlanBoard<'a>,
    limits: Limits,
    /// Whether the caller has asked for a gap.
    has_gap: bool,
    annealer: Annealer<'a>,
    sequencer: Sequencer<'a>,
    prover: Prover<'a>,
    /// The rounds in which the plan comes first. There are none if other threads see to it.
    early: usize,
}

impl<'a> Turns<'a> {
    /// The stages of the thread with this number.
    pub fn new(fleet: &'a Fleet, settings: &Settings, board: &'a PlanBoard, thread: u64) -> Self {
        let (limits, seed) = (settings.limits, settings.seed.wrapping_add(thread << 32));
        Self {
            fleet,
            board,
            limits,
            has_gap: settings.gap > 0.0,
            annealer: Annealer::new(fleet, seed, limits.memory / 16 / settings.threads),
            sequencer: Sequencer::new(fleet, settings),
            prover: Prover::new(fleet, board),
            early: if settings.threads > 1 { 0 } else { TUNING.rounds.early },
        }
    }

    /// Runs until a limit or a proof. A round that would leave too little for the next takes all
    /// that is left. Only a thread that `proves` runs the bound and the exact search.
    pub fn run(&mut self, proves: bool, search: &mut Search) -> Result<(), Halt> {
        let (board, tuning) = (self.board, &TUNING.rounds);
        let stops = self.fleet.stops.len() as f64;
        let mut turn = Turn::first((tuning.first * stops * stops.min(50.0) / 50.0) as u64);
        loop {
            let (round, work) = (turn.number - 1, turn.length as f64);
            // Past a length that suits the size, many rounds recombined beat one long one.
            let growth = tuning.growth.min((tuning.long * stops * stops / work).max(1.1));
            search.budget.keep_back(reporting_time(self.fleet, board.route_count()));
            // A gap or a proof that is already on the board ends the solve before the clock steers.
            search.check()?;
            let left = self.work_left(search);
            let shares = if proves && round > 0 {
                self.shares(round, work, left, search)
            } else {
                Shares::default()
            };
            let whole = 1.0 + shares.exact + shares.bound;
            let is_last = left < work * (1.0 + growth / 2.0) * whole;
            let annealing = if is_last { left / whole } else { work };
            let (spent, most) = (search.budget.work(), left * 0.75);
            let prove = |search: &mut Search| self.prover.run(shares, annealing, search);
            let outcome = search.within(most as u64, prove);
            let was_pressed = (search.budget.work() - spent) as f64 > 0.9 * most;
            search.budget.is_steered |= self.limits.work.is_none() && (is_last || was_pressed);
            if outcome? == Some(true) {
                return Ok(());
            }
            let before = board.score();
            let span = match (self.limits.work, is_last) {
                (Some(_), true) => Span::Work((self.work_left(search) * tuning.last) as u64),
                (Some(_), false) => Span::Work(work as u64),
                (None, true) => Span::Rest,
                (None, false) => Span::Timely(work as u64),
            };
            self.improve(span, work, search)?;
            // With no complete plan to find, the partial one gets rounds for as long as they help.
            if board.is_infeasible() && round > 2 && board.score() == before {
                return Ok(());
            }
            search.charge(1000)?;
            turn = turn.next(if is_last { 1.0 } else { growth });
        }
    }

    /// Anneals over `span`, and then spends parts of `work` on recombining and on single routes.
    fn improve(&mut self, span: Span, work: f64, search: &mut Search) -> Result<(), Halt> {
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

    /// The shares of the proofs in a round that anneals for `work`.
    fn shares(&self, round: usize, work: f64, left: f64, search: &mut Search) -> Shares {
        let tuning = &TUNING.rounds;
        let share = if round < self.early { tuning.early_share } else { tuning.late_share };
        let shares = |left: f64| self.prover.shares(share, left, self.limits.memory);
        if self.limits.work.is_some() {
            return shares(left);
        } else if self.has_gap {
            // The time left may have no say, so the bound begins once the rounds are long enough.
            return shares(tuning.growth * work);
        }
        search.budget.is_steered |= shares(left) != shares(f64::INFINITY);
        shares(left)
    }

    /// The work to plan the rounds for. The clock has no say if there is a limit on work, or a gap
    /// to reach, because a solve that ends by either must go the same way each time.
    fn work_left(&self, search: &Search) -> f64 {
        match self.limits.work {
            Some(all) => all.saturating_sub(search.budget.work()) as f64,
            None if self.has_gap => f64::INFINITY,
            None => work_in_time_left(&search.budget),
        }
    }
}
