//! The default method on several threads. The calling thread tunes the bounds; the others search
//! for tours and run beams on its latest completion bounds.

use std::sync::{Arc, Mutex, PoisonError};
use std::thread;

use super::Settings;
use super::auto::Turns;
use super::region::{Region, Stage};
use super::scheduler::HelperTurn;
use crate::improve::LocalSearch;
use crate::search::{Inbox, Search, Stop, Team, Unobserved};

/// The lead's latest region, and how many it has posted. It holds every tour within the cutoff.
#[derive(Default)]
pub struct SharedRegion(Mutex<(usize, Option<Region>)>);

impl SharedRegion {
    /// The region, if it is newer than number `seen`, which is brought up to date.
    fn take(&self, seen: &mut usize) -> Option<Region> {
        let slot = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        (std::mem::replace(seen, slot.0) != slot.0).then(|| slot.1.clone()).flatten()
    }
}

/// The calling thread's links to the others.
pub struct Lead<'a> {
    pub inbox: Inbox,
    pub shared: &'a SharedRegion,
}

impl Lead<'_> {
    /// Gives the helpers a region, if it has completion bounds that no beam has followed yet.
    pub fn share(&self, region: &Region) {
        if let Some(copy) = region.for_beams() {
            let mut slot = self.shared.0.lock().unwrap_or_else(PoisonError::into_inner);
            *slot = (slot.0 + 1, Some(copy));
        }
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

/// Runs [`Turns::run`] with helpers.
pub fn run<'a>(turns: Turns<'a>, settings: &Settings, search: &mut Search<'a>) -> Result<(), Stop> {
    let cores = thread::available_parallelism().map_or(2, usize::from);
    let helpers = settings.threads.min(cores.max(2)) - 1;
    let (team, shared) = (Arc::new(Team::default()), SharedRegion::default());
    let memory = search.budget.memory;
    search.budget.memory /= helpers + 1;
    let mut lead = Lead { inbox: Inbox::open(team.clone(), search), shared: &shared };
    let outcome = thread::scope(|scope| {
        let _disband = Disband { team: &team, is_lead: true };
        for helper in 1..=helpers {
            let (problem, objective, budget) =
                (search.problem, search.objective, search.budget.clone());
            let (mut local, team, shared) = (turns.local.clone(), &team, &shared);
            // If the system has no thread to give, the solve goes on with fewer.
            let _ = thread::Builder::new().spawn_scoped(scope, move || {
                let _disband = Disband { team, is_lead: false };
                let mut observer = Unobserved;
                let mut search = Search::new(problem, objective, budget, &mut observer);
                let inbox = Inbox::open(team.clone(), &mut search);
                local.reseed(settings.seed.wrapping_add(helper as u64));
                help(local, shared, inbox, &mut search)
            });
        }
        turns.run(Some(&mut lead), search)
    });
    // A helper may have posted since the lead last looked.
    let news = lead.inbox.close(search);
    search.budget.memory = memory;
    outcome.and(news)
}

fn help(
    mut local: LocalSearch,
    shared: &SharedRegion,
    mut inbox: Inbox,
    search: &mut Search,
) -> Result<(), Stop> {
    let (mut region, mut seen) = (None, 0);
    loop {
        let turn = HelperTurn::next(search);
        inbox.deliver(search)?;
        local.run(turn.improving, search)?;
        region = shared.take(&mut seen).or(region);
        // The region may lack tours that are no better than the lead's, so that tour comes first.
        inbox.deliver(search)?;
        if let Some(region) = &mut region {
            region.run(Stage::Tighten, turn.beams, search)?;
            region.run(Stage::Beam, turn.beams, search)?;
            search.raise_bound(region.bound.value())?;
        }
    }
}
