//! The rows and links that the simplex method has, and the decisions imposed on them.

use super::duals::{SHIFT, extent};
use super::layout::{Layout, Link};
use super::rows::{Row, Variable};
use super::separate::NOISE;
use crate::lp::{Ending, Programme, retain};
use crate::model::BitMatrix;
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// Costs are raised by up to this part of a typical arc, so that ties do not stall the pivots.
const PERTURBATION: f64 = 2e-7;

/// One side of a split of the tours. The flag says which.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Decision {
    /// Whether the first node comes directly before the second.
    Arc(usize, usize, bool),
    /// Whether two nodes are adjacent, in either order.
    Edge(usize, usize, bool),
    /// Whether a node is served by the end of a period.
    Early(usize, usize, bool),
}

impl Decision {
    /// The other side.
    #[must_use]
    pub fn opposite(self) -> Self {
        match self {
            Self::Arc(i, j, is_so) => Self::Arc(i, j, !is_so),
            Self::Edge(i, j, is_so) => Self::Edge(i, j, !is_so),
            Self::Early(node, period, is_so) => Self::Early(node, period, !is_so),
        }
    }

    /// The row that the decision needs, if it cannot be kept by barring links.
    pub(super) fn row(self, holds: bool) -> Option<Row> {
        match self {
            Self::Edge(i, j, true) => Some(Row::Take(vec![(i, j), (j, i)], holds)),
            _ => None,
        }
    }
}

#[derive(Clone)]
pub struct Model {
    pub layout: Layout,
    pub lp: Programme,
    /// A typical arc's weight and time. The simplex method counts in these.
    pub weight_scale: f64,
    time_scale: f64,
    /// Each row, and for how many rounds it has been slack.
    rows: Vec<(Row, usize)>,
    /// What each column stands for, unless it is a slack.
    variables: Vec<Option<Variable>>,
    /// The links that have a column and are not retired.
    present: BitMatrix,
    /// The successors in the incumbent. Their links stay, so that the programme has a solution.
    pinned: Vec<usize>,
    decisions: Vec<Decision>,
    barred_arcs: BitMatrix,
    barred_copies: Vec<bool>,
}

impl Model {
    /// The rows that make a path, with no link yet.
    pub fn new(layout: Layout, mean_arc: f64, search: &Search) -> Self {
        let (n, copies, problem) = (search.problem.size(), layout.copies.len(), search.problem);
        let day = search.best().map_or(problem.close[n - 1], |best| problem.time.along(&best.tour));
        let mut model = Self {
            lp: Programme::default(),
            weight_scale: mean_arc,
            time_scale: (day as f64 / n as f64).max(1.0),
            rows: Vec::new(),
            variables: Vec::new(),
            present: BitMatrix::new(copies),
            pinned: vec![0; n],
            decisions: Vec::new(),
            barred_arcs: BitMatrix::new(n),
            barred_copies: vec![false; copies],
            layout,
        };
        for variable in [Variable::Departure, Variable::Waiting] {
            let (cost, upper) = extent(variable, &model.layout, search);
            let cost = cost as f64 * model.time_scale / mean_arc;
            model.lp.add_column(cost, upper as f64 / model.time_scale, Vec::new());
            model.variables.push(Some(variable));
        }
        for row in (1..n).map(Row::Enter).chain((0..copies - 1).map(Row::Leave)) {
            model.lp.add_row(Vec::new(), row.rhs(&model.layout) as f64, true);
            model.rows.push((row, 0));
            model.variables.push(None);
        }
        model
    }

    /// What the simplex method's row is divided by.
    fn scale(&self, row: &Row) -> f64 {
        if matches!(row, Row::Fit(_)) { self.time_scale } else { 1.0 }
    }

    fn entry(
        &self,
        row: &Row,
        variable: Variable,
        index: usize,
        search: &Search,
    ) -> Option<(u32, f64)> {
        let coefficient = row.coefficient(variable, &self.layout, search);
        let unit = if matches!(variable, Variable::Link(_)) { 1.0 } else { self.time_scale };
        (coefficient != 0).then(|| (index as u32, coefficient as f64 * unit / self.scale(row)))
    }

