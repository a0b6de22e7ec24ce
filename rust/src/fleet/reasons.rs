//! Why a plan leaves out a stop.

use super::Fleet;
use crate::model::Vehicle;
use crate::route::{Costing, Fault, Scratch};

/// What stands in the way of a stop and its partners. Each is a fact about all the vehicles that
/// the ones before it let through.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reason {
    /// No vehicle that can be used has the skills and is one that they are assigned to.
    Skills,
    /// None holds the amounts.
    Capacity,
    /// None can make a trip for them alone.
    Time,
    /// One could, but for its limit of this name.
    Limit(&'static str),
    /// One could, but the plan has no room for them, or none that is worth its price.
    Room,
}

/// A stop with its partners, to be put to one kind of vehicle after another.
pub struct Demand<'a> {
    fleet: &'a Fleet,
    stop: usize,
    /// The least capacity that they need in each dimension.
    loads: Vec<i64>,
    scratch: Scratch,
}

impl<'a> Demand<'a> {
    pub fn new(fleet: &'a Fleet, stop: usize) -> Self {
        let stops = || fleet.day.partners[stop].iter().copied().chain([stop]);
        let loads = fleet.day.loads.dimensions.iter().map(|of| {
            // What a stop gains is on board on leaving it, and what it loses on reaching it.
            let (delivery, pickup, gain) = stops().fold((0, 0, 0), |sum, stop| {
                (sum.0 + of.delivery[stop], sum.1 + of.pickup[stop], of.gain[stop].abs().max(sum.2))
            });
            gain.max(delivery).max(pickup)
        });
        Self { fleet, stop, loads: loads.collect(), scratch: Scratch::default() }
    }

    /// What stands between the stops and the vehicles of one kind.
    pub fn obstacle(&mut self, kind: usize) -> Reason {
        let (fleet, stop) = (self.fleet, self.stop);
        let (own, partners) = (&fleet.kinds[kind], &fleet.day.partners[stop]);
        if own.count == 0 || !own.serves[stop] || partners.iter().any(|&other| !own.serves[other]) {
            return Reason::Skills;
        }
        if self.loads.iter().zip(&own.vehicle.capacity).any(|(load, limit)| load > limit) {
            return Reason::Capacity;
        }
        let (start, end) = (own.vehicle.start, own.vehicle.end);
        let path: &[usize] = match partners[..] {
            [] => &[start, stop, end],
            [other] if fleet.successors[stop].contains(&other) => &[start, stop, other, end],
            [other] => &[start, other, stop, end],
            // Longer chains of shipments can be served in more than one order.
            _ => return Reason::Room,
        };
        let costing = fleet.costing(kind);
        let Err(fault) = costing.judge(path, &mut self.scratch) else { return Reason::Room };
        let vehicle = &own.vehicle;
        if vehicle.max_duration.is_none() && vehicle.limits.is_empty() {
            return if fault == Fault::Capacity { Reason::Capacity } else { Reason::Time };
        }
        // A limit is the reason only if all would be well without limits.
        let vehicle = &Vehicle { max_duration: None, limits: Vec::new(), ..vehicle.clone() };
        match (Costing { vehicle, ..costing }.judge(path, &mut self.scratch), fault) {
            (Err(Fault::Capacity), _) => Reason::Capacity,
            (Err(_), _) => Reason::Time,
            (Ok(_), Fault::Limit(name)) => Reason::Limit(name),
            (Ok(_), _) => Reason::Limit("max_duration"),
        }
    }
}

impl Fleet {
    /// Whether `other` is `stop` or one of its partners.
    pub(super) fn is_tied(&self, stop: usize, other: usize) -> bool {
        other == stop || self.day.partners[stop].binary_search(&other).is_ok()
    }

    /// Why `stop` may have been left out.
    pub fn reason(&self, stop: usize) -> Reason {
        let (mut demand, mut nearest) = (Demand::new(self, stop), Reason::Skills);
        for kind in 0..self.kinds.len() {
            if nearest < Reason::Room {
                nearest = nearest.max(demand.obstacle(kind));
            }
        }
        nearest
    }
}
