//! The Python module `tsptw_rs._core`. It only converts; `_core.pyi` describes it.

mod convert;
mod day;
mod fleet;
mod observer;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use numpy::{
    PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2, PyReadonlyArrayDyn,
    PyReadwriteArrayDyn,
};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::construct::Insertion;
use crate::model::{self, Day, Input, InputError, Leave, MAX_NODES, Narrow, Objective};
use crate::relax::StepRule;
use crate::search::Limits;
use crate::solve::{self, LagrangeanConfig, Method, Settings};
use convert::Reading;
use observer::Callbacks;

pyo3::create_exception!(tsptw_rs._core, CoreInputError, PyValueError, "A refused input.");

/// Below this many nodes, building a problem is quicker than handing over the GIL.
const DETACH_FROM: usize = 100;

impl From<InputError> for PyErr {
    fn from(error: InputError) -> Self {
        CoreInputError::new_err((error.template, error.nodes))
    }
}

fn choose<T: Copy>(option: &str, name: &str, choices: &[(&str, T)]) -> Result<T, InputError> {
    let found = choices.iter().find(|choice| choice.0 == name);
    found.map(|choice| choice.1).ok_or_else(|| InputError::new(format!("unknown {option}"), &[]))
}

fn objective(name: &str) -> Result<Objective, InputError> {
    use Objective::{Duration, Makespan, Penalty, Travel};
    let choices =
        [("travel", Travel), ("makespan", Makespan), ("duration", Duration), ("penalty", Penalty)];
    choose("objective", name, &choices)
}

fn leave(name: &str) -> Result<Leave, InputError> {
    let rules = [
        ("earliest", Leave::Earliest),
        ("just_in_time", Leave::JustInTime),
        ("latest", Leave::Latest),
    ];
    choose("leave", name, &rules)
}

/// Runs `work` without the GIL. A panic would reach Python as a `BaseException`, which a service's
/// handlers let through, so it becomes an ordinary error.
fn guarded<T: Send>(py: Python<'_>, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    py.detach(|| catch_unwind(AssertUnwindSafe(work))).map_err(|panic| {
        let cause = panic.downcast_ref::<&str>().map_or(String::new(), |text| format!(" ({text})"));
        PyRuntimeError::new_err(format!("an internal error in tsptw_rs{cause}; please report it"))
    })
}

type Preprocessed = (Vec<(f64, f64)>, Vec<(usize, usize)>);

/// A plain problem, and the true day if that is only its relaxation.
#[pyclass(frozen, module = "tsptw_rs._core")]
struct Problem {
    plain: model::Problem,
    day: Option<Day>,
    /// The caller's matrix that the travel objective sums.
    costs: Py<PyArray2<f64>>,
}

#[pymethods]
#[expect(
    clippy::needless_pass_by_value,
    clippy::too_many_arguments,
    reason = "Python's signatures"
)]
impl Problem {
    #[new]
    fn new(
        py: Python<'_>,
        travel_times: PyReadonlyArray2<'_, f64>,
        time_windows: PyReadonlyArray2<'_, f64>,
        service_times: PyReadonlyArray1<'_, f64>,
        costs: Option<PyReadonlyArray2<'_, f64>>,
        start: usize,
        end: Option<usize>,
        precedences: Vec<(usize, usize)>,
        day: Option<day::Arguments>,
    ) -> PyResult<Self> {
        let input = Input {
            travel: convert::row_order(&travel_times)?,
            windows: convert::row_order(&time_windows)?,
            service: service_times.as_slice()?,
            costs: costs.as_ref().map(convert::row_order).transpose()?,
            start,
            end,
            precedences: &precedences,
        };
        let small = input.service.len() < DETACH_FROM;
        let build = || match &day {
            Some(day) => day.build(input).map(|day| (day.plain.clone(), Some(day))),
            None => input.build().map(|problem| (problem, None)),
        };
        let (plain, day) = if small { build() } else { py.detach(build) }?;
        Ok(Self {
            plain,
            day,
            costs: Bound::clone(costs.as_ref().unwrap_or(&travel_times)).unbind(),
        })
    }

    #[getter]
    fn resolution(&self) -> f64 {
        self.plain.time_units.resolution()
    }

    #[getter]
    fn cost_resolution(&self) -> f64 {
        self.plain.cost_units.resolution()
    }