    pub fn add_links(&mut self, links: &[Link], search: &mut Search) -> Result<(), Halt> {
        let n = search.problem.size();
        let fixed = n - 1 + self.layout.copies.len() - 1;
        for &link in links {
            if self.has(link) {
                continue;
            }
            let ((i, j), (tail, head)) =
                (self.layout.arc(link), (usize::from(link.tail), usize::from(link.head)));
            let own = [j - 1, n - 1 + tail, n - 1 + head].into_iter().filter(|&row| row < fixed);
            let rows = own.chain(fixed..self.rows.len());
            let entries = rows
                .filter_map(|k| self.entry(&self.rows[k].0, Variable::Link(link), k, search))
                .collect();
            let noise = fastrand::Rng::with_seed((tail << 16 | head) as u64).f64();
            let cost = search.weights().at(i, j) as f64 / self.weight_scale + PERTURBATION * noise;
            self.lp.add_column(cost, f64::from(self.allows(link)), entries);
            self.variables.push(Some(Variable::Link(link)));
            self.present.set(tail, head);
            search.charge(100 + 4 * (self.rows.len() - fixed))?;
        }
        Ok(())
    }

    pub fn add_rows(&mut self, rows: Vec<Row>, search: &mut Search) -> Result<(), Halt> {
        for row in rows {
            let is_same = |other: &Row| {
                matches!((other, &row), (Row::Take(a, _), Row::Take(b, _)) if a == b)
                    || *other == row
            };
            if self.rows.iter().any(|(other, _)| is_same(other)) {
                continue;
            }
            let columns = self.variables.iter().enumerate();
            let entries: Vec<_> = columns
                .filter_map(|(k, variable)| self.entry(&row, (*variable)?, k, search))
                .collect();
            search.charge(3 * self.variables.len() + 8 * entries.len())?;
            self.lp.add_row(entries, row.rhs(&self.layout) as f64 / self.scale(&row), false);
            self.rows.push((row, 0));
            self.variables.push(None);
        }
        Ok(())
    }

    /// Drops the rows that have long been slack, and the dearest links if there are many.
    pub fn purge(&mut self, search: &mut Search) -> Result<(), Halt> {
        for (index, (row, idle)) in self.rows.iter_mut().enumerate() {
            let is_needed = row.is_equation() || matches!(row, Row::Take(_, true));
            *idle = if is_needed || !self.lp.is_slack(index) { 0 } else { *idle + 1 };
        }
        let rows: Vec<_> = self.rows.iter().map(|row| row.1 < TUNING.periods.idle_rounds).collect();
        let dearness = |(index, variable): (usize, &Option<Variable>)| match (
            *variable,
            self.lp.reduced_cost(index),
        ) {
            (Some(Variable::Link(link)), Some(_)) if !self.has(link) => f64::INFINITY,
            (Some(Variable::Link(link)), Some(cost)) if !self.is_pinned(link) => cost,
            _ => 0.0,
        };
        let dearness: Vec<_> = self.variables.iter().enumerate().map(dearness).collect();
        let (mut sorted, most) =
            (dearness.clone(), (TUNING.periods.columns * rows.len() as f64) as usize);
        let limit = if sorted.len() > most + most / 4 {
            *sorted.select_nth_unstable_by(most, f64::total_cmp).1
        } else {
            f64::MAX
        };
        let mut columns: Vec<_> =
            dearness.iter().map(|&cost| cost <= limit.clamp(NOISE, f64::MAX)).collect();
        for (variable, _) in self.variables.clone().into_iter().zip(&columns).filter(|pair| !pair.1)
        {
            if let Some(Variable::Link(link)) = variable {
                self.retire(link);
            }
        }
        self.lp.retain(&rows, &mut columns);
        retain(&mut self.rows, &rows);
        retain(&mut self.variables, &columns);
        search.charge(20 * columns.len() + 2 * self.lp.entries())
    }

    /// Pins the incumbent's arcs, and says whether they have changed.
    pub fn follow_incumbent(&mut self, search: &Search) -> bool {
        let arcs = search
            .best()
            .or(search.closest.as_ref())
            .into_iter()
            .flat_map(|best| best.tour.windows(2));
        arcs.filter(|arc| std::mem::replace(&mut self.pinned[arc[0]], arc[1]) != arc[1]).count() > 0
    }

    pub fn is_pinned(&self, link: Link) -> bool {
        let (i, j) = self.layout.arc(link);
        self.pinned[i] == j || self.pinned[j] == i
    }

    /// Marks a link's column, if it has one, for removal.
    pub fn retire(&mut self, link: Link) {
        self.present.clear(link.tail.into(), link.head.into());
    }

