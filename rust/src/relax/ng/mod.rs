//! The ng-route relaxation: it keeps the time windows and prices "visit each stop once".
//!
//! Multipliers are tuned on a small core of arcs, where passes are quick. Only a survey, which
//! passes over all arcs in both directions, gives a bound.

mod completion;
mod labelling;
mod memory;

pub use completion::Completions;
pub use labelling::Prizes;
pub use memory::{Mask, NgSets};

use super::{Ascent, Reduction, Relaxation, Schedule, StepRule};
use crate::model::BitMatrix;
use crate::preprocess::{Direction, Graph, Network, Shortlist};
use crate::search::{Search, Stop};
use crate::{trace, tune};
use labelling::{Labelling, Pass, Pruning};
use memory::Transitions;

/// Prizes stay within this, and scaled weights within a quarter of it wherever the shift is not
/// zero, so a route of twice the most nodes cannot overflow.
const PRIZE_LIMIT: i64 = 1 << 46;

/// What a survey leaves for the exact search: bounds on the rest of a route, either way.
#[derive(Clone, Debug)]
pub struct Guide {
    /// The multipliers.
    pub prizes: Prizes,
    /// The ng-sets.
    pub sets: NgSets,
    /// What completes a forward route.
    pub ahead: Completions,
    /// What completes a backward route.
    pub behind: Completions,
    /// The survey's bound on the weight of a tour.
    pub bound: i64,
}

/// How a survey ended.
#[derive(Clone, Debug)]
pub enum Survey {
    /// No tour is within the cutoff.
    Empty,
    /// The labels outgrew their allowance.
    Overflow,
    /// The graph is narrowed, and here are the bounds.
    Done(Box<Guide>),
}

/// The subproblem on the core.
#[derive(Clone)]
struct Core {
    arcs: BitMatrix,
    transitions: Option<Transitions>,
    labelling: Labelling,
    prizes: Prizes,
    /// The last route, from its far end.
    route: Vec<usize>,
    last_pass: Pass,
    allowance: usize,
}

impl Core {
    fn set_prizes(&mut self, multipliers: &[f64]) {
        let (scale, end) = (f64::from(1u32 << self.prizes.shift), multipliers.len() - 1);
        for (prize, multiplier) in self.prizes.each[1..end].iter_mut().zip(&multipliers[1..]) {
            *prize = ((multiplier * scale) as i64).clamp(-PRIZE_LIMIT, PRIZE_LIMIT);
        }
        self.prizes.total = self.prizes.each.iter().sum();
    }

    fn unscaled(&self, value: i64) -> f64 {
        value as f64 / f64::from(1u32 << self.prizes.shift)
    }
}

impl Relaxation for Core {
    fn evaluate(
        &mut self,
        multipliers: &[f64],
        subgradient: &mut [f64],
        search: &mut Search,
    ) -> Result<Option<f64>, Stop> {
        self.set_prizes(multipliers);
        let Some(transitions) = &self.transitions else { return Ok(None) };
        self.last_pass =
            self.labelling.run(transitions, &self.prizes, None, self.allowance, search)?;
        if self.last_pass != Pass::Complete(None) {
            self.labelling.route(&mut self.route);
        }
        let Pass::Complete(Some(value)) = self.last_pass else { return Ok(None) };
        subgradient.fill(1.0);
        for &node in &self.route {
            subgradient[node] -= 1.0;
        }
        search.charge(20 * multipliers.len())?;
        Ok(Some(self.unscaled(value)))
    }
}

/// The relaxation with its multipliers, which can pause and resume.
#[derive(Clone)]
pub struct NgRoutes {
    sets: NgSets,
    core: Core,
    ascent: Ascent,
    /// The size up to which ng-sets now grow.
    set_limit: usize,
    /// The bound of row and column reduction.
    floor: f64,
    /// The subgradient steps taken.
    pub steps: usize,
}

impl NgRoutes {
    /// The bytes that a survey of `arcs` arcs takes, labels aside.
    pub fn bytes(arcs: usize) -> usize {
        3 * arcs * Transitions::ARC_BYTES
    }

