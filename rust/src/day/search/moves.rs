//! Moves that reorder a route: exchanging, swapping and reversing segments.

use fastrand::Rng;

use super::route::{Route, Slot};
use super::surrogate::Surrogate;
use crate::search::{Halt, Search};
use crate::tuning::TUNING;

/// Positions `.0` to `.1` inclusive, walked backward if `.0` is the larger.
type Piece = (usize, usize);

/// Applies improving moves around the stops whose arcs have changed.
#[derive(Clone, Debug, Default)]
pub struct Descent {
    queue: Vec<usize>,
    pieces: Vec<Piece>,
    nodes: Vec<usize>,
    spare: Route,
    pub work: usize,
}

/// Tries the moves that add one arc, and keeps the best.
struct Mover<'r, 'a> {
    route: &'r Route,
    surrogate: &'r Surrogate<'a>,
    /// The most that a move may add to the cost, and to the price of the arcs.
    room: f64,
    detour: f64,
    best: &'r mut Vec<Piece>,
    work: usize,
}

impl Descent {
    /// Queues the nodes that are followed by another in `route` than in `old`.
    pub fn wake(&mut self, route: &Route, old: &Route) {
        let next =
            |node: usize| old.slots.get(old.position[node].wrapping_add(1)).map(|slot| slot.node);
        let is_new =
            |arc: &&[Slot]| !old.serves(arc[0].node) || next(arc[0].node) != Some(arc[1].node);
        self.queue.clear();
        self.queue.extend(route.slots.windows(2).filter(is_new).map(|arc| arc[0].node));
        self.work += 20 + 4 * route.slots.len();
    }

    /// Runs until the queue is empty, and says whether it changed the route.
    pub fn run(
        &mut self,
        route: &mut Route,
        surrogate: &Surrogate,
        rng: &mut Rng,
        search: &mut Search,
    ) -> Result<bool, Halt> {
        let (tuning, mut is_changed) = (&TUNING.anneal, false);
        while !self.queue.is_empty() {
            search.charge(std::mem::take(&mut self.work))?;
            let node = self.queue.swap_remove(rng.usize(..self.queue.len()));
            let p = route.position[node];
            // Where time has a price, a move may pay that makes the route longer.
            let detour = if surrogate.is_timed() {
                tuning.detour * surrogate.spread * rng.f64()
            } else {
                0.0
            };
            let room = -1e-7 * (surrogate.typical_price + route.slots[route.end()].timed.abs());
            self.pieces.clear();
            let mut mover =
                Mover { route, surrogate, room, detour, best: &mut self.pieces, work: 30 };
            let longest = route.slots[p + 1].price - route.slots[p].price + tuning.margin * detour;
            let served =
                surrogate.near[node].iter().filter(|&&to| route.serves(to)).take(tuning.arcs);
            for &to in served.filter(|&&to| surrogate.arc(node, to).1 < longest) {
                mover.add_arc(p, route.position[to]);
                if !mover.best.is_empty() {
                    break;
                }
            }
            self.work += 2 * mover.work + 8 * tuning.arcs;
            is_changed |= self.apply(route, surrogate);
        }
        Ok(is_changed)
    }

    /// Applies the move found, if there is one and it keeps the load within the capacity.
    fn apply(&mut self, route: &mut Route, surrogate: &Surrogate) -> bool {
        let Some(first) = self.pieces.iter().map(|piece| piece.0.min(piece.1)).min() else {
            return false;
        };
        self.nodes.clear();
        self.nodes.extend(
            self.pieces.iter().flat_map(|&piece| positions(piece)).map(|at| route.slots[at].node),
        );
        self.spare.clone_from(route);
        route.slots[first..].iter_mut().zip(&self.nodes).for_each(|(slot, &node)| slot.node = node);
        self.work += route.refresh_work(first, surrogate) + 5 * route.slots.len();
        let is_sound =
            route.refresh(first, surrogate).is_ok() && route.overload(surrogate).is_none();
        if !is_sound || route.cost() >= self.spare.cost() {
            std::mem::swap(route, &mut self.spare);
            return false;
        }
        for at in self.pieces.iter().map(|piece| piece.1).chain([first - 1]) {
            let node = self.spare.slots[at].node;
            if !self.queue.contains(&node) {
                self.queue.push(node);
            }
        }
        true
    }
}

fn positions((from, to): Piece) -> impl Iterator<Item = usize> {
    (0..=from.abs_diff(to)).map(move |step| if from <= to { from + step } else { from - step })
}

