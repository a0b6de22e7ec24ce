//! A first tour, in less time than one pass over the matrix.

use crate::model::MAX_NODES;
use crate::search::{Halt, Search};

/// A weight and a node share one word, so that the least of a row takes no branch.
const NODE_BITS: u32 = (MAX_NODES + 1).ilog2() + 1;

/// The stops in order of their closes. Among those that share one, it goes on to the nearest. The
/// last fifth are those that it has passed by, and each goes back beside its own nearest.
pub fn by_deadline(search: &mut Search) -> Result<Vec<usize>, Halt> {
    let (problem, weights) = (search.problem, search.weights());
    let stops: Vec<_> = (1..problem.end()).collect();
    let (mut tour, mut is_left) = (vec![0], vec![true; problem.size()]);
    for same in stops.chunk_by(|&a, &b| problem.close[a] == problem.close[b]) {
        let (first, range) = (tour.len(), same[0]..same[0] + same.len());
        // The nearest of these stops that is still left, or that is not.
        let nearest = |from: usize, is_left: &[bool], wanted: bool| {
            let row = weights.row(from)[range.clone()].iter().zip(&is_left[range.clone()]);
            let keys = row.zip(same).map(|((&weight, &is_left), &stop)| {
                (weight << NODE_BITS | stop as i64) + (i64::from(is_left != wanted) << 62)
            });
            keys.min().map_or(0, |key| key as usize % (1 << NODE_BITS))
        };
        for _ in 0..same.len() - same.len() / 5 {
            search.charge(same.len())?;
            let stop = nearest(tour[tour.len() - 1], &is_left, true);
            is_left[stop] = false;
            tour.push(stop);
        }
        for &stop in same {
            if is_left[stop] {
                search.charge(2 * same.len())?;
                let near = nearest(stop, &is_left, false);
                let at = first + tour[first..].iter().position(|&other| other == near).unwrap_or(0);
                let added = |&k: &usize| {
                    let (from, to) = (tour[k - 1], tour.get(k).copied().unwrap_or(problem.end()));
                    weights.at(from, stop) + weights.at(stop, to) - weights.at(from, to)
                };
                tour.insert([at, at + 1].into_iter().min_by_key(added).unwrap_or(at), stop);
                is_left[stop] = false;
            }
        }
    }
    tour.push(problem.end());
    Ok(problem.honour_precedences(&tour))
}
