//! The solver of a true day: several windows, optional stops, lateness, loads and breaks.

mod completion;
mod layer;
mod programme;
mod reach;

use crate::model::{Day, Objective};
use crate::search::{Budget, Goal, Observer, Search, Stop};
use crate::solve::{Conflict, Outcome, Settings, Status};
use crate::tuning::TUNING;
use completion::Completion;
use programme::Beam;
use reach::Reach;

/// Solves a day by the default method.
pub fn solve(day: &Day, settings: &Settings, observer: &mut dyn Observer) -> Outcome {
    let costing = day.costing(settings.objective);
    let mut search = Search::of_day(costing, Budget::new(settings.limits), observer);
    search.gap = settings.gap;
    let stop = run(day, settings, &mut search).err().unwrap_or(Stop::Proof);
    if stop == Stop::Proof && search.best().is_some() && settings.objective != Objective::Travel {
        search.goal = Goal::TieBreak;
        let _ = search.within(TUNING.turns.ties, |search| run(day, settings, search));
        search.goal = Goal::Objective;
    }
    let stops = (1..day.plain.end()).filter(|&node| costing.is_required(node)).collect();
    let conflict =
        (Status::of(&search) == Status::Infeasible).then_some(Conflict { stops, minimal: false });
    Outcome::of(search, stop, conflict)
}

fn run(day: &Day, settings: &Settings, search: &mut Search) -> Result<(), Stop> {
    let costing = day.costing(settings.objective);
    if let Some(tour) = &settings.initial_tour {
        search.offer(tour)?;
    }
    let (reach, completion) = (Reach::new(costing, search)?, Completion::new(costing));
    if reach.is_hopeless(costing) {
        return Err(search.conclude());
    }
    let mut beam = Beam { width: 4, is_hasty: false };
    loop {
        beam = Beam { width: beam.width.saturating_mul(2), is_hasty: search.best().is_none() };
        let bound = programme::run(costing, &reach, &completion, beam, search)?;
        search.raise_bound(bound.value())?;
    }
}
