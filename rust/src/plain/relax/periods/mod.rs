//! The period programme: a linear relaxation that sees both subtours and time.
//!
//! The day is cut at the openings and closes that many stops share, and each arc has a copy, a
//! *link*, for each pair of periods. The simplex method works on a few links and rows at a time.
//! Only a pricing of all links, in integers, gives a bound.

mod completion;
mod duals;
mod layout;
mod lift;
mod model;
mod rows;
mod separate;
#[cfg(test)]
mod tests;

pub use completion::{Ahead, CutBounds};
pub use model::Decision;

use super::Assignment;
use crate::lp::Ending;
use crate::model::{BitMatrix, Objective};
use crate::plain::preprocess::{Graph, Shortlist};
use crate::search::{Bound, Halt, Search};
use crate::tuning::TUNING;
use duals::{Duals, SHIFT};
use layout::{Layout, Link};
use lift::broken_lifted_cuts;
use model::Model;
use rows::Row;
use separate::{NOISE, broken_cuts, broken_fits, forbid_tour};

/// The bytes for each link, and for each copy in the simplex method.
const LINK_BYTES: usize = 40;
const COPY_BYTES: usize = 12_000;
/// The work of pricing one link.
const PRICING_WORK: u64 = 16;

/// The relaxation, which can pause between rounds.
#[derive(Clone)]
pub struct PeriodProgramme {
    model: Model,
    /// The links that a tour within the cutoff may take, each with a bound on the tours that do.
    links: Vec<(Link, i64)>,
    /// Whether the gradient method has yet to hand over to the simplex method.
    is_rough: bool,
    /// The work since the last pricing.
    unpriced: u64,
    /// The objective when it last rose by much, and the rounds since.
    plateau: (f64, usize),
}

/// What a round of solving, cutting and pricing came to.
#[derive(Clone, Copy, Debug)]
pub struct Round {
    /// What is proved of the tours within the cutoff that keep the decisions.
    pub bound: Bound,
    /// Whether more rounds would gain little.
    pub is_last: bool,
}

impl PeriodProgramme {
    /// Starts with the links that the assignment favours, if the programme fits in memory.
    pub fn new(
        graph: &Graph,
        duals: &Assignment,
        search: &mut Search,
    ) -> Result<Option<Self>, Halt> {
        let room = search.budget.memory / 4;
        let layout = Layout::new(graph, (room / LINK_BYTES).min(TUNING.periods.links), search)?;
        if graph.size() < 4
            || COPY_BYTES * layout.copies.len() + LINK_BYTES * graph.arcs.count() > room
        {
            return Ok(None);
        }
        Self::on(layout, graph, duals, search).map(Some)
    }

    /// The programme that does not cut the day at all.
    #[cfg(test)]
    pub fn in_one_period(graph: &Graph, search: &mut Search) -> Result<Self, Halt> {
        Self::on(Layout::new(graph, 0, search)?, graph, &Assignment::new(graph, search)?, search)
    }

    fn on(
        layout: Layout,
        graph: &Graph,
        duals: &Assignment,
        search: &mut Search,
    ) -> Result<Self, Halt> {
        let links = layout.links(graph, search)?;
        let mut shortlist = Shortlist::new(layout.copies.len(), TUNING.periods.first_links);
        for chunk in links.chunks(1024) {
            for &link in chunk {
                let (i, j) = layout.arc(link);
                let reduced = search.weights().at(i, j) - duals.leave[i] - duals.enter[j];
                shortlist.consider(link.tail.into(), link.head.into(), reduced as f64);
            }
            search.charge(6 * chunk.len())?;
        }
        let mut is_first = BitMatrix::new(layout.copies.len());
        for copy in 0..layout.copies.len() {
            shortlist.successors(copy).for_each(|head| is_first.set(copy, head));
            shortlist.predecessors(copy).for_each(|tail| is_first.set(tail, copy));
        }
        let first: Vec<_> = links
            .iter()
            .copied()
            .filter(|link| is_first.get(link.tail.into(), link.head.into()))
            .collect();
        let mut model = Model::new(layout, duals.mean_arc, search);
        model.add_links(&first, search)?;
        let links = links.into_iter().map(|link| (link, 0)).collect();
        // The simplex method is quick only while the rows are about those of an assignment.
        let is_rough =
            4 * model.layout.copies.len() > 5 * graph.size() || search.problem.has_precedences();
        Ok(Self { model, links, is_rough, unpriced: 0, plateau: (0.0, 0) })
    }

    /// Confines the programme to the tours that keep `decisions`.
    pub fn impose(&mut self, decisions: &[Decision], search: &mut Search) -> Result<(), Halt> {
        self.plateau = (0.0, 0);
        self.model.impose(decisions, search)
    }

