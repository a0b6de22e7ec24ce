//! The day cut into periods, with a copy of each stop for each period in which it may be served.

use crate::plain::preprocess::{Graph, Shortlist};
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// A node in one period. The start is alone in period 0, and the end in the last.
#[derive(Clone, Copy, Debug)]
pub struct Copy {
    pub node: usize,
    pub period: usize,
    /// The earliest and latest starts of service.
    pub open: i64,
    pub close: i64,
}

/// An arc between two copies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    pub tail: u16,
    pub head: u16,
}

/// A link's time, and the limits that it sets on its two services, counted from the first departure.
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    pub time: i64,
    pub earliest_at_head: i64,
    pub latest_at_tail: i64,
}

/// The copies. A tour of the graph is a path through one copy of each node.
#[derive(Clone, Debug)]
pub struct Layout {
    /// By node, and then by period.
    pub copies: Vec<Copy>,
    /// Where each node's copies begin, and the number of copies.
    pub first: Vec<usize>,
    /// The end's period.
    pub last_period: usize,
    /// For each period, the first opening and the last close of its copies.
    pub spans: Vec<(i64, i64)>,
    /// Each node, and then the customers nearest to it.
    pub nearest: Vec<Vec<usize>>,
}

impl Layout {
    /// Cuts the day into as many useful periods as keep the links to about `most_links`.
    pub fn new(graph: &Graph, most_links: usize, search: &mut Search) -> Result<Self, Halt> {
        let (time, end) = (&search.problem.time, graph.end());
        let between =
            |i| graph.arcs.members(i).filter(move |&j| j < end).map(move |j| time.at(i, j));
        let quickest = (1..end).flat_map(between).min().unwrap_or(0);
        let arcs = graph.arcs.count();
        search.charge(2 * arcs + 200 * end)?;
        let mut boundaries = boundaries(graph, search);
        loop {
            let layout = Self::cut(graph, &boundaries, quickest);
            let links = |node| layout.of(node).len() * graph.arcs.members(node).count();
            let fits = u16::try_from(layout.copies.len()).is_ok()
                && 2 * (0..end).map(links).sum::<usize>() <= most_links;
            search.charge(arcs)?;
            if fits || boundaries.pop().is_none() {
                return Ok(Self { nearest: nearest(search)?, ..layout });
            }
        }
    }

    /// A service belongs to the first period that ends no sooner. But services are at least
    /// `quickest` apart, so at most one falls within half of that of a boundary. A stop that opens
    /// or closes there may be counted wholly on one side, and periods still never fall along a tour.
    fn cut(graph: &Graph, boundaries: &[i64], quickest: i64) -> Self {
        let mut boundaries = boundaries.to_vec();
        boundaries.sort_unstable();
        let leeway = (quickest - 1).div_euclid(2);
        let (end, last_period) = (graph.end(), boundaries.len() + 2);
        let (mut copies, mut first) = (Vec::new(), Vec::new());
        for (node, (mut open, close)) in graph.windows().into_iter().enumerate() {
            first.push(copies.len());
            let mut period = if node == 0 { 0 } else { last_period };
            if node != 0 && node != end {
                period = 1 + boundaries.partition_point(|&boundary| boundary <= open + leeway);
                for &boundary in
                    boundaries[period - 1..].iter().take_while(|&&b| b + leeway.max(0) < close)
                {
                    copies.push(Copy { node, period, open, close: boundary });
                    (period, open) = (period + 1, boundary + 1);
                }
            }
            copies.push(Copy { node, period, open, close });
        }
        first.push(copies.len());
        let mut spans = vec![(i64::MAX, i64::MIN); last_period + 1];
        for copy in &copies {
            let (open, close) = spans[copy.period];
            spans[copy.period] = (open.min(copy.open), close.max(copy.close));
        }
        Self { copies, first, last_period, spans, nearest: Vec::new() }
    }

    /// The indices of a node's copies.
    pub fn of(&self, node: usize) -> std::ops::Range<usize> {
        self.first[node]..self.first[node + 1]
    }

