//! The proof effort on the tours that leave within one range of departures.

use super::bounding::{Bounding, labels_fit};
use super::pace::Rivals;
use super::prepare::refine_reach;
use super::widening::Widening;
use crate::exact::{self, Bounds, Report, Width};
use crate::model::Objective;
use crate::preprocess::{Depth, Direction, Graph, Shortlist};
use crate::relax::Reduction;
use crate::search::{Search, Stop};

/// The bound of a region with no tour within the cutoff.
const CLOSED: i64 = i64::MAX;
/// Past this many nodes, beams are too slow to be the way to better tours.
const LARGE: usize = 300;
/// Up to this many, they get there even where the 1-tree is the better bound.
const SMALL: usize = 50;
/// Windows are wide if they leave this share of the pairs of stops unordered.
const WIDE: f64 = 0.75;

/// A graph, and all that has been learnt about it.
#[derive(Clone)]
pub struct Region {
    pub graph: Graph,
    /// No tour of the region that is within the cutoff is better than this.
    pub bound: i64,
    prices: Reduction,
    /// Whether `prices` are final.
    assigned: bool,
    bounding: Bounding,
    widening: Widening,
    /// The span limit and the depth of the last tightening, unless the graph has changed since.
    tightened_for: Option<(Option<i64>, Depth)>,
}

impl Region {
    pub fn new(graph: Graph, prices: Reduction) -> Self {
        Self {
            graph,
            bound: prices.bound(),
            prices,
            assigned: false,
            bounding: Bounding::default(),
            widening: Widening::default(),
            tightened_for: None,
        }
    }

    /// Whether no tour within the cutoff is left here.
    pub fn is_closed(&self, search: &Search) -> bool {
        self.bound > search.cutoff()
    }

    /// The latest departure and the earliest end.
    pub fn extremes(&self) -> (i64, i64) {
        (self.graph.close[0], self.graph.open[self.graph.end()])
    }

    /// What, besides the local search, is likely to find better tours.
    pub fn rivals(&self) -> Rivals {
        let n = self.graph.size();
        if n > LARGE || n > SMALL && self.bounding.tree_share(&self.graph) > 0.5 {
            Rivals::None
        } else if self.graph.freedom() > WIDE {
            Rivals::LateBeams
        } else {
            Rivals::Beams
        }
    }

