use super::rules::Rules;
use super::{Branching, Report, Rest, Width, any_tour, beam};
use crate::model::{Objective, insert};
use crate::plain::preprocess::Direction;
use crate::plain::relax::{
    self, Assignment, GridRoutes, LabelRoutes, PeriodProgramme, PricingError,
};
use crate::search::{Bound, Halt, Search};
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
    case.check_bound(
        value.into_iter().chain([report.others.value()]).min().unwrap_or(i64::MAX),
        search,
    );
    matches!(report.others, Bound::AtLeast(1..))
}

#[test]
fn beams_find_the_optimum_or_bound_it_under_each_bound() {
    let mut truncated = [0; 3];
    for case in cases() {
        case.under_each_incumbent(|search| {
            let mut graph = Case::graph(search)?;
            let mut duals = Assignment::new(&graph, search)?;
            duals.assign(&graph, search)?;
            let plain = graph.clone();
            let mut ng = LabelRoutes::new(&graph, &duals, search)?;
            ng.train(&graph, 200_000, search)?;
            let completion = match ng.price(&mut graph, 200_000, search) {
                Err(PricingError::Halted(halt)) => return Err(halt),
                completion => completion.ok(),
            };
            let (mut narrowed, mut table) = (plain.clone(), None);
            if let Some(mut grid) = GridRoutes::new(&plain, &duals, search)? {
                grid.train(&plain, 50_000, search)?;
                table = grid.price(&mut narrowed, search).ok();
            }
            let kinds = [
                (&plain, Some(Rest::Assignment(&duals))),
                (&graph, completion.as_ref().map(Rest::Routes)),
                (&narrowed, table.as_ref().map(Rest::Routes)),
            ];
            for (kind, (graph, rest)) in kinds.into_iter().enumerate() {
                let Some(rest) = rest else { continue };
                for direction in DIRECTIONS {
                    for width in [Width::Best(1), Width::Best(9), Width::ExactUpTo(20), EXHAUSTIVE]
                    {
                        let report = beam(graph, direction, rest, width, search)?;
                        truncated[kind] += usize::from(check(&report, case, search));
                    }
                }
                let report = beam(graph, Direction::Forward, rest, EXHAUSTIVE, search)?;
                assert_eq!(report.others, Bound::Exhausted, "{case}");
            }
            Ok(())
        });
    }
    assert!(truncated.iter().all(|&count| count > 100), "{truncated:?}");
}

/// Checks the bound on the rest of the optimum at each of its stops, and then whole beams.
#[test]
fn the_cuts_still_to_cross_bound_the_rest_of_a_route() {
    let (mut raised, mut truncated) = (0, 0);
    for case in cases() {
        case.under_each_incumbent(|search| {
            let graph = Case::graph(search)?;
            let mut programme = PeriodProgramme::in_one_period(&graph, search)?;
            for _ in 0..2 + case.seed % 8 {
                programme.round(&graph, search)?;
            }
            let Some(cuts) = programme.completion(&graph, search)? else { return Ok(()) };
            case.check_bound(cuts.bound, search);
            for direction in DIRECTIONS {
                let rules = Rules::new(&graph, direction, Rest::Cuts(&cuts), search)?;
                let mut tour = case.sought(search).map_or(Vec::new(), |best| best.tour.clone());
                if direction == Direction::Backward {
                    tour.reverse();
                }
                let mut set = rules.root();
                for (position, &node) in tour.iter().enumerate().skip(1) {
                    let crossings =
                        rules.crossings(rules.ahead(&set, &mut 0).as_ref(), node, &mut 0);
                    let later: i64 =
                        tour[position + 1..].iter().map(|&stop| rules.fixed.each[stop]).sum();
                    let arcs =
                        tour[position..].windows(2).map(|arc| direction.orient(arc[0], arc[1]));
                    let rest: i64 = arcs.map(|(i, j)| search.weights().at(i, j)).sum();
                    let bound = rules.floor(node, 0).unwrap() + later + crossings;
                    assert!(bound <= rest << rules.fixed.shift, "{case}");
                    raised += usize::from(crossings > 0);
                    insert(&mut set, rules.frame.bit[node]);
                }
                for width in [Width::Best(2), EXHAUSTIVE] {
                    let report = beam(&graph, direction, Rest::Cuts(&cuts), width, search)?;
                    truncated += usize::from(check(&report, case, search));
                }
            }
            Ok(())
        });
    }
    assert!(raised > 1000 && truncated > 100, "{raised} {truncated}");
}

/// Narrow layers with many tied states are where a cut can drop nothing and still end a layer.
#[test]
fn a_layer_that_is_cut_short_proves_nothing() {
    let mut abandoned = 0;
    for case in cases() {
        case.under_each_incumbent(|search| {
            let graph = Case::graph(search)?;
            let duals = Assignment::new(&graph, search)?;
            for (direction, width) in (1..9).flat_map(|width| DIRECTIONS.map(|way| (way, width))) {
                let rest = Rest::Assignment(&duals);
                let report = beam(&graph, direction, rest, Width::ExactUpTo(width), search)?;
                check(&report, case, search);
                if !report.part.is_empty() {
                    assert_eq!(report.others, Bound::Unknown, "{case}");
                    abandoned += 1;
                }
            }
            Ok(())
        });
    }
    assert!(abandoned > 1000, "{abandoned}");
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
    let (mut finished, mut split) = (0, 0);
    for case in cases() {
        case.under_each_incumbent(|search| {
            let mut graph = Case::graph(search)?;
            let programme = PeriodProgramme::new(
                &graph,
                &Assignment::new(&graph, search)?,
                &relax::Rules::plain(graph.size()),
                search,
            )?;
            let mut branching = Branching::new(programme.unwrap());
            let mut branch = |search: &mut Search| {
                for effort in [1, 100_000, 2_000_000] {
                    branching.run(&mut graph, effort, search)?;
                    case.check_bound(branching.bound().value(), search);
                    case.check_graph(&graph, search);
                    split += usize::from(!branching.is_at_root());
                }
                Ok(())
            };
            let outcome = branch(search);
            finished += usize::from(outcome == Err(Halt::Proof));
            outcome
        });
    }
    assert!(finished > 200 && split > 50, "{finished} {split}");
}
