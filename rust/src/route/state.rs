//! A [`Label`] that remembers its departure, for a vehicle whose day may only be so long.
//!
//! Such a vehicle may have to leave later than is cheapest, and be late at an early stop, so that
//! it waits less at a later one. So a state keeps every departure open, whatever it costs.

use std::ops::{Add, Mul};

use super::{Label, Leg, Price, Target, keep};
use crate::model::{Break, Window};

/// Ways to have come to a stop: those of its label, and some that left sooner and then waited.
#[derive(Clone, Copy, Debug)]
pub struct State<P = i64> {
    /// Its slope may have either sign.
    pub label: Label<P>,
    /// The departure of the label with no delay. It stays 0 if the day has no limit.
    departure: i64,
    /// The vehicle may also have left up to this much sooner, for the same start of service.
    spare: i64,
    /// What each unit of that saves.
    saving: P,
}

/// A cost after how early the departure is. Under this order a delay always pays, so a label never
/// gives up its slack, and shows how much of it a step has used.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Dated<P>(i64, P);

impl<P: Price> Add for Dated<P> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }
}

impl<P: Price> Mul<i64> for Dated<P> {
    type Output = Self;

    fn mul(self, factor: i64) -> Self {
        Self(self.0 * factor, self.1 * factor)
    }
}

impl<P: Price> Price for Dated<P> {}

impl<P: Price> From<Label<P>> for State<P> {
    fn from(label: Label<P>) -> Self {
        Self { label, departure: 0, spare: 0, saving: P::default() }
    }
}

impl<P: Price> From<Label<Dated<P>>> for State<P> {
    fn from(Label { time, cost, slack, slope, breaks }: Label<Dated<P>>) -> Self {
        let label = Label { time, cost: cost.1, slack, slope: slope.1, breaks };
        Self { departure: -cost.0, ..label.into() }
    }
}

impl<P: Price> State<P> {
    /// As [`Label::depart`], for a day of at most `longest`.
    pub fn depart(
        (window, slope): (Window, P),
        breaks: &[Break],
        longest: Option<i64>,
        mut emit: impl FnMut(Self),
    ) {
        match longest {
            None => Label::depart(window, slope, breaks, |label| emit(label.into())),
            Some(_) => Label::depart(window, Dated(-1, slope), breaks, |label| emit(label.into())),
        }
    }

    /// As [`Label::step`], for a day of at most `longest`.
    #[inline]
    pub fn step(
        self,
        (leg, stop): Leg<P>,
        breaks: &[Break],
        longest: Option<i64>,
        mut emit: impl FnMut(Self),
    ) {
        let Some(longest) = longest else {
            return self.label.step(leg, stop, breaks, |label| emit(label.into()));
        };
        let mut emit = |state: Self| {
            let left = longest - (state.label.time - state.departure);
            if left >= 0 {
                emit(Self { spare: state.spare.min(left), ..state });
            }
        };
        let Label { time, cost, slack, slope, breaks: taken } = self.label;
        let cost = Dated(-self.departure, cost);
        let dated = Label { time, cost, slack, slope: Dated(-1, slope), breaks: taken };
        let late = stop.late.map(|rate| Dated(0, rate));
        dated.step(
            leg,
            Target { windows: stop.windows, service: stop.service, late },
            breaks,
            |next| {
                let Self { label, departure, .. } = next.into();
                let delay = departure - self.departure;
                if delay == 0 || slope <= P::default() {
                    return emit(Self { label, departure, ..self });
                }
                // The step has moved a wait to the start, at a price. To wait here is an option too.
                emit(Self { label, departure, spare: delay, saving: slope });
                if self.spare > 0 {
                    let label = Label { cost: label.cost + slope * -delay, slack: 0, ..label };
                    emit(Self { label, ..self });
                }
            },
        );
    }

    /// The cost of the way that leaves `delay` later than the label, or sooner if that is negative.
    fn cost(self, delay: i64) -> P {
        self.label.cost + if delay < 0 { self.saving } else { self.label.slope } * delay
    }

    /// The least total of any way, if the time of this service has a `price` for each unit. No delay
    /// may save more than that.
    pub fn total(self, price: P) -> P {
        self.cost(-self.spare) + price * self.label.time
    }

    /// Whether, for each way of `other`, this state has one that is no later and no dearer, with as
    /// many breaks behind it and, if the day `is_limited`, with a departure that is no sooner.
    /// Such ways form a convex set, so the corners of the other state decide.
    #[inline]
    pub fn dominates(self, other: Self, is_limited: bool) -> bool {
        let (own, theirs) = (self.label, other.label);
        if !is_limited {
            return own.dominates(theirs, false);
        }
        let beats = |delay: i64| {
            let least = (other.departure + delay - self.departure).max(-self.spare);
            let most = (theirs.time + delay.max(0) - own.time).min(own.slack);
            let best = if own.slope < P::default() && self.spare == 0 { most } else { least };
            least <= most && self.cost(best) <= other.cost(delay)
        };
        own.time <= theirs.time
            && own.breaks >= theirs.breaks
            && [0, theirs.slack, -other.spare].into_iter().all(beats)
    }

    /// The least [`Self::total`] after `legs`, for a day of at most `longest`. Adds the number of
    /// states handled to `steps`.
    pub fn least<'t>(
        departure: (Window, P),
        legs: impl Iterator<Item = Leg<'t, P>>,
        (breaks, longest, price): (&[Break], i64, P),
        steps: &mut usize,
    ) -> Option<P> {
        let mut front = Vec::new();
        Self::depart(departure, breaks, Some(longest), |state| front.push(state));
        for leg in legs {
            let count = front.len();
            for index in 0..count {
                front[index].step(leg, breaks, Some(longest), |state| {
                    *steps += 2 + (front.len() - count) / 2;
                    keep(&mut front, count, state, |a, b| a.dominates(*b, true));
                });
            }
            front.drain(..count);
        }
        front.iter().map(|state| state.total(price)).min()
    }
}
