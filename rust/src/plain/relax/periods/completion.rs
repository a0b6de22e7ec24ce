//! What the programme's duals say of the rest of a route, for the dynamic programme.
//!
//! No arc weighs less than the duals of leaving its tail, of entering its head, and of the cuts
//! that it crosses. So the rest of a route weighs at least the duals of its stops, and of the cuts
//! that it is still sure to cross.

use super::duals::{Duals, SHIFT};
use super::layout::{Layout, Link};
use super::rows::{Crossing, Cut, Row};
use crate::model::{contains, insert, ones};
use crate::plain::preprocess::{Direction, Graph};
use crate::plain::relax::FixedMultipliers;
use crate::search::{Halt, Search};

/// A set of cuts. Those with the least duals are left out if there are more.
pub type Cuts = [u64; 4];
const MOST_CUTS: usize = 8 * size_of::<Cuts>();

/// The duals of a programme in which each node has one copy.
#[derive(Clone, Debug)]
pub struct CutBounds {
    /// The bound on the weight of a tour.
    pub bound: i64,
    /// The duals of leaving and of entering each node, shifted as [`FixedMultipliers`] are.
    pub leave: Vec<i64>,
    /// See `leave`.
    pub enter: Vec<i64>,
    /// For each byte of a set of cuts, the sum of their duals.
    sums: Vec<[i64; 256]>,
    /// For each direction and node.
    roles: [Vec<Roles>; 2],
}

/// The cuts in which a node has each role, for a route that runs in one direction.
#[derive(Clone, Copy, Debug, Default)]
struct Roles {
    near: Cuts,
    far: Cuts,
    /// A tour crosses them after it.
    anchor: Cuts,
    /// It is on the far side, and only blockers offer a way to it around them.
    target: Cuts,
    blocker: Cuts,
}

/// What a visited set leaves to be crossed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ahead {
    /// From anywhere; from anywhere but their far side; and from their near side.
    always: Cuts,
    untouched: Cuts,
    from_near: Cuts,
}

impl CutBounds {
    /// Takes each row with its dual. Only those of nodes and of cuts are used.
    pub fn new(
        mut rows: Vec<(&Row, f64)>,
        layout: &Layout,
        graph: &Graph,
        search: &mut Search,
    ) -> Result<Option<Self>, Halt> {
        let (n, shift) = (graph.size(), FixedMultipliers::new(search.problem).shift);
        // Within the limit, the duals here are exactly those that price the arcs, and sums fit.
        let (grain, limit) = (f64::from(1 << shift), (1u64 << 46.min(35 + shift)) as f64);
        rows.retain(|(row, dual)| {
            row.is_equation() || matches!(row, Row::Cut(_)) && *dual * grain <= -1.0
        });
        rows.sort_by(|a, b| b.0.is_equation().cmp(&a.0.is_equation()).then(a.1.total_cmp(&b.1)));
        rows.truncate(2 * (n - 1) + MOST_CUTS);
        if rows.iter().any(|row| row.1.is_nan() || row.1.abs() * grain > limit) {
            return Ok(None);
        }
        rows.iter_mut().for_each(|row| row.1 = (row.1 * grain).trunc() / grain);
        let mut bounds = Self {
            bound: 0,
            leave: vec![0; n],
            enter: vec![0; n],
            sums: vec![[0; 256]; (rows.len() - 2 * (n - 1)).div_ceil(8)],
            roles: [vec![Roles::default(); n], vec![Roles::default(); n]],
        };
        let mut cuts = 0..;
        for &(row, dual) in &rows {
            let dual = (dual * grain) as i64;
            match row {
                Row::Enter(node) => bounds.enter[*node] = dual,
                Row::Leave(node) => bounds.leave[*node] = dual,
                Row::Cut(cut) => bounds.add(cuts.next().unwrap_or(0), cut, -dual, graph),
                _ => {}
            }
        }
        search.charge(rows.len() * (200 + 10 * n) + 15 * graph.arcs.count())?;
        // Each price of entering moves until the cheapest arc in has a reduced cost of zero.
        let duals = Duals::new(rows.into_iter(), layout, search);
        let mut least = vec![i128::MAX; n];
        for (i, j) in (0..n).flat_map(|i| graph.arcs.members(i).map(move |j| (i, j))) {
            least[j] = least[j].min(duals.reduced_cost(
                Link { tail: i as u16, head: j as u16 },
                layout,
                search,
            ));
        }
        for (enter, least) in bounds.enter.iter_mut().zip(least).filter(|pair| pair.1 < i128::MAX) {
            *enter += (least >> (SHIFT - shift)) as i64;
        }
        let nodes: i64 = bounds.leave.iter().chain(&bounds.enter).sum();
        bounds.bound = (nodes + bounds.sums.iter().map(|sums| sums[255]).sum::<i64>()) >> shift;
        Ok(Some(bounds)
            .filter(|bounds| bounds.enter.iter().all(|&enter| (enter.abs() as f64) < 2.0 * limit)))
    }

