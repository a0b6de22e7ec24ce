//! Chooses the departure of a route and the places of its breaks, and then gives every time.

use std::array;
use std::ops::{Add, Mul};

use super::{Costing, Label, Leg, Price, Rest, State, Target, Walk, keep};
use crate::model::{Break, FORBIDDEN, Hours, Objective, Visit, Window};

/// What timetables are compared by, in order: forbidden lateness, value, length and departure.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Rank([i64; 4]);

impl Add for Rank {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(array::from_fn(|index| self.0[index] + other.0[index]))
    }
}

impl Mul<i64> for Rank {
    type Output = Self;

    fn mul(self, factor: i64) -> Self {
        Self(self.0.map(|part| part * factor))
    }
}

impl Price for Rank {}

/// The choices that fix every time of a route. Positions count the steps, of which a reload has two.
#[derive(Clone)]
pub struct Timing {
    rank: Rank,
    pub departure: i64,
    pub rests: Vec<Rest>,
}

/// Times one route, feasible or not.
pub struct Timer<'a> {
    costing: Costing<'a>,
    breaks: &'a [Break],
    legs: &'a [Leg<'a>],
    departure: Window,
}

impl<'a> Timer<'a> {
    /// If a release time leaves no way to keep to `departure`, the route leaves late.
    pub fn new(costing: Costing<'a>, legs: &'a [Leg<'a>], mut departure: Window) -> Self {
        let (breaks, mut can_leave) = (&costing.vehicle.breaks[..], false);
        Label::depart(departure, 0, breaks, |_| can_leave = true);
        if !can_leave {
            departure.close = FORBIDDEN;
        }
        Self { costing, breaks, legs, departure }
    }

    /// The timing that leaves as soon as it may. A fleet's vehicle waits as long as its value and
    /// its limit on the day ask for.
    pub fn earliest(&self) -> Timing {
        let may_wait = self.is_paid_by_the_hour() || self.costing.vehicle.max_duration.is_some();
        let best = may_wait.then(|| self.best_departure(0, None));
        self.timing(best.flatten().map_or(self.departure, at))
    }

    /// The timing that has the least value and then the shortest day, which may be `earliest`.
    pub fn shortest(&self, earliest: &Timing) -> Timing {
        // A paid day could be shorter at the same value only by being later somewhere.
        if self.is_paid_by_the_hour() {
            return earliest.clone();
        }
        let known = earliest.rank + Rank([0, self.costing.slope(), -1, 0]) * earliest.departure;
        let best = self.best_departure(1, Some(known));
        best.map_or_else(|| earliest.clone(), |time| self.timing(at(time)))
    }

    /// Whether time has a price beside travel, which only a fleet's vehicle can have.
    fn is_paid_by_the_hour(&self) -> bool {
        self.costing.prices.objective == Objective::Travel && self.costing.prices.time > 0
    }

    /// The legs, to stops that may always be late.
    fn ranked_legs(&self) -> impl Iterator<Item = Leg<'a, Rank>> + Clone {
        self.legs.iter().map(|&(time, Target { windows, service, late })| {
            let late = Some(late.map_or(Rank([1, 0, 0, 0]), |rate| Rank([0, rate, 0, 0])));
            (time, Target { windows, service, late })
        })
    }

    /// The first departure of least rank, if that may be below `known`. Each unit of the day counts
    /// `length` in it.
    fn best_departure(&self, length: i64, known: Option<Rank>) -> Option<i64> {
        let (costing, breaks, mut front) = (self.costing, self.breaks, Vec::new());
        let slope = Rank([0, costing.slope(), -length, 1]);
        let price = Rank([0, costing.prices.time, length, 0]);
        let best = if let Some(longest) = costing.vehicle.max_duration {
            State::least(
                (self.departure, slope),
                self.ranked_legs(),
                (breaks, longest, price),
                &mut 0,
            )
        } else {
            Label::depart(self.departure, slope, breaks, |label| front.push(label));
            Walk { breaks, price }.least(&mut front, self.ranked_legs(), known, &mut 0)
        };
        best.map(|best| best.0[3])
    }

