//! The best choice of routes that share no stop, by branch and bound.

use std::collections::HashMap;

use super::listing::Column;
use super::{Set, members, set_of};
use crate::fleet::{Fleet, Score};
use crate::search::{Search, Stop};

/// The most states that are remembered. Growing a larger table would overrun a deadline.
const MOST_STATES: usize = 200_000;

/// A route as a branch.
struct Branch<'a> {
    column: &'a Column,
    /// Its value less the prices of its stops. It is not negative.
    excess: i128,
    /// The stops that no other route may serve beside it.
    relatives: Set,
}

/// What the choices so far mean for those to come: the stops not yet decided, those of them that
/// can only be left out, and the vehicles used of each kind.
type State = (Set, Set, Vec<u8>);

struct Tree<'a, F> {
    fleet: &'a Fleet,
    /// For each stop, the routes that have it as their first member, by rising excess.
    branches: Vec<Vec<Branch<'a>>>,
    /// The excess of leaving out each stop.
    absences: Vec<i128>,
    /// The excess of the best plan known.
    cutoff: i128,
    chosen: Vec<&'a Column>,
    used: Vec<u8>,
    /// The least excess at which each state has been searched.
    seen: HashMap<State, i128>,
    offer: F,
}

/// The best score of any plan made of `columns`, or `known` if none is better. Each better plan
/// goes to `offer`. A score is searched as one number, in which a missing stop outweighs any value.
pub fn best(
    fleet: &Fleet,
    columns: &[&Column],
    known: Score,
    offer: impl Fn(&[&Column]),
    search: &mut Search,
) -> Result<Score, Stop> {
    let weight = i128::from(fleet.ceiling) + 1;
    let number = |score: Score| score.missing as i128 * weight + i128::from(score.value);
    let caps: Vec<_> = fleet.stops.iter().map(|&stop| number(fleet.absence(stop))).collect();
    let prices = admissible(&caps, columns, search)?;
    let base: i128 = prices.iter().sum();
    let cutoff = number(known) - base;

    let related: Vec<_> =
        fleet.stops.iter().map(|&stop| set_of(fleet, fleet.related(stop))).collect();
    let mut branches: Vec<Vec<_>> = fleet.stops.iter().map(|_| Vec::new()).collect();
    for &column in columns {
        search.charge(20)?;
        let excess = excess(column, &prices);
        if excess < cutoff {
            let relatives = members(column.set).fold(0, |set, member| set | related[member]);
            let branch = Branch { column, excess, relatives };
            branches[column.set.trailing_zeros() as usize].push(branch);
        }
    }
    for own in &mut branches {
        search.charge(30 * own.len())?;
        own.sort_by_key(|branch| branch.excess);
    }
    let mut tree = Tree {
        fleet,
        branches,
        absences: caps.iter().zip(&prices).map(|(cap, price)| cap - price).collect(),
        cutoff,
        chosen: Vec::new(),
        used: vec![0; fleet.kinds.len()],
        seen: HashMap::new(),
        offer,
    };
    tree.descend(set_of(fleet, fleet.stops.iter().copied()), 0, 0, search)?;
    let best = tree.cutoff + base;
    Ok(Score { missing: (best / weight) as usize, value: (best % weight) as i64 })
}

fn excess(column: &Column, prices: &[i128]) -> i128 {
    i128::from(column.value) - members(column.set).map(|member| prices[member]).sum::<i128>()
}

/// Prices within `caps` at which no route is worth less than its stops: the least even share of a
/// route for each stop, raised in turn as far as it can be.
fn admissible(caps: &[i128], columns: &[&Column], search: &mut Search) -> Result<Vec<i128>, Stop> {
    let mut prices = caps.to_vec();
    for column in columns {
        search.charge(10)?;
        let share = i128::from(column.value / i64::from(column.set.count_ones()));
        members(column.set).for_each(|member| prices[member] = prices[member].min(share));
    }
    for (member, &cap) in caps.iter().enumerate() {
        let mut room = cap - prices[member];
        for some in columns.chunks(1000) {
            search.charge(4 * some.len())?;
            let own = some.iter().filter(|column| column.set >> member & 1 == 1);
            room = own.map(|column| excess(column, &prices)).fold(room, i128::min);
        }
        prices[member] += room;
    }
    Ok(prices)
}

impl<F: Fn(&[&Column])> Tree<'_, F> {
    /// Decides the first stop of `open`, of which those in `barred` can only be left out.
    fn descend(
        &mut self,
        open: Set,
        barred: Set,
        excess: i128,
        search: &mut Search,
    ) -> Result<(), Stop> {
        if excess >= self.cutoff {
            return Ok(());
        }
        let Some(first) = members(open).next() else {
            self.cutoff = excess;
            (self.offer)(&self.chosen);
            return search.charge(self.fleet.scoring_work(self.chosen.len()));
        };
        search.charge(80)?;
        let state = (open, barred & open, self.used.clone());
        if self.seen.get(&state).is_some_and(|&least| least <= excess) {
            return Ok(());
        }
        if self.seen.len() < MOST_STATES.min(search.budget.memory / (1000 + 4 * self.used.len())) {
            self.seen.insert(state, excess);
        }
        let is_any_free =
            self.fleet.kinds.iter().zip(&self.used).any(|(kind, &used)| kind.count > used.into());
        for index in 0..if is_any_free { self.branches[first].len() } else { 0 } {
            let Branch { column, excess: more, relatives } = self.branches[first][index];
            if excess + more >= self.cutoff {
                break;
            }
            search.charge(1)?;
            let count = self.fleet.kinds[column.kind].count;
            if column.set & (barred | !open) != 0 || usize::from(self.used[column.kind]) == count {
                continue;
            }
            // A kind with a vehicle for each stop never runs out, so it is not counted.
            let taken = u8::from(count < self.fleet.stops.len());
            self.used[column.kind] += taken;
            self.chosen.push(column);
            self.descend(open & !column.set, barred | relatives, excess + more, search)?;
            self.chosen.pop();
            self.used[column.kind] -= taken;
        }
        self.descend(open & (open - 1), barred, excess + self.absences[first], search)
    }
}
