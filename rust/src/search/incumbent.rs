//! The best tour and the best bound, and the only ways to change them.

use std::sync::Arc;

use super::observer::PollOnly;
use super::{Budget, Observer, Progress, Stop, Team};
use crate::model::{Matrix, Objective, Problem, Totals};

/// A tour with its totals.
#[derive(Clone, Debug)]
pub struct Incumbent {
    /// The nodes, both ends included.
    pub tour: Vec<usize>,
    /// What they come to.
    pub totals: Totals,
}

/// What the search is now trying to lower.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// The caller's objective.
    Objective,
    /// Travel, among the tours that reach the proved makespan or duration.
    TieBreak,
    /// Nothing: the first feasible tour ends the search.
    AnyTour,
}

/// The state of one solve.
pub struct Search<'a> {
    /// The problem.
    pub problem: &'a Problem,
    /// The caller's objective.
    pub objective: Objective,
    /// What [`Self::cutoff`] and [`Self::raise_bound`] speak of.
    pub goal: Goal,
    /// What may be spent.
    pub budget: Budget,
    /// The relative gap at which to stop.
    pub gap: f64,
    /// The best feasible tour.
    pub best: Option<Incumbent>,
    /// The least-late tour, while none is feasible.
    pub closest: Option<Incumbent>,
    /// A bound on the objective. Above [`Self::cutoff`] with no tour, it proves there is none.
    pub lower_bound: i64,
    /// Each improvement so far.
    pub history: Vec<Progress>,
    /// Subgradient steps and local-search rounds.
    pub iterations: u64,
    /// No feasible tour's value is more than this.
    ceiling: i64,
    observer: &'a mut dyn Observer,
    /// The other threads, and the last edition of their news that was read.
    team: Option<(Arc<Team>, u64)>,
}

impl<'a> Search<'a> {
    /// A search that knows nothing yet.
    pub fn new(
        problem: &'a Problem,
        objective: Objective,
        budget: Budget,
        observer: &'a mut dyn Observer,
    ) -> Self {
        let day = problem.close[problem.end()];
        let ceiling = match objective {
            Objective::Travel if problem.cost_is_time => {
                problem.max_cost.min(day - problem.service.iter().sum::<i64>())
            }
            Objective::Travel => problem.max_cost,
            _ => day,
        };
        Self {
            ceiling,
            problem,
            objective,
            goal: Goal::Objective,
            budget,
            gap: 0.0,
            best: None,
            closest: None,
            lower_bound: 0,
            history: Vec::new(),
            iterations: 0,
            observer,
            team: None,
        }
    }

    /// Counts work, and stops the search at a limit or on request.
    #[inline]
    pub fn charge(&mut self, work: usize) -> Result<(), Stop> {
        if self.budget.add(work) { self.check() } else { Ok(()) }
    }

    #[cold]
    fn check(&mut self) -> Result<(), Stop> {
        let elapsed = self.budget.check()?;
        self.observer.poll(elapsed)?;
        if self.team.as_ref().is_some_and(|(team, _)| team.is_disbanded()) {
            return Err(Stop::Cancelled);
        }
        self.read_news()
    }

    /// Shares tours and bounds with `team` from now on.
    pub fn join(&mut self, team: Option<Arc<Team>>) {
        self.team = team.map(|team| (team, 0));
        self.post_news();
    }

    fn post_news(&self) {
        if let Some((team, _)) = &self.team {
            team.post(
                self.value().zip(self.best.as_ref().map(|best| &best.tour[..])),
                self.lower_bound,
            );
        }
    }

    /// Takes on what the other threads have found.
    pub fn read_news(&mut self) -> Result<(), Stop> {
        let Some(news) = self.team.as_mut().and_then(|(team, seen)| team.read(seen)) else {
            return Ok(());
        };
        if let Some((_, tour)) = &news.best {
            self.offer(tour)?;
        }
        self.raise_bound(news.lower_bound)
    }

    /// Runs `phase` as a search for any tour of another problem, on this one's budget.
    pub fn nested<T>(
        &mut self,
        problem: &Problem,
        phase: impl FnOnce(&mut Search) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let mut observer = PollOnly(self.observer);
        let mut inner =
            Search::new(problem, Objective::Makespan, self.budget.clone(), &mut observer);
        inner.goal = Goal::AnyTour;
        let outcome = phase(&mut inner);
        self.budget = inner.budget;
        outcome
    }

    /// Runs a phase for at most `work`. `None` means that it did not finish in that much.
    pub fn within<T>(
        &mut self,
        work: u64,
        phase: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        let outer = self.budget.narrow(work);
        let outcome = phase(self);
        self.budget.restore(outer);
        match outcome {
            Err(Stop::WorkLimit) if !self.budget.is_spent() => Ok(None),
            other => other.map(Some),
        }
    }

