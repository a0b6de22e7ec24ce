//! Stops that lie together, and the cuts around them.
//!
//! A maximum flow finds the smallest set that is entered too seldom. The next solution then moves
//! the subtour a little, to another stop or period nearby. A cut around the whole cluster ends that.

use super::layout::{Layout, Link};
use super::rows::{Crossing, Cut, Row};
use crate::model::{contains, insert, ones};
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// Joins the two nearest clusters until one is left, and returns those of three or more stops.
pub fn clusters(nearest: &[Vec<usize>], search: &mut Search) -> Result<Vec<Vec<u64>>, Halt> {
    let (weights, n) = (search.weights(), search.problem.size());
    let pairs = (1..n - 1).flat_map(|i| nearest[i][1..].iter().map(move |&j| (i, j)));
    let mut pairs: Vec<_> =
        pairs.map(|(i, j)| (weights.at(i, j) + weights.at(j, i), i, j)).collect();
    pairs.sort_unstable();
    search.charge(40 * pairs.len())?;
    let (mut roots, mut clusters): (Vec<_>, _) = ((0..n).collect(), Vec::new());
    for (_, i, j) in pairs {
        let joined = [roots[i], roots[j]];
        if joined[0] != joined[1] {
            let (mut cluster, mut size) = (vec![0; n.div_ceil(64)], 0);
            for (node, root) in roots.iter_mut().enumerate().filter(|root| joined.contains(root.1))
            {
                (*root, size) = (joined[0], size + 1);
                insert(&mut cluster, node);
            }
            clusters.extend((size > 2).then_some(cluster));
            search.charge(2 * n)?;
        }
    }
    Ok(clusters)
}

/// The most broken cuts around a cluster in a run of periods, together with one of its stops.
pub fn broken_cluster_cuts(
    taken: &[(Link, f64)],
    enough: f64,
    layout: &Layout,
    search: &mut Search,
) -> Result<Vec<Row>, Halt> {
    let periods = layout.last_period;
    // How much of each node is served by the end of each period.
    let mut served = vec![vec![0.0; periods + 1]; search.problem.size()];
    let mut into = vec![Vec::new(); search.problem.size()];
    for &(link, amount) in taken {
        let (tail, head) = layout.ends(link);
        served[head.node][head.period..].iter_mut().for_each(|served| *served += amount);
        into[head.node].push((tail.node, tail.period, head.period, amount));
    }
    let (mut broken, mut entries) = (Vec::new(), vec![0.0; periods * periods]);
    for cluster in &layout.clusters {
        let members: Vec<_> = ones(cluster.iter().copied()).collect();
        // For a run that begins in each period: how often the cluster is entered in each later one.
        entries.fill(0.0);
        for &(tail, from, to, amount) in members.iter().flat_map(|&node| &into[node]) {
            let first = if contains(cluster, tail) { from + 1 } else { 1 };
            (first..=to).for_each(|first| entries[first * periods + to] += amount);
        }
        for first in 1..periods {
            let (mut inflow, mut worst) = (0.0, (enough, None));
            for last in first..periods {
                inflow += entries[first * periods + last];
                if inflow >= enough {
                    break;
                }
                for &node in &members {
                    let flow = inflow + 1.0 - (served[node][last] - served[node][first - 1]);
                    if flow < worst.0 + 1e-3 {
                        worst = (flow, Some((last, node)));
                    }
                }
            }
            let worst = worst.1.map(|(last, node)| (worst.0, cluster, first..=last, node));
            broken.extend(worst.filter(|worst| worst.0 < enough));
        }
        search.charge(50 + members.len() * (10 + 5 * periods))?;
    }
    broken.sort_by(|a, b| a.0.total_cmp(&b.0));
    broken.truncate(TUNING.periods.clusters);
    search.charge(10 * broken.len() * layout.copies.len())?;
    let cut = |(_, cluster, run, own): (f64, &Vec<u64>, std::ops::RangeInclusive<usize>, usize)| {
        let is_inside =
            |node, period| node == own || contains(cluster, node) && run.contains(&period);
        let crossing = Crossing::entering(layout, is_inside);
        Row::Cut(Cut::on_the_way(0, own, crossing, layout))
    };
    Ok(broken.into_iter().map(cut).collect())
}
