//! The best route of one kind of vehicle for every set of stops that it can serve.

use std::collections::HashMap;

use super::{Set, members, set_of};
use crate::fleet::bound::Sieve;
use crate::fleet::{Fleet, Route};
use crate::route::{Costing, Next, State};
use crate::search::{Halt, Search};

const NONE: u32 = u32::MAX;
/// With more paths than this, growing a table would overrun a deadline.
const MOST_PATHS: usize = 600_000;

/// Only routes that a sieve allows in a plan below this value are wanted.
type Cutoff<'a> = Option<(&'a Sieve<'a>, i64)>;

/// The best route for a set of stops.
#[derive(Clone, Copy, Debug)]
pub struct Column {
    pub kind: usize,
    pub set: Set,
    /// Its value, with the fixed cost.
    pub value: i64,
    /// The path that it completes.
    path: u32,
}

/// A way from the start through a set of stops.
#[derive(Clone, Copy)]
struct Path {
    state: State,
    set: Set,
    node: u16,
    /// Whether the vehicle reloaded on its way to the node.
    is_reloaded: bool,
    is_dominated: bool,
    parent: u32,
    /// The path before it that has the same set and node.
    alike: u32,
}

/// A dynamic programme over sets, in order of their size.
pub struct Listing<'a> {
    fleet: &'a Fleet,
    kind: usize,
    paths: Vec<Path>,
    /// The counters of each path, in runs of `stride`.
    counters: Vec<i64>,
    stride: usize,
    /// How many paths have been extended.
    done: usize,
    /// The last path with each set and node, among those one stop longer than the next to extend.
    latest: HashMap<(Set, u16), u32>,
    columns: Vec<Column>,
    column_of: HashMap<Set, usize>,
    /// For each stop: those that may not come before it, and those that must be on its route.
    rules: Vec<(Set, Set)>,
}

impl<'a> Listing<'a> {
    pub fn new(fleet: &'a Fleet, kind: usize) -> Self {
        let (costing, mut paths, mut counters) = (fleet.costing(kind), Vec::new(), Vec::new());
        let node = costing.vehicle.start as u16;
        for last in fleet.day.distinct_releases(fleet.stops.iter().copied()) {
            costing.depart(last, |state| {
                let (is_reloaded, is_dominated) = (false, false);
                paths.push(Path {
                    state,
                    set: 0,
                    node,
                    is_reloaded,
                    is_dominated,
                    parent: NONE,
                    alike: NONE,
                });
                counters.extend(costing.first_counters(last));
            });
        }
        let rule = |&stop: &usize| {
            let set = |nodes: &[usize]| set_of(fleet, nodes.iter().copied());
            (set(&fleet.successors[stop]), set(&fleet.day.partners[stop]))
        };
        Self {
            fleet,
            kind,
            counters,
            stride: costing.first_counters(0).count(),
            paths,
            done: 0,
            latest: HashMap::new(),
            columns: Vec::new(),
            column_of: HashMap::new(),
            rules: fleet.stops.iter().map(rule).collect(),
        }
    }

    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// The route of a column.
    pub fn route(&self, column: &Column) -> Route {
        let at = |index: u32| Some(&self.paths[index as usize]).filter(|path| path.set != 0);
        let start = self.fleet.kinds[self.kind].vehicle.start;
        let back = std::iter::successors(at(column.path), |path| at(path.parent));
        let calls =
            |path: &Path| [path.node.into()].into_iter().chain(path.is_reloaded.then_some(start));
        let back: Vec<_> = back.flat_map(calls).collect();
        self.fleet.route(self.kind, back.into_iter().rev())
    }

    pub fn bytes(&self) -> usize {
        (size_of::<Path>() + 24) * self.paths.len()
            + 8 * self.counters.len()
            + 100 * self.columns.len()
    }

    /// Goes on to the end, unless that takes more than `memory` bytes. The cutoff may only fall.
    pub fn complete(
        &mut self,
        cutoff: Cutoff,
        memory: usize,
        search: &mut Search,
    ) -> Result<bool, Halt> {
        let mut buffers = Buffers::default();
        while let Some(&path) = self.paths.get(self.done) {
            if self.bytes() > memory || self.paths.len() > MOST_PATHS {
                return Ok(false);
            }
            let index = self.done;
            self.done += 1;
            if index > 0 && self.paths[index - 1].set.count_ones() < path.set.count_ones() {
                self.latest.clear();
            }
            let mut work = 2;
            if !path.is_dominated {
                work += 40 + self.expand(index, cutoff, &mut buffers, search)?;
            }
            search.charge(work)?;
        }
        Ok(true)
    }

