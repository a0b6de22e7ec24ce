//! The problem in integers, with a start and an end that are distinct nodes.

use std::sync::Arc;

use super::{BitMatrix, Doubt, Hours, InputError, Units, Window, careful_sum};

/// The time and cost of a missing arc. It exceeds every real route (see `numbers::MAX_TOTAL`), so
/// the local search can price such an arc like any other and is sure to prefer a real one.
pub const FORBIDDEN: i64 = 1 << 48;

/// What a solve minimises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Objective {
    /// The sum of the arcs' costs.
    Travel,
    /// The time from the start's opening to the end of the route.
    Makespan,
    /// The time from the best departure to the end of the route.
    Duration,
    /// Nothing but a day's penalties. Only the solver of days takes it.
    Penalty,
}

impl Objective {
    /// Each objective, in order.
    pub const ALL: [Self; 4] = [Self::Travel, Self::Makespan, Self::Duration, Self::Penalty];
}

/// A square matrix that is cheap to share.
#[derive(Clone, Debug)]
pub struct Matrix {
    n: usize,
    cells: Arc<Vec<i64>>,
}

impl Matrix {
    /// Wraps `n` rows of `n` cells.
    pub fn new(n: usize, cells: Vec<i64>) -> Self {
        debug_assert_eq!(cells.len(), n * n);
        Self { n, cells: Arc::new(cells) }
    }

    /// Every cell, in row order.
    pub fn cells(&self) -> &[i64] {
        &self.cells
    }

    /// The cell of arc (`i`, `j`).
    #[inline]
    pub fn at(&self, i: usize, j: usize) -> i64 {
        self.cells[i * self.n + j]
    }

    /// The cells of the arcs out of `i`.
    #[inline]
    pub fn row(&self, i: usize) -> &[i64] {
        &self.cells[i * self.n..(i + 1) * self.n]
    }

    /// The sum along a path.
    pub fn along(&self, path: &[usize]) -> i64 {
        path.windows(2).map(|arc| self.at(arc[0], arc[1])).sum()
    }
}

/// An immutable problem. Node 0 is the start, the last node is the end, and the customers lie
/// between them in order of their windows. The clock is 0 when the start opens.
#[derive(Clone, Debug)]
pub struct Problem {
    /// From the start of service at one node to the arrival at the next.
    pub time: Matrix,
    /// What the travel objective sums. It forbids the same arcs as `time`.
    pub cost: Matrix,
    /// The earliest start of service.
    pub open: Vec<i64>,
    /// The latest start of service.
    pub close: Vec<i64>,
    /// The part of each row of `time` that is service.
    pub service: Vec<i64>,
    /// For each node, the customers that the caller wants before it.
    pub predecessors: Vec<Vec<usize>>,
    /// Whether `cost` is `time` less the service.
    pub cost_is_time: bool,
    /// No route ends later.
    pub horizon: i64,
    /// No route costs more.
    pub max_cost: i64,
    /// The caller's index of each node. The end of an open route has none, and is left out.
    pub caller: Vec<usize>,
    /// The units of time.
    pub time_units: Units,
    /// The units of cost.
    pub cost_units: Units,
    /// Any rounding that is not harmless, of these numbers or of a day's.
    pub doubts: Vec<Doubt>,
}

impl Problem {
    /// The number of nodes, both ends included.
    #[inline]
    pub fn size(&self) -> usize {
        self.open.len()
    }

    /// The end node.
    #[inline]
    pub fn end(&self) -> usize {
        self.size() - 1
    }

    /// Whether the caller asked for any precedence.
    pub fn has_precedences(&self) -> bool {
        self.predecessors.iter().any(|before| !before.is_empty())
    }

    /// The units of an objective's value.
    pub fn units(&self, objective: Objective) -> Units {
        if objective == Objective::Travel { self.cost_units } else { self.time_units }
    }

    /// Why a solve under `objective` would mean nothing, if rounding is that coarse.
    pub fn refusal(&self, objective: Objective) -> Option<&InputError> {
        let applies = |doubt: &&Doubt| doubt.objective.is_none_or(|own| own == objective);
        Some(&self.doubts.iter().filter(applies).find(|doubt| doubt.is_fatal)?.message)
    }

    /// What to warn of on building the problem. A refusal under just one objective waits for a
    /// solve that asks for it.
    pub fn warning(&self) -> Option<&InputError> {
        let waits = |doubt: &Doubt| doubt.is_fatal && doubt.objective.is_some();
        Some(&self.doubts.iter().find(|doubt| !waits(doubt))?.message)
    }

