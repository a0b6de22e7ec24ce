//! Between the core's nodes and units and the caller's.

use std::time::Duration;

use numpy::{PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::model::{InputError, Objective, Problem, Schedule, Totals, Units, Visit};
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

/// Seconds, value and lower bound. Where rounding may tell, the value is the true one, and a bound
/// short of a proof allows for half a unit on each arc.
pub fn progress(problem: &Problem, units: Units, progress: Progress) -> (f64, Option<f64>, f64) {
    let Progress { elapsed, value, lower_bound, true_travel } = progress;
    let bound = match true_travel {
        Some(travel) if value == Some(lower_bound) => travel,
        Some(_) => {
            let allowance = problem.size() as i64 / 2 * units.per(problem.cost_units);
            units.caller_amount((lower_bound - allowance).max(0))
        }
        None => units.caller_amount(lower_bound),
    };
    (elapsed.as_secs_f64(), true_travel.or(value.map(|value| units.caller_amount(value))), bound)
}

pub fn schedule<'py>(
    py: Python<'py>,
    problem: &Problem,
    tour: &[usize],
    schedule: &Schedule,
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
    let true_travel = totals.and_then(|_| problem.true_travel(tour));
    let service: i64 = tour.iter().map(|&node| problem.service[node]).sum();
    dict!(py,
        "timings" => PyBytes::new(py, timings.as_flattened().as_flattened()),
        "travel" => true_travel.unwrap_or_else(|| total(problem.cost_units, &|totals| totals.travel)),
        "travel_time" => true_travel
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
    units: Units,
    outcome: &Outcome,
) -> PyResult<Bound<'py, PyDict>> {
    let path = |nodes: &Vec<usize>| problem.caller_path(nodes);
    let infeasible = outcome.status == Status::Infeasible;
    let conflict = outcome.conflict.as_ref();
    let last = Progress {
        elapsed: Duration::ZERO,
        value: outcome.value,
        lower_bound: outcome.lower_bound,
        true_travel: outcome.true_value,
    };
    let (_, value, lower_bound) = progress(problem, units, last);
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
        "history" => outcome.history.iter().map(|&step| progress(problem, units, step)).collect::<Vec<_>>(),
        "closest" => outcome.closest.as_ref().map(path),
        "conflict" => conflict.map(|conflict| sorted(path(&conflict.stops))),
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
