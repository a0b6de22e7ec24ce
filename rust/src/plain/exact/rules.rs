//! The tests on a set of visited stops: what must precede, what can still be reached, and what
//! the rest must cost.

use super::frame::Frame;
use crate::model::{contains, insert, ones};
use crate::plain::preprocess::{Direction, Graph, Reach};
use crate::plain::relax::{
    Ahead, Assignment, Completion, CompletionBounds, CutBounds, FixedMultipliers, Mask,
};
use crate::search::{Halt, Search};

/// How many of the most urgent unvisited stops are tested for still being reachable.
pub const URGENT: usize = 6;

/// Those stops, each with its close.
pub type Urgent = [(usize, i64); URGENT];

/// What bounds the rest of a route.
#[derive(Clone, Copy, Debug)]
pub enum Rest<'a> {
    /// The duals of the stops still to come.
    Assignment(&'a Assignment),
    /// The ng-route labels from the other end.
    Routes(&'a CompletionBounds),
    /// The duals of the stops still to come, and of the cuts still to be crossed.
    Cuts(&'a CutBounds),
}

/// The tests, for one direction.
pub struct Rules<'a> {
    /// The graph.
    pub frame: Frame<'a>,
    /// Each node's multiplier.
    pub fixed: FixedMultipliers,
    /// Without labels, a bound on the cost of going on from each node.
    floor: Vec<i64>,
    reach: &'a Reach,
    cuts: Option<&'a CutBounds>,
    /// The ng-labels, and the bits of each node's ng-set.
    labels: Option<(&'a Completion, Vec<Vec<usize>>)>,
}

impl<'a> Rules<'a> {
    /// The rules for routes from one end of `graph`.
    pub fn new<'problem: 'a>(
        graph: &'a Graph,
        direction: Direction,
        rest: Rest<'a>,
        search: &mut Search<'problem>,
    ) -> Result<Self, Halt> {
        let (frame, forward) =
            (Frame::new(graph, direction, search)?, direction == Direction::Forward);
        // Each stop still to come is entered and left; the current one is only left.
        let by_nodes = |leave: &[i64], enter: &[i64], shift| {
            let mut each: Vec<_> = leave.iter().zip(enter).map(|(a, b)| a + b).collect();
            each[frame.source] = 0;
            let floor = if forward { leave } else { enter };
            (FixedMultipliers { shift, total: each.iter().sum(), each }, floor.to_vec(), None)
        };
        let (fixed, floor, labels) = match rest {
            Rest::Routes(completion) => {
                let completions = if forward { &completion.ahead } else { &completion.behind };
                let sets = completion
                    .sets
                    .0
                    .iter()
                    .map(|set| set.iter().map(|&member| frame.bit[member]).collect());
                (completion.fixed.clone(), Vec::new(), Some((completions, sets.collect())))
            }
            Rest::Assignment(Assignment { leave, enter, .. }) => by_nodes(leave, enter, 0),
            Rest::Cuts(CutBounds { leave, enter, .. }) => {
                by_nodes(leave, enter, FixedMultipliers::new(search.problem).shift)
            }
        };
        let cuts = if let Rest::Cuts(cuts) = rest { Some(cuts) } else { None };
        Ok(Self { frame, fixed, floor, reach: &graph.reach, cuts, labels })
    }

    /// The cuts that `set` leaves to be crossed, if cuts bound the rest. Adds to `work`.
    #[inline]
    pub fn ahead(&self, set: &[u64], work: &mut usize) -> Option<Ahead> {
        let cuts = self.cuts?;
        *work += 3 * self.frame.size();
        Some(cuts.ahead(self.frame.direction, set, &self.frame.node_of_bit))
    }

    /// What those cuts add to the rest of a route that goes on to `node`. Adds to `work`.
    #[inline]
    pub fn crossings(&self, ahead: Option<&Ahead>, node: usize, work: &mut usize) -> i64 {
        let Some((cuts, ahead)) = self.cuts.zip(ahead) else { return 0 };
        *work += 8;
        cuts.onward(self.frame.direction, ahead, node)
    }

    /// The set that holds the source alone.
    pub fn root(&self) -> Vec<u64> {
        let mut set = vec![0; self.frame.size().div_ceil(64)];
        insert(&mut set, self.frame.bit[self.frame.source]);
        set
    }

    /// Whether every stop that must precede `node` is in `set`.
    #[inline]
    pub fn is_ready(&self, node: usize, set: &[u64]) -> bool {
        let before = &self.frame.before.rows()[node * set.len()..][..set.len()];
        before.iter().zip(set).all(|(before, visited)| before & !visited == 0)
    }

    /// The stops outside `set` with the nearest deadlines. The sink stands in for any it lacks.
    #[inline]
    pub fn urgent(&self, set: &[u64]) -> Urgent {
        let frame = &self.frame;
        let mut urgent = [(frame.sink, frame.close[frame.sink]); URGENT];
        let unvisited =
            ones(set.iter().map(|word| !word)).map_while(|bit| frame.node_of_bit.get(bit));
        for (urgent, &node) in urgent.iter_mut().zip(unvisited) {
            *urgent = (node, frame.close[node]);
        }
        urgent
    }

    /// The latest start at `node` that leaves the `urgent` stops reachable.
    #[inline]
    pub fn deadline(&self, node: usize, urgent: &Urgent) -> i64 {
        let between = self.reach.around(node, self.frame.direction);
        let latest =
            |&(other, close): &(usize, i64)| close - if other == node { 0 } else { between(other) };
        urgent.iter().map(latest).fold(self.frame.close[node], i64::min)
    }

    /// The members of the ng-set of `node` that are in `set`.
    #[inline]
    pub fn remembered(&self, node: usize, set: &[u64]) -> Mask {
        let Some((_, sets)) = &self.labels else { return 0 };
        sets[node].iter().rev().fold(0, |mask, &bit| mask << 1 | Mask::from(contains(set, bit)))
    }

    /// A quick, weaker form of [`Self::rest`].
    #[expect(clippy::inline_always, reason = "otherwise it is a call in the beam's hot loop")]
    #[inline(always)]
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
