//! Moving a full tour to a larger vehicle that is idle, to make room for one more stop.
//!
//! Without this move, a stop that does not fit starts a new route, and a fleet of several sizes
//! ends up with too many small vehicles.

use std::collections::HashMap;

use super::draft::{Draft, NOBODY};
use super::tour::Tour;
use crate::fleet::Kind;
use crate::tuning::TUNING;

/// Whether any two kinds have the same ends, and differ in what they hold.
pub fn has_sizes(kinds: &[Kind]) -> bool {
    let mut known = HashMap::new();
    kinds.iter().any(|Kind { vehicle, .. }| {
        *known.entry((vehicle.start, vehicle.end)).or_insert(&vehicle.capacity) != &vehicle.capacity
    })
}

/// The tour `from` on the vehicle of the idle tour `to`, which adds about `extra`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Resize {
    pub extra: i64,
    pub from: usize,
    pub to: usize,
}

impl Draft<'_> {
    /// The cheapest move of each tour near `stop` that lacks the room for it, cheapest first.
    pub fn upgrades(&mut self, stop: usize) -> Vec<Resize> {
        let (fleet, idle) = (self.fleet, self.idle_tours());
        let near = fleet.neighbours[stop].iter().take(TUNING.fleet.upgrades);
        let mut full: Vec<_> = near.map(|&other| self.owner[other]).collect();
        full.retain(|&index| index != NOBODY && !self.tours[index].has_room(fleet, 0, stop));
        full.sort_unstable();
        full.dedup();
        let cheapest = |&from: &usize| self.cheapest_resize(from, stop, &idle);
        let mut upgrades: Vec<_> = full.iter().filter_map(cheapest).collect();
        upgrades.sort_unstable();
        upgrades
    }

    /// Makes `trial` the tour `from` on the vehicle of `to`, and says whether that keeps the rules.
    pub fn try_resize(&mut self, from: usize, to: usize, trial: &mut Tour) -> bool {
        trial.copy(&self.tours[from]);
        trial.kind = self.tours[to].kind;
        self.scratch.work += 10 + 2 * trial.len();
        let serves = &self.fleet.kinds[trial.kind].serves;
        trial.stops().all(|stop| serves[stop]) && trial.refresh(self.fleet, &mut self.scratch)
    }

    /// Makes a move that [`Self::try_resize`] has passed.
    pub fn hand_over(&mut self, from: usize, to: usize) {
        let nodes: Vec<_> = self.tours[from].nodes().collect();
        self.assign(from, &[]);
        self.assign(to, &nodes);
    }

    /// An idle tour of each kind that has one.
    fn idle_tours(&mut self) -> Vec<Option<usize>> {
        let mut idle = vec![None; self.fleet.kinds.len()];
        for (index, tour) in self.tours.iter().enumerate().filter(|own| own.1.is_idle()) {
            idle[tour.kind] = Some(index);
        }
        self.scratch.work += 50 + self.tours.len() / 2;
        idle
    }

    /// The cheapest of the `idle` vehicles that have the ends of the tour `from`, and room for its
    /// loads and those of `stop`. A tour of several trips stays where it is.
    fn cheapest_resize(
        &mut self,
        from: usize,
        stop: usize,
        idle: &[Option<usize>],
    ) -> Option<Resize> {
        self.scratch.work += 3 * idle.len();
        let (fleet, tour) = (self.fleet, &self.tours[from]);
        let own = &fleet.kinds[tour.kind];
        if tour.is_idle() || !tour.reloads.is_empty() {
            return None;
        }
        let ends = |kind: &Kind| (kind.vehicle.start, kind.vehicle.end);
        let price = |Kind { prices, .. }: &Kind| {
            prices.travel.saturating_mul(tour.travel).saturating_add(prices.fixed)
        };
        let holds = |kind: &Kind| {
            let limits = kind.vehicle.capacity.iter().zip(&own.vehicle.capacity);
            let mut loads = fleet.day.loads.dimensions.iter().zip(&tour.room).zip(limits);
            loads.all(|((of, room), (new, old))| {
                (room.0 - of.delivery[stop]).min(room.1 - of.pickup[stop]) + new - old >= 0
            })
        };
        let kinds = fleet.kinds.iter().zip(idle).filter_map(|(kind, to)| Some((kind, (*to)?)));
        let apt = kinds.filter(|(kind, _)| ends(kind) == ends(own) && holds(kind));
        apt.map(|(kind, to)| Resize { extra: price(kind) - price(own), from, to }).min()
    }
}
