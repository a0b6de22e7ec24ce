//! A fleet's input, solve and routes.

use numpy::{PyArray2, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::convert::Reading;
use super::observer::{Callbacks, Watchers};
use super::solve::span;
use super::{choose, convert, day, guarded, leave};
use crate::fleet::{self, Fleet, FleetInput, Method, Reason, Route, Settings};
use crate::model::{Input, Objective, VehicleInput};
use crate::plain::solve;
use crate::route::OwnSum;
use crate::search::Limits;

/// A kind of vehicle, from an object that has these attributes.
#[derive(FromPyObject)]
struct Kind {
    label: String,
    start: usize,
    end: Option<usize>,
    departure: (f64, f64),
    arrival: Vec<(f64, f64)>,
    breaks: Vec<(f64, f64, f64)>,
    capacity: Vec<f64>,
    count: usize,
    fixed_cost: f64,
    barred: Vec<usize>,
}

/// A fleet, and what it takes to answer in the caller's terms.
#[pyclass(frozen, module = "tsptw_rs._core")]
pub struct FleetProblem {
    fleet: Fleet,
    /// The node of each of the caller's.
    node_of: Vec<usize>,
    /// The caller's matrix that travel sums.
    costs: Py<PyArray2<f64>>,
}

impl FleetProblem {
    fn route(&self, (kind, stops): &(usize, Vec<usize>)) -> Route {
        Route { kind: *kind, stops: stops.iter().map(|&stop| self.node_of[stop]).collect() }
    }
}

#[pymethods]
#[expect(
    clippy::needless_pass_by_value,
    clippy::too_many_arguments,
    reason = "Python's signatures"
)]
impl FleetProblem {
    #[new]
    fn new(
        py: Python<'_>,
        travel_times: PyReadonlyArray2<'_, f64>,
        service_times: PyReadonlyArray1<'_, f64>,
        costs: Option<PyReadonlyArray2<'_, f64>>,
        precedences: Vec<(usize, usize)>,
        day: day::Arguments,
        depots: Vec<usize>,
        kinds: Vec<Kind>,
    ) -> PyResult<Self> {
        let plain = Input {
            travel: convert::row_order(&travel_times)?,
            windows: &[],
            service: service_times.as_slice()?,
            costs: costs.as_ref().map(convert::row_order).transpose()?,
            start: 0,
            end: None,
            precedences: &precedences,
        };
        let vehicle = |kind: &Kind| VehicleInput {
            label: kind.label.clone(),
            start: kind.start,
            end: kind.end,
            departure: kind.departure,
            arrival: kind.arrival.clone(),
            breaks: kind.breaks.clone(),
            capacity: kind.capacity.clone(),
        };
        let input = FleetInput {
            day: day.input(plain),
            depots: &depots,
            vehicles: &kinds.iter().map(vehicle).collect::<Vec<_>>(),
            counts: &kinds.iter().map(|kind| kind.count).collect::<Vec<_>>(),
            fixed_costs: &kinds.iter().map(|kind| kind.fixed_cost).collect::<Vec<_>>(),
            barred: &kinds.iter().map(|kind| kind.barred.clone()).collect::<Vec<_>>(),
        };
        let fleet = guarded(py, || input.build())??;
        let caller = &fleet.day.plain.caller;
        let mut node_of = vec![0; caller.len()];
        caller.iter().enumerate().for_each(|(node, &stop)| node_of[stop] = node);
        let costs = Bound::clone(costs.as_ref().unwrap_or(&travel_times)).unbind();
        Ok(Self { fleet, node_of, costs })
    }

    #[getter]
    fn warning(&self, py: Python<'_>) -> Option<Py<PyAny>> {
        convert::complaint(py, self.fleet.day.plain.warning())
    }

    #[getter]
    fn rounding(&self) -> (f64, Vec<f64>) {
        convert::rounding(&self.fleet.day.plain, Some(&self.fleet.day))
    }

    #[getter]
    fn refusal(&self, py: Python<'_>) -> Option<Py<PyAny>> {
        convert::complaint(py, self.fleet.day.plain.refusal(Objective::Travel))
    }