    #[getter]
    fn warning(&self, py: Python<'_>) -> Option<Py<PyAny>> {
        convert::complaint(py, self.plain.warning())
    }

    #[getter]
    fn rounding(&self) -> (f64, Vec<f64>) {
        convert::rounding(&self.plain, self.day.as_ref())
    }

    fn refusal(&self, py: Python<'_>, objective: &str) -> PyResult<Option<Py<PyAny>>> {
        Ok(convert::complaint(py, self.plain.refusal(self::objective(objective)?)))
    }

    fn schedule<'py>(
        &self,
        py: Python<'py>,
        tour: Vec<usize>,
        leave: &str,
        objective: &str,
    ) -> PyResult<Bound<'py, PyDict>> {
        let (leave, costs) = (self::leave(leave)?, self.costs.bind(py).try_readonly()?);
        if let Some(day) = &self.day {
            let costing = day.costing(self::objective(objective)?);
            return day::timetable(py, costing, &day.read_tour(&tour)?, leave, costs.as_slice()?);
        }
        let tour = self.plain.read_tour(&tour)?;
        convert::schedule(
            py,
            &self.plain,
            &tour,
            &self.plain.schedule(&tour, leave),
            costs.as_slice()?,
        )
    }

    fn complete(&self, py: Python<'_>, path: Vec<usize>) -> PyResult<Vec<usize>> {
        let path = self.plain.read_path(&path)?;
        Ok(self.plain.caller_path(&py.detach(|| match &self.day {
            Some(day) => crate::day::completed(day, &path),
            None => solve::completed(&self.plain, path),
        })))
    }

    #[pyo3(signature = (*, objective, method, time_limit, stall_limit, work_limit, gap, memory_limit, seed, threads,
        initial_tour, lagrangean, on_progress, on_trace, is_cancelled, check_signals))]
    fn solve<'py>(
        &self,
        py: Python<'py>,
        objective: &str,
        method: &str,
        time_limit: Option<f64>,
        stall_limit: Option<f64>,
        work_limit: Option<u64>,
        gap: f64,
        memory_limit: usize,
        seed: u64,
        threads: usize,
        initial_tour: Option<Vec<usize>>,
        lagrangean: (String, f64, Option<f64>, u64),
        on_progress: Option<Py<PyAny>>,
        on_trace: Option<Py<PyAny>>,
        is_cancelled: Option<Py<PyAny>>,
        check_signals: bool,
    ) -> PyResult<Bound<'py, PyDict>> {
        let (rule, rho, zeta, iterations) = lagrangean;
        let step_rule = choose(
            "step rule",
            &rule,
            &[("polyak", StepRule::Polyak), ("geometric", StepRule::Geometric)],
        )?;
        let paper = Method::Lagrangean(LagrangeanConfig { step_rule, rho, zeta, iterations });
        let span = |seconds: f64| Duration::try_from_secs_f64(seconds.max(0.0)).ok();
        let (time, stall) = (time_limit.and_then(span), stall_limit.and_then(span));
        let settings = Settings {
            objective: self::objective(objective)?,
            method: choose("method", method, &[("auto", Method::Auto), ("lagrangean", paper)])?,
            limits: Limits { time, stall, work: work_limit, memory: memory_limit },
            gap,
            seed,
            threads,
            initial_tour: initial_tour.map(|tour| self.plain.read_path(&tour)).transpose()?,
        };
        let is_bare = self.day.is_none() && settings.objective == Objective::Penalty;
        let bare = is_bare.then(|| Day::from(self.plain.clone()));
        let day = self.day.as_ref().or(bare.as_ref());
        let reading = match day {
            Some(day) => {
                Reading::priced(&day.plain, day.prices(settings.objective), day.plain.end())
            }
            None => Reading::plain(&self.plain, settings.objective),
        };
        let costs = self.costs.bind(py).try_readonly()?;
        let mut callbacks = Callbacks::new(
            (&self.plain, costs.as_slice()?, reading),
            &settings,
            on_progress,
            on_trace,
            is_cancelled,
            check_signals,
        );
        let outcome = guarded(py, || match day {
            Some(day) => crate::day::solve(day, &settings, &mut callbacks),
            None => solve::solve(&self.plain, &settings, &mut callbacks),
        })?;
        callbacks.into_result()?;
        convert::outcome(py, &self.plain, reading, &outcome)
    }

    fn nearest_feasible_neighbour(&self, py: Python<'_>, objective: &str) -> PyResult<Vec<usize>> {
        let objective = self::objective(objective)?;
        Ok(self.plain.caller_path(&py.detach(|| solve::nearest_neighbour(&self.plain, objective))))
    }

    fn insertion(&self, py: Python<'_>, path: Vec<usize>, rule: &str) -> PyResult<Vec<usize>> {
        let rule = choose(
            "rule",
            rule,
            &[("cheapest", Insertion::Cheapest), ("waiting", Insertion::Waiting)],
        )?;
        let path = self.plain.read_path(&path)?;
        Ok(self.plain.caller_path(&py.detach(|| solve::insertion(&self.plain, path, rule))?))
    }

    fn one_tree<'py>(
        &self,
        py: Python<'py>,
        u: Vec<f64>,
        v: Vec<f64>,
        w: Vec<f64>,
        repair: bool,
    ) -> PyResult<Option<Bound<'py, PyDict>>> {
        let problem = &self.plain;
        let (per_cost, per_time) = (1.0 / self.cost_resolution(), 1.0 / self.resolution());
        let multipliers =
            [convert::per_node(problem, &u, per_cost)?, convert::per_node(problem, &v, per_cost)?]
                .concat();
        let w = convert::per_node(problem, &w, per_cost / per_time)?;
        let tree = py.detach(|| solve::one_tree(problem, &multipliers, repair.then_some(&w)));
        tree.map(|tree| convert::tree(py, problem, &tree)).transpose()
    }

    fn preprocess(&self) -> Option<Preprocessed> {
        let (problem, graph) = (&self.plain, solve::preprocessed(&self.plain)?);
        let instant = |time| problem.time_units.caller_instant(time);
        let mut windows = vec![(0.0, 0.0); problem.caller_size()];
        for (node, &stop) in problem.caller.iter().enumerate() {
            windows[stop] = (instant(graph.open[node]), instant(graph.close[node]));
        }
        windows[problem.caller[0]].0 = instant(graph.open[0]);
        let arcs = (0..graph.size()).flat_map(|i| graph.arcs.members(i).map(move |j| (i, j)));
        Some((windows, convert::pairs(problem, arcs)))
    }
}

