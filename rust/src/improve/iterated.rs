//! Iterated local search: runs a [`Walk`] in annealing cycles and keeps it in touch with the
//! incumbent.
//!
//! The walk always lowers weight plus penalised time warp. Under makespan and duration the end's
//! deadline is set short of the incumbent, so any route without warp is an improvement.

use fastrand::Rng;

use super::neighbours::{Neighbours, SMALL};
use super::population::Population;
use super::route::{Piece, Route};
use super::splice::splice;
use super::walk::Walk;
use crate::model::Objective;
use crate::search::{Search, Stop};

/// Rounds per node in the first annealing cycle, how much longer each cycle is than the last, and
/// how often it starts from the incumbent. Small instances do best with many short cycles from
/// fresh tours.
const SMALL_CYCLES: (f64, f64, f64) = (0.7, 1.2, 0.2);
const LARGE_CYCLES: (f64, f64, f64) = (2.5, 1.5, 0.5);
/// The temperature at the start of a cycle, in typical steps from one neighbour to a later one.
const TEMPERATURE: f64 = 0.9;
/// A population runs past this many nodes if the windows allow this share of the arcs.
const LOOSE: (usize, f64) = (50, 0.8);
/// The population's share of the effort, and its penalty as a multiple of par.
const POPULATION_SHARE: f64 = 0.7;
const POPULATION_PENALTY: f64 = 1.0;
/// The penalty that keeps a graft from being undone, as a multiple of par.
const GRAFT_PENALTY: f64 = 20.0;
/// Rounds between two choices of deadline, the share of them that set none, and how strongly the
/// rest favour a small improvement.
const AIM_ROUNDS: usize = 150;
const NO_DEADLINE_SHARE: f64 = 0.1;
const AIM_MODESTY: f64 = 1.4;