    /// Starts from row and column reduction, with a core of the arcs that it makes cheapest.
    pub fn new(graph: &Graph, search: &mut Search) -> Result<Self, Stop> {
        let (n, weights) = (graph.size(), search.weights());
        let Reduction { leave, enter, .. } = Reduction::new(graph, search)?;
        let mut shortlist = Shortlist::new(n, tune!("CORE0", 10) as usize);
        for (i, leave) in leave.iter().enumerate() {
            for j in graph.arcs.members(i) {
                shortlist.consider(i, j, (weights.at(i, j) - leave - enter[j]) as f64);
            }
            search.charge(1000 + 4 * n)?;
        }
        let floor = leave.iter().chain(&enter).sum::<i64>() as f64;
        let largest = search.problem.horizon.max(search.problem.max_cost).max(1);
        let shift = (PRIZE_LIMIT / 4 / largest).checked_ilog2().unwrap_or(0).min(20);
        let core = Core {
            arcs: core_arcs(&shortlist, n, search),
            transitions: None,
            labelling: Labelling::default(),
            prizes: Prizes { shift, each: vec![0; n], total: 0 },
            route: Vec::new(),
            last_pass: Pass::Overflow,
            allowance: 0,
        };
        let schedule = Schedule {
            rule: StepRule::Polyak,
            factor: tune!("NF", 1.0),
            rho: tune!("NRHO", 0.7),
            patience: tune!("NPAT", 10) as usize,
            momentum: tune!("NMOM", 0.7),
        };
        let multipliers = leave.iter().zip(&enter).map(|(a, b)| (a + b) as f64).collect();
        Ok(Self {
            sets: NgSets::nearest(graph, tune!("NG0", 3) as usize, search)?,
            core,
            ascent: Ascent::new(multipliers, schedule),
            set_limit: tune!("NGL", 8) as usize,
            steps: 0,
            floor,
        })
    }

    /// The best value on the core: an estimate of the bound, and not itself one.
    pub fn estimate(&self) -> f64 {
        self.ascent.best_value
    }

    /// Tunes the multipliers and grows the ng-sets for about `effort` work, or until the core
    /// holds nothing within `cutoff`.
    pub fn train(
        &mut self,
        graph: &Graph,
        cutoff: i64,
        effort: u64,
        search: &mut Search,
    ) -> Result<(), Stop> {
        let until = search.budget.work() + effort;
        self.core.arcs.intersect(&graph.arcs);
        self.core.allowance = allowance(effort / 2, search);
        self.core.transitions = None;
        self.ascent.schedule.factor = self.ascent.schedule.factor.max(tune!("NFMIN", 0.1));
        while search.budget.work() < until {
            if self.core.transitions.is_none() {
                let network = Network::new(graph, &self.core.arcs, Direction::Forward, search)?;
                self.core.transitions = Some(Transitions::new(network, &self.sets, search)?);
            }
            let target = self.ascent.target(cutoff, self.floor);
            let value = self.ascent.step(&mut self.core, target, search)?;
            self.steps += 1;
            match (value, self.core.last_pass) {
                (Some(value), _) if value > cutoff as f64 + 0.01 => break,
                (Some(_), _) if self.ascent.norm == 0.0 => {
                    self.core.route.reverse();
                    search.offer(&self.core.route)?;
                    break;
                }
                (Some(_), _) if !self.steps.is_multiple_of(tune!("GROWN", 10) as usize) => continue,
                (None, Pass::Overflow) => {
                    self.ascent.schedule.factor *= 0.5;
                    self.ascent.resume_from_best(self.ascent.best_value);
                }
                (None, _) => break,
                _ => {}
            }
            if self.sets.forbid_cycles(&self.core.route, self.set_limit) > 0 {
                self.core.transitions = None;
            } else if value.is_none() && self.ascent.best_value.is_infinite() {
                break;
            }
        }
        trace!(
            search,
            "train steps {} est {:.2} factor {:.4} labels {} core {} ng {:.1} {:?}",
            self.steps,
            self.ascent.best_value,
            self.ascent.schedule.factor,
            self.core.labelling.labels.len(),
            self.core.arcs.count(),
            self.sets.0.iter().map(Vec::len).sum::<usize>() as f64 / graph.size() as f64,
            self.core.last_pass
        );
        Ok(())
    }

