//! The proof effort on the tours that leave within one range of departures.

use std::sync::Arc;

use super::prepare::refine_reach;
use crate::exact::{self, Bounds, Branching, Report, Width};
use crate::model::Objective;
use crate::preprocess::{Depth, Direction, Graph, Shortlist};
use crate::relax::{Guide, NgRoutes, NoGuide, OneTree, Reduction, TreeBound};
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
    prices: Reduction,
    /// Whether `prices` are final.
    assigned: bool,
    tree: Option<TreeBound>,
    ng: Option<NgRoutes>,
    guide: Option<Arc<Guide>>,
    /// The bound of the last survey, or `None` before the first attempt.
    ng_bound: Option<i64>,
    branching: Option<Branching>,
    /// The widest beam on the current guide.
    last_beam: Option<Attempt>,
    /// The effort that ng-routes are owed. Their stages are long, so it is often negative.
    ng_credit: i64,
    /// The effort that beams are owed.
    beam_credit: u64,
    rounds: usize,
    /// The cutoff and the depth of the last tightening, unless the graph has changed since.
    tightened_for: Option<(Option<i64>, Depth)>,
}

impl Region {
    pub fn new(graph: Graph, prices: Reduction) -> Self {
        Self {
            graph,
            bound: prices.bound(),
            prices,
            assigned: false,
            advice: None,
            tree: None,
            ng: None,
            guide: None,
            ng_bound: None,

            branching: None,
            last_beam: None,
            ng_credit: 0,
            beam_credit: 0,

            rounds: 0,
            tightened_for: None,
        }
    }

    /// Whether no tour within the cutoff is left here.
    pub fn is_closed(&self, search: &Search) -> bool {
        self.bound > search.cutoff()
    }

    /// Gives the departures after `departure` to a new region, if that leaves some to both.
    pub fn split(&mut self, departure: i64) -> Option<Self> {
        (self.graph.open[0]..self.graph.close[0]).contains(&departure).then(|| {
            (self.last_beam, self.tightened_for) = (None, None);
            let mut later = self.clone();
            (self.graph.close[0], later.graph.open[0]) = (departure, departure + 1);
            later
        })
    }

