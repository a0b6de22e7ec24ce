//! Evaluates tours. Every tour that the solver reports has passed through here.

use super::{FORBIDDEN, Hours, Objective, Problem};

/// What a tour comes to. A late stop is served on arrival.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Totals {
    /// The sum of the arcs' costs.
    pub travel: i64,
    /// The end of the route, leaving at once.
    pub makespan: i64,
    /// The earliest departure that gives the least duration and adds no lateness.
    pub departure: i64,
    /// The sum of the stops' lateness.
    pub lateness: i64,
}

impl Totals {
    /// The value under an objective.
    pub fn value(self, objective: Objective) -> i64 {
        match objective {
            Objective::Travel => self.travel,
            Objective::Makespan => self.makespan,
            Objective::Duration => self.makespan - self.departure,
            Objective::Penalty => 0,
        }
    }
}

/// When a timetable leaves the start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Leave {
    /// As it opens.
    Earliest,
    /// So as to reach the first stop as that opens. No later time changes.
    JustInTime,
    /// At [`Totals::departure`], which gives the shortest day.
    Latest,
}

/// The times at one position of a tour.
#[derive(Clone, Copy, Debug)]
pub struct Visit {
    /// When the vehicle gets there.
    pub arrival: i64,
    /// When service starts.
    pub start: i64,
    /// When it leaves.
    pub departure: i64,
    /// How long after the close service starts.
    pub lateness: i64,
}

/// The timetable of any tour, feasible or not.
#[derive(Clone, Debug)]
pub struct Schedule {
    /// The visits up to the first forbidden arc.
    pub visits: Vec<Visit>,
    /// `None` if the tour uses a forbidden arc.
    pub totals: Option<Totals>,
    /// The forbidden arcs that it uses.
    pub forbidden_arcs: Vec<(usize, usize)>,
    /// The precedences that it breaks.
    pub broken_precedences: Vec<(usize, usize)>,
}

impl Problem {
    /// The totals of a path from the start, or `None` if it uses a forbidden arc.
    pub fn totals(&self, path: &[usize]) -> Option<Totals> {
        let (mut travel, mut clock, mut lateness, mut waited) = (0, 0, 0, 0);
        let mut delay = self.close[0];
        for arc in path.windows(2) {
            let (from, to) = (arc[0], arc[1]);
            let leg = self.time.at(from, to);
            if leg == FORBIDDEN {
                return None;
            }
            travel += self.cost.at(from, to);
            let arrival = clock + leg;
            clock = self.window(to).start(arrival);
            waited += clock - arrival;
            lateness += self.window(to).lateness(clock);
            delay = delay.min(waited + (self.close[to] - clock).max(0));
        }
        Some(Totals { travel, makespan: clock, departure: delay.min(waited), lateness })
    }

    /// The pairs (before, after) that a path has the wrong way round, or lacks `before` for.
    pub fn broken_precedences(&self, path: &[usize]) -> Vec<(usize, usize)> {
        let mut seen = vec![false; self.size()];
        let mut broken = Vec::new();
        for &node in path {
            let missing = self.predecessors[node].iter().filter(|&&before| !seen[before]);
            broken.extend(missing.map(|&before| (before, node)));
            seen[node] = true;
        }
        broken
    }

    /// The timetable of a tour.
    pub fn schedule(&self, tour: &[usize], leave: Leave) -> Schedule {
        let totals = self.totals(tour);
        let best = totals.map_or(0, |totals| totals.departure);
        let leave = match leave {
            Leave::Earliest => 0,
            Leave::JustInTime => (self.open[tour[1]] - self.time.at(0, tour[1])).clamp(0, best),
            Leave::Latest => best,
        };
        let mut visits =
            vec![Visit { arrival: leave, start: leave, departure: leave, lateness: 0 }];
        let mut forbidden_arcs = Vec::new();
        let mut start = leave;
        for arc in tour.windows(2) {
            let (from, to) = (arc[0], arc[1]);
            if self.time.at(from, to) == FORBIDDEN {
                forbidden_arcs.push((from, to));
            } else if forbidden_arcs.is_empty() {
                let arrival = start + self.time.at(from, to);
                start = self.window(to).start(arrival);
                let lateness = self.window(to).lateness(start);
                visits.push(Visit {
                    arrival,
                    start,
                    departure: start + self.service[to],
                    lateness,
                });
            }
        }
        Schedule {
            visits,
            totals,
            forbidden_arcs,
            broken_precedences: self.broken_precedences(tour),
        }
    }
}
