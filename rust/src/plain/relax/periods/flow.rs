//! Maximum flows on the links that a solution takes.

use super::layout::{Layout, Link};
use super::rows::{Crossing, Cut, Row};
use super::separate::NOISE;
use crate::lp::Lists;
use crate::model::insert;
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// The links taken, as a flow network. Edge `2k` is link `k`, and edge `2k + 1` is its reverse.
///
/// What has flowed to one node stays there, and is drawn on for the next. If that node is near,
/// a few short paths are enough.
pub struct Network<'a> {
    layout: &'a Layout,
    taken: &'a [(Link, f64)],
    /// For each copy, the edges into it and the copies that they come from.
    into: Lists<(u32, u32)>,
    room: Vec<f64>,
    /// What each copy has to give. A source has no end of it.
    supply: Vec<f64>,
    is_avoided: Vec<bool>,
    /// The copies that the last search reached, and for each copy that search and its edge onward.
    reached: Vec<usize>,
    visit: Vec<(usize, Option<(u32, u32)>)>,
    searches: usize,
}

impl<'a> Network<'a> {
    pub fn new(taken: &'a [(Link, f64)], layout: &'a Layout) -> Self {
        let copies = layout.copies.len();
        let mut into = Lists::new(&vec![4; copies]);
        for (k, (link, _)) in (0..).zip(taken).filter(|link| !link.1.0.is_loop()) {
            into.push(link.head.into(), (2 * k, link.tail.into()));
            into.push(link.tail.into(), (2 * k + 1, link.head.into()));
        }
        Self {
            layout,
            taken,
            into,
            room: Vec::new(),
            supply: vec![0.0; copies],
            is_avoided: vec![false; copies],
            reached: Vec::new(),
            visit: vec![(0, None); copies],
            searches: 0,
        }
    }

    /// Begins afresh with `source`, for paths that keep off the nodes `avoided`. Returns the work.
    pub fn start_from(&mut self, source: usize, avoided: impl Iterator<Item = usize>) -> usize {
        self.room.clear();
        self.room.extend(self.taken.iter().flat_map(|&(_, amount)| [amount, 0.0]));
        self.supply.fill(0.0);
        for &(link, amount) in self.taken.iter().filter(|link| link.0.is_loop()) {
            self.supply[usize::from(link.head)] = amount;
        }
        self.supply[self.layout.of(source)].fill(f64::INFINITY);
        self.is_avoided.fill(false);
        avoided.for_each(|node| self.is_avoided[self.layout.of(node)].fill(true));
        self.taken.len() + self.supply.len()
    }

    /// The customers, in an order in which most are linked to the one before.
    pub fn order(&self) -> Vec<usize> {
        let end = self.layout.first.len() - 2;
        let (mut order, mut is_seen) = (Vec::new(), vec![false; end + 1]);
        let mut stack: Vec<_> = (0..=end).rev().collect();
        while let Some(node) = stack.pop() {
            if !std::mem::replace(&mut is_seen[node], true) {
                order.extend((node != 0 && node != end).then_some(node));
                let edges = self.layout.of(node).flat_map(|copy| self.into.of(copy));
                stack.extend(edges.map(|edge| self.layout.copies[edge.1 as usize].node));
            }
        }
        order
    }

    /// Whether `enough` can flow to `node`.
    pub fn reaches(&mut self, node: usize, enough: f64, search: &mut Search) -> Result<bool, Halt> {
        // Wide paths are used first. The narrowest could not make up for what a broken cut lacks.
        let (mut width, narrowest) = (TUNING.periods.wide, (1.0 - enough) / 10.0);
        loop {
            let held: f64 = self.supply[self.layout.of(node)].iter().sum();
            if held >= enough {
                // No broken cut has such a copy behind it, so later searches may end there.
                let full = self.supply[self.layout.of(node)].iter_mut().filter(|s| **s >= enough);
                full.for_each(|supply| *supply = f64::INFINITY);
                return Ok(true);
            }
            let is_drawn = self.draw(node, 1.0 - held, width);
            search.charge(30 + 25 * self.reached.len())?;
            if !is_drawn && width <= narrowest {
                return Ok(false);
            } else if !is_drawn {
                width = narrowest.max(width / 4.0);
            }
        }
    }

