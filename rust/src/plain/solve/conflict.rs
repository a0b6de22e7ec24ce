//! A small set of stops that cannot all be served.

use super::judge::{Judge, Times, shortest};
use super::parts::Parts;
use crate::model::FORBIDDEN;
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// One subset may take this part of the work for explaining.
const SUBSETS_IN_EFFORT: u64 = 16;
/// Past this many stops, shortest paths from all of them cost too much: suspects are found on the
/// direct arcs first.
const MANY_STOPS: usize = 200;
/// How many suspect pairs are tried.
const PAIR_TRIES: usize = 20;

/// Stops that no route can all serve.
#[derive(Clone, Debug)]
pub struct Conflict {
    /// The customers.
    pub stops: Vec<usize>,
    /// Whether it is proved that none of them can be left out.
    pub minimal: bool,
    /// Whether rounding alone may have decided that they cannot all be served.
    pub may_be_rounding: bool,
}

/// Explains a problem that is proved infeasible. At worst, the answer is every stop.
pub fn find(search: &mut Search) -> Conflict {
    let problem = search.problem;
    let stops = (1..problem.end()).collect();
    let mut conflict = Conflict { stops, minimal: false, may_be_rounding: false };
    let effort = TUNING.efforts.explaining + 8 * search.budget.work();
    let mut explainer =
        Explainer { judge: Judge::new(problem), effort: effort / SUBSETS_IN_EFFORT };
    // The conflict is true after every step, so a limit can end this anywhere.
    let _ = search.within(effort, |search| explainer.explain(&mut conflict, search));
    if let Some(loose) = problem.loosened() {
        let verdict =
            Judge::new(&loose).is_servable(&conflict.stops, Times::Shortest, effort, search);
        conflict.may_be_rounding = verdict != Ok(Some(false));
    }
    conflict
}

struct Explainer<'a> {
    judge: Judge<'a>,
    /// The work for one subset.
    effort: u64,
}

impl Explainer<'_> {
    fn explain(&mut self, conflict: &mut Conflict, search: &mut Search) -> Result<(), Halt> {
        if let Some(stops) = self.smallest(search)? {
            (conflict.stops, conflict.minimal) = (stops, true);
            return Ok(());
        }
        let part = match search.impossible_part.take() {
            None => Parts::new(search)?.refute(self.effort, search)?,
            known => known,
        };
        if let Some(stops) = part {
            conflict.stops = stops;
            return self.shrink(conflict, Times::Shortest, search);
        }
        if conflict.stops.len() > MANY_STOPS {
            let mut suspects = conflict.clone();
            self.shrink(&mut suspects, Times::Direct, search)?;
            if self.judge.is_servable(&suspects.stops, Times::Shortest, self.effort, search)?
                == Some(false)
            {
                conflict.stops = suspects.stops;
            }
        }
        // If all the stops can be served on shortest paths, no subset is the reason.
        match self.judge.is_servable(&conflict.stops, Times::Shortest, self.effort, search)? {
            Some(true) => Ok(()),
            verdict => {
                let all = conflict.stops.len();
                self.shrink(conflict, Times::Shortest, search)?;
                conflict.minimal &= verdict.is_some() || conflict.stops.len() < all;
                Ok(())
            }
        }
    }

    /// A conflict of no, one or two stops, if one is readily found.
    fn smallest(&mut self, search: &mut Search) -> Result<Option<Vec<usize>>, Halt> {
        let (problem, end) = (self.judge.problem, self.judge.problem.end());
        let outward = shortest(problem, 0, |i, j| problem.time.at(i, j), search)?;
        let homeward = shortest(problem, end, |i, j| problem.time.at(j, i), search)?;
        let earliest = |stop: usize| outward[stop].max(problem.open[stop]);
        // A close at the horizon stands for no deadline.
        let close = |stop: usize| {
            if problem.close[stop] < problem.horizon { problem.close[stop] } else { FORBIDDEN - 1 }
        };
        let latest = |stop: usize| close(stop).min(close(end) - homeward[stop]);
        if outward[end] > close(end) {
            return Ok(Some(Vec::new()));
        }
        if let Some(stop) = (1..end).find(|&stop| earliest(stop) > latest(stop)) {
            return Ok(Some(vec![stop]));
        }
        let mut tries = 0;
        for a in 1..end {
            search.charge(6 * end)?;
            for b in a + 1..end {
                let barred = |first, second| {
                    earliest(first) + problem.time.at(first, second) > latest(second)
                        || self
                            .judge
                            .ancestors
                            .as_ref()
                            .is_some_and(|ancestors| ancestors.get(first, second))
                };
                if barred(a, b) && barred(b, a) && tries < PAIR_TRIES {
                    tries += 1;
                    if self.judge.is_servable(&[a, b], Times::Shortest, self.effort, search)?
                        == Some(false)
                    {
                        return Ok(Some(vec![a, b]));
                    }
                }
            }
        }
        Ok(None)
    }

    /// Drops runs of stops, latest first and ever shorter, while the rest still cannot be served.
    fn shrink(
        &mut self,
        conflict: &mut Conflict,
        times: Times,
        search: &mut Search,
    ) -> Result<(), Halt> {
        let mut run = conflict.stops.len().max(2);
        let mut decided = true;
        while run > 1 {
            run = run.min(conflict.stops.len().max(2)).div_ceil(2);
            let mut end = conflict.stops.len();
            while end > 0 {
                let first = end.saturating_sub(run);
                let rest = [&conflict.stops[..first], &conflict.stops[end..]].concat();
                match self.judge.is_servable(&rest, times, self.effort, search)? {
                    Some(false) => conflict.stops = rest,
                    Some(true) => {}
                    None => decided &= run > 1,
                }
                end = first;
            }
        }
        conflict.minimal = decided;
        Ok(())
    }
}