    /// The window of `node`.
    #[inline]
    pub fn window(&self, node: usize) -> Window {
        Window { open: self.open[node], close: self.close[node] }
    }

    /// When service starts at `to` if it started at `from` at `time`; `None` if that is too late.
    #[inline]
    pub fn serve(&self, from: usize, time: i64, to: usize) -> Option<i64> {
        let start = self.window(to).start(time + self.time.at(from, to));
        (start <= self.close[to]).then_some(start)
    }

    /// Whether `path` leads from the start to the end through each customer once.
    pub fn is_tour(&self, path: &[usize]) -> bool {
        let mut unseen = vec![true; self.size()];
        path.len() == self.size()
            && (path[0], path[self.end()]) == (0, self.end())
            && path.iter().all(|&node| unseen.get_mut(node).is_some_and(std::mem::take))
    }

    /// The travel of a path, summed from the caller's matrix `costs`, if its arcs are rounded here.
    pub fn own_travel(&self, path: &[usize], costs: &[f64]) -> Option<f64> {
        let n = costs.len().isqrt();
        let stop = |node: usize| self.caller.get(node).copied();
        let arcs = path.windows(2).filter_map(|arc| stop(arc[0]).zip(stop(arc[1])));
        let own = arcs.filter(|(from, to)| from != to).map(|(from, to)| costs[from * n + to]);
        self.cost_units.is_rounded().then(|| careful_sum(own))
    }

    /// The number of nodes as the caller counts them.
    pub fn caller_size(&self) -> usize {
        self.caller.iter().max().map_or(0, |last| last + 1)
    }

    /// A path in the caller's indices.
    pub fn caller_path(&self, path: &[usize]) -> Vec<usize> {
        path.iter().filter_map(|&node| self.caller.get(node).copied()).collect()
    }

    /// Reads a path that begins at the start. It comes back with the end, listed or not.
    pub fn read_path(&self, path: &[usize]) -> Result<Vec<usize>, InputError> {
        let Some(mut stops) = path.strip_prefix(&self.caller[..1]) else {
            return Err(InputError::new("the tour must begin at {0}", &self.caller[..1]));
        };
        if let Some(&end) = self.caller.get(self.end()) {
            stops = stops.strip_suffix(&[end]).unwrap_or(stops);
        }
        let count = self.caller_size();
        let mut unused = vec![None; count];
        for node in 1..self.end() {
            unused[self.caller[node]] = Some(node);
        }
        let mut nodes = vec![0];
        for &stop in stops {
            let slot = unused.get_mut(stop).ok_or_else(|| {
                InputError::new(
                    format!("the tour lists {stop}, but nodes end at {}", count - 1),
                    &[],
                )
            })?;
            let repeated = || InputError::new("the tour visits {0} more than once", &[stop]);
            nodes.push(slot.take().ok_or_else(repeated)?);
        }
        nodes.push(self.end());
        Ok(nodes)
    }

    /// Reads a tour: a path through every customer.
    pub fn read_tour(&self, tour: &[usize]) -> Result<Vec<usize>, InputError> {
        let nodes = self.read_path(tour)?;
        if nodes.len() < self.size() {
            let missing = (1..self.end()).filter(|node| !nodes.contains(node));
            let first: Vec<_> = missing.map(|node| self.caller[node]).min().into_iter().collect();
            return Err(InputError::new("the tour leaves out {0}", &first));
        }
        Ok(nodes)
    }

    /// For each node, all those that the precedences put before it.
    pub fn ancestors(&self) -> BitMatrix {
        let mut ancestors = BitMatrix::new(self.size());
        for node in self.honour_precedences(&(0..self.size()).collect::<Vec<_>>()) {
            for &earlier in &self.predecessors[node] {
                if !ancestors.get(node, earlier) {
                    ancestors.set(node, earlier);
                    ancestors.absorb(node, earlier);
                }
            }
        }
        ancestors
    }

    /// Reorders a tour as little as it takes to honour the precedences: each customer is
    /// preceded by those of its predecessors that have not yet appeared.
    pub fn honour_precedences(&self, tour: &[usize]) -> Vec<usize> {
        let mut placed = vec![false; self.size()];
        let mut ordered = Vec::with_capacity(tour.len());
        let mut stack: Vec<(usize, usize)> = tour.iter().rev().map(|&node| (node, 0)).collect();
        while let Some((node, next)) = stack.pop() {
            if placed[node] {
                continue;
            }
            if let Some(&before) = self.predecessors[node].get(next) {
                stack.extend([(node, next + 1), (before, 0)]);
            } else {
                placed[node] = true;
                ordered.push(node);
            }
        }
        ordered
    }
}
