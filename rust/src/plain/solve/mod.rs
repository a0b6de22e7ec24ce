//! The two methods, and what a solve returns.

mod auto;
mod blocks;
mod closest;
mod conflict;
mod judge;
mod lagrangean;
mod parallel;
mod parts;
mod prepare;
mod race;
mod region;
mod scheduler;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod thread_tests;
mod widening;

pub use blocks::{TreeReport, completed, insertion, nearest_neighbour, one_tree, preprocessed};
pub use conflict::Conflict;
pub use lagrangean::LagrangeanConfig;
pub use race::{Race, Terrain, has_crowded_slots};

use crate::model::{Objective, Problem};
use crate::plain::construct::{by_deadline, complete};
use crate::search::{Budget, Halt, Limits, Observer, Progress, Search};
use crate::tuning::TUNING;

/// How to solve.
#[derive(Clone, Copy, Debug)]
pub enum Method {
    /// Local search, relaxations and exact search in turns.
    Auto,
    /// The paper's method.
    Lagrangean(LagrangeanConfig),
}

/// Everything that a solve is asked.
#[derive(Clone, Debug)]
pub struct Settings {
    /// What to minimise.
    pub objective: Objective,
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
    /// A tour to start from, feasible or not. It may lack some stops.
    pub initial_tour: Option<Vec<usize>>,
}

impl Settings {
    /// The default method on one thread, with no limit on time or work.
    pub fn new(objective: Objective) -> Self {
        Self {
            objective,
            method: Method::Auto,
            limits: Limits::default(),
            gap: 0.0,
            seed: 0,
            threads: 1,
            initial_tour: None,
        }
    }
}

/// What is known about the instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// The tour is proved best.
    Optimal,
    /// There is a tour.
    Feasible,
    /// It is proved that there is none.
    Infeasible,
    /// A limit came first.
    Unknown,
}

impl Status {
    /// What `search` knows.
    pub fn of(search: &Search) -> Self {
        match (search.best(), search.is_proved()) {
            (Some(_), true) => Self::Optimal,
            (Some(_), false) => Self::Feasible,
            (None, true) => Self::Infeasible,
            (None, false) => Self::Unknown,
        }
    }
}

/// The answer of a solve.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// What is known.
    pub status: Status,
    /// The best feasible tour.
    pub tour: Option<Vec<usize>>,
    /// Its value.
    pub value: Option<i64>,
    /// That value summed from the caller's own numbers, if some of them are rounded.
    pub own_value: Option<f64>,
    /// No tour is better than this.
    pub lower_bound: i64,
    /// Why the solve ended.
    pub halt: Halt,
    /// Subgradient steps and local-search rounds.
    pub iterations: u64,
    /// Counted work.
    pub work: u64,
    /// Each improvement.
    pub history: Vec<Progress>,
    /// The least-late tour found, if none is feasible.
    pub closest: Option<Vec<usize>>,
    /// The reason, if there is no tour.
    pub conflict: Option<Conflict>,
}

impl Outcome {
    /// The answer of a search that ended for the reason `halt`.
    pub fn of(search: Search, halt: Halt, conflict: Option<Conflict>) -> Self {
        Self {
            status: Status::of(&search),
            value: search.value(),
            own_value: search.standing().own_value,
            lower_bound: search.lower_bound(),
            halt: if search.is_proved() { Halt::Proof } else { halt },
            iterations: search.iterations,
            work: search.budget.work(),
            tour: search.best().map(|best| best.tour.clone()),
            history: search.history,
            closest: search.closest.map(|closest| closest.tour),
            conflict,
        }
    }
}

/// Solves a problem, under any objective but [`Objective::Penalty`].
pub fn solve(problem: &Problem, settings: &Settings, observer: &mut dyn Observer) -> Outcome {
    let mut search =
        Search::new(problem, settings.objective, Budget::new(settings.limits), observer);
    search.gap = settings.gap;
    let halt = run(settings, &mut search).err().unwrap_or(Halt::Iterations);
    if search.best().is_none() && matches!(halt, Halt::Proof | Halt::Iterations) {
        // However this ends, what is proved stands.
        let _ = closest::improve(settings.seed, &mut search);
    }
    if halt == Halt::Proof
        && search.best().is_some()
        && settings.objective != Objective::Travel
        && matches!(settings.method, Method::Auto)
    {
        auto::break_ties(settings.seed, &mut search);
    }
    let conflict = (Status::of(&search) == Status::Infeasible).then(|| conflict::find(&mut search));
    Outcome::of(search, halt, conflict)
}

/// Runs the method until a proof or a limit.
pub(crate) fn run(settings: &Settings, search: &mut Search) -> Result<(), Halt> {
    let problem = search.problem;
    let initial = settings.initial_tour.clone().map(|path| complete(path, search)).transpose()?;
    if let Some(tour) = &initial {
        search.offer(tour)?;
    }
    // The stops in order of their deadlines: however soon the solve ends, it has something to show.
    search.offer(&problem.honour_precedences(&(0..problem.size()).collect::<Vec<_>>()))?;
    match settings.method {
        Method::Auto => {
            let initial_tour =
                initial.map_or_else(|| quick_start(search), |tour| Ok(Some(tour)))?;
            auto::run(&Settings { initial_tour, ..*settings }, search)
        }
        Method::Lagrangean(config) => lagrangean::run(config, search),
    }
}

/// On a large instance even preprocessing is slow, so a sensible tour comes first. The local search
/// starts from it if it is on time.
fn quick_start(search: &mut Search) -> Result<Option<Vec<usize>>, Halt> {
    if search.problem.size() <= TUNING.shares.quick_start {
        return Ok(None);
    }
    let tour = by_deadline(search)?;
    Ok(search.offer(&tour)?.then_some(tour))
}
