//! Prices every link at given duals, in integers. Any duals give a valid bound.

use super::layout::{Layout, Link};
use super::rows::{Crossing, PARTS, Row, Variable};
use crate::model::{Objective, ones};
use crate::search::Search;

/// Duals and reduced costs are whole numbers of two to the minus this.
pub const SHIFT: u32 = 32;
/// A dual times any coefficient of its row stays within this. Sums over all rows and nodes then
/// fit in 128 bits.
const LIMIT: f64 = (1u128 << 90) as f64;

/// The duals, rounded and arranged by what they apply to.
pub struct Duals {
    /// The Lagrangean value with no link taken.
    pub constant: i128,
    /// What each copy takes off a link that leaves it, and off one that enters it.
    leave: Vec<i128>,
    enter: Vec<i128>,
    /// For each pair of periods, the dual multiples of the parts of a link's timing.
    fit: Vec<Option<[i128; PARTS]>>,
    /// The cuts' duals, and for each copy the cuts that have it as a tail, and as a head.
    cuts: Vec<i128>,
    tails: Vec<u64>,
    heads: Vec<u64>,
    /// For each node, what its arcs to certain others take off.
    arcs: Vec<Vec<(usize, i128)>>,
}

/// The cost and the upper bound of the departure or the waiting.
pub fn extent(variable: Variable, layout: &Layout, search: &Search) -> (i64, i64) {
    let (start, end) = (layout.copies[0], layout.copies[layout.copies.len() - 1]);
    match variable {
        Variable::Waiting => (
            layout.rules.rate * i64::from(search.minimising() != Objective::Travel),
            end.close - start.open,
        ),
        _ => (0, start.close - start.open),
    }
}

impl Duals {
    /// Takes each row with its dual, in units of weight.
    pub fn new<'a>(
        rows: impl Iterator<Item = (&'a Row, f64)>,
        layout: &Layout,
        search: &Search,
    ) -> Self {
        let fixed = |(row, dual): (&'a Row, f64)| {
            let limit = LIMIT / row.magnitude(layout, search);
            let dual = (dual * (1u64 << SHIFT) as f64)
                .clamp(-limit, if row.is_equation() { limit } else { 0.0 });
            (row, dual as i128)
        };
        let rows: Vec<_> = rows.map(fixed).filter(|row| row.1 != 0).collect();
        let (copies, periods) = (layout.copies.len(), layout.last_period + 1);
        let words = rows.iter().filter(|row| row.0.crossing().is_some()).count().div_ceil(64);
        let mut duals = Self {
            constant: rows.iter().map(|(row, dual)| dual * i128::from(row.rhs(layout))).sum(),
            leave: vec![0; copies],
            enter: vec![0; copies],
            fit: vec![None; periods * periods],
            cuts: Vec::new(),
            tails: vec![0; copies * words],
            heads: vec![0; copies * words],
            arcs: vec![Vec::new(); layout.first.len()],
        };
        for variable in [Variable::Departure, Variable::Waiting] {
            let (cost, upper) = extent(variable, layout, search);
            let priced = rows
                .iter()
                .map(|(row, dual)| dual * i128::from(row.coefficient(variable, layout, search)));
            duals.constant +=
                ((i128::from(cost) << SHIFT) - priced.sum::<i128>()).min(0) * i128::from(upper);
        }
        for (row, dual) in rows {
            match row {
                Row::Enter(node) => layout.of(*node).for_each(|copy| duals.enter[copy] += dual),
                Row::Leave(copy) => {
                    duals.leave[*copy] += dual;
                    duals.enter[*copy] -= if row.rhs(layout) == 0 { dual } else { 0 };
                }
                Row::Fit(run) => {
                    for (pair, sums) in duals.fit.iter_mut().enumerate() {
                        let multiples = run.multiples(pair / periods, pair % periods, layout);
                        if multiples != [0; PARTS] {
                            let sums = sums.get_or_insert_default().iter_mut().zip(multiples);
                            sums.for_each(|(sum, k)| *sum += dual * i128::from(k));
                        }
                    }
                }
                Row::Load(dimension, period) => {
                    for (copy, enter) in duals.enter.iter_mut().enumerate() {
                        *enter += dual * i128::from(layout.on_board(copy, *dimension, *period));
                    }
                }
                Row::Arcs { arcs, .. } => {
                    arcs.iter().for_each(|&(i, j)| duals.arcs[i].push((j, dual)));
                }
                Row::Cut(_) | Row::AtMost(..) | Row::AtLeast(..) => {}
            }
            if let Some((Crossing { tails, heads }, sign)) = row.crossing() {
                let cut = duals.cuts.len();
                for (set, bits) in [(tails, &mut duals.tails), (heads, &mut duals.heads)] {
                    ones(set.iter().copied())
                        .for_each(|copy| bits[copy * words + cut / 64] |= 1 << (cut % 64));
                }
                duals.cuts.push(i128::from(sign) * dual);
            }
        }
        duals
    }

    /// A link's reduced cost.
    #[inline]
    pub fn reduced_cost(&self, link: Link, layout: &Layout, search: &Search) -> i128 {
        let ((from, to), (tail, head)) =
            (layout.ends(link), (usize::from(link.tail), usize::from(link.head)));
        let words = self.cuts.len().div_ceil(64);
        let mut priced = self.leave[tail] + self.enter[head];
        if let Some(fit) = &self.fit[from.period * (layout.last_period + 1) + to.period] {
            let parts = layout.timing(link, search).parts().into_iter().zip(fit);
            priced += parts.map(|(part, multiple)| i128::from(part) * multiple).sum::<i128>();
        }
        let crossed = self.tails[tail * words..][..words].iter().zip(&self.heads[head * words..]);
        priced += ones(crossed.map(|(a, b)| a & b)).map(|cut| self.cuts[cut]).sum::<i128>();
        priced += self.arcs[from.node]
            .iter()
            .filter(|arc| arc.0 == to.node)
            .map(|arc| arc.1)
            .sum::<i128>();
        (i128::from(layout.cost(link, search)) << SHIFT) - priced
    }
}
