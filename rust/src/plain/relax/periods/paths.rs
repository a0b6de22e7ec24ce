//! Rows against paths that no tour within the cutoff takes. They see the clock, which the other
//! rows see only period by period.

use super::layout::{Layout, Link};
use super::rows::{Crossing, Row};
use super::separate::NOISE;
use crate::model::Window;
use crate::plain::preprocess::Graph;
use crate::route::{Label, Target, keep};
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// A tournament has no arc that goes further along its path, so that its size stays linear.
const LONGEST_JUMP: usize = 16;

/// The soonest that a path's last service can start, for each number of breaks behind it.
type Clocks = Vec<Label>;

/// Times paths that may begin anywhere in a tour.
struct Timer<'a> {
    layout: &'a Layout,
    graph: &'a Graph,
}

impl Timer<'_> {
    /// Any number of breaks may be over before the first node.
    fn begin(&self, node: usize) -> Clocks {
        let breaks = self.layout.rules.breaks.iter();
        let ends = [0].into_iter().chain(breaks.map(|pause| pause.window.open + pause.length));
        let label = |(breaks, end): (usize, i64)| Label {
            time: end.max(self.graph.open[node]),
            breaks,
            ..Label::default()
        };
        ends.enumerate().map(label).filter(|label| label.time <= self.graph.close[node]).collect()
    }

    /// The clocks after one more arc. There are none if the path is then late.
    fn extend(&self, clocks: &Clocks, from: usize, to: usize, search: &Search) -> Clocks {
        let (rules, problem) = (&self.layout.rules, search.problem);
        let hull = [Window { open: self.graph.open[to], close: self.graph.close[to] }];
        let windows = rules.windows[to].as_deref().unwrap_or(&hull);
        let (stop, mut next) =
            (Target { windows, service: problem.service[to], late: None }, Vec::new());
        for clock in clocks {
            clock.step(problem.time.at(from, to), stop, &rules.breaks, |label| {
                keep(&mut next, 0, label, |a: &Label, b| a.dominates(*b, false));
            });
        }
        next
    }

    /// The shortest beginning of `path` that is late.
    fn late_part<'p>(&self, path: &'p [usize], search: &Search) -> Option<&'p [usize]> {
        let mut clocks = self.begin(path[0]);
        let length = path.windows(2).position(|arc| {
            clocks = self.extend(&clocks, arc[0], arc[1], search);
            clocks.is_empty()
        });
        Some(&path[..length? + 2])
    }
}

/// The row against a path (Ascheuer, Fischetti and Grötschel 2000). It counts the arcs from a node
/// of the path to later ones: only the path itself joins them all with such arcs.
fn tournament(path: &[usize]) -> Row {
    let onward = |(k, &from): (usize, &usize)| {
        path[k + 1..].iter().take(LONGEST_JUMP).map(move |&to| (from, to))
    };
    Row::arcs(path.iter().enumerate().flat_map(onward), None, path.len() - 2)
}

