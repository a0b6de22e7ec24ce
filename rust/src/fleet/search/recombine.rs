//! Better plans from the routes of many good ones, by a depth-first search of their pool.

use crate::fleet::board::PlanBoard;
use crate::fleet::pool::{Aim, Column, Pool};
use crate::fleet::{Fleet, Route};
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// The search recurses once for each route or absence, so with more stops it could run out of stack.
const MOST_STOPS: usize = 1000;

/// The routes that one thread has seen.
pub struct Recombiner<'a> {
    fleet: &'a Fleet,
    pool: Pool<'a>,
    /// The most columns that the memory allows.
    room: usize,
    /// The bytes that the lists of the search may take, beside the pool.
    memory: usize,
}

impl<'a> Recombiner<'a> {
    pub fn new(fleet: &'a Fleet, memory: usize) -> Self {
        let absence = |stop: usize| {
            let price = fleet.prices.skip[stop].filter(|_| !fleet.is_required[stop]);
            price.map_or(f64::INFINITY, |price| price as f64)
        };
        let room =
            (memory / (200 + 2 * fleet.stops.len())).min(TUNING.fleet.pool * fleet.stops.len());
        Self { fleet, pool: Pool::new(fleet, &fleet.demands.routes, absence), room, memory }
    }

    /// Notes a route of a good plan, and returns the work.
    pub fn note(
        &mut self,
        kind: usize,
        stops: impl Iterator<Item = usize> + Clone,
        reloads: &[usize],
        value: i64,
    ) -> usize {
        let mut work = 30 + 2 * stops.size_hint().1.unwrap_or(0);
        if self.pool.columns().len() > self.room {
            // The older half is from when the plans were worse.
            let mut ages = (0..=self.room).rev();
            work += self.pool.retain(|_| ages.next() < Some(self.room / 2));
        }
        self.pool.add(kind, stops, reloads, value as f64);
        work
    }

    /// Offers the board each better plan that it finds.
    pub fn run(&mut self, board: &PlanBoard, search: &mut Search) -> Result<(), Halt> {
        let (fleet, best) = (self.fleet, board.best());
        if best.score.missing > 0 || fleet.stops.len() > MOST_STOPS {
            return Ok(());
        }
        for route in &best.routes {
            let value = fleet.route_value(route).unwrap_or(fleet.ceiling);
            self.pool.add(route.kind, route.stops.iter().copied(), &route.reloads, value as f64);
        }
        let value = best.score.value as f64;
        let aim = Aim { target: value, reach: TUNING.fleet.good * value, rise: value };
        let base = self.pool.ascend(TUNING.fleet.steps, aim, search)?;
        search.charge(self.pool.trim(self.room / 4) + 50 * self.pool.columns().len())?;
        let (duals, columns) = (self.pool.duals(), self.pool.columns());
        let choice = |column| Choice { column, reduced_cost: duals.reduced_cost(column) };
        let mut choices: Vec<_> = columns.iter().map(choice).collect();
        choices.sort_by(|a, b| a.reduced_cost.total_cmp(&b.reduced_cost));
        let absence = |stop: usize| self.pool.absence(stop) - duals.stops[stop];
        let mut tree = Tree {
            fleet,
            board,
            base,
            cutoff: value - base - 0.5,
            absences: (0..duals.stops.len()).map(absence).collect(),
            is_decided: vec![false; duals.stops.len()],
            tallies: vec![(0.0, 0); duals.stops.len()],
            chosen: Vec::new(),
            room: self.memory / size_of::<Choice>(),
        };
        tree.descend(&choices, 0.0, search)
    }
}

#[derive(Clone, Copy)]
struct Choice<'a> {
    column: &'a Column,
    reduced_cost: f64,
}

struct Tree<'a> {
    fleet: &'a Fleet,
    board: &'a PlanBoard<'a>,
    /// A plan's value is at least this plus the reduced cost of its routes and absences.
    base: f64,
    /// The reduced cost of a better plan is less.
    cutoff: f64,
    /// The reduced cost of leaving out each node.
    absences: Vec<f64>,
    is_decided: Vec<bool>,
    /// For each node, the least share of a reduced cost that deciding it adds, and its choices.
    tallies: Vec<(f64, u32)>,
    chosen: Vec<&'a Column>,
    /// How many more choices the memory allows in the lists of the open branches.
    room: usize,
}

