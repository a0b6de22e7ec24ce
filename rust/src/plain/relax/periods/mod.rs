//! The period programme: a linear relaxation that sees both subtours and time.
//!
//! The day is cut at the openings and closes that many stops share, and each arc has a copy, a
//! *link*, for each pair of periods. The simplex method works on a few links and rows at a time.
//! Only a pricing of all links, in integers, gives a bound.

mod blossoms;
mod boundaries;
mod checkpoint;
mod clusters;
mod completion;
mod duals;
mod flow;
mod guess;
mod layout;
mod lift;
mod model;
mod paths;
mod pricing;
mod rows;
mod rules;
mod separate;
mod splits;
#[cfg(test)]
mod tests;

pub use checkpoint::Checkpoint;
pub use completion::{Ahead, CutBounds};
pub use rules::Rules;
pub use splits::Decision;

use super::Assignment;
use crate::lp::Ending;
use crate::model::{BitMatrix, Objective, ones};
use crate::plain::preprocess::{Graph, Shortlist};
use crate::search::{Bound, Halt, Search};
use crate::tuning::TUNING;
use blossoms::broken_blossoms;
use clusters::broken_cluster_cuts;
use layout::{Layout, Link};
use lift::broken_lifted_cuts;
use model::Model;
use paths::{broken_paths, forbid_tour};
use pricing::PRICING_WORK;
use rows::Row;
use separate::{broken_cuts, broken_fits, broken_loads, broken_order_cuts};
use splits::{Splitter, is_in_doubt};

/// The bytes for each link, and for each copy in the simplex method.
const LINK_BYTES: usize = 56;
const COPY_BYTES: usize = 12_000;
/// Weak cuts, and those of an estimate, are added only if less than this much of them is kept.
const ROUGHLY_ALL: f64 = 0.9;

