//! Rounds a solution to an order of the stops, for the local search to start from.

use super::layout::{Layout, Link};
use crate::search::{Halt, Search};

/// Joins the stops into strings along the links that are `taken` most, and then the strings, period
/// by period and nearest first. The result may be late. It lacks the stops that are mostly left out.
pub fn guess(
    mut taken: Vec<(Link, f64)>,
    layout: &Layout,
    search: &mut Search,
) -> Result<Vec<usize>, Halt> {
    let (n, weights) = (search.problem.size(), search.weights());
    taken.sort_by(|a, b| b.1.total_cmp(&a.1));
    // Each stop keeps to the copy that is entered most.
    let mut entered = vec![0.0; layout.copies.len()];
    taken.iter().for_each(|&(link, amount)| entered[usize::from(link.head)] += amount);
    let best = |node| layout.of(node).max_by(|&a, &b| f64::total_cmp(&entered[a], &entered[b]));
    let periods: Vec<_> = (0..n).filter_map(best).map(|copy| layout.copies[copy].period).collect();

    // For the first and the last node of each string, the other one.
    let (mut next, mut is_first, mut other_end) =
        (vec![None; n], vec![true; n], (0..n).collect::<Vec<_>>());
    for (tail, head) in taken.iter().map(|link| layout.ends(link.0)) {
        let (i, j) = (tail.node, head.node);
        let is_within = periods[i] == periods[j] && periods[j] > 0 && head.period == periods[j];
        if (is_within || i == 0 && periods[j] == 1)
            && next[i].is_none()
            && is_first[j]
            && other_end[i] != j
        {
            let (first, last) = (other_end[i], other_end[j]);
            (next[i], is_first[j], other_end[first], other_end[last]) =
                (Some(j), false, last, first);
        }
    }
    let mut firsts: Vec<_> = (1..n).filter(|&node| is_first[node] && periods[node] > 0).collect();
    search.charge(40 * taken.len() + 2 * firsts.len().pow(2))?;
    let (mut order, mut first) = (Vec::new(), 0);
    loop {
        order.extend(std::iter::successors(Some(first), |&node| next[node]));
        let rank = |&k: &usize| (periods[firsts[k]], weights.at(other_end[first], firsts[k]));
        let Some(nearest) = (0..firsts.len()).min_by_key(rank) else { return Ok(order) };
        first = firsts.swap_remove(nearest);
    }
}
