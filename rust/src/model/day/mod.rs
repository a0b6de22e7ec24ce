//! The true day: several windows, optional stops, lateness at a price, loads and breaks.

mod input;
mod loads;
mod part;
mod prices;
mod vehicle;
mod vehicles;

pub use input::DayInput;
pub use loads::{Dimension, Loads};
pub use prices::Prices;
pub use vehicle::{Limit, Meter, Roads, Vehicle};
pub use vehicles::{Tariff, VehicleInput};

use super::{FORBIDDEN, Hours, InputError, Objective, Problem, Window};

/// A day beside its plain relaxation, with which it shares its nodes, matrices and clock.
#[derive(Clone, Debug)]
pub struct Day {
    /// Each stop from its first opening to its last hard close, with no load and no break. A
    /// shipment is a precedence. A route that serves every stop of the day is a tour of this.
    pub plain: Problem,
    /// The windows of each node, in order of time.
    pub windows: Vec<Vec<Window>>,
    /// For each node, when a trip that serves it may leave the start.
    pub releases: Vec<Window>,
    /// How long the start has been open when the clock begins. That is when the last of the required
    /// stops is released, so that the plain relaxation sees those release times.
    pub idle: i64,
    /// That stop, if the start has been open.
    pub awaited: Option<usize>,
    /// The vehicle.
    pub vehicle: Vehicle,
    /// What each stop loads and unloads.
    pub loads: Loads,
    /// Pairs (pickup, delivery).
    pub shipments: Vec<(usize, usize)>,
    /// For each node, the others that shipments tie to it. All are served, or none.
    pub partners: Vec<Vec<usize>>,
    /// The prices under each objective.
    prices: [Prices; 4],
}

impl From<Problem> for Day {
    /// The day that uses nothing beyond a plain problem.
    fn from(plain: Problem) -> Self {
        let n = plain.size();
        Self {
            windows: (0..n).map(|node| vec![plain.window(node)]).collect(),
            releases: vec![Self::released_at(0); n],
            idle: 0,
            awaited: None,
            vehicle: Vehicle::of(&plain),
            loads: Loads::default(),
            shipments: Vec::new(),
            partners: vec![Vec::new(); n],
            prices: Objective::ALL.map(|objective| Prices::plain(&plain, objective)),
            plain,
        }
    }
}

impl Day {
    /// An entry of [`Self::releases`].
    fn released_at(open: i64) -> Window {
        Window { open, close: FORBIDDEN }
    }

    /// Whether any stop is released after the clock begins.
    pub fn has_releases(&self) -> bool {
        self.releases.iter().any(|release| release.open > 0)
    }

    /// The one of `nodes` that is released last. Without any it is node 0, which holds up nothing.
    #[inline]
    pub fn last_released(&self, nodes: impl Iterator<Item = usize>) -> usize {
        nodes.max_by_key(|&node| self.releases[node].open).unwrap_or(0)
    }

    /// One node for each time at which any of `nodes` is released, in order of time.
    pub fn distinct_releases(&self, nodes: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut nodes: Vec<_> = nodes.collect();
        nodes.sort_by_key(|&node| self.releases[node].open);
        nodes.dedup_by_key(|node| self.releases[*node].open);
        nodes
    }

    /// What the caller's value has on top of the solver's: a makespan includes the idle time.
    pub fn offset(&self, prices: &Prices) -> i64 {
        if prices.objective == Objective::Makespan { prices.time * self.idle } else { 0 }
    }

    /// The prices under `objective`.
    pub fn prices(&self, objective: Objective) -> &Prices {
        &self.prices[objective as usize]
    }

    /// No route's stops are later than this in all.
    pub fn lateness_limit(&self) -> i64 {
        let closes = self.windows.iter().map(|windows| windows.as_slice().close());
        closes.map(|close| self.plain.horizon - close).sum()
    }

    /// The customers that `path` leaves out.
    pub fn skipped(&self, path: &[usize]) -> Vec<usize> {
        let is_served = self.served(path);
        (1..self.plain.end()).filter(|&node| !is_served[node]).collect()
    }

    fn served(&self, path: &[usize]) -> Vec<bool> {
        let mut is_served = vec![false; self.plain.size()];
        for &node in path {
            is_served[node] = true;
        }
        is_served
    }

    /// The pairs (before, after) that `path` serves the wrong way round.
    pub fn broken_precedences(&self, path: &[usize]) -> Vec<(usize, usize)> {
        let is_served = self.served(path);
        let mut broken = self.plain.broken_precedences(path);
        broken.retain(|&(before, _)| is_served[before]);
        broken
    }

    /// The shipments of which `path` serves only one stop.
    pub fn broken_shipments(&self, path: &[usize]) -> Vec<(usize, usize)> {
        let is_served = self.served(path);
        self.shipments.iter().copied().filter(|&(a, b)| is_served[a] != is_served[b]).collect()
    }

    /// Whether `vehicle` serves the two stops of some shipment on different trips of `path`.
    pub fn has_parted_shipment(&self, vehicle: &Vehicle, path: &[usize]) -> bool {
        let is_parted = |trip: &[usize]| {
            let mut partners = trip.iter().flat_map(|&node| &self.partners[node]);
            partners.any(|other| !trip.contains(other) && path.contains(other))
        };
        vehicle.reloads > 0 && vehicle.trips(path).any(is_parted)
    }

    /// Reads a tour: a path through every customer that has no price for being skipped.
    pub fn read_tour(&self, tour: &[usize]) -> Result<Vec<usize>, InputError> {
        let nodes = self.plain.read_path(tour)?;
        let skip = &self.prices(Objective::Penalty).skip;
        let missing = self.skipped(&nodes).into_iter().filter(|&node| skip[node].is_none());
        match missing.map(|node| self.plain.caller[node]).min() {
            Some(stop) => Err(InputError::new("the tour leaves out {0}", &[stop])),
            None => Ok(nodes),
        }
    }
}
