//! The ng-route relaxation: it keeps the time windows and prices "visit each stop once".
//!
//! Multipliers are tuned on a core of promising arcs, first by [`Rough`] or [`GridRoutes`] and then
//! by [`Refinement`]. Only a survey, which passes over all arcs, gives a bound.

mod completion;
mod corridor;
mod grid;
mod labelling;
mod memory;
mod queue;
mod refine;
mod rough;
mod sketch;
mod survey;

pub use grid::GridRoutes;
pub use labelling::Prizes;
pub use memory::{Mask, NgSets};
pub use survey::{Guide, NoGuide, Rest};

use super::Reduction;
use crate::model::{BitMatrix, Matrix};
use crate::preprocess::{Direction, Graph, Network, Shortlist};
use crate::search::{Search, Stop};
use labelling::Labelling;
use memory::Transitions;
use refine::{Refinement, Workspace};
use rough::Rough;
use survey::Survey;

/// The arcs into and out of each node that the core takes: by the assignment's prices, by the
/// first survey's better ones, and at most.
const CORE_WIDTH: (usize, usize, usize) = (13, 8, 64);
/// The size of each ng-set at first, and the size up to which sets grow until that stops paying.
const SET_SIZE: (usize, usize) = (4, 7);
/// The tuning between two surveys, as a multiple of a survey's work, if that is large and if it is
/// small next to [`CHEAP_SURVEY`]. Easy instances need little more than a first survey.
const TUNING_PER_SURVEY: (f64, f64) = (1.3, 0.4);
const CHEAP_SURVEY: f64 = 1e6;
/// Rough tuning that takes more work than this foretells dear surveys.
const LONG_TUNING: u64 = 10_000_000;
/// A guess at the work of a pass, for each node.
const FIRST_PASS: u64 = 20_000;

/// The magnitudes of an instance.
#[derive(Clone, Copy, Debug)]
struct Scale {
    /// The time of a typical arc of a good tour.
    leg: f64,
    /// What such an arc weighs, less the part that no tour avoids. It is positive.
    spread: f64,
}

/// The relaxation as tuned so far.
#[derive(Clone)]
struct Model {
    sets: NgSets,
    /// The size up to which ng-sets may grow.
    set_limit: usize,
    /// The multipliers for the next survey.
    multipliers: Vec<f64>,
    /// Their exact value on the core, if known.
    value: f64,
    prizes: Prizes,
    scale: Scale,
}

#[derive(Clone)]
enum Phase {
    Rough(Box<Rough>),
    Refining(Box<Refinement>),
}

/// The relaxation with its multipliers, which can pause and resume.
#[derive(Clone)]
pub struct NgRoutes {
    model: Model,
    phase: Phase,
    core: BitMatrix,
    /// How many arcs into and out of each node the core takes.
    core_width: usize,
    /// The direction of the next survey's first pass.
    direction: Direction,
    /// The work put into tuning since the last survey.
    unsurveyed: u64,
    /// Whether the core has nothing more to give.
    exhausted: bool,
}

impl NgRoutes {
    /// The bytes that a survey of `arcs` arcs takes, labels aside.
    pub fn bytes(arcs: usize) -> usize {
        3 * arcs * Transitions::ARC_BYTES
    }