    /// Applies the preprocessing rules under the current cutoff, as deeply as `effort` pays for.
    pub fn tighten(&mut self, effort: u64, search: &mut Search) -> Result<(), Stop> {
        let graph = &mut self.graph;
        let mut refined = refine_reach(graph, effort, search)?;
        let end = graph.end();
        if let Some(deadline) =
            search.implied_deadline().filter(|&deadline| deadline < graph.close[end])
        {
            refined |= 10 * (graph.close[end] - deadline) > deadline;
            graph.close[end] = deadline;
        }
        let triples =
            graph.arcs.count() as f64 * (15.0 + 2.0 * graph.freedom() * graph.size() as f64);
        let mut depth = if triples <= effort as f64 { Depth::Triples } else { Depth::Pairs };
        let (span, depth_reached) = (search.span_limit(), depth);
        if self.tightened_for.replace((span, depth)) == Some((span, depth)) && !refined {
            return Ok(());
        }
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
        if !self.assigned {
            let mut prices = Reduction::new(graph, search)?;
            let assignable = search.within(2 * effort, |search| prices.assign(graph, search))?;
            self.assigned = assignable.is_some() && depth_reached == Depth::Triples;
            self.bound =
                self.bound.max(if assignable == Some(false) { CLOSED } else { prices.bound() });
            if prices.bound() > self.prices.bound() {
                self.prices = prices;
            }
        }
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

    /// Tries to solve the region outright, within `effort` and with layers up to `width`.
    pub fn try_first(
        &mut self,
        width: usize,
        effort: u64,
        search: &mut Search,
    ) -> Result<(), Stop> {
        if self.labels_fit(effort, search) {
            let run = |search: &mut Search| {
                exact::beam(
                    &self.graph,
                    Direction::Forward,
                    self.bounds(),
                    Width::ExactUpTo(width),
                    search,
                )
            };
            if let Some(report) = search.within(effort, run)? {
                self.absorb(&report, search)?;
            }
        }
        Ok(())
    }

    /// Tries the dynamic programme, and gives up when a layer takes more than its share of
    /// `effort`, reckoning on `layers` full ones. Under makespan and duration it then returns the
    /// most promising beginning or end of a shorter route, with the departure that goes with it.
    pub fn try_exact(
        &mut self,
        direction: Direction,
        layers: u64,
        effort: u64,
        search: &mut Search,
    ) -> Result<Option<(Vec<usize>, i64)>, Stop> {
        let superseded = self.guide.is_some()
            && search.minimising() == Objective::Travel
            && search.best.is_some();
        if superseded || self.is_closed(search) || !self.labels_fit(effort, search) {
            return Ok(None);
        }
        let width = Width::ExactUpTo((effort / 250 / layers) as usize);
        let report = search.within(effort, |search| self.programme(direction, width, search))?;
        trace!(
            search,
            "exact {:?} {:?} {:?}",
            direction,
            width,
            report.as_ref().map(|r| (r.depth, r.states))
        );
        let Some(report) = report else { return Ok(None) };
        self.absorb(&report, search)?;
        Ok(search.span_limit().filter(|_| report.stub.len() > 2).map(|span| {
            let latest_end = self.graph.close[self.graph.end()];
            let departure = if direction == Direction::Forward {
                self.graph.open[0]
            } else {
                (latest_end - span).max(0)
            };
            (report.stub, departure)
        }))
    }

    /// Until there is a tour, the only question is whether there is one.
    fn programme(
        &self,
        direction: Direction,
        width: Width,
        search: &mut Search,
    ) -> Result<Report, Stop> {
        if search.best.is_none() && (self.guide.is_none() || self.rounds.is_multiple_of(2)) {
            exact::any_tour(&self.graph, direction, width, search)
        } else {
            exact::beam(&self.graph, direction, self.bounds(), width, search)
        }
    }

    /// The latest departure and the earliest end.
    pub fn extremes(&self) -> (i64, i64) {
        (self.graph.close[0], self.graph.open[self.graph.end()])
    }

    /// A copy for another thread's beams, if there is a guide that no beam has followed yet.
    pub fn handout(&self) -> Option<Self> {
        let guide = self.guide.clone().filter(|_| self.last_beam.is_none())?;
        Some(Self {
            bound: self.bound,
            guide: Some(guide),
            assigned: true,
            ..Self::new(self.graph.clone(), self.prices.clone())
        })
    }

    /// Whether beams are unlikely to find the better tours: the instance is large, or ng-routes
    /// guide no better than the 1-tree.
    pub fn relies_on_search(&self) -> bool {
        self.tree_share() > 0.5 || self.graph.size() > 300
    }

    fn bounds(&self) -> Bounds<'_> {
        self.guide.as_deref().map_or(Bounds::Assignment(&self.prices), Bounds::Routes)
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
        let share = if OneTree::bytes(self.graph.size()) > search.budget.memory / 8 {
            0.0
        } else {
            self.tree_share()
        };
        if share > 0.0 && !self.is_closed(search) {
            self.relax_by_tree((share * effort as f64) as u64, search)?;
        }
        self.ng_credit += ((1.0 - share) * effort as f64) as i64;
        if self.ng_credit > 0
            && self.labels_fit(self.ng_credit as u64, search)
            && !self.is_closed(search)
        {
            let before = search.budget.work();
            self.relax_by_routes(self.ng_credit as u64, search)?;
            self.ng_credit = (self.ng_credit - (search.budget.work() - before) as i64).min(0);
        }
        Ok(())
    }

    /// The 1-tree's share of the effort: by results if there are any, else by how little the
    /// windows settle.
    fn tree_share(&self) -> f64 {
        let freedom = self.graph.freedom();
        match (&self.tree, self.ng_bound) {
            (Some(tree), Some(ng)) if tree.bound >= ng => tune!("TLEAD", 0.7),
            (Some(_), Some(_)) => 0.0,
            _ if freedom > tune!("FREE2", 0.95) => tune!("TFREE2", 0.85),
            _ if freedom > tune!("FREE", 0.8) => tune!("TFREE", 0.3),
            _ if self.rounds > tune!("TLATE", 6) as usize => 0.15,
            _ => 0.0,
        }
    }

    fn relax_by_tree(&mut self, effort: u64, search: &mut Search) -> Result<(), Stop> {
        let mut tree = match self.tree.take() {
            Some(tree) => tree,
            None => TreeBound::new(&self.graph, &self.prices, search)?,
        };
        let training = !tree.has_converged();
        tree.train(effort, search)?;
        let mut shortlist = Shortlist::new(self.graph.size(), tune!("KT", 8) as usize);
        tree.eliminate(&mut self.graph, &mut shortlist, search)?;
        self.advice = training.then_some(shortlist);
        if !training
            && tree.bound <= search.cutoff()
            && (search.cutoff() - tree.bound) as f64
                <= tune!("BRGAP", 0.05) * search.cutoff() as f64
        {
            let mut branching = self
                .branching
                .take()
                .unwrap_or_else(|| Branching::new(tree.bound, &tree.ascent.best));
            tree.bound = tree.bound.max(branching.run(&self.graph, effort, search)?);
            self.branching = Some(branching);
        }
        self.bound = self.bound.max(tree.bound);
        self.tree = Some(tree);
        Ok(())
    }