    /// Searches back from `node` along edges with `width` of room, and draws up to `wanted` from the copies
    /// that it meets. Says whether there was anything to draw.
    fn draw(&mut self, node: usize, mut wanted: f64, width: f64) -> bool {
        self.searches += 1;
        self.reached.clear();
        self.reached.extend(self.layout.of(node));
        self.visit[self.layout.of(node)].fill((self.searches, None));
        // The paths that were searched first fill up, so the search ends soon after its first find.
        let (mut next, mut last) = (0, usize::MAX);
        while let Some(&copy) = self.reached.get(next).filter(|_| next < last && wanted > NOISE) {
            next += 1;
            for index in 0..self.into.of(copy).len() {
                let (edge, from) = self.into.of(copy)[index];
                let from = from as usize;
                if self.room[edge as usize] > width
                    && self.visit[from].0 != self.searches
                    && !self.is_avoided[from]
                {
                    self.visit[from] = (self.searches, Some((edge, copy as u32)));
                    self.reached.push(from);
                    if self.supply[from] > width {
                        wanted -= self.send(from, wanted);
                        last = last.min(2 * self.reached.len());
                    }
                }
            }
        }
        last < usize::MAX
    }

    /// Sends up to `wanted` from a copy along the edges of the search, and returns how much it sent.
    fn send(&mut self, source: usize, wanted: f64) -> f64 {
        let visit = &self.visit;
        let path = || std::iter::successors(visit[source].1, |&(_, next)| visit[next as usize].1);
        let rooms = path().map(|(edge, _)| self.room[edge as usize]);
        let (amount, mut sink) = (rooms.fold(wanted.min(self.supply[source]), f64::min), source);
        for (edge, next) in path() {
            self.room[edge as usize] -= amount;
            self.room[edge as usize ^ 1] += amount;
            sink = next as usize;
        }
        self.supply[source] -= amount;
        self.supply[sink] += amount;
        amount
    }

    fn is_reached(&self, copy: usize) -> bool {
        self.visit[copy].0 == self.searches
    }

    fn is_used(&self, copy: usize) -> bool {
        !self.into.of(copy).is_empty()
    }

    /// After a node was not reached: the nodes that lie wholly behind the same cut.
    pub fn cut_off(&self) -> impl Iterator<Item = usize> {
        let nodes = self.reached.iter().map(|&copy| self.layout.copies[copy].node);
        nodes.filter(|&node| self.layout.of(node).all(|c| self.is_reached(c) || !self.is_used(c)))
    }

    /// After `node` was not reached from `source`: the cut between them that is nearest to `node`.
    pub fn cut(&self, source: usize, node: usize) -> Row {
        let (layout, words) = (self.layout, self.supply.len().div_ceil(64));
        let (mut tails, mut heads) = (vec![0; words], vec![0; words]);
        let (first, last) =
            (layout.periods(if source == 0 { node } else { source }).0, layout.periods(node).1);
        for (copy, of) in layout.copies.iter().enumerate().filter(|copy| copy.1.period <= last) {
            // A copy that is not entered may lie on either side. It goes with the nearest stop that
            // is served about then, so that the same subtour cannot come back through it.
            let is_free = !self.is_used(copy) && of.node != source && of.period >= first;
            let side_of = |&other: &usize| {
                let near = layout.of(other).filter(|&near| {
                    self.is_used(near) && (first..=last).contains(&layout.copies[near].period)
                });
                near.min_by_key(|&near| layout.copies[near].period.abs_diff(of.period))
                    .map(|near| self.is_reached(near))
            };
            if self.is_avoided[copy] {
                continue;
            }
            let is_behind = self.is_reached(copy)
                || is_free && layout.nearest[of.node].iter().find_map(side_of) == Some(true);
            insert(if is_behind { &mut heads } else { &mut tails }, copy);
        }
        Row::Cut(Cut::on_the_way(source, node, Crossing { tails, heads }, layout))
    }
}
