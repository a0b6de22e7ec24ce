//! Bounds on what the rest of a route can cost.

use crate::model::{Costing, FORBIDDEN, Label};

/// Each stop still open costs at least its cheapest arc in, or else its penalty.
pub struct Completion {
    prizes: Vec<i64>,
    time: i64,
}

impl Completion {
    pub fn new(costing: Costing) -> Self {
        let (plain, prices) = (&costing.day.plain, costing.prices);
        let prize = |to: usize| {
            let arcs = (0..plain.end()).filter(|&from| plain.time.at(from, to) != FORBIDDEN);
            let arcs = arcs.map(|from| {
                prices.travel * plain.cost.at(from, to) + prices.time * plain.time.at(from, to)
            });
            arcs.chain(prices.skip[to]).min().unwrap_or(0)
        };
        Self { prizes: (0..plain.size()).map(prize).collect(), time: prices.time }
    }

    pub fn prize(&self, node: usize) -> i64 {
        self.prizes[node]
    }

    pub fn weight(&self, node: usize) -> i64 {
        -self.prizes[node]
    }

    pub fn prizes(&self) -> i64 {
        self.prizes.iter().sum()
    }

    pub fn on_arrival(&self, node: usize, label: Label, _closed: &[u64]) -> i64 {
        label.cost + self.time * label.time + self.weight(node)
    }

    pub fn cutoff(&self, value: i64) -> i64 {
        value.min(i64::MAX - self.time)
    }

    pub fn value(&self, cells: i64) -> i64 {
        cells.min(i64::MAX - self.time)
    }
}
