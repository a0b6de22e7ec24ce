//! When a vehicle can be at each stop at all, by any way there and any way home.

use crate::fleet::Fleet;
use crate::model::{FORBIDDEN, Window};
use crate::search::{Halt, Search};

/// Dijkstra's method over `nodes`, from the keys that they have by themselves. `step(from, key,
/// to)` is the key that `to` gets by way of `from`, and is never below `key`.
fn settle(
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

/// The least sum of `arc` from any of `depots` to each stop, by way of other stops.
pub fn shortest(
    fleet: &Fleet,
    depots: &[usize],
    arc: impl Fn(usize, usize) -> i64,
    search: &mut Search,
) -> Result<Vec<i64>, Halt> {
    let mut keys = vec![FORBIDDEN; fleet.day.plain.size()];
    for &stop in &fleet.stops {
        keys[stop] = depots.iter().map(|&depot| arc(depot, stop)).fold(FORBIDDEN, i64::min);
    }
    settle(&mut keys, fleet.stops.clone(), |from, key, to| key + arc(from, to), search)?;
    Ok(keys)
}

/// For each node, a window that holds the start of its service on every trip of this kind, as
/// the relaxation times that trip. It is empty for a node that no such trip serves.
pub fn windows(fleet: &Fleet, kind: usize, search: &mut Search) -> Result<Vec<Window>, Halt> {
    let (plain, trip) = (&fleet.day.plain, fleet.trip(kind));
    let (time, nodes) = (&trip.roads.time, 0..plain.size());
    let mut serves = fleet.kinds[kind].serves.clone();
    let ends: Vec<_> = trip.ends.iter().map(|end| end.0).collect();
    for sum in trip.sums() {
        let out = shortest(fleet, &[trip.start], |from, to| trip.amount(sum, from, to), search)?;
        let home = shortest(fleet, &ends, |to, from| trip.amount(sum, from, to), search)?;
        fleet.stops.iter().for_each(|&stop| serves[stop] &= out[stop] + home[stop] <= sum.most());
    }
    // No service starts sooner than the quickest way from the start after the stop's release.
    let mut released = vec![0; plain.size()];
    if fleet.has_releases {
        let out = shortest(fleet, &[trip.start], |from, to| time.at(from, to), search)?;
        for &stop in &fleet.stops {
            released[stop] = fleet.day.releases[stop].open + out[stop];
            serves[stop] &= released[stop] <= plain.close[stop];
        }
    }
    let stops: Vec<_> = nodes.clone().filter(|&node| serves[node]).collect();
    let forward = |from, time, to: usize| {
        let start = trip.serve(from, time, to).filter(|_| serves[to]);
        start.map_or(FORBIDDEN, |start| start.max(released[to]))
    };
    let mut first: Vec<_> =
        nodes.clone().map(|node| forward(trip.start, trip.departure.open, node)).collect();
    settle(&mut first, stops.clone(), forward, search)?;
    // Backward, the keys are times with their sign changed.
    let backward = |from: usize, key: i64, to: usize| {
        let latest = (-key - time.at(to, from)).min(plain.close[to]);
        if latest >= first[to] { -latest } else { FORBIDDEN }
    };
    let home = |node| trip.ends.iter().map(|&(end, by)| backward(end, -by, node)).min();
    let mut last: Vec<_> = nodes.filter_map(home).collect();
    settle(&mut last, stops, backward, search)?;
    Ok(first.iter().zip(last).map(|(&open, key)| Window { open, close: -key }).collect())
}
