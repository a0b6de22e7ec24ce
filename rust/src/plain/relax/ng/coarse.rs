//! A quick, inexact search for the cheapest ng-route, to bring the multipliers near their best.
//!
//! Time is rounded to ticks, and each node keeps only a few labels a tick, told apart by the two
//! nearest stops of its memory. That needs no queue and hardly a branch. The value is no bound.

use std::hint::select_unpredictable;

use super::labels::Scale;
use super::memory::{BLOCKED, Mask, Transitions};
use crate::plain::relax::Relaxation;
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// Labels kept for each node and tick.
const CLASSES: usize = 4;
/// A label is one word: its cost, above its memory, above the index of its parent.
const PARENT_BITS: u32 = 22;
const COST_SHIFT: u32 = PARENT_BITS + 12;
const EMPTY: i64 = i64::MAX;
/// The most ticks in the mean window.
const MEAN_TICKS: f64 = 220.0;
/// Cost steps in `Scale::spread`, and the most in any arc.
const STEPS: f64 = 1024.0;
const MAX_STEPS: f64 = 262_144.0;
/// A label is dropped if its cost leaves this range, so that it stays inside its bits.
const MAX_COST: i64 = 1 << 28;

#[derive(Clone, Copy, Debug)]
struct Step {
    /// The weight less the multiplier, shifted into place.
    cost: i64,
    /// The first and last cells of the node reached, and the one reached by leaving at tick 0.
    open: i32,
    close: i32,
    base: i32,
    /// The last tick at which it can be taken.
    latest: i32,
}

/// The core on a grid of ticks.
#[derive(Clone, Debug)]
pub struct CoarseRoutes {
    steps: Vec<Step>,
    /// Each node's first and last tick, and its first cell.
    windows: Vec<(i32, i32, i32)>,
    by_opening: Vec<usize>,
    cells: Vec<[i64; CLASSES]>,
    /// The node and parent of each label expanded.
    trail: Vec<(u16, u32)>,
    scale: f64,
    tolerance: i64,
    /// The arcs, with their memory tables.
    transitions: Transitions,
    /// The last route, from the end back to the first customer.
    pub route: Vec<usize>,
}

impl CoarseRoutes {
    /// Fits the grid to `transitions`.
    pub fn new(transitions: Transitions, scale: Scale) -> Self {
        let network = &transitions.network;
        let (n, origin) = (network.size(), network.open[network.source]);
        let width = |node: usize| {
            if node == network.sink { 0 } else { network.close[node] - network.open[node] }
        };
        let mean_width = (0..n).map(width).sum::<i64>() as f64 / n as f64;
        let horizon = network.close.iter().map(|close| close - origin).max().unwrap_or(0);
        let finest = (mean_width / MEAN_TICKS).max(horizon as f64 / (MEAN_TICKS * n as f64));
        let tick = (scale.leg / TUNING.coarse.ticks).max(finest).round().max(1.0);
        let ticks = |time: i64| (time as f64 / tick).round().min(1e9) as i32;
        let mut cells = 0;
        let windows: Vec<_> = (0..n)
            .map(|node| {
                let close = ticks(network.close[node] - origin);
                let open =
                    if node == network.sink { close } else { ticks(network.open[node] - origin) };
                cells += close - open + 1;
                (open, close, cells - (close - open + 1))
            })
            .collect();
        let mut by_opening: Vec<_> = (0..n).collect();
        by_opening.sort_by_key(|&node| {
            (windows[node].0, node == network.sink, node != network.source, node)
        });
        let scale = STEPS / scale.spread;
        let mut steps = Vec::with_capacity(network.arcs.len());
        for from in 0..n {
            steps.extend(network.out(from).iter().map(|arc| {
                let (open, close, first) = windows[arc.to];
                // Within a tick, nodes are expanded in order of opening: a step back must take one.
                let onward = arc.to == network.sink
                    || from == network.source
                    || (open, arc.to) > (windows[from].0, from);
                let time = ticks(arc.time).max(i32::from(!onward));
                Step {
                    cost: 0,
                    open: first,
                    base: first - open + time,
                    close: first + close - open,
                    latest: ticks(arc.latest - origin),
                }
            }));
        }
        Self {
            steps,
            windows,
            by_opening,
            cells: vec![[EMPTY; CLASSES]; cells as usize],
            trail: Vec::new(),
            tolerance: ((TUNING.coarse.tolerance * STEPS) as i64) << COST_SHIFT,
            scale,
            transitions,
            route: Vec::new(),
        }
    }
}

