//! A single route's problem: its input, its schedules and the paper's building blocks.

use numpy::{PyArray2, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::observer::Watchers;
use super::solve::{Headline, Job, Request};
use super::{choose, convert, day, guarded};
use crate::model::{self, Day, Input};
use crate::plain::construct::Insertion;
use crate::plain::solve;

/// Below this many nodes, building a problem is quicker than handing over the GIL.
const DETACH_FROM: usize = 100;

type Preprocessed = (Vec<(f64, f64)>, Vec<(usize, usize)>);

/// A plain problem, and the true day if that is only its relaxation.
#[pyclass(frozen, module = "tsptw_rs._core")]
pub struct Problem {
    pub plain: model::Problem,
    pub day: Option<Day>,
    /// The caller's matrix that the travel objective sums.
    pub costs: Py<PyArray2<f64>>,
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
        Ok(convert::complaint(py, self.plain.refusal(super::objective(objective)?)))
    }

    fn schedule<'py>(
        &self,
        py: Python<'py>,
        tour: Vec<usize>,
        leave: &str,
        objective: &str,
    ) -> PyResult<Bound<'py, PyDict>> {
        let (leave, costs) = (super::leave(leave)?, self.costs.bind(py).try_readonly()?);
        if let Some(day) = &self.day {
            let costing = day.costing(super::objective(objective)?);
            return day::timetable(py, costing, &day.read_tour(&tour)?, leave, costs.as_slice()?);
        }
        let tour = self.plain.read_tour(&tour)?;
        let schedule = self.plain.schedule(&tour, leave);
        convert::schedule(&self.plain, (&tour, &self.plain.time, 0), &schedule, costs.as_slice()?)
            .into_pyobject(py)
    }

    fn complete(&self, py: Python<'_>, path: Vec<usize>) -> PyResult<Vec<usize>> {
        let path = self.plain.read_path(&path)?;
        Ok(self.plain.caller_path(&py.detach(|| match &self.day {
            Some(day) => crate::day::completed(day, &path),
            None => solve::completed(&self.plain, path),
        })))
    }

    fn solve<'py>(
        &self,
        py: Python<'py>,
        request: Request,
        seconds_spent: f64,
        initial_tour: Option<Vec<usize>>,
        watchers: Watchers,
    ) -> PyResult<Headline<'py>> {
        let job = Job::new(py, self, &request, seconds_spent, initial_tour)?;
        let task = job.task()?;
        guarded(py, || task.run(watchers, None))??.with_headline(py)
    }

    fn nearest_feasible_neighbour(&self, py: Python<'_>, objective: &str) -> PyResult<Vec<usize>> {
        let objective = super::objective(objective)?;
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

    fn one_tree(
        &self,
        py: Python<'_>,
        u: Vec<f64>,
        v: Vec<f64>,
        w: Vec<f64>,
        repair: bool,
    ) -> PyResult<Option<convert::RawOneTree>> {
        let problem = &self.plain;
        let (per_cost, per_time) = (1.0 / self.cost_resolution(), 1.0 / self.resolution());
        let multipliers =
            [convert::per_node(problem, &u, per_cost)?, convert::per_node(problem, &v, per_cost)?]
                .concat();
        let w = convert::per_node(problem, &w, per_cost / per_time)?;
        let tree = py.detach(|| solve::one_tree(problem, &multipliers, repair.then_some(&w)));
        Ok(tree.map(|tree| convert::tree(problem, &tree)))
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
