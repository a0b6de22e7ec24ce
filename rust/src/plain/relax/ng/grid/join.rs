//! Joins a forward table to a backward one, to remove arcs and times.

use fearless_simd::{Level, dispatch, prelude::*, u16x32};

use super::plan::{self, BATCH, Job};
use super::sweep::{self, Sweep};
use super::table::{BLOCK, LANES, START, Table};
use crate::plain::preprocess::{Graph, Shortlist};
use crate::search::{Halt, Search};

/// What the routes through each link and node come to.
struct Join<'a> {
    forward: &'a Sweep,
    backward: &'a Table,
    /// The two gains of a route within the cutoff add up to this or more.
    needed: i64,
    /// For each link, the greatest sum of a route through it, lane by lane.
    through: Vec<[u16; BLOCK * LANES]>,
    /// For each node, the first and last ticks of a route within the cutoff.
    ticks: Vec<(i64, i64)>,
}

/// Removes what no route within the cutoff uses, and shows `shortlist` how dear each arc left is.
/// Both tables must be filled, at the same multipliers and grain, for the graph as it stands.
/// Returns `false` if no tour is left.
pub fn narrow(
    graph: &mut Graph,
    forward: &Sweep,
    backward: &Table,
    shortlist: &mut Shortlist,
    search: &mut Search,
) -> Result<bool, Halt> {
    let (tracks, grain, fixed) = (&forward.table.tracks, backward.grain, &forward.fixed);
    let room = (search.cutoff() << fixed.shift) - fixed.total - tracks[graph.end()].offset;
    let mut join = Join {
        forward,
        backward,
        needed: 2 * i64::from(START) - (room >> grain.unit),
        through: vec![[0; BLOCK * LANES]; forward.links.all.len()],
        ticks: vec![(i64::MAX, i64::MIN); graph.size()],
    };
    for jobs in forward.jobs.chunks(BATCH) {
        dispatch!(Level::new(), simd => join.add(simd, jobs));
        search.charge(2 * plan::work(jobs))?;
    }

    let (mut best, tails) = (vec![0; graph.size()], graph.arcs.transposed(graph.size()));
    for (node, track) in tracks.iter().enumerate().skip(1) {
        let range = forward.links.of(node, 0..track.planes());
        let links = &forward.links.all[range.clone()];
        for (link, through) in links.iter().zip(&join.through[range]) {
            best[link.from] = through.iter().fold(best[link.from], |a, &b| a.max(b));
        }
        for tail in tails.members(node) {
            match std::mem::take(&mut best[tail]) {
                best if best < saturate(join.needed) => graph.arcs.clear(tail, node),
                best => shortlist.consider(tail, node, -f64::from(best)),
            }
        }
        search.charge(40 * links.len() + graph.size())?;
    }
    for (node, track) in tracks.iter().enumerate().take(graph.end()).skip(1) {
        let ((first, last), origin) = (join.ticks[node], track.origin);
        if first > last.min(track.last) {
            return Ok(false);
        }
        graph.open[node] = graph.open[node].max(origin + first * grain.tick);
        graph.close[node] = graph.close[node].min(origin + (last + 1) * grain.tick - 1);
    }
    Ok(true)
}

/// Sums saturate, so a threshold has to as well.
fn saturate(sum: i64) -> u16 {
    sum.clamp(0, u16::MAX.into()) as u16
}

impl Join<'_> {
    #[inline(always)]
    fn add<S: Simd>(&mut self, simd: S, jobs: &[Job]) {
        let Sweep { table, links, pulls, .. } = self.forward;
        for job in jobs {
            let (node, plane, tick) =
                (usize::from(job.node), usize::from(job.plane), i64::from(job.tick));
            let (track, other) = (&table.tracks[node], &self.backward.tracks[node]);
            // Reversed, a block runs forward in time, and each lane holds the other's complement.
            let cell = other.cell(other.planes() - 1 - plane, track.last - tick + 1 - BLOCK as i64);
            let rest = sweep::block(simd, &self.backward.cells, cell).reverse();
            for &pull in &pulls[job.first as usize..job.end as usize] {
                let sum =
                    sweep::arrivals(simd, &table.cells, pull, &links.shuffles).saturating_add(rest);
                let through = &mut self.through[pull.link as usize];
                u16x32::load_array_ref(simd, through).max(sum).store_array(through);
            }
            // Here both gains hold the node's multiplier.
            let sum =
                sweep::block(simd, &table.cells, track.cell(plane, tick)).saturating_add(rest);
            let within = sum
                .simd_ge(u16x32::splat(simd, saturate(self.needed + track.multiplier)))
                .to_bitmask();
            if within != 0 {
                let at = |lane: u32| tick + i64::from(lane) / LANES as i64;
                let (first, last) = self.ticks[node];
                self.ticks[node] =
                    (first.min(at(within.trailing_zeros())), last.max(at(within.ilog2())));
            }
        }
    }
}
