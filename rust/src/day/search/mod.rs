//! The local search of a day: annealing over ruin and recreate, with a descent after each.
//!
//! The route in hand always keeps every rule but one: it may lack required stops. Each of those has
//! a price that rises while it is absent, so the search can pass through such routes but not stay.

mod insert;
mod lateness;
mod moves;
mod rebuild;
mod route;
mod surrogate;

use fastrand::Rng;

use super::reach::Reach;
use crate::model::Leave;
use crate::route::Costing;
use crate::search::{Halt, Search};
use crate::tuning::TUNING;
use moves::Descent;
use rebuild::Rebuilder;
use route::Route;
use surrogate::Surrogate;

/// An annealing that can pause after any round.
#[derive(Clone, Debug)]
pub struct Annealer<'a> {
    surrogate: Surrogate<'a>,
    rng: Rng,
    route: Route,
    /// Whether the route is feasible. It is not while no way from the start to the end is known.
    is_sound: bool,
    trial: Route,
    rebuilder: Rebuilder,
    descent: Descent,
    /// The price of leaving out each node, and the required ones that are left out now.
    absence: Vec<f64>,
    absent: Vec<usize>,
    temperature: f64,
    /// The work done in this cycle, and its length.
    age: u64,
    cycle: u64,
    /// The least cost of a complete route that was offered in this cycle.
    record: f64,
    /// The value of the last incumbent that this search knew of.
    known: Option<i64>,
}

impl<'a> Annealer<'a> {
    /// A search from what is feasible of `path`.
    pub fn new(
        costing: Costing<'a>,
        reach: &Reach,
        path: &[usize],
        seed: u64,
        search: &mut Search,
    ) -> Result<Self, Halt> {
        let surrogate = Surrogate::new(costing, reach, search)?;
        let first = TUNING.anneal.absence * surrogate.typical_price;
        let price = |site: &surrogate::Site| if site.skip.is_finite() { site.skip } else { first };
        let mut annealer = Self {
            rng: Rng::with_seed(seed),
            route: Route::default(),
            is_sound: false,
            trial: Route::default(),
            rebuilder: Rebuilder::default(),
            descent: Descent::default(),
            absence: surrogate.sites.iter().map(price).collect(),
            absent: Vec::new(),
            temperature: surrogate.typical_price,
            age: 0,
            cycle: TUNING.anneal.cycle * surrogate.sites.len() as u64,
            record: f64::INFINITY,
            known: None,
            surrogate,
        };
        annealer.load(path);
        Ok(annealer)
    }

    pub fn reseed(&mut self, seed: u64) {
        self.rng = Rng::with_seed(seed);
    }

    /// The route in hand, which may lack required stops.
    pub fn path(&self) -> Vec<usize> {
        self.route.nodes()
    }

    /// Goes on from the incumbent, for less travel at the same value.
    pub fn break_ties(&mut self, search: &Search) {
        self.surrogate.break_ties();
        (self.age, self.record) = (0, f64::INFINITY);
        self.cycle = TUNING.anneal.cycle * self.surrogate.sites.len() as u64;
        if let Some(best) = search.best() {
            self.load(&best.tour);
        }
    }

    /// Takes on `path` with its best departure and breaks, less the stops that break a rule.
    pub fn load(&mut self, path: &[usize]) {
        let (surrogate, route) = (&self.surrogate, &mut self.route);
        let (costing, day) = (surrogate.costing, surrogate.costing.day);
        let mut path = path.to_vec();
        let broken = [day.broken_precedences(&path), day.broken_shipments(&path)].concat();
        let mut is_dropped = vec![false; surrogate.sites.len()];
        for (a, b) in broken {
            for &node in day.partners[a].iter().chain(&day.partners[b]).chain([&a, &b]) {
                is_dropped[node] = true;
            }
        }
        path.retain(|&node| !is_dropped[node]);
        route.set(&path, surrogate);
        let latest = costing.vehicle.departure.close;
        route.departure =
            costing.departure(day.last_released(path.iter().copied())).open.min(latest);
        route.aims.clear();
        if costing.is_departure_free() || !costing.vehicle.breaks.is_empty() {
            let leave = if costing.is_departure_free() { Leave::Latest } else { Leave::Earliest };
            let timetable = costing.timetable(&path, leave);
            route.aims.extend(timetable.rests.iter().map(|rest| rest.start));
            route.departure = timetable.schedule.visits[0].departure.min(latest);
            self.rebuilder.work += 200 * path.len();
        }
        self.is_sound = route.repair(0, surrogate, &mut Vec::new(), &mut self.rebuilder.work);
        self.note_absent();
    }

