//! Dynamic programming over (visited set, last stop), kept to a width by its bounds.

use super::layer::{Candidate, Layer, State};
use super::resources::Resources;
use super::rules::Rules;
use crate::model::{Hours, Window, contains, ones};
use crate::plain::preprocess::Direction;
use crate::plain::relax::Mask;
use crate::search::{Bound, Halt, Search};

/// The most candidates sampled to find the rank at which to cut a layer.
const SAMPLE: usize = 4096;
/// Room for this many candidates spares a narrow beam most of its allocations.
const FIRST_CAPACITY: usize = 128;

/// What a beam is asked.
#[derive(Clone, Copy, Debug)]
pub struct Request {
    /// About how many states a layer may keep.
    pub width: usize,
    /// The largest value of interest.
    pub cutoff: i64,
    /// The longest duration of interest.
    pub span: i64,
    /// Whether to give up as soon as a layer is too wide.
    pub exact_only: bool,
}

/// What a beam found.
#[derive(Clone, Debug, Default)]
pub struct Report {
    /// The best tour within the cutoff, from start to end.
    pub tour: Option<Vec<usize>>,
    /// What is proved of the tours within the cutoff that are better than `tour`.
    pub others: Bound,
    /// If it gave up, the path from its source with the most time in hand, in order of travel.
    pub part: Vec<usize>,
    /// How far `others` is below the cutoff: the less, the nearer a proof.
    pub slack: f64,
}

/// Candidates are ranked by bound, and then by time.
type Rank = (i64, i64);

/// How far the expansion of a layer got.
#[derive(PartialEq, Eq)]
enum Expansion {
    /// Every child was kept, pruned, or counted in [`Beam::dropped`].
    Complete,
    /// An exact-only layer grew too wide. Some children were never seen, so nothing is proved.
    Abandoned,
}

struct Beam<'a, L> {
    rules: &'a Rules<'a>,
    request: Request,
    candidates: Vec<Candidate<L>>,
    /// Candidates that rank after this are dropped.
    threshold: Rank,
    /// The least bound dropped.
    dropped: i64,
    /// The nodes that the group in hand has arcs to, as a set.
    heads: Vec<u64>,
    /// Its undominated extensions to the node in hand.
    front: Vec<State<L>>,
}

/// Runs one beam.
pub fn run<L: Resources>(
    rules: &Rules,
    request: Request,
    search: &mut Search,
) -> Result<Report, Halt> {
    if rules.frame.size() <= 64 {
        run_layers::<L, true>(rules, request, search)
    } else {
        run_layers::<L, false>(rules, request, search)
    }
}

fn run_layers<L: Resources, const SMALL: bool>(
    rules: &Rules,
    request: Request,
    search: &mut Search,
) -> Result<Report, Halt> {
    let n = rules.frame.size();
    let mut beam = Beam::<L> {
        rules,
        request,
        candidates: Vec::with_capacity(request.width.min(FIRST_CAPACITY)),
        threshold: (0, 0),
        dropped: i64::MAX,
        heads: vec![0; n.div_ceil(64)],
        front: Vec::new(),
    };
    let (mut layer, mut next) = (Layer::<L, SMALL>::root(rules), Layer::root(rules));
    let mut trail: Vec<Vec<(u32, u16)>> = Vec::with_capacity(n);
    let mut table = Vec::new();
    let mut report = Report::default();
    let (room, per_state) = (search.budget.memory / 2, Layer::<L, SMALL>::bytes_per_state(n));
    let (mut widest, mut kept) = (0, 0);
    for depth in 1..n {
        // What is left must hold the layers in hand and the trail of those to come.
        let free = room.saturating_sub(8 * kept);
        let affordable = (free / (per_state + 8 * (n - depth).min(16)))
            .min(free.saturating_sub(widest * per_state) / 8);
        beam.request.width = request.width.min(affordable).clamp(1, u32::MAX as usize / 4);
        if beam.expand(&layer, search)? == Expansion::Abandoned {
            return Ok(Report { part: trace_back(&layer, &trail, rules, L::time), ..report });
        }
        if beam.candidates.is_empty() {
            break;
        }
        next.fill(&layer, &mut beam.candidates, rules, &mut table, search)?;
        std::mem::swap(&mut layer, &mut next);
        trail.push(layer.states.iter().map(|state| (state.parent, state.node)).collect());
        widest = layer.states.len().max(widest);
        kept += layer.states.len();
    }
    if trail.len() == n - 1 {
        report.tour = Some(trace_back(&layer, &trail, rules, L::value));
    }
    report.others = match beam.dropped {
        i64::MAX => Bound::Exhausted,
        dropped => Bound::AtLeast(rules.fixed.round_up(dropped)),
    };
    report.slack = (request.cutoff as f64 - beam.dropped as f64 / rules.fixed.scale()).max(0.0);
    Ok(report)
}

