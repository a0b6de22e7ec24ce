//! The cheapest ng-routes (Baldacci, Mingozzi and Roberti 2012) from each stop and tick to the end.
//!
//! A route may skip stops and repeat them, but not while it remembers them. Each stop has a small
//! set of others that a route remembers there. Closures and lateness count; breaks do not.

use std::array;

use multiversion::multiversion;

use super::clock::{BLOCK, Extent, Scale};
use crate::day::reach::Reach;
use crate::model::{BitMatrix, FORBIDDEN, contains};
use crate::route::Costing;
use crate::search::{Halt, Search};

/// A cell from which no route ends. Three such can be added up.
pub const NEVER: i32 = 1 << 29;
/// No weight of a node is larger either way, and a table with a cell below the floor is void.
pub const MOST_WEIGHT: i64 = 1 << 27;
const FLOOR: i32 = -(1 << 30);

type Lanes = [i32; BLOCK];

/// An arc into one row.
#[derive(Clone, Copy, Debug)]
struct Link {
    /// The cell read for a start at tick 0, and the first cell of the row.
    offset: i64,
    first: u32,
    /// The last tick at which the arc can be entered.
    last: i32,
    price: i32,
    to: u16,
    memory: u16,
}

/// A node's rows: one for each thing that a route can remember there.
#[derive(Clone, Debug, Default)]
struct Rows {
    /// The tick of each row's first cell, the cells that are worked out, and where the rows begin.
    /// A block before the earliest service stands for all earlier ticks, and a block of [`NEVER`]
    /// follows each row.
    tick: usize,
    length: usize,
    base: usize,
    /// What starting service at each tick costs, and whether each block has ticks open and closed.
    entry: Vec<i32>,
    blocks: Vec<(bool, bool)>,
    /// The arcs that do not depend on the memory, and for each memory the others.
    shared: Vec<Link>,
    links: Vec<Vec<Link>>,
}

impl Rows {
    fn row(&self, memory: usize) -> usize {
        self.base + memory * (self.length + BLOCK)
    }
}

/// The cost to go on arriving, for each node, memory and tick.
#[derive(Clone, Debug)]
pub struct Table {
    pub tick: i64,
    /// For each node, the others that are remembered there.
    pub sets: Vec<Vec<usize>>,
    rows: Vec<Rows>,
    cells: Vec<i32>,
    /// The work of one pass.
    pub work: u64,
}

impl Table {
    /// An empty table. One that has only the arcs of a `core` bounds nothing.
    pub fn new(
        costing: Costing,
        (reach, extent, core): (&Reach, &Extent, Option<&BitMatrix>),
        (tick, scale): (i64, Scale),
        sets: Vec<Vec<usize>>,
        search: &mut Search,
    ) -> Result<Self, Halt> {
        let (end, drift) = (costing.vehicle.end, extent.drift(tick));
        let mut table = Self { tick, sets, rows: Vec::new(), cells: Vec::new(), work: 0 };
        let last_tick = |node: usize| (extent.latest[node] + drift) / tick;
        for node in 0..=end {
            let first = (reach.earliest[node] / tick) as usize / BLOCK;
            let is_served = extent.latest[node] >= reach.earliest[node];
            let blocks = if is_served {
                first.max(1) - 1..last_tick(node) as usize / BLOCK + 1
            } else {
                0..0
            };
            let windows =
                if node == 0 { &[costing.vehicle.departure] } else { costing.windows(node) };
            let is_soft = costing.prices.late[node].is_some();
            let entry = |at: usize| {
                let (time, next) = (at as i64 * tick - drift, (at as i64 + 1) * tick);
                let first = windows.get(windows.partition_point(|window| window.close < time));
                let is_open = first.is_some_and(|window| window.open < next)
                    || is_soft && next > windows[windows.len() - 1].close;
                if !is_open || next <= reach.earliest[node] || at as i64 > last_tick(node) {
                    return NEVER;
                }
                let time = time.max(0);
                let ending = if node == end { costing.prices.time * time } else { 0 };
                scale.cells(costing.late_cost(node, time) + ending).min(i64::from(NEVER) - 1) as i32
            };
            let entry: Vec<_> = (blocks.start * BLOCK..blocks.end * BLOCK).map(entry).collect();
            let kinds =
                |block: &[i32]| (block.iter().any(|&cell| cell < NEVER), block.contains(&NEVER));
            let rows = Rows {
                tick: blocks.start * BLOCK,
                length: entry.len(),
                base: table.cells.len(),
                blocks: entry.chunks(BLOCK).map(kinds).collect(),
                entry,
                ..Rows::default()
            };
            table.cells.resize(rows.row(1 << table.sets[node].len()), NEVER);
            search.charge(20 + 8 * rows.length + (table.cells.len() - rows.base) / 2)?;
            table.rows.push(rows);
        }
        for from in 0..end {
            table.link(from, costing, core, scale, &last_tick, search)?;
        }
        Ok(table)
    }

