//! A first plan, by the paper's scheme: cluster the stops by capacity.

use super::draft::Draft;
use super::insert::Inserter;
use super::tour::Tour;
use crate::fleet::board::PlanBoard;
use crate::fleet::{Fleet, Route};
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
    for is_hasty in [true, false] {
        if !is_hasty || needs_haste(fleet) {
            let mut inserter = Inserter::new(0, 0.0);
            inserter.is_hasty = is_hasty;
            Draft::amend(fleet, routes, board, |draft| fill(draft, &mut inserter, search))?;
        }
    }
    Ok(())
}

/// Whether careful insertion may take long. On one route it is at worst cubic in the stops.
pub(super) fn needs_haste(fleet: &Fleet) -> bool {
    !fleet.is_plain && fleet.stops.len() > TUNING.fleet.hasty
}

/// Fills one vehicle after another. Each starts from the farthest stop left and takes the nearest
/// ones that it has room and time for. What is left over goes where it adds least.
fn fill(draft: &mut Draft, inserter: &mut Inserter, search: &mut Search) -> Result<(), Halt> {
    let fleet = draft.fleet;
    let away =
        |stop| fleet.kinds.iter().map(|kind| kind.cost_into.at(stop, kind.vehicle.start)).min();
    let mut seeds = fleet.stops.clone();
    seeds.retain(|&stop| !draft.is_served(stop));
    seeds.sort_by_cached_key(|&stop| (!fleet.is_required[stop], std::cmp::Reverse(away(stop))));
    let is_fresh = draft.tours.iter().all(Tour::is_idle);
    for &seed in seeds.iter().filter(|&&seed| is_fresh && fleet.is_required[seed]) {
        let Some(index) = open(draft, seed, inserter, search)? else { continue };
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
    inserter: &mut Inserter,
    search: &mut Search,
) -> Result<Option<usize>, Halt> {
    if draft.is_served(seed) {
        return Ok(None);
    }
    let fleet = draft.fleet;
    let mut idle: Vec<_> = (0..draft.tours.len()).filter(|&k| draft.tours[k].is_idle()).collect();
    idle.sort_by_cached_key(|&index| {
        let kind = &fleet.kinds[draft.tours[index].kind];
        (kind.prices.fixed, kind.cost_into.at(seed, kind.vehicle.start))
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
