//! The paper's two insertion heuristics (its 4.2).

use super::is_ready;
use crate::model::{Hours, Problem};
use crate::search::{Halt, Search};

/// Where the next stop goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Insertion {
    /// Wherever it is feasible and adds the least travel.
    Cheapest,
    /// Ahead of the first stop that waits and has room; failing that, as [`Self::Cheapest`].
    Waiting,
}

/// Inserts stops into a feasible path until it is complete or none fits.
pub fn insert(
    mut path: Vec<usize>,
    rule: Insertion,
    search: &mut Search,
) -> Result<Vec<usize>, Halt> {
    let problem = search.problem;
    let mut missing = vec![true; problem.size()];
    for &node in &path {
        missing[node] = false;
    }
    let mut missing: Vec<_> = (1..problem.end()).filter(|&node| missing[node]).collect();
    while !missing.is_empty() {
        let latest = latest_starts(problem, &path);
        let mut visited = vec![false; problem.size()];
        let mut clock = 0;
        // Added travel, index into `missing`, and position.
        let mut cheapest: Option<(i64, usize, usize)> = None;
        for position in 1..path.len() {
            search.charge(20 + 4 * missing.len())?;
            let (before, after) = (path[position - 1], path[position]);
            visited[before] = true;
            let here = missing.iter().enumerate().filter_map(|(index, &node)| {
                let arrival = problem.serve(before, clock, node)? + problem.time.at(node, after);
                let cost = &problem.cost;
                (arrival <= latest[position] && is_ready(problem, node, &visited)).then(|| {
                    (
                        cost.at(before, node) + cost.at(node, after) - cost.at(before, after),
                        index,
                        position,
                    )
                })
            });
            let here = here.min();
            let arrival = clock + problem.time.at(before, after);
            if rule == Insertion::Waiting && arrival < problem.open[after] && here.is_some() {
                cheapest = here;
                break;
            }
            cheapest = cheapest.into_iter().chain(here).min();
            clock = problem.window(after).start(arrival);
        }
        let Some((_, index, position)) = cheapest else { break };
        path.insert(position, missing.remove(index));
    }
    Ok(path)
}

/// The latest arrival at each position that keeps the rest on time. If the path cannot get home
/// in time as it stands, the customers alone count.
fn latest_starts(problem: &Problem, path: &[usize]) -> Vec<i64> {
    let mut latest: Vec<_> = path.iter().map(|&node| problem.close[node]).collect();
    let gets_home = problem.totals(path).is_some_and(|totals| totals.lateness == 0);
    for position in (1..path.len() - if gets_home { 1 } else { 2 }).rev() {
        let leg = problem.time.at(path[position], path[position + 1]);
        latest[position] = latest[position].min(latest[position + 1] - leg);
    }
    latest
}
