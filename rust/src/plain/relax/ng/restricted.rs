//! The ng-routes that are nearly the cheapest, as a fixed acyclic graph of states.
//!
//! A subgradient step on it is one sweep over an array, some fifty times quicker than setting
//! labels. It holds only some of the routes, so its value guides the multipliers and is never a
//! bound.

use super::completion::Completions;
use super::labelling::FixedMultipliers;
use super::memory::{BLOCKED, Transitions};
use super::queue::{Dominance, Label, Queue};
use crate::plain::relax::Relaxation;
use crate::search::{Halt, Search};

/// An arc into a state.
#[derive(Clone, Copy, Debug)]
struct Edge {
    from: u32,
    to: u32,
    /// Its cost at the multipliers that the restricted graph was built with.
    cost: f32,
    node: u32,
}

/// What a restricted graph is built from.
pub struct Plan<'a> {
    /// The forward arcs.
    pub transitions: &'a Transitions,
    /// The multipliers.
    pub fixed: &'a FixedMultipliers,
    /// The backward labels at those multipliers.
    pub completions: &'a Completions,
    /// The backward labels themselves, in order of time.
    pub labels: &'a [Label],
    /// The cost of the best route, on the grid and without the multipliers' total.
    pub best: i64,
    /// How much dearer a route may be, to begin with.
    pub margin: f64,
    /// Dominated labels are delayed to a multiple of this, so that they share states.
    pub tick: i64,
    /// About how many edges to make.
    pub edges: usize,
}

/// The stretches of time, of equally many backward labels, that share the edges equally.
const STRETCHES: usize = 32;

/// Widens and narrows the margin as a build moves through time, to keep to the number of edges.
struct Throttle {
    margin: f64,
    /// When each stretch still to come ends, the next one last.
    ends: Vec<i64>,
    /// The edges for one stretch, and those made in this one.
    quota: f64,
    made: f64,
    /// The sum of the logarithms of the margin, over the stretches done.
    logarithms: f64,
}

impl Throttle {
    fn new(plan: &Plan) -> Self {
        let end = |stretch: usize| -plan.labels[stretch * plan.labels.len() / STRETCHES].time;
        Self {
            margin: plan.margin,
            ends: (0..STRETCHES).map(end).collect(),
            quota: plan.edges as f64 / STRETCHES as f64,
            made: 0.0,
            logarithms: 0.0,
        }
    }

    /// Moves on to `time`, and says whether this stretch has had far more than its share.
    fn advance(&mut self, time: i64) -> bool {
        while self.ends.pop_if(|end| *end < time).is_some() {
            self.logarithms += self.margin.ln();
            self.margin *= (self.quota / (self.made + 1.0)).powf(0.2).clamp(0.6, 1.15);
            self.made = 0.0;
        }
        self.made > 3.0 * self.quota
    }

    fn typical_margin(&self) -> f64 {
        ((self.logarithms + self.ends.len() as f64 * self.margin.ln()) / STRETCHES as f64).exp()
    }
}

/// The graph, with its edges in order of the state that they enter.
#[derive(Clone, Debug, Default)]
pub struct RestrictedGraph {
    edges: Vec<Edge>,
    /// The index of the first edge into each state.
    first_edge: Vec<u32>,
    sinks: Vec<u32>,
    /// The multipliers that the edges' costs already allow for.
    centre: Vec<f64>,
    discount: Vec<f32>,
    distance: Vec<f32>,
    queue: Queue,
    dominance: Dominance,
    /// The last route, from the end back to the first customer.
    pub route: Vec<usize>,
}