    /// Solves the programme, and adds the rows and links that it lacks.
    pub fn round(&mut self, graph: &Graph, search: &mut Search) -> Result<Round, Halt> {
        let before = search.budget.work();
        if self.model.follow_incumbent(search) {
            let links =
                self.links.iter().map(|link| link.0).filter(|&link| self.model.is_pinned(link));
            self.model.add_links(&links.collect::<Vec<_>>(), search)?;
            search.charge(2 * self.links.len())?;
        }
        let is_solved = if self.is_rough {
            self.model.lp.approach(search).map(|()| true)?
        } else {
            self.model.solve(usize::MAX, search)? == Ending::Optimal
        };
        let rows = if is_solved { self.broken_rows(graph, search)? } else { Vec::new() };
        self.unpriced += search.budget.work() - before;
        // Branching takes over from cuts that gain little, if there is anything to branch on.
        let is_stuck = !self.is_rough
            && (self.is_flat(self.model.objective(), search) && !self.decisions(search).is_empty()
                || rows.is_empty());
        let (mut bound, mut links) = (Bound::Unknown, Vec::new());
        if self.is_rough || is_stuck || self.unpriced > 2 * PRICING_WORK * self.links.len() as u64 {
            (bound, links) = self.price(search)?;
        }
        // The gradient method has done its part once its bound has stopped rising, and has either
        // caught up with its objective or long failed to.
        let value = bound.value() as f64;
        let has_caught_up = value >= (1.0 - TUNING.periods.gain) * self.model.objective();
        if self.is_rough
            && self.is_flat(value, search)
            && (has_caught_up || self.plateau.1 > 4 * TUNING.periods.patience)
        {
            (self.is_rough, self.plateau) = (false, (0.0, 0));
        }
        let is_last = bound.value() > search.cutoff() || is_stuck && links.is_empty();
        if !is_last {
            self.model.purge(search)?;
            self.model.add_links(&links, search)?;
            self.model.add_rows(rows, search)?;
        }
        Ok(Round { bound, is_last })
    }

    /// Some rows that the solution breaks.
    fn broken_rows(&self, graph: &Graph, search: &mut Search) -> Result<Vec<Row>, Halt> {
        let (taken, layout) = (self.model.taken(), &self.model.layout);
        // An estimate's flows are a little off, and must not pass for broken cuts.
        let enough = 1.0 - TUNING.periods.gain * if self.is_rough { 5.0 } else { 1.0 };
        let mut rows = broken_cuts(&taken, enough, layout, graph, search)?;
        if search.problem.has_precedences() {
            rows.extend(broken_lifted_cuts(&taken, enough, layout, graph, search)?);
        }
        if rows.is_empty() && !self.is_rough {
            rows.extend(forbid_tour(&taken, layout, graph, search)?);
        }
        let spans = search.minimising() != Objective::Travel;
        rows.extend(broken_fits(&taken, self.model.idle_times(), spans, layout, search)?);
        Ok(rows)
    }

    /// Notes a round's value, and says whether the last few have closed little of the gap.
    fn is_flat(&mut self, value: f64, search: &Search) -> bool {
        let gain = TUNING.periods.gain * (search.cutoff() as f64 - value).min(0.1 * value);
        let (level, rounds) = self.plateau;
        self.plateau = if value > level + gain { (value, 0) } else { (level, rounds + 1) };
        self.plateau.1 >= if self.model.is_whole() { TUNING.periods.patience } else { 1 }
    }

    /// Prices every link. Returns the bound, and the links that the simplex method most needs.
    fn price(&mut self, search: &mut Search) -> Result<(Bound, Vec<Link>), Halt> {
        self.unpriced = 0;
        let model = &self.model;
        let duals = Duals::new(model.duals(), &model.layout, search);
        search.charge(model.lp.rhs.len() * (40 + model.layout.copies.len() / 4))?;
        let mut reduced = Vec::with_capacity(self.links.len());
        // A tour enters each node once, so only the least reduced cost there counts.
        let mut least = vec![i128::MAX; search.problem.size()];
        let mut wanted = vec![(-model.noise(), None); 2 * model.layout.copies.len()];
        for chunk in self.links.chunks(1024) {
            for &(link, _) in chunk {
                let cost = if model.allows(link) {
                    duals.reduced_cost(link, &model.layout, search)
                } else {
                    i128::MAX
                };
                let head = model.layout.arc(link).1;
                least[head] = least[head].min(cost);
                for side in [2 * usize::from(link.tail), 2 * usize::from(link.head) + 1] {
                    if cost < wanted[side].0 && !model.has(link) {
                        wanted[side] = (cost, Some(link));
                    }
                }
                reduced.push(cost);
            }
            search.charge(PRICING_WORK as usize * chunk.len())?;
        }
        if least[1..].contains(&i128::MAX) {
            return Ok((Bound::Exhausted, Vec::new()));
        }
        let total = duals.constant + least[1..].iter().sum::<i128>();
        let round_up = |value: i128| (-(-value >> SHIFT)).clamp(0, i64::MAX.into()) as i64;
        if model.is_whole() {
            for ((link, through), cost) in
                self.links.iter_mut().zip(reduced).filter(|pair| pair.1 < i128::MAX)
            {
                *through = round_up(total + cost - least[model.layout.arc(*link).1]).max(*through);
            }
        }
        wanted.sort_unstable_by_key(|side| side.0);
        let wanted = wanted.into_iter().filter_map(|side| side.1).take(3 * least.len());
        Ok((Bound::AtLeast(round_up(total)), wanted.collect()))
    }

