//! A first tour, in less time than one pass over the matrix.

use crate::search::{Search, Stop};

/// The stops in order of their closes. Among those that share one, it goes on to the nearest, but
/// a stop that it has passed by goes back where it adds least.
pub fn by_deadline(search: &mut Search) -> Result<Vec<usize>, Stop> {
    let (problem, weights) = (search.problem, search.weights());
    let stops: Vec<_> = (1..problem.end()).collect();
    let (mut tour, mut legs) = (vec![0], vec![0]);
    let mut total = 0;
    for same in stops.chunk_by(|&a, &b| problem.close[a] == problem.close[b]) {
        let (mut left, first) = (same.to_vec(), tour.len());
        while !left.is_empty() {
            search.charge(left.len())?;
            let row = weights.row(tour[tour.len() - 1]);
            let nearest = (0..left.len()).min_by_key(|&k| row[left[k]]).unwrap_or(0);
            let stop = left.remove(nearest);
            let mut best = (row[stop], tour.len());
            if row[stop] > 2 * total / tour.len() as i64 {
                search.charge(3 * (tour.len() - first))?;
                // The way out of a stop is in its own row, and tells which ways in are worth a look.
                for k in
                    (first..tour.len()).filter(|&k| weights.at(stop, tour[k]) < row[stop] + legs[k])
                {
                    best = best.min((
                        weights.at(tour[k - 1], stop) + weights.at(stop, tour[k]) - legs[k],
                        k,
                    ));
                }
            }
            let (added, k) = best;
            tour.insert(k, stop);
            legs.insert(k, 0);
            (k..tour.len().min(k + 2)).for_each(|k| legs[k] = weights.at(tour[k - 1], tour[k]));
            total += added;
        }
    }
    tour.push(problem.end());
    Ok(problem.honour_precedences(&tour))
}
