//! The day cut into periods, with a copy of each stop for each period in which it may be served.

use super::boundaries::boundaries;
use super::clusters::clusters;
use super::rules::Rules;
use crate::model::Hours;
use crate::plain::preprocess::{Graph, Shortlist};
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// A node in one period. The start is in period 0, and the end alone in the last. An optional stop
/// has a copy in period 0 too, which stands for leaving it out. Its only link is a loop.
#[derive(Clone, Copy, Debug)]
pub struct Copy {
    pub node: usize,
    pub period: usize,
    /// The earliest and latest starts of service.
    pub open: i64,
    pub close: i64,
}

impl Copy {
    /// The copy from the first moment that its node is open to the last, if it ever is.
    fn trimmed(self, rules: &Rules) -> Option<Self> {
        let Some(windows) = rules.windows[self.node].as_deref() else { return Some(self) };
        let (open, close) = (windows.start(self.open), windows.latest_arrival(self.close)?);
        (open <= close).then_some(Self { open, close, ..self })
    }
}

/// An arc between two copies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    pub tail: u16,
    pub head: u16,
}

impl Link {
    /// Whether it leaves a stop out.
    #[inline]
    pub fn is_loop(self) -> bool {
        self.tail == self.head
    }
}

/// A link's time, and the limits that it sets on its two services, counted from the first departure.
#[derive(Clone, Copy, Debug, Default)]
pub struct Timing {
    pub time: i64,
    pub earliest_at_head: i64,
    pub latest_at_tail: i64,
    /// The breaks that are sure to come after the first of those, and that may last past the second.
    pub breaks_from_head: i64,
    pub breaks_past_tail: i64,
}

/// The copies. A tour of the graph is a path through one copy of each node.
#[derive(Clone, Debug)]
pub struct Layout {
    pub rules: Rules,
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
    /// Sets of stops that lie together.
    pub clusters: Vec<Vec<u64>>,
}

impl Layout {
    /// Cuts the day into as many useful periods as keep the links to about `most_links`.
    pub fn new(
        graph: &Graph,
        rules: &Rules,
        most_links: usize,
        search: &mut Search,
    ) -> Result<Self, Halt> {
        let (time, end) = (&search.problem.time, graph.end());
        let between =
            |i| graph.arcs.members(i).filter(move |&j| j < end).map(move |j| time.at(i, j));
        let quickest = (1..end).flat_map(between).min().unwrap_or(0);
        let arcs = graph.arcs.count();
        search.charge(2 * arcs + 200 * end)?;
        let mut boundaries = boundaries(graph, rules, search);
        loop {
            let layout = Self::cut(graph, rules, &boundaries, quickest);
            let links = |node| layout.of(node).len() * graph.arcs.members(node).count();
            let fits = u16::try_from(layout.copies.len()).is_ok()
                && 2 * (0..end).map(links).sum::<usize>() <= most_links;
            search.charge(arcs)?;
            if fits || boundaries.pop().is_none() {
                let nearest = nearest(search)?;
                return Ok(Self { clusters: clusters(&nearest, search)?, nearest, ..layout });
            }
        }
    }

    /// A service belongs to the first period that ends no sooner. But services are at least
    /// `quickest` apart, so at most one falls within half of that of a boundary. A stop that opens
    /// or closes there may be counted wholly on one side, and periods still never fall along a tour.
    fn cut(graph: &Graph, rules: &Rules, boundaries: &[i64], quickest: i64) -> Self {
        let mut boundaries = boundaries.to_vec();
        boundaries.sort_unstable();
        boundaries.dedup();
        let leeway = (quickest - 1).div_euclid(2);
        let (end, last_period) = (graph.end(), boundaries.len() + 2);
        let (mut copies, mut first) = (Vec::new(), Vec::new());
        for (node, (mut open, close)) in graph.windows().into_iter().enumerate() {
            first.push(copies.len());
            let skipped = Copy { node, period: 0, open: graph.open[0], close: graph.close[0] };
            copies.extend(rules.skip[node].map(|_| skipped));
            let mut period = if node == 0 { 0 } else { last_period };
            if node != 0 && node != end {
                period = 1 + boundaries.partition_point(|&boundary| boundary <= open + leeway);
                for &boundary in
                    boundaries[period - 1..].iter().take_while(|&&b| b + leeway.max(0) < close)
                {
                    copies.extend(Copy { node, period, open, close: boundary }.trimmed(rules));
                    (period, open) = (period + 1, boundary + 1);
                }
            }
            // The last copy stays even if it is never open, so that each node has one.
            let last = Copy { node, period, open, close };
            copies.push(last.trimmed(rules).unwrap_or(last));
        }
        first.push(copies.len());
        let mut spans = vec![(i64::MAX, i64::MIN); last_period + 1];
        for copy in &copies {
            let (open, close) = spans[copy.period];
            spans[copy.period] = (open.min(copy.open), close.max(copy.close));
        }
        Self {
            rules: rules.clone(),
            copies,
            first,
            last_period,
            spans,
            nearest: Vec::new(),
            clusters: Vec::new(),
        }
    }

