//! Builds a fleet from the caller's numbers.

use super::{Fleet, Kind};
use crate::model::{
    Day, DayInput, FORBIDDEN, Input, InputError, MAX_NODES, Matrix, Objective, Problem,
    VehicleInput,
};
use crate::tuning::TUNING;

/// No plan's value may reach this, which leaves room for sums of a few values.
const MAX_VALUE: f64 = (1u64 << 60) as f64;

/// A fleet as the caller states it. What is said of each vehicle is in the order of `vehicles`.
#[derive(Clone, Copy, Debug)]
pub struct FleetInput<'a> {
    /// The nodes. Its start, end, capacity and breaks are not read, and no precedence or shipment
    /// may touch a depot.
    pub day: DayInput<'a>,
    /// The nodes that are no stops. They include the ends of every vehicle.
    pub depots: &'a [usize],
    /// One vehicle of each kind.
    pub vehicles: &'a [VehicleInput],
    /// How many there are of each.
    pub counts: &'a [usize],
    /// The price of using each.
    pub fixed_costs: &'a [f64],
    /// The stops that each lacks the skills for.
    pub barred: &'a [Vec<usize>],
}

impl FleetInput<'_> {
    /// Builds the fleet, or says what is wrong with the input.
    pub fn build(&self) -> Result<Fleet, InputError> {
        let (mut day, vehicles) = self.day()?;
        let refusal = || {
            let template = "the fixed costs and penalties are so large, or so finely given, that a \
                            plan's value could overflow: use smaller ones or fewer decimals";
            InputError::new(template, &[])
        };
        let prices = day.prices(Objective::Travel).with_fixed_costs(self.fixed_costs, MAX_VALUE);
        let (prices, fixed, doubt) = prices.ok_or_else(refusal)?;
        day.plain.doubts.extend(doubt);

        let plain = &day.plain;
        let but = |left_out: &[usize]| {
            let mut is_kept = vec![true; plain.caller.len()];
            self.depots.iter().chain(left_out).for_each(|&stop| is_kept[stop] = false);
            let is_stop = |node| (1..plain.end()).contains(&node) && is_kept[plain.caller[node]];
            (0..plain.size()).map(is_stop).collect::<Vec<_>>()
        };
        let is_stop = but(&[]);
        let stops: Vec<_> = (0..plain.size()).filter(|&node| is_stop[node]).collect();
        let kinds: Vec<_> = (vehicles.into_iter().enumerate())
            .map(|(index, vehicle)| Kind {
                vehicle,
                count: self.counts[index].min(stops.len()),
                fixed: fixed[index],
                own_fixed: self.fixed_costs[index],
                serves: but(&self.barred[index]),
            })
            .collect();
        // The day's ceiling allows for one arc out of each node, and for each being late once.
        let extra = |Kind { vehicle, count, fixed, .. }: &Kind| {
            let first = plain.cost.row(vehicle.start).iter().filter(|&&cost| cost < FORBIDDEN);
            let overtime = plain.horizon - vehicle.arrival[vehicle.arrival.len() - 1].close;
            let late = i128::from(prices.late[vehicle.end].unwrap_or(0)) * i128::from(overtime);
            let travel = i128::from(prices.travel) * i128::from(*first.max().unwrap_or(&0));
            *count as i128 * (i128::from(*fixed) + travel + late)
        };
        let ceiling = i128::from(prices.ceiling) + kinds.iter().map(extra).sum::<i128>();
        if ceiling as f64 >= MAX_VALUE {
            return Err(refusal());
        }

        let mut successors = vec![Vec::new(); plain.size()];
        for (after, all) in plain.predecessors.iter().enumerate() {
            for &before in all {
                successors[before].push(after);
            }
        }
        let (bundles, bundle_of) = bundles(plain, &successors);
        let must = |&node: &usize| prices.skip[node].is_none();
        let is_required: Vec<_> = (0..plain.size())
            .map(|node| is_stop[node] && (must(&node) || day.partners[node].iter().any(must)))
            .collect();
        let n = plain.size();
        let cost_into =
            Matrix::new(n, (0..n * n).map(|at| plain.cost.at(at % n, at / n)).collect());
        let near =
            |node| if is_stop[node] { nearest(plain, &cost_into, &stops, node) } else { vec![] };
        Ok(Fleet {
            is_plain: is_plain(&day, &kinds, &stops),
            fewest_routes: fewest_routes(&day, &kinds, &is_required),
            neighbours: (0..n).map(near).collect(),
            ceiling: ceiling as i64,
            day,
            prices,
            kinds,
            stops,
            successors,
            bundles,
            bundle_of,
            is_required,
            cost_into,
        })
    }

    /// The open route from one more node, which no arc touches and which opens with the first
    /// shift. So every depot is an ordinary node, and keeps the caller's index.
    fn day(&self) -> Result<(Day, Vec<crate::model::Vehicle>), InputError> {
        let (given, n) = (self.day, self.day.plain.service.len());
        if n >= MAX_NODES {
            let template = format!("a fleet has at most {} nodes, not {n}", MAX_NODES - 1);
            return Err(InputError::new(template, &[]));
        }
        let matrix = |cells: &[f64]| {
            let mut wider = vec![f64::INFINITY; (n + 1) * (n + 1)];
            for (row, own) in wider.chunks_exact_mut(n + 1).zip(cells.chunks_exact(n)) {
                row[..n].copy_from_slice(own);
            }
            wider
        };
        let dimensions = given.capacity.len();
        let of_stops = |values: &[f64], width: usize, nothing: f64| {
            let mut values = [values, &vec![nothing; width]].concat();
            self.depots.iter().for_each(|&depot| values[depot * width..][..width].fill(nothing));
            values
        };
        let first = self.vehicles.iter().map(|own| own.departure.0).fold(f64::INFINITY, f64::min);
        let costs = given.plain.costs.map(matrix);
        let input = DayInput {
            plain: Input {
                travel: &matrix(given.plain.travel),
                service: &of_stops(given.plain.service, 1, 0.0),
                costs: costs.as_deref(),
                start: n,
                end: None,
                ..given.plain
            },
            windows: &[given.windows, &[vec![(first, f64::INFINITY)]]].concat(),
            skip_penalty: &of_stops(given.skip_penalty, 1, f64::INFINITY),
            late_penalty: &[given.late_penalty, &[f64::INFINITY]].concat(),
            capacity: &vec![f64::INFINITY; dimensions],
            deliveries: &of_stops(given.deliveries, dimensions, 0.0),
            pickups: &of_stops(given.pickups, dimensions, 0.0),
            breaks: &[],
            ..given
        };
        input.build_for(self.vehicles)
    }
}

