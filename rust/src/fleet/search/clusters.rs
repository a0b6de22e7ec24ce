//! The paper's scheme: cluster by capacity, solve each cluster as a single route, and reschedule.

use std::collections::HashSet;

use super::draft::Draft;
use super::insert::Inserter;
use super::trip::Trip;
use crate::fleet::board::Board;
use crate::fleet::{Fleet, Route};
use crate::model::Objective;
use crate::search::{Limits, Search, Stop, Unobserved};
use crate::solve::Settings;
use crate::tuning::TUNING;

/// Runs `stage` on a draft of the board's plan, and offers the result however it ends.
fn amend(
    fleet: &Fleet,
    board: &Board,
    stage: impl FnOnce(&mut Draft) -> Result<(), Stop>,
) -> Result<(), Stop> {
    let mut draft = Draft::new(fleet, &board.best().routes);
    let outcome = stage(&mut draft);
    board.offer(&draft.routes());
    outcome
}

/// Fills one vehicle after another. Each starts from the farthest stop left and takes the nearest
/// ones that it has room and time for. What is left over goes where it adds least.
pub fn cluster(fleet: &Fleet, board: &Board, search: &mut Search) -> Result<(), Stop> {
    let cost = &fleet.day.plain.cost;
    let away = |stop| fleet.kinds.iter().map(|kind| cost.at(kind.vehicle.start, stop)).min();
    let mut seeds = fleet.stops.clone();
    seeds.sort_by_cached_key(|&stop| (!fleet.is_required[stop], std::cmp::Reverse(away(stop))));
    let mut inserter = Inserter::new(0, 0.0);
    amend(fleet, board, |draft| {
        let is_fresh = draft.trips.iter().all(Trip::is_idle);
        for &seed in seeds.iter().filter(|&&seed| is_fresh && fleet.is_required[seed]) {
            if draft.is_served(seed) {
                continue;
            }
            let mut idle: Vec<_> = (0..draft.trips.len()).collect();
            idle.retain(|&index| draft.trips[index].is_idle());
            idle.sort_by_key(|&index| {
                let kind = &fleet.kinds[draft.trips[index].kind];
                (kind.fixed, cost.at(kind.vehicle.start, seed))
            });
            let opened = idle.into_iter().find(|&k| inserter.serve(draft, seed, k..k + 1, true));
            let Some(index) = opened else { continue };
            for &stop in &fleet.neighbours[seed] {
                if fleet.is_required[stop] && !draft.is_served(stop) {
                    inserter.serve(draft, stop, index..index + 1, false);
                    draft.scratch.bill(search)?;
                }
            }
        }
        for &stop in &seeds {
            if !draft.is_served(stop) {
                inserter.serve(draft, stop, 0..draft.trips.len(), false);
                draft.scratch.bill(search)?;
            }
        }
        Ok(())
    })
}

/// Offers as much of the caller's `routes` as keeps the rules. No stop may be on two of them.
pub fn resume(fleet: &Fleet, routes: &[Route], board: &Board) {
    if fleet.score(routes).is_some() {
        return board.offer(routes);
    }
    let mut inserter = Inserter::new(0, 0.0);
    let _ = amend(fleet, board, |draft| {
        for route in routes {
            let Some(index) = draft.spare(route.kind) else { continue };
            let is_whole = fleet.route_value(route).is_some()
                && route.stops.iter().all(|&stop| !draft.is_served(stop));
            draft.commit();
            if is_whole && draft.assign(index, &route.stops) && draft.is_lawful(index) {
                continue;
            }
            draft.undo();
            for &stop in &route.stops {
                if !draft.is_served(stop) {
                    inserter.serve(draft, stop, index..index + 1, true);
                }
            }
        }
        Ok(())
    });
}

/// Gives the routes of a plan to the single-route solver, each once.
pub struct Sequencer<'a> {
    fleet: &'a Fleet,
    limits: Limits,
    solved: HashSet<Vec<usize>>,
}

impl<'a> Sequencer<'a> {
    /// `limits` are those of the whole solve.
    pub fn new(fleet: &'a Fleet, limits: Limits) -> Self {
        Self { fleet, limits, solved: HashSet::new() }
    }

    /// Reorders each route of the board's plan, with at most `work` for each of its stops.
    pub fn improve(&mut self, work: u64, board: &Board, search: &mut Search) -> Result<(), Stop> {
        let fleet = self.fleet;
        amend(fleet, board, |draft| {
            for index in 0..draft.trips.len() {
                let route = draft.trips[index].route();
                let path = fleet.path(&route);
                if route.stops.len() < 2 || self.solved.contains(&path) {
                    continue;
                }
                let (tour, spent) = self.solve(route.kind, &path, work, search);
                let stops = tour[1..tour.len() - 1].to_vec();
                let better = Route { stops, ..route };
                if fleet.route_value(&better).is_some_and(|new| new < draft.trips[index].value) {
                    draft.assign(index, &better.stops);
                }
                self.solved.insert(tour);
                search.charge(spent as usize + 20_000 + 4 * path.len().pow(2))?;
            }
            Ok(())
        })
    }

    /// The best order found for `path`, and the work that it took.
    fn solve(&self, kind: usize, path: &[usize], work: u64, search: &Search) -> (Vec<usize>, u64) {
        let day = self.fleet.costing(kind).day_of(path);
        let budget = &search.budget;
        let left = self.limits.work.map_or(u64::MAX, |all| all.saturating_sub(budget.work()));
        // The caller cannot be heard meanwhile, so no route gets long.
        let work = (work * path.len() as u64).min(TUNING.turns.early).min(left);
        let limits = Limits {
            time: self.limits.time.map(|all| all.saturating_sub(budget.elapsed())),
            stall: None,
            work: Some(work),
            memory: budget.memory,
        };
        let initial_tour = Some((0..path.len()).collect());
        let settings = Settings { limits, initial_tour, ..Settings::new(Objective::Travel) };
        let outcome = if self.fleet.is_plain {
            crate::solve::solve(&day.plain, &settings, &mut Unobserved)
        } else {
            crate::day::solve(&day, &settings, &mut Unobserved)
        };
        let renumber = |tour: Vec<usize>| tour.iter().map(|&node| path[node]).collect();
        (outcome.tour.map_or_else(|| path.to_vec(), renumber), outcome.work)
    }
}