    fn schedule<'py>(
        &self,
        py: Python<'py>,
        route: (usize, Vec<usize>),
        rule: &str,
    ) -> PyResult<Bound<'py, PyDict>> {
        let path = self.fleet.path(&self.route(&route));
        let costs = self.costs.bind(py).try_readonly()?;
        day::timetable(py, self.fleet.costing(route.0), &path, leave(rule)?, costs.as_slice()?)
    }

    #[pyo3(signature = (*, method, time_limit, stall_limit, work_limit, gap, memory_limit, seed,
        threads, initial, on_progress, is_cancelled, check_signals))]
    fn solve<'py>(
        &self,
        py: Python<'py>,
        method: &str,
        time_limit: Option<f64>,
        stall_limit: Option<f64>,
        work_limit: Option<u64>,
        gap: f64,
        memory_limit: usize,
        seed: u64,
        threads: usize,
        initial: Vec<(usize, Vec<usize>)>,
        on_progress: Option<Py<PyAny>>,
        is_cancelled: Option<Py<PyAny>>,
        check_signals: bool,
    ) -> PyResult<Bound<'py, PyDict>> {
        let (fleet, plain) = (&self.fleet, &self.fleet.day.plain);
        let reading =
            Reading::priced(plain, &fleet.prices, fleet.stops.len() + fleet.most_routes());
        let costs = self.costs.bind(py).try_readonly()?;
        let (time, stall) = (span(time_limit), span(stall_limit));
        let limits = Limits { time, stall, work: work_limit, memory: memory_limit };
        let methods = [("auto", Method::Auto), ("cluster_first", Method::ClusterFirst)];
        let method = choose("method", method, &methods)?;
        let initial = initial.iter().map(|route| self.route(route)).collect();
        let settings = Settings { method, limits, gap, seed, threads, initial };
        let watchers = Watchers(on_progress, None, is_cancelled, check_signals);
        let source = (plain, costs.as_slice()?, reading);
        let mut callbacks = Callbacks::new(source, time, watchers, None);
        let (outcome, may_be_rounding) = guarded(py, || {
            let outcome = fleet::solve(fleet, &settings, &mut callbacks);
            let may_be_rounding =
                fleet::may_be_rounding(fleet, &settings, &outcome, &mut callbacks);
            (outcome, may_be_rounding)
        })?;
        callbacks.into_result()?;

        let fleet::Outcome { status, plan, standing, halt, iterations, work, history } = outcome;
        let shared = solve::Outcome {
            status,
            tour: None,
            value: standing.value,
            own_value: standing.own_value,
            lower_bound: standing.lower_bound,
            halt,
            iterations,
            work,
            history,
            closest: None,
            conflict: None,
        };
        let dict = convert::outcome(plain, reading, &shared).into_pyobject(py)?;
        let routes = plan.routes.iter().map(|route| (route.kind, plain.caller_path(&route.stops)));
        let reason = |stop| match fleet.reason(stop) {
            Reason::Skills => "skills",
            Reason::Capacity => "capacity",
            Reason::Time => "time",
            Reason::Room => "room",
        };
        let skipped = fleet.skipped(&plan.routes);
        let reasons = skipped.iter().map(|&stop| (plain.caller[stop], reason(stop)));
        let fixed = plan.routes.iter().map(|route| fleet.kinds[route.kind].fixed).sum();
        let skip_cost = skipped.iter().filter_map(|&stop| fleet.prices.skip[stop]).sum();
        let [mut fixed, mut skip_cost] = [fixed, skip_cost].map(|x| OwnSum::new(&fleet.prices, x));
        fleet.replace_fixed_costs(&plan.routes, &mut fixed);
        skip_cost.skipping(&skipped);
        dict.set_item("may_be_rounding", may_be_rounding)?;
        dict.set_item("routes", routes.collect::<Vec<_>>())?;
        dict.set_item("reasons", reasons.collect::<Vec<_>>())?;
        dict.set_item("fixed_cost", fixed.total())?;
        dict.set_item("skip_cost", skip_cost.total())?;
        Ok(dict)
    }
}
