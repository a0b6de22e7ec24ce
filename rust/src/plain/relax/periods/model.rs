//! The rows and links that the simplex method has.

use std::sync::Arc;

use super::duals::{SHIFT, extent};
use super::layout::{Layout, Link};
use super::rows::{Crossing, Row, Variable};
use super::separate::NOISE;
use crate::lp::{Ending, Entry, FAR, Programme, Standing, retain};
use crate::model::BitMatrix;
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// Costs are raised by up to this part of a typical arc, so that ties do not stall the pivots.
const PERTURBATION: f64 = 2e-7;

#[derive(Clone)]
pub struct Model {
    pub layout: Layout,
    pub lp: Programme,
    /// A typical arc's weight and time. The simplex method counts in these.
    pub weight_scale: f64,
    time_scale: f64,
    /// Each row, and for how many rounds it has been slack.
    rows: Vec<(Arc<Row>, usize)>,
    /// What each column stands for, unless it is a slack.
    variables: Vec<Option<Variable>>,
    /// The links that have a column and are not retired.
    present: BitMatrix,
    /// The successors in the incumbent. Their links stay, so that the programme has a solution.
    pinned: Vec<usize>,
}

/// Enough of a solved model to build it again.
#[derive(Debug)]
pub struct Outline {
    /// The rows beyond those that make a path, each with the rounds that it has been slack.
    rows: Vec<(Arc<Row>, usize)>,
    /// The links, of which the last `retired` are there only because they are basic.
    links: Vec<Link>,
    retired: usize,
    /// Those of all columns, in the order in which they are built.
    standings: Vec<Standing>,
}

impl Outline {
    /// About how much memory it holds, if a few of its rows are its own.
    pub fn bytes(&self, layout: &Layout) -> usize {
        let cut = 200 + layout.copies.len() / 4;
        (16 + cut / 4) * self.rows.len() + 4 * self.links.len() + 8 * self.standings.len()
    }
}

impl Model {
    /// The rows that make a path, with no link yet.
    pub fn new(layout: Layout, mean_arc: f64, search: &Search) -> Self {
        let (n, copies, problem) = (search.problem.size(), layout.copies.len(), search.problem);
        let day = search.best().map_or(problem.close[n - 1], |best| problem.time.along(&best.tour));
        let rows = (1..n).map(Row::Enter).chain((0..copies - 1).map(Row::Leave));
        let mut model = Self {
            lp: Programme::default(),
            weight_scale: mean_arc,
            time_scale: (day as f64 / n as f64).max(1.0),
            rows: rows.map(|row| (Arc::new(row), 0)).collect(),
            variables: Vec::new(),
            present: BitMatrix::new(0),
            pinned: vec![0; n],
            layout,
        };
        model.clear(search);
        model
    }

    /// The number of rows that make a path.
    fn equations(&self) -> usize {
        self.pinned.len() - 1 + self.layout.copies.len() - 1
    }

    /// Leaves only the rows that make a path.
    fn clear(&mut self, search: &Search) {
        self.rows.truncate(self.equations());
        (self.lp, self.present) = (Programme::default(), BitMatrix::new(self.layout.copies.len()));
        self.variables.clear();
        for variable in [Variable::Departure, Variable::Waiting] {
            let (cost, upper) = extent(variable, &self.layout, search);
            let cost = cost as f64 * self.time_scale / self.weight_scale;
            self.lp.add_column(cost, upper as f64 / self.time_scale, []);
            self.variables.push(Some(variable));
        }
        for (row, _) in &self.rows {
            self.lp.add_row(Vec::with_capacity(16), row.rhs(&self.layout) as f64, true);
            self.variables.push(None);
        }
    }

