//! The cheapest bound: every node is left once and entered once.

use crate::preprocess::Graph;
use crate::search::{Search, Stop};

/// Row and column reduction: no arc (i, j) of the graph weighs less than `leave[i] + enter[j]`.
#[derive(Clone, Debug)]
pub struct Reduction {
    /// The lightest arc out of each node.
    pub leave: Vec<i64>,
    /// The lightest arc into each node, once `leave` is taken off.
    pub enter: Vec<i64>,
    /// A typical arc of a good tour, to scale steps by. It is positive.
    pub mean_arc: f64,
}

impl Reduction {
    /// Reduces the graph's arcs.
    pub fn new(graph: &Graph, search: &mut Search) -> Result<Self, Stop> {
        let (n, weights) = (graph.size(), search.weights());
        let (mut leave, mut enter) = (vec![0; n], vec![i64::MAX; n]);
        for (i, leave) in leave.iter_mut().enumerate() {
            *leave = graph.arcs.members(i).map(|j| weights.at(i, j)).min().unwrap_or(0);
            let mut work = 20;
            for j in graph.arcs.members(i) {
                enter[j] = enter[j].min(weights.at(i, j) - *leave);
                work += 4;
            }
            search.charge(work)?;
        }
        enter.iter_mut().filter(|price| **price == i64::MAX).for_each(|price| *price = 0);
        let mut reduction = Self { leave, enter, mean_arc: 1.0 };
        reduction.mean_arc = (reduction.bound() as f64 / n as f64).max(1.0);
        Ok(reduction)
    }

    /// No tour in the graph weighs less.
    pub fn bound(&self) -> i64 {
        self.leave.iter().chain(&self.enter).sum()
    }

    /// The same prices as multipliers u and v of the 1-tree.
    pub fn multipliers(&self) -> Vec<f64> {
        self.leave.iter().chain(&self.enter).map(|&price| price as f64).collect()
    }
}
