//! A stock of routes, and duals at which none of them has a negative reduced cost.

use std::collections::HashMap;

use super::Fleet;
use super::relaxed::Supply;
use crate::plain::relax::{Ascent, Relaxation, StepPolicy};
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// A route in a pool. A relaxed one may visit a stop more than once.
#[derive(Clone, Debug)]
pub struct Column {
    pub kind: usize,
    pub stops: Box<[u16]>,
    /// As in a [`Route`](super::Route).
    pub reloads: Box<[usize]>,
    pub value: f64,
    /// How much of it the last ascent drove, on average.
    pub usage: f64,
    /// Its stops, modulo the bits.
    pub signature: u128,
    key: u64,
}

/// The duals of choosing routes. They only steer: see `bound` for how they become a proof.
#[derive(Clone, Copy)]
pub struct Duals<'a> {
    /// The dual of each node.
    pub stops: &'a [f64],
    /// For each kind, the dual of the limit on its number of routes. It adds to a reduced cost.
    pub vehicles: &'a [f64],
    /// The dual of the least number of routes. It is taken off every reduced cost.
    pub route_dual: f64,
}

impl<'a> Duals<'a> {
    fn new(all: &'a [f64], fleet: &Fleet) -> Self {
        let (stops, rest) = all.split_at(fleet.day.plain.size());
        Self { stops, vehicles: &rest[1..], route_dual: rest[0] }
    }

    /// The column's value, less the duals of the rows that it is in.
    #[inline]
    pub fn reduced_cost(self, column: &Column) -> f64 {
        let stop_duals: f64 = column.stops.iter().map(|&stop| self.stops[usize::from(stop)]).sum();
        column.value + self.vehicles[column.kind] - self.route_dual - stop_duals
    }
}

/// How far one ascent may go.
#[derive(Clone, Copy)]
pub struct Aim {
    /// The value that it aims at, unless that is more than `reach` above its own.
    pub target: f64,
    pub reach: f64,
    /// The most by which a dual may go up. Routes that the pool lacks would stop it going further.
    pub rise: f64,
}

/// Routes, of which only the cheapest is kept for a kind and a set of stops.
pub struct Pool<'a> {
    fleet: &'a Fleet,
    /// How many columns a plan has.
    supply: &'a Supply,
    columns: Vec<Column>,
    places: HashMap<u64, usize>,
    /// The price of leaving out each node.
    absences: Vec<f64>,
    /// The most that each node's dual may be in this ascent.
    caps: Vec<f64>,
    /// A vehicle's dual is about the size of a whole route's stop duals, so it takes larger steps
    /// than they do. Its multiplier counts this many times.
    leverage: f64,
    /// The duals of the last evaluation, laid out as the multipliers are.
    duals: Vec<f64>,
    /// For each node, the least reduced cost for each stop of a column through it, and that column.
    shares: Vec<(f64, usize)>,
}

