//! The cheapest ng-routes of one kind of vehicle at given duals, by labelling.
//!
//! A label may be replaced by a dearer one, which keeps the labels few. The most that this ever
//! costs at a stop is its discount, and the result is exact for the duals less the discounts.

use multiversion::multiversion;

use super::memory::{Exits, Link, Mask, OTHERS};
use super::network::{Arcs, DEAREST, LANES, Network, Site, TICKS};
use crate::model::ones;
use crate::search::{Halt, Search};

const NONE: u32 = u32::MAX;
/// The ticks in a row of the ceilings.
const SPAN: usize = 64;
/// A ceiling that lets every real arc through, and one that lets none.
const UNKNOWN: i32 = 1 << 29;
const SHUT: i32 = i32::MIN;

/// A path from the start.
#[derive(Clone, Copy)]
pub struct Label {
    /// Its cost less its duals.
    pub cost: i32,
    parent: u32,
    pub node: u16,
    /// When service starts.
    pub time: u16,
    pub load: u16,
    mask: Mask,
}

/// What dominance needs of a label that has been extended. Its level is not above any still to come.
#[derive(Clone, Copy)]
struct Settled {
    cost: i32,
    /// Zero if the levels are times.
    time: u16,
    mask: Mask,
}

/// What a pricing is asked.
#[derive(Clone, Copy)]
pub struct Question<'a> {
    pub kind: usize,
    /// The dual of each node, and that of the vehicle. All are within [`DEAREST`].
    pub stop_duals: &'a [i32],
    pub vehicle_dual: i32,
    /// A label gives way to one that is this much dearer.
    pub tolerance: i32,
    /// A label is raised if going home would leave it more than this below zero. So a cycle
    /// that takes no time comes to an end.
    pub depth: i32,
}

/// The labels of one pricing. They are extended in order of their level: the load if the network
/// has one, and otherwise the time.
pub struct Pricing<'a> {
    network: &'a Network<'a>,
    arcs: &'a Arcs,
    exits: &'a [Exits],
    sites: &'a [Option<Site>],
    question: Question<'a>,
    queue: Vec<Vec<Label>>,
    queued: usize,
    /// Those that have been extended. One of them is as good as any ng-path, but for its memory.
    pub labels: Vec<Label>,
    /// The settled labels at each node, cheapest first.
    fronts: Vec<Vec<Settled>>,
    /// By row of time and then node: a label that leaves a stop in that row, and costs this much on
    /// arrival, is late or is dominated by one that remembers nothing.
    ceilings: Vec<i32>,
    /// For each node, the cheapest route that ends with it, and its last label.
    ends: Vec<(i32, u32)>,
    /// See the module.
    pub discounts: Vec<i32>,
    /// No route costs less than this, with the discounts. It is at most zero.
    pub least: i32,
    work: usize,
}

impl<'a> Pricing<'a> {
    /// `None` if the labels take too much memory.
    pub fn run(
        network: &'a Network,
        exits: &'a [Exits],
        question: Question<'a>,
        search: &mut Search,
    ) -> Result<Option<Self>, Halt> {
        let mut pricing = Self::new(network, exits, question);
        let mut heads = vec![0; network.width / LANES];
        // A growing vector may take twice the room of its items.
        let most = search.budget.memory / 4 / (2 * size_of::<Label>());
        for level in 0..pricing.queue.len() {
            // An arc that adds no level fills this one again.
            while !pricing.queue[level].is_empty() {
                let mut batch = std::mem::take(&mut pricing.queue[level]);
                batch.sort_unstable_by_key(|label| label.cost);
                for &label in &batch {
                    pricing.settle(label, &mut heads);
                    search.charge(std::mem::take(&mut pricing.work))?;
                    if pricing.queued + pricing.labels.len() > most {
                        return Ok(None);
                    }
                }
                pricing.queued -= batch.len();
            }
        }
        search.charge(pricing.work)?;
        Ok(Some(pricing))
    }

