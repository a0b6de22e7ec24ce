//! Other vehicles than a day's own, on its clock and in its units.

use super::{Day, DayInput, Dimension, Loads, Prices, Vehicle};
use crate::model::input::MoreTimes;
use crate::model::numbers::PriceList;
use crate::model::{
    Break, Doubt, FORBIDDEN, InputError, Matrix, Objective, Problem, Units, Window,
};
use crate::route::Costing;

/// A vehicle as the caller states it. Its nodes are ordinary nodes of the day.
#[derive(Clone, Debug)]
pub struct VehicleInput {
    /// How messages refer to it.
    pub label: String,
    /// The node that it leaves from.
    pub start: usize,
    /// The node that it ends at, or `None` for the end of the day's open route.
    pub end: Option<usize>,
    /// When it may leave.
    pub departure: (f64, f64),
    /// When it may end, in order of time.
    pub arrival: Vec<(f64, f64)>,
    /// (open, close, length), in the order in which they are taken.
    pub breaks: Vec<(f64, f64, f64)>,
    /// The limit in each dimension of load, which may be infinite.
    pub capacity: Vec<f64>,
}

impl DayInput<'_> {
    /// Builds the day, and `vehicles` for its stops.
    pub fn build_for(&self, vehicles: &[VehicleInput]) -> Result<(Day, Vec<Vehicle>), InputError> {
        let about = |vehicle: &VehicleInput, error: InputError| InputError {
            template: format!("{}: {}", vehicle.label, error.template),
            ..error
        };
        let mut others = MoreTimes::default();
        for vehicle in vehicles {
            let own = DayInput { breaks: &vehicle.breaks, ..*self };
            own.check_breaks().map_err(|error| about(vehicle, error))?;
            let breaks = vehicle.breaks.iter().map(|pause| (pause.0, pause.1));
            let windows = breaks.chain([vehicle.departure]).chain(vehicle.arrival.iter().copied());
            others.windows.extend(windows.map(|window| (None, window)));
            others.lengths.extend(vehicle.breaks.iter().map(|pause| pause.2));
        }
        let (day, instant) = self.build_with(&others)?;
        let plain = &day.plain;
        let node = |stop| plain.caller.iter().position(|&own| own == stop).unwrap_or(0);
        let window = |&(open, close): &(f64, f64)| {
            let close = instant(close, plain.horizon);
            Window { open: instant(open, plain.horizon).max(0).min(close), close }
        };
        let pause = |&(open, close, length): &(f64, f64, f64)| Break {
            window: Window {
                open: instant(open, plain.horizon),
                close: instant(close, 2 * FORBIDDEN),
            },
            length: plain.time_units.amount(length),
        };
        let build = |vehicle: &VehicleInput| {
            let departure = window(&vehicle.departure);
            let breaks = Break::in_turn(vehicle.breaks.iter().map(pause).collect(), departure);
            Ok(Vehicle {
                start: node(vehicle.start),
                end: vehicle.end.map_or(plain.end(), node),
                departure,
                arrival: vehicle.arrival.iter().map(window).collect(),
                breaks: breaks.map_err(|error| about(vehicle, error))?,
                capacity: day.loads.limits(&vehicle.capacity),
            })
        };
        let vehicles = vehicles.iter().map(build).collect::<Result<_, InputError>>()?;
        Ok((day, vehicles))
    }
}

impl Prices {
    /// The same prices in units that suit `fixed_costs` too, the fixed costs in them, and any doubt
    /// about their rounding. `None` if a value could pass `most` units.
    pub fn with_fixed_costs(
        &self,
        fixed_costs: &[f64],
        most: f64,
    ) -> Option<(Self, Vec<i64>, Option<Doubt>)> {
        let total = self.units.caller_amount(self.ceiling) + fixed_costs.iter().sum::<f64>();
        let list = PriceList { name: "fixed costs", values: fixed_costs, per: Units::WHOLE };
        let advice = format!("A plan may cost {total:.1e}: use smaller fixed costs and penalties");
        let culprit = InputError::new(advice, &[]);
        let (units, [fixed]) =
            PriceList::scale_all([&list], self.units, most / total.abs(), &culprit)?;
        let mut prices = self.clone();
        prices.refine(units);
        prices.excess = prices.excess.max(fixed.excess.unwrap_or(0.0));
        Some((prices, fixed.amounts.into_iter().flatten().collect(), fixed.doubt))
    }
}

