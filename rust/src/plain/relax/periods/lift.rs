//! Cuts around a set of stops, made stronger by the orderings (Balas, Fischetti and Pulleyblank 1995).
//!
//! When a tour first enters a set, it has served nothing that must follow a stop of the set. When it
//! last leaves, it has served all that must precede one. Such stops drop out of the cut.

use super::layout::{Layout, Link};
use super::rows::{Crossing, Cut, Row};
use crate::model::{contains, insert};
use crate::plain::preprocess::{Direction, Graph};
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// Grows a set from each stop by whichever other the links `taken` join to it most, and returns the
/// most broken cut that each gives: on entering it going forward, and on leaving it going backward.
pub fn broken_lifted_cuts(
    taken: &[(Link, f64)],
    enough: f64,
    layout: &Layout,
    graph: &Graph,
    search: &mut Search,
) -> Result<Vec<Row>, Halt> {
    let (n, end) = (graph.size(), graph.end());
    let mut cuts = Vec::new();
    for (direction, later) in
        [(Direction::Forward, &graph.after), (Direction::Backward, &graph.before)]
    {
        let (mut into, mut out) = (vec![Vec::new(); n], vec![Vec::new(); n]);
        for &(link, amount) in taken {
            let (i, j) = layout.arc(link);
            let (from, to) = direction.orient(i, j);
            into[to].push((from, amount));
            out[from].push((to, amount));
        }
        let mut best: Vec<(f64, Vec<usize>)> = Vec::new();
        for seed in 1..end {
            let (mut set, mut members) = (vec![0; n.div_ceil(64)], Vec::new());
            let (mut barred, mut pull) = (set.clone(), vec![0.0; n]);
            let mut least = (enough, 0);
            let mut next = Some(seed);
            while let Some(node) =
                next.filter(|_| members.len() < (end / 2).min(2 * TUNING.periods.lifted))
            {
                insert(&mut set, node);
                members.push(node);
                barred.iter_mut().zip(later.row(node)).for_each(|(barred, later)| *barred |= later);
                into[node]
                    .iter()
                    .chain(&out[node])
                    .for_each(|&(other, amount)| pull[other] += amount);
                let doors = members.iter().filter(|&&member| !contains(&barred, member));
                let arcs = doors.flat_map(|&member| &into[member]);
                let flow: f64 = arcs
                    .filter(|arc| !contains(&set, arc.0) && !contains(&barred, arc.0))
                    .map(|arc| arc.1)
                    .sum();
                least = if flow < least.0 - 1e-6 { (flow, members.len()) } else { least };
                next = (1..end)
                    .filter(|&other| pull[other] > 0.0 && !contains(&set, other))
                    .max_by(|&a, &b| f64::total_cmp(&pull[a], &pull[b]));
                search.charge(30 + n + 6 * members.len())?;
            }
            members.truncate(least.1);
            members.sort_unstable();
            best.extend((least.1 > 0).then_some((least.0, members)));
        }
        best.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        best.dedup_by(|a, b| a.1 == b.1);
        for (_, members) in best.into_iter().take(TUNING.periods.lifted) {
            let mut barred = vec![0; n.div_ceil(64)];
            members
                .iter()
                .flat_map(|&member| later.members(member))
                .for_each(|node| insert(&mut barred, node));
            let inside = |node, _| !contains(&barred, node) && members.contains(&node);
            let outside = |node, _| !contains(&barred, node) && !members.contains(&node);
            cuts.push(Row::Cut(match direction {
                Direction::Forward => {
                    let crossing = Crossing::between(layout, outside, inside);
                    Cut { crossing, since: vec![0], until: members }
                }
                Direction::Backward => {
                    let crossing = Crossing::between(layout, inside, outside);
                    Cut { crossing, since: members, until: vec![end] }
                }
            }));
        }
    }
    Ok(cuts)
}