/// Tournaments that the links `taken` break. A path counts as late too if it leaves no time for a
/// stop that has to follow its first.
pub fn broken_paths(
    taken: &[(Link, f64)],
    enough: f64,
    layout: &Layout,
    graph: &Graph,
    search: &mut Search,
) -> Result<Vec<Row>, Halt> {
    let (n, timer) = (graph.size(), Timer { layout, graph });
    let (mut into, mut next) = (vec![Vec::new(); n], vec![Vec::new(); n]);
    for &(link, amount) in taken.iter().filter(|link| !link.0.is_loop()) {
        let (i, j) = layout.arc(link);
        into[j].push((i, amount));
        if !next[i].contains(&j) {
            next[i].push(j);
        }
    }
    let (mut found, mut is_on, mut path) = (Vec::new(), vec![false; n], Vec::new());
    for first in 0..n - 1 {
        let later = graph.after.members(first).filter(|&node| layout.skipped(node).is_none());
        let later: Vec<_> = later.collect();
        // Each entry is a node, its place in the path, its clocks, and what the tournament lacks.
        let (mut stack, mut steps) = (vec![(first, 0, timer.begin(first), 0.0)], 0);
        while let Some((node, place, clocks, lack)) = stack.pop().filter(|_| steps < n) {
            steps += 1;
            path.drain(place..).for_each(|gone: usize| is_on[gone] = false);
            path.push(node);
            is_on[node] = true;
            let clock = clocks.iter().map(|label| label.time).min();
            let misses = |clock: i64, k: usize| {
                !is_on[k] && clock + graph.reach.between(node, k) > graph.close[k]
            };
            if place > 0 && clock.is_none_or(|clock| later.iter().any(|&k| misses(clock, k))) {
                found.push(path.clone());
                break;
            }
            for &to in next[node].iter().filter(|&&to| !is_on[to]) {
                let joined: f64 = into[to].iter().filter(|arc| is_on[arc.0]).map(|arc| arc.1).sum();
                if lack + 1.0 - joined < enough {
                    let clocks = timer.extend(&clocks, node, to, search);
                    stack.push((to, place + 1, clocks, lack + 1.0 - joined));
                }
            }
        }
        search.charge(100 + steps * (80 + 2 * later.len()))?;
    }
    found.sort_by_key(Vec::len);
    Ok(found.iter().take(TUNING.periods.paths).map(|path| tournament(path)).collect())
}

/// If the links `taken` are a tour, offers it, and returns a row that rules it out: by a beginning
/// that is overloaded, by its shortest stretch that is late, or else as a whole, for it is then no
/// better than the incumbent.
pub fn forbid_tour(
    taken: &[(Link, f64)],
    layout: &Layout,
    graph: &Graph,
    search: &mut Search,
) -> Result<Option<Row>, Halt> {
    let mut next = vec![None; graph.size()];
    for &(link, _) in taken.iter().filter(|taken| taken.1 > 100.0 * NOISE) {
        let (i, j) = layout.arc(link);
        if next[i].replace(j).is_some_and(|other| other != j) {
            return Ok(None);
        }
    }
    let tour: Vec<_> =
        std::iter::successors(Some(0), |&node| next[node]).take(graph.size() + 1).collect();
    let skipped = (0..graph.size()).filter(|&node| next[node] == Some(node)).count();
    if tour.len() + skipped != graph.size() || tour.last() != Some(&graph.end()) {
        return Ok(None);
    }
    search.offer(&tour)?;
    let (timer, mut shortest) = (Timer { layout, graph }, None::<&[usize]>);
    for first in 0..tour.len() {
        let last = shortest.map_or(tour.len(), |path| tour.len().min(first + path.len() - 1));
        shortest = timer.late_part(&tour[first..last], search).or(shortest);
        search.charge(40 * (last - first) * (1 + layout.rules.breaks.len()))?;
    }
    let whole = || Row::arcs(tour.windows(2).map(|arc| (arc[0], arc[1])), None, tour.len() - 2);
    Ok(overload(&tour, layout).or(shortest.map(tournament)).or_else(|| Some(whole())))
}

/// If every stop has to be served, and a tour is overloaded, a row against its worst beginning:
/// those stops cannot come first in any order.
fn overload(tour: &[usize], layout: &Layout) -> Option<Row> {
    let loads = layout.rules.loads.iter().filter(|_| !layout.rules.has_optional());
    let excesses = loads.flat_map(|(of, limit)| {
        let first = of.delivery.iter().sum::<i64>() - limit;
        let excesses = tour[..tour.len() - 1].iter().scan(first, |excess, &node| {
            *excess += of.gain[node] - of.delivery[node];
            Some(*excess)
        });
        excesses.zip(1..)
    });
    let (_, length) = excesses.filter(|excess| excess.0 > 0).max()?;
    let is_first = |node: usize, _| tour[..length].contains(&node);
    let returns = Crossing::entering(layout, is_first);
    Some(Row::AtLeast(returns, 1))
}
