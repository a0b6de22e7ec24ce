//! Iterated local search: runs a [`Walk`] in annealing cycles and keeps it in touch with the
//! incumbent.
//!
//! The walk always lowers weight plus penalised time warp. Under makespan and duration the end's
//! deadline is set short of the incumbent, so any route without warp is an improvement.

use fastrand::Rng;

use super::neighbours::Neighbours;
use super::route::Route;
use super::walk::Walk;
use crate::model::Objective;
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// A local search that can pause between rounds.
#[derive(Clone, Debug)]
pub struct LocalSearch<'a> {
    /// No better tour leaves later than the first of these, or ends sooner than the second.
    pub extremes: (i64, i64),
    walk: Walk<'a>,
    /// The travel and the value of the incumbent when the walk last looked.
    known: Option<(i64, i64)>,
    /// The rounds done in this annealing cycle.
    round: usize,
    /// The rounds that it lasts.
    cycle: usize,
}

impl<'a> LocalSearch<'a> {
    /// A search from `tour`, which must honour the precedences, under `windows`.
    pub fn new(
        tour: &[usize],
        windows: Vec<(i64, i64)>,
        neighbours: Neighbours,
        seed: u64,
        search: &Search<'a>,
    ) -> Self {
        let n = tour.len();
        let extremes = (windows[0].1, windows[n - 1].0);
        let route = Route::new(search.problem, search.weights(), windows, tour);
        let walk = Walk::new(route, neighbours, seed, search);
        Self {
            extremes,
            walk,
            known: None,
            round: 0,
            cycle: (TUNING.local.cycle * n as f64) as usize,
        }
    }

    /// Changes the random choices from here on.
    pub fn reseed(&mut self, seed: u64) {
        self.walk.rng = Rng::with_seed(seed);
    }

    /// Inserts afresh the stops whose windows say little about their place in the tour.
    pub fn place_free_stops(&mut self, search: &mut Search) -> Result<(), Halt> {
        let windows = self.walk.descent.route.windows.clone();
        let day = windows[windows.len() - 1].1;
        self.walk.rebuild(|node| 2 * (windows[node].1 - windows[node].0) < day, search)?;
        search.offer(&self.walk.descent.route.nodes).map(drop)
    }

    /// Searches for about `effort` work.
    pub fn run(&mut self, effort: u64, search: &mut Search) -> Result<(), Halt> {
        self.run_while(effort, |_| true, search)
    }

    /// Searches until there is a tour, for up to about `effort` work.
    pub fn seek(&mut self, effort: u64, search: &mut Search) -> Result<(), Halt> {
        self.run_while(effort, |this| this.known.is_none(), search)
    }

    fn run_while(
        &mut self,
        effort: u64,
        goes_on: impl Fn(&Self) -> bool,
        search: &mut Search,
    ) -> Result<(), Halt> {
        if search.problem.size() < 4 {
            return search.offer(&self.walk.descent.route.nodes).map(drop);
        }
        let until = search.budget.work() + effort;
        if self.follow_incumbent(search) && self.round > 0 {
            self.return_to_incumbent(search);
        }
        self.settle(search)?;
        if search.best().is_none() && self.round == 0 {
            // A descent that counts lateness alone is the quickest way to a first tour.
            self.press(TUNING.penalty.most, 0, search)?;
        }
        self.rounds(until, goes_on, search)
    }

    /// Joins `part`, the beginning or the end of a shorter route, to the incumbent's order of
    /// the other stops, and searches from there for up to `effort` work.
    pub fn restart_from(
        &mut self,
        part: &[usize],
        departure: i64,
        effort: u64,
        search: &mut Search,
    ) -> Result<(), Halt> {
        let (Some(best), Some(span)) = (search.best(), search.span_limit()) else { return Ok(()) };
        let mut in_part = vec![false; best.tour.len()];
        for &node in part {
            in_part[node] = true;
        }
        let rest: Vec<_> = best.tour.iter().copied().filter(|&node| !in_part[node]).collect();
        let tour = if part[0] == 0 { [part, &rest] } else { [&rest, part] }.concat();
        self.follow_incumbent(search);
        let until = search.budget.work() + effort;
        self.set_frame(departure, span);
        self.walk.jump(&search.problem.honour_precedences(&tour));
        self.press(2.0 * TUNING.penalty.first, until, search)
    }

    /// Runs one short, cool cycle from `order`, which may be late. Its own walk stays where it is.
    pub fn explore(&self, order: &[usize], search: &mut Search) -> Result<(), Halt> {
        let rounds = (TUNING.local.scouting * order.len() as f64) as usize;
        let cycle = (rounds as f64 / TUNING.local.scouts_heat) as usize + 1;
        let mut scout = Self { round: cycle - 1 - rounds, cycle, ..self.clone() };
        scout.reseed(search.budget.work());
        search.charge(300 * order.len())?;
        scout.follow_incumbent(search);
        scout.walk.jump(&search.problem.honour_precedences(order));
        scout.walk.descent.wake_all();
        scout.settle(search)?;
        scout.rounds(u64::MAX, |scout| scout.round + 1 < cycle, search)
    }

