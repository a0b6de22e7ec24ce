//! The stages of a proof, on the tours that leave within one range of departures.

use std::sync::Arc;

use super::prepare::refine_reach;
use super::widening::Widening;
use crate::model::Objective;
use crate::plain::exact::{self, Branching, Report, Rest, Width};
use crate::plain::preprocess::{Direction, Graph};
use crate::plain::relax::{
    Assignment, CompletionBounds, CutBounds, NgRoutes, OneTree, TreeBound, labels_fit,
};
use crate::search::{Bound, Halt, Search};
use crate::tuning::TUNING;

/// One kind of work on a region.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// The preprocessing rules under the current cutoff, and the assignment.
    Tighten,
    /// The dynamic programme with no width to spare. Under makespan and duration one end of the
    /// route is usually the bottleneck: from there it either dies out, which is a proof, or shows
    /// the local search a way through.
    Bottleneck(Direction),
    /// The 1-tree: a quick bound that ignores time.
    Tree,
    /// ng-routes.
    Routes,
    /// Beams on the completion bounds of the ng-routes.
    Beam,
}

impl Stage {
    /// Its name in a trace.
    pub fn name(self) -> &'static str {
        match self {
            Self::Tighten => "tighten",
            Self::Bottleneck(Direction::Forward) => "forward",
            Self::Bottleneck(Direction::Backward) => "backward",
            Self::Tree => "1-tree",
            Self::Routes => "ng-routes",
            Self::Beam => "beam",
        }
    }
}

/// The beginning or the end of a route that would be shorter, and the departure that goes with it.
pub type Part = (Vec<usize>, i64);

/// A graph, and all that has been learnt about it.
#[derive(Clone)]
pub struct Region {
    pub graph: Graph,
    /// What is proved of the region's tours that are within the cutoff.
    pub bound: Bound,
    /// The best bound that a beam has given.
    beam_bound: i64,
    /// The duals of the assignment relaxation.
    pub duals: Assignment,
    /// Whether `duals` are those of a least assignment.
    is_assigned: bool,
    tree: Option<TreeBound>,
    routes: NgRoutes,
    completion: Option<Arc<CompletionBounds>>,
    /// The completion bounds of branch and cut, which serve while they are the better.
    cuts: Option<Arc<CutBounds>>,
    widening: Widening,
    /// The span limit at the last tightening, unless the graph has changed since.
    tightened_for: Option<i64>,
}

impl Region {
    pub fn new(graph: Graph, duals: Assignment) -> Self {
        Self {
            graph,
            bound: Bound::AtLeast(duals.bound()),
            beam_bound: 0,
            duals,
            is_assigned: false,
            tree: None,
            routes: NgRoutes::default(),
            completion: None,
            cuts: None,
            widening: Widening::default(),
            tightened_for: None,
        }
    }

    /// Whether no tour within the cutoff is left here.
    pub fn is_closed(&self, search: &Search) -> bool {
        self.bound.value() > search.cutoff()
    }

    /// The latest departure and the earliest end.
    pub fn extremes(&self) -> (i64, i64) {
        (self.graph.close[0], self.graph.open[self.graph.end()])
    }

    /// The bound of the last pricing of ng-routes.
    pub fn routes_bound(&self) -> i64 {
        self.completion.as_ref().map_or(0, |completion| completion.bound)
    }

    /// The best that ng-routes and beams have proved, once the routes have been priced.
    pub fn routes_result(&self) -> Option<i64> {
        self.routes.bound().map(|bound| bound.max(self.beam_bound))
    }

    /// Gives the departures after `departure` to a new region, if that leaves some to both.
    pub fn split(&mut self, departure: i64) -> Option<Self> {
        (self.graph.open[0]..self.graph.close[0]).contains(&departure).then(|| {
            self.widening.reset();
            self.tightened_for = None;
            let mut later = self.clone();
            (self.graph.close[0], later.graph.open[0]) = (departure, departure + 1);
            later
        })
    }

    /// A copy for another thread, if there are completion bounds that no beam has followed yet.
    pub fn for_beams(&self) -> Option<Self> {
        (self.widening.is_fresh() && !self.is_blind()).then(|| Self {
            bound: self.bound,
            is_assigned: true,
            completion: self.completion.clone(),
            cuts: self.cuts.clone(),
            ..Self::new(self.graph.clone(), self.duals.clone())
        })
    }

    /// Spends about `work` on a stage.
    pub fn run(
        &mut self,
        stage: Stage,
        work: u64,
        search: &mut Search,
    ) -> Result<Option<Part>, Halt> {
        match stage {
            _ if work == 0 || self.is_closed(search) => {}
            Stage::Tighten => self.tighten(work, search)?,
            Stage::Bottleneck(direction) => return self.bottleneck(direction, work, search),
            Stage::Tree => self.relax_to_tree(work, search)?,
            Stage::Routes => self.relax_to_routes(work, search)?,
            Stage::Beam => self.beams(work, search)?,
        }
        Ok(None)
    }

    /// Tries to solve the region outright, within `work` and with layers up to `width`.
    pub fn solve_outright(
        &mut self,
        width: usize,
        work: u64,
        search: &mut Search,
    ) -> Result<(), Halt> {
        if !self.is_closed(search) && labels_fit(&self.graph, work, search) {
            search.within(work, |search| {
                self.programme(Direction::Forward, Width::ExactUpTo(width), false, search)
            })?;
        }
        Ok(())
    }

