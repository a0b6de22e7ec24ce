//! Descent to a local optimum of weight plus penalised time warp.

use std::collections::VecDeque;

use super::neighbours::Neighbours;
use super::route::{Piece, Route};
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// A move must gain this much, so that rounding cannot make the descent cycle.
const LEAST_GAIN: f64 = 0.01;

/// A route, and the nodes around which it may still improve.
#[derive(Clone, Debug)]
pub struct Descent<'a> {
    pub route: Route<'a>,
    /// The weight charged for a unit of time warp.
    pub penalty: f64,
    /// The first and last positions changed since the caller last reset this.
    pub changed: Option<(usize, usize)>,
    /// Work not yet charged.
    pub work: usize,
    queue: VecDeque<usize>,
    queued: Vec<bool>,
    scratch: Vec<usize>,
    /// Marks nodes during a precedence check. Empty if the problem has no precedences.
    seen: Vec<bool>,
}

impl<'a> Descent<'a> {
    pub fn new(route: Route<'a>, penalty: f64) -> Self {
        let n = route.nodes.len();
        let seen = vec![false; if route.problem.has_precedences() { n } else { 0 }];
        Self {
            route,
            penalty,
            changed: None,
            work: 0,
            queue: VecDeque::with_capacity(n),
            queued: vec![false; n],
            scratch: Vec::with_capacity(n),
            seen,
        }
    }

    /// Whether the problem has any precedence.
    #[inline]
    pub fn has_precedences(&self) -> bool {
        !self.seen.is_empty()
    }

    /// Has the descent look at the node now at `position`.
    #[inline]
    pub fn wake(&mut self, position: usize) {
        let node = self.route.nodes[position];
        if !std::mem::replace(&mut self.queued[node], true) {
            self.queue.push_back(node);
        }
    }

    /// Has the descent look at every node.
    pub fn wake_all(&mut self) {
        (0..=self.route.end()).for_each(|position| self.wake(position));
    }

    /// Has the descent look wherever an earlier arrival would remove time warp.
    pub fn wake_overdue(&mut self) {
        for position in 1..=self.route.end() {
            if self.route.overdue(position) > 0 {
                self.wake(position);
            }
        }
    }

    /// Applies improving moves until no waking node has one.
    pub fn run(&mut self, neighbours: &Neighbours, search: &mut Search) -> Result<(), Halt> {
        while let Some(node) = self.queue.pop_front() {
            self.queued[node] = false;
            if self.improve_around(node, neighbours) {
                self.wake(self.route.position[node]);
            }
            search.charge(std::mem::take(&mut self.work))?;
        }
        Ok(())
    }

    /// Puts `pieces` at positions `first` to `last` if that is an improvement, given that it adds
    /// `added` to the weight. Most moves fall at the first test, which takes O(1).
    #[inline]
    pub fn attempt(&mut self, first: usize, last: usize, pieces: &[Piece], added: i64) -> bool {
        let removable =
            if self.route.time_warp() == 0 { 0 } else { self.route.removable_warp(first, last) };
        let gain = self.penalty * removable as f64 - added as f64 - LEAST_GAIN;
        gain > 0.0 && self.verify(first, last, pieces, added, (gain / self.penalty) as i64)
    }

    fn verify(
        &mut self,
        first: usize,
        last: usize,
        pieces: &[Piece],
        added: i64,
        limit: i64,
    ) -> bool {
        // A long stretch is slow to walk, and most moves fail on their sheer length.
        if last - first > TUNING.local.string {
            self.work += 18;
            if self.route.least_warp_with(first, last, pieces) > limit {
                return false;
            }
        }
        let mut steps = 0;
        let warp = self.route.warp_with(first, last, pieces, limit, &mut steps);
        self.work += 25 + 4 * steps;
        let Some(warp) = warp else { return false };
        let predicted = cfg!(debug_assertions).then(|| {
            (
                self.route.weight + added,
                self.route.time_warp() - self.route.removable_warp(first, last) + warp,
            )
        });
        let applied = self.apply(first, pieces);
        debug_assert!(!applied || predicted == Some((self.route.weight, self.route.time_warp())));
        applied
    }

    /// Puts `pieces` at the positions from `first` on, unless that breaks a precedence.
    pub fn apply(&mut self, first: usize, pieces: &[Piece]) -> bool {
        let mut nodes = std::mem::take(&mut self.scratch);
        self.route.gather(pieces, &mut nodes);
        let applied = self.rewrite(first, &nodes);
        self.scratch = nodes;
        if applied {
            let mut joint = first;
            for &(from, to) in pieces {
                self.wake(joint - 1);
                self.wake(joint);
                joint += from.abs_diff(to) + 1;
            }
            self.wake(joint - 1);
            self.wake(joint);
        }
        applied
    }

    /// As [`Route::rewrite`], unless that breaks a precedence.
    pub fn rewrite(&mut self, first: usize, nodes: &[usize]) -> bool {
        if self.has_precedences() && !self.keeps_precedences(first, nodes) {
            return false;
        }
        self.work += 60 + 4 * self.route.rewrite(first, nodes);
        let last = first + nodes.len() - 1;
        self.changed =
            Some(self.changed.map_or((first, last), |(a, b)| (a.min(first), b.max(last))));
        true
    }

    fn keeps_precedences(&mut self, first: usize, nodes: &[usize]) -> bool {
        let Route { problem, position, .. } = &self.route;
        let kept = nodes.iter().all(|&node| {
            self.seen[node] = true;
            self.work += 4 + 2 * problem.predecessors[node].len();
            problem.predecessors[node]
                .iter()
                .all(|&before| position[before] < first || self.seen[before])
        });
        for &node in nodes {
            self.seen[node] = false;
        }
        kept
    }
}
