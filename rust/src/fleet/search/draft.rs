//! A plan under change, which can go back to how it last stood.

use super::scan::Spot;
use super::tour::{Call, Scratch, Tour};
use crate::fleet::board::PlanBoard;
use crate::fleet::{Fleet, Route, Score};
use crate::search::Halt;

/// The owner of a stop that is not served.
pub const NOBODY: usize = usize::MAX;

/// Tours that keep every rule, between one [`Draft::commit`] and the next change.
pub struct Draft<'a> {
    pub fleet: &'a Fleet,
    /// Among them is an idle one of each kind that has a vehicle to spare.
    pub tours: Vec<Tour>,
    /// The tour that serves each node.
    pub owner: Vec<usize>,
    /// The sum of the tours' values.
    pub value: i64,
    /// What the stops that are not served add to that.
    pub absent: Score,
    pub scratch: Scratch,
    /// Where each stop is on the tour that [`Self::is_lawful`] judges.
    positions: Vec<usize>,
    /// The tours changed since the last commit, and each tour as it then stood.
    touched: Vec<usize>,
    saved: Vec<Tour>,
    committed: (i64, Score),
}

impl<'a> Draft<'a> {
    /// The draft of `routes`, which must keep every rule.
    pub fn new(fleet: &'a Fleet, routes: &[Route]) -> Self {
        let mut draft = Self {
            fleet,
            tours: Vec::new(),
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
                draft.assign(index, &fleet.calls(route));
            }
        }
        draft.commit();
        draft
    }

    /// Runs `stage` on a draft of `routes`, and offers the board the result however the stage ends.
    pub fn amend(
        fleet: &'a Fleet,
        routes: &[Route],
        board: &PlanBoard,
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
        self.tours.iter().filter(|tour| !tour.is_idle()).map(Tour::route).collect()
    }

    #[inline]
    pub fn is_served(&self, stop: usize) -> bool {
        self.owner[stop] != NOBODY
    }

    /// An idle tour of this kind, if it has a vehicle to spare.
    pub fn spare(&mut self, kind: usize) -> Option<usize> {
        self.scratch.work += self.tours.len();
        let mut own = self.tours.iter().enumerate().filter(|(_, tour)| tour.kind == kind);
        let count = own.clone().count();
        own.find(|(_, tour)| tour.is_idle()).map(|(index, _)| index).or_else(|| {
            (count < self.fleet.kinds[kind].count).then(|| {
                self.tours.push(Tour::idle(self.fleet, kind));
                self.saved.push(Tour::default());
                self.tours.len() - 1
            })
        })
    }

    /// Changes the nodes of a tour, and says whether it still keeps its times and loads.
    fn edit(&mut self, index: usize, change: impl FnOnce(&mut Tour)) -> bool {
        let tour = &mut self.tours[index];
        if !self.touched.contains(&index) {
            self.touched.push(index);
            self.saved[index].copy(tour);
            self.scratch.work += 20 + 2 * tour.len();
        }
        let (was_idle, kind) = (tour.is_idle(), tour.kind);
        self.value -= tour.value;
        change(tour);
        let is_kept = tour.refresh(self.fleet, &mut self.scratch);
        self.value += tour.value;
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

    /// Puts `stop` at a spot where it must fit.
    pub fn insert(&mut self, index: usize, spot: Spot, stop: usize) {
        self.set_owner(stop, index);
        let is_kept = self.edit(index, |tour| tour.insert(spot, stop));
        debug_assert!(is_kept, "an insertion does not fit");
    }

    /// Gives a tour these nodes between its ends, and says whether it keeps its times and loads.
    /// Each stop that it had must be among them or be given to another.
    pub fn assign(&mut self, index: usize, nodes: &[usize]) -> bool {
        let start = self.tours[index].calls[0].node;
        for &stop in nodes.iter().filter(|&&node| node != start) {
            self.set_owner(stop, index);
        }
        self.edit(index, |Tour { calls, .. }| {
            calls.splice(1..calls.len() - 1, nodes.iter().map(|&node| Call::at(node)));
        })
    }

    /// Takes `removed[first..]` out of a tour. Where the way round was the quicker way, the tour
    /// no longer keeps its times, and all its other stops are taken out and listed too.
    pub fn remove(&mut self, index: usize, removed: &mut Vec<usize>, first: usize) {
        removed[first..].iter().for_each(|&stop| self.set_owner(stop, NOBODY));
        let owner = std::mem::take(&mut self.owner);
        let is_kept = self.edit(index, |Tour { calls, .. }| {
            let (stops, start) = (1..calls.len() - 1, calls[0].node);
            let is_gone = |call: &mut Call| owner[call.node] == NOBODY && call.node != start;
            calls.extract_if(stops, is_gone).for_each(drop);
        });
        self.owner = owner;
        if !is_kept {
            let first = removed.len();
            removed.extend(self.tours[index].stops());
            self.remove(index, removed, first);
        }
    }

    /// Whether the vehicle of a tour may serve its stops, which keep their precedences, and have no
    /// relative on another tour and no partner on another trip.
    pub fn is_lawful(&mut self, index: usize) -> bool {
        let (fleet, tour) = (self.fleet, &self.tours[index]);
        (1..).zip(tour.nodes()).for_each(|(position, stop)| self.positions[stop] = position);
        let trip = |stop: usize| tour.reloads.partition_point(|&at| at < self.positions[stop]);
        tour.stops().all(|stop| {
            let is_later = |&next: &usize| {
                self.owner[next] != index || self.positions[next] > self.positions[stop]
            };
            let is_beside =
                |&other: &usize| self.owner[other] != index || trip(other) == trip(stop);
            self.scratch.work += 2 * fleet.successors[stop].len();
            fleet.kinds[tour.kind].serves[stop]
                && fleet.related(stop).all(|other| [index, NOBODY].contains(&self.owner[other]))
                && fleet.successors[stop].iter().all(is_later)
                && (tour.reloads.is_empty() || fleet.day.partners[stop].iter().all(is_beside))
        })
    }

    /// The tours changed since the last commit that have stops.
    pub fn changed(&self) -> impl Iterator<Item = &Tour> {
        self.touched.iter().map(|&index| &self.tours[index]).filter(|tour| !tour.is_idle())
    }

    pub fn commit(&mut self) {
        self.touched.clear();
        self.committed = (self.value, self.absent);
    }

    /// Goes back to the last commit.
    pub fn undo(&mut self) {
        for &index in &self.touched {
            self.tours[index].stops().for_each(|stop| self.owner[stop] = NOBODY);
        }
        for index in self.touched.drain(..) {
            std::mem::swap(&mut self.tours[index], &mut self.saved[index]);
            self.tours[index].stops().for_each(|stop| self.owner[stop] = index);
        }
        (self.value, self.absent) = self.committed;
    }
}
