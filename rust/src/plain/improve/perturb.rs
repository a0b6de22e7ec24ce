//! Kicks that take a route out of a local optimum. Each changes one stretch of it.

use std::ops::Range;

use fastrand::Rng;

use super::descent::Descent;
use super::neighbours::Neighbours;
use super::route::{Route, Slot};
use crate::model::{Hours, Window};
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// Working space for the kicks.
#[derive(Clone, Debug, Default)]
pub struct Perturbation {
    removed: Vec<usize>,
    nodes: Vec<usize>,
    slots: Vec<Slot>,
}

/// Puts three adjacent segments near `centre` in the opposite order, which no single move of the
/// descent undoes. Returns `false` if it finds no such bridge on allowed arcs.
pub fn double_bridge(
    descent: &mut Descent,
    centre: usize,
    neighbours: &Neighbours,
    rng: &mut Rng,
) -> bool {
    let end = descent.route.end();
    let mut longest = TUNING.local.segment.min(end / 2).max(1);
    for _ in 0..6 {
        descent.work += 40;
        let lengths = [(); 3].map(|()| rng.usize(1..=longest));
        longest = longest.div_ceil(2);
        let total: usize = lengths.iter().sum();
        if total >= end {
            continue;
        }
        let a = centre.saturating_sub(rng.usize(..total)).clamp(1, end - total);
        let (b, c, after) = (a + lengths[0], a + lengths[0] + lengths[1], a + total);
        let nodes = &descent.route.nodes;
        let joints = [(a - 1, c), (after - 1, b), (c - 1, a), (b - 1, after)];
        if joints.iter().all(|&(from, to)| neighbours.allowed.get(nodes[from], nodes[to]))
            && descent.apply(a, &[(c, after - 1), (b, c - 1), (a, b - 1)])
        {
            return true;
        }
    }
    false
}

impl Perturbation {
    /// Removes a few strings of stops that are near `centre` in space, and puts each stop back
    /// where it adds least, overlooking some places. The order is random, or by width of window.
    pub fn ruin_and_recreate(
        &mut self,
        descent: &mut Descent,
        centre: usize,
        neighbours: &Neighbours,
        rng: &mut Rng,
    ) {
        let (first, last) = self.ruin(descent, centre, neighbours, rng);
        let route = &descent.route;
        self.take_out(first, last, route, rng);
        if rng.bool() {
            // The urgent stops then take the time before a deadline, and push the others past it.
            self.removed.sort_by_key(|&p| route.slots[p].close - route.slots[p].open);
        }
        for index in 0..self.removed.len() {
            let overlooked = rng.u64(..) & rng.u64(..) & rng.u64(..);
            self.insert(route.nodes[self.removed[index]], descent, overlooked);
        }
        descent.work += 200 + 14 * self.removed.len() * self.nodes.len();

        let differs = |&k: &usize| self.nodes[k] != descent.route.nodes[first - 1 + k];
        let Some(low) = (0..self.nodes.len()).find(differs) else { return };
        let high = (0..self.nodes.len()).rfind(differs).unwrap_or(low);
        for arc in self.nodes[low - 1..=high + 1].windows(2) {
            let (from, to) = (descent.route.position[arc[0]], descent.route.position[arc[1]]);
            if to != from + 1 {
                descent.wake(from);
                descent.wake(to);
            }
        }
        descent.rewrite(first - 1 + low, &self.nodes[low..=high]);
    }

    /// Rebuilds the whole route from the stops that `keep` marks, inserting the others at random.
    pub fn rebuild(
        &mut self,
        descent: &mut Descent,
        keep: impl Fn(usize) -> bool,
        rng: &mut Rng,
        search: &mut Search,
    ) -> Result<(), Halt> {
        let end = descent.route.end();
        self.removed.clear();
        self.removed.extend((1..end).filter(|&position| !keep(descent.route.nodes[position])));
        if self.removed.is_empty() {
            return Ok(());
        }
        self.take_out(1, end - 1, &descent.route, rng);
        for index in 0..self.removed.len() {
            self.insert(descent.route.nodes[self.removed[index]], descent, 0);
            search.charge(14 * self.nodes.len())?;
        }
        descent.route.load(&search.problem.honour_precedences(&self.nodes));
        Ok(())
    }

