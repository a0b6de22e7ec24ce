//! Exact searches: dynamic programming over (visited set, last stop), and branching on 1-trees.

mod beam;
mod branch;
mod label;
mod layer;
mod rules;

pub use beam::Report;
pub use branch::Branching;
pub use rules::Bounds;

use crate::model::Objective;
use crate::preprocess::{Direction, Graph, Network};
use crate::search::{Search, Stop};
use beam::Request;
use label::{Elapsed, Span, Travel, TravelWithinSpan};
use rules::Rules;

/// How wide a beam may be.
#[derive(Clone, Copy, Debug)]
pub enum Width {
    /// Give up if a layer has more states than this.
    ExactUpTo(usize),
    /// Keep about this many of the best states in each layer.
    Best(usize),
}

/// Searches the graph for a tour within the search's cutoff.
///
/// The graph's windows must already reflect the search's span limit (see [`Graph::limit_span`]).
pub fn beam(
    graph: &Graph,
    direction: Direction,
    bounds: Bounds,
    width: Width,
    search: &mut Search,
) -> Result<Report, Stop> {
    let network = Network::new(graph, &graph.arcs, direction, search)?;
    let rules = Rules::new(graph, &network, bounds, search)?;
    let (Width::ExactUpTo(states) | Width::Best(states)) = width;
    let mut request = Request {
        width: states,
        cutoff: search.cutoff(),
        span: search.span_limit().unwrap_or(i64::MAX),
        exact_only: matches!(width, Width::ExactUpTo(_)),
    };
    // If even the earliest departure and the latest end are within the span, it cannot bind.
    let frame = graph.close[graph.end()] - graph.open[0];
    let fixed_departure = graph.open[0] == graph.close[0];
    match (search.minimising(), direction) {
        (Objective::Travel, _) if frame <= request.span => {
            beam::run::<Travel>(&rules, request, search)
        }
        (Objective::Travel, _) => beam::run::<TravelWithinSpan>(&rules, request, search),
        (_, Direction::Forward) if fixed_departure => beam::run::<Elapsed>(&rules, request, search),
        (_, Direction::Backward) if fixed_departure && frame <= request.cutoff => {
            // Counted back from the deadline, elapsed time only decides whether a tour exists.
            request.cutoff = frame;
            let report = beam::run::<Elapsed>(&rules, request, search)?;
            let undecided = report.dropped.is_some() || report.tour.is_some();
            Ok(Report { dropped: undecided.then_some(0), ..report })
        }
        _ => beam::run::<Span>(&rules, request, search),
    }
}
