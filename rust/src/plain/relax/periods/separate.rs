//! Finds cuts that a fractional solution breaks, by maximum flows on the links that it takes.
//!
//! If a tour serves `a` before `b`, it has a path from a copy of `a` to a copy of `b` that avoids
//! whatever must come before `a` or after `b`. So it crosses every cut between them. With the start
//! as `a` these rule out subtours, and otherwise they are the cuts of Balas, Fischetti and
//! Pulleyblank (1995).

use super::layout::{Layout, Link};
use super::rows::{Cut, Row, Run, Variable};
use crate::model::insert;
use crate::plain::preprocess::Graph;
use crate::search::{Halt, Search};

/// Smaller flows are noise.
pub const NOISE: f64 = 1e-6;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Plain,
    Source,
    Avoided,
}

/// The links taken, as a flow network. Edge `2k` is link `k`, and edge `2k + 1` is its reverse.
struct Network<'a> {
    layout: &'a Layout,
    taken: &'a [(Link, f64)],
    /// For each copy, the edges into it and the copies that they come from.
    into: Vec<Vec<(usize, usize)>>,
    room: Vec<f64>,
    /// The edges whose room is not as it began.
    used: Vec<usize>,
    role: Vec<Role>,
    /// The copies that the last search reached, and for each copy that search and its edge onward.
    reached: Vec<usize>,
    visit: Vec<(usize, Option<(usize, usize)>)>,
    searches: usize,
}

