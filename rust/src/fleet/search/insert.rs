//! Cheapest insertion with blinks, of one stop or of several that must share a vehicle.

use std::ops::Range;

use fastrand::Rng;

use super::draft::{Draft, NOBODY};
use super::trip::{Call, Scratch, Trip, drive};
use crate::fleet::Fleet;
use crate::model::{FORBIDDEN, Hours};
use crate::search::{Halt, Search};

/// Where a stop could go, and what that adds to the value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    extra: i64,
    trip: usize,
    position: usize,
}

/// Finds places for stops.
pub struct Inserter {
    pub rng: Rng,
    /// How often a place is passed over, out of `u32::MAX`.
    blink: u32,
    /// Whether to take the first place that the true day allows, in the order of the relaxation's
    /// prices. On a long route that may be late, comparing them all takes far longer.
    pub is_hasty: bool,
    places: Vec<Place>,
    members: Vec<usize>,
    trial: Trip,
    chosen: Vec<usize>,
}

impl Inserter {
    pub fn new(seed: u64, blink: f64) -> Self {
        let (rng, blink) = (Rng::with_seed(seed), (blink * f64::from(u32::MAX)) as u32);
        let (places, members, chosen) = (vec![], vec![], vec![]);
        Self { rng, blink, is_hasty: false, places, members, trial: Trip::default(), chosen }
    }

    /// Serves `stop`, with those that must go with it, on one of `trips`, and says whether it did.
    /// Unless it `is_eager`, it pays no more than leaving them out costs. If a limit ends the
    /// search meanwhile, the draft is as it was.
    pub fn serve(
        &mut self,
        draft: &mut Draft,
        stop: usize,
        trips: Range<usize>,
        is_eager: bool,
        search: &mut Search,
    ) -> Result<bool, Halt> {
        let fleet = draft.fleet;
        let is_free = is_eager || fleet.is_required[stop];
        let bundle = fleet.bundle(stop);
        if bundle.len() == 1 {
            let limit = fleet.prices.skip[stop].filter(|_| !is_free).unwrap_or(i64::MAX);
            let trips = trips.clone().zip(&draft.trips[trips]);
            let place = self.cheapest(fleet, &trips, stop, limit, &mut draft.scratch, search)?;
            return Ok(place.map(|place| draft.insert(place.trip, place.position, stop)).is_some());
        }
        // First with all that every plan serves on the same vehicle, and failing that without.
        let mut members = std::mem::take(&mut self.members);
        members.clear();
        let mut is_served = false;
        for with_required in [fleet.is_required[stop], false] {
            let tried = members.len();
            members.clear();
            members.extend(bundle.iter().filter(|&&other| {
                !draft.is_served(other)
                    && (with_required && fleet.is_required[other] || fleet.is_tied(stop, other))
            }));
            draft.scratch.work += 2 * bundle.len();
            let price = members.iter().filter_map(|&other| fleet.prices.skip[other]).sum();
            let limit = if is_free { i64::MAX } else { price };
            is_served = members.len() != tried
                && self.serve_together(draft, &members, trips.clone(), limit, search)?;
            if is_served {
                break;
            }
        }
        self.members = members;
        Ok(is_served)
    }

    /// Tries each place for the last of `members`, and then the cheapest for each one before it.
    /// In that order no load is on board before the stop that unloads it is on the trip.
    fn serve_together(
        &mut self,
        draft: &mut Draft,
        members: &[usize],
        mut trips: Range<usize>,
        mut limit: i64,
        search: &mut Search,
    ) -> Result<bool, Halt> {
        let fleet = draft.fleet;
        let relatives = members.iter().flat_map(|&stop| fleet.related(stop));
        draft.scratch.work +=
            members.iter().map(|&stop| fleet.successors[stop].len()).sum::<usize>();
        for owner in relatives.map(|other| draft.owner[other]).filter(|&owner| owner != NOBODY) {
            trips = trips.start.max(owner)..trips.end.min(owner + 1);
        }
        let Some((&last, others)) = members.split_last() else { return Ok(false) };
        let (scratch, mut firsts) = (&mut draft.scratch, Vec::new());
        for index in trips {
            let trip = &draft.trips[index];
            if members.iter().all(|&stop| fleet.kinds[trip.kind].serves[stop]) {
                scratch.work += scan(fleet, trip, last, limit, |extra, position| {
                    firsts.push(Place { extra, trip: index, position });
                    limit
                });
            }
            scratch.work += members.len() / 4;
            scratch.bill_if_due(search)?;
        }
        firsts.sort_unstable();
        scratch.work += 30 + 8 * firsts.len();
        // A long bundle would take too long to try from every place.
        firsts.truncate(1 + 256 / members.len().pow(2));
        let (mut trial, mut best) = (std::mem::take(&mut self.trial), None);
        for first in firsts {
            if first.extra >= limit || self.rng.u32(..) < self.blink {
                continue;
            }
            let trip = &draft.trips[first.trip];
            trial.copy(trip);
            trial.calls.insert(first.position, Call::at(last));
            let mut is_placed = trial.refresh(fleet, scratch);
            for &stop in others.iter().rev() {
                if !is_placed {
                    break;
                }
                let left = limit.saturating_sub(trial.value - trip.value);
                let place = self.cheapest(fleet, &[(0, &trial)], stop, left, scratch, search)?;
                is_placed = place.is_some_and(|place| {
                    trial.calls.insert(place.position, Call::at(stop));
                    trial.refresh(fleet, scratch)
                });
            }
            scratch.bill_if_due(search)?;
            if is_placed && trial.value - trip.value < limit {
                (limit, best) = (trial.value - trip.value, Some(first.trip));
                self.chosen.clear();
                self.chosen.extend(trial.stops());
            }
        }
        self.trial = trial;
        Ok(best.is_some_and(|index| draft.assign(index, &self.chosen)))
    }

