use super::{Bounds, Branching, Report, Width, any_tour, beam};
use crate::model::Objective;
use crate::preprocess::Direction;
use crate::relax::{GridRoutes, NgRoutes, NoGuide, Reduction};
use crate::search::{Search, Stop};
use crate::testing::{Case, cases};

const DIRECTIONS: [Direction; 2] = [Direction::Forward, Direction::Backward];
const EXHAUSTIVE: Width = Width::Best(1 << 20);

/// Checks what a report claims, and returns whether it dropped states.
fn check(report: &Report, case: &Case, search: &Search) -> bool {
    let value = report.tour.as_ref().map(|tour| {
        let totals = case.problem.totals(tour).unwrap();
        assert!(totals.lateness == 0 && case.problem.broken_precedences(tour).is_empty(), "{case}");
        totals.value(case.objective)
    });
    assert!(value.is_none_or(|value| value <= search.cutoff()), "{case}");
    case.check_bound(value.into_iter().chain(report.dropped).min().unwrap_or(i64::MAX), search);
    report.dropped.is_some_and(|bound| bound > 0)
}

#[test]
fn beams_find_the_optimum_or_bound_it_under_each_bound() {
    let mut truncated = [0; 3];
    for case in cases() {
        case.under_each_incumbent(|search| {
            let mut graph = Case::graph(search)?;
            let mut prices = Reduction::new(&graph, search)?;
            prices.assign(&graph, search)?;
            let plain = graph.clone();
            let mut ng = NgRoutes::new(&graph, &prices, search)?;
            ng.train(&graph, 200_000, search)?;
            let guide = match ng.survey(&mut graph, 200_000, search) {
                Err(NoGuide::Stopped(stop)) => return Err(stop),
                guide => guide.ok(),
            };
            let (mut narrowed, mut table) = (plain.clone(), None);
            if let Some(mut grid) = GridRoutes::new(&plain, &prices, search)? {
                grid.train(&plain, 50_000, search)?;
                table = grid.survey(&mut narrowed, search).ok();
            }
            let kinds = [
                (&plain, Some(Bounds::Assignment(&prices))),
                (&graph, guide.as_ref().map(Bounds::Routes)),
                (&narrowed, table.as_ref().map(Bounds::Routes)),
            ];
            for (kind, (graph, bounds)) in kinds.into_iter().enumerate() {
                let Some(bounds) = bounds else { continue };
                for direction in DIRECTIONS {
                    for width in [Width::Best(1), Width::Best(9), Width::ExactUpTo(20), EXHAUSTIVE]
                    {
                        let report = beam(graph, direction, bounds, width, search)?;
                        truncated[kind] += usize::from(check(&report, case, search));
                    }
                }
                let report = beam(graph, Direction::Forward, bounds, EXHAUSTIVE, search)?;
                assert_eq!(report.dropped, None, "{case}");
            }
            Ok(())
        });
    }
    assert!(truncated.iter().all(|&count| count > 100), "{truncated:?}");
}

#[test]
fn the_search_for_any_tour_decides_feasibility_from_either_end() {
    for case in cases().iter().filter(|case| case.objective == Objective::Makespan) {
        case.under_each_incumbent(|search| {
            let graph = Case::graph(search)?;
            for direction in DIRECTIONS {
                let report = any_tour(&graph, direction, EXHAUSTIVE, search)?;
                assert_eq!(report.tour.is_some(), case.optimum.is_some(), "{case}");
                check(&report, case, search);
            }
            Ok(())
        });
    }
}

#[test]
fn branching_alone_reaches_the_optimum() {
    let mut finished = 0;
    for case in cases() {
        case.under_each_incumbent(|search| {
            let graph = Case::graph(search)?;
            let prices = Reduction::new(&graph, search)?;
            let mut branching = Branching::new(prices.bound(), &prices.multipliers());
            let mut branch = |search: &mut Search| {
                for effort in [1, 100_000, 2_000_000] {
                    let bound = branching.run(&graph, effort, search)?;
                    case.check_bound(bound, search);
                    search.raise_bound(bound)?;
                }
                Ok(())
            };
            let outcome = branch(search);
            finished += usize::from(outcome == Err(Stop::Proof));
            outcome
        });
    }
    assert!(finished > 200, "{finished}");
}
