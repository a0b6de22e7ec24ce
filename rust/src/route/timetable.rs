//! The timetable of any route of a day, feasible or not.

use std::time::Duration;

use super::timer::Timer;
use super::{Costing, Next};
use crate::model::{FORBIDDEN, Leave, Objective, Schedule, Totals, Vehicle, Visit};
use crate::tuning::TUNING;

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
    /// The times. Its makespan is that of the earliest departure.
    pub schedule: Schedule,
    /// The length of the shortest day that has the route's value.
    pub duration: i64,
    /// The length of the day that its value and `late_cost` are for.
    pub paid_time: i64,
    /// Which of its windows each position is served in; the last, if it is late.
    pub windows: Vec<usize>,
    /// How long each position waits for its service, breaks apart.
    pub waits: Vec<i64>,
    /// The sum of those, and of the waits for a release after a reload.
    pub waiting: i64,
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

impl Costing<'_> {
    /// The timetable of `path`. The breaks fall where they make it least late, and then best.
    pub fn timetable(&self, path: &[usize], leave: Leave) -> Timetable {
        let (day, vehicle) = (self.day, self.vehicle);
        let arcs = path.windows(2).map(|arc| (arc[0], arc[1]));
        let is_forbidden =
            |&(from, to): &(usize, usize)| vehicle.roads.time.at(from, to) == FORBIDDEN;
        let reached =
            &path[..arcs.clone().position(|arc| is_forbidden(&arc)).map_or(path.len(), |p| p + 1)];
        let calls = self.calls(path).take(reached.len() - 1);
        let legs: Vec<_> = calls.clone().flat_map(|(from, next)| self.legs(from, next)).collect();
        let timer = Timer::new(*self, &legs, self.departure(self.last_released(path)));

        let earliest = timer.earliest();
        let latest = timer.shortest(&earliest);
        let (early, late) = (timer.visits(&earliest), timer.visits(&latest));
        let valued = if self.prices.objective == Objective::Duration { &late } else { &early };
        let rates = || std::iter::once(None).chain(legs.iter().map(|leg| leg.1.late)).zip(valued);
        let late_cost = rates().map(|(rate, visit)| visit.lateness * rate.unwrap_or(0)).sum();
        let is_on_time = rates().all(|(rate, visit)| rate.is_some() || visit.lateness == 0);
        let length = |visits: &[Visit]| visits[visits.len() - 1].start - visits[0].departure;
        let is_short = vehicle.max_duration.is_none_or(|longest| length(valued) <= longest);

        let (departure, paid_time) = (latest.departure, length(valued));
        let timing = match leave {
            Leave::JustInTime if !legs.is_empty() => timer.just_in_time(earliest, early[1].start),
            Leave::Earliest | Leave::JustInTime => earliest,
            Leave::Latest => latest,
        };
        let mut visits = timer.visits(&timing);
        let mut waits: Vec<_> = visits.iter().map(|visit| visit.start - visit.arrival).collect();
        let mut rests = timing.rests;
        for rest in rests.iter().filter(|rest| (1..visits.len()).contains(&rest.position)) {
            if rest.start >= visits[rest.position].arrival {
                waits[rest.position] -= rest.end - rest.start;
            }
        }
        let waiting = waits.iter().sum();
        // The two steps of a reload are one visit.
        for (at, _) in (1..).zip(calls).filter(|call| matches!(call.1.1, Next::Reload(_))) {
            visits[at].departure = visits.remove(at + 1).start;
            waits.remove(at + 1);
            rests
                .iter_mut()
                .filter(|rest| rest.position > at + 1)
                .for_each(|rest| rest.position -= 1);
        }
        let totals = (reached.len() == path.len()).then(|| Totals {
            travel: vehicle.roads.cost.along(path),
            makespan: early[early.len() - 1].start - vehicle.departure.open + day.idle,
            departure,
            lateness: visits.iter().map(|visit| visit.lateness).sum(),
        });
        let window = |(&node, visit): (&usize, &Visit)| {
            let windows = self.windows(node);
            windows.partition_point(|window| window.close < visit.start).min(windows.len() - 1)
        };
        let (overloads, broken_shipments, broken_precedences) = (
            day.loads.overloads(vehicle, path),
            day.broken_shipments(path),
            day.broken_precedences(path),
        );
        Timetable {
            duration: length(&late),
            paid_time,
            windows: reached.iter().zip(&visits).map(window).collect(),
            waits,
            waiting,
            rests,
            late_cost,
            is_feasible: is_on_time
                && is_short
                && totals.is_some()
                && self.tally(path, &mut Vec::new()).is_ok()
                && broken_shipments.len() + broken_precedences.len() == 0,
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
}
