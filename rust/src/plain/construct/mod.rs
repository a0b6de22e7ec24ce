//! The paper's constructive heuristics (its section 4), a quick first tour, and the
//! completion of a plan.
//!
//! A path runs from the start to the end and is feasible as far as its last customer. The leg to
//! the end need only be on time once the path is complete: without the triangle inequality, the
//! way home may be quicker through a stop that is still missing.

mod by_deadline;
mod complete;
mod insertion;
mod nearest;

pub use by_deadline::by_deadline;
pub use complete::complete;
pub use insertion::{Insertion, insert};
pub use nearest::nearest_feasible_neighbour;

use crate::model::Problem;

/// Whether every predecessor of `node` is marked.
fn is_ready(problem: &Problem, node: usize, visited: &[bool]) -> bool {
    problem.predecessors[node].iter().all(|&before| visited[before])
}

/// The path that follows `customers` for as long as it stays feasible.
pub fn feasible_prefix(problem: &Problem, customers: &[usize]) -> Vec<usize> {
    let mut visited = vec![false; problem.size()];
    let mut path = vec![0];
    let (mut last, mut clock) = (0, 0);
    for &node in customers {
        match problem.serve(last, clock, node) {
            Some(start) if is_ready(problem, node, &visited) => (last, clock) = (node, start),
            _ => break,
        }
        visited[node] = true;
        path.push(node);
    }
    path.push(problem.end());
    path
}
