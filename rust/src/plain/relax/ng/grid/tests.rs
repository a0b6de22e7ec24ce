use std::collections::BTreeMap;

use fastrand::Rng;

use super::sweep::Sweep;
use super::table::Grain;
use super::{GridRoutes, links};
use crate::plain::preprocess::{Direction, Graph};
use crate::plain::relax::{Assignment, NgSets, Relaxation};
use crate::search::Search;
use crate::testing::{Case, cases};

/// The bound that a filled forward sweep should give, by following each memory on its own.
fn by_definition(
    sweep: &Sweep,
    graph: &Graph,
    sets: &NgSets,
    duals: &Assignment,
    search: &Search,
) -> Option<i64> {
    let (tracks, grain) = (&sweep.table.tracks, sweep.table.grain);
    // A state is a time, a node and the stops remembered.
    let mut states = BTreeMap::from([((tracks[0].origin, 0, 0u32), 0)]);
    let mut least = None;
    while let Some(((time, node, memory), cost)) = states.pop_first() {
        if node == graph.end() {
            least = Some(least.map_or(cost, |least: i64| least.min(cost)));
        }
        for next in graph.arcs.members(node).filter(|next| memory >> next & 1 == 0) {
            let track = &tracks[next];
            let tick =
                (time + search.problem.time.at(node, next) - track.origin).max(0) / grain.tick;
            let kept = sets.0[next].iter().map(|member| 1 << member).sum::<u32>();
            let weight = search.weights().at(node, next) - duals.leave[node] - duals.enter[next];
            let cost = cost + (weight << grain.shift >> grain.unit) - track.multiplier;
            if tick <= track.last {
                let state = (track.origin + tick * grain.tick, next, (memory | 1 << node) & kept);
                states.entry(state).and_modify(|old| *old = cost.min(*old)).or_insert(cost);
            }
        }
    }
    least.map(|cost| (cost << grain.unit) + tracks[graph.end()].offset + sweep.fixed.total)
}

#[test]
fn a_sweep_finds_the_cheapest_route_from_either_end_and_errs_low_when_out_of_range() {
    let (mut exact, mut out_of_range) = (0, 0);
    for case in cases().iter().filter(|case| case.problem.size() < 14) {
        let rng = &mut Rng::with_seed(case.seed);
        case.under_each_incumbent(|search| {
            let graph = Case::graph(search)?;
            let (n, duals) = (graph.size(), Assignment::new(&graph, search)?);
            let Some(grid) = GridRoutes::new(&graph, &duals, search)? else { return Ok(()) };
            let mut sets = NgSets(vec![Vec::new(); n]);
            for (node, set) in sets.0.iter_mut().enumerate().take(n - 1).skip(1) {
                set.extend((1..n - 1).filter(|&other| other != node));
                rng.shuffle(set);
                set.truncate(rng.usize(..=links::MAX_MEMBERS));
            }
            let unit = grid.grain.unit.saturating_sub([0, 0, 3, 7][rng.usize(..4)]);
            let grain = Grain { unit, ..grid.grain };
            let noise = |multiplier: f64| multiplier + (rng.f64() - 0.4) * 0.3 * duals.mean_arc;
            let multipliers: Vec<_> = duals.per_stop().into_iter().map(noise).collect();

            let mut expected = None;
            for direction in [Direction::Forward, Direction::Backward] {
                let mut sweep =
                    Sweep::new(&graph, &graph.arcs, direction, &sets, &duals, grain, search)?;
                let is_traced = sweep.evaluate(&multipliers, &mut vec![0.0; n], search)?.is_some();
                let bound = sweep.fill(&multipliers, search)?;
                let expected = *expected
                    .get_or_insert_with(|| by_definition(&sweep, &graph, &sets, &duals, search));
                if is_traced {
                    assert_eq!(bound, expected, "{case}");
                    exact += 1;
                } else if let Some(expected) = expected {
                    assert!(bound <= Some(expected), "{case}");
                    out_of_range += 1;
                }
                case.check_bound(sweep.fixed.round_up(bound.unwrap_or(0)), search);
            }
            Ok(())
        });
    }
    assert!(exact > 100 && out_of_range > 20, "{exact} {out_of_range}");
}

#[test]
fn pricings_bound_the_optimum_and_keep_its_arcs_and_times() {
    let (mut removed, mut narrowed, mut tight) = (0, 0, 0);
    for case in cases() {
        case.under_each_incumbent(|search| {
            let mut graph = Case::graph(search)?;
            let duals = Assignment::new(&graph, search)?;
            let Some(mut grid) = GridRoutes::new(&graph, &duals, search)? else { return Ok(()) };
            for effort in [1, 50_000, 300_000, 300_000, 300_000] {
                let before = graph.clone();
                grid.train(&graph, effort, search)?;
                let pricing = grid.price(&mut graph, search);
                let both = case.check_pricing(pricing, &graph, search)?.zip(case.value());
                tight += usize::from(both.is_some_and(|(bound, value)| 100 * bound >= 99 * value));
                removed += before.arcs.count() - graph.arcs.count();
                narrowed += usize::from(before.windows() != graph.windows());
            }
            Ok(())
        });
    }
    assert!(removed > 1000 && narrowed > 100 && tight > 20, "{removed} {narrowed} {tight}");
}
