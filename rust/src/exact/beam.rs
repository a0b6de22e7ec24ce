//! Dynamic programming over (visited set, last stop), kept to a width by its bounds.

use super::label::Label;
use super::layer::{Candidate, Layer, State};
use super::rules::Rules;
use crate::model::contains;
use crate::preprocess::Direction;
use crate::search::{Search, Stop};

/// The most candidates sampled to find the rank at which to cut a layer.
const SAMPLE: usize = 4096;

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
    /// The least bound of a state dropped for width; `None` if the search was exhaustive. Every
    /// tour within the cutoff is no better than `tour`, or no better than this.
    pub dropped: Option<i64>,
    /// If it gave up, the path from its source with the most time in hand, in order of travel.
    pub stub: Vec<usize>,
    /// How far `dropped` is below the cutoff: the less, the nearer a proof.
    pub slack: f64,
}

/// Candidates are ranked by bound, and then by time.
type Rank = (i64, i64);

struct Beam<'a, L> {
    rules: &'a Rules<'a>,
    request: Request,
    candidates: Vec<Candidate<L>>,
    /// Candidates that rank after this are dropped.
    threshold: Rank,
    /// The least bound dropped.
    dropped: i64,
    /// For each node, the undominated extensions of the current group to it, and their deadline.
    fronts: Vec<Vec<State<L>>>,
    deadlines: Vec<(usize, i64)>,
    /// Numbers the groups expanded, to tell which deadlines are current.
    stamp: usize,
    reached: Vec<usize>,
    urgent: Vec<usize>,
}

