//! The best answer and the best bound that any thread of a solve has.

use std::ops::{AddAssign, SubAssign};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::{Halt, Observer};

/// How good an answer is. Less is better.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Score {
    /// How many stops it leaves out that may not be left out. Only a fleet's plan can have any.
    pub missing: usize,
    /// Its value, with the penalties of the other stops left out.
    pub value: i64,
}

impl Score {
    /// The value, if no stop is missing.
    pub fn complete(self) -> Option<i64> {
        (self.missing == 0).then_some(self.value)
    }
}

impl AddAssign for Score {
    fn add_assign(&mut self, other: Self) {
        self.missing += other.missing;
        self.value += other.value;
    }
}

impl SubAssign for Score {
    fn sub_assign(&mut self, other: Self) {
        self.missing -= other.missing;
        self.value -= other.value;
    }
}

/// A tour or a plan that has been evaluated afresh.
#[derive(Debug, Default)]
pub struct Answer {
    /// What it comes to.
    pub score: Score,
    /// The nodes of the tour, or those of each route of the plan after a node 0.
    pub tour: Vec<usize>,
    /// For a plan: the kind of vehicle of each route.
    pub kinds: Vec<usize>,
    /// For a plan: its value in the caller's own numbers, if some of them are rounded.
    pub own_value: Option<f64>,
}

/// What is on a board.
#[derive(Clone, Debug, Default)]
pub struct News {
    /// The best answer.
    pub best: Option<Arc<Answer>>,
    /// A bound on every complete answer.
    pub lower_bound: i64,
}

/// What the threads share. No proof rests on it, so it may change under any stage.
#[derive(Debug, Default)]
pub struct Board {
    news: Mutex<News>,
    edition: AtomicU64,
    is_closed: AtomicBool,
}

impl Board {
    fn lock(&self) -> MutexGuard<'_, News> {
        self.news.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What is on it now.
    pub fn news(&self) -> News {
        self.lock().clone()
    }

    /// The news, if it has changed since edition `seen`, which is brought up to date.
    pub(super) fn read(&self, seen: &mut u64) -> Option<News> {
        let edition = self.edition.load(Ordering::Acquire);
        (std::mem::replace(seen, edition) != edition).then(|| self.news())
    }

    /// Posts an answer if its `score` is the best so far. Only then is `answer` called.
    pub fn post(&self, score: Score, answer: impl FnOnce() -> Answer) {
        let mut news = self.lock();
        if news.best.as_ref().is_none_or(|old| score < old.score) {
            news.best = Some(Arc::new(Answer { score, ..answer() }));
            self.publish(&news);
        }
    }

    /// Posts a bound on every complete answer.
    pub fn raise_bound(&self, bound: i64) {
        let mut news = self.lock();
        if bound > news.lower_bound {
            news.lower_bound = bound;
            self.publish(&news);
        }
    }

    /// Panics if the answer refutes the bound. No answer is better than a false one.
    fn publish(&self, news: &News) {
        let value = news.best.as_ref().and_then(|best| best.score.complete());
        assert!(value.is_none_or(|value| value >= news.lower_bound), "an answer is below a bound");
        self.edition.fetch_add(1, Ordering::Release);
    }

    /// Tells every helper thread to stop.
    pub fn close(&self) {
        self.is_closed.store(true, Ordering::Relaxed);
    }
}

/// What a helper thread answers to.
impl Observer for &Board {
    fn poll(&mut self, _elapsed: Duration) -> Result<(), Halt> {
        if self.is_closed.load(Ordering::Relaxed) { Err(Halt::Cancelled) } else { Ok(()) }
    }
}
