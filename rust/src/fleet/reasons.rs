//! Why a plan leaves out a stop.

use super::{Fleet, Route};

/// What stands in the way of a stop and its partners. Each is a fact about all the vehicles that
/// the ones before it let through.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reason {
    /// No vehicle has the skills.
    Skills,
    /// None holds the amounts.
    Capacity,
    /// None can make a trip for them alone.
    Time,
    /// One could, but the plan has no room for them, or none that is worth its price.
    Room,
}

impl Fleet {
    /// What stands between `stop` and the vehicles of one kind.
    pub(super) fn obstacle(&self, stop: usize, kind: usize) -> Reason {
        let partners = &self.day.partners[stop];
        let is_tied = |&other: &usize| other == stop || partners.contains(&other);
        let stops: Vec<_> = self.bundle(stop).iter().copied().filter(is_tied).collect();
        let (costing, own) = (self.costing(kind), &self.kinds[kind]);
        let sum = |amounts: &[i64]| stops.iter().map(|&stop| amounts[stop]).sum::<i64>();
        let mut limits = self.day.loads.dimensions.iter().zip(&own.vehicle.capacity);
        if stops.iter().any(|&stop| !own.serves[stop]) {
            return Reason::Skills;
        }
        // What a stop gains is on board on leaving it, and what it loses on reaching it.
        if limits.any(|(of, &limit)| {
            sum(&of.delivery).max(sum(&of.pickup)) > limit
                || stops.iter().any(|&stop| of.gain[stop].abs() > limit)
        }) {
            return Reason::Capacity;
        }
        // Longer chains of shipments can be served in more than one order.
        let has_one_order = stops.len() <= 2;
        let mut front = Vec::new();
        costing.depart(|label| front.push(label));
        let value = costing.follow(&mut front, self.path(&Route { kind, stops }), &mut 0);
        if value.is_none() && has_one_order { Reason::Time } else { Reason::Room }
    }

    /// Why `stop` may have been left out.
    pub fn reason(&self, stop: usize) -> Reason {
        let mut nearest = Reason::Skills;
        for kind in 0..self.kinds.len() {
            if nearest < Reason::Room {
                nearest = nearest.max(self.obstacle(stop, kind));
            }
        }
        nearest
    }
}
