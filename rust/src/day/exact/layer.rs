//! The states of the programme that have closed the same number of stops.

use crate::route::Label;

const EMPTY: u32 = u32::MAX;

/// The order in which a beam keeps states.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank(pub i64, pub i64);

/// A path from the start. Its key, which holds its closed stops and its loads, is kept beside it.
#[derive(Clone, Copy, Debug, Default)]
pub struct State {
    pub label: Label,
    pub travel: i64,
    /// The duals still to be had, and a bound on the value of any tour that begins so, in cells.
    pub duals: i64,
    pub bound: i64,
    pub rank: Rank,
    /// Its parent's place in the trail.
    pub parent: u32,
    pub node: u32,
}

/// States that none of the others dominates, as far as the width allows.
#[derive(Clone, Debug, Default)]
pub struct Layer {
    words: usize,
    stride: usize,
    width: usize,
    /// Whether less travel counts between states of equal cost.
    breaks_ties: bool,
    states: Vec<State>,
    keys: Vec<u64>,
    /// Chains of the states whose closed sets and nodes hash alike. A dominated state leaves its
    /// chain, and has [`EMPTY`] for its node.
    heads: Vec<u32>,
    next: Vec<u32>,
    /// The rank from which states are dropped, and the least bound among those that were.
    barred: Option<Rank>,
    pub dropped: Option<i64>,
}

impl Layer {
    pub fn new(words: usize, dimensions: usize, width: usize, breaks_ties: bool) -> Self {
        Self { words, stride: words + 2 * dimensions, width, breaks_ties, ..Self::default() }
    }

    pub fn bytes(&self) -> usize {
        size_of::<State>() * self.states.capacity()
            + 8 * self.keys.capacity()
            + 4 * (self.heads.capacity() + self.next.capacity())
    }

    /// Each state with its key.
    pub fn states(&self) -> impl Iterator<Item = (&State, &[u64])> {
        let all = self.states.iter().zip(self.keys.chunks_exact(self.stride));
        all.filter(|(state, _)| state.node != EMPTY)
    }

    fn key(&self, index: usize) -> &[u64] {
        &self.keys[index * self.stride..][..self.stride]
    }

    fn slot(&self, node: u32, key: &[u64]) -> usize {
        let mix = |hash: u64, &word: &u64| {
            (hash.rotate_left(26) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15)
        };
        let hash = mix(key[..self.words].iter().fold(mix(0, &node.into()), mix), &0);
        (hash >> (64 - self.heads.len().trailing_zeros())) as usize
    }

    fn dominates(&self, (a, a_key): (&State, &[u64]), (b, b_key): (&State, &[u64])) -> bool {
        a.label.dominates(b.label, self.breaks_ties && a.travel > b.travel)
            && a_key[self.words..].iter().zip(&b_key[self.words..]).all(|(a, b)| a <= b)
    }

    fn drop_bound(&mut self, bound: i64) {
        self.dropped = Some(self.dropped.map_or(bound, |least| least.min(bound)));
    }

    /// Adds a state unless it is dominated or barred, and returns the work.
    pub fn add(&mut self, state: State, key: &[u64]) -> usize {
        if self.barred.is_some_and(|barred| state.rank >= barred) {
            self.drop_bound(state.bound);
            return 1;
        }
        let mut work = 5 * self.heads.len().max(256).ilog2() as usize;
        if self.states.len() >= self.width.saturating_mul(2) {
            work += self.trim();
            work += self.rehash(self.heads.len());
        } else if self.states.len() >= self.heads.len() {
            work += self.rehash((4 * self.heads.len()).max(16));
        }
        let slot = self.slot(state.node, key);
        let (mut previous, mut index) = (EMPTY, self.heads[slot]);
        while index != EMPTY {
            let at = index as usize;
            let (old, after) = ((&self.states[at], self.key(at)), self.next[at]);
            work += 12;
            let is_rival = old.0.node == state.node
                && old.1.iter().zip(key).take(self.words).all(|(a, b)| a == b);
            if is_rival && self.dominates(old, (&state, key)) {
                return work;
            } else if is_rival && self.dominates((&state, key), old) {
                self.states[at].node = EMPTY;
                *self.next.get_mut(previous as usize).unwrap_or(&mut self.heads[slot]) = after;
            } else {
                previous = index;
            }
            index = after;
        }
        self.next.push(std::mem::replace(&mut self.heads[slot], self.states.len() as u32));
        self.states.push(state);
        self.keys.extend_from_slice(key);
        work
    }

    fn rehash(&mut self, size: usize) -> usize {
        self.heads.clear();
        self.heads.resize(size, EMPTY);
        self.next.resize(self.states.len(), EMPTY);
        for index in 0..self.states.len() {
            let node = self.states[index].node;
            if node != EMPTY {
                let slot = self.slot(node, self.key(index));
                self.next[index] = std::mem::replace(&mut self.heads[slot], index as u32);
            }
        }
        10 * self.states.len()
    }

    /// Keeps only the best states that fit the width, and returns the work. It spoils the chains.
    pub fn trim(&mut self) -> usize {
        let count = self.states.len();
        if count <= self.width {
            return 0;
        }
        let mut ranks: Vec<_> = self.states().map(|(state, _)| state.rank).collect();
        let mut ties = usize::MAX;
        if ranks.len() > self.width {
            let (better, &mut barred, _) = ranks.select_nth_unstable(self.width);
            ties = better.iter().filter(|&&rank| rank == barred).count();
            self.barred = Some(barred);
        }
        let mut kept = 0;
        for index in 0..count {
            let state = self.states[index];
            let is_tied = self.barred == Some(state.rank) && ties > 0;
            if state.node == EMPTY {
            } else if is_tied || self.barred.is_none_or(|barred| state.rank < barred) {
                ties -= usize::from(is_tied);
                self.states[kept] = state;
                self.keys.copy_within(
                    index * self.stride..(index + 1) * self.stride,
                    kept * self.stride,
                );
                kept += 1;
            } else {
                self.drop_bound(state.bound);
            }
        }
        self.states.truncate(kept);
        self.keys.truncate(kept * self.stride);
        30 * count
    }
}