    fn new(network: &'a Network, exits: &'a [Exits], question: Question<'a>) -> Self {
        let (sites, arcs) = (&network.sites[question.kind][..], network.arcs(question.kind));
        let levels =
            network.limits.get(question.kind).map_or(TICKS, |&limit| usize::from(limit) + 1);
        let mut pricing = Self {
            network,
            arcs,
            exits,
            sites,
            question,
            queue: vec![Vec::new(); levels],
            queued: 0,
            labels: Vec::new(),
            fronts: vec![Vec::new(); sites.len()],
            ceilings: vec![SHUT; TICKS / SPAN * network.width],
            ends: vec![(0, NONE); sites.len()],
            discounts: vec![0; sites.len()],
            least: 0,
            work: 4 * levels + 100 * sites.len(),
        };
        for (node, site) in sites.iter().enumerate() {
            let Some(site) = site else { continue };
            let rows = site.close.checked_sub(arcs.lead[node]).map_or(0, |t| t as usize / SPAN + 1);
            pricing.ceilings_of(node).take(rows).for_each(|ceiling| *ceiling = UNKNOWN);
            if let Some((time, cost)) = site.first {
                let cost = cost + question.vehicle_dual;
                let node = node as u16;
                pricing.push(Label { cost, parent: NONE, node, time, load: 0, mask: 0 });
            }
        }
        pricing
    }

    fn ceilings_of(&mut self, node: usize) -> impl Iterator<Item = &mut i32> {
        self.ceilings[node..].iter_mut().step_by(self.network.width)
    }

    /// For each last stop, the cheapest route found, if its stops are worth more than it costs.
    pub fn routes(&self) -> impl Iterator<Item = Vec<usize>> {
        let at = |index: u32| self.labels.get(index as usize);
        self.ends.iter().filter(|end| end.0 < 0).map(move |end| {
            let back = std::iter::successors(at(end.1), |label| at(label.parent));
            let mut stops: Vec<_> = back.map(|label| usize::from(label.node)).collect();
            stops.reverse();
            stops
        })
    }

    /// Extends a label along the arcs on which no settled label is as good.
    fn settle(&mut self, mut label: Label, heads: &mut [u32]) {
        let node = usize::from(label.node);
        let Some(site) = self.sites[node] else { return };
        let raise = (-site.home - self.question.depth - label.cost).max(0);
        label.cost += raise;
        let (open, loss) = self.admit(label);
        self.discounts[node] = self.discounts[node].max(raise + loss);
        if open == 0 {
            return;
        }
        let parent = self.labels.len() as u32;
        self.labels.push(label);
        self.least = self.least.min(label.cost + site.home);
        self.ends[node] = self.ends[node].min((label.cost + site.home, parent));

        let (label, exits) = (Label { parent, ..label }, &self.exits[node]);
        let row = usize::from(label.time) / SPAN * self.network.width;
        let costs = self.arcs.costs(node);
        for bit in ones([open & !OTHERS]).take_while(|&bit| bit < exits.links.len()) {
            for Link { to, bar, tail, kept } in exits.links[bit..].iter().step_by(63) {
                self.work += 3;
                if label.mask & bar == 0 && label.cost + costs[*to] < self.ceilings[row + to] {
                    self.extend(label, *to, costs[*to], tail | kept.of(label.mask));
                }
            }
        }
        if open & OTHERS != 0 {
            below(label.cost, costs, &self.ceilings[row..], heads);
            self.work += 10 + 6 * heads.len();
            for (word, (heads, linked)) in heads.iter().zip(&exits.linked).enumerate() {
                for to in ones([u64::from(heads & !linked)]).map(|bit| word * LANES + bit) {
                    self.extend(label, to, costs[to], 0);
                }
            }
        }
    }

