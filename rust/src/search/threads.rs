//! The helper threads of a solve.

use std::sync::Arc;
use std::thread;

use super::{Board, Halt, Search};

/// The only way for another thread's tour or bound to enter the [`Search`] of a single route.
///
/// Whoever runs the stages holds it, and stages are given the search alone. So no stage can see
/// the incumbent, or the cutoff, change between two of its own steps.
pub struct Inbox {
    board: Arc<Board>,
    seen: u64,
}

impl Inbox {
    /// Has `search` post its tours and bounds to `board` from now on.
    pub fn open(board: Arc<Board>, search: &mut Search) -> Self {
        search.set_board(Some(board.clone()));
        Self { board, seen: 0 }
    }

    /// Gives `search` what the other threads have found.
    pub fn deliver(&mut self, search: &mut Search) -> Result<(), Halt> {
        let Some(news) = self.board.read(&mut self.seen) else { return Ok(()) };
        // The bound is taken even if the tour ends the search.
        let tour = news.best.map_or(Ok(false), |best| search.offer(&best.tour));
        search.raise_bound(news.lower_bound).and(tour.map(drop))
    }

    /// Delivers the last news, and takes `search` away from the board.
    pub fn close(mut self, search: &mut Search) -> Result<(), Halt> {
        let outcome = self.deliver(search);
        search.set_board(None);
        outcome
    }
}

/// Closes the board when the lead's work ends, however it ends, or when a helper panics.
struct Closing<'a> {
    board: &'a Board,
    is_lead: bool,
}

impl Drop for Closing<'_> {
    fn drop(&mut self) {
        if self.is_lead || thread::panicking() {
            self.board.close();
        }
    }
}

/// How many helpers a solve with so many `threads` has.
pub fn helper_count(threads: usize) -> usize {
    let cores = || thread::available_parallelism().map_or(2, usize::from).max(2);
    if threads > 1 { threads.min(cores()) - 1 } else { 0 }
}

/// Runs `lead` on this thread, and `help` on `helpers` others, numbered from 1, until it ends.
/// If the system has no thread to give, the solve goes on with fewer: `lead` is told how many.
pub fn in_threads<T>(
    board: &Board,
    helpers: usize,
    help: impl Fn(usize) + Sync,
    lead: impl FnOnce(usize) -> T,
) -> T {
    thread::scope(|scope| {
        let (_closing, help) = (Closing { board, is_lead: true }, &help);
        let start = |&helper: &usize| {
            let run = move || {
                let _closing = Closing { board, is_lead: false };
                help(helper);
            };
            thread::Builder::new().spawn_scoped(scope, run).is_ok()
        };
        lead((1..=helpers).take_while(start).count())
    })
}

/// [`in_threads`] for a single route. Each thread has a search and a share of the memory.
pub fn with_helpers<'a>(
    threads: usize,
    search: &mut Search<'a>,
    help: impl Fn(usize, Inbox, &mut Search) -> Result<(), Halt> + Sync,
    lead: impl FnOnce(&mut Inbox, &mut Search<'a>) -> Result<(), Halt>,
) -> Result<(), Halt> {
    let (helpers, board) = (helper_count(threads), Arc::new(Board::default()));
    let memory = search.budget.memory;
    search.budget.memory /= helpers + 1;
    let mut inbox = Inbox::open(board.clone(), search);
    let (problem, day, objective) = (search.problem, search.day, search.objective);
    let budget = search.budget.clone();
    let helper = |helper| {
        let mut observer = &*board;
        let mut search = match day {
            Some(day) => Search::of_day(day, budget.clone(), &mut observer),
            None => Search::new(problem, objective, budget.clone(), &mut observer),
        };
        let _ = help(helper, Inbox::open(board.clone(), &mut search), &mut search);
    };
    let outcome = in_threads(&board, helpers, helper, |_| lead(&mut inbox, search));
    // A helper may have posted since the lead last looked.
    let news = inbox.close(search);
    search.budget.memory = memory;
    outcome.and(news)
}
