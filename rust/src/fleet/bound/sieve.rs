//! A bound on the plans that have a route with a given beginning. Prices that bound the whole fleet
//! leave each route an excess, and labels from the far end bound that of the rest of the route.

use super::memory::Memory;
use super::network::{Network, TICKS};
use super::pricing::{Pricing, Question};
use super::proof::Proof;
use crate::search::{Halt, Search};

/// A way from a stop to the end, with the stop itself.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Completion {
    /// What a route's excess is at least, beyond its value and prices up to the stop.
    cost: i64,
    /// How long before the last tick the service must start.
    time: u16,
    load: u16,
}

/// The prices and the load of some stops.
#[derive(Clone, Copy, Default)]
pub struct Visited {
    worth: i64,
    load: usize,
}

pub struct Sieve<'a> {
    network: Network<'a>,
    proof: Proof,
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
        for (kind, &toll) in proof.tolls.iter().enumerate() {
            let question = Question { kind, prices: &proof.prices, toll, tolerance: 0, depth };
            let Some(pricing) = Pricing::run(&network, exits, question, search)? else {
                return Ok(None);
            };
            // A true route earns each discount at most once.
            let discounts: i64 = pricing.discounts.iter().copied().map(i64::from).sum();
            let mut lists = vec![Vec::new(); proof.prices.len()];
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
        Ok(Some(Self { network, proof, completions }))
    }

    pub fn visited(&self, stops: impl Iterator<Item = usize>) -> Visited {
        stops.fold(Visited::default(), |sum, stop| Visited {
            worth: sum.worth + i64::from(self.proof.prices[stop]),
            load: sum.load + self.network.amounts.get(stop).map_or(0, |&amount| amount.into()),
        })
    }

    /// A bound on the complete plans in which a route of this kind serves the stops `before`, and
    /// then starts to serve `stop` at `time`, for `value` without its fixed cost.
    pub fn bound(&self, kind: usize, before: Visited, stop: usize, time: i64, value: i64) -> i128 {
        let network = &self.network;
        let limit = network.limits.get(kind).map_or(0, |&limit| limit.into());
        let room = usize::checked_sub(limit, before.load);
        let left = (TICKS - 1).checked_sub(network.ticks(time).into());
        let fits =
            |rest: &&Completion| Some(rest.time.into()) <= left && Some(rest.load.into()) <= room;
        self.completions[kind][stop].iter().find(fits).map_or(i128::MAX, |rest| {
            let so_far = network.scaled((value + network.fleet.kinds[kind].fixed).into());
            network.value(self.proof.bound + i64::from(so_far) - before.worth + rest.cost)
        })
    }

    /// Prices in the units of a value: of each node, and of a vehicle of each kind. They are close
    /// to those that prove the bound.
    pub fn prices(&self) -> (Vec<i128>, Vec<i128>) {
        let values =
            |costs: &[i32]| costs.iter().map(|&cost| self.network.value(cost.into())).collect();
        (values(&self.proof.prices), values(&self.proof.tolls))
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
