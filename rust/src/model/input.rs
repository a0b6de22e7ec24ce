//! Checks the caller's numbers and builds the integer problem from them.

use super::numbers::{SAMPLED_ROWS, Scan, fault, is_coarse, median, overflow, typical_arc};
use super::{Doubt, FORBIDDEN, InputError, Matrix, Objective, Problem, Roads, Units};

/// The most nodes an instance may have. With `numbers::MAX_TOTAL` it keeps every sum in an `i64`.
pub const MAX_NODES: usize = 8000;
/// From 2⁵³ on, floats skip whole numbers. This leaves room for the longest route after an opening.
const LATEST_OPENING: f64 = (1u64 << 52) as f64;

/// An instance as the caller states it. Matrices are in row order.
#[derive(Clone, Copy, Debug)]
pub struct Input<'a> {
    /// Travel times; infinity forbids an arc.
    pub travel: &'a [f64],
    /// The opening and the close of each node, in turn; either may be infinite.
    pub windows: &'a [f64],
    /// The service time of each node.
    pub service: &'a [f64],
    /// What the travel objective sums, if not the travel times.
    pub costs: Option<&'a [f64]>,
    /// The first node.
    pub start: usize,
    /// The last node, or `None` for an open route.
    pub end: Option<usize>,
    /// Pairs (before, after).
    pub precedences: &'a [(usize, usize)],
}

/// The matrices of a vehicle that does not use the instance's.
#[derive(Clone, Copy, Debug)]
pub struct RoadsInput<'a> {
    /// As in [`Input`].
    pub travel: &'a [f64],
    /// As in [`Input`]. It is given just if the instance's is.
    pub costs: Option<&'a [f64]>,
}

/// The times of a day that its plain relaxation leaves out. The clock must hold them too.
#[derive(Clone, Default)]
pub(super) struct MoreTimes<'a> {
    /// Every window, with its stop, or with none for a break's.
    pub windows: Vec<(Option<usize>, (f64, f64))>,
    /// The lengths of the breaks.
    pub lengths: Vec<f64>,
    /// Limits on a length of time.
    pub spans: Vec<f64>,
    /// For each vehicle that reloads: how often, and how long it takes.
    pub reloads: Vec<(usize, f64)>,
    /// The other matrices.
    pub roads: &'a [RoadsInput<'a>],
    /// Earlier times are read as this one.
    pub floor: f64,
}

impl MoreTimes<'_> {
    /// The most that reloads add to a route whose arcs take up to `arc`.
    fn reloading(&self, arc: f64) -> f64 {
        self.reloads.iter().map(|&(count, time)| count as f64 * (time + arc)).fold(0.0, f64::max)
    }

    fn last_opening(&self) -> f64 {
        self.windows.iter().map(|(_, window)| window.0).fold(0.0, f64::max)
    }
}

/// What is wrong with a window, with `{0}` for its owner.
pub(super) fn window_fault((open, close): (f64, f64)) -> Option<String> {
    // A window that opened before time 0 is simply open.
    if open.is_nan() {
        Some("the opening of {0} is NaN".to_owned())
    } else if let Some(fault) = fault(close) {
        Some(format!("the close of {{0}} {fault}"))
    } else if close < open {
        Some(format!("the window of {{0}} closes ({close}) before it opens ({open})"))
    } else {
        (open > LATEST_OPENING).then(|| {
            format!(
                "the opening of {{0}} ({open:e}) is too large to hold exactly (the limit is 2**52); \
                 use a coarser unit, or count from a nearer origin"
            )
        })
    }
}

