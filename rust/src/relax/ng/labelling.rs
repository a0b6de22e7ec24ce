//! The cheapest ng-route, by setting labels in order of time.

use super::completion::Completions;
use super::memory::{BLOCKED, Mask, Transitions};
use crate::search::{Search, Stop};

/// The most time buckets in the queue of labels.
const BUCKETS: usize = 2048;

/// A path from the source.
#[derive(Clone, Copy, Debug)]
pub struct Label {
    /// When service starts at its last node.
    pub time: i64,
    /// Its scaled weight, less the prizes of its nodes.
    pub cost: i64,
    parent: u32,
    /// Its last node.
    pub node: u16,
    /// The stops that it remembers.
    pub memory: Mask,
}

/// The multipliers on an integer grid, so that costs add exactly.
#[derive(Clone, Debug, Default)]
pub struct Prizes {
    /// A weight is shifted left by this much to reach the grid.
    pub shift: u32,
    /// What visiting each node takes off the cost.
    pub each: Vec<i64>,
    /// Their sum, which a tour collects exactly.
    pub total: i64,
}

impl Prizes {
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
    /// For each arc of the network, receives the least bound of a route through it.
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

/// For one (node, memory): the least cost among set labels that remember no more, and the last
/// label queued.
#[derive(Clone, Copy)]
struct State {
    settled: i64,
}

/// The working space of a pass, and the labels that it set.
#[derive(Clone, Default)]
pub struct Labelling {
    /// The labels set, in order of time.
    pub labels: Vec<Label>,
    hops: Vec<u16>,
    buckets: Vec<Vec<Label>>,
    states: Vec<State>,
    /// For each node, the last label queued.
    queued: Vec<Label>,
    /// The label at which the best route, or the runaway one, ends.
    last: usize,
}

impl Labelling {
    /// The bytes that each label may take, in the queue and after it.
    pub const LABEL_BYTES: usize = 4 * size_of::<Label>();

    /// Sets every label that no other dominates, unless more than `allowance` are made.
    ///
    /// A label dominates those at its node that are no earlier, no cheaper and remember all that
    /// it does: whatever completes them completes it.
    pub fn run(
        &mut self,
        transitions: &Transitions,
        prizes: &Prizes,
        mut pruning: Option<Pruning>,
        allowance: usize,
        search: &mut Search,
    ) -> Result<Pass, Stop> {
        let network = &transitions.network;
        let (n, origin) = (network.size(), network.open[network.source]);
        let span = (network.close[network.sink] - origin).max(1) as u64;
        let width = (span / BUCKETS.min(16 * n) as u64).checked_ilog2().map_or(0, |bits| bits + 1);
        let bucket_of = |time: i64| ((time - origin) >> width) as usize;
        let root =
            Label { time: origin, cost: 0, parent: 0, node: network.source as u16, memory: 0 };
        self.reset(transitions, (span >> width) as usize + 1, root);
        search.charge(4 * self.buckets.len() + self.states.len() / 2)?;

        let limit =
            pruning.as_ref().map_or(0, |pruning| (pruning.cutoff << prizes.shift) - prizes.total);
        let (mut best, mut made) = (i64::MAX, 0);
        for bucket in 0..=(span >> width) as usize {
            if self.buckets[bucket].is_empty() {
                continue;
            }
            let mut current = std::mem::take(&mut self.buckets[bucket]);
            current.retain(|label| {
                label.cost
                    < self.states[transitions.first_state[usize::from(label.node)]
                        + usize::from(label.memory)]
                    .settled
            });
            current.sort_unstable_by_key(|label| std::cmp::Reverse((label.time, label.cost)));
            search.charge(20 + 30 * current.len())?;
            while let Some(label) = current.pop() {
                let node = usize::from(label.node);
                let Some(mut work) = self.settle(label, transitions) else { continue };
                let index = self.labels.len() - 1;
                if node == network.sink {
                    (best, self.last) = (label.cost, index);
                }
                if made > allowance || usize::from(self.hops[index]) > 2 * n + 16 {
                    self.last = index;
                    return Ok(Pass::Overflow);
                }
                for (column, (arc, memory)) in
                    network.out(node).iter().zip(transitions.after(node, label.memory)).enumerate()
                {
                    if label.time > arc.latest {
                        break;
                    }
                    work += 5;
                    if memory & BLOCKED != 0 {
                        continue;
                    }
                    let time = (label.time + arc.time).max(network.open[arc.to]);
                    let cost = label.cost + (arc.weight << prizes.shift) - prizes.each[arc.to];
                    if let Some(Pruning { completions, through, .. }) = &mut pruning {
                        let Some(rest) =
                            completions.least(arc.to, time, memory, limit - cost, &mut work)
                        else {
                            continue;
                        };
                        let through = &mut through[network.first[node] + column];
                        *through = (cost + rest + prizes.total).min(*through);
                    }
                    if cost
                        >= self.states[transitions.first_state[arc.to] + usize::from(memory)]
                            .settled
                    {
                        continue;
                    }
                    let rival = &mut self.queued[arc.to];
                    if (rival.time <= time) & (rival.cost <= cost) & (rival.memory & !memory == 0) {
                        continue;
                    }
                    let next =
                        Label { time, cost, parent: index as u32, node: arc.to as u16, memory };
                    if cost <= rival.cost || rival.time < label.time {
                        *rival = next;
                    }
                    made += 1;
                    work += 20;
                    if bucket_of(time) == bucket {
                        let place = current
                            .partition_point(|other| (other.time, other.cost) > (time, cost));
                        work += 20 + (current.len() - place) / 2;
                        current.insert(place, next);
                    } else if let Some(later) = self.buckets.get_mut(bucket_of(time)) {
                        later.push(next);
                    }
                }
                search.charge(work)?;
            }
            self.buckets[bucket] = current;
        }
        Ok(Pass::Complete((best < i64::MAX).then(|| best + prizes.total)))
    }

    fn reset(&mut self, transitions: &Transitions, buckets: usize, root: Label) {
        let n = transitions.network.size();
        self.labels.clear();
        self.hops.clear();
        self.buckets.iter_mut().for_each(Vec::clear);
        self.buckets.resize(buckets, Vec::new());
        self.buckets[0].push(root);
        self.states.clear();
        self.states.resize(transitions.first_state[n], State { settled: i64::MAX });
        self.queued.clear();
        self.queued.resize(n, Label { cost: i64::MAX, ..root });
    }

    /// Sets a label unless it is dominated, and returns the work that took.
    #[inline]
    fn settle(&mut self, label: Label, transitions: &Transitions) -> Option<usize> {
        let node = usize::from(label.node);
        let states =
            &mut self.states[transitions.first_state[node]..transitions.first_state[node + 1]];
        let memory = usize::from(label.memory);
        if label.cost >= states[memory].settled {
            return None;
        }
        let (mut superset, mut work) = (memory, 40);
        while let Some(state) = states.get_mut(superset) {
            state.settled = state.settled.min(label.cost);
            superset = (superset + 1) | memory;
            work += 1;
        }
        self.hops.push(self.hops.get(label.parent as usize).map_or(0, |hops| hops + 1));
        self.labels.push(label);
        Some(work)
    }

    /// Writes the nodes of the last pass's route, from its far end back to the source.
    pub fn route(&self, nodes: &mut Vec<usize>) {
        let chain = std::iter::successors(Some(self.last), |&index| {
            (index > 0).then(|| self.labels[index].parent as usize)
        });
        nodes.clear();
        nodes.extend(chain.map(|index| usize::from(self.labels[index].node)));
    }
}
