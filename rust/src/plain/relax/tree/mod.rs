//! The 1-tree relaxation (the paper's section 3).
//!
//! A tour is an arc out of the start, a spanning path on the customers and an arc into the end.
//! Relaxing "one arc out" (multipliers u) and "one arc in" (v) leaves a spanning tree.

mod bound;
mod eliminate;
mod prim;
mod repair;

pub use bound::TreeBound;
pub use prim::ReducedCosts;
pub use repair::Repair;

use super::Relaxation;
use crate::plain::preprocess::Graph;
use crate::search::{Halt, Search};
use prim::{GRID, LANES, MISSING, Prim, UNREACHED};

/// Prim's steps between two looks at the budget.
const STEPS_PER_CHARGE: usize = 64;

/// The subproblem and its last solution. It computes exactly, on an integer grid to which
/// weights are rounded down, so no rounding error can lift a bound.
#[derive(Clone, Debug)]
pub struct OneTree {
    n: usize,
    /// Grid steps per unit of weight: a power of two.
    scale: f64,
    reduced: ReducedCosts,
    prim: Prim,
    /// The last tree's Lagrangean value, on the grid.
    total: i64,
    /// The last tree's arcs: first the one out of the start, last the one into the end.
    pub arcs: Vec<(usize, usize)>,
}

impl OneTree {
    /// The bytes needed for `n` nodes.
    pub fn bytes(n: usize) -> usize {
        8 * n * n.next_multiple_of(LANES)
    }

    /// The relaxation on the graph's arcs. Multipliers are clamped to `range` or to a few times the
    /// largest weight, whichever is more.
    pub fn new(graph: &Graph, range: f64, search: &mut Search) -> Result<Self, Halt> {
        let (n, weights) = (graph.size(), search.weights());
        let stride = n.next_multiple_of(LANES);
        let mut largest = 1;
        for i in 0..n {
            largest = graph.arcs.members(i).map(|j| weights.at(i, j)).fold(largest, i64::max);
            search.charge(n)?;
        }
        let scale = (f64::from(GRID) / (4.0 * largest as f64).max(range)).log2().floor().exp2();
        let mut rows = [Vec::with_capacity(n * stride), Vec::with_capacity(n * stride)];
        for _ in 0..n {
            for cells in &mut rows {
                cells.resize(cells.len() + stride, MISSING);
            }
            search.charge(4 * stride)?;
        }
        let [mut outgoing, mut incoming] = rows;
        for i in 0..n {
            let mut work = 10;
            for j in graph.arcs.members(i) {
                let weight = (weights.at(i, j) as f64 * scale) as i32;
                (outgoing[i * stride + j], incoming[j * stride + i]) = (weight, weight);
                work += 6;
            }
            search.charge(work)?;
        }
        let reduced =
            ReducedCosts { stride, outgoing, incoming, u: vec![0; stride], v: vec![0; stride] };
        Ok(Self {
            n,
            scale,
            reduced,
            prim: Prim::new(stride),
            total: 0,
            arcs: Vec::with_capacity(n),
        })
    }

    /// The last tree's value as a bound: weights are whole, so it rounds up.
    pub fn bound(&self) -> i64 {
        self.round_up(self.total)
    }

    fn round_up(&self, total: i64) -> i64 {
        (total as f64 / self.scale).ceil() as i64
    }

    /// The priced graph at the last multipliers.
    pub fn reduced(&self) -> &ReducedCosts {
        &self.reduced
    }

    /// Whether arc (`i`, `j`) may be used.
    pub fn has_arc(&self, i: usize, j: usize) -> bool {
        self.reduced.outgoing[i * self.reduced.stride + j] != MISSING
    }

    /// Finds the minimum 1-tree at the current multipliers, or returns `false` if there is none.
    fn span(&mut self, search: &mut Search) -> Result<bool, Halt> {
        let (reduced, end) = (&self.reduced, self.n - 1);
        let customers = if end == 1 { 0..2 } else { 1..end };
        let leave = customers.clone().map(|j| (reduced.arc(0, j), j)).min();
        let Some((leave, first)) = leave.filter(|arc| arc.0 < UNREACHED) else { return Ok(false) };
        self.arcs.clear();
        self.arcs.push((0, first));
        self.total = reduced.u.iter().chain(&reduced.v).map(|&x| i64::from(x)).sum::<i64>()
            + i64::from(leave);
        if end == 1 {
            return Ok(true);
        }
        let home = &reduced.incoming[end * reduced.stride..];
        let enter = customers.map(|i| (home[i] - reduced.u[i] - reduced.v[end], i)).min();
        let Some((enter, last)) = enter.filter(|arc| arc.0 < UNREACHED) else { return Ok(false) };
        self.prim.reset(end);
        while self.prim.order.len() < end - 1 {
            let steps = STEPS_PER_CHARGE.min(end - 1 - self.prim.order.len());
            let Some(weight) = self.prim.grow(reduced, steps) else { return Ok(false) };
            self.total += weight;
            search.charge(steps * (50 + reduced.stride * (1 + reduced.stride / 400) / 3))?;
        }
        self.arcs.extend(self.prim.order[1..].iter().map(|&node| {
            let parent = self.prim.parent[node] as usize;
            let back = reduced.incoming[parent * reduced.stride + node]
                - reduced.u[node]
                - reduced.v[parent];
            if reduced.arc(parent, node) <= back { (parent, node) } else { (node, parent) }
        }));
        self.arcs.push((last, end));
        self.total += i64::from(enter);
        Ok(true)
    }
}

/// The multipliers are u for each node, then v for each node.
impl Relaxation for OneTree {
    fn evaluate(
        &mut self,
        multipliers: &[f64],
        subgradient: &mut [f64],
        search: &mut Search,
    ) -> Result<Option<f64>, Halt> {
        let n = self.n;
        let on_grid = |x: f64| ((x * self.scale) as i32).clamp(-GRID, GRID);
        // Nothing leaves the end or enters the start, so those two multipliers stay at zero.
        for node in 0..n - 1 {
            self.reduced.u[node] = on_grid(multipliers[node]);
            self.reduced.v[node + 1] = on_grid(multipliers[n + node + 1]);
        }
        search.charge(100 + 20 * n)?;
        if !self.span(search)? {
            return Ok(None);
        }
        subgradient.fill(1.0);
        subgradient[n - 1..=n].fill(0.0);
        for &(from, to) in &self.arcs {
            subgradient[from] -= 1.0;
            subgradient[n + to] -= 1.0;
        }
        Ok(Some(self.total as f64 / self.scale))
    }
}