    /// Passes over all arcs at the best multipliers. Removes the arcs and times that no route
    /// within `cutoff` uses, and makes the most promising of the rest the new core.
    pub fn survey(
        &mut self,
        graph: &mut Graph,
        cutoff: i64,
        effort: u64,
        search: &mut Search,
    ) -> Result<Survey, Stop> {
        self.core.set_prizes(&self.ascent.best);
        let allowance = allowance(effort, search);
        let (sets, Core { labelling, prizes, .. }) = (&self.sets, &mut self.core);
        let mut pass = |graph: &Graph,
                        direction,
                        opposite: Option<&Completions>,
                        search: &mut Search| {
            let transitions = Transitions::new(
                Network::new(graph, &graph.arcs, direction, search)?,
                sets,
                search,
            )?;
            let mut through = vec![i64::MAX; transitions.network.arcs.len()];
            let pruning =
                opposite.map(|completions| Pruning { completions, cutoff, through: &mut through });
            Ok(match labelling.run(&transitions, prizes, pruning, allowance, search)? {
                Pass::Complete(Some(bound)) if prizes.round_up(bound) <= cutoff => Ok((
                    bound,
                    Completions::new(&labelling.labels, prizes, search)?,
                    transitions.network,
                    through,
                )),
                Pass::Complete(_) => Err(Survey::Empty),
                Pass::Overflow => Err(Survey::Overflow),
            })
        };
        let (bound, ahead, ..) = match pass(graph, Direction::Backward, None, search)? {
            Ok(found) => found,
            Err(survey) => return Ok(survey),
        };
        let (_, behind, network, through) =
            match pass(graph, Direction::Forward, Some(&ahead), search)? {
                Ok(found) => found,
                Err(survey) => return Ok(survey),
            };
        let mut shortlist = Shortlist::new(graph.size(), tune!("CORE", 8) as usize);
        for i in 0..graph.size() {
            for (arc, &through) in network.out(i).iter().zip(&through[network.first[i]..]) {
                if through == i64::MAX {
                    graph.arcs.clear(i, arc.to);
                } else {
                    shortlist.consider(i, arc.to, through as f64);
                }
            }
            graph.open[i] = behind.latest(i).map_or(graph.open[i], |latest| -latest);
            search.charge(500 + 10 * network.out(i).len())?;
        }
        let full = ahead.count();
        drop(ahead);
        let (_, ahead, ..) = match pass(graph, Direction::Backward, Some(&behind), search)? {
            Ok(found) => found,
            Err(survey) => return Ok(survey),
        };
        for i in 0..graph.size() {
            graph.close[i] = ahead.latest(i).unwrap_or(graph.close[i]);
        }
        let arcs = core_arcs(&shortlist, graph.size(), search);
        self.core.arcs = arcs;
        self.ascent.resume_from_best(self.core.unscaled(bound));
        trace!(
            search,
            "survey {:.2} labels {} {} {} arcs {}",
            self.core.unscaled(bound),
            full,
            behind.count(),
            ahead.count(),
            graph.arcs.count()
        );
        let prizes = self.core.prizes.clone();
        Ok(Survey::Done(Box::new(Guide {
            bound: prizes.round_up(bound),
            prizes,
            sets: self.sets.clone(),
            ahead,
            behind,
        })))
    }
}

/// How many labels a pass may make within about `effort` work and its share of the memory.
fn allowance(effort: u64, search: &Search) -> usize {
    ((effort / 20) as usize)
        .min(search.budget.memory / 4 / Labelling::LABEL_BYTES)
        .min(u32::MAX as usize / 2)
}

/// A shortlist's arcs and the incumbent's.
fn core_arcs(shortlist: &Shortlist, n: usize, search: &Search) -> BitMatrix {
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
