//! The two methods for a fleet, and what they return.

use std::thread;

use super::board::{Board, Herald};
use super::bound;
use super::pace::reporting_time;
use super::search::{Sequencer, cluster, resume};
use super::turns::Turns;
use super::{Fleet, Plan, Route};
use crate::model::Objective;
use crate::plain::solve::Status;
use crate::search::{Budget, Halt, Limits, Observer, Progress, Search};
use crate::tuning::TUNING;

/// How to solve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// Annealing, the bound and the exact search in turns, from the clusters.
    Auto,
    /// The paper's scheme alone.
    ClusterFirst,
}

/// Everything that a solve of a fleet is asked.
#[derive(Clone, Debug)]
pub struct Settings {
    /// How.
    pub method: Method,
    /// What may be spent.
    pub limits: Limits,
    /// The relative gap at which to stop.
    pub gap: f64,
    /// Fixes every random choice.
    pub seed: u64,
    /// The number of threads.
    pub threads: usize,
    /// Routes to start from, feasible or not. No stop is on two of them.
    pub initial: Vec<Route>,
}

/// The answer of a solve.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// What is known.
    pub status: Status,
    /// The best plan. It is partial unless the status says that there is one.
    pub plan: Plan,
    /// Its value if it is complete, and the bound.
    pub standing: Progress,
    /// Why the solve ended.
    pub halt: Halt,
    /// Subgradient steps and ruins.
    pub iterations: u64,
    /// Counted work.
    pub work: u64,
    /// Each improvement.
    pub history: Vec<Progress>,
}

/// Solves a fleet.
pub fn solve(fleet: &Fleet, settings: &Settings, observer: &mut dyn Observer) -> Outcome {
    let (board, budget) = (Board::new(fleet), Budget::new(settings.limits));
    let mut herald = Herald::new(&board, settings, observer);
    // A search here is only a meter of work: plans and bounds go to the board.
    let mut search = Search::new(&fleet.day.plain, Objective::Travel, budget, &mut herald);
    let halt = Run { fleet, settings, board: &board }.all(&mut search).err();
    let (iterations, work, elapsed) =
        (search.iterations, search.budget.work(), search.budget.elapsed());
    let is_steered = search.budget.is_steered && settings.threads <= 1;
    let _ = herald.announce(elapsed);
    let (standing, plan) = herald.standing(elapsed);
    let status = match standing.value {
        Some(value) if value == standing.lower_bound => Status::Optimal,
        Some(_) => Status::Feasible,
        None if board.is_infeasible() => Status::Infeasible,
        None => Status::Unknown,
    };
    let halt = match (status, halt) {
        (Status::Optimal, _) => Halt::Proof,
        // A limit may also cut short the search for an infeasible fleet's closest plan.
        (_, Some(halt @ (Halt::TimeLimit | Halt::StallLimit | Halt::Cancelled))) => halt,
        (Status::Infeasible, _) => Halt::Proof,
        // A gap promises the same plan on every run, which does not hold once the clock has steered.
        _ if is_steered => Halt::TimeLimit,
        _ => halt.unwrap_or(Halt::Iterations),
    };
    Outcome { status, plan, standing, halt, iterations, work, history: herald.history }
}

/// What the threads of a solve share.
#[derive(Clone, Copy)]
struct Run<'a> {
    fleet: &'a Fleet,
    settings: &'a Settings,
    board: &'a Board<'a>,
}

/// Closes the board when the lead's work ends, however it ends, or when a helper panics.
struct Closing<'a>(&'a Board<'a>, bool);

impl Drop for Closing<'_> {
    fn drop(&mut self) {
        if self.1 || thread::panicking() {
            self.0.close();
        }
    }
}

impl<'a> Run<'a> {
    fn all(self, search: &mut Search) -> Result<(), Halt> {
        let Self { fleet, settings, board } = self;
        // Until there is a plan, the number of its routes is a guess.
        let routes = settings.initial.len().max(fleet.most_routes().min(fleet.stops.len() / 10));
        search.budget.keep_back_some(reporting_time(fleet, routes));
        resume(fleet, &settings.initial, board, search)?;
        search.charge(0)?;
        if fleet.stops.is_empty() {
            return Ok(());
        }
        cluster(fleet, board, search)?;
        board.raise_bound(bound::first(fleet, search)?);
        if settings.method == Method::Auto {
            return self.in_parallel(search);
        }
        search.budget.keep_back(reporting_time(fleet, board.route_count()));
        // Shorter routes may have room for stops that had none.
        let mut sequencer = Sequencer::new(fleet, settings);
        sequencer.improve(TUNING.fleet.cluster, board, search)?;
        cluster(fleet, board, search)?;
        sequencer.improve(TUNING.fleet.cluster, board, search)
    }

    /// Every thread anneals, and the last one also proves.
    fn in_parallel(self, search: &mut Search) -> Result<(), Halt> {
        let cores = || thread::available_parallelism().map_or(2, usize::from).max(2);
        let last =
            if self.settings.threads > 1 { self.settings.threads.min(cores()) - 1 } else { 0 };
        thread::scope(|scope| {
            let _closing = Closing(self.board, true);
            let mut proves = true;
            for helper in 1..=last {
                let budget = search.budget.clone();
                let started = thread::Builder::new().spawn_scoped(scope, move || {
                    let (_closing, mut board) = (Closing(self.board, false), self.board);
                    let plain = &self.fleet.day.plain;
                    let mut search = Search::new(plain, Objective::Travel, budget, &mut board);
                    self.turns(helper as u64).run(helper == last, &mut search)
                });
                // If the system has no thread to give, the solve goes on with fewer.
                proves &= helper < last || started.is_err();
            }
            self.turns(0).run(proves, search)
        })
    }

    fn turns(self, thread: u64) -> Turns<'a> {
        Turns::new(self.fleet, self.settings, self.board, thread)
    }
}
