//! Time-window repair of a 1-tree. It guides the heuristics; its weight is never a bound.

use super::OneTree;
use crate::plain::preprocess::Graph;
use crate::search::{Halt, Search};

/// A 1-tree directed away from the start, with start times carried along it.
#[derive(Clone, Debug, Default)]
pub struct Repair {
    /// Each node's parent.
    pub parent: Vec<usize>,
    /// How long each node waits: the paper's delta.
    pub earliness: Vec<i64>,
    start: Vec<i64>,
    depth: Vec<usize>,
    /// The nodes with a start time, in the order in which they got it.
    timed: Vec<usize>,
    neighbours: Vec<Vec<usize>>,
    queue: Vec<usize>,
}

impl Repair {
    /// Walks `tree` from the start. An arc that makes its stop late is exchanged for the cheapest
    /// one that is on time, with waiting priced at `w`. If there is none, the late arc stays.
    pub fn run(
        &mut self,
        tree: &OneTree,
        graph: &Graph,
        w: &[f64],
        search: &mut Search,
    ) -> Result<(), Halt> {
        let (time, n) = (&search.problem.time, graph.size());
        self.reset(tree, n);
        let mut next = 1;
        while let Some(&node) = self.queue.get(next) {
            next += 1;
            let arrival = |from: usize| self.start[from] + time.at(from, node);
            let on_time =
                |from: usize| tree.has_arc(from, node) && arrival(from) <= graph.close[node];
            let wait = |from: usize| (graph.open[node] - arrival(from)).max(0);
            let price = |from: usize| {
                f64::from(tree.reduced.arc(from, node)) / tree.scale + w[node] * wait(from) as f64
            };
            let mut parent = self.parent[node];
            if !on_time(parent) {
                search.charge(4 * self.timed.len())?;
                let choices = self.timed.iter().copied().filter(|&from| on_time(from));
                parent = choices.min_by(|&a, &b| price(a).total_cmp(&price(b))).unwrap_or(parent);
            }
            (self.earliness[node], self.start[node]) =
                (wait(parent), arrival(parent).max(graph.open[node]).min(graph.close[node]));
            for &child in &self.neighbours[node] {
                if child != self.parent[node] {
                    self.parent[child] = node;
                    self.queue.push(child);
                }
            }
            (self.parent[node], self.depth[node]) = (parent, self.depth[parent] + 1);
            self.timed.push(node);
        }
        search.charge(30 * n)
    }

    fn reset(&mut self, tree: &OneTree, n: usize) {
        self.parent.resize(n, 0);
        self.earliness.resize(n, 0);
        self.start.resize(n, 0);
        self.depth.resize(n, 0);
        self.neighbours.resize(n, Vec::new());
        self.neighbours.iter_mut().for_each(Vec::clear);
        for &(from, to) in &tree.arcs {
            self.neighbours[from].push(to);
            self.neighbours[to].push(from);
        }
        let first = tree.arcs[0].1;
        self.parent[first] = 0;
        self.queue.clear();
        self.queue.extend([0, first]);
        self.timed.clear();
        self.timed.push(0);
    }

    /// The customers on the longest path from the start.
    pub fn depot_path(&self) -> Vec<usize> {
        let deepest = (1..self.parent.len() - 1).max_by_key(|&node| self.depth[node]);
        let climb = std::iter::successors(deepest, |&node| Some(self.parent[node]));
        let mut path: Vec<_> = climb.take_while(|&node| node != 0).collect();
        path.reverse();
        path
    }
}
