//! The bounds that take one look at each arc, and the plain reasons why no plan is complete.

use super::reach;
use crate::fleet::reasons::Demand;
use crate::fleet::{Fleet, Reason};
use crate::model::FORBIDDEN;
use crate::search::{Halt, Search};

/// A bound on every complete plan. It is past the ceiling if there is none.
pub fn first(fleet: &Fleet, search: &mut Search) -> Result<i64, Halt> {
    let routes = fleet.fewest_routes;
    if routes > fleet.most_routes() || has_hopeless_stop(fleet, search)? {
        return Ok(fleet.ceiling + 1);
    }
    let mut fixed: Vec<_> =
        fleet.kinds.iter().flat_map(|kind| vec![kind.fixed; kind.count.min(routes)]).collect();
    fixed.sort_unstable();
    let fixed: i128 = fixed[..routes].iter().map(|&price| i128::from(price)).sum();
    let rest = entries(fleet, routes, search)?.max(radial(fleet, search)?);
    Ok((fixed + rest).min(i128::from(fleet.ceiling) + 1) as i64)
}

/// Whether some stop that must be served is beyond every vehicle.
fn has_hopeless_stop(fleet: &Fleet, search: &mut Search) -> Result<bool, Halt> {
    let obstacle = |stop: usize, kind: usize, search: &mut Search| {
        let breaks = fleet.kinds[kind].vehicle.breaks.len();
        search.charge(100 + 2 * fleet.day.partners[stop].len() + 4 * breaks)?;
        Ok::<_, Halt>(Demand::new(fleet, stop).obstacle(kind))
    };
    let mut doubtful = fleet.stops.clone();
    doubtful.retain(|&stop| fleet.is_required[stop]);
    for kind in 0..fleet.kinds.len() {
        for stop in std::mem::take(&mut doubtful) {
            doubtful.extend((obstacle(stop, kind, search)? != Reason::Room).then_some(stop));
        }
    }
    // A way through other stops may be quicker than a trip for one alone.
    for kind in 0..fleet.kinds.len() {
        let mut late = Vec::new();
        for stop in std::mem::take(&mut doubtful) {
            let is_late = obstacle(stop, kind, search)? == Reason::Time;
            if is_late { &mut late } else { &mut doubtful }.push(stop);
        }
        if !late.is_empty() {
            let windows = reach::windows(fleet, kind, search)?;
            doubtful.extend(late.iter().filter(|&&stop| windows[stop].open > windows[stop].close));
        }
    }
    Ok(!doubtful.is_empty())
}

/// Each stop is entered by an arc or paid for, and each of `routes` routes enters an end.
fn entries(fleet: &Fleet, routes: usize, search: &mut Search) -> Result<i128, Halt> {
    let plain = &fleet.day.plain;
    let price =
        |cost: Option<i64>| i128::from(fleet.prices.travel) * i128::from(cost.unwrap_or(FORBIDDEN));
    let ends = fleet.kinds.iter().map(|kind| fleet.cost_into.row(kind.vehicle.end));
    let home = ends.flat_map(|row| fleet.stops.iter().map(|&stop| row[stop])).min();
    let mut sum = routes as i128 * price(home);
    for &stop in &fleet.stops {
        search.charge(fleet.stops.len() + fleet.kinds.len())?;
        let into = fleet.cost_into.row(stop);
        let starts = fleet.kinds.iter().map(|kind| into[kind.vehicle.start]);
        let mut least = starts.min().unwrap_or(FORBIDDEN);
        for &from in &fleet.stops {
            if into[from] < least && plain.serve(from, plain.open[from], stop).is_some() {
                least = into[from];
            }
        }
        sum += price(Some(least)).min(fleet.prices.skip[stop].map_or(i128::MAX, i128::from));
    }
    Ok(sum)
}

/// A route costs at least the cheapest way out to any of its stops and home. So each stop pays
/// for that way in proportion to the part of the largest vehicle that it fills.
fn radial(fleet: &Fleet, search: &mut Search) -> Result<i128, Halt> {
    let (plain, mut best) = (&fleet.day.plain, 0);
    if fleet.day.loads.dimensions.is_empty() {
        return Ok(0);
    }
    let [mut out, mut home] = [(); 2].map(|()| vec![FORBIDDEN; plain.size()]);
    for vehicle in fleet.kinds.iter().map(|kind| &kind.vehicle) {
        for &stop in &fleet.stops {
            out[stop] = out[stop].min(plain.cost.at(vehicle.start, stop));
            home[stop] = home[stop].min(fleet.cost_into.at(vehicle.end, stop));
        }
    }
    for (keys, cost) in [(&mut out, &plain.cost), (&mut home, &fleet.cost_into)] {
        reach::settle(keys, fleet.stops.clone(), |from, key, to| key + cost.at(from, to), search)?;
    }
    for (index, of) in fleet.day.loads.dimensions.iter().enumerate() {
        let largest = fleet.kinds.iter().map(|kind| kind.vehicle.capacity[index]).max();
        let largest = i128::from(largest.unwrap_or(1).max(1));
        for amounts in [&of.delivery, &of.pickup] {
            let share = |&stop: &usize| {
                let way = i128::from(fleet.prices.travel) * i128::from(out[stop] + home[stop]);
                let share = way.min(fleet.ceiling.into()) * i128::from(amounts[stop]) / largest;
                share.min(fleet.prices.skip[stop].map_or(i128::MAX, i128::from))
            };
            best = best.max(fleet.stops.iter().map(share).sum());
        }
    }
    Ok(best)
}
