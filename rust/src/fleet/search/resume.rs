//! Starting from the caller's plan, which may break rules.

use std::ops::Range;

use super::clusters::{cluster, complete, needs_haste};
use super::draft::Draft;
use super::insert::Inserter;
use crate::fleet::board::PlanBoard;
use crate::fleet::{Fleet, Route};
use crate::search::{Halt, Search};

/// Offers as much of the caller's `routes` as keeps the rules. No stop may be on two of them.
pub fn resume(
    fleet: &Fleet,
    routes: &[Route],
    board: &PlanBoard,
    search: &mut Search,
) -> Result<(), Halt> {
    if fleet.score(routes).is_some() {
        board.offer(routes);
        return Ok(());
    }
    repair(fleet, routes, board, search)?;
    cluster(fleet, board, search)?;
    // A plan that breaks a rule may be so poor that a fresh one is a better start.
    complete(fleet, &[], board, search)
}

/// The routes that keep every rule are offered whatever the limits. Each other route is put in an
/// order that its precedences allow, loses the stops that still break a rule, and then takes those
/// back in other places if it can.
fn repair(
    fleet: &Fleet,
    routes: &[Route],
    board: &PlanBoard,
    search: &mut Search,
) -> Result<(), Halt> {
    Draft::amend(fleet, &[], board, |draft| {
        let mut broken = Vec::new();
        for route in routes {
            let Some(index) = draft.spare(route.kind) else { continue };
            let may_reload = route.reloads.len() <= fleet.kinds[route.kind].vehicle.reloads;
            if !(may_reload
                && is_whole(fleet, &route.stops)
                && try_order(draft, index, &fleet.calls(route)))
            {
                broken.push(route);
            }
        }
        let mut repaired = Vec::new();
        for route in broken {
            let Some(index) = draft.spare(route.kind) else { continue };
            let mut order = in_order(fleet, &route.stops, search)?;
            let vehicle = &fleet.kinds[route.kind].vehicle;
            route
                .reloads
                .iter()
                .take(vehicle.reloads)
                .for_each(|&at| order.insert(at - 1, vehicle.start));
            keep_what_fits(draft, index, &order, 0..order.len(), search)?;
            repaired.push((index, route));
        }
        let mut inserter = Inserter::new(0, 0.0);
        inserter.is_hasty = needs_haste(fleet);
        for (index, route) in repaired {
            // A vehicle that kept no stop may have gone to a later route.
            let is_own = draft.tours[index].stops().any(|stop| route.stops.contains(&stop));
            let Some(index) = is_own.then_some(index).or_else(|| draft.spare(route.kind)) else {
                continue;
            };
            for &stop in &route.stops {
                if !draft.is_served(stop) {
                    inserter.serve(draft, stop, index..index + 1, true, search)?;
                    draft.scratch.bill(search)?;
                }
            }
        }
        Ok(())
    })
}

/// `stops`, with each one that comes too late for a precedence moved forward.
fn in_order(fleet: &Fleet, stops: &[usize], search: &mut Search) -> Result<Vec<usize>, Halt> {
    let plain = &fleet.day.plain;
    let mut is_own = vec![false; plain.size()];
    stops.iter().for_each(|&stop| is_own[stop] = true);
    let mut order = plain.honour_precedences(stops);
    search.charge(order.iter().map(|&stop| 4 + 3 * plain.predecessors[stop].len()).sum())?;
    order.retain(|&stop| is_own[stop]);
    Ok(order)
}

/// Whether `stops` hold both ends of each shipment that they touch.
fn is_whole(fleet: &Fleet, stops: &[usize]) -> bool {
    fleet.day.broken_shipments(stops).is_empty()
}

/// Gives a tour these stops, which include those that it has, unless that breaks a rule.
fn try_order(draft: &mut Draft, index: usize, stops: &[usize]) -> bool {
    draft.commit();
    let is_kept = draft.assign(index, stops) && draft.is_lawful(index);
    if !is_kept {
        draft.undo();
    }
    is_kept
}

/// Adds the `part` of `order` to a tour, with the partners of those stops and in that order. If
/// that breaks a rule, each half of the part is tried in turn. So a few faults take few tries.
fn keep_what_fits(
    draft: &mut Draft,
    index: usize,
    order: &[usize],
    part: Range<usize>,
    search: &mut Search,
) -> Result<(), Halt> {
    let (fleet, size) = (draft.fleet, draft.owner.len());
    let mut is_added = vec![false; size];
    for &stop in &order[part.clone()] {
        if !std::mem::replace(&mut is_added[stop], true) {
            fleet.day.partners[stop].iter().for_each(|&other| is_added[other] = true);
        }
    }
    let reload = draft.tours[index].calls[0].node;
    let is_wanted = |&node: &usize| is_added[node] || draft.owner[node] == index || node == reload;
    let stops: Vec<_> = order.iter().copied().filter(is_wanted).collect();
    let is_kept = is_whole(fleet, &stops) && try_order(draft, index, &stops);
    draft.scratch.work += 50 + size / 8 + 2 * order.len() + fleet.day.shipments.len();
    draft.scratch.bill(search)?;
    if !is_kept && part.len() > 1 {
        let middle = part.start.midpoint(part.end);
        keep_what_fits(draft, index, order, part.start..middle, search)?;
        keep_what_fits(draft, index, order, middle..part.end, search)?;
    }
    Ok(())
}
