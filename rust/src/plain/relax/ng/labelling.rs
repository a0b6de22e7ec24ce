//! The cheapest ng-route, by setting labels in order of time.

use super::completion::Completions;
use super::memory::{BLOCKED, Transitions};
use super::queue::{Dominance, Label, Queue};
use crate::model::Problem;
use crate::search::{Halt, Search};

/// The multipliers on an integer grid, so that costs add exactly.
#[derive(Clone, Debug, Default)]
pub struct FixedMultipliers {
    /// A weight is shifted left by this much to reach the grid.
    pub shift: u32,
    /// What visiting each node takes off the cost.
    pub each: Vec<i64>,
    /// Their sum, which a tour collects exactly.
    pub total: i64,
}

impl FixedMultipliers {
    /// They stay within this, and so do scaled weights wherever the shift is not zero. A route of
    /// twice the most nodes then cannot overflow.
    const LIMIT: i64 = 1 << 46;

    /// Zero multipliers on the finest grid that holds the weight of any route.
    pub fn new(problem: &Problem) -> Self {
        let largest = problem.horizon.max(problem.max_cost);
        let shift = (Self::LIMIT / largest.max(1)).checked_ilog2().unwrap_or(0).min(20);
        Self { shift, each: vec![0; problem.size()], total: 0 }
    }

    /// Rounds `multipliers` to the grid. The two ends need no multiplier.
    pub fn set(&mut self, multipliers: &[f64]) {
        let (scale, end) = (self.scale(), multipliers.len() - 1);
        for (fixed, multiplier) in self.each[1..end].iter_mut().zip(&multipliers[1..]) {
            *fixed = ((multiplier * scale) as i64).clamp(-Self::LIMIT, Self::LIMIT);
        }
        self.total = self.each.iter().sum();
    }

    /// Grid steps per unit of weight.
    pub fn scale(&self) -> f64 {
        f64::from(1u32 << self.shift)
    }

    /// A bound on the grid as a bound on whole weights.
    #[inline]
    pub fn round_up(&self, bound: i64) -> i64 {
        -(-bound >> self.shift)
    }
}

/// Drops the labels that the other direction's labels cannot complete within the cutoff.
pub struct Pruning<'a> {
    /// The other direction.
    pub completions: &'a Completions,
    /// The largest weight of interest.
    pub cutoff: i64,
    /// For each arc of the network, receives the least cost of a route through it.
    pub through: &'a mut [i64],
}

/// How a pass ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    /// Every label is set. This is the bound on the grid, or `None` if no route exists.
    Complete(Option<i64>),
    /// The labels outgrew their allowance, or a route went round and round.
    Overflow,
}

/// The working space of a pass, and the labels that it set.
#[derive(Clone, Default)]
pub struct Labelling {
    /// The labels set, in order of time.
    pub labels: Vec<Label>,
    hops: Vec<u16>,
    queue: Queue,
    dominance: Dominance,
    /// For each node, a good label still in the queue, which spares it many worse ones.
    queued: Vec<Label>,
    /// The label at which the best route, or the runaway one, ends.
    last: usize,
}

impl Labelling {
    /// The bytes that each label may take, in the queue, after it and as a completion.
    pub const LABEL_BYTES: usize = 6 * size_of::<Label>();

    /// Sets every label that no other dominates, unless more than `allowance` are made.
    pub fn run(
        &mut self,
        transitions: &Transitions,
        fixed: &FixedMultipliers,
        mut pruning: Option<Pruning>,
        allowance: usize,
        search: &mut Search,
    ) -> Result<Pass, Halt> {
        let network = &transitions.network;
        let (n, root) = (network.size(), Label::root(network));
        let key = |label: &Label| (label.time, label.cost);
        let mut work = self.queue.reset(network) + self.dominance.reset(transitions);
        self.labels.clear();
        self.hops.clear();
        self.queued.clear();
        self.queued.resize(n, Label { cost: i64::MAX, ..root });
        self.queue.push(root, key, &mut work);

        let limit =
            pruning.as_ref().map_or(0, |pruning| (pruning.cutoff << fixed.shift) - fixed.total);
        let mut fresh = vec![root; n + 1];
        let (mut best, mut made) = (i64::MAX, 0);
        while let Some(label) = self.queue.pop(
            key,
            |label| {
                label.cost
                    < self.dominance.least(transitions.state(label.node.into(), label.memory))
            },
            &mut work,
        ) {
            if !self.dominance.admit(&label, transitions, &mut work) {
                continue;
            }
            let (node, index) = (usize::from(label.node), self.labels.len());
            let hops = self.hops.get(label.parent as usize).map_or(0, |hops| hops + 1);
            self.hops.push(hops);
            self.labels.push(label);
            if made > allowance || usize::from(hops) > 2 * n + 16 {
                self.last = index;
                return Ok(Pass::Overflow);
            }
            if node == network.sink {
                (best, self.last) = (label.cost, index);
            }

            let mut count = 0;
            for (column, (arc, memory)) in
                network.out(node).iter().zip(transitions.after(node, label.memory)).enumerate()
            {
                if label.time > arc.latest {
                    break;
                }
                work += 6;
                let (open, memory) = (memory & BLOCKED == 0, memory & !BLOCKED);
                let time = (label.time + arc.time).max(network.open[arc.to]);
                let cost = label.cost + (arc.weight << fixed.shift) - fixed.each[arc.to];
                let alive = open & (cost < self.dominance.least(transitions.state(arc.to, memory)));
                if let Some(Pruning { completions, through, .. }) = &mut pruning {
                    // A dominated extension matters only if it lowers its arc's bound.
                    let through = &mut through[network.first[node] + column];
                    let limit = if alive { limit } else { limit.min(*through - 1) };
                    let limit = if open { limit - cost } else { i64::MIN };
                    let Some(rest) = completions.least(arc.to, time, memory, limit, &mut work)
                    else {
                        continue;
                    };
                    *through = (cost + rest).min(*through);
                }
                // Most extensions are dominated, and unpredictably so: no branch decides it.
                fresh[count] =
                    Label { time, cost, parent: index as u32, node: arc.to as u16, memory };
                count += usize::from(alive);
            }
            for &next in &fresh[..count] {
                let rival = &mut self.queued[usize::from(next.node)];
                if (rival.time <= next.time)
                    & (rival.cost <= next.cost)
                    & (rival.memory & !next.memory == 0)
                {
                    continue;
                }
                if next.cost <= rival.cost || rival.time < label.time {
                    *rival = next;
                }
                made += 1;
                self.queue.push(next, key, &mut work);
            }
            search.charge(std::mem::take(&mut work) + 50 + 20 * count)?;
        }
        Ok(Pass::Complete((best < i64::MAX).then(|| best + fixed.total)))
    }

    /// The nodes of the last pass's route, from its far end back to the source.
    pub fn route(&self) -> Vec<usize> {
        let chain = std::iter::successors(Some(self.last), |&index| {
            (index > 0).then(|| self.labels[index].parent as usize)
        });
        chain.map(|index| usize::from(self.labels[index].node)).collect()
    }
}
