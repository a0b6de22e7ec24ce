//! Exact searches: dynamic programming over (visited set, last stop), and branch and cut.

mod beam;
mod branch;
mod frame;
mod layer;
mod resources;
mod rules;
#[cfg(test)]
mod tests;

pub use beam::Report;
pub use branch::Branching;
pub use rules::Rest;

use crate::model::Objective;
use crate::plain::preprocess::{Direction, Graph};
use crate::plain::relax::Assignment;
use crate::search::{Bound, Halt, Search};
use beam::Request;
use resources::{Earliest, Elapsed, Span, Travel, TravelWithinSpan};
use rules::Rules;

/// About how much work one state takes.
pub const STATE_WORK: u64 = 270;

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
    rest: Rest,
    width: Width,
    search: &mut Search,
) -> Result<Report, Halt> {
    let rules = Rules::new(graph, direction, rest, search)?;
    let mut request = request(width, search.cutoff(), search.span_limit().unwrap_or(i64::MAX));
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
            beam::run::<Elapsed>(&rules, request, search).map(existence_only)
        }
        _ => beam::run::<Span>(&rules, request, search),
    }
}

/// Searches the graph for any tour. Time alone decides dominance, so states are far fewer.
pub fn any_tour(
    graph: &Graph,
    direction: Direction,
    width: Width,
    search: &mut Search,
) -> Result<Report, Halt> {
    let free =
        Assignment { leave: vec![0; graph.size()], enter: vec![0; graph.size()], mean_arc: 1.0 };
    let rules = Rules::new(graph, direction, Rest::Assignment(&free), search)?;
    beam::run::<Earliest>(&rules, request(width, 0, i64::MAX), search).map(existence_only)
}

fn request(width: Width, cutoff: i64, span: i64) -> Request {
    let (Width::ExactUpTo(states) | Width::Best(states)) = width;
    Request { width: states, cutoff, span, exact_only: matches!(width, Width::ExactUpTo(_)) }
}

/// A report whose values were not the objective's: it proves something only if it found nothing.
fn existence_only(report: Report) -> Report {
    let is_empty = report.others == Bound::Exhausted && report.tour.is_none();
    Report { others: if is_empty { Bound::Exhausted } else { Bound::Unknown }, ..report }
}
