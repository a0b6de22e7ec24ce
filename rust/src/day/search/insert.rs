//! Putting stops on a route, and taking them off.

use std::ops::Range;

use super::route::{ABSENT, Route, Slot};
use super::surrogate::Surrogate;

/// A place for a stop.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub position: usize,
    /// What the stop adds to the route's cost there.
    pub added: f64,
}

impl Route {
    /// The positions at which the precedences and the windows may allow `node`.
    fn range(&self, node: usize, surrogate: &Surrogate) -> Range<usize> {
        let site = &surrogate.sites[node];
        let mut first =
            self.slots.partition_point(|slot| slot.latest < site.span.open + site.service).max(1);
        let mut last = self.end();
        if surrogate.has_precedences {
            let served = |other: &usize| Some(self.position[*other]).filter(|&at| at != ABSENT);
            let earlier = surrogate.costing.day.plain.predecessors[node].iter().filter_map(served);
            first = earlier.fold(first, |first, at| first.max(at + 1));
            last = surrogate.successors[node].iter().filter_map(served).fold(last, usize::min);
        }
        first..last + 1
    }

    /// Whether the load allows `node` at `position`. What it loads for a partner is judged only up
    /// to there, since the partner is still to be put in.
    #[inline]
    fn has_room(&self, node: usize, position: usize, surrogate: &Surrogate) -> bool {
        let is_alone = surrogate.costing.day.partners[node].is_empty();
        surrogate.loads.iter().enumerate().all(|(index, (of, limit))| {
            let load = &self.loads[index * self.slots.len() + position - 1];
            let onward = if is_alone { load.after } else { load.now };
            load.before + of.delivery[node] <= *limit && onward + of.gain[node] <= *limit
        })
    }

    /// The cheapest place for `node` that adds at most `room`. The bits of `overlooked` mark places
    /// to pass over. Adds to `work`.
    pub fn place(
        &self,
        node: usize,
        mut room: f64,
        overlooked: u64,
        surrogate: &Surrogate,
        work: &mut usize,
    ) -> Option<Place> {
        let (site, end) = (&surrogate.sites[node], self.end());
        let (mut best, mut steps) = (None, 0);
        *work += 45;
        if site.release > self.departure {
            return None;
        }
        let range = self.range(node, surrogate);
        let count = self.slots[..range.end - 1].partition_point(|slot| slot.moment.0 <= site.limit);
        // Late places come first: they delay fewer stops, so they are quicker to judge.
        for position in (range.start..=count).rev() {
            let (before, after) = (&self.slots[position - 1], &self.slots[position]);
            let (into, out) = (surrogate.leg(before.node, node), surrogate.leg(node, after.node));
            *work += 5;
            if before.moment.0 + into + out > after.latest {
                continue;
            }
            let mut added = surrogate.price(before.node, node, into)
                + surrogate.price(node, after.node, out)
                - (after.price - before.price);
            *work += 4;
            if added > room {
                continue;
            }
            *work += 12;
            let moment = self.step(before.moment, into, node, surrogate);
            added += site.late_cost(moment.0);
            if moment.0 > site.limit
                || overlooked >> (position % 64) & 1 == 1
                || surrogate.is_timed()
                    && added + self.shifted(position, end, moment.0 + out).0 > room
                || !self.has_room(node, position, surrogate)
            {
                continue;
            }
            if let Some(rest) =
                self.rejoin(position, (moment, out), room - added, surrogate, &mut steps)
            {
                room = added + rest;
                best = Some(Place { position, added: room });
            }
        }
        *work += 10 * steps;
        best
    }

    /// Puts `node` at `position`, unless that makes a stop late. Adds to `work`.
    pub fn insert(
        &mut self,
        node: usize,
        position: usize,
        surrogate: &Surrogate,
        work: &mut usize,
    ) -> bool {
        self.slots.insert(position, Slot { node, ..Slot::default() });
        *work += self.refresh_work(position, surrogate);
        let fits = self.refresh(position, surrogate).is_ok();
        if !fits {
            self.remove(position);
            self.repair(position, surrogate, &mut Vec::new(), work);
        }
        fits
    }

    /// About the work of a refresh.
    pub fn refresh_work(&self, first: usize, surrogate: &Surrogate) -> usize {
        45 + 12 * (self.slots.len() - first) + (6 + 4 * surrogate.loads.len()) * self.slots.len()
    }

    /// Takes off the stop at `position` with its partners, and returns the first position changed.
    pub fn remove_group(
        &mut self,
        position: usize,
        surrogate: &Surrogate,
        removed: &mut Vec<usize>,
    ) -> usize {
        let node = self.remove(position);
        removed.push(node);
        let mut first = position;
        for &partner in &surrogate.costing.day.partners[node] {
            if let Some(at) = self.slots.iter().position(|slot| slot.node == partner) {
                removed.push(self.remove(at));
                first = first.min(at);
            }
        }
        first
    }

    /// Refreshes from `first` on, and takes off stops until the rest is feasible. False if not even
    /// the empty route is.
    pub fn repair(
        &mut self,
        mut first: usize,
        surrogate: &Surrogate,
        removed: &mut Vec<usize>,
        work: &mut usize,
    ) -> bool {
        loop {
            let outcome = self.refresh(first, surrogate);
            let Some(fault) = outcome.err().or_else(|| self.overload(surrogate)) else {
                *work += self.refresh_work(first, surrogate);
                return true;
            };
            if self.end() == 1 {
                return false;
            }
            *work += outcome
                .map_or(self.slots.len() / 4 + 3 * (fault + 1 - first.min(fault)), |()| {
                    self.refresh_work(0, surrogate)
                });
            first = self.remove_group(fault.clamp(1, self.end() - 1), surrogate, removed);
        }
    }
}
