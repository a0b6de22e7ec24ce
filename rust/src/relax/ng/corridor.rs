//! The ng-routes that are nearly the cheapest, as a fixed acyclic graph of states.
//!
//! A subgradient step on it is one sweep over an array, some fifty times quicker than setting
//! labels. It holds only some of the routes, so its value guides the multipliers and is never a
//! bound.

use super::completion::Completions;
use super::labelling::Prizes;
use super::memory::{BLOCKED, Transitions};
use super::queue::{Dominance, Label, Queue};
use crate::relax::Relaxation;
use crate::search::{Search, Stop};

/// An arc into a state.
#[derive(Clone, Copy, Debug)]
struct Edge {
    from: u32,
    to: u32,
    /// Its cost at the prizes that the corridor was built with.
    cost: f32,
    node: u32,
}

/// What a corridor is built from.
pub struct Plan<'a> {
    /// The forward arcs.
    pub transitions: &'a Transitions,
    /// The prizes.
    pub prizes: &'a Prizes,
    /// The backward labels at those prizes.
    pub completions: &'a Completions,
    /// Routes that cost more than this, on the grid and without the prizes' total, are left out.
    pub limit: i64,
    /// Dominated labels are delayed to a multiple of this, so that they share states.
    pub tick: i64,
    /// The most edges.
    pub allowance: usize,
}

/// The graph, with its edges in order of the state that they enter.
#[derive(Clone, Debug, Default)]
pub struct Corridor {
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

impl Corridor {
    /// The number of edges.
    pub fn size(&self) -> usize {
        self.edges.len()
    }

    /// Rebuilds the graph, or returns `false` if it outgrows the allowance.
    pub fn build(&mut self, plan: &Plan, search: &mut Search) -> Result<bool, Stop> {
        let Plan { transitions, prizes, completions, limit, tick, allowance } = *plan;
        let network = &transitions.network;
        let key = |label: &Label| (label.time, label.node, label.memory, label.cost);
        let mut work = self.queue.reset(network) + self.dominance.reset(transitions);
        self.edges.clear();
        self.first_edge.clear();
        self.sinks.clear();
        self.centre = prizes.each.iter().map(|&prize| prize as f64 / prizes.scale()).collect();
        self.queue.push(Label::root(network), key, &mut work);

        let unit = 1.0 / prizes.scale() as f32;
        let mut costs: Vec<i64> = Vec::new();
        let mut state = Label { time: i64::MIN, ..Label::default() };
        let mut made = 0;
        while let Some(label) = self.queue.pop(key, |_| true, &mut work) {
            let node = usize::from(label.node);
            let same =
                (label.time, label.node, label.memory) == (state.time, state.node, state.memory);
            if !same {
                let offset = (label.time - network.open[node]) % tick;
                if !self.dominance.admit(&label, transitions, &mut work)
                    && offset != 0
                    && node != network.sink
                {
                    let time = label.time - offset + tick;
                    if completions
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
                let cost = label.cost + (arc.weight << prizes.shift) - prizes.each[arc.to];
                if memory & BLOCKED == 0
                    && completions.least(arc.to, time, memory, limit - cost, &mut work).is_some()
                {
                    self.queue.push(
                        Label { time, cost, parent: to, node: arc.to as u16, memory },
                        key,
                        &mut work,
                    );
                    made += 1;
                }
            }
            if made > allowance {
                return Ok(false);
            }
            search.charge(std::mem::take(&mut work) + 60)?;
        }
        self.first_edge.push(self.edges.len() as u32);
        Ok(true)
    }
}

impl Relaxation for Corridor {
    fn evaluate(
        &mut self,
        multipliers: &[f64],
        subgradient: &mut [f64],
        search: &mut Search,
    ) -> Result<Option<f64>, Stop> {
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