    /// Puts on those of the absent stops that fit, and that are required or, `with_optional`, pay.
    pub fn fill(&mut self, with_optional: bool, search: &mut Search) -> Result<(), Halt> {
        let mut nodes = self.surrogate.customers.clone();
        let sites = &self.surrogate.sites;
        nodes.retain(|&node| with_optional || sites[node].skip.is_infinite());
        nodes.sort_by(|&a, &b| sites[b].skip.total_cmp(&sites[a].skip));
        for node in nodes.into_iter().filter(|_| self.is_sound) {
            self.rebuilder.add(&mut self.route, node, false, 0, &self.surrogate);
            search.charge(std::mem::take(&mut self.rebuilder.work))?;
        }
        self.note_absent();
        self.offer(search)
    }

    /// Repairs a tour that breaks some rule, and goes on from it if that is better.
    pub fn borrow(&mut self, tour: &[usize], search: &mut Search) -> Result<(), Halt> {
        let (own, was_sound) = (self.route.clone(), self.is_sound);
        self.load(tour);
        self.fill(true, search)?;
        if was_sound && !(self.is_sound && self.cost(&self.route) < self.cost(&own)) {
            (self.route, self.is_sound) = (own, true);
            self.note_absent();
        }
        Ok(())
    }

    /// Searches briefly from a relaxation's route, which may repeat stops and lack others. It tells
    /// which part of the map to serve, where the search in hand may be stuck in another.
    pub fn explore(&mut self, route: &[usize], work: u64, search: &mut Search) -> Result<(), Halt> {
        let end = self.surrogate.sites.len() - 1;
        let mut is_new = vec![true; end + 1];
        let mut path: Vec<_> =
            route.iter().copied().filter(|&node| std::mem::take(&mut is_new[node])).collect();
        path.extend(is_new[end].then_some(end));
        let (own, age, cycle, temperature) =
            (self.route.clone(), self.age, self.cycle, self.temperature);
        let (was_sound, cutoff) = (self.is_sound, search.cutoff());
        self.load(&path);
        self.fill(true, search)?;
        (self.age, self.cycle, self.known) = (work, 2 * work, search.value());
        self.run(work, search)?;
        (self.age, self.cycle) = (age, cycle);
        if was_sound
            && search.cutoff() == cutoff
            && !(self.is_sound && self.cost(&self.route) < self.cost(&own))
        {
            (self.route, self.is_sound, self.temperature) = (own, true, temperature);
            self.note_absent();
        }
        Ok(())
    }

    /// Searches for about `work`.
    pub fn run(&mut self, work: u64, search: &mut Search) -> Result<(), Halt> {
        let until = search.budget.work() + work;
        if let Some(best) = search.best().filter(|best| Some(best.value) != self.known) {
            self.known = Some(best.value);
            self.load(&best.tour);
        }
        while search.budget.work() < until && self.is_sound && !self.surrogate.customers.is_empty()
        {
            let before = search.budget.work();
            self.rebuild(search)?;
            search.iterations += 1;
            self.age += search.budget.work() - before;
            if self.age >= self.cycle {
                self.cycle = (self.cycle as f64 * TUNING.anneal.cycle_growth) as u64;
                (self.age, self.record) = (0, f64::INFINITY);
            }
        }
        Ok(())
    }

    /// What a worse route may cost more, this time.
    fn allowance(&mut self) -> f64 {
        -self.temperature * (1.0 - self.rng.f64()).ln()
    }

    fn cost(&self, route: &Route) -> f64 {
        route.cost()
            - route.slots[1..route.end()].iter().map(|slot| self.absence[slot.node]).sum::<f64>()
    }

