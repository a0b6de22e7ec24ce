//! Seeded fleets that mix every feature, with every route and the best plan by plain enumeration.

use std::collections::HashMap;
use std::sync::OnceLock;

use fastrand::Rng;

use super::days::with_random_day;
use crate::fleet::{Fleet, FleetInput, KindInput, Route};
use crate::model::{DayInput, Input, Objective, RoadsInput, Tariff, VehicleInput};
use crate::search::{Budget, Limits, Score, Search, Unobserved};

/// A fleet of 6 stops, or of 5 whose vehicles may also have prices, limits, roads and reloads.
pub struct FleetCase {
    pub seed: u64,
    pub fleet: Fleet,
    /// Every route that keeps the rules of one route, with its value.
    pub routes: Vec<(Route, i64)>,
    /// The best plan, which may be partial, and its score.
    pub plan: Vec<Route>,
    pub best: Score,
}

/// The cases. `TSPTW_CASES` sets how many there are, for longer runs.
pub fn fleet_cases() -> &'static [FleetCase] {
    static CASES: OnceLock<Vec<FleetCase>> = OnceLock::new();
    CASES.get_or_init(|| {
        let count = std::env::var("TSPTW_CASES").map_or(300, |count| count.parse().unwrap());
        let case = |seed: u64| {
            let fleet = with_random_day(seed, 5 + seed as usize % 2, |day| mixed(seed, &day))?;
            let routes = all_routes(&fleet);
            let (best, plan) = best_plan(&fleet, &routes);
            Some(FleetCase { seed, fleet, routes, plan, best })
        };
        (0..count).filter_map(case).collect()
    })
}

impl FleetCase {
    /// The value of the best complete plan.
    pub fn optimum(&self) -> Option<i64> {
        (self.best.missing == 0).then_some(self.best.value)
    }

    pub fn check_bound(&self, bound: i128) {
        assert!(self.optimum().is_none_or(|best| bound <= best.into()), "bound {bound} on {self}");
    }
}

impl std::fmt::Display for FleetCase {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "fleet {}, {:?}", self.seed, self.best)
    }
}

/// Runs `stage` with a meter of work that has no limits.
pub fn unlimited<T>(fleet: &Fleet, stage: impl FnOnce(&mut Search) -> T) -> T {
    let budget = Budget::new(Limits::default());
    stage(&mut Search::new(&fleet.day.plain, Objective::Travel, budget, &mut Unobserved))
}

/// Up to three kinds of vehicle for a day's stops. Some amounts and costs are large and uneven, so
/// that the bound has to round them.
fn mixed(seed: u64, day: &DayInput) -> Option<Fleet> {
    let rng = &mut Rng::with_seed(!seed);
    let depots: Vec<_> = [0].into_iter().chain(day.plain.end.filter(|&end| end > 0)).collect();
    let (weight, price) = ([1.0, 997.0][rng.usize(..2)], [1.0, 1.0, 100_003.0][rng.usize(..3)]);
    let times = |values: &[f64], factor: f64| values.iter().map(|x| x * factor).collect::<Vec<_>>();
    let (kinds, open) = (rng.usize(1..=3), day.windows[0][0].0);
    let length = day.windows.iter().flatten().map(|window| window.1).fold(0.0, f64::max);
    let kind = |_| {
        let mut kind = van((open + (rng.f64().powi(4) * length / 3.0).floor(), open + length));
        kind.vehicle = VehicleInput {
            start: depots[rng.usize(..depots.len())],
            end: rng.choice([None, Some(0), depots.last().copied()]).flatten(),
            arrival: vec![(0.0, open + (length * (0.8 + rng.f64())).floor())],
            breaks: if rng.bool() { day.breaks.to_vec() } else { Vec::new() },
            capacity: times(day.capacity, weight * [0.25, 0.5, 1.0][rng.usize(..3)]),
            ..kind.vehicle
        };
        (kind.count, kind.tariff.fixed) =
            (rng.usize(1..=4 - kinds), [0.0, 7.0, 400.0][rng.usize(..3)]);
        kind.barred = (1..=5).filter(|_| rng.u8(..10) == 0).collect();
        if seed.is_multiple_of(2) { with_rules(kind, length, rng) } else { kind }
    };
    let kinds: Vec<_> = (0..kinds).map(kind).collect();
    let costs = times(day.plain.costs.unwrap_or(day.plain.travel), price);
    let day = DayInput {
        plain: Input {
            costs: if price > 1.0 { Some(&costs) } else { day.plain.costs },
            ..day.plain
        },
        skip_penalty: &times(day.skip_penalty, price),
        deliveries: &times(day.deliveries, weight),
        pickups: &times(day.pickups, weight),
        amounts: &times(day.amounts, weight),
        ..*day
    };
    build(&day, &depots, &kinds)
}

