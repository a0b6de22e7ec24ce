//! The proof effort on the tours that leave within one range of departures.

use super::prepare::refine_reach;
use crate::exact::{self, Report, Width};
use crate::model::Objective;
use crate::preprocess::{Depth, Direction, Graph, Shortlist};
use crate::relax::{Guide, NgRoutes, OneTree, Reduction, Survey, TreeBound};
use crate::search::{Search, Stop};
use crate::{trace, tune};

/// The bound of a region with no tour within the cutoff.
const CLOSED: i64 = i64::MAX;

/// A graph, and all that has been learnt about it.
#[derive(Clone)]
pub struct Region {
    pub graph: Graph,
    /// No tour of the region that is within the cutoff is better than this.
    pub bound: i64,
    /// The arcs that the 1-tree favours, for the local search to take.
    pub advice: Option<Shortlist>,
    tree: Option<TreeBound>,
    ng: Option<NgRoutes>,
    guide: Option<Box<Guide>>,
    /// The bound of the last survey, or `None` before the first attempt.
    ng_bound: Option<i64>,
    /// The work that a unit of beam width last took.
    work_per_width: f64,
    /// For each direction, how promising its last beam was.
    promise: [f64; 2],
    rounds: usize,
    tested_triples: bool,
}

impl Region {
    pub fn new(graph: Graph) -> Self {
        let work_per_width = 300.0 * graph.size() as f64;
        Self {
            graph,
            bound: 0,
            advice: None,
            tree: None,
            ng: None,
            guide: None,
            ng_bound: None,
            work_per_width,
            promise: [f64::INFINITY; 2],
            rounds: 0,
            tested_triples: false,
        }
    }

    /// Whether no tour within the cutoff is left here.
    pub fn is_closed(&self, search: &Search) -> bool {
        self.bound > search.cutoff()
    }

    /// Gives the departures after `departure` to a new region, if that leaves some to both.
    pub fn split(&mut self, departure: i64) -> Option<Self> {
        (self.graph.open[0]..self.graph.close[0]).contains(&departure).then(|| {
            self.promise = [f64::INFINITY; 2];
            let mut later = self.clone();
            (self.graph.close[0], later.graph.open[0]) = (departure, departure + 1);
            later
        })
    }

    /// Applies the preprocessing rules under the current cutoff, as deeply as `effort` pays for.
    pub fn tighten(&mut self, effort: u64, search: &mut Search) -> Result<(), Stop> {
        let graph = &mut self.graph;
        refine_reach(graph, effort, search)?;
        let triples =
            graph.arcs.count() as f64 * (15.0 + 2.0 * graph.freedom() * graph.size() as f64);
        let mut depth = if triples <= effort as f64 { Depth::Triples } else { Depth::Pairs };
        self.tested_triples |= depth == Depth::Triples;
        let span = search.span_limit();
        span.map(|span| graph.limit_span(span));
        // A later departure moves the end, which moves the departure: a few turns take the most.
        for _ in 0..3 {
            if !graph.tighten(depth, search)? {
                self.bound = CLOSED;
                return Ok(());
            }
            depth = Depth::Pairs;
            if !span.is_some_and(|span| graph.limit_span(span)) {
                break;
            }
        }
        self.bound = self.bound.max(Reduction::new(graph, search)?.bound());
        if search.minimising() != Objective::Travel {
            self.bound = self.bound.max(graph.least_span());
        }
        trace!(
            search,
            "tightened arcs {} freedom {:.3} dep {}..{} bound {}",
            graph.arcs.count(),
            graph.freedom(),
            graph.open[0],
            graph.close[0],
            self.bound
        );
        Ok(())
    }

    /// Tries the dynamic programme as it is, and gives up when a layer outgrows `width`.
    pub fn try_exact(
        &mut self,
        direction: Direction,
        width: usize,
        effort: u64,
        search: &mut Search,
    ) -> Result<(), Stop> {
        if self.is_closed(search) || !self.labels_fit(effort, search) {
            return Ok(());
        }
        let run = |search: &mut Search| {
            exact::beam(
                &self.graph,
                direction,
                self.guide.as_deref(),
                Width::ExactUpTo(width),
                search,
            )
        };
        let report = search.within(effort, run)?;
        trace!(
            search,
            "exact {:?} {} {:?}",
            direction,
            width,
            report.as_ref().map(|r| (r.depth, r.states))
        );
        report.map_or(Ok(()), |report| self.absorb(&report, search))
    }

