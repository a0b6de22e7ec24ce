//! Solves of single routes: one at a time, or many from a queue that several threads share.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use numpy::{PyArrayMethods, PyReadonlyArray2};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyString, PyTuple};

use super::convert::{self, RawResult, Reading};
use super::observer::{Callbacks, Watchers};
use super::problem::Problem;
use super::{caught, choose, leave, objective};
use crate::model::{Day, Leave, Objective};
use crate::plain::relax::StepRule;
use crate::plain::solve::{self, LagrangeanConfig, Method, Settings};
use crate::search::Limits;

/// A limit in seconds, which may have passed. One that is too long to count is none.
pub fn span(seconds: Option<f64>) -> Option<Duration> {
    Duration::try_from_secs_f64(seconds?.max(0.0)).ok()
}

/// What every solve of a call is asked.
pub struct Request {
    settings: Settings,
    leave: Leave,
}

/// From Python's checked `Options`, which is a tuple.
impl FromPyObject<'_, '_> for Request {
    type Error = PyErr;

    fn extract(options: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let options = options.cast::<PyTuple>()?;
        let item = |index| options.get_borrowed_item(index);
        let objective = objective(item(0)?.cast::<PyString>()?.to_str()?)?;
        let is_paper = item(1)?.cast::<PyString>()?.to_str()? == "lagrangean";
        let limits = Limits {
            time: span(item(2)?.extract()?),
            stall: span(item(3)?.extract()?),
            work: item(4)?.extract()?,
            memory: item(6)?.extract()?,
        };
        let settings = Settings {
            objective,
            method: if is_paper { paper(&item(13)?.to_owned())? } else { Method::Auto },
            limits,
            gap: item(5)?.extract()?,
            seed: item(7)?.extract()?,
            threads: item(8)?.extract()?,
            initial_tour: None,
        };
        let leave = match item(9)?.cast::<PyString>() {
            Ok(rule) => leave(rule.to_str()?)?,
            Err(_) if objective == Objective::Duration => Leave::Latest,
            Err(_) => Leave::Earliest,
        };
        Ok(Self { settings, leave })
    }
}

/// The paper's method, with the settings of a `LagrangeanConfig`.
fn paper(config: &Bound<'_, PyAny>) -> PyResult<Method> {
    let rules = [("polyak", StepRule::Polyak), ("geometric", StepRule::Geometric)];
    Ok(Method::Lagrangean(LagrangeanConfig {
        step_rule: choose("step rule", config.getattr("step_rule")?.extract()?, &rules)?,
        rho: config.getattr("rho")?.extract()?,
        zeta: config.getattr("zeta")?.extract()?,
        iterations: config.getattr("iterations")?.extract()?,
    }))
}

/// One solve, as it is held with the GIL.
pub struct Job<'a, 'py> {
    problem: &'a Problem,
    costs: PyReadonlyArray2<'py, f64>,
    settings: Settings,
    leave: Leave,
}

/// The same, as it is run without the GIL.
pub struct Task<'a> {
    problem: &'a Problem,
    costs: &'a [f64],
    settings: &'a Settings,
    leave: Leave,
}

/// What a [`Task`] gives. Most of it becomes Python objects only if the caller reads it.
#[pyclass(frozen, module = "tsptw_rs._core")]
pub struct Answer(RawResult);

/// The status, the tour, the value and the bound, and then the whole answer.
pub type Headline<'py> = (&'static str, Option<Bound<'py, PyTuple>>, Option<f64>, f64, Answer);

impl Answer {
    pub fn with_headline(self, py: Python<'_>) -> PyResult<Headline<'_>> {
        let tour = self.0.tour.as_ref().map(|tour| PyTuple::new(py, tour)).transpose()?;
        Ok((self.0.status, tour, self.0.value, self.0.lower_bound, self))
    }
}

#[pymethods]
impl Answer {
    fn whole(&self) -> RawResult {
        self.0.clone()
    }
}

impl<'a, 'py> Job<'a, 'py> {
    pub fn new(
        py: Python<'py>,
        problem: &'a Problem,
        request: &Request,
        seconds_spent: f64,
        initial_tour: Option<Vec<usize>>,
    ) -> PyResult<Self> {
        let initial_tour = initial_tour.map(|tour| problem.plain.read_path(&tour)).transpose()?;
        let mut settings = Settings { initial_tour, ..request.settings };
        let spent = span(Some(seconds_spent)).unwrap_or_default();
        settings.limits.time = settings.limits.time.map(|limit| limit.saturating_sub(spent));
        let costs = problem.costs.bind(py).try_readonly()?;
        Ok(Self { problem, costs, settings, leave: request.leave })
    }

