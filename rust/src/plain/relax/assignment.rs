//! The assignment relaxation: every node is left once and entered once.

use crate::plain::preprocess::Graph;
use crate::search::{Halt, Search};

/// Prices on nodes such that no arc (i, j) of the graph weighs less than `leave[i] + enter[j]`.
#[derive(Clone, Debug)]
pub struct Assignment {
    /// The price of leaving each node.
    pub leave: Vec<i64>,
    /// The price of entering each node.
    pub enter: Vec<i64>,
    /// A typical arc of a good tour, to scale steps by. It is positive.
    pub mean_arc: f64,
}

impl Assignment {
    /// Row and column reduction: the lightest arc out, and then the lightest arc in.
    pub fn new(graph: &Graph, search: &mut Search) -> Result<Self, Halt> {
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
        let mut duals = Self { leave, enter, mean_arc: 1.0 };
        duals.mean_arc = (duals.bound() as f64 / n as f64).max(1.0);
        Ok(duals)
    }

    /// Raises the duals to those of a least assignment, by shortest augmenting paths. They
    /// stay valid if the search stops midway. Returns `false` if there is no assignment.
    pub fn assign(&mut self, graph: &Graph, search: &mut Search) -> Result<bool, Halt> {
        let (n, weights) = (graph.size(), search.weights());
        // The node that each one is entered from.
        let mut tail: Vec<Option<usize>> = vec![None; n];
        let (mut distance, mut via) = (vec![i64::MAX; n], vec![None; n]);
        let (mut frontier, mut settled) = (Vec::new(), Vec::new());
        for root in 0..n - 1 {
            let (mut from, mut last, mut so_far) = (root, None, 0);
            let free = loop {
                let mut work = 30 + n / 32;
                for to in graph.arcs.members(from) {
                    let length = so_far + weights.at(from, to) - self.leave[from] - self.enter[to];
                    if length < distance[to] {
                        if distance[to] == i64::MAX {
                            frontier.push(to);
                        }
                        (distance[to], via[to]) = (length, last);
                    }
                    work += 3;
                }
                search.charge(work + frontier.len())?;
                let nearest = (0..frontier.len())
                    .min_by_key(|&k| (distance[frontier[k]], tail[frontier[k]].is_some()));
                let Some(to) = nearest.map(|k| frontier.swap_remove(k)) else { return Ok(false) };
                settled.push(to);
                (last, so_far) = (Some(to), distance[to]);
                let Some(next) = tail[to] else { break to };
                from = next;
            };
            self.leave[root] += so_far;
            for &to in &settled {
                self.enter[to] -= so_far - distance[to];
                if let Some(from) = tail[to] {
                    self.leave[from] += so_far - distance[to];
                }
            }
            for to in std::iter::successors(Some(free), |&to| via[to]) {
                tail[to] = via[to].map_or(Some(root), |earlier| tail[earlier]);
            }
            frontier.drain(..).chain(settled.drain(..)).for_each(|to| distance[to] = i64::MAX);
        }
        self.mean_arc = (self.bound() as f64 / n as f64).max(1.0);
        Ok(true)
    }

    /// No tour in the graph weighs less.
    pub fn bound(&self) -> i64 {
        self.leave.iter().chain(&self.enter).sum()
    }

    /// The same prices as multipliers for visiting each customer.
    pub fn per_stop(&self) -> Vec<f64> {
        let end = self.leave.len() - 1;
        let multiplier =
            |node| if node % end == 0 { 0 } else { self.leave[node] + self.enter[node] };
        (0..=end).map(|node| multiplier(node) as f64).collect()
    }
}