    fn absorb(&mut self, report: &Report, search: &mut Search) -> Result<(), Stop> {
        if let Some(tour) = &report.tour {
            search.offer(tour)?;
        }
        self.bound = self.bound.max(report.dropped.unwrap_or(CLOSED));
        Ok(())
    }

    /// Whether adjacency lists of all arcs fit in memory, and are worth building for `effort`.
    fn labels_fit(&self, effort: u64, search: &Search) -> bool {
        let arcs = self.graph.arcs.count();
        NgRoutes::bytes(arcs) <= search.budget.memory / 4 && 40 * arcs as u64 <= effort
    }

    /// Spends about `effort` on the bound, most of it on the relaxation that is ahead.
    pub fn relax(&mut self, effort: u64, search: &mut Search) -> Result<(), Stop> {
        self.rounds += 1;
        let tree_pays =
            self.tree_leads() && OneTree::bytes(self.graph.size()) <= search.budget.memory / 4;
        if tree_pays && !self.is_closed(search) {
            self.relax_by_tree(effort, search)?;
        }
        let effort = if tree_pays && self.ng_bound.is_some() { effort / 2 } else { effort };
        if self.labels_fit(effort / 4, search) && !self.is_closed(search) {
            self.relax_by_routes(effort, search)?;
        }
        Ok(())
    }

    /// Whether the 1-tree is the better bet: by results if there are any, else by how little the
    /// windows settle.
    fn tree_leads(&self) -> bool {
        match (&self.tree, self.ng_bound) {
            (Some(tree), Some(ng)) => tree.bound >= ng,
            (None, Some(i64::MIN)) => self.rounds > 3,
            _ => self.graph.freedom() > tune!("FREE", 0.6),
        }
    }

    fn relax_by_tree(&mut self, effort: u64, search: &mut Search) -> Result<(), Stop> {
        let mut tree = match self.tree.take() {
            Some(tree) => tree,
            None => TreeBound::new(&self.graph, search)?,
        };
        let training = !tree.has_converged();
        tree.train(effort, search)?;
        let mut shortlist = Shortlist::new(self.graph.size(), tune!("KT", 6) as usize);
        tree.eliminate(&mut self.graph, &mut shortlist, search)?;
        self.advice = training.then_some(shortlist);
        self.bound = self.bound.max(tree.bound);
        self.tree = Some(tree);
        Ok(())
    }

    fn relax_by_routes(&mut self, effort: u64, search: &mut Search) -> Result<(), Stop> {
        let mut ng = match self.ng.take() {
            Some(ng) => ng,
            None => NgRoutes::new(&self.graph, search)?,
        };
        ng.train(&self.graph, search.cutoff(), effort, search)?;
        self.ng_bound = self.ng_bound.or(Some(i64::MIN));
        match ng.survey(&mut self.graph, search.cutoff(), effort, search)? {
            Survey::Empty => self.bound = CLOSED,
            Survey::Overflow => {}
            Survey::Done(guide) => {
                self.bound = self.bound.max(guide.bound);
                self.ng_bound = Some(guide.bound);
                self.guide = Some(guide);
            }
        }
        self.ng = Some(ng);
        Ok(())
    }

    /// Spends about `effort` on a beam, in the direction that has done better.
    pub fn explore(&mut self, effort: u64, search: &mut Search) -> Result<(), Stop> {
        if self.is_closed(search) || !self.labels_fit(effort, search) {
            return Ok(());
        }
        let side = usize::from(self.promise[1] > self.promise[0]);
        let direction = [Direction::Forward, Direction::Backward][side];
        let width = ((effort as f64 / self.work_per_width) as usize).max(2);
        let before = search.budget.work();
        let run = |search: &mut Search| {
            exact::beam(&self.graph, direction, self.guide.as_deref(), Width::Best(width), search)
        };
        let report = search.within(4 * effort, run)?;
        self.work_per_width = (search.budget.work() - before) as f64 / width as f64;
        let Some(report) = report else { return Ok(()) };
        trace!(
            search,
            "beam {:?} width {} depth {}/{} states {} dropped {:?} found {}",
            direction,
            width,
            report.exact_depth,
            report.depth,
            report.states,
            report.dropped,
            report.tour.is_some()
        );
        self.promise[side] = -(self.rounds as f64);
        self.absorb(&report, search)
    }
}
