//! Some of a day's stops, as a day of their own.

use super::{Day, Loads, Prices, Vehicle};
use crate::model::{Break, FORBIDDEN, Matrix, Objective, Problem, Window};

impl Day {
    /// The day on which just `stops` must be served, at no price, with `times` between them. They
    /// must include each other's partners.
    #[must_use]
    pub fn part(&self, stops: &[usize], times: &Matrix) -> Self {
        let nodes = [&[0], stops, &[self.plain.end()]].concat();
        let time = among(times, &nodes);
        let longest = |from| time.row(from).iter().filter(|&&leg| leg < FORBIDDEN).max().copied();
        let max_cost = (0..nodes.len()).filter_map(longest).sum::<i64>().min(self.plain.horizon);
        let free = self.prices(Objective::Penalty).for_feasibility();
        let mut day = self.of_nodes(&nodes, &free);
        day.plain =
            Problem { cost: time.clone(), time, cost_is_time: false, max_cost, ..day.plain };
        let Vehicle { end, roads, .. } = Vehicle::of(&day.plain);
        day.vehicle = Vehicle { end, roads, ..day.vehicle };
        day
    }

    /// The day on which `vehicle` must serve just the nodes of `path`, which are numbered in that
    /// order. They must make one trip, and include each other's partners. Of the vehicle's rules it
    /// keeps the hours, the breaks and the capacity.
    #[must_use]
    pub fn of_route(&self, vehicle: &Vehicle, prices: &Prices, path: &[usize]) -> Self {
        let (mut day, end) = (self.of_nodes(path, prices), path.len() - 1);
        // The clock of a problem is 0 when its start opens.
        let release = self.releases[self.last_released(path.iter().copied())];
        let zero = vehicle.departure.open.max(release.open);
        let moved =
            |window: Window| Window { open: window.open - zero, close: window.close - zero };
        (day.windows[0], day.windows[end]) = (vec![vehicle.departure], vehicle.arrival.clone());
        for window in day.windows.iter_mut().flatten() {
            *window = moved(*window);
            window.open = window.open.max(0).min(window.close);
        }
        let horizon = self.plain.horizon - zero;
        let close = |(all, late): (&Vec<Window>, &Option<i64>)| {
            late.map_or(all[all.len() - 1].close, |_| horizon)
        };
        day.plain = Problem {
            time: among(&vehicle.roads.time, path),
            cost: among(&vehicle.roads.cost, path),
            open: day.windows.iter().map(|all| all[0].open).collect(),
            close: day.windows.iter().zip(&*day.prices[0].late).map(close).collect(),
            max_cost: vehicle.roads.max_cost,
            horizon,
            ..day.plain
        };
        let pause = |pause: &Break| Break { window: moved(pause.window), ..*pause };
        day.releases.fill(Self::released_at(0));
        day.vehicle = Vehicle {
            arrival: day.windows[end].clone(),
            breaks: vehicle.breaks.iter().map(pause).collect(),
            capacity: vehicle.capacity.clone(),
            ..Vehicle::of(&day.plain)
        };
        day
    }

    /// The day of just these nodes, all of them required. Its matrices and its vehicle are still
    /// those of the whole.
    fn of_nodes(&self, nodes: &[usize], prices: &Prices) -> Self {
        let (whole, n) = (&self.plain, nodes.len());
        let mut index = vec![None; whole.size()];
        (1..n - 1).for_each(|new| index[nodes[new]] = Some(new));
        let renumber = |lists: &[Vec<usize>]| -> Vec<Vec<usize>> {
            let own = |&node: &usize| lists[node].iter().filter_map(|&k| index[k]).collect();
            nodes.iter().map(own).collect()
        };
        let mut late = pick(&prices.late, nodes);
        late[0] = None;
        let (skip, late) = (vec![None; n].into(), late.into());
        let prices = Prices { skip, late, own: None, ..prices.clone() };
        let dimensions = self.loads.dimensions.iter().map(|of| of.of_nodes(nodes)).collect();
        Self {
            plain: Problem {
                time: whole.time.clone(),
                cost: whole.cost.clone(),
                open: pick(&whole.open, nodes),
                close: pick(&whole.close, nodes),
                service: pick(&whole.service, nodes),
                predecessors: renumber(&whole.predecessors),
                caller: (0..n).collect(),
                doubts: Vec::new(),
                ..*whole
            },
            windows: pick(&self.windows, nodes),
            releases: pick(&self.releases, nodes),
            idle: 0,
            awaited: None,
            vehicle: self.vehicle.clone(),
            loads: Loads { dimensions },
            shipments: self.shipments.iter().filter_map(|&(a, b)| index[a].zip(index[b])).collect(),
            partners: renumber(&self.partners),
            prices: Objective::ALL.map(|_| prices.clone()),
        }
    }
}

fn pick<T: Clone>(values: &[T], nodes: &[usize]) -> Vec<T> {
    nodes.iter().map(|&node| values[node].clone()).collect()
}

/// The arcs among `nodes`, with none into the first of them or out of the last.
fn among(matrix: &Matrix, nodes: &[usize]) -> Matrix {
    let n = nodes.len();
    let cell = |at: usize| match (at / n, at % n) {
        (from, to) if to == 0 || from == n - 1 || from == to => FORBIDDEN,
        (from, to) => matrix.at(nodes[from], nodes[to]),
    };
    Matrix::new(n, (0..n * n).map(cell).collect())
}
