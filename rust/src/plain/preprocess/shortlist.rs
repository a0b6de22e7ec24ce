//! Picks each node's most promising arcs.

/// Keeps the lowest-scored few of the arcs shown to it.
#[derive(Clone, Debug)]
pub struct Shortlist {
    width: usize,
    /// For each node, its best arcs out and then its best arcs in, in rising order of score.
    lists: Vec<Vec<(f64, usize)>>,
    worst: Vec<f64>,
}

impl Shortlist {
    /// Room for `width` arcs out of and into each of `n` nodes.
    pub fn new(n: usize, width: usize) -> Self {
        Self {
            width,
            lists: (0..2 * n).map(|_| Vec::with_capacity(width + 1)).collect(),
            worst: vec![f64::INFINITY; 2 * n],
        }
    }

    /// Considers arc (`i`, `j`).
    #[inline]
    pub fn consider(&mut self, i: usize, j: usize, score: f64) {
        for (list, other) in [(2 * i, j), (2 * j + 1, i)] {
            if score < self.worst[list] {
                let entries = &mut self.lists[list];
                entries.insert(entries.partition_point(|entry| entry.0 <= score), (score, other));
                entries.truncate(self.width);
                if entries.len() == self.width {
                    self.worst[list] = entries[self.width - 1].0;
                }
            }
        }
    }

    /// The nodes kept after `i`, best first.
    pub fn successors(&self, i: usize) -> impl Iterator<Item = usize> + '_ {
        self.lists[2 * i].iter().map(|entry| entry.1)
    }

    /// The nodes kept before `j`, best first.
    pub fn predecessors(&self, j: usize) -> impl Iterator<Item = usize> + '_ {
        self.lists[2 * j + 1].iter().map(|entry| entry.1)
    }
}
