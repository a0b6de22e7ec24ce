//! A graph as the dynamic programme reads it: from one end, and with sets in order of deadline.

use crate::model::BitMatrix;
use crate::plain::preprocess::{Direction, Graph, OutArc};
use crate::search::{Halt, Search};

/// Sets have a bit for each node, in order of deadline, so the urgent stops are the lowest zeros.
pub struct Frame<'a> {
    pub direction: Direction,
    pub source: usize,
    pub sink: usize,
    /// The earliest and latest starts of service, on this direction's clock.
    pub open: Vec<i64>,
    pub close: Vec<i64>,
    /// Each node's bit, and the other way round.
    pub bit: Vec<usize>,
    pub node_of_bit: Vec<usize>,
    /// For each node, the bits of those that may come directly after it.
    pub successors: BitMatrix,
    /// For each node, the bits of those that must come before it.
    pub before: BitMatrix,
    /// The time of the quickest arc into each node, or 0 if it has none.
    pub quickest_entry: Vec<i64>,
    time: &'a [i64],
    weights: &'a [i64],
}

impl<'a> Frame<'a> {
    pub fn new(graph: &Graph, direction: Direction, search: &mut Search<'a>) -> Result<Self, Halt> {
        let (n, time) = (graph.size(), &search.problem.time);
        let (open, close) = direction.windows(graph);
        let mut node_of_bit: Vec<_> = (0..n).collect();
        node_of_bit.sort_by_key(|&node| close[node]);
        let mut bit = vec![0; n];
        for (index, &node) in node_of_bit.iter().enumerate() {
            bit[node] = index;
        }
        let (mut successors, mut before) = (BitMatrix::new(n), BitMatrix::new(n));
        let mut quickest_entry = vec![i64::MAX; n];
        let earlier = if direction == Direction::Forward { &graph.before } else { &graph.after };
        for node in 0..n {
            earlier.members(node).for_each(|earlier| before.set(node, bit[earlier]));
            let mut work = 40 + n;
            for head in graph.arcs.members(node) {
                let (from, to) = direction.orient(node, head);
                successors.set(from, bit[to]);
                quickest_entry[to] = quickest_entry[to].min(time.at(node, head));
                work += 4;
            }
            search.charge(work)?;
        }
        quickest_entry.iter_mut().filter(|time| **time == i64::MAX).for_each(|time| *time = 0);
        let ((source, sink), weights) = (direction.orient(0, graph.end()), search.weights());
        Ok(Self {
            direction,
            source,
            sink,
            open,
            close,
            bit,
            node_of_bit,
            successors,
            before,
            quickest_entry,
            time: time.cells(),
            weights: weights.cells(),
        })
    }

    /// The number of nodes.
    #[inline]
    pub fn size(&self) -> usize {
        self.open.len()
    }

    /// Gives the step to `to` from any node.
    #[inline]
    pub fn arcs_to(&self, to: usize) -> impl Fn(usize) -> OutArc {
        let (stride, across) = self.direction.orient(self.size(), 1);
        let (times, close) = (&self.time[to * across..], self.close[to]);
        let weights = &self.weights[to * across..][..times.len()];
        move |from| {
            let time = times[from * stride];
            OutArc { to, time, weight: weights[from * stride], latest: close - time }
        }
    }
}
