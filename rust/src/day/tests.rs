//! Each stage of a day's solve on its own, against the reference.

use super::bound::{Bounder, Completion, PeriodBound, PlainBound};
use super::exact::{self, Beam};
use super::reach::Reach;
use super::search::Annealer;
use super::turns::Turns;
use super::{solve, with_threads};
use crate::model::{Leave, Objective};
use crate::plain::solve::{Settings, Status};
use crate::search::{Bound, Budget, Halt, Limits, Search, Unobserved};
use crate::testing::{DayCase, day_cases, random_day};

pub const WHOLE: Beam = Beam { width: usize::MAX, is_hasty: false };

fn fresh<T>(case: &DayCase, stage: impl FnOnce(&mut Search) -> T) -> T {
    stage(&mut Search::of_day(case.costing(), Budget::new(Limits::default()), &mut Unobserved))
}

#[test]
fn the_programme_is_exact_and_a_beam_bounds() {
    for case in day_cases() {
        for beam in [WHOLE, Beam { width: 1, is_hasty: false }, Beam { width: 5, is_hasty: true }] {
            case.under_each_incumbent(|search| {
                let (reach, simple) = (
                    Reach::new(case.costing(), search)?,
                    Completion::simple(case.costing(), search)?,
                );
                assert!(case.optimum.is_none() || !reach.is_hopeless(case.costing()), "{case}");
                let bound = exact::run(case.costing(), &reach, &simple, beam, search)?;
                assert!(beam.width < usize::MAX || bound == Bound::Exhausted, "{case}");
                search.raise_bound(bound.value())
            });
        }
    }
}

#[test]
fn a_best_tour_is_within_reach_and_its_timetable_has_its_value() {
    for case in day_cases() {
        let outcome = solve(&case.day, &Settings::new(case.objective), &mut Unobserved);
        assert_eq!(outcome.value, case.value(), "{case}");
        let Some(tour) = outcome.tour else { continue };
        let (costing, travel) = (case.costing(), case.day.plain.cost.along(&tour));
        assert!(
            case.objective == Objective::Travel || Some(travel) == case.optimum.map(|best| best.1),
            "{case}"
        );
        let table = costing.timetable(&tour, Leave::Latest);
        let span = if case.objective == Objective::Duration {
            table.duration
        } else {
            table.schedule.totals.unwrap().makespan - case.day.idle
        };
        let value = costing.prices.travel * travel + costing.prices.time * span + table.late_cost;
        assert_eq!((table.is_feasible, Some(value)), (true, costing.route_value(&tour)), "{case}");
        for reach in [Reach::new, Reach::rough]
            .map(|new| fresh(case, |search| new(costing, search).unwrap()))
        {
            let visits = tour.iter().zip(&table.schedule.visits);
            for (position, (&node, visit)) in visits.clone().enumerate() {
                assert!(
                    (reach.earliest[node]..=reach.latest[node]).contains(&visit.start),
                    "{case}"
                );
                let mut later = visits.clone().skip(position + 1);
                assert!(
                    later.all(|(&to, next)| visit.start + reach.soonest(node)(to) <= next.arrival),
                    "{case}"
                );
            }
        }
    }
}

#[test]
fn tuned_ng_routes_bound_and_keep_the_optimum() {
    let (mut tight, mut all) = (0, 0);
    for case in day_cases().iter().step_by(3) {
        case.under_each_incumbent(|search| {
            let (costing, reach) = (case.costing(), Reach::new(case.costing(), search)?);
            let simple = Completion::simple(costing, search)?;
            let outcome = Bounder::new(costing, &reach, &simple).run(600_000, search);
            all += 1;
            tight +=
                usize::from(case.value().is_none_or(|best| 10 * search.lower_bound() >= 8 * best));
            let Some(completion) = outcome? else { return Ok(()) };
            let bound = exact::run(costing, &reach, &completion, WHOLE, search)?;
            search.raise_bound(bound.value())
        });
    }
    assert!(3 * tight > all, "only {tight} of {all} bounds are near");
}

#[test]
fn the_plain_relaxation_bounds() {
    let mut raised = 0;
    for case in day_cases() {
        case.under_each_incumbent(|search| {
            let outcome = PlainBound::new(0).run(case.costing(), 5_000_000, search);
            raised += usize::from(search.lower_bound() > 0);
            outcome.map(drop)
        });
    }
    assert!(raised > day_cases().len() / 2);
}

#[test]
fn branch_and_cut_alone_reaches_the_optimum() {
    let (mut finished, mut all) = (0, 0);
    for case in day_cases() {
        case.under_each_incumbent(|search| {
            let reach = Reach::new(case.costing(), search)?;
            if reach.is_hopeless(case.costing()) {
                return Ok(());
            }
            let outcome = PeriodBound::default().run(case.costing(), &reach, 10_000_000, search);
            (finished, all) = (finished + usize::from(outcome == Err(Halt::Proof)), all + 1);
            outcome
        });
    }
    assert!(2 * finished > all, "{finished} of {all}");
}

#[test]
fn the_local_search_finds_most_optima_by_itself() {
    let feasible: Vec<_> = day_cases().iter().filter(|case| case.optimum.is_some()).collect();
    let finds = |case: &&&DayCase| {
        fresh(case, |search| {
            let (reach, ends) =
                (Reach::new(case.costing(), search).unwrap(), [0, case.day.plain.end()]);
            let mut local = Annealer::new(case.costing(), &reach, &ends, 0, search).unwrap();
            let _ = local.fill(true, search).and_then(|()| local.run(1_000_000, search));
            assert!(search.value().is_none() || search.value() >= case.value(), "{case}");
            search.value() == case.value()
        })
    };
    let found = feasible.iter().filter(finds).count();
    assert!(10 * found > 8 * feasible.len(), "{found} of {}", feasible.len());
}

#[test]
fn the_turns_prove_the_optimum_under_threads() {
    for case in day_cases() {
        let settings = Settings { threads: 2, ..Settings::new(case.objective) };
        fresh(case, |search| {
            let reach = Reach::new(case.costing(), search).unwrap();
            let mut turns = Turns::new(case.costing(), &reach, &settings, search).unwrap();
            assert_eq!(with_threads(&mut turns, &settings, search), Err(Halt::Proof), "{case}");
            assert_eq!(search.value(), case.value(), "{case}");
        });
    }
}

#[test]
fn larger_days_get_the_same_answer_from_the_bare_programme_and_from_all_stages() {
    let count = day_cases().len() as u64 / 16;
    for (seed, day) in (0..count).filter_map(|seed| Some((seed, random_day(seed, 10)?))) {
        let objective = Objective::ALL[seed as usize % 4];
        let outcome = solve(&day, &Settings::new(objective), &mut Unobserved);
        let case = DayCase { seed, day, objective, optimum: outcome.value.map(|value| (value, 0)) };
        assert!(matches!(outcome.status, Status::Optimal | Status::Infeasible), "{case}");
        fresh(&case, |search| {
            let reach = Reach::new(case.costing(), search).unwrap();
            let simple = Completion::simple(case.costing(), search).unwrap();
            let _ = exact::run(case.costing(), &reach, &simple, WHOLE, search);
            assert_eq!(search.value(), case.value(), "{case}");
        });
    }
}