    pub fn has(&self, link: Link) -> bool {
        self.present.get(link.tail.into(), link.head.into())
    }

    /// Whether no decision is imposed, so that what is proved holds for every tour.
    pub fn is_whole(&self) -> bool {
        self.decisions.is_empty()
    }

    /// Whether the decisions let a tour take a link.
    #[inline]
    pub fn allows(&self, link: Link) -> bool {
        let (i, j) = self.layout.arc(link);
        let is_barred = |copy: u16| self.barred_copies[usize::from(copy)];
        !(self.barred_arcs.get(i, j) | is_barred(link.tail) | is_barred(link.head))
    }

    pub fn impose(&mut self, decisions: &[Decision], search: &mut Search) -> Result<(), Halt> {
        let n = search.problem.size();
        self.decisions = decisions.to_vec();
        self.barred_arcs = BitMatrix::new(n);
        self.barred_copies.fill(false);
        for &decision in decisions {
            match decision {
                Decision::Arc(i, j, true) => {
                    (0..n)
                        .filter(|&other| other != j)
                        .for_each(|other| self.barred_arcs.set(i, other));
                }
                Decision::Arc(i, j, false) => self.barred_arcs.set(i, j),
                Decision::Edge(i, j, false) => {
                    [(i, j), (j, i)].into_iter().for_each(|(i, j)| self.barred_arcs.set(i, j));
                }
                Decision::Edge(..) => {
                    self.add_rows(decision.row(true).into_iter().collect(), search)?;
                }
                Decision::Early(node, period, is_so) => {
                    for copy in self.layout.of(node) {
                        self.barred_copies[copy] |=
                            (self.layout.copies[copy].period <= period) != is_so;
                    }
                }
            }
        }
        for ((row, _), rhs) in self.rows.iter_mut().zip(&mut self.lp.rhs) {
            if let Row::Take(arcs, holds) = row {
                *holds = decisions.contains(&Decision::Edge(arcs[0].0, arcs[0].1, true));
                *rhs = row.rhs(&self.layout) as f64;
            }
        }
        self.apply_bounds();
        search.charge(6 * self.variables.len() + decisions.len() * self.rows.len())
    }

    /// Holds the columns of barred and retired links at zero.
    pub fn apply_bounds(&mut self) {
        for (index, variable) in self.variables.iter().enumerate() {
            if let Some(Variable::Link(link)) = *variable {
                self.lp.upper[index] = f64::from(self.has(link) && self.allows(link));
            }
        }
    }

    /// Pivots until the solution is optimal or past the cutoff, or `pivots` times.
    pub fn solve(&mut self, pivots: usize, search: &mut Search) -> Result<Ending, Halt> {
        let limit = (search.cutoff() as f64 + 0.01) / self.weight_scale;
        let slack = 2.0 * PERTURBATION * search.problem.size() as f64;
        self.lp.solve(limit + slack, pivots.min(50 * self.rows.len()), search)
    }

    /// The simplex method's objective, as a weight.
    pub fn objective(&self) -> f64 {
        self.lp.basis.objective * self.weight_scale
    }

    /// A reduced cost within this of zero may be the perturbation's doing.
    pub fn noise(&self) -> i128 {
        (2.0 * PERTURBATION * self.weight_scale * (1u64 << SHIFT) as f64) as i128
    }

    /// The links that the solution takes, and how much of each.
    pub fn taken(&self) -> Vec<(Link, f64)> {
        let amounts = self.variables.iter().zip(self.lp.solution());
        let taken = amounts.filter_map(|(variable, amount)| match *variable {
            Some(Variable::Link(link))
                if amount
                    > if self.lp.is_estimate() { TUNING.periods.gain / 2.0 } else { NOISE } =>
            {
                Some((link, amount))
            }
            _ => None,
        });
        taken.collect()
    }

    /// The solution's departure and waiting.
    pub fn idle_times(&self) -> [f64; 2] {
        let solution = self.lp.solution();
        [0, 1].map(|column| solution[column] * self.time_scale)
    }

    /// Each row with its dual, in units of weight.
    pub fn duals(&self) -> impl Iterator<Item = (&Row, f64)> {
        let rows = self.rows.iter().zip(&self.lp.basis.duals);
        rows.map(|((row, _), dual)| (row, dual * self.weight_scale / self.scale(row)))
    }
}