    /// The place that adds least, if that is under `limit`.
    fn cheapest<'t>(
        &mut self,
        fleet: &Fleet,
        trips: &(impl IntoIterator<Item = (usize, &'t Trip)> + Clone),
        stop: usize,
        mut limit: i64,
        scratch: &mut Scratch,
        search: &mut Search,
    ) -> Result<Option<Place>, Halt> {
        let mut best = None;
        self.places.clear();
        scratch.work += 15;
        for (index, trip) in trips.clone() {
            scratch.work += scan(fleet, trip, stop, limit, |extra, position| {
                let place = Place { extra, trip: index, position };
                if self.rng.u32(..) < self.blink {
                } else if fleet.is_plain {
                    (best, limit) = (Some(place), extra);
                } else {
                    self.places.push(place);
                }
                limit
            });
        }
        scratch.bill_if_due(search)?;
        // The true day's step judges the places that the relaxation lets through, best first.
        self.places.sort_unstable();
        scratch.work += 8 * self.places.len();
        for place in &self.places {
            if place.extra >= limit || self.is_hasty && best.is_some() {
                break;
            }
            let Some((_, trip)) = trips.clone().into_iter().find(|own| own.0 == place.trip) else {
                continue;
            };
            scratch.path.clear();
            scratch.path.extend(trip.calls.iter().map(|call| call.node));
            scratch.path.insert(place.position, stop);
            let extra = scratch.value(fleet, trip.kind).map(|value| value - trip.value);
            if let Some(extra) = extra.filter(|&extra| extra < limit) {
                (best, limit) = (Some(Place { extra, ..*place }), extra);
            }
            scratch.bill_if_due(search)?;
        }
        Ok(best)
    }
}

/// Shows `found` each position of `trip` at which the plain relaxation lets `stop` in for less
/// than `limit`, with the price. It answers with the limit from then on. Returns the work done.
#[inline]
fn scan(
    fleet: &Fleet,
    trip: &Trip,
    stop: usize,
    mut limit: i64,
    mut found: impl FnMut(i64, usize) -> i64,
) -> usize {
    let (plain, kind) = (&fleet.day.plain, &fleet.kinds[trip.kind]);
    let mut loads = fleet.day.loads.dimensions.iter().zip(&trip.room);
    if loads.any(|(of, room)| of.delivery[stop] > room.0 || of.pickup[stop] > room.1)
        || !kind.serves[stop]
    {
        return 2;
    }
    let (mut first, mut last) = (1, trip.calls.len() - 1);
    for &before in &plain.predecessors[stop] {
        first = first.max(trip.position(before).map_or(0, |at| at + 1));
    }
    for &after in &fleet.successors[stop] {
        last = last.min(trip.position(after).unwrap_or(last));
    }
    let (into, out) = (fleet.cost_into.row(stop), plain.cost.row(stop));
    let (window, service) = (plain.window(stop), plain.service[stop]);
    let fixed = if trip.is_idle() { kind.fixed } else { 0 };
    let relatives = plain.predecessors[stop].len() + fleet.successors[stop].len();
    let mut work = 8 + relatives * trip.len() / 8;
    for (position, pair) in (first..).zip(trip.calls[(first - 1).min(last)..=last].windows(2)) {
        let (before, after) = (&pair[0], &pair[1]);
        let (there, on) = (into[before.node], out[after.node]);
        let detour = there + on - after.arc;
        // This wraps only on a forbidden arc, which is refused below.
        let extra = fleet.prices.travel.wrapping_mul(detour).wrapping_add(fixed);
        work += 1;
        // One branch that is seldom taken costs less than three that often are.
        let slack = (after.latest - window.open - service) | (window.close - before.leave);
        if slack | (limit - 1).saturating_sub(extra) < 0 {
            continue;
        }
        work += 2;
        let start = window.start(before.leave + drive(fleet, before.node, stop, there));
        let arrival = start + service + drive(fleet, stop, after.node, on);
        if start <= window.close && arrival <= after.latest && there.max(on) < FORBIDDEN {
            let mut added = extra;
            if !fleet.is_plain {
                added += fleet.costing(trip.kind).late_cost(stop, start);
                added += trip.delay_cost(fleet, position, arrival).min(fleet.ceiling);
            }
            limit = found(added, position);
            work += 4;
        }
    }
    work
}
