//! The ng-route relaxation: it keeps the time windows and prices "visit each stop once".
//!
//! Multipliers are tuned on a core of promising arcs, first roughly on a [`Sketch`] and then by
//! [`Refinement`]. Only a [`Survey`], which passes exactly over all arcs, gives a bound.

mod completion;
mod corridor;
mod labelling;
mod memory;
mod queue;
mod refine;
mod sketch;
mod survey;

pub use completion::Completions;
pub use labelling::Prizes;
pub use memory::{Mask, NgSets};
pub use survey::{Guide, NoGuide};

use super::{Ascent, Reduction, Schedule, StepRule};
use crate::model::BitMatrix;
use crate::preprocess::{Direction, Graph, Network, Shortlist};
use crate::search::{Search, Stop};
use crate::{trace, tune};
use labelling::Labelling;
use memory::Transitions;
use refine::Refinement;
use sketch::Sketch;
use survey::Survey;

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
    /// The ascent, and the steps that it has taken.
    Sketching(Box<Ascent>, usize),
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
    labelling: Labelling,
    /// The direction of the next survey's first pass.
    direction: Direction,
    /// The assignment bound.
    floor: f64,
    /// About how much work an exact pass on the core takes.
    pass_work: u64,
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

        let Reduction { leave, enter, mean_arc } = reduction;
        let mut shortlist = Shortlist::new(n, tune!("CORE0", 9) as usize);
        for (i, leave) in leave.iter().enumerate() {
            for j in graph.arcs.members(i) {
                shortlist.consider(i, j, (weights.at(i, j) - leave - enter[j]) as f64);
            }
            search.charge(1000 + 4 * n)?;
        }
        let mut multipliers: Vec<_> =
            leave.iter().zip(enter).map(|(a, b)| (a + b) as f64).collect();
        (multipliers[0], multipliers[n - 1]) = (0.0, 0.0);
        let floor = reduction.bound() as f64;
        let mean = |matrix: &crate::model::Matrix| {
            search.best.as_ref().map(|best| matrix.along(&best.tour) as f64 / n as f64)
        };
        let scale = Scale {
            leg: mean(&search.problem.time)
                .unwrap_or(search.problem.horizon as f64 / (8 * n) as f64),
            spread: mean(weights)
                .map_or(*mean_arc, |arc| 3.0 * (arc - floor / n as f64))
                .max(0.01 * mean_arc),
        };
        let schedule = Schedule {
            rule: StepRule::Polyak,
            factor: tune!("NF", 0.85),
            rho: tune!("NRHO", 0.5),
            patience: tune!("NPAT", 9) as usize,
            momentum: tune!("NMOM", 0.65),
        };
        Ok(Self {
            phase: Phase::Sketching(Box::new(Ascent::new(multipliers.clone(), schedule)), 0),
            model: Model {
                sets: NgSets::nearest(graph, tune!("NG0", 4) as usize, search)?,
                set_limit: tune!("NGL", 7) as usize,
                multipliers,
                value: f64::NEG_INFINITY,
                prizes: Prizes::new(n, search.problem.horizon.max(search.problem.max_cost)),
                scale,
            },
            core: core_arcs(&shortlist, search),
            labelling: Labelling::default(),
            core_width: tune!("CORE", 10) as usize,
            direction: Direction::Backward,
            floor,
            pass_work: 0,
            unsurveyed: 0,
            exhausted: false,
        })
    }

    /// Tunes the multipliers and grows the ng-sets for about `effort` work.
    pub fn train(&mut self, graph: &Graph, effort: u64, search: &mut Search) -> Result<(), Stop> {
        let before = search.budget.work();
        self.core.intersect(&graph.arcs);
        let forward = Network::new(graph, &self.core, Direction::Forward, search)?;
        if let Phase::Refining(refinement) = &mut self.phase {
            let core = [forward, Network::new(graph, &self.core, Direction::Backward, search)?];
            let allowance = allowance(effort, search);
            while !self.exhausted && search.budget.work() < before + effort {
                self.exhausted = !refinement.stage(
                    &core,
                    &mut self.model,
                    &mut self.labelling,
                    allowance,
                    search,
                )?;
            }
            self.pass_work = refinement.pass_work;
        } else {
            self.sketch(forward, before + effort, search)?;
        }
        self.unsurveyed += search.budget.work() - before;
        trace!(search, "train value {:.2} core {}", self.model.value, self.core.count());
        Ok(())
    }

    /// Takes subgradient steps on a sketch until `until`, or until it has told what it can.
    fn sketch(&mut self, core: Network, until: u64, search: &mut Search) -> Result<(), Stop> {
        let (Phase::Sketching(ascent, steps), model) = (&mut self.phase, &mut self.model) else {
            return Ok(());
        };
        let n = core.size();
        let mut sketch = Sketch::new(
            Transitions::new(core.clone(), &model.sets, search)?,
            model.scale.leg,
            model.scale.spread,
            *steps,
        );
        let mut routes = Vec::new();
        let mut finished = false;
        while !finished && search.budget.work() < until {
            // A sketch misses routes, so its value may pass the cutoff long before the bound does.
            let (aim, before) = (ascent.target(search.cutoff(), self.floor), search.budget.work());
            let target = aim.max(ascent.best_value + tune!("OVER", 0.04) * (aim - self.floor));
            let share = (tune!("AVG", 0.2)).max(1.0 / (*steps + 1) as f64);
            model
                .multipliers
                .iter_mut()
                .zip(&ascent.multipliers)
                .for_each(|(mean, now)| *mean += share * (now - *mean));
            let value = ascent.step(&mut sketch, target, search)?;
            self.pass_work = (tune!("PW", 2.5)
                * (1.0 + *steps as f64 / tune!("PWS", 40)).min(4.0)
                * (search.budget.work() - before) as f64) as u64;
            *steps += 1;
            if value.is_some() && ascent.norm == 0.0 {
                offer(&sketch.route, search)?;
            }
            finished = value.is_none()
                || ascent.norm == 0.0
                || *steps >= tune!("SK", 350) as usize
                || ascent.schedule.factor < tune!("SKF", 0.09)
                || ascent.best_value - aim > tune!("SKGAP", 0.025) * (aim - self.floor);
            routes.push(std::mem::take(&mut sketch.route));
            if routes.len() >= tune!("GROWN", 7) as usize {
                let wanted = (n as f64 * tune!("SGROW", 0.55)) as usize + 1;
                if *steps >= (tune!("GROW0", 5) + tune!("GROW1", 0.12) * n as f64) as usize
                    && model.sets.forbid_cycles(&routes, model.set_limit, wanted) > 0
                {
                    sketch = Sketch::new(
                        Transitions::new(core.clone(), &model.sets, search)?,
                        model.scale.leg,
                        model.scale.spread,
                        *steps,
                    );
                }
                routes.clear();
            }
        }
        trace!(
            search,
            "sketch {} best {:.2} f {:.3} norm {} ng {:.1} work {}",
            steps,
            ascent.best_value,
            ascent.schedule.factor,
            ascent.norm,
            model.sets.0.iter().map(Vec::len).sum::<usize>() as f64 / n as f64,
            self.pass_work / 8000
        );
        if finished {
            self.phase =
                Phase::Refining(Box::new(Refinement::new(&model.multipliers, model.scale)));
            model.value = f64::NEG_INFINITY;
            self.unsurveyed += (tune!("SKSV", 1.0) * self.unsurveyed as f64) as u64;
        }
        Ok(())
    }

    /// Whether enough tuning has been done since the last survey to pay for another.
    pub fn is_survey_due(&self, graph: &Graph) -> bool {
        let passes = 2.0 + graph.arcs.count() as f64 / self.core.count().max(1) as f64;
        self.exhausted
            || self.unsurveyed as f64
                >= (tune!("SV", 1.3) * passes * self.pass_work as f64 - tune!("SVOFF", 1e6))
                    .max(tune!("SVMIN", 0.5) * passes * self.pass_work as f64)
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
        self.core_width = (self.core_width + 2 * usize::from(self.exhausted)).min(64);
        (self.unsurveyed, self.exhausted) = (0, false);
        let mut shortlist = Shortlist::new(graph.size(), self.core_width);
        let mut survey = Survey {
            sets: &model.sets,
            prizes: &model.prizes,
            labelling: &mut self.labelling,
            allowance: allowance(effort, search),
        };
        let guide = survey.run(graph, self.direction, &mut shortlist, search)?;
        self.direction = self.direction.opposite();
        self.core = core_arcs(&shortlist, search);
        for step in self.labelling.route().windows(2) {
            let (i, j) = self.direction.orient(step[1], step[0]);
            self.core.set(i, j);
        }
        model.value = model.value.min(guide.bound as f64);
        if let Phase::Refining(refinement) = &mut self.phase {
            refinement.change_core();
        }
        trace!(
            search,
            "survey {} labels {} {} arcs {}",
            guide.bound,
            guide.behind.count(),
            guide.ahead.count(),
            graph.arcs.count()
        );
        Ok(guide)
    }
}

/// Offers a route that visits each stop once, given from the end back to the first customer.
fn offer(route: &[usize], search: &mut Search) -> Result<bool, Stop> {
    search.offer(&route.iter().copied().chain([0]).rev().collect::<Vec<_>>())
}

/// How many labels a pass may make within a few times `effort` and its share of the memory.
fn allowance(effort: u64, search: &Search) -> usize {
    let affordable = (effort as usize / 10).max(1000 * search.problem.size());
    affordable.min(search.budget.memory / 4 / Labelling::LABEL_BYTES).min(u32::MAX as usize / 64)
}

/// A shortlist's arcs and the incumbent's.
fn core_arcs(shortlist: &Shortlist, search: &Search) -> BitMatrix {
    let n = search.problem.size();
    let mut arcs = BitMatrix::new(n);
    for node in 0..n {
        shortlist.successors(node).for_each(|next| arcs.set(node, next));
        shortlist.predecessors(node).for_each(|previous| arcs.set(previous, node));
    }
    for arc in search.best.iter().flat_map(|best| best.tour.windows(2)) {
        arcs.set(arc[0], arc[1]);
    }
    arcs
}
