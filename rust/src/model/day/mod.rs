//! The true day: several windows, optional stops, lateness at a price, loads and breaks.

mod input;
mod loads;
mod part;
mod prices;
mod vehicles;

pub use input::DayInput;
pub use loads::{Dimension, Loads};
pub use prices::Prices;
pub use vehicles::VehicleInput;

use super::{Break, Hours, InputError, Objective, Problem, Window};

/// What belongs to the vehicle and not to the stops. A route can be judged for any vehicle.
#[derive(Clone, Debug)]
pub struct Vehicle {
    /// The node that it leaves from.
    pub start: usize,
    /// The node that it ends at.
    pub end: usize,
    /// When it may leave.
    pub departure: Window,
    /// When it may end. Later is overtime, if the end has a price for lateness.
    pub arrival: Vec<Window>,
    /// Its breaks, in order.
    pub breaks: Vec<Break>,
    /// The most that it holds in each dimension.
    pub capacity: Vec<i64>,
}

/// A day beside its plain relaxation, with which it shares its nodes, matrices and clock.
#[derive(Clone, Debug)]
pub struct Day {
    /// Each stop from its first opening to its last hard close, with no load and no break. A
    /// shipment is a precedence. A route that serves every stop of the day is a tour of this.
    pub plain: Problem,
    /// The windows of each node, in order of time.
    pub windows: Vec<Vec<Window>>,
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
        let (n, end) = (plain.size(), plain.end());
        let vehicle = Vehicle {
            start: 0,
            end,
            departure: plain.window(0),
            arrival: vec![plain.window(end)],
            breaks: Vec::new(),
            capacity: Vec::new(),
        };
        Self {
            windows: (0..n).map(|node| vec![plain.window(node)]).collect(),
            vehicle,
            loads: Loads::default(),
            shipments: Vec::new(),
            partners: vec![Vec::new(); n],
            prices: Objective::ALL.map(|objective| Prices::plain(&plain, objective)),
            plain,
        }
    }
}

impl Day {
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
