use std::collections::BTreeMap;

use fastrand::Rng;

use super::blossoms::broken_blossoms;
use super::clusters::broken_cluster_cuts;
use super::duals::{Duals, SHIFT};
use super::layout::Link;
use super::lift::broken_lifted_cuts;
use super::paths::{broken_paths, forbid_tour};
use super::rows::{Row, Variable};
use super::separate::{broken_cuts, broken_fits, broken_loads, broken_order_cuts};
use super::{Decision, PeriodProgramme, Rules};
use crate::model::ones;
use crate::plain::preprocess::Graph;
use crate::plain::relax::Assignment;
use crate::search::{Halt, Search};
use crate::testing::{Case, Optimum, cases};

/// How many rows of each kind were checked.
pub type Counts = BTreeMap<&'static str, usize>;

impl PeriodProgramme {
    fn live(&self) -> impl Iterator<Item = Link> {
        ones(self.live.iter().copied()).map(|index| self.links[index].0)
    }

    /// What each kind of separation finds by itself: on the solution, and on a mix of two random
    /// paths with a ring through some stops, which breaks far more.
    fn all_rows(
        &self,
        graph: &Graph,
        search: &mut Search,
    ) -> Result<Vec<(&'static str, Row)>, Halt> {
        let (layout, rng) = (&self.model.layout, &mut Rng::with_seed(search.budget.work()));
        let mut mix = Vec::new();
        for _ in 0..2 {
            let mut tail = 0;
            let mut is_served = vec![false; graph.size()];
            loop {
                let is_new = |link: &Link| link.tail == tail && !is_served[layout.arc(*link).1];
                let Some(link) = rng.choice(self.live().filter(is_new).take(3).collect::<Vec<_>>())
                else {
                    break;
                };
                (tail, is_served[layout.arc(link).1]) = (link.head, true);
                mix.push((link, 0.5));
            }
        }
        mix.extend(self.live().filter(|_| rng.u8(..12) == 0).map(|link| (link, 1.0)));
        let mut rows = Vec::new();
        for taken in [self.model.taken(), mix] {
            let mut add =
                |kind, more: Vec<Row>| rows.extend(more.into_iter().map(|row| (kind, row)));
            add("subtour", broken_cuts(&taken, 0.98, layout, search)?);
            add("cluster", broken_cluster_cuts(&taken, 0.98, layout, search)?);
            add("blossom", broken_blossoms(&taken, 0.98, layout, search)?);
            add("path", broken_paths(&taken, 0.98, layout, graph, search)?);
            add("fit", broken_fits(&taken, [0.0; 2], true, layout, search)?);
            add("load", broken_loads(&taken, layout, search)?);
            if !layout.rules.has_optional() {
                add("order", broken_order_cuts(&taken, 0.98, layout, graph, search)?);
                add("lifted", broken_lifted_cuts(&taken, 0.98, layout, graph, search)?);
            }
        }
        let whole = forbid_tour(&self.model.taken(), layout, graph, search)?;
        rows.extend(whole.map(|row| ("tour", row)));
        Ok(rows)
    }

    /// Checks a tour of a day, unless a better one turns up meanwhile. Some path of live links has to
    /// follow it, cost no more than its `value`, and keep every row that is found.
    pub fn check_tour(
        &self,
        (tour, value): (&[usize], i64),
        graph: &Graph,
        counts: &mut Counts,
        search: &mut Search,
    ) -> Result<bool, Halt> {
        let (layout, rows) = (&self.model.layout, self.all_rows(graph, search)?);
        let loops =
            self.live().filter(|&link| link.is_loop() && !tour.contains(&layout.arc(link).0));
        let mut paths = vec![(0, loops.collect::<Vec<_>>())];
        for &node in &tour[1..] {
            let extend = |(tail, path): &(u16, Vec<Link>)| -> Vec<_> {
                let onward =
                    self.live().filter(|&link| link.tail == *tail && layout.arc(link).1 == node);
                onward.map(|link| (link.head, [&path[..], &[link]].concat())).collect()
            };
            paths = paths.iter().flat_map(extend).collect();
        }
        // A row that holds the waiting can always be kept by waiting longer.
        let keeps = |row: &Row, path: &[Link]| {
            let terms =
                path.iter().map(|&link| row.coefficient(Variable::Link(link), layout, search));
            terms.sum::<i64>() <= row.rhs(layout)
                || row.coefficient(Variable::Waiting, layout, search) < 0
        };
        let fits = |(_, path): &(u16, Vec<Link>)| {
            path.len() == graph.size() - 1
                && path.iter().map(|&link| layout.cost(link, search)).sum::<i64>() <= value
                && rows.iter().all(|row| keeps(&row.1, path))
        };
        for (kind, row) in &rows {
            let has_breaks = matches!(row, Row::Fit(run) if run.with_breaks(layout) == Some(*run));
            *counts.entry(if has_breaks { "break" } else { kind }).or_default() += 1;
        }
        Ok(value > search.cutoff() || paths.iter().any(fits))
    }
}

