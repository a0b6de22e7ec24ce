//! The best tour and the best bound, and the only ways to change them.

use std::sync::Arc;

use super::observer::PollOnly;
use super::{Answer, Board, Budget, Halt, Observer, Progress, Score, Trace};
use crate::model::{Matrix, Objective, Problem, Totals};
use crate::route::Costing;

/// A tour with its totals.
#[derive(Clone, Debug)]
pub struct Incumbent {
    /// The nodes, both ends included.
    pub tour: Vec<usize>,
    /// What they come to.
    pub totals: Totals,
    /// Its value under the caller's objective.
    pub value: i64,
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
    /// The true day, if the problem is only its relaxation. Of a day's tours, the totals hold the
    /// travel alone.
    pub(super) day: Option<Costing<'a>>,
    /// The caller's objective.
    pub objective: Objective,
    /// What [`Self::cutoff`] and [`Self::raise_bound`] speak of.
    pub goal: Goal,
    /// What may be spent.
    pub budget: Budget,
    /// The relative gap at which to stop.
    pub gap: f64,
    /// The least-late tour, while none is feasible.
    pub closest: Option<Incumbent>,
    /// Stops that are proved impossible to serve together, if that is how the search ended.
    pub impossible_part: Option<Vec<usize>>,
    /// Each improvement so far.
    pub history: Vec<Progress>,
    /// Subgradient steps and local-search rounds.
    pub iterations: u64,
    /// The best feasible tour.
    best: Option<Incumbent>,
    /// A bound on the objective. Above [`Self::cutoff`] with no tour, it proves there is none.
    lower_bound: i64,
    /// No feasible tour's value is more than this.
    ceiling: i64,
    observer: &'a mut dyn Observer,
    /// The board, and the last edition of it that the observer was shown.
    board: Option<(Arc<Board>, u64)>,
    /// The score of the last answer that the observer was shown.
    shown: Option<Score>,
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
            day: None,
            objective,
            goal: Goal::Objective,
            budget,
            gap: 0.0,
            best: None,
            closest: None,
            impossible_part: None,
            lower_bound: 0,
            history: Vec::new(),
            iterations: 0,
            observer,
            board: None,
            shown: None,
        }
    }

    /// The same for a day.
    pub fn of_day(day: Costing<'a>, budget: Budget, observer: &'a mut dyn Observer) -> Self {
        let search = Self::new(&day.day.plain, day.prices.objective, budget, observer);
        Self { day: Some(day), ceiling: day.prices.ceiling, ..search }
    }

    /// The same for a fleet. Its plans and bounds go straight to `board`, so the search only counts
    /// work and reports the news. No plan's value is more than `ceiling`.
    pub fn of_fleet(
        (problem, ceiling): (&'a Problem, i64),
        board: Arc<Board>,
        budget: Budget,
        observer: &'a mut dyn Observer,
    ) -> Self {
        let search = Self::new(problem, Objective::Travel, budget, observer);
        Self { board: Some((board, 0)), ceiling, ..search }
    }

    /// Counts work, and stops the search at a limit or on request.
    #[inline]
    pub fn charge(&mut self, work: usize) -> Result<(), Halt> {
        if self.budget.add(work) { self.check() } else { Ok(()) }
    }

    /// Looks at the limits now, and asks the observer whether to stop.
    ///
    /// Another thread's news is shown to the observer here, and may end the search. It never
    /// changes the search: see [`super::Inbox`].
    #[cold]
    pub fn check(&mut self) -> Result<(), Halt> {
        let elapsed = self.budget.check()?;
        self.observer.poll(elapsed)?;
        if let Some((board, _)) = &self.board {
            (&**board).poll(elapsed)?;
        }
        self.announce_news()
    }

    /// Shows the observer what is new on the board, and stops if that is enough.
    pub fn announce_news(&mut self) -> Result<(), Halt> {
        let news = self.board.as_mut().and_then(|(board, seen)| board.read(seen));
        news.map_or(Ok(()), |news| {
            let best =
                news.best.as_deref().map(|best| (best.score, &best.tour[..], best.own_value));
            self.announce(best, news.lower_bound)
        })
    }

    pub(super) fn set_board(&mut self, board: Option<Arc<Board>>) {
        self.board = board.map(|board| (board, 0));
        self.post();
    }

    fn post(&self) {
        let Some((board, _)) = &self.board else { return };
        if let Some(Incumbent { tour, value, .. }) = &self.best {
            let score = Score { missing: 0, value: *value };
            board.post(score, || Answer { tour: tour.clone(), ..Answer::default() });
        }
        board.raise_bound(self.lower_bound);
    }

    /// The best feasible tour. Only [`Self::offer`] changes it.
    #[inline]
    pub fn best(&self) -> Option<&Incumbent> {
        self.best.as_ref()
    }

    /// Whether the problem is only the relaxation of a day.
    pub fn is_of_day(&self) -> bool {
        self.day.is_some()
    }

    /// No tour is better than this.
    pub fn lower_bound(&self) -> i64 {
        self.lower_bound
    }

    /// Takes a made-up incumbent on trust.
    #[cfg(test)]
    pub fn assume(&mut self, best: Option<Incumbent>) {
        self.best = best;
    }

    /// Tells an observer that wants to know what a stage did since `before` work was done.
    pub fn trace(
        &mut self,
        turn: usize,
        stage: &'static str,
        before: u64,
        arcs: impl FnOnce() -> usize,
    ) -> Result<(), Halt> {
        let work = self.budget.work() - before;
        if work == 0 || !self.observer.is_tracing() {
            return Ok(());
        }
        let progress = self.standing();
        self.observer.trace(Trace { turn, stage, work, progress, arcs: arcs() })
    }

    /// Runs `stage` as a search for any tour of another problem, on this one's budget.
    pub fn nested<T>(
        &mut self,
        problem: &Problem,
        stage: impl FnOnce(&mut Search) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        self.lend(|budget, observer| {
            let mut inner = Search::new(problem, Objective::Makespan, budget, observer);
            inner.goal = Goal::AnyTour;
            (stage(&mut inner), inner.budget)
        })
    }

    /// Lends the budget, and an observer that only polls, to a search of another problem.
    pub fn lend<T>(&mut self, stage: impl FnOnce(Budget, &mut dyn Observer) -> (T, Budget)) -> T {
        let was_lent = std::mem::replace(&mut self.budget.is_lent, true);
        let (outcome, budget) = stage(self.budget.clone(), &mut PollOnly(self.observer));
        self.budget = budget;
        self.budget.is_lent = was_lent;
        outcome
    }

    /// Runs a stage for at most `work`. `None` means that it did not finish in that much.
    pub fn within<T>(
        &mut self,
        work: u64,
        stage: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<Option<T>, Halt> {
        let outer = self.budget.narrow(work);
        let outcome = stage(self);
        self.budget.restore(outer);
        match outcome {
            Err(Halt::WorkLimit) if !self.budget.is_spent() => Ok(None),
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
        self.best.as_ref().map(|best| best.value)
    }

    /// The largest value still of interest: whatever is sure to exceed it may be discarded.
    #[inline]
    pub fn cutoff(&self) -> i64 {
        match &self.best {
            Some(best) if self.goal == Goal::TieBreak => best.totals.travel - 1,
            Some(best) => best.value - 1,
            None => self.ceiling,
        }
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

    /// Whether the incumbent waits for most of the time until the last stop opens. The windows then
    /// put the stops in order, but a longer drive seldom makes one late.
    pub fn is_mostly_idle(&self) -> bool {
        let (problem, last) = (self.problem, self.problem.open.iter().max().unwrap_or(&0));
        self.best().is_some_and(|best| 2 * problem.time.along(&best.tour) < last - problem.open[0])
    }

    /// Evaluates a permutation afresh and keeps it if it is the best so far, which it returns.
    ///
    /// # Panics
    /// If it would keep a tour that is no permutation, or one that refutes a proved bound. Either
    /// is a fault in the solver, and no answer is better than a false one.
    pub fn offer(&mut self, tour: &[usize]) -> Result<bool, Halt> {
        self.budget.add(12 * tour.len());
        let Some((totals, value)) = self.judge(tour) else { return Ok(false) };
        let rank = |totals: Totals, value| (totals.lateness, value, totals.travel);
        let rival = self.best.as_ref().or(self.closest.as_ref());
        let is_plain = self.day.is_none();
        if rival.is_some_and(|rival| rank(rival.totals, rival.value) <= rank(totals, value))
            || is_plain && !self.problem.broken_precedences(tour).is_empty()
        {
            return Ok(false);
        }
        assert!(!is_plain || self.problem.is_tour(tour), "a tour does not visit each stop once");
        let found = Some(Incumbent { tour: tour.to_vec(), totals, value });
        if totals.lateness > 0 {
            self.closest = found;
            return Ok(false);
        }
        assert!(value >= self.lower_bound, "a tour is below a proved bound");
        let previous = self.value();
        (self.best, self.closest) = (found, None);
        if previous != self.value() {
            self.report()?;
        }
        Ok(true)
    }

    /// The totals and the value of a tour. A day's tour has them only if it is feasible.
    fn judge(&mut self, tour: &[usize]) -> Option<(Totals, i64)> {
        let Some(day) = self.day else {
            return self.problem.totals(tour).map(|totals| (totals, totals.value(self.objective)));
        };
        let mut steps = 0;
        let value = day.counted_value(tour, &mut steps);
        // A few labels for each stop are usual. Many windows or breaks can make thousands.
        let labels = steps.saturating_sub(4 * tour.len());
        self.budget.add(100 + 10 * tour.len() + 2 * self.problem.size() + 15 * labels);
        let (value, travel) = (value?, self.problem.cost.along(tour));
        Some((Totals { travel, makespan: 0, departure: 0, lateness: 0 }, value))
    }

    /// Takes a bound on every tour within the cutoff. Other tours are no better than the
    /// incumbent, so the lesser of the two bounds them all.
    pub fn raise_bound(&mut self, bound: i64) -> Result<(), Halt> {
        let bound = bound.min(self.cutoff() + 1);
        if self.goal == Goal::TieBreak {
            return if bound > self.cutoff() { Err(Halt::Proof) } else { Ok(()) };
        }
        if bound <= self.lower_bound {
            return if self.is_proved() { Err(Halt::Proof) } else { Ok(()) };
        }
        self.lower_bound = bound;
        self.report()
    }

    /// Records that no tour within the cutoff exists.
    pub fn conclude(&mut self) -> Halt {
        self.raise_bound(i64::MAX).err().unwrap_or(Halt::Proof)
    }

    /// Whether the objective's optimum, or the lack of any tour, is proved.
    pub fn is_proved(&self) -> bool {
        self.lower_bound >= self.value().unwrap_or_else(|| self.cutoff() + 1)
    }

    /// Both bounds now.
    pub fn standing(&self) -> Progress {
        self.progress(self.best().map(|best| (best.value, &best.tour[..])), self.lower_bound)
    }

    fn progress(&self, best: Option<(i64, &[usize])>, lower_bound: i64) -> Progress {
        let own = |((value, tour), costs)| match self.day {
            Some(day) => day.own_value(tour, value, costs),
            None if self.objective == Objective::Travel => self.problem.own_travel(tour, costs),
            None => None,
        };
        Progress {
            elapsed: self.budget.elapsed(),
            value: best.map(|(value, _)| value),
            lower_bound,
            own_value: best.zip(self.observer.own_costs()).and_then(own),
        }
    }

    fn report(&mut self) -> Result<(), Halt> {
        self.post();
        // Until another thread's better tour is delivered, the board is ahead of this search.
        if let Some((_, seen)) = &mut self.board {
            *seen = 0;
            return self.announce_news();
        }
        let best = self.best.take();
        let scored =
            best.as_ref().map(|best| (Score { missing: 0, value: best.value }, &best.tour));
        let outcome =
            self.announce(scored.map(|(score, tour)| (score, &tour[..], None)), self.lower_bound);
        self.best = best;
        outcome
    }

    /// Records the best answer and bound, if they are new, and stops if they are enough. The answer
    /// comes with its value in the caller's own numbers, if that is known already.
    fn announce(
        &mut self,
        best: Option<(Score, &[usize], Option<f64>)>,
        lower_bound: i64,
    ) -> Result<(), Halt> {
        let complete = best.and_then(|(score, tour, _)| Some((score.complete()?, tour)));
        let value = complete.map(|(value, _)| value);
        assert!(value.is_none_or(|value| value >= lower_bound), "a tour is below a proved bound");
        let score = best.filter(|best| !best.1.is_empty()).map(|best| best.0);
        if std::mem::replace(&mut self.shown, score) != score && self.goal != Goal::AnyTour {
            self.budget.note_tour();
        }
        if value.is_none() && lower_bound > self.ceiling {
            // A fleet with no complete plan goes on to look for a better partial one.
            return if best.is_some() { Ok(()) } else { Err(Halt::Proof) };
        }
        let last = self.history.last().map_or((None, 0), |last| (last.value, last.lower_bound));
        if last != (value, lower_bound) {
            let mut progress = self.progress(complete, lower_bound);
            progress.own_value = progress.own_value.or(complete.and(best).and_then(|best| best.2));
            self.history.push(progress);
            self.observer.improved(progress, complete.map(|(_, tour)| tour))?;
        }
        match value {
            Some(value) if lower_bound == value || self.goal == Goal::AnyTour => Err(Halt::Proof),
            Some(value) if (value - lower_bound) as f64 / value as f64 <= self.gap => {
                Err(Halt::Gap)
            }
            _ => Ok(()),
        }
    }
}
