//! The exact programme of a day, which is a beam search when it may keep only so many states.
//!
//! A stop is *closed* once it is served or given up, and a state has paid for those it gave up. The
//! closed set and the last stop decide what can follow, so states that share them are compared.
//! Layers go by the number of closed stops, which every step raises.

mod layer;

use std::mem::take;

use super::bound::Completion;
use super::reach::Reach;
use crate::model::{Dimension, FORBIDDEN, contains, insert, ones};
use crate::route::{Costing, Label, Next, load_after};
use crate::search::{Bound, Goal, Halt, Search};
use layer::{Layer, Rank, State};

/// The parent of the states at the start.
const NONE: u32 = u32::MAX;
/// The expansion of one state looks at the limits after this much work.
const LONG_EXPANSION: usize = 100_000;

/// What a beam is asked.
#[derive(Clone, Copy, Debug)]
pub struct Beam {
    /// About how many states a layer keeps.
    pub width: usize,
    /// Whether the earliest states are kept, and not those of least bound. That finds a first tour
    /// of a tight day.
    pub is_hasty: bool,
}

/// Offers the best tours that it finds to the search, and returns a bound on any better ones.
pub fn run(
    costing: Costing,
    reach: &Reach,
    completion: &Completion,
    beam: Beam,
    search: &mut Search,
) -> Result<Bound, Halt> {
    let n = costing.day.plain.size();
    let loads = costing.day.loads.binding(&costing.vehicle.capacity);
    let (words, breaks_ties) = (n.div_ceil(64), search.goal == Goal::TieBreak);
    let layer = Layer::new(words, loads.len(), beam.width, breaks_ties);
    let mut programme = Programme {
        costing,
        reach,
        completion,
        beam,
        loads,
        words,
        layers: vec![layer; n],
        trail: Vec::new(),
        layer_bytes: 0,
        unchecked: 0,
        cutoff: 0,
        most_travel: i64::MAX,
        open: Vec::new(),
        owed: Vec::new(),
        key: Vec::new(),
        labels: Vec::new(),
    };
    programme.read_incumbent(search);
    programme.start(search)?;
    let mut dropped = None::<i64>;
    for depth in 0..n {
        let mut layer = take(&mut programme.layers[depth]);
        search.charge(layer.trim())?;
        programme.layer_bytes = layer.bytes();
        for (state, key) in layer.states() {
            if state.bound <= programme.cutoff {
                let Some(work) = programme.expand(state, key, depth, search)? else {
                    return Ok(Bound::Unknown);
                };
                search.charge(work)?;
                programme.unchecked += work;
            }
            if programme.is_full(search) {
                return Ok(Bound::Unknown);
            }
        }
        dropped = dropped.into_iter().chain(layer.dropped).min();
    }
    let open = dropped.filter(|&bound| bound <= programme.cutoff);
    Ok(open.map_or(Bound::Exhausted, |bound| Bound::AtLeast(completion.value(bound.max(0)))))
}

struct Programme<'a> {
    costing: Costing<'a>,
    reach: &'a Reach,
    completion: &'a Completion,
    beam: Beam,
    /// The dimensions of load that can bind, with their limits.
    loads: Vec<(&'a Dimension, i64)>,
    /// The length of a closed set. In a key, the load and the peak load of each dimension follow it.
    words: usize,
    layers: Vec<Layer>,
    /// The parent and the node of each state expanded.
    trail: Vec<(u32, u32)>,
    /// The size of the layer being expanded, and the work since the memory was last measured.
    layer_bytes: usize,
    unchecked: usize,
    /// The largest bound of interest, in the completion's cells, and the most travel.
    cutoff: i64,
    most_travel: i64,
    /// Of the state being expanded: the stops not closed, and the deliveries sure to come.
    open: Vec<usize>,
    owed: Vec<i64>,
    /// Of the state being made.
    key: Vec<u64>,
    labels: Vec<Label>,
}

/// What giving up stops adds to a state.
#[derive(Default)]
struct Losses {
    count: usize,
    penalty: i64,
    duals: i64,
}