/// The relaxation, which can pause between rounds.
#[derive(Clone)]
pub struct PeriodProgramme {
    model: Model,
    splitter: Splitter,
    /// Every link, with a bound on the tours that take it.
    links: Vec<(Link, i64)>,
    /// The set of those that a tour may take, if it keeps the decisions and is within the cutoff.
    live: Vec<u64>,
    /// Their reduced costs at the last pricing.
    reduced: Vec<(f32, Link)>,
    /// Whether no decision is imposed, so that what is proved holds for every tour.
    is_whole: bool,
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
        rules: &Rules,
        search: &mut Search,
    ) -> Result<Option<Self>, Halt> {
        let room = search.budget.memory / 4;
        let layout =
            Layout::new(graph, rules, (room / LINK_BYTES).min(TUNING.periods.links), search)?;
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
        Self::on(
            Layout::new(graph, &Rules::plain(graph.size()), 0, search)?,
            graph,
            &Assignment::new(graph, search)?,
            search,
        )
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
                let priced = layout.rules.rate as f64 * (duals.leave[i] + duals.enter[j]) as f64;
                let reduced = layout.cost(link, search) as f64 - priced;
                shortlist.consider(link.tail.into(), link.head.into(), reduced);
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
        // Where only penalties count, a stop's share of them stands in for a typical arc.
        let scale = if layout.rules.rate == 0 {
            (search.cutoff() as f64 / graph.size() as f64).max(1.0)
        } else {
            layout.rules.rate as f64 * duals.mean_arc
        };
        let mut model = Model::new(layout, scale, search);
        model.add_links(&first, search)?;
        let mut live = vec![u64::MAX; links.len() / 64];
        live.push((1 << (links.len() % 64)) - 1);
        let links = links.into_iter().map(|link| (link, 0)).collect();
        // The simplex method is quick only while the rows are about those of an assignment.
        let is_rough =
            4 * model.layout.copies.len() > 5 * graph.size() || search.problem.has_precedences();
        Ok(Self {
            model,
            splitter: Splitter::default(),
            links,
            live,
            reduced: Vec::new(),
            is_whole: true,
            is_rough,
            unpriced: 0,
            plateau: (0.0, 0),
        })
    }

    /// An order of the stops that is much like the last solution.
    pub fn guess(&self, search: &mut Search) -> Result<Vec<usize>, Halt> {
        guess::guess(self.model.taken(), &self.model.layout, search)
    }

    /// Splits the tours in hand, once a round has been the last. Each side comes with what its bound
    /// is likely to gain. Only [`Self::resume`] and [`Self::narrow`] may follow.
    pub fn split(&mut self, search: &mut Search) -> Result<Option<[(Decision, f64); 2]>, Halt> {
        self.splitter.choose(&mut self.model, search)
    }

    /// Solves the programme, and adds the rows and links that it lacks.
    pub fn round(&mut self, graph: &Graph, search: &mut Search) -> Result<Round, Halt> {
        let before = search.budget.work();
        if self.is_whole && self.model.follow_incumbent(search) {
            let links = ones(self.live.iter().copied())
                .map(|k| self.links[k].0)
                .filter(|&link| self.model.is_pinned(link));
            self.model.add_links(&links.collect::<Vec<_>>(), search)?;
            search.charge(2 * self.links.len())?;
        }
        let is_solved = if self.is_rough {
            self.model.lp.approach(search).map(|()| true)?
        } else {
            self.model.solve(search)? == Ending::Optimal
        };
        let rows = if is_solved { self.broken_rows(graph, search)? } else { Vec::new() };
        self.unpriced += search.budget.work() - before;
        // Branching takes over from cuts that gain little, if there is anything to branch on.
        let is_stuck = !self.is_rough
            && (self.is_flat(self.model.objective(), search)
                && self.model.taken().iter().any(|link| is_in_doubt(link.1))
                || rows.is_empty());
        let (mut bound, mut links) = (Bound::Unknown, Vec::new());
        if self.is_rough || is_stuck || self.unpriced > 2 * PRICING_WORK * self.live_links() as u64
        {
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
        let enough = if self.is_rough { ROUGHLY_ALL } else { 1.0 - TUNING.periods.gain };
        let mut rows = broken_cuts(&taken, enough, layout, search)?;
        if !rows.is_empty() {
            rows.extend(broken_cluster_cuts(&taken, enough, layout, search)?);
        }
        if search.problem.has_precedences() && !layout.rules.has_optional() {
            rows.extend(broken_order_cuts(&taken, enough, layout, graph, search)?);
            rows.extend(broken_lifted_cuts(&taken, enough, layout, graph, search)?);
        }
        // The rest gain little each, so they wait until few others are left. With precedences the
        // duals go on to the beams, which could not use theirs.
        if !self.is_rough && rows.len() < TUNING.periods.few && !search.problem.has_precedences() {
            rows.extend(broken_blossoms(&taken, ROUGHLY_ALL, layout, search)?);
            rows.extend(broken_paths(&taken, ROUGHLY_ALL, layout, graph, search)?);
        }
        if rows.is_empty() && !self.is_rough {
            rows.extend(forbid_tour(&taken, layout, graph, search)?);
        }
        rows.extend(broken_loads(&taken, layout, search)?);
        let spans = search.minimising() != Objective::Travel;
        rows.extend(broken_fits(&taken, self.model.idle_times(), spans, layout, search)?);
        Ok(rows)
    }

    /// Notes a round's value, and says whether the last few have closed little of the gap.
    fn is_flat(&mut self, value: f64, search: &Search) -> bool {
        let gain = TUNING.periods.gain * (search.cutoff() as f64 - value).min(0.1 * value);
        let (level, rounds) = self.plateau;
        self.plateau = if value > level + gain { (value, 0) } else { (level, rounds + 1) };
        self.plateau.1 >= if self.is_whole { TUNING.periods.patience } else { 1 }
    }

    /// What the last duals say of the rest of a route, if each stop has just one period.
    pub fn completion(
        &self,
        graph: &Graph,
        search: &mut Search,
    ) -> Result<Option<CutBounds>, Halt> {
        let Model { layout, .. } = &self.model;
        if layout.copies.len() > graph.size() || search.is_of_day() {
            return Ok(None);
        }
        CutBounds::new(self.model.duals().collect(), layout, graph, search)
    }
}
