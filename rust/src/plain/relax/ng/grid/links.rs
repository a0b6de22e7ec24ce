//! Arcs as shuffles of a cell's lanes.
//!
//! A path that may remember only `M` at `j` cannot have remembered, at the node before, `j` itself
//! or a member of `j`'s ng-set outside `M`. So each lane at `j` draws on just one lane there.

use super::table::{Cell, LANE_BITS, LANES, Table};
use crate::model::BitMatrix;
use crate::plain::preprocess::Direction;
use crate::plain::relax::Assignment;
use crate::plain::relax::ng::NgSets;
use crate::search::{Halt, Search};

/// The largest ng-set, whose memories fit a byte.
pub const MAX_MEMBERS: usize = 8;
/// A one in the byte of each lane.
const EACH: u64 = u64::MAX / 0xff;
/// For each of the first members, the lanes that may not remember it.
const BANS: [u64; LANE_BITS as usize] = [0x00ff_00ff_00ff_00ff, 0x0000_ffff_0000_ffff, 0xffff_ffff];

/// What an arc does to a cell.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
pub struct Shuffle {
    /// The two bytes that each lane draws on.
    pub bytes: [u8; 2 * LANES],
    /// What each lane loses: the arc's weight, or everything where the arc is barred.
    pub loss: Cell,
}

/// An arc from one plane of a node into one plane of another.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub from: usize,
    /// The index of tick 0 of the plane that it reads, and that plane's last tick.
    pub first: i64,
    pub last: i64,
    /// Leaving at tick `k` arrives at tick `k + lag`, rounded down.
    pub lag: i64,
    pub source_plane: usize,
    pub plane: usize,
}

/// The links into every node. A plane has only those that no plane of fewer members has: it takes
/// the rest of its gains from those planes.
#[derive(Clone, Debug)]
pub struct Links {
    /// By node, and then by plane.
    pub all: Vec<Link>,
    pub shuffles: Vec<Shuffle>,
    /// Where each plane's links begin, and where each node's planes begin in that list.
    starts: Vec<usize>,
    planes: Vec<usize>,
}

impl Links {
    /// The links of `arcs`, which weigh only what they do above `duals`.
    pub fn new(
        arcs: &BitMatrix,
        direction: Direction,
        sets: &NgSets,
        table: &Table,
        duals: &Assignment,
        search: &mut Search,
    ) -> Result<Self, Halt> {
        let (n, time, weights) = (table.tracks.len(), &search.problem.time, search.weights());
        let transposed = (direction == Direction::Forward).then(|| arcs.transposed(n));
        let tails = transposed.as_ref().unwrap_or(arcs);
        let count = arcs.count() * 3 / 2;
        let mut links = Self {
            all: Vec::with_capacity(count),
            shuffles: Vec::with_capacity(count),
            starts: vec![0],
            planes: Vec::with_capacity(n),
        };
        // Each stop's bit in the memory at the head. The head's own is one that no memory has.
        let mut place = vec![0; n];
        for (head, track) in table.tracks.iter().enumerate() {
            sets.0[head].iter().enumerate().for_each(|(bit, &member)| place[member] = 1 << bit);
            place[head] = 1 << MAX_MEMBERS;
            links.planes.push(links.starts.len() - 1);
            let mut work = 30;
            for plane in 0..track.planes() {
                for tail in tails.members(head) {
                    let shared =
                        sets.0[tail].iter().fold(place[tail], |all, &stop| all | place[stop]);
                    let memory = plane << LANE_BITS;
                    work += 8;
                    if memory & !shared != 0 || place[tail] & !memory >= LANES {
                        continue;
                    }
                    let (source, (i, j)) = (&table.tracks[tail], direction.orient(tail, head));
                    let link = Link {
                        from: tail,
                        first: 0,
                        last: source.last,
                        lag: table.grain.ticks(source.origin + time.at(i, j) - track.origin),
                        source_plane: 0,
                        plane,
                    };
                    // A byte for each lane: all ones where the lane bans a stop in that place.
                    let bans = |place: usize| match place & !memory {
                        0 => 0,
                        place => {
                            BANS.get(place.trailing_zeros() as usize).copied().unwrap_or(u64::MAX)
                        }
                    };
                    let mut before = source.everything as u64 * EACH;
                    for (bit, &stop) in sets.0[tail].iter().enumerate() {
                        before &= !(bans(place[stop]) & EACH << bit);
                    }
                    let weight = weights.at(i, j) - duals.leave[i] - duals.enter[j];
                    let weight = weight << table.grain.shift >> table.grain.unit;
                    links.add(
                        link,
                        table,
                        before,
                        !bans(place[tail]),
                        weight.min(u16::MAX.into()) as u16,
                    );
                    work += 40;
                }
                links.starts.push(links.all.len());
            }
            sets.0[head].iter().chain([&head]).for_each(|&stop| place[stop] = 0);
            search.charge(work)?;
        }
        Ok(links)
    }

    /// Adds a link for each plane that the `open` lanes draw on. `before` is the memory that each
    /// lane allows at the tail.
    fn add(&mut self, link: Link, table: &Table, before: u64, mut open: u64, weight: u16) {
        let before = before.to_le_bytes();
        let mut bytes = [0; 2 * LANES];
        for (pair, memory) in bytes.chunks_exact_mut(2).zip(before) {
            pair.copy_from_slice(
                &(u16::from(memory % LANES as u8) * 0x0202 + 0x0100).to_le_bytes(),
            );
        }
        while open != 0 {
            let source_plane = before[open.trailing_zeros() as usize / 8] >> LANE_BITS;
            let same =
                before.map(|memory| if memory >> LANE_BITS == source_plane { u8::MAX } else { 0 });
            let taken = open & u64::from_le_bytes(same);
            open &= !taken;
            let loss = taken.to_le_bytes().map(|taken| if taken == 0 { u16::MAX } else { weight });
            let (shuffle, source_plane) = (Shuffle { bytes, loss }, usize::from(source_plane));
            let first = table.tracks[link.from].cell(source_plane, 0) as i64;
            self.all.push(Link { first, source_plane, ..link });
            self.shuffles.push(shuffle);
        }
    }

    /// The indices of the links into some planes of a node.
    #[inline]
    pub fn of(&self, node: usize, planes: std::ops::Range<usize>) -> std::ops::Range<usize> {
        self.starts[self.planes[node] + planes.start]..self.starts[self.planes[node] + planes.end]
    }
}
