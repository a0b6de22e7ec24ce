//! Cheapest insertion with blinks, of one stop or of several that must share a vehicle.

use std::ops::Range;

use fastrand::Rng;

use super::draft::{Draft, NOBODY};
use super::resize::Resize;
use super::scan::{Spot, scan};
use super::tour::{Scratch, Tour};
use crate::fleet::Fleet;
use crate::search::{Halt, Search};

/// Where a stop could go, and what that adds to the value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    extra: i64,
    tour: usize,
    spot: Spot,
}

/// Finds places for stops.
pub struct Inserter {
    pub rng: Rng,
    /// How often a place is passed over, out of `u32::MAX`.
    blink: u32,
    /// Whether to take the first place that the evaluator allows, in the order of the relaxation's
    /// prices. On a long route that may be late, comparing them all takes far longer.
    pub is_hasty: bool,
    places: Vec<Place>,
    members: Vec<usize>,
    trial: Tour,
    chosen: Vec<usize>,
}

impl Inserter {
    pub fn new(seed: u64, blink: f64) -> Self {
        let (rng, blink) = (Rng::with_seed(seed), (blink * f64::from(u32::MAX)) as u32);
        let (places, members, chosen) = (vec![], vec![], vec![]);
        Self { rng, blink, is_hasty: false, places, members, trial: Tour::default(), chosen }
    }

    /// Serves `stop`, with those that must go with it, on one of `tours`, and says whether it did.
    /// Unless it `is_eager`, it pays no more than leaving them out costs. If a limit ends the
    /// search meanwhile, the draft is as it was.
    pub fn serve(
        &mut self,
        draft: &mut Draft,
        stop: usize,
        tours: Range<usize>,
        is_eager: bool,
        search: &mut Search,
    ) -> Result<bool, Halt> {
        let fleet = draft.fleet;
        let is_free = is_eager || fleet.is_required[stop];
        let bundle = fleet.bundle(stop);
        if bundle.len() == 1 {
            let limit = fleet.prices.skip[stop].filter(|_| !is_free).unwrap_or(i64::MAX);
            return self.serve_alone(draft, stop, tours, limit, search);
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
                && self.serve_together(draft, &members, tours.clone(), limit, search)?;
            if is_served {
                break;
            }
        }
        self.members = members;
        Ok(is_served)
    }

    /// Serves a stop that has no relatives on one of `tours`, for less than `limit`. If those are
    /// all the tours, one that lacks the room may move to a larger vehicle.
    fn serve_alone(
        &mut self,
        draft: &mut Draft,
        stop: usize,
        tours: Range<usize>,
        limit: i64,
        search: &mut Search,
    ) -> Result<bool, Halt> {
        let (fleet, may_upgrade) = (draft.fleet, tours.len() == draft.tours.len());
        let tours = tours.clone().zip(&draft.tours[tours]);
        let mut best = self.cheapest(fleet, &tours, stop, limit, &mut draft.scratch, search)?;
        let (mut moved, before) = (None, draft.value);
        if may_upgrade && fleet.has_sizes {
            let mut trial = std::mem::take(&mut self.trial);
            for Resize { from, to, extra } in draft.upgrades(stop) {
                let limit = best.map_or(limit, |place| place.extra);
                if extra < limit && draft.try_resize(from, to, &mut trial) {
                    let (change, tours) = (trial.value - draft.tours[from].value, [(to, &trial)]);
                    let left = limit.saturating_sub(change);
                    let place =
                        self.cheapest(fleet, &tours, stop, left, &mut draft.scratch, search)?;
                    if let Some(place) = place {
                        (best, moved) =
                            (Some(Place { extra: place.extra + change, ..place }), Some(from));
                    }
                }
            }
            self.trial = trial;
        }
        let Some(Place { extra, tour, spot }) = best else { return Ok(false) };
        if let Some(from) = moved {
            draft.hand_over(from, tour);
        }
        draft.insert(tour, spot, stop);
        debug_assert_eq!(draft.value - before, extra, "an insertion was mispriced");
        Ok(true)
    }

    /// Tries each place for the last of `members`, and then the cheapest for each one before it.
    /// In that order no load is on board before the stop that unloads it is on the tour.
    fn serve_together(
        &mut self,
        draft: &mut Draft,
        members: &[usize],
        mut tours: Range<usize>,
        mut limit: i64,
        search: &mut Search,
    ) -> Result<bool, Halt> {
        let fleet = draft.fleet;
        let relatives = members.iter().flat_map(|&stop| fleet.related(stop));
        draft.scratch.work +=
            members.iter().map(|&stop| fleet.successors[stop].len()).sum::<usize>();
        for owner in relatives.map(|other| draft.owner[other]).filter(|&owner| owner != NOBODY) {
            tours = tours.start.max(owner)..tours.end.min(owner + 1);
        }
        let Some((&last, others)) = members.split_last() else { return Ok(false) };
        let (scratch, mut firsts) = (&mut draft.scratch, Vec::new());
        for index in tours {
            let tour = &draft.tours[index];
            if members.iter().all(|&stop| fleet.kinds[tour.kind].serves[stop]) {
                scratch.work += scan(fleet, tour, last, limit, |extra, spot| {
                    firsts.push(Place { extra, tour: index, spot });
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
            let tour = &draft.tours[first.tour];
            trial.copy(tour);
            trial.insert(first.spot, last);
            let mut is_placed = trial.refresh(fleet, scratch);
            for &stop in others.iter().rev() {
                if !is_placed {
                    break;
                }
                let left = limit.saturating_sub(trial.value - tour.value);
                let place = self.cheapest(fleet, &[(0, &trial)], stop, left, scratch, search)?;
                is_placed = place.is_some_and(|place| {
                    trial.insert(place.spot, stop);
                    trial.refresh(fleet, scratch)
                });
            }
            scratch.bill_if_due(search)?;
            if is_placed && trial.value - tour.value < limit {
                (limit, best) = (trial.value - tour.value, Some(first.tour));
                self.chosen.clear();
                self.chosen.extend(trial.nodes());
            }
        }
        self.trial = trial;
        Ok(best.is_some_and(|index| draft.assign(index, &self.chosen)))
    }

    /// The place that adds least, if that is under `limit`.
    fn cheapest<'t>(
        &mut self,
        fleet: &Fleet,
        tours: &(impl IntoIterator<Item = (usize, &'t Tour)> + Clone),
        stop: usize,
        mut limit: i64,
        scratch: &mut Scratch,
        search: &mut Search,
    ) -> Result<Option<Place>, Halt> {
        let mut best = None;
        self.places.clear();
        scratch.work += 15;
        for (index, tour) in tours.clone() {
            scratch.work += scan(fleet, tour, stop, limit, |extra, spot| {
                let place = Place { extra, tour: index, spot };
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
        // The evaluator judges the places that the relaxation lets through, best first.
        self.places.sort_unstable();
        scratch.work += 8 * self.places.len();
        for place in &self.places {
            if place.extra >= limit || self.is_hasty && best.is_some() {
                break;
            }
            let Some((_, tour)) = tours.clone().into_iter().find(|own| own.0 == place.tour) else {
                continue;
            };
            scratch.path.clear();
            scratch.path.extend(tour.calls.iter().map(|call| call.node));
            place.spot.insert(&mut scratch.path, stop, tour.calls[0].node);
            let extra = scratch.value(fleet, tour.kind).map(|value| value - tour.value);
            if let Some(extra) = extra.filter(|&extra| extra < limit) {
                (best, limit) = (Some(Place { extra, ..*place }), extra);
            }
            scratch.bill_if_due(search)?;
        }
        Ok(best)
    }
}
