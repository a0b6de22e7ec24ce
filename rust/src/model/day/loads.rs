//! What is on board.

use super::{DayInput, Vehicle};
use crate::model::numbers::{Rounded, Step, fault, median};
use crate::model::{Doubt, FORBIDDEN, InputError, Problem, Units};

/// The amounts of one dimension, such as weight, for each node.
#[derive(Clone, Debug)]
pub struct Dimension {
    /// What is on board from the start until the node.
    pub delivery: Vec<i64>,
    /// What is on board from the node until the end.
    pub pickup: Vec<i64>,
    /// The pickup, plus the shipments loaded, less the shipments unloaded.
    pub gain: Vec<i64>,
    /// The units of these.
    pub units: Units,
}

impl Dimension {
    /// The load on leaving each position of the vehicle's `path`.
    pub fn along(&self, vehicle: &Vehicle, path: &[usize]) -> impl Iterator<Item = i64> {
        vehicle.trips(path).flat_map(|trip| {
            let first: i64 = trip.iter().map(|&node| self.delivery[node]).sum();
            trip.iter().scan(first, |load, &node| {
                *load += self.gain[node] - self.delivery[node];
                Some(*load)
            })
        })
    }

    /// The same amounts for just these nodes.
    pub(super) fn of_nodes(&self, nodes: &[usize]) -> Self {
        let pick = |values: &[i64]| nodes.iter().map(|&node| values[node]).collect();
        let Self { delivery, pickup, gain, units } = self;
        Self { delivery: pick(delivery), pickup: pick(pickup), gain: pick(gain), units: *units }
    }

    /// No route carries more.
    pub fn most(&self) -> i64 {
        self.delivery.iter().zip(&self.gain).map(|(delivery, &gain)| delivery + gain.max(0)).sum()
    }
}

/// The amounts in every dimension.
#[derive(Clone, Debug, Default)]
pub struct Loads {
    /// One for each entry of a capacity.
    pub dimensions: Vec<Dimension>,
}

impl Loads {
    /// Checks and scales the caller's amounts. Any doubt about their rounding joins those of `plain`.
    pub(super) fn new(
        input: &DayInput,
        plain: &mut Problem,
        node_of: &[usize],
    ) -> Result<Self, InputError> {
        let count = input.capacity.len();
        let mut dimensions = Vec::new();
        for (index, &capacity) in input.capacity.iter().enumerate() {
            if let Some(fault) = fault(capacity) {
                return Err(InputError::new(format!("the capacity {fault}"), &[]));
            }
            let column = |all: &[f64]| all.iter().skip(index).step_by(count).copied().collect();
            let [deliveries, pickups, shipped]: [Vec<f64>; 3] =
                [input.deliveries, input.pickups, input.amounts].map(column);
            let stops = &plain.caller[1..plain.end()];
            let customers = || stops.iter().copied();
            let amounts = (customers().map(|stop| ("delivery to", stop, deliveries[stop])))
                .chain(customers().map(|stop| ("pickup at", stop, pickups[stop])))
                .chain(
                    input.shipments.iter().zip(&shipped).map(|(s, &x)| ("shipment from", s.0, x)),
                );
            let units = units_of(&amounts.collect::<Vec<_>>(), &mut plain.doubts)?;
            let by_node = |values: &[f64]| {
                let mut scaled = vec![0; plain.size()];
                customers().for_each(|stop| scaled[node_of[stop]] = units.amount(values[stop]));
                scaled
            };
            let (delivery, pickup) = (by_node(&deliveries), by_node(&pickups));
            let mut gain = pickup.clone();
            for (&(from, to), &amount) in input.shipments.iter().zip(&shipped) {
                gain[node_of[from]] += units.amount(amount);
                gain[node_of[to]] -= units.amount(amount);
            }
            dimensions.push(Dimension { delivery, pickup, gain, units });
        }
        Ok(Self { dimensions })
    }

    /// The caller's `capacity` in the units of each dimension.
    pub fn limits(&self, capacity: &[f64]) -> Vec<i64> {
        let each = self.dimensions.iter().zip(capacity);
        each.map(|(dimension, &most)| dimension.units.at_most(most).min(2 * FORBIDDEN)).collect()
    }

    /// The dimensions in which `capacity` can be exceeded, each with its limit.
    pub fn binding(&self, capacity: &[i64]) -> Vec<(&Dimension, i64)> {
        let all = self.dimensions.iter().zip(capacity.iter().copied());
        all.filter(|(dimension, limit)| dimension.most() > *limit).collect()
    }

    /// The positions of `path`, but for the last, that the vehicle leaves with too much on board.
    pub fn overloads(&self, vehicle: &Vehicle, path: &[usize]) -> Vec<usize> {
        let mut positions = Vec::new();
        for (dimension, &limit) in self.dimensions.iter().zip(&vehicle.capacity) {
            let loads = dimension.along(vehicle, path).take(path.len() - 1).enumerate();
            positions.extend(loads.filter(|&(_, load)| load > limit).map(|(position, _)| position));
        }
        positions.sort_unstable();
        positions.dedup();
        positions
    }
}

/// Checks the amounts of one dimension, each with what it is and its stop, and finds their units.
fn units_of(amounts: &[(&str, usize, f64)], doubts: &mut Vec<Doubt>) -> Result<Units, InputError> {
    for &(what, stop, amount) in amounts {
        let infinite = || amount.is_infinite().then(|| "is infinite".to_owned());
        if let Some(fault) = fault(amount).or_else(infinite) {
            return Err(InputError::new(format!("the {what} {{0}} {fault}"), &[stop]));
        }
    }
    let values = amounts.iter().map(|entry| entry.2);
    let typical = median(values.clone().filter(|&amount| amount > 0.0));
    let blame = |article: &str, fault: &str| {
        let largest = amounts.iter().rev().max_by(|a, b| a.2.total_cmp(&b.2));
        let (what, stop, amount) = largest.copied().unwrap_or_default();
        InputError::new(format!("{article} {what} {{0}} ({amount:e}) {fault}"), &[stop])
    };
    let overflow = "is so large that a load could overflow: use coarser units or fewer decimals";
    let units = Step::of(values.clone(), typical).units(values.sum(), typical);
    let units = units.ok_or_else(|| blame("the", overflow))?;
    if units.is_rounded() {
        let culprit = Some(blame("The", "leaves no room for finer steps: use a smaller one"));
        let rounded = Rounded { name: "loads".to_owned(), resolution: units.resolution(), culprit };
        doubts.extend(rounded.judge("a typical one", typical));
    }
    Ok(units)
}