    /// Copies positions `first` to `last` and their two neighbours, less those to remove, which
    /// it shuffles.
    fn take_out(&mut self, first: usize, last: usize, route: &Route, rng: &mut Rng) {
        self.nodes.clear();
        self.slots.clear();
        let mut removed = self.removed.iter().peekable();
        for p in first - 1..=last + 1 {
            if removed.next_if_eq(&&p).is_none() {
                let mut slot = route.slots[p];
                if let Some(&from) = self.nodes.last().filter(|&&from| from != route.nodes[p - 1]) {
                    (slot.leg, slot.weight) = (
                        route.problem.time.at(from, route.nodes[p]),
                        route.weights.at(from, route.nodes[p]),
                    );
                }
                self.nodes.push(route.nodes[p]);
                self.slots.push(slot);
            }
        }
        rng.shuffle(&mut self.removed);
    }

    /// Chooses the positions to remove, and returns the stretch in which they may go back.
    fn ruin(
        &mut self,
        descent: &Descent,
        centre: usize,
        neighbours: &Neighbours,
        rng: &mut Rng,
    ) -> (usize, usize) {
        let route = &descent.route;
        let end = route.end();
        let near = &neighbours.outgoing[route.nodes[centre]];
        self.removed.clear();
        let mut seed = centre;
        for _ in 0..rng.usize(1..=TUNING.local.strings) {
            if seed.abs_diff(centre) <= TUNING.local.reach {
                let length = rng.usize(1..=TUNING.local.string);
                let first = seed.saturating_sub(rng.usize(..length)).clamp(1, end - 1);
                self.removed.extend(first..end.min(first + length));
            }
            seed = rng.choice(near).map_or(centre, |neighbour| route.position[neighbour.node]);
        }
        // A delivery can go little further than its pickup does.
        for index in 0..self.removed.len() {
            let earlier = route.problem.predecessors[route.nodes[self.removed[index]]].first();
            self.removed.extend(
                earlier
                    .map(|&node| route.position[node])
                    .filter(|p| p.abs_diff(centre) <= TUNING.local.reach),
            );
        }
        self.removed.sort_unstable();
        self.removed.dedup();

        let margin = 2 * TUNING.local.string;
        (
            self.removed[0].saturating_sub(margin).max(1),
            (self.removed[self.removed.len() - 1] + margin).min(end - 1),
        )
    }

    /// The places in the stretch after the predecessors of `node` and before its successors.
    fn places(&self, node: usize, predecessors: &[Vec<usize>]) -> Range<usize> {
        let inner = &self.nodes[..self.nodes.len() - 1];
        let first =
            inner.iter().rposition(|other| predecessors[node].contains(other)).unwrap_or(0) + 1;
        let last = inner.iter().position(|&other| predecessors[other].contains(&node));
        first..last.unwrap_or(inner.len()) + 1
    }

    /// Inserts `node` into the stretch, whose first and last slots stay as the route has them.
    /// The bits of `overlooked` mark places to pass over.
    fn insert(&mut self, node: usize, descent: &Descent, overlooked: u64) {
        let route = &descent.route;
        let (time, weights, count) = (&route.problem.time, route.weights, self.nodes.len());
        let (open, close) = route.windows[node];
        let window = Window { open, close };
        let mut latest = self.slots[count - 1].late - self.slots[count - 1].leg;
        for slot in self.slots[1..count - 1].iter_mut().rev() {
            slot.late = slot.window().warped_arrival(latest);
            latest = slot.late - slot.leg;
        }
        let places = if descent.has_precedences() {
            self.places(node, &route.problem.predecessors)
        } else {
            1..count
        };
        let mut best = (f64::INFINITY, places.start);
        let mut clock = self.slots[0].early;
        for k in 1..count {
            let (from, to, slot) = (self.nodes[k - 1], self.nodes[k], &self.slots[k]);
            let arrival = clock + time.at(from, node);
            let onward = window.warped_start(arrival) + time.at(node, to);
            let warp = window.lateness(arrival) + (onward - slot.late).max(0)
                - (clock + slot.leg - slot.late).max(0);
            let added = (weights.at(from, node) + weights.at(node, to) - slot.weight) as f64
                + descent.penalty * warp as f64;
            if added < best.0 && places.contains(&k) && overlooked >> (k % 64) & 1 == 0 {
                best = (added, k);
            }
            clock = slot.window().warped_start(clock + slot.leg);
        }
        let k = best.1;
        let (from, to) = (self.nodes[k - 1], self.nodes[k]);
        (self.slots[k].leg, self.slots[k].weight) = (time.at(node, to), weights.at(node, to));
        self.nodes.insert(k, node);
        self.slots.insert(
            k,
            Slot {
                open,
                close,
                leg: time.at(from, node),
                weight: weights.at(from, node),
                ..Slot::default()
            },
        );
    }
}
