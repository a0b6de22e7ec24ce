//! The timetable of any route of a day, feasible or not.

use std::array;
use std::ops::{Add, Mul};
use std::time::Duration;

use super::Costing;
use crate::model::Vehicle;
use crate::model::{FORBIDDEN, Hours, Leave, Objective, Schedule, Totals, Visit, Window};
use crate::route::{Label, Price, Target, Walk, keep};
use crate::tuning::TUNING;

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

/// A break as it is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rest {
    /// When it starts.
    pub start: i64,
    /// When it ends.
    pub end: i64,
    /// The position whose service it precedes: 0 before the departure, and the length of the route
    /// after the end.
    pub position: usize,
}

/// A schedule with all that a day adds to it. Lists by position end at the first forbidden arc.
#[derive(Clone, Debug)]
pub struct Timetable {
    /// The times. Its makespan is that of leaving at once.
    pub schedule: Schedule,
    /// The length of the shortest day that has the route's value.
    pub duration: i64,
    /// Which of its windows each position is served in; the last, if it is late.
    pub windows: Vec<usize>,
    /// How long each position waits, breaks apart.
    pub waits: Vec<i64>,
    /// The breaks.
    pub rests: Vec<Rest>,
    /// The part of the route's value that is for lateness.
    pub late_cost: i64,
    /// The positions that are left with too much on board.
    pub overloads: Vec<usize>,
    /// The shipments of which only one stop is served.
    pub broken_shipments: Vec<(usize, usize)>,
    /// Whether the route keeps every rule.
    pub is_feasible: bool,
}

/// The choices that fix every time of a route.
#[derive(Clone)]
struct Timing {
    rank: Rank,
    departure: i64,
    rests: Vec<Rest>,
}

