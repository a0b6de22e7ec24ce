//! What is still possible: windows, arcs and orderings.

use super::Reach;
use crate::model::{BitMatrix, Objective};
use crate::search::{Halt, Search};

/// The invariant: a tour of interest uses only these arcs and keeps these orderings, and when it
/// serves each stop as early as its departure allows, it stays inside these windows.
#[derive(Clone, Debug)]
pub struct Graph {
    /// The earliest start of service.
    pub open: Vec<i64>,
    /// The latest start of service.
    pub close: Vec<i64>,
    /// For each node, those that may come directly after it.
    pub arcs: BitMatrix,
    /// For each node, those that must come before it.
    pub before: BitMatrix,
    /// For each node, those that must come after it.
    pub after: BitMatrix,
    /// Least times between stops.
    pub reach: Reach,
}

impl Graph {
    /// The graph of the problem as given, less the arcs that are late at the earliest.
    pub fn new(search: &mut Search) -> Result<Self, Halt> {
        let problem = search.problem;
        let (n, end) = (problem.size(), problem.end());
        let mut graph = Self {
            open: problem.open.clone(),
            close: problem.close.clone(),
            reach: Reach::new(search)?,
            arcs: BitMatrix::new(n),
            before: BitMatrix::new(n),
            after: BitMatrix::new(n),
        };
        // Only duration gains from a later departure.
        if search.objective != Objective::Duration {
            graph.close[0] = 0;
        }
        for i in 0..end {
            search.charge(2 * n)?;
            for j in 1..n {
                if problem.serve(i, problem.open[i], j).is_some() {
                    graph.arcs.set(i, j);
                }
            }
            graph.require(0, i + 1);
            graph.require(i, end);
        }
        if problem.has_precedences() {
            let ancestors = problem.ancestors();
            for node in 0..n {
                ancestors.members(node).for_each(|earlier| graph.require(earlier, node));
                search.charge(n)?;
            }
        }
        Ok(graph)
    }

    /// The number of nodes.
    #[inline]
    pub fn size(&self) -> usize {
        self.open.len()
    }

    /// The end node.
    #[inline]
    pub fn end(&self) -> usize {
        self.size() - 1
    }

    /// Each node's opening and close.
    pub fn windows(&self) -> Vec<(i64, i64)> {
        self.open.iter().copied().zip(self.close.iter().copied()).collect()
    }

    /// Records that `first` comes before `second`.
    pub fn require(&mut self, first: usize, second: usize) {
        self.before.set(second, first);
        self.after.set(first, second);
    }

    /// Widens the graph to hold the tours of `other` too.
    pub fn unite(&mut self, other: &Self) {
        self.arcs.unite(&other.arcs);
        self.before.intersect(&other.before);
        self.after.intersect(&other.after);
        self.open.iter_mut().zip(&other.open).for_each(|(own, &other)| *own = other.min(*own));
        self.close.iter_mut().zip(&other.close).for_each(|(own, &other)| *own = other.max(*own));
    }

    /// Keeps only the arcs and times that `other` has too. Returns `false` if no tour is left.
    pub fn intersect(&mut self, other: &Self) -> bool {
        self.arcs.intersect(&other.arcs);
        self.open.iter_mut().zip(&other.open).for_each(|(own, &other)| *own = other.max(*own));
        self.close.iter_mut().zip(&other.close).for_each(|(own, &other)| *own = other.min(*own));
        let has_exit = |node| self.arcs.members(node).next().is_some();
        (0..self.end()).all(has_exit)
            && self.open.iter().zip(&self.close).all(|(open, close)| open <= close)
    }

    /// Keeps only the routes that last at most `span`, and says whether a window changed.
    pub fn limit_span(&mut self, span: i64) -> bool {
        let end = self.end();
        let old = (self.open[0], self.close[end]);
        self.close[end] = self.close[end].min(self.close[0] + span);
        self.open[0] = self.open[0].max(self.open[end] - span);
        old != (self.open[0], self.close[end])
    }

    /// A bound on the makespan or duration from the windows alone.
    pub fn least_span(&self) -> i64 {
        self.open[self.end()] - self.close[0]
    }

    /// The share of pairs of nodes whose order is not settled.
    pub fn freedom(&self) -> f64 {
        let n = self.size() as f64;
        1.0 - self.before.count() as f64 / (n * (n - 1.0) / 2.0)
    }
}