    /// A link's two copies.
    #[inline]
    pub fn ends(&self, link: Link) -> (&Copy, &Copy) {
        (&self.copies[usize::from(link.tail)], &self.copies[usize::from(link.head)])
    }

    /// A link's two nodes.
    #[inline]
    pub fn arc(&self, link: Link) -> (usize, usize) {
        let (tail, head) = self.ends(link);
        (tail.node, head.node)
    }

    #[inline]
    pub fn timing(&self, link: Link, search: &Search) -> Timing {
        let ((tail, head), origin) = (self.ends(link), self.copies[0].open);
        let time = search.problem.time.at(tail.node, head.node);
        Timing {
            time,
            earliest_at_head: head.open.max(tail.open + time) - origin,
            latest_at_tail: tail.close.min(head.close - time) - origin,
        }
    }

    /// Whether a tour of the graph, serving each stop as early as it can, may take a link.
    #[inline]
    pub fn allows(&self, link: Link, graph: &Graph, search: &Search) -> bool {
        let (tail, head) = self.ends(link);
        let (i, j) = (tail.node, head.node);
        let time = search.problem.time.at(i, j);
        let (earliest, latest) = (tail.open.max(graph.open[i]), tail.close.min(graph.close[i]));
        let arrival = |leaves: i64| (leaves + time).max(graph.open[j]);
        graph.arcs.get(i, j)
            && tail.period <= head.period
            && earliest <= latest
            && arrival(earliest) <= head.close.min(graph.close[j])
            && arrival(latest) >= head.open
    }

    /// Every link that the graph allows.
    pub fn links(&self, graph: &Graph, search: &mut Search) -> Result<Vec<Link>, Halt> {
        let mut links = Vec::new();
        for (tail, copy) in self.copies.iter().enumerate() {
            let heads = graph.arcs.members(copy.node).flat_map(|node| self.of(node));
            let mut work = 20;
            let all = heads.map(|head| Link { tail: tail as u16, head: head as u16 });
            links.extend(
                all.inspect(|_| work += 3).filter(|&link| self.allows(link, graph, search)),
            );
            search.charge(work)?;
        }
        Ok(links)
    }
}

fn nearest(search: &mut Search) -> Result<Vec<Vec<usize>>, Halt> {
    let (end, weights) = (search.problem.end(), search.weights());
    let mut shortlist = Shortlist::new(end + 1, TUNING.periods.core);
    for i in 1..end {
        (1..end)
            .for_each(|j| shortlist.consider(i, j, weights.at(i, j).min(weights.at(j, i)) as f64));
        search.charge(1000 + 4 * end)?;
    }
    Ok((0..=end)
        .map(|node| [node].into_iter().chain(shortlist.successors(node)).collect())
        .collect())
}

/// The openings and closes to cut the day at, the most useful first: those that many stops share,
/// and that are far from the others.
fn boundaries(graph: &Graph, search: &Search) -> Vec<i64> {
    let (problem, end) = (search.problem, graph.end());
    let first = graph.open[1..end].iter().copied().min().unwrap_or(0);
    let last = graph.close[1..end].iter().copied().max().unwrap_or(0);
    // With no close of its own a stop has the horizon, which no route comes near.
    let last = search.best().map_or(last, |best| last.min(2 * best.totals.makespan));
    let mut times: Vec<_> =
        problem.open[1..end].iter().chain(&problem.close[1..end]).copied().collect();
    times.retain(|&time| first < time && time < last);
    times.sort_unstable();
    let mut choices: Vec<_> = times
        .chunk_by(|a, b| a == b)
        .map(|same| (same[0], same.len() as i64, (same[0] - first).min(last - same[0])))
        .collect();
    let mut chosen = Vec::new();
    while chosen.len() + 1 < TUNING.periods.most
        && let Some(&(time, ..)) = choices.iter().max_by_key(|(_, count, apart)| count * apart)
    {
        chosen.push(time);
        choices.retain(|choice| {
            (choice.0 - time).abs() > (last - first) / (4 * TUNING.periods.most as i64)
        });
        choices.iter_mut().for_each(|(other, _, apart)| *apart = (*other - time).abs().min(*apart));
    }
    chosen
}
