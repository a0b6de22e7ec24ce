//! The order in which a table is filled, and what each block of it draws on.

use super::links::{Link, Links};
use super::table::{BLOCK, Table};
use crate::plain::preprocess::Direction;
use crate::search::{Halt, Search};

/// The jobs between two looks at the budget.
pub const BATCH: usize = 1024;
const TICKS: i64 = BLOCK as i64;

/// One link, applied to the block that begins at one cell.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pull {
    pub cell: u32,
    pub link: u32,
}

/// One block of one plane.
#[derive(Clone, Copy, Debug)]
pub struct Job {
    pub node: u16,
    pub plane: u16,
    pub tick: u32,
    /// Its pulls.
    pub first: u32,
    pub end: u32,
}

/// The work of running some jobs.
pub fn work(jobs: &[Job]) -> usize {
    jobs.iter().map(|job| job.end - job.first).sum::<u32>() as usize * 5 / 2 + 8 * jobs.len()
}

/// The blocks, of a head that has `blocks`, to which a link brings something new. Past its last
/// tick a tail has nothing more, and the head carries on what it has.
fn active(link: &Link, blocks: usize) -> std::ops::Range<usize> {
    let block = |tick: i64| (tick.max(0) / TICKS) as usize;
    block(link.lag).min(blocks)..(block(link.last + link.lag) + 1).min(blocks)
}

/// The jobs in an order in which each draws only on those before it, and their pulls.
pub fn plan(
    table: &Table,
    links: &Links,
    direction: Direction,
    search: &mut Search,
) -> Result<(Vec<Job>, Vec<Pull>), Halt> {
    let tracks = &table.tracks;
    let sink = direction.orient(0, tracks.len() - 1).1;
    let blocks = |node: usize| tracks[node].last as usize / BLOCK + 1;
    let into = |node: usize| &links.all[links.of(node, 0..tracks[node].planes())];
    let count =
        |node| into(node).iter().map(|link| active(link, blocks(node)).len()).sum::<usize>();
    let mut pulls = vec![Pull::default(); (0..tracks.len()).map(count).sum()];

    // An arc takes at least a block, so a block draws only on blocks that begin sooner. Nodes are
    // taken in order of their place within a block's length, and then dealt into rounds.
    let length = TICKS * table.grain.tick;
    let origin = tracks.iter().map(|track| track.origin).min().unwrap_or(0);
    let start = |node: usize| tracks[node].origin - origin;
    let mut order: Vec<_> =
        (1..tracks.len() - 1).map(|node| (start(node) % length, node)).collect();
    order.sort_unstable();
    let (mut jobs, mut total, mut ends) = (Vec::new(), 0, Vec::new());
    for node in order.into_iter().map(|(_, node)| node).chain([sink]) {
        let round = start(node) / length;
        for plane in 0..tracks[node].planes() {
            let range = links.of(node, plane..plane + 1);
            ends.clear();
            ends.resize(blocks(node) + 1, 0u32);
            for link in &links.all[range.clone()] {
                let active = active(link, blocks(node));
                ends[active.start] = ends[active.start].wrapping_add(1);
                ends[active.end] = ends[active.end].wrapping_sub(1);
            }
            let (before, mut count) = (total, 0u32);
            for (block, end) in ends[..blocks(node)].iter_mut().enumerate() {
                count = count.wrapping_add(std::mem::replace(end, total));
                let (node, plane, tick) = (node as u16, plane as u16, (block * BLOCK) as u32);
                jobs.push((
                    round + block as i64,
                    Job { node, plane, tick, first: total, end: total + count },
                ));
                total += count;
            }
            for (link, index) in links.all[range.clone()].iter().zip(range.clone()) {
                let active = active(link, blocks(node));
                let leaves = (active.start as i64 * TICKS - link.lag).min(link.last);
                let mut cell = (link.first + leaves) as u32;
                for end in &mut ends[active] {
                    pulls[*end as usize] = Pull { cell, link: index as u32 };
                    (*end, cell) = (*end + 1, cell + BLOCK as u32);
                }
            }
            search
                .charge(25 * range.len() + 14 * blocks(node) + 3 * (total - before) as usize / 2)?;
        }
    }
    Ok((by_round(&jobs), pulls))
}

/// A stable sort by round. The sink's job is the last, whatever its round.
fn by_round(jobs: &[(i64, Job)]) -> Vec<Job> {
    let (&(_, sink), jobs) = jobs.split_last().expect("the sink has a job");
    let mut next = vec![0; jobs.iter().map(|job| job.0 as usize + 1).max().unwrap_or(0)];
    for job in jobs {
        next[job.0 as usize] += 1;
    }
    next.iter_mut().fold(0, |sum, count| sum + std::mem::replace(count, sum));
    let mut sorted = vec![sink; jobs.len() + 1];
    for &(round, job) in jobs {
        sorted[next[round as usize]] = job;
        next[round as usize] += 1;
    }
    sorted
}
