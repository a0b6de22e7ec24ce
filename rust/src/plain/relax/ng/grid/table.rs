//! Bounds on the cost of ng-paths, by last node, tick and memory.

use crate::plain::preprocess::{Direction, Graph};
use crate::plain::relax::Assignment;
use crate::plain::relax::ng::{Mask, NgSets};
use crate::search::Search;

/// The first members of an ng-set choose a lane of a cell. Those after them choose a plane.
pub const LANE_BITS: u32 = 3;
pub const LANES: usize = 1 << LANE_BITS;
/// The ticks that one vector holds.
pub const BLOCK: usize = 4;
/// The gain of the path that has not left yet.
pub const START: u16 = 24_576;

/// For each memory, the most that a path can have gained if it is there by this tick and remembers
/// no more than that. A gain is [`START`] plus multipliers less weights, in [`Grain::unit`]s. It never
/// falls below zero, which only weakens a bound.
pub type Cell = [u16; LANES];

/// How finely time and cost are counted.
#[derive(Clone, Copy, Debug)]
pub struct Grain {
    /// No arc between two customers may be quicker than a [`BLOCK`] of these.
    pub tick: i64,
    /// A weight is shifted left by this much to reach the grid of the multipliers.
    pub shift: u32,
    /// From there it is shifted right by this much to reach units.
    pub unit: u32,
}

impl Grain {
    /// The whole ticks in `time`, rounded down. Times fit a float, whose division is the quicker.
    #[inline]
    pub fn ticks(self, time: i64) -> i64 {
        let truncated = (time as f64 / self.tick as f64) as i64;
        truncated - i64::from(truncated * self.tick > time)
    }

    /// For each node, the time of its tick 0 and its last tick. The two directions mirror each
    /// other. Ticks begin at the incumbent's times, so that good tours lose little to rounding.
    fn windows(self, graph: &Graph, direction: Direction, search: &Search) -> Vec<(i64, i64)> {
        let (tick, end) = (self.tick, graph.end());
        let mut origins = graph.open.clone();
        let mut clock = origins[0];
        for arc in search.best().into_iter().flat_map(|best| best.tour[..end].windows(2)) {
            let (open, close) = (graph.open[arc[1]], graph.close[arc[1]]);
            clock = (clock + search.problem.time.at(arc[0], arc[1])).min(close).max(open);
            origins[arc[1]] -= (open - clock).rem_euclid(tick);
        }
        // One tick serves each end: a route may as well leave at once, and end at the close.
        origins[end] = graph.close[end] - tick + 1;
        let window = |(node, origin): (usize, i64)| {
            let last = if node == 0 { 0 } else { (graph.close[node] - origin) / tick };
            match direction {
                Direction::Forward => (origin, last),
                Direction::Backward => (1 - origin - (last + 1) * tick, last),
            }
        };
        origins.into_iter().enumerate().map(window).collect()
    }
}

/// Where a node's cells are. Each plane has a block's margin: of zeros before its cells, and of
/// copies of the last one after them.
#[derive(Clone, Copy, Debug)]
pub struct Track {
    /// The time of tick 0, which holds the opening.
    pub origin: i64,
    /// The tick that holds the close.
    pub last: i64,
    /// The memory that holds every member.
    pub everything: usize,
    /// The node's multiplier less its duals, in units.
    pub multiplier: i64,
    /// What the assignment's duals take off a path that ends here, on the grid of the multipliers.
    pub offset: i64,
    first: usize,
}

impl Track {
    /// The number of planes.
    pub fn planes(&self) -> usize {
        (self.everything >> LANE_BITS) + 1
    }

    /// The distance from one plane to the next.
    #[inline]
    pub fn stride(&self) -> usize {
        self.last as usize + 2 * BLOCK - 1
    }

    /// The index of a cell. `tick` may lie in a margin.
    #[inline]
    pub fn cell(&self, plane: usize, tick: i64) -> usize {
        (self.first + plane * self.stride()).wrapping_add_signed(tick as isize)
    }
}

/// The cells of one direction.
#[derive(Clone, Debug)]
pub struct Table {
    pub(super) tracks: Vec<Track>,
    pub(super) cells: Vec<Cell>,
    pub(super) grain: Grain,
    /// A shade over one over the tick, so that rounding errs towards a later and weaker cell.
    per_tick: f64,
}

impl Table {
    /// An empty table.
    pub(super) fn new(
        graph: &Graph,
        direction: Direction,
        sets: &NgSets,
        duals: &Assignment,
        grain: Grain,
        search: &Search,
    ) -> Self {
        let source = direction.orient(0, graph.end()).0;
        let windows = grain.windows(graph, direction, search);
        let (leave, enter) = match direction {
            Direction::Forward => (&duals.leave, &duals.enter),
            Direction::Backward => (&duals.enter, &duals.leave),
        };
        let mut size = 0;
        let track = |(node, (origin, last))| {
            let track = Track {
                origin,
                last,
                offset: if node == source {
                    0
                } else {
                    (leave[source] + enter[node]) << grain.shift
                },
                everything: LANES.max(1 << Vec::len(&sets.0[node])) - 1,
                multiplier: 0,
                first: size + BLOCK - 1,
            };
            size += track.planes() * track.stride();
            track
        };
        let tracks: Vec<_> = windows.into_iter().enumerate().map(track).collect();
        let mut cells = vec![Cell::default(); size];
        cells[tracks[source].first..][..BLOCK].fill([START; LANES]);
        Self { tracks, cells, grain, per_tick: (1.0 + 1e-12) / grain.tick as f64 }
    }

    /// A bound on the cost of going on from `node` at `time`, on the clock of the other
    /// direction, without entering `visited`, a subset of the node's ng-set.
    #[inline]
    pub fn least(&self, node: usize, time: i64, visited: Mask) -> Option<i64> {
        let track = &self.tracks[node];
        let spare = -time - track.origin;
        (spare >= 0).then(|| {
            let tick = ((spare as f64 * self.per_tick) as i64).min(track.last);
            let gain = self.gain(track, tick, track.everything & !usize::from(visited));
            ((i64::from(START) - i64::from(gain) + track.multiplier) << self.grain.unit)
                + track.offset
        })
    }

    #[inline]
    pub(super) fn gain(&self, track: &Track, tick: i64, memory: usize) -> u16 {
        self.cells[track.cell(memory >> LANE_BITS, tick)][memory % LANES]
    }
}