impl Programme<'_> {
    fn read_incumbent(&mut self, search: &Search) {
        let value = match search.value().filter(|_| search.goal == Goal::TieBreak) {
            Some(value) => {
                self.most_travel = search.cutoff();
                value
            }
            None => search.cutoff(),
        };
        self.cutoff = self.completion.cutoff(value);
    }

    /// A state takes more work than it does bytes, so the memory need not be measured each time.
    fn is_full(&mut self, search: &Search) -> bool {
        if self.unchecked <= search.budget.memory / 64 {
            return false;
        }
        self.unchecked = 0;
        let layers = self.layers.iter().map(Layer::bytes).sum::<usize>() + self.layer_bytes;
        layers + 8 * self.trail.capacity() > search.budget.memory / 2
    }

    /// Leaves at each release time, and gives up the stops that are released later.
    fn start(&mut self, search: &mut Search) -> Result<(), Halt> {
        let (costing, day) = (self.costing, self.costing.day);
        for last in day.distinct_releases(0..day.plain.end()) {
            self.key = vec![0; self.words + 2 * self.loads.len()];
            let (mut losses, is_later) = (Losses::default(), |&node: &usize| {
                day.releases[node].open > day.releases[last].open
            });
            let mut later = (1..day.plain.end()).filter(is_later);
            if later.all(|node| self.give_up(node, &mut losses).is_some()) {
                let duals = self.completion.duals.total - losses.duals;
                costing.depart(last, |state| {
                    let label = Label { cost: state.label.cost + losses.penalty, ..state.label };
                    let state = State { label, duals, parent: NONE, ..State::default() };
                    self.layers[losses.count].add(State { bound: i64::MIN, ..state }, &self.key);
                });
            }
            search.charge(usize::from(day.releases[last].open > 0) * 10 * day.plain.size())?;
        }
        Ok(())
    }

    /// Whether `node` has to be served after those in `closed`. Partners are given up together, so
    /// one that is closed without `node` was served.
    fn is_due(&self, node: usize, closed: &[u64]) -> bool {
        self.reach.is_required[node]
            || self.costing.day.partners[node].iter().any(|&other| contains(closed, other))
    }

    /// Tries each next stop, and the end. Returns the work not yet charged, or `None` if the memory
    /// is full.
    fn expand(
        &mut self,
        state: &State,
        key: &[u64],
        depth: usize,
        search: &mut Search,
    ) -> Result<Option<usize>, Halt> {
        let plain = &self.costing.day.plain;
        let (from, end) = (state.node as usize, plain.end());
        let id = self.trail.len() as u32;
        self.trail.push((state.parent, state.node));
        let mut open = take(&mut self.open);
        open.clear();
        open.extend(
            ones(key[..self.words].iter().map(|word| !word)).take_while(|&k| k < end).skip(1),
        );
        if !open.iter().any(|&node| self.is_due(node, key)) {
            self.finish(state, id, &open, search)?;
        }
        let mut owed = take(&mut self.owed);
        owed.clear();
        owed.extend(self.loads.iter().map(|(dimension, _)| {
            let due = open.iter().filter(|&&node| self.reach.is_required[node]);
            due.map(|&node| dimension.delivery[node]).sum::<i64>()
        }));
        self.owed = owed;

        let mut work = 80 + open.len() * (12 + self.loads.len());
        let (times, costs) = (plain.time.row(from), plain.cost.row(from));
        for &to in &open {
            let (arrival, travel) = (state.label.time + times[to], state.travel + costs[to]);
            if times[to] == FORBIDDEN
                || arrival > self.reach.latest[to]
                || travel > self.most_travel
            {
                continue;
            }
            let cost = state.label.cost + self.costing.prices.travel * costs[to];
            let arriving = Label { time: arrival, cost, ..state.label };
            if self.completion.on_arrival(to, arriving, key) + state.duals > self.cutoff {
                continue;
            }
            let mut labels = take(&mut self.labels);
            labels.clear();
            let (label, next) = (state.label.into(), Next::Stop(to));
            self.costing.extend(label, from, next, |state| labels.push(state.label));
            for &label in &labels {
                // With many windows, one state can have thousands of children for each stop.
                if work > LONG_EXPANSION {
                    self.unchecked += work;
                    search.charge(take(&mut work))?;
                    if self.is_full(search) {
                        return Ok(None);
                    }
                }
                let child = State { label, travel, parent: id, node: to as u32, ..*state };
                work += 40 + 2 * open.len();
                if let Some((child, lost)) = self.settle(child, key, &open) {
                    work += self.layers[depth + 1 + lost].add(child, &self.key);
                }
            }
            self.labels = labels;
        }
        self.open = open;
        Ok(Some(work))
    }

    /// Completes a state that has just taken its step from one with `parent` as its key: its own
    /// key, the stops that it has to give up, and its bound. Returns it with the number given up.
    fn settle(
        &mut self,
        mut state: State,
        parent: &[u64],
        open: &[usize],
    ) -> Option<(State, usize)> {
        let (node, time) = (state.node as usize, state.label.time);
        self.key.clear();
        self.key.extend_from_slice(parent);
        insert(&mut self.key, node);
        let loads = self.key[self.words..].chunks_exact_mut(2);
        for ((load, (dimension, limit)), owed) in loads.zip(&self.loads).zip(&self.owed) {
            let [now, peak] = load_after([load[0] as i64, load[1] as i64], dimension, node);
            let own = if self.reach.is_required[node] { dimension.delivery[node] } else { 0 };
            if peak + owed - own > *limit {
                return None;
            }
            load.copy_from_slice(&[now as u64, peak as u64]);
        }
        let mut losses = Losses::default();
        for &before in &self.costing.day.plain.predecessors[node] {
            self.give_up(before, &mut losses)?;
        }
        let (soonest, latest) = (self.reach.soonest(node), &self.reach.latest);
        for &other in open {
            if time + soonest(other) > latest[other] {
                self.give_up(other, &mut losses)?;
            }
        }
        state.label.cost += losses.penalty;
        state.duals -= losses.duals;
        let late = self.costing.late_cost(node, time);
        let arrived = Label { cost: state.label.cost - late, ..state.label };
        state.bound = self.completion.on_arrival(node, arrived, &self.key) + state.duals;
        state.duals += self.completion.duals.weights[node];
        state.rank = if self.beam.is_hasty {
            Rank(time, state.bound)
        } else {
            Rank(state.bound, if self.most_travel == i64::MAX { time } else { state.travel })
        };
        (state.bound <= self.cutoff).then_some((state, losses.count))
    }

    /// Closes `node` unserved, with its partners, unless it is closed. `None` if it is due.
    fn give_up(&mut self, node: usize, losses: &mut Losses) -> Option<()> {
        if contains(&self.key, node) {
            return Some(());
        } else if self.is_due(node, &self.key) {
            return None;
        }
        for &lost in self.costing.day.partners[node].iter().chain([&node]) {
            insert(&mut self.key, lost);
            losses.count += 1;
            losses.penalty += self.costing.prices.skip[lost]?;
            losses.duals += self.completion.duals.each[lost];
        }
        Some(())
    }

    /// Ends the route here, and offers it if it is better.
    fn finish(
        &mut self,
        state: &State,
        id: u32,
        open: &[usize],
        search: &mut Search,
    ) -> Result<(), Halt> {
        let (costing, from) = (self.costing, state.node as usize);
        let end = costing.vehicle.end;
        let mut best = None::<i64>;
        costing.extend(state.label.into(), from, Next::End, |last| {
            best = best.into_iter().chain([costing.finish(last)]).min();
        });
        let Some(best) = best else { return Ok(()) };
        let value = best + open.iter().filter_map(|&node| costing.prices.skip[node]).sum::<i64>();
        let travel = state.travel + costing.day.plain.cost.at(from, end);
        if search.best().is_some_and(|best| (best.value, best.totals.travel) <= (value, travel)) {
            return Ok(());
        }
        let ids = std::iter::successors(Some(id), |&id| {
            Some(self.trail[id as usize].0).filter(|&id| id != NONE)
        });
        let mut tour: Vec<_> = ids.map(|id| self.trail[id as usize].1 as usize).collect();
        tour.reverse();
        tour.push(end);
        search.offer(&tour)?;
        assert!(search.value().is_some_and(|best| best <= value), "the programme misjudged a tour");
        self.read_incumbent(search);
        Ok(())
    }
}
