//! Nearest feasible neighbour (the paper's 4.1).

use super::is_ready;
use crate::model::Objective;
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// Grows a path from each feasible first arc by the stop that raises the objective least. The
/// longest comes first, ties going to the better objective. There is always at least one.
pub fn nearest_feasible_neighbour(search: &mut Search) -> Result<Vec<Vec<usize>>, Halt> {
    let problem = search.problem;
    // Each first arc costs O(n²).
    let until = search.budget.work() + TUNING.efforts.first_arcs;
    let mut paths = vec![(vec![0], 0)];
    for first in 1..problem.end() {
        if search.budget.work() < until {
            paths.extend(Some(grow(first, search)?).filter(|(path, _)| path.len() > 1));
        }
    }
    paths.sort_by_key(|(path, value)| (std::cmp::Reverse(path.len()), *value));
    Ok(paths.into_iter().map(|(path, _)| [path, vec![problem.end()]].concat()).collect())
}

/// The greedy path that begins with `first`, and its objective so far.
fn grow(first: usize, search: &mut Search) -> Result<(Vec<usize>, i64), Halt> {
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