    /// The arcs that a relaxation favours, if it has news of them.
    pub fn take_advice(&mut self) -> Option<Shortlist> {
        self.bounding.advice.take()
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

    /// A copy for another thread's beams, if there is a guide that no beam has followed yet.
    pub fn handout(&self) -> Option<Self> {
        let guide = self.bounding.guide.clone().filter(|_| self.widening.is_fresh())?;
        let mut copy = Self {
            bound: self.bound,
            assigned: true,
            ..Self::new(self.graph.clone(), self.prices.clone())
        };
        copy.bounding.guide = Some(guide);
        Some(copy)
    }

    /// Applies the preprocessing rules under the current cutoff, as deeply as `effort` pays for.
    pub fn tighten(&mut self, effort: u64, search: &mut Search) -> Result<(), Stop> {
        if self.is_closed(search) {
            return Ok(());
        }
        let (graph, span) = (&mut self.graph, search.span_limit());
        let mut changed = refine_reach(graph, effort, search)?;
        let end = graph.end();
        // Any deadline would do, but only a much earlier one is worth another pass.
        if let Some(deadline) = search
            .implied_deadline()
            .filter(|&deadline| deadline + deadline / 10 < graph.close[end])
        {
            (graph.close[end], changed) = (deadline, true);
        }
        let depth = if graph.triples_work() <= effort { Depth::Triples } else { Depth::Pairs };
        if self.tightened_for.replace((span, depth)) == Some((span, depth)) && !changed {
            return Ok(());
        }
        if !graph.tighten_within(span, depth, search)? {
            self.bound = CLOSED;
            return Ok(());
        }
        if search.minimising() != Objective::Travel {
            self.bound = self.bound.max(graph.least_span());
        }
        if !self.assigned {
            let mut prices = Reduction::new(graph, search)?;
            let assignable = search.within(2 * effort, |search| prices.assign(graph, search))?;
            self.assigned = assignable.is_some() && depth == Depth::Triples;
            self.bound =
                self.bound.max(if assignable == Some(false) { CLOSED } else { prices.bound() });
            if prices.bound() > self.prices.bound() {
                self.prices = prices;
            }
        }
        Ok(())
    }

    /// Spends about `effort` on the relaxations.
    pub fn relax(&mut self, effort: u64, search: &mut Search) -> Result<(), Stop> {
        if !self.is_closed(search) {
            let surveys = self.bounding.surveys;
            self.bound =
                self.bound.max(self.bounding.run(&mut self.graph, &self.prices, effort, search)?);
            if self.bounding.surveys > surveys {
                self.widening.reset();
                self.tightened_for = None;
            }
        }
        Ok(())
    }

    /// Tries to solve the region outright, within `effort` and with layers up to `width`.
    pub fn try_first(
        &mut self,
        width: usize,
        effort: u64,
        search: &mut Search,
    ) -> Result<(), Stop> {
        if !self.is_closed(search) && labels_fit(&self.graph, effort, search) {
            search.within(effort, |search| {
                self.programme(Direction::Forward, Width::ExactUpTo(width), false, search)
            })?;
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
        let any_tour = search.best().is_none();
        let left_to_beams =
            self.bounding.guide.is_some() && search.minimising() == Objective::Travel && !any_tour;
        if left_to_beams || self.is_closed(search) || !labels_fit(&self.graph, effort, search) {
            return Ok(None);
        }
        // Once travel bounds the route better than its ends do, the bottleneck is not at an end.
        let by_travel =
            self.bounding.guide.as_ref().is_some_and(|guide| guide.bound > self.graph.least_span());
        let effort = if by_travel { effort / 4 } else { effort };
        let width = Width::ExactUpTo((effort / exact::STATE_WORK / layers) as usize);
        let report =
            search.within(effort, |search| self.programme(direction, width, any_tour, search))?;
        let stub = report.map(|report| report.stub).filter(|stub| stub.len() > 2);
        Ok(stub.zip(search.span_limit()).map(|(stub, span)| match direction {
            Direction::Forward => (stub, self.graph.open[0]),
            Direction::Backward => (stub, (self.graph.close[self.graph.end()] - span).max(0)),
        }))
    }

    /// Spends about `effort` on beams, saving it up while there is no guide to follow.
    pub fn explore(&mut self, effort: u64, search: &mut Search) -> Result<(), Stop> {
        self.widening.credit += effort;
        let unguided = self.bounding.guide.is_none();
        if unguided && search.best().is_some()
            || self.is_closed(search)
            || !labels_fit(&self.graph, self.widening.credit, search)
        {
            return Ok(());
        }
        let mut widening = std::mem::take(&mut self.widening);
        widening.run(search, |direction, width, search| {
            let report = self.programme(direction, Width::Best(width), unguided, search)?;
            let is_over = self.is_closed(search) || unguided && search.best().is_some();
            Ok((!is_over).then_some(report.slack))
        })?;
        if unguided {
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
    ) -> Result<Report, Stop> {
        let report = if any_tour {
            exact::any_tour(&self.graph, direction, width, search)?
        } else {
            let bounds = self
                .bounding
                .guide
                .as_deref()
                .map_or(Bounds::Assignment(&self.prices), Bounds::Routes);
            exact::beam(&self.graph, direction, bounds, width, search)?
        };
        if let Some(tour) = &report.tour {
            search.offer(tour)?;
        }
        self.bound = self.bound.max(report.dropped.unwrap_or(CLOSED));
        Ok(report)
    }
}