/// Builds a fleet. Its other roads and its distances are the day's arcs in another order.
fn build(&day: &DayInput, depots: &[usize], kinds: &[KindInput]) -> Option<Fleet> {
    let other: Vec<_> = day.plain.travel.iter().rev().copied().collect();
    let roads = [None, Some(day.plain.travel)].map(|costs| RoadsInput { travel: &other, costs });
    let count = kinds.iter().filter_map(|kind| kind.vehicle.roads).max().map_or(0, |last| last + 1);
    FleetInput { day, depots, kinds, roads: &roads[..count], distances: Some(&other) }.build().ok()
}

/// One van that holds 20 and works these hours at node 0.
fn van(hours: (f64, f64)) -> KindInput {
    let vehicle = VehicleInput {
        label: String::new(),
        start: 0,
        end: Some(0),
        departure: hours,
        arrival: vec![hours],
        breaks: Vec::new(),
        capacity: vec![20.0],
        roads: None,
        max_duration: f64::INFINITY,
        max_driving: f64::INFINITY,
        max_distance: f64::INFINITY,
        max_stops: None,
        reloads: 0,
        reload_time: 0.0,
    };
    let tariff = Tariff { fixed: 0.0, travel: 1.0, time: 0.0 };
    KindInput { vehicle, tariff, count: 1, barred: Vec::new() }
}

/// Gives a kind some prices, limits, roads and reloads that suit a day of this `length`.
fn with_rules(mut kind: KindInput, length: f64, rng: &mut Rng) -> KindInput {
    let mut limit = |part: f64, rarity: u8| {
        if rng.u8(..rarity) == 0 {
            (length * part * (0.3 + rng.f64())).floor()
        } else {
            f64::INFINITY
        }
    };
    let own = &mut kind.vehicle;
    (own.max_duration, own.max_driving, own.max_distance) =
        (limit(0.5, 2), limit(0.3, 4), limit(0.3, 4));
    own.max_stops = (rng.u8(..4) == 0).then(|| rng.usize(1..=5));
    own.roads = [None, None, Some(0), Some(1)][rng.usize(..4)];
    (own.reloads, own.reload_time) = (rng.usize(..3), (length * rng.f64() / 20.0).floor());
    kind.tariff.travel = [1.0, 1.0, 0.0, 0.25, 3.0][rng.usize(..5)];
    kind.tariff.time = [0.0, 0.0, 0.5, 2.0][rng.usize(..4)];
    kind
}

/// A plain fleet whose vans have those rules, and whose stops may have release times.
pub fn firm(seed: u64, stops: usize) -> Fleet {
    let rng = &mut Rng::with_seed(!seed);
    let kind = |_| KindInput { count: stops / 4, ..with_rules(van((0.0, 400.0)), 300.0, rng) };
    let kinds: Vec<_> = (0..2).map(kind).collect();
    let releases: Vec<_> =
        (0..=stops).map(|_| f64::from(rng.u32(..90) * (seed % 2) as u32)).collect();
    on_a_grid(seed, stops, (20, 90, 4.0), |day| {
        build(&DayInput { release_times: &releases, ..day }, &[0], &kinds)
    })
}

/// Equal vans, and stops on a grid of `side` by `side` with windows `width` wide in a day of 200.
pub fn vans(seed: u64, stops: usize, side: u32, width: u32, service: f64) -> Fleet {
    let kinds = [KindInput { count: stops, ..van((0.0, 400.0)) }];
    on_a_grid(seed, stops, (side, width, service), |day| build(&day, &[0], &kinds))
}

