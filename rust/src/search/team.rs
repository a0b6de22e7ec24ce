//! What the threads of one solve tell each other.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;

use super::{Halt, Search, Unobserved};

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
    pub(super) fn read(&self, seen: &mut u64) -> Option<News> {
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

/// The only way for another thread's tour or bound to enter a [`Search`].
///
/// Whoever runs the stages holds it, and stages are given the search alone. So no stage can see
/// the incumbent, or the cutoff, change between two of its own steps.
pub struct Inbox {
    team: Arc<Team>,
    seen: u64,
}

impl Inbox {
    /// Has `search` post its tours and bounds to `team` from now on.
    pub fn open(team: Arc<Team>, search: &mut Search) -> Self {
        search.set_team(Some(team.clone()));
        Self { team, seen: 0 }
    }

    /// Gives `search` what the other threads have found.
    pub fn deliver(&mut self, search: &mut Search) -> Result<(), Halt> {
        let Some(news) = self.team.read(&mut self.seen) else { return Ok(()) };
        // The bound is taken even if the tour ends the search.
        let tour = news.best.map_or(Ok(false), |(_, tour)| search.offer(&tour));
        search.raise_bound(news.lower_bound).and(tour.map(drop))
    }

    /// Delivers the last news, and takes `search` out of the team.
    pub fn close(mut self, search: &mut Search) -> Result<(), Halt> {
        let outcome = self.deliver(search);
        search.set_team(None);
        outcome
    }
}

/// Disbands the team when the lead's work ends, however it ends, or when a helper panics.
struct Disband<'a> {
    team: &'a Team,
    is_lead: bool,
}

impl Drop for Disband<'_> {
    fn drop(&mut self) {
        if self.is_lead || thread::panicking() {
            self.team.disband();
        }
    }
}

/// Runs `lead` on this thread, and `help` on up to `threads - 1` others, numbered from 1, until it
/// ends. Each has a search of its own and a share of the memory.
pub fn with_helpers<'a>(
    threads: usize,
    search: &mut Search<'a>,
    help: impl Fn(usize, Inbox, &mut Search) -> Result<(), Halt> + Sync,
    lead: impl FnOnce(&mut Inbox, &mut Search<'a>) -> Result<(), Halt>,
) -> Result<(), Halt> {
    let cores = thread::available_parallelism().map_or(2, usize::from);
    let helpers = threads.min(cores.max(2)) - 1;
    let (team, memory) = (Arc::new(Team::default()), search.budget.memory);
    search.budget.memory /= helpers + 1;
    let mut inbox = Inbox::open(team.clone(), search);
    let outcome = thread::scope(|scope| {
        let _disband = Disband { team: &team, is_lead: true };
        for helper in 1..=helpers {
            let (problem, day, objective) = (search.problem, search.day, search.objective);
            let (budget, team, help) = (search.budget.clone(), &team, &help);
            // If the system has no thread to give, the solve goes on with fewer.
            let _ = thread::Builder::new().spawn_scoped(scope, move || {
                let _disband = Disband { team, is_lead: false };
                let mut observer = Unobserved;
                let mut search = match day {
                    Some(day) => Search::of_day(day, budget, &mut observer),
                    None => Search::new(problem, objective, budget, &mut observer),
                };
                help(helper, Inbox::open(team.clone(), &mut search), &mut search)
            });
        }
        lead(&mut inbox, search)
    });
    // A helper may have posted since the lead last looked.
    let news = inbox.close(search);
    search.budget.memory = memory;
    outcome.and(news)
}
