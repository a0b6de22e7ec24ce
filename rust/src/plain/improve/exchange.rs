//! The paper's closing heuristics: swap and two-node exchange (its section 4).

use crate::search::{Halt, Search};

/// Swaps two stops, or moves one past a run of others, while that gives a better tour.
///
/// Better means less late, then a lower objective, then less travel. To put a stop ahead of one
/// that closes before it opens can make a late tour less late. That is tried only `thoroughly`.
pub fn swap_and_exchange(
    tour: &mut [usize],
    thoroughly: bool,
    search: &mut Search,
) -> Result<(), Halt> {
    let (problem, objective) = (search.problem, search.objective);
    let rank = |tour: &[usize]| {
        let totals = problem.totals(tour)?;
        Some((totals.lateness, totals.value(objective), totals.travel))
    };
    let Some(mut current) = rank(tour) else { return Ok(()) };
    let end = tour.len() - 1;
    let mut improved = true;
    while std::mem::take(&mut improved) {
        for i in 1..end {
            for j in i + 1..end {
                // Each exchange puts the second stop ahead of the first.
                search.charge(5)?;
                if (current.0 == 0 || !thoroughly) && problem.open[tour[j]] > problem.close[tour[i]]
                {
                    continue;
                }
                for exchange in [Exchange::Swap, Exchange::Delay, Exchange::Advance] {
                    exchange.apply(&mut tour[i..=j]);
                    match rank(tour) {
                        Some(better)
                            if better < current && problem.broken_precedences(tour).is_empty() =>
                        {
                            (current, improved) = (better, true);
                            // A proof speaks of the objective alone: there may be travel to take out.
                            search.offer(tour).or_else(|halt| {
                                if halt == Halt::Proof { Ok(true) } else { Err(halt) }
                            })?;
                        }
                        _ => exchange.inverse().apply(&mut tour[i..=j]),
                    }
                    search.charge(5 * end)?;
                }
            }
        }
    }
    search.raise_bound(0)
}

#[derive(Clone, Copy)]
enum Exchange {
    Swap,
    Delay,
    Advance,
}

impl Exchange {
    fn apply(self, run: &mut [usize]) {
        match self {
            Self::Swap => run.swap(0, run.len() - 1),
            Self::Delay => run.rotate_left(1),
            Self::Advance => run.rotate_right(1),
        }
    }

    fn inverse(self) -> Self {
        match self {
            Self::Swap => Self::Swap,
            Self::Delay => Self::Advance,
            Self::Advance => Self::Delay,
        }
    }
}
