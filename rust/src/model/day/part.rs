//! Some of a day's stops, as a day of their own.

use super::{Day, Dimension, Loads, Prices, Vehicle};
use crate::model::{FORBIDDEN, Matrix, Objective, Problem};

impl Day {
    /// The day on which just `stops` must be served, at no price, with `times` between them. They
    /// must include each other's partners.
    #[must_use]
    pub fn part(&self, stops: &[usize], times: &Matrix) -> Self {
        let nodes = [&[0], stops, &[self.plain.end()]].concat();
        let n = nodes.len();
        let mut index = vec![None; self.plain.size()];
        nodes.iter().enumerate().for_each(|(new, &node)| index[node] = Some(new));
        let pick = |values: &[i64]| nodes.iter().map(|&node| values[node]).collect::<Vec<_>>();
        let renumber = |lists: &[Vec<usize>]| -> Vec<Vec<usize>> {
            nodes
                .iter()
                .map(|&node| lists[node].iter().filter_map(|&k| index[k]).collect())
                .collect()
        };
        let leg = |at: usize| match (nodes[at / n], nodes[at % n]) {
            (from, to) if from == to => FORBIDDEN,
            (from, to) => times.at(from, to),
        };
        let time = Matrix::new(n, (0..n * n).map(leg).collect());
        let longest = |from| time.row(from).iter().filter(|&&leg| leg < FORBIDDEN).max().copied();
        let plain = Problem {
            max_cost: (0..n).filter_map(longest).sum::<i64>().min(self.plain.horizon),
            cost: time.clone(),
            time,
            open: pick(&self.plain.open),
            close: pick(&self.plain.close),
            service: pick(&self.plain.service),
            predecessors: renumber(&self.plain.predecessors),
            cost_is_time: false,
            caller: (0..n).collect(),
            doubts: Vec::new(),
            ..self.plain
        };
        let dimension = |of: &Dimension| Dimension {
            delivery: pick(&of.delivery),
            pickup: pick(&of.pickup),
            gain: pick(&of.gain),
            units: of.units,
        };
        let free = self.prices(Objective::Penalty).for_feasibility();
        let late = nodes.iter().map(|&node| free.late[node]).collect();
        let prices = Prices { skip: vec![None; n], late, ..free };
        Self {
            plain,
            windows: nodes.iter().map(|&node| self.windows[node].clone()).collect(),
            vehicle: Vehicle { end: n - 1, ..self.vehicle.clone() },
            loads: Loads { dimensions: self.loads.dimensions.iter().map(dimension).collect() },
            shipments: self.shipments.iter().filter_map(|&(a, b)| index[a].zip(index[b])).collect(),
            partners: renumber(&self.partners),
            prices: Objective::ALL.map(|_| prices.clone()),
        }
    }
}
