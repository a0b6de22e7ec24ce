//! Blossoms (Edmonds 1965). A tour crosses the border of a set of stops, the *handle*, an even
//! number of times. So if it takes all of an odd number of edges across it, the *teeth*, it takes
//! one more. With `2k + 1` teeth: the teeth taken, less the entries into the handle, are at most `k`.

use super::layout::{Layout, Link};
use super::rows::{Crossing, Row};
use super::separate::NOISE;
use crate::search::{Halt, Search};

/// Some blossoms that the links `taken` break. Handles grow along the edges that are most in doubt.
pub fn broken_blossoms(
    taken: &[(Link, f64)],
    enough: f64,
    layout: &Layout,
    search: &mut Search,
) -> Result<Vec<Row>, Halt> {
    let end = search.problem.end();
    // The start and the end are one node here, which makes the tour a cycle.
    let edge = |&(link, amount): &(Link, f64)| {
        let (i, j) = layout.arc(link);
        ((i.min(j % end), i.max(j % end)), amount)
    };
    let mut arcs: Vec<_> = taken.iter().filter(|link| !link.0.is_loop()).map(edge).collect();
    arcs.sort_unstable_by_key(|arc| arc.0);
    let sum = |same: &[((usize, usize), f64)]| (same[0].0, same.iter().map(|arc| arc.1).sum());
    let mut edges: Vec<(_, f64)> = arcs.chunk_by(|a, b| a.0 == b.0).map(sum).collect();
    let doubt = |amount: f64| amount.min(1.0 - amount);
    edges.sort_by(|a, b| doubt(b.1).total_cmp(&doubt(a.1)));
    search.charge(80 * arcs.len())?;

    let (mut roots, mut rows): (Vec<_>, _) = ((0..end).collect(), Vec::new());
    for &((i, j), _) in edges.iter().take_while(|edge| doubt(edge.1) > NOISE) {
        let (kept, gone) = (roots[i], roots[j]);
        if kept == gone {
            continue;
        }
        roots.iter_mut().filter(|root| **root == gone).for_each(|root| *root = kept);
        search.charge(end + 2 * edges.len())?;
        let border = edges.iter().filter(|((i, j), _)| (roots[*i] == kept) != (roots[*j] == kept));
        // The teeth are the edges that are mostly taken. If they are even, the first edge of the
        // border, which is the most in doubt, changes sides.
        let is_even = border.clone().filter(|edge| edge.1 > 0.5).count() % 2 == 0;
        let is_tooth = |place: usize, amount: f64| (amount > 0.5) != (is_even && place == 0);
        let border = border.enumerate().map(|(place, &(edge, x))| (edge, x, is_tooth(place, x)));
        let lack: f64 =
            border.clone().map(|(_, x, is_tooth)| if is_tooth { 1.0 - x } else { x }).sum();
        let teeth: Vec<_> =
            border.filter(|edge| lack < enough && edge.2).map(|edge| edge.0).collect();
        if teeth.len() > 2 {
            let is_inside = |node: usize, _| roots[node % end] == kept;
            let handle = Crossing::entering(layout, is_inside);
            let to = |node| if node == 0 { end } else { node };
            let arcs = teeth.iter().flat_map(|&(i, j)| [(i, to(j)), (j, to(i))]);
            rows.push(Row::arcs(arcs, Some(handle), teeth.len() / 2));
            search.charge(5 * layout.copies.len())?;
        }
    }
    Ok(rows)
}
