//! The constraints. Each is a sum with whole coefficients that every tour of interest keeps to.

use super::layout::{Layout, Link, Timing};
use crate::model::{contains, insert};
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
    /// The load in a dimension fits at the end of a period.
    Load(usize, usize),
    Cut(Cut),
    /// The `arcs` that a tour takes, `less` its links in a crossing, are at `most` so many. The arcs
    /// are sorted.
    Arcs {
        arcs: Vec<(usize, usize)>,
        less: Option<Crossing>,
        most: i64,
    },
    /// The two sides of a split, which hold only where branching has decided so. The row against an
    /// overloaded beginning is an `AtLeast` too, and holds everywhere.
    AtMost(Crossing, i64),
    AtLeast(Crossing, i64),
}

/// The links from one of the `tails` to one of the `heads`. Both are sets of copies.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Crossing {
    pub tails: Vec<u64>,
    pub heads: Vec<u64>,
}

impl Crossing {
    /// Each set is given by a test of a copy's node and period.
    pub fn between(
        layout: &Layout,
        is_tail: impl Fn(usize, usize) -> bool,
        is_head: impl Fn(usize, usize) -> bool,
    ) -> Self {
        let mut sets = [(); 2].map(|()| vec![0; layout.copies.len().div_ceil(64)]);
        for (index, copy) in layout.copies.iter().enumerate() {
            let members = [is_tail(copy.node, copy.period), is_head(copy.node, copy.period)];
            sets.iter_mut().zip(members).filter(|set| set.1).for_each(|set| insert(set.0, index));
        }
        let [tails, heads] = sets;
        Self { tails, heads }
    }

    /// The links into a set of copies from outside it.
    pub fn entering(layout: &Layout, is_inside: impl Fn(usize, usize) -> bool) -> Self {
        Self::between(layout, |node, period| !is_inside(node, period), &is_inside)
    }

    #[inline]
    pub fn holds(&self, link: Link) -> bool {
        contains(&self.tails, link.tail.into()) & contains(&self.heads, link.head.into())
    }
}

/// Every tour takes some link of a crossing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cut {
    pub crossing: Crossing,
    /// A tour takes such a link after it has served each of these nodes.
    pub since: Vec<usize>,
    /// A tour takes such a link no later than it reaches the first of these.
    pub until: Vec<usize>,
}

impl Cut {
    /// The cut that a tour crosses on its way from one node to another, unless it leaves that out.
    pub fn on_the_way(from: usize, to: usize, mut crossing: Crossing, layout: &Layout) -> Self {
        if let Some(copy) = layout.skipped(to) {
            insert(&mut crossing.tails, copy);
            insert(&mut crossing.heads, copy);
        }
        Self { crossing, since: vec![from], until: vec![to] }
    }
}

/// A run of periods, and the times, from the first departure, between which its services lie.
///
/// A tour loses some of that span before its first link there, spends the times of the links
/// inside, and loses some after its last. If the run holds the start, the departure is what it
/// loses first. If it holds the end, the span is up to the end, which is the departure, plus the
/// times of all links, plus the waiting.
///
/// A run that holds neither may also lose the breaks that are sure to fall between its first link
/// and its last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Run {
    first: usize,
    last: usize,
    open: i64,
    close: i64,
    has_breaks: bool,
}

impl Run {
    pub fn new(first: usize, last: usize, layout: &Layout) -> Self {
        let (spans, origin) = (layout.spans[first..=last].iter(), layout.copies[0].open);
        let (open, close) = spans.fold((i64::MAX, i64::MIN), |a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (open, close) = if open <= close { (open - origin, close - origin) } else { (0, 0) };
        let close = if last == layout.last_period { 0 } else { close };
        Self { first, last, open, close, has_breaks: false }
    }

    /// The same run with its breaks, if it can have any.
    pub fn with_breaks(self, layout: &Layout) -> Option<Self> {
        let is_inner = self.first > 0 && self.last < layout.last_period;
        (is_inner && !layout.rules.breaks.is_empty()).then_some(Self { has_breaks: true, ..self })
    }

    /// The multiples of [`Timing::parts`], for a link between two periods.
    pub fn multiples(self, from: usize, to: usize, layout: &Layout) -> [i64; PARTS] {
        let [has_tail, has_head] =
            [from, to].map(|period| (self.first..=self.last).contains(&period));
        let time = i64::from(has_tail && has_head) - i64::from(self.last == layout.last_period);
        let (enters, leaves) = (i64::from(has_head && !has_tail), i64::from(has_tail && !has_head));
        let (constant, breaks) =
            (leaves * self.close - enters * self.open, i64::from(self.has_breaks));
        [time, enters, -leaves, constant, breaks * enters, -breaks * leaves]
    }
}

/// The terms of a link's coefficient in a [`Row::Fit`].
pub const PARTS: usize = 6;

impl Timing {
    pub fn parts(self) -> [i64; PARTS] {
        [
            self.time,
            self.earliest_at_head,
            self.latest_at_tail,
            1,
            self.breaks_from_head,
            self.breaks_past_tail,
        ]
    }
}

impl Row {
    /// A [`Row::Arcs`].
    pub fn arcs(
        arcs: impl Iterator<Item = (usize, usize)>,
        less: Option<Crossing>,
        most: usize,
    ) -> Self {
        let mut arcs: Vec<_> = arcs.collect();
        arcs.sort_unstable();
        Self::Arcs { arcs, less, most: most as i64 }
    }

    pub fn is_equation(&self) -> bool {
        matches!(self, Self::Enter(_) | Self::Leave(_))
    }

    /// About how large its coefficients can be.
    pub fn magnitude(&self, layout: &Layout, search: &Search) -> f64 {
        match *self {
            Self::Fit(_) => {
                (search.problem.horizon + layout.rules.breaks_from(i64::MIN) + 1) as f64
            }
            Self::Load(dimension, _) => (layout.rules.loads[dimension].0.most() + 1) as f64,
            _ => 1.0,
        }
    }

    /// Whether branching has imposed it.
    pub fn is_decision(&self) -> bool {
        matches!(self, Self::AtMost(..) | Self::AtLeast(..))
    }

    /// The crossing whose links it counts, and what each adds to its sum.
    #[inline]
    pub fn crossing(&self) -> Option<(&Crossing, i64)> {
        match self {
            Self::Cut(Cut { crossing, .. })
            | Self::AtLeast(crossing, _)
            | Self::Arcs { less: Some(crossing), .. } => Some((crossing, -1)),
            Self::AtMost(crossing, _) => Some((crossing, 1)),
            _ => None,
        }
    }

    pub fn rhs(&self, layout: &Layout) -> i64 {
        match *self {
            Self::Enter(_) => 1,
            Self::Leave(copy) => i64::from(layout.of(layout.copies[copy].node).len() == 1),
            Self::Fit(run) => run.close - run.open,
            Self::Load(dimension, _) => layout.rules.loads[dimension].1,
            Self::Cut(_) => -1,
            Self::Arcs { most, .. } | Self::AtMost(_, most) => most,
            Self::AtLeast(_, least) => -least,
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
            Self::Cut(Cut { crossing, .. }) | Self::AtLeast(crossing, _) => {
                -i64::from(crossing.holds(link))
            }
            Self::Load(dimension, period) => layout.on_board(head, *dimension, *period),
            Self::AtMost(crossing, _) => i64::from(crossing.holds(link)),
            Self::Arcs { arcs, less, .. } => {
                i64::from(arcs.binary_search(&layout.arc(link)).is_ok())
                    - i64::from(less.as_ref().is_some_and(|less| less.holds(link)))
            }
        }
    }
}
