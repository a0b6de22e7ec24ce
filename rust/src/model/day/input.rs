//! Checks what the caller says of a day beyond the plain problem, and builds the day.

use super::{Day, Loads, Prices, Vehicle};
use crate::model::input::{MoreTimes, window_fault};
use crate::model::numbers::fault;
use crate::model::{Break, FORBIDDEN, Hours, Input, InputError, Problem, Window};

/// A day as the caller states it. Nodes are the caller's, and amounts are in row order.
#[derive(Clone, Copy, Debug)]
pub struct DayInput<'a> {
    /// The plain part. Its windows are not read.
    pub plain: Input<'a>,
    /// The windows of each node, as (open, close), in order of their openings.
    pub windows: &'a [Vec<(f64, f64)>],
    /// The price of leaving out each node; infinity forbids it.
    pub skip_penalty: &'a [f64],
    /// The price of a unit of lateness at each node; infinity forbids it.
    pub late_penalty: &'a [f64],
    /// For each node, the time before which a trip that serves it may not leave. It may be empty.
    pub release_times: &'a [f64],
    /// The limit in each dimension of load, which may be infinite.
    pub capacity: &'a [f64],
    /// An amount for each node and dimension.
    pub deliveries: &'a [f64],
    /// An amount for each node and dimension.
    pub pickups: &'a [f64],
    /// Pairs (pickup, delivery).
    pub shipments: &'a [(usize, usize)],
    /// An amount for each shipment and dimension.
    pub amounts: &'a [f64],
    /// (open, close, length), in the order in which they are taken.
    pub breaks: &'a [(f64, f64, f64)],
}

