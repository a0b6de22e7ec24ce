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
    pub fn nearest(graph: &Graph, search: &mut Search) -> Result<Self, Halt> {
        let (problem, weights) = (search.problem, search.weights());
        let per_time = TUNING.arcs.waiting * weight_per_time(search);
        let mut shortlist = Shortlist::new(graph.size(), TUNING.local.neighbours);
        for i in 0..graph.size() {
            let mut work = 1500;
            for j in graph.arcs.members(i) {
                let wait = (graph.open[j] - graph.close[i] - problem.time.at(i, j)).max(0);
                shortlist.consider(i, j, weights.at(i, j) as f64 + per_time * wait as f64);
                work += 6;
            }
            search.charge(work)?;
        }
        Self::new(&shortlist, graph.arcs.clone(), search)
    }

    /// The lists of a shortlist, lightest arc first.
    fn new(shortlist: &Shortlist, allowed: BitMatrix, search: &mut Search) -> Result<Self, Halt> {
        let (n, weights) = (search.problem.size(), search.weights());
        let sorted = |mut list: Vec<Neighbour>| {
            list.sort_by_key(|neighbour| neighbour.weight);
            list
        };
        let out = |i| {
            sorted(
                shortlist
                    .successors(i)
                    .map(|node| Neighbour { node, weight: weights.at(i, node) })
                    .collect(),
            )
        };
        let into = |j| {
            sorted(
                shortlist
                    .predecessors(j)
                    .map(|node| Neighbour { node, weight: weights.at(node, j) })
                    .collect(),
            )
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
        Ok(Self { outgoing, incoming: (0..n).map(into).collect(), allowed, spread })
    }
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
