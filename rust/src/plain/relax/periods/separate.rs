//! Finds rows that a fractional solution breaks: those of time and load, and cuts by maximum flows.
//!
//! If a tour serves `a` before `b`, it has a path from a copy of `a` to a copy of `b` that avoids
//! whatever must come before `a` or after `b`. So it crosses every cut between them. With the start
//! as `a` these rule out subtours, and otherwise they are the cuts of Balas, Fischetti and
//! Pulleyblank (1995).

use super::flow::Network;
use super::layout::{Layout, Link};
use super::rows::{Row, Run, Variable};
use crate::plain::preprocess::Graph;
use crate::search::{Halt, Search};

/// Smaller flows are noise.
pub const NOISE: f64 = 1e-6;

/// Some cuts against subtours that the links `taken` break.
pub fn broken_cuts(
    taken: &[(Link, f64)],
    enough: f64,
    layout: &Layout,
    search: &mut Search,
) -> Result<Vec<Row>, Halt> {
    let mut network = Network::new(taken, layout);
    search.charge(20 * network.start_from(0, std::iter::empty()))?;
    let (mut cuts, mut is_cut_off) = (Vec::new(), vec![false; search.problem.size()]);
    // A stop with fewer copies has the stronger cut, so it does not give way to one with more.
    let mut order = network.order();
    order.sort_by_key(|&node| layout.of(node).len());
    for node in order {
        if !is_cut_off[node] && !network.reaches(node, enough, search)? {
            network.cut_off().for_each(|other| is_cut_off[other] = true);
            cuts.push(network.cut(0, node));
            search.charge(25 * layout.copies.len())?;
        }
    }
    Ok(cuts)
}

/// Some cuts that the links `taken` break on the way between two nodes that precedences put in order.
pub fn broken_order_cuts(
    taken: &[(Link, f64)],
    enough: f64,
    layout: &Layout,
    graph: &Graph,
    search: &mut Search,
) -> Result<Vec<Row>, Halt> {
    let (mut network, problem, end) = (Network::new(taken, layout), search.problem, graph.end());
    let mut cuts = Vec::new();
    let is_next =
        |a, b| graph.after.row(a).iter().zip(graph.before.row(b)).all(|(x, y)| x & y == 0);
    let is_bound = |node| graph.before.members(node).nth(1).is_some();
    let ends = (1..end).flat_map(|node| {
        [(0, node, graph.after.members(node).nth(1).is_some()), (node, end, is_bound(node))]
    });
    let pairs =
        (1..end).flat_map(|b| problem.predecessors[b].iter().map(move |&a| (a, b, is_next(a, b))));
    for (a, b, _) in ends.chain(pairs).filter(|pair| pair.2) {
        let avoided = graph.before.members(a).chain(graph.after.members(b));
        search.charge(network.start_from(a, avoided))?;
        if !network.reaches(b, enough, search)? {
            let cut = network.cut(a, b);
            cuts.extend((!cuts.contains(&cut)).then_some(cut));
            search.charge(25 * layout.copies.len())?;
        }
    }
    Ok(cuts)
}

/// The runs of periods that the links `taken` overfill most, given the departure and the waiting.
/// Runs that hold the end matter only if the objective `spans` the day.
pub fn broken_fits(
    taken: &[(Link, f64)],
    [departure, waiting]: [f64; 2],
    spans: bool,
    layout: &Layout,
    search: &mut Search,
) -> Result<Vec<Row>, Halt> {
    let periods = layout.last_period + usize::from(spans);
    let runs =
        (0..periods).flat_map(|last| (0..=last).map(move |first| Run::new(first, last, layout)));
    let amounts = taken.iter().map(|&(link, amount)| (Variable::Link(link), amount));
    let amounts = amounts.chain([(Variable::Departure, departure), (Variable::Waiting, waiting)]);
    let busy: f64 =
        taken.iter().map(|&(link, amount)| amount * layout.timing(link, search).time as f64).sum();
    let mut broken: Vec<_> = runs
        .flat_map(|run| [Some(run), run.with_breaks(layout)].into_iter().flatten())
        .map(Row::Fit)
        .map(|row| {
            let terms = amounts.clone().map(|(variable, amount)| {
                amount * row.coefficient(variable, layout, search) as f64
            });
            (terms.sum::<f64>() - row.rhs(layout) as f64, row)
        })
        .filter(|(excess, _)| *excess > NOISE * busy)
        .collect();
    broken.sort_by(|a, b| b.0.total_cmp(&a.0));
    search.charge(3 * periods * periods * taken.len())?;
    Ok(broken.into_iter().take(3).map(|pair| pair.1).collect())
}

/// For each dimension, the end of a period at which the links `taken` have most too much on board.
pub fn broken_loads(
    taken: &[(Link, f64)],
    layout: &Layout,
    search: &mut Search,
) -> Result<Vec<Row>, Halt> {
    let mut rows = Vec::new();
    for (dimension, (_, limit)) in layout.rules.loads.iter().enumerate() {
        let load = |period| {
            let part = |(link, amount): &(Link, f64)| {
                amount * layout.on_board(link.head.into(), dimension, period) as f64
            };
            (taken.iter().map(part).sum::<f64>(), period)
        };
        let worst = (0..layout.last_period).map(load).max_by(|a, b| a.0.total_cmp(&b.0));
        let worst = worst.filter(|worst| worst.0 > (1.0 + NOISE) * *limit as f64);
        rows.extend(worst.map(|(_, period)| Row::Load(dimension, period)));
        search.charge(4 * layout.last_period * taken.len())?;
    }
    Ok(rows)
}
