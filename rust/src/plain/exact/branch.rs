//! Branch and cut on the period programme, best bound first.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::plain::preprocess::Graph;
use crate::plain::relax::{Checkpoint, CutBounds, Decision, PeriodProgramme};
use crate::search::{Bound, Halt, Search};
use crate::tuning::TUNING;

/// The order in which subproblems are taken: by what is proved of them, by what their bound is
/// likely to reach, and by age.
type Rank = (Bound, i64, usize);

/// A search that can pause between rounds.
pub struct Branching {
    /// What the whole graph's duals say of the rest of a route, once they are good.
    pub completion: Option<Arc<CutBounds>>,
    /// Orders of the stops that are much like the latest solutions, the newest last.
    pub guesses: Vec<Vec<usize>>,
    programme: PeriodProgramme,
    /// What is proved of the subproblem that the programme holds. That one, the open ones and those
    /// given up hold every tour within the cutoff.
    current: Option<Bound>,
    open: BTreeMap<Rank, (Arc<Checkpoint>, Option<Decision>)>,
    /// The subproblems that have been taken up and left, and the memory of the open ones.
    done: usize,
    bytes: usize,
    /// What is proved of the subproblems given up, for want of memory or of precision.
    given_up: Bound,
}

impl Branching {
    /// Starts from the whole graph.
    pub fn new(programme: PeriodProgramme) -> Self {
        Self {
            completion: None,
            guesses: Vec::new(),
            programme,
            current: Some(Bound::Unknown),
            open: BTreeMap::new(),
            done: 0,
            bytes: 0,
            given_up: Bound::Exhausted,
        }
    }

    /// Whether the first subproblem, the whole graph, is still in hand.
    pub fn is_at_root(&self) -> bool {
        self.done == 0
    }

    /// What is proved of the tours within the cutoff.
    pub fn bound(&self) -> Bound {
        self.current.unwrap_or(Bound::Exhausted).min(self.least_open()).min(self.given_up)
    }

    fn least_open(&self) -> Bound {
        self.open.first_key_value().map_or(Bound::Exhausted, |(rank, _)| rank.0)
    }

    /// Works for about `work`, and narrows `graph`.
    pub fn run(&mut self, graph: &mut Graph, work: u64, search: &mut Search) -> Result<(), Halt> {
        let until = search.budget.work() + work;
        while search.budget.work() < until
            && let Some(mut bound) = self.current
        {
            let round = self.programme.round(graph, search)?;
            bound = bound.max(round.bound);
            self.current = Some(bound);
            search.raise_bound(self.bound().value())?;
            // More cuts can wait while other subproblems hold the bound far lower.
            let (least, cutoff) = (self.least_open().min(bound).value(), search.cutoff());
            let may_wait = round.bound == bound
                && (bound.value() - least) as f64 > TUNING.splits.lead * (cutoff - least) as f64;
            if bound.value() > cutoff {
                // The subproblem is closed.
            } else if may_wait && self.has_room(search) {
                let checkpoint = self.programme.checkpoint(search)?;
                self.put_aside(checkpoint, bound, [(None, 0.0)]);
            } else if round.is_last {
                self.split(bound, graph, search)?;
            } else {
                continue;
            }
            self.take_next(search)?;
        }
        if self.is_at_root() {
            self.note_guess(search)?;
        }
        self.programme.narrow(graph, search)
    }

    fn has_room(&self, search: &Search) -> bool {
        self.bytes < search.budget.memory / 8
    }

    fn note_guess(&mut self, search: &mut Search) -> Result<(), Halt> {
        if self.guesses.len() == TUNING.splits.guesses {
            self.guesses.remove(0);
        }
        self.guesses.push(self.programme.guess(search)?);
        Ok(())
    }

    fn split(&mut self, bound: Bound, graph: &mut Graph, search: &mut Search) -> Result<(), Halt> {
        let checkpoint = self.programme.checkpoint(search)?;
        self.note_guess(search)?;
        if self.is_at_root() {
            self.programme.narrow(graph, search)?;
            self.completion = self.programme.completion(graph, search)?.map(Arc::new);
        }
        match self.programme.split(search)?.filter(|_| self.has_room(search)) {
            Some(sides) => {
                self.put_aside(checkpoint, bound, sides.map(|(side, gain)| (Some(side), gain)));
            }
            None => self.given_up = self.given_up.min(bound),
        }
        Ok(())
    }

    /// Opens the parts of a subproblem, each with its decision and what its bound is likely to gain.
    fn put_aside(
        &mut self,
        checkpoint: Checkpoint,
        bound: Bound,
        parts: impl IntoIterator<Item = (Option<Decision>, f64)>,
    ) {
        self.bytes += checkpoint.bytes;
        let checkpoint = Arc::new(checkpoint);
        for (part, (decision, gain)) in parts.into_iter().enumerate() {
            let rank = (bound, bound.value() + gain as i64, 2 * self.done + part);
            self.open.insert(rank, (checkpoint.clone(), decision));
        }
    }

    /// Leaves the current subproblem for the one with the least bound.
    fn take_next(&mut self, search: &mut Search) -> Result<(), Halt> {
        let next = self.open.pop_first();
        self.current = next.as_ref().map(|(rank, _)| rank.0);
        self.done += 1;
        search.raise_bound(self.bound().value())?;
        let Some((_, (checkpoint, decision))) = next else { return Ok(()) };
        if Arc::strong_count(&checkpoint) == 1 {
            self.bytes -= checkpoint.bytes;
        }
        self.programme.resume(&checkpoint, decision.as_ref(), search)
    }
}
