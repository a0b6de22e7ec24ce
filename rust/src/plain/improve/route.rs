//! A tour with the summaries that judge a change without walking all of it.
//!
//! A late stop is served at its close, as if the vehicle went back in time; the amount is its
//! time warp (Nagata, Bräysy and Dullaert 2010). Lateness then stays where it arises, and the
//! warp of a changed tour is that of its prefix, its suffix and the part between.

use crate::model::{Hours, Matrix, Problem, Window};

/// One position of a route.
#[derive(Clone, Copy, Debug, Default)]
pub struct Slot {
    pub open: i64,
    pub close: i64,
    /// The time of the arc into this position.
    pub leg: i64,
    /// The weight of the arc into this position.
    pub weight: i64,
    /// When service starts.
    pub early: i64,
    /// The latest arrival that adds no warp from here on.
    pub late: i64,
    /// The position whose close sets `late`, or lately did.
    pub binding: usize,
}

impl Slot {
    #[inline]
    pub fn window(&self) -> Window {
        Window { open: self.open, close: self.close }
    }
}

/// Positions `.0` to `.1` inclusive, walked backward if `.0` is the larger.
pub type Piece = (usize, usize);

/// A tour under a weight matrix and windows that may be narrower than the problem's.
#[derive(Clone, Debug)]
pub struct Route<'a> {
    pub problem: &'a Problem,
    pub weights: &'a Matrix,
    pub windows: Vec<(i64, i64)>,
    pub nodes: Vec<usize>,
    pub position: Vec<usize>,
    pub slots: Vec<Slot>,
    /// The sum of the weights.
    pub weight: i64,
    /// The time warp up to and including each position.
    warp: Vec<i64>,
    /// What reversing every arc up to each position would add to the weight.
    flip: Vec<i64>,
    /// The time of the arcs up to each position.
    busy: Vec<i64>,
}

impl<'a> Route<'a> {
    pub fn new(
        problem: &'a Problem,
        weights: &'a Matrix,
        windows: Vec<(i64, i64)>,
        tour: &[usize],
    ) -> Self {
        let n = tour.len();
        let mut route = Self {
            problem,
            weights,
            windows,
            nodes: tour.to_vec(),
            position: vec![0; n],
            slots: vec![Slot::default(); n],
            weight: 0,
            warp: vec![0; n],
            flip: vec![0; n],
            busy: vec![0; n],
        };
        route.set_frame(route.windows[0].0, route.windows[n - 1].1);
        route
    }

    /// The position of the end.
    #[inline]
    pub fn end(&self) -> usize {
        self.nodes.len() - 1
    }

    /// Fixes the departure and the deadline at the end.
    pub fn set_frame(&mut self, departure: i64, deadline: i64) {
        let end = self.end();
        self.windows[0] = (departure, departure);
        self.windows[end] = (self.problem.open[end].min(deadline), deadline);
        self.slots[0] =
            Slot { open: departure, close: departure, early: departure, ..Slot::default() };
        self.slots[end].late = deadline;
        self.refresh(1, end - 1);
    }

    /// Puts `nodes` at the positions from `first` on. They must be the nodes there now, reordered.
    /// Returns the number of positions touched.
    pub fn rewrite(&mut self, first: usize, nodes: &[usize]) -> usize {
        self.nodes[first..first + nodes.len()].copy_from_slice(nodes);
        self.refresh(first, first + nodes.len() - 1)
    }

    /// Takes on another tour.
    pub fn load(&mut self, tour: &[usize]) {
        self.rewrite(1, &tour[1..tour.len() - 1]);
    }

    /// Brings the summaries up to date, going only as far as the change is felt.
    fn refresh(&mut self, first: usize, last: usize) -> usize {
        let end = self.end();
        let (old_flip, old_busy) = (self.flip[last + 1], self.busy[last + 1]);
        for p in first..=last + 1 {
            let (from, to) = (self.nodes[p - 1], self.nodes[p]);
            let weight = self.weights.at(from, to);
            let slot = &mut self.slots[p];
            self.weight += weight - slot.weight;
            (slot.open, slot.close) = self.windows[to];
            (slot.leg, slot.weight) = (self.problem.time.at(from, to), weight);
            self.position[to] = p;
            self.busy[p] = self.busy[p - 1] + slot.leg;
            self.flip[p] = self.flip[p - 1]
                + if p > 1 && p < end { self.weights.at(to, from) - weight } else { 0 };
        }
        shift(&mut self.flip, last + 1, old_flip);
        shift(&mut self.busy, last + 1, old_busy);

        let mut high = first;
        let (mut clock, mut warp) = (self.slots[first - 1].early, self.warp[first - 1]);
        loop {
            let slot = &mut self.slots[high];
            let old = (slot.early, self.warp[high]);
            warp += slot.window().lateness(clock + slot.leg);
            clock = slot.window().warped_start(clock + slot.leg);
            (slot.early, self.warp[high]) = (clock, warp);
            if high == end || high > last && old.0 == clock {
                shift(&mut self.warp, high, old.1);
                break;
            }
            high += 1;
        }

        let mut low = last;
        while low > 0 {
            let next = self.slots[low + 1];
            let slot = &mut self.slots[low];
            let late = slot.window().warped_arrival(next.late - next.leg);
            slot.binding = if late == slot.close { low } else { next.binding };
            if std::mem::replace(&mut slot.late, late) == late && low < first {
                break;
            }
            low -= 1;
        }
        high - low + 2 * (last + 1 - first) + end / 16
    }

