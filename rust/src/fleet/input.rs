//! Builds a fleet from the caller's numbers.

use std::sync::Arc;

use super::relaxed::Demands;
use super::search::{has_sizes, is_plain};
use super::{Fleet, Kind};
use crate::model::{
    Day, DayInput, FORBIDDEN, Input, InputError, MAX_NODES, Matrix, Objective, Prices, Problem,
    RoadsInput, Tariff, Vehicle, VehicleInput,
};
use crate::tuning::TUNING;

/// No plan's value may reach this, which leaves room for sums of a few values.
const MAX_VALUE: f64 = (1u64 << 60) as f64;

/// A fleet as the caller states it.
#[derive(Clone, Copy, Debug)]
pub struct FleetInput<'a> {
    /// The nodes. Its start, end, capacity and breaks are not read, and no precedence or shipment
    /// may touch a depot.
    pub day: DayInput<'a>,
    /// The nodes that are no stops. They include the ends of every vehicle.
    pub depots: &'a [usize],
    /// The kinds of vehicle.
    pub kinds: &'a [KindInput],
    /// The matrices that vehicles have of their own. Without costs, travel sums the times.
    pub roads: &'a [RoadsInput<'a>],
    /// The distances, if some vehicle has a limit on them.
    pub distances: Option<&'a [f64]>,
}

/// Vehicles that are all alike, as the caller states them.
#[derive(Clone, Debug)]
pub struct KindInput {
    /// One of them.
    pub vehicle: VehicleInput,
    /// What it costs.
    pub tariff: Tariff,
    /// How many there are.
    pub count: usize,
    /// The stops that they may not serve.
    pub barred: Vec<usize>,
}

