//! Between the core's nodes and units and the caller's.

use std::time::Duration;

use numpy::{PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::model::{
    Day, InputError, Matrix, Objective, Prices, Problem, Schedule, Totals, Units, Visit,
};
use crate::plain::solve::{Outcome, Status, TreeReport};
use crate::search::{Halt, Progress};

/// Multipliers beyond this have no meaning, and would overflow when scaled.
const MAX_MULTIPLIER: f64 = 1e30;

/// The timings of a stop beyond a forbidden arc.
const UNREACHED: [f64; 5] = [f64::INFINITY, 0.0, f64::INFINITY, f64::INFINITY, f64::INFINITY];

/// The error that a refusal would raise, as a value.
pub fn complaint(py: Python<'_>, why: Option<&InputError>) -> Option<Py<PyAny>> {
    why.map(|why| PyErr::from(why.clone()).into_value(py).into_any())
}

/// The step to which times are rounded and that of each dimension of load, with 0 where exact.
pub fn rounding(problem: &Problem, day: Option<&Day>) -> (f64, Vec<f64>) {
    let step = |units: Units| if units.is_rounded() { units.resolution() } else { 0.0 };
    let dimensions = day.iter().flat_map(|day| &day.loads.dimensions);
    (step(problem.time_units), dimensions.map(|of| step(of.units)).collect())
}

pub fn row_order<'a>(array: &'a PyReadonlyArray2<'_, f64>) -> PyResult<&'a [f64]> {
    if !array.is_c_contiguous() {
        return Err(InputError::new("arrays must be in row order", &[]).into());
    }
    Ok(array.as_slice()?)
}

/// Reorders one value per stop into one per node, times `scale`.
pub fn per_node(problem: &Problem, values: &[f64], scale: f64) -> Result<Vec<f64>, InputError> {
    if values.len() != problem.caller_size() || !values.iter().all(|x| x.abs() < MAX_MULTIPLIER) {
        let template =
            format!("multipliers need one value for each node, each below {MAX_MULTIPLIER:e}");
        return Err(InputError::new(template, &[]));
    }
    let mut reordered: Vec<_> = problem.caller.iter().map(|&stop| values[stop] * scale).collect();
    reordered.resize(problem.size(), 0.0);
    Ok(reordered)
}

/// Pairs in the caller's indices, without those that touch the end of an open route.
pub fn pairs(
    problem: &Problem,
    pairs: impl IntoIterator<Item = (usize, usize)>,
) -> Vec<(usize, usize)> {
    let stop = |node: usize| problem.caller.get(node).copied();
    pairs.into_iter().filter_map(|(i, j)| stop(i).zip(stop(j))).collect()
}

/// How the values and bounds of one solve read in the caller's terms.
#[derive(Clone, Copy)]
pub struct Reading {
    units: Units,
    /// The most units that rounding can have added to the arcs of an answer.
    allowance: i64,
    /// The largest part of any price that rounding has added.
    excess: f64,
    /// What the caller's value has on top of the solver's.
    offset: i64,
}

impl Reading {
    /// For a problem with no prices of its own.
    pub fn plain(problem: &Problem, objective: Objective) -> Self {
        let travel = i64::from(objective == Objective::Travel);
        let allowance = Self::allowance(problem, travel, problem.size() - 1);
        Self { units: problem.units(objective), allowance, excess: 0.0, offset: 0 }
    }

    /// For answers of at most so many `arcs`, under `prices`.
    pub fn priced(day: &Day, prices: &Prices, arcs: usize) -> Self {
        let allowance = Self::allowance(&day.plain, prices.travel, arcs);
        Self { units: prices.units, allowance, excess: prices.excess, offset: day.offset(prices) }
    }

    /// Each arc may be rounded up by half a unit.
    fn allowance(problem: &Problem, travel: i64, arcs: usize) -> i64 {
        if problem.cost_units.is_rounded() { arcs.div_ceil(2) as i64 * travel } else { 0 }
    }

    /// Seconds, value and lower bound. A bound short of a proof allows for the rounding.
    pub fn progress(self, progress: Progress) -> (f64, Option<f64>, f64) {
        let Progress { elapsed, value, lower_bound, own_value } = progress;
        let (value, lower_bound) =
            (value.map(|value| value + self.offset), lower_bound + self.offset);
        let shown = own_value.or(value.map(|value| self.units.caller_amount(value)));
        let bound = shown.filter(|_| value == Some(lower_bound)).unwrap_or_else(|| {
            self.units.caller_amount((lower_bound - self.allowance).max(0)) * (1.0 - self.excess)
        });
        (elapsed.as_secs_f64(), shown, bound)
    }
}

/// A schedule in the caller's terms. `_core.pyi` says what each field holds.
#[derive(Clone, IntoPyObject)]
pub struct RawSchedule {
    timings: Vec<u8>,
    travel: f64,
    travel_time: f64,
    service: f64,
    waiting: f64,
    total_lateness: f64,
    makespan: f64,
    duration: f64,
    forbidden_arcs: Vec<(usize, usize)>,
    broken_precedences: Vec<(usize, usize)>,
    feasible: bool,
}

/// The route is given as its nodes, the times of its vehicle's arcs, and the time of its reloads.
pub fn schedule(
    problem: &Problem,
    (tour, times, reloading): (&[usize], &Matrix, i64),
    schedule: &Schedule,
    costs: &[f64],
) -> RawSchedule {
    let Schedule { visits, totals, forbidden_arcs, broken_precedences } = schedule;
    let time = problem.time_units;
    let read = |visit: &Visit| {
        [
            time.caller_instant(visit.arrival),
            time.caller_amount(visit.start - visit.arrival),
            time.caller_instant(visit.start),
            time.caller_instant(visit.departure),
            time.caller_amount(visit.lateness),
        ]
    };
    let timings: Vec<_> = (0..tour.len()
        - usize::from(tour[tour.len() - 1] >= problem.caller.len()))
        .map(|position| visits.get(position).map_or(UNREACHED, read).map(f64::to_ne_bytes))
        .collect();
    let total = |units: Units, read: &dyn Fn(Totals) -> i64| {
        totals.map_or(f64::INFINITY, |totals| units.caller_amount(read(totals)))
    };
    let own_travel = totals.and_then(|_| problem.own_travel(tour, costs));
    let service: i64 = tour.iter().map(|&node| problem.service[node]).sum();
    RawSchedule {
        timings: timings.into_flattened().into_flattened(),
        travel: own_travel.unwrap_or_else(|| total(problem.cost_units, &|totals| totals.travel)),
        travel_time: own_travel
            .filter(|_| problem.cost_is_time)
            .unwrap_or_else(|| total(time, &|_| times.along(tour) - service)),
        service: time.caller_amount(service + reloading),
        waiting: time.caller_amount(visits.iter().map(|visit| visit.start - visit.arrival).sum()),
        total_lateness: total(time, &|totals| totals.lateness),
        makespan: total(time, &|totals| totals.makespan),
        duration: total(time, &|totals| totals.value(Objective::Duration)),
        forbidden_arcs: pairs(problem, forbidden_arcs.iter().copied()),
        broken_precedences: pairs(problem, broken_precedences.iter().copied()),
        feasible: totals.is_some_and(|totals| totals.lateness == 0)
            && broken_precedences.is_empty(),
    }
}

/// The outcome of a solve in the caller's terms. `_core.pyi` says what each field holds.
#[derive(Clone, IntoPyObject)]
pub struct RawResult {
    pub status: &'static str,
    pub tour: Option<Vec<usize>>,
    pub value: Option<f64>,
    pub lower_bound: f64,
    pub schedule: Option<RawSchedule>,
    stop_reason: &'static str,
    iterations: u64,
    work: u64,
    history: Vec<(f64, Option<f64>, f64)>,
    closest: Option<Vec<usize>>,
    conflict: Option<Vec<usize>>,
    conflict_minimal: bool,
    may_be_rounding: bool,
}

pub fn outcome(problem: &Problem, reading: Reading, outcome: &Outcome) -> RawResult {
    let path = |nodes: &Vec<usize>| problem.caller_path(nodes);
    let conflict = outcome.conflict.as_ref();
    let (_, value, lower_bound) = reading.progress(Progress {
        elapsed: Duration::ZERO,
        value: outcome.value,
        lower_bound: outcome.lower_bound,
        own_value: outcome.own_value,
    });
    RawResult {
        status: match outcome.status {
            Status::Optimal => "optimal",
            Status::Feasible => "feasible",
            Status::Infeasible => "infeasible",
            Status::Unknown => "unknown",
        },
        tour: outcome.tour.as_ref().map(path),
        value,
        lower_bound: if outcome.status == Status::Infeasible { f64::INFINITY } else { lower_bound },
        schedule: None,
        stop_reason: match outcome.halt {
            Halt::Proof => "proof",
            Halt::Gap => "gap",
            Halt::TimeLimit => "time_limit",
            Halt::StallLimit => "stall_limit",
            Halt::WorkLimit => "work_limit",
            Halt::Iterations => "iterations",
            Halt::Cancelled => "cancelled",
        },
        iterations: outcome.iterations,
        work: outcome.work,
        history: outcome.history.iter().map(|&step| reading.progress(step)).collect(),
        closest: outcome.closest.as_ref().map(path),
        conflict: conflict.map(|conflict| sorted(path(&conflict.stops))),
        conflict_minimal: conflict.is_some_and(|conflict| conflict.minimal),
        may_be_rounding: conflict.is_some_and(|conflict| conflict.may_be_rounding),
    }
}

#[derive(IntoPyObject)]
pub struct RawOneTree {
    arcs: Vec<(usize, usize)>,
    bound: f64,
    earliness: Vec<f64>,
}

pub fn tree(problem: &Problem, tree: &TreeReport) -> RawOneTree {
    let mut earliness = vec![0.0; problem.caller_size()];
    for (&stop, &wait) in problem.caller.iter().zip(&tree.earliness) {
        earliness[stop] = problem.time_units.caller_amount(wait);
    }
    let arcs = pairs(problem, tree.arcs.iter().copied());
    RawOneTree { arcs, bound: problem.cost_units.caller_fraction(tree.bound), earliness }
}

fn sorted(mut stops: Vec<usize>) -> Vec<usize> {
    stops.sort_unstable();
    stops
}
