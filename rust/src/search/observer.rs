//! How a caller watches and stops a solve.

use std::time::Duration;

use super::Stop;

/// Both bounds at one moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    /// The time since the solve began.
    pub elapsed: Duration,
    /// The incumbent's value.
    pub value: Option<i64>,
    /// No tour is better than this.
    pub lower_bound: i64,
}

/// Watches a solve, and may stop it.
pub trait Observer {
    /// Called for each better tour or bound.
    fn improved(&mut self, _progress: Progress, _tour: Option<&[usize]>) -> Result<(), Stop> {
        Ok(())
    }

    /// Called many times a millisecond.
    fn poll(&mut self, _elapsed: Duration) -> Result<(), Stop> {
        Ok(())
    }
}

/// An observer that never interferes.
pub struct Unobserved;
impl Observer for Unobserved {}

/// Passes on polls, but not another problem's progress.
pub(super) struct PollOnly<'a>(pub &'a mut dyn Observer);

impl Observer for PollOnly<'_> {
    fn poll(&mut self, elapsed: Duration) -> Result<(), Stop> {
        self.0.poll(elapsed)
    }
}
