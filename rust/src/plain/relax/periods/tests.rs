use fastrand::Rng;

use super::duals::{Duals, SHIFT};
use super::layout::Link;
use super::rows::{Row, Variable};
use super::{Decision, PeriodProgramme};
use crate::plain::preprocess::Graph;
use crate::plain::relax::Assignment;
use crate::search::Search;
use crate::testing::{Case, Optimum, cases};

/// The links that the optimum takes, if the programme still has them all.
fn links_of(best: &Optimum, programme: &PeriodProgramme, search: &Search) -> Option<Vec<Link>> {
    let (layout, problem) = (&programme.model.layout, search.problem);
    let (mut clock, mut tail) = (best.departure, 0);
    let step = |arc: &[usize]| {
        clock = (clock + problem.time.at(arc[0], arc[1])).max(problem.open[arc[1]]);
        let holds =
            |&copy: &usize| (layout.copies[copy].open..=layout.copies[copy].close).contains(&clock);
        let head = layout.of(arc[1]).find(holds)? as u16;
        let link = Link { tail: std::mem::replace(&mut tail, head), head };
        programme.links.iter().any(|kept| kept.0 == link).then_some(link)
    };
    best.tour.windows(2).map(step).collect()
}

/// Checks each row against the optimum, and counts the rows of each kind.
fn check_rows(programme: &PeriodProgramme, case: &Case, search: &Search, counts: &mut [usize; 4]) {
    let Some(best) = case.sought(search) else { return };
    let links =
        links_of(best, programme, search).unwrap_or_else(|| panic!("a link is lost on {case}"));
    let (layout, totals) = (&programme.model.layout, case.problem.totals(&best.tour).unwrap());
    let waiting = totals.makespan - best.departure - case.problem.time.along(&best.tour);
    let idle = [
        (Variable::Departure, best.departure - layout.copies[0].open),
        (Variable::Waiting, waiting),
    ];
    let values = links.iter().map(|&link| (Variable::Link(link), 1)).chain(idle);
    for (row, _) in programme.model.duals() {
        let sum: i64 = values
            .clone()
            .map(|(variable, value)| value * row.coefficient(variable, layout, search))
            .sum();
        assert!(
            sum == row.rhs(layout) || sum < row.rhs(layout) && !row.is_equation(),
            "{row:?} on {case}"
        );
        match row {
            Row::Fit(_) => counts[0] += 1,
            Row::Cut(cut) => counts[1 + usize::from(cut.since.len() + cut.until.len() > 2)] += 1,
            Row::Path(_) => counts[3] += 1,
            _ => {}
        }
    }
}

/// Runs `test` on each case's programme, with its graph.
fn with_programmes(
    mut test: impl FnMut(&Case, PeriodProgramme, Graph, &mut Search) -> Result<(), crate::search::Halt>,
) {
    for case in cases() {
        case.under_each_incumbent(|search| {
            let graph = Case::graph(search)?;
            let programme =
                PeriodProgramme::new(&graph, &Assignment::new(&graph, search)?, search)?;
            test(case, programme.unwrap(), graph, search)
        });
    }
}

#[test]
fn every_row_and_every_narrowing_keeps_the_optimum() {
    let (mut counts, mut removed, mut tight) = ([0; 4], 0, 0);
    with_programmes(|case, mut programme, mut graph, search| {
        for _ in 0..25 {
            let (round, arcs) = (programme.round(&graph, search)?, graph.arcs.count());
            case.check_bound(round.bound.value(), search);
            programme.narrow(&mut graph, search)?;
            case.check_graph(&graph, search);
            check_rows(&programme, case, search, &mut counts);
            removed += arcs - graph.arcs.count();
            if round.is_last {
                tight +=
                    usize::from(case.value().is_some_and(|value| round.bound.value() >= value));
                break;
            }
        }
        Ok(())
    });
    assert!(counts.iter().all(|&count| count > 20), "{counts:?}");
    assert!(removed > 1000 && tight > 100, "{removed} {tight}");
}

#[test]
fn reduced_costs_are_what_the_rows_say_at_any_duals() {
    let mut checked = 0;
    with_programmes(|case, mut programme, graph, search| {
        for _ in 0..3 {
            programme.round(&graph, search)?;
        }
        programme.impose(&[Decision::Edge(1, 2, true)], search)?;
        let (rng, layout) = (&mut Rng::with_seed(case.seed), &programme.model.layout);
        let rows: Vec<_> =
            programme.model.duals().map(|(row, _)| (row, -f64::from(rng.u8(..9)))).collect();
        let duals = Duals::new(rows.iter().copied(), layout, search);
        for &(link, _) in &programme.links {
            let priced = rows.iter().map(|(row, dual)| {
                *dual as i64 * row.coefficient(Variable::Link(link), layout, search)
            });
            let (i, j) = layout.arc(link);
            let expected = search.weights().at(i, j) - priced.sum::<i64>();
            assert_eq!(
                duals.reduced_cost(link, layout, search),
                i128::from(expected) << SHIFT,
                "{case}"
            );
            checked += 1;
        }
        Ok(())
    });
    assert!(checked > 10_000, "{checked}");
}
