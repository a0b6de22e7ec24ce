//! The default method: local search, relaxation and exact search take turns, each turn longer.

use super::Settings;
use super::region::Region;
use crate::improve::{LocalSearch, Neighbours};
use crate::model::Objective;
use crate::preprocess::{Depth, Direction, Graph};
use crate::search::{Goal, Search, Stop};
use crate::{trace, tune};

/// Runs until a proof or a limit.
pub fn run(settings: &Settings, search: &mut Search) -> Result<(), Stop> {
    let outcome = minimise(settings, search);
    if outcome == Err(Stop::Proof)
        && search.best.is_some()
        && search.objective != Objective::Travel
        && search.goal == Goal::Objective
    {
        search.goal = Goal::TieBreak;
        let effort = tune!("TIE", 3e7) as u64 + search.budget.work() / 4;
        let _ = search.within(effort, |search| minimise(settings, search));
        search.goal = Goal::Objective;
    }
    outcome
}

fn minimise(settings: &Settings, search: &mut Search) -> Result<(), Stop> {
    let n = search.problem.size() as u64;
    let mut graph = Graph::new(search)?;
    if !graph.tighten(Depth::Once, search)? {
        return Err(search.conclude());
    }
    let windows: Vec<_> = graph.open.iter().copied().zip(graph.close.iter().copied()).collect();
    let prices = crate::relax::Reduction::new(&graph, search)?;
    let mut regions = vec![Region::new(graph, prices)];
    let mut effort = tune!("E0", 10000) as u64 * n;
    regions[0].try_exact(Direction::Forward, tune!("W0", 64) as usize, 2 * effort, search)?;
    settle(&mut regions, search)?;

    let neighbours = Neighbours::nearest(&regions[0].graph, search)?;
    let tour = starting_tour(settings, &windows, search);
    let mut local = LocalSearch::new(&tour, windows, neighbours, settings.seed, search);
    let mut idle = 0;
    loop {
        let before = search.cutoff();
        local.run(
            if search.best.is_none() {
                2 * effort
            } else {
                (effort as f64 * tune!("LS", 1.0)) as u64 >> idle.min(tune!("IDLE", 3) as u32)
            },
            search,
        )?;
        idle = if search.cutoff() < before { 0 } else { idle + 1 };
        trace!(search, "local {}", search.iterations);
        if tune!("LSONLY", 0) > 0.0 {
            effort *= 2;
            continue;
        }
        if let Some(best) =
            search.best.as_ref().filter(|_| search.minimising() == Objective::Duration)
        {
            let later = regions.iter_mut().find_map(|region| region.split(best.totals.departure));
            regions.extend(later);
        }
        let share = effort / regions.len() as u64;
        each(&mut regions, search, |region, search| region.tighten(share, search))?;
        let (plain, directions) = match search.span_limit() {
            Some(_) => (tune!("PLAINS", 0.5), &[Direction::Backward, Direction::Forward][..]),
            None => (tune!("PLAIN", 0.5), &[Direction::Forward][..]),
        };
        for &direction in directions {
            let plain = (share as f64 * plain) as u64;
            let layers = if search.span_limit().is_some() {
                8
            } else {
                (n as f64 * tune!("PLAYERS", 0.25)) as u64 + 4
            };
            each(&mut regions, search, |region, search| {
                region.try_exact(direction, (plain / 250 / layers) as usize, plain, search)
            })?;
        }
        each(&mut regions, search, |region, search| {
            region.relax((share as f64 * tune!("RX", 1.0)) as u64, search)
        })?;
        each(&mut regions, search, |region, search| {
            region.explore((share as f64 * tune!("BM", 0.5)) as u64, search)
        })?;
        if let Some(advice) = regions[0].advice.take().filter(|_| tune!("ADVICE", 1) > 0.0) {
            local.neighbours.follow(&advice, search)?;
        }
        effort = (effort as f64 * tune!("EG", 1.4)) as u64;
    }
}

/// Runs a step on every region, and then settles them.
fn each(
    regions: &mut Vec<Region>,
    search: &mut Search,
    step: impl Fn(&mut Region, &mut Search) -> Result<(), Stop>,
) -> Result<(), Stop> {
    for region in regions.iter_mut() {
        step(region, search)?;
    }
    settle(regions, search)
}

/// Drops the closed regions and publishes the least bound of the rest. With none left, that is
/// the proof.
fn settle(regions: &mut Vec<Region>, search: &mut Search) -> Result<(), Stop> {
    regions.retain(|region| !region.is_closed(search));
    search.raise_bound(regions.iter().map(|region| region.bound).min().unwrap_or(i64::MAX))
}

/// The caller's tour, or the stops in the order of their windows.
fn starting_tour(settings: &Settings, windows: &[(i64, i64)], search: &Search) -> Vec<usize> {
    let tour = settings.initial_tour.clone().unwrap_or_else(|| {
        let end = search.problem.end();
        let mut tour: Vec<_> = (0..=end).collect();
        tour[1..end].sort_by_key(|&node| windows[node].0 + windows[node].1);
        tour
    });
    search.problem.honour_precedences(&tour)
}
