//! The rules that shrink a [`Graph`]. Each keeps its invariant, so a stop between two is safe.

use super::Graph;
use crate::model::ones;
use crate::search::{Halt, Search};

/// Each round costs O(n²) and later ones find little.
const MAX_ROUNDS: usize = 6;

/// How hard to try.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    /// Rules on one and two stops, once.
    Once,
    /// The same rules, repeated while they bite.
    Pairs,
    /// Also tests each arc against every third stop.
    Triples,
}

impl Graph {
    /// Applies the rules. Returns `false` if no tour is left.
    pub fn tighten(&mut self, depth: Depth, search: &mut Search) -> Result<bool, Halt> {
        let rounds = if depth == Depth::Once { 1 } else { MAX_ROUNDS };
        let mut triples_due = depth == Depth::Triples;
        for round in 1..=rounds {
            let arcs = self.arcs.count();
            self.derive_orderings(search)?;
            self.remove_arcs(search)?;
            if round > 1 && std::mem::take(&mut triples_due) {
                self.remove_blocking_arcs(search)?;
            }
            if !self.narrow_windows(search)? {
                return Ok(false);
            }
            if !triples_due && 100 * (arcs - self.arcs.count()) <= arcs {
                break;
            }
        }
        Ok(true)
    }

    /// Applies the rules to the routes that last at most `span`. Returns `false` if none is left.
    pub fn tighten_within(&mut self, span: Option<i64>, search: &mut Search) -> Result<bool, Halt> {
        // A later departure moves the end, which moves the departure: a few turns take the most.
        for turn in 0..3 {
            if !span.is_some_and(|span| self.limit_span(span)) && turn > 0 {
                break;
            }
            if !self.tighten(Depth::Pairs, search)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// If `k` first makes `i` late, then `i` comes first.
    fn derive_orderings(&mut self, search: &mut Search) -> Result<(), Halt> {
        let end = self.end();
        let mut open_pairs = Vec::with_capacity(end);
        for k in 1..end {
            open_pairs.clear();
            open_pairs.extend(
                ones(self.before.row(k).iter().map(|before| !before)).take_while(|&i| i < end),
            );
            for &i in &open_pairs {
                if i != k && self.open[k] + self.reach.between(k, i) > self.close[i] {
                    self.require(i, k);
                }
            }
            search.charge(20 + 5 * open_pairs.len())?;
        }
        Ok(())
    }

    /// An arc goes if it arrives late, runs against an ordering, or skips a stop that must lie
    /// between its ends. A node's only way out is also the only way into the node it leads to.
    fn remove_arcs(&mut self, search: &mut Search) -> Result<(), Halt> {
        let time = &search.problem.time;
        let mut heads = Vec::with_capacity(self.size());
        let mut forced = Vec::new();
        for i in 0..self.end() {
            heads.clear();
            heads.extend(self.arcs.members(i));
            for &j in &heads {
                let mut between = self.after.row(i).iter().zip(self.before.row(j));
                if self.open[i] + time.at(i, j) > self.close[j]
                    || self.before.get(i, j)
                    || self.after.get(i, j) && between.any(|(a, b)| a & b != 0)
                {
                    self.arcs.clear(i, j);
                }
            }
            search.charge(20 + heads.len() * (5 + self.size() / 256))?;
            let mut left = self.arcs.members(i);
            if let (Some(j), None) = (left.next(), left.next()) {
                forced.push((i, j));
            }
        }
        for (i, j) in forced {
            for other in (0..self.end()).filter(|&other| other != i) {
                self.arcs.clear(other, j);
            }
            search.charge(2 * self.size())?;
        }
        Ok(())
    }

    /// An arc goes if some third stop fits neither before it nor after it.
    fn remove_blocking_arcs(&mut self, search: &mut Search) -> Result<(), Halt> {
        let (time, end) = (&search.problem.time, self.end());
        let mut heads = Vec::with_capacity(self.size());
        let mut arrival_after = vec![0; self.size()];
        for i in 0..end {
            heads.clear();
            heads.extend(self.arcs.members(i));
            for k in ones(self.before.row(i).iter().map(|before| !before)).take_while(|&k| k < end)
            {
                arrival_after[k] = if self.after.get(i, k) {
                    i64::MAX
                } else {
                    self.open[k] + self.reach.between(k, i)
                };
            }
            for &j in &heads {
                let earliest = self.open[j].max(self.open[i] + time.at(i, j));
                let latest = self.close[i].min(self.close[j] - time.at(i, j));
                let settled = self.before.row(i).iter().zip(self.after.row(j));
                let mut tested = 0;
                let blocked =
                    ones(settled.map(|(a, b)| !(a | b))).take_while(|&k| k < end).any(|k| {
                        tested += 1;
                        arrival_after[k] > latest
                            && k != i
                            && k != j
                            && (self.before.get(j, k)
                                || earliest + self.reach.between(j, k) > self.close[k])
                    });
                if blocked {
                    self.arcs.clear(i, j);
                }
                search.charge(15 + 2 * tested)?;
            }
        }
        Ok(())
    }

    /// Service starts no sooner than some arc and every predecessor allow, and no later than
    /// some arc and every successor allow. Returns `false` if a window empties.
    fn narrow_windows(&mut self, search: &mut Search) -> Result<bool, Halt> {
        let (time, n) = (&search.problem.time, self.size());
        let mut arrivals = vec![(i64::MAX, i64::MIN); n];
        for i in 0..n - 1 {
            let mut work = 20;
            for j in self.arcs.members(i) {
                let (first, last) = arrivals[j];
                arrivals[j] = (
                    first.min(self.open[i] + time.at(i, j)),
                    last.max(self.close[i] + time.at(i, j)),
                );
                work += 3;
            }
            search.charge(work)?;
        }
        for (j, &(first, last)) in arrivals.iter().enumerate().skip(1) {
            self.open[j] = self.open[j].max(first);
            self.close[j] = self.close[j].min(last.max(self.open[j]));
            if self.open[j] > self.close[j] {
                return Ok(false);
            }
        }
        for i in 0..n - 1 {
            for k in self.after.members(i) {
                self.open[k] = self.open[k].max(self.open[i] + self.reach.between(i, k));
            }
            search.charge(2 * n)?;
        }
        for i in (0..n - 1).rev() {
            let by_arc = self.arcs.members(i).map(|j| self.close[j] - time.at(i, j)).max();
            let by_order = self.after.members(i).map(|k| self.close[k] - self.reach.between(i, k));
            self.close[i] = by_order.fold(self.close[i].min(by_arc.unwrap_or(i64::MIN)), i64::min);
            let both_ways =
                self.before.row(i).iter().zip(self.after.row(i)).any(|(a, b)| a & b != 0);
            if both_ways || self.open[i] > self.close[i] {
                return Ok(false);
            }
            search.charge(3 * n)?;
        }
        Ok(self.open[n - 1] <= self.close[n - 1])
    }
}
