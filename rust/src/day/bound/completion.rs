//! Bounds on the tours that begin with a given path.
//!
//! Each stop has a dual, which is at most its penalty for being skipped. A tour's value is then at
//! least the sum of all duals, plus its route's cost, less the duals of the stops that it serves.

use super::clock::Scale;
use super::table::Table;
use crate::model::FORBIDDEN;
use crate::route::{Costing, Label};
use crate::search::{Halt, Search};

/// Multipliers in cells.
#[derive(Clone, Debug, Default)]
pub struct Duals {
    /// The dual of each node.
    pub each: Vec<i64>,
    /// What a visit to each node adds: its load at the capacity's dual, less its own dual.
    pub weights: Vec<i64>,
    /// The sum of the duals, less the whole capacity at its dual.
    pub total: i64,
}

/// Duals, and the least that a route can cost under them.
#[derive(Clone, Debug)]
pub struct Completion {
    pub duals: Duals,
    scale: Scale,
    /// The price of a unit of time, and a divisor of every value.
    time: i64,
    grain: i64,
    /// Without a table, no arc costs less than the dual at its head.
    table: Option<Table>,
    /// The table's cells for a path whose departure can still be put off.
    eased: Vec<i32>,
}

impl Completion {
    /// Each stop costs at least its cheapest arc in, or else its penalty.
    pub fn simple(costing: Costing, search: &mut Search) -> Result<Self, Halt> {
        let (plain, prices) = (&costing.day.plain, costing.prices);
        let mut each: Vec<_> = prices.skip.iter().map(|skip| skip.unwrap_or(i64::MAX)).collect();
        for from in 0..plain.end() {
            let arcs = plain.time.row(from).iter().zip(plain.cost.row(from));
            for (dual, (&leg, cost)) in
                each.iter_mut().zip(arcs).filter(|arc| *arc.1.0 != FORBIDDEN)
            {
                *dual = (prices.travel * cost + prices.time * leg).min(*dual);
            }
            search.charge(plain.size())?;
        }
        each.iter_mut().filter(|dual| **dual == i64::MAX).for_each(|dual| *dual = 0);
        let weights = each.iter().map(|dual| -dual).collect();
        let (time, grain) = (prices.time, prices.grain());
        Ok(Self {
            duals: Duals { total: each.iter().sum(), each, weights },
            scale: Scale::default(),
            time,
            grain,
            table: None,
            eased: Vec::new(),
        })
    }

    /// From a table that is filled in under `duals`.
    pub(super) fn tabled(costing: Costing, duals: Duals, scale: Scale, table: Table) -> Self {
        let (time, grain) = (costing.prices.time, costing.prices.grain());
        let is_free = costing.is_departure_free();
        let eased = if is_free { table.eased(|at| scale.cells(time * at) + 1) } else { Vec::new() };
        Self { duals, scale, time, grain, table: Some(table), eased }
    }

    /// A bound in cells, but for the duals still to be had, on the tours that arrive at `node` with
    /// `label` and do not serve those in `closed` later.
    #[inline]
    pub fn on_arrival(&self, node: usize, label: Label, closed: &[u64]) -> i64 {
        let Some(table) = &self.table else {
            return label.cost + self.time * label.time + self.duals.weights[node];
        };
        let index = table.index(node, table.memory(node, closed), label.time);
        if label.slack > 0 {
            self.scale.cells(label.cost + self.time * label.time) + i64::from(self.eased[index])
        } else {
            self.scale.cells(label.cost) + i64::from(table.cells()[index])
        }
    }

    /// The largest bound that a tour of at most `value` can have.
    pub fn cutoff(&self, value: i64) -> i64 {
        self.scale.cells(value.div_euclid(self.grain) * self.grain)
    }

    /// The least value of a tour with this bound.
    pub fn value(&self, cells: i64) -> i64 {
        (self.scale.value(cells) + self.grain - 1) / self.grain * self.grain
    }
}
