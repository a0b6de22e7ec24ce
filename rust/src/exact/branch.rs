//! Best-first branch and bound on the 1-tree, for instances whose windows settle little.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::preprocess::Graph;
use crate::relax::{Ascent, OneTree, StepPolicy, StepRule};
use crate::search::{Search, Stop};

const SCHEDULE: StepPolicy =
    StepPolicy { rule: StepRule::Polyak, factor: 1.0, rho: 0.7, patience: 5, momentum: 0.7 };
/// The subgradient steps for one subproblem.
const STEPS: usize = 40;
/// As a multiplier on leaving a node with one arc out, this all but forces that arc into the
/// tree. Any multiplier gives a valid bound.
const FORCING: f64 = 1e30;

/// An arc that a subproblem's tours use, or avoid.
#[derive(Clone, Copy, Debug)]
struct Decision {
    from: u16,
    to: u16,
    used: bool,
}

#[derive(Clone, Debug, Default)]
struct Subproblem {
    decisions: Vec<Decision>,
    multipliers: Vec<f32>,
}

impl Subproblem {
    fn bytes(&self) -> usize {
        100 + size_of_val(&self.decisions[..]) + size_of_val(&self.multipliers[..])
    }
}

/// The open subproblems. Between them they hold every tour within the cutoff.
#[derive(Clone, Debug, Default)]
pub struct Branching {
    /// Each one's bound and its index in `store`.
    open: BinaryHeap<Reverse<(i64, usize)>>,
    store: Vec<Subproblem>,
    bytes: usize,
}

impl Branching {
    /// Starts from the whole graph, with its bound and multipliers.
    pub fn new(bound: i64, multipliers: &[f64]) -> Self {
        let mut branching = Self::default();
        branching.push(bound, Vec::new(), multipliers);
        branching
    }

    fn push(&mut self, bound: i64, decisions: Vec<Decision>, multipliers: &[f64]) {
        let subproblem =
            Subproblem { decisions, multipliers: multipliers.iter().map(|&x| x as f32).collect() };
        self.bytes += subproblem.bytes();
        self.open.push(Reverse((bound, self.store.len())));
        self.store.push(subproblem);
    }

    /// Branches for about `effort` work, and returns a bound on every tour within the cutoff.
    /// After an error, the subproblem in hand is lost: do not resume.
    pub fn run(&mut self, graph: &Graph, effort: u64, search: &mut Search) -> Result<i64, Stop> {
        let until = search.budget.work() + effort;
        let mut tree = OneTree::new(graph, 0.0, search.cutoff() + 1, search)?;
        while let Some(&Reverse((bound, index))) = self.open.peek() {
            if bound > search.cutoff()
                || search.budget.work() >= until
                || self.bytes > search.budget.memory / 8
            {
                return Ok(bound);
            }
            self.open.pop();
            let subproblem = std::mem::take(&mut self.store[index]);
            self.bytes -= subproblem.bytes() - 100;
            let mut restricted =
                Restricted { tree: &mut tree, removed: Vec::new(), next: vec![None; graph.size()] };
            if restricted.impose(&subproblem.decisions, graph, search)? {
                self.expand(&subproblem, bound, &mut restricted, search)?;
            }
        }
        Ok(i64::MAX)
    }

