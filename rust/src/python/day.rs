//! A true day's input and timetable.

use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::convert;
use crate::model::{Day, DayInput, Input, InputError, Leave};
use crate::route::{Costing, OwnSum};

/// The fields of [`DayInput`], from an object that has them as attributes.
#[derive(FromPyObject)]
pub struct Arguments {
    windows: Vec<Vec<(f64, f64)>>,
    skip_penalty: Vec<f64>,
    late_penalty: Vec<f64>,
    release_times: Vec<f64>,
    capacity: Vec<f64>,
    deliveries: Vec<f64>,
    pickups: Vec<f64>,
    shipments: Vec<(usize, usize)>,
    amounts: Vec<f64>,
    breaks: Vec<(f64, f64, f64)>,
}

impl Arguments {
    pub fn build(&self, plain: Input) -> Result<Day, InputError> {
        self.input(plain).build()
    }

    pub fn input<'a>(&'a self, plain: Input<'a>) -> DayInput<'a> {
        DayInput {
            plain,
            windows: &self.windows,
            skip_penalty: &self.skip_penalty,
            late_penalty: &self.late_penalty,
            release_times: &self.release_times,
            capacity: &self.capacity,
            deliveries: &self.deliveries,
            pickups: &self.pickups,
            shipments: &self.shipments,
            amounts: &self.amounts,
            breaks: &self.breaks,
        }
    }
}

/// The plain schedule's keys, and those that a day adds.
pub fn timetable<'py>(
    py: Python<'py>,
    costing: Costing,
    tour: &[usize],
    leave: Leave,
    costs: &[f64],
) -> PyResult<Bound<'py, PyDict>> {
    let (day, prices, plain) = (costing.day, costing.prices, &costing.day.plain);
    let table = costing.timetable(tour, leave);
    let (time, is_whole) = (plain.time_units, table.schedule.totals.is_some());
    let count = plain.caller_path(tour).len();
    let (vehicle, reloads) = (costing.vehicle, costing.vehicle.trips(tour).count() as i64 - 1);
    let reloading = reloads * vehicle.reload_time;
    let route = (tour, &vehicle.roads.time, reloading);
    let dict = convert::schedule(plain, route, &table.schedule, costs).into_pyobject(py)?;
    let whole = |value: f64| if is_whole { value } else { f64::INFINITY };
    let afresh = |value: i64, replace: &dyn Fn(&mut OwnSum)| {
        let mut sum = OwnSum::new(prices, value);
        replace(&mut sum);
        sum.total()
    };

    let waits: Vec<_> = table.waits.iter().map(|&wait| time.caller_amount(wait)).collect();
    let visits = tour.iter().zip(&table.schedule.visits);
    let late = visits.map(|(&node, visit)| {
        afresh(prices.late[node].unwrap_or(0) * visit.lateness, &|sum| {
            sum.late(costing, node, visit.lateness);
        })
    });
    let late: Vec<_> = late.collect();
    let loads: Vec<Vec<_>> = (day.loads.dimensions.iter())
        .map(|of| {
            of.along(vehicle, tour).take(count).map(|load| of.units.caller_amount(load)).collect()
        })
        .collect();
    let rests = table.rests.iter().map(|rest| {
        (time.caller_instant(rest.start), time.caller_instant(rest.end), rest.position.min(count))
    });
    let skipped = day.skipped(tour);
    let skip_cost: i64 = skipped.iter().filter_map(|&node| prices.skip[node]).sum();
    let penalty = afresh(skip_cost + table.late_cost, &|sum| {
        sum.skipping(&skipped);
        sum.lateness(costing, tour);
    });

    dict.set_item("waits", waits)?;
    dict.set_item("waiting", time.caller_amount(table.waiting))?;
    dict.set_item("duration", whole(time.caller_amount(table.duration)))?;
    dict.set_item("feasible", table.is_feasible)?;
    dict.set_item("windows", table.windows)?;
    dict.set_item("late_costs", late)?;
    dict.set_item("loads", loads)?;
    dict.set_item("breaks", rests.collect::<Vec<_>>())?;
    dict.set_item("skip_cost", afresh(skip_cost, &|sum| sum.skipping(&skipped)))?;
    dict.set_item("late_cost", whole(afresh(table.late_cost, &|sum| sum.lateness(costing, tour))))?;
    dict.set_item("penalty", whole(penalty))?;
    dict.set_item("overloads", table.overloads)?;
    dict.set_item("broken_shipments", convert::pairs(plain, table.broken_shipments))?;
    Ok(dict)
}
