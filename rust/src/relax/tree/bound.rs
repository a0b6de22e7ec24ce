//! The 1-tree with its multipliers, as the default method runs it.

use super::OneTree;
use crate::preprocess::{Graph, Shortlist};
use crate::relax::{Ascent, Assignment, Relaxation, StepPolicy};
use crate::search::{Search, Stop};
use crate::tuning::TUNING;

/// An ascent on the 1-tree that can pause and resume.
#[derive(Clone, Debug)]
pub struct TreeBound {
    /// The subproblem.
    pub tree: OneTree,
    /// The multipliers.
    pub ascent: Ascent,
    /// The best bound so far on the weight of a tour within the cutoff.
    pub bound: i64,
}

impl TreeBound {
    /// Starts from the assignment's prices.
    pub fn new(graph: &Graph, duals: &Assignment, search: &mut Search) -> Result<Self, Stop> {
        let tree = OneTree::new(
            graph,
            duals.multipliers().iter().fold(0.0, |range, x| x.abs().max(range)),
            search.cutoff() + 1,
            search,
        )?;
        Ok(Self {
            tree,
            ascent: Ascent::new(
                duals.multipliers(),
                StepPolicy::polyak(1.0, TUNING.tree.patience, TUNING.ascent.momentum),
            ),
            bound: duals.bound(),
        })
    }

    /// Whether the bound has stopped rising.
    pub fn has_converged(&self) -> bool {
        self.ascent.policy.factor < TUNING.tree.converged
    }

    /// Raises the bound for about `effort` work.
    pub fn train(&mut self, effort: u64, search: &mut Search) -> Result<(), Stop> {
        let until = search.budget.work() + effort;
        while search.budget.work() < until && !self.has_converged() && self.bound <= search.cutoff()
        {
            let target = self.ascent.target(search.cutoff(), self.bound as f64);
            let value = self.ascent.step(&mut self.tree, target, search)?;
            self.bound = value.map_or(i64::MAX, |_| self.bound.max(self.tree.bound()));
            if let Some(tour) =
                self.tree.tour().filter(|_| value.is_some() && self.ascent.is_stationary())
            {
                search.offer(&tour)?;
                self.ascent.policy.factor = 0.0;
            }
        }
        Ok(())
    }

    /// Removes from `graph` the arcs whose use would exceed the cutoff, and shows `shortlist`
    /// the bound that goes with each arc.
    pub fn eliminate(
        &mut self,
        graph: &mut Graph,
        shortlist: &mut Shortlist,
        search: &mut Search,
    ) -> Result<(), Stop> {
        let mut unused = vec![0.0; self.ascent.best.len()];
        if self.tree.evaluate(&self.ascent.best, &mut unused, search)?.is_none() {
            self.bound = i64::MAX;
            return Ok(());
        }
        let cutoff = search.cutoff() as f64;
        self.tree.price_arcs(search, |i, j, bound, price| {
            shortlist.consider(i, j, bound + 1e-3 * price);
            if bound > cutoff {
                graph.arcs.clear(i, j);
            }
        })
    }
}
