//! Seeded fleets that mix every feature, with every route and the best plan by plain enumeration.

use std::collections::HashMap;
use std::sync::OnceLock;

use fastrand::Rng;

use super::days::with_random_day;
use crate::fleet::{Fleet, FleetInput, Route, Score};
use crate::model::{DayInput, Input, Objective, VehicleInput};
use crate::search::{Budget, Limits, Search, Unobserved};

/// A fleet of 5 or 6 stops.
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
            let fleet = with_random_day(seed, 5 + seed as usize % 2, |day| mixed(seed, day))?;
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
fn mixed(seed: u64, day: DayInput) -> Option<Fleet> {
    let rng = &mut Rng::with_seed(!seed);
    let depots: Vec<_> = [0].into_iter().chain(day.plain.end.filter(|&end| end > 0)).collect();
    let (weight, price) = ([1.0, 997.0][rng.usize(..2)], [1.0, 1.0, 100_003.0][rng.usize(..3)]);
    let times = |values: &[f64], factor: f64| values.iter().map(|x| x * factor).collect::<Vec<_>>();
    let (kinds, open) = (rng.usize(1..=3), day.windows[0][0].0);
    let length = day.windows.iter().flatten().map(|window| window.1).fold(0.0, f64::max);
    let vehicle = |_| VehicleInput {
        label: String::new(),
        start: depots[rng.usize(..depots.len())],
        end: rng.choice([None, Some(0), depots.last().copied()]).flatten(),
        departure: (open + (rng.f64().powi(4) * length / 3.0).floor(), open + length),
        arrival: vec![(0.0, open + (length * (0.8 + rng.f64())).floor())],
        breaks: if rng.bool() { day.breaks.to_vec() } else { Vec::new() },
        capacity: times(day.capacity, weight * [0.25, 0.5, 1.0][rng.usize(..3)]),
    };
    let vehicles: Vec<_> = (0..kinds).map(vehicle).collect();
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
        ..day
    };
    let input = FleetInput {
        day,
        depots: &depots,
        vehicles: &vehicles,
        counts: &(0..kinds).map(|_| rng.usize(1..=4 - kinds)).collect::<Vec<_>>(),
        fixed_costs: &(0..kinds).map(|_| [0.0, 7.0, 400.0][rng.usize(..3)]).collect::<Vec<_>>(),
        barred: &(0..kinds)
            .map(|_| (1..=5).filter(|_| rng.u8(..10) == 0).collect())
            .collect::<Vec<_>>(),
    };
    input.build().ok()
}

/// Equal vans, and stops on a grid of `side` by `side` with windows `width` wide in a day of 200.
pub fn vans(seed: u64, stops: usize, side: u32, width: u32, service: f64) -> Fleet {
    let (rng, n) = (&mut Rng::with_seed(seed), stops + 1);
    let points: Vec<_> = (0..n).map(|_| (rng.u32(..side), rng.u32(..side))).collect();
    let way = |a: (u32, u32), b: (u32, u32)| f64::from(a.0.abs_diff(b.0) + a.1.abs_diff(b.1));
    let travel: Vec<_> = (0..n * n).map(|at| way(points[at / n], points[at % n])).collect();
    let opens = (0..n).map(|_| rng.u32(2 * side..=(200 - width).max(2 * side)));
    let mut windows: Vec<_> =
        opens.map(|open| vec![(open.into(), (open + width).into())]).collect();
    windows[0] = vec![(0.0, 400.0)];
    let (never, capacity) = (vec![f64::INFINITY; n], vec![20.0]);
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
        capacity: &capacity.clone(),
        deliveries: &(0..n).map(|_| rng.u32(..8).into()).collect::<Vec<_>>(),
        pickups: &vec![0.0; n],
        shipments: &[],
        amounts: &[],
        breaks: &[],
    };
    let (label, departure, arrival) = (String::new(), windows[0][0], windows[0].clone());
    let van = VehicleInput {
        label,
        start: 0,
        end: Some(0),
        departure,
        arrival,
        breaks: vec![],
        capacity,
    };
    let (counts, fixed_costs) = (&[stops], &[0.0]);
    let input =
        FleetInput { day, depots: &[0], vehicles: &[van], counts, fixed_costs, barred: &[vec![]] };
    input.build().unwrap()
}

fn all_routes(fleet: &Fleet) -> Vec<(Route, i64)> {
    let (mut orders, mut next) = (vec![Vec::new()], 0);
    while let Some(order) = orders.get(next).cloned() {
        let others = fleet.stops.iter().filter(|stop| !order.contains(*stop));
        orders.extend(others.map(|&stop| [&order[..], &[stop]].concat()));
        next += 1;
    }
    let routes = (0..fleet.kinds.len())
        .flat_map(|kind| orders.iter().map(move |stops| Route { kind, stops: stops.clone() }));
    routes.filter_map(|route| fleet.route_value(&route).map(|value| (route, value))).collect()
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
