//! What the programme sees of a day beyond its plain relaxation.

use crate::model::{Break, Dimension, Hours, Objective, Window};
use crate::route::Costing;

/// The prices and the rules. A rule that is not here is left to the check of each whole tour.
#[derive(Clone, Debug)]
pub struct Rules {
    /// The price of a unit of weight.
    pub rate: i64,
    /// Every value is a multiple of this.
    pub grain: i64,
    /// For each node, the price of leaving it out, if that is allowed.
    pub skip: Vec<Option<i64>>,
    /// For each node that may be late, from when it is, and the price of each unit.
    pub late: Vec<Option<(i64, i64)>>,
    /// For each node that has several windows and must keep one, those windows.
    pub windows: Vec<Option<Vec<Window>>>,
    /// The breaks, in order.
    pub breaks: Vec<Break>,
    /// The loads that can be too much, each with the capacity.
    pub loads: Vec<(Dimension, i64)>,
}

impl Rules {
    /// Those of a plain problem of `n` nodes.
    pub fn plain(n: usize) -> Self {
        let (skip, late, windows) = (vec![None; n], vec![None; n], vec![None; n]);
        Self { rate: 1, grain: 1, skip, late, windows, breaks: Vec::new(), loads: Vec::new() }
    }

    /// Those of a day.
    pub fn of(costing: Costing) -> Self {
        let (prices, nodes) = (costing.prices, 0..costing.day.plain.size());
        let skip = |node: usize| prices.skip[node].filter(|_| !costing.is_required(node));
        let late =
            |node: usize| prices.late[node].map(|price| (costing.windows(node).close(), price));
        let several = |node: usize| {
            let windows = costing.windows(node);
            (windows.len() > 1 && prices.late[node].is_none()).then(|| windows.to_vec())
        };
        let loads = costing.day.loads.binding(&costing.vehicle.capacity);
        Self {
            rate: if prices.objective == Objective::Travel { prices.travel } else { prices.time },
            grain: prices.grain(),
            skip: nodes.clone().map(skip).collect(),
            late: nodes.clone().map(late).collect(),
            windows: nodes.map(several).collect(),
            breaks: costing.vehicle.breaks.clone(),
            loads: loads.into_iter().map(|(of, limit)| (of.clone(), limit)).collect(),
        }
    }

    /// Whether any stop may be left out.
    pub fn has_optional(&self) -> bool {
        self.skip.iter().any(Option::is_some)
    }

    /// Whether a service may have to start later than its arrival and its first opening.
    pub fn has_delays(&self) -> bool {
        !self.breaks.is_empty() || self.windows.iter().any(Option::is_some)
    }

    /// The latest that a service of this `length` need start. A break that opens only after the
    /// service could be over may as well follow it.
    #[inline]
    pub fn latest_start(&self, node: usize, arrival: i64, length: i64) -> i64 {
        let open = |time| self.windows[node].as_deref().map_or(time, |windows| windows.start(time));
        self.breaks.iter().fold(open(arrival), |start, pause| open(start + length + pause.length))
    }

    /// The length of the breaks that cannot begin before `time`.
    #[inline]
    pub fn breaks_from(&self, time: i64) -> i64 {
        self.breaks.iter().filter(|pause| pause.window.open >= time).map(|pause| pause.length).sum()
    }

    /// The length of the breaks that may last past `time`.
    #[inline]
    pub fn breaks_past(&self, time: i64) -> i64 {
        let lasting = self.breaks.iter().filter(|pause| pause.window.close + pause.length > time);
        lasting.map(|pause| pause.length).sum()
    }
}
