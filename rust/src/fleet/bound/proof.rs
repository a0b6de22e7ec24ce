//! From any duals to a bound on every complete plan, in integers.

use super::memory::Memory;
use super::network::{DEAREST, Network};
use super::pricing::{Pricing, Question};
use crate::fleet::Route;
use crate::fleet::pool::Duals;
use crate::search::{Halt, Search};

/// Integer duals, and the bound that they prove.
pub struct Proof {
    /// The dual of each node, less its discount, and what a route of each kind adds for its vehicle.
    pub stop_duals: Vec<i32>,
    pub vehicle_duals: Vec<i32>,
    /// With them, no route of each kind has less reduced cost than this, which is at most zero.
    pub least: Vec<i32>,
    /// A complete plan costs at least this, plus what its routes' reduced costs are above the least.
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
    let stop_duals: Vec<_> = duals.stops.iter().enumerate().map(capped).collect();
    let route_dual = whole(duals.route_dual).max(0);
    let Some(exits) = memory.exits(network, search)? else { return Ok(None) };
    let bound = i64::from(route_dual) * fleet.demands.trips.fewest as i64;
    let mut proof = Proof {
        stop_duals: stop_duals.clone(),
        vehicle_duals: vec![],
        least: vec![],
        bound,
        routes: vec![],
    };
    for (kind, &count) in fleet.demands.trips.counts.iter().enumerate() {
        let vehicle_dual = whole(duals.vehicles[kind]).max(0) - route_dual;
        let question = Question { kind, stop_duals: &stop_duals, vehicle_dual, tolerance, depth };
        let Some(pricing) = Pricing::run(network, exits, question, search)? else {
            return Ok(None);
        };
        for ((lowered, dual), discount) in
            proof.stop_duals.iter_mut().zip(&stop_duals).zip(&pricing.discounts)
        {
            *lowered = (dual - discount).min(*lowered);
        }
        proof.bound += count as i64 * i64::from(pricing.least - vehicle_dual - route_dual);
        proof.vehicle_duals.push(vehicle_dual);
        proof.least.push(pricing.least);
        // Each kind has its share of the memory for routes, which also go into the pool.
        let mut room = search.budget.memory / 16 / fleet.kinds.len();
        for stops in pricing.routes() {
            let Some(left) = room.checked_sub(200 + 20 * stops.len()) else { break };
            room = left;
            proof.routes.push(Route { kind, stops, reloads: Vec::new() });
        }
    }
    proof.bound += fleet.stops.iter().map(|&stop| i64::from(proof.stop_duals[stop])).sum::<i64>();
    Ok(Some(proof))
}
