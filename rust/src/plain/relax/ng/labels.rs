//! ng-routes on labels: tuned first by [`Rough`] and then by [`Refinement`], and priced exactly.

use super::labelling::Labelling;
use super::memory::Transitions;
use super::pricing::Pricing;
use super::refine::{Refinement, Workspace};
use super::rough::Rough;
use super::{CompletionBounds, FixedMultipliers, NgSets, PricingError, core_arcs, first_core};
use crate::model::{BitMatrix, Matrix};
use crate::plain::preprocess::{Direction, Graph, Network, Shortlist};
use crate::plain::relax::Assignment;
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// The magnitudes of an instance.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    /// The time of a typical arc of a good tour.
    pub leg: f64,
    /// What such an arc weighs, less the part that no tour avoids. It is positive.
    pub spread: f64,
}

/// The relaxation as tuned so far.
#[derive(Clone)]
pub struct Model {
    pub sets: NgSets,
    /// The size up to which ng-sets may grow.
    pub set_limit: usize,
    /// The multipliers for the next pricing.
    pub multipliers: Vec<f64>,
    /// Their exact value on the core, if known.
    pub value: f64,
    pub fixed: FixedMultipliers,
    pub scale: Scale,
}

#[derive(Clone)]
enum Phase {
    Rough(Box<Rough>),
    Refining(Box<Refinement>),
}

/// The relaxation with its multipliers, which can pause and resume.
#[derive(Clone)]
pub struct LabelRoutes {
    model: Model,
    phase: Phase,
    core: BitMatrix,
    /// How many arcs into and out of each node the core takes.
    core_width: usize,
    /// The direction of the next pricing's first pass.
    direction: Direction,
    /// The work put into tuning since the last pricing.
    unpriced: u64,
    /// Whether the core has nothing more to give.
    exhausted: bool,
}

impl LabelRoutes {
    /// Starts from the assignment's duals, with a core of the arcs that they make cheapest.
    pub fn new(graph: &Graph, duals: &Assignment, search: &mut Search) -> Result<Self, Halt> {
        let (n, weights) = (graph.size(), search.weights());

        let mean_arc = duals.mean_arc;
        let multipliers = duals.per_stop();
        let floor = duals.bound() as f64;
        let mean =
            |matrix: &Matrix| search.best().map(|best| matrix.along(&best.tour) as f64 / n as f64);
        let scale = Scale {
            leg: mean(&search.problem.time)
                .unwrap_or(search.problem.horizon as f64 / (8 * n) as f64),
            spread: mean(weights)
                .map_or(mean_arc, |arc| 3.0 * (arc - floor / n as f64))
                .max(0.01 * mean_arc),
        };
        Ok(Self {
            phase: Phase::Rough(Box::new(Rough::new(&multipliers, floor))),
            model: Model {
                sets: NgSets::nearest(graph, TUNING.coarse.first_set, search)?,
                set_limit: TUNING.coarse.set,
                multipliers,
                value: f64::NEG_INFINITY,
                fixed: FixedMultipliers::new(search.problem),
                scale,
            },
            // The assignment knows less of the good arcs than a pricing does.
            core: first_core(graph, duals, 3 * TUNING.routes.core / 2, search)?,
            core_width: TUNING.routes.core,
            direction: Direction::Backward,
            unpriced: 0,
            exhausted: false,
        })
    }

    /// Tunes the multipliers and grows the ng-sets for about `effort` work.
    pub fn train(&mut self, graph: &Graph, effort: u64, search: &mut Search) -> Result<(), Halt> {
        let before = search.budget.work();
        self.core.intersect(&graph.arcs);
        let forward = Network::new(graph, &self.core, Direction::Forward, search)?;
        match &mut self.phase {
            Phase::Rough(rough) => {
                if !rough.run(&forward, &mut self.model, before + effort, search)? {
                    let refinement = Refinement::new(&self.model, rough.pass_work());
                    self.phase = Phase::Refining(Box::new(refinement));
                    // These multipliers are worth a cheap pricing at once, but not a dear one.
                    self.unpriced = if self.unpriced < TUNING.routes.short_pricing {
                        2 * self.unpriced
                    } else {
                        self.unpriced / 4
                    };
                }
            }
            Phase::Refining(refinement) => {
                let core = [forward, Network::new(graph, &self.core, Direction::Backward, search)?];
                let (allowance, mut space) = (allowance(effort, search), Workspace::default());
                while !self.exhausted && search.budget.work() < before + effort {
                    self.exhausted =
                        !refinement.round(&core, &mut self.model, &mut space, allowance, search)?;
                }
            }
        }
        self.unpriced += search.budget.work() - before;
        Ok(())
    }

    /// Whether enough tuning has been done since the last pricing to pay for another.
    pub fn is_pricing_due(&self, graph: &Graph) -> bool {
        let pass_work = match &self.phase {
            Phase::Rough(rough) => rough.pass_work(),
            Phase::Refining(refinement) => refinement.pass_work,
        };
        let passes = 2.0 + graph.arcs.count() as f64 / self.core.count().max(1) as f64;
        let pricing = passes * pass_work as f64;
        let due = TUNING.fine.per_pricing * pricing;
        let due = (due - TUNING.fine.cheap_pricing).max(due / 3.0);
        self.exhausted || self.unpriced as f64 >= due
    }

    /// Prices every arc of the graph, and makes its most promising arcs the core.
    pub fn price(
        &mut self,
        graph: &mut Graph,
        effort: u64,
        search: &mut Search,
    ) -> Result<CompletionBounds, PricingError> {
        let model = &mut self.model;
        model.fixed.set(&model.multipliers);
        // A core that ran dry although tours remain was too narrow.
        self.core_width = (self.core_width + 2 * usize::from(self.exhausted)).min(graph.size());
        (self.unpriced, self.exhausted) = (0, false);
        let mut shortlist = Shortlist::new(graph.size(), self.core_width);
        let mut labelling = Labelling::default();
        let mut pricing = Pricing {
            sets: &model.sets,
            fixed: &model.fixed,
            labelling: &mut labelling,
            allowance: allowance(effort, search),
        };
        let completion = pricing.run(graph, self.direction, &mut shortlist, search)?;
        self.direction = self.direction.opposite();
        self.core = core_arcs(&shortlist, search);
        for step in labelling.route().windows(2) {
            let (i, j) = self.direction.orient(step[1], step[0]);
            self.core.set(i, j);
        }
        model.value = model.value.min(completion.bound as f64);
        Ok(completion)
    }
}

/// Whether adjacency lists of all arcs fit in memory, and are worth building for `work`.
pub fn labels_fit(graph: &Graph, work: u64, search: &Search) -> bool {
    let arcs = graph.arcs.count();
    3 * arcs * Transitions::ARC_BYTES <= search.budget.memory / 4 && 40 * arcs as u64 <= work
}

/// Offers a route that visits each stop once, given from the end back to the first customer.
pub fn offer(route: &[usize], search: &mut Search) -> Result<bool, Halt> {
    search.offer(&route.iter().copied().chain([0]).rev().collect::<Vec<_>>())
}

/// How many labels a pass may make within its share of the memory, and within a few times
/// `effort` and the work so far.
fn allowance(effort: u64, search: &Search) -> usize {
    let affordable =
        ((effort + search.budget.work()) as usize / 30).max(1000 * search.problem.size());
    affordable.min(search.budget.memory / 2 / Labelling::LABEL_BYTES).min(u32::MAX as usize / 64)
}