    /// Starts from the assignment's prices, with a core of the arcs that they make cheapest.
    pub fn new(graph: &Graph, reduction: &Reduction, search: &mut Search) -> Result<Self, Stop> {
        let (n, weights) = (graph.size(), search.weights());

        let mean_arc = reduction.mean_arc;
        let multipliers = reduction.prizes();
        let floor = reduction.bound() as f64;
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
                sets: NgSets::nearest(graph, SET_SIZE.0, search)?,
                set_limit: SET_SIZE.1,
                multipliers,
                value: f64::NEG_INFINITY,
                prizes: Prizes::new(search.problem),
                scale,
            },
            core: first_core(graph, reduction, CORE_WIDTH.0, search)?,
            core_width: CORE_WIDTH.1,
            direction: Direction::Backward,
            unsurveyed: 0,
            exhausted: false,
        })
    }

    /// Goes on from where a grid has got to, which makes the rough tuning needless.
    pub fn inherit(&mut self, grid: GridRoutes) {
        self.model.multipliers = grid.multipliers();
        (self.model.sets, self.core) = (grid.sets, grid.core);
        let pass_work = FIRST_PASS * self.model.multipliers.len() as u64;
        self.phase = Phase::Refining(Box::new(Refinement::new(&self.model, pass_work)));
    }

    /// Tunes the multipliers and grows the ng-sets for about `effort` work.
    pub fn train(&mut self, graph: &Graph, effort: u64, search: &mut Search) -> Result<(), Stop> {
        let before = search.budget.work();
        self.core.intersect(&graph.arcs);
        let forward = Network::new(graph, &self.core, Direction::Forward, search)?;
        match &mut self.phase {
            Phase::Rough(rough) => {
                if !rough.run(&forward, &mut self.model, before + effort, search)? {
                    let refinement = Refinement::new(&self.model, rough.pass_work());
                    self.phase = Phase::Refining(Box::new(refinement));
                    // These multipliers are worth a cheap survey at once, but not a dear one.
                    self.unsurveyed = if self.unsurveyed < LONG_TUNING {
                        2 * self.unsurveyed
                    } else {
                        self.unsurveyed / 4
                    };
                }
            }
            Phase::Refining(refinement) => {
                let core = [forward, Network::new(graph, &self.core, Direction::Backward, search)?];
                let (allowance, mut space) = (allowance(effort, search), Workspace::default());
                while !self.exhausted && search.budget.work() < before + effort {
                    self.exhausted =
                        !refinement.stage(&core, &mut self.model, &mut space, allowance, search)?;
                }
            }
        }
        self.unsurveyed += search.budget.work() - before;
        Ok(())
    }

    /// What the tuning suggests that the bound will reach. It is not itself a bound.
    pub fn prospect(&self) -> i64 {
        match &self.phase {
            Phase::Rough(rough) => rough.value() as i64,
            Phase::Refining(_) => self.model.value as i64,
        }
    }

    /// Whether enough tuning has been done since the last survey to pay for another.
    pub fn is_survey_due(&self, graph: &Graph) -> bool {
        let pass_work = match &self.phase {
            Phase::Rough(rough) => rough.pass_work(),
            Phase::Refining(refinement) => refinement.pass_work,
        };
        let passes = 2.0 + graph.arcs.count() as f64 / self.core.count().max(1) as f64;
        let survey = passes * pass_work as f64;
        let due = (TUNING_PER_SURVEY.0 * survey - CHEAP_SURVEY).max(TUNING_PER_SURVEY.1 * survey);
        self.exhausted || self.unsurveyed as f64 >= due
    }

    /// Surveys the graph, and makes its most promising arcs the core.
    pub fn survey(
        &mut self,
        graph: &mut Graph,
        effort: u64,
        search: &mut Search,
    ) -> Result<Guide, NoGuide> {
        let model = &mut self.model;
        model.prizes.set(&model.multipliers);
        // A core that ran dry although tours remain was too narrow.
        self.core_width = (self.core_width + 2 * usize::from(self.exhausted)).min(CORE_WIDTH.2);
        (self.unsurveyed, self.exhausted) = (0, false);
        let mut shortlist = Shortlist::new(graph.size(), self.core_width);
        let mut labelling = Labelling::default();
        let mut survey = Survey {
            sets: &model.sets,
            prizes: &model.prizes,
            labelling: &mut labelling,
            allowance: allowance(effort, search),
        };
        let guide = survey.run(graph, self.direction, &mut shortlist, search)?;
        self.direction = self.direction.opposite();
        self.core = core_arcs(&shortlist, search);
        for step in labelling.route().windows(2) {
            let (i, j) = self.direction.orient(step[1], step[0]);
            self.core.set(i, j);
        }
        model.value = model.value.min(guide.bound as f64);
        if let Phase::Refining(refinement) = &mut self.phase {
            refinement.change_core();
        }
        Ok(guide)
    }
}

/// Offers a route that visits each stop once, given from the end back to the first customer.
fn offer(route: &[usize], search: &mut Search) -> Result<bool, Stop> {
    search.offer(&route.iter().copied().chain([0]).rev().collect::<Vec<_>>())
}

/// How many labels a pass may make within its share of the memory, and within a few times
/// `effort` and the work so far.
fn allowance(effort: u64, search: &Search) -> usize {
    let affordable =
        ((effort + search.budget.work()) as usize / 30).max(1000 * search.problem.size());
    affordable.min(search.budget.memory / 2 / Labelling::LABEL_BYTES).min(u32::MAX as usize / 64)
}

/// The `width` arcs into and out of each node that `prices` make cheapest, and the incumbent's.
fn first_core(
    graph: &Graph,
    prices: &Reduction,
    width: usize,
    search: &mut Search,
) -> Result<BitMatrix, Stop> {
    let (n, weights) = (graph.size(), search.weights());
    let mut shortlist = Shortlist::new(n, width);
    for (i, leave) in prices.leave.iter().enumerate() {
        let mut work = 100;
        for j in graph.arcs.members(i) {
            shortlist.consider(i, j, (weights.at(i, j) - leave - prices.enter[j]) as f64);
            work += 4;
        }
        search.charge(work + 90 * width)?;
    }
    Ok(core_arcs(&shortlist, search))
}

/// A shortlist's arcs and the incumbent's.
fn core_arcs(shortlist: &Shortlist, search: &Search) -> BitMatrix {
    let n = search.problem.size();
    let mut arcs = BitMatrix::new(n);
    for node in 0..n {
        shortlist.successors(node).for_each(|next| arcs.set(node, next));
        shortlist.predecessors(node).for_each(|previous| arcs.set(previous, node));
    }
    for arc in search.best().into_iter().flat_map(|best| best.tour.windows(2)) {
        arcs.set(arc[0], arc[1]);
    }
    arcs
}
