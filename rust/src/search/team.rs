//! What the threads of one solve tell each other.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The best tour and the best bound that any thread has.
#[derive(Clone, Debug, Default)]
pub struct News {
    /// The tour's value, and the tour.
    pub best: Option<(i64, Vec<usize>)>,
    /// A bound on every tour.
    pub lower_bound: i64,
}

/// A notice board.
#[derive(Debug, Default)]
pub struct Team {
    news: Mutex<News>,
    edition: AtomicU64,
    disbanded: AtomicBool,
}

impl Team {
    fn news(&self) -> MutexGuard<'_, News> {
        self.news.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Posts whichever of a tour and a bound is better than the board's.
    pub fn post(&self, best: Option<(i64, &[usize])>, lower_bound: i64) {
        let mut news = self.news();
        if let Some((value, tour)) =
            best.filter(|best| news.best.as_ref().is_none_or(|old| best.0 < old.0))
        {
            news.best = Some((value, tour.to_vec()));
        } else if lower_bound <= news.lower_bound {
            return;
        }
        news.lower_bound = news.lower_bound.max(lower_bound);
        self.edition.fetch_add(1, Ordering::Release);
    }

    /// The board, if it has changed since edition `seen`, which is brought up to date.
    pub fn read(&self, seen: &mut u64) -> Option<News> {
        let edition = self.edition.load(Ordering::Acquire);
        (std::mem::replace(seen, edition) != edition).then(|| self.news().clone())
    }

    /// Tells every thread to stop.
    pub fn disband(&self) {
        self.disbanded.store(true, Ordering::Relaxed);
    }

    /// Whether the threads have been told to stop.
    pub fn is_disbanded(&self) -> bool {
        self.disbanded.load(Ordering::Relaxed)
    }
}
