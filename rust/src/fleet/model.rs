//! A fleet in integers, and the value of a plan. Every plan that is reported has passed here.

use crate::model::{Day, Matrix, Prices, Vehicle};
use crate::route::{Costing, OwnSum};

/// Vehicles that are all alike.
#[derive(Clone, Debug)]
pub struct Kind {
    /// One of them.
    pub vehicle: Vehicle,
    /// How many a plan may use. It is at most the number of stops.
    pub count: usize,
    /// The price of using one.
    pub fixed: i64,
    /// That price as the caller states it.
    pub own_fixed: f64,
    /// Whether each node is a stop that they have the skills for.
    pub serves: Vec<bool>,
}

/// Stops and vehicles. The day's own start, end and vehicle stand for nothing: each depot is an
/// ordinary node that is no stop.
#[derive(Clone, Debug)]
pub struct Fleet {
    /// The nodes.
    pub day: Day,
    /// The prices of travel and of the penalties. Their units count as rounded if the fixed costs are.
    pub prices: Prices,
    /// The vehicles.
    pub kinds: Vec<Kind>,
    /// The nodes that are to be served.
    pub stops: Vec<usize>,
    /// No plan's value is more.
    pub ceiling: i64,
    /// Whether a route is on time and within capacity as soon as it keeps the windows of the plain
    /// relaxation and the sums of its amounts fit.
    pub(super) is_plain: bool,
    /// For each node, those that a precedence or a shipment puts after it.
    pub(super) successors: Vec<Vec<usize>>,
    /// The sets of stops that precedences and shipments connect, each in an order that they allow.
    pub(super) bundles: Vec<Vec<usize>>,
    /// The index of each node's bundle.
    pub(super) bundle_of: Vec<usize>,
    /// Whether every complete plan serves each node.
    pub(super) is_required: Vec<bool>,
    /// The fewest vehicles that hold the loads of those, which may be more than there are.
    pub(super) fewest_routes: usize,
    /// The costs of the arcs into each node, as rows.
    pub(super) cost_into: Matrix,
    /// For each stop, itself and then the nearest others.
    pub(super) neighbours: Vec<Vec<usize>>,
}

/// What one vehicle does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Route {
    /// The index of the vehicle's kind.
    pub kind: usize,
    /// Its stops, in order. There is at least one.
    pub stops: Vec<usize>,
}

/// How good a plan is. Less is better.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Score {
    /// How many stops it leaves out that have no price for that. A complete plan has none.
    pub missing: usize,
    /// Travel, fixed costs and penalties.
    pub value: i64,
}

/// Routes that keep every rule, though they may be a partial plan.
#[derive(Clone, Debug)]
pub struct Plan {
    /// The routes.
    pub routes: Vec<Route>,
    /// What they come to.
    pub score: Score,
}

impl Fleet {
    /// Judges the routes of a kind of vehicle.
    pub fn costing(&self, kind: usize) -> Costing<'_> {
        Costing { day: &self.day, vehicle: &self.kinds[kind].vehicle, prices: &self.prices }
    }

    /// The nodes of a route, with both ends.
    pub fn path(&self, route: &Route) -> Vec<usize> {
        let vehicle = &self.kinds[route.kind].vehicle;
        [&[vehicle.start], &route.stops[..], &[vehicle.end]].concat()
    }

    /// The stops that must share a vehicle with `stop` if both are served.
    pub(super) fn related(&self, stop: usize) -> impl Iterator<Item = usize> {
        self.day.plain.predecessors[stop].iter().chain(&self.successors[stop]).copied()
    }

    /// The stops that precedences and shipments connect to `stop`, with itself.
    pub(super) fn bundle(&self, stop: usize) -> &[usize] {
        &self.bundles[self.bundle_of[stop]]
    }

    /// What leaving out `stop` adds to a score.
    pub(super) fn absence(&self, stop: usize) -> Score {
        let price = self.prices.skip[stop];
        Score { missing: usize::from(price.is_none()), value: price.unwrap_or(0) }
    }

    /// The value of a route, with its vehicle's fixed cost, if it keeps the rules of one route.
    pub fn route_value(&self, route: &Route) -> Option<i64> {
        let kind = &self.kinds[route.kind];
        let is_able = !route.stops.is_empty() && route.stops.iter().all(|&stop| kind.serves[stop]);
        let value = is_able.then(|| self.costing(route.kind).route_value(&self.path(route)))??;
        Some(value + kind.fixed)
    }

    /// The score of `routes`, if they keep every rule.
    pub fn score(&self, routes: &[Route]) -> Option<Score> {
        let mut owner = vec![None; self.day.plain.size()];
        let mut free: Vec<_> = self.kinds.iter().map(|kind| kind.count).collect();
        let mut score = Score::default();
        for (index, route) in routes.iter().enumerate() {
            free[route.kind] = free[route.kind].checked_sub(1)?;
            if route.stops.iter().any(|&stop| owner[stop].replace(index).is_some()) {
                return None;
            }
            score.value += self.route_value(route)?;
        }
        for &stop in &self.stops {
            let Some(index) = owner[stop] else {
                score += self.absence(stop);
                continue;
            };
            if self.related(stop).any(|other| owner[other].is_some_and(|theirs| theirs != index)) {
                return None;
            }
        }
        Some(score)
    }

    /// The work of [`Self::score`] on so many routes.
    pub(super) fn scoring_work(&self, routes: usize) -> usize {
        300 * routes + (30 + routes) * self.day.plain.size()
    }

    /// The stops that `routes` leave out.
    pub fn skipped(&self, routes: &[Route]) -> Vec<usize> {
        let mut is_served = vec![false; self.day.plain.size()];
        routes.iter().flat_map(|route| &route.stops).for_each(|&stop| is_served[stop] = true);
        self.stops.iter().copied().filter(|&stop| !is_served[stop]).collect()
    }

    /// The value of a plan summed from the caller's own numbers, if some of them are rounded.
    /// `costs` is the caller's matrix.
    pub fn own_value(&self, plan: &Plan, costs: &[f64]) -> Option<f64> {
        let is_rounded = self.day.plain.cost_units.is_rounded()
            || self.prices.own.is_some()
            || self.prices.units.is_rounded();
        is_rounded.then(|| {
            let mut sum = OwnSum::new(&self.prices, plan.score.value);
            for route in &plan.routes {
                sum.route(self.costing(route.kind), &self.path(route), costs);
            }
            self.replace_fixed_costs(&plan.routes, &mut sum);
            sum.skipping(&self.skipped(&plan.routes));
            sum.total()
        })
    }

    /// Puts the caller's own fixed costs for `routes` into `sum`, if the solver's are rounded.
    pub fn replace_fixed_costs(&self, routes: &[Route], sum: &mut OwnSum) {
        for route in routes.iter().filter(|_| self.prices.units.is_rounded()) {
            sum.replace(self.kinds[route.kind].fixed, self.kinds[route.kind].own_fixed);
        }
    }

    /// The most routes that a plan can have.
    pub fn most_routes(&self) -> usize {
        self.kinds.iter().map(|kind| kind.count).sum::<usize>().min(self.stops.len())
    }
}

impl std::ops::AddAssign for Score {
    fn add_assign(&mut self, other: Self) {
        self.missing += other.missing;
        self.value += other.value;
    }
}

impl std::ops::SubAssign for Score {
    fn sub_assign(&mut self, other: Self) {
        self.missing -= other.missing;
        self.value -= other.value;
    }
}
