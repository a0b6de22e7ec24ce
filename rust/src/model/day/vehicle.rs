//! What belongs to a vehicle and not to the stops. A route can be judged for any vehicle.

use crate::model::{Break, Matrix, Problem, Units, Window};

/// One vehicle. A day has one, and a fleet has one for each kind.
#[derive(Clone, Debug)]
pub struct Vehicle {
    /// The node that it leaves from, and goes back to for a reload.
    pub start: usize,
    /// The node that it ends at.
    pub end: usize,
    /// When it may leave, and when a reload may begin.
    pub departure: Window,
    /// When it may end. Later is overtime, if the end has a price for lateness.
    pub arrival: Vec<Window>,
    /// Its breaks, in order.
    pub breaks: Vec<Break>,
    /// The most that it holds in each dimension.
    pub capacity: Vec<i64>,
    /// The time and the cost of its arcs.
    pub roads: Roads,
    /// The longest time from its departure to its end.
    pub max_duration: Option<i64>,
    /// Its limits on sums along the route.
    pub limits: Vec<Limit>,
    /// How often it may reload, which is less than the number of nodes.
    pub reloads: usize,
    /// How long a reload takes.
    pub reload_time: i64,
}

/// The arcs as a vehicle drives them. The fields mean the same as those of a [`Problem`].
#[derive(Clone, Debug)]
pub struct Roads {
    /// From the start of service at one node to the arrival at the next.
    pub time: Matrix,
    /// What its travel sums.
    pub cost: Matrix,
    /// Whether `cost` is `time` less the service.
    pub cost_is_time: bool,
    /// No route without a reload costs more.
    pub max_cost: i64,
}

/// A sum over the arcs of a route that may be limited.
#[derive(Clone, Debug)]
pub enum Meter {
    /// The time at the wheel.
    Driving,
    /// The distance, by this matrix. An unknown one is past every limit.
    Distance(Matrix, Units),
    /// The stops served.
    Stops,
}

/// The most that a meter may come to.
#[derive(Clone, Debug)]
pub struct Limit {
    /// What is summed.
    pub meter: Meter,
    /// The largest sum.
    pub most: i64,
}

impl Meter {
    /// The caller's name for a limit on it.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Driving => "max_driving",
            Self::Distance(..) => "max_distance",
            Self::Stops => "max_stops",
        }
    }

    /// What an arc adds. It is never negative.
    #[inline]
    pub fn amount(&self, vehicle: &Vehicle, plain: &Problem, from: usize, to: usize) -> i64 {
        match self {
            Self::Driving => vehicle.roads.time.at(from, to) - plain.service[from],
            Self::Distance(distances, _) => distances.at(from, to),
            Self::Stops => i64::from(to != vehicle.start && to != vehicle.end),
        }
    }
}

impl Vehicle {
    /// The vehicle of a plain problem, which has no break, load or limit.
    pub fn of(plain: &Problem) -> Self {
        let Problem { time, cost, cost_is_time, max_cost, .. } = plain;
        let (time, cost) = (time.clone(), cost.clone());
        Self {
            start: 0,
            end: plain.end(),
            departure: plain.window(0),
            arrival: vec![plain.window(plain.end())],
            breaks: Vec::new(),
            capacity: Vec::new(),
            roads: Roads { time, cost, cost_is_time: *cost_is_time, max_cost: *max_cost },
            max_duration: None,
            limits: Vec::new(),
            reloads: 0,
            reload_time: 0,
        }
    }

    /// The trips of `path`, each from its start or its reload to the last node before the next.
    pub fn trips<'p>(&self, path: &'p [usize]) -> impl Iterator<Item = &'p [usize]> + use<'p> {
        let (start, last) = (self.start, path.len() - 1);
        let mut position = 0;
        path.chunk_by(move |_, &next| {
            position += 1;
            next != start || position == last
        })
    }
}
