use super::region::{Region, Stage};
use super::{LagrangeanConfig, Method, Settings, Status, auto, solve};
use crate::model::Objective;
use crate::plain::relax::Assignment;
use crate::search::{Budget, Halt, Limits, Search, Unobserved};
use crate::testing::{Case, cases, optimum, problem};

#[test]
fn a_solve_proves_the_optimum_and_breaks_ties_on_travel() {
    for (case, threads) in cases().iter().zip([1, 2].into_iter().cycle()) {
        let outcome = solve(
            &case.problem,
            &Settings { threads, ..Settings::new(case.objective) },
            &mut Unobserved,
        );
        let expected = if case.optimum.is_some() { Status::Optimal } else { Status::Infeasible };
        assert_eq!((outcome.status, outcome.value), (expected, case.value()), "{case}");
        let travel = outcome.tour.map(|tour| case.problem.cost.along(&tour));
        assert_eq!(travel, case.optimum.as_ref().map(|best| best.travel), "{case}");
    }
}

#[test]
fn the_bound_is_valid_at_every_moment() {
    let rng = &mut fastrand::Rng::with_seed(1);
    let mut unfinished = 0;
    for case in cases() {
        for method in [Method::Auto, Method::Lagrangean(LagrangeanConfig::default())] {
            for memory in [1, 30_000, 1 << 30] {
                let limits = Limits {
                    time: None,
                    stall: None,
                    work: Some(rng.u64(1..4000) << rng.u32(..10)),
                    memory,
                };
                let outcome = solve(
                    &case.problem,
                    &Settings { method, limits, ..Settings::new(case.objective) },
                    &mut Unobserved,
                );
                let mut bounds = outcome
                    .history
                    .iter()
                    .map(|step| step.lower_bound)
                    .chain([outcome.lower_bound]);
                assert!(
                    bounds.all(|bound| case.value().is_none_or(|best| bound <= best)),
                    "{case}"
                );
                match outcome.status {
                    Status::Optimal | Status::Infeasible => {
                        assert_eq!(outcome.value, case.value(), "{case}");
                    }
                    _ => unfinished += 1,
                }
            }
        }
    }
    assert!(unfinished > 500, "{unfinished}");
}

#[test]
fn regions_prove_the_optimum_without_local_search() {
    for case in cases() {
        case.under_each_incumbent(|search| {
            let graph = Case::graph(search)?;
            let duals = Assignment::new(&graph, search)?;
            let mut regions = vec![Region::new(graph, duals)];
            let departure =
                case.optimum.as_ref().map_or(0, |best| best.departure) + case.seed as i64 % 3 - 1;
            let later = regions[0].split(departure);
            regions.extend(later);
            for round in 0..40 {
                let effort = 10_000 << (round / 2);
                for region in &mut regions {
                    for stage in [Stage::Tighten, Stage::Tree, Stage::Routes, Stage::Beam] {
                        region.run(stage, effort, search)?;
                    }
                    if round > 12 {
                        region.solve_outright(1 << 20, effort, search)?;
                    }
                }
                regions.retain(|region| !region.is_closed(search));
                search.raise_bound(
                    regions.iter().map(|region| region.bound.value()).min().unwrap_or(i64::MAX),
                )?;
            }
            panic!("no proof on {case}")
        });
    }
}

/// Past the reference's reach, differently seeded solves must still agree, and agree with the
/// proofs of the other objectives' tours.
#[test]
fn larger_solves_agree_with_each_other() {
    let objectives = [Objective::Travel, Objective::Makespan, Objective::Duration];
    let mut proved = 0;
    for seed in 0..cases().len() as u64 / 12 {
        let problem = problem(seed, 25 + seed as usize % 25);
        let limits = Limits { work: Some(30_000_000), ..Limits::default() };
        let outcomes: Vec<_> = (0..6)
            .map(|run| {
                let settings =
                    Settings { limits, seed: run, ..Settings::new(objectives[run as usize % 3]) };
                (settings.objective, solve(&problem, &settings, &mut Unobserved))
            })
            .collect();
        for (objective, outcome) in &outcomes {
            proved += usize::from(outcome.status == Status::Optimal);
            for tour in outcomes.iter().filter_map(|other| other.1.tour.as_ref()) {
                assert!(
                    outcome.lower_bound <= problem.totals(tour).unwrap().value(*objective),
                    "seed {seed}"
                );
            }
        }
    }
    assert!(proved > 50, "{proved}");
}

#[test]
fn a_conflict_names_fewer_stops_and_there_is_a_closest_tour() {
    let mut explained = 0;
    for case in cases().iter().filter(|case| case.optimum.is_none()) {
        let outcome = solve(&case.problem, &Settings::new(case.objective), &mut Unobserved);
        let conflict = outcome.conflict.unwrap();
        explained +=
            usize::from(conflict.minimal && conflict.stops.len() < case.problem.size() - 2);
        let n = case.problem.size();
        let timeless = crate::model::Problem {
            open: vec![0; n],
            close: vec![case.problem.horizon; n],
            ..case.problem.clone()
        };
        let mut observer = Unobserved;
        let mut search =
            Search::new(&timeless, case.objective, Budget::new(Limits::default()), &mut observer);
        let order: Result<_, Halt> = auto::any_tour(&timeless, &mut search);
        assert_eq!(outcome.closest.is_some(), order.unwrap().is_some(), "{case}");
    }
    assert!(explained > 20, "{explained}");
}

#[test]
fn the_smallest_problems_are_solved_without_any_search_memory() {
    for (seed, stops) in (0..60).zip([0, 1, 2].into_iter().cycle()) {
        let problem = problem(seed, stops);
        for objective in [Objective::Travel, Objective::Makespan, Objective::Duration] {
            let limits = Limits { time: None, stall: None, work: Some(300_000), memory: 1 };
            let outcome =
                solve(&problem, &Settings { limits, ..Settings::new(objective) }, &mut Unobserved);
            assert_eq!(
                outcome.value,
                optimum(&problem, objective).map(|best| best.value),
                "seed {seed}"
            );
        }
    }
}
