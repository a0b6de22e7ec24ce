//! A bound on the plans that have a route with a given beginning. Duals that bound the whole fleet
//! leave each route a reduced cost, and labels from the far end bound that of the rest of the route.

use super::memory::Memory;
use super::network::{Network, TICKS};
use super::pricing::{Pricing, Question};
use super::proof::Proof;
use crate::search::{Halt, Search};

/// A way from a stop to the end, with the stop itself.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Completion {
    /// What a route's reduced cost is at least, beyond its value and duals up to the stop.
    cost: i64,
    /// How long before the last tick the service must start.
    time: u16,
    load: u16,
}

/// The duals and the load of some stops.
#[derive(Clone, Copy, Default)]
pub struct Visited {
    worth: i64,
    load: usize,
}

pub struct Sieve<'a> {
    network: Network<'a>,
    proof: Proof,
    /// For each kind, the part of its fixed cost that the network counts for a trip.
    trip_costs: Vec<i64>,
    /// For each kind and node, the undominated completions, cheapest first.
    completions: Vec<Vec<Vec<Completion>>>,
}

impl<'a> Sieve<'a> {
    /// `depth` is as in a [`Question`]. `None` if the memory does not suffice.
    pub fn new(
        network: &Network<'a>,
        memory: &Memory,
        proof: Proof,
        depth: i32,
        search: &mut Search,
    ) -> Result<Option<Self>, Halt> {
        let (network, mut memory) = (network.reversed(), memory.without_exits());
        let Some(exits) = memory.exits(&network, search)? else { return Ok(None) };
        let (mut completions, mut bytes) = (Vec::new(), 0);
        for (kind, &vehicle_dual) in proof.vehicle_duals.iter().enumerate() {
            let question =
                Question { kind, stop_duals: &proof.stop_duals, vehicle_dual, tolerance: 0, depth };
            let Some(pricing) = Pricing::run(&network, exits, question, search)? else {
                return Ok(None);
            };
            // A true route earns each discount at most once.
            let discounts: i64 = pricing.discounts.iter().copied().map(i64::from).sum();
            let mut lists = vec![Vec::new(); proof.stop_duals.len()];
            for label in &pricing.labels {
                let cost = i64::from(label.cost) - discounts - i64::from(proof.least[kind]);
                let (time, load) = (label.time, label.load);
                lists[usize::from(label.node)].push(Completion { cost, time, load });
            }
            for list in &mut lists {
                let work = thin(list);
                search.charge(work)?;
                bytes += size_of::<Completion>() * list.capacity();
            }
            if bytes > search.budget.memory / 16 {
                return Ok(None);
            }
            completions.push(lists);
        }
        let trip_costs =
            (0..completions.len()).map(|kind| network.fleet.trip(kind).fixed).collect();
        Ok(Some(Self { network, proof, trip_costs, completions }))
    }

    pub fn visited(&self, stops: impl Iterator<Item = usize>) -> Visited {
        stops.fold(Visited::default(), |sum, stop| Visited {
            worth: sum.worth + i64::from(self.proof.stop_duals[stop]),
            load: sum.load + self.network.amounts.get(stop).map_or(0, |&amount| amount.into()),
        })
    }

    /// A bound on the complete plans in which a route of this kind serves the stops `before` and
    /// makes so many `reloads`, and then starts to serve `stop` at `time`, for `value` so far.
    pub fn bound(
        &self,
        (kind, reloads): (usize, usize),
        before: Visited,
        stop: usize,
        (time, value): (i64, i64),
    ) -> i128 {
        let (network, own) = (&self.network, &self.network.fleet.kinds[kind]);
        let limit = network.limits.get(kind).map_or(0, |&limit| limit.into());
        let room = usize::checked_sub(limit, if reloads == 0 { before.load } else { 0 });
        let left = (TICKS - 1).checked_sub(network.ticks(time).into());
        let fits =
            |rest: &&Completion| Some(rest.time.into()) <= left && Some(rest.load.into()) <= room;
        self.completions[kind][stop].iter().find(fits).map_or(i128::MAX, |rest| {
            // The trips still to come have their parts of the fixed cost in the bound already.
            let later = self.trip_costs[kind] * (own.vehicle.reloads - reloads) as i64;
            let so_far = i64::from(network.scaled((value - later).into()));
            let earlier = reloads as i64 * i64::from(self.proof.vehicle_duals[kind]);
            network.value(self.proof.bound + so_far + earlier - before.worth + rest.cost)
        })
    }

    /// Duals in the units of a value: of each node, and of a vehicle of each kind. They are close
    /// to those that prove the bound.
    pub fn duals(&self) -> (Vec<i128>, Vec<i128>) {
        let values =
            |costs: &[i32]| costs.iter().map(|&cost| self.network.value(cost.into())).collect();
        (values(&self.proof.stop_duals), values(&self.proof.vehicle_duals))
    }
}

/// Sorts `list`, drops what is dominated, and returns the work.
fn thin(list: &mut Vec<Completion>) -> usize {
    list.sort_unstable();
    let (mut kept, mut work) = (Vec::<Completion>::new(), 40 * list.len());
    for &rest in &*list {
        work += kept.len() / 2;
        if !kept.iter().rev().any(|cheaper| cheaper.time <= rest.time && cheaper.load <= rest.load)
        {
            kept.push(rest);
        }
    }
    *list = kept;
    work
}