    /// Takes in what was learnt on a graph that holds all of the region's tours.
    pub fn learn(&mut self, hull: &Graph, branching: &Branching) {
        self.prove(branching.bound());
        if self.cuts.is_none() && branching.completion.is_some() {
            self.cuts.clone_from(&branching.completion);
            self.widening.reset();
        }
        let arcs = self.graph.arcs.count();
        if !self.graph.intersect(hull) {
            self.prove(Bound::Exhausted);
        } else if self.graph.arcs.count() < arcs {
            self.tightened_for = None;
        }
    }

    /// Whether beams would have no completion bounds to follow.
    fn is_blind(&self) -> bool {
        self.completion.is_none() && self.cuts.is_none()
    }

    /// The completion bounds of branch and cut, if they beat those of the ng-routes.
    pub fn better_cuts(&self) -> Option<&CutBounds> {
        self.cuts.as_deref().filter(|cuts| cuts.bound > self.routes_bound())
    }

    fn prove(&mut self, bound: Bound) {
        self.bound = self.bound.max(bound);
    }

    fn tighten(&mut self, work: u64, search: &mut Search) -> Result<(), Halt> {
        let (graph, span) = (&mut self.graph, search.span_limit());
        let mut changed = refine_reach(graph, work, search)?;
        let end = graph.end();
        // Any deadline would do, but only a much earlier one is worth another pass.
        if let Some(deadline) = search.implied_deadline()
            && deadline + deadline / 10 < graph.close[end]
        {
            (graph.close[end], changed) = (deadline, true);
        }
        let limit = span.unwrap_or(i64::MAX);
        if self.tightened_for.replace(limit) == Some(limit) && !changed && self.is_assigned {
            return Ok(());
        }
        if !graph.tighten_within(span, search)? {
            self.prove(Bound::Exhausted);
            return Ok(());
        }
        if search.minimising() != Objective::Travel {
            self.prove(Bound::AtLeast(self.graph.least_span()));
        }
        if !self.is_assigned {
            let mut duals = Assignment::new(&self.graph, search)?;
            let exists = search.within(2 * work, |search| duals.assign(&self.graph, search))?;
            self.is_assigned = exists.is_some();
            self.prove(if exists == Some(false) {
                Bound::Exhausted
            } else {
                Bound::AtLeast(duals.bound())
            });
            if duals.bound() > self.duals.bound() {
                self.duals = duals;
            }
        }
        Ok(())
    }

    fn bottleneck(
        &mut self,
        direction: Direction,
        work: u64,
        search: &mut Search,
    ) -> Result<Option<Part>, Halt> {
        if !labels_fit(&self.graph, work, search) {
            return Ok(None);
        }
        let width = Width::ExactUpTo((work / exact::STATE_WORK / TUNING.beam.bottleneck) as usize);
        let any_tour = search.best().is_none();
        let report =
            search.within(work, |search| self.programme(direction, width, any_tour, search))?;
        let part = report.map(|report| report.part).filter(|part| part.len() > 2);
        Ok(part.zip(search.span_limit()).map(|(part, span)| match direction {
            Direction::Forward => (part, self.graph.open[0]),
            Direction::Backward => (part, (self.graph.close[self.graph.end()] - span).max(0)),
        }))
    }

    fn relax_to_tree(&mut self, work: u64, search: &mut Search) -> Result<(), Halt> {
        let tree = match &mut self.tree {
            _ if OneTree::bytes(self.graph.size()) > search.budget.memory / 8 => return Ok(()),
            Some(tree) if tree.has_converged() => return Ok(()),
            Some(tree) => tree,
            empty => empty.insert(TreeBound::new(&self.graph, &self.duals, search)?),
        };
        tree.train(work, search)?;
        tree.eliminate(&mut self.graph, search)?;
        self.bound = self.bound.max(Bound::AtLeast(tree.bound));
        Ok(())
    }

    fn relax_to_routes(&mut self, work: u64, search: &mut Search) -> Result<(), Halt> {
        let Self { graph, duals, completion, .. } = self;
        let bound = self.routes.run(graph, duals, work, completion, search)?;
        if bound > Bound::Unknown {
            self.prove(bound);
            self.tightened_for = None;
            if self.better_cuts().is_none() {
                self.widening.reset();
            }
        }
        Ok(())
    }

    /// Saves the work up while there are no completion bounds to follow.
    fn beams(&mut self, work: u64, search: &mut Search) -> Result<(), Halt> {
        self.widening.credit += work;
        let is_blind = self.is_blind();
        if is_blind && search.best().is_some()
            || !labels_fit(&self.graph, self.widening.credit, search)
        {
            return Ok(());
        }
        let mut widening = std::mem::take(&mut self.widening);
        widening.run(search, |direction, width, search| {
            let report = self.programme(direction, Width::Best(width), is_blind, search)?;
            let is_over = self.is_closed(search) || is_blind && search.best().is_some();
            Ok((!is_over).then_some(report.slack))
        })?;
        if is_blind {
            widening.reset();
        }
        self.widening = widening;
        Ok(())
    }

    /// Runs the dynamic programme, for `any_tour` or for a better one, and takes in its result.
    fn programme(
        &mut self,
        direction: Direction,
        width: Width,
        any_tour: bool,
        search: &mut Search,
    ) -> Result<Report, Halt> {
        let report = if any_tour {
            exact::any_tour(&self.graph, direction, width, search)?
        } else {
            let rest =
                self.completion.as_deref().map_or(Rest::Assignment(&self.duals), Rest::Routes);
            exact::beam(
                &self.graph,
                direction,
                self.better_cuts().map_or(rest, Rest::Cuts),
                width,
                search,
            )?
        };
        if let Some(tour) = &report.tour {
            search.offer(tour)?;
        }
        self.beam_bound = self.beam_bound.max(report.others.value());
        self.prove(report.others);
        Ok(report)
    }
}
