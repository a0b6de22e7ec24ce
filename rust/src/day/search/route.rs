//! A feasible route through some of the stops, with the sums that judge a change to it.
//!
//! The search fixes a departure, and a time at which it aims to start each break. A route then has
//! one timetable, which is a feasible one, though the day's own may be better.

use super::lateness::Lateness;
use super::surrogate::Surrogate;

/// The position of a node that is not on the route.
pub const ABSENT: usize = usize::MAX;

/// A start of service, and the number of breaks before it.
pub type Moment = (i64, usize);

/// One position. Sums run from the start up to and including it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Slot {
    pub node: usize,
    pub moment: Moment,
    /// The arrival, breaks apart, and the latest one that keeps the rest within their limits.
    pub arrival: i64,
    pub latest: i64,
    /// The sum of the arcs' times, and of their prices.
    pub legs: i64,
    pub price: f64,
    /// The sum of what lateness and the time of the end cost, and of what a unit of delay adds.
    pub timed: f64,
    pub rate: f64,
}

/// The load on leaving a position, and the most up to there and from there on.
#[derive(Clone, Copy, Debug, Default)]
pub struct Load {
    pub now: i64,
    pub before: i64,
    pub after: i64,
}

/// The route, from the start to the end.
#[derive(Debug, Default)]
pub struct Route {
    pub slots: Vec<Slot>,
    pub position: Vec<usize>,
    /// For each dimension that can bind, a load for each position.
    pub loads: Vec<Load>,
    lateness: Lateness,
    pub departure: i64,
    pub aims: Vec<i64>,
}

impl Clone for Route {
    fn clone(&self) -> Self {
        let mut copy = Self::default();
        copy.clone_from(self);
        copy
    }

    fn clone_from(&mut self, source: &Self) {
        self.slots.clone_from(&source.slots);
        self.position.clone_from(&source.position);
        self.loads.clone_from(&source.loads);
        self.lateness.copy(&source.lateness);
        self.aims.clone_from(&source.aims);
        self.departure = source.departure;
    }
}

impl Route {
    /// The position of the end.
    #[inline]
    pub fn end(&self) -> usize {
        self.slots.len() - 1
    }

    pub fn nodes(&self) -> Vec<usize> {
        self.slots.iter().map(|slot| slot.node).collect()
    }

    #[inline]
    pub fn serves(&self, node: usize) -> bool {
        self.position[node] != ABSENT
    }

    /// What it costs, without the stops that it leaves out.
    #[inline]
    pub fn cost(&self) -> f64 {
        let last = &self.slots[self.end()];
        last.price + last.timed
    }

    /// Takes on `path`, unjudged until the next [`Self::refresh`].
    pub fn set(&mut self, path: &[usize], surrogate: &Surrogate) {
        self.position.clear();
        self.position.resize(surrogate.sites.len(), ABSENT);
        self.slots.clear();
        self.slots.extend(path.iter().map(|&node| Slot { node, ..Slot::default() }));
    }

    /// Takes the stop at `position` off, unjudged until the next [`Self::refresh`].
    pub fn remove(&mut self, position: usize) -> usize {
        let node = self.slots.remove(position).node;
        self.position[node] = ABSENT;
        node
    }

    /// The step to `to`, which is `leg` away. A break is taken once it is due, or if it could not
    /// follow the service. The result may be past the node's limit.
    #[inline]
    pub fn step(
        &self,
        (time, mut taken): Moment,
        leg: i64,
        to: usize,
        surrogate: &Surrogate,
    ) -> Moment {
        let (site, mut ready) = (&surrogate.sites[to], time + leg);
        let mut start = site.start(ready);
        while let Some(&aim) = self.aims.get(taken) {
            let pause = surrogate.costing.vehicle.breaks[taken];
            if start <= aim && start + site.service <= pause.window.close {
                break;
            }
            ready = (ready + pause.length).max(pause.window.open + pause.length);
            (start, taken) = (site.start(ready), taken + 1);
        }
        (start, taken)
    }

    /// The moment of leaving, after the breaks that are due by then.
    fn depart(&self, surrogate: &Surrogate) -> Moment {
        let breaks = &surrogate.costing.vehicle.breaks;
        let is_due = |&k: &usize| {
            let (window, length) = (breaks[k].window, breaks[k].length);
            window.close < self.departure || window.open + length <= self.departure
        };
        let taken = (0..breaks.len()).take_while(is_due).count();
        let rested = breaks[..taken].last().map_or(0, |pause| pause.window.open + pause.length);
        (self.departure.max(rested), taken)
    }

