//! A first plan, by the paper's scheme: cluster the stops by capacity.

use super::draft::Draft;
use super::insert::Inserter;
use super::tour::Tour;
use crate::fleet::board::PlanBoard;
use crate::fleet::{Fleet, Route};
use crate::model::Dimension;
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// Adds the stops that the board's plan lacks.
pub fn cluster(fleet: &Fleet, board: &PlanBoard, search: &mut Search) -> Result<(), Halt> {
    complete(fleet, &board.best().routes, board, search)
}

/// Offers `routes` with the stops that they lack. Where placing those with care may take long, a
/// hasty plan comes first, so that a short solve has one.
pub fn complete(
    fleet: &Fleet,
    routes: &[Route],
    board: &PlanBoard,
    search: &mut Search,
) -> Result<(), Halt> {
    let mut build = |is_hasty, choice| {
        let mut inserter = Inserter::new(0, 0.0);
        inserter.is_hasty = is_hasty;
        Draft::amend(fleet, routes, board, |draft| fill(draft, choice, &mut inserter, search))
    };
    if needs_haste(fleet) {
        build(true, Choice::Cheapest)?;
    }
    build(false, Choice::Cheapest)?;
    if fleet.has_sizes && routes.is_empty() {
        build(needs_haste(fleet), Choice::CheapestWhenFull)?;
    }
    Ok(())
}

/// Which idle vehicle a new cluster gets.
#[derive(Clone, Copy)]
enum Choice {
    Cheapest,
    /// For its size. No small move can replace many small vehicles by one large one.
    CheapestWhenFull,
}

/// Whether careful insertion may take long. On one route it is at worst cubic in the stops.
pub(super) fn needs_haste(fleet: &Fleet) -> bool {
    !fleet.is_plain && fleet.stops.len() > TUNING.fleet.hasty
}

/// Fills one vehicle after another. Each starts from the farthest stop left and takes the nearest
/// ones that it has room and time for. What is left over goes where it adds least.
fn fill(
    draft: &mut Draft,
    choice: Choice,
    inserter: &mut Inserter,
    search: &mut Search,
) -> Result<(), Halt> {
    let fleet = draft.fleet;
    let away =
        |stop| fleet.kinds.iter().map(|kind| kind.cost_into.at(stop, kind.vehicle.start)).min();
    let mut seeds = fleet.stops.clone();
    seeds.retain(|&stop| !draft.is_served(stop));
    seeds.sort_by_cached_key(|&stop| (!fleet.is_required[stop], std::cmp::Reverse(away(stop))));
    let is_fresh = draft.tours.iter().all(Tour::is_idle);
    for &seed in seeds.iter().filter(|&&seed| is_fresh && fleet.is_required[seed]) {
        let Some(index) = open(draft, seed, choice, inserter, search)? else { continue };
        for &stop in &fleet.neighbours[seed] {
            if fleet.is_required[stop] && !draft.is_served(stop) {
                inserter.serve(draft, stop, index..index + 1, false, search)?;
                draft.scratch.bill(search)?;
            }
        }
    }
    for &stop in &seeds {
        if !draft.is_served(stop) {
            inserter.serve(draft, stop, 0..draft.tours.len(), false, search)?;
            draft.scratch.bill(search)?;
        }
    }
    Ok(())
}

/// Gives `seed`, unless it is served, to the cheapest idle vehicle that can take it.
fn open(
    draft: &mut Draft,
    seed: usize,
    choice: Choice,
    inserter: &mut Inserter,
    search: &mut Search,
) -> Result<Option<usize>, Halt> {
    if draft.is_served(seed) {
        return Ok(None);
    }
    let fleet = draft.fleet;
    let total = |of: &Dimension| of.delivery.iter().sum::<i64>().max(of.pickup.iter().sum());
    let totals: Vec<_> = match choice {
        Choice::Cheapest => Vec::new(),
        Choice::CheapestWhenFull => fleet.day.loads.dimensions.iter().map(total).collect(),
    };
    draft.scratch.work += totals.len() * fleet.stops.len();
    let mut idle: Vec<_> = (0..draft.tours.len()).filter(|&k| draft.tours[k].is_idle()).collect();
    idle.sort_by_cached_key(|&index| {
        let kind = &fleet.kinds[draft.tours[index].kind];
        let (prices, away) = (&kind.prices, kind.cost_into.at(seed, kind.vehicle.start));
        match choice {
            Choice::Cheapest => (prices.fixed, away),
            Choice::CheapestWhenFull => {
                let trip = prices.fixed as f64 + 2.0 * prices.travel as f64 * away as f64;
                let trips = |(&total, &most): (&i64, &i64)| total as f64 / most as f64;
                let trips =
                    totals.iter().zip(&kind.vehicle.capacity).map(trips).fold(1.0, f64::max);
                ((trip * trips) as i64, away)
            }
        }
    });
    draft.scratch.work += 4 * idle.len().saturating_sub(1);
    for index in idle {
        if inserter.serve(draft, seed, index..index + 1, true, search)? {
            return Ok(Some(index));
        }
        draft.scratch.bill_if_due(search)?;
    }
    Ok(None)
}
