//! The least-late tour, for an answer that has no feasible one.

use super::auto;
use super::scheduler::first_turn;
use crate::model::Problem;
use crate::plain::improve::{LocalSearch, Neighbours, swap_and_exchange};
use crate::plain::preprocess::Graph;
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// Improves the search's closest tour.
pub fn improve(seed: u64, search: &mut Search) -> Result<(), Halt> {
    let problem = search.problem;
    let n = problem.size();
    let timeless = Problem { open: vec![0; n], close: vec![problem.horizon; n], ..problem.clone() };
    if search.closest.is_none()
        && let Some(Some(tour)) =
            search.within(TUNING.efforts.any_order, |search| auto::any_tour(&timeless, search))?
    {
        search.offer(&tour)?;
    }
    let Some(start) = search.closest.as_ref().map(|closest| closest.tour.clone()) else {
        return Ok(());
    };
    let effort = (first_turn(search) * n as u64 / 4).min(TUNING.efforts.closest);
    let mut graph = search.nested(&timeless, Graph::new)?;
    (graph.open, graph.close) = (problem.open.clone(), problem.close.clone());
    let neighbours = Neighbours::nearest(&graph, search)?;
    LocalSearch::new(&start, graph.windows(), neighbours, seed, search).run(effort, search)?;
    // The local search counts each delay once. A real one carries on to the later stops.
    if let Some(mut tour) = search.closest.as_ref().map(|closest| closest.tour.clone()) {
        search.within(effort, |search| swap_and_exchange(&mut tour, true, search))?;
    }
    Ok(())
}