    pub fn task(&self) -> PyResult<Task<'_>> {
        let Self { problem, costs, settings, leave } = self;
        Ok(Task { problem, costs: costs.as_slice()?, settings, leave: *leave })
    }
}

impl Task<'_> {
    /// Solves until an end, or until `stop` is set. An error is what a callback raised.
    pub fn run(&self, watchers: Watchers, stop: Option<&AtomicBool>) -> PyResult<Answer> {
        let (plain, settings) = (&self.problem.plain, self.settings);
        let is_plain = self.problem.day.is_none();
        let bare = (is_plain && settings.objective == Objective::Penalty)
            .then(|| Day::from(plain.clone()));
        let day = self.problem.day.as_ref().or(bare.as_ref());
        let reading = match day {
            Some(day) => Reading::priced(day, day.prices(settings.objective), plain.end()),
            None => Reading::plain(plain, settings.objective),
        };
        let source = (plain, self.costs, reading);
        let mut callbacks = Callbacks::new(source, settings.limits.time, watchers, stop);
        let outcome = match day {
            Some(day) => crate::day::solve(day, settings, &mut callbacks),
            None => solve::solve(plain, settings, &mut callbacks),
        };
        callbacks.into_result()?;
        let tour = outcome.tour.as_ref().filter(|_| is_plain);
        let mut raw = convert::outcome(plain, reading, &outcome);
        raw.schedule = tour.map(|tour| {
            convert::schedule(
                plain,
                (tour, &plain.time, 0),
                &plain.schedule(tour, self.leave),
                self.costs,
            )
        });
        Ok(Answer(raw))
    }
}

/// Hands out the items of a batch. A thread takes many small ones in a row without the GIL, which
/// takes longer to pass between threads than they take to solve.
#[pyclass(frozen, module = "tsptw_rs._core")]
#[derive(Default)]
pub struct Queue {
    next: AtomicUsize,
    is_cancelled: AtomicBool,
}

type Item<'py> = (Bound<'py, Problem>, Option<Vec<usize>>);

#[pymethods]
#[expect(clippy::needless_pass_by_value, reason = "Python's signatures")]
impl Queue {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    #[getter]
    fn taken(&self) -> usize {
        self.next.load(Ordering::Relaxed)
    }

    fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    fn solve<'py>(
        &self,
        py: Python<'py>,
        first: usize,
        items: Vec<Item<'py>>,
        request: Request,
        seconds: f64,
    ) -> Vec<(usize, f64, Py<PyAny>)> {
        let jobs =
            items.iter().map(|(own, tour)| Job::new(py, own.get(), &request, 0.0, tour.clone()));
        let jobs: Vec<_> = jobs.collect();
        // An item that is refused is taken like any other, so that just one thread reports it.
        let tasks: Vec<_> = jobs.iter().map(|job| job.as_ref().ok()?.task().ok()).collect();
        let answers = py.detach(|| self.take_in_turn(first, &tasks, seconds));
        let report = |(index, spent, answer): (usize, f64, Option<PyResult<Answer>>)| {
            let refusal = || jobs[index - first].as_ref().err().map(|error| error.clone_ref(py));
            let answer = answer.unwrap_or_else(|| Err(refusal().expect("a job has a task")));
            let outcome = answer.and_then(|own| own.with_headline(py)?.into_py_any(py));
            (index, spent, outcome.unwrap_or_else(|error| error.into_value(py).into_any()))
        };
        answers.into_iter().map(report).collect()
    }
}

impl Queue {
    /// Runs those of `tasks`, which begin at the index `first`, that no other thread takes. It
    /// takes no new one after so many `seconds`. Each answer has its index and its seconds.
    fn take_in_turn(
        &self,
        first: usize,
        tasks: &[Option<Task>],
        seconds: f64,
    ) -> Vec<(usize, f64, Option<PyResult<Answer>>)> {
        let (began, mut before, mut answers) = (Instant::now(), 0.0, Vec::new());
        let after = |index| (index < first + tasks.len()).then_some(index + 1);
        while let Ok(index) = self.next.fetch_update(Ordering::Relaxed, Ordering::Relaxed, after) {
            let run =
                |task: &Task| caught(|| task.run(Watchers::default(), Some(&self.is_cancelled)))?;
            let answer = tasks[index - first].as_ref().map(run);
            let now = began.elapsed().as_secs_f64();
            answers.push((index, now - std::mem::replace(&mut before, now), answer));
            if now >= seconds {
                break;
            }
        }
        answers
    }
}