    /// The indices of a node's copies.
    pub fn of(&self, node: usize) -> std::ops::Range<usize> {
        self.first[node]..self.first[node + 1]
    }

    /// The copy that stands for leaving a node out, if that is allowed.
    pub fn skipped(&self, node: usize) -> Option<usize> {
        self.rules.skip[node].map(|_| self.first[node])
    }

    /// The first and the last period in which a node can be served.
    pub fn periods(&self, node: usize) -> (usize, usize) {
        let first = self.skipped(node).map_or(self.first[node], |copy| copy + 1);
        (self.copies[first].period, self.copies[self.first[node + 1] - 1].period)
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
        if link.is_loop() {
            return Timing::default();
        }
        let ((tail, head), origin) = (self.ends(link), self.copies[0].open);
        let time = search.problem.time.at(tail.node, head.node);
        let (earliest, latest) =
            (head.open.max(tail.open + time), tail.close.min(head.close - time));
        Timing {
            time,
            earliest_at_head: earliest - origin,
            latest_at_tail: latest - origin,
            breaks_from_head: self.rules.breaks_from(earliest),
            breaks_past_tail: self.rules.breaks_past(latest),
        }
    }

    /// The least that a link adds to the value of a tour.
    #[inline]
    pub fn cost(&self, link: Link, search: &Search) -> i64 {
        let (tail, head) = self.ends(link);
        if link.is_loop() {
            return self.rules.skip[head.node].unwrap_or(0);
        }
        let lateness = self.rules.late[head.node].map_or(0, |(due, price)| {
            let earliest = head.open.max(tail.open + search.problem.time.at(tail.node, head.node));
            price.saturating_mul((earliest - due).max(0))
        });
        lateness.saturating_add(
            self.rules.rate.saturating_mul(search.weights().at(tail.node, head.node)),
        )
    }

    /// What a visit to a copy adds to the load in a dimension at the end of a period.
    pub fn on_board(&self, copy: usize, dimension: usize, period: usize) -> i64 {
        let (copy, (of, _)) = (self.copies[copy], &self.rules.loads[dimension]);
        match copy.period {
            0 => 0,
            served if served <= period => of.gain[copy.node],
            _ => of.delivery[copy.node],
        }
    }

    /// Whether a tour of the graph, serving each stop as early as it can, may take a link.
    #[inline]
    pub fn allows(&self, link: Link, graph: &Graph, search: &Search) -> bool {
        let (tail, head) = self.ends(link);
        let (i, j) = (tail.node, head.node);
        if head.period == 0 || tail.period == 0 && i != 0 {
            return link.is_loop() && i != 0;
        }
        let time = search.problem.time.at(i, j);
        let (earliest, latest) = (tail.open.max(graph.open[i]), tail.close.min(graph.close[i]));
        let arrival = |leaves: i64| (leaves + time).max(graph.open[j]);
        graph.arcs.get(i, j)
            && tail.period <= head.period
            && earliest <= latest
            && arrival(earliest) <= head.close.min(graph.close[j])
            && self.rules.latest_start(j, arrival(latest), search.problem.service[j]) >= head.open
    }

    /// Every link that the graph allows.
    pub fn links(&self, graph: &Graph, search: &mut Search) -> Result<Vec<Link>, Halt> {
        let mut links = Vec::new();
        for (tail, copy) in self.copies.iter().enumerate() {
            let heads = graph.arcs.members(copy.node).flat_map(|node| self.of(node));
            let (heads, mut work) = (heads.chain(self.skipped(copy.node)), 20);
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
