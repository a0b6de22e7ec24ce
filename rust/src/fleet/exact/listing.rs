//! The best route of one kind of vehicle for every set of stops that it can serve.

use std::collections::HashMap;

use super::{Set, members, set_of};
use crate::fleet::Fleet;
use crate::fleet::bound::Sieve;
use crate::route::Label;
use crate::search::{Halt, Search};

const NONE: u32 = u32::MAX;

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
    label: Label,
    set: Set,
    node: usize,
    parent: u32,
    /// The path before it that has the same set and node.
    rival: u32,
    is_dominated: bool,
}

/// A dynamic programme over sets, in order of their size.
pub struct Listing<'a> {
    fleet: &'a Fleet,
    kind: usize,
    paths: Vec<Path>,
    /// For each path and dimension, the most by which the load has exceeded that at the start.
    peaks: Vec<i64>,
    /// How many paths have been extended.
    done: usize,
    /// The last path with each set and node, among those one stop longer than the next to extend.
    latest: HashMap<(Set, usize), u32>,
    columns: Vec<Column>,
    column_of: HashMap<Set, usize>,
    /// For each stop: those that may not come before it, and those that must be on its route.
    rules: Vec<(Set, Set)>,
}

impl<'a> Listing<'a> {
    pub fn new(fleet: &'a Fleet, kind: usize) -> Self {
        let (mut paths, node) = (Vec::new(), fleet.kinds[kind].vehicle.start);
        fleet.costing(kind).depart(|label| {
            paths.push(Path {
                label,
                set: 0,
                node,
                parent: NONE,
                rival: NONE,
                is_dominated: false,
            });
        });
        let rule = |&stop: &usize| {
            let set = |nodes: &[usize]| set_of(fleet, nodes.iter().copied());
            (set(&fleet.successors[stop]), set(&fleet.day.partners[stop]))
        };
        Self {
            fleet,
            kind,
            peaks: vec![0; paths.len() * fleet.day.loads.dimensions.len()],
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

    /// The stops of a column, in order.
    pub fn stops(&self, column: &Column) -> Vec<usize> {
        let at = |index: u32| Some(&self.paths[index as usize]).filter(|path| path.set != 0);
        let back = std::iter::successors(at(column.path), |path| at(path.parent));
        let mut stops: Vec<_> = back.map(|path| path.node).collect();
        stops.reverse();
        stops
    }

    pub fn bytes(&self) -> usize {
        (size_of::<Path>() + 24) * self.paths.len()
            + 8 * self.peaks.len()
            + 100 * self.columns.len()
    }

    /// Goes on to the end, unless that takes more than `memory` bytes. The cutoff may only fall.
    pub fn complete(
        &mut self,
        cutoff: Cutoff,
        memory: usize,
        search: &mut Search,
    ) -> Result<bool, Halt> {
        let (mut labels, mut peaks) = (Vec::new(), Vec::new());
        while let Some(&path) = self.paths.get(self.done) {
            // Past this size, growing a table would overrun a deadline.
            if self.bytes() > memory.min(1 << 26) {
                return Ok(false);
            }
            let index = self.done;
            self.done += 1;
            if index > 0 && self.paths[index - 1].set.count_ones() < path.set.count_ones() {
                self.latest.clear();
            }
            let mut work = 2;
            if !path.is_dominated {
                self.finish(index);
                work += 40 + self.extend(index, cutoff, &mut labels, &mut peaks);
            }
            search.charge(work)?;
        }
        Ok(true)
    }

    /// Takes a path to the end, if it holds the partners of its stops.
    fn finish(&mut self, index: usize) {
        let (Path { label, set, node, .. }, kind) = (self.paths[index], self.kind);
        if set == 0 || members(set).any(|member| self.rules[member].1 & !set != 0) {
            return;
        }
        let costing = self.fleet.costing(kind);
        costing.step(label, node, costing.vehicle.end, |label| {
            let value = costing.finish(label) + self.fleet.kinds[kind].fixed;
            let column = Column { kind, set, value, path: index as u32 };
            let place = *self.column_of.entry(set).or_insert(self.columns.len());
            match self.columns.get_mut(place) {
                None => self.columns.push(column),
                Some(old) if value < old.value => *old = column,
                Some(_) => {}
            }
        });
    }

    /// Adds each stop that can come next, and returns the work done.
    fn extend(
        &mut self,
        index: usize,
        cutoff: Cutoff,
        labels: &mut Vec<Label>,
        peaks: &mut Vec<i64>,
    ) -> usize {
        let (fleet, path) = (self.fleet, self.paths[index]);
        let (costing, dimensions) = (fleet.costing(self.kind), &fleet.day.loads.dimensions);
        let mut work = 8 * fleet.stops.len();
        let stops = members(path.set).map(|member| fleet.stops[member]);
        let cutoff = cutoff.map(|(sieve, value)| (sieve, sieve.visited(stops), i128::from(value)));
        for (member, &node) in fleet.stops.iter().enumerate() {
            let set = path.set | 1 << member;
            if path.set & (1 << member | self.rules[member].0) != 0
                || !fleet.kinds[self.kind].serves[node]
            {
                continue;
            }
            labels.clear();
            costing.step(path.label, path.node, node, |label| labels.push(label));
            if let Some((sieve, before, value)) = cutoff {
                work += 20 * labels.len();
                labels
                    .retain(|new| sieve.bound(self.kind, before, node, new.time, new.cost) < value);
            }
            if labels.is_empty() {
                continue;
            }
            // More stops only add to the load at the start, so a path over the limit stays so.
            peaks.clear();
            let before = &self.peaks[index * dimensions.len()..];
            let mut limits = dimensions.iter().zip(before).zip(&costing.vehicle.capacity);
            let fits = limits.all(|((of, &peak), &limit)| {
                let sum = |all: &[i64]| members(set).map(|k| all[fleet.stops[k]]).sum::<i64>();
                let delivered = sum(&of.delivery);
                let peak = peak.max(sum(&of.gain) - delivered);
                peaks.push(peak);
                delivered + peak <= limit
            });
            work += 15 * dimensions.len();
            for &label in labels.iter().filter(|_| fits) {
                self.keep(Path { label, set, node, parent: index as u32, ..path }, peaks);
                work += 70;
            }
        }
        work
    }

    /// Adds a path, unless one with the same set and node is as good in time, cost and load.
    fn keep(&mut self, path: Path, peaks: &[i64]) {
        let latest = self.latest.entry((path.set, path.node)).or_insert(NONE);
        let mut rival = *latest;
        while let Some(old) = self.paths.get_mut(rival as usize) {
            let both = || self.peaks[rival as usize * peaks.len()..].iter().zip(peaks);
            if old.label.dominates(path.label, false) && both().all(|(old, new)| old <= new) {
                return;
            }
            old.is_dominated |=
                path.label.dominates(old.label, false) && both().all(|(old, new)| new <= old);
            rival = old.rival;
        }
        let rival = std::mem::replace(latest, self.paths.len() as u32);
        self.paths.push(Path { rival, ..path });
        self.peaks.extend(peaks);
    }
}
