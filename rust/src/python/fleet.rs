//! A fleet's input, solve and routes.

use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::convert::Reading;
use super::observer::{Callbacks, Watchers};
use super::solve::span;
use super::{choose, convert, day, guarded, leave};
use crate::fleet::{self, Fleet, FleetInput, KindInput, Method, Reason, Route, Settings};
use crate::model::{Input, Objective, RoadsInput, Tariff, VehicleInput};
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
    roads: Option<usize>,
    max_duration: f64,
    max_driving: f64,
    max_distance: f64,
    max_stops: Option<usize>,
    reloads: usize,
    reload_time: f64,
    fixed_cost: f64,
    travel_cost: f64,
    time_cost: f64,
    count: usize,
    barred: Vec<usize>,
}

impl From<Kind> for KindInput {
    fn from(own: Kind) -> Self {
        let vehicle = VehicleInput {
            label: own.label,
            start: own.start,
            end: own.end,
            departure: own.departure,
            arrival: own.arrival,
            breaks: own.breaks,
            capacity: own.capacity,
            roads: own.roads,
            max_duration: own.max_duration,
            max_driving: own.max_driving,
            max_distance: own.max_distance,
            max_stops: own.max_stops,
            reloads: own.reloads,
            reload_time: own.reload_time,
        };
        let tariff = Tariff { fixed: own.fixed_cost, travel: own.travel_cost, time: own.time_cost };
        Self { vehicle, tariff, count: own.count, barred: own.barred }
    }
}

/// Travel times, and the costs if travel sums other numbers.
type Matrices<'py> = (PyReadonlyArray2<'py, f64>, Option<PyReadonlyArray2<'py, f64>>);

fn roads<'a>((travel, costs): &'a Matrices) -> PyResult<RoadsInput<'a>> {
    let costs = costs.as_ref().map(convert::row_order).transpose()?;
    Ok(RoadsInput { travel: convert::row_order(travel)?, costs })
}

/// A fleet, and what it takes to answer in the caller's terms.
#[pyclass(frozen, module = "tsptw_rs._core")]
pub struct FleetProblem {
    fleet: Fleet,
    /// The node of each of the caller's.
    node_of: Vec<usize>,
}

impl FleetProblem {
    /// The route of a kind and its calls between its ends, at which its start stands for a reload.
    fn route(&self, (kind, calls): &(usize, Vec<usize>)) -> Route {
        self.fleet.route(*kind, calls.iter().map(|&call| self.node_of[call]))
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
        shared: Matrices<'_>,
        service_times: PyReadonlyArray1<'_, f64>,
        precedences: Vec<(usize, usize)>,
        day: day::Arguments,
        depots: Vec<usize>,
        kinds: Vec<Kind>,
        own_roads: Vec<Matrices<'_>>,
        distances: Option<PyReadonlyArray2<'_, f64>>,
    ) -> PyResult<Self> {
        let (RoadsInput { travel, costs }, service) = (roads(&shared)?, service_times.as_slice()?);
        let precedences = &precedences;
        let plain =
            Input { travel, windows: &[], service, costs, start: 0, end: None, precedences };
        let input = FleetInput {
            day: day.input(plain),
            depots: &depots,
            kinds: &kinds.into_iter().map(KindInput::from).collect::<Vec<_>>(),
            roads: &own_roads.iter().map(roads).collect::<PyResult<Vec<_>>>()?,
            distances: distances.as_ref().map(convert::row_order).transpose()?,
        };
        let fleet = guarded(py, || input.build())??;
        let caller = &fleet.day.plain.caller;
        let mut node_of = vec![0; caller.len()];
        caller.iter().enumerate().for_each(|(node, &stop)| node_of[stop] = node);
        Ok(Self { fleet, node_of })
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
        let (path, costs) = (self.fleet.path(&self.route(&route)), self.fleet.own_costs(route.0));
        day::timetable(py, self.fleet.costing(route.0), &path, leave(rule)?, costs)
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
        let trips: usize =
            fleet.kinds.iter().map(|kind| kind.count * (kind.vehicle.reloads + 1)).sum();
        let arcs = fleet.stops.len() + trips.min(fleet.stops.len());
        let reading = Reading::priced(&fleet.day, &fleet.prices, arcs);
        let (time, stall) = (span(time_limit), span(stall_limit));
        let limits = Limits { time, stall, work: work_limit, memory: memory_limit };
        let methods = [("auto", Method::Auto), ("cluster_first", Method::ClusterFirst)];
        let method = choose("method", method, &methods)?;
        let initial = initial.iter().map(|route| self.route(route)).collect();
        let settings = Settings { method, limits, gap, seed, threads, initial };
        let watchers = Watchers(on_progress, None, is_cancelled, check_signals);
        let source = (plain, &[][..], reading);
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
        let routes =
            plan.routes.iter().map(|route| (route.kind, plain.caller_path(&fleet.calls(route))));
        let reason = |stop| match fleet.reason(stop) {
            Reason::Skills => "skills",
            Reason::Capacity => "capacity",
            Reason::Time => "time",
            Reason::Limit(name) => name,
            Reason::Room => "room",
        };
        let skipped = fleet.skipped(&plan.routes);
        let reasons = skipped.iter().map(|&stop| (plain.caller[stop], reason(stop)));
        let skip_cost = skipped.iter().filter_map(|&stop| fleet.prices.skip[stop]).sum();
        let mut skip_cost = OwnSum::new(&fleet.prices, skip_cost);
        skip_cost.skipping(&skipped);
        dict.set_item("may_be_rounding", may_be_rounding)?;
        dict.set_item("routes", routes.collect::<Vec<_>>())?;
        dict.set_item("reasons", reasons.collect::<Vec<_>>())?;
        dict.set_item("parts", fleet.parts(&plan.routes))?;
        dict.set_item("skip_cost", skip_cost.total())?;
        Ok(dict)
    }
}
