//! The bounds that take one look at each arc, and the plain reasons why no plan is complete.

use std::collections::BTreeMap;

use super::reach;
use crate::fleet::reasons::Demand;
use crate::fleet::relaxed::{Demands, Supply, Trip};
use crate::fleet::{Fleet, Kind, Reason};
use crate::model::{FORBIDDEN, Matrix};
use crate::search::{Halt, Search};

/// A bound on every complete plan. It is past the ceiling if there is none.
pub fn first(fleet: &Fleet, search: &mut Search) -> Result<i64, Halt> {
    let Demands { routes, trips, .. } = &fleet.demands;
    let is_short = |supply: &Supply| {
        supply.fewest > supply.counts.iter().sum::<usize>().min(fleet.stops.len())
    };
    if is_short(routes) || is_short(trips) || has_hopeless_stop(fleet, search)? {
        return Ok(fleet.ceiling + 1);
    }
    let each = |kind: &Kind| vec![kind.prices.fixed; kind.count.min(routes.fewest)];
    let mut fixed: Vec<_> = fleet.kinds.iter().flat_map(each).collect();
    fixed.sort_unstable();
    let fixed: i128 = fixed[..routes.fewest].iter().map(|&price| i128::from(price)).sum();
    let groups = Group::all(fleet);
    let rest = entries(fleet, &groups, search)?.max(radial(fleet, &groups, search)?);
    Ok((fixed + rest).min(i128::from(fleet.ceiling) + 1) as i64)
}

/// The kinds that share their roads, as one that has all their ends and their lowest prices.
struct Group<'a> {
    trip: Trip<'a>,
    starts: Vec<usize>,
    cost_into: &'a Matrix,
}

impl<'a> Group<'a> {
    fn all(fleet: &'a Fleet) -> Vec<Self> {
        let mut groups = BTreeMap::new();
        for (index, kind) in fleet.kinds.iter().enumerate() {
            let new =
                || Self { trip: fleet.trip(index), starts: vec![], cost_into: &kind.cost_into };
            let (group, own) = (groups.entry(kind.roads).or_insert_with(new), fleet.trip(index));
            let (travel, time) = group.trip.rates;
            group.trip.rates = (travel.min(own.rates.0), time.min(own.rates.1));
            group.trip.ends.extend(own.ends);
            group.starts.push(own.start);
        }
        for group in groups.values_mut() {
            group.trip.ends.sort_unstable();
            group.trip.ends.dedup_by_key(|end| end.0);
        }
        groups.into_values().collect()
    }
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
    // A way through other stops may be quicker or shorter than a trip for one alone.
    for kind in 0..fleet.kinds.len() {
        let mut late = Vec::new();
        for stop in std::mem::take(&mut doubtful) {
            let is_late = matches!(obstacle(stop, kind, search)?, Reason::Time | Reason::Limit(_));
            if is_late { &mut late } else { &mut doubtful }.push(stop);
        }
        if !late.is_empty() {
            let windows = reach::windows(fleet, kind, search)?;
            doubtful.extend(late.iter().filter(|&&stop| windows[stop].open > windows[stop].close));
        }
    }
    Ok(!doubtful.is_empty())
}

/// Each stop is entered by an arc or paid for, and each of the fewest trips enters an end.
fn entries(fleet: &Fleet, groups: &[Group], search: &mut Search) -> Result<i128, Halt> {
    let (plain, never) = (&fleet.day.plain, i128::from(fleet.ceiling) + 1);
    let homes =
        groups.iter().flat_map(|own| fleet.stops.iter().filter_map(|&stop| own.trip.home(stop)));
    let mut sum = fleet.demands.trips.fewest as i128 * homes.min().unwrap_or(never).min(never);
    for &stop in &fleet.stops {
        let mut least = fleet.prices.skip[stop].map_or(never, i128::from);
        for Group { trip, starts, cost_into } in groups {
            search.charge(fleet.stops.len() + starts.len())?;
            least =
                starts.iter().filter_map(|&start| trip.price(start, stop)).fold(least, i128::min);
            for &from in &fleet.stops {
                let travel = i128::from(trip.rates.0) * i128::from(cost_into.at(stop, from));
                if travel < least && trip.serve(from, plain.open[from], stop).is_some() {
                    least = trip.price(from, stop).unwrap_or(never).min(least);
                }
            }
        }
        sum += least;
    }
    Ok(sum)
}

/// A trip costs at least the cheapest way out to any of its stops and home. So each stop pays
/// for that way in proportion to the part of the largest vehicle that it fills.
fn radial(fleet: &Fleet, groups: &[Group], search: &mut Search) -> Result<i128, Halt> {
    let n = fleet.day.plain.size();
    if fleet.demands.measures.is_empty() {
        return Ok(0);
    }
    let mut ways = vec![i128::from(fleet.ceiling); n];
    for Group { trip, starts, cost_into } in groups {
        let ends: Vec<_> = trip.ends.iter().map(|end| end.0).collect();
        let mut shortest = |depots: &[usize], cost: &Matrix| {
            reach::shortest(fleet, depots, |from, to| cost.at(from, to), search)
        };
        let (out, home) = (shortest(starts, &trip.roads.cost)?, shortest(&ends, cost_into)?);
        for &stop in fleet.stops.iter().filter(|&&stop| out[stop].max(home[stop]) < FORBIDDEN) {
            ways[stop] =
                ways[stop].min(i128::from(trip.rates.0) * i128::from(out[stop] + home[stop]));
        }
    }
    let shares = fleet.demands.measures.iter().map(|measure| {
        let largest = i128::from(measure.limits.iter().copied().fold(1, i64::max));
        let share = |&stop: &usize| {
            let share = ways[stop] * i128::from(measure.amounts[stop]) / largest;
            share.min(fleet.prices.skip[stop].map_or(i128::MAX, i128::from))
        };
        fleet.stops.iter().map(share).sum()
    });
    Ok(shares.max().unwrap_or(0))
}
