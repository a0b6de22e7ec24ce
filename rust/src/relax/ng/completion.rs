//! One direction's labels, arranged to bound the rest of a route coming the other way.

use super::labelling::{Label, Prizes};
use super::memory::Mask;
use crate::search::{Search, Stop};

#[derive(Clone, Copy, Debug, Default)]
struct Entry {
    /// The cost beyond the node, without the node's own prize.
    cost: i64,
    /// The latest start of service at the node, on the asker's clock.
    latest: i64,
    memory: Mask,
}

/// For each node, its labels from the cheapest up.
#[derive(Clone, Debug)]
pub struct Completions {
    first: Vec<usize>,
    entries: Vec<Entry>,
    /// The running maximum of `latest` within each node, to skip the entries that end too soon.
    latest_so_far: Vec<i64>,
}

impl Completions {
    /// Arranges the labels of a complete pass.
    pub fn new(labels: &[Label], prizes: &Prizes, search: &mut Search) -> Result<Self, Stop> {
        let n = prizes.each.len();
        let mut first = vec![0; n + 1];
        for label in labels {
            first[usize::from(label.node) + 1] += 1;
        }
        for node in 0..n {
            first[node + 1] += first[node];
        }
        let mut entries = vec![Entry::default(); labels.len()];
        let mut next = first.clone();
        for label in labels {
            let node = usize::from(label.node);
            entries[next[node]] = Entry {
                cost: label.cost + prizes.each[node],
                latest: -label.time,
                memory: label.memory,
            };
            next[node] += 1;
            search.charge(10)?;
        }
        let mut latest_so_far = Vec::with_capacity(labels.len());
        for range in first.windows(2) {
            let entries = &mut entries[range[0]..range[1]];
            entries.sort_unstable_by_key(|entry| entry.cost);
            latest_so_far.extend(entries.iter().scan(i64::MIN, |latest, entry| {
                *latest = entry.latest.max(*latest);
                Some(*latest)
            }));
            search.charge(30 * entries.len())?;
        }
        Ok(Self { first, entries, latest_so_far })
    }

    /// The least cost of going on from `node` at `time` without entering `visited`, a subset of
    /// its ng-set, if that is at most `limit`. Adds to `work`.
    ///
    /// The true rest of a tour is an ng-route that remembers only stops not yet visited. It is
    /// among the labels, or dominated by one that passes the same two tests.
    #[inline]
    pub fn least(
        &self,
        node: usize,
        time: i64,
        visited: Mask,
        limit: i64,
        work: &mut usize,
    ) -> Option<i64> {
        let range = self.first[node]..self.first[node + 1];
        let entries = &self.entries[range.clone()];
        if entries.first()?.cost > limit {
            return None;
        }
        let skipped = self.latest_so_far[range].partition_point(|&latest| latest < time);
        *work += 20;
        for entry in &entries[skipped..] {
            *work += 2;
            if entry.cost > limit {
                break;
            }
            if (entry.latest >= time) & (entry.memory & visited == 0) {
                return Some(entry.cost);
            }
        }
        None
    }

    /// The least cost of going on from `node`, whatever the time and the stops visited.
    #[inline]
    pub fn floor(&self, node: usize) -> Option<i64> {
        self.entries[self.first[node]..self.first[node + 1]].first().map(|entry| entry.cost)
    }

    /// The latest time, on the asker's clock, at which any label leaves `node`.
    pub fn latest(&self, node: usize) -> Option<i64> {
        self.latest_so_far[self.first[node]..self.first[node + 1]].last().copied()
    }

    /// The number of labels.
    pub fn count(&self) -> usize {
        self.entries.len()
    }
}
