//! The heuristics and the whole solve, each against enumeration.

use super::board::PlanBoard;
use super::pace::Span;
use super::search::{Annealer, Recombiner, cluster};
use super::{Method, Route, Settings, solve};
use crate::plain::solve::Status;
use crate::search::{Limits, Unobserved};
use crate::testing::{FleetCase, firm, fleet_cases, unlimited, vans};

fn settings(threads: usize, work: Option<u64>) -> Settings {
    let limits = Limits { work, ..Limits::default() };
    Settings { method: Method::Auto, limits, gap: 0.0, seed: 0, threads, initial: Vec::new() }
}

#[test]
fn annealing_alone_finds_nearly_every_best_plan() {
    let is_found = |case: &&FleetCase| {
        let (board, mut annealer) =
            (PlanBoard::new(&case.fleet), Annealer::new(&case.fleet, 0, 1 << 20));
        unlimited(&case.fleet, |search| annealer.round(Span::Work(500_000), 1.0, &board, search))
            .unwrap();
        board.score() == case.best
    };
    let found = fleet_cases().iter().filter(is_found).count();
    assert!(found > fleet_cases().len() * 9 / 10, "{found}");
}

/// Debug assertions hold each tour and each insertion to the evaluator.
#[test]
fn annealing_prices_every_rule_of_a_plain_fleet_exactly() {
    let mut reloads = 0;
    for fleet in (0..fleet_cases().len() as u64 / 5).map(|seed| firm(seed, 20)) {
        let (board, mut annealer) = (PlanBoard::new(&fleet), Annealer::new(&fleet, 0, 1 << 20));
        unlimited(&fleet, |search| annealer.round(Span::Work(1_000_000), 1.0, &board, search))
            .unwrap();
        assert!(fleet.is_plain);
        reloads += board.best().routes.iter().map(|route| route.reloads.len()).sum::<usize>();
    }
    assert!(reloads > fleet_cases().len() / 40, "{reloads}");
}

#[test]
fn recombining_every_route_gives_the_best_plan() {
    let mut improved = 0;
    for case in fleet_cases() {
        let (fleet, board) = (&case.fleet, PlanBoard::new(&case.fleet));
        let mut recombiner = Recombiner::new(fleet, 1 << 20);
        for (Route { kind, stops, reloads }, value) in &case.routes {
            recombiner.note(*kind, stops.iter().copied(), reloads, *value);
        }
        unlimited(fleet, |search| cluster(fleet, &board, search)).unwrap();
        let before = board.score();
        unlimited(fleet, |search| recombiner.run(&board, search)).unwrap();
        assert!(before.missing > 0 || board.score() == case.best, "{case}");
        improved += usize::from(board.score() < before);
    }
    assert!(improved > fleet_cases().len() / 10, "{improved}");
}

#[test]
fn a_solve_proves_the_best_plan_on_any_number_of_threads() {
    for (case, threads) in fleet_cases().iter().flat_map(|case| [(case, 1), (case, 3)]) {
        let outcome = solve(&case.fleet, &settings(threads, None), &mut Unobserved);
        let status = if case.optimum().is_some() { Status::Optimal } else { Status::Infeasible };
        assert_eq!((outcome.status, outcome.standing.value), (status, case.optimum()), "{case}");
        assert_eq!(case.fleet.score(&outcome.plan.routes), Some(outcome.plan.score), "{case}");
    }
}

#[test]
fn a_fleet_too_large_to_list_gets_a_close_bound() {
    let fleet = vans(0, 130, 20, 40, 4.0);
    let standing = solve(&fleet, &settings(1, Some(200_000_000)), &mut Unobserved).standing;
    let value = standing.value.unwrap();
    assert!(standing.lower_bound > value - value / 12, "{standing:?}");
}

#[test]
fn a_fleet_of_thirty_stops_is_proved_at_one_value_by_any_seed_and_threads() {
    for fleet in (0..4).map(|seed| vans(seed, 30, 20, 40, 4.0)) {
        let value = |(seed, threads)| {
            let settings = Settings { seed, ..settings(threads, None) };
            let outcome = solve(&fleet, &settings, &mut Unobserved);
            assert_eq!(outcome.status, Status::Optimal);
            outcome.standing.value
        };
        assert_eq!(value((0, 1)), value((1, 3)));
    }
}
