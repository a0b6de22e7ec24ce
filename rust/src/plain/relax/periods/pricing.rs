//! Prices the links in integers, which gives the bound, and drops those that no better tour takes.

use super::PeriodProgramme;
use super::duals::{Duals, SHIFT};
use super::layout::Link;
use crate::model::{BitMatrix, ones};
use crate::plain::preprocess::Graph;
use crate::search::{Bound, Halt, Search};

/// The work of pricing one link.
pub const PRICING_WORK: u64 = 16;

impl PeriodProgramme {
    pub(super) fn live_links(&self) -> usize {
        self.live.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub(super) fn drop_link(&mut self, index: usize) {
        self.live[index / 64] &= !(1 << (index % 64));
        self.model.retire(self.links[index].0);
    }

    /// Prices the live links, and drops those that are too dear. Returns the bound, and the links
    /// that the simplex method most needs.
    pub(super) fn price(&mut self, search: &mut Search) -> Result<(Bound, Vec<Link>), Halt> {
        self.unpriced = 0;
        let model = &self.model;
        let duals = Duals::new(model.duals(), &model.layout, search);
        search.charge(model.lp.rhs.len() * (40 + model.layout.copies.len() / 8))?;
        let live: Vec<_> = ones(self.live.iter().copied()).collect();
        let mut reduced = Vec::with_capacity(live.len());
        // A tour enters each node once, so only the least reduced cost there counts.
        let mut least = vec![i128::MAX; search.problem.size()];
        for chunk in live.chunks(1024) {
            for link in chunk.iter().map(|&index| self.links[index].0) {
                let cost = duals.reduced_cost(link, &model.layout, search);
                let head = model.layout.arc(link).1;
                least[head] = least[head].min(cost);
                reduced.push(cost);
            }
            search.charge(PRICING_WORK as usize * chunk.len())?;
        }
        if least[1..].contains(&i128::MAX) {
            return Ok((Bound::Exhausted, Vec::new()));
        }
        let total = duals.constant + least[1..].iter().sum::<i128>();
        let round_up = |value: i128| (-(-value >> SHIFT)).clamp(0, (i64::MAX / 2).into()) as i64;
        let bound =
            (round_up(total) as u64).next_multiple_of(model.layout.rules.grain as u64) as i64;
        let mut wanted = vec![(-model.noise(), None); 2 * model.layout.copies.len()];
        self.reduced.clear();
        for (index, cost) in live.into_iter().zip(reduced) {
            let (link, known) = self.links[index];
            let through = round_up(total + cost - least[self.model.layout.arc(link).1]).max(known);
            if self.is_whole {
                self.links[index].1 = through;
            }
            if through > search.cutoff() {
                self.drop_link(index);
                continue;
            }
            self.reduced.push(((cost >> 16).min(i64::MAX.into()) as i64 as f32, link));
            for side in [2 * usize::from(link.tail), 2 * usize::from(link.head) + 1] {
                if cost < wanted[side].0 && !self.model.has(link) {
                    wanted[side] = (cost, Some(link));
                }
            }
        }
        wanted.retain(|side| side.1.is_some());
        wanted.sort_unstable_by_key(|side| side.0);
        let wanted = wanted.into_iter().filter_map(|side| side.1).take(3 * least.len());
        Ok((Bound::AtLeast(bound), wanted.collect()))
    }

    /// Drops the links that are too dear or that `graph` has lost, and takes from `graph` the arcs
    /// and times that are left without a link.
    pub fn narrow(&mut self, graph: &mut Graph, search: &mut Search) -> Result<(), Halt> {
        let n = graph.size();
        search.charge(2 * self.links.len() + 20 * n)?;
        let mut kept = Vec::new();
        for index in 0..self.links.len() {
            let (link, through) = self.links[index];
            if through <= search.cutoff() && self.model.layout.allows(link, graph, search) {
                kept.push(link);
            } else {
                self.links[index].1 = i64::MAX;
                self.drop_link(index);
            }
        }
        search.charge(12 * kept.len())?;
        graph.arcs = BitMatrix::new(n);
        let mut windows = vec![(i64::MAX, i64::MIN); n];
        for link in kept.into_iter().filter(|link| !link.is_loop()) {
            let (tail, head) = self.model.layout.ends(link);
            graph.arcs.set(tail.node, head.node);
            let (open, close) = windows[head.node];
            windows[head.node] = (open.min(head.open), close.max(head.close));
        }
        for (node, (open, close)) in windows.into_iter().enumerate().filter(|(_, w)| w.0 <= w.1) {
            (graph.open[node], graph.close[node]) =
                (graph.open[node].max(open), graph.close[node].min(close));
        }
        Ok(())
    }
}
