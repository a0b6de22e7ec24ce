//! The best plan and the best bound of all threads, and the only ways to change them.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::{Fleet, Plan, Route, Score, Settings};
use crate::search::{Halt, Observer, Progress};

/// What is known. No stage's proof rests on it, so it may change under any of them.
pub struct Board<'a> {
    fleet: &'a Fleet,
    /// The best plan, and a bound on every complete one.
    known: Mutex<(Plan, i64)>,
    edition: AtomicU64,
    is_closed: AtomicBool,
}

impl<'a> Board<'a> {
    /// A board with the plan that serves nothing.
    pub fn new(fleet: &'a Fleet) -> Self {
        let idle = Plan { routes: Vec::new(), score: fleet.score(&[]).unwrap_or_default() };
        let (edition, is_closed) = (AtomicU64::new(1), AtomicBool::new(false));
        Self { fleet, known: Mutex::new((idle, 0)), edition, is_closed }
    }

    fn known(&self) -> MutexGuard<'_, (Plan, i64)> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The best plan, which may be partial.
    pub fn best(&self) -> Plan {
        self.known().0.clone()
    }

    /// Its score.
    pub fn score(&self) -> Score {
        self.known().0.score
    }

    /// The number of its routes.
    pub fn route_count(&self) -> usize {
        self.known().0.routes.len()
    }

    /// No complete plan is better than this.
    pub fn lower_bound(&self) -> i64 {
        self.known().1
    }

    /// Whether it is proved that no plan is complete.
    pub fn is_infeasible(&self) -> bool {
        self.lower_bound() > self.fleet.ceiling
    }

    /// Evaluates routes afresh, and keeps them if they are the best plan so far.
    ///
    /// # Panics
    /// If they refute a proved bound. No answer is better than a false one.
    pub fn offer(&self, routes: &[Route]) {
        let score = self.fleet.score(routes);
        debug_assert!(score.is_some(), "a plan breaks a rule");
        let mut known = self.known();
        if let Some(score) = score.filter(|&score| score < known.0.score) {
            assert!(score.missing > 0 || score.value >= known.1, "a plan is below a proved bound");
            known.0 = Plan { routes: routes.to_vec(), score };
            self.edition.fetch_add(1, Ordering::Release);
        }
    }

    /// Takes a bound on every complete plan.
    ///
    /// # Panics
    /// If the best plan refutes it.
    pub fn raise_bound(&self, bound: i64) {
        let mut known = self.known();
        let Score { missing, value } = known.0.score;
        assert!(missing > 0 || bound <= value, "a plan is below a proved bound");
        if bound > known.1 {
            known.1 = bound;
            self.edition.fetch_add(1, Ordering::Release);
        }
    }

    /// Tells the helper threads to stop.
    pub fn close(&self) {
        self.is_closed.store(true, Ordering::Relaxed);
    }
}

/// What a helper thread answers to.
impl Observer for &Board<'_> {
    fn poll(&mut self, _elapsed: Duration) -> Result<(), Halt> {
        if self.is_closed.load(Ordering::Relaxed) { Err(Halt::Cancelled) } else { Ok(()) }
    }
}

/// Tells the caller's observer what is new on the board, and ends the solve when that is enough.
/// The tour that it shows is the paths of the routes, each after node 0.
pub struct Herald<'a> {
    board: &'a Board<'a>,
    settings: &'a Settings,
    observer: &'a mut dyn Observer,
    seen: u64,
    /// The best plan's score, and when it was first seen.
    last: Option<(Score, Duration)>,
    verdict: Result<(), Halt>,
    /// Each improvement so far.
    pub history: Vec<Progress>,
}

impl<'a> Herald<'a> {
    /// A herald that has told nothing yet.
    pub fn new(board: &'a Board, settings: &'a Settings, observer: &'a mut dyn Observer) -> Self {
        Self { board, settings, observer, seen: 0, last: None, verdict: Ok(()), history: vec![] }
    }

    /// Both bounds now, and the plan.
    pub fn standing(&self, elapsed: Duration) -> (Progress, Plan) {
        let (plan, lower_bound) = self.board.known().clone();
        let value = (plan.score.missing == 0).then_some(plan.score.value);
        let costs = value.and(self.observer.own_costs());
        let own_value = costs.and_then(|costs| self.board.fleet.own_value(&plan, costs));
        (Progress { elapsed, value, lower_bound, own_value }, plan)
    }

    /// Passes on the board's news, if it has any.
    pub fn announce(&mut self, elapsed: Duration) -> Result<(), Halt> {
        let edition = self.board.edition.load(Ordering::Acquire);
        if std::mem::replace(&mut self.seen, edition) == edition {
            return self.verdict;
        }
        let (progress, plan) = self.standing(elapsed);
        let Progress { value, lower_bound, .. } = progress;
        if !plan.routes.is_empty() && self.last.is_none_or(|last| last.0 != plan.score) {
            self.last = Some((plan.score, elapsed));
        }
        self.verdict = match value {
            Some(value) if value == lower_bound => Err(Halt::Proof),
            Some(value) if (value - lower_bound) as f64 / value as f64 <= self.settings.gap => {
                Err(Halt::Gap)
            }
            _ => Ok(()),
        };
        let told = self.history.last().map_or((None, 0), |last| (last.value, last.lower_bound));
        if told != (value, lower_bound) && !self.board.is_infeasible() {
            self.history.push(progress);
            let paths = plan.routes.iter().map(|route| self.board.fleet.path(route));
            let tour: Vec<_> = paths.flat_map(|path| [0].into_iter().chain(path)).collect();
            self.observer.improved(progress, value.map(|_| &tour[..]))?;
        }
        self.verdict
    }
}

impl Observer for Herald<'_> {
    fn poll(&mut self, elapsed: Duration) -> Result<(), Halt> {
        self.announce(elapsed)?;
        let stall = self.last.zip(self.settings.limits.stall);
        if stall.is_some_and(|((_, since), limit)| elapsed.saturating_sub(since) >= limit) {
            return Err(Halt::StallLimit);
        }
        Observer::poll(&mut self.board, elapsed)?;
        self.observer.poll(elapsed)
    }
}
