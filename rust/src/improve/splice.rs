//! Carries the better stretches of one route into another.

use super::route::{Piece, Route};

/// Where two routes visit the same stops between the same two, either stretch can replace the
/// other. Gives `elite` those of `route` around `changed` that are lighter and add no time warp,
/// so that it gains wherever a walk does well, even while the walk does badly elsewhere.
///
/// Returns whether `elite` changed, and adds to `work`.
pub fn splice(elite: &mut Route, route: &Route, changed: Piece, work: &mut usize) -> bool {
    let (mut first, mut reach, mut added) = (1, 0, 0);
    let (mut spliced, warp) = (false, elite.time_warp());
    for p in 1..=route.end() {
        added += route.slots[p].weight - elite.slots[p].weight;
        let there = elite.position[route.nodes[p]];
        reach = reach.max(there);
        if there != p || reach != p {
            continue;
        }
        if added < 0 && p > changed.0 && route.warp_within(first, p - 1) == 0 {
            let old = elite.nodes[first..p].to_vec();
            *work += 8 * elite.rewrite(first, &route.nodes[first..p]);
            if elite.time_warp() <= warp {
                spliced = true;
            } else {
                elite.rewrite(first, &old);
            }
        }
        if p > changed.1 {
            break;
        }
        (first, added) = (p + 1, 0);
    }
    *work += 3 * reach;
    spliced
}