impl Mover<'_, '_> {
    /// Tries the moves that put position `q` right after `p`.
    fn add_arc(&mut self, p: usize, q: usize) {
        let (slots, end, reach) = (&self.route.slots, self.route.end(), TUNING.anneal.carried);
        let limit = |at: usize| self.surrogate.sites[slots[at].node].limit;
        if q > p + 1 {
            // The stops passed over wait for all those that move ahead of them.
            let time = slots[p].moment.0 - slots[q].legs;
            for last in
                (q..end.min(q + reach)).take_while(|&last| time + slots[last].legs <= limit(p + 1))
            {
                self.try_pieces(p + 1, last, [(q, last), (p + 1, q - 1)]);
            }
            for (a, b) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                if p + a + 2 < q && q + b < end {
                    self.try_pieces(
                        p + 1,
                        q + b,
                        [(q, q + b), (p + a + 2, q - 1), (p + 1, p + a + 1)],
                    );
                }
            }
            if q - p < TUNING.anneal.reversed {
                self.try_pieces(p + 1, q, [(q, p + 1)]);
            }
        } else if q < p {
            let time = slots[q - 1].moment.0 + slots[p].legs;
            let firsts = ((q + 1).max(p.saturating_sub(reach))..=p).rev();
            for first in firsts.take_while(|&first| time - slots[first].legs <= limit(q)) {
                self.try_pieces(q, p, [(first, p), (q, first - 1)]);
            }
        }
    }

    /// Judges putting `pieces` at positions `first` to `last`: the arcs, then a screen, then a walk.
    #[inline]
    fn try_pieces<const N: usize>(&mut self, first: usize, last: usize, pieces: [Piece; N]) {
        let (route, surrogate, slots) = (self.route, self.surrogate, &self.route.slots[..]);
        let (before, after) = (&slots[first - 1], &slots[last + 1]);
        let (mut node, mut added, mut legs) = (before.node, before.price - after.price, [0; N]);
        self.work += 2 + 2 * N;
        for (&(from, to), leg) in pieces.iter().zip(&mut legs) {
            *leg = surrogate.leg(node, slots[from].node);
            added += surrogate.price(node, slots[from].node, *leg);
            added += if from <= to {
                slots[to].price - slots[from].price
            } else {
                self.work += 3 * (from - to);
                slots[to..=from]
                    .windows(2)
                    .map(|arc| surrogate.arc(arc[1].node, arc[0].node).1)
                    .sum()
            };
            node = slots[to].node;
        }
        let (leg, price) = surrogate.arc(node, after.node);
        added += price;
        if added >= self.detour {
            return;
        }
        let (mut clock, mut timed, mut arrivals) = (before.moment.0, 0.0, [0; N]);
        self.work += 4 + 6 * N;
        for (index, &(from, to)) in pieces.iter().enumerate() {
            clock += legs[index];
            arrivals[index] = clock;
            let (change, start) = if from <= to {
                route.shifted(from, to, clock)
            } else {
                (slots[to - 1].timed - slots[from].timed, clock)
            };
            let site = &surrogate.sites[slots[to].node];
            (clock, timed) = (start.max(site.span.open), timed + change);
            if clock > site.limit {
                return;
            }
        }
        let mut onward = route.shifted(last + 1, route.end(), clock + leg).0;
        if clock + leg > after.latest || added + timed + onward > self.room {
            return;
        }
        if surrogate.has_lateness && route.aims.is_empty() {
            let closely = |(&(from, to), arrival): (&Piece, i64)| {
                if from <= to {
                    route.shifted_closely(from, to, arrival, surrogate)
                } else {
                    slots[to - 1].timed - slots[from].timed
                }
            };
            timed = pieces.iter().zip(arrivals).map(closely).sum();
            self.work += 10 * N + (last - first) / 2;
            if added + timed + onward > self.room {
                return;
            }
            onward = route.shifted_closely(last + 1, route.end(), clock + leg, surrogate);
            self.work += 10 + (route.end() - last) / 2;
        }
        if added + timed + onward <= self.room {
            self.walk(first, last, &pieces, added, onward);
        }
    }

    fn walk(&mut self, first: usize, last: usize, pieces: &[Piece], added: f64, onward: f64) {
        let (route, surrogate, slots) = (self.route, self.surrogate, &self.route.slots[..]);
        let (mut node, mut moment) = (slots[first - 1].node, slots[first - 1].moment);
        let mut change = added - (slots[last].timed - slots[first - 1].timed);
        for &piece in pieces {
            for at in positions(piece) {
                let (to, from) = (slots[at].node, node);
                (node, moment) = (to, route.step(moment, surrogate.leg(from, to), to, surrogate));
                change += surrogate.sites[to].late_cost(moment.0);
                self.work += 5;
                if moment.0 > surrogate.sites[to].limit || change + onward > self.room {
                    return;
                }
            }
        }
        let (leg, mut steps) = (surrogate.leg(node, slots[last + 1].node), 0);
        if let Some(rest) =
            route.rejoin(last + 1, (moment, leg), self.room - change, surrogate, &mut steps)
            && !self.breaks_precedence(pieces)
        {
            self.room = change + rest;
            self.best.clear();
            self.best.extend(pieces);
        }
        self.work += 5 * steps;
    }

    fn breaks_precedence(&self, pieces: &[Piece]) -> bool {
        let (route, before) = (self.route, &self.surrogate.costing.day.plain.predecessors);
        let is_in = |at: usize, &(from, to): &Piece| (from.min(to)..=from.max(to)).contains(&at);
        self.surrogate.has_precedences
            && pieces.iter().enumerate().any(|(index, &piece)| {
                let later = &pieces[index + usize::from(piece.0 <= piece.1)..];
                let mut earlier = positions(piece).flat_map(|at| &before[route.slots[at].node]);
                earlier.any(|&node| later.iter().any(|piece| is_in(route.position[node], piece)))
            })
    }
}