    fn relax_by_routes(&mut self, effort: u64, search: &mut Search) -> Result<(), Stop> {
        let mut ng = match self.ng.take() {
            Some(ng) => ng,
            None => NgRoutes::new(&self.graph, &self.prices, search)?,
        };
        ng.train(&self.graph, effort, search)?;
        if ng.is_survey_due(&self.graph) {
            self.guide = None;
            self.ng_bound = self.ng_bound.or(Some(i64::MIN));
            match ng.survey(&mut self.graph, effort, search) {
                Err(NoGuide::Empty) => self.bound = CLOSED,
                Err(NoGuide::Overflow) => {}
                Err(NoGuide::Stopped(stop)) => return Err(stop),
                Ok(guide) => {
                    self.bound = self.bound.max(guide.bound);
                    self.ng_bound = Some(guide.bound);
                    self.guide = Some(Arc::new(guide));
                    (self.last_beam, self.tightened_for) = (None, None);
                }
            }
        }
        self.ng = Some(ng);
        Ok(())
    }

    /// Spends about `effort` on beams, saving up until there is a new guide to follow.
    pub fn explore(&mut self, effort: u64, search: &mut Search) -> Result<(), Stop> {
        self.beam_credit += effort;
        let saved = self.beam_credit;
        if self.guide.is_none() {
            self.last_beam = None;
        }
        let due = (self.guide.is_some() || search.best.is_none())
            && self.last_beam.is_none_or(|last| saved as f64 >= 3.0 * last.work);
        if !due || self.is_closed(search) || !self.labels_fit(saved, search) {
            return Ok(());
        }
        self.beam_credit = 0;
        let (before, patience) =
            (search.budget.work(), tune!("ALPHA", 1.0) * search.budget.work() as f64);
        let mut last = if let Some(last) = self.last_beam {
            last
        } else {
            // The end that reveals more of the gap to a narrow beam is the better one to start from.
            let width = (saved as f64 * tune!("PROBE", 0.1)
                / (tune!("WPW0", 300) * self.graph.size() as f64)) as usize
                + 2;
            let cutoff = search.cutoff();
            let forward = self.beam(Direction::Forward, width, search)?;
            let backward = self.beam(Direction::Backward, width, search)?;
            // Under makespan and duration, a narrow backward beam mostly dies of its own choices.
            let handicap =
                if search.minimising() == Objective::Travel { 1.0 } else { tune!("HANDI", 1.5) };
            let forward_slack = forward.slack - (cutoff - search.cutoff()) as f64;
            if handicap * backward.slack < forward_slack { backward } else { forward }
        };
        // Widen while the effort lasts, and beyond while a proof looks near.
        let mut promising = false;
        loop {
            let left = saved.saturating_sub(search.budget.work() - before) as f64 / last.work;
            if self.is_closed(search) || !promising && left < 2.0 {
                break;
            }
            let growth =
                if promising { left.max(tune!("LADDER", 3)) } else { left }.min(tune!("LMAX", 8));
            let next = self.beam(last.direction, (last.width as f64 * growth) as usize, search)?;
            // The slack falls about as the logarithm of the work rises.
            let steps = (next.slack / (last.slack - next.slack).max(1e-9)).max(1.0);
            let forecast = next.work * (next.work / last.work).max(1.2).powf(steps);
            promising = forecast + ((search.budget.work() - before) as f64) < patience;
            let stuck = next.width > search.budget.memory / 64;
            last = next;
            if stuck {
                break;
            }
        }
        self.last_beam = Some(last);
        Ok(())
    }

    fn beam(
        &mut self,
        direction: Direction,
        width: usize,
        search: &mut Search,
    ) -> Result<Attempt, Stop> {
        let before = search.budget.work();
        let mut slack = 0.0;
        if !self.is_closed(search) {
            let report = self.programme(direction, Width::Best(width), search)?;
            trace!(
                search,
                "beam {:?} width {} depth {}/{} states {} slack {:.2} found {}",
                direction,
                width,
                report.exact_depth,
                report.depth,
                report.states,
                report.slack,
                report.tour.is_some()
            );
            self.absorb(&report, search)?;
            slack = report.slack;
        }
        Ok(Attempt { direction, width, slack, work: (search.budget.work() - before + 1) as f64 })
    }
}

/// A beam, and how near it came to a proof.
#[derive(Clone, Copy)]
struct Attempt {
    direction: Direction,
    width: usize,
    slack: f64,
    work: f64,
}
