//! Branch and cut on the period programme, best bound first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use crate::plain::preprocess::Graph;
use crate::plain::relax::{CutBounds, Decision, PeriodProgramme};
use crate::search::{Bound, Halt, Search};
use crate::tuning::TUNING;

/// The tours that keep some decisions.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Subproblem {
    bound: Bound,
    /// What its bound is expected to reach.
    estimate: i64,
    decisions: Vec<Decision>,
}

impl Subproblem {
    fn bytes(&self) -> usize {
        2 * size_of::<Self>() + size_of_val(&self.decisions[..])
    }
}

/// A search that can pause between rounds.
#[derive(Clone)]
pub struct Branching {
    /// What the whole graph's duals say of the rest of a route, once they are good.
    pub completion: Option<Arc<CutBounds>>,
    programme: PeriodProgramme,
    /// The subproblem that the programme holds. With the open ones and those given up, it holds
    /// every tour within the cutoff.
    current: Option<Subproblem>,
    open: BinaryHeap<Reverse<Subproblem>>,
    bytes: usize,
    /// What is proved of the subproblems given up, for want of memory or of precision.
    given_up: Bound,
}

impl Branching {
    /// Starts from the whole graph.
    pub fn new(programme: PeriodProgramme) -> Self {
        let current = Some(Subproblem::default());
        Self {
            completion: None,
            programme,
            current,
            open: BinaryHeap::new(),
            bytes: 0,
            given_up: Bound::Exhausted,
        }
    }

    /// Whether the first subproblem, the whole graph, is still in hand.
    pub fn is_at_root(&self) -> bool {
        self.current.as_ref().is_some_and(|current| current.decisions.is_empty())
    }

    /// What is proved of the tours within the cutoff.
    pub fn bound(&self) -> Bound {
        let open = self.current.iter().chain(self.open.peek().map(|least| &least.0));
        open.map(|subproblem| subproblem.bound).fold(self.given_up, Bound::min)
    }

    /// Works for about `work`, and narrows `graph`.
    pub fn run(&mut self, graph: &mut Graph, work: u64, search: &mut Search) -> Result<(), Halt> {
        let until = search.budget.work() + work;
        while search.budget.work() < until
            && let Some(current) = &mut self.current
        {
            if current.bound.value() <= search.cutoff() {
                let round = self.programme.round(graph, search)?;
                current.bound = current.bound.max(round.bound);
                if !round.is_last {
                    search.raise_bound(self.bound().value())?;
                    continue;
                }
            }
            let done = current.clone();
            if done.decisions.is_empty() && done.bound.value() <= search.cutoff() {
                self.programme.narrow(graph, search)?;
                self.completion = self.programme.completion(graph, search)?.map(Arc::new);
            }
            if done.bound.value() <= search.cutoff() {
                self.split(&done, search)?;
            }
            self.current = self.open.pop().map(|least| least.0);
            self.bytes -= self.current.as_ref().map_or(0, Subproblem::bytes);
            search.raise_bound(self.bound().value())?;
            if let Some(current) = &self.current {
                self.programme.impose(&current.decisions, search)?;
            }
        }
        self.programme.narrow(graph, search)
    }

    /// Splits a subproblem on the decision that raises both sides most.
    fn split(&mut self, parent: &Subproblem, search: &mut Search) -> Result<(), Halt> {
        let mut choices = self.programme.decisions(search);
        choices.truncate(TUNING.periods.trials);
        let gains = self.programme.try_each(&parent.decisions, &choices, search)?;
        let floor = 1e-3 * (search.cutoff() + 1 - parent.bound.value()) as f64;
        let score = |gains: &[f64; 2]| (gains[0] + floor) * (gains[1] + floor);
        let best =
            choices.into_iter().zip(gains).max_by(|a, b| score(&a.1).total_cmp(&score(&b.1)));
        let Some((choice, gains)) = best.filter(|_| self.bytes < search.budget.memory / 8) else {
            self.given_up = self.given_up.min(parent.bound);
            return Ok(());
        };
        for (decision, gain) in [choice.opposite(), choice].into_iter().zip(gains) {
            let side = Subproblem {
                bound: parent.bound,
                estimate: parent.bound.value() + gain as i64,
                decisions: [&parent.decisions[..], &[decision]].concat(),
            };
            self.bytes += side.bytes();
            self.open.push(Reverse(side));
        }
        Ok(())
    }
}
