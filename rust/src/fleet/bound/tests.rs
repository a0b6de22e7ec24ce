//! Each rule of the bounds on its own, against enumeration or the plain definition of an ng-route.

use std::collections::{BTreeMap, HashMap};

use fastrand::Rng;

use super::memory::{MOST, Memory};
use super::network::{BARRED, DEAREST, Network};
use super::pricing::{Pricing, Question};
use super::proof::prove;
use super::{RouteBound, Sieve, first, reach};
use crate::fleet::board::PlanBoard;
use crate::fleet::pace::Span;
use crate::fleet::pool::Duals;
use crate::fleet::search::{Annealer, cluster};
use crate::fleet::{Fleet, Plan, Route};
use crate::route::Next;
use crate::testing::{FleetCase, fleet_cases, unlimited, vans};

fn clusters(fleet: &Fleet) -> Plan {
    let board = PlanBoard::new(fleet);
    unlimited(fleet, |search| cluster(fleet, &board, search)).unwrap();
    board.best()
}

/// The network with no load, and with each load that it can follow.
fn networks(fleet: &Fleet) -> Vec<Network<'_>> {
    let plan = clusters(fleet);
    let new = || unlimited(fleet, |search| Network::new(fleet, &plan, search)).unwrap();
    let mut all = vec![new()];
    for measure in &fleet.demands.measures {
        let mut network = new();
        network.follow(measure);
        all.push(network);
    }
    all
}

fn narrow(stops: &[usize]) -> Vec<u16> {
    stops.iter().map(|&stop| stop as u16).collect()
}

#[test]
fn the_first_bound_is_below_every_plan() {
    let mut refuted = 0;
    for case in fleet_cases() {
        let bound = unlimited(&case.fleet, |search| first(&case.fleet, search)).unwrap();
        case.check_bound(bound.into());
        refuted += usize::from(bound > case.fleet.ceiling);
    }
    assert!(refuted > fleet_cases().len() / 20);
}

#[test]
fn the_best_plan_has_no_fewer_routes_and_trips_than_the_fewest() {
    let mut several = 0;
    for case in fleet_cases().iter().filter(|case| case.optimum().is_some()) {
        let (demands, trips) = (&case.fleet.demands, case.plan.iter().flat_map(Route::trips));
        assert!(demands.routes.fewest <= case.plan.len(), "{case}");
        assert!(demands.trips.fewest <= trips.count(), "{case}");
        several += usize::from(demands.trips.fewest > 1);
    }
    assert!(several > fleet_cases().len() / 100, "{several}");
}

#[test]
fn the_windows_hold_every_route() {
    for case in fleet_cases() {
        let (fleet, plain) = (&case.fleet, &case.fleet.day.plain);
        for (kind, own) in fleet.kinds.iter().enumerate() {
            let windows = unlimited(fleet, |search| reach::windows(fleet, kind, search)).unwrap();
            for (route, _) in case.routes.iter().filter(|(route, _)| route.kind == kind) {
                for trip in route.trips() {
                    let last = fleet.day.last_released(trip.iter().copied());
                    let (mut from, mut time) =
                        (own.vehicle.start, fleet.costing(kind).departure(last).open);
                    for &to in trip {
                        (from, time) =
                            (to, plain.open[to].max(time + own.vehicle.roads.time.at(from, to)));
                        assert!((windows[to].open..=windows[to].close).contains(&time), "{case}");
                    }
                }
            }
        }
    }
}

#[test]
fn every_route_is_in_the_network_and_no_dearer() {
    for case in fleet_cases() {
        for network in networks(&case.fleet) {
            for (route, value) in &case.routes {
                let costs = route.trips().map(|trip| network.route_cost(route.kind, trip));
                let cost = costs.sum::<Option<i64>>();
                assert!(cost.is_some_and(|cost| network.value(cost) <= (*value).into()), "{case}");
                assert!(
                    route.trips().all(|trip| network.holds(route.kind, &narrow(trip))),
                    "{case}"
                );
            }
        }
    }
}

