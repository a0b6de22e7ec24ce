//! The states of one depth of the dynamic programme, grouped by visited set.

use super::resources::Resources;
use super::rules::Rules;
use crate::model::insert;
use crate::search::{Halt, Search};

/// A path: its resources, its last node, and the state of the previous layer that it extends.
#[derive(Clone, Copy, Debug)]
pub struct State<L> {
    pub label: L,
    pub parent: u32,
    pub node: u16,
}

/// A state on its way into the next layer.
#[derive(Clone, Copy, Debug)]
pub struct Candidate<L> {
    pub state: State<L>,
    /// A bound, on the grid of the multipliers, on every tour that begins with it.
    pub bound: i64,
    /// Its parent's group and then, once grouped, its own.
    pub group: u32,
}

/// The states that share a visited set.
#[derive(Clone, Copy, Debug)]
pub struct Group {
    hash: u64,
    /// The multipliers not yet collected.
    pub unvisited_sum: i64,
    /// One past the index of its last state.
    pub end: u32,
}

/// Children with the same set and last node all come from one group, so dominance needs no
/// look-up, and only the survivors are ever hashed. In a `SMALL` layer a set is one word.
#[derive(Clone, Debug)]
pub struct Layer<L, const SMALL: bool> {
    pub groups: Vec<Group>,
    pub states: Vec<State<L>>,
    words: usize,
    sets: Vec<u64>,
}

const VACANT: u32 = u32::MAX;

/// A fixed pseudo-random key for each node (the `SplitMix64` finaliser).
#[inline]
fn key(node: u16) -> u64 {
    let x = (u64::from(node) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let x = (x ^ x >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ x >> 31
}

impl<L: Resources, const SMALL: bool> Layer<L, SMALL> {
    /// The layer of the source alone.
    pub fn root(rules: &Rules) -> Self {
        let sets = rules.root();
        let state =
            State { label: L::root(&rules.frame), parent: 0, node: rules.frame.source as u16 };
        Self {
            groups: vec![Group { hash: 0, unvisited_sum: rules.fixed.total, end: 1 }],
            states: vec![state],
            words: sets.len(),
            sets,
        }
    }

    /// The bytes that each unit of width takes in two layers and the candidates between them.
    pub fn bytes_per_state(n: usize) -> usize {
        2 * (size_of::<State<L>>() + size_of::<Group>() + 8 * n.div_ceil(64))
            + 2 * size_of::<Candidate<L>>()
            + 16
    }

    /// The visited set of a group.
    #[inline]
    pub fn set(&self, group: usize) -> &[u64] {
        let words = if SMALL { 1 } else { self.words };
        &self.sets[group * words..][..words]
    }

    /// Becomes the layer of `candidates`, which extend `previous`. `table` is working space.
    pub fn fill(
        &mut self,
        previous: &Self,
        candidates: &mut [Candidate<L>],
        rules: &Rules,
        table: &mut Vec<u32>,
        search: &mut Search,
    ) -> Result<(), Halt> {
        self.groups.clear();
        self.sets.clear();
        self.states.clear();
        let slots = (2 * candidates.len()).next_power_of_two();
        table.clear();
        table.resize(slots, VACANT);
        let work = 25 + 3 * self.words + (candidates.len() / 2000).min(60);
        for candidate in candidates.iter_mut() {
            search.charge(work)?;
            let (parent, node) = (candidate.group as usize, usize::from(candidate.state.node));
            let hash = previous.groups[parent].hash ^ key(candidate.state.node);
            let fresh = self.sets.len();
            self.sets.extend_from_slice(previous.set(parent));
            insert(&mut self.sets[fresh..], rules.frame.bit[node]);
            let mut slot = hash as usize & (slots - 1);
            // Equal hashes are not trusted: the sets themselves are compared.
            while let Some(group) = self.groups.get(table[slot] as usize)
                && (group.hash != hash
                    || self.set(table[slot] as usize).iter().ne(self.set(self.groups.len())))
            {
                slot = (slot + 1) & (slots - 1);
            }
            if table[slot] == VACANT {
                table[slot] = self.groups.len() as u32;
                let unvisited_sum = previous.groups[parent].unvisited_sum - rules.fixed.each[node];
                self.groups.push(Group { hash, unvisited_sum, end: 0 });
            } else {
                self.sets.truncate(fresh);
            }
            candidate.group = table[slot];
            self.groups[candidate.group as usize].end += 1;
            self.states.push(candidate.state);
        }
        let mut first = 0;
        for group in &mut self.groups {
            first += std::mem::replace(&mut group.end, first);
        }
        for candidate in candidates.iter() {
            search.charge(10)?;
            let group = &mut self.groups[candidate.group as usize];
            self.states[group.end as usize] = candidate.state;
            group.end += 1;
        }
        Ok(())
    }
}
