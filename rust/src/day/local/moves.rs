//! Moves that reorder a route: exchanging, swapping and reversing segments.

use fastrand::Rng;

use super::guide::Guide;
use super::route::{ABSENT, Route};
use crate::tuning::TUNING;

/// Positions `.0` to `.1` inclusive, walked backward if `.0` is the larger.
type Piece = (usize, usize);

/// Tries the moves that add one arc, and keeps the best.
pub struct Mover<'r, 'a> {
    route: &'r Route,
    guide: &'r Guide<'a>,
    /// The most that a move may add.
    room: f64,
    best: Vec<Piece>,
    work: usize,
}

/// Picks an arc to a near stop, and finds the best move that adds it for at most `room`. Returns
/// the first position that it changes, the nodes from there on, and the work.
pub fn propose(
    route: &Route,
    guide: &Guide,
    room: f64,
    rng: &mut Rng,
) -> (Option<(usize, Vec<usize>)>, usize) {
    let end = route.end();
    let p = rng.usize(..end);
    let near = &guide.near[route.slots[p].node];
    let pick = near.get(rng.usize(..TUNING.anneal.arcs));
    let q = match pick.map(|&node| route.position[node]) {
        Some(q) if q != ABSENT && q != p + 1 => q,
        _ => rng.usize(1..=end),
    };
    let mut mover = Mover { route, guide, room, best: Vec::new(), work: 60 };
    let reach = TUNING.local.reach;
    if q > p + 1 && q < end {
        for last in q..end.min(q + reach) {
            mover.try_pieces(p + 1, last, [(q, last), (p + 1, q - 1)]);
        }
        for (a, b) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            if p + a + 2 < q && q + b < end {
                mover.try_pieces(
                    p + 1,
                    q + b,
                    [(q, q + b), (p + a + 2, q - 1), (p + 1, p + a + 1)],
                );
            }
        }
        if q - p < reach {
            mover.try_pieces(p + 1, q, [(q, p + 1)]);
        }
    } else if q < p {
        for first in (q + 1).max(p.saturating_sub(reach))..=p {
            mover.try_pieces(q, p, [(first, p), (q, first - 1)]);
        }
    }
    let Some(first) = mover.best.iter().map(|piece| piece.0.min(piece.1)).min() else {
        return (None, mover.work);
    };
    let nodes =
        mover.best.iter().flat_map(|&piece| positions(piece)).map(|at| route.slots[at].node);
    (Some((first, nodes.collect())), mover.work)
}

fn positions((from, to): Piece) -> impl Iterator<Item = usize> {
    (0..=from.abs_diff(to)).map(move |step| if from <= to { from + step } else { from - step })
}

impl Mover<'_, '_> {
    /// Judges putting `pieces` at positions `first` to `last`: the arcs, then a screen, then a walk.
    #[inline]
    fn try_pieces<const N: usize>(&mut self, first: usize, last: usize, pieces: [Piece; N]) {
        let (route, guide, slots) = (self.route, self.guide, &self.route.slots[..]);
        let (before, after) = (&slots[first - 1], &slots[last + 1]);
        let (mut node, mut clock) = (before.node, before.moment.0);
        let (mut added, mut timed) = (before.price - after.price, 0.0);
        let mut arrivals = [0; N];
        self.work += 4 + 4 * N;
        for (&(from, to), arrival) in pieces.iter().zip(&mut arrivals) {
            let (leg, price) = guide.arc(node, slots[from].node);
            (clock, added, node) = (clock + leg, added + price, slots[to].node);
            *arrival = clock;
            if from <= to {
                let (change, start) = route.shifted(from, to, clock);
                (clock, timed) = (start.max(guide.sites[node].span.open), timed + change);
                added += slots[to].price - slots[from].price;
            } else {
                for pair in slots[to..=from].windows(2) {
                    let (leg, price) = guide.arc(pair[1].node, pair[0].node);
                    (clock, added) = (clock + leg, added + price);
                }
                timed -= slots[from].timed - slots[to - 1].timed;
                self.work += 3 * (from - to);
            }
            if clock > guide.sites[node].limit {
                return;
            }
        }
        let (leg, price) = guide.arc(node, after.node);
        added += price;
        let mut onward = route.shifted(last + 1, route.end(), clock + leg).0;
        if clock + leg > after.latest || added + timed + onward > self.room {
            return;
        }
        if guide.has_lateness && route.aims.is_empty() {
            let closely = |(&(from, to), arrival): (&Piece, i64)| match from <= to {
                true => route.shifted_closely(from, to, arrival, guide),
                false => slots[to - 1].timed - slots[from].timed,
            };
            timed = pieces.iter().zip(arrivals).map(closely).sum();
            self.work += 10 * N + (last - first) / 2;
            if added + timed + onward > self.room {
                return;
            }
            onward = route.shifted_closely(last + 1, route.end(), clock + leg, guide);
            self.work += 10 + (route.end() - last) / 2;
        }
        if added + timed + onward <= self.room {
            self.walk(first, last, &pieces, added, onward);
        }
    }

    fn walk(&mut self, first: usize, last: usize, pieces: &[Piece], added: f64, onward: f64) {
        let (route, guide, slots) = (self.route, self.guide, &self.route.slots[..]);
        let (mut node, mut moment) = (slots[first - 1].node, slots[first - 1].moment);
        let mut change = added - (slots[last].timed - slots[first - 1].timed);
        for &piece in pieces {
            for at in positions(piece) {
                let (to, from) = (slots[at].node, node);
                (node, moment) = (to, route.step(moment, guide.leg(from, to), to, guide));
                change += guide.sites[to].late_cost(moment.0);
                self.work += 5;
                if moment.0 > guide.sites[to].limit || change + onward > self.room {
                    return;
                }
            }
        }
        let (leg, mut steps) = (guide.leg(node, slots[last + 1].node), 0);
        if let Some(rest) =
            route.rejoin(last + 1, (moment, leg), self.room - change, guide, &mut steps)
            && !self.breaks_precedence(pieces)
        {
            self.room = change + rest;
            self.best.clear();
            self.best.extend(pieces);
        }
        self.work += 5 * steps;
    }

    fn breaks_precedence(&self, pieces: &[Piece]) -> bool {
        let (route, before) = (self.route, &self.guide.costing.day.plain.predecessors);
        let is_in = |at: usize, &(from, to): &Piece| (from.min(to)..=from.max(to)).contains(&at);
        self.guide.has_precedences
            && pieces.iter().enumerate().any(|(index, &piece)| {
                let later = &pieces[index + usize::from(piece.0 <= piece.1)..];
                let mut earlier = positions(piece).flat_map(|at| &before[route.slots[at].node]);
                earlier.any(|&node| later.iter().any(|piece| is_in(route.position[node], piece)))
            })
    }
}