/// Runs one beam.
pub fn run<L: Label>(rules: &Rules, request: Request, search: &mut Search) -> Result<Report, Stop> {
    let n = rules.network.size();
    let mut beam = Beam::<L> {
        rules,
        request,
        candidates: Vec::new(),
        threshold: (0, 0),
        dropped: i64::MAX,
        fronts: vec![Vec::new(); n],
        deadlines: vec![(0, 0); n],
        stamp: 0,
        reached: Vec::new(),
        urgent: Vec::new(),
    };
    let (mut layer, mut next) = (Layer::<L>::root(rules), Layer::<L>::root(rules));
    let mut trail: Vec<Vec<(u32, u16)>> = Vec::with_capacity(n);
    let mut table = Vec::new();
    let mut report = Report::default();
    let (room, per_state) = (search.budget.memory / 2, Layer::<L>::bytes_per_state(n));
    let (mut widest, mut kept) = (0, 0);
    for depth in 1..n {
        // What is left must hold the layers in hand and the trail of those to come.
        let free = room.saturating_sub(8 * kept);
        let affordable = (free / (per_state + 8 * (n - depth).min(16)))
            .min(free.saturating_sub(widest * per_state) / 8);
        beam.request.width = request.width.min(affordable).clamp(1, u32::MAX as usize / 4);
        beam.expand(&layer, search)?;
        if request.exact_only && beam.dropped < i64::MAX {
            return Ok(Report {
                dropped: Some(0),
                stub: trace_back(&layer, &trail, rules, L::time),
                ..report
            });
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
    report.dropped = (beam.dropped < i64::MAX).then(|| rules.prizes.round_up(beam.dropped));
    report.slack = (request.cutoff as f64 - beam.dropped as f64 / rules.prizes.scale()).max(0.0);
    Ok(report)
}

/// The path of the layer's least state by `key`, in the order of travel.
fn trace_back<L: Label>(
    layer: &Layer<L>,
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
    path.push(rules.network.source);
    if rules.network.direction == Direction::Forward {
        path.reverse();
    }
    path
}

impl<L: Label> Beam<'_, L> {
    /// Gathers the best children of a layer.
    fn expand(&mut self, layer: &Layer<L>, search: &mut Search) -> Result<(), Stop> {
        self.candidates.clear();
        self.threshold = (self.request.cutoff << self.rules.prizes.shift, i64::MAX);
        let mut first = 0;
        for group in 0..layer.groups.len() {
            let end = layer.groups[group].end as usize;
            let work = self.extend_group(layer, group, first..end) + self.bound_group(layer, group);
            search.charge(work)?;
            first = end;
            if self.candidates.len() >= 2 * self.request.width {
                self.narrow(search)?;
                if self.request.exact_only {
                    return Ok(());
                }
            }
        }
        if self.candidates.len() > self.request.width {
            self.narrow(search)?;
        }
        Ok(())
    }

    /// Extends each state of a group along each arc, keeping the undominated results.
    #[inline]
    fn extend_group(
        &mut self,
        layer: &Layer<L>,
        group: usize,
        states: std::ops::Range<usize>,
    ) -> usize {
        let (rules, set) = (self.rules, layer.set(group));
        let network = rules.network;
        rules.urgent(set, &mut self.urgent);
        self.stamp += 1;
        let room = self.relevant() - layer.groups[group].uncollected;
        let mut work = 40;
        for index in states {
            let State { label, node, .. } = layer.states[index];
            work += 15;
            for arc in network.out(usize::from(node)) {
                if label.time() > arc.latest {
                    break;
                }
                work += 4;
                if contains(set, rules.bit[arc.to]) {
                    continue;
                }
                let time = (label.time() + arc.time).max(network.open[arc.to]);
                let Some(label) = label.extend(arc, time, network, self.request.span) else {
                    continue;
                };
                let so_far = (label.value() << rules.prizes.shift) - rules.prizes.each[arc.to];
                work += 6;
                if rules.floor(arc.to, time).is_none_or(|floor| floor > room - so_far) {
                    continue;
                }
                let deadline = &mut self.deadlines[arc.to];
                if deadline.0 != self.stamp {
                    *deadline =
                        (self.stamp, rules.deadline(arc.to, set, &self.urgent).unwrap_or(i64::MIN));
                    work += 20 + set.len();
                }
                if time > deadline.1 {
                    continue;
                }
                let front = &mut self.fronts[arc.to];
                work += 10 + 2 * front.len();
                if front.is_empty() {
                    self.reached.push(arc.to);
                } else if front.iter().any(|state| state.label.dominates(label)) {
                    continue;
                } else {
                    front.retain(|state| !label.dominates(state.label));
                }
                front.push(State { label, parent: index as u32, node: arc.to as u16 });
            }
        }
        work
    }

    /// Bounds the group's children, and keeps those within the threshold.
    #[inline]
    fn bound_group(&mut self, layer: &Layer<L>, group: usize) -> usize {
        let (rules, shift) = (self.rules, self.rules.prizes.shift);
        let relevant = self.relevant();
        let mut work = 0;
        for node in self.reached.drain(..) {
            let uncollected = layer.groups[group].uncollected - rules.prizes.each[node];
            let remembered = rules.remembered(node, layer.set(group));
            work += 20;

            for state in self.fronts[node].drain(..) {
                let so_far = (state.label.value() << shift) + uncollected;
                let Some(rest) =
                    rules.rest(node, state.label.time(), remembered, relevant - so_far, &mut work)
                else {
                    continue;
                };
                let bound = so_far + rest;
                if (bound, state.label.time()) <= self.threshold {
                    self.candidates.push(Candidate { state, bound, group: group as u32 });
                    work += 10;
                } else {
                    self.dropped = self.dropped.min(bound);
                }
            }
        }
        work
    }

    /// Past the cutoff, or past both the threshold and the least bound dropped, a bound changes
    /// nothing.
    #[inline]
    fn relevant(&self) -> i64 {
        (self.request.cutoff << self.rules.prizes.shift).min(self.threshold.0.max(self.dropped))
    }

    /// Cuts the candidates down to about the width.
    fn narrow(&mut self, search: &mut Search) -> Result<(), Stop> {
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
