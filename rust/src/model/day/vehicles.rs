//! Builds the vehicles of a fleet, on a day's clock and in its units.

use super::{Day, DayInput, Limit, Meter, Prices, Vehicle};
use crate::model::input::{MoreTimes, RoadsInput};
use crate::model::numbers::PriceList;
use crate::model::{Break, FORBIDDEN, InputError, Problem, Units, Window};

/// A vehicle as the caller states it. Its nodes are ordinary nodes of the day. Its limits and its
/// time for a reload are 0 or more, and an infinite limit is none.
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
    /// The limit in each dimension of load.
    pub capacity: Vec<f64>,
    /// The index of its own matrices, if it does not use the day's.
    pub roads: Option<usize>,
    /// The longest time from its departure to its end.
    pub max_duration: f64,
    /// The longest time at the wheel.
    pub max_driving: f64,
    /// The longest distance.
    pub max_distance: f64,
    /// The most stops.
    pub max_stops: Option<usize>,
    /// How often it may reload.
    pub reloads: usize,
    /// How long that takes.
    pub reload_time: f64,
}

/// What a vehicle costs, as the caller states it. Each price is finite, and 0 or more.
#[derive(Clone, Copy, Debug)]
pub struct Tariff {
    /// For being used.
    pub fixed: f64,
    /// For a unit of its travel.
    pub travel: f64,
    /// For a unit of time, from its departure to its end.
    pub time: f64,
}

impl DayInput<'_> {
    /// Builds the day, and `vehicles` for its stops. They may use `roads`, and limit `distances`.
    pub fn build_for(
        &self,
        vehicles: &[VehicleInput],
        roads: &[RoadsInput],
        distances: Option<&[f64]>,
    ) -> Result<(Day, Vec<Vehicle>), InputError> {
        let about = |vehicle: &VehicleInput, error: InputError| InputError {
            template: format!("{}: {}", vehicle.label, error.template),
            ..error
        };
        let mut others = MoreTimes { roads, ..MoreTimes::default() };
        let reloads = |vehicle: &VehicleInput| vehicle.reloads.min(self.windows.len());
        for vehicle in vehicles {
            let own = DayInput { breaks: &vehicle.breaks, ..*self };
            own.check_breaks().map_err(|error| about(vehicle, error))?;
            let breaks = vehicle.breaks.iter().map(|pause| (pause.0, pause.1));
            let windows = breaks.chain([vehicle.departure]).chain(vehicle.arrival.iter().copied());
            others.windows.extend(windows.map(|window| (None, window)));
            others.lengths.extend(vehicle.breaks.iter().map(|pause| pause.2));
            others.spans.push(vehicle.max_duration);
            others
                .reloads
                .extend((vehicle.reloads > 0).then(|| (reloads(vehicle), vehicle.reload_time)));
        }
        let (mut day, instant) = self.build_with(&others)?;
        let roads: Vec<_> = roads.iter().map(|own| self.plain.on(*own).roads(&day.plain)).collect();
        let distances =
            distances.map(|all| self.plain.distances(all, &mut day.plain)).transpose()?;

        let (plain, time) = (&day.plain, day.plain.time_units);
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
            length: time.amount(length),
        };
        let within = |most: f64, units: Units| {
            most.is_finite().then(|| units.at_most(most).min(FORBIDDEN - 1))
        };
        let limits = |own: &VehicleInput| {
            let limit = |meter, most: Option<i64>| most.map(|most| Limit { meter, most });
            let distance = distances.as_ref().and_then(|(matrix, units)| {
                limit(Meter::Distance(matrix.clone(), *units), within(own.max_distance, *units))
            });
            let stops = own.max_stops.map(|most| most.min(plain.size()) as i64);
            [
                limit(Meter::Driving, within(own.max_driving, time)),
                distance,
                limit(Meter::Stops, stops),
            ]
        };
        let build = |own: &VehicleInput| {
            let departure = window(&own.departure);
            let breaks = Break::in_turn(own.breaks.iter().map(pause).collect(), departure);
            Ok(Vehicle {
                start: node(own.start),
                end: own.end.map_or(plain.end(), node),
                departure,
                arrival: own.arrival.iter().map(window).collect(),
                breaks: breaks.map_err(|error| about(own, error))?,
                capacity: day.loads.limits(&own.capacity),
                roads: own.roads.map_or(&day.vehicle.roads, |index| &roads[index]).clone(),
                max_duration: within(own.max_duration, time).map(|most| most.min(plain.horizon)),
                limits: limits(own).into_iter().flatten().collect(),
                reloads: reloads(own),
                reload_time: if own.reloads > 0 { time.amount(own.reload_time) } else { 0 },
            })
        };
        let vehicles = vehicles.iter().map(build).collect::<Result<_, InputError>>()?;
        Ok((day, vehicles))
    }
}

impl Prices {
    /// These prices of travel under each of `tariffs`, all in the same units, which count as rounded
    /// if any tariff is. The ceilings hold only the penalties. `None` if a plan could pass `most`
    /// units, when its routes come to `total` in the caller's terms. Any doubt about the rounding
    /// joins those of `plain`.
    pub fn under(
        &self,
        tariffs: &[Tariff],
        total: f64,
        most: f64,
        plain: &mut Problem,
    ) -> Option<Vec<Self>> {
        let each = |price: fn(&Tariff) -> f64| tariffs.iter().map(price).collect::<Vec<_>>();
        let (fixed, travel, time) =
            (each(|own| own.fixed), each(|own| own.travel), each(|own| own.time));
        // A unit of time that has no price need not be a whole number of the value's.
        let per_time =
            if time.iter().any(|&price| price > 0.0) { plain.time_units } else { Units::WHOLE };
        let lists = [
            &PriceList { name: "prices of travel", values: &travel, per: plain.cost_units },
            &PriceList { name: "prices of time", values: &time, per: per_time },
            &PriceList { name: "fixed costs", values: &fixed, per: Units::WHOLE },
        ];
        let total = total + self.units.caller_amount(self.ceiling);
        let advice = format!("A plan may cost {total:.1e}: use smaller fixed costs and penalties");
        let culprit = InputError::new(advice, &[]);
        let (units, scaled) =
            PriceList::scale_all(lists, self.units, most / total.abs(), &culprit)?;
        let mut shared = self.clone();
        shared.refine(units.rounded_if(scaled.iter().any(|list| list.excess.is_some())));
        shared.ceiling -= shared.travel * plain.max_cost;
        shared.excess = scaled.iter().filter_map(|list| list.excess).fold(shared.excess, f64::max);
        let own = |index: usize| {
            let [travel, time, fixed] =
                scaled.each_ref().map(|list| list.amounts[index].unwrap_or(0));
            Self { fixed, travel, time, ..shared.clone() }
        };
        let prices = (0..tariffs.len()).map(own).collect();
        plain.doubts.extend(scaled.into_iter().filter_map(|list| list.doubt));
        Some(prices)
    }
}