    /// The basis, the rows that have lately been tight, and the links `wanted` beside the basic ones.
    pub fn outline(&self, wanted: impl Iterator<Item = Link>) -> Outline {
        let all = self.lp.standings();
        let mut standings = all[..2 + self.equations()].to_vec();
        let mut is_listed = BitMatrix::new(self.layout.copies.len());
        let (mut links, mut slacks) = (Vec::new(), Vec::new());
        for (variable, &standing) in self.variables.iter().zip(&all).skip(standings.len()) {
            match *variable {
                Some(Variable::Link(link)) if standing != Standing::Zero => {
                    is_listed.set(link.tail.into(), link.head.into());
                    links.push((!self.has(link), link, standing));
                }
                Some(_) => {}
                None => slacks.push(standing),
            }
        }
        let others = wanted.filter(|link| !is_listed.get(link.tail.into(), link.head.into()));
        links.extend(others.map(|link| (false, link, Standing::Zero)));
        links.sort_unstable_by_key(|&(is_retired, link, _)| (is_retired, link.tail, link.head));
        standings.extend(links.iter().map(|link| link.2));
        let mut rows = Vec::new();
        for ((row, idle), standing) in self.rows[self.equations()..].iter().zip(slacks) {
            let is_slack = matches!(standing, Standing::Basic(_));
            if !is_slack || row.is_decision() || *idle < TUNING.periods.idle_rounds - 1 {
                rows.push((row.clone(), *idle + usize::from(is_slack)));
                standings.push(standing);
            }
        }
        let retired = links.iter().filter(|link| link.0).count();
        Outline { rows, links: links.iter().map(|link| link.1).collect(), retired, standings }
    }

    /// Builds the model of an outline.
    pub fn restore(&mut self, outline: &Outline, search: &mut Search) -> Result<(), Halt> {
        self.clear(search);
        search.charge(60 * self.rows.len())?;
        self.add_links(&outline.links, search)?;
        for (row, idle) in &outline.rows {
            self.push_row(row.clone(), *idle, search)?;
        }
        outline.links.iter().rev().take(outline.retired).for_each(|&link| self.retire(link));
        self.lp.stand(outline.standings.iter().copied());
        Ok(())
    }

    /// What the simplex method's row is divided by.
    fn scale(&self, row: &Row) -> f64 {
        match *row {
            Row::Fit(_) => self.time_scale,
            Row::Load(dimension, _) => {
                self.layout.rules.loads[dimension].0.most() as f64 / self.pinned.len() as f64
            }
            _ => 1.0,
        }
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
        let (n, fixed) = (search.problem.size(), self.equations());
        let mut entries = Vec::new();
        for &link in links {
            if self.has(link) {
                continue;
            }
            let (j, tail, head) =
                (self.layout.arc(link).1, usize::from(link.tail), usize::from(link.head));
            let own = [j - 1, n - 1 + tail, n - 1 + head].into_iter().filter(|&row| row < fixed);
            let rows = own.chain(fixed..self.rows.len());
            entries.extend(
                rows.filter_map(|k| self.entry(&self.rows[k].0, Variable::Link(link), k, search)),
            );
            let noise = fastrand::Rng::with_seed((tail << 16 | head) as u64).f64();
            let cost =
                self.layout.cost(link, search) as f64 / self.weight_scale + PERTURBATION * noise;
            self.lp.add_column(cost, 1.0, entries.drain(..));
            self.variables.push(Some(Variable::Link(link)));
            self.present.set(tail, head);
            search.charge(60 + 4 * (self.rows.len() - fixed))?;
        }
        Ok(())
    }

    /// Adds those of `rows` that are new.
    pub fn add_rows(&mut self, rows: Vec<Row>, search: &mut Search) -> Result<(), Halt> {
        for row in rows {
            if self.rows[self.equations()..].iter().all(|(other, _)| **other != row) {
                self.push_row(Arc::new(row), 0, search)?;
            }
        }
        Ok(())
    }