impl DayInput<'_> {
    /// Builds the day, or says what is wrong with the input.
    pub fn build(&self) -> Result<Day, InputError> {
        self.check()?;
        let start = self.plain.start;
        let (open, close) = self.windows[start][0];
        let is_required = |stop: usize| self.skip_penalty[stop].is_infinite();
        let releases = self.releases().filter(|&(stop, _)| is_required(stop));
        let last = releases.max_by(|a, b| a.1.total_cmp(&b.1));
        let Some((stop, first)) = last.filter(|last| open < last.1 && last.1 <= close) else {
            return Ok(self.build_with(&MoreTimes::default())?.0);
        };
        // No route leaves before `first`, so the clock begins then.
        let mut windows = self.windows.to_vec();
        windows[start][0].0 = first;
        let open = open.max(0.0);
        let opening = MoreTimes { windows: vec![(None, (open, open))], ..MoreTimes::default() };
        let (day, instant) = DayInput { windows: &windows, ..*self }.build_with(&opening)?;
        let awaited = day.plain.caller.iter().position(|&own| own == stop);
        Ok(Day { idle: -instant(open, 0), awaited, ..day })
    }

    /// The stops that have a release time, with it.
    fn releases(&self) -> impl Iterator<Item = (usize, f64)> + Clone {
        let all = self.release_times.iter().copied().enumerate();
        all.filter(|&(stop, time)| time > 0.0 && self.plain.is_customer(stop))
    }

    fn check(&self) -> Result<(), InputError> {
        self.check_shape()?;
        self.check_windows()?;
        self.check_breaks()?;
        for (stop, &time) in self.release_times.iter().enumerate() {
            if let Some(fault) = window_fault((time, f64::INFINITY)) {
                return Err(InputError::new(fault.replace("opening", "release time"), &[stop]));
            }
        }
        Ok(())
    }

    /// The day on a clock that holds `others` too, and how a time is read on it: as the second
    /// argument at the latest.
    pub(super) fn build_with(
        &self,
        others: &MoreTimes,
    ) -> Result<(Day, impl Fn(f64, i64) -> i64 + use<>), InputError> {
        self.check()?;
        let hull = self.windows.iter().enumerate().flat_map(|(stop, windows)| {
            let is_soft = self.late_penalty[stop].is_finite() && stop != self.plain.start;
            [windows[0].0, if is_soft { f64::INFINITY } else { windows[windows.len() - 1].1 }]
        });
        let windows: Vec<_> = hull.collect();
        let precedences = [self.plain.precedences, self.shipments].concat();
        let more = self.more_times(others);
        let (mut plain, latest) =
            Input { windows: &windows, precedences: &precedences, ..self.plain }
                .build_with(&more)?;

        let (end, horizon, units) = (plain.end(), plain.horizon, plain.time_units);
        let floor = more.floor;
        let instant = move |time: f64, never: i64| {
            if time <= latest { units.instant(time.max(floor)).min(never) } else { never }
        };
        let mut windows = vec![vec![plain.window(end)]; plain.size()];
        let mut node_of = vec![0; self.windows.len()];
        for (node, &stop) in plain.caller.iter().enumerate() {
            let scaled = self.windows[stop].iter().map(|&(open, close)| {
                let close = instant(close, horizon);
                Window { open: instant(open, horizon).max(0).min(close), close }
            });
            windows[node] = scaled.collect();
            node_of[stop] = node;
        }
        let earliest_close = windows.iter().map(|windows| windows.as_slice().close()).min();
        let lateness = horizon - earliest_close.unwrap_or(0).min(0);
        let prices = Prices::all(&mut plain, (self.skip_penalty, self.late_penalty), lateness)?;
        if prices[0].late[end].is_some() {
            plain.close[end] = horizon;
        }
        let breaks = self.breaks.iter().map(|&(open, close, length)| Break {
            window: Window { open: instant(open, horizon), close: instant(close, 2 * FORBIDDEN) },
            length: units.amount(length),
        });
        let loads = Loads::new(self, &mut plain, &node_of)?;
        let vehicle = Vehicle {
            arrival: windows[end].clone(),
            breaks: Break::in_turn(breaks.collect(), plain.window(0))?,
            capacity: loads.limits(self.capacity),
            ..Vehicle::of(&plain)
        };
        let mut releases = vec![Day::released_at(0); plain.size()];
        for (stop, time) in self.releases() {
            releases[node_of[stop]].open = instant(time, horizon).max(0);
        }
        let shipments: Vec<_> =
            self.shipments.iter().map(|&(from, to)| (node_of[from], node_of[to])).collect();
        let partners = partners(&plain, &shipments);
        let day = Day {
            plain,
            windows,
            releases,
            idle: 0,
            awaited: None,
            vehicle,
            loads,
            shipments,
            partners,
            prices,
        };
        Ok((day, instant))
    }

    fn check_shape(&self) -> Result<(), InputError> {
        let (n, dimensions) = (self.plain.service.len(), self.capacity.len());
        if [self.windows.len(), self.skip_penalty.len(), self.late_penalty.len()] != [n; 3]
            || [self.deliveries.len(), self.pickups.len()] != [n * dimensions; 2]
            || self.amounts.len() != self.shipments.len() * dimensions
            || ![0, n].contains(&self.release_times.len())
            || self.plain.start >= n
        {
            let template =
                format!("the windows, penalties and amounts do not all describe {n} nodes");
            return Err(InputError::new(template, &[]));
        }
        for &(from, to) in self.shipments {
            let problem = if from == to {
                "a shipment needs two stops, but {0} is both its pickup and its delivery"
            } else if !self.plain.is_customer(from) || !self.plain.is_customer(to) {
                "the shipment from {0} to {1} touches the start or the end: give what is on board \
                 from the start as deliveries, and what stays until the end as pickups"
            } else {
                continue;
            };
            return Err(InputError::new(problem, &[from, to]));
        }
        Ok(())
    }

    fn check_windows(&self) -> Result<(), InputError> {
        for (stop, windows) in self.windows.iter().enumerate() {
            let overlap = windows.windows(2).find(|pair| pair[1].0 < pair[0].1);
            let problem = if let Some(fault) = windows.iter().find_map(|&w| window_fault(w)) {
                fault
            } else if windows.is_empty() {
                "{0} has no window; None stands for any time".to_owned()
            } else if let Some(&[(a, b), (c, d)]) = overlap {
                format!("the windows of {{0}} overlap: {a} to {b}, and {c} to {d}")
            } else if stop == self.plain.start && windows.len() > 1 {
                "{0} is the start, which has one window; give time off as breaks".to_owned()
            } else {
                continue;
            };
            return Err(InputError::new(problem, &[stop]));
        }
        Ok(())
    }

    pub(super) fn check_breaks(&self) -> Result<(), InputError> {
        for (index, &(open, close, length)) in self.breaks.iter().enumerate() {
            let name = format!("break {index}");
            let problem = if let Some(fault) = window_fault((open, close)) {
                fault.replace("{0}", &name)
            } else if let Some(fault) = fault(length) {
                format!("the length of {name} {fault}")
            } else if length.is_infinite() {
                format!("the length of {name} is infinite")
            } else {
                continue;
            };
            return Err(InputError::new(problem, &[]));
        }
        Ok(())
    }

    fn more_times<'r>(&self, others: &MoreTimes<'r>) -> MoreTimes<'r> {
        let lengths = self.breaks.iter().map(|pause| pause.2);
        let lengths: Vec<_> = lengths.chain(others.lengths.iter().copied()).collect();
        let breaks = self.breaks.iter().map(|pause| (pause.0, pause.1));
        let breaks = breaks.chain(others.windows.iter().map(|other| other.1));
        let stops = self.windows.iter().enumerate();
        let windows = stops.flat_map(|(stop, all)| all.iter().map(move |&w| (Some(stop), w)));
        let origin = self.windows[self.plain.start][0].0.max(0.0);
        let last_closes = self.windows.iter().map(|all| all[all.len() - 1].1);
        let first = last_closes.chain(breaks.clone().map(|w| w.1)).fold(origin, f64::min);
        // What lies before this is too early to matter, even for all the breaks in a row.
        let floor = (first - lengths.iter().sum::<f64>() - 1.0).floor().max(0.0);
        let releases = self.releases().map(|(stop, time)| (Some(stop), (time, f64::INFINITY)));
        let windows = windows.chain(releases).chain(breaks.map(|w| (None, w))).collect();
        MoreTimes { windows, lengths, floor, ..others.clone() }
    }
}

