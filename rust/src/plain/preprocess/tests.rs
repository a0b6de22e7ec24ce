use super::Depth;
use crate::testing::{Case, cases};

#[test]
fn every_rule_keeps_the_optimum_and_each_removes_something() {
    let mut removed = [0; 3];
    for case in cases() {
        case.under_each_incumbent(|search| {
            let mut graph = Case::graph(search)?;
            case.check_graph(&graph, search);
            for (step, depth) in
                [Depth::Pairs, Depth::Pairs, Depth::Triples].into_iter().enumerate()
            {
                let arcs = graph.arcs.count();
                if step == 1 {
                    graph.reach.refine(search)?;
                }
                if let Some(deadline) = search.implied_deadline() {
                    graph.limit_span(deadline);
                }
                if !graph.tighten(depth, search)? {
                    return Err(search.conclude());
                }
                case.check_graph(&graph, search);
                removed[step] += arcs - graph.arcs.count();
            }
            Ok(())
        });
    }
    assert!(removed.iter().all(|&arcs| arcs > 100), "{removed:?}");
}