    fn add(&mut self, index: usize, cut: &Cut, dual: i64, graph: &Graph) {
        for (byte, sum) in self.sums[index / 8].iter_mut().enumerate() {
            *sum += if byte >> (index % 8) & 1 == 1 { dual } else { 0 };
        }
        let Crossing { tails, heads } = &cut.crossing;
        let views = [
            (tails, heads, &cut.since, cut.until[0], &graph.after),
            (heads, tails, &cut.until, cut.since[0], &graph.before),
        ];
        for (roles, (near, far, anchors, goal, later)) in self.roles.iter_mut().zip(views) {
            // A way to a stop cannot lead through one that must come later.
            let around = |word: usize| !(near[word] | far[word]) & later.row(goal)[word];
            for (node, roles) in roles.iter_mut().enumerate() {
                if contains(near, node) {
                    insert(&mut roles.near, index);
                } else if contains(far, node) {
                    insert(&mut roles.far, index);
                    if later
                        .row(node)
                        .iter()
                        .enumerate()
                        .all(|(word, later)| around(word) & !later == 0)
                    {
                        insert(&mut roles.target, index);
                    }
                } else if !later.get(goal, node) {
                    insert(&mut roles.blocker, index);
                }
            }
            anchors.iter().for_each(|&node| insert(&mut roles[node].anchor, index));
        }
    }

    /// What is left to cross when the bits of `visited`, which stand for `nodes`, are behind.
    pub fn ahead(&self, direction: Direction, visited: &[u64], nodes: &[usize]) -> Ahead {
        let roles = &self.roles[usize::from(direction == Direction::Backward)];
        let (mut touched, mut left) = (Cuts::default(), Roles::default());
        let unite =
            |all: &mut Cuts, more: Cuts| *all = std::array::from_fn(|word| all[word] | more[word]);
        ones(visited.iter().copied()).for_each(|bit| unite(&mut touched, roles[nodes[bit]].far));
        for &node in ones(visited.iter().map(|word| !word)).map_while(|bit| nodes.get(bit)) {
            unite(&mut left.anchor, roles[node].anchor);
            unite(&mut left.target, roles[node].target);
            unite(&mut left.blocker, roles[node].blocker);
        }
        let from_near = std::array::from_fn(|word| left.target[word] & !left.blocker[word]);
        Ahead { always: left.anchor, untouched: touched.map(|word| !word), from_near }
    }

    /// The duals of the cuts that a route must cross after it goes on to `node`.
    #[inline]
    pub fn onward(&self, direction: Direction, ahead: &Ahead, node: usize) -> i64 {
        let roles = &self.roles[usize::from(direction == Direction::Backward)][node];
        let cuts: [_; 4] = std::array::from_fn(|word| {
            let untouched = ahead.untouched[word] & !roles.far[word];
            (ahead.always[word] | untouched | ahead.from_near[word] & roles.near[word])
                .to_le_bytes()
        });
        self.sums.iter().zip(cuts.as_flattened()).map(|(sums, &byte)| sums[usize::from(byte)]).sum()
    }
}