    /// The quantity being lowered.
    pub fn minimising(&self) -> Objective {
        if self.goal == Goal::TieBreak { Objective::Travel } else { self.objective }
    }

    /// Arc weights whose sum along a tour is at most the quantity being lowered.
    pub fn weights(&self) -> &'a Matrix {
        if self.minimising() == Objective::Travel { &self.problem.cost } else { &self.problem.time }
    }

    /// The incumbent's value under the caller's objective.
    pub fn value(&self) -> Option<i64> {
        self.best.as_ref().map(|best| best.totals.value(self.objective))
    }

    /// The largest value still of interest: whatever is sure to exceed it may be discarded.
    #[inline]
    pub fn cutoff(&self) -> i64 {
        self.best.as_ref().map_or(self.ceiling, |best| best.totals.value(self.minimising()) - 1)
    }

    /// The largest makespan or duration still of interest; `None` under the travel objective.
    pub fn span_limit(&self) -> Option<i64> {
        match self.goal {
            _ if self.objective == Objective::Travel => None,
            Goal::TieBreak => self.value(),
            _ => Some(self.cutoff()),
        }
    }

    /// A time by which every tour within the cutoff ends, if its travel implies one: after its
    /// last wait it only drives and serves.
    pub fn implied_deadline(&self) -> Option<i64> {
        let problem = self.problem;
        let fixed = problem.open.iter().max()? + problem.service.iter().sum::<i64>();
        (self.objective == Objective::Travel && problem.cost_is_time).then(|| fixed + self.cutoff())
    }

    /// Evaluates a permutation afresh and keeps it if it is the best so far, which it returns.
    pub fn offer(&mut self, tour: &[usize]) -> Result<bool, Stop> {
        debug_assert_eq!(
            self.problem.read_tour(&self.problem.caller_path(tour)).as_deref(),
            Ok(tour)
        );
        self.budget.add(12 * tour.len());
        let Some(totals) = self.problem.totals(tour) else { return Ok(false) };
        let rank = |totals: Totals| (totals.lateness, totals.value(self.objective), totals.travel);
        let rival = self.best.as_ref().or(self.closest.as_ref());
        if rival.is_some_and(|rival| rank(rival.totals) <= rank(totals))
            || !self.problem.broken_precedences(tour).is_empty()
        {
            return Ok(false);
        }
        let found = Some(Incumbent { tour: tour.to_vec(), totals });
        if totals.lateness > 0 {
            self.closest = found;
            return Ok(false);
        }
        let previous = self.value();
        (self.best, self.closest) = (found, None);
        if previous != self.value() {
            self.report()?;
        }
        Ok(true)
    }

    /// Takes a bound on every tour within the cutoff. Other tours are no better than the
    /// incumbent, so the lesser of the two bounds them all.
    pub fn raise_bound(&mut self, bound: i64) -> Result<(), Stop> {
        let bound = bound.min(self.cutoff() + 1);
        if self.goal == Goal::TieBreak {
            return if bound > self.cutoff() { Err(Stop::Proof) } else { Ok(()) };
        }
        if bound <= self.lower_bound {
            return if self.is_proved() { Err(Stop::Proof) } else { Ok(()) };
        }
        self.lower_bound = bound;
        if self.best.is_none() && self.is_proved() {
            self.post_news();
            return Err(Stop::Proof);
        }
        self.report()
    }

    /// Records that no tour within the cutoff exists.
    pub fn conclude(&mut self) -> Stop {
        self.raise_bound(i64::MAX).err().unwrap_or(Stop::Proof)
    }

    /// Whether the objective's optimum, or the lack of any tour, is proved.
    pub fn is_proved(&self) -> bool {
        self.lower_bound >= self.value().unwrap_or_else(|| self.cutoff() + 1)
    }

    fn report(&mut self) -> Result<(), Stop> {
        let (value, lower_bound) = (self.value(), self.lower_bound);
        let progress = Progress { elapsed: self.budget.elapsed(), value, lower_bound };
        self.history.push(progress);
        self.post_news();
        self.observer.improved(progress, self.best.as_ref().map(|best| &best.tour[..]))?;
        match value {
            Some(value) if lower_bound >= value || self.goal == Goal::AnyTour => Err(Stop::Proof),
            Some(value) if (value - lower_bound) as f64 / value as f64 <= self.gap => {
                Err(Stop::Gap)
            }
            _ => Ok(()),
        }
    }
}