    /// Takes a path to the end, to each next stop, and to each of those by way of a reload. Returns
    /// the work not yet charged.
    fn expand(
        &mut self,
        index: usize,
        cutoff: Cutoff,
        buffers: &mut Buffers,
        search: &mut Search,
    ) -> Result<usize, Halt> {
        let (fleet, path) = (self.fleet, self.paths[index]);
        let (costing, from) = (fleet.costing(self.kind), usize::from(path.node));
        let mut counters = std::mem::take(&mut buffers.before);
        let restore = |counters: &mut Vec<i64>, all: &[i64], stride: usize| {
            counters.clear();
            counters.extend(&all[index * stride..][..stride]);
        };
        restore(&mut counters, &self.counters, self.stride);
        let parent = Path { parent: index as u32, is_reloaded: false, ..path };
        let mut work = self.extend(parent, &counters, cutoff, buffers);
        // A trip can end only once it holds the partners of its stops.
        let is_whole = path.set != 0 && members(path.set).all(|k| self.rules[k].1 & !path.set == 0);
        if is_whole && costing.count(&mut counters, from, Next::End).is_ok() {
            costing.extend(path.state, from, Next::End, |last| {
                self.list(Column {
                    kind: self.kind,
                    set: path.set,
                    value: costing.finish(last),
                    path: index as u32,
                });
            });
        }
        if is_whole && costing.vehicle.reloads > 0 {
            let left = (0..fleet.stops.len()).filter(|member| path.set >> member & 1 == 0);
            for last in fleet.day.distinct_releases(left.map(|member| fleet.stops[member])) {
                restore(&mut counters, &self.counters, self.stride);
                if costing.count(&mut counters, from, Next::Reload(last)).is_ok() {
                    costing.extend(path.state, from, Next::Reload(last), |state| {
                        let node = costing.vehicle.start as u16;
                        let reloaded = Path { state, node, is_reloaded: true, ..parent };
                        work += self.extend(reloaded, &counters, cutoff, buffers);
                    });
                }
                search.charge(std::mem::take(&mut work) + 50)?;
            }
        }
        buffers.before = counters;
        Ok(work)
    }

    fn list(&mut self, column: Column) {
        let place = *self.column_of.entry(column.set).or_insert(self.columns.len());
        match self.columns.get_mut(place) {
            None => self.columns.push(column),
            Some(old) if column.value < old.value => *old = column,
            Some(_) => {}
        }
    }

    /// Adds each stop that can follow `path`, which has the counters `before`. Returns the work.
    fn extend(
        &mut self,
        path: Path,
        before: &[i64],
        cutoff: Cutoff,
        buffers: &mut Buffers,
    ) -> usize {
        let (fleet, Buffers { states, after, .. }) = (self.fleet, buffers);
        let (costing, from) = (fleet.costing(self.kind), usize::from(path.node));
        let mut work = 8 * fleet.stops.len();
        let stops = members(path.set).map(|member| fleet.stops[member]);
        let cutoff = cutoff.map(|(sieve, value)| (sieve, sieve.visited(stops), i128::from(value)));
        let route = (self.kind, Costing::reloads(before));
        for (member, &node) in fleet.stops.iter().enumerate() {
            if path.set & (1 << member | self.rules[member].0) != 0
                || !fleet.kinds[self.kind].serves[node]
            {
                continue;
            }
            states.clear();
            costing.extend(path.state, from, Next::Stop(node), |state| states.push(state));
            if let Some((sieve, visited, value)) = cutoff {
                work += 20 * states.len();
                let so_far = |state: State| (state.label.time, costing.finish(state));
                states.retain(|&state| sieve.bound(route, visited, node, so_far(state)) < value);
            }
            if states.is_empty() {
                continue;
            }
            after.clear();
            after.extend(before);
            let fits = costing.count(after, from, Next::Stop(node)).is_ok();
            work += 15 * fleet.day.loads.dimensions.len();
            for &state in states.iter().filter(|_| fits) {
                let (set, node) = (path.set | 1 << member, node as u16);
                work += 70 + self.keep(Path { state, set, node, ..path }, after);
            }
        }
        work
    }

    /// Adds a path, unless one with the same set and node is as good in its state and each counter.
    /// Returns the work beyond the usual.
    fn keep(&mut self, path: Path, counters: &[i64]) -> usize {
        let is_limited = self.fleet.kinds[self.kind].vehicle.max_duration.is_some();
        let latest = self.latest.entry((path.set, path.node)).or_insert(NONE);
        let (mut index, mut compared) = (*latest, 0usize);
        while let Some(old) = self.paths.get_mut(index as usize) {
            let both = || self.counters[index as usize * self.stride..].iter().zip(counters);
            if old.state.dominates(path.state, is_limited) && both().all(|(old, new)| old <= new) {
                return 8 * compared.saturating_sub(8);
            }
            old.is_dominated |=
                path.state.dominates(old.state, is_limited) && both().all(|(old, new)| new <= old);
            (index, compared) = (old.alike, compared + 1);
        }
        let alike = std::mem::replace(latest, self.paths.len() as u32);
        self.paths.push(Path { alike, ..path });
        self.counters.extend(counters);
        8 * compared.saturating_sub(8)
    }
}

/// Lists that are kept between two expansions, to spare allocations.
#[derive(Default)]
struct Buffers {
    states: Vec<State>,
    /// The counters before and after a step.
    before: Vec<i64>,
    after: Vec<i64>,
}
