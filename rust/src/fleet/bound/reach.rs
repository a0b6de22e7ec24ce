//! When a vehicle can be at each stop at all, by any way there and any way home.

use crate::fleet::Fleet;
use crate::model::{FORBIDDEN, Hours, Window};
use crate::search::{Halt, Search};

/// The latest time at which a vehicle of this kind may end.
pub fn deadline(fleet: &Fleet, kind: usize) -> i64 {
    let vehicle = &fleet.kinds[kind].vehicle;
    let is_soft = fleet.prices.late[vehicle.end].is_some();
    if is_soft { fleet.day.plain.horizon } else { vehicle.arrival.as_slice().close() }
}

/// Dijkstra's method over `nodes`, from the keys that they have by themselves. `step(from, key,
/// to)` is the key that `to` gets by way of `from`, and is never below `key`.
pub fn settle(
    keys: &mut [i64],
    mut nodes: Vec<usize>,
    step: impl Fn(usize, i64, usize) -> i64,
    search: &mut Search,
) -> Result<(), Halt> {
    while let Some(index) = (0..nodes.len()).min_by_key(|&index| keys[nodes[index]]) {
        let from = nodes.swap_remove(index);
        let key = keys[from];
        if key >= FORBIDDEN {
            break;
        }
        for &to in &nodes {
            keys[to] = keys[to].min(step(from, key, to));
        }
        search.charge(2 * nodes.len())?;
    }
    Ok(())
}

/// For each node, a window that holds the start of its service on every route of this kind, as
/// the plain relaxation times that route. It is empty for a node that no such route serves.
pub fn windows(fleet: &Fleet, kind: usize, search: &mut Search) -> Result<Vec<Window>, Halt> {
    let (plain, own) = (&fleet.day.plain, &fleet.kinds[kind]);
    let (vehicle, nodes) = (&own.vehicle, 0..plain.size());
    let stops: Vec<_> = nodes.clone().filter(|&node| own.serves[node]).collect();
    let forward = |from, time, to| {
        plain.serve(from, time, to).filter(|_| own.serves[to]).unwrap_or(FORBIDDEN)
    };
    let mut first: Vec<_> =
        nodes.clone().map(|node| forward(vehicle.start, vehicle.departure.open, node)).collect();
    settle(&mut first, stops.clone(), forward, search)?;
    // Backward, the keys are times with their sign changed.
    let backward = |from: usize, key: i64, to: usize| {
        let latest = (-key - plain.time.at(to, from)).min(plain.close[to]);
        if latest >= first[to] { -latest } else { FORBIDDEN }
    };
    let mut last: Vec<_> =
        nodes.map(|node| backward(vehicle.end, -deadline(fleet, kind), node)).collect();
    settle(&mut last, stops, backward, search)?;
    Ok(first.iter().zip(last).map(|(&open, key)| Window { open, close: -key }).collect())
}
