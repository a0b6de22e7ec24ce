//! Fills a [`Table`] in order of time, a block of ticks and all lanes at once.

use fearless_simd::{Level, dispatch, prelude::*, u8x16, u8x64, u16x8, u16x32};

use super::links::{Links, Shuffle};
use super::plan::{BATCH, Job, Pull, plan, work};
use super::table::{BLOCK, Cell, Grain, LANE_BITS, LANES, START, Table};
use crate::model::{BitMatrix, ones};
use crate::plain::preprocess::{Direction, Graph};
use crate::plain::relax::ng::{FixedMultipliers, NgSets};
use crate::plain::relax::{Assignment, Relaxation};
use crate::search::{Halt, Search};

/// A table, and the steps that fill it at any multipliers.
#[derive(Clone, Debug)]
pub struct Sweep {
    pub table: Table,
    pub links: Links,
    pub jobs: Vec<Job>,
    pub pulls: Vec<Pull>,
    pub direction: Direction,
    /// The multipliers of the last fill, each a whole number of units from `base`.
    pub fixed: FixedMultipliers,
    /// The assignment's duals, on the grid of the multipliers.
    base: Vec<i64>,
    /// The last route, from the far end back to the first customer.
    pub route: Vec<usize>,
}

impl Sweep {
    /// Plans the sweep over `arcs`, which are some or all of the graph's.
    pub fn new(
        graph: &Graph,
        arcs: &BitMatrix,
        direction: Direction,
        sets: &NgSets,
        duals: &Assignment,
        grain: Grain,
        search: &mut Search,
    ) -> Result<Self, Halt> {
        let table = Table::new(graph, direction, sets, duals, grain, search);
        search.charge(60 * graph.size() + table.cells.len())?;
        let fixed = FixedMultipliers::new(search.problem);
        let links = Links::new(arcs, direction, sets, &table, duals, search)?;

        let (jobs, pulls) = plan(&table, &links, direction, search)?;
        Ok(Self {
            table,
            links,
            jobs,
            pulls,
            direction,
            fixed,
            base: duals.per_stop().iter().map(|&dual| (dual as i64) << grain.shift).collect(),
            route: Vec::new(),
        })
    }

    /// Fills the table, and returns the bound on the grid of the multipliers. `None` means that a gain
    /// overflowed, and the table bounds nothing.
    pub fn fill(&mut self, multipliers: &[f64], search: &mut Search) -> Result<Option<i64>, Halt> {
        let unit = self.table.grain.unit;
        self.fixed.set(multipliers);
        for ((track, multiplier), base) in
            self.table.tracks.iter_mut().zip(&mut self.fixed.each).zip(&self.base)
        {
            track.multiplier =
                ((*multiplier - base) >> unit).clamp(i16::MIN.into(), i16::MAX.into());
            *multiplier = base + (track.multiplier << unit);
        }
        self.fixed.total = self.fixed.each.iter().sum();
        for jobs in self.jobs.chunks(BATCH) {
            let (table, shuffles) = (&mut self.table, &self.links.shuffles);
            dispatch!(Level::new(), simd => fill(simd, table, jobs, &self.pulls, shuffles));
            search.charge(work(jobs))?;
        }
        // A node's greatest gain is its last and least constrained.
        let greatest = |node: usize| {
            let track = &self.table.tracks[node];
            self.table.gain(track, track.last, track.everything)
        };
        let overflowed = (0..multipliers.len()).any(|node| greatest(node) == u16::MAX);
        let cost = ((i64::from(START) - i64::from(greatest(self.sink()))) << unit)
            + self.table.tracks[self.sink()].offset;
        Ok((!overflowed).then_some(cost + self.fixed.total))
    }

    fn sink(&self) -> usize {
        self.direction.orient(0, self.table.tracks.len() - 1).1
    }