impl<'a> Pool<'a> {
    /// An empty pool, in whose units leaving out a stop costs `absence(stop)`.
    pub fn new(fleet: &'a Fleet, supply: &'a Supply, absence: impl Fn(usize) -> f64) -> Self {
        let n = fleet.day.plain.size();
        Self {
            fleet,
            supply,
            columns: Vec::new(),
            places: HashMap::new(),
            absences: (0..n).map(absence).collect(),
            leverage: 1.0,
            caps: vec![0.0; n],
            duals: vec![0.0; n + 1 + fleet.kinds.len()],
            shares: vec![(0.0, usize::MAX); n],
        }
    }

    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    pub fn duals(&self) -> Duals<'_> {
        Duals::new(&self.duals, self.fleet)
    }

    /// The price of leaving out `stop`.
    pub fn absence(&self, stop: usize) -> f64 {
        self.absences[stop]
    }

    /// Gives every stop this dual, for the next ascent to start from.
    pub fn set_duals(&mut self, dual: f64) {
        self.fleet.stops.iter().for_each(|&stop| self.duals[stop] = dual);
    }

    /// Takes in a route, and says whether it is news.
    pub fn add(
        &mut self,
        kind: usize,
        stops: impl Iterator<Item = usize> + Clone,
        reloads: &[usize],
        value: f64,
    ) -> bool {
        // Two sets with one key only cost the pool a route.
        let mix =
            |key: u64, stop: usize| key.wrapping_add(fastrand::Rng::with_seed(stop as u64).u64(..));
        let key = stops.clone().fold(kind as u64, mix);
        let place = *self.places.entry(key).or_insert(self.columns.len());
        let column = || {
            let signature = stops.clone().fold(0, |bits, stop| bits | 1 << (stop % 128));
            let stops = stops.map(|stop| stop as u16).collect();
            Column { kind, stops, reloads: reloads.into(), value, usage: 0.0, signature, key }
        };
        match self.columns.get_mut(place) {
            None => self.columns.push(column()),
            Some(old) if value < old.value => *old = column(),
            Some(_) => return false,
        }
        true
    }

    /// Drops the columns that are not `wanted`, and returns the work.
    pub fn retain(&mut self, wanted: impl FnMut(&Column) -> bool) -> usize {
        let work = self.columns.iter().map(|column| 20 + column.stops.len()).sum();
        self.columns.retain(wanted);
        self.places.clear();
        self.places.extend(self.columns.iter().zip(0..).map(|(column, place)| (column.key, place)));
        work
    }

    /// Keeps about `most` columns, those of least reduced cost, and returns the work.
    pub fn trim(&mut self, most: usize) -> usize {
        if self.columns.len() <= most {
            return 0;
        }
        let duals = self.duals();
        let reduced_costs: Vec<_> =
            self.columns.iter().map(|column| duals.reduced_cost(column)).collect();
        let limit = *reduced_costs.clone().select_nth_unstable_by(most, f64::total_cmp).1;
        let mut reduced_costs = reduced_costs.into_iter();
        2 * self.retain(|column| reduced_costs.next() < Some(limit) || column.usage > 0.0)
    }

    fn with_vehicle_duals_times(&self, duals: &[f64], factor: f64) -> Vec<f64> {
        let mut duals = duals.to_vec();
        duals[self.shares.len()..].iter_mut().for_each(|vehicle_dual| *vehicle_dual *= factor);
        duals
    }

    /// Moves the duals by `steps` of the subgradient method, and returns their value.
    pub fn ascend(&mut self, steps: usize, aim: Aim, search: &mut Search) -> Result<f64, Halt> {
        for ((cap, absence), dual) in self.caps.iter_mut().zip(&self.absences).zip(&self.duals) {
            *cap = absence.min(dual + aim.rise);
        }
        let visits: usize = self.columns.iter().map(|column| column.stops.len()).sum();
        self.leverage = ((visits + 1) as f64 / (self.columns.len() + 1) as f64).sqrt();
        let policy =
            StepPolicy::polyak(TUNING.pool.factor, TUNING.pool.patience, TUNING.ascent.momentum);
        let start = self.with_vehicle_duals_times(&self.duals, 1.0 / self.leverage);
        let (mut slopes, mut ascent) = (start.clone(), Ascent::new(start, policy));
        self.columns.iter_mut().for_each(|column| column.usage = 0.0);
        ascent.best_value = self.evaluate(&ascent.best, &mut slopes, search)?.unwrap_or(0.0);
        for _ in 0..steps {
            ascent.step(self, aim.target.min(ascent.best_value + aim.reach), search)?;
            let vehicle_duals = &mut ascent.multipliers[self.shares.len()..];
            vehicle_duals.iter_mut().for_each(|vehicle_dual| *vehicle_dual = vehicle_dual.max(0.0));
        }
        self.evaluate(&ascent.best, &mut slopes, search)?;
        self.columns.iter_mut().for_each(|column| column.usage /= (steps + 2) as f64);
        Ok(ascent.best_value)
    }
}

/// The function of Baldacci, Mingozzi and Roberti (2011): each stop's multiplier moves by the least
/// even share of the reduced cost of a column through it. Then no reduced cost is negative.
impl Relaxation for Pool<'_> {
    fn evaluate(
        &mut self,
        multipliers: &[f64],
        subgradient: &mut [f64],
        search: &mut Search,
    ) -> Result<Option<f64>, Halt> {
        let (fleet, n) = (self.fleet, self.shares.len());
        let multipliers = &self.with_vehicle_duals_times(multipliers, self.leverage);
        let given = Duals::new(multipliers, fleet);
        let share = |column: &Column| given.reduced_cost(column) / column.stops.len() as f64;
        // Each stop's last column shows how large a share can matter.
        let mut largest = f64::MIN;
        for &stop in &fleet.stops {
            let place = self.shares[stop].1;
            let last = self.columns.get(place).filter(|last| last.stops.contains(&(stop as u16)));
            let last = last.map_or(f64::MAX, share);
            let absent = self.caps[stop] - given.stops[stop];
            self.shares[stop] = if last < absent { (last, place) } else { (absent, usize::MAX) };
            largest = largest.max(self.shares[stop].0);
        }
        let mut work = 60 * n;
        for (place, column) in self.columns.iter().enumerate() {
            let share = share(column);
            work += 6 + column.stops.len() * 2 / 3;
            if share < largest {
                for &stop in &column.stops {
                    let least = &mut self.shares[usize::from(stop)];
                    if share < least.0 {
                        *least = (share, place);
                    }
                }
                work += column.stops.len() * 2 / 3;
            }
        }
        self.duals.copy_from_slice(multipliers);
        subgradient.fill(0.0);
        let (slopes, others) = subgradient.split_at_mut(n);
        others[0] = self.supply.fewest as f64;
        others[1..]
            .iter_mut()
            .zip(&self.supply.counts)
            .for_each(|(slope, &count)| *slope = -(count as f64));
        let mut value: f64 = others.iter().zip(&multipliers[n..]).map(|(a, b)| a * b).sum();
        for &stop in &fleet.stops {
            let (share, place) = self.shares[stop];
            self.duals[stop] += share;
            value += self.duals[stop];
            let Some(column) = self.columns.get_mut(place) else { continue };
            let part = 1.0 / column.stops.len() as f64;
            slopes[stop] += 1.0;
            column.stops.iter().for_each(|&stop| slopes[usize::from(stop)] -= part);
            column.usage += part;
            others[0] -= part;
            others[1 + column.kind] += part;
        }
        for (slope, &vehicle_dual) in others.iter_mut().zip(&multipliers[n..]) {
            *slope = self.leverage * if vehicle_dual > 0.0 { *slope } else { slope.max(0.0) };
        }
        search.charge(work)?;
        Ok(Some(value))
    }
}
