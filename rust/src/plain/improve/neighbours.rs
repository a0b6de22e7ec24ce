//! For each node, the few arcs that a move may add.

use crate::model::{BitMatrix, Objective};
use crate::plain::preprocess::{Graph, Shortlist};
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// A node at the other end of an arc, and the arc's weight.
#[derive(Clone, Copy, Debug)]
pub struct Neighbour {
    pub node: usize,
    pub weight: i64,
}

/// The most promising arcs out of and into each node.
#[derive(Clone, Debug)]
pub struct Neighbours {
    pub(super) outgoing: Vec<Vec<Neighbour>>,
    pub(super) incoming: Vec<Vec<Neighbour>>,
    /// The arcs that the windows allow.
    pub(super) allowed: BitMatrix,
    /// How much more a node's fourth arc typically weighs than its first.
    pub(super) spread: f64,
}

impl Neighbours {
    /// Ranks the graph's arcs by weight and by the waiting that they force.
    ///
    /// A route may pass through a district once for each deadline. On one pass, the next stop is the
    /// nearest with about the same window, so a few of those are listed however far they are.
    pub fn nearest(graph: &Graph, search: &mut Search) -> Result<Self, Halt> {
        let (problem, weights, n) = (search.problem, search.weights(), graph.size());
        let per_time = TUNING.arcs.waiting * weight_per_time(search);
        let mut near = Shortlist::new(n, TUNING.local.neighbours);
        let mut alike = Shortlist::new(n, TUNING.local.alike);
        for i in 0..n {
            let (open, close, mut work) = (problem.open[i], problem.close[i], 1800);
            let tolerance = (TUNING.local.likeness * (close - open) as f64) as i64;
            for j in graph.arcs.members(i) {
                let wait = (graph.open[j] - graph.close[i] - problem.time.at(i, j)).max(0);
                let score = weights.at(i, j) as f64 + per_time * wait as f64;
                near.consider(i, j, score);
                if (problem.open[j] - open).abs() + (problem.close[j] - close).abs() <= tolerance {
                    alike.consider(i, j, score);
                }
                work += 7;
            }
            search.charge(work)?;
        }
        let out = |i| {
            let nodes = near.successors(i).chain(alike.successors(i));
            lightest_first(nodes.map(|node| Neighbour { node, weight: weights.at(i, node) }))
        };
        let into = |j| {
            let nodes = near.predecessors(j).chain(alike.predecessors(j));
            lightest_first(nodes.map(|node| Neighbour { node, weight: weights.at(node, j) }))
        };
        search.charge(600 * n)?;
        let outgoing: Vec<Vec<_>> = (0..n).map(out).collect();
        let spread = |list: &Vec<Neighbour>| {
            Some(list.get(3).or(list.last())?.weight - list.first()?.weight)
        };
        let mut spreads: Vec<_> = outgoing.iter().filter_map(spread).collect();
        // Outlying stops would swamp the mean.
        spreads.sort_unstable();
        spreads.truncate(spreads.len() * 9 / 10 + 1);
        let spread = spreads.iter().sum::<i64>() as f64 / spreads.len().max(1) as f64;
        Ok(Self {
            outgoing,
            incoming: (0..n).map(into).collect(),
            allowed: graph.arcs.clone(),
            spread,
        })
    }
}

fn lightest_first(neighbours: impl Iterator<Item = Neighbour>) -> Vec<Neighbour> {
    let mut list: Vec<_> = neighbours.collect();
    list.sort_unstable_by_key(|neighbour| (neighbour.weight, neighbour.node));
    list.dedup_by_key(|neighbour| neighbour.node);
    list
}

/// Roughly how much weight goes with one unit of time.
pub fn weight_per_time(search: &Search) -> f64 {
    let problem = search.problem;
    let longest = problem.horizon - problem.open.iter().max().unwrap_or(&0);
    match search.minimising() {
        Objective::Travel => (problem.max_cost + 1) as f64 / (longest + 1) as f64,
        _ => 1.0,
    }
}
