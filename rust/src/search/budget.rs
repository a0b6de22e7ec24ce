//! The clock, the work counter and the memory allowance of one solve.

use std::time::{Duration, Instant};

/// Work between two looks at the clock. A unit of work is roughly two nanoseconds.
const CLOCK_INTERVAL: u64 = 40_000;

/// Why a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// The incumbent is optimal or, if there is none, no tour exists.
    Proof,
    /// The requested gap is certified.
    Gap,
    /// The time ran out.
    TimeLimit,
    /// The time allowed without a better tour ran out.
    StallLimit,
    /// The work ran out.
    WorkLimit,
    /// The paper's method took all its steps.
    Iterations,
    /// The caller asked to stop.
    Cancelled,
}

/// What a solve may spend.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Wall-clock time.
    pub time: Option<Duration>,
    /// Wall-clock time since the last better tour.
    pub stall: Option<Duration>,
    /// Counted work.
    pub work: Option<u64>,
    /// Bytes of search memory.
    pub memory: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { time: None, stall: None, work: None, memory: 1 << 30 }
    }
}

/// Counts work against the limits. Stages take turns by work alone, so a seed fixes the run.
#[derive(Clone, Debug)]
pub struct Budget {
    started: Instant,
    time_limit: Option<Duration>,
    /// The end of the time limit that is not for the search.
    kept_back: Duration,
    stall_limit: Option<Duration>,
    /// When the last better tour was found.
    improved: Option<Duration>,
    /// Whether the tours now being found are another problem's.
    pub(super) is_lent: bool,
    work: u64,
    work_limit: u64,
    next_check: u64,
    /// Bytes that the search may hold at once.
    pub memory: usize,
    /// Whether the clock has changed what the search does, so that another run may go another way.
    /// Only the solve of a fleet lets it.
    pub is_steered: bool,
}

impl Budget {
    /// Starts the clock.
    pub fn new(limits: Limits) -> Self {
        let work_limit = limits.work.unwrap_or(u64::MAX);
        Self {
            started: Instant::now(),
            time_limit: limits.time,
            kept_back: Duration::ZERO,
            stall_limit: limits.stall,
            improved: None,
            is_lent: false,
            work: 0,
            work_limit,
            next_check: 0,
            memory: limits.memory,
            is_steered: false,
        }
    }

    /// The work done so far.
    #[inline]
    pub fn work(&self) -> u64 {
        self.work
    }

    /// The time since the solve began.
    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// The time that the search still has, if that is limited.
    pub fn time_left(&self) -> Option<Duration> {
        self.time_limit.map(|limit| limit.saturating_sub(self.elapsed() + self.kept_back))
    }

    /// From now on, ends the search `time` before the time limit, for what has to follow it.
    pub fn keep_back(&mut self, time: Duration) {
        self.kept_back = time;
    }

    /// The same, but the search has at least half of the time limit.
    pub fn keep_back_some(&mut self, time: Duration) {
        self.kept_back = time.min(self.time_limit.unwrap_or_default() / 2);
    }

    /// Allows at most `work` more, and returns the limit to [`Self::restore`] afterwards.
    pub fn narrow(&mut self, work: u64) -> u64 {
        let outer = self.work_limit;
        self.restore(outer.min(self.work.saturating_add(work)));
        outer
    }

    /// Puts back a work limit.
    pub fn restore(&mut self, work_limit: u64) {
        self.work_limit = work_limit;
        self.next_check = self.next_check.min(work_limit);
    }

    /// Notes when a better tour was found. Until the first one, the solve cannot stall.
    pub fn note_tour(&mut self) {
        if self.stall_limit.is_some() && !self.is_lent {
            self.improved = Some(self.elapsed());
        }
    }

    /// Whether the work limit has been reached.
    pub fn is_spent(&self) -> bool {
        self.work >= self.work_limit
    }

    /// Counts work, and says whether it is time for [`Self::check`].
    #[inline]
    pub(super) fn add(&mut self, work: usize) -> bool {
        self.work += work as u64;
        self.work >= self.next_check
    }

    /// Compares work and time with their limits, and returns the time elapsed.
    pub(super) fn check(&mut self) -> Result<Duration, Halt> {
        if self.is_spent() {
            return Err(Halt::WorkLimit);
        }
        let elapsed = self.elapsed();
        if self.time_limit.is_some_and(|limit| elapsed + self.kept_back >= limit) {
            return Err(Halt::TimeLimit);
        }
        if self
            .improved
            .zip(self.stall_limit)
            .is_some_and(|(at, limit)| elapsed.saturating_sub(at) >= limit)
        {
            return Err(Halt::StallLimit);
        }
        self.next_check = self.work_limit.min(self.work + CLOCK_INTERVAL);
        Ok(elapsed)
    }
}
