//! One step of a route, from the start of service at a stop to the start of service at the next.
//!
//! It holds the rules of windows, breaks, lateness and a free departure. All that the rest of the
//! core assumes is that leaving later never arrives sooner.

use std::ops::{Add, Mul};

use crate::model::{Break, Hours, Window, still_to_close};

/// What a [`Label`] counts its cost in.
pub trait Price: Copy + Ord + Default + Add<Output = Self> + Mul<i64, Output = Self> {}
impl Price for i64 {}

/// The stop that a step leads to.
#[derive(Clone, Copy, Debug)]
pub struct Target<'a, P> {
    /// Its windows, in order of time.
    pub windows: &'a [Window],
    /// Its service time.
    pub service: i64,
    /// The price of a unit of lateness, if it may be late.
    pub late: Option<P>,
}

/// Ways to have come to a stop: for each delay from 0 to `slack`, service can start at `time` plus
/// the delay, for `cost` plus `slope` times the delay. A delay is a later departure, so there is
/// slack only while that pays.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Label<P = i64> {
    /// When service starts.
    pub time: i64,
    /// The cost so far.
    pub cost: P,
    /// The longest delay.
    pub slack: i64,
    /// The cost of a unit of delay. It is negative wherever there is slack.
    pub slope: P,
    /// How many breaks have been taken.
    pub breaks: usize,
}

impl<P: Price> Label<P> {
    /// Emits the ways to leave within `window`, when leaving at time `t` costs `slope * t`. The
    /// first few breaks may be over by then.
    pub fn depart(window: Window, slope: P, breaks: &[Break], mut emit: impl FnMut(Self)) {
        let mut time = window.open;
        for taken in 0..=breaks.len() {
            if time > window.close {
                return;
            }
            let slack = if slope < P::default() { window.close - time } else { 0 };
            let label = Self { time, cost: slope * time, slack, slope, breaks: taken };
            let Some(next) = breaks.get(taken) else { return emit(label) };
            label.by(next.window.close).map(&mut emit);
            if time + slack <= next.window.open {
                return;
            }
            time = time.max(next.window.open + next.length);
        }
    }

    /// Emits the ways to serve `stop`, which is `leg` after the start of this service, with each
    /// number of breaks on the way that may be best.
    #[inline]
    pub fn step(mut self, leg: i64, stop: Target<P>, breaks: &[Break], mut emit: impl FnMut(Self)) {
        self.time += leg;
        while let Some(next) = breaks.get(self.breaks) {
            // The next break cannot interrupt the service, so it has to be able to follow it.
            let last_start = next.window.close - stop.service;
            if let Some(label) = self.by(last_start) {
                label.serve(stop, |label| {
                    label.by(last_start).map(&mut emit);
                });
            }
            // To wait for a break gains nothing if the service can be over before it opens.
            if stop.windows.start(self.time + self.slack) + stop.service <= next.window.open {
                return;
            }
            // Nor does a break gain anything before a service that can start on arrival. It would
            // delay the later stops just as much if it followed.
            let window = still_to_close(stop.windows, self.time).first();
            let last_start = window.map_or(last_start, |window| window.close.min(last_start));
            if window.is_none_or(|window| window.open <= self.time) && self.time <= last_start {
                if self.time + self.slack <= last_start {
                    return;
                }
                self = self.not_before(last_start + 1);
            }
            self.time += next.length;
            self = self.not_before(next.window.open + next.length);
            self.breaks += 1;
        }
        self.serve(stop, emit);
    }

    /// Emits a label for each window that an arrival can fall to, and one for being late.
    #[inline]
    fn serve(self, stop: Target<P>, mut emit: impl FnMut(Self)) {
        for window in still_to_close(stop.windows, self.time) {
            if let Some(label) = self.by(window.close) {
                emit(label.not_before(window.open));
                if self.time + self.slack <= window.close {
                    return;
                }
            }
        }
        if let Some(rate) = stop.late {
            let mut label = self.not_before(stop.windows.close());
            label.cost = label.cost + rate * stop.windows.lateness(label.time);
            if label.slack > 0 {
                label.slope = label.slope + rate;
                label.slack = if label.slope < P::default() { label.slack } else { 0 };
            }
            emit(label);
        }
    }

    /// The part of the label that is no later than `close`.
    #[inline]
    fn by(self, close: i64) -> Option<Self> {
        (self.time <= close).then(|| Self { slack: self.slack.min(close - self.time), ..self })
    }

    /// The label after waiting until `open`. As much of the wait as can be is spent at the start.
    #[inline]
    fn not_before(self, open: i64) -> Self {
        let delay = (open - self.time).clamp(0, self.slack);
        let (cost, slack) = (self.cost + self.slope * delay, self.slack - delay);
        Self { time: self.time.max(open), cost, slack, ..self }
    }

    /// Whether this label has a way that is no later and no dearer than each way of `other`, with
    /// as many breaks behind it. With `strictly`, it must be cheaper. Its least cost by a time is
    /// convex in the time, and the other's is linear, so the two ends decide.
    #[inline]
    pub fn dominates(self, other: Self, strictly: bool) -> bool {
        let beats = |delay: i64| {
            let own = self.cost + self.slope * (other.time + delay - self.time).min(self.slack);
            let theirs = other.cost + other.slope * delay;
            if strictly { own < theirs } else { own <= theirs }
        };
        self.time <= other.time && self.breaks >= other.breaks && beats(0) && beats(other.slack)
    }
}