impl RestrictedGraph {
    /// Rebuilds the graph, and returns the margin that it typically kept to.
    pub fn build(&mut self, plan: &Plan, search: &mut Search) -> Result<f64, Halt> {
        let Plan { transitions, fixed, completions, best, tick, .. } = *plan;
        let network = &transitions.network;
        let key = |label: &Label| (label.time, label.node, label.memory, label.cost);
        let mut work = self.queue.reset(network) + self.dominance.reset(transitions);
        self.edges.clear();
        self.first_edge.clear();
        self.sinks.clear();
        self.centre =
            fixed.each.iter().map(|&multiplier| multiplier as f64 / fixed.scale()).collect();
        self.queue.push(Label::root(network), key, &mut work);

        let unit = 1.0 / fixed.scale() as f32;
        let mut costs: Vec<i64> = Vec::new();
        let mut state = Label { time: i64::MIN, ..Label::default() };
        let mut throttle = Throttle::new(plan);
        while let Some(label) = self.queue.pop(key, |_| true, &mut work) {
            let node = usize::from(label.node);
            let same =
                (label.time, label.node, label.memory) == (state.time, state.node, state.memory);
            let crowded = throttle.advance(label.time);
            let margin = throttle.margin * if crowded { 0.25 } else { 1.0 };
            let limit = best + (margin * fixed.scale()).min(1e17) as i64;
            if !same {
                let offset = (label.time - network.open[node]) % tick;
                let dominated = !self.dominance.admit(&label, transitions, &mut work);
                if dominated && (offset != 0 || crowded) && node != network.sink {
                    let time = label.time - offset + tick;
                    if !crowded
                        && completions
                            .least(node, time, label.memory, limit - label.cost, &mut work)
                            .is_some()
                    {
                        self.queue.push(Label { time, ..label }, key, &mut work);
                    }
                    search.charge(std::mem::take(&mut work) + 30)?;
                    continue;
                }
                state = label;
                self.first_edge.push(self.edges.len() as u32);
                costs.push(label.cost);
            }
            let to = costs.len() as u32 - 1;
            if to > 0 {
                let cost = (label.cost - costs[label.parent as usize]) as f32 * unit;
                self.edges.push(Edge { from: label.parent, to, cost, node: label.node.into() });
            }
            if same {
                work += 20;
                continue;
            }
            if node == network.sink {
                self.sinks.push(to);
            }
            for (arc, memory) in network.out(node).iter().zip(transitions.after(node, label.memory))
            {
                if label.time > arc.latest {
                    break;
                }
                work += 8;
                let time = (label.time + arc.time).max(network.open[arc.to]);
                let cost = label.cost + (arc.weight << fixed.shift) - fixed.each[arc.to];
                if memory & BLOCKED == 0
                    && completions.least(arc.to, time, memory, limit - cost, &mut work).is_some()
                {
                    self.queue.push(
                        Label { time, cost, parent: to, node: arc.to as u16, memory },
                        key,
                        &mut work,
                    );
                    throttle.made += 1.0;
                }
            }

            search.charge(std::mem::take(&mut work) + 60)?;
        }
        self.first_edge.push(self.edges.len() as u32);
        Ok(throttle.typical_margin())
    }
}

impl Relaxation for RestrictedGraph {
    fn evaluate(
        &mut self,
        multipliers: &[f64],
        subgradient: &mut [f64],
        search: &mut Search,
    ) -> Result<Option<f64>, Halt> {
        self.discount.clear();
        self.discount
            .extend(multipliers.iter().zip(&self.centre).map(|(now, then)| (now - then) as f32));
        self.distance.clear();
        self.distance.resize(self.first_edge.len(), f32::INFINITY);
        self.distance[0] = 0.0;
        let (discount, distance) = (&self.discount[..], &mut self.distance[..]);
        let through = |edge: &Edge, distance: &[f32]| {
            distance[edge.from as usize] + (edge.cost - discount[edge.node as usize])
        };
        for edges in self.edges.chunks(1 << 14) {
            for edge in edges {
                let (new, old) = (through(edge, distance), distance[edge.to as usize]);
                distance[edge.to as usize] = if new < old { new } else { old };
            }
            search.charge(2 * edges.len())?;
        }
        let sinks = self.sinks.iter().map(|&sink| sink as usize);
        let Some(mut state) = sinks.min_by(|&a, &b| distance[a].total_cmp(&distance[b])) else {
            return Ok(None);
        };
        let value = f64::from(distance[state]) + multipliers.iter().sum::<f64>();
        subgradient.fill(1.0);
        subgradient[0] = 0.0;
        self.route.clear();
        while let Some(edge) = self.edges
            [self.first_edge[state] as usize..self.first_edge[state + 1] as usize]
            .iter()
            .min_by(|a, b| through(a, distance).total_cmp(&through(b, distance)))
        {
            state = edge.from as usize;
            subgradient[edge.node as usize] -= 1.0;
            self.route.push(edge.node as usize);
        }
        search.charge(40 * multipliers.len())?;
        Ok(Some(value))
    }
}
