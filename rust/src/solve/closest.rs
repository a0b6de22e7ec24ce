//! The least-late tour, for an answer that has no feasible one.

use super::auto;
use crate::improve::{LocalSearch, Neighbours, swap_and_exchange};
use crate::model::Problem;
use crate::preprocess::Graph;
use crate::search::{Search, Stop};

/// The work for finding any order that avoids the forbidden arcs.
const ORDER_EFFORT: u64 = 100_000_000;
/// The work for each pair of nodes, and at most, for making it less late.
const EFFORT_PER_PAIR: u64 = 4_000;
const MAX_EFFORT: u64 = 40_000_000;

/// Improves the search's closest tour.
pub fn improve(seed: u64, search: &mut Search) -> Result<(), Stop> {
    let problem = search.problem;
    let n = problem.size();
    let timeless = Problem { open: vec![0; n], close: vec![problem.horizon; n], ..problem.clone() };
    if search.closest.is_none()
        && let Some(Some(tour)) =
            search.within(ORDER_EFFORT, |search| auto::any_tour(&timeless, search))?
    {
        search.offer(&tour)?;
    }
    let Some(start) = search.closest.as_ref().map(|closest| closest.tour.clone()) else {
        return Ok(());
    };
    let effort = (EFFORT_PER_PAIR * (n * n) as u64).min(MAX_EFFORT);
    let mut graph = search.nested(&timeless, Graph::new)?;
    (graph.open, graph.close) = (problem.open.clone(), problem.close.clone());
    let neighbours = Neighbours::nearest(&graph, search)?;
    LocalSearch::new(&start, graph.windows(), neighbours, seed, search).run(effort, search)?;
    // The local search counts each delay once. A real one carries on to the later stops.
    if let Some(mut tour) = search.closest.as_ref().map(|closest| closest.tour.clone()) {
        search.within(effort, |search| swap_and_exchange(&mut tour, search))?;
    }
    Ok(())
}