impl Input<'_> {
    /// Builds the problem, or says what is wrong with the input.
    pub fn build(&self) -> Result<Problem, InputError> {
        Ok(self.build_with(&MoreTimes::default())?.0)
    }

    /// The problem, and a time on the caller's clock that no route passes.
    pub(super) fn build_with(&self, more: &MoreTimes) -> Result<(Problem, f64), InputError> {
        self.check_shape()?;
        self.check_nodes()?;
        let n = self.service.len();
        let travel =
            Scan::of(self.travel, more.roads.iter().map(|own| own.travel), n, "travel time")?;
        let (time_units, latest) = self.time_units(&travel, more)?;
        let mut doubts = Vec::from_iter(self.judge_times(&travel, time_units));
        let cost_units = match self.costs {
            Some(costs) => {
                let others = more.roads.iter().filter_map(|own| own.costs);
                matrix_units(costs, others, "cost", &mut doubts)?
            }
            None => time_units,
        };

        let caller = self.order();
        let size = caller.len() + usize::from(self.end.is_none());
        let mut service = vec![0; size];
        for node in 1..size - 1 {
            service[node] = time_units.amount(self.service[caller[node]]);
        }
        let (Roads { time, cost, cost_is_time, max_cost }, mut longest) =
            self.scaled([time_units, cost_units], &caller, &service);
        if !more.roads.is_empty() || !more.reloads.is_empty() {
            // Each leg and each reload may be rounded up.
            let driving = time_units.amount(travel.total + more.reloading(travel.largest.0));
            longest = driving + service.iter().sum::<i64>() + 3 * size as i64;
        }

        let mut open = vec![0; size];
        for (node, &stop) in caller.iter().enumerate() {
            open[node] = time_units.instant(self.open(stop).max(self.origin()));
        }
        let last_opening = time_units.instant(more.last_opening().max(self.origin()));
        let paused: i64 = more.lengths.iter().map(|&length| time_units.amount(length)).sum();
        let horizon = longest + paused + open.iter().copied().fold(last_opening, i64::max);
        let mut close = vec![horizon; size];
        for (node, &stop) in caller.iter().enumerate() {
            if self.close(stop) <= latest {
                close[node] = time_units.instant(self.close(stop)).min(horizon);
                open[node] = open[node].min(close[node]);
            }
        }
        let predecessors = self.predecessors(&caller, size)?;
        let problem = Problem {
            time,
            cost,
            open,
            close,
            service,
            predecessors,
            cost_is_time,
            horizon,
            max_cost,
            caller,
            time_units,
            cost_units,
            doubts,
        };
        Ok((problem, latest))
    }

    /// The same instance on other roads.
    pub(super) fn on<'r>(&'r self, RoadsInput { travel, costs }: RoadsInput<'r>) -> Input<'r> {
        Input { travel, costs, ..*self }
    }

    /// Its matrices, for the nodes and in the units of `problem`.
    pub(super) fn roads(&self, problem: &Problem) -> Roads {
        self.scaled([problem.time_units, problem.cost_units], &problem.caller, &problem.service).0
    }

    /// A matrix of distances for the nodes of `problem`, which takes any doubt about its units.
    pub(super) fn distances(
        &self,
        distances: &[f64],
        problem: &mut Problem,
    ) -> Result<(Matrix, Units), InputError> {
        let units = matrix_units(distances, [].into_iter(), "distance", &mut problem.doubts)?;
        let own = Input { travel: distances, costs: None, ..*self };
        Ok((own.matrix(distances, units, &problem.caller, &vec![0; problem.size()]).0, units))
    }

    /// The matrices in the units of time and of cost, and a time that no route's arcs exceed.
    fn scaled(&self, units: [Units; 2], caller: &[usize], service: &[i64]) -> (Roads, i64) {
        let (time, longest) = self.matrix(self.travel, units[0], caller, service);
        let (cost, max_cost) = if self.costs.is_none() && service.iter().all(|&s| s == 0) {
            (time.clone(), longest)
        } else {
            self.matrix(
                self.costs.unwrap_or(self.travel),
                units[1],
                caller,
                &vec![0; service.len()],
            )
        };
        (Roads { time, cost, cost_is_time: self.costs.is_none(), max_cost }, longest)
    }

    fn open(&self, stop: usize) -> f64 {
        self.windows[2 * stop]
    }

    fn close(&self, stop: usize) -> f64 {
        self.windows[2 * stop + 1]
    }

    fn origin(&self) -> f64 {
        self.open(self.start).max(0.0)
    }

    pub(super) fn is_customer(&self, stop: usize) -> bool {
        stop != self.start && Some(stop) != self.end
    }

    fn check_shape(&self) -> Result<(), InputError> {
        let n = self.service.len();
        let mut indices = self.precedences.iter().flat_map(|&(a, b)| [a, b]).chain(self.end);
        let problem = if n == 0 || n > MAX_NODES {
            format!("an instance needs 1 to {MAX_NODES} nodes, not {n}")
        } else if self.travel.len() != n * n
            || self.windows.len() != 2 * n
            || self.costs.is_some_and(|costs| costs.len() != n * n)
        {
            format!("the matrices and windows do not all describe {n} nodes")
        } else if self.start >= n || indices.any(|stop| stop >= n) {
            format!("the start, the end and precedences must be nodes from 0 to {}", n - 1)
        } else {
            return Ok(());
        };
        Err(InputError::new(problem, &[]))
    }

    fn check_nodes(&self) -> Result<(), InputError> {
        for (stop, &service) in self.service.iter().enumerate() {
            let problem = if let Some(fault) = window_fault((self.open(stop), self.close(stop))) {
                fault
            } else if let Some(fault) = fault(service) {
                format!("the service time of {{0}} {fault}")
            } else if service.is_infinite() {
                "the service time of {0} is infinite".to_owned()
            } else {
                continue;
            };
            return Err(InputError::new(problem, &[stop]));
        }
        Ok(())
    }

    /// The units of time, and a time on the caller's clock that no route passes.
    fn time_units(&self, travel: &Scan, more: &MoreTimes) -> Result<(Units, f64), InputError> {
        let stops = || 0..self.service.len();
        let largest = |size: &dyn Fn(usize) -> f64| {
            stops()
                .map(|stop| (size(stop), stop))
                .fold((0.0, 0), |a, b| if b.0 > a.0 { b } else { a })
        };
        let origin = self.origin();
        let service_at = |stop| if self.is_customer(stop) { self.service[stop] } else { 0.0 };
        let mut ahead = largest(&|stop| self.open(stop) - origin);
        let mut behind = largest(&|stop| origin - self.close(stop));
        for &(stop, (open, close)) in &more.windows {
            let stop = stop.unwrap_or(usize::MAX);
            ahead = if open - origin > ahead.0 { (open - origin, stop) } else { ahead };
            let past = origin - close.max(more.floor);
            behind = if past > behind.0 { (past, stop) } else { behind };
        }
        let paused = more.lengths.iter().sum::<f64>() + more.reloading(travel.largest.0);
        let route = travel.total + stops().map(service_at).sum::<f64>() + paused;
        // The slack covers the rounding of each leg.
        let latest = origin
            + ahead.0
            + route
            + 2.0 * (self.service.len() + more.lengths.len()) as f64
            + 2.0 * more.reloads.iter().map(|own| own.0).max().unwrap_or(0) as f64;

        let own = stops().flat_map(|stop| [self.open(stop).max(origin), self.close(stop)]);
        let others = more.windows.iter().flat_map(|&(_, (open, close))| [open, close]);
        let moments = own.chain(others.map(|time| time.max(more.floor)));
        let lengths = stops().map(service_at).chain(more.lengths.iter().copied());
        let lengths = lengths.chain(more.reloads.iter().map(|own| own.1));
        let spans = more.spans.iter().copied().filter(|&span| span <= latest - origin);
        let times = lengths.chain(spans).chain(moments.filter(|&time| time <= latest));
        let step = travel.step(times, Some(travel.largest.0));
        let units = step.units(ahead.0 + behind.0 + route, None).ok_or_else(|| {
            let service = largest(&service_at);
            let window = if ahead.0 > behind.0 { ahead } else { behind };
            if window.0 > route && window.1 == usize::MAX {
                overflow("the time between the start and a break", (window.0, &[]))
            } else if paused > window.0.max(route / 2.0) {
                let what = if more.reloads.is_empty() { "breaks" } else { "breaks and reloads" };
                overflow(&format!("the length of the {what}"), (paused, &[]))
            } else if window.0 > route {
                overflow(
                    "the time between the start and the window of {0}",
                    (window.0, &[window.1]),
                )
            } else if service.0 > travel.largest.0 {
                overflow("the service time of {0}", (service.0, &[service.1]))
            } else {
                overflow("the travel time from {0} to {1}", (travel.largest.0, &travel.largest.1))
            }
        })?;
        Ok((units.counted_from(origin), latest))
    }

    /// Judges the rounding of times beside a typical arc and a typical window.
    fn judge_times(&self, travel: &Scan, units: Units) -> Option<Doubt> {
        if !units.is_rounded() {
            return None;
        }
        let n = self.service.len();
        let widths = (0..n).map(|stop| self.close(stop) - self.open(stop));
        let widths = widths.filter(|&width| width > 0.0 && width.is_finite());
        // In a small problem, finding the typical values would take a fair part of the building.
        let is_small = |length: f64| length > 0.0 && is_coarse(units.resolution(), length);
        if n <= SAMPLED_ROWS && !self.travel.iter().copied().chain(widths.clone()).any(is_small) {
            return None;
        }
        let rounded = travel.rounded("travel time", units, units.is_squeezed());
        let about_arcs = rounded.judge("a typical arc", typical_arc(self.travel, n));
        about_arcs.or_else(|| rounded.judge("a typical window", median(widths)))
    }

    /// The caller's index of each node. Stops that are close in time end up close in memory.
    fn order(&self) -> Vec<usize> {
        let mut order: Vec<_> =
            (0..self.service.len()).filter(|&stop| self.is_customer(stop)).collect();
        order.sort_by(|&a, &b| {
            self.close(a).total_cmp(&self.close(b)).then(self.open(a).total_cmp(&self.open(b)))
        });
        order.insert(0, self.start);
        order.extend(self.end);
        order
    }

    /// Scales and reorders a matrix, adds `extra` to each row, and sums the rows' largest cells.
    fn matrix(
        &self,
        source: &[f64],
        units: Units,
        caller: &[usize],
        extra: &[i64],
    ) -> (Matrix, i64) {
        let (n, size) = (self.service.len(), extra.len());
        let costs = self.costs.unwrap_or(self.travel);
        let mut cells = vec![FORBIDDEN; size * size];
        let mut total = 0;
        for (i, row) in cells.chunks_exact_mut(size).enumerate().take(size - 1) {
            let from = caller[i];
            let [source, travel, costs] =
                [source, self.travel, costs].map(|all| &all[from * n..][..n]);
            // An open route ends for nothing, and so does a round trip with no stop.
            row[size - 1] = extra[i];
            for (cell, &to) in row[1..].iter_mut().zip(&caller[1..]).filter(|cell| *cell.1 != from)
            {
                let is_open = travel[to] + costs[to] < f64::INFINITY;
                *cell = if is_open { units.amount(source[to]) + extra[i] } else { FORBIDDEN };
            }
            total += row.iter().filter(|&&cell| cell != FORBIDDEN).max().unwrap_or(&0);
        }
        (Matrix::new(size, cells), total)
    }
}

/// The units of a matrix and of `others` like it, whose cells are each a `name`. Any doubt about
/// them joins `doubts`.
fn matrix_units<'a>(
    cells: &'a [f64],
    others: impl Iterator<Item = &'a [f64]>,
    name: &str,
    doubts: &mut Vec<Doubt>,
) -> Result<Units, InputError> {
    let n = cells.len().isqrt();
    let (scan, typical) = (Scan::of(cells, others, n, name)?, typical_arc(cells, n));
    let refusal =
        || overflow(&format!("the {name} from {{0}} to {{1}}"), (scan.largest.0, &scan.largest.1));
    let units =
        scan.step([].into_iter(), typical).units(scan.total, typical).ok_or_else(refusal)?;
    if units.is_rounded() {
        let doubt = scan.rounded(name, units, true).judge("a typical arc", typical);
        doubts.extend(doubt.map(|doubt| Doubt { objective: Some(Objective::Travel), ..doubt }));
    }
    Ok(units)
}