/// The path of the layer's least state by `key`, in the order of travel.
fn trace_back<L: Resources, const SMALL: bool>(
    layer: &Layer<L, SMALL>,
    trail: &[Vec<(u32, u16)>],
    rules: &Rules,
    key: fn(L) -> i64,
) -> Vec<usize> {
    let mut index =
        (0..layer.states.len()).min_by_key(|&index| key(layer.states[index].label)).unwrap_or(0);
    let mut path = Vec::with_capacity(trail.len() + 1);
    for states in trail.iter().rev() {
        path.push(usize::from(states[index].1));
        index = states[index].0 as usize;
    }
    path.push(rules.frame.source);
    if rules.frame.direction == Direction::Forward {
        path.reverse();
    }
    path
}

impl<L: Resources> Beam<'_, L> {
    /// Gathers the best children of a layer.
    fn expand<const SMALL: bool>(
        &mut self,
        layer: &Layer<L, SMALL>,
        search: &mut Search,
    ) -> Result<Expansion, Halt> {
        self.candidates.clear();
        self.threshold = (self.request.cutoff << self.rules.fixed.shift, i64::MAX);
        let mut first = 0;
        for group in 0..layer.groups.len() {
            let end = layer.groups[group].end as usize;
            let work = self.extend_group(layer, group, first..end);
            search.charge(work)?;
            first = end;
            let is_last = group + 1 == layer.groups.len();
            if self.candidates.len() > self.request.width * if is_last { 1 } else { 2 } {
                if self.request.exact_only {
                    return Ok(Expansion::Abandoned);
                }
                self.narrow(search)?;
            }
        }
        Ok(Expansion::Complete)
    }

    /// Extends a group to each node that may come next, and keeps the undominated results.
    #[inline]
    fn extend_group<const SMALL: bool>(
        &mut self,
        layer: &Layer<L, SMALL>,
        group: usize,
        states: std::ops::Range<usize>,
    ) -> usize {
        let (rules, set) = (self.rules, layer.set(group));
        let (frame, fixed) = (&rules.frame, &rules.fixed);
        let (first, states) = (states.start, &layer.states[states]);
        let rows = frame.successors.rows();
        let successors =
            |state: &State<L>| &rows[usize::from(state.node) * set.len()..][..set.len()];
        let mut heads = std::mem::take(&mut self.heads);
        heads[..set.len()].fill(0);
        for state in states {
            for ((heads, successors), visited) in
                heads[..set.len()].iter_mut().zip(successors(state)).zip(set)
            {
                *heads |= successors & !visited;
            }
        }
        let (relevant, urgent) = (self.relevant(), rules.urgent(set));
        let mut work = 35 + states.len() * (4 + set.len());
        let ahead = rules.ahead(set, &mut work);
        for bit in ones(heads[..set.len()].iter().copied()) {
            let to = frame.node_of_bit[bit];
            work += 4 + set.len();
            if !rules.is_ready(to, set) {
                continue;
            }
            let unvisited_sum = layer.groups[group].unvisited_sum - fixed.each[to]
                + rules.crossings(ahead.as_ref(), to, &mut work);
            let arc_from = frame.arcs_to(to);
            let window = Window { open: frame.open[to], close: frame.close[to] };
            // The stops still to come bring the deadline forward, but that takes work to find out.
            let (mut deadline, mut is_final) = (window.close, false);
            work += 3 * states.len();
            for (state, parent) in states.iter().zip(first as u32..) {
                if !contains(successors(state), bit) {
                    continue;
                }
                work += 9;
                let arc = arc_from(state.node.into());
                let time = window.start(state.label.time() + arc.time);
                if time > deadline {
                    continue;
                }
                let Some(label) = state.label.extend(&arc, time, frame, self.request.span) else {
                    continue;
                };
                let room = relevant - unvisited_sum - (label.value() << fixed.shift);
                if rules.floor(to, time).is_none_or(|floor| floor > room) {
                    continue;
                }
                if !std::mem::replace(&mut is_final, true) {
                    work += 20;
                    deadline = rules.deadline(to, &urgent);
                    if time > deadline {
                        continue;
                    }
                }
                work += 8 + 2 * self.front.len();
                if !self.front.iter().any(|state| state.label.dominates(label)) {
                    self.front.retain(|state| !label.dominates(state.label));
                    self.front.push(State { label, parent, node: to as u16 });
                }
            }
            if !self.front.is_empty() {
                work += self.bound_front(rules.remembered(to, set), unvisited_sum, group);
            }
        }
        self.heads = heads;
        work
    }

    /// Bounds the front's states, and keeps those within the threshold.
    #[inline]
    fn bound_front(&mut self, remembered: Mask, unvisited_sum: i64, group: usize) -> usize {
        let (rules, relevant, mut work) = (self.rules, self.relevant(), 15);
        for &state in &self.front {
            let (node, time) = (usize::from(state.node), state.label.time());
            let so_far = (state.label.value() << rules.fixed.shift) + unvisited_sum;
            let Some(rest) = rules.rest(node, time, remembered, relevant - so_far, &mut work)
            else {
                continue;
            };
            let bound = so_far + rest;
            if (bound, time) <= self.threshold {
                self.candidates.push(Candidate { state, bound, group: group as u32 });
                work += 8;
            } else {
                self.dropped = self.dropped.min(bound);
            }
        }
        self.front.clear();
        work
    }

    /// Past the cutoff, or past both the threshold and the least bound dropped, a bound changes
    /// nothing.
    #[inline]
    fn relevant(&self) -> i64 {
        (self.request.cutoff << self.rules.fixed.shift).min(self.threshold.0.max(self.dropped))
    }

    /// Cuts the candidates down to about the width.
    fn narrow(&mut self, search: &mut Search) -> Result<(), Halt> {
        let (count, width) = (self.candidates.len(), self.request.width);
        let rank = |candidate: &Candidate<L>| (candidate.bound, candidate.state.label.time());
        let mut sample: Vec<_> =
            self.candidates.iter().step_by(count.div_ceil(SAMPLE)).map(rank).collect();
        let cut = (sample.len() * width / count).saturating_sub(1);
        self.threshold = *sample.select_nth_unstable(cut).1;
        search.charge(10 * sample.len())?;
        let (mut kept, mut ties_left) = (0, width / 2 + 1);
        for index in 0..count {
            search.charge(6)?;
            let candidate = self.candidates[index];
            let tied = rank(&candidate) == self.threshold;
            if rank(&candidate) < self.threshold || tied && ties_left > 0 {
                ties_left -= usize::from(tied);
                self.candidates[kept] = candidate;
                kept += 1;
            } else {
                self.dropped = self.dropped.min(candidate.bound);
            }
        }
        self.candidates.truncate(kept);
        self.threshold.1 -= 1;
        Ok(())
    }
}