    fn rebuild(&mut self, search: &mut Search) -> Result<(), Halt> {
        self.trial.clone_from(&self.route);
        let is_sound =
            self.rebuilder.round(&mut self.trial, &self.absent, &self.surrogate, &mut self.rng);
        let work = 300 + 6 * self.route.slots.len() + self.surrogate.sites.len() / 4;
        search.charge(work + std::mem::take(&mut self.rebuilder.work))?;
        self.reprice();
        if !is_sound {
            return Ok(());
        }
        let (cost, allowance) = (self.cost(&self.route), self.allowance());
        self.descent.wake(&self.trial, &self.route);
        if self.descent.run(&mut self.trial, &self.surrogate, &mut self.rng, search)? {
            self.rebuilder.recreate(&mut self.trial, &self.surrogate, &mut self.rng);
        }
        if self.surrogate.costing.is_departure_free() {
            self.leave_later();
        }
        let change = self.cost(&self.trial) - cost;
        if change > 1e-6 * self.surrogate.typical_price {
            self.regulate(change <= allowance);
        }
        // What the search counts beside the value must not hide a better one.
        let driving = |route: &Route| route.slots[route.end()].price;
        let is_gain = self.surrogate.costing.prices.travel == 0
            && change < driving(&self.trial) - driving(&self.route) - 0.5;
        if change <= allowance || is_gain {
            std::mem::swap(&mut self.route, &mut self.trial);
            self.note_absent();
            self.offer(search)?;
        }
        if change > allowance && is_gain {
            std::mem::swap(&mut self.route, &mut self.trial);
            self.note_absent();
        }
        Ok(())
    }

    /// Moves the trial's departure past its waits, if that pays.
    fn leave_later(&mut self) {
        let (trial, surrogate) = (&mut self.trial, &self.surrogate);
        let (first, last) = (trial.slots[0], trial.slots[trial.end()]);
        let (cost, departure) = (trial.cost(), trial.departure);
        trial.departure = first.latest.min(last.moment.0 - last.legs);
        if trial.departure > departure {
            self.rebuilder.work += 2 * trial.refresh_work(0, surrogate);
            if trial.refresh(0, surrogate).is_ok() && trial.cost() <= cost {
                return;
            }
            trial.departure = departure;
            let _ = trial.refresh(0, surrogate);
        }
        trial.departure = departure;
    }

    /// Steers the temperature, so that the share of worse routes accepted falls through the cycle.
    fn regulate(&mut self, is_accepted: bool) {
        let tuning = &TUNING.anneal;
        let wanted =
            tuning.hot * (tuning.cold / tuning.hot).powf(self.age as f64 / self.cycle as f64);
        let error = wanted - f64::from(u8::from(is_accepted));
        let temperature =
            self.temperature * (1.0 + tuning.regulation * error / wanted.sqrt()).max(0.5);
        self.temperature = temperature
            .clamp(1e-6 * self.surrogate.typical_price, 1e12 * self.surrogate.typical_price);
    }

    fn reprice(&mut self) {
        let (tuning, typical) = (&TUNING.anneal, self.surrogate.typical_price);
        for &node in &self.absent {
            self.absence[node] = (self.absence[node] * (1.0 + tuning.repricing)).min(1e9 * typical);
        }
        let node = self.surrogate.customers[self.rng.usize(..self.surrogate.customers.len())];
        if self.absent.is_empty() && self.surrogate.sites[node].skip.is_infinite() {
            self.absence[node] = (self.absence[node] * (1.0 - tuning.relief)).max(typical);
        }
    }

    fn note_absent(&mut self) {
        let is_absent = |&node: &usize| {
            self.surrogate.sites[node].skip.is_infinite() && !self.route.serves(node)
        };
        self.absent.clear();
        self.absent.extend(self.surrogate.customers.iter().copied().filter(is_absent));
    }

    /// Offers the route if it is complete, and may beat the incumbent.
    fn offer(&mut self, search: &mut Search) -> Result<(), Halt> {
        if !self.is_sound || !self.absent.is_empty() {
            return Ok(());
        }
        let (route, costing) = (&self.route, self.surrogate.costing);
        let (plain, prices) = (&costing.day.plain, costing.prices);
        let travel: i64 =
            route.slots.windows(2).map(|arc| plain.cost.at(arc[0].node, arc[1].node)).sum();
        let skipped = (1..plain.end()).filter(|&node| !route.serves(node));
        let value = (prices.travel * travel
            + skipped.filter_map(|node| prices.skip[node]).sum::<i64>()) as f64
            + route.slots[route.end()].timed;
        search.charge(plain.size())?;
        let is_better = search
            .best()
            .is_none_or(|best| (value, travel) < (best.value as f64, best.totals.travel));
        // The day's own timetable may be better than the search's.
        let is_rough = costing.is_departure_free()
            || !route.aims.is_empty()
            || self.surrogate.last_release > 0;
        if is_better || is_rough && value < self.record {
            self.record = self.record.min(value);
            search.offer(&route.nodes())?;
            self.known = search.value();
        }
        Ok(())
    }
}
