//! The evaluator and the timetable, against a reference that tries every departure and every place
//! for each break.

use fastrand::Rng;

use super::{Costing, Scratch};
use crate::model::{FORBIDDEN, Leave, Meter, Prices, Vehicle, Visit, Window};
use crate::testing::{FleetCase, all_orders, fleet_cases};

/// A time on the road, and then a service within some windows, or later at a price.
struct Step {
    drive: i64,
    windows: Vec<Window>,
    service: i64,
    late: Option<i64>,
}

/// The least value of `path` and the first departure that gives it.
fn reference(Costing { day, vehicle, prices }: Costing, path: &[usize]) -> Option<(i64, i64)> {
    let (plain, last) = (&day.plain, path.len() - 1);
    let trip =
        |first: usize| path[first + 1..last].iter().take_while(|&&node| node != vehicle.start);
    let release = |first| trip(first).map(|&node| day.releases[node].open).fold(0, i64::max);
    let (mut steps, mut travel) = (Vec::new(), 0);
    for (at, (&from, &to)) in (1..).zip(path.iter().zip(&path[1..])) {
        (vehicle.roads.time.at(from, to) < FORBIDDEN).then_some(())?;
        travel += vehicle.roads.cost.at(from, to);
        let drive = vehicle.roads.time.at(from, to) - plain.service[from];
        let (service, late) = (plain.service[to], prices.late[to]);
        steps.push(match to {
            _ if at == last => Step { drive, windows: vehicle.arrival.clone(), service, late },
            _ if to != vehicle.start => {
                Step { drive, windows: day.windows[to].clone(), service, late }
            }
            _ => Step {
                drive,
                windows: vec![vehicle.departure],
                service: vehicle.reload_time,
                late: None,
            },
        });
        if at < last && to == vehicle.start {
            let windows = vec![Window { open: release(at), close: FORBIDDEN }];
            steps.push(Step { drive: 0, windows, service: 0, late: None });
        }
    }
    for limit in &vehicle.limits {
        let sum = match &limit.meter {
            Meter::Driving => steps.iter().map(|step| step.drive).sum(),
            Meter::Distance(distances, _) => distances.along(path),
            Meter::Stops => {
                path[1..last].iter().filter(|&&node| node != vehicle.start).count() as i64
            }
        };
        (sum <= limit.most).then_some(())?;
    }
    day.loads.overloads(vehicle, path).is_empty().then_some(())?;

    // When breaks `from` to `to` are over and `left` is driven, starting at `free`.
    let rest = |mut free: i64, mut left: i64, from: usize, to: usize| {
        for pause in &vehicle.breaks[from..to] {
            let begin = free.max(pause.window.open);
            (begin <= pause.window.close).then_some(())?;
            (left, free) = ((left - (begin - free)).max(0), begin + pause.length);
        }
        Some(free + left)
    };
    let breaks = vehicle.breaks.len();
    let value = |departure: i64| {
        let is_rested =
            |&taken: &usize| rest(-FORBIDDEN, 0, 0, taken).is_some_and(|at| at <= departure);
        let mut ways: Vec<_> =
            (0..=breaks).filter(is_rested).map(|taken| (departure, 0, taken)).collect();
        for step in &steps {
            let onward = |(free, cost, taken): (i64, i64, usize), after: usize| {
                let arrival = rest(free, step.drive, taken, after)?;
                let (start, late) = match step.windows.iter().find(|own| arrival <= own.close) {
                    Some(window) => (arrival.max(window.open), 0),
                    None => (arrival, step.late? * (arrival - step.windows.last()?.close)),
                };
                Some((start + step.service, cost + late, after))
            };
            let each = |&way: &(i64, i64, usize)| {
                (way.2..=breaks).filter_map(move |after| onward(way, after))
            };
            ways = ways.iter().flat_map(each).collect();
        }
        ways.retain(|&(end, _, taken)| {
            rest(end, 0, taken, breaks).is_some()
                && vehicle.max_duration.is_none_or(|most| end - departure <= most)
        });
        let cheapest =
            ways.iter().map(|&(end, cost, _)| cost + prices.time * (end - departure)).min();
        Some((prices.fixed + prices.travel * travel + cheapest?, departure))
    };
    (vehicle.departure.open.max(release(0))..=vehicle.departure.close).filter_map(value).min()
}