impl Break {
    /// Narrows the windows of `breaks` so that they follow each other, or says why they cannot be
    /// taken by a vehicle that leaves within `departure`.
    pub fn in_turn(mut breaks: Vec<Self>, departure: Window) -> Result<Vec<Self>, InputError> {
        for index in 1..breaks.len() {
            let free = breaks[index - 1].window.open + breaks[index - 1].length;
            let window = &mut breaks[index].window;
            window.open = window.open.max(free);
            if window.open > window.close {
                let template = format!(
                    "break {index} cannot start in its window: breaks are taken in the order \
                     given, and break {} is not over by then",
                    index - 1
                );
                return Err(InputError::new(template, &[]));
            }
        }
        for index in (1..breaks.len()).rev() {
            let latest = breaks[index].window.close - breaks[index - 1].length;
            breaks[index - 1].window.close = breaks[index - 1].window.close.min(latest);
        }
        let blocks = |pause: &Self| {
            pause.window.close < departure.open
                && pause.window.open + pause.length > departure.close
        };
        let Some(index) = breaks.iter().position(blocks) else { return Ok(breaks) };
        let template = format!("break {index} cannot fit: it covers the whole window of the start");
        Err(InputError::new(template, &[]))
    }
}

/// For each node, the others that a chain of shipments ties it to.
fn partners(plain: &Problem, shipments: &[(usize, usize)]) -> Vec<Vec<usize>> {
    let mut group: Vec<_> = (0..plain.size()).collect();
    for &(from, to) in shipments {
        let (old, new) = (group[from], group[to]);
        group.iter_mut().filter(|group| **group == old).for_each(|group| *group = new);
    }
    let mut members = vec![Vec::new(); plain.size()];
    for node in 0..plain.size() {
        members[group[node]].push(node);
    }
    let others =
        |node: usize| members[group[node]].iter().copied().filter(|&k| k != node).collect();
    (0..plain.size()).map(others).collect()
}