impl Costing<'_> {
    /// The day of this vehicle on which just the nodes of `path` must be served, numbered in that
    /// order. They must include each other's partners.
    pub fn day_of(&self, path: &[usize]) -> Day {
        let (whole, n) = (&self.day.plain, path.len());
        let mut index = vec![None; whole.size()];
        (1..n - 1).for_each(|new| index[path[new]] = Some(new));
        let pick = |values: &[i64]| path.iter().map(|&node| values[node]).collect::<Vec<_>>();
        let renumber = |lists: &[Vec<usize>]| -> Vec<Vec<usize>> {
            let own = |&node: &usize| lists[node].iter().filter_map(|&k| index[k]).collect();
            path.iter().map(own).collect()
        };
        let matrix = |of: &Matrix| {
            let cell = |at: usize| match (at / n, at % n) {
                (from, to) if to == 0 || from == n - 1 => FORBIDDEN,
                (from, to) => of.at(path[from], path[to]),
            };
            Matrix::new(n, (0..n * n).map(cell).collect())
        };
        // The clock of a problem is 0 when its start opens.
        let zero = self.vehicle.departure.open;
        let moved =
            |window: &Window| Window { open: window.open - zero, close: window.close - zero };
        let hours = |node| self.windows(node).iter().map(moved).collect::<Vec<_>>();
        let mut windows: Vec<_> = path.iter().map(|&node| hours(node)).collect();
        windows[0] = vec![moved(&self.vehicle.departure)];
        windows.iter_mut().flatten().for_each(|w| w.open = w.open.max(0).min(w.close));
        let mut late: Vec<_> = path.iter().map(|&node| self.prices.late[node]).collect();
        late[0] = None;
        let horizon = whole.horizon - zero;
        let close = |(all, late): (&Vec<Window>, &Option<i64>)| {
            late.map_or(all[all.len() - 1].close, |_| horizon)
        };
        let plain = Problem {
            time: matrix(&whole.time),
            cost: matrix(&whole.cost),
            open: windows.iter().map(|all| all[0].open).collect(),
            close: windows.iter().zip(&late).map(close).collect(),
            service: pick(&whole.service),
            predecessors: renumber(&whole.predecessors),
            horizon,
            caller: (0..n).collect(),
            doubts: Vec::new(),
            ..*whole
        };
        let dimension = |of: &Dimension| Dimension {
            delivery: pick(&of.delivery),
            pickup: pick(&of.pickup),
            gain: pick(&of.gain),
            units: of.units,
        };
        let pause = |pause: &Break| Break { window: moved(&pause.window), ..*pause };
        let vehicle = Vehicle {
            start: 0,
            end: n - 1,
            departure: windows[0][0],
            arrival: windows[n - 1].clone(),
            breaks: self.vehicle.breaks.iter().map(pause).collect(),
            capacity: self.vehicle.capacity.clone(),
        };
        let prices = Prices { skip: vec![None; n], late, own: None, ..self.prices.clone() };
        let shipments = self.day.shipments.iter().filter_map(|&(a, b)| index[a].zip(index[b]));
        Day {
            plain,
            windows,
            vehicle,
            loads: Loads { dimensions: self.day.loads.dimensions.iter().map(dimension).collect() },
            shipments: shipments.collect(),
            partners: renumber(&self.day.partners),
            prices: Objective::ALL.map(|_| prices.clone()),
        }
    }
}
