//! The solver of a true day: several windows, optional stops, lateness, loads and breaks.

mod bound;
mod exact;
mod impossible;
mod reach;
mod search;
#[cfg(test)]
mod tests;
mod turns;

pub use impossible::completed;

use crate::model::{Day, Objective};
use crate::plain::solve::{Outcome, Settings, Status};
use crate::route::Costing;
use crate::search::{Budget, Goal, Halt, Inbox, Observer, Search, with_helpers};
use crate::tuning::TUNING;
use reach::Reach;
use turns::Turns;

/// Solves a day by the default method.
pub fn solve(day: &Day, settings: &Settings, observer: &mut dyn Observer) -> Outcome {
    let costing = day.costing(settings.objective);
    let mut search = Search::of_day(costing, Budget::new(settings.limits), observer);
    // The tour is timed for the caller afterwards. If departures count, so is each better tour.
    let timetables = if costing.is_departure_free() { 2 } else { 1 };
    search.budget.keep_back_some(timetables * costing.timetable_time(day.plain.size()));
    search.gap = settings.gap;
    let mut partial = None;
    let halt = run(costing, settings, &mut partial, &mut search).err().unwrap_or(Halt::Proof);
    let closest =
        search.best().is_none().then(|| impossible::closest(day, partial, settings, &mut search));
    let is_infeasible = Status::of(&search) == Status::Infeasible;
    let conflict = is_infeasible.then(|| impossible::conflict(day, &mut search));
    Outcome { closest: closest.flatten(), ..Outcome::of(search, halt, conflict) }
}

/// Runs until a proof or a limit. Without a tour, `partial` is left with a route through some stops.
fn run(
    costing: Costing,
    settings: &Settings,
    partial: &mut Option<Vec<usize>>,
    search: &mut Search,
) -> Result<(), Halt> {
    if let Some(tour) = &settings.initial_tour {
        search.offer(tour)?;
    }
    // However soon the solve ends, it may have something to show.
    let first = search.offer(&impossible::by_deadline(costing)).map(drop);
    let breaks_ties =
        costing.prices.objective != Objective::Travel && search.goal == Goal::Objective;
    if first != Err(Halt::Proof) || !breaks_ties {
        first?;
    }
    let reach = Reach::new(costing, search)?;
    if reach.is_hopeless(costing) {
        return Err(search.conclude());
    }
    let mut turns = Turns::new(costing, &reach, settings, search)?;
    let outcome = first
        .and_then(|()| turns.prepare(search))
        .and_then(|()| with_threads(&mut turns, settings, search));
    if search.best().is_none() {
        *partial = Some(turns.local.path());
    } else if outcome == Err(Halt::Proof) && breaks_ties {
        search.goal = Goal::TieBreak;
        // However this ends, the incumbent stays optimal.
        let _ = search.within(TUNING.efforts.ties + search.budget.work() / 8, |search| {
            turns.break_ties(search)
        });
        search.goal = Goal::Objective;
    }
    outcome
}

/// Runs the turns on this thread, and the local search on any others.
fn with_threads(turns: &mut Turns, settings: &Settings, search: &mut Search) -> Result<(), Halt> {
    if settings.threads <= 1 {
        return turns.run(None, search);
    }
    let local = turns.local.clone();
    let help = |helper: usize, mut inbox: Inbox, search: &mut Search| {
        let mut local = local.clone();
        local.reseed(settings.seed.wrapping_add(helper as u64));
        loop {
            search.charge(1000)?;
            inbox.deliver(search)?;
            local.run(TUNING.days.helping + search.budget.work() / 4, search)?;
        }
    };
    with_helpers(settings.threads, search, help, |inbox, search| turns.run(Some(inbox), search))
}
