//! The busiest parts of a day. If one of them is impossible so is the day, and a part is far
//! quicker to decide.

use super::judge::{Judge, Times};
use crate::search::{Halt, Search};

/// The most openings, and the most closes, at which a part may begin and end.
const ENDS: usize = 12;

/// The parts that are not yet decided.
pub struct Parts<'a> {
    judge: Judge<'a>,
    undecided: Vec<Vec<usize>>,
}

impl<'a> Parts<'a> {
    pub fn new(search: &mut Search<'a>) -> Result<Self, Halt> {
        Ok(Self { judge: Judge::new(search.problem), undecided: busiest(search)? })
    }

    /// Spends about `work`, more of it on the fuller parts, and returns one that is impossible.
    pub fn refute(
        &mut self,
        mut work: u64,
        search: &mut Search,
    ) -> Result<Option<Vec<usize>>, Halt> {
        for stops in std::mem::take(&mut self.undecided) {
            let before = search.budget.work();
            match self.judge.is_servable(&stops, Times::Shortest, work / 2, search)? {
                Some(false) => return Ok(Some(stops)),
                Some(true) => {}
                None => self.undecided.push(stops),
            }
            work = work.saturating_sub(search.budget.work() - before);
        }
        Ok(None)
    }
}

/// Sets of stops whose windows all lie in one stretch of the day, fullest first. A set's load is the
/// quickest arc into each stop but one, over the length of the stretch.
fn busiest(search: &mut Search) -> Result<Vec<Vec<usize>>, Halt> {
    let (problem, end) = (search.problem, search.problem.end());
    let mut parts = Vec::new();
    for open in most_shared(&problem.open[1..end]) {
        // Stops are in order of their closes, so each part holds the one before.
        let mut later = (1..end).filter(|&stop| problem.open[stop] >= open).peekable();
        let (mut stops, mut quickest): (Vec<usize>, Vec<i64>) = (Vec::new(), Vec::new());
        for close in most_shared(&problem.close[1..end]) {
            let size = stops.len();
            while let Some(stop) = later.next_if(|&stop| problem.close[stop] <= close) {
                search.charge(10 + 6 * stops.len())?;
                for (quickest, &other) in quickest.iter_mut().zip(&stops) {
                    *quickest = problem.time.at(stop, other).min(*quickest);
                }
                quickest.push(
                    stops
                        .iter()
                        .map(|&other| problem.time.at(other, stop))
                        .fold(problem.horizon, i64::min),
                );
                stops.push(stop);
            }
            let busy = quickest.iter().sum::<i64>() - quickest.iter().max().unwrap_or(&0);
            // The true load is seldom more than thrice this one.
            if stops.len() > size.max(1) && stops.len() < end - 1 && 3 * busy > close - open {
                parts.push((busy as f64 / (close - open + 1) as f64, stops.clone()));
            }
        }
    }
    parts.sort_by(|a, b| b.0.total_cmp(&a.0));
    parts.dedup_by(|a, b| a.1 == b.1);
    Ok(parts.into_iter().take(ENDS).map(|part| part.1).collect())
}

/// The times that most stops share, in rising order. Ties are spread over the day.
fn most_shared(times: &[i64]) -> Vec<i64> {
    let mut times = times.to_vec();
    times.sort_unstable();
    let mut ranked: Vec<_> = times.chunk_by(|a, b| a == b).zip(0usize..).collect();
    ranked.sort_by_key(|(same, place)| std::cmp::Reverse((same.len(), place.trailing_zeros())));
    let mut chosen: Vec<_> = ranked.iter().take(ENDS).map(|(same, _)| same[0]).collect();
    chosen.sort_unstable();
    chosen
}