/// A local search that can pause between rounds.
#[derive(Clone, Debug)]
pub struct LocalSearch<'a> {
    /// No better tour leaves later than the first of these, or ends sooner than the second.
    pub extremes: (i64, i64),
    walk: Walk<'a>,
    /// The incumbent, into which the better stretches of the walk are spliced.
    elite: Route<'a>,
    /// The travel and the value of the incumbent that `elite` holds.
    known: Option<(i64, i64)>,
    population: Option<Population>,
    /// Rounds done in this annealing cycle, and the number that it lasts.
    cycle: (usize, usize),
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
        let is_loose =
            n > LOOSE.0 && neighbours.allowed.count() as f64 > LOOSE.1 * ((n - 2) * (n - 2)) as f64;
        let extremes = (windows[0].1, windows[n - 1].0);
        let route = Route::new(search.problem, search.weights(), windows, tour);
        Self {
            extremes,
            walk: Walk::new(route.clone(), neighbours, seed, search),
            elite: route,
            known: None,
            population: is_loose.then(Population::default),
            cycle: (
                0,
                (if n < SMALL { SMALL_CYCLES.0 } else { LARGE_CYCLES.0 } * n as f64) as usize,
            ),
        }
    }

    /// The arcs that moves may add.
    pub fn neighbours(&mut self) -> &mut Neighbours {
        &mut self.walk.neighbours
    }

    /// Changes the random choices from here on.
    pub fn reseed(&mut self, seed: u64) {
        self.walk.rng = Rng::with_seed(seed);
    }

    /// Inserts afresh the stops whose windows say little about their place in the tour.
    pub fn place_free_stops(&mut self, search: &mut Search) -> Result<(), Stop> {
        let windows = &self.elite.windows;
        let day = windows[windows.len() - 1].1;
        self.walk.rebuild(|node| 2 * (windows[node].1 - windows[node].0) < day, search)?;
        search.offer(&self.walk.descent.route.nodes).map(drop)
    }

    /// Searches for about `effort` work.
    pub fn run(&mut self, effort: u64, search: &mut Search) -> Result<(), Stop> {
        self.run_while(effort, |_| true, search)
    }

    /// Searches until there is a tour, for up to about `effort` work.
    pub fn seek(&mut self, effort: u64, search: &mut Search) -> Result<(), Stop> {
        self.run_while(effort, |this| this.known.is_none(), search)
    }

    fn run_while(
        &mut self,
        effort: u64,
        goes_on: impl Fn(&Self) -> bool,
        search: &mut Search,
    ) -> Result<(), Stop> {
        if self.elite.nodes.len() < 4 {
            return search.offer(&self.elite.nodes).map(drop);
        }
        let until = search.budget.work() + effort;
        self.evolve((POPULATION_SHARE * effort as f64) as u64, search)?;
        if self.follow_incumbent(search) && self.cycle.0 > 0 {
            self.walk.jump(&self.elite.nodes);
        }
        self.settle(search)?;
        if search.best().is_none() && self.cycle.0 == 0 {
            self.press(search)?;
        }
        self.rounds(until, goes_on, search)
    }

    /// Joins `stub`, the beginning or the end of a shorter route, to the incumbent's order of
    /// the other stops, and searches from there for up to `effort` work.
    pub fn graft(
        &mut self,
        stub: &[usize],
        departure: i64,
        effort: u64,
        search: &mut Search,
    ) -> Result<(), Stop> {
        let (Some(best), Some(span)) = (search.best(), search.span_limit()) else { return Ok(()) };
        let mut in_stub = vec![false; best.tour.len()];
        for &node in stub {
            in_stub[node] = true;
        }
        let rest: Vec<_> = best.tour.iter().copied().filter(|&node| !in_stub[node]).collect();
        let tour = if stub[0] == 0 { [stub, &rest] } else { [&rest, stub] }.concat();
        self.follow_incumbent(search);
        let (known, until) = (self.known, search.budget.work() + effort);
        self.set_frame(departure, span);
        self.walk.jump(&search.problem.honour_precedences(&tour));
        let penalty =
            std::mem::replace(&mut self.walk.descent.penalty, GRAFT_PENALTY * self.walk.par);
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
    ) -> Result<(), Stop> {
        while search.budget.work() < until && goes_on(self) {
            self.cycle.0 += 1;
            if self.cycle.0 >= self.cycle.1 {
                self.begin_cycle(search)?;
            }
            if self.cycle.0.is_multiple_of(AIM_ROUNDS) {
                self.aim(search);
            }
            let cooling = 1.0 - self.cycle.0 as f64 / self.cycle.1 as f64;
            if let Some(changed) =
                self.walk.step(TEMPERATURE * self.walk.neighbours.spread * cooling, search)?
            {
                self.offer(Some(changed), search)?;
            }
        }
        Ok(())
    }

    fn begin_cycle(&mut self, search: &mut Search) -> Result<(), Stop> {
        let is_small = self.elite.nodes.len() < SMALL;
        let (_, growth, from_incumbent) = if is_small { SMALL_CYCLES } else { LARGE_CYCLES };
        self.cycle = (0, (growth * self.cycle.1 as f64).ceil() as usize);
        if self.known.is_some() && self.walk.rng.f64() < from_incumbent {
            self.walk.jump(&self.elite.nodes);
        } else if self.known.is_some() && is_small {
            self.walk.rebuild(|_| false, search)?;
            self.settle(search)?;
        }
        Ok(())
    }

    /// Works on the population for about `effort`, once the solve is old enough to afford one.
    fn evolve(&mut self, effort: u64, search: &mut Search) -> Result<(), Stop> {
        let affordable = self.known.is_some()
            && search.budget.work() > (self.elite.nodes.len() as u64).pow(3) / 2;
        let Some(population) = self.population.as_mut().filter(|_| affordable) else {
            return Ok(());
        };
        let Walk { descent, neighbours, rng, par, .. } = &mut self.walk;
        let until = search.budget.work() + effort;
        let penalty = std::mem::replace(&mut descent.penalty, POPULATION_PENALTY * *par);
        while search.budget.work() < until {
            population.step(descent, neighbours, rng, search)?;
        }
        descent.penalty = penalty;
        self.walk.reload();
        Ok(())
    }

    /// Descends under ever higher penalties, which is the quickest way to a first tour.
    fn press(&mut self, search: &mut Search) -> Result<(), Stop> {
        let penalty = self.walk.descent.penalty;
        for factor in [10.0, 100.0] {
            self.walk.descent.penalty = factor * penalty;
            self.walk.descent.wake_overdue();
            self.settle(search)?;
        }
        self.walk.descent.penalty = penalty;
        Ok(())
    }

    fn settle(&mut self, search: &mut Search) -> Result<(), Stop> {
        self.walk.settle(search)?;
        self.offer(None, search)
    }

    /// Offers the walk's route, or else what is good in the stretch that has `changed`.
    fn offer(&mut self, changed: Option<Piece>, search: &mut Search) -> Result<(), Stop> {
        let descent = &mut self.walk.descent;
        let route = &descent.route;
        let may_be_better = match search.minimising() {
            _ if self.known.is_none() => true,
            Objective::Travel => route.time_warp() == 0 && route.weight < self.elite.weight,
            _ => route.inner_warp() == 0,
        };
        let is_better = may_be_better && search.offer(&route.nodes)?;
        if let Some(changed) = changed.filter(|_| !is_better && self.known.is_some())
            && splice(&mut self.elite, route, changed, &mut descent.work)
            && !search.offer(&self.elite.nodes)?
        {
            // Lighter, but no better under the objective.
            self.known = None;
        }
        self.follow_incumbent(search);
        Ok(())
    }

    /// Catches up with the incumbent, and says whether it had changed.
    fn follow_incumbent(&mut self, search: &Search) -> bool {
        let Some(best) = search.best() else { return false };
        let identity = Some((best.totals.travel, best.totals.value(search.objective)));
        let has_changed = std::mem::replace(&mut self.known, identity) != identity;
        if has_changed {
            self.elite.load(&best.tour);
            self.walk.descent.work += 12 * best.tour.len();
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
        if search.weights().along(&best.tour) > span || rng.f64() < NO_DEADLINE_SHARE {
            return self.set_frame(departure, search.problem.horizon);
        }
        // A shorter route either leaves later or ends sooner. Asking for more than the least
        // improvement gives the penalty something to pull on.
        let (head, tail) = (self.extremes.0 - departure, best.totals.makespan - self.extremes.1);
        let later = head > 0 && (tail <= 0 || rng.bool());
        let room = (if later { head } else { tail }).min(span + 1 - search.lower_bound()).max(1);
        let cut = ((room as f64 * rng.f64().powf(AIM_MODESTY)) as i64 + 1).min(room);
        self.set_frame(departure + if later { cut } else { 0 }, span + 1 - cut);
    }

    fn set_frame(&mut self, departure: i64, span: i64) {
        let problem = self.elite.problem;
        let deadline = (departure + span).min(problem.close[problem.end()]);
        self.elite.set_frame(departure, deadline);
        self.walk.descent.route.set_frame(departure, deadline);
        self.walk.descent.work += 24 * problem.size();
    }
}