    fn push_row(&mut self, row: Arc<Row>, idle: usize, search: &mut Search) -> Result<(), Halt> {
        let entries = if let Some((crossing, sign)) =
            row.crossing().filter(|_| !matches!(*row, Row::Arcs { .. }))
        {
            self.crossing_entries(crossing, sign as f64)
        } else {
            search.charge(10 * self.variables.len())?;
            let columns = self.variables.iter().enumerate();
            columns.filter_map(|(k, variable)| self.entry(&row, (*variable)?, k, search)).collect()
        };
        self.lp.add_row(entries, row.rhs(&self.layout) as f64 / self.scale(&row), false);
        self.rows.push((row, idle));
        self.variables.push(None);
        search.charge(100 + self.variables.len() * 3 / 2)
    }

    fn crossing_entries(&self, crossing: &Crossing, coefficient: f64) -> Vec<Entry> {
        let (mut columns, mut count) = (vec![0; self.variables.len()], 0);
        for (column, variable) in (0..).zip(&self.variables) {
            if let Some(Variable::Link(link)) = *variable {
                columns[count] = column;
                count += usize::from(crossing.holds(link));
            }
        }
        columns[..count].iter().map(|&column| (column, coefficient)).collect()
    }

    /// Drops the rows that have long been slack, and the dearest links if there are many.
    pub fn purge(&mut self, search: &mut Search) -> Result<(), Halt> {
        for (index, (row, idle)) in self.rows.iter_mut().enumerate() {
            let is_needed = row.is_equation() || row.is_decision();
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
        link.is_loop() || self.pinned[i] == j || self.pinned[j] == i
    }

    /// Marks a link's column, if it has one, for removal.
    pub fn retire(&mut self, link: Link) {
        self.present.clear(link.tail.into(), link.head.into());
    }

    pub fn has(&self, link: Link) -> bool {
        self.present.get(link.tail.into(), link.head.into())
    }

    /// Pivots until the solution is optimal or past the cutoff.
    pub fn solve(&mut self, search: &mut Search) -> Result<Ending, Halt> {
        for (index, variable) in self.variables.iter().enumerate() {
            if let Some(Variable::Link(link)) = *variable {
                self.lp.upper[index] = f64::from(self.has(link));
            }
        }
        self.pivot(50 * self.rows.len(), search)
    }

    /// For each crossing and its limit, how much a few pivots raise the objective if a tour takes at
    /// most so many of its links, and if it takes more. Only [`Self::restore`] may follow.
    pub fn try_each(
        &mut self,
        counts: &[(Crossing, f64)],
        search: &mut Search,
    ) -> Result<Vec<[f64; 2]>, Halt> {
        let (first, objective) = (self.rows.len(), self.objective());
        for (crossing, _) in counts {
            self.lp.add_row(self.crossing_entries(crossing, 1.0), FAR, false);
            search.charge(2 * self.variables.len())?;
        }
        self.pivot(0, search)?;
        let basis = self.lp.basis.clone();
        let mut gain = |row, least, most| {
            self.lp.confine(row, least, most);
            self.pivot(TUNING.splits.pivots, search)?;
            let gain = self.objective().min(search.cutoff() as f64 + 1.0) - objective;
            self.lp.confine(row, 0.0, FAR);
            self.lp.basis.clone_from(&basis);
            Ok(gain.max(0.0))
        };
        let rows = (first..).zip(counts.iter().map(|count| count.1));
        rows.map(|(row, most)| Ok([gain(row, most - FAR, most)?, gain(row, most + 1.0, FAR)?]))
            .collect()
    }

    fn pivot(&mut self, pivots: usize, search: &mut Search) -> Result<Ending, Halt> {
        let limit = (search.cutoff() as f64 + 0.01) / self.weight_scale;
        let slack = 2.0 * PERTURBATION * search.problem.size() as f64;
        self.lp.solve(limit + slack, pivots, search)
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
        rows.map(|((row, _), dual)| (&**row, dual * self.weight_scale / self.scale(row)))
    }
}