    /// The arcs on which no settled label is as good as `label`, and how much dearer the one is
    /// that stands in for it. If any arc is left, the label is settled.
    fn admit(&mut self, label: Label) -> (u64, i32) {
        let node = usize::from(label.node);
        let (front, affected) = (&mut self.fronts[node], &self.exits[node].affected);
        let time = if self.network.limits.is_empty() { 0 } else { label.time };
        let own = Settled { cost: label.cost, time, mask: label.mask };
        let (mut open, mut place) = (u64::MAX, 0);
        self.work += 45;
        for other in front.iter().take_while(|other| other.cost <= own.cost) {
            // The other does as well on each arc where its further memories make no difference.
            open &=
                affected.of(other.mask & !own.mask) | u64::from(other.time <= time).wrapping_sub(1);
            place += 1;
            if open == 0 {
                self.work += 3 * place / 2;
                return (0, 0);
            }
        }
        let covers = |a: &Settled, b: &Settled| (a.time <= b.time) & (a.mask & !b.mask == 0);
        let reach = own.cost + self.question.tolerance;
        let mut near = front[place..].iter().take_while(|other| other.cost <= reach);
        if let Some(other) = near.find(|other| covers(other, &own)) {
            return (0, other.cost - own.cost);
        }
        self.work += 40 + 3 * front.len() / 2;
        // The label takes its place, and those that it dominates go.
        let mut moving = own;
        let mut end = place;
        for index in place..front.len() {
            let other = front[index];
            front[end] = moving;
            let stays = !covers(&own, &other);
            end += usize::from(stays);
            moving = if stays { other } else { moving };
        }
        front.truncate(end);
        front.push(moving);
        (open, 0)
    }

    #[inline]
    fn extend(&mut self, label: Label, to: usize, cost: i32, mask: Mask) {
        let Some(site) = self.sites[to] else { return };
        let time = site.open.max(label.time + self.arcs.time(label.node.into(), to));
        let cost = label.cost + cost;
        self.work += 9;
        if time <= site.close {
            let row = usize::from(time - self.arcs.lead[to]) / SPAN;
            if cost < self.ceilings[row * self.network.width + to] {
                self.push(Label { cost, node: to as u16, time, mask, ..label });
            }
        }
    }

    /// Queues a label that has yet to take its stop's load and dual.
    fn push(&mut self, label: Label) {
        let (network, node) = (self.network, usize::from(label.node));
        let load = label.load + network.amounts.get(node).unwrap_or(&0);
        let level = usize::from(if network.limits.is_empty() { label.time } else { load });
        self.work += 18;
        if level >= self.queue.len() {
            // No later label has less on board.
            return self.ceilings_of(node).for_each(|ceiling| *ceiling = SHUT);
        }
        if label.mask == 0 {
            let waits = self.sites[node].is_some_and(|site| site.open == label.time);
            let leaving = if waits { 0 } else { label.time.saturating_sub(self.arcs.lead[node]) };
            let later = self.ceilings_of(node).skip(usize::from(leaving).div_ceil(SPAN));
            let lowered = later.take_while(|ceiling| **ceiling > label.cost);
            self.work += lowered.fold(0, |count, ceiling| {
                *ceiling = label.cost;
                count + 1
            });
        }
        let late = network.lateness(self.question.kind, node, label.time);
        let cost = (label.cost + late - self.question.stop_duals[node]).min(4 * DEAREST);
        self.queue[level].push(Label { cost, load, ..label });
        self.queued += 1;
    }
}

/// Marks in `heads` each arc whose cost, added to `cost`, is below its ceiling.
#[multiversion(targets("x86_64+avx2"))]
fn below(cost: i32, costs: &[i32], ceilings: &[i32], heads: &mut [u32]) {
    let blocks = costs.as_chunks::<LANES>().0.iter().zip(ceilings.as_chunks::<LANES>().0);
    for (word, (costs, ceilings)) in heads.iter_mut().zip(blocks) {
        *word = (0..LANES).fold(0, |word, k| word | u32::from(cost + costs[k] < ceilings[k]) << k);
    }
}
