//! The tests on a set of visited stops: what must precede, what can still be reached, and what
//! the rest must cost.

use crate::model::{BitMatrix, contains, insert, ones};
use crate::preprocess::{Direction, Graph, Network, Reach};
use crate::relax::{Completions, Guide, Mask, Prizes, Reduction};
use crate::search::{Search, Stop};

/// How many of the most urgent unvisited stops are tested for still being reachable.
pub const URGENT: usize = 6;

/// What bounds the rest of a route.
#[derive(Clone, Copy, Debug)]
pub enum Bounds<'a> {
    /// The prices of the stops still to come.
    Assignment(&'a Reduction),
    /// The ng-route labels from the other end.
    Routes(&'a Guide),
}

/// Sets have a bit for each node, in order of deadline, so the urgent stops are the lowest zeros.
pub struct Rules<'a> {
    /// The arcs.
    pub network: &'a Network,
    /// Each node's bit.
    pub bit: Vec<usize>,
    /// Each node's prize.
    pub prizes: Prizes,
    /// Without labels, a bound on the cost of going on from each node.
    floor: Vec<i64>,
    node_of_bit: Vec<usize>,
    before: BitMatrix,
    reach: &'a Reach,
    /// The ng-labels, and the bits of each node's ng-set.
    labels: Option<(&'a Completions, Vec<Vec<usize>>)>,
}

impl<'a> Rules<'a> {
    /// The rules for `network`.
    pub fn new(
        graph: &'a Graph,
        network: &'a Network,
        bounds: Bounds<'a>,
        search: &mut Search,
    ) -> Result<Self, Stop> {
        let (n, forward) = (graph.size(), network.direction == Direction::Forward);
        let mut node_of_bit: Vec<_> = (0..n).collect();
        node_of_bit.sort_by_key(|&node| network.close[node]);
        let mut bit = vec![0; n];
        for (index, &node) in node_of_bit.iter().enumerate() {
            bit[node] = index;
        }
        let mut before = BitMatrix::new(n);
        for node in 0..n {
            let earlier = if forward { &graph.before } else { &graph.after };
            earlier.members(node).for_each(|earlier| before.set(node, bit[earlier]));
            search.charge(40 + n)?;
        }
        let (prizes, floor, labels) = match bounds {
            Bounds::Routes(guide) => {
                let completions = if forward { &guide.ahead } else { &guide.behind };
                let sets =
                    guide.sets.0.iter().map(|set| set.iter().map(|&member| bit[member]).collect());
                (guide.prizes.clone(), Vec::new(), Some((completions, sets.collect())))
            }
            Bounds::Assignment(Reduction { leave, enter, .. }) => {
                // Each stop still to come is entered and left; the current one is only left.

                let mut each: Vec<_> = leave.iter().zip(enter).map(|(a, b)| a + b).collect();
                each[network.source] = 0;
                let floor = if forward { leave } else { enter };
                (Prizes { shift: 0, total: each.iter().sum(), each }, floor.clone(), None)
            }
        };
        Ok(Self { network, bit, prizes, floor, node_of_bit, before, reach: &graph.reach, labels })
    }

    /// The set that holds the source alone.
    pub fn root(&self) -> Vec<u64> {
        let mut set = vec![0; self.bit.len().div_ceil(64)];
        insert(&mut set, self.bit[self.network.source]);
        set
    }

    /// Writes the unvisited nodes with the nearest deadlines to `urgent`.
    #[inline]
    pub fn urgent(&self, set: &[u64], urgent: &mut Vec<usize>) {
        urgent.clear();
        urgent.extend(
            ones(set.iter().map(|word| !word))
                .take(URGENT)
                .map_while(|bit| self.node_of_bit.get(bit)),
        );
    }

    /// The latest start at `node` that leaves the `urgent` stops reachable, or `None` if a stop
    /// that must precede it is not in `set`.
    #[inline]
    pub fn deadline(&self, node: usize, set: &[u64], urgent: &[usize]) -> Option<i64> {
        if self.before.row(node).iter().zip(set).any(|(before, visited)| before & !visited != 0) {
            return None;
        }
        let network = self.network;
        let mut deadline = network.close[node];
        for &other in urgent {
            if network.close[other] - self.reach.longest() >= deadline {
                break;
            }
            if other != node {
                let (i, k) = network.direction.orient(node, other);
                deadline = deadline.min(network.close[other] - self.reach.between(i, k));
            }
        }
        Some(deadline)
    }

    /// The members of the ng-set of `node` that are in `set`.
    #[inline]
    pub fn remembered(&self, node: usize, set: &[u64]) -> Mask {
        let Some((_, sets)) = &self.labels else { return 0 };
        sets[node].iter().rev().fold(0, |mask, &bit| mask << 1 | Mask::from(contains(set, bit)))
    }

    /// A quick, weaker form of [`Self::rest`].
    #[inline]
    pub fn floor(&self, node: usize, time: i64) -> Option<i64> {
        match &self.labels {
            Some((completions, _)) => completions.floor(node, time),
            None => Some(self.floor[node]),
        }
    }

    /// A bound on the cost of going on from `node` at `time`, if it is at most `limit`.
    #[inline]
    pub fn rest(
        &self,
        node: usize,
        time: i64,
        remembered: Mask,
        limit: i64,
        work: &mut usize,
    ) -> Option<i64> {
        match &self.labels {
            Some((completions, _)) => completions.least(node, time, remembered, limit, work),
            None => Some(self.floor[node]).filter(|&floor| floor <= limit),
        }
    }
}