/// The least cost of an ng-route, or zero, over every state of time, load, stop and memory.
fn cheapest(
    network: &Network,
    memory: &Memory,
    kind: usize,
    stop_duals: &[i32],
    vehicle_dual: i32,
) -> i64 {
    let (sites, limit) = (&network.sites[kind], network.limits.get(kind).map_or(0, |&most| most));
    let (mut open, mut known, mut least) = (BTreeMap::new(), HashMap::new(), 0);
    let mut arrive =
        |open: &mut BTreeMap<_, _>, (time, load, to, set): (_, u16, usize, u128), cost| {
            let state = (time, load + network.amounts.get(to).map_or(0, |&amount| amount), to, set);
            let cost = cost + i64::from(network.lateness(kind, to, time) - stop_duals[to]);
            assert!(cost > -1000 * i64::from(DEAREST), "a cycle that takes no time pays");
            if state.1 <= limit && known.get(&state).is_none_or(|&known| cost < known) {
                known.insert(state, cost);
                open.insert(state, cost);
            }
        };
    for (to, site) in sites.iter().enumerate() {
        if let Some((time, cost)) = site.and_then(|site| site.first) {
            arrive(&mut open, (time, 0, to, 1 << to), i64::from(cost + vehicle_dual));
        }
    }
    let kept =
        |at| (0..sites.len()).filter(|&stop| memory.bit(at, stop) != 0).map(|s| 1 << s).sum();
    let kept: Vec<u128> = (0..sites.len()).map(kept).collect();
    while let Some(((time, load, from, set), cost)) = open.pop_first() {
        least = least.min(cost + i64::from(sites[from].unwrap().home));
        for (to, site) in sites.iter().enumerate() {
            let (Some(site), arc) = (site, network.arcs(kind).costs(from)[to]) else { continue };
            let start = site.open.max(time + network.arcs(kind).time(from, to));
            if arc < BARRED && start <= site.close && set >> to & 1 == 0 {
                arrive(
                    &mut open,
                    (start, load, to, set & kept[to] | 1 << to),
                    cost + i64::from(arc),
                );
            }
        }
    }
    least
}

/// Prices at random duals, and holds the answer to [`cheapest`]. Says whether it needed no discount.
fn check_pricing(network: &Network, rng: &mut Rng, scale: i32, cycles: usize) -> bool {
    let (fleet, size) = (network.fleet, rng.usize(..=MOST));
    let mut memory = Memory::new(network, rng.usize(..=size));
    for _ in 0..cycles {
        let mut cycle = rng.choose_multiple(fleet.stops.iter().copied(), 3);
        rng.shuffle(&mut cycle);
        memory.forbid(&narrow(&[&cycle[..], &cycle[..1]].concat()), size);
    }
    let stop_duals: Vec<_> = network.sites[0].iter().map(|_| rng.i32(-scale / 8..=scale)).collect();
    let (kind, vehicle_dual) = (rng.usize(..fleet.kinds.len()), rng.i32(-scale..=scale));
    let (tolerance, depth) = [(0, 60), (0, 1), (scale / 3, 60), (scale, 0)][rng.usize(..4)];
    let depth = scale.saturating_mul(depth).min(DEAREST);
    let question = Question { kind, stop_duals: &stop_duals, vehicle_dual, tolerance, depth };
    let (least, discounts, routes) = unlimited(fleet, |search| {
        let exits = memory.exits(network, search).unwrap().unwrap();
        let pricing = Pricing::run(network, exits, question, search).unwrap().unwrap();
        (i64::from(pricing.least), pricing.discounts.clone(), pricing.routes().collect::<Vec<_>>())
    });
    for stops in &routes {
        let worth: i64 = stops.iter().map(|&stop| i64::from(stop_duals[stop])).sum();
        assert!(network.route_cost(kind, stops).unwrap() + i64::from(vehicle_dual) < worth);
        assert!(memory.allows(&narrow(stops)) && network.holds(kind, &narrow(stops)));
    }
    let lowered: Vec<_> =
        stop_duals.iter().zip(&discounts).map(|(price, off)| price - off).collect();
    let (reference, is_exact) =
        (cheapest(network, &memory, kind, &lowered, vehicle_dual), lowered == stop_duals);
    assert!(least <= reference && (!is_exact || least == reference), "{least} for {reference}");
    is_exact && least < 0
}