    /// Lists the arcs out of `from`.
    fn link(
        &mut self,
        from: usize,
        costing: Costing,
        core: Option<&BitMatrix>,
        scale: Scale,
        last_tick: &dyn Fn(usize) -> i64,
        search: &mut Search,
    ) -> Result<(), Halt> {
        let (plain, set) = (&costing.day.plain, &self.sets[from]);
        let (mut shared, mut links) = (Vec::new(), vec![Vec::new(); 1 << set.len()]);
        for (to, &leg) in plain.time.row(from).iter().enumerate() {
            if core.is_some_and(|core| !core.get(from, to)) {
                continue;
            }
            let (rows, kept) = (&self.rows[to], &self.sets[to]);
            let fewest = if from == 0 || to == plain.end() { 0 } else { BLOCK as i64 };
            let taken = (leg / self.tick).max(fewest);
            let last = last_tick(to) - taken;
            let is_backward = plain.predecessors[from].contains(&to);
            if leg == FORBIDDEN
                || rows.length == 0
                || last < self.rows[from].tick as i64
                || is_backward
            {
                continue;
            }
            let price = scale
                .cells(costing.prices.travel * plain.cost.at(from, to))
                .min(NEVER.into()) as i32;
            let bit =
                |node: &usize| kept.iter().position(|other| other == node).map_or(0, |at| 1 << at);
            let link = |memory: usize| {
                let remembered = set.iter().enumerate().filter(|(at, _)| memory >> at & 1 == 1);
                let memory: usize =
                    remembered.map(|(_, node)| bit(node)).sum::<usize>() + bit(&from);
                let first = rows.row(memory);
                let offset = first as i64 + taken - rows.tick as i64;
                Link {
                    offset,
                    first: first as u32,
                    last: last as i32,
                    price,
                    to: to as u16,
                    memory: memory as u16,
                }
            };
            let own = set.iter().position(|&node| node == to).map_or(0, |at| 1 << at);
            if own == 0 && set.iter().all(|node| bit(node) == 0) {
                shared.push(link(0));
            } else {
                for (memory, links) in
                    links.iter_mut().enumerate().filter(|entry| entry.0 & own == 0)
                {
                    links.push(link(memory));
                }
            }
        }
        let rows = &mut self.rows[from];
        let open: Vec<_> = (0..rows.blocks.len()).filter(|&block| rows.blocks[block].0).collect();
        let mut count = 0;
        for links in links.iter_mut().chain([&mut shared]) {
            links.sort_by_key(|link| -link.last);
            let uses = |link: &Link| {
                open.partition_point(|block| (rows.tick + block * BLOCK) as i32 <= link.last)
            };
            self.work +=
                (3 * links.iter().map(uses).sum::<usize>() + 14 * rows.blocks.len()) as u64;
            count += links.len();
        }
        (rows.shared, rows.links) = (shared, links);
        search.charge(4 * plain.size() + 30 * count)
    }

    pub fn bytes(&self) -> usize {
        let links =
            |rows: &Rows| rows.shared.len() + rows.links.iter().map(Vec::len).sum::<usize>();
        let own = |rows: &Rows| size_of::<Link>() * links(rows) + 4 * rows.length;
        4 * self.cells.len() + self.rows.iter().map(own).sum::<usize>()
    }

    /// Works out every cell, with `weights` added at each visit. False if they are of no use.
    pub fn fill(&mut self, weights: &[i64], search: &mut Search) -> Result<bool, Halt> {
        let end = self.rows.len() - 1;
        let blocks =
            self.rows.iter().map(|rows| (rows.tick + rows.length) / BLOCK).max().unwrap_or(0);
        // No arc leaves the end or enters the start, so arcs there may be short.
        for nodes in [end..end + 1, 1..end, 0..1] {
            for block in (0..blocks).rev() {
                let (rows, weights) = (&self.rows[nodes.clone()], &weights[nodes.clone()]);
                search.charge(sweep(&mut self.cells, rows, weights, block * BLOCK))?;
            }
        }
        let firsts =
            self.rows.iter().flat_map(|rows| (0..rows.links.len()).map(|memory| rows.row(memory)));
        Ok(firsts.into_iter().all(|first| self.cells[first] > FLOOR))
    }

    /// The row of `node` for a route that may not visit those in `closed` again.
    #[inline]
    pub fn memory(&self, node: usize, closed: &[u64]) -> usize {
        self.sets[node]
            .iter()
            .rev()
            .fold(0, |bits, &other| 2 * bits + usize::from(contains(closed, other)))
    }

