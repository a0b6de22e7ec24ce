//! Lets Python watch and stop a solve that runs without the GIL.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use pyo3::prelude::*;

use super::convert::Reading;
use crate::model::Problem;
use crate::search::{Halt, Observer, Progress, Trace};

/// The time between two looks at signals and the cancel flag. Each look takes the GIL.
const POLL_INTERVAL: Duration = Duration::from_millis(20);
/// A busy Python thread can hold the GIL for 5 ms, so there is no look this near the deadline.
const QUIET_ENDING: Duration = Duration::from_millis(10);

/// Who watches a solve from Python: `on_progress`, `on_trace`, `is_cancelled`, and whether signals
/// are checked, which only the main thread can do.
#[derive(Default, FromPyObject)]
pub struct Watchers(pub Option<Py<PyAny>>, pub Option<Py<PyAny>>, pub Option<Py<PyAny>>, pub bool);

pub struct Callbacks<'a> {
    problem: &'a Problem,
    costs: &'a [f64],
    reading: Reading,
    on_progress: Option<Py<PyAny>>,
    on_trace: Option<Py<PyAny>>,
    is_cancelled: Option<Py<PyAny>>,
    check_signals: bool,
    /// A way to cancel that needs no GIL.
    stop: Option<&'a AtomicBool>,
    next_poll: Duration,
    last_poll: Duration,
    cancelled: bool,
    error: Option<PyErr>,
}

impl<'a> Callbacks<'a> {
    pub fn new(
        (problem, costs, reading): (&'a Problem, &'a [f64], Reading),
        time_limit: Option<Duration>,
        Watchers(on_progress, on_trace, is_cancelled, check_signals): Watchers,
        stop: Option<&'a AtomicBool>,
    ) -> Self {
        let next_poll = match (&is_cancelled, check_signals) {
            (Some(_), _) => Duration::ZERO,
            (None, true) => POLL_INTERVAL,
            (None, false) => Duration::MAX,
        };
        let last_poll = time_limit.map_or(Duration::MAX, |limit| {
            limit.saturating_sub(QUIET_ENDING).max(QUIET_ENDING / 10)
        });
        Self {
            problem,
            costs,
            reading,
            on_progress,
            on_trace,
            is_cancelled,
            check_signals,
            stop,
            next_poll,
            last_poll,
            cancelled: false,
            error: None,
        }
    }

    /// The exception that a callback or a signal handler raised, if any.
    pub fn into_result(self) -> PyResult<()> {
        self.error.map_or(Ok(()), Err)
    }

    /// Runs `call` and then asks whether to stop. After an exception, Python is not called again.
    fn consult(
        &mut self,
        call: impl FnOnce(&Self, Python<'_>) -> PyResult<()>,
    ) -> Result<(), Halt> {
        if self.error.is_none() {
            // While the interpreter shuts down there is nobody left to answer.
            let answer = Python::try_attach(|py| {
                call(self, py)?;
                if self.check_signals {
                    py.check_signals()?;
                }
                self.is_cancelled.as_ref().map_or(Ok(false), |flag| flag.call0(py)?.is_truthy(py))
            });
            match answer.unwrap_or(Ok(true)) {
                Ok(cancelled) => self.cancelled |= cancelled,
                Err(error) => (self.cancelled, self.error) = (true, Some(error)),
            }
        }
        if self.cancelled { Err(Halt::Cancelled) } else { Ok(()) }
    }
}

impl Observer for Callbacks<'_> {
    fn improved(&mut self, progress: Progress, tour: Option<&[usize]>) -> Result<(), Halt> {
        if self.on_progress.is_none() {
            return Ok(());
        }
        let (seconds, value, bound) = self.reading.progress(progress);
        let tour = tour.map(|tour| self.problem.caller_path(tour));
        self.consult(|this, py| match &this.on_progress {
            Some(callback) => callback.call1(py, (seconds, value, bound, tour)).map(drop),
            None => Ok(()),
        })
    }

    fn own_costs(&self) -> Option<&[f64]> {
        Some(self.costs).filter(|costs| !costs.is_empty())
    }

    fn is_tracing(&self) -> bool {
        self.on_trace.is_some()
    }

    fn trace(&mut self, Trace { turn, stage, work, progress, arcs }: Trace) -> Result<(), Halt> {
        let (seconds, value, bound) = self.reading.progress(progress);
        self.consult(|this, py| match &this.on_trace {
            Some(callback) => {
                callback.call1(py, (turn, stage, work, seconds, value, bound, arcs)).map(drop)
            }
            None => Ok(()),
        })
    }

    fn poll(&mut self, elapsed: Duration) -> Result<(), Halt> {
        if self.cancelled || self.stop.is_some_and(|stop| stop.load(Ordering::Relaxed)) {
            return Err(Halt::Cancelled);
        }
        if elapsed < self.next_poll || elapsed > self.last_poll {
            return Ok(());
        }
        self.next_poll = elapsed + POLL_INTERVAL;
        self.consult(|_, _| Ok(()))
    }
}