#[test]
fn pricing_finds_the_cheapest_ng_route_of_a_mixed_fleet() {
    let (rng, mut exact) = (&mut Rng::with_seed(0), 0);
    // Where times are fine and windows wide, the reference has too many states.
    for case in fleet_cases().iter().filter(|case| case.fleet.day.plain.horizon < 2000) {
        for network in networks(&case.fleet) {
            exact += usize::from(check_pricing(&network, rng, 1 << 18, 3));
        }
    }
    assert!(exact > fleet_cases().len() / 10, "{exact}");
}

/// Among these are long memories, rows of several words, more links than bits, and arcs of no time.
#[test]
fn pricing_finds_the_cheapest_ng_route_among_many_stops() {
    let (rng, mut exact) = (&mut Rng::with_seed(0), 0);
    let shapes = [(11, 8, 150, 25.0), (30, 6, 25, 5.0), (90, 10, 8, 6.0), (12, 2, 30, 0.0)];
    for seed in 0..fleet_cases().len() / 6 {
        let (stops, side, width, service) = shapes[seed % shapes.len()];
        let fleet = vans(seed as u64, stops, side, width, service);
        for network in &networks(&fleet)[..2] {
            let scale = (network.scale() * f64::from(side)) as i32;
            exact += usize::from(check_pricing(network, rng, scale, 8 * stops));
        }
    }
    assert!(exact > fleet_cases().len() / 30, "{exact}");
}

/// Duals of any sign and size, with a tolerance and a depth.
fn with_random_duals<T>(
    network: &Network,
    rng: &mut Rng,
    stage: impl FnOnce(Duals, (i32, i32)) -> T,
) -> T {
    let scale = [1e4, 1e5, 2e5, 1e6, 1e12][rng.usize(..5)];
    let mut draw = |count| (0..count).map(|_| (rng.f64() - 0.3) * scale).collect::<Vec<_>>();
    let (stops, vehicle_duals, route_dual) = (draw(network.sites[0].len()), draw(3), draw(1)[0]);
    let slack = (rng.i32(-50_000..100_000).max(0), [0, 30_000, 3_000_000][rng.usize(..3)]);
    stage(Duals { stops: &stops, vehicles: &vehicle_duals, route_dual }, slack)
}

#[test]
fn any_duals_give_a_bound() {
    let rng = &mut Rng::with_seed(0);
    for case in fleet_cases() {
        for network in networks(&case.fleet) {
            let memory = &mut Memory::new(&network, rng.usize(..=MOST));
            let proof = with_random_duals(&network, rng, |duals, slack| {
                unlimited(&case.fleet, |search| prove(&network, memory, duals, slack, search))
            });
            case.check_bound(network.value(proof.unwrap().unwrap().bound));
        }
    }
}

/// Holds the sieve to each beginning of each route of the best plan, as the true day times it.
fn check_sieve(case: &FleetCase, sieve: &Sieve) {
    let fleet = &case.fleet;
    for route in case.plan.iter().filter(|_| case.optimum().is_some()) {
        let (costing, path) = (fleet.costing(route.kind), fleet.path(route));
        let (mut front, mut reloads, mut served) = (Vec::new(), 0, 0);
        let first = route.trips().take(1).flatten().copied();
        costing.depart(fleet.day.last_released(first), |state| front.push(state));
        for (from, next) in costing.calls(&path) {
            for state in std::mem::take(&mut front) {
                costing.extend(state, from, next, |state| front.push(state));
            }
            reloads += usize::from(matches!(next, Next::Reload(_)));
            let Next::Stop(stop) = next else { continue };
            let before = sieve.visited(route.stops[..served].iter().copied());
            let so_far = front.iter().map(|&state| (state.label.time, costing.finish(state)));
            let bounds =
                so_far.map(|so_far| sieve.bound((route.kind, reloads), before, stop, so_far));
            case.check_bound(bounds.min().unwrap());
            served += 1;
        }
    }
}