/// The links that the optimum takes, which must all be live.
fn links_of(best: &Optimum, programme: &PeriodProgramme, search: &Search) -> Option<Vec<Link>> {
    let (layout, problem) = (&programme.model.layout, search.problem);
    let (mut clock, mut tail) = (best.departure, 0);
    let step = |arc: &[usize]| {
        clock = (clock + problem.time.at(arc[0], arc[1])).max(problem.open[arc[1]]);
        let holds =
            |&copy: &usize| (layout.copies[copy].open..=layout.copies[copy].close).contains(&clock);
        let head = layout.of(arc[1]).find(holds)? as u16;
        let link = Link { tail: std::mem::replace(&mut tail, head), head };
        programme.live().any(|live| live == link).then_some(link)
    };
    best.tour.windows(2).map(step).collect()
}

/// Whether the optimum keeps a row, or is no longer sought.
fn keeps(row: &Row, programme: &PeriodProgramme, case: &Case, search: &Search) -> bool {
    let Some(best) = case.sought(search) else { return true };
    let links =
        links_of(best, programme, search).unwrap_or_else(|| panic!("a link is lost on {case}"));
    let (layout, totals) = (&programme.model.layout, case.problem.totals(&best.tour).unwrap());
    let waiting = totals.makespan - best.departure - case.problem.time.along(&best.tour);
    let idle = [
        (Variable::Departure, best.departure - layout.copies[0].open),
        (Variable::Waiting, waiting),
    ];
    let values = links.iter().map(|&link| (Variable::Link(link), 1)).chain(idle);
    let sum: i64 =
        values.map(|(variable, value)| value * row.coefficient(variable, layout, search)).sum();
    sum == row.rhs(layout) || sum < row.rhs(layout) && !row.is_equation()
}

/// Runs `test` on each case's programme, with its graph.
fn with_programmes(
    mut test: impl FnMut(&Case, PeriodProgramme, Graph, &mut Search) -> Result<(), Halt>,
) {
    for case in cases() {
        case.under_each_incumbent(|search| {
            let (graph, rules) = (Case::graph(search)?, &Rules::plain(case.problem.size()));
            let programme =
                PeriodProgramme::new(&graph, &Assignment::new(&graph, search)?, rules, search)?;
            test(case, programme.unwrap(), graph, search)
        });
    }
}

#[test]
fn every_kind_of_row_and_every_narrowing_keeps_the_optimum() {
    let (mut counts, mut removed, mut tight) = (Counts::new(), 0, 0);
    with_programmes(|case, mut programme, mut graph, search| {
        for _ in 0..25 {
            let (round, arcs) = (programme.round(&graph, search)?, graph.arcs.count());
            case.check_bound(round.bound.value(), search);
            programme.narrow(&mut graph, search)?;
            case.check_graph(&graph, search);
            for (kind, row) in programme.all_rows(&graph, search)? {
                assert!(keeps(&row, &programme, case, search), "{kind} {row:?} on {case}");
                *counts.entry(kind).or_default() += usize::from(case.sought(search).is_some());
            }
            removed += arcs - graph.arcs.count();
            if round.is_last {
                let mut own = programme.model.duals();
                assert!(own.all(|(row, _)| keeps(row, &programme, case, search)), "{case}");
                tight +=
                    usize::from(case.value().is_some_and(|value| round.bound.value() >= value));
                break;
            }
        }
        Ok(())
    });
    assert!(counts.len() == 8 && counts.values().all(|&count| count > 20), "{counts:?}");
    assert!(removed > 1000 && tight > 100, "{removed} {tight}");
}

#[test]
fn one_side_of_each_split_keeps_the_optimum_and_its_links() {
    let mut splits = 0;
    with_programmes(|case, mut programme, graph, search| {
        for _ in 0..60 {
            let round = programme.round(&graph, search)?;
            case.check_bound(round.bound.value(), search);
            if case.sought(search).is_none() {
                break;
            } else if round.is_last {
                let checkpoint = programme.checkpoint(search)?;
                let Some(sides) = programme.split(search)? else { break };
                let kept: Vec<_> = sides
                    .iter()
                    .filter(|side| keeps(&side.0.0, &programme, case, search))
                    .collect();
                assert_eq!(kept.len(), 1, "{case}");
                programme.resume(&checkpoint, Some(&kept[0].0), search)?;
                splits += 1;
            }
        }
        Ok(())
    });
    assert!(splits > 100, "{splits}");
}

#[test]
fn reduced_costs_are_what_the_rows_say_at_any_duals() {
    let mut checked = 0;
    with_programmes(|case, mut programme, graph, search| {
        for _ in 0..3 {
            programme.round(&graph, search)?;
        }
        let mut more: Vec<_> =
            programme.all_rows(&graph, search)?.into_iter().map(|row| row.1).collect();
        let sides = programme.split(search)?.into_iter().flatten();
        more.extend(sides.map(|(Decision(row), _)| row));
        let (rng, layout) = (&mut Rng::with_seed(case.seed), &programme.model.layout);
        let rows = programme.model.duals().map(|row| row.0).chain(&more);
        let rows: Vec<_> = rows.map(|row| (row, -f64::from(rng.u8(..9)))).collect();
        let duals = Duals::new(rows.iter().copied(), layout, search);
        for link in programme.live() {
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
