//! A plan under change, which can go back to how it last stood.

use super::trip::{Call, Scratch, Trip};
use crate::fleet::board::Board;
use crate::fleet::{Fleet, Route, Score};
use crate::search::Halt;

/// The owner of a stop that is not served.
pub const NOBODY: usize = usize::MAX;

/// Trips that keep every rule, between one [`Draft::commit`] and the next change.
pub struct Draft<'a> {
    pub fleet: &'a Fleet,
    /// Among them is an idle one of each kind that has a vehicle to spare.
    pub trips: Vec<Trip>,
    /// The trip that serves each node.
    pub owner: Vec<usize>,
    /// The sum of the trips' values.
    pub value: i64,
    /// What the stops that are not served add to that.
    pub absent: Score,
    pub scratch: Scratch,
    /// Where each stop is on the trip that [`Self::is_lawful`] judges.
    positions: Vec<usize>,
    /// The trips changed since the last commit, and each trip as it then stood.
    touched: Vec<usize>,
    saved: Vec<Trip>,
    committed: (i64, Score),
}

impl<'a> Draft<'a> {
    /// The draft of `routes`, which must keep every rule.
    pub fn new(fleet: &'a Fleet, routes: &[Route]) -> Self {
        let mut draft = Self {
            fleet,
            trips: Vec::new(),
            owner: vec![NOBODY; fleet.day.plain.size()],
            value: 0,
            absent: Score::default(),
            scratch: Scratch::default(),
            positions: vec![0; fleet.day.plain.size()],
            touched: Vec::new(),
            saved: Vec::new(),
            committed: (0, Score::default()),
        };
        fleet.stops.iter().for_each(|&stop| draft.absent += fleet.absence(stop));
        for kind in 0..fleet.kinds.len() {
            draft.spare(kind);
        }
        for route in routes {
            if let Some(index) = draft.spare(route.kind) {
                draft.assign(index, &route.stops);
            }
        }
        draft.commit();
        draft
    }

    /// Runs `stage` on a draft of `routes`, and offers the board the result however the stage ends.
    pub fn amend(
        fleet: &'a Fleet,
        routes: &[Route],
        board: &Board,
        stage: impl FnOnce(&mut Self) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let mut draft = Self::new(fleet, routes);
        let outcome = stage(&mut draft);
        board.offer(&draft.routes());
        outcome
    }

    pub fn score(&self) -> Score {
        Score { value: self.value + self.absent.value, ..self.absent }
    }

    pub fn routes(&self) -> Vec<Route> {
        self.trips.iter().filter(|trip| !trip.is_idle()).map(Trip::route).collect()
    }

    #[inline]
    pub fn is_served(&self, stop: usize) -> bool {
        self.owner[stop] != NOBODY
    }

    /// An idle trip of this kind, if it has a vehicle to spare.
    pub fn spare(&mut self, kind: usize) -> Option<usize> {
        self.scratch.work += self.trips.len();
        let mut own = self.trips.iter().enumerate().filter(|(_, trip)| trip.kind == kind);
        let count = own.clone().count();
        own.find(|(_, trip)| trip.is_idle()).map(|(index, _)| index).or_else(|| {
            (count < self.fleet.kinds[kind].count).then(|| {
                self.trips.push(Trip::idle(self.fleet, kind));
                self.saved.push(Trip::default());
                self.trips.len() - 1
            })
        })
    }

    /// Changes the nodes of a trip, and says whether it still keeps its times and loads.
    fn edit(&mut self, index: usize, change: impl FnOnce(&mut Vec<Call>)) -> bool {
        let trip = &mut self.trips[index];
        if !self.touched.contains(&index) {
            self.touched.push(index);
            self.saved[index].copy(trip);
            self.scratch.work += 20 + 2 * trip.len();
        }
        let (was_idle, kind) = (trip.is_idle(), trip.kind);
        self.value -= trip.value;
        change(&mut trip.calls);
        let is_kept = trip.refresh(self.fleet, &mut self.scratch);
        self.value += trip.value;
        if was_idle {
            self.spare(kind);
        }
        is_kept
    }

    fn set_owner(&mut self, stop: usize, owner: usize) {
        match (std::mem::replace(&mut self.owner[stop], owner), owner) {
            (NOBODY, NOBODY) => {}
            (NOBODY, _) => self.absent -= self.fleet.absence(stop),
            (_, NOBODY) => self.absent += self.fleet.absence(stop),
            _ => {}
        }
    }

    /// Puts `stop` before the call at `position`, where it must fit.
    pub fn insert(&mut self, index: usize, position: usize, stop: usize) {
        self.set_owner(stop, index);
        let is_kept = self.edit(index, |calls| calls.insert(position, Call::at(stop)));
        debug_assert!(is_kept, "an insertion does not fit");
    }

    /// Gives a trip these stops, and says whether it keeps its times and loads. Each stop that it
    /// had must be among them or be given to another.
    pub fn assign(&mut self, index: usize, stops: &[usize]) -> bool {
        for &stop in stops {
            self.set_owner(stop, index);
        }
        self.edit(index, |calls| {
            calls.splice(1..calls.len() - 1, stops.iter().map(|&stop| Call::at(stop)));
        })
    }

    /// Takes `removed[first..]` out of a trip. Where the way round was the quicker way, the trip
    /// no longer keeps its times, and all its other stops are taken out and listed too.
    pub fn remove(&mut self, index: usize, removed: &mut Vec<usize>, first: usize) {
        removed[first..].iter().for_each(|&stop| self.set_owner(stop, NOBODY));
        let owner = std::mem::take(&mut self.owner);
        let is_kept = self.edit(index, |calls| {
            let stops = 1..calls.len() - 1;
            calls.extract_if(stops, |call| owner[call.node] == NOBODY).for_each(drop);
        });
        self.owner = owner;
        if !is_kept {
            let first = removed.len();
            removed.extend(self.trips[index].stops());
            self.remove(index, removed, first);
        }
    }

    /// Whether the vehicle of a trip has the skills for its stops, which keep their precedences
    /// and have no relative on another trip.
    pub fn is_lawful(&mut self, index: usize) -> bool {
        let (fleet, trip) = (self.fleet, &self.trips[index]);
        trip.stops().enumerate().for_each(|(position, stop)| self.positions[stop] = position);
        trip.stops().all(|stop| {
            let is_later = |&next: &usize| {
                self.owner[next] != index || self.positions[next] > self.positions[stop]
            };
            self.scratch.work += 2 * fleet.successors[stop].len();
            fleet.kinds[trip.kind].serves[stop]
                && fleet.related(stop).all(|other| [index, NOBODY].contains(&self.owner[other]))
                && fleet.successors[stop].iter().all(is_later)
        })
    }

    /// The trips changed since the last commit that have stops.
    pub fn changed(&self) -> impl Iterator<Item = &Trip> {
        self.touched.iter().map(|&index| &self.trips[index]).filter(|trip| !trip.is_idle())
    }

    pub fn commit(&mut self) {
        self.touched.clear();
        self.committed = (self.value, self.absent);
    }

    /// Goes back to the last commit.
    pub fn undo(&mut self) {
        for &index in &self.touched {
            self.trips[index].stops().for_each(|stop| self.owner[stop] = NOBODY);
        }
        for index in self.touched.drain(..) {
            std::mem::swap(&mut self.trips[index], &mut self.saved[index]);
            self.trips[index].stops().for_each(|stop| self.owner[stop] = index);
        }
        (self.value, self.absent) = self.committed;
    }
}
