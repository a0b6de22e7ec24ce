//! The best choice of routes that share no stop, by branch and bound.

use std::collections::HashMap;

use super::listing::Column;
use super::{Set, members, set_of};
use crate::fleet::{Fleet, Score};
use crate::search::{Halt, Search};

/// The most states that are remembered. Growing a larger table would overrun a deadline.
const MOST_STATES: usize = 200_000;

/// A route as a branch.
struct Branch<'a> {
    column: &'a Column,
    /// It is not negative.
    reduced_cost: i128,
    /// The stops that no other route may serve beside it.
    relatives: Set,
}

/// What the choices so far mean for those to come: the stops not yet decided, those of them that
/// can only be left out, and the vehicles used of each kind.
type State = (Set, Set, Vec<u8>);

/// The choices so far, with each score as one number in which a missing stop outweighs any value.
#[derive(Clone, Copy)]
struct Node {
    open: Set,
    barred: Set,
    score: i128,
    /// No plan that goes on from them is better than this.
    bound: i128,
}

struct Tree<'a, F> {
    fleet: &'a Fleet,
    /// The stops, each with the routes that have no earlier one, by rising reduced cost.
    branches: Vec<(usize, Vec<Branch<'a>>)>,
    /// The score of leaving out each stop, and its dual.
    caps: Vec<i128>,
    stop_duals: Vec<i128>,
    /// The score of the best plan known.
    cutoff: i128,
    chosen: Vec<&'a Column>,
    used: Vec<u8>,
    /// The least score at which each state has been searched.
    seen: HashMap<State, i128>,
    offer: F,
}

/// The best score of any plan made of `columns`, or `known` if none is better. Each better plan
/// goes to `offer`. The closer the duals of the nodes and of the kinds are to the best ones, the
/// sooner it ends. The dual of a kind may be negative only if `known` is complete.
pub fn best(
    fleet: &Fleet,
    columns: &[&Column],
    known: Score,
    (stop_duals, vehicle_duals): (Vec<i128>, Vec<i128>),
    offer: impl Fn(&[&Column]),
    search: &mut Search,
) -> Result<Score, Halt> {
    let weight = i128::from(fleet.ceiling) + 1;
    let number = |score: Score| score.missing as i128 * weight + i128::from(score.value);
    let caps: Vec<_> = fleet.stops.iter().map(|&stop| number(fleet.absence(stop))).collect();
    let stop_duals: Vec<_> = fleet.stops.iter().map(|&stop| stop_duals[stop]).collect();
    let stop_duals = admissible(&stop_duals, &vehicle_duals, &caps, columns, search)?;
    // A negative dual of a kind is split into one of 0 or more, and that of the fewest routes.
    let route_dual = vehicle_duals.iter().fold(0, |most, vehicle_dual| most.max(-vehicle_dual));
    let paid = fleet
        .kinds
        .iter()
        .zip(&vehicle_duals)
        .map(|(kind, vehicle_dual)| kind.count as i128 * (vehicle_dual + route_dual));
    let bound = stop_duals.iter().sum::<i128>() + route_dual * fleet.demands.routes.fewest as i128
        - paid.sum::<i128>();

    let related: Vec<_> =
        fleet.stops.iter().map(|&stop| set_of(fleet, fleet.related(stop))).collect();
    let mut rest = Vec::new();
    for &column in columns {
        search.charge(40)?;
        let reduced_cost = reduced_cost(column, &stop_duals, &vehicle_duals);
        if bound + reduced_cost < number(known) {
            let relatives = members(column.set).fold(0, |set, member| set | related[member]);
            rest.push(Branch { column, reduced_cost, relatives });
        }
    }
    let open = set_of(fleet, fleet.stops.iter().copied());
    let mut tree = Tree {
        fleet,
        branches: in_order(rest, open, search)?,
        caps,
        stop_duals,
        cutoff: number(known),
        chosen: Vec::new(),
        used: vec![0; fleet.kinds.len()],
        seen: HashMap::new(),
        offer,
    };
    tree.descend(Node { open, barred: 0, score: 0, bound }, 0, search)?;
    Ok(Score { missing: (tree.cutoff / weight) as usize, value: (tree.cutoff % weight) as i64 })
}

fn reduced_cost(column: &Column, stop_duals: &[i128], vehicle_duals: &[i128]) -> i128 {
    let worth: i128 = members(column.set).map(|member| stop_duals[member]).sum();
    i128::from(column.value) + vehicle_duals[column.kind] - worth
}

