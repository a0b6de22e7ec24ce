//! Nearest feasible neighbour (the paper's 4.1).

use super::is_ready;
use crate::model::Objective;
use crate::search::{Search, Stop};

/// The work after which no further first arc is tried: each costs O(n²).
const EFFORT: u64 = 30_000_000;

/// Grows a path from each feasible first arc by the stop that raises the objective least, and
/// returns the longest, ties going to the better objective.
pub fn nearest_feasible_neighbour(search: &mut Search) -> Result<Vec<usize>, Stop> {
    let problem = search.problem;
    let until = search.budget.work() + EFFORT;
    let mut best = (vec![0], 0);
    for first in 1..problem.end() {
        let grown = grow(first, search)?;
        if (grown.0.len(), -grown.1) > (best.0.len(), -best.1) {
            best = grown;
        }
        if search.budget.work() > until {
            break;
        }
    }
    best.0.push(problem.end());
    Ok(best.0)
}

/// The greedy path that begins with `first`, and its objective so far.
fn grow(first: usize, search: &mut Search) -> Result<(Vec<usize>, i64), Stop> {
    let problem = search.problem;
    let by_cost = search.objective == Objective::Travel;
    let mut visited = vec![false; problem.size()];
    let mut path = vec![0];
    let (mut last, mut clock, mut travel) = (0, 0, 0);
    let mut choices = first..first + 1;
    loop {
        search.charge(3 * choices.len())?;
        let next = choices
            .filter(|&node| !visited[node] && is_ready(problem, node, &visited))
            .filter_map(|node| {
                Some((node, problem.serve(last, clock, node)?, problem.cost.at(last, node)))
            })
            .min_by_key(|&(_, start, cost)| if by_cost { (cost, start) } else { (start, cost) });
        let Some((node, start, cost)) = next else {
            return Ok((path, if by_cost { travel } else { clock }));
        };
        visited[node] = true;
        path.push(node);
        (last, clock, travel) = (node, start, travel + cost);
        choices = 1..problem.end();
    }
}
