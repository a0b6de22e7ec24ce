//! The method's building blocks on their own, for people who study heuristics.

use super::prepare::preprocess;
use crate::model::{InputError, Objective, Problem};
use crate::plain::construct::{
    Insertion, complete, feasible_prefix, insert, nearest_feasible_neighbour,
};
use crate::plain::preprocess::Graph;
use crate::plain::relax::{OneTree, Relaxation, Repair};
use crate::search::{Budget, Halt, Limits, Search, Unobserved};

/// Runs a block with no limit. It can then stop only by proving that there is no tour.
fn unlimited<T>(
    problem: &Problem,
    objective: Objective,
    block: impl FnOnce(&mut Search) -> Result<T, Halt>,
) -> Option<T> {
    block(&mut Search::new(problem, objective, Budget::new(Limits::default()), &mut Unobserved))
        .ok()
}

/// Lists the end only if the path is a feasible tour.
fn reported(problem: &Problem, path: Option<Vec<usize>>) -> Vec<usize> {
    let mut path = path.unwrap_or_else(|| vec![0, problem.end()]);
    if path.len() < problem.size() || problem.totals(&path).is_none_or(|totals| totals.lateness > 0)
    {
        path.pop();
    }
    path
}

/// The nearest-feasible-neighbour path.
pub fn nearest_neighbour(problem: &Problem, objective: Objective) -> Vec<usize> {
    reported(
        problem,
        unlimited(problem, objective, nearest_feasible_neighbour)
            .and_then(|paths| paths.into_iter().next()),
    )
}

/// Extends a path, which must be feasible as far as its last customer, by insertion.
pub fn insertion(
    problem: &Problem,
    path: Vec<usize>,
    rule: Insertion,
) -> Result<Vec<usize>, InputError> {
    let feasible = feasible_prefix(problem, &path[1..path.len() - 1]).len();
    if feasible < path.len() {
        let template = "the path is not feasible: it reaches {0} late, by a forbidden arc, or ahead of a predecessor";
        return Err(InputError::new(template, &[problem.caller[path[feasible - 1]]]));
    }
    Ok(reported(
        problem,
        unlimited(problem, Objective::Travel, |search| insert(path, rule, search)),
    ))
}

/// A plan with its missing stops put in.
pub fn completed(problem: &Problem, path: Vec<usize>) -> Vec<usize> {
    unlimited(problem, Objective::Travel, |search| complete(path, search)).unwrap_or_default()
}

/// The graph after preprocessing, or `None` if that shows there is no tour.
pub fn preprocessed(problem: &Problem) -> Option<Graph> {
    unlimited(problem, Objective::Travel, preprocess)
}

/// A 1-tree at given multipliers.
#[derive(Clone, Debug)]
pub struct TreeReport {
    /// Its arcs.
    pub arcs: Vec<(usize, usize)>,
    /// The bound on travel that the unrepaired tree gives.
    pub bound: f64,
    /// How long each node waits in the repaired tree.
    pub earliness: Vec<i64>,
}

/// The minimum 1-tree at `multipliers` (u, then v), repaired if `w` is given.
pub fn one_tree(problem: &Problem, multipliers: &[f64], w: Option<&[f64]>) -> Option<TreeReport> {
    let n = problem.size();
    let block = |search: &mut Search| {
        let graph = preprocess(search)?;
        let range = multipliers.iter().fold(0.0, |range: f64, x| range.max(x.abs()));
        let mut tree = OneTree::new(&graph, range, search)?;
        let bound =
            tree.evaluate(multipliers, &mut vec![0.0; 2 * n], search)?.ok_or(Halt::Proof)?;
        let Some(w) = w else {
            return Ok(TreeReport { arcs: tree.arcs, bound, earliness: vec![0; n] });
        };
        let mut repair = Repair::default();
        repair.run(&tree, &graph, w, search)?;
        let arcs = (1..n).map(|node| (repair.parent[node], node)).collect();
        Ok(TreeReport { arcs, bound, earliness: repair.earliness })
    };
    unlimited(problem, Objective::Travel, block)
}
