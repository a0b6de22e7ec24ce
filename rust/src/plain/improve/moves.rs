//! The neighbourhoods. A cut `x` is the arc from position `x` to position `x + 1`.

use super::descent::Descent;
use super::neighbours::Neighbours;
use crate::model::Hours;
use crate::tuning::TUNING;

impl Descent<'_> {
    /// Applies the first improving move that changes an arc at `node`.
    pub(super) fn improve_around(&mut self, node: usize, neighbours: &Neighbours) -> bool {
        let (p, end) = (self.route.position[node], self.route.end());
        self.work += 30;
        let route = &self.route;
        let is_overdue = || p > 0 && p < end && route.overdue(p) + route.overdue(p + 1) > 0;
        route.time_warp() > 0 && is_overdue() && self.slide(p)
            || p < end && self.new_successor(p, neighbours)
            || p > 0 && self.new_predecessor(p, neighbours)
    }

    /// The weight of an arc between two positions.
    #[inline]
    fn arc(&self, from: usize, to: usize) -> i64 {
        self.route.weights.at(self.route.nodes[from], self.route.nodes[to])
    }

    /// The weight of the arc at a cut.
    #[inline]
    fn cut(&self, x: usize) -> i64 {
        self.route.slots[x + 1].weight
    }

    /// Tries the moves that give position `p` a nearer successor. As in Lin and Kernighan's
    /// search, a chain of exchanges goes on only while it is ahead.
    fn new_successor(&mut self, p: usize, neighbours: &Neighbours) -> bool {
        let end = self.route.end();
        for next in &neighbours.outgoing[self.route.nodes[p]] {
            let gain = self.cut(p) - next.weight;
            if gain <= 0 {
                break;
            }
            let q = self.route.position[next.node];
            if q == p + 1 {
                continue;
            }
            self.work += 50;
            let gain = gain + self.cut(q - 1);
            for third in &neighbours.outgoing[self.route.nodes[q - 1]] {
                let gain = gain - third.weight;
                if gain <= 0 {
                    break;
                }
                self.work += 10;
                let (y, z) = (q - 1, self.route.position[third.node] - 1);
                let cuts = match () {
                    () if p < y && y < z => [p, y, z],
                    () if y < z && z < p => [y, z, p],
                    () if z < p && p < y => [z, p, y],
                    () => continue,
                };
                if self.exchange_segments(cuts, self.arc(z, p + 1) - self.cut(z) - gain) {
                    return true;
                }
            }
            if q < end
                && (self.reverse(p.min(q) + 1, p.max(q))
                    || self.relocate(q, q, p)
                    || (1..=2).any(|more| q > more && self.relocate(q, q - more, p))
                    || p + 1 < end && self.swap(p + 1, q))
            {
                return true;
            }
        }
        false
    }

    /// Tries the moves that give position `p` a nearer predecessor.
    fn new_predecessor(&mut self, p: usize, neighbours: &Neighbours) -> bool {
        let end = self.route.end();
        for previous in &neighbours.incoming[self.route.nodes[p]] {
            if self.cut(p - 1) - previous.weight <= 0 {
                break;
            }
            let q = self.route.position[previous.node];
            if q + 1 == p {
                continue;
            }
            self.work += 50;
            if p < end && self.relocate(p, p, q)
                || q > 0
                    && (self.reverse(p.min(q), p.max(q) - 1)
                        || self.relocate(q, q, p - 1)
                        || (1..=2).any(|more| q + more < end && self.relocate(q + more, q, p - 1)))
            {
                return true;
            }
        }
        false
    }

    /// Exchanges the two segments between three cuts, whatever their length.
    #[inline]
    fn exchange_segments(&mut self, [x, y, z]: [usize; 3], added: i64) -> bool {
        self.attempt(x + 1, z, &[(y + 1, z), (x + 1, y)], added)
    }

    /// Reverses positions `first` to `last`.
    #[inline]
    fn reverse(&mut self, first: usize, last: usize) -> bool {
        if first >= last {
            return false;
        }
        let added = self.arc(first - 1, last) + self.arc(first, last + 1)
            - self.cut(first - 1)
            - self.cut(last);
        self.attempt(first, last, &[(last, first)], added + self.route.reversal_weight(first, last))
    }

    /// Moves the piece from `head` to `tail`, which may run backward, into cut `x`.
    #[inline]
    fn relocate(&mut self, head: usize, tail: usize, x: usize) -> bool {
        let (first, last) = (head.min(tail), head.max(tail));
        if x + 1 >= first && x <= last {
            return false;
        }
        let added = self.arc(x, head) + self.arc(tail, x + 1) + self.arc(first - 1, last + 1)
            - self.cut(x)
            - self.cut(first - 1)
            - self.cut(last)
            + self.route.reversal_weight(tail.min(head), head);
        if x < first {
            self.attempt(x + 1, last, &[(head, tail), (x + 1, first - 1)], added)
        } else {
            self.attempt(first, x, &[(last + 1, x), (head, tail)], added)
        }
    }

    /// Swaps two stops that are not adjacent.
    #[inline]
    fn swap(&mut self, p: usize, q: usize) -> bool {
        let (p, q) = (p.min(q), p.max(q));
        if q < p + 2 {
            return false;
        }
        let added =
            self.arc(p - 1, q) + self.arc(q, p + 1) + self.arc(q - 1, p) + self.arc(p, q + 1)
                - self.cut(p - 1)
                - self.cut(p)
                - self.cut(q - 1)
                - self.cut(q);
        self.attempt(p, q, &[(q, q), (p + 1, q - 1), (p, p)], added)
    }

    /// Slides the stop at `p` both ways, judging each place in O(1), and moves it to the best.
    /// This finds the repairs that add weight, which neighbour lists miss.
    fn slide(&mut self, p: usize) -> bool {
        let route = &self.route;
        let (time, nodes, slots) = (&route.problem.time, &route.nodes, &route.slots);
        let (node, own) = (nodes[p], slots[p]);
        let saved = self.cut(p - 1) + self.cut(p) - self.arc(p - 1, p + 1);
        let shortcut = time.at(nodes[p - 1], nodes[p + 1]);
        // The warp added by serving the stop after `from` at `clock` and going on to `to`.
        let detour = |from: usize, clock: i64, to: usize, late: i64| {
            let arrival = clock + time.at(nodes[from], node);
            let onward = own.window().warped_start(arrival) + time.at(node, nodes[to]);
            own.window().lateness(arrival) + (onward - late).max(0)
        };
        let change = |x: usize, warp: i64| {
            (self.arc(x, p) + self.arc(p, x + 1) - self.cut(x) - saved) as f64
                + self.penalty * warp as f64
        };
        let hopeless = |warp: i64| self.penalty * warp as f64 > saved.max(0) as f64;
        let mut best = (0.0, p);
        let mut tried = 0;

        let (mut arrival, mut warp) = (slots[p - 1].early + shortcut, 0);
        for x in p + 1..route.end().min(p + TUNING.local.reach) {
            warp += slots[x].window().lateness(arrival);
            let clock = slots[x].window().warped_start(arrival);
            let so_far = warp - route.removable_warp(p, x);
            if hopeless(so_far + (clock - own.close).max(0)) {
                break;
            }
            let change = change(x, so_far + detour(x, clock, x + 1, slots[x + 1].late));
            best = if change < best.0 { (change, x) } else { best };
            arrival = clock + slots[x + 1].leg;
            tried += 1;
        }

        let (mut latest, mut warp) = (slots[p + 1].late - shortcut, 0);
        for q in (p.saturating_sub(TUNING.local.reach).max(1)..p).rev() {
            warp += (slots[q].open - latest).max(0);
            let late = slots[q].window().warped_arrival(latest);
            let so_far = warp - route.removable_warp(q, p);
            if hopeless(so_far + (own.open - late).max(0)) {
                break;
            }
            let change = change(q - 1, so_far + detour(q - 1, slots[q - 1].early, q, late));
            best = if change < best.0 { (change, q - 1) } else { best };
            latest = late - slots[q].leg;
            tried += 1;
        }
        self.work += 30 + 14 * tried;
        self.relocate(p, p, best.1)
    }
}
