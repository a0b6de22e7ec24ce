//! The default method on several threads. The calling thread tunes the bounds; the others search
//! for tours and run beams on its latest completion bounds.

use std::sync::{Mutex, PoisonError};

use super::Settings;
use super::auto::Turns;
use super::region::{Region, Stage};
use super::scheduler::HelperTurn;
use crate::plain::improve::LocalSearch;
use crate::search::{Halt, Inbox, Search, with_helpers};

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
    pub inbox: &'a mut Inbox,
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

/// Runs [`Turns::run`] with helpers.
pub fn run<'a>(turns: Turns<'a>, settings: &Settings, search: &mut Search<'a>) -> Result<(), Halt> {
    let (shared, local) = (SharedRegion::default(), turns.local.clone());
    let helper = |helper: usize, inbox: Inbox, search: &mut Search| {
        let mut local = local.clone();
        local.reseed(settings.seed.wrapping_add(helper as u64));
        help(local, &shared, inbox, search)
    };
    with_helpers(settings.threads, search, helper, |inbox, search| {
        turns.run(Some(&mut Lead { inbox, shared: &shared }), search)
    })
}

fn help(
    mut local: LocalSearch,
    shared: &SharedRegion,
    mut inbox: Inbox,
    search: &mut Search,
) -> Result<(), Halt> {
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
