//! How soon each stop can follow another, and by when it has to be reached.

use crate::model::{FORBIDDEN, Hours, Matrix, Problem};
use crate::plain::preprocess::shorten;
use crate::route::Costing;
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// What holds for every feasible route, whichever stops it serves.
#[derive(Clone, Debug)]
pub struct Reach {
    /// Whether every plan serves the node.
    pub is_required: Vec<bool>,
    /// No service starts sooner.
    pub earliest: Vec<i64>,
    /// No service starts later. It is negative for a stop that cannot be served.
    pub latest: Vec<i64>,
    /// The shortest times through any stops, where they are affordable.
    shortest: Option<Matrix>,
    /// The quickest arc into each node.
    entry: Vec<i64>,
}

impl Reach {
    pub fn new(costing: Costing, search: &mut Search) -> Result<Self, Halt> {
        let (time, n) = (&costing.day.plain.time, costing.day.plain.size());
        let is_affordable =
            (n as u64).pow(3) <= TUNING.efforts.cubic && 8 * n * n <= search.budget.memory / 8;
        let shortest = is_affordable.then(|| shortest(time, n, search)).transpose()?;
        Self::with(costing, shortest, search)
    }

    /// Weaker, but quick at any size.
    pub fn rough(costing: Costing, search: &mut Search) -> Result<Self, Halt> {
        Self::with(costing, None, search)
    }

    fn with(costing: Costing, shortest: Option<Matrix>, search: &mut Search) -> Result<Self, Halt> {
        let (day, plain) = (costing.day, &costing.day.plain);
        let (n, end) = (plain.size(), plain.end());
        let mut entry = vec![FORBIDDEN; n];
        for from in 0..end {
            entry
                .iter_mut()
                .zip(plain.time.row(from))
                .for_each(|(least, &leg)| *least = leg.min(*least));
            search.charge(n)?;
        }
        let is_required = (0..n).map(|node| costing.is_required(node)).collect();
        let mut reach =
            Self { is_required, earliest: vec![0; n], latest: vec![0; n], shortest, entry };

        let last = |node: usize, by: i64| {
            let windows = costing.windows(node);
            let is_late = costing.prices.late[node].is_some() && by > windows.close();
            if is_late { by } else { windows.latest_arrival(by).unwrap_or(-1) }
        };
        // Under duration a route that leaves very late may end after the horizon.
        reach.latest[end] = last(end, 2 * plain.horizon);
        reach.latest[0] = costing.vehicle.departure.close;
        for node in 1..=end {
            let outward = reach.soonest(0)(node);
            reach.earliest[node] =
                costing.windows(node).start(costing.departure(node).open + outward);
        }
        let loads = day.loads.binding(&costing.vehicle.capacity);
        for node in 1..end {
            let homeward = reach.soonest(node)(end);
            let latest = last(node, reach.latest[end] - homeward);
            let fits =
                loads.iter().all(|(of, limit)| of.delivery[node].max(of.gain[node]) <= *limit);
            let is_in_time =
                costing.departure(node).open <= reach.latest[0] && latest >= reach.earliest[node];
            reach.latest[node] = if fits && is_in_time { latest } else { -1 };
        }
        Ok(reach)
    }

    /// The least time from the start of service at `from` to an arrival at each other node.
    #[inline]
    pub fn soonest(&self, from: usize) -> impl Fn(usize) -> i64 + use<'_> {
        let row = self.shortest.as_ref().map_or(&self.entry[..], |shortest| shortest.row(from));
        move |to| row[to]
    }

    /// How many arcs the windows allow.
    pub fn arcs(&self, plain: &Problem) -> usize {
        let legs = |from: usize| plain.time.row(from).iter().zip(&self.latest);
        let usable = |from: usize| {
            legs(from).filter(move |(leg, latest)| self.earliest[from] + **leg <= **latest)
        };
        (0..plain.end())
            .filter(|&from| self.latest[from] >= 0)
            .map(|from| usable(from).count())
            .sum()
    }

    /// Whether some required stop, or the sum of their loads, rules out every tour.
    pub fn is_hopeless(&self, costing: Costing) -> bool {
        let required = || (1..self.latest.len()).filter(|&node| self.is_required[node]);
        let total = |amounts: &[i64]| required().map(|node| amounts[node]).sum::<i64>();
        let loads = costing.day.loads.binding(&costing.vehicle.capacity);
        required().any(|node| self.latest[node] < self.earliest[node])
            || loads.iter().any(|(of, limit)| total(&of.delivery).max(total(&of.pickup)) > *limit)
    }
}

/// Floyd and Warshall's shortest times. No arc enters the start or leaves the end.
pub fn shortest(time: &Matrix, n: usize, search: &mut Search) -> Result<Matrix, Halt> {
    let mut cells = time.cells().to_vec();
    for via in 1..n - 1 {
        let onward = cells[via * n..][..n].to_vec();
        for row in cells.chunks_exact_mut(n) {
            let first = row[via];
            shorten(row, &onward, first);
        }
        search.charge(n * n / 2)?;
    }
    Ok(Matrix::new(n, cells))
}