impl FleetInput<'_> {
    /// Builds the fleet, or says what is wrong with the input.
    pub fn build(&self) -> Result<Fleet, InputError> {
        let (mut day, vehicles) = self.day()?;
        let refusal = || {
            let template = "the fixed costs and penalties, or the prices of travel and time, are so \
                            large, or so finely given, that a plan's value could overflow: use \
                            smaller ones or fewer decimals";
            InputError::new(template, &[])
        };
        let prices = self.prices(&mut day, &vehicles).ok_or_else(refusal)?;
        let plain = &day.plain;
        let is_stop = self.stops_but(&[], plain);
        let stops: Vec<_> = (0..plain.size()).filter(|&node| is_stop[node]).collect();
        let mut kinds = Vec::new();
        for (own, (vehicle, prices)) in self.kinds.iter().zip(vehicles.into_iter().zip(prices)) {
            kinds.push(self.kind(own, (vehicle, prices), &kinds, plain, stops.len()));
        }
        let ceiling = ceiling(&kinds, plain).ok_or_else(refusal)?;
        let dearest = kinds.iter().map(|kind| &kind.prices).max_by_key(|prices| prices.travel);
        let prices =
            dearest.ok_or_else(|| InputError::new("a fleet needs a vehicle", &[]))?.clone();

        let mut successors = vec![Vec::new(); plain.size()];
        for (after, all) in plain.predecessors.iter().enumerate() {
            for &before in all {
                successors[before].push(after);
            }
        }
        let (bundles, bundle_of) = bundles(plain, &successors);
        let must = |&node: &usize| prices.skip[node].is_none();
        let is_required: Vec<_> = (0..plain.size())
            .map(|node| is_stop[node] && (must(&node) || day.partners[node].iter().any(must)))
            .collect();
        let near = |node| if is_stop[node] { nearest(&kinds[0], &stops, node) } else { vec![] };
        Ok(Fleet {
            is_plain: is_plain(&day, &kinds, &stops),
            demands: Demands::new(&day, &kinds, &stops, &is_required),
            has_sizes: has_sizes(&kinds),
            has_releases: day.has_releases(),
            neighbours: (0..plain.size()).map(near).collect(),
            ceiling,
            day,
            prices,
            kinds,
            stops,
            successors,
            bundles,
            bundle_of,
            is_required,
        })
    }

    /// Whether each node is a stop, and not one of the caller's `others`.
    fn stops_but(&self, others: &[usize], plain: &Problem) -> Vec<bool> {
        let mut is_kept = vec![true; plain.caller.len()];
        self.depots.iter().chain(others).for_each(|&stop| is_kept[stop] = false);
        let is_stop = |node| (1..plain.end()).contains(&node) && is_kept[plain.caller[node]];
        (0..plain.size()).map(is_stop).collect()
    }

    /// The prices of each kind, unless a value could overflow.
    fn prices(&self, day: &mut Day, vehicles: &[Vehicle]) -> Option<Vec<Prices>> {
        let tariffs: Vec<_> = self.kinds.iter().map(|kind| kind.tariff).collect();
        let Problem { time_units, cost_units, horizon, .. } = day.plain;
        let route = |(own, vehicle): (&KindInput, &Vehicle)| {
            let days = own.count.min(day.plain.size()) as f64 * time_units.caller_amount(horizon);
            let travel = cost_units.caller_amount(vehicle.roads.max_cost);
            own.tariff.fixed + (own.tariff.travel - 1.0).max(0.0) * travel + own.tariff.time * days
        };
        let total = self.kinds.iter().zip(vehicles).map(route).sum();
        day.prices(Objective::Travel).clone().under(&tariffs, total, MAX_VALUE, &mut day.plain)
    }

    /// A kind, which shares what it can with those `before` it.
    fn kind(
        &self,
        own: &KindInput,
        (vehicle, prices): (Vehicle, Prices),
        before: &[Kind],
        plain: &Problem,
        stops: usize,
    ) -> Kind {
        let roads = self.kinds.iter().position(|kind| kind.vehicle.roads == own.vehicle.roads);
        let (roads, n) = (roads.unwrap_or(0), plain.size());
        let (cost_into, own_costs) = if let Some(same) = before.get(roads) {
            (same.cost_into.clone(), same.own_costs.clone())
        } else {
            let Input { travel, costs, .. } = self.day.plain;
            let given = own.vehicle.roads.map_or(RoadsInput { travel, costs }, |k| self.roads[k]);
            let costs = given.costs.unwrap_or(given.travel);
            let into = (0..n * n).map(|at| vehicle.roads.cost.at(at % n, at / n));
            let is_rounded = plain.cost_units.is_rounded();
            (Matrix::new(n, into.collect()), if is_rounded { costs.into() } else { Arc::default() })
        };
        let (count, serves) = (own.count.min(stops), self.stops_but(&own.barred, plain));
        Kind { vehicle, prices, count, serves, roads, cost_into, tariff: own.tariff, own_costs }
    }

    /// The open route from one more node, which no arc touches and which opens with the first
    /// shift. So every depot is an ordinary node, and keeps the caller's index.
    fn day(&self) -> Result<(Day, Vec<Vehicle>), InputError> {
        let (given, n) = (self.day, self.day.plain.service.len());
        if n >= MAX_NODES {
            let template = format!("a fleet has at most {} nodes, not {n}", MAX_NODES - 1);
            return Err(InputError::new(template, &[]));
        }
        let matrix = |cells: &[f64]| {
            let mut wider = vec![f64::INFINITY; (n + 1) * (n + 1)];
            for (row, own) in wider.chunks_exact_mut(n + 1).zip(cells.chunks_exact(n)) {
                row[..n].copy_from_slice(own);
            }
            wider
        };
        let dimensions = given.capacity.len();
        let of_stops = |values: &[f64], width: usize, nothing: f64| {
            let mut values = [values, &vec![nothing; width]].concat();
            self.depots.iter().for_each(|&depot| values[depot * width..][..width].fill(nothing));
            values
        };
        let vehicles: Vec<_> = self.kinds.iter().map(|kind| kind.vehicle.clone()).collect();
        let first = vehicles.iter().map(|own| own.departure.0).fold(f64::INFINITY, f64::min);
        // Costs have units of their own if any vehicle has them, and then all travel is in those.
        let shared = RoadsInput { travel: given.plain.travel, costs: given.plain.costs };
        let all = || [&shared].into_iter().chain(self.roads);
        let has_costs = all().any(|own| own.costs.is_some());
        let widened = |own: &RoadsInput| {
            (matrix(own.travel), has_costs.then(|| matrix(own.costs.unwrap_or(own.travel))))
        };
        let widened: Vec<_> = all().map(widened).collect();
        let roads =
            widened.iter().map(|own| RoadsInput { travel: &own.0, costs: own.1.as_deref() });
        let roads: Vec<_> = roads.collect();
        let input = DayInput {
            plain: Input {
                travel: roads[0].travel,
                service: &of_stops(given.plain.service, 1, 0.0),
                costs: roads[0].costs,
                start: n,
                end: None,
                ..given.plain
            },
            windows: &[given.windows, &[vec![(first, f64::INFINITY)]]].concat(),
            skip_penalty: &of_stops(given.skip_penalty, 1, f64::INFINITY),
            late_penalty: &[given.late_penalty, &[f64::INFINITY]].concat(),
            release_times: &of_stops(
                given.release_times,
                usize::from(!given.release_times.is_empty()),
                0.0,
            ),
            capacity: &vec![f64::INFINITY; dimensions],
            deliveries: &of_stops(given.deliveries, dimensions, 0.0),
            pickups: &of_stops(given.pickups, dimensions, 0.0),
            breaks: &[],
            ..given
        };
        input.build_for(&vehicles, &roads[1..], self.distances.map(matrix).as_deref())
    }
}