/// Some cuts that the links `taken` break.
pub fn broken_cuts(
    taken: &[(Link, f64)],
    enough: f64,
    layout: &Layout,
    graph: &Graph,
    search: &mut Search,
) -> Result<Vec<Row>, Halt> {
    let (mut network, end) = (Network::new(taken, layout), graph.end());
    let mut cuts = Vec::new();
    let mut is_cut_off = vec![false; graph.size()];
    network.role[0] = Role::Source;
    for node in 1..end {
        if is_cut_off[node] {
            continue;
        }
        if let Some(cut) = network.cut_between(0, node, enough, search)? {
            let copies = network.reached.iter().map(|&copy| layout.copies[copy].node);
            for other in copies.filter(|&other| network.holds(other)) {
                is_cut_off[other] = true;
            }
            cuts.push(cut);
        } else if let Some(copy) = layout.of(node).find(|&copy| network.inflow(copy) > enough) {
            // No broken cut has this copy behind it, so later searches may end here.
            network.role[copy] = Role::Source;
        }
    }
    let problem = search.problem;
    if problem.has_precedences() {
        let is_bound = |node| graph.before.members(node).nth(1).is_some();
        let ends = (1..end).flat_map(|node| {
            [(0, node, graph.after.members(node).nth(1).is_some()), (node, end, is_bound(node))]
        });
        let pairs = (1..end).flat_map(|b| {
            problem.predecessors[b].iter().map(move |&a| {
                (a, b, graph.after.row(a).iter().zip(graph.before.row(b)).all(|(x, y)| x & y == 0))
            })
        });
        for (a, b, _) in ends.chain(pairs).filter(|pair| pair.2) {
            network.role.fill(Role::Plain);
            network.role[layout.of(a)].fill(Role::Source);
            for node in graph.before.members(a).chain(graph.after.members(b)) {
                network.role[layout.of(node)].fill(Role::Avoided);
            }
            search.charge(layout.copies.len())?;
            let cut = network.cut_between(a, b, enough, search)?;
            cuts.extend(cut.filter(|cut| !cuts.contains(cut)));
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

/// If the links `taken` are a tour, offers it, and returns a row that rules it out: by its shortest
/// stretch that is late, or else as a whole, for it is then no better than the incumbent.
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
    if !search.problem.is_tour(&tour) {
        return Ok(None);
    }
    search.offer(&tour)?;
    search.charge(2 * tour.len() * tour.len())?;
    let late_from = |first: usize| {
        let mut clock = graph.open[tour[first]];
        let length = tour[first..].windows(2).position(|arc| {
            clock = (clock + search.problem.time.at(arc[0], arc[1])).max(graph.open[arc[1]]);
            clock > graph.close[arc[1]]
        });
        Some(&tour[first..first + length? + 2])
    };
    let path = (0..tour.len()).filter_map(late_from).min_by_key(|path| path.len()).unwrap_or(&tour);
    Ok(Some(Row::Path(path.windows(2).map(|arc| (arc[0], arc[1])).collect())))
}

impl<'a> Network<'a> {
    fn new(taken: &'a [(Link, f64)], layout: &'a Layout) -> Self {
        let copies = layout.copies.len();
        let mut into = vec![Vec::new(); copies];
        for (k, (link, _)) in taken.iter().enumerate() {
            let (tail, head) = (usize::from(link.tail), usize::from(link.head));
            into[head].push((2 * k, tail));
            into[tail].push((2 * k + 1, head));
        }
        Self {
            layout,
            taken,
            into,
            room: taken.iter().flat_map(|&(_, amount)| [amount, 0.0]).collect(),
            used: Vec::new(),
            role: vec![Role::Plain; copies],
            reached: Vec::new(),
            visit: vec![(0, None); copies],
            searches: 0,
        }
    }

    fn inflow(&self, copy: usize) -> f64 {
        self.into[copy]
            .iter()
            .filter(|edge| edge.0 % 2 == 0)
            .map(|edge| self.taken[edge.0 / 2].1)
            .sum()
    }

    /// Whether the last search reached every copy of `node` that is entered at all.
    fn holds(&self, node: usize) -> bool {
        self.layout
            .of(node)
            .all(|copy| self.visit[copy].0 == self.searches || self.into[copy].is_empty())
    }

    /// The cut nearest to `node`, if too little can flow to it from the sources.
    fn cut_between(
        &mut self,
        source: usize,
        node: usize,
        enough: f64,
        search: &mut Search,
    ) -> Result<Option<Row>, Halt> {
        for edge in self.used.drain(..) {
            (self.room[edge & !1], self.room[edge | 1]) = (self.taken[edge / 2].1, 0.0);
        }
        let mut flow = 0.0;
        while let Some(source) = self.find_path(node) {
            let path =
                || std::iter::successors(self.visit[source].1, |&(_, next)| self.visit[next].1);
            let amount = path().map(|(edge, _)| self.room[edge]).fold(1.0, f64::min);
            for (edge, _) in path() {
                self.room[edge] -= amount;
                self.room[edge ^ 1] += amount;
                self.used.push(edge);
            }
            flow += amount;
            search.charge(30 + 20 * self.reached.len())?;
            if flow >= enough {
                return Ok(None);
            }
        }
        search.charge(25 * self.role.len())?;
        let (layout, words) = (self.layout, self.role.len().div_ceil(64));
        let (mut tails, mut heads) = (vec![0; words], vec![0; words]);
        let [first, last] =
            [layout.of(node).start, layout.of(node).end - 1].map(|copy| layout.copies[copy].period);
        let earliest = if source == 0 { first } else { 0 };
        let is_reached = |copy: usize| self.visit[copy].0 == self.searches;
        for (copy, of) in layout.copies.iter().enumerate().filter(|copy| copy.1.period <= last) {
            // A copy that is not entered may lie on either side. It goes with the nearest stop that
            // is served about then, so that the same subtour cannot come back through it.
            let is_free = self.role[copy] == Role::Plain
                && self.into[copy].is_empty()
                && of.period >= earliest;
            let side_of = |&other: &usize| {
                let near = layout.of(other).filter(|&near| !self.into[near].is_empty());
                let near =
                    near.filter(|&near| (earliest..=last).contains(&layout.copies[near].period));
                near.min_by_key(|&near| layout.copies[near].period.abs_diff(of.period))
                    .map(is_reached)
            };
            if is_reached(copy)
                || is_free && layout.nearest[of.node].iter().find_map(side_of) == Some(true)
            {
                insert(&mut heads, copy);
            } else if self.role[copy] != Role::Avoided {
                insert(&mut tails, copy);
            }
        }
        Ok(Some(Row::Cut(Cut { tails, heads, since: vec![source], until: vec![node] })))
    }

    /// Searches back from `node` along edges with room, and returns the first source reached.
    fn find_path(&mut self, node: usize) -> Option<usize> {
        self.searches += 1;
        self.reached.clear();
        self.reached.extend(self.layout.of(node));
        self.visit[self.layout.of(node)].fill((self.searches, None));
        let mut next = 0;
        while let Some(&copy) = self.reached.get(next) {
            next += 1;
            for &(edge, from) in &self.into[copy] {
                if self.room[edge] > NOISE
                    && self.visit[from].0 != self.searches
                    && self.role[from] != Role::Avoided
                {
                    self.visit[from] = (self.searches, Some((edge, copy)));
                    if self.role[from] == Role::Source {
                        return Some(from);
                    }
                    self.reached.push(from);
                }
            }
        }
        None
    }
}
