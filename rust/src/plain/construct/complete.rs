//! Completes a plan that lacks some stops, such as new orders.

use crate::model::Hours;
use crate::search::{Halt, Search};

/// Puts each missing stop where it makes the route least late and then adds least travel, between
/// its predecessors and its successors. The stops of `path` keep their order, if that is allowed.
pub fn complete(mut path: Vec<usize>, search: &mut Search) -> Result<Vec<usize>, Halt> {
    let problem = search.problem;
    let mut is_missing = vec![true; problem.size()];
    for &node in &path {
        is_missing[node] = false;
    }
    let ancestors =
        (path.len() < problem.size() && problem.has_precedences()).then(|| problem.ancestors());
    let precedes = |a, b| ancestors.as_ref().is_some_and(|ancestors| ancestors.get(b, a));
    let (time, cost) = (&problem.time, &problem.cost);
    let mut latest = Vec::new();
    for node in (1..problem.end()).filter(|&node| is_missing[node]) {
        // The latest arrival at each position that makes no stop any later than its close.
        latest.clear();
        latest.extend(path.iter().map(|&stop| problem.close[stop]));
        for k in (1..path.len() - 1).rev() {
            let onward = latest[k + 1] - time.at(path[k], path[k + 1]);
            latest[k] = problem.window(path[k]).warped_arrival(onward);
        }
        let first = path.iter().rposition(|&stop| precedes(stop, node)).unwrap_or(0) + 1;
        let last = path.iter().position(|&stop| precedes(node, stop)).unwrap_or(path.len() - 1);
        let (mut clock, mut best) = (0, (i64::MAX, 0, first));
        for k in 1..=last {
            let (from, to) = (path[k - 1], path[k]);
            let (arrival, window) = (clock + time.at(from, node), problem.window(node));
            let onward = window.warped_start(arrival) + time.at(node, to);
            let late = window.lateness(arrival) + (onward - latest[k]).max(0)
                - (clock + time.at(from, to) - latest[k]).max(0);
            if k >= first {
                best = best.min((
                    late,
                    cost.at(from, node) + cost.at(node, to) - cost.at(from, to),
                    k,
                ));
            }
            clock = problem.window(to).warped_start(clock + time.at(from, to));
        }
        path.insert(best.2, node);
        // One new order is placed however little time there is.
        if path.len() < problem.size() {
            search.charge(20 * path.len())?;
        }
    }
    Ok(problem.honour_precedences(&path))
}
