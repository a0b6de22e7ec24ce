//! Labels waiting their turn, in order of time, and the test for dominance among them.

use std::hint::select_unpredictable;

use super::memory::{Mask, Transitions};
use crate::plain::preprocess::Network;

/// The most time buckets.
const BUCKETS: usize = 4096;

/// A path from the source.
#[derive(Clone, Copy, Debug, Default)]
pub struct Label {
    /// When service starts at its last node.
    pub time: i64,
    /// Its scaled weight, less the multipliers of its nodes.
    pub cost: i64,
    /// The index of what it extends.
    pub parent: u32,
    /// Its last node.
    pub node: u16,
    /// The stops that it remembers.
    pub memory: Mask,
}

impl Label {
    /// The path that has not left yet.
    pub fn root(network: &Network) -> Self {
        Self { time: network.open[network.source], node: network.source as u16, ..Self::default() }
    }
}

/// A bucket queue. A bucket is sorted when its turn comes.
#[derive(Clone, Debug, Default)]
pub struct Queue {
    buckets: Vec<Vec<Label>>,
    /// The bucket in hand, last first.
    current: Vec<Label>,
    /// The index of the first bucket not yet opened.
    next: usize,
    origin: i64,
    shift: u32,
}

impl Queue {
    /// Empties the queue and fits it to the network's times. Returns the work that took.
    pub fn reset(&mut self, network: &Network) -> usize {
        self.origin = network.open[network.source];
        let latest = network.close.iter().copied().fold(self.origin, i64::max);
        let span = (latest - self.origin) as usize;
        self.shift =
            (span / BUCKETS.min(24 * network.size())).checked_ilog2().map_or(0, |bits| bits + 1);
        self.buckets.iter_mut().for_each(Vec::clear);
        self.buckets.resize((span >> self.shift) + 1, Vec::new());
        self.current.clear();
        self.next = 0;
        6 * self.buckets.len()
    }

    /// Adds a label that is no earlier than the last one taken. `key` must order by time first.
    #[inline]
    pub fn push<K: Ord>(&mut self, label: Label, key: impl Fn(&Label) -> K, work: &mut usize) {
        let bucket = ((label.time - self.origin) >> self.shift) as usize;
        if bucket >= self.next {
            self.buckets[bucket].push(label);
        } else {
            let place = self.current.partition_point(|other| key(other) > key(&label));
            *work += 20 + (self.current.len() - place) / 2;
            self.current.insert(place, label);
        }
    }

    /// Takes the first label by `key`. Those that fail `keep` may be thrown away unseen.
    #[inline]
    pub fn pop<K: Ord>(
        &mut self,
        key: impl Fn(&Label) -> K,
        keep: impl Fn(&Label) -> bool,
        work: &mut usize,
    ) -> Option<Label> {
        while self.current.is_empty() {
            let bucket = self.buckets.get_mut(self.next)?;
            self.next += 1;
            self.current.extend(bucket.drain(..).filter(&keep));
            self.current.sort_unstable_by_key(|label| std::cmp::Reverse(key(label)));
            *work += 30 * self.current.len();
        }
        self.current.pop()
    }
}

/// For each (node, memory), the least cost among the labels taken so far that remember no more.
///
/// Labels are taken in order of time. One that is no cheaper than this is therefore dominated:
/// whatever completes it completes the other.
#[derive(Clone, Debug, Default)]
pub struct Dominance(Vec<i64>);

impl Dominance {
    /// Forgets every label. Returns the work that took.
    pub fn reset(&mut self, transitions: &Transitions) -> usize {
        self.0.clear();
        self.0.resize(transitions.first_state[transitions.network.size()], i64::MAX);
        self.0.len() / 2
    }

    /// The cost to beat at `state`.
    #[inline]
    pub fn least(&self, state: usize) -> i64 {
        self.0[state]
    }

    /// Records a label unless it is dominated, and says whether it did.
    #[inline]
    pub fn admit(&mut self, label: &Label, transitions: &Transitions, work: &mut usize) -> bool {
        let node = usize::from(label.node);
        let costs = &mut self.0[transitions.first_state[node]..transitions.first_state[node + 1]];
        let memory = usize::from(label.memory);
        if label.cost >= costs[memory] {
            return false;
        }
        let mut superset = memory;
        while let Some(cost) = costs.get_mut(superset) {
            *cost = select_unpredictable(label.cost < *cost, label.cost, *cost);
            superset = (superset + 1) | memory;
        }
        *work += costs.len() >> memory.count_ones();
        true
    }
}
