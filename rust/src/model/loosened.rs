//! Limits loosened by all that rounding can have added to a route. What is impossible even then is
//! impossible in the caller's own numbers too.

use super::{Day, Meter, Problem, Vehicle, Window};

impl Problem {
    /// The most that rounding can have put off any time of a route with so many `breaks` or reloads.
    fn time_slack(&self, breaks: usize) -> i64 {
        if self.time_units.is_rounded() { (self.size() + breaks + 1) as i64 } else { 0 }
    }

    /// The problem with later closes, if its times are rounded.
    pub fn loosened(&self) -> Option<Self> {
        let slack = self.time_slack(0);
        (slack > 0).then(|| self.closing_later(slack))
    }

    fn closing_later(&self, slack: i64) -> Self {
        let close = self.close.iter().map(|close| (close + slack).min(self.horizon));
        Self { close: close.collect(), ..self.clone() }
    }
}

impl Day {
    /// The day with later closes and more capacity, if its times, loads or distances are rounded.
    /// The same is done for `others`, which are further vehicles, and for their limits.
    pub fn loosened(&self, others: &mut [&mut Vehicle]) -> Option<Self> {
        let breaks = others.iter().map(|other| other.breaks.len() + 2 * other.reloads).max();
        let slack = self.plain.time_slack(breaks.unwrap_or(self.vehicle.breaks.len()));
        let dimensions = &self.loads.dimensions;
        let mut limits = others.iter().flat_map(|other| &other.limits);
        let has_rounded_distances =
            limits.any(|own| matches!(own.meter, Meter::Distance(_, of) if of.is_rounded()));
        if slack == 0
            && !has_rounded_distances
            && !dimensions.iter().any(|of| of.units.is_rounded())
        {
            return None;
        }
        let amounts = (self.plain.size() + self.shipments.len()) as i64;
        let later = |windows: &mut [Window]| {
            let mut next = self.plain.horizon;
            for window in windows.iter_mut().rev() {
                (window.close, next) = ((window.close + slack).min(next), window.open);
            }
        };
        let mut day = self.clone();
        day.plain = self.plain.closing_later(slack);
        day.windows.iter_mut().for_each(|windows| later(windows));
        for vehicle in others.iter_mut().map(|other| &mut **other).chain([&mut day.vehicle]) {
            later(std::slice::from_mut(&mut vehicle.departure));
            later(&mut vehicle.arrival);
            vehicle.breaks.iter_mut().for_each(|pause| pause.window.close += slack);
            vehicle.max_duration = vehicle.max_duration.map(|most| most + slack);
            for limit in &mut vehicle.limits {
                limit.most += match limit.meter {
                    Meter::Driving => slack,
                    Meter::Distance(_, of) if of.is_rounded() => 2 * self.plain.size() as i64,
                    Meter::Distance(..) | Meter::Stops => 0,
                };
            }
            for (limit, of) in vehicle.capacity.iter_mut().zip(dimensions) {
                *limit += amounts * i64::from(of.units.is_rounded());
            }
        }
        Some(day)
    }
}
