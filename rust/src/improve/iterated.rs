//! Iterated local search: kick, descend, and accept as simulated annealing does.
//!
//! It always lowers weight plus penalised time warp. Under makespan and duration the end's
//! deadline is set just short of the incumbent, so any route without warp is an improvement.

use fastrand::Rng;

use super::descent::Descent;
use super::neighbours::{Neighbours, weight_per_time};
use super::perturb::{Perturbation, double_bridge};
use super::population::Population;
use super::route::Route;
use crate::model::{FORBIDDEN, Objective};
use crate::search::{Search, Stop};
use crate::tune;

/// A local search that can pause between rounds.
#[derive(Clone, Debug)]
pub struct LocalSearch<'a> {
    /// The arcs that moves may add.
    pub neighbours: Neighbours,
    /// No better tour leaves later than the first of these, or ends sooner than the second.
    pub extremes: (i64, i64),
    descent: Descent<'a>,
    /// The last accepted tour.
    accepted: Vec<usize>,
    /// The incumbent, into which the better stretches of the walk are spliced.
    elite: Route<'a>,
    /// The weight and makespan of the incumbent that `elite` holds.
    known: Option<(i64, i64)>,
    perturbation: Perturbation,
    population: Population,
    rng: Rng,
    /// The penalty at which a unit of time counts as much as the weight that goes with it.
    par: f64,
    /// Whether the windows allow nearly every arc.
    is_loose: bool,
    /// What a kick typically has to overcome.
    scale: f64,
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
        let extremes = (windows[0].1, windows[tour.len() - 1].0);
        let route = Route::new(search.problem, search.weights(), windows, tour);
        let par = weight_per_time(search);
        let mut descent = Descent::new(route.clone(), par * tune!("P0", 8));
        (0..tour.len()).for_each(|position| descent.wake(position));
        Self {
            is_loose: tour.len() > 50
                && neighbours.allowed.count() as f64
                    > tune!("LOOSE", 0.8) * (tour.len() as f64 - 2.0).powi(2),
            neighbours,
            extremes,
            descent,
            accepted: tour.to_vec(),
            elite: route,
            known: None,
            perturbation: Perturbation::default(),
            population: Population::default(),
            rng: Rng::with_seed(seed),
            par,
            scale: 0.0,
            cycle: (0, tune!("CYC", 3) as usize * tour.len()),
        }
    }

    /// Inserts afresh the stops whose windows say little about their place in the tour.
    pub fn place_free_stops(&mut self, search: &mut Search) -> Result<(), Stop> {
        let windows = self.elite.windows.clone();
        let day = windows[windows.len() - 1].1;
        let is_tied = |node: usize| 2 * (windows[node].1 - windows[node].0) < day;
        let penalty = std::mem::replace(&mut self.descent.penalty, 1000.0 * self.par);
        self.perturbation.rebuild(&mut self.descent, is_tied, &mut self.rng, search)?;
        self.descent.penalty = penalty;
        self.accepted.clone_from(&self.descent.route.nodes);
        search.offer(&self.accepted).map(drop)
    }

    /// Changes the random choices from here on.
    pub fn reseed(&mut self, seed: u64) {
        self.rng = Rng::with_seed(seed);
    }

    /// Searches for about `effort` work.
    pub fn run(&mut self, effort: u64, search: &mut Search) -> Result<(), Stop> {
        if self.accepted.len() < 4 {
            return search.offer(&self.accepted).map(drop);
        }
        let until = search.budget.work() + effort;
        if self.is_loose
            && search.best.is_some()
            && search.budget.work() > (self.accepted.len() as u64).pow(3) / 2
        {
            self.evolve((tune!("EVO", 0.7) * effort as f64) as u64, search)?;
        }
        if self.follow_incumbent(search) && self.cycle.0 > 0 {
            self.restart();
        }
        self.descend(search)?;
        self.accept(search)?;
        self.measure_scale();
        if search.best.is_none() && self.cycle.0 == 0 {
            self.press(search)?;
        }
        while search.budget.work() < until {
            self.round(search)?;
        }
        Ok(())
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
        let (Some(best), Some(span)) = (&search.best, search.span_limit()) else { return Ok(()) };
        let mut in_stub = vec![false; best.tour.len()];
        stub.iter().for_each(|&node| in_stub[node] = true);
        let rest: Vec<_> = best.tour.iter().copied().filter(|&node| !in_stub[node]).collect();
        let tour = if stub[0] == 0 { [stub, &rest] } else { [&rest, stub] }.concat();
        self.follow_incumbent(search);
        let (known, penalty, until) =
            (self.known, self.descent.penalty, search.budget.work() + effort);
        self.move_frame(departure, span, search);
        self.walk_to(&search.problem.honour_precedences(&tour));
        self.descent.penalty = tune!("GRAFTP", 20) * self.par;
        self.wake_overdue();
        self.descend(search)?;
        self.descent.changed = None;
        self.accepted.clone_from(&self.descent.route.nodes);
        self.accept(search)?;
        while self.known == known && search.budget.work() < until {
            self.round(search)?;
        }
        self.descent.penalty = penalty;
        Ok(())
    }

    fn round(&mut self, search: &mut Search) -> Result<(), Stop> {
        search.iterations += 1;
        self.cycle.0 += 1;
        let is_small = self.accepted.len() < 60;
        if self.cycle.0 >= self.cycle.1 {
            self.cycle = (
                0,
                (self.cycle.1 as f64
                    * if is_small { tune!("GROWS", 1.1) } else { tune!("GROW", 1.5) })
                    as usize,
            );
            if search.best.is_some() && self.rng.f64() < if is_small { 0.2 } else { 0.5 } {
                self.set_frame(search);
                self.restart();
            } else if search.best.is_some() && is_small {
                self.perturbation.rebuild(&mut self.descent, |_| false, &mut self.rng, search)?;
                (0..self.accepted.len()).for_each(|position| self.descent.wake(position));
                self.accepted.clone_from(&self.descent.route.nodes);
                self.descend(search)?;
                self.accept(search)?;
            }
        }
        if self.cycle.0.is_multiple_of(tune!("REAIM", 150) as usize) {
            self.set_frame(search);
        }
        let route = &self.descent.route;
        let (weight, warp, inner) = (route.weight, route.time_warp(), route.inner_warp());
        let centre = if warp > 0
            && self.rng.f64() < if search.best.is_none() { 0.8 } else { tune!("FOCUS", 0.3) }
        {
            route.position_of_warp(self.rng.i64(0..warp)).saturating_sub(self.rng.usize(..10))
        } else {
            self.rng.usize(1..route.end())
        };
        let centre = centre.clamp(1, route.end() - 1);
        if self.rng.f64() > tune!("DB", 0.3)
            || !double_bridge(&mut self.descent, centre, &self.neighbours, &mut self.rng)
        {
            self.perturbation.ruin_and_recreate(
                &mut self.descent,
                centre,
                &self.neighbours,
                &mut self.rng,
            );
        }
        self.descend(search)?;

        let route = &self.descent.route;
        let change = (route.weight - weight) as f64
            + self.descent.penalty
                * ((route.time_warp() - warp) as f64
                    + if search.minimising() == Objective::Travel {
                        0.0
                    } else {
                        tune!("INNER", 1.0) * (route.inner_warp() - inner) as f64
                    });
        let cooling = 1.0 - self.cycle.0 as f64 / self.cycle.1 as f64;
        let temperature = self.scale * tune!("T", 0.9) * cooling;
        if change <= -temperature * (1.0 - self.rng.f64()).ln() {
            self.accept(search)?;
        } else if let Some((first, last)) = self.descent.changed.take() {
            self.descent.work +=
                4 * self.descent.route.rewrite(first, &self.accepted[first..=last]);
        }
        let late = if search.minimising() != Objective::Travel
            && search.best.is_some()
            && tune!("ADI", 0) > 0.0
        {
            self.descent.route.inner_warp()
        } else {
            self.descent.route.time_warp()
        };
        self.adapt_penalty(late > 0, search.best.is_some());
        Ok(())
    }

    /// Descends under ever higher penalties, which is the quickest way to a first tour.
    fn press(&mut self, search: &mut Search) -> Result<(), Stop> {
        let penalty = self.descent.penalty;
        for _ in 0..2 {
            self.descent.penalty *= 10.0;
            self.wake_overdue();
            self.descend(search)?;
            self.accept(search)?;
        }
        self.descent.penalty = penalty;
        Ok(())
    }

    fn wake_overdue(&mut self) {
        for position in 1..=self.descent.route.end() {
            if self.descent.route.overdue(position) > 0 {
                self.descent.wake(position);
            }
        }
    }

    fn descend(&mut self, search: &mut Search) -> Result<(), Stop> {
        search.charge(200)?;
        self.descent.run(&self.neighbours, search)
    }

    /// Steers the penalty so that the walk crosses back and forth over the edge of feasibility.
    fn adapt_penalty(&mut self, is_late: bool, has_tour: bool) {
        let rate = tune!("RATE", 0.025) * if has_tour { 1.0 } else { 4.0 };
        let share = tune!("FEAS", 0.45);
        let step = if is_late { 1.0 + rate * share } else { 1.0 - rate * (1.0 - share) };
        self.descent.penalty = (self.descent.penalty * step).max(tune!("PFLOOR", 0.01) * self.par);
        if self.descent.penalty > tune!("PMAX", 100) * self.par {
            // Stuck among late tours: a low penalty lets the walk reshape them.
            self.descent.penalty = tune!("PMIN", 0.5) * self.par;
        }
    }

    /// Makes the route the walk's new position, and offers what is good in it.
    fn accept(&mut self, search: &mut Search) -> Result<(), Stop> {
        let changed = self.descent.changed.take();
        let route = &self.descent.route;
        if let Some((first, last)) = changed {
            if self.accepted[first..=last] == route.nodes[first..=last] {
                return Ok(());
            }
            self.accepted[first..=last].copy_from_slice(&route.nodes[first..=last]);
        }
        if search.best.is_none() {
            search.offer(&route.nodes)?;
        } else if route.inner_warp() == 0
            && (search.minimising() != Objective::Travel
                || route.time_warp() == 0 && route.weight < self.elite.weight)
        {
            if !search.offer(&route.nodes)?
                && let Some(changed) = changed
            {
                self.splice(changed, search)?;
            }
        } else if let Some(changed) = changed {
            self.splice(changed, search)?;
        }
        self.follow_incumbent(search);
        Ok(())
    }

    /// Where the walk and the incumbent visit the same stops between the same two, either
    /// stretch can replace the other. So the incumbent gains wherever the walk does well, even
    /// while it does badly elsewhere.
    fn splice(&mut self, changed: (usize, usize), search: &mut Search) -> Result<(), Stop> {
        let (route, elite) = (&self.descent.route, &mut self.elite);
        let (mut first, mut reach, mut added) = (1, 0, 0);
        let (mut spliced, warp) = (false, elite.time_warp());
        for p in 1..=route.end() {
            added += route.slots[p].weight - elite.slots[p].weight;
            let there = elite.position[route.nodes[p]];
            reach = reach.max(there);
            if there != p || reach != p {
                continue;
            }
            if added < 0 && p > changed.0 && route.warp_within(first, p - 1) == 0 {
                let old = elite.nodes[first..p].to_vec();
                self.descent.work += 8 * elite.rewrite(first, &route.nodes[first..p]);
                if elite.time_warp() <= warp {
                    spliced = true;
                } else {
                    elite.rewrite(first, &old);
                }
            }
            if p > changed.1 {
                break;
            }
            (first, added) = (p + 1, 0);
        }
        self.descent.work += 3 * reach;
        if spliced && !search.offer(&elite.nodes)? {
            // Lighter, but no better under the objective.
            self.known = None;
        }
        Ok(())
    }

    /// Catches up with the incumbent, and says whether it had changed.
    fn follow_incumbent(&mut self, search: &Search) -> bool {
        let Some(best) = &search.best else { return false };
        let identity = Some((best.totals.travel, best.totals.value(search.objective)));
        if std::mem::replace(&mut self.known, identity) == identity {
            return false;
        }
        self.elite.load(&best.tour);
        self.descent.work += 12 * best.tour.len();
        self.set_frame(search);
        true
    }

    /// Under makespan and duration, sets the departure and deadline that a better tour must meet.
    fn set_frame(&mut self, search: &Search) {
        let (Some(best), Some(span)) = (&search.best, search.span_limit()) else { return };
        let (mut departure, mut span) = (best.totals.departure, span);
        if search.objective == Objective::Makespan {
            departure = 0;
        }
        if search.minimising() == Objective::Travel {
        } else if search.weights().along(&best.tour) > span || self.rng.f64() < tune!("EASY", 0.2) {
            // With no waiting, less travel is a shorter route, and needs no deadline to ask for it.
            span = search.problem.horizon;
        } else {
            // A shorter route either leaves later or ends sooner. Asking for more than the least
            // improvement gives the penalty something to pull on.
            let (head, tail) =
                (self.extremes.0 - departure, best.totals.makespan - self.extremes.1);
            let later = head > 0 && (tail <= 0 || self.rng.bool());
            let room = (if later { head } else { tail }).min(span + 1 - search.lower_bound).max(1);
            let cut = ((room as f64 * self.rng.f64().powf(tune!("AIM", 1.5))) as i64 + 1).min(room);
            span += 1 - cut;
            departure += if later { cut } else { 0 };
        }
        self.move_frame(departure, span, search);
    }

    fn move_frame(&mut self, departure: i64, span: i64, search: &Search) {
        let problem = search.problem;
        let deadline = (departure + span).min(problem.close[problem.end()]);
        self.elite.set_frame(departure, deadline);
        self.descent.route.set_frame(departure, deadline);
        self.descent.work += 24 * problem.size();
    }

    /// Works on the population for about `effort`, and then puts the walk back.
    fn evolve(&mut self, effort: u64, search: &mut Search) -> Result<(), Stop> {
        let until = search.budget.work() + effort;
        let penalty = std::mem::replace(&mut self.descent.penalty, tune!("POPP", 1.0) * self.par);
        while search.budget.work() < until {
            self.population.step(&mut self.descent, &self.neighbours, &mut self.rng, search)?;
        }
        self.descent.penalty = penalty;
        self.walk_to(&self.accepted.clone());
        Ok(())
    }

    /// Moves the walk to the incumbent.
    fn restart(&mut self) {
        self.walk_to(&self.elite.nodes.clone());
    }

    fn walk_to(&mut self, tour: &[usize]) {
        self.accepted.copy_from_slice(tour);
        self.descent.route.load(tour);
        self.descent.changed = None;
        self.descent.work += 12 * tour.len();
    }

    /// The mean amount by which an arc of the route exceeds its tail's lightest, or its next.
    fn measure_scale(&mut self) {
        let spread = |list: &Vec<super::neighbours::Neighbour>| {
            Some((list.get(3).or(list.last())?.weight - list.first()?.weight).min(FORBIDDEN) as f64)
        };
        let mut spreads: Vec<_> = self.neighbours.outgoing.iter().filter_map(spread).collect();
        spreads.sort_by(f64::total_cmp);
        spreads.truncate(spreads.len() * 9 / 10 + 1);
        self.scale = spreads.iter().sum::<f64>() / spreads.len().max(1) as f64;
    }
}
