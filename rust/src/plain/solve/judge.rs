//! Decides whether some of the stops can all be served.
//!
//! Dropping stops from a non-metric instance can lengthen the way between the others, so a subset
//! is judged on shortest paths through all stops. If it fails even then, so does every real tour.

use super::auto;
use crate::model::{BitMatrix, FORBIDDEN, Matrix, Problem};
use crate::search::{Halt, Search};

/// The times between the stops of a subset. A failure on direct ones is only a hint.
#[derive(Clone, Copy, PartialEq)]
pub enum Times {
    Direct,
    Shortest,
}

pub struct Judge<'a> {
    pub problem: &'a Problem,
    pub ancestors: Option<BitMatrix>,
    /// The shortest times from each node, once asked for.
    paths: Vec<Option<Vec<i64>>>,
}

impl<'a> Judge<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let ancestors = problem.has_precedences().then(|| problem.ancestors());
        Self { problem, ancestors, paths: vec![None; problem.size()] }
    }

    /// Whether some route serves `stops`; `None` if `work` does not settle that.
    pub fn is_servable(
        &mut self,
        stops: &[usize],
        times: Times,
        work: u64,
        search: &mut Search,
    ) -> Result<Option<bool>, Halt> {
        let verdict = search
            .within(work, |search| auto::any_tour(&self.restrict(stops, times, search)?, search))?;
        Ok(verdict.map(|tour| tour.is_some()))
    }

    fn restrict(
        &mut self,
        stops: &[usize],
        times: Times,
        search: &mut Search,
    ) -> Result<Problem, Halt> {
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
            doubts: Vec::new(),
            ..*problem
        })
    }
}

/// Dijkstra's shortest times from `source`, passing through customers only.
pub fn shortest(
    problem: &Problem,
    source: usize,
    time: impl Fn(usize, usize) -> i64,
    search: &mut Search,
) -> Result<Vec<i64>, Halt> {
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