/// Duals within `caps` at which no reduced cost is negative. Each of those `given` moves by the least
/// even share of the reduced cost of a route through its stop, and is then raised as far as it can be.
fn admissible(
    given: &[i128],
    vehicle_duals: &[i128],
    caps: &[i128],
    columns: &[&Column],
    search: &mut Search,
) -> Result<Vec<i128>, Halt> {
    let mut stop_duals = caps.to_vec();
    for column in columns {
        search.charge(60)?;
        let share =
            reduced_cost(column, given, vehicle_duals).div_euclid(column.set.count_ones().into());
        members(column.set).for_each(|k| stop_duals[k] = stop_duals[k].min(given[k] + share));
    }
    for (member, &cap) in caps.iter().enumerate() {
        let mut room = cap - stop_duals[member];
        for some in columns.chunks(1000) {
            search.charge(6 * some.len())?;
            let own = some.iter().filter(|column| column.set >> member & 1 == 1);
            room = own
                .map(|column| reduced_cost(column, &stop_duals, vehicle_duals))
                .fold(room, i128::min);
        }
        stop_duals[member] += room;
    }
    Ok(stop_duals)
}

/// Gives each branch to the first of its stops. The next stop is the one with the fewest left.
fn in_order<'a>(
    mut rest: Vec<Branch<'a>>,
    mut open: Set,
    search: &mut Search,
) -> Result<Vec<(usize, Vec<Branch<'a>>)>, Halt> {
    let (mut counts, mut order) = ([0; Set::BITS as usize], Vec::new());
    rest.iter().flat_map(|branch| members(branch.column.set)).for_each(|k| counts[k] += 1);
    while let Some(stop) = members(open).min_by_key(|&stop| counts[stop]) {
        let mut own: Vec<_> =
            rest.extract_if(.., |branch| branch.column.set >> stop & 1 == 1).collect();
        own.iter().flat_map(|branch| members(branch.column.set)).for_each(|k| counts[k] -= 1);
        own.sort_by_key(|branch| branch.reduced_cost);
        search.charge(100 + 4 * rest.len() + 100 * own.len())?;
        order.push((stop, own));
        open ^= 1 << stop;
    }
    Ok(order)
}

impl<F: Fn(&[&Column])> Tree<'_, F> {
    /// Decides the first open stop, which is at `place` in the order or later.
    fn descend(&mut self, node: Node, place: usize, search: &mut Search) -> Result<(), Halt> {
        let Node { open, barred, score, bound } = node;
        if bound.max(score) >= self.cutoff {
            return Ok(());
        }
        let is_open = |&place: &usize| open >> self.branches[place].0 & 1 == 1;
        let Some(place) = (place..self.branches.len()).find(is_open) else {
            self.cutoff = score;
            (self.offer)(&self.chosen);
            return search.charge(self.fleet.scoring_work(self.chosen.len()));
        };
        search.charge(120)?;
        let state = (open, barred & open, self.used.clone());
        if self.seen.get(&state).is_some_and(|&least| least <= score) {
            return Ok(());
        }
        if self.seen.len() < MOST_STATES.min(search.budget.memory / (1000 + 4 * self.used.len())) {
            self.seen.insert(state, score);
        }
        let is_any_free =
            self.fleet.kinds.iter().zip(&self.used).any(|(kind, &used)| kind.count > used.into());
        for index in 0..if is_any_free { self.branches[place].1.len() } else { 0 } {
            let Branch { column, reduced_cost, relatives } = self.branches[place].1[index];
            if bound + reduced_cost >= self.cutoff {
                break;
            }
            search.charge(2)?;
            let count = self.fleet.kinds[column.kind].count;
            if column.set & (barred | !open) != 0 || usize::from(self.used[column.kind]) == count {
                continue;
            }
            // A kind with a vehicle for each stop never runs out, so it is not counted.
            let taken = u8::from(count < self.fleet.stops.len());
            self.used[column.kind] += taken;
            self.chosen.push(column);
            let (open, barred) = (open & !column.set, barred | relatives);
            let (score, bound) = (score + i128::from(column.value), bound + reduced_cost);
            self.descend(Node { open, barred, score, bound }, place, search)?;
            self.chosen.pop();
            self.used[column.kind] -= taken;
        }
        let stop = self.branches[place].0;
        let (score, bound) =
            (score + self.caps[stop], bound + self.caps[stop] - self.stop_duals[stop]);
        self.descend(Node { open: open ^ 1 << stop, barred, score, bound }, place, search)
    }
}
