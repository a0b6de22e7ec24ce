//! Sets of nodes as words of bits.

/// Whether `set` holds `node`.
#[inline]
pub fn contains(set: &[u64], node: usize) -> bool {
    set[node / 64] >> (node % 64) & 1 == 1
}

/// Adds `node` to `set`.
#[inline]
pub fn insert(set: &mut [u64], node: usize) {
    set[node / 64] |= 1 << (node % 64);
}

/// The members of a set given word by word, in ascending order.
#[inline]
pub fn ones(words: impl IntoIterator<Item = u64>) -> impl Iterator<Item = usize> {
    let mut words = words.into_iter();
    let (mut word, mut end) = (0u64, 0);
    std::iter::from_fn(move || {
        while word == 0 {
            word = words.next()?;
            end += 64;
        }
        let member = end - 64 + word.trailing_zeros() as usize;
        word &= word - 1;
        Some(member)
    })
}

/// A relation on the nodes: one set for each.
#[derive(Clone, Debug)]
pub struct BitMatrix {
    words: usize,
    bits: Vec<u64>,
}

impl BitMatrix {
    /// The empty relation on `n` nodes.
    pub fn new(n: usize) -> Self {
        let words = n.div_ceil(64);
        Self { words, bits: vec![0; n * words] }
    }

    /// The set of node `i`.
    #[inline]
    pub fn row(&self, i: usize) -> &[u64] {
        &self.bits[i * self.words..(i + 1) * self.words]
    }

    /// Every set, one after another.
    #[inline]
    pub fn rows(&self) -> &[u64] {
        &self.bits
    }

    /// The members of the set of node `i`.
    #[inline]
    pub fn members(&self, i: usize) -> impl Iterator<Item = usize> + '_ {
        ones(self.row(i).iter().copied())
    }

    /// Whether `j` is in the set of `i`.
    #[inline]
    pub fn get(&self, i: usize, j: usize) -> bool {
        self.bits[i * self.words + j / 64] >> (j % 64) & 1 == 1
    }

    /// Puts `j` in the set of `i`.
    #[inline]
    pub fn set(&mut self, i: usize, j: usize) {
        self.bits[i * self.words + j / 64] |= 1 << (j % 64);
    }

    /// Takes `j` out of the set of `i`.
    #[inline]
    pub fn clear(&mut self, i: usize, j: usize) {
        self.bits[i * self.words + j / 64] &= !(1 << (j % 64));
    }

    /// Adds the set of `source` to the set of `target`.
    pub fn absorb(&mut self, target: usize, source: usize) {
        for word in 0..self.words {
            self.bits[target * self.words + word] |= self.bits[source * self.words + word];
        }
    }

    /// The relation on `n` nodes with each pair reversed.
    #[must_use]
    pub fn transposed(&self, n: usize) -> Self {
        let mut transposed = Self::new(n);
        (0..n).for_each(|i| self.members(i).for_each(|j| transposed.set(j, i)));
        transposed
    }

    /// Keeps only the pairs that `other` has too.
    pub fn intersect(&mut self, other: &Self) {
        self.bits.iter_mut().zip(&other.bits).for_each(|(word, other)| *word &= other);
    }

    /// Adds the pairs that `other` has.
    pub fn unite(&mut self, other: &Self) {
        self.bits.iter_mut().zip(&other.bits).for_each(|(word, other)| *word |= other);
    }

    /// The number of pairs in the relation.
    pub fn count(&self) -> usize {
        self.bits.iter().map(|word| word.count_ones() as usize).sum()
    }
}
