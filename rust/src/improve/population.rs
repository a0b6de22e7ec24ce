//! A population of local optima, recombined until they agree.
//!
//! Where few stops have windows, those few fix the shape of the whole tour, and local kicks do not
//! change it. Tours of many shapes, trading their good arcs, do.

use fastrand::Rng;

use super::crossover::Crossover;
use super::descent::Descent;
use super::neighbours::Neighbours;
use crate::search::{Search, Stop};

/// The size of the first population, and how much larger each later one is.
const FIRST_SIZE: usize = 30;
const GROWTH: f64 = 1.3;
/// The most children of one pair.
const CHILDREN: usize = 10;
/// A child is worth a descent if it is within this many mean arcs of the one to beat.
const SLACK: f64 = 0.2;
/// How often a first tour passes over its nearest neighbour.
const SKIP_SHARE: f64 = 0.2;

/// The tours, and where the current generation stands.
#[derive(Clone, Debug, Default)]
pub struct Population {
    members: Vec<Vec<usize>>,
    /// How many members there are to be.
    size: usize,
    /// The next member to receive arcs, and whether any has improved in this generation.
    turn: usize,
    improved: bool,
    crossover: Crossover,
}

impl Population {
    /// Adds a member or tries to improve one. It borrows the descent, and leaves any route in it.
    pub fn step(
        &mut self,
        descent: &mut Descent,
        neighbours: &Neighbours,
        rng: &mut Rng,
        search: &mut Search,
    ) -> Result<(), Stop> {
        search.iterations += 1;
        self.size = self.size.max(FIRST_SIZE);
        if self.members.len() < self.size {
            let tour = greedy_tour(descent, neighbours, rng, search)?;
            descent.route.load(&tour);
            descent.wake_all();
            descent.run(neighbours, search)?;
            self.members.push(descent.route.nodes.clone());
            return search.offer(&descent.route.nodes).map(drop);
        }
        self.breed(descent, neighbours, rng, search)?;
        self.turn += 1;
        if self.turn == self.size {
            self.turn = 0;
            rng.shuffle(&mut self.members);
            if !std::mem::take(&mut self.improved) {
                self.members.clear();
                let affordable = search.budget.memory / 64 / size_of_val(&descent.route.nodes[..]);
                self.size = ((self.size as f64 * GROWTH) as usize).min(affordable);
            }
        }
        Ok(())
    }

    /// Replaces one member by its best child with the next, if that is better.
    fn breed(
        &mut self,
        descent: &mut Descent,
        neighbours: &Neighbours,
        rng: &mut Rng,
        search: &mut Search,
    ) -> Result<(), Stop> {
        let (receiver, donor) =
            (&self.members[self.turn], &self.members[(self.turn + 1) % self.size]);
        let (n, weights) = (receiver.len(), descent.route.weights);
        self.crossover.pair(receiver, donor);
        let mut cycles = std::mem::take(&mut self.crossover.cycles);
        rng.shuffle(&mut cycles);
        let mut best = (descent.score(receiver), None);
        let mut child = Vec::with_capacity(n);
        search.charge(16 * n)?;
        // Swapping the only cycle would just copy the donor.
        for &first in cycles.iter().take(CHILDREN).filter(|_| cycles.len() > 1) {
            let mut work = 3 * n;
            let viable = self.crossover.child(first, weights, neighbours, &mut child, &mut work);
            search.charge(work)?;
            if !viable || weights.along(&child) as f64 >= best.0 + SLACK * best.0 / n as f64 {
                continue;
            }
            if search.problem.has_precedences() {
                child = search.problem.honour_precedences(&child);
            }
            descent.route.load(&child);
            descent.work += 20 * n;
            for position in 1..n {
                let late = descent.route.warp_within(position, position) > 0;
                if late || self.crossover.is_new(child[position - 1], child[position]) {
                    descent.wake(position - 1);
                    descent.wake(position);
                }
            }
            descent.run(neighbours, search)?;
            let score = descent.score(&descent.route.nodes);
            if score < best.0 && descent.route.nodes != *donor {
                best = (score, Some(descent.route.nodes.clone()));
            }
        }
        if let Some(child) = best.1 {
            search.offer(&child)?;
            self.members[self.turn] = child;
            self.improved = true;
        }
        Ok(())
    }
}

/// A nearest-neighbour tour from a random stop, which now and then takes the second nearest.
fn greedy_tour(
    descent: &Descent,
    neighbours: &Neighbours,
    rng: &mut Rng,
    search: &mut Search,
) -> Result<Vec<usize>, Stop> {
    let (end, weights) = (descent.route.end(), descent.route.weights);
    let mut visited = vec![false; end + 1];
    visited[end] = true;
    let mut tour = vec![0];
    let mut next = Some(rng.usize(1..end));
    while let Some(node) = next {
        tour.push(node);
        visited[node] = true;
        next = neighbours.outgoing[node]
            .iter()
            .map(|near| near.node)
            .find(|&near| !visited[near] && rng.f64() > SKIP_SHARE);
        search.charge(if next.is_some() { 40 } else { 2 * end })?;
        next = next.or_else(|| {
            (1..end).filter(|&other| !visited[other]).min_by_key(|&other| weights.at(node, other))
        });
    }
    tour.push(end);
    Ok(search.problem.honour_precedences(&tour))
}