    /// Brings all up to date after a change from position `first` on. It fails with the first
    /// position that is past its limit, and is then only good for removing that and trying again.
    pub fn refresh(&mut self, first: usize, surrogate: &Surrogate) -> Result<(), usize> {
        let end = self.end();
        if first == 0 {
            let (node, moment) = (self.slots[0].node, self.depart(surrogate));
            let is_free = surrogate.costing.is_departure_free();
            let timed = if is_free { -surrogate.per_end * moment.0 as f64 } else { 0.0 };
            self.slots[0] = Slot { node, moment, arrival: moment.0, timed, ..Slot::default() };
            self.position[node] = 0;
        }
        if surrogate.has_lateness {
            self.lateness.resize(end + 1);
        }
        let mut last = self.slots[first.max(1) - 1];
        for position in first.max(1)..=end {
            let node = self.slots[position].node;
            let ((leg, price), site) = (surrogate.arc(last.node, node), &surrogate.sites[node]);
            let moment = self.step(last.moment, leg, node, surrogate);
            if moment.0 > site.limit || site.release > self.departure {
                return Err(position);
            }
            last = Slot {
                node,
                moment,
                arrival: last.moment.0 + leg,
                latest: 0,
                legs: last.legs + leg,
                price: last.price + price,
                timed: last.timed + site.late_cost(moment.0),
                rate: last.rate + if moment.0 >= site.span.close { site.rate } else { 0.0 },
            };
            if surrogate.has_lateness {
                let close = site.span.close;
                self.lateness.set(
                    position,
                    close - last.legs,
                    (moment.0 - close).max(0),
                    site.rate,
                );
            }
            self.slots[position] = last;
            self.position[node] = position;
        }
        self.slots[end].timed += surrogate.per_end * last.moment.0 as f64;
        self.slots[end].rate += surrogate.per_end;

        let (mut latest, mut legs) = (i64::MAX, last.legs);
        for slot in self.slots.iter_mut().rev() {
            latest = surrogate.sites[slot.node].latest_arrival(latest - (legs - slot.legs));
            (slot.latest, legs) = (latest, slot.legs);
        }
        self.refresh_loads(surrogate);
        Ok(())
    }

    fn refresh_loads(&mut self, surrogate: &Surrogate) {
        self.loads.clear();
        for (dimension, _) in &surrogate.loads {
            let first = self.loads.len();
            let mut now: i64 = self.slots.iter().map(|slot| dimension.delivery[slot.node]).sum();
            let (mut before, mut after) = (0, 0);
            for slot in &self.slots {
                now += dimension.gain[slot.node] - dimension.delivery[slot.node];
                before = now.max(before);
                self.loads.push(Load { now, before, after });
            }
            for load in self.loads[first..].iter_mut().rev() {
                after = load.now.max(after);
                load.after = after;
            }
        }
    }

    /// The first position that is left with too much on board.
    pub fn overload(&self, surrogate: &Surrogate) -> Option<usize> {
        let dimensions = self.loads.chunks_exact(self.slots.len()).zip(&surrogate.loads);
        let overloaded = dimensions.filter(|(loads, (_, limit))| loads[0].after > *limit);
        overloaded
            .filter_map(|(loads, (_, limit))| loads.iter().position(|load| load.now > *limit))
            .min()
    }

    /// In O(1), about the least that the cost of time can change by at positions `first` to `last`,
    /// if the first is reached at `arrival`. It comes with the soonest start at the last.
    #[inline]
    pub fn shifted(&self, first: usize, last: usize, arrival: i64) -> (f64, i64) {
        let (before, head, tail) = (&self.slots[first - 1], &self.slots[first], &self.slots[last]);
        let (rate, start) = (tail.rate - before.rate, arrival + tail.legs - head.legs);
        if arrival >= head.arrival {
            let start = start.max(tail.moment.0);
            (rate * (start - tail.moment.0) as f64, start)
        } else {
            let saving = rate * (head.arrival - arrival) as f64;
            (-saving.min(tail.timed - before.timed), start)
        }
    }

    /// The same change, judged stop by stop. It is exact for a delay on a smooth day.
    #[inline]
    pub fn shifted_closely(
        &self,
        first: usize,
        last: usize,
        arrival: i64,
        surrogate: &Surrogate,
    ) -> f64 {
        let (head, tail) = (&self.slots[first], &self.slots[last]);
        let (base, is_delayed) = (arrival - head.legs, arrival >= head.arrival);
        let shift = base + tail.legs - tail.moment.0;
        let shift = if is_delayed { shift.max(0) } else { shift };
        let ending = if last == self.end() { surrogate.per_end * shift as f64 } else { 0.0 };
        ending
            + if surrogate.has_lateness {
                self.lateness.change(first, last, base, is_delayed)
            } else {
                0.0
            }
    }

    /// What the cost of time changes by from position `first` on, if that follows `moment` by `leg`.
    /// `None` if it is too late or more than `room`. Adds the positions walked to `steps`.
    #[inline]
    pub fn rejoin(
        &self,
        first: usize,
        (mut moment, mut leg): (Moment, i64),
        room: f64,
        surrogate: &Surrogate,
        steps: &mut usize,
    ) -> Option<f64> {
        if moment.0 + leg > self.slots[first].latest {
            return None;
        } else if !surrogate.is_timed() && self.aims.is_empty() {
            return (room >= 0.0).then_some(0.0);
        }
        let (mut change, end) = (0.0, self.end());
        if surrogate.is_timed() && self.aims.is_empty() {
            let least = self.shifted_closely(first, end, moment.0 + leg, surrogate);
            *steps += 2 + (end - first) / 12;
            if least > room || surrogate.is_smooth && moment.0 + leg >= self.slots[first].arrival {
                return (least <= room).then_some(least);
            }
        }
        for position in first..=end {
            let slot = &self.slots[position];
            let site = &surrogate.sites[slot.node];
            moment = self.step(moment, leg, slot.node, surrogate);
            *steps += 1;
            if moment == slot.moment {
                break;
            }
            change += site.late_cost(moment.0) - site.late_cost(slot.moment.0);
            if moment.0 > site.limit || change > room && moment.0 > slot.moment.0 {
                return None;
            }
            match self.slots.get(position + 1) {
                Some(next) => leg = next.legs - slot.legs,
                None => change += surrogate.per_end * (moment.0 - slot.moment.0) as f64,
            }
        }
        (change <= room).then_some(change)
    }
}