    /// Descends at a high price of lateness, and walks on until `until` or a better tour.
    fn press(&mut self, price: f64, until: u64, search: &mut Search) -> Result<(), Halt> {
        let known = self.known;
        let penalty = std::mem::replace(&mut self.walk.descent.penalty, price * self.walk.par);
        self.walk.descent.wake_overdue();
        self.settle(search)?;
        self.rounds(until, |this| this.known == known, search)?;
        self.walk.descent.penalty = penalty;
        Ok(())
    }

    /// Walks until `until` work is done or `goes_on` fails.
    fn rounds(
        &mut self,
        until: u64,
        goes_on: impl Fn(&Self) -> bool,
        search: &mut Search,
    ) -> Result<(), Halt> {
        while search.budget.work() < until && goes_on(self) {
            self.round += 1;
            if self.round >= self.cycle {
                (self.round, self.cycle) =
                    (0, (TUNING.local.cycle_growth * self.cycle as f64).ceil() as usize);
                if self.walk.rng.bool() {
                    self.return_to_incumbent(search);
                }
            }
            if self.round.is_multiple_of(TUNING.local.aim_rounds) {
                self.aim(search);
            }
            let cooling = 1.0 - self.round as f64 / self.cycle as f64;
            if self
                .walk
                .step(TUNING.local.temperature * self.walk.neighbours.spread * cooling, search)?
            {
                self.offer(search)?;
            }
        }
        Ok(())
    }

    fn return_to_incumbent(&mut self, search: &Search) {
        if let Some(best) = search.best() {
            self.walk.jump(&best.tour);
        }
    }

    fn settle(&mut self, search: &mut Search) -> Result<(), Halt> {
        let outcome = self.walk.settle(search);
        // A first descent is long, and what it has gained when a limit ends it is worth keeping.
        if matches!(outcome, Ok(()) | Err(Halt::WorkLimit | Halt::TimeLimit)) {
            self.offer(search)?;
        }
        outcome
    }

    /// Offers the walk's route, unless it is plainly no better than the incumbent.
    fn offer(&mut self, search: &mut Search) -> Result<(), Halt> {
        let route = &self.walk.descent.route;
        let may_be_better = match search.minimising() {
            _ if self.known.is_none() => true,
            Objective::Travel => route.time_warp() == 0 && route.weight <= search.cutoff(),
            _ => route.inner_warp() == 0,
        };
        if may_be_better {
            search.offer(&route.nodes)?;
        }
        self.follow_incumbent(search);
        Ok(())
    }

    /// Catches up with the incumbent, and says whether it had changed.
    fn follow_incumbent(&mut self, search: &Search) -> bool {
        let identity =
            search.best().map(|best| (best.totals.travel, best.totals.value(search.objective)));
        let has_changed = std::mem::replace(&mut self.known, identity) != identity;
        if has_changed {
            self.aim(search);
        }
        has_changed
    }

    /// Under makespan and duration, picks a departure and a deadline that only a better tour meets.
    fn aim(&mut self, search: &Search) {
        let (Some(best), Some(span)) = (search.best(), search.span_limit()) else { return };
        let rng = &mut self.walk.rng;
        let departure =
            if search.objective == Objective::Duration { best.totals.departure } else { 0 };
        if search.minimising() == Objective::Travel {
            return self.set_frame(departure, span);
        }
        // With no waiting, less travel is a shorter route, and needs no deadline to ask for it.
        if search.weights().along(&best.tour) > span {
            return self.set_frame(departure, search.problem.horizon);
        }
        // A shorter route either leaves later or ends sooner. Asking for more than the least
        // improvement gives the penalty something to pull on.
        let (head, tail) = (self.extremes.0 - departure, best.totals.makespan - self.extremes.1);
        let later = head > 0 && (tail <= 0 || rng.bool());
        let room = (if later { head } else { tail }).min(span + 1 - search.lower_bound()).max(1);
        let cut = ((room as f64 * rng.f64() * rng.f64()) as i64 + 1).min(room);
        self.set_frame(departure + if later { cut } else { 0 }, span + 1 - cut);
    }

    fn set_frame(&mut self, departure: i64, span: i64) {
        let problem = self.walk.descent.route.problem;
        let deadline = (departure + span).min(problem.close[problem.end()]);
        self.walk.descent.route.set_frame(departure, deadline);
        self.walk.descent.work += 12 * problem.size();
    }
}