/// Holds the value and each timetable of `path` to the reference. Says whether the limit on the day
/// has made the route leave so late that it pays for lateness.
fn check(costing: Costing, path: &[usize], case: &FleetCase) -> bool {
    let Costing { vehicle, prices, .. } = costing;
    let (best, value) = (reference(costing, path), costing.judge(path, &mut Scratch::default()));
    assert_eq!(value.ok(), best.map(|best| best.0), "{case}, {path:?}");
    let Some((value, departure)) = best else { return false };
    for leave in [Leave::Earliest, Leave::JustInTime, Leave::Latest] {
        let visits = costing.timetable(path, leave).schedule.visits;
        let length = visits[visits.len() - 1].start - visits[0].departure;
        let late = |(&node, own): (&usize, &Visit)| prices.late[node].unwrap_or(0) * own.lateness;
        let travel = prices.travel * vehicle.roads.cost.along(path);
        let late: i64 = path.iter().zip(&visits).map(late).sum();
        assert_eq!(prices.fixed + travel + prices.time * length + late, value, "{case}, {path:?}");
        assert!(vehicle.max_duration.is_none_or(|most| length <= most), "{case}, {path:?}");
        // Any other vehicle may put off its departure for a break, if it then ends sooner.
        let minds_its_day = prices.time > 0 || vehicle.max_duration.is_some();
        if leave == Leave::Earliest && (minds_its_day || vehicle.breaks.is_empty()) {
            assert_eq!(visits[0].departure, departure, "{case}, {path:?}");
        }
    }
    let vehicle = &Vehicle { max_duration: None, ..vehicle.clone() };
    Costing { vehicle, ..costing }.judge(path, &mut Scratch::default()) != Ok(value)
}

/// The cases that have every rule, and few enough departures to try them all.
fn cases() -> impl Iterator<Item = &'static FleetCase> {
    fleet_cases().iter().filter(|case| case.seed % 2 == 0 && case.fleet.day.plain.horizon < 1500)
}

#[test]
fn a_route_has_the_least_value_of_any_departure_and_its_timetable_shows_the_first() {
    let rng = &mut Rng::with_seed(0);
    for case in cases() {
        let (fleet, feasible) = (&case.fleet, case.routes.iter().map(|own| own.0.clone()));
        let any = rng.choose_multiple(all_orders(fleet), 30);
        for route in any.iter().chain(&rng.choose_multiple(feasible, 30)) {
            let (costing, path) = (fleet.costing(route.kind), fleet.path(route));
            check(costing, &path, case);
            let is_feasible = costing.timetable(&path, Leave::Earliest).is_feasible;
            assert!(is_feasible || fleet.route_value(route).is_none(), "{case}, {path:?}");
        }
    }
}

#[test]
fn a_short_day_is_bought_with_lateness_at_the_least_price() {
    let (rng, mut bought) = (&mut Rng::with_seed(0), 0);
    for case in cases() {
        let fleet = &case.fleet;
        for route in rng.choose_multiple(all_orders(fleet), 40) {
            let (own, path) = (fleet.costing(route.kind), fleet.path(&route));
            let late =
                own.prices.late.iter().map(|_| Some(rng.i64(0..=3) * own.prices.time.max(2) / 2));
            let prices = &Prices { late: late.collect(), ..own.prices.clone() };
            let capacity = vec![i64::MAX; own.vehicle.capacity.len()];
            let free =
                Vehicle { max_duration: None, limits: vec![], capacity, ..own.vehicle.clone() };
            let day =
                Costing { vehicle: &free, prices, ..own }.timetable(&path, Leave::Latest).duration;
            let vehicle = &Vehicle { max_duration: Some(rng.i64(day * 2 / 3..=day)), ..free };
            bought += usize::from(check(Costing { vehicle, prices, ..own }, &path, case));
        }
    }
    assert!(bought > fleet_cases().len() / 10, "{bought}");
}
