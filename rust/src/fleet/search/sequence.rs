//! Reordering each route of a plan with the single-route solver.

use std::collections::HashSet;
use std::time::Duration;

use super::draft::Draft;
use crate::fleet::board::PlanBoard;
use crate::fleet::{self, Fleet, Kind, Route};
use crate::model::{Objective, Prices};
use crate::plain::solve::{Outcome, Settings};
use crate::search::{Halt, Limits, Observer, Search};
use crate::tuning::TUNING;

/// The bytes for each pair of a route's nodes that its own two matrices take.
const BYTES_PER_ARC: usize = 16;
/// The nanoseconds for each pair that it takes to copy them and to start on them.
const NANOS_PER_ARC: u64 = 20;

/// Gives the routes of a plan to the single-route solver, each once.
pub struct Sequencer<'a> {
    fleet: &'a Fleet,
    work_limit: Option<u64>,
    /// The bytes that the solve of one route may take.
    memory: usize,
    /// The paths that have been solved, and their size in bytes.
    solved: HashSet<Vec<usize>>,
    solved_bytes: usize,
}

impl<'a> Sequencer<'a> {
    /// `settings` are those of the whole solve.
    pub fn new(fleet: &'a Fleet, settings: &fleet::Settings) -> Self {
        let Limits { work, memory, .. } = settings.limits;
        // The bound and the pools keep their memory meanwhile.
        let memory = memory / 4 / settings.threads;
        Self { fleet, work_limit: work, memory, solved: HashSet::new(), solved_bytes: 0 }
    }

    /// Reorders each route of the board's plan, with at most `work` for each of its stops.
    pub fn improve(
        &mut self,
        work: u64,
        board: &PlanBoard,
        search: &mut Search,
    ) -> Result<(), Halt> {
        let fleet = self.fleet;
        Draft::amend(fleet, &board.best().routes, board, |draft| {
            for index in 0..draft.tours.len() {
                let route = draft.tours[index].route();
                let path = fleet.path(&route);
                let fits = 2 * BYTES_PER_ARC * path.len().pow(2) <= self.memory;
                // The solver lowers the travel of one trip. The evaluator then judges the rest.
                let is_apt = route.reloads.is_empty() && fleet.kinds[route.kind].prices.travel > 0;
                if route.stops.len() < 2 || !is_apt || !fits || self.solved.contains(&path) {
                    continue;
                }
                let (outcome, halt) = self.solve(route.kind, &path, work, search)?;
                let renumber = |tour: Vec<usize>| tour.iter().map(|&node| path[node]).collect();
                let tour: Vec<_> = outcome.tour.map_or_else(|| path.clone(), renumber);
                let better = Route { stops: tour[1..tour.len() - 1].to_vec(), ..route };
                if fleet.route_value(&better).is_some_and(|new| new < draft.tours[index].value) {
                    draft.assign(index, &better.stops);
                }
                self.note_solved(tour);
                halt?;
                search.charge(outcome.work as usize + 20_000 + 4 * path.len().pow(2))?;
            }
            Ok(())
        })
    }

    fn note_solved(&mut self, path: Vec<usize>) {
        if self.solved_bytes > self.memory / 16 {
            (self.solved, self.solved_bytes) = (HashSet::new(), 0);
        }
        self.solved_bytes += 80 + size_of_val(&path[..]);
        self.solved.insert(path);
    }

    /// Solves `path` as a single route. With its outcome comes the reason, if any, why the solve of
    /// the fleet has to end.
    fn solve(
        &self,
        kind: usize,
        path: &[usize],
        work: u64,
        search: &mut Search,
    ) -> Result<(Outcome, Result<(), Halt>), Halt> {
        let arcs = path.len().pow(2);
        let setup = Duration::from_nanos(NANOS_PER_ARC * arcs as u64);
        if search.budget.time_left().is_some_and(|left| left < setup) {
            return Err(Halt::TimeLimit);
        }
        let Kind { vehicle, prices, .. } = &self.fleet.kinds[kind];
        let ceiling = prices.ceiling + prices.travel * vehicle.roads.max_cost;
        let prices = Prices { fixed: 0, time: 0, ceiling, ..prices.clone() };
        let day = self.fleet.day.of_route(vehicle, &prices, path);
        let budget = &search.budget;
        let left = self.work_limit.map_or(u64::MAX, |all| all.saturating_sub(budget.work()));
        let limits = Limits {
            time: budget.time_left(),
            stall: None,
            work: Some((work * path.len() as u64).min(TUNING.fleet.sequence).min(left)),
            memory: self.memory - BYTES_PER_ARC * arcs,
        };
        let initial_tour = Some((0..path.len()).collect());
        let settings = Settings { limits, initial_tour, ..Settings::new(Objective::Travel) };
        Ok(search.lend(|budget, observer| {
            let mut relay = Relay { observer, began: budget.elapsed(), halt: Ok(()) };
            let outcome = if self.fleet.is_plain {
                crate::plain::solve::solve(&day.plain, &settings, &mut relay)
            } else {
                crate::day::solve(&day, &settings, &mut relay)
            };
            let is_late = outcome.halt == Halt::TimeLimit;
            ((outcome, if is_late { Err(Halt::TimeLimit) } else { relay.halt }), budget)
        }))
    }
}

/// Passes the polls of one route's solve to the fleet's observer, on the fleet's clock.
struct Relay<'a> {
    observer: &'a mut dyn Observer,
    began: Duration,
    halt: Result<(), Halt>,
}

impl Observer for Relay<'_> {
    fn poll(&mut self, elapsed: Duration) -> Result<(), Halt> {
        self.halt = self.halt.and_then(|()| self.observer.poll(self.began + elapsed));
        // A proof for the fleet is none for this route.
        self.halt.map_err(|_| Halt::Cancelled)
    }
}
