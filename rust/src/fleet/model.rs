//! A fleet in integers, and the value of a plan. Every plan that is reported has passed here.

use std::sync::Arc;

use super::Score;
use super::relaxed::Demands;
use crate::model::{Day, Matrix, Prices, Tariff, Vehicle};
use crate::route::Costing;

/// Vehicles that are all alike.
#[derive(Clone, Debug)]
pub struct Kind {
    /// One of them.
    pub vehicle: Vehicle,
    /// What it costs.
    pub prices: Prices,
    /// How many a plan may use. It is at most the number of stops.
    pub count: usize,
    /// Whether each node is a stop that they may serve.
    pub serves: Vec<bool>,
    /// The first kind that has the same roads.
    pub(super) roads: usize,
    /// The costs of the arcs into each node, as rows.
    pub(super) cost_into: Matrix,
    /// Its prices as the caller states them, and the caller's costs if those are rounded here.
    pub(super) tariff: Tariff,
    pub(super) own_costs: Arc<[f64]>,
}

/// Stops and vehicles. The day's own start, end and vehicle stand for nothing: each depot is an
/// ordinary node that is no stop.
#[derive(Clone, Debug)]
pub struct Fleet {
    /// The nodes.
    pub day: Day,
    /// The penalties and the units of every kind's prices, with the dearest price of travel.
    pub prices: Prices,
    /// The vehicles.
    pub kinds: Vec<Kind>,
    /// The nodes that are to be served.
    pub stops: Vec<usize>,
    /// No plan's value is more.
    pub ceiling: i64,
    /// Whether the search's quick check of a route is exact: see `search/tour.rs`.
    pub(super) is_plain: bool,
    /// For each node, those that a precedence or a shipment puts after it.
    pub(super) successors: Vec<Vec<usize>>,
    /// The sets of stops that precedences and shipments connect, each in an order that they allow.
    pub(super) bundles: Vec<Vec<usize>>,
    /// The index of each node's bundle.
    pub(super) bundle_of: Vec<usize>,
    /// Whether every complete plan serves each node.
    pub(super) is_required: Vec<bool>,
    /// What those stops ask of the vehicles at least.
    pub(super) demands: Demands,
    /// Whether a route could move to a larger vehicle.
    pub(super) has_sizes: bool,
    /// Whether any stop has a release time.
    pub(super) has_releases: bool,
    /// For each stop, itself and then the nearest others.
    pub(super) neighbours: Vec<Vec<usize>>,
}

/// What one vehicle does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Route {
    /// The index of the vehicle's kind.
    pub kind: usize,
    /// Its stops, in order. Each trip has at least one.
    pub stops: Vec<usize>,
    /// The positions of its reloads in its path, in order.
    pub reloads: Vec<usize>,
}

impl Route {
    /// The stops of each of its trips.
    pub fn trips(&self) -> impl Iterator<Item = &[usize]> {
        let cuts = self.reloads.iter().zip(1..).map(|(position, earlier)| position - earlier);
        let mut first = 0;
        cuts.chain([self.stops.len()])
            .map(move |cut| &self.stops[std::mem::replace(&mut first, cut)..cut])
    }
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
        let Kind { vehicle, prices, .. } = &self.kinds[kind];
        Costing { day: &self.day, vehicle, prices }
    }

    /// The nodes of a route, with both ends. The start stands for each reload too.
    pub fn path(&self, route: &Route) -> Vec<usize> {
        let vehicle = &self.kinds[route.kind].vehicle;
        let mut path = [&[vehicle.start], &route.stops[..], &[vehicle.end]].concat();
        route.reloads.iter().for_each(|&position| path.insert(position, vehicle.start));
        path
    }

    /// The route that makes these calls between its ends. A call at its start is a reload, unless
    /// the trip before it or after it would be empty.
    pub fn route(&self, kind: usize, calls: impl IntoIterator<Item = usize>) -> Route {
        let (mut route, mut is_reloading) = (Route { kind, stops: vec![], reloads: vec![] }, false);
        for node in calls {
            if node == self.kinds[kind].vehicle.start {
                is_reloading = !route.stops.is_empty();
                continue;
            }
            if std::mem::take(&mut is_reloading) {
                route.reloads.push(1 + route.stops.len() + route.reloads.len());
            }
            route.stops.push(node);
        }
        route
    }

    /// The nodes of a route between its ends.
    pub fn calls(&self, route: &Route) -> Vec<usize> {
        let path = self.path(route);
        path[1..path.len() - 1].to_vec()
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
        is_able.then(|| self.costing(route.kind).route_value(&self.path(route)))?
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

    /// The most routes that a plan can have.
    pub fn most_routes(&self) -> usize {
        self.kinds.iter().map(|kind| kind.count).sum::<usize>().min(self.stops.len())
    }
}
