//! Finds the places in a tour at which its relaxation lets a stop in, each in constant time.

use super::tour::{Call, Head, Tour, drive, is_involved};
use crate::fleet::{Fleet, Kind};
use crate::model::{FORBIDDEN, Hours, Window};

/// Whether a stop is put in with a reload, so that it begins a trip of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reload {
    None,
    /// Before the stop, which then follows a whole trip.
    Before,
    /// After the stop, which then precedes the first trip.
    After,
}

/// A place in a tour: before the call at `position`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Spot {
    pub position: usize,
    pub reload: Reload,
}

impl Spot {
    /// Puts `stop` here, in a list that has an entry for each call.
    pub fn insert<T>(self, list: &mut Vec<T>, stop: T, reload: T) {
        list.insert(self.position, stop);
        match self.reload {
            Reload::None => {}
            Reload::Before => list.insert(self.position, reload),
            Reload::After => list.insert(self.position + 1, reload),
        }
    }
}

/// Shows `found` each spot of `tour` at which the relaxation lets `stop` in for less than `limit`,
/// with the price. It answers with the limit from then on. Returns the work done.
#[inline]
pub fn scan(
    fleet: &Fleet,
    tour: &Tour,
    stop: usize,
    limit: i64,
    found: impl FnMut(i64, Spot) -> i64,
) -> usize {
    let (plain, kind) = (&fleet.day.plain, &fleet.kinds[tour.kind]);
    if kind.vehicle.reloads == 0 && !tour.has_room(fleet, 0, stop) || !kind.serves[stop] {
        return 2;
    }
    let (mut first, mut last) = (1, tour.calls.len() - 1);
    for &before in &plain.predecessors[stop] {
        first = first.max(tour.position(before).map_or(0, |at| at + 1));
    }
    for &after in &fleet.successors[stop] {
        last = last.min(tour.position(after).unwrap_or(last));
    }
    let relatives = plain.predecessors[stop].len() + fleet.successors[stop].len();
    let work = 8 + relatives * tour.len() / 8;
    let mut scan = Scan { fleet, kind, tour, stop, limit, found, work };
    if kind.vehicle.reloads == 0 {
        scan.within(0, first, last);
        return scan.work;
    }
    // A shipment stays within one trip.
    let partner = fleet.day.partners[stop].iter().find_map(|&other| tour.position(other));
    let mut loads = fleet.day.loads.dimensions.iter().zip(&kind.vehicle.capacity);
    let may_reload = partner.is_none()
        && !tour.is_idle()
        && tour.reloads.len() < kind.vehicle.reloads
        && loads.all(|(of, &most)| of.delivery[stop].max(of.pickup[stop]) <= most);
    for trip in 0..=tour.reloads.len() {
        let (from, to) = tour.trip(trip);
        if tour.has_room(fleet, trip, stop) && partner.is_none_or(|at| (from..to).contains(&at)) {
            scan.within(from, first.max(from + 1), last.min(to));
        }
        if may_reload && (first..=last).contains(&to) {
            scan.on_its_own(Spot { position: to, reload: Reload::Before });
        }
        scan.work += 4;
    }
    if may_reload && first == 1 {
        scan.on_its_own(Spot { position: 1, reload: Reload::After });
    }
    scan.work
}

struct Scan<'a, F> {
    fleet: &'a Fleet,
    kind: &'a Kind,
    tour: &'a Tour,
    stop: usize,
    limit: i64,
    found: F,
    work: usize,
}

