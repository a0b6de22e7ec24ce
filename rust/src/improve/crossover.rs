//! Edge assembly crossover (Nagata and Kobayashi 2013), for directed tours.

use super::neighbours::Neighbours;
use crate::model::Matrix;

/// Builds children that are one parent with a few arcs of the other.
#[derive(Clone, Debug, Default)]
pub struct Crossover {
    /// Each parent's successors. The end leads back to the start.
    receiver: Vec<usize>,
    donor: Vec<usize>,
    /// One node of each alternating cycle.
    pub cycles: Vec<usize>,
    receiver_before: Vec<usize>,
    next: Vec<usize>,
    before: Vec<usize>,
    subtour: Vec<usize>,
}

fn link(tour: &[usize], next: &mut Vec<usize>) {
    next.clear();
    next.resize(tour.len(), 0);
    for arc in tour.windows(2) {
        next[arc[0]] = arc[1];
    }
}

impl Crossover {
    /// Finds the cycles that alternate between an arc of `donor` and, backward, one of `receiver`.
    /// Swapping the arcs of any one leaves each node with one arc in and one out.
    pub fn pair(&mut self, receiver: &[usize], donor: &[usize]) {
        let n = receiver.len();
        link(receiver, &mut self.receiver);
        link(donor, &mut self.donor);
        self.receiver_before.resize(n, 0);
        for (node, &next) in self.receiver.iter().enumerate() {
            self.receiver_before[next] = node;
        }
        self.cycles.clear();
        let mut seen = vec![false; n];
        for first in (0..n).filter(|&node| self.receiver[node] != self.donor[node]) {
            if !seen[first] {
                self.cycles.push(first);
            }
            let mut node = first;
            while !std::mem::replace(&mut seen[node], true) {
                node = self.receiver_before[self.donor[node]];
            }
        }
    }

    /// Swaps the cycle through `first` and joins the subtours that this leaves, each as cheaply
    /// as the neighbour lists allow. Returns `false` if they offer no way to.
    pub fn child(
        &mut self,
        first: usize,
        weights: &Matrix,
        neighbours: &Neighbours,
        tour: &mut Vec<usize>,
        work: &mut usize,
    ) -> bool {
        let n = self.receiver.len();
        self.next.clone_from(&self.receiver);
        self.before.clone_from(&self.receiver_before);
        let mut node = first;
        while self.next[node] != self.donor[node] {
            let to = self.donor[node];
            (self.next[node], self.before[to]) = (to, node);
            node = self.receiver_before[to];
        }
        // The size of each subtour, and the node by which it is known.
        let mut subtours = Vec::new();
        self.subtour.clear();
        self.subtour.resize(n, n);
        for node in 0..n {
            if self.subtour[node] == n {
                subtours.push((self.label(node, node), node));
            }
        }
        *work += 8 * n;
        while subtours.len() > 1 {
            subtours.sort_unstable_by(|a, b| b.cmp(a));
            let Some((size, name)) = subtours.pop() else { break };
            let members =
                std::iter::successors(Some(name), |&node| Some(self.next[node])).take(size);
            let arcs = members.flat_map(|a| {
                neighbours.outgoing[a].iter().map(move |near| (a, near.node, near.weight))
            });
            let joins = arcs.filter(|&(_, b, _)| self.subtour[b] != name).map(|(a, b, weight)| {
                let (after, before) = (self.next[a], self.before[b]);
                (
                    weight + weights.at(before, after)
                        - weights.at(a, after)
                        - weights.at(before, b),
                    a,
                    b,
                )
            });
            let Some((_, a, b)) = joins.min() else { return false };
            let (after, before, host) = (self.next[a], self.before[b], self.subtour[b]);
            self.label(name, host);
            (self.next[a], self.before[b], self.next[before], self.before[after]) =
                (b, a, after, before);
            subtours
                .iter_mut()
                .filter(|subtour| subtour.1 == host)
                .for_each(|subtour| subtour.0 += size);
            *work += 40 * size;
        }
        tour.clear();
        tour.extend(std::iter::successors(Some(0), |&node| Some(self.next[node])).take(n));
        true
    }

    /// Whether the receiver lacks arc (`from`, `to`).
    pub fn is_new(&self, from: usize, to: usize) -> bool {
        self.receiver[from] != to
    }

    /// Names the subtour through `first`, and returns its size.
    fn label(&mut self, first: usize, name: usize) -> usize {
        let (mut node, mut size) = (first, 0);
        while size == 0 || node != first {
            self.subtour[node] = name;
            (node, size) = (self.next[node], size + 1);
        }
        size
    }
}