    /// Drops the links that are too dear or that `graph` has lost, and takes from `graph` the arcs
    /// and times that are left without a link.
    pub fn narrow(&mut self, graph: &mut Graph, search: &mut Search) -> Result<(), Halt> {
        let (model, n) = (&mut self.model, graph.size());
        search.charge(12 * self.links.len() + 20 * n)?;
        self.links.retain(|&(link, through)| {
            let is_kept = through <= search.cutoff() && model.layout.allows(link, graph, search);
            if !is_kept {
                model.retire(link);
            }
            is_kept
        });
        model.apply_bounds();
        graph.arcs = BitMatrix::new(n);
        let mut windows = vec![(i64::MAX, i64::MIN); n];
        for &(link, _) in &self.links {
            let (tail, head) = model.layout.ends(link);
            graph.arcs.set(tail.node, head.node);
            let (open, close) = windows[head.node];
            windows[head.node] = (open.min(head.open), close.max(head.close));
        }
        for (node, (open, close)) in windows.into_iter().enumerate().filter(|(_, w)| w.0 <= w.1) {
            (graph.open[node], graph.close[node]) =
                (graph.open[node].max(open), graph.close[node].min(close));
        }
        Ok(())
    }

    /// What the last duals say of the rest of a route, if each stop has just one period.
    pub fn completion(
        &self,
        graph: &Graph,
        search: &mut Search,
    ) -> Result<Option<CutBounds>, Halt> {
        let Model { layout, .. } = &self.model;
        if layout.copies.len() > graph.size() {
            return Ok(None);
        }
        CutBounds::new(self.model.duals().collect(), layout, graph, search)
    }

    /// The decisions that the last solution leaves in doubt, the most promising first.
    pub fn decisions(&self, search: &Search) -> Vec<Decision> {
        let (layout, mut parts) = (&self.model.layout, Vec::new());
        for (link, amount) in self.model.taken() {
            let (tail, head) = layout.ends(link);
            let (i, j) = (tail.node, head.node);
            parts.extend([
                (Decision::Arc(i, j, true), amount),
                (Decision::Edge(i.min(j), i.max(j), true), amount),
            ]);
            let last = layout.copies[layout.of(j).end - 1].period;
            parts.extend(
                (head.period..last).map(|period| (Decision::Early(j, period, true), amount)),
            );
        }
        parts.sort_by_key(|part| part.0);
        let scored = parts.chunk_by(|a, b| a.0 == b.0).filter_map(|same| {
            let amount: f64 = same.iter().map(|part| part.1).sum();
            let doubt = amount.min(1.0 - amount);
            let weight = |i, j| {
                search.weights().at(i, j).min(search.weights().at(j, i)) as f64
                    / self.model.weight_scale
            };
            let stake = match same[0].0 {
                Decision::Arc(i, j, _) => 0.25 * (1.0 + weight(i, j)).sqrt(),
                Decision::Edge(i, j, _) => (1.0 + weight(i, j)).sqrt(),
                Decision::Early(..) => 1.5,
            };
            (doubt > 100.0 * NOISE).then_some((doubt * stake, same[0].0))
        });
        let mut scored: Vec<_> = scored.collect();
        scored.sort_by(|a, b| b.0.total_cmp(&a.0));
        // Stops of one cluster are in doubt together, and one of them stands for all.
        scored.dedup_by(|a, b| {
            matches!((a.1, b.1), (Decision::Early(..), Decision::Early(..)))
                && (a.0 - b.0).abs() < NOISE
        });
        scored.into_iter().map(|pair| pair.1).collect()
    }

    /// For each of `choices`, how much a few pivots raise the objective if it is denied and if it
    /// is taken, on top of `decisions`.
    pub fn try_each(
        &mut self,
        decisions: &[Decision],
        choices: &[Decision],
        search: &mut Search,
    ) -> Result<Vec<[f64; 2]>, Halt> {
        let model = &mut self.model;
        model.add_rows(choices.iter().filter_map(|choice| choice.row(false)).collect(), search)?;
        model.solve(0, search)?;
        let (basis, objective) = (model.lp.basis.clone(), model.objective());
        let mut gain = |decision| {
            model.impose(&[decisions, &[decision]].concat(), search)?;
            model.solve(TUNING.periods.trial_pivots, search)?;
            let gain = model.objective().min(search.cutoff() as f64 + 1.0) - objective;
            model.lp.basis.clone_from(&basis);
            Ok(gain.max(0.0))
        };
        choices.iter().map(|choice| Ok([gain(choice.opposite())?, gain(*choice)?])).collect()
    }
}
