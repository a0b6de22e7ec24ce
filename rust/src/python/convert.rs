//! Between the core's nodes and units and the caller's.

use std::time::Duration;

use numpy::{PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::model::{Day, InputError, Objective, Prices, Problem, Schedule, Totals, Units, Visit};
use crate::search::{Progress, Stop};
use crate::solve::{Outcome, Status, TreeReport};

/// Multipliers beyond this have no meaning, and would overflow when scaled.
const MAX_MULTIPLIER: f64 = 1e30;

/// The timings of a stop beyond a forbidden arc.
const UNREACHED: [f64; 5] = [f64::INFINITY, 0.0, f64::INFINITY, f64::INFINITY, f64::INFINITY];

macro_rules! dict {
    ($py:expr, $($key:literal => $value:expr),* $(,)?) => {{
        let dict = PyDict::new($py);
        $(dict.set_item(intern!($py, $key), $value)?;)*
        Ok(dict)
    }};
}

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
}

impl Reading {
    /// For a problem with no prices of its own.
    pub fn plain(problem: &Problem, objective: Objective) -> Self {
        let travel = i64::from(objective == Objective::Travel);
        let allowance = Self::allowance(problem, travel, problem.size() - 1);
        Self { units: problem.units(objective), allowance, excess: 0.0 }
    }

    /// For answers of at most so many `arcs`, under `prices`.
    pub fn priced(problem: &Problem, prices: &Prices, arcs: usize) -> Self {
        let allowance = Self::allowance(problem, prices.travel, arcs);
        Self { units: prices.units, allowance, excess: prices.excess }
    }

    /// Each arc may be rounded up by half a unit.
    fn allowance(problem: &Problem, travel: i64, arcs: usize) -> i64 {
        if problem.cost_units.is_rounded() { arcs.div_ceil(2) as i64 * travel } else { 0 }
    }

    /// Seconds, value and lower bound. A bound short of a proof allows for the rounding.
    pub fn progress(self, progress: Progress) -> (f64, Option<f64>, f64) {
        let Progress { elapsed, value, lower_bound, own_value } = progress;
        let shown = own_value.or(value.map(|value| self.units.caller_amount(value)));
        let bound = shown.filter(|_| value == Some(lower_bound)).unwrap_or_else(|| {
            self.units.caller_amount((lower_bound - self.allowance).max(0)) * (1.0 - self.excess)
        });
        (elapsed.as_secs_f64(), shown, bound)
    }
}

pub fn schedule<'py>(
    py: Python<'py>,
    problem: &Problem,
    tour: &[usize],
    schedule: &Schedule,
    costs: &[f64],
) -> PyResult<Bound<'py, PyDict>> {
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
    dict!(py,
        "timings" => PyBytes::new(py, timings.as_flattened().as_flattened()),
        "travel" => own_travel.unwrap_or_else(|| total(problem.cost_units, &|totals| totals.travel)),
        "travel_time" => own_travel
            .filter(|_| problem.cost_is_time)
            .unwrap_or_else(|| total(time, &|_| problem.time.along(tour) - service)),
        "service" => time.caller_amount(service),
        "waiting" => time.caller_amount(visits.iter().map(|visit| visit.start - visit.arrival).sum()),
        "total_lateness" => total(time, &|totals| totals.lateness),
        "makespan" => total(time, &|totals| totals.makespan),
        "duration" => total(time, &|totals| totals.value(Objective::Duration)),
        "forbidden_arcs" => pairs(problem, forbidden_arcs.iter().copied()),
        "broken_precedences" => pairs(problem, broken_precedences.iter().copied()),
        "feasible" => totals.is_some_and(|totals| totals.lateness == 0) && broken_precedences.is_empty(),
    )
}

pub fn outcome<'py>(
    py: Python<'py>,
    problem: &Problem,
    reading: Reading,
    outcome: &Outcome,
) -> PyResult<Bound<'py, PyDict>> {
    let path = |nodes: &Vec<usize>| problem.caller_path(nodes);
    let infeasible = outcome.status == Status::Infeasible;
    let conflict = outcome.conflict.as_ref();
    let last = Progress {
        elapsed: Duration::ZERO,
        value: outcome.value,
        lower_bound: outcome.lower_bound,
        own_value: outcome.own_value,
    };
    let (_, value, lower_bound) = reading.progress(last);
    dict!(py,
        "status" => match outcome.status {
            Status::Optimal => "optimal",
            Status::Feasible => "feasible",
            Status::Infeasible => "infeasible",
            Status::Unknown => "unknown",
        },
        "tour" => outcome.tour.as_ref().map(path),
        "value" => value,
        "lower_bound" => if infeasible { f64::INFINITY } else { lower_bound },
        "stop_reason" => match outcome.stop {
            Stop::Proof => "proof",
            Stop::Gap => "gap",
            Stop::TimeLimit => "time_limit",
            Stop::StallLimit => "stall_limit",
            Stop::WorkLimit => "work_limit",
            Stop::Iterations => "iterations",
            Stop::Cancelled => "cancelled",
        },
        "iterations" => outcome.iterations,
        "work" => outcome.work,
        "history" => outcome.history.iter().map(|&step| reading.progress(step)).collect::<Vec<_>>(),
        "closest" => outcome.closest.as_ref().map(path),
        "conflict" => conflict.map(|conflict| sorted(path(&conflict.stops))),
        "may_be_rounding" => conflict.is_some_and(|conflict| conflict.may_be_rounding),
        "conflict_minimal" => conflict.is_some_and(|conflict| conflict.minimal),
    )
}

pub fn tree<'py>(
    py: Python<'py>,
    problem: &Problem,
    tree: &TreeReport,
) -> PyResult<Bound<'py, PyDict>> {
    let mut earliness = vec![0.0; problem.caller_size()];
    for (&stop, &wait) in problem.caller.iter().zip(&tree.earliness) {
        earliness[stop] = problem.time_units.caller_amount(wait);
    }
    dict!(py,
        "arcs" => pairs(problem, tree.arcs.iter().copied()),
        "bound" => problem.cost_units.caller_fraction(tree.bound),
        "earliness" => earliness,
    )
}

fn sorted(mut stops: Vec<usize>) -> Vec<usize> {
    stops.sort_unstable();
    stops
}