impl Costing<'_> {
    /// The timetable of `path`. The breaks fall where they make it least late, and then best.
    pub fn timetable(&self, path: &[usize], leave: Leave) -> Timetable {
        let (day, plain) = (self.day, &self.day.plain);
        let arcs = path.windows(2).map(|arc| (arc[0], arc[1]));
        let is_forbidden = |&(from, to): &(usize, usize)| plain.time.at(from, to) == FORBIDDEN;
        let reached =
            &path[..arcs.clone().position(|arc| is_forbidden(&arc)).map_or(path.len(), |p| p + 1)];

        let earliest = self.timing(reached, self.vehicle.departure);
        let latest = match self.shorter_departure(reached, &earliest) {
            Some(time) => self.timing(reached, Window { open: time, close: time }),
            None => earliest.clone(),
        };
        let (early, late) = (self.visits(reached, &earliest), self.visits(reached, &latest));
        let valued = if self.prices.objective == Objective::Duration { &late } else { &early };
        let lateness = |visits: &[Visit], price: &dyn Fn(Option<i64>) -> i64| -> i64 {
            let priced = reached.iter().zip(visits);
            priced.map(|(&node, visit)| visit.lateness * price(self.prices.late[node])).sum()
        };
        let late_cost = lateness(valued, &|rate| rate.unwrap_or(0));
        let is_on_time = lateness(valued, &|rate| i64::from(rate.is_none())) == 0;

        let departure = latest.departure;
        let timing = match leave {
            Leave::JustInTime if reached.len() > 1 => {
                self.just_in_time(path, earliest, early[1].start)
            }
            Leave::Earliest | Leave::JustInTime => earliest,
            Leave::Latest => latest,
        };
        let visits = self.visits(reached, &timing);
        let totals = (reached.len() == path.len()).then(|| Totals {
            travel: plain.cost.along(path),
            makespan: early[early.len() - 1].start - self.vehicle.departure.open,
            departure,
            lateness: visits.iter().map(|visit| visit.lateness).sum(),
        });
        let window = |(&node, visit): (&usize, &Visit)| {
            let windows = self.windows(node);
            windows.partition_point(|window| window.close < visit.start).min(windows.len() - 1)
        };
        let mut waits: Vec<_> = visits.iter().map(|visit| visit.start - visit.arrival).collect();
        for rest in timing.rests.iter().filter(|rest| (1..visits.len()).contains(&rest.position)) {
            if rest.start >= visits[rest.position].arrival {
                waits[rest.position] -= rest.end - rest.start;
            }
        }
        let (overloads, broken_shipments, broken_precedences) = (
            day.loads.overloads(path, &self.vehicle.capacity),
            day.broken_shipments(path),
            day.broken_precedences(path),
        );
        Timetable {
            duration: late[late.len() - 1].start - departure,
            windows: reached.iter().zip(&visits).map(window).collect(),
            waits,
            rests: timing.rests,
            late_cost,
            is_feasible: is_on_time
                && totals.is_some()
                && overloads.len() + broken_shipments.len() + broken_precedences.len() == 0,
            overloads,
            broken_shipments,
            schedule: Schedule {
                visits,
                totals,
                forbidden_arcs: arcs.filter(is_forbidden).collect(),
                broken_precedences,
            },
        }
    }

    /// About the longest that the timetables of routes with `stops` stops in all may take. A solve
    /// keeps that back from its time limit. It matters only with hundreds of windows or breaks.
    pub fn timetable_time(&self, stops: usize) -> Duration {
        let Vehicle { departure, breaks, .. } = self.vehicle;
        let windows = self.day.windows.iter().map(Vec::len).max().unwrap_or(1);
        let labels = if departure.open < departure.close { windows + 2 * breaks.len() } else { 1 };
        Duration::from_nanos(TUNING.days.label_nanos * (stops * labels) as u64)
    }

    /// `node` as the end of a step that may always be late.
    fn ranked_stop(&self, node: usize) -> Target<'_, Rank> {
        let Target { windows, service, late } = self.stop(node);
        let late = Some(late.map_or(Rank([1, 0, 0, 0]), |rate| Rank([0, rate, 0, 0])));
        Target { windows, service, late }
    }

    /// What each unit of the time at which a route ends adds to its rank.
    fn rank_of_time(&self) -> Rank {
        Rank([0, self.prices.time, 1, 0])
    }

    /// The first departure that gives the shortest day, unless that of `earliest` does.
    fn shorter_departure(&self, path: &[usize], earliest: &Timing) -> Option<i64> {
        let (vehicle, time) = (self.vehicle, &self.day.plain.time);
        let price = if self.prices.objective == Objective::Duration { self.prices.time } else { 0 };
        let saving = Rank([0, -price, -1, 0]);
        let known = earliest.rank + saving * earliest.departure;
        let (slope, mut front) = (saving + Rank([0, 0, 0, 1]), Vec::new());
        Label::depart(vehicle.departure, slope, &vehicle.breaks, |label| front.push(label));
        let legs = path.windows(2).map(|arc| (time.at(arc[0], arc[1]), self.ranked_stop(arc[1])));
        let walk = Walk { breaks: &vehicle.breaks, price: self.rank_of_time() };
        walk.least(&mut front, legs, Some(known), &mut 0).map(|best| best.0[3])
    }

    /// The best timing that leaves within `departure` and ends soonest.
    fn timing(&self, path: &[usize], departure: Window) -> Timing {
        let (breaks, plain) = (&self.vehicle.breaks, &self.day.plain);
        // Each label, with the index of the one that it follows from.
        let mut labels: Vec<(Label<Rank>, usize)> = Vec::new();
        Label::depart(departure, Rank([0, 0, 0, 1]), breaks, |label| labels.push((label, 0)));
        let mut first = 0;
        for arc in path.windows(2) {
            let (leg, last) = (plain.time.at(arc[0], arc[1]), labels.len());
            for parent in first..last {
                labels[parent].0.step(leg, self.ranked_stop(arc[1]), breaks, |label| {
                    keep(&mut labels, last, (label, parent), |entry| entry.0);
                });
            }
            first = last;
        }
        let rank = |label: Label<Rank>| label.cost + self.rank_of_time() * label.time;
        let best = (first..labels.len()).map(|index| (rank(labels[index].0), index)).min();
        let (rank, mut index) =
            best.expect("breaks that fit the departure fit any route that may be late");
        let departure = rank.0[3];
        let mut taken = vec![breaks.len(); path.len() + 1];
        for count in taken[..path.len()].iter_mut().rev() {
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
            visit = match (visit, path.get(position)) {
                (Some(last), Some(&to)) => {
                    Some(self.next_visit(last, path[position - 1], to, &rests[first..]))
                }
                _ => Some(leaving(departure)),
            };
        }
        Timing { rank, departure, rests }
    }

    /// `timing` with the last departure that still serves the first stop at `start`.
    fn just_in_time(&self, path: &[usize], mut timing: Timing, start: i64) -> Timing {
        let mut departure = start - self.day.plain.time.at(path[0], path[1]);
        let on_the_way = timing.rests.iter().rev().filter(|rest| rest.position == 1);
        for rest in on_the_way.clone() {
            departure -= if departure < rest.end { rest.end - rest.start } else { 0 };
        }
        departure = departure.min(self.vehicle.departure.close);
        for rest in on_the_way {
            departure = if departure < rest.end { departure.min(rest.start) } else { departure };
        }
        timing.departure = departure;
        for rest in timing.rests.iter_mut().filter(|rest| rest.position == 1) {
            rest.position = usize::from(rest.end > departure);
        }
        timing
    }

    fn visits(&self, path: &[usize], timing: &Timing) -> Vec<Visit> {
        let mut visit = leaving(timing.departure);
        let mut visits = Vec::from_iter(path.first().map(|_| visit));
        let before = |position| timing.rests.partition_point(|rest| rest.position < position);
        for (position, arc) in (1..).zip(path.windows(2)) {
            let rests = &timing.rests[before(position)..before(position + 1)];
            visit = self.next_visit(visit, arc[0], arc[1], rests);
            visits.push(visit);
        }
        visits
    }

    /// The visit to `to` after the `last` one, to `from`, with `rests` between them.
    fn next_visit(&self, last: Visit, from: usize, to: usize, rests: &[Rest]) -> Visit {
        let mut arrival = last.start + self.day.plain.time.at(from, to);
        let mut rested = arrival;
        for rest in rests {
            arrival += if rest.start < arrival { rest.end - rest.start } else { 0 };
            rested = rest.end;
        }
        let stop = self.stop(to);
        let start = stop.windows.start(arrival.max(rested));
        let lateness = stop.windows.lateness(start);
        Visit { arrival, start, departure: start + stop.service, lateness }
    }
}

/// The visit to the start.
fn leaving(time: i64) -> Visit {
    Visit { arrival: time, start: time, departure: time, lateness: 0 }
}