    /// Raises a subproblem's bound and, unless that settles it, splits it on one arc.
    fn expand(
        &mut self,
        subproblem: &Subproblem,
        mut bound: i64,
        restricted: &mut Restricted,
        search: &mut Search,
    ) -> Result<(), Stop> {
        let Restricted { tree, next, .. } = restricted;
        let mut multipliers: Vec<_> =
            subproblem.multipliers.iter().map(|&x| f64::from(x)).collect();
        for (multiplier, next) in multipliers.iter_mut().zip(&*next) {
            *multiplier = next.map_or(*multiplier, |_| FORCING);
        }
        let mut ascent = Ascent::new(multipliers, SCHEDULE);
        let mut seen = Vec::new();
        let mut choice = None;

        for step in 0..STEPS {
            let target = ascent.target(search.cutoff(), bound as f64);
            if ascent.step(*tree, target, search)?.is_none() {
                return Ok(());
            }
            bound = bound.max(tree.bound());
            if let Some(tour) = (ascent.is_stationary()).then(|| tree.tour()).flatten() {
                search.offer(&tour)?;
                // If it is late somewhere, it is cut off by deciding its arcs from the start on.
                choice =
                    tour.windows(2).map(|arc| (arc[0], arc[1])).find(|arc| next[arc.0].is_none());
                if choice.is_none() {
                    return Ok(());
                }
            }
            if bound > search.cutoff() {
                return Ok(());
            }
            if choice.is_some() {
                break;
            }
            if 2 * step >= STEPS {
                seen.extend(tree.arcs.iter().filter(|arc| next[arc.0].is_none()));
            }
        }
        search.charge(15 * seen.len())?;
        let undecided = || {
            (0..next.len())
                .filter(|&i| next[i].is_none())
                .find_map(|i| Some((i, (0..next.len()).find(|&j| tree.has_arc(i, j))?)))
        };
        let Some((from, to)) =
            choice.or_else(|| most_doubtful(&mut seen, STEPS / 2, search)).or_else(undecided)
        else {
            // No arc is left to decide, so the decided ones are the only tour there can be.
            let tour: Vec<_> = std::iter::successors(Some(0), |&node| next[node]).collect();
            return if tour.len() == next.len() { search.offer(&tour).map(drop) } else { Ok(()) };
        };
        for used in [false, true] {
            let decision = Decision { from: from as u16, to: to as u16, used };
            self.push(bound, [&subproblem.decisions[..], &[decision]].concat(), &ascent.best);
        }
        Ok(())
    }
}

/// The arc that was in the nearest to half of `trees` trees, heavier arcs counting for more.
fn most_doubtful(
    seen: &mut [(usize, usize)],
    trees: usize,
    search: &Search,
) -> Option<(usize, usize)> {
    seen.sort_unstable();
    let score = |same: &&[(usize, usize)]| {
        let weight = search.weights().at(same[0].0, same[0].1) as f64;
        (same.len() * trees.saturating_sub(same.len())) as f64 * (1.0 + weight).sqrt()
    };
    seen.chunk_by(|a, b| a == b).max_by(|a, b| score(a).total_cmp(&score(b))).map(|same| same[0])
}

/// The 1-tree under one subproblem's decisions. Dropping it lifts them.
struct Restricted<'a> {
    tree: &'a mut OneTree,
    removed: Vec<(usize, usize, i32)>,
    /// Each node's decided successor.
    next: Vec<Option<usize>>,
}

impl Restricted<'_> {
    fn remove(&mut self, i: usize, j: usize) {
        if self.tree.has_arc(i, j) {
            self.removed.push((i, j, self.tree.remove_arc(i, j)));
        }
    }

    /// Removes the arcs that the decisions rule out. Returns `false` if they leave no tour.
    fn impose(
        &mut self,
        decisions: &[Decision],
        graph: &Graph,
        search: &mut Search,
    ) -> Result<bool, Stop> {
        let (n, time) = (graph.size(), &search.problem.time);
        let mut is_head = vec![true; n];
        for decision in decisions {
            let (from, to) = (usize::from(decision.from), usize::from(decision.to));
            if !decision.used {
                self.remove(from, to);
                continue;
            }
            for other in (0..n).filter(|&other| other != from && other != to) {
                self.remove(from, other);
                self.remove(other, to);
            }
            (self.next[from], is_head[to]) = (Some(to), false);
            search.charge(5 * n)?;
        }
        // A chain of decided arcs is left no sooner, and entered no later, than its windows allow.
        for head in (0..n).filter(|&node| is_head[node]) {
            let (mut tail, mut earliest, mut latest, mut length) =
                (head, graph.open[head], graph.close[head], 0);
            while let Some(next) = self.next[tail] {
                length += time.at(tail, next);
                earliest = (earliest + time.at(tail, next)).max(graph.open[next]);
                latest = latest.min(graph.close[next] - length);
                if earliest > graph.close[next] || !self.tree.has_arc(tail, next) {
                    return Ok(false);
                }
                tail = next;
            }
            if tail == head {
                continue;
            }
            for other in 0..n {
                if other == head || earliest + time.at(tail, other) > graph.close[other] {
                    self.remove(tail, other);
                }
                if graph.open[other] + time.at(other, head) > latest {
                    self.remove(other, head);
                }
            }
            search.charge(6 * n)?;
        }
        Ok(true)
    }
}

impl Drop for Restricted<'_> {
    fn drop(&mut self) {
        for &(i, j, weight) in &self.removed {
            self.tree.restore_arc(i, j, weight);
        }
    }
}