    /// The whole route's time warp.
    #[inline]
    pub fn time_warp(&self) -> i64 {
        self.warp[self.end()]
    }

    /// The time warp before the end.
    #[inline]
    pub fn inner_warp(&self) -> i64 {
        self.warp[self.end() - 1]
    }

    /// The time warp at positions `first` to `last`.
    #[inline]
    pub fn warp_within(&self, first: usize, last: usize) -> i64 {
        self.warp[last] - self.warp[first - 1]
    }

    /// The warp from `position` on that an earlier arrival there would remove.
    #[inline]
    pub fn overdue(&self, position: usize) -> i64 {
        let slot = &self.slots[position];
        (self.slots[position - 1].early + slot.leg - slot.late).max(0)
    }

    /// The most warp that a change to positions `first` to `last` can remove.
    #[inline]
    pub fn removable_warp(&self, first: usize, last: usize) -> i64 {
        self.warp_within(first, last) + self.overdue(last + 1)
    }

    /// The first position at which the warp so far exceeds `amount`.
    pub fn position_of_warp(&self, amount: i64) -> usize {
        self.warp.partition_point(|&warp| warp <= amount)
    }

    /// What reversing positions `first` to `last` adds to the weight of the arcs between them.
    #[inline]
    pub fn reversal_weight(&self, first: usize, last: usize) -> i64 {
        self.flip[last] - self.flip[first]
    }

    /// The counterpart of [`Self::removable_warp`] with `pieces` put at `first` to `last`, unless
    /// it is sure to exceed `limit`. Adds the positions walked to `steps`.
    #[inline]
    pub fn warp_with(
        &self,
        first: usize,
        last: usize,
        pieces: &[Piece],
        limit: i64,
        steps: &mut usize,
    ) -> Option<i64> {
        let time = &self.problem.time;
        let (mut node, mut clock, mut warp) =
            (self.nodes[first - 1], self.slots[first - 1].early, 0);
        for &(from, to) in pieces {
            let mut p = from;
            clock += time.at(node, self.nodes[from]);
            loop {
                let slot = &self.slots[p];
                *steps += 1;
                warp += slot.window().lateness(clock);
                if warp > limit {
                    return None;
                }
                clock = slot.window().warped_start(clock);
                if p == to {
                    break;
                } else if p > to {
                    clock += time.at(self.nodes[p], self.nodes[p - 1]);
                    p -= 1;
                } else if clock == slot.early {
                    // Back on the old timetable: the rest of the piece runs as it did.
                    warp += self.warp_within(p + 1, to);
                    clock = self.slots[to].early;
                    break;
                } else {
                    p += 1;
                    clock += self.slots[p].leg;
                }
            }
            node = self.nodes[to];
        }
        warp += (clock + time.at(node, self.nodes[last + 1]) - self.slots[last + 1].late).max(0);
        (warp <= limit).then_some(warp)
    }

    /// A lower bound on [`Self::warp_with`] in O(1). It heeds only the windows at the ends of each
    /// piece, and the one that binds within it.
    #[inline]
    pub fn least_warp_with(&self, first: usize, last: usize, pieces: &[Piece]) -> i64 {
        let time = &self.problem.time;
        let (mut node, mut clock, mut warp) =
            (self.nodes[first - 1], self.slots[first - 1].early, 0);
        for &(from, to) in pieces {
            let mut serve = |position: usize, leg: i64| {
                let window = self.slots[position].window();
                warp += window.lateness(clock + leg);
                clock = window.warped_start(clock + leg);
            };
            serve(from, time.at(node, self.nodes[from]));
            if from < to {
                let binding = self.slots[from + 1].binding.clamp(from, to);
                serve(binding, self.busy[binding] - self.busy[from]);
                serve(to, self.busy[to] - self.busy[binding]);
            } else if from > to && (self.problem.cost_is_time || std::ptr::eq(self.weights, time)) {
                let service = |position: usize| self.problem.service[self.nodes[position]];
                let ends =
                    if std::ptr::eq(self.weights, time) { 0 } else { service(from) - service(to) };
                serve(to, self.busy[from] - self.busy[to] + self.reversal_weight(to, from) + ends);
            }
            node = self.nodes[to];
        }
        warp + (clock + time.at(node, self.nodes[last + 1]) - self.slots[last + 1].late).max(0)
    }

    /// Writes the nodes of `pieces` to `nodes`.
    pub fn gather(&self, pieces: &[Piece], nodes: &mut Vec<usize>) {
        nodes.clear();
        for &(from, to) in pieces {
            if from <= to {
                nodes.extend_from_slice(&self.nodes[from..=to]);
            } else {
                nodes.extend(self.nodes[to..=from].iter().rev());
            }
        }
    }
}

/// Carries the change of `sums[at]` from `old` on to the later sums.
#[inline]
fn shift(sums: &mut [i64], at: usize, old: i64) {
    let change = sums[at] - old;
    if change != 0 {
        sums[at + 1..].iter_mut().for_each(|sum| *sum += change);
    }
}
