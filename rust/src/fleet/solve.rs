//! The two methods for a fleet, and what they return.

use super::board::PlanBoard;
use super::bound;
use super::pace::reporting_time;
use super::search::{Sequencer, cluster, resume};
use super::turns::Turns;
use super::{Fleet, Plan, Route};
use crate::plain::solve::Status;
use crate::search::{Budget, Halt, Limits, Observer, Progress, Search, helper_count, in_threads};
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
    let board = PlanBoard::new(fleet);
    let mut search = board.search(Budget::new(settings.limits), observer);
    search.gap = settings.gap;
    let halt = Run { fleet, settings, board: &board }.all(&mut search).err();
    let (iterations, work, elapsed) =
        (search.iterations, search.budget.work(), search.budget.elapsed());
    let is_steered = search.budget.is_steered && settings.threads <= 1;
    let _ = search.announce_news();
    let (plan, lower_bound) = (board.best(), board.lower_bound());
    let value = plan.score.complete();
    let own_value = value.and_then(|value| fleet.own_value(&plan.routes, value));
    let standing = Progress { elapsed, value, lower_bound, own_value };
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
    Outcome { status, plan, standing, halt, iterations, work, history: search.history }
}

/// What the threads of a solve share.
#[derive(Clone, Copy)]
struct Run<'a> {
    fleet: &'a Fleet,
    settings: &'a Settings,
    board: &'a PlanBoard<'a>,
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
        let (last, budget) = (helper_count(self.settings.threads), search.budget.clone());
        let help = |helper: usize| {
            let mut observer = &*self.board.shared;
            let mut search = self.board.search(budget.clone(), &mut observer);
            let _ = self.turns(helper as u64).run(helper == last, &mut search);
        };
        let lead = |started| self.turns(0).run(last == 0 || started < last, search);
        in_threads(&self.board.shared, last, help, lead)
    }

    fn turns(self, thread: u64) -> Turns<'a> {
        Turns::new(self.fleet, self.settings, self.board, thread)
    }
}