impl<'a> Tree<'a> {
    /// Decides the stop that has the fewest `choices`, which are in order of their reduced cost.
    fn descend(
        &mut self,
        choices: &[Choice<'a>],
        reduced_cost: f64,
        search: &mut Search,
    ) -> Result<(), Halt> {
        let open = || self.fleet.stops.iter().copied().filter(|&stop| !self.is_decided[stop]);
        open().for_each(|stop| self.tallies[stop] = (self.absences[stop], 0));
        let mut work = 20 + 3 * self.tallies.len();
        for Choice { column, reduced_cost } in choices {
            let share = reduced_cost / column.stops.len() as f64;
            for &stop in &column.stops {
                let tally = &mut self.tallies[usize::from(stop)];
                *tally = (if share < tally.0 { share } else { tally.0 }, tally.1 + 1);
            }
            work += 10 + 2 * column.stops.len();
        }
        search.charge(work)?;
        let Some(stop) = open().min_by_key(|&stop| self.tallies[stop].1) else {
            return self.offer(search);
        };
        if reduced_cost + open().map(|stop| self.tallies[stop].0).sum::<f64>() >= self.cutoff {
            return Ok(());
        }
        // This branch copies its choices once, and most of them again for the branch below it.
        let Some(room) = self.room.checked_sub(2 * choices.len()) else { return Ok(()) };
        let outer = std::mem::replace(&mut self.room, room);
        let (own, others): (Vec<Choice>, Vec<Choice>) =
            choices.iter().partition(|choice| choice.column.stops.contains(&(stop as u16)));
        let mut rest = Vec::new();
        for Choice { column, reduced_cost: more } in own {
            let used = self.chosen.iter().filter(|other| other.kind == column.kind).count();
            let left = self.cutoff - reduced_cost - more;
            if left <= 0.0 || used == self.fleet.kinds[column.kind].count {
                continue;
            }
            self.decide(column, true);
            let cheap = &others[..others.partition_point(|other| other.reduced_cost < left)];
            let is_free = |other: &&Choice| {
                // Up to 128 nodes, signatures that meet mean a common stop.
                other.column.signature & column.signature == 0
                    || self.tallies.len() > 128
                        && other
                            .column
                            .stops
                            .iter()
                            .all(|&stop| !self.is_decided[usize::from(stop)])
            };
            rest.clear();
            rest.extend(cheap.iter().filter(is_free));
            search.charge(20 + 3 * cheap.len())?;
            self.chosen.push(column);
            self.descend(&rest, reduced_cost + more, search)?;
            self.chosen.pop();
            self.decide(column, false);
        }
        if reduced_cost + self.absences[stop] < self.cutoff {
            self.is_decided[stop] = true;
            self.descend(&others, reduced_cost + self.absences[stop], search)?;
            self.is_decided[stop] = false;
        }
        self.room = outer;
        Ok(())
    }

    fn decide(&mut self, column: &Column, is_decided: bool) {
        column.stops.iter().for_each(|&stop| self.is_decided[usize::from(stop)] = is_decided);
    }

    fn offer(&mut self, search: &mut Search) -> Result<(), Halt> {
        let route = |column: &&Column| Route {
            kind: column.kind,
            stops: column.stops.iter().map(|&stop| stop.into()).collect(),
            reloads: column.reloads.to_vec(),
        };
        let routes: Vec<_> = self.chosen.iter().map(route).collect();
        // The pool does not know that a precedence ties its stops to one vehicle.
        if self.fleet.score(&routes).is_some_and(|score| score < self.board.score()) {
            self.board.offer(&routes);
            self.cutoff = self.board.score().value as f64 - self.base - 0.5;
        }
        search.charge(self.fleet.scoring_work(routes.len()))
    }
}