/// No plan's value is more, unless that could overflow.
fn ceiling(kinds: &[Kind], plain: &Problem) -> Option<i64> {
    // The penalties allow for each node being late once. Each stop is left once, on some roads.
    let mut dearest = vec![0; kinds.len()];
    let mut total = i128::from(kinds.first()?.prices.ceiling);
    for Kind { vehicle, prices, count, roads, .. } in kinds {
        let travel = |cost: i64| i128::from(prices.travel) * i128::from(cost);
        dearest[*roads] = travel(vehicle.roads.max_cost).max(dearest[*roads]);
        let first = vehicle.roads.cost.row(vehicle.start).iter().filter(|&&cost| cost < FORBIDDEN);
        let trips = (vehicle.reloads + 1) as i128 * travel(*first.max().unwrap_or(&0));
        let overtime = plain.horizon - vehicle.arrival[vehicle.arrival.len() - 1].close;
        let late = i128::from(prices.late[vehicle.end].unwrap_or(0)) * i128::from(overtime);
        let time = i128::from(prices.time) * i128::from(plain.horizon);
        total += *count as i128 * (i128::from(prices.fixed) + trips + late + time);
    }
    total += dearest.iter().sum::<i128>();
    ((total as f64) < MAX_VALUE).then_some(total as i64)
}

/// The connected sets of nodes, and the index of each node's.
fn bundles(plain: &Problem, successors: &[Vec<usize>]) -> (Vec<Vec<usize>>, Vec<usize>) {
    let (mut bundles, mut bundle_of) = (Vec::new(), vec![usize::MAX; plain.size()]);
    for node in plain.honour_precedences(&(0..plain.size()).collect::<Vec<_>>()) {
        if bundle_of[node] == usize::MAX {
            let mut open = vec![node];
            while let Some(next) = open.pop() {
                if std::mem::replace(&mut bundle_of[next], bundles.len()) == usize::MAX {
                    open.extend(plain.predecessors[next].iter().chain(&successors[next]));
                }
            }
            bundles.push(Vec::new());
        }
        bundles[bundle_of[node]].push(node);
    }
    (bundles, bundle_of)
}

/// `stop`, and then the stops that are cheapest for `kind` to go to or come from.
fn nearest(kind: &Kind, stops: &[usize], stop: usize) -> Vec<usize> {
    let distance =
        |other| kind.vehicle.roads.cost.at(stop, other).min(kind.cost_into.at(stop, other));
    let ranked =
        stops.iter().map(|&other| (if other == stop { -1 } else { distance(other) }, other));
    let mut ranked: Vec<_> = ranked.collect();
    if ranked.len() > TUNING.fleet.neighbours {
        ranked.select_nth_unstable(TUNING.fleet.neighbours);
        ranked.truncate(TUNING.fleet.neighbours);
    }
    ranked.sort_unstable();
    ranked.iter().map(|&(_, other)| other).collect()
}
