//! The 1-tree with its multipliers, as the default method runs it.

use super::OneTree;
use crate::plain::preprocess::Graph;
use crate::plain::relax::{Ascent, Assignment, Relaxation, StepPolicy};
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// An ascent on the 1-tree that can pause and resume.
#[derive(Clone, Debug)]
pub struct TreeBound {
    /// The subproblem.
    tree: OneTree,
    /// The multipliers.
    ascent: Ascent,
    /// The best bound so far on the weight of a tour within the cutoff.
    pub bound: i64,
}

impl TreeBound {
    /// Starts from the assignment's duals.
    pub fn new(graph: &Graph, duals: &Assignment, search: &mut Search) -> Result<Self, Halt> {
        let multipliers: Vec<_> =
            duals.leave.iter().chain(&duals.enter).map(|&dual| dual as f64).collect();
        let tree = OneTree::new(
            graph,
            multipliers.iter().fold(0.0, |range, x| x.abs().max(range)),
            search,
        )?;
        let policy = StepPolicy::polyak(1.0, TUNING.tree.patience, TUNING.ascent.momentum);
        Ok(Self { tree, ascent: Ascent::new(multipliers, policy), bound: duals.bound() })
    }

    /// Whether the bound has stopped rising.
    pub fn has_converged(&self) -> bool {
        self.ascent.policy.factor < TUNING.tree.converged
    }

    /// Raises the bound for about `effort` work.
    pub fn train(&mut self, effort: u64, search: &mut Search) -> Result<(), Halt> {
        let until = search.budget.work() + effort;
        while search.budget.work() < until && !self.has_converged() && self.bound <= search.cutoff()
        {
            let target = self.ascent.target(search.cutoff(), self.bound as f64);
            let value = self.ascent.step(&mut self.tree, target, search)?;
            self.bound = value.map_or(i64::MAX, |_| self.bound.max(self.tree.bound()));
            if self.ascent.is_stationary() {
                self.ascent.policy.factor = 0.0;
            }
        }
        Ok(())
    }

    /// Removes from `graph` the arcs whose use would exceed the cutoff.
    pub fn eliminate(&mut self, graph: &mut Graph, search: &mut Search) -> Result<(), Halt> {
        let mut unused = vec![0.0; self.ascent.best.len()];
        if self.tree.evaluate(&self.ascent.best, &mut unused, search)?.is_none() {
            self.bound = i64::MAX;
            return Ok(());
        }
        let cutoff = search.cutoff() as f64;
        self.tree.price_arcs(search, |i, j, bound| {
            if bound > cutoff {
                graph.arcs.clear(i, j);
            }
        })
    }
}
