use super::{Assignment, LabelRoutes, TreeBound};
use crate::testing::{Case, cases};

#[test]
fn assignment_prices_stay_feasible_and_beat_reduction() {
    let mut raised = 0;
    for case in cases() {
        case.under_each_incumbent(|search| {
            let graph = Case::graph(search)?;
            let mut duals = Assignment::new(&graph, search)?;
            let reduced = duals.bound();
            // The first attempt is cut short, and must leave valid duals all the same.
            for effort in [400, u64::MAX] {
                if search.within(effort, |search| duals.assign(&graph, search))? == Some(false) {
                    return Err(search.conclude());
                }
                for i in 0..graph.size() {
                    let is_covered =
                        |j| search.weights().at(i, j) >= duals.leave[i] + duals.enter[j];
                    assert!(graph.arcs.members(i).all(is_covered), "{case}");
                }
                case.check_bound(duals.bound(), search);
            }
            raised += usize::from(duals.bound() > reduced);
            Ok(())
        });
    }
    assert!(raised > 100, "{raised}");
}

#[test]
fn the_one_tree_bounds_the_optimum_and_keeps_its_arcs() {
    let mut removed = 0;
    for case in cases() {
        case.under_each_incumbent(|search| {
            let mut graph = Case::graph(search)?;
            let arcs = graph.arcs.count();
            let mut tree = TreeBound::new(&graph, &Assignment::new(&graph, search)?, search)?;
            for effort in [1, 20_000, 300_000] {
                tree.train(effort, search)?;
                tree.eliminate(&mut graph, search)?;
                case.check_bound(tree.bound, search);
                case.check_graph(&graph, search);
            }
            removed += arcs - graph.arcs.count();
            Ok(())
        });
    }
    assert!(removed > 1000, "{removed}");
}

#[test]
fn pricings_bound_the_optimum_and_keep_its_arcs_and_times() {
    let (mut removed, mut narrowed, mut tight) = (0, 0, 0);
    for case in cases() {
        case.under_each_incumbent(|search| {
            let mut graph = Case::graph(search)?;
            let mut ng = LabelRoutes::new(&graph, &Assignment::new(&graph, search)?, search)?;
            for effort in [1, 50_000, 500_000, 300_000, 300_000] {
                let before = graph.clone();
                ng.train(&graph, effort, search)?;
                let pricing = ng.price(&mut graph, effort, search);
                let bound = case.check_pricing(pricing, &graph, search)?;
                tight += usize::from(bound.is_some() && bound == case.value());
                removed += before.arcs.count() - graph.arcs.count();
                narrowed += usize::from(before.windows() != graph.windows());
            }
            Ok(())
        });
    }
    assert!(removed > 1000 && narrowed > 100 && tight > 20, "{removed} {narrowed} {tight}");
}