fn is_plain(day: &Day, kinds: &[Kind], stops: &[usize]) -> bool {
    let late = &day.prices(Objective::Travel).late;
    let is_none = |amounts: &[i64]| amounts.iter().all(|&amount| amount == 0);
    let is_simple = |Kind { vehicle, .. }: &Kind| {
        vehicle.breaks.is_empty() && vehicle.arrival.len() == 1 && late[vehicle.end].is_none()
    };
    kinds.iter().all(is_simple)
        && stops.iter().all(|&stop| day.windows[stop].len() == 1 && late[stop].is_none())
        && (day.loads.dimensions.iter())
            .all(|of| is_none(&of.gain) || is_none(&of.delivery) && of.gain == of.pickup)
}

/// See [`Fleet::fewest_routes`].
pub(super) fn fewest_routes(day: &Day, kinds: &[Kind], is_required: &[bool]) -> usize {
    let required = || (0..is_required.len()).filter(|&stop| is_required[stop]);
    let mut fewest = usize::from(required().next().is_some());
    for (index, of) in day.loads.dimensions.iter().enumerate() {
        let sum = |amounts: &[i64]| required().map(|stop| amounts[stop]).sum::<i64>();
        let mut left = sum(&of.delivery).max(sum(&of.pickup));
        let mut kinds: Vec<_> = kinds.iter().collect();
        kinds.sort_by_key(|kind| -kind.vehicle.capacity[index]);
        let mut count = 0;
        for kind in kinds.iter().flat_map(|kind| std::iter::repeat_n(kind, kind.count)) {
            if left > 0 {
                (left, count) = (left - kind.vehicle.capacity[index], count + 1);
            }
        }
        fewest = fewest.max(count + usize::from(left > 0));
    }
    fewest
}

/// The connected sets of nodes, and the index of each node's.
fn bundles(plain: &Problem, successors: &[Vec<usize>]) -> (Vec<Vec<usize>>, Vec<usize>) {
    let (mut bundles, mut bundle_of) = (Vec::new(), vec![usize::MAX; plain.size()]);
    for node in plain.honour_precedences(&(0..plain.size()).collect::<Vec<_>>()) {
        if bundle_of[node] == usize::MAX {
            let mut open = vec![node];
            while let Some(next) = open.pop() {
                if std::mem::replace(&mut bundle_of[next], bundles.len()) == usize::MAX {
                    open.extend(plain.predecessors[next].iter().chain(&successors[next]));
                }
            }
            bundles.push(Vec::new());
        }
        bundles[bundle_of[node]].push(node);
    }
    (bundles, bundle_of)
}

/// `stop`, and then the stops that are cheapest to go to or come from.
fn nearest(plain: &Problem, cost_into: &Matrix, stops: &[usize], stop: usize) -> Vec<usize> {
    let distance = |other| plain.cost.at(stop, other).min(cost_into.at(stop, other));
    let ranked =
        stops.iter().map(|&other| (if other == stop { -1 } else { distance(other) }, other));
    let mut ranked: Vec<_> = ranked.collect();
    if ranked.len() > TUNING.fleet.neighbours {
        ranked.select_nth_unstable(TUNING.fleet.neighbours);
        ranked.truncate(TUNING.fleet.neighbours);
    }
    ranked.sort_unstable();
    ranked.iter().map(|&(_, other)| other).collect()
}