/// Offers one label to the cells that its arcs reach.
#[inline(never)]
fn extend(
    cells: &mut [[i64; CLASSES]],
    steps: &[Step],
    memories: impl Iterator<Item = Mask>,
    so_far: i64,
    tick: i32,
) {
    for (step, memory) in steps.iter().zip(memories) {
        let usable = (memory & BLOCKED == 0) & (tick <= step.latest);
        let next = select_unpredictable(
            usable,
            (so_far + step.cost) | i64::from(memory) << PARENT_BITS,
            EMPTY,
        );
        let cell = (step.base + tick).max(step.open).min(step.close);
        let cell = &mut cells[cell as u32 as usize][usize::from(memory) % CLASSES];
        *cell = select_unpredictable(next < *cell, next, *cell);
    }
}

impl Relaxation for CoarseRoutes {
    fn evaluate(
        &mut self,
        multipliers: &[f64],
        subgradient: &mut [f64],
        search: &mut Search,
    ) -> Result<Option<f64>, Halt> {
        let transitions = &self.transitions;
        let network = &transitions.network;
        for (step, arc) in self.steps.iter_mut().zip(&network.arcs) {
            let cost = ((arc.weight as f64 - multipliers[arc.to]) * self.scale)
                .clamp(-MAX_STEPS, MAX_STEPS);
            step.cost = ((cost + MAX_STEPS + 0.5) as i64 - MAX_STEPS as i64) << COST_SHIFT;
        }
        self.cells.fill([EMPTY; CLASSES]);
        self.cells[self.windows[network.source].2 as usize][0] = 0;
        self.trail.clear();
        search.charge(2 * self.steps.len() + 2 * self.cells.len())?;

        let tolerance = self.tolerance;
        let mut best = vec![[EMPTY - tolerance; CLASSES]; network.size()];
        let mut active: Vec<usize> = Vec::new();
        let mut waiting =
            self.by_opening.iter().copied().filter(|&node| node != network.sink).peekable();
        let mut tick = 0;
        while !active.is_empty() || waiting.peek().is_some() {
            if let Some(&next) = waiting.peek().filter(|_| active.is_empty()) {
                tick = self.windows[next].0;
            }
            active.extend(std::iter::from_fn(|| {
                waiting.next_if(|&node| self.windows[node].0 <= tick)
            }));
            let mut work = 12 * active.len();
            for &node in &active {
                let (open, _, first) = self.windows[node];
                let labels = self.cells[(first + tick - open) as usize];
                let best = &mut best[node];
                for (class, &label) in labels.iter().enumerate() {
                    let rival = best[class];
                    let remembers_less = (rival & !label) >> PARENT_BITS & 0xfff != 0;
                    if label >> COST_SHIFT
                        >= (rival + if remembers_less { tolerance } else { 0 }) >> COST_SHIFT
                    {
                        continue;
                    }
                    if (label >> COST_SHIFT).abs() > MAX_COST || self.trail.len() >> PARENT_BITS > 0
                    {
                        continue;
                    }
                    for (other, best) in best.iter_mut().enumerate() {
                        *best = if other & class == class { label.min(*best) } else { *best };
                    }
                    let so_far = label >> COST_SHIFT << COST_SHIFT | self.trail.len() as i64;
                    self.trail.push((node as u16, (label & ((1 << PARENT_BITS) - 1)) as u32));
                    let steps = &self.steps[network.first[node]..network.first[node + 1]];
                    extend(
                        &mut self.cells,
                        steps,
                        transitions.after(node, (label >> PARENT_BITS & 0xfff) as Mask),
                        so_far,
                        tick,
                    );
                    work += 25 + 3 * steps.len();
                }
            }
            active.retain(|&node| self.windows[node].1 > tick);
            tick += 1;
            search.charge(work)?;
        }

        let last =
            self.cells[self.windows[network.sink].2 as usize].into_iter().fold(EMPTY, i64::min);
        if last == EMPTY {
            return Ok(None);
        }
        subgradient.fill(1.0);
        (subgradient[network.source], subgradient[network.sink]) = (0.0, 0.0);
        self.route.clear();
        self.route.push(network.sink);
        let mut index = (last & ((1 << PARENT_BITS) - 1)) as usize;
        while index > 0 {
            let (node, parent) = self.trail[index];
            subgradient[usize::from(node)] -= 1.0;
            self.route.push(node.into());
            index = parent as usize;
        }
        Ok(Some((last >> COST_SHIFT) as f64 / self.scale + multipliers.iter().sum::<f64>()))
    }
}
