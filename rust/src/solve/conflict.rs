//! A small set of stops that cannot all be served.
//!
//! Dropping stops from a non-metric instance can lengthen the way between the others, so a subset
//! is judged on shortest paths through all stops. If it fails even then, so does every real tour.

use super::auto;
use crate::model::{BitMatrix, FORBIDDEN, Matrix, Problem, Rounding};
use crate::search::{Search, Stop};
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
}

/// Explains a problem that is proved infeasible. At worst, the answer is every stop.
pub fn find(search: &mut Search) -> Conflict {
    let problem = search.problem;
    let mut conflict = Conflict { stops: (1..problem.end()).collect(), minimal: false };
    let effort = TUNING.turns.thorough + 8 * search.budget.work();
    let mut judge = Judge {
        problem,
        paths: vec![None; problem.size()],
        ancestors: problem.has_precedences().then(|| problem.ancestors()),
        effort: effort / SUBSETS_IN_EFFORT,
    };
    // The conflict is true after every step, so a limit can end this anywhere.
    let _ = search.within(effort, |search| judge.explain(&mut conflict, search));
    conflict
}

#[derive(Clone, Copy, PartialEq)]
enum Times {
    Direct,
    Shortest,
}

struct Judge<'a> {
    problem: &'a Problem,
    /// The shortest times from each node, once asked for.
    paths: Vec<Option<Vec<i64>>>,
    ancestors: Option<BitMatrix>,
    /// The work for one subset.
    effort: u64,
}

impl Judge<'_> {
    fn explain(&mut self, conflict: &mut Conflict, search: &mut Search) -> Result<(), Stop> {
        if let Some(stops) = self.smallest(search)? {
            *conflict = Conflict { stops, minimal: true };
            return Ok(());
        }
        if conflict.stops.len() > MANY_STOPS {
            let mut suspects = conflict.clone();
            self.shrink(&mut suspects, Times::Direct, search)?;
            if self.is_servable(&suspects.stops, Times::Shortest, search)? == Some(false) {
                conflict.stops = suspects.stops;
            }
        }
        // If all the stops can be served on shortest paths, no subset is the reason.
        match self.is_servable(&conflict.stops, Times::Shortest, search)? {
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
    fn smallest(&mut self, search: &mut Search) -> Result<Option<Vec<usize>>, Stop> {
        let (problem, end) = (self.problem, self.problem.end());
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
                            .ancestors
                            .as_ref()
                            .is_some_and(|ancestors| ancestors.get(first, second))
                };
                if barred(a, b) && barred(b, a) && tries < PAIR_TRIES {
                    tries += 1;
                    if self.is_servable(&[a, b], Times::Shortest, search)? == Some(false) {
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
    ) -> Result<(), Stop> {
        let mut run = conflict.stops.len().max(2);
        let mut decided = true;
        while run > 1 {
            run = run.min(conflict.stops.len().max(2)).div_ceil(2);
            let mut end = conflict.stops.len();
            while end > 0 {
                let first = end.saturating_sub(run);
                let rest = [&conflict.stops[..first], &conflict.stops[end..]].concat();
                match self.is_servable(&rest, times, search)? {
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

    /// Whether some route serves `stops`; `None` if that was not settled.
    fn is_servable(
        &mut self,
        stops: &[usize],
        times: Times,
        search: &mut Search,
    ) -> Result<Option<bool>, Stop> {
        let subproblem = self.restrict(stops, times, search)?;
        let verdict = search.within(self.effort, |search| auto::any_tour(&subproblem, search))?;
        Ok(verdict.map(|tour| tour.is_some()))
    }

    fn restrict(
        &mut self,
        stops: &[usize],
        times: Times,
        search: &mut Search,
    ) -> Result<Problem, Stop> {
        let problem = self.problem;
        let nodes = [&[0], stops, &[problem.end()]].concat();
        let n = nodes.len();
        let mut cells = vec![FORBIDDEN; n * n];
        let mut longest = 0;
        for (index, (&from, row)) in
            nodes.iter().zip(cells.chunks_exact_mut(n)).enumerate().take(n - 1)
        {
            if times == Times::Shortest && self.paths[from].is_none() {
                self.paths[from] =
                    Some(shortest(problem, from, |i, j| problem.time.at(i, j), search)?);
            }
            let source = self.paths[from]
                .as_deref()
                .filter(|_| times == Times::Shortest)
                .unwrap_or(problem.time.row(from));
            (1..n).filter(|&to| to != index).for_each(|to| row[to] = source[nodes[to]]);
            longest += row.iter().filter(|&&time| time < FORBIDDEN).max().unwrap_or(&0);
            search.charge(6 * n)?;
        }
        let pick = |values: &[i64]| nodes.iter().map(|&node| values[node]).collect::<Vec<_>>();
        let horizon = (problem.horizon + longest).min(FORBIDDEN - 1);
        let mut close = pick(&problem.close);
        close
            .iter_mut()
            .filter(|close| **close == problem.horizon)
            .for_each(|close| *close = horizon);
        let earlier = |node: usize| match &self.ancestors {
            Some(ancestors) => {
                (1..n - 1).filter(|&index| ancestors.get(node, nodes[index])).collect()
            }
            None => Vec::new(),
        };
        let time = Matrix::new(n, cells);
        Ok(Problem {
            cost: time.clone(),
            time,
            open: pick(&problem.open),
            close,
            service: vec![0; n],
            predecessors: nodes.iter().map(|&node| earlier(node)).collect(),
            horizon,
            max_cost: horizon,
            caller: (0..n).collect(),
            true_costs: None,
            time_rounding: Rounding::Fine,
            cost_rounding: Rounding::Fine,
            ..*problem
        })
    }
}

/// Dijkstra's shortest times from `source`, passing through customers only.
fn shortest(
    problem: &Problem,
    source: usize,
    time: impl Fn(usize, usize) -> i64,
    search: &mut Search,
) -> Result<Vec<i64>, Stop> {
    let n = problem.size();
    let mut distance: Vec<_> = (0..n).map(|to| time(source, to)).collect();
    let mut open: Vec<_> = (1..n - 1).filter(|&node| node != source).collect();
    while let Some(index) = (0..open.len()).min_by_key(|&index| distance[open[index]]) {
        let from = open.swap_remove(index);
        for to in open.iter().copied().chain([0, n - 1]) {
            distance[to] = distance[to].min(distance[from] + time(from, to));
        }
        search.charge(10 + 2 * open.len())?;
    }
    Ok(distance)
}
