//! One direction's labels, arranged to bound the rest of a route coming the other way.

use super::labelling::FixedMultipliers;
use super::memory::Mask;
use super::queue::Label;
use crate::search::{Halt, Search};

/// The most time slices for a node.
const SLICES: usize = 64;

#[derive(Clone, Copy, Debug, Default)]
struct Entry {
    /// The cost beyond the node, without the node's own multiplier.
    cost: i64,
    /// The latest start of service at the node, on the asker's clock.
    latest: i64,
    memory: Mask,
}

/// The entries that matter to a question in one slice of time, cheapest first.
#[derive(Clone, Copy, Debug)]
struct Slice {
    least: i64,
    first: u32,
    end: u32,
}

/// A node's slices, which run back in time from its latest label.
#[derive(Clone, Copy, Debug)]
struct Index {
    latest: i64,
    shift: u32,
    first: u32,
    last: u32,
}

/// For each node and slice of time, the labels that could be the cheapest completion.
#[derive(Clone, Debug, Default)]
pub struct Completions {
    nodes: Vec<Index>,
    slices: Vec<Slice>,
    entries: Vec<Entry>,
}

impl Completions {
    /// Arranges the labels of a complete pass, which are in order of time.
    pub fn new(
        labels: &[Label],
        fixed: &FixedMultipliers,
        search: &mut Search,
    ) -> Result<Self, Halt> {
        let mut by_node = vec![Vec::new(); fixed.each.len()];
        for label in labels {
            let node = usize::from(label.node);
            by_node[node].push(Entry {
                cost: label.cost + fixed.each[node],
                latest: -label.time,
                memory: label.memory,
            });
            search.charge(12)?;
        }
        let mut completions = Self::default();
        for entries in by_node {
            completions.add_node(&entries, search)?;
        }
        Ok(completions)
    }

    fn add_node(&mut self, mut entries: &[Entry], search: &mut Search) -> Result<(), Halt> {
        let (latest, earliest) = entries
            .first()
            .zip(entries.last())
            .map_or((i64::MIN, i64::MIN), |(a, b)| (a.latest, b.latest));
        let wanted = (2 * entries.len().isqrt()).clamp(1, SLICES) as i64;
        let shift = ((latest - earliest) / wanted).checked_ilog2().map_or(0, |bits| bits + 1);
        let first = self.slices.len() as u32;
        // The entries of later slices that none among them dominates, and then this slice's own.
        let mut front: Vec<Entry> = Vec::new();
        for slice in 0..=(latest - earliest) >> shift {
            let own = entries.partition_point(|entry| (latest - entry.latest) >> shift <= slice);
            if own == 0 && slice > 0 {
                self.slices.push(self.slices[self.slices.len() - 1]);
                continue;
            }
            front.extend_from_slice(&entries[..own]);
            entries = &entries[own..];
            front.sort_by_key(|entry| entry.cost);
            let start = self.entries.len() as u32;
            self.entries.extend_from_slice(&front);
            let least = front.first().map_or(i64::MAX, |entry| entry.cost);
            self.slices.push(Slice { least, first: start, end: self.entries.len() as u32 });
            let mut kept = 0;
            for index in 0..front.len() {
                let entry = front[index];
                if front[..kept].iter().all(|cheaper| cheaper.memory & !entry.memory != 0) {
                    front[kept] = entry;
                    kept += 1;
                }
                search.charge(20 + kept / 2)?;
            }
            front.truncate(kept);
        }
        self.nodes.push(Index { latest, shift, first, last: self.slices.len() as u32 - 1 });
        Ok(())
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
        let slice = self.slice(node, time)?;
        if slice.least > limit {
            return None;
        }
        *work += 20;
        for entry in &self.entries[slice.first as usize..slice.end as usize] {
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

    /// A quick lower bound on [`Self::least`], whatever has been visited.
    #[inline]
    pub fn floor(&self, node: usize, time: i64) -> Option<i64> {
        self.slice(node, time).map(|slice| slice.least)
    }

    #[inline]
    fn slice(&self, node: usize, time: i64) -> Option<&Slice> {
        let index = &self.nodes[node];
        (time <= index.latest).then(|| {
            let slice = i64::from(index.first) + ((index.latest - time) >> index.shift);
            &self.slices[slice.min(i64::from(index.last)) as usize]
        })
    }

    /// The latest time, on the asker's clock, at which any label leaves `node`.
    pub fn latest(&self, node: usize) -> Option<i64> {
        Some(self.nodes[node].latest).filter(|&latest| latest > i64::MIN)
    }
}