impl<F: FnMut(i64, Spot) -> i64> Scan<'_, F> {
    /// Tries the positions `first` to `last` of the trip that begins at `origin`.
    #[expect(clippy::inline_always, reason = "otherwise it is a call for each tour and stop")]
    #[inline(always)]
    fn within(&mut self, origin: usize, first: usize, last: usize) {
        let Self { fleet, kind, tour, stop, .. } = *self;
        let (plain, vehicle) = (&fleet.day.plain, &kind.vehicle);
        let (into, out) = (kind.cost_into.row(stop), vehicle.roads.cost.row(stop));
        let (window, service) = (plain.window(stop), plain.service[stop]);
        let (rate, fixed) =
            (kind.prices.travel, if tour.is_idle() { kind.prices.fixed } else { 0 });
        // Halved, so that no price overflows when it is taken off.
        let (mut limit, mut work) = (self.limit.min(i64::MAX / 2), 0);
        for (position, pair) in (first..).zip(tour.calls[(first - 1).min(last)..=last].windows(2)) {
            let (before, after) = (&pair[0], &pair[1]);
            let (there, on) = (into[before.node], out[after.node]);
            let detour = there + on - after.arc;
            // This wraps only on a forbidden arc, which is refused below.
            let extra = rate.wrapping_mul(detour).wrapping_add(fixed);
            work += 1;
            // One branch that is seldom taken costs less than three that often are.
            let slack = (after.latest - window.open - service) | (window.close - before.leave);
            if slack | (limit - 1).wrapping_sub(extra) < 0 {
                continue;
            }
            work += 2;
            let start =
                window.start(before.leave + drive(fleet, vehicle, before.node, stop, there));
            let arrival = start + service + drive(fleet, vehicle, stop, after.node, on);
            if start <= window.close && arrival <= after.latest && there.max(on) < FORBIDDEN {
                let mut added = extra;
                if !fleet.is_plain {
                    added += fleet.costing(tour.kind).late_cost(stop, start);
                    added += tour.delay_cost(fleet, position, arrival).min(fleet.ceiling);
                }
                self.show(added, Spot { position, reload: Reload::None }, origin);
                limit = limit.min(self.limit);
                work += 4;
            }
        }
        self.work += work;
    }

    /// Tries a trip for the stop alone.
    fn on_its_own(&mut self, spot: Spot) {
        let (cost, calls) = (&self.kind.vehicle.roads.cost, &self.tour.calls);
        let detour = cost.along(&self.path(spot)) - calls[spot.position].arc;
        let extra = self.kind.prices.travel.saturating_mul(detour);
        self.work += 6;
        if extra < self.limit {
            self.show(extra, spot, 0);
        }
    }

    /// The nodes from the call before a spot with a reload to the call after it.
    fn path(&self, Spot { position, reload }: Spot) -> [usize; 4] {
        let [before, after] = [position - 1, position].map(|at| self.tour.calls[at].node);
        let (stop, start) = (self.stop, self.kind.vehicle.start);
        if reload == Reload::Before {
            [before, start, stop, after]
        } else {
            [before, stop, start, after]
        }
    }

    /// Passes on a spot whose arcs add about `added`, if the whole route allows it.
    #[inline]
    fn show(&mut self, mut added: i64, spot: Spot, origin: usize) {
        if is_involved(self.fleet, self.kind) {
            self.work += 12 + 4 * self.tour.sums.len();
            let Some(value) = self.value(spot, origin) else { return };
            let extra = value - self.tour.value;
            added = if self.fleet.is_plain { extra } else { extra.max(added) };
            if added >= self.limit {
                return;
            }
        }
        self.limit = (self.found)(added, spot);
    }

    /// The relaxed value of the tour with the stop at `spot`, in the trip that begins at `origin`.
    fn value(&self, spot: Spot, origin: usize) -> Option<i64> {
        let Self { fleet, kind, tour, stop, .. } = *self;
        let (plain, vehicle, position) = (&fleet.day.plain, &kind.vehicle, spot.position);
        let (release, after) = (fleet.day.releases[stop].open, tour.calls[position]);
        let (long, short) = (self.path(spot), [tour.calls[position - 1].node, stop, after.node]);
        let (path, mut head, next_release) = match spot.reload {
            Reload::None => (&short[..], self.released(position - 1, origin, release)?, 0),
            Reload::Before => (&long[..], tour.ways[position - 1].0, release),
            Reload::After => (&long[..], Head::first(vehicle, release)?, tour.calls[0].leave),
        };
        for (limit, sum) in vehicle.limits.iter().zip(&tour.sums) {
            let amount = |arc: &[usize]| limit.meter.amount(vehicle, plain, arc[0], arc[1]);
            let old = if tour.is_idle() { 0 } else { amount(&[path[0], after.node]) };
            (sum - old + path.windows(2).map(amount).sum::<i64>() <= limit.most).then_some(())?;
        }
        let mut travel = tour.travel - after.arc;
        for (index, &node) in path.iter().enumerate().skip(1) {
            let arc = vehicle.roads.cost.at(head.node, node);
            let drive = drive(fleet, vehicle, head.node, node, arc);
            travel += arc;
            head = if index + 1 == path.len() {
                // The rest of the route is like one call, with the rest of the work as its service.
                let tail = tour.ways[position].1;
                let window = Window { open: i64::MIN, close: after.latest };
                let last = head.on(node, drive, window, tail.busy)?;
                Head { leave: last.leave.max(tail.first_end), ..last }
            } else if node == stop {
                head.on(stop, drive, plain.window(stop), plain.service[stop])?
            } else {
                head.reload(vehicle, drive, next_release)?
            };
        }
        Tour::value_of(kind, travel, head)
    }

    /// The way to the call at `position`, if the trip that begins at `origin` waits for `release`.
    fn released(&self, position: usize, origin: usize, release: i64) -> Option<Head> {
        let (tour, vehicle) = (self.tour, &self.kind.vehicle);
        let (head, first) = (tour.ways[position].0, tour.ways[origin].0);
        if release <= first.leave {
            return Some(head);
        }
        let Call { node, latest, arc, .. } = tour.calls[origin + 1];
        let arrival = release + drive(self.fleet, vehicle, first.node, node, arc);
        let may_leave = origin > 0 || release <= vehicle.departure.close;
        (may_leave && (position == origin || arrival <= latest))
            .then(|| Head { leave: head.leave.max(release + head.busy - first.busy), ..head })
    }
}

impl Tour {
    /// Whether the sums of a trip's loads leave room for those of `stop`.
    #[inline]
    pub fn has_room(&self, fleet: &Fleet, trip: usize, stop: usize) -> bool {
        let dimensions = &fleet.day.loads.dimensions;
        let mut loads = dimensions.iter().zip(&self.room[trip * dimensions.len()..]);
        loads.all(|(of, room)| of.delivery[stop] <= room.0 && of.pickup[stop] <= room.1)
    }

    /// Puts `stop` at `spot`, unjudged until the next [`Self::refresh`].
    pub fn insert(&mut self, spot: Spot, stop: usize) {
        let reload = Call::at(self.calls[0].node);
        spot.insert(&mut self.calls, Call::at(stop), reload);
    }
}
