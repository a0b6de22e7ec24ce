//! The exact search for small fleets: list the best route for each set of stops, then choose.

mod listing;
mod partition;

use super::board::Board;
use super::{Fleet, Route};
use crate::search::{Search, Stop};
use listing::{Column, Listing};

/// A set of stops, by their places in [`Fleet::stops`].
type Set = u64;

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
    /// A listing for each kind that has been begun.
    listings: Vec<Listing<'a>>,
    is_too_large: bool,
}

impl<'a> Exact<'a> {
    pub fn new(fleet: &'a Fleet) -> Self {
        Self { fleet, listings: Vec::new(), is_too_large: fleet.stops.len() > Set::BITS as usize }
    }

    pub fn is_worth_trying(&self) -> bool {
        !self.is_too_large
    }

    /// Gives the board the best plan, complete or not, and its proof. It returns false if the
    /// memory does not suffice.
    pub fn run(&mut self, board: &Board, search: &mut Search) -> Result<bool, Stop> {
        // The rest is for growing vectors, for choosing and for the other stages.
        let mut memory = search.budget.memory / 8;
        for kind in 0..self.fleet.kinds.len() {
            if kind == self.listings.len() {
                self.listings.push(Listing::new(self.fleet, kind));
            }
            if !self.listings[kind].complete(memory, search)? {
                (self.listings, self.is_too_large) = (Vec::new(), true);
                return Ok(false);
            }
            memory = memory.saturating_sub(self.listings[kind].bytes());
        }
        let route = |column: &Column| Route {
            kind: column.kind,
            stops: self.listings[column.kind].stops(column),
        };
        let columns: Vec<_> = self.listings.iter().flat_map(Listing::columns).collect();
        let offer = |chosen: &[&Column]| {
            board.offer(&chosen.iter().map(|column| route(column)).collect::<Vec<_>>());
        };
        let best = partition::best(self.fleet, &columns, board.score(), offer, search)?;
        board.raise_bound(if best.missing == 0 { best.value } else { self.fleet.ceiling + 1 });
        Ok(true)
    }
}
