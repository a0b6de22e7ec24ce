//! The first steps of both methods.

use crate::model::Objective;
use crate::plain::preprocess::{Depth, Graph};
use crate::plain::relax::Assignment;
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// Tightens a graph, and ends the search if no tour is left in it.
pub fn tighten(graph: &mut Graph, depth: Depth, search: &mut Search) -> Result<(), Halt> {
    if !graph.tighten(depth, search)? {
        return Err(search.conclude());
    }
    if search.minimising() != Objective::Travel {
        search.raise_bound(graph.least_span())?;
    }
    Ok(())
}

/// Moves to shortest paths if that fits in `effort` and in memory, and says whether it did.
pub fn refine_reach(graph: &mut Graph, effort: u64, search: &mut Search) -> Result<bool, Halt> {
    let affordable = !graph.reach.is_refined()
        && 8 * graph.size().pow(2) <= search.budget.memory / 8
        && graph.reach.refinement_work(search.problem) <= effort;
    if affordable {
        graph.reach.refine(search)?;
    }
    Ok(affordable)
}

/// The graph of all feasible tours, with every rule applied that the size allows.
pub fn preprocess(search: &mut Search) -> Result<Graph, Halt> {
    let mut graph = Graph::new(search)?;
    refine_reach(&mut graph, TUNING.efforts.cubic, search)?;
    tighten(&mut graph, Depth::Pairs, search)?;
    search.within(TUNING.efforts.cubic, |search| tighten(&mut graph, Depth::Triples, search))?;
    Ok(graph)
}

/// Prices the graph's nodes, and records the bound that they give.
pub fn assignment_bound(graph: &Graph, search: &mut Search) -> Result<Assignment, Halt> {
    let duals = Assignment::new(graph, search)?;
    search.raise_bound(duals.bound())?;
    Ok(duals)
}
