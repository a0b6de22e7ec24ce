//! The bound over ng-routes. The subgradient loop sets duals on a pool of routes, and a pricing
//! both proves a bound from them and finds the routes that the pool lacks.

use super::memory::{MOST, Memory};
use super::network::{DEAREST, Network};
use super::proof::{Proof, prove};
use super::sieve::Sieve;
use crate::fleet::board::PlanBoard;
use crate::fleet::pool::{Aim, Column, Duals, Pool};
use crate::fleet::relaxed::Measure;
use crate::fleet::{Fleet, Plan, Route, Score};
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// A bound that can pause between any two rounds. It starts rough and loose, and each time that the
/// duals have settled it becomes finer and forbids more of what the pool's routes do wrong.
pub struct RouteBound<'a> {
    network: Network<'a>,
    memory: Memory,
    pool: Pool<'a>,
    /// The size that a neighbourhood may grow to.
    size: usize,
    /// The part of a mean dual by which a label may be dearer than one that it stands for.
    tolerance: f64,
    /// The scale of a dual, and the value of the pool's duals.
    mean: f64,
    value: f64,
    /// Whether no more is to be had.
    pub is_done: bool,
}

impl<'a> RouteBound<'a> {
    /// Whether the bound's own copy of the arcs leaves enough of `memory` bytes.
    pub fn fits(fleet: &Fleet, memory: usize) -> bool {
        Network::bytes(fleet) < memory / 4
    }

    /// `plan` only sets the scale.
    pub fn new(fleet: &'a Fleet, plan: &Plan, search: &mut Search) -> Result<Self, Halt> {
        let (network, tuning) = (Network::new(fleet, plan, search)?, &TUNING.fleet_bound);
        let mean = (plan.score.value as f64 * network.scale() / fleet.stops.len() as f64).max(1.0);
        let mut pool = Pool::new(fleet, &fleet.demands.trips, |stop| network.absence(stop).into());
        pool.set_duals(tuning.start * mean);
        let (size, tolerance) = (tuning.memory, tuning.rough);
        let memory = Memory::new(&network, size);
        Ok(Self { network, memory, pool, size, tolerance, mean, value: 0.0, is_done: false })
    }

    /// Puts each trip of a route in the pool, and says whether any is news.
    fn add(&mut self, route: &Route) -> bool {
        route.trips().fold(false, |is_news, stops| {
            let cost = self.network.route_cost(route.kind, stops);
            let add = |cost| self.pool.add(route.kind, stops.iter().copied(), &[], cost as f64);
            cost.is_some_and(add) || is_news
        })
    }

    /// Moves the duals, and gives the board the bound that they prove.
    pub fn round(&mut self, board: &PlanBoard, search: &mut Search) -> Result<(), Halt> {
        let (fleet, tuning, best) = (self.network.fleet, &TUNING.fleet_bound, board.best());
        for route in &best.routes {
            self.add(route);
        }
        // With no complete plan, the duals may have to go a long way to prove that there is none.
        let (target, stride) = match best.score {
            Score { missing: 0, value } => (value as f64 * self.network.scale(), self.tolerance),
            _ => (f64::MAX, tuning.rough),
        };
        let aim = Aim {
            target,
            reach: self.mean * stride.max(tuning.fine) * fleet.stops.len() as f64 / 2.0,
            rise: self.mean * stride.max(tuning.rise),
        };
        let value = self.pool.ascend(tuning.steps, aim, search)?;
        let gain = value - std::mem::replace(&mut self.value, value);
        self.mean = self.mean.max(value / fleet.stops.len() as f64);
        search.charge(self.pool.trim(tuning.pool * fleet.stops.len()))?;

        let slack = self.slack(self.tolerance, tuning.depth);
        let Some(Proof { bound, routes, .. }) =
            prove(&self.network, &mut self.memory, self.pool.duals(), slack, search)?
        else {
            self.is_done = true;
            return Ok(());
        };
        self.publish(bound, board);
        let news = routes.iter().filter(|route| self.add(route)).count();
        search.charge(routes.iter().map(|route| 100 + 10 * route.stops.len()).sum())?;

        // The tolerance alone may cost the bound that part of the value.
        let is_close = value - (bound as f64) < 2.0 * self.tolerance * value;
        if gain <= aim.reach / 5.0 && (news == 0 || is_close) {
            let has_changed = self.tolerance < tuning.fine && self.tighten(search)?;
            self.is_done = self.tolerance < tuning.finest && !has_changed;
            self.tolerance /= 2.0;
        }
        // Routes far too heavy are not worth waiting for.
        if self.follow_load(tuning.heavy * fleet.stops.len() as f64) {
            self.purge(search)?;
        }
        self.is_done |= board.is_infeasible();
        Ok(())
    }

