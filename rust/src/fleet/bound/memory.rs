//! What an ng-route remembers of the stops that it has visited, and what that means for each arc.

use std::ops::BitOr;

use super::network::{LANES, Network};
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// The most other stops that are remembered at one stop.
pub const MOST: usize = 12;
/// The bit that stands for all arcs on which what a label remembers makes no difference.
pub const OTHERS: u64 = 1 << 63;

/// The members of a stop's neighbourhood that a label there remembers.
pub type Mask = u16;

/// The union of a value for each member of a mask.
#[derive(Clone, Copy)]
pub struct Union<T>([[T; 16]; MOST / 4]);

impl<T: Copy + Default + BitOr<Output = T>> Union<T> {
    fn new(value: impl Fn(usize) -> T) -> Self {
        let mut tables = [[T::default(); 16]; MOST / 4];
        for (part, table) in tables.iter_mut().enumerate() {
            let values: [T; 4] = std::array::from_fn(|bit| value(4 * part + bit));
            for mask in 1..16usize {
                table[mask] = table[mask & (mask - 1)] | values[mask.trailing_zeros() as usize];
            }
        }
        Self(tables)
    }

    #[inline]
    pub fn of(&self, mask: Mask) -> T {
        let [low, middle, high] = &self.0;
        let mask = usize::from(mask);
        low[mask & 15] | middle[mask >> 4 & 15] | high[mask >> 8 & 15]
    }
}

/// An arc that a label's memory can bar, or after which a label remembers something.
pub struct Link {
    pub to: usize,
    /// The bit of its head at its tail, and that of its tail at its head.
    pub bar: Mask,
    pub tail: Mask,
    /// What is still remembered at its head.
    pub kept: Union<Mask>,
}

/// The arcs out of one stop.
pub struct Exits {
    /// Link `k` has bit `k % 63`.
    pub links: Vec<Link>,
    /// The heads of the links, as words of [`LANES`] bits.
    pub linked: Vec<u32>,
    /// The links on which remembering some of these stops makes a difference.
    pub affected: Union<u64>,
}

/// The neighbourhood of each node, which grows to forbid cycles.
pub struct Memory {
    sets: Vec<Vec<usize>>,
    /// Those that have been worked out since the sets last changed.
    exits: Vec<Exits>,
}

impl Memory {
    /// Each stop remembers the `size` nearest that a route could visit both before and after it.
    /// Any two stops that remember the same one need a link, so no stop is remembered by very many.
    pub fn new(network: &Network, size: usize) -> Self {
        let mut holders = vec![0; network.fleet.neighbours.len()];
        let near = |(stop, near): (usize, &Vec<usize>)| {
            let is_wanted = |&other: &usize| {
                network.has_arc(stop, other)
                    && network.has_arc(other, stop)
                    && holders[other] < TUNING.fleet_bound.holders
            };
            let set: Vec<_> = near.iter().copied().filter(is_wanted).take(size).collect();
            set.iter().for_each(|&other| holders[other] += 1);
            set
        };
        Self {
            sets: network.fleet.neighbours.iter().enumerate().map(near).collect(),
            exits: vec![],
        }
    }

    /// The same neighbourhoods, for another network.
    pub fn without_exits(&self) -> Self {
        Self { sets: self.sets.clone(), exits: Vec::new() }
    }

    /// The bit of `stop` in the masks at `at`, or zero if it is forgotten there.
    pub fn bit(&self, at: usize, stop: usize) -> Mask {
        self.sets[at].iter().position(|&member| member == stop).map_or(0, |place| 1 << place)
    }

    /// Whether `stops` return to a stop only after forgetting it.
    pub fn allows(&self, stops: &[u16]) -> bool {
        !cycles(stops).any(|(stop, mut between)| between.all(|at| self.bit(at, stop) != 0))
    }

    /// Forbids each cycle of `stops` round at most `size` others, if no neighbourhood then has more
    /// members than that. It says whether there was one.
    pub fn forbid(&mut self, stops: &[u16], size: usize) -> bool {
        let mut has_grown = false;
        for (stop, between) in cycles(stops) {
            let has_room = |at: usize| self.sets[at].len() < size || self.bit(at, stop) != 0;
            if between.clone().count() <= size && between.clone().all(has_room) {
                for at in between {
                    if self.bit(at, stop) == 0 {
                        self.sets[at].push(stop);
                        self.exits.clear();
                        has_grown = true;
                    }
                }
            }
        }
        has_grown
    }

    /// The arcs out of each node. `None` if their links take more than an eighth of the memory.
    pub fn exits(
        &mut self,
        network: &Network,
        search: &mut Search,
    ) -> Result<Option<&[Exits]>, Halt> {
        let n = self.sets.len();
        if self.exits.len() < n {
            let mut holders: Vec<_> = (0..n).map(|stop| vec![stop]).collect();
            for (at, set) in self.sets.iter().enumerate() {
                set.iter().for_each(|&stop| holders[stop].push(at));
            }
            let mut links: usize = self.exits.iter().map(|exits| exits.links.len()).sum();
            for from in self.exits.len()..n {
                self.exits.push(self.out(from, &holders, network));
                links += self.exits[from].links.len();
                if links * size_of::<Link>() > search.budget.memory / 8 {
                    self.exits = Vec::new();
                    return Ok(None);
                }
                search.charge(300 + 100 * self.exits[from].links.len())?;
            }
        }
        Ok(Some(&self.exits))
    }

    /// `holders` has each stop, and those at which it is remembered.
    fn out(&self, from: usize, holders: &[Vec<usize>], network: &Network) -> Exits {
        let set = &self.sets[from];
        let (mut links, mut linked) = (Vec::new(), vec![0; network.width / LANES]);
        let mut affected = [0; MOST];
        for &to in set.iter().chain([&from]).flat_map(|&stop| &holders[stop]) {
            if !network.has_arc(from, to) || linked[to / LANES] >> (to % LANES) & 1 == 1 {
                continue;
            }
            linked[to / LANES] |= 1 << (to % LANES);
            let mut kept = [0; MOST];
            for (place, &stop) in set.iter().enumerate() {
                kept[place] = self.bit(to, stop);
                affected[place] |= u64::from(stop == to || kept[place] != 0) << (links.len() % 63);
            }
            let (bar, tail) = (self.bit(from, to), self.bit(to, from));
            links.push(Link { to, bar, tail, kept: Union::new(|k| kept[k]) });
        }
        links.shrink_to_fit();
        Exits { links, linked, affected: Union::new(|place| affected[place]) }
    }
}

/// Each stop that comes again, with those before its next visit.
fn cycles(stops: &[u16]) -> impl Iterator<Item = (usize, impl Iterator<Item = usize> + Clone)> {
    stops.iter().enumerate().filter_map(|(first, stop)| {
        let rest = &stops[first + 1..];
        let between = &rest[..rest.iter().position(|other| other == stop)?];
        Some((usize::from(*stop), between.iter().map(|&at| usize::from(at))))
    })
}
