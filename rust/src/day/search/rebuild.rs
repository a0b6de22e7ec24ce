//! Ruin and recreate (Christiaens and Vanden Berghe 2020), with a pool of unserved stops.

use fastrand::Rng;

use super::route::Route;
use super::surrogate::Surrogate;
use crate::tuning::TUNING;

/// The lists of one round, kept to spare allocations.
#[derive(Clone, Debug, Default)]
pub struct Rebuilder {
    pool: Vec<usize>,
    /// Those to put on, by whether they are optional and then by their turn.
    ranked: Vec<((bool, f64), usize)>,
    spare: Route,
    pub work: usize,
}

impl Rebuilder {
    /// Takes strings of stops off near a random one, and fills the route again. `absent` lists the
    /// required stops that are not on it. False if the route is no longer feasible.
    pub fn round(
        &mut self,
        route: &mut Route,
        absent: &[usize],
        surrogate: &Surrogate,
        rng: &mut Rng,
    ) -> bool {
        let from = if !absent.is_empty() && rng.bool() { absent } else { &surrogate.customers };
        let mut seed = from[rng.usize(..from.len())];
        if rng.bool() && route.end() > 1 && absent.is_empty() {
            seed = route.slots[rng.usize(1..route.end())].node;
        }
        let was_served = route.serves(seed);
        self.pool.clear();
        let first = self.ruin(route, seed, surrogate, rng);
        let first = if shift_departure(route, seed, surrogate, rng) { 0 } else { first };
        if !route.repair(first, surrogate, &mut self.pool, &mut self.work) {
            return false;
        }
        let removed = self.pool.len();
        let others = absent.iter().chain(&surrogate.near[seed]).chain([&seed]);
        let far = (0..TUNING.anneal.far)
            .map(|_| &surrogate.customers[rng.usize(..surrogate.customers.len())]);
        for &node in others.chain(far) {
            if !route.serves(node) && !self.pool[..removed].contains(&node) {
                self.pool.push(node);
            }
        }
        self.work += 8 * surrogate.near[seed].len();
        // A stop that does not pay by itself may with its neighbours, or in place of others.
        if !was_served && rng.f64() < TUNING.anneal.forced {
            self.add(route, seed, true, 0, surrogate);
        }
        self.recreate(route, surrogate, rng);
        true
    }

    fn ruin(
        &mut self,
        route: &mut Route,
        seed: usize,
        surrogate: &Surrogate,
        rng: &mut Rng,
    ) -> usize {
        let (tuning, count) = (&TUNING.anneal, route.end() - 1);
        let size = rng.f64().powf(tuning.skew);
        let longest = (2 + (size * tuning.string as f64) as usize).min(count.div_ceil(2)).max(1);
        let most = 1 + (rng.f64() + size * tuning.strings as f64) as usize;
        let mut strings = rng.usize(1..=most);
        let mut first = route.end();
        let mut cuts = Vec::new();
        for &node in [seed].iter().chain(&surrogate.near[seed]) {
            if strings == 0 {
                break;
            } else if !route.serves(node) || self.pool.contains(&node) {
                continue;
            }
            let (at, length) = (route.position[node], rng.usize(1..=longest));
            let from = rng.usize((at + 1).saturating_sub(length).max(1)..=at);
            cuts.extend(from..(from + length).min(route.end()));
            self.pool.extend(cuts[self.pool.len()..].iter().map(|&at| route.slots[at].node));
            strings -= 1;
        }
        for &node in &self.pool {
            let partners = surrogate.costing.day.partners[node].iter();
            cuts.extend(partners.map(|&partner| route.position[partner]));
        }
        cuts.sort_unstable();
        cuts.dedup();
        self.pool.clear();
        for &at in cuts.iter().rev() {
            self.pool.push(route.remove(at));
            first = at;
        }
        self.work += 240 + cuts.len() * (50 + count);
        first
    }