    /// Follows the best route back, and says whether it reached the source. If not, it met a gain
    /// that was kept from falling below zero.
    fn trace(&mut self, work: &mut usize) -> bool {
        let source = self.direction.orient(0, self.table.tracks.len() - 1).0;
        let (table, links) = (&self.table, &self.links);
        let (mut node, mut tick, mut memory) = (self.sink(), 0, LANES - 1);
        self.route.clear();
        while node != source {
            let (plane, lane) = (memory >> LANE_BITS, memory % LANES);
            let range = links.of(node, 0..plane + 1);
            *work += 20 + 3 * range.len();
            let mut best = (0, 0);
            for index in range {
                let (link, shuffle) = (&links.all[index], &links.shuffles[index]);
                let cell =
                    &table.cells[(link.first + (tick - link.lag).clamp(-1, link.last)) as usize];
                let gain = cell[usize::from(shuffle.bytes[2 * lane] / 2) % LANES]
                    .saturating_sub(shuffle.loss[lane]);
                best = best.max((if link.plane & !plane == 0 { gain } else { 0 }, index));
            }
            self.route.push(node);
            if best.0 == 0 {
                return false;
            }
            let link = &links.all[best.1];
            memory = link.source_plane << LANE_BITS
                | usize::from(links.shuffles[best.1].bytes[2 * lane] / 2);
            (node, tick) = (link.from, (tick - link.lag).min(link.last));
        }
        true
    }
}

/// The block that begins at `cell`.
#[inline(always)]
pub fn block<S: Simd>(simd: S, cells: &[Cell], cell: usize) -> u16x32<S> {
    u16x32::from_slice(simd, cells[cell..cell + BLOCK].as_flattened())
}

/// The gains that a pull brings to its head, before the head's multiplier.
#[inline(always)]
pub fn arrivals<S: Simd>(simd: S, cells: &[Cell], pull: Pull, shuffles: &[Shuffle]) -> u16x32<S> {
    let Shuffle { bytes, loss } = &shuffles[pull.link as usize];
    block(simd, cells, pull.cell as usize)
        .swizzle_dyn_within_blocks(u8x64::block_splat(u8x16::load_array_ref(simd, bytes)))
        .saturating_sub(u16x32::block_splat(u16x8::load_array_ref(simd, loss)))
}

#[inline(always)]
fn fill<S: Simd>(simd: S, table: &mut Table, jobs: &[Job], pulls: &[Pull], shuffles: &[Shuffle]) {
    let (tracks, cells) = (&table.tracks[..], &mut table.cells[..]);
    for job in jobs {
        let mut gains = u16x32::splat(simd, 0);
        for &pull in &pulls[job.first as usize..job.end as usize] {
            gains = gains.max(arrivals(simd, cells, pull, shuffles));
        }
        let track = &tracks[usize::from(job.node)];
        let cell = track.cell(job.plane.into(), job.tick.into());
        gains = gains
            .saturating_add(u16x32::splat(simd, track.multiplier.max(0) as u16))
            .saturating_sub(u16x32::splat(simd, (-track.multiplier).max(0) as u16))
            .max(u16x32::block_splat(u16x8::load_array_ref(simd, &cells[cell - 1])));
        for member in ones([u64::from(job.plane)]) {
            gains = gains.max(block(simd, cells, cell - (track.stride() << member)));
        }
        gains.store_slice(cells[cell..cell + BLOCK].as_flattened_mut());
        if i64::from(job.tick) + BLOCK as i64 > track.last {
            let last = track.cell(job.plane.into(), track.last);
            let closing = cells[last];
            cells[last..last + BLOCK].fill(closing);
        }
    }
}

impl Relaxation for Sweep {
    fn evaluate(
        &mut self,
        multipliers: &[f64],
        subgradient: &mut [f64],
        search: &mut Search,
    ) -> Result<Option<f64>, Halt> {
        let Some(bound) = self.fill(multipliers, search)? else { return Ok(None) };
        let mut work = 0;
        if !self.trace(&mut work) {
            return Ok(None);
        }
        search.charge(work)?;
        subgradient.fill(1.0);
        self.route.iter().for_each(|&node| subgradient[node] -= 1.0);
        (subgradient[0], subgradient[multipliers.len() - 1]) = (0.0, 0.0);
        Ok(Some(bound as f64 / self.fixed.scale()))
    }
}