    /// The best timing that leaves within `departure` and ends soonest.
    fn timing(&self, departure: Window) -> Timing {
        let Costing { vehicle, prices, .. } = self.costing;
        let (breaks, positions) = (self.breaks, self.legs.len() + 1);
        // Each label, with the index of the one that it follows from.
        let mut labels: Vec<(Label<Rank>, usize)> = Vec::new();
        Label::depart(departure, Rank([0, 0, 0, 1]), breaks, |label| labels.push((label, 0)));
        let mut first = 0;
        for (leg, stop) in self.ranked_legs() {
            let last = labels.len();
            for parent in first..last {
                labels[parent].0.step(leg, stop, breaks, |label| {
                    keep(&mut labels, last, (label, parent), |a, b| a.0.dominates(b.0, false));
                });
            }
            first = last;
        }
        let rank = |index: usize| {
            let Label { time, cost, .. } = labels[index].0;
            let is_long = vehicle.max_duration.is_some_and(|longest| time - cost.0[3] > longest);
            (is_long, cost + Rank([0, prices.time, 1, 0]) * time, index)
        };
        let (_, rank, mut index) = (first..labels.len())
            .map(rank)
            .min()
            .expect("breaks that fit the departure fit any route that may be late");
        let departure = rank.0[3];
        let mut taken = vec![breaks.len(); positions + 1];
        for count in taken[..positions].iter_mut().rev() {
            (*count, index) = (labels[index].0.breaks, labels[index].1);
        }

        // Each break starts as soon as it opens and the service before it is over.
        let (mut rests, mut visit) = (Vec::<Rest>::new(), None::<Visit>);
        for (position, &count) in taken.iter().enumerate() {
            let first = rests.len();
            for pause in &breaks[first..count] {
                let free = visit.map(|visit| visit.departure).max(rests.last().map(|r| r.end));
                let start = pause.window.start(free.unwrap_or(i64::MIN));
                rests.push(Rest { start, end: start + pause.length, position });
            }
            visit = Some(match visit.zip(self.legs.get(position.wrapping_sub(1))) {
                Some((last, &leg)) => next_visit(last, leg, &rests[first..]),
                None => self.leaving(departure),
            });
        }
        Timing { rank, departure, rests }
    }

    /// `timing` with the last departure that still serves the first stop at `start`.
    pub fn just_in_time(&self, mut timing: Timing, start: i64) -> Timing {
        let mut departure = start - self.legs[0].0;
        let on_the_way = timing.rests.iter().rev().filter(|rest| rest.position == 1);
        for rest in on_the_way.clone() {
            departure -= if departure < rest.end { rest.end - rest.start } else { 0 };
        }
        departure = departure.min(self.costing.vehicle.departure.close.max(timing.departure));
        for rest in on_the_way {
            departure = if departure < rest.end { departure.min(rest.start) } else { departure };
        }
        timing.departure = departure;
        for rest in timing.rests.iter_mut().filter(|rest| rest.position == 1) {
            rest.position = usize::from(rest.end > departure);
        }
        timing
    }

    /// The times at the start, and after each step.
    pub fn visits(&self, timing: &Timing) -> Vec<Visit> {
        let mut visits = vec![self.leaving(timing.departure)];
        let before = |position| timing.rests.partition_point(|rest| rest.position < position);
        for (position, &leg) in (1..).zip(self.legs) {
            let rests = &timing.rests[before(position)..before(position + 1)];
            visits.push(next_visit(visits[position - 1], leg, rests));
        }
        visits
    }

    /// The visit to the start.
    fn leaving(&self, time: i64) -> Visit {
        let lateness = self.costing.vehicle.departure.lateness(time);
        Visit { arrival: time, start: time, departure: time, lateness }
    }
}

/// The window of just one moment.
fn at(time: i64) -> Window {
    Window { open: time, close: time }
}

/// The visit after the `last` one, with `rests` between them.
fn next_visit(last: Visit, (leg, stop): Leg, rests: &[Rest]) -> Visit {
    let mut arrival = last.start + leg;
    let mut rested = arrival;
    for rest in rests {
        arrival += if rest.start < arrival { rest.end - rest.start } else { 0 };
        rested = rest.end;
    }
    let start = stop.windows.start(arrival.max(rested));
    let lateness = stop.windows.lateness(start);
    Visit { arrival, start, departure: start + stop.service, lateness }
}
