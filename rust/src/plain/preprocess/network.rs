//! A [`Graph`] as adjacency lists, read forward or mirrored in time.

use super::Graph;
use crate::model::BitMatrix;
use crate::search::{Halt, Search};

/// Which end a labelling starts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// From the start.
    Forward,
    /// From the end, with every time negated, so that "as late as possible" reads as "as early
    /// as possible" and one algorithm serves both directions.
    Backward,
}

impl Direction {
    /// The other direction.
    #[must_use]
    pub fn opposite(self) -> Self {
        if self == Self::Forward { Self::Backward } else { Self::Forward }
    }

    /// The graph's openings and closes, on this direction's clock.
    pub fn windows(self, graph: &Graph) -> (Vec<i64>, Vec<i64>) {
        let negated = |times: &[i64]| times.iter().map(|time| -time).collect();
        match self {
            Self::Forward => (graph.open.clone(), graph.close.clone()),
            Self::Backward => (negated(&graph.close), negated(&graph.open)),
        }
    }

    /// The graph's arc for a step from `from` to `to` in this direction.
    #[inline]
    pub fn orient(self, from: usize, to: usize) -> (usize, usize) {
        if self == Self::Forward { (from, to) } else { (to, from) }
    }
}

/// A step to another node.
#[derive(Clone, Copy, Debug, Default)]
pub struct OutArc {
    /// Where it leads.
    pub to: usize,
    /// How long it takes.
    pub time: i64,
    /// Its weight: see [`Search::weights`].
    pub weight: i64,
    /// The last moment at which it can be taken.
    pub latest: i64,
}

/// Adjacency lists. Each node's arcs are in falling order of `latest`.
#[derive(Clone, Debug)]
pub struct Network {
    /// Which way it runs.
    pub direction: Direction,
    /// The first node.
    pub source: usize,
    /// The last node.
    pub sink: usize,
    /// The earliest start of service.
    pub open: Vec<i64>,
    /// The latest start of service.
    pub close: Vec<i64>,
    /// The index of each node's first arc, and the number of arcs.
    pub first: Vec<usize>,
    /// All arcs.
    pub arcs: Vec<OutArc>,
}

impl Network {
    /// The network of `arcs`, which are some or all of the graph's.
    pub fn new(
        graph: &Graph,
        arcs: &BitMatrix,
        direction: Direction,
        search: &mut Search,
    ) -> Result<Self, Halt> {
        let n = graph.size();
        let (open, close) = direction.windows(graph);
        let mut first = vec![0; n + 1];
        for i in 0..n {
            for j in arcs.members(i) {
                first[direction.orient(i, j).0 + 1] += 1;
            }
            search.charge(10 + n / 2)?;
        }
        for i in 0..n {
            first[i + 1] += first[i];
        }
        let (time, weights) = (&search.problem.time, search.weights());
        let mut list = vec![OutArc::default(); first[n]];
        let mut next = first.clone();
        for i in 0..n {
            let mut work = 10;
            for j in arcs.members(i) {
                let (from, to) = direction.orient(i, j);
                let time = time.at(i, j);
                list[next[from]] =
                    OutArc { to, time, weight: weights.at(i, j), latest: close[to] - time };
                next[from] += 1;
                work += 10;
            }
            search.charge(work)?;
        }
        for range in first.windows(2) {
            list[range[0]..range[1]].sort_unstable_by_key(|arc| -arc.latest);
            search.charge(20 * (range[1] - range[0]))?;
        }
        let (source, sink) = direction.orient(0, graph.end());
        Ok(Self { direction, source, sink, open, close, first, arcs: list })
    }

    /// The number of nodes.
    #[inline]
    pub fn size(&self) -> usize {
        self.open.len()
    }

    /// The arcs out of `node`.
    #[inline]
    pub fn out(&self, node: usize) -> &[OutArc] {
        &self.arcs[self.first[node]..self.first[node + 1]]
    }
}
