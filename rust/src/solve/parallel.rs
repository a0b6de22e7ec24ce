//! The default method on several threads. The calling thread tunes the bounds; the others search
//! for tours and run beams on its latest guide.

use std::sync::{Arc, Mutex, PoisonError};
use std::thread;

use super::Settings;
use super::auto::{self, Start};
use super::region::Region;
use crate::improve::LocalSearch;
use crate::search::{Inbox, Search, Stop, Team, Unobserved};

/// A helper's beams get this many times the effort of its local search.
const BEAM_RATIO: u64 = 6;

/// The lead's latest region, and how many it has posted. It holds every tour within the cutoff.
#[derive(Default)]
pub struct Handout(Mutex<(usize, Option<Region>)>);

impl Handout {
    /// Replaces the region.
    pub fn post(&self, region: Region) {
        let mut slot = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        *slot = (slot.0 + 1, Some(region));
    }

    /// The region, if it is newer than number `seen`, which is brought up to date.
    fn take(&self, seen: &mut usize) -> Option<Region> {
        let slot = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        (std::mem::replace(seen, slot.0) != slot.0).then(|| slot.1.clone()).flatten()
    }
}

/// Disbands the team however the lead's work ends.
struct Disband<'a>(&'a Team);

impl Drop for Disband<'_> {
    fn drop(&mut self) {
        self.0.disband();
    }
}

/// Runs [`auto::take_turns`] with helpers.
pub fn run<'a>(start: Start<'a>, settings: &Settings, search: &mut Search<'a>) -> Result<(), Stop> {
    let cores = thread::available_parallelism().map_or(2, usize::from);
    let helpers = settings.threads.min(cores.max(2)) - 1;
    let (team, handout) = (Arc::new(Team::default()), Handout::default());
    let memory = search.budget.memory;
    search.budget.memory /= helpers + 1;
    let mut inbox = Inbox::open(team.clone(), search);
    let outcome = thread::scope(|scope| {
        let _disband = Disband(&team);
        for helper in 1..=helpers {
            let (problem, objective, budget) =
                (search.problem, search.objective, search.budget.clone());
            let (mut local, team, handout) = (start.local.clone(), team.clone(), &handout);
            // If the system has no thread to give, the solve goes on with fewer.
            let _ = thread::Builder::new().spawn_scoped(scope, move || {
                let mut observer = Unobserved;
                let mut search = Search::new(problem, objective, budget, &mut observer);
                let inbox = Inbox::open(team, &mut search);
                local.reseed(settings.seed.wrapping_add(helper as u64));
                help(local, handout, inbox, &mut search)
            });
        }
        auto::take_turns(start, Some((&handout, &mut inbox)), search)
    });
    // A helper may have posted since the lead last looked.
    let news = inbox.close(search);
    search.budget.memory = memory;
    outcome.and(news)
}

fn help(
    mut local: LocalSearch,
    handout: &Handout,
    mut inbox: Inbox,
    search: &mut Search,
) -> Result<(), Stop> {
    let mut effort = auto::first_effort(search);
    let (mut region, mut seen) = (None, 0);
    loop {
        local.run(effort / BEAM_RATIO, search)?;
        region = handout.take(&mut seen).or(region);
        // The region may lack tours that are no better than the lead's, so that tour comes first.
        inbox.deliver(search)?;
        if let Some(region) = &mut region {
            region.tighten(effort, search)?;
            region.explore(effort, search)?;
            search.raise_bound(region.bound)?;
        }
        effort = effort.max(search.budget.work() / 4);
    }
}
