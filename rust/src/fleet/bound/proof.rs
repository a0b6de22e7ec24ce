//! From any duals to a bound on every complete plan, in integers.

use super::memory::Memory;
use super::network::{DEAREST, Network};
use super::pricing::{Pricing, Question};
use crate::fleet::Route;
use crate::fleet::pool::Duals;
use crate::search::{Halt, Search};

/// Integer prices, and the bound that they prove.
pub struct Proof {
    /// The price of each node, less its discount, and what a route of each kind pays.
    pub prices: Vec<i32>,
    pub tolls: Vec<i32>,
    /// With them, no route of each kind has less excess than this, which is at most zero.
    pub least: Vec<i32>,
    /// A complete plan costs at least this, plus what its routes' excesses are above the least.
    pub bound: i64,
    /// Routes that the duals overpaid.
    pub routes: Vec<Route>,
}

/// What `duals` prove, whatever they are, with a [`Question`]'s tolerance and depth. `None` if the
/// memory does not suffice.
pub fn prove(
    network: &Network,
    memory: &mut Memory,
    duals: Duals,
    (tolerance, depth): (i32, i32),
    search: &mut Search,
) -> Result<Option<Proof>, Halt> {
    let (fleet, whole) = (network.fleet, |dual: f64| (dual as i32).clamp(-DEAREST, DEAREST));
    let capped = |(stop, &dual): (usize, &f64)| whole(dual).min(network.absence(stop));
    let prices: Vec<_> = duals.stops.iter().enumerate().map(capped).collect();
    let bonus = whole(duals.bonus).max(0);
    let Some(exits) = memory.exits(network, search)? else { return Ok(None) };
    let bound = i64::from(bonus) * fleet.fewest_routes as i64;
    let mut proof =
        Proof { prices: prices.clone(), tolls: vec![], least: vec![], bound, routes: vec![] };
    for (kind, own) in fleet.kinds.iter().enumerate() {
        let toll = whole(duals.tolls[kind]).max(0) - bonus;
        let question = Question { kind, prices: &prices, toll, tolerance, depth };
        let Some(pricing) = Pricing::run(network, exits, question, search)? else {
            return Ok(None);
        };
        for ((lowered, price), discount) in
            proof.prices.iter_mut().zip(&prices).zip(&pricing.discounts)
        {
            *lowered = (price - discount).min(*lowered);
        }
        proof.bound += own.count as i64 * i64::from(pricing.least - toll - bonus);
        proof.tolls.push(toll);
        proof.least.push(pricing.least);
        // Each kind has its share of the memory for routes, which also go into the pool.
        let mut room = search.budget.memory / 16 / fleet.kinds.len();
        for stops in pricing.routes() {
            let Some(left) = room.checked_sub(200 + 20 * stops.len()) else { break };
            room = left;
            proof.routes.push(Route { kind, stops });
        }
    }
    proof.bound += fleet.stops.iter().map(|&stop| i64::from(proof.prices[stop])).sum::<i64>();
    Ok(Some(proof))
}