    /// While the duals are rough, a round proves little: every vehicle counts the most overpaid
    /// route. This proves far more, by lowering all duals a little and discounting the rest.
    pub fn pause(&mut self, board: &PlanBoard, search: &mut Search) -> Result<(), Halt> {
        let (duals, fine) = (self.pool.duals(), 2.0 * TUNING.fleet_bound.fine);
        if self.tolerance > fine {
            let lower = |dual: &f64| dual * (1.0 - self.tolerance / 2.0);
            let stops: Vec<_> = duals.stops.iter().map(lower).collect();
            let (duals, slack) = (Duals { stops: &stops, ..duals }, self.slack(fine, 0.0));
            if let Some(proof) = prove(&self.network, &mut self.memory, duals, slack, search)? {
                self.publish(proof.bound, board);
            }
        }
        Ok(())
    }

    /// The sieve from the duals as they stand. `None` if the memory does not suffice.
    pub fn sieve(&mut self, search: &mut Search) -> Result<Option<Sieve<'a>>, Halt> {
        let (network, slack) =
            (&self.network, self.slack(self.tolerance, TUNING.fleet_bound.depth));
        let (_, depth) = self.slack(1.0, 1.0);
        let proof = prove(network, &mut self.memory, self.pool.duals(), slack, search)?;
        proof.map_or(Ok(None), |proof| Sieve::new(network, &self.memory, proof, depth, search))
    }

    /// A pricing's tolerance, from its `part` of a mean dual, and a depth of so many tolerances.
    fn slack(&self, part: f64, depth: f64) -> (i32, i32) {
        let cost = |part: f64| ((part * self.mean) as i32).min(DEAREST);
        (cost(part), cost(part * depth).max(1))
    }

    fn publish(&self, bound: i64, board: &PlanBoard) {
        let impossible = i128::from(self.network.fleet.ceiling) + 1;
        board.raise_bound(self.network.value(bound).min(impossible) as i64);
    }

    /// Forbids cycles of the routes that the pool drives, and their overloads if those matter much
    /// more. It says whether the relaxation has changed.
    fn tighten(&mut self, search: &mut Search) -> Result<bool, Halt> {
        let (stops, tuning) = (self.network.fleet.stops.len() as f64, &TUNING.fleet_bound);
        let mut driven = driven(&self.pool);
        driven.sort_by(|a, b| b.usage.total_cmp(&a.usage));
        self.size = (self.size + 2).min(MOST);
        let mut has_changed = false;
        for column in &driven {
            has_changed |= self.memory.forbid(&column.stops, self.size);
        }
        let repeats = if has_changed { repeats(&driven) } else { 0.0 };
        has_changed |= self.follow_load((tuning.overload * repeats).max(stops * tuning.fine / 2.0));
        self.purge(search)?;
        Ok(has_changed)
    }

    /// Begins to follow a load if the driven routes carry more than `enough` stops' worth too much
    /// of it, and says whether it did.
    fn follow_load(&mut self, enough: f64) -> bool {
        let is_free = self.network.limits.is_empty();
        let worst =
            is_free.then(|| worst_overload(self.network.fleet, &driven(&self.pool))).flatten();
        let Some((_, measure)) = worst.filter(|worst| worst.0 > enough) else {
            return false;
        };
        self.network.follow(measure);
        self.tolerance = self.tolerance.max(TUNING.fleet_bound.rough / 4.0);
        true
    }

    /// Drops the routes that the relaxation no longer allows.
    fn purge(&mut self, search: &mut Search) -> Result<(), Halt> {
        let is_allowed = |column: &Column| {
            self.memory.allows(&column.stops) && self.network.holds(column.kind, &column.stops)
        };
        search.charge(8 * self.pool.retain(is_allowed))
    }
}

fn driven<'a>(pool: &'a Pool) -> Vec<&'a Column> {
    pool.columns().iter().filter(|column| column.usage > TUNING.fleet_bound.driven).collect()
}

/// How many visits of the `driven` routes are to a stop that they have been to.
fn repeats(driven: &[&Column]) -> f64 {
    let again =
        |stops: &[u16]| (0..stops.len()).filter(|&k| stops[..k].contains(&stops[k])).count();
    driven.iter().map(|column| column.usage * again(&column.stops) as f64).sum()
}

/// The measure of which the `driven` routes take too many stops' worth, with that number.
fn worst_overload<'a>(fleet: &'a Fleet, driven: &[&Column]) -> Option<(f64, &'a Measure)> {
    let overloads = fleet.demands.measures.iter().map(|measure| {
        let stops = driven.iter().map(|column| {
            let load: i64 =
                column.stops.iter().map(|&stop| measure.amounts[usize::from(stop)]).sum();
            let over = (load - measure.limits[column.kind]).max(0);
            column.usage * column.stops.len() as f64 * over as f64 / load.max(1) as f64
        });
        (stops.sum::<f64>(), measure)
    });
    overloads.max_by(|a, b| a.0.total_cmp(&b.0))
}