#[test]
fn a_sieve_from_any_duals_lets_the_best_plan_through() {
    let rng = &mut Rng::with_seed(0);
    for case in fleet_cases() {
        for network in networks(&case.fleet) {
            let mut memory = Memory::new(&network, rng.usize(..=MOST));
            let sieve = with_random_duals(&network, rng, |duals, slack| {
                unlimited(&case.fleet, |search| {
                    let proof = prove(&network, &mut memory, duals, slack, search)?.unwrap();
                    Sieve::new(&network, &memory, proof, slack.1, search)
                })
            });
            check_sieve(case, &sieve.unwrap().unwrap());
        }
    }
}

#[test]
fn a_sieve_from_the_best_duals_lets_the_best_plan_through() {
    let mut too_large = Vec::new();
    for case in fleet_cases().iter().filter(|case| case.optimum().is_some()) {
        let board = PlanBoard::new(&case.fleet);
        board.offer(&case.plan);
        let mut bound = RouteBound::settled(&case.fleet, &board);
        match unlimited(&case.fleet, |search| bound.sieve(search)).unwrap() {
            Some(sieve) => check_sieve(case, &sieve),
            None => too_large.push(case.seed),
        }
    }
    assert!(too_large.len() <= fleet_cases().len() / 500, "{too_large:?}");
}

impl<'a> RouteBound<'a> {
    /// The bound after all its rounds, or after very many.
    pub fn settled(fleet: &'a Fleet, board: &PlanBoard) -> Self {
        unlimited(fleet, |search| {
            let mut bound = Self::new(fleet, &board.best(), search).unwrap();
            for _ in 0..2000 {
                if !bound.is_done {
                    bound.round(board, search).unwrap();
                    bound.pause(board, search).unwrap();
                }
            }
            bound
        })
    }
}

#[test]
fn the_ascent_is_below_every_plan_while_another_thread_finds_them() {
    let (mut close, mut feasible) = (0, 0);
    for case in fleet_cases() {
        let (fleet, board) = (&case.fleet, &PlanBoard::new(&case.fleet));
        board.offer(&clusters(fleet).routes);
        std::thread::scope(|scope| {
            scope.spawn(|| {
                let mut annealer = Annealer::new(fleet, 0, 1 << 20);
                unlimited(fleet, |search| annealer.round(Span::Work(100_000), 1.0, board, search))
            });
            RouteBound::settled(fleet, board);
        });
        let bound = board.lower_bound();
        case.check_bound(bound.into());
        feasible += usize::from(case.optimum().is_some());
        close += usize::from(case.optimum().is_some_and(|best| bound >= best - best / 100));
    }
    assert!(close > feasible / 3, "{close} of {feasible}");
}

#[test]
fn the_ascent_comes_close_where_windows_or_loads_decide() {
    for (seed, width) in [(0, 15), (1, 60), (2, 160)] {
        let fleet = &vans(seed, 30, 20, width, 4.0);
        let (board, mut annealer) = (PlanBoard::new(fleet), Annealer::new(fleet, 0, 1 << 20));
        unlimited(fleet, |search| annealer.round(Span::Work(5_000_000), 1.0, &board, search))
            .unwrap();
        RouteBound::settled(fleet, &board);
        let (bound, value) = (board.lower_bound(), board.score().value);
        assert!(bound > value - value / 12, "{bound} for {value}");
    }
}

#[test]
fn links_stay_few_where_all_stops_have_the_same_nearest_and_keep_within_the_memory() {
    let fleet = vans(0, 400, 1, 200, 0.0);
    let links = |memory: usize| {
        unlimited(&fleet, |search| {
            search.budget.memory = memory;
            let network = Network::new(&fleet, &PlanBoard::new(&fleet).best(), search).unwrap();
            let mut memory = Memory::new(&network, 4);
            let exits = memory.exits(&network, search).unwrap();
            exits.map(|all| all.iter().map(|exits| exits.links.len()).sum::<usize>())
        })
    };
    assert!(links(1 << 30).is_some_and(|links| links < 400 * 400 / 4), "{:?}", links(1 << 30));
    assert_eq!(links(1 << 23), None);
}
