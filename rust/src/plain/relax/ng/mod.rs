//! The ng-route relaxation: it keeps the time windows and prices "visit each stop once".
//!
//! Multipliers are tuned on a core of promising arcs. Only a pricing, which passes over all arcs,
//! gives a bound. Both run on a grid where one fits, and otherwise on labels.

mod coarse;
mod completion;
mod grid;
mod labelling;
mod labels;
mod memory;
mod pricing;
mod queue;
mod refine;
mod restricted;
mod rough;

use std::sync::Arc;

pub use grid::GridRoutes;
pub use labelling::FixedMultipliers;
pub use labels::{LabelRoutes, labels_fit};
pub use memory::{Mask, NgSets};
pub use pricing::{Completion, CompletionBounds, PricingError};

use super::Assignment;
use crate::model::BitMatrix;
use crate::plain::preprocess::{Graph, Shortlist};
use crate::search::{Bound, Halt, Search};
use crate::tuning::TUNING;

#[derive(Clone, Default)]
enum Engine {
    #[default]
    Unchosen,
    Grid(Box<GridRoutes>),
    /// `None` until there is work enough to build them.
    Labels(Option<Box<LabelRoutes>>),
}

/// The relaxation with its multipliers, which can pause and resume.
#[derive(Clone, Default)]
pub struct NgRoutes {
    engine: Engine,
    /// The work that it is owed. Its steps are long, so this is often negative.
    credit: i64,
    /// The bound of the last pricing, once one has been tried.
    last: Option<i64>,
}

impl NgRoutes {
    /// The bound of the last pricing. It is 0 if all so far have run out of room.
    pub fn bound(&self) -> Option<i64> {
        self.last
    }

    /// Spends about `work`. If that includes a pricing, it narrows the graph, replaces `completion`
    /// and returns what it proved.
    pub fn run(
        &mut self,
        graph: &mut Graph,
        duals: &Assignment,
        work: u64,
        completion: &mut Option<Arc<CompletionBounds>>,
        search: &mut Search,
    ) -> Result<Bound, Halt> {
        if matches!(self.engine, Engine::Unchosen) {
            let grid = GridRoutes::new(graph, duals, search)?;
            self.engine = grid.map_or(Engine::Labels(None), |grid| Engine::Grid(Box::new(grid)));
        }
        self.credit += work as i64;
        let (work, before) = (self.credit.max(0) as u64, search.budget.work());
        // The old completion bounds go before a pricing, to make room for the new ones.
        let priced = match &mut self.engine {
            Engine::Grid(grid) if work > 0 => {
                grid.train(graph, (TUNING.grid.tuning * work as f64) as u64, search)?;
                *completion = None;
                Some(grid.price(graph, search))
            }
            Engine::Labels(labels) if labels_fit(graph, work, search) => {
                let labels = match labels {
                    Some(labels) => labels,
                    empty => empty.insert(Box::new(LabelRoutes::new(graph, duals, search)?)),
                };
                labels.train(graph, work, search)?;
                labels.is_pricing_due(graph).then(|| {
                    *completion = None;
                    labels.price(graph, work, search)
                })
            }
            _ => return Ok(Bound::Unknown),
        };
        self.credit = (self.credit - (search.budget.work() - before) as i64).min(0);
        match priced {
            None => Ok(Bound::Unknown),
            Some(Err(PricingError::Empty)) => Ok(Bound::Exhausted),
            Some(Err(PricingError::Halted(halt))) => Err(halt),
            Some(Err(PricingError::Overflow)) => {
                self.last.get_or_insert(0);
                Ok(Bound::Unknown)
            }
            Some(Ok(bounds)) => {
                Ok(Bound::AtLeast(*self.last.insert(completion.insert(Arc::new(bounds)).bound)))
            }
        }
    }
}

/// The `width` arcs into and out of each node that `duals` make cheapest, and the incumbent's.
fn first_core(
    graph: &Graph,
    duals: &Assignment,
    width: usize,
    search: &mut Search,
) -> Result<BitMatrix, Halt> {
    let (n, weights) = (graph.size(), search.weights());
    let mut shortlist = Shortlist::new(n, width);
    for (i, leave) in duals.leave.iter().enumerate() {
        let mut work = 100;
        for j in graph.arcs.members(i) {
            shortlist.consider(i, j, (weights.at(i, j) - leave - duals.enter[j]) as f64);
            work += 4;
        }
        search.charge(work + 90 * width)?;
    }
    Ok(core_arcs(&shortlist, search))
}

/// A shortlist's arcs and the incumbent's.
fn core_arcs(shortlist: &Shortlist, search: &Search) -> BitMatrix {
    let n = search.problem.size();
    let mut arcs = BitMatrix::new(n);
    for node in 0..n {
        shortlist.successors(node).for_each(|next| arcs.set(node, next));
        shortlist.predecessors(node).for_each(|previous| arcs.set(previous, node));
    }
    for arc in search.best().into_iter().flat_map(|best| best.tour.windows(2)) {
        arcs.set(arc[0], arc[1]);
    }
    arcs
}
