//! A pass over all arcs in both directions, and what it leaves for the exact search.

use super::completion::Completions;
use super::grid::Table;
use super::labelling::{FixedMultipliers, Labelling, Pass, Pruning};
use super::memory::{Mask, NgSets, Transitions};
use crate::plain::preprocess::{Direction, Graph, Network, Shortlist};
use crate::search::{Halt, Search};

/// What a pricing leaves for the exact search: bounds on the rest of a route, either way.
#[derive(Clone, Debug)]
pub struct CompletionBounds {
    /// The multipliers.
    pub fixed: FixedMultipliers,
    /// The ng-sets.
    pub sets: NgSets,
    /// What completes a forward route.
    pub ahead: Completion,
    /// What completes a backward route.
    pub behind: Completion,
    /// The bound on the weight of a tour.
    pub bound: i64,
}

/// Bounds on the rest of a route.
#[derive(Clone, Debug)]
pub enum Completion {
    /// From labels.
    Labels(Completions),
    /// From a grid.
    Grid(Table),
}

impl Completion {
    /// See [`Completions::least`].
    #[inline]
    pub fn least(
        &self,
        node: usize,
        time: i64,
        visited: Mask,
        limit: i64,
        work: &mut usize,
    ) -> Option<i64> {
        match self {
            Self::Labels(labels) => labels.least(node, time, visited, limit, work),
            Self::Grid(table) => table.least(node, time, visited).filter(|&cost| cost <= limit),
        }
    }

    /// A quick lower bound on [`Self::least`], whatever has been visited.
    #[expect(clippy::inline_always, reason = "otherwise it is a call in the beam's hot loop")]
    #[inline(always)]
    pub fn floor(&self, node: usize, time: i64) -> Option<i64> {
        match self {
            Self::Labels(labels) => labels.floor(node, time),
            Self::Grid(table) => table.least(node, time, 0),
        }
    }
}

/// Why a pricing gave no completion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PricingError {
    /// No tour is within the cutoff.
    Empty,
    /// The labels outgrew their allowance.
    Overflow,
    /// The search ended.
    Halted(Halt),
}

impl From<Halt> for PricingError {
    fn from(stop: Halt) -> Self {
        Self::Halted(stop)
    }
}

/// The fixed inputs of a pricing's passes.
pub struct Pricing<'a> {
    pub sets: &'a NgSets,
    pub fixed: &'a FixedMultipliers,
    pub labelling: &'a mut Labelling,
    /// The most labels in a pass.
    pub allowance: usize,
}

/// What a pass found.
struct Passed {
    bound: i64,
    completions: Completions,
    network: Network,
    through: Vec<i64>,
}

impl Pricing<'_> {
    /// Removes the arcs and times that no route within the cutoff uses, and shows `shortlist` the
    /// bound that goes with each arc left.
    ///
    /// The pass in `direction` goes first, and prunes the other.
    pub fn run(
        &mut self,
        graph: &mut Graph,
        direction: Direction,
        shortlist: &mut Shortlist,
        search: &mut Search,
    ) -> Result<CompletionBounds, PricingError> {
        let first = self.pass(graph, direction, None, search)?.completions;
        let Passed { completions: second, network, through, bound } =
            self.pass(graph, direction.opposite(), Some(&first), search)?;
        for from in 0..graph.size() {
            for (arc, &through) in network.out(from).iter().zip(&through[network.first[from]..]) {
                let (i, j) = network.direction.orient(from, arc.to);
                if through == i64::MAX {
                    graph.arcs.clear(i, j);
                } else {
                    shortlist.consider(i, j, through as f64);
                }
            }
            search.charge(500 + 10 * network.out(from).len())?;
        }
        let (ahead, behind) =
            if direction == Direction::Backward { (first, second) } else { (second, first) };
        for node in 0..graph.size() {
            let window = behind
                .latest(node)
                .zip(ahead.latest(node))
                .map(|(earliest, latest)| (-earliest, latest));
            (graph.open[node], graph.close[node]) =
                window.filter(|(open, close)| open <= close).ok_or(PricingError::Empty)?;
        }
        let (ahead, behind) = (Completion::Labels(ahead), Completion::Labels(behind));
        Ok(CompletionBounds {
            fixed: self.fixed.clone(),
            sets: self.sets.clone(),
            ahead,
            behind,
            bound,
        })
    }

    fn pass(
        &mut self,
        graph: &Graph,
        direction: Direction,
        opposite: Option<&Completions>,
        search: &mut Search,
    ) -> Result<Passed, PricingError> {
        let cutoff = search.cutoff();
        let transitions = Transitions::new(
            Network::new(graph, &graph.arcs, direction, search)?,
            self.sets,
            search,
        )?;
        let mut through = vec![i64::MAX; transitions.network.arcs.len()];
        let pruning =
            opposite.map(|completions| Pruning { completions, cutoff, through: &mut through });
        let Pass::Complete(bound) =
            self.labelling.run(&transitions, self.fixed, pruning, self.allowance, search)?
        else {
            return Err(PricingError::Overflow);
        };
        let bound = bound
            .map(|bound| self.fixed.round_up(bound))
            .filter(|&bound| bound <= cutoff)
            .ok_or(PricingError::Empty)?;

        let completions = Completions::new(&self.labelling.labels, self.fixed, search)?;
        Ok(Passed { bound, completions, network: transitions.network, through })
    }
}
