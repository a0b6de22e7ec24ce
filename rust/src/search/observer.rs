//! How a caller watches and stops a solve.

use std::time::Duration;

use super::Halt;

/// Both bounds at one moment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Progress {
    /// The time since the solve began.
    pub elapsed: Duration,
    /// The incumbent's value.
    pub value: Option<i64>,
    /// No tour is better than this.
    pub lower_bound: i64,
    /// That value summed from the caller's own numbers, if some of them are rounded.
    pub own_value: Option<f64>,
}

/// What one stage did with its work.
#[derive(Clone, Copy, Debug)]
pub struct Trace {
    /// The turn, counted from 1. Preparation is turn 0.
    pub turn: usize,
    /// The stage's name.
    pub stage: &'static str,
    /// The work that it took.
    pub work: u64,
    /// Both bounds after it.
    pub progress: Progress,
    /// The arcs that a better tour may still use.
    pub arcs: usize,
}

/// Watches a solve, and may stop it.
pub trait Observer {
    /// Called for each better tour or bound.
    fn improved(&mut self, _progress: Progress, _tour: Option<&[usize]>) -> Result<(), Halt> {
        Ok(())
    }

    /// The caller's matrix of costs, if it wants values summed from its own numbers. The problem
    /// keeps no copy, which would double its size.
    fn own_costs(&self) -> Option<&[f64]> {
        None
    }

    /// Called many times a millisecond.
    fn poll(&mut self, _elapsed: Duration) -> Result<(), Halt> {
        Ok(())
    }

    /// Whether [`Self::trace`] is to be called.
    fn is_tracing(&self) -> bool {
        false
    }

    /// Called after each stage that did any work.
    fn trace(&mut self, _trace: Trace) -> Result<(), Halt> {
        Ok(())
    }
}

/// An observer that never interferes.
pub struct Unobserved;
impl Observer for Unobserved {}

/// Passes on polls, but not another problem's progress.
pub struct PollOnly<'a>(pub &'a mut dyn Observer);

impl Observer for PollOnly<'_> {
    fn poll(&mut self, elapsed: Duration) -> Result<(), Halt> {
        self.0.poll(elapsed)
    }
}
