//! The labels at one stop of a route, less those that another makes needless.
//!
//! A front is mostly one label. With a free departure it has a label for each range of departures
//! that meets the same windows and breaks, which can be thousands.

use std::cmp::Reverse;

use super::{Label, Price, Target};
use crate::model::Break;

/// A front of up to this many labels is thinned by comparing every pair.
const FEW: usize = 8;
/// Once a front has more labels than this, it pays to find out first what its best few come to.
const MANY: usize = 64;

/// A step of a route: the time from the last start of service, and the stop that it leads to.
pub type Leg<'a, P = i64> = (i64, Target<'a, P>);

/// Takes a front to the end of a route.
#[derive(Clone, Copy)]
pub struct Walk<'a, P> {
    /// The vehicle's breaks.
    pub breaks: &'a [Break],
    /// The price of each unit of the time at which the route ends. No delay saves more than that.
    pub price: P,
}

impl<P: Price> Walk<'_, P> {
    /// The least total along `legs` from the labels in `front`, if it is below `known`. The front is
    /// left with labels at the last stop. Adds the number of labels handled to `steps`.
    #[inline]
    pub fn least<'t>(
        self,
        front: &mut Vec<Label<P>>,
        mut legs: impl Iterator<Item = Leg<'t, P>> + Clone,
        known: Option<P>,
        steps: &mut usize,
    ) -> Option<P> {
        let (mut best, mut has_probed) = (known, false);
        // The time of the legs to come is worked out only when there is a total to beat.
        let mut rest = None;
        while let Some((leg, stop)) = legs.next().filter(|_| !front.is_empty()) {
            *steps += advance(front, leg, stop, self.breaks);
            if front.len() > MANY && !std::mem::replace(&mut has_probed, true) {
                best = best.into_iter().chain(self.probe(front, legs.clone(), steps)).min();
            }
            if let Some(best) = best {
                let time =
                    rest.map_or_else(|| legs.clone().map(|leg| leg.0).sum(), |all| all - leg);
                front.retain(|&label| self.bound(label, time) < best);
                rest = Some(time);
            }
        }
        let totals = front.iter().map(|&label| self.bound(label, 0));
        totals.chain(best).min().filter(|&total| known.is_none_or(|known| total < known))
    }

    /// A bound on the total from `label`, with legs of `rest` in all to come. A delay of the label
    /// can only add to it, and so can a later wait, break or lateness.
    #[inline]
    fn bound(self, label: Label<P>, rest: i64) -> P {
        label.cost + self.price * (label.time + rest)
    }

    /// A good total, from keeping only the few most promising labels at each stop.
    #[cold]
    fn probe<'t>(
        self,
        front: &[Label<P>],
        legs: impl Iterator<Item = Leg<'t, P>>,
        steps: &mut usize,
    ) -> Option<P> {
        let mut front = front.to_vec();
        for (leg, stop) in legs {
            if front.len() > FEW {
                let promise = |label: &Label<P>| (self.bound(*label, 0), Reverse(label.breaks));
                front.select_nth_unstable_by_key(FEW, promise);
                front.truncate(FEW);
            }
            *steps += advance(&mut front, leg, stop, self.breaks);
        }
        front.iter().map(|&label| self.bound(label, 0)).min()
    }
}

/// Adds `new` to the entries of `front` from `first` on, unless one of them dominates it, and drops
/// those that it dominates.
#[inline]
pub fn keep<T>(front: &mut Vec<T>, first: usize, new: T, dominates: impl Fn(&T, &T) -> bool) {
    if front[first..].iter().any(|old| dominates(old, &new)) {
        return;
    }
    for index in (first..front.len()).rev() {
        if dominates(&new, &front[index]) {
            front.swap_remove(index);
        }
    }
    front.push(new);
}

/// Replaces `front` with the labels at `stop`, which is `leg` away. Returns the number of labels
/// handled, as a measure of the work.
#[inline]
fn advance<P: Price>(
    front: &mut Vec<Label<P>>,
    leg: i64,
    stop: Target<P>,
    breaks: &[Break],
) -> usize {
    let (count, mut emitted) = (front.len(), 0);
    for index in 0..count {
        front[index].step(leg, stop, breaks, |label| {
            emitted += 1;
            if front.len() - count > FEW {
                front.push(label);
            } else {
                keep(front, count, label, |a, b| a.dominates(*b, false));
            }
        });
    }
    front.drain(..count);
    if front.len() > FEW {
        thin(front);
    }
    emitted.max(count)
}

/// Goes through a large front in order of time. Each label is compared only with the cheapest
/// earlier one for each number of breaks, and is joined to that label if it continues it.
#[cold]
fn thin<P: Price>(front: &mut Vec<Label<P>>) {
    front.sort_by_key(|label| (label.time, Reverse(label.breaks)));
    let (mut cheapest, mut kept) = (Vec::<Option<usize>>::new(), 0);
    for index in 0..front.len() {
        let label = front[index];
        cheapest.resize(cheapest.len().max(label.breaks + 1), None);
        let mut rivals = cheapest[label.breaks..].iter().flatten();
        let own = cheapest[label.breaks];
        if rivals.any(|&rival| front[rival].dominates(label, false))
            || own.is_some_and(|own| front[own].join(label))
        {
            continue;
        }
        if own.is_none_or(|own| label.least_cost() < front[own].least_cost()) {
            cheapest[label.breaks] = Some(kept);
        }
        front[kept] = label;
        kept += 1;
    }
    front.truncate(kept);
}

impl<P: Price> Label<P> {
    /// The cost at the longest delay.
    fn least_cost(self) -> P {
        self.cost + self.slope * self.slack
    }

    /// Takes in the delays of `later`, if its costs lie on the same line with no time between the
    /// two labels. Says whether it did.
    fn join(&mut self, later: Self) -> bool {
        let delay = later.time - self.time;
        let is_continued = self.slope < P::default()
            && self.slope == later.slope
            && delay <= self.slack + 1
            && self.cost + self.slope * delay == later.cost;
        if is_continued {
            self.slack = self.slack.max(delay + later.slack);
        }
        is_continued
    }
}