    /// Where the cell for an arrival at `time` lies.
    #[inline]
    pub fn index(&self, node: usize, memory: usize, time: i64) -> usize {
        let rows = &self.rows[node];
        rows.row(memory) + ((time / self.tick) as usize).saturating_sub(rows.tick).min(rows.length)
    }

    pub fn cells(&self) -> &[i32] {
        &self.cells
    }

    /// Each cell less `price` of the last time in its tick, or a later cell's if that is lower.
    pub fn eased(&self, price: impl Fn(i64) -> i64) -> Vec<i32> {
        let mut eased = self.cells.clone();
        for (rows, set) in self.rows.iter().zip(&self.sets) {
            for memory in 0..1 << set.len() {
                let mut least = NEVER;
                for (at, cell) in
                    eased[rows.row(memory)..][..rows.length].iter_mut().enumerate().rev()
                {
                    least = least
                        .min(*cell - price((rows.tick + at + 1) as i64 * self.tick - 1) as i32);
                    *cell = least;
                }
            }
        }
        eased
    }

    /// The least cost from the start, where leaving at a time earns `price` of it, and its route.
    pub fn cheapest(&self, price: impl Fn(i64) -> i64) -> (i64, Vec<usize>) {
        let start = &self.rows[0];
        let cost = |at: usize| {
            i64::from(self.cells[start.base + at]) - price((at as i64 + 1) * self.tick - 1)
        };
        let best = (0..start.length).min_by_key(|&at| cost(at)).unwrap_or(0);
        let (mut node, mut memory, mut cell, mut route) = (0, 0, start.base + best, vec![0]);
        while self.cells[cell] < NEVER / 2 && node < self.rows.len() - 1 {
            // The last of equal cells is one at which service starts.
            while self.cells[cell + 1] == self.cells[cell] {
                cell += 1;
            }
            let rows = &self.rows[node];
            let tick = (cell - rows.row(memory) + rows.tick) as i64;
            let read = |link: &Link| (link.offset + tick).max(link.first.into()) as usize;
            let links = rows
                .shared
                .iter()
                .chain(&rows.links[memory])
                .filter(|link| tick <= link.last.into());
            let Some(link) = links.min_by_key(|link| self.cells[read(link)] + link.price) else {
                break;
            };
            (node, memory, cell) = (link.to.into(), link.memory.into(), read(link));
            route.push(node);
        }
        (cost(best), route)
    }
}

#[inline]
fn lower(least: &mut Lanes, cells: &[i32], links: &[Link], tick: usize) -> usize {
    let mut count = 0;
    for link in links.iter().take_while(|link| tick as i32 <= link.last) {
        let at = (link.offset + tick as i64).max(link.first.into()) as usize;
        for (least, cell) in least.iter_mut().zip(&cells[at..at + BLOCK]) {
            *least = (*least).min(cell + link.price);
        }
        count += 3;
    }
    count
}

/// Works out the block at `tick` of each of the nodes' rows, and returns the work.
#[multiversion(targets("x86_64+avx2", "x86_64+sse4.1"))]
fn sweep(cells: &mut [i32], nodes: &[Rows], weights: &[i64], tick: usize) -> usize {
    let mut work = nodes.len();
    for (rows, &weight) in nodes.iter().zip(weights) {
        let at = tick.wrapping_sub(rows.tick);
        let Some(&(has_open, has_closed)) = rows.blocks.get(at / BLOCK) else { continue };
        // Only the end has no lists of arcs.
        let mut shared = [if rows.links.is_empty() { 0 } else { NEVER }; BLOCK];
        if has_open {
            work += lower(&mut shared, cells, &rows.shared, tick);
        }
        let entry: Lanes = array::from_fn(|lane| rows.entry[at..at + BLOCK][lane]);
        let (mut added, mut floor) = (entry, entry);
        for lane in 0..BLOCK {
            added[lane] += weight as i32;
            floor[lane] = if entry[lane] == NEVER { NEVER } else { FLOOR };
        }
        for memory in 0..rows.links.len().max(1) {
            let (first, mut lanes) = (rows.row(memory) + at, shared);
            if let Some(links) = rows.links.get(memory).filter(|_| has_open) {
                work += lower(&mut lanes, cells, links, tick);
            }
            for lane in 0..BLOCK {
                lanes[lane] = (lanes[lane] + added[lane]).max(floor[lane]).min(NEVER);
            }
            // An arrival may wait for any later tick.
            let mut later = cells[first + BLOCK];
            if !has_open {
                lanes = [later; BLOCK];
            } else if has_closed || lanes[BLOCK - 1] > later {
                for lane in lanes.iter_mut().rev() {
                    later = later.min(*lane);
                    *lane = later;
                }
            }
            cells[first..first + BLOCK].copy_from_slice(&lanes);
            work += 14;
        }
    }
    work
}