/// Several times quicker than `NumPy` on numbers written to full precision.
#[pyfunction]
fn parse_numbers<'py>(py: Python<'py>, text: &str) -> Option<Bound<'py, PyArray1<f64>>> {
    let numbers: Result<Vec<f64>, _> = text.split_ascii_whitespace().map(str::parse).collect();
    numbers.ok().map(|numbers| PyArray1::from_vec(py, numbers))
}

#[pyfunction]
#[expect(clippy::needless_pass_by_value, reason = "Python's signature")]
fn shortened_once<'py>(
    py: Python<'py>,
    distances: PyReadonlyArray2<'_, f64>,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let distances = convert::row_order(&distances)?;
    Ok(PyArray1::from_vec(py, py.detach(|| model::shortened_once(distances))))
}

#[pyfunction]
#[expect(clippy::needless_pass_by_value, reason = "Python's signature")]
fn widen(
    mut narrow: Vec<(PyReadwriteArrayDyn<'_, f64>, usize)>,
    wide: Vec<PyReadonlyArrayDyn<'_, f64>>,
) -> PyResult<()> {
    let narrow = narrow.iter_mut().map(|(values, bytes)| {
        Ok((values.as_slice_mut()?, if *bytes == 2 { Narrow::Half } else { Narrow::Single }))
    });
    let wide = wide.iter().map(PyReadonlyArrayDyn::as_slice).collect::<Result<Vec<_>, _>>()?;
    model::widen(&mut narrow.collect::<PyResult<Vec<_>>>()?, &wide);
    Ok(())
}

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("MAX_NODES", MAX_NODES)?;
    module.add("CoreInputError", module.py().get_type::<CoreInputError>())?;
    module.add_function(wrap_pyfunction!(parse_numbers, module)?)?;
    module.add_function(wrap_pyfunction!(shortened_once, module)?)?;
    module.add_function(wrap_pyfunction!(widen, module)?)?;
    module.add_class::<fleet::FleetProblem>()?;
    module.add_class::<Problem>()
}
