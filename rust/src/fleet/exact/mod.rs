//! The exact search: list the best route for each set of stops that could be in a better plan, then
//! choose among them.

mod listing;
mod partition;
#[cfg(test)]
mod tests;

use super::board::PlanBoard;
use super::bound::Sieve;
use super::{Fleet, Score};
use crate::search::{Halt, Search};
use listing::{Column, Listing};

/// A set of stops, by their places in [`Fleet::stops`].
type Set = u128;

fn members(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let member = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(member)
    })
}

/// The set of the stops among `nodes`.
fn set_of(fleet: &Fleet, nodes: impl IntoIterator<Item = usize>) -> Set {
    let places = nodes.into_iter().filter_map(|node| fleet.stops.binary_search(&node).ok());
    places.fold(0, |set, place| set | 1 << place)
}

/// An exact search that can pause.
pub struct Exact<'a> {
    fleet: &'a Fleet,
    /// Without one, every route is listed.
    sieve: Option<Sieve<'a>>,
    /// A listing for each kind that has been begun.
    listings: Vec<Listing<'a>>,
    /// The board's score when the listings last outgrew the memory.
    failed_at: Option<Score>,
}

impl<'a> Exact<'a> {
    /// A `sieve` is of use only once the board has a complete plan.
    pub fn new(fleet: &'a Fleet, sieve: Option<Sieve<'a>>) -> Self {
        Self { fleet, sieve, listings: Vec::new(), failed_at: None }
    }

    /// Whether a set can hold the stops.
    pub fn fits(fleet: &Fleet) -> bool {
        fleet.stops.len() <= Set::BITS as usize
    }

    pub fn is_sieved(&self) -> bool {
        self.sieve.is_some()
    }

    /// A better plan makes a sieve finer, which is worth another try.
    pub fn is_worth_trying(&self, board: &PlanBoard) -> bool {
        Self::fits(self.fleet)
            && self.failed_at.is_none_or(|score| self.is_sieved() && board.score() < score)
    }

    /// Gives the board the best plan, complete or not, and its proof. It returns false if the
    /// memory does not suffice.
    pub fn run(&mut self, board: &PlanBoard, search: &mut Search) -> Result<bool, Halt> {
        // The rest is for growing vectors, for choosing and for the other stages.
        let mut memory = search.budget.memory / 8;
        let known = board.score();
        let sieve = self.sieve.as_ref().filter(|_| known.missing == 0);
        for kind in 0..self.fleet.kinds.len() {
            if kind == self.listings.len() {
                self.listings.push(Listing::new(self.fleet, kind));
            }
            if !self.listings[kind].complete(
                sieve.map(|sieve| (sieve, known.value)),
                memory,
                search,
            )? {
                (self.listings, self.failed_at) = (Vec::new(), Some(known));
                return Ok(false);
            }
            memory = memory.saturating_sub(self.listings[kind].bytes());
        }
        let route = |column: &Column| self.listings[column.kind].route(column);
        let columns: Vec<_> = self.listings.iter().flat_map(Listing::columns).collect();
        let offer = |chosen: &[&Column]| {
            board.offer(&chosen.iter().map(|column| route(column)).collect::<Vec<_>>());
        };
        let zeros = || (vec![0; self.fleet.day.plain.size()], vec![0; self.fleet.kinds.len()]);
        let duals = sieve.map_or_else(zeros, Sieve::duals);
        let best = partition::best(self.fleet, &columns, known, duals, offer, search)?;
        board.raise_bound(if best.missing == 0 { best.value } else { self.fleet.ceiling + 1 });
        Ok(true)
    }
}
