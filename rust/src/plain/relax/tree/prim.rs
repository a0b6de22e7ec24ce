//! The hot kernel: Prim's algorithm on a dense matrix of priced arcs.

use multiversion::multiversion;

/// Weights and multipliers stay within this magnitude, so a real arc prices below [`UNREACHED`].
pub const GRID: i32 = 1 << 27;
/// The weight of a missing arc, which prices above [`UNREACHED`] without overflowing.
pub const MISSING: i32 = 1 << 30;
/// Prices from here up belong to missing arcs.
pub const UNREACHED: i32 = 1 << 29;
/// Rows are padded to a multiple of this, so that the vector loop needs no scalar tail.
pub const LANES: usize = 16;

/// The priced graph: arc (i, j) costs `outgoing[i * stride + j] - u[i] - v[j]`.
#[derive(Clone, Debug)]
pub struct ReducedCosts {
    /// The padded length of a row.
    pub stride: usize,
    /// The weights.
    pub outgoing: Vec<i32>,
    /// Their transpose, so that both directions of an edge are read in order.
    pub incoming: Vec<i32>,
    /// The multipliers on leaving each node.
    pub u: Vec<i32>,
    /// The multipliers on entering each node.
    pub v: Vec<i32>,
}

impl ReducedCosts {
    /// The price of arc (`i`, `j`).
    #[inline]
    pub fn arc(&self, i: usize, j: usize) -> i32 {
        self.outgoing[i * self.stride + j] - self.u[i] - self.v[j]
    }
}

/// Prim's working arrays, kept between calls.
#[derive(Clone, Debug)]
pub struct Prim {
    key: Vec<i32>,
    /// `i32::MIN` for a node still outside the tree and `i32::MAX` otherwise: the key is held at
    /// or above it, which replaces a branch.
    floor: Vec<i32>,
    /// The node each customer was attached to.
    pub parent: Vec<u32>,
    /// The customers in the order in which they joined.
    pub order: Vec<usize>,
}

impl Prim {
    /// Arrays for rows of `stride`.
    pub fn new(stride: usize) -> Self {
        Self {
            key: vec![0; stride],
            floor: vec![0; stride],
            parent: vec![0; stride],
            order: Vec::with_capacity(stride),
        }
    }

    /// Begins a tree on customers `1..end` with customer 1.
    pub fn reset(&mut self, end: usize) {
        self.key.fill(i32::MAX);
        self.floor.fill(i32::MAX);
        self.floor[2..end].fill(i32::MIN);
        self.order.clear();
        self.order.push(1);
    }

    /// Attaches up to `count` more customers, each edge in its cheaper direction. Returns the
    /// weight added, or `None` if the customers are not connected.
    pub fn grow(&mut self, reduced: &ReducedCosts, count: usize) -> Option<i64> {
        grow(self, reduced, count)
    }
}

#[multiversion(targets(
    "x86_64+avx512f+avx512vl+avx512bw+avx512dq",
    "x86_64+avx2",
    "x86_64+sse4.1"
))]
fn grow(prim: &mut Prim, reduced: &ReducedCosts, count: usize) -> Option<i64> {
    let stride = reduced.stride;
    let (u, v) = (reduced.u.as_chunks::<LANES>().0, reduced.v.as_chunks::<LANES>().0);
    let mut weight = 0;
    for _ in 0..count {
        let i = *prim.order.last()?;
        let (leave, enter) = (reduced.u[i], reduced.v[i]);
        let outgoing = reduced.outgoing[i * stride..][..stride].as_chunks::<LANES>().0;
        let incoming = reduced.incoming[i * stride..][..stride].as_chunks::<LANES>().0;
        let floors = prim.floor.as_chunks::<LANES>().0;
        let keys = prim.key.as_chunks_mut::<LANES>().0;
        let parents = prim.parent.as_chunks_mut::<LANES>().0;
        let mut least = [i32::MAX; LANES];
        let mut least_at = [0u32; LANES];
        for chunk in 0..stride / LANES {
            let (out, inc, u, v, floor) =
                (outgoing[chunk], incoming[chunk], u[chunk], v[chunk], floors[chunk]);
            let (mut key, mut parent) = (keys[chunk], parents[chunk]);
            for lane in 0..LANES {
                let edge =
                    (out[lane] - leave - v[lane]).min(inc[lane] - enter - u[lane]).max(floor[lane]);
                parent[lane] = if edge < key[lane] { i as u32 } else { parent[lane] };
                key[lane] = key[lane].min(edge);
                least_at[lane] =
                    if key[lane] < least[lane] { chunk as u32 } else { least_at[lane] };
                least[lane] = least[lane].min(key[lane]);
            }
            (keys[chunk], parents[chunk]) = (key, parent);
        }
        let price = least.iter().copied().fold(i32::MAX, i32::min);
        if price >= UNREACHED {
            return None;
        }
        let mut next = u32::MAX;
        for lane in 0..LANES {
            let node = least_at[lane] * LANES as u32 + lane as u32;
            next = next.min(if least[lane] == price { node } else { u32::MAX });
        }
        let next = next as usize;
        (prim.key[next], prim.floor[next]) = (i32::MAX, i32::MAX);
        prim.order.push(next);
        weight += i64::from(price);
    }
    Some(weight)
}
