//! The few arcs that the multipliers of a large day are tuned on.

use crate::day::reach::Reach;
use crate::model::{BitMatrix, FORBIDDEN};
use crate::route::Costing;
use crate::tuning::TUNING;

/// The best arcs into and out of each customer, and all at the ends. `None` if that is most arcs.
pub fn core(costing: Costing, reach: &Reach) -> Option<BitMatrix> {
    let (plain, breadth) = (&costing.day.plain, TUNING.days.core);
    let (n, end) = (plain.size(), plain.end());
    if n <= 4 * breadth {
        return None;
    }
    let length = |from: usize, to: usize| {
        let leg = plain.time.at(from, to);
        let wait =
            (reach.earliest[to] - reach.latest[from] - leg).max(0) as f64 * TUNING.arcs.waiting;
        let own = if costing.prices.travel > 0 {
            plain.cost.at(from, to)
        } else {
            leg - plain.service[from]
        };
        (leg < FORBIDDEN && reach.earliest[from] + leg <= reach.latest[to])
            .then_some(own + wait as i64)
    };
    let mut core = BitMatrix::new(n);
    for node in 0..end {
        core.set(0, node);
        core.set(node, end);
        for is_out in [true, false] {
            let arcs = (1..end).map(|other| if is_out { (node, other) } else { (other, node) });
            let mut ranked: Vec<_> =
                arcs.filter_map(|(i, j)| Some((length(i, j)?, i, j))).collect();
            if ranked.len() > breadth {
                ranked.select_nth_unstable(breadth);
            }
            ranked.iter().take(breadth).for_each(|&(_, i, j)| core.set(i, j));
        }
    }
    Some(core)
}
