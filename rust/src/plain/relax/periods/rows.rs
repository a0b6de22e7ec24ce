//! The constraints. Each is a sum with whole coefficients that every tour of interest keeps to.

use super::layout::{Layout, Link, Timing};
use crate::model::contains;
use crate::search::Search;

/// The variables: how much of each link a tour takes, how long after the first departure it
/// leaves, and how long it waits in all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variable {
    Link(Link),
    Departure,
    Waiting,
}

/// A constraint: a sum that equals its right-hand side, or is at most that.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Row {
    /// A node is entered once.
    Enter(usize),
    /// A copy is left as often as it is entered: once, if its node has no other.
    Leave(usize),
    /// What is done in a run of periods fits in it.
    Fit(Run),
    Cut(Cut),
    /// A tour does not take all of these arcs.
    Path(Vec<(usize, usize)>),
    /// A tour takes one of these arcs. It holds only where branching has decided so.
    Take(Vec<(usize, usize)>, bool),
}

/// Some link leads from one of the `tails` to one of the `heads`. Both are sets of copies.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cut {
    pub tails: Vec<u64>,
    pub heads: Vec<u64>,
    /// A tour takes such a link after it has served each of these nodes.
    pub since: Vec<usize>,
    /// A tour takes such a link no later than it reaches the first of these.
    pub until: Vec<usize>,
}

/// A run of periods, and the times, from the first departure, between which its services lie.
///
/// A tour loses some of that span before its first link there, spends the times of the links
/// inside, and loses some after its last. If the run holds the start, the departure is what it
/// loses first. If it holds the end, the span is up to the end, which is the departure, plus the
/// times of all links, plus the waiting.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Run {
    first: usize,
    last: usize,
    open: i64,
    close: i64,
}

impl Run {
    pub fn new(first: usize, last: usize, layout: &Layout) -> Self {
        let (spans, origin) = (layout.spans[first..=last].iter(), layout.copies[0].open);
        let (open, close) = spans.fold((i64::MAX, i64::MIN), |a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (open, close) = if open <= close { (open - origin, close - origin) } else { (0, 0) };
        Self { first, last, open, close: if last == layout.last_period { 0 } else { close } }
    }

    /// The multiples of [`Timing::parts`], for a link between two periods.
    pub fn multiples(self, from: usize, to: usize, layout: &Layout) -> [i64; 4] {
        let [has_tail, has_head] =
            [from, to].map(|period| (self.first..=self.last).contains(&period));
        let time = i64::from(has_tail && has_head) - i64::from(self.last == layout.last_period);
        let (enters, leaves) = (i64::from(has_head && !has_tail), i64::from(has_tail && !has_head));
        [time, enters, -leaves, leaves * self.close - enters * self.open]
    }
}

impl Timing {
    pub fn parts(self) -> [i64; 4] {
        [self.time, self.earliest_at_head, self.latest_at_tail, 1]
    }
}

impl Row {
    pub fn is_equation(&self) -> bool {
        matches!(self, Self::Enter(_) | Self::Leave(_))
    }

    pub fn rhs(&self, layout: &Layout) -> i64 {
        match *self {
            Self::Enter(_) => 1,
            Self::Leave(copy) => i64::from(layout.of(layout.copies[copy].node).len() == 1),
            Self::Fit(run) => run.close - run.open,
            Self::Cut(_) => -1,
            Self::Path(ref arcs) => arcs.len() as i64 - 1,
            Self::Take(_, holds) => -i64::from(holds),
        }
    }

    #[inline]
    pub fn coefficient(&self, variable: Variable, layout: &Layout, search: &Search) -> i64 {
        let link = match (variable, self) {
            (Variable::Link(link), _) => link,
            (_, Self::Fit(run)) if run.last == layout.last_period => return -1,
            (Variable::Departure, Self::Fit(run)) => return i64::from(run.first == 0),
            _ => return 0,
        };
        let (tail, head) = (usize::from(link.tail), usize::from(link.head));
        match self {
            Self::Enter(node) => i64::from(layout.copies[head].node == *node),
            Self::Leave(copy) => {
                i64::from(tail == *copy) - i64::from(head == *copy && self.rhs(layout) == 0)
            }
            Self::Fit(run) => {
                let multiples =
                    run.multiples(layout.copies[tail].period, layout.copies[head].period, layout);
                layout
                    .timing(link, search)
                    .parts()
                    .iter()
                    .zip(multiples)
                    .map(|(part, k)| part * k)
                    .sum()
            }
            Self::Cut(Cut { tails, heads, .. }) => {
                -i64::from(contains(tails, tail) & contains(heads, head))
            }
            Self::Path(arcs) => i64::from(arcs.contains(&layout.arc(link))),
            Self::Take(arcs, _) => -i64::from(arcs.contains(&layout.arc(link))),
        }
    }
}