    /// Puts on those of the pool that fit and pay.
    pub fn recreate(&mut self, route: &mut Route, surrogate: &Surrogate, rng: &mut Rng) {
        let (rule, noise) = (rng.usize(..4), TUNING.anneal.noise * rng.f64());
        self.ranked.clear();
        for &node in &self.pool {
            let site = &surrogate.sites[node];
            let rank = if route.serves(node) {
                continue;
            } else if site.skip.is_infinite() {
                let urgency = [0.0, 0.0, site.span.close as f64, -site.span.close as f64][rule];
                (false, urgency + rng.f64() * surrogate.typical_leg * 8.0)
            } else if surrogate.costing.day.partners[node].is_empty() {
                let Some(place) =
                    route.place(node, surrogate.room(site.skip), 0, surrogate, &mut self.work)
                else {
                    continue;
                };
                let spent = place.added.max(0.0)
                    + surrogate.per_leg * site.service as f64
                    + 0.01 * surrogate.typical_price;
                let worth = site.skip * (1.0 + noise * rng.f64());
                (true, -worth * worth / spent)
            } else {
                (true, -rng.f64() * site.skip * site.skip / surrogate.typical_price)
            };
            self.ranked.push((rank, node));
        }
        self.ranked.sort_unstable_by(|a, b| a.0.0.cmp(&b.0.0).then(a.0.1.total_cmp(&b.0.1)));
        self.work += 50 * self.ranked.len();
        for index in 0..self.ranked.len() {
            let overlooked = (0..TUNING.anneal.blink).fold(u64::MAX, |bits, _| bits & rng.u64(..));
            self.add(route, self.ranked[index].1, false, overlooked, surrogate);
        }
    }

    /// Puts on `node` with its partners, if they fit and either pay or are `forced`.
    pub fn add(
        &mut self,
        route: &mut Route,
        node: usize,
        forced: bool,
        overlooked: u64,
        surrogate: &Surrogate,
    ) {
        if route.serves(node) {
            return;
        }
        let (partners, work) = (&surrogate.costing.day.partners[node], &mut self.work);
        let worth: f64 =
            partners.iter().chain([&node]).map(|&node| surrogate.sites[node].skip).sum();
        let room = if forced { f64::INFINITY } else { surrogate.room(worth) };
        if partners.is_empty() {
            if let Some(place) = route.place(node, room, overlooked, surrogate, work) {
                route.insert(node, place.position, surrogate, work);
            }
            return;
        }
        // Pickups go on first, and their deliveries then before the load is too much.
        let mut group = [partners.as_slice(), &[node]].concat();
        group.sort_unstable_by_key(|&member| surrogate.order[member]);
        self.spare.clone_from(route);
        *work += route.slots.len();
        let fits = group.iter().all(|&member| {
            let left = room - (route.cost() - self.spare.cost());
            let place = route.place(member, left, overlooked, surrogate, work);
            place.is_some_and(|place| route.insert(member, place.position, surrogate, work))
        });
        if !fits || route.overload(surrogate).is_some() {
            std::mem::swap(route, &mut self.spare);
        }
    }
}

/// Now and then, moves the departure or the aim of a break. Returns whether it did.
fn shift_departure(route: &mut Route, seed: usize, surrogate: &Surrogate, rng: &mut Rng) -> bool {
    let (vehicle, is_free) = (surrogate.costing.vehicle, surrogate.costing.is_departure_free());
    // To leave just as the seed is released lets in the stops that are ready, and no others.
    if surrogate.last_release > 0 && rng.f64() < TUNING.anneal.retiming {
        route.departure = surrogate.sites[seed].release;
        return true;
    }
    if (!is_free && route.aims.is_empty()) || rng.f64() > TUNING.anneal.retiming {
        return false;
    }
    let choice = rng.usize(..route.aims.len() + usize::from(is_free));
    let shift =
        (surrogate.typical_leg * (2.0 * rng.f64() - 1.0) * f64::from(1 << rng.u8(..5))) as i64;
    let (time, window) = match route.aims.get_mut(choice) {
        Some(aim) => (aim, vehicle.breaks[choice].window),
        None => (&mut route.departure, vehicle.departure),
    };
    *time = (*time + shift).clamp(window.open, window.close);
    true
}
