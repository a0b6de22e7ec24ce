//! What a route uses up, apart from time. Of each counter, less is better.
//!
//! They are a slice of integers, so that an exact search can keep those of many routes in one list.

use super::{Costing, Fault, Next};
use crate::model::Dimension;

/// The number of reloads so far, and the release time of the present trip with its sign changed.
/// One counter for each of the vehicle's limits follows, and then two for each dimension of load.
const RELOADS: usize = 0;
const RELEASE: usize = 1;
const LIMITS: usize = 2;

/// The load of a trip after it serves `node`: what is on board, and the most that has been. Both
/// leave out the deliveries still to come. Each of those was on board all along, so it raises
/// every load so far.
#[inline]
pub fn load_after([now, peak]: [i64; 2], of: &Dimension, node: usize) -> [i64; 2] {
    let now = now + of.gain[node];
    [now, (peak + of.delivery[node]).max(now)]
}

impl Costing<'_> {
    /// The counters at the start, for a trip that waits for the release of the node `last`.
    pub fn first_counters(&self, last: usize) -> impl Iterator<Item = i64> + use<> {
        let others = self.vehicle.limits.len() + 2 * self.day.loads.dimensions.len();
        [0, -self.day.releases[last].open].into_iter().chain(std::iter::repeat_n(0, others))
    }

    /// How many reloads these counters have seen.
    pub fn reloads(counters: &[i64]) -> usize {
        counters[RELOADS] as usize
    }

    /// Takes the counters from `from` to the next call. No counter ever falls within a trip, so
    /// after a fault no way on is feasible.
    #[inline]
    pub fn count(&self, counters: &mut [i64], from: usize, next: Next) -> Result<(), Fault> {
        let (day, vehicle, to) = (self.day, self.vehicle, self.node(next));
        let (own, others) = counters.split_at_mut(LIMITS);
        let (sums, loads) = others.split_at_mut(vehicle.limits.len());
        match next {
            Next::Stop(node) if day.releases[node].open > -own[RELEASE] => return Err(Fault::Time),
            Next::Stop(node) => {
                let dimensions = day.loads.dimensions.iter().zip(&vehicle.capacity);
                for (load, (of, &limit)) in loads.as_chunks_mut().0.iter_mut().zip(dimensions) {
                    *load = load_after(*load, of, node);
                    if load[1] > limit {
                        return Err(Fault::Capacity);
                    }
                }
            }
            Next::Reload(_) if own[RELOADS] >= vehicle.reloads as i64 => {
                return Err(Fault::Limit("reloads"));
            }
            Next::Reload(last) => {
                (own[RELOADS], own[RELEASE]) = (own[RELOADS] + 1, -day.releases[last].open);
                loads.fill(0);
            }
            Next::End => {}
        }
        for (sum, limit) in sums.iter_mut().zip(&vehicle.limits) {
            *sum += limit.meter.amount(vehicle, &day.plain, from, to);
            if *sum > limit.most {
                return Err(Fault::Limit(limit.meter.name()));
            }
        }
        Ok(())
    }
}
