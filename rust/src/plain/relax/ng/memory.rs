//! What an ng-route remembers (Baldacci, Mingozzi and Roberti 2011).
//!
//! A route may not return to a stop that it remembers. On reaching a node it forgets every stop
//! outside that node's ng-set. A real tour never returns at all, so it is always an ng-route.

use crate::plain::preprocess::{Graph, Network};
use crate::search::{Halt, Search};

/// A subset of one node's ng-set, a bit for each member.
pub type Mask = u16;
/// The largest ng-set: three groups of four bits.
pub const MAX_MEMBERS: usize = 12;
/// A longer cycle would take more members to forbid than it is worth.
const LONGEST_CYCLE: usize = 24;
/// Marks a step to a remembered stop.
pub const BLOCKED: Mask = 1 << 15;

/// The ng-set of each node. A node is not a member of its own.
#[derive(Clone, Debug)]
pub struct NgSets(pub Vec<Vec<usize>>);

impl NgSets {
    /// For each customer, the `size` customers with the shortest round trip that the windows allow.
    pub fn nearest(graph: &Graph, size: usize, search: &mut Search) -> Result<Self, Halt> {
        let time = &search.problem.time;
        let mut sets = Vec::with_capacity(graph.size());
        for i in 0..graph.size() {
            let both_ways = graph.arcs.members(i).filter(|&j| graph.arcs.get(j, i));
            let mut trips: Vec<_> = both_ways.map(|j| (time.at(i, j) + time.at(j, i), j)).collect();
            search.charge(100 + graph.size() + 20 * trips.len())?;
            trips.sort_unstable();
            sets.push(trips.iter().take(size).map(|trip| trip.1).collect());
        }
        Ok(Self(sets))
    }

    /// Forbids the cycles of `routes` that are seen most often for the members that they add,
    /// until about `wanted` are added or every set on the way has `limit`. Returns the number added.
    pub fn forbid_cycles(&mut self, routes: &[Vec<usize>], limit: usize, wanted: usize) -> usize {
        // A stop that a route returns to, and the stops between that do not remember it.
        let mut cycles: Vec<(usize, Vec<usize>)> = Vec::new();
        for route in routes {
            let mut last_seen = vec![None; self.0.len()];
            for (position, &node) in route.iter().enumerate() {
                if let Some(earlier) = last_seen[node]
                    .replace(position)
                    .filter(|earlier| position - earlier <= LONGEST_CYCLE)
                {
                    let mut lacking = route[earlier + 1..position].to_vec();
                    lacking.retain(|&between| !self.0[between].contains(&node));
                    lacking.sort_unstable();
                    lacking.dedup();
                    cycles.push((node, lacking));
                }
            }
        }
        cycles.sort_unstable();
        let mut ranked: Vec<_> = cycles.chunk_by(|a, b| a == b).collect();
        ranked.sort_by(|a, b| (b.len() * a[0].1.len()).cmp(&(a.len() * b[0].1.len())));
        let mut added = 0;
        for (node, between) in ranked.into_iter().map(|same| &same[0]) {
            let lacking: Vec<_> =
                between.iter().copied().filter(|&stop| !self.0[stop].contains(node)).collect();
            if added < wanted
                && lacking.iter().all(|&stop| self.0[stop].len() < limit.min(MAX_MEMBERS))
            {
                added += lacking.len();
                for stop in lacking {
                    self.0[stop].push(*node);
                }
            }
        }
        added
    }
}

/// A network with tables that carry a memory along each arc in three look-ups.
#[derive(Clone, Debug)]
pub struct Transitions {
    /// The arcs.
    pub network: Network,
    /// Where each node's states begin in a table of all (node, memory) states, and their number.
    pub first_state: Vec<usize>,
    /// For each node, 48 rows with a column for each arc: 16 for each group of four bits.
    table: Vec<Mask>,
}

impl Transitions {
    /// The bytes needed for each arc.
    pub const ARC_BYTES: usize =
        48 * size_of::<Mask>() + size_of::<crate::plain::preprocess::OutArc>();

    /// Builds the tables.
    pub fn new(network: Network, sets: &NgSets, search: &mut Search) -> Result<Self, Halt> {
        let mut table = Vec::with_capacity(48 * network.arcs.len());
        let mut first_state = vec![0];
        // For each stop, its place in the current node's set, where that has one.
        let mut place = vec![MAX_MEMBERS + 1; network.size()];
        for (node, members) in sets.0.iter().enumerate() {
            first_state.push(first_state[node] + (1 << members.len()));
            let arcs = network.out(node);
            let (base, width) = (table.len(), arcs.len());
            table.resize(base + 48 * width, 0);
            let rows = &mut table[base..];
            let row_of = |place: usize| {
                if place == MAX_MEMBERS { 0 } else { 16 * (place / 4) + (1 << (place % 4)) }
            };
            members.iter().enumerate().for_each(|(bit, &member)| place[member] = bit);
            place[node] = MAX_MEMBERS;
            for (column, arc) in arcs.iter().enumerate() {
                let kept =
                    sets.0[arc.to].iter().enumerate().map(|(bit, &member)| (member, 1 << bit));
                for (stop, bit) in kept.chain([(arc.to, BLOCKED)]) {
                    if place[stop] <= MAX_MEMBERS {
                        rows[row_of(place[stop]) * width + column] |= bit;
                    }
                }
            }
            for group in 0..members.len().div_ceil(4) {
                for value in 1..16usize {
                    let (row, low) = (16 * group + value, value & value.wrapping_neg());
                    let (a, b) = ((row - low) * width, (16 * group + low) * width);
                    for column in 0..width {
                        rows[row * width + column] = rows[a + column] | rows[b + column];
                    }
                }
            }
            members.iter().chain([&node]).for_each(|&member| place[member] = MAX_MEMBERS + 1);
            search.charge(200 + 80 * width)?;
        }
        Ok(Self { network, first_state, table })
    }

    /// The index of a (node, memory) state.
    #[inline]
    pub fn state(&self, node: usize, memory: Mask) -> usize {
        self.first_state[node] + usize::from(memory)
    }

    /// The memory after each arc out of `node`, or one with [`BLOCKED`] set.
    #[expect(clippy::inline_always, reason = "otherwise it is a call in every hot loop")]
    #[inline(always)]
    pub fn after(&self, node: usize, memory: Mask) -> impl Iterator<Item = Mask> + '_ {
        let first = self.network.first[node];
        let width = self.network.first[node + 1] - first;
        let row = |group: usize| {
            let row = 16 * group + usize::from(memory >> (4 * group) & 15);
            &self.table[48 * first + row * width..][..width]
        };
        row(0).iter().zip(row(1)).zip(row(2)).map(|((a, b), c)| a | b | c)
    }
}