fn on_a_grid(
    seed: u64,
    stops: usize,
    (side, width, service): (u32, u32, f64),
    build: impl FnOnce(DayInput) -> Option<Fleet>,
) -> Fleet {
    let (rng, n) = (&mut Rng::with_seed(seed), stops + 1);
    let points: Vec<_> = (0..n).map(|_| (rng.u32(..side), rng.u32(..side))).collect();
    let way = |a: (u32, u32), b: (u32, u32)| f64::from(a.0.abs_diff(b.0) + a.1.abs_diff(b.1));
    let travel: Vec<_> = (0..n * n).map(|at| way(points[at / n], points[at % n])).collect();
    let opens = (0..n).map(|_| rng.u32(2 * side..=(200 - width).max(2 * side)));
    let mut windows: Vec<_> =
        opens.map(|open| vec![(open.into(), (open + width).into())]).collect();
    windows[0] = vec![(0.0, 400.0)];
    let never = vec![f64::INFINITY; n];
    let plain = Input {
        travel: &travel,
        windows: &[],
        service: &vec![service; n],
        costs: None,
        start: 0,
        end: None,
        precedences: &[],
    };
    let day = DayInput {
        plain,
        windows: &windows,
        skip_penalty: &never,
        late_penalty: &never,
        release_times: &[],
        capacity: &[20.0],
        deliveries: &(0..n).map(|_| rng.u32(..8).into()).collect::<Vec<_>>(),
        pickups: &vec![0.0; n],
        shipments: &[],
        amounts: &[],
        breaks: &[],
    };
    build(day).unwrap()
}

/// Every order of every set of stops for each kind, with every choice of its reloads.
pub fn all_orders(fleet: &Fleet) -> Vec<Route> {
    let (mut orders, mut next) = (vec![Vec::new()], 0);
    while let Some(order) = orders.get(next).cloned() {
        let others = fleet.stops.iter().filter(|stop| !order.contains(*stop));
        orders.extend(others.map(|&stop| [&order[..], &[stop]].concat()));
        next += 1;
    }
    let mut routes = Vec::new();
    for (kind, own) in fleet.kinds.iter().enumerate() {
        for stops in &orders[1..] {
            let choices = (0..1u32 << (stops.len() - 1))
                .filter(|cuts| cuts.count_ones() as usize <= own.vehicle.reloads);
            routes.extend(choices.map(|cuts| {
                let reload = |k: usize| (cuts >> k & 1 == 1).then_some(own.vehicle.start);
                fleet.route(
                    kind,
                    (0..stops.len()).flat_map(|k| [stops[k]].into_iter().chain(reload(k))),
                )
            }));
        }
    }
    routes
}

fn all_routes(fleet: &Fleet) -> Vec<(Route, i64)> {
    let valued = |route| fleet.route_value(&route).map(|value| (route, value));
    all_orders(fleet).into_iter().filter_map(valued).collect()
}

/// Tries every way to give each stop to one vehicle or to none.
fn best_plan(fleet: &Fleet, routes: &[(Route, i64)]) -> (Score, Vec<Route>) {
    let mut best: HashMap<(usize, Vec<usize>), (i64, &Route)> = HashMap::new();
    for (route, value) in routes {
        let mut set = route.stops.clone();
        set.sort_unstable();
        let known = best.entry((route.kind, set)).or_insert((*value, route));
        *known = if *value < known.0 { (*value, route) } else { *known };
    }
    let kinds = fleet.kinds.iter().zip(0..);
    let vehicles: Vec<usize> = kinds.flat_map(|(kind, index)| vec![index; kind.count]).collect();
    let choices = vehicles.len() + 1;
    let score = |code: usize| {
        let mut plan = Vec::new();
        for (vehicle, &kind) in vehicles.iter().enumerate() {
            let own = (0..)
                .zip(&fleet.stops)
                .filter(|(k, _)| code / choices.pow(*k) % choices == vehicle);
            let set: Vec<_> = own.map(|(_, &stop)| stop).collect();
            if !set.is_empty() {
                plan.push(best.get(&(kind, set))?.1.clone());
            }
        }
        Some((fleet.score(&plan)?, plan))
    };
    (0..choices.pow(fleet.stops.len() as u32)).filter_map(score).min_by_key(|plan| plan.0).unwrap()
}
