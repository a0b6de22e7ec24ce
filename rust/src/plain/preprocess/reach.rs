//! Lower bounds on the time between two stops, valid without the triangle inequality.

use multiversion::multiversion;

use super::Direction;
use crate::model::{FORBIDDEN, Matrix, Problem};
use crate::search::{Halt, Search};

/// If a feasible tour serves `i` before `k`, their starts are at least `between(i, k)` apart.
#[derive(Clone, Debug)]
pub struct Reach {
    direct: Matrix,
    shortest_out: Vec<i64>,
    shortest_in: Vec<i64>,
    longest: i64,
    paths: Option<Matrix>,
}

impl Reach {
    /// The bound that costs one pass: the direct arc, or else at least two arcs.
    pub fn new(search: &mut Search) -> Result<Self, Halt> {
        let problem = search.problem;
        let n = problem.size();
        let (mut shortest_out, mut shortest_in) = (vec![FORBIDDEN; n], vec![FORBIDDEN; n]);
        let mut longest = 0;
        for (i, out) in shortest_out.iter_mut().enumerate().take(n - 1) {
            search.charge(2 * n)?;
            for (k, &time) in problem.time.row(i).iter().enumerate() {
                // The middle of a longer path is a customer.
                if k < n - 1 {
                    *out = time.min(*out);
                }
                if i > 0 {
                    shortest_in[k] = time.min(shortest_in[k]);
                }
                longest = longest.max(if time == FORBIDDEN { 0 } else { time });
            }
        }
        Ok(Self { direct: problem.time.clone(), shortest_out, shortest_in, longest, paths: None })
    }

    /// The bound for `i` before `k`.
    #[inline]
    pub fn between(&self, i: usize, k: usize) -> i64 {
        match &self.paths {
            Some(paths) => paths.at(i, k),
            None => self.direct.at(i, k).min(self.shortest_out[i] + self.shortest_in[k]),
        }
    }

    /// [`Self::between`] from `node` to any other, or from any other to it if going backward.
    #[inline]
    pub fn around(&self, node: usize, direction: Direction) -> impl Fn(usize) -> i64 {
        let (across, stride) = direction.orient(self.shortest_in.len(), 1);
        let paths = self.paths.as_ref().map(|paths| &paths.cells()[node * across..]);
        move |other| {
            let (i, k) = direction.orient(node, other);
            paths.map_or_else(|| self.between(i, k), |paths| paths[other * stride])
        }
    }

    /// Whether [`Self::refine`] has run.
    pub fn is_refined(&self) -> bool {
        self.paths.is_some()
    }

    /// About how much work [`Self::refine`] takes.
    pub fn refinement_work(&self, problem: &Problem) -> u64 {
        let n = problem.size();
        let (mut opens, mut closes) = (problem.open.clone(), problem.close.clone());
        opens.sort_unstable();
        closes.sort_unstable();
        let overlapping = |m: usize| {
            opens.partition_point(|&open| open < problem.close[m] + self.longest)
                - closes.partition_point(|&close| close + self.longest < problem.open[m])
        };
        (0..n).map(|m| (8 * n + overlapping(m).pow(2) / 2) as u64).sum()
    }

    /// Moves to shortest paths, with forced waiting counted. Lengths are capped at the longest
    /// arc, which keeps them lower bounds and confines the work to stops that are near in time.
    pub fn refine(&mut self, search: &mut Search) -> Result<(), Halt> {
        let problem = search.problem;
        let (n, cap) = (problem.size(), self.longest);
        let mut cells = Vec::with_capacity(n * n);
        for i in 0..n {
            search.charge(4 * n)?;
            cells.extend((0..n).map(|k| match problem.serve(i, problem.open[i], k) {
                Some(_) => problem.time.at(i, k).max(problem.open[k] - problem.close[i]).min(cap),
                None => cap,
            }));
        }
        let mut onward = Vec::with_capacity(n);
        for middle in 1..n - 1 {
            let row = &cells[middle * n..(middle + 1) * n];
            let first = row.iter().position(|&time| time < cap).unwrap_or(n);
            let last =
                row[..n - 1].iter().rposition(|&time| time < cap).map_or(0, |k| k + 1).max(first);
            let home = row[n - 1];
            onward.clear();
            onward.extend_from_slice(&row[first..last]);
            for row in cells.chunks_exact_mut(n) {
                let so_far = row[middle];
                if so_far < cap {
                    shorten(&mut row[first..last], &onward, so_far);
                    row[n - 1] = row[n - 1].min(so_far + home);
                    search.charge(8 + onward.len() / 2)?;
                }
            }
            search.charge(4 * n)?;
        }
        self.paths = Some(Matrix::new(n, cells));
        Ok(())
    }
}

#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn shorten(row: &mut [i64], onward: &[i64], so_far: i64) {
    for (cell, rest) in row.iter_mut().zip(onward) {
        *cell = (*cell).min(so_far + rest);
    }
}
